"""The terminal and Python give the user's own file, and say what else will differ."""

import gzip
import io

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
