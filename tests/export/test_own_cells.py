"""How a correction is spelled and placed in files as people save them."""

import io
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import parquet

from fir_core.progress import silent
from firviz.errors import UserError
from tests.export.own_files import edited, own_file, written
from tests.tables.files import CLEAN, HEADER, LINES, npy, text


def beside(cells, mark="\t"):
    return text(f"first{mark}x", [f"{at}.25{mark}{cell}" for at, cell in enumerate(cells * 4)])


@pytest.mark.parametrize(
    ("cells", "value", "spelled"),
    [
        (["38.9%", "41.0%", "37.2%"], 38.75, "38.75%"),
        (["38.90", "41.00", "37.25"], 38.0, "38.00"),
        (["38.9", "41", "37.25"], 38.0, "38"),
        (["1.234,50", "987,00", "12.000,75"], 1234567.8, "1.234.567,80"),
        (["1 234,5", "987,1", "12 000,7"], -2500.0, "-2 500,0"),
        (["1'234.50", "987.00", "2'000.75"], 2500.0, "2'500.00"),
        (["1,23,456.5", "2,345.5", "12,34,567.5"], 7654321.0, "76,54,321.0"),
        (["$12.50", "($3.00)", "$1,200.00"], -4100.5, "($4,100.50)"),
        (["$12.50", "$3.00", "$7.25"], -4.0, "-$4.00"),
        (["−1.5", "−2.5", "−0.5"], 2.0, "2.0"),
        (["12.5-", "3.5", "7.5"], -1.0, "1.0-"),
        (["+1.5", "+2.5", "+3.5"], -2.0, "-2.0"),
        (["1.20E+03", "4.56E-02", "7.00E+00"], 0.00123456, "1.23456E-03"),
        (["12.1 m/s", "13.4 m/s", "9.0 m/s"], 10.0, "10.0 m/s"),
        (["12.1 E", "13.4 E", "9.0*"], 10.0, "10.0"),
        (["1.2M", "830K", "1.1M"], 950000.0, "950000"),
        ([".5", ".25", "1.5"], 0.75, ".75"),
        (["26:14", "29:40", "31:02"], 1665.0, "27:45"),
        (["0.5", "0.25", "0.125"], 1e-7, "0.0000001"),
        (["1.5", "NA", "2.5"], None, "NA"),
        (["1.5", "-999", "2.5"], None, "-999"),
        (["1.5", "#DIV/0!", "2.5"], None, ""),
        (["seen twice ", "", "", "", "", ""], "dry", "dry "),
        (["-ve", "+ve", "-ve"], "+ve", "+ve"),
        (["a", "- b", "c"], "=1+1", "'=1+1"),
        (["a", "b", "c"], '5" wide;\nlong', '"5"" wide;\nlong"'),
    ],
)
def test_a_cell_is_spelled_like_its_column(cells, value, spelled):
    content = beside(cells)
    assert edited(content, {(0, "x"): value}) == content.replace(f"\t{cells[0]}", f"\t{spelled}", 1)


def test_an_apostrophe_is_announced():
    own = own_file("a.tsv", beside(["a", "b"]).encode(), {(0, "x"): "=A1"})
    assert "apostrophe goes before “=A1”" in own.caveats()[0]


def test_a_decimal_comma_is_quoted_between_commas():
    content = text("a,b", [f'{at},"{at},5"' for at in range(9)], "9,7")
    assert edited(content, {(9, "b"): 7.25}).endswith('\n9,"7,25"\n')


def test_a_blank_never_takes_a_row_away():
    assert edited("x\n1.5\n2.5\n3.5\n4.5\n", {(1, "x"): None}) == "x\n1.5\nNA\n3.5\n4.5\n"


def test_a_short_line_is_filled_up():
    content = text(HEADER, LINES[:9], "50.5", LINES[9:])
    assert edited(content, {(9, "mass"): 80.25}) == content.replace("\n50.5\n", "\n50.5,,80.25\n")


