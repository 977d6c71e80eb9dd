"""The terminal and Python give the user's own file, and say what else will differ."""

import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import firviz
from firviz.cli import main
from tests.export.own_files import written
from tests.helpers import correlated
from tests.kinds.tables import counts


def report(rows=60):
    lines = [
        f"p{at}\t{a:.1f}%\t{b:.2f}\t- dry" for at, (a, b) in enumerate(correlated(rows, 2) + 40)
    ]
    return "\r\n".join(["Plots in May", "", "plot\tshare\tmass\tremark", *lines, ""])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_saved_analysis_gives_the_file_under_its_name_and_the_log_lists_the_difference(folder):
    (source := folder / "May.tsv.gz").write_bytes(gzip.compress(report().encode()))
    firviz.analyse(source, corrections={(2, "share"): "38.75"}, leave_out=[4]).export("a.firviz")
    source.unlink()
    main(["check", "a.firviz", "--export", "corrected"])
    main(["check", "a.firviz", "--export", "corrected", "-o", "plain.tsv"])
    main(["check", "a.firviz", "--export", "changes"])

    lines = [line.split("\t") for line in report().split("\r\n")]
    corrected, dropped = pd.read_csv("May-changes.csv").itertuples()
    assert (corrected.column, corrected.now, dropped.action) == ("share", 38.75, "dropped")
    lines[corrected.line - 1][1] = "38.75%"
    del lines[dropped.line - 1]
    wanted = "\r\n".join(map("\t".join, lines)).encode()
    assert gzip.decompress((folder / "May-corrected.tsv.gz").read_bytes()) == wanted
    assert (folder / "plain.tsv").read_bytes() == wanted


def test_new_rows_come_back_and_no_input_is_overwritten(folder):
    (folder / "usual.txt").write_bytes(report().encode())
    (folder / "new.txt").write_bytes(new := report(12).encode())
    result = firviz.analyse("new.txt", against="usual.txt", corrections={(1, "plot"): "q"})
    result.export()
    assert (folder / "new-corrected.txt").read_bytes() == new.replace(b"p0", b"q")
    for name in ("new.txt", "usual.txt"):
        with pytest.raises(firviz.UserError, match="overwrite the input"):
            result.export(name)


def test_a_file_that_has_changed_since_is_not_edited(folder, capsys):
    (source := folder / "a.tsv").write_bytes(report().encode())
    result = firviz.analyse(source, corrections={(1, "plot"): "q"})
    source.write_bytes(b"\r\n" + report().encode())
    result.export("b.tsv", "corrected")
    assert "written anew" in capsys.readouterr().err
    assert pd.read_csv("b.tsv", sep="\t")["plot"][:2].tolist() == ["q", "p1"]


def test_a_conversion_says_what_differs(folder, capsys):
    (folder / "a.txt").write_bytes(report().encode())
    firviz.analyse("a.txt").export("a.csv", "corrected")
    said = capsys.readouterr().err
    assert "60 cells of remark gain an apostrophe" in said and "such as titles" in said


@pytest.mark.slow
def test_a_conversion_names_the_codes_that_it_blanks(folder, capsys):
    frame = pd.DataFrame(correlated(30, 2), columns=["a", "b"])
    frame.loc[:1, "a"] = -8, -9
    content = written(pyreadstat.write_sav, frame, missing_ranges={"a": [-8, -9]})
    (folder / "a.sav").write_bytes(content)
    result = firviz.analyse("a.sav")
    result.export("b.sav")
    assert (folder / "b.sav").read_bytes() == content and not capsys.readouterr().err
    result.export("b.parquet", "corrected")
    assert "become blanks, in 2 cells of a" in capsys.readouterr().err


def test_corrected_labels_reach_the_matrix_the_sample_sheet_and_the_log(folder):
    matrix = "# Program:featureCounts v2\n" + counts().to_csv(sep="\t", index=False)
    (folder / "counts.txt").write_text(matrix, newline="")
    first, second, third, *rest = names = counts().columns[1:].tolist()
    assert (first, second) == ("control_001", "treated_002")
    sheet = "batch;name\n" + "".join(f"b{at % 2};{name}\n" for at, name in enumerate(names[::-1]))
    (folder / "samples.csv").write_text(sheet, newline="")
    gene = counts().iloc[0, 0]
    corrections = {(1, "prefix"): "treated", (2, "batch"): "b7", (2, gene): 12345}
    result = firviz.analyse(
        "counts.txt", annotations="samples.csv", corrections=corrections, leave_out=[3]
    )
    for content in ("corrected", "annotations", "changes"):
        result.export(content=content)
    result.export("converted.csv", "corrected")

    wanted = counts().rename(columns={first: "treated_001"}).drop(columns=third)
    wanted.loc[0, second] = 12345
    own = (folder / "counts-corrected.txt").read_text()
    assert own == "# Program:featureCounts v2\n" + wanted.to_csv(sep="\t", index=False)
    pd.testing.assert_frame_equal(
        pd.read_csv("converted.csv"), pd.read_csv(io.StringIO(wanted.to_csv(index=False)))
    )
    lines = (folder / "samples-corrected.csv").read_text().splitlines()
    assert lines[:-2] == sheet.splitlines()[: len(rest) + 1]
    assert lines[-2:] == [f"b7;{second}", sheet.splitlines()[-1].replace(first, "treated_001")]
    log = pd.read_csv("counts-changes.csv").fillna("")
    assert log["column"].tolist() == ["prefix", "sample", "batch", gene, ""]
    assert log["now"][1] == "treated_001"