def test_a_gap_in_aligned_text_is_filled_in_line():
    lines = [f"plot {at:<3}{at + 10.5:8.1f}{at + 0.25:8.2f}" for at in range(12)]
    gappy = [lines[0], lines[1].replace("11.5", "    "), lines[2][:16], *lines[3:]]
    header = "name        mass   depth"
    assert edited(text(header, gappy), {(1, "mass"): 11.5, (2, "depth"): 2.25}) == text(
        header, lines
    )


def test_the_marks_at_a_files_ends_outlast_its_first_and_last_row():
    content = "\ufeff" + "\r".join(LINES) + "\r\x1a"
    assert edited(content, dropped=[0, 19]) == "\ufeff" + "\r".join(LINES[1:-1]) + "\r\x1a"


def test_joined_files_and_subtotals_are_followed():
    turned = [",".join(line.split(",")[::-1]) for line in LINES[10:]]
    content = text(HEADER, LINES[:10], "mass,width,length", turned)
    wanted = content.replace(turned[2], "81.25," + turned[2].partition(",")[2])
    assert edited(content, {(12, "mass"): 81.25}) == wanted

    rows = [f"s{at},{at + 1},{at * at}" for at in range(12)]
    content = text("name,a,b", rows[:6], "Subtotal,21,55", rows[6:], "Subtotal,57,451")
    wanted = content.replace("s6,7,", "s6,70,").replace("s7,8,49\n", "")
    assert edited(content, {(6, "a"): 70.0}, [7]) == wanted


def test_a_dropped_sample_takes_its_column_and_spares_the_table_below():
    def file(samples):
        rows = [[f"v{v}", *(f"{10 * v + s}.5" for s in samples)] for v in range(12)]
        other = ["", "day,a,b,c,d,e", *(f"{at},1,2,3,4,5" for at in range(3))]
        header = ",".join(f"s{s}" for s in samples)  # as R writes it, with none for the names
        return text("Run 4", header, list(map(",".join, rows)), other)

    wanted = file([0, 1, 3, 4]).replace("s3,", "new,")
    assert edited(file(range(5)), {(3, "column 1"): "new"}, [2], transpose=True) == wanted


def test_a_character_that_the_encoding_lacks_is_named():
    content = beside(["Málaga", "Genève"]).encode("windows-1252")
    with pytest.raises(UserError, match="windows-1252, which has no “Ł”; correct x in row 2 "):
        edited(content, {(0, "x"): "Évora", (1, "x"): "Łódź"})


def test_invalid_bytes_stay():
    content = beside(["a", "b"]).encode().replace(b"\tb", b"\tb\xff")
    wanted = content.replace(b"1.25", b"7.25", 1)
    assert edited(content, {(1, "first"): 7.25}, encoding="utf-8") == wanted


def test_a_pivoted_gap_has_no_cell():
    lines = [f"p{at},{name},{at + 0.5}" for at in range(12) for name in "abc"]
    content = text("id,variable,value", lines[:-1])
    with pytest.raises(UserError, match="no cell for “c” in row 12"):
        edited(content, {(11, "c"): 1.5}, pivot=True)


def test_sparse_arff_and_a_new_class():
    head = ["@relation r", "@attribute a numeric", "@attribute b numeric"]
    rows = [f"{{0 {at}.5,2 y}}" for at in range(12)]
    content = text(head, "@attribute c {x,y}", "@data", rows).encode()
    own = own_file("a.arff", content, {(0, "b"): 2.0, (1, "c"): "z z"})
    rows[:2] = "{0 0.5,1 2,2 y}", "{0 1.5,2 'z z'}"
    assert own.content(silent).decode() == text(head, "@attribute c {x,y,'z z'}", "@data", rows)
    assert own.caveats() == ["The declared classes gain “z z”."]


def test_json_gains_a_missing_key_and_pandas_keeps_its_index():
    records = [{"a": at + 0.5, "b": at} for at in range(12)]
    content = json.dumps([{"a": 0.5}, *records[1:]])
    assert edited(content, {(0, "b"): 0.0}) == json.dumps(records)
    frame = pd.DataFrame(records)
    assert edited(frame.to_json(orient="split"), dropped=[3]) == frame.drop(3).to_json(
        orient="split"
    )


def test_parquet_widens_only_what_it_must_and_says_so():
    days = pd.date_range("2024-05-01", periods=12, tz="Europe/Oslo")
    frame = pd.DataFrame({"n": pd.array(range(12), "Int8") ** 2, "day": days, "x": np.arange(12.0)})
    frame = frame.assign(kind=pd.Categorical(["b", "a"] * 6, ["b", "a"], ordered=True))
    frame.rename_axis("plot").to_parquet(file := io.BytesIO())
    cells = {(0, "n"): 2.5, (0, "day"): "2024-04-30 08:00:00", (0, "kind"): "c"}
    own = own_file("a.parquet", file.getvalue(), cells, [1])
    assert own.caveats() == ["To hold the corrections, “n” becomes double."]
    back = pd.read_parquet(io.BytesIO(own.content(silent)))
    assert back.index.name == "plot" and back.index.tolist() == [0, *range(2, 12)]
    assert back.iloc[0].tolist() == [
        2.5,
        pd.Timestamp("2024-04-30 08:00", tz="Europe/Oslo"),
        0,
        "c",
    ]
    assert back["kind"].cat.ordered and back["kind"].cat.categories.tolist() == ["b", "a", "c"]


def test_a_turned_parquet_file_renames_and_drops_columns():
    table = pa.table({"name": [*"abcd"], **{f"s{at}": np.arange(4.0) + at for at in range(9)}})
    parquet.write_table(table, file := io.BytesIO())
    content = edited(file.getvalue(), {(1, "name"): "t1", (1, "c"): 7.5}, [0], transpose=True)
    back = parquet.read_table(io.BytesIO(content))
    assert back.column_names[:3] == ["name", "t1", "s2"] and back["t1"].to_pylist() == [
        1,
        2,
        7.5,
        4,
    ]


def test_an_array_of_integers_stays_one_until_it_cannot():
    array = np.asfortranarray(np.arange(60, dtype=">i2").reshape(20, 3) ** 2)
    back = np.load(io.BytesIO(edited(npy(array), {(1, "column 2"): 7.0}, [0])))
    assert back.dtype == array.dtype and np.isfortran(back) and back[0].tolist() == [9, 7, 25]
    own = own_file("a.npy", npy(array), {(1, "column 2"): None})
    assert "becomes float64" in own.caveats()[0]
    assert np.isnan(np.load(io.BytesIO(own.content(silent)))[1, 1])


@pytest.mark.slow
def test_spss_keeps_its_codes_and_takes_a_date():
    frame = pd.DataFrame({"age": [-8.0, -9.0, *range(30, 40)], "day": pd.Timestamp("2024-05-01")})
    options = {"missing_ranges": {"age": [-8, -9]}, "variable_format": {"day": "EDATE10"}}
    content = written(pyreadstat.write_sav, frame, **options)
    content = edited(content, {(2, "age"): None, (3, "day"): "2023-12-31"})
    back, _ = pyreadstat.read_sav(io.BytesIO(content), user_missing=True)
    np.testing.assert_array_equal(back["age"][:4], [-8, -9, np.nan, 31])
    assert str(back["day"][3])[:10] == "2023-12-31"


@pytest.mark.slow
def test_stata_is_saved_anew_where_a_type_is_too_narrow():
    frame = pd.DataFrame({"n": pd.Series(["a", *range(11)], dtype=object), "x": np.arange(12.0)})
    options = {"missing_user_values": {"n": ["a"]}, "column_labels": {"n": "Children"}}
    own = own_file("a.dta", written(pyreadstat.write_dta, frame, **options), {(1, "n"): 2.5})
    assert "saved anew" in own.caveats()[0]
    back, about = pyreadstat.read_dta(io.BytesIO(own.content(silent)), user_missing=True)
    assert back["n"][:3].tolist() == ["a", 2.5, 1] and about.column_labels[0] == "Children"


def test_no_edit_needs_no_writer():
    assert (
        own_file("a.csv", CLEAN.encode(), {(0, "mass"): float(LINES[0].split(",")[2])}).writer
        is None
    )