def test_an_export_s_own_name_means_that_export(folder):
    (folder / "x.csv").write_text(report().replace("\t", ","), newline="")
    result = firviz.analyse("x.csv", corrections={(2, "mass"): 41.5})
    result.export()
    wanted = (own := folder / "x-corrected.csv").read_bytes()
    result.export("a.firviz")
    result.export("x-corrected.csv")
    assert own.read_bytes() == wanted
    for words in (["check"], ["check", "--all"], ["flag", "--method", "fir"]):
        main([*words, "a.firviz", "-o", "x-corrected.csv"])
        assert own.read_bytes() == wanted
    for name in ("Mine-Corrected.csv", "x-changes.csv", "out.csv", "nightly-changes.csv"):
        result.export(name)
    assert (folder / "Mine-Corrected.csv").read_bytes() == wanted
    assert pd.read_csv("x-changes.csv")["now"].tolist() == [41.5]
    assert "hint" in pd.read_csv("out.csv") and "hint" in pd.read_csv("nightly-changes.csv")


def prices():
    lines = [
        f"{at:03};{a:,.2f} €;{b:.1f}%".translate(str.maketrans(".,", ",."))
        for at, (a, b) in enumerate(correlated(30, 2) * [100, 1] + [1500, 40], 7)
    ]
    lines[:2] = "007;1.534,50 €;38,9%", "008;-12,00 €;NA"
    return "\n".join(["id;price;share", *lines, ""])


def log_of(result, *names):
    result.export("log.csv", "changes")
    log = pd.read_csv("log.csv", dtype=str, keep_default_na=False)
    return log[[*names]].to_numpy().tolist()


def test_the_log_has_the_values_and_the_file_s_own_spelling(folder):
    (folder / "a.csv").write_text(prices(), encoding="utf-8")
    cells = {(1, "id"): "070", (1, "price"): 2500, (1, "share"): None, (2, "share"): 40.25}
    result = firviz.analyse("a.csv", corrections=cells, leave_out=[5])
    assert log_of(result, "was", "now", "was_in_file", "now_in_file") == [
        ["007", "070", "007", "070"],
        ["1534.5", "2500", "1.534,50 €", "2.500,00 €"],
        ["38.9", "", "38,9%", "NA"],
        ["NA", "40.25", "NA", "40,25%"],
        ["", "", "", ""],
    ]
    result.export()
    assert "070;2.500,00 €;NA\n008;-12,00 €;40,25%" in (folder / "a-corrected.csv").read_text(
        "utf-8"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "code", "shown", "options"),
    [
        ("sav", -8.0, "-8", {"missing_ranges": {"b": [-8, -9]}}),
        ("dta", "a", ".a", {"missing_user_values": {"b": ["a"]}}),
    ],
)
def test_the_log_has_a_declared_code(folder, kind, code, shown, options):
    frame = pd.DataFrame(correlated(30, 2), columns=["a", "b"])
    frame["b"] = [code, float("nan"), *frame["b"][2:]]
    (folder / "a").write_bytes(written(getattr(pyreadstat, f"write_{kind}"), frame, **options))
    result = firviz.analyse("a", corrections={(1, "b"): 0.5, (2, "b"): 1})
    assert log_of(result, "was", "was_in_file", "now") == [[shown, shown, "0.5"], ["", "", "1"]]


def test_money_and_percentages_are_numbers_in_a_workbook(folder):
    dollars = ["($1,200.50)", "$3.00", "$1,200", "$5 or so", *(f"${at}.25" for at in range(26))]
    lines = zip(prices().splitlines(), ["cost", *dollars], strict=True)
    (folder / "a.csv").write_text("\n".join(map(";".join, lines)), encoding="utf-8")
    firviz.analyse("a.csv").export("marked.xlsx")
    rows = [*openpyxl.load_workbook("marked.xlsx").worksheets[0].iter_rows(min_row=2)]
    first, second, third, fourth = ([(c.value, c.number_format) for c in row] for row in rows[:4])
    assert first == [
        ("007", "General"),
        (1534.5, '#,##0.00" €"'),
        (0.389, "0.0%"),
        (-1200.5, '"$"#,##0.00;("$"#,##0.00)'),
    ]
    assert second[1:] == [(-12, '0.00" €"'), ("NA", "General"), (3, '"$"0.00')]
    assert (third[3], fourth[3][0]) == ((1200, '"$"#,##0'), "$5 or so")


def test_a_blank_leaves_a_parquet_column_its_type_also_for_pandas(folder):
    frame = pd.DataFrame(correlated(30, 2) * 100, columns=["a", "b"]).astype({"a": "int16"})
    frame.assign(c=frame["b"] > 0).to_parquet("a.parquet")
    firviz.analyse("a.parquet", corrections={(2, "a"): None, (2, "c"): None}).export()
    back = pd.read_parquet("a-corrected.parquet")
    assert back.dtypes.astype(str).tolist() == ["Int16", "float64", "boolean"]
    assert back["a"].dropna().tolist() == frame["a"].drop(1).tolist()


@pytest.mark.parametrize(("numbers", "words"), [(4, 0), (4, 2), (3, 6), (6, 0)])
def test_the_terminal_names_the_flag_for_a_transposed_table(folder, capsys, numbers, words):
    frame = pd.DataFrame(correlated(30, numbers) + 50 * np.arange(numbers)).round(2)
    frame = frame.assign(**{f"t{at}": "dry" for at in range(words)})
    frame.add_prefix("v").add_prefix("s", axis=0).T.to_csv("a.tsv", sep="\t")
    main(["check", "a.tsv"])
    assert "--transpose" in capsys.readouterr().err
    assert main(["check", "a.tsv", "--transpose"]) == 0
    assert "Read 30 rows" in capsys.readouterr().err
