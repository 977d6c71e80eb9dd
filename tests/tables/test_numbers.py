import numpy as np
import pytest

from firviz.tables.values.number_format import find_number_format
from tests.tables.files import has_note, read, text, with_column

nan = np.nan


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "-2,25", ",5", "3"], [1.5, -2.25, 0.5, 3]),
        (["1,234.5", "12,345,678", "999"], [1234.5, 12345678, 999]),
        (["1.234,5", "12.345.678", "1.234"], [1234.5, 12345678, 1234]),
        (["1 234,5", "1\u00a0234,5", "12\u202f345"], [1234.5, 1234.5, 12345]),
        (["1'234.5", "1’234.5"], [1234.5, 1234.5]),
        (["12,34,567.5", "1,234"], [1234567.5, 1234]),
        (["1e3", "1.5E-03", "2.5D+02"], [1000, 0.0015, 250]),
        (["１２.５", "3"], [12.5, 3]),
        ([" $ 1.50 ", " $ -   ", " $ 2.50 "], [1.5, 0, 2.5]),
        (["1,5e3", "2,5E−01"], [1500, 0.25]),
        (["12%", "7.5 %", "-3%"], [12, 7.5, -3]),
        (["$1,200.50", "-$3.00", "$-4", "($5.00)", "$ (6.00)", "7"], [1200.5, -3, -4, -5, -6, 7]),
        (["1.200,50 €", "−3,00 €", "4€"], [1200.5, -3, 4]),
        (["CHF 1'200.50", "CHF 3.00"], [1200.5, 3]),
        (["−1.5", "–2.5", "+3.5", "- 4.5"], [-1.5, -2.5, 3.5, -4.5]),
        (["(1.5)", "2.5-", "3.5"], [-1.5, -2.5, 3.5]),
        ([" 1.5 ", "\u00a02.5", "'3.5", '="4.5"'], [1.5, 2.5, 3.5, 4.5]),
        (["12 kg", "13.5kg", "14 kg", "15"], [12, 13.5, 14, 15]),
        (["21.5 °C", "-3 °C"], [21.5, -3]),
        (["5 m/s", "6.5 m/s"], [5, 6.5]),
        (["12 kg", "13 kg", "14 kg", "900 g"], [12, 13, 14, nan]),
        (["1.5", "2.5", "3.5", "4,5"], [1.5, 2.5, 3.5, 4.5]),
        (["1.5", "2.5", "3.5", "12k"], [1.5, 2.5, 3.5, 12000]),
        (["1.5", "2.5", "3.5", "1-2"], [1.5, 2.5, 3.5, nan]),
        (["1.5", "2.5", "3.5", "1 2"], [1.5, 2.5, 3.5, nan]),
        (["0.1234567890123456", "1e999"], [0.1234567890123456, nan]),
    ],
    ids=lambda cells: str(cells[0]),
)
def test_spellings(cells, values):
    _, column = with_column(cells * 3)
    np.testing.assert_array_equal(column.values, values * 3)
    assert column.cells.to_pylist() == cells * 3


@pytest.mark.parametrize(
    "gap",
    ["", " ", "NA", "n/a", "NaN", "NULL", "None", "-", "—", "?", ".", "#DIV/0!", "#N/A", "-Inf"],
)
@pytest.mark.parametrize("cells", [["1.5", "2.5"], ["1,5", "2,5"], ["$1.50", "$2.50"]], ids=str)
def test_gaps_need_no_note(gap, cells):
    table, column = with_column([*cells, gap] * 3)
    np.testing.assert_array_equal(column.values, [1.5, 2.5, nan] * 3)
    assert column.missing == 3
    assert not has_note(table, "missing")


@pytest.mark.parametrize("word", ["<0.05", "< LOD", ">1,000", "n.d.", "broken", "2024-01-31"])
def test_a_few_words_are_gaps_with_a_note(word):
    cells = [f"{row}.5" for row in range(600)]
    cells[301] = cells[555] = word
    table, column = with_column(cells)
    assert (column.missing, column.reason) == (2, None)
    assert has_note(table, "2 cells", word, "on line 303")


@pytest.mark.parametrize(
    "sample",
    [
        ["a1", "b2"],
        ["1-2", "3-4"],
        ["01.02.2024"],
        ["12:30"],
        ["5 Jan", "6 Jan"],
        ["1A", "2B", "3C"],
    ],
)
def test_what_is_no_column_of_numbers(sample):
    assert find_number_format(sample) is None


@pytest.mark.parametrize(
    ("separator", "other", "cell", "value", "role"),
    [
        ("\t", "7", "1,234", 1234, "a thousands mark"),
        (",", "7", '"1,234"', 1234, "a thousands mark"),
        (";", "7", "1,234", 1.234, "the decimal mark"),
        (";", "7", "1.234", 1.234, "the decimal mark"),
        (";", "7.5", "1,234", 1234, "a thousands mark"),
        ("\t", "7,5", "1,234", 1.234, "the decimal mark"),
        (";", "7,5", "1.234", 1234, "a thousands mark"),
    ],
)
def test_an_ambiguous_column_follows_the_table_and_says_so(separator, other, cell, value, role):
    table = read(text(f"a{separator}b", [f"{other}{separator}{cell}"] * 6))
    assert table.column("b").values[0] == value
    assert has_note(table, "“b”", role)


def test_counts_that_pass_a_thousand():
    table = read(text("a;b", ["7;950", "8;1.050", "9;1.200"]))
    assert table.column("b").values.tolist() == [950, 1050, 1200]


def test_one_mistyped_comma_does_not_multiply_a_column_by_a_thousand():
    _, column = with_column([f"1.{row}" for row in range(101, 140)] + ["1,5"])
    assert (column.values[0], column.missing) == (1.101, 0)


def test_rare_decimal_commas_among_whole_numbers():
    cells = ["7"] * 3000
    cells[1234] = "7,5"
    assert with_column(cells)[1].values[1234] == 7.5


def test_the_decimal_mark_can_be_set():
    table, column = with_column(["1,234"] * 6, decimal="comma")
    assert column.values[0] == 1.234
    assert not has_note(table, "two ways")


@pytest.mark.parametrize("code", [-99, -999, -9999, 9999])
def test_repeated_codes_are_gaps_unless_kept(code):
    cells = [*np.linspace(40, 60, 20), code, code]
    table, column = with_column(cells)
    assert column.missing == 2
    assert has_note(table, str(code), "2 cells")
    assert with_column(cells, keep_codes=True)[1].values[-1] == code


@pytest.mark.parametrize(
    "cells",
    [
        [*np.linspace(40, 60, 20), -999],
        [*np.linspace(-150, 50, 20), -99, -99],
        [*np.linspace(4000, 12000, 20), 9999, 9999],
    ],
    ids=["once", "within the range", "a price"],
)
def test_what_is_no_code(cells):
    assert with_column(cells)[1].missing == 0


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [
        ("x", ["1.04k", "980", "12k"], [1040, 980, 12_000]),
        ("x", ["1.5K", "2.25K"], [1500, 2250]),
        ("x", ["850K", "1.11M", "1.3B", "7"], [850e3, 1.11e6, 1.3e9, 7]),
        ("x", ["$1.2M", "($0.4M)", "$950"], [1.2e6, -0.4e6, 950]),
        ("x", ["1,5k", "2,25k", "900"], [1500, 2250, 900]),
        ("x", ["1.5bn", "700m"], [1.5e9, 7e8]),
        ("x", ["293.1 K", "295.4 K"], [293.1, 295.4]),
        ("Temperature", ["293K", "295K"], [293, 295]),
        ("x", ["1.5m", "2.5m"], [1.5, 2.5]),
        (
            "x",
            ["12.3 E", "4.1*", "7.7 p", "5.5", "6.5", "8.5e", "9.5 (e)"],
            [12.3, 4.1, 7.7, 5.5, 6.5, 8.5, 9.5],
        ),
        ("x", ["12.3 A", "4.1 P", "7.7 A"], [12.3, 4.1, 7.7]),
        (
            "x",
            ["1.5", "2.5", "3.5", "4.5  Provisional", "5.5* (estimated)", "6.5 million", "7.5"],
            [1.5, 2.5, 3.5, 4.5, 5.5, nan, 7.5],
        ),
        ("x", ["12.3*", "4.1**", "7.7*", "5.5"], [12.3, 4.1, 7.7, 5.5]),
        ("x", ["12.3B", "11.5", "12.9", "13.1"], [12.3, 11.5, 12.9, 13.1]),
        ("x", ["12O", "7l", "115", "116", "117"], [nan, nan, 115, 116, 117]),
        ("Swim", ["26:14", "29:03", "1:02:33"], [1574, 1743, 3753]),
        ("Time", ["2:05:33", "2:11:07", "3:40:59"], [7533, 7867, 13259]),
        ("x", ["1:02.5", "0:58,25", "1:31.0"], [62.5, 58.25, 91]),
        ("Duration", ["08:15:00", "11:02:30", "09:40:10"], [29700, 39750, 34810]),
        ("x", ["76,5", "75.25", "74,5", "1075,5"], [76.5, 75.25, 74.5, 1075.5]),
        ("x", ["1.076,5", "75.25", "74,5"], [1076.5, nan, 74.5]),
        ("x", ["$5.50", "($3.25)", "-"], [5.5, -3.25, 0]),
        ("x", ["1,205.50", "(3.25)", " - ", "–"], [1205.5, -3.25, 0, 0]),
        ("x", ["5,50 €", "- €", "-"], [5.5, 0, 0]),
    ],
    ids=lambda each: each[0] if isinstance(each[0], str) else "",
)
def test_suffixes_flags_durations_and_dashes(name, cells, values):
    table, column = with_column(cells * 4, name)
    np.testing.assert_array_equal(column.values, values * 4)
    assert table.notes


def test_a_flag_outside_the_sample_is_read_and_placed():
    cells = [f"{row}.5" for row in range(3000)]
    cells[1234] = "7.5 E"
    table, column = with_column(cells)
    assert column.values[1234] == 7.5
    assert has_note(table, "“7.5 E” on line 1236 is 7.5")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Start time", [f"0:{7 * n % 60:02}:{n:02}" for n in range(30)]),
        ("Time", [f"{n // 6}:{n % 6}0" for n in range(30)]),
        ("Time", [f"00:{n // 60:02}:{n % 60:02}" for n in range(3000)]),
        ("x", [f"{8 + 7 * n % 11:02}:{13 * n % 60:02}" for n in range(30)]),
        ("x", ["1Fam", "2Fam", "1Fam", "1Fam"] * 5),
        ("x", ["1Story", "2Story", "1.5Fin", "2Story", "SLvl", "2Story"] * 5),
        ("x", ["4WD", "2WD"] * 9),
    ],
)
def test_times_of_day_and_classes_are_no_numbers(name, cells):
    assert with_column(cells, name)[1].values is None


@pytest.mark.parametrize("name", ["Tempo", "Vauhti", "Темп", "Allure (min/km)"])
@pytest.mark.parametrize("form", ["{}:{:02}", "{:02}:{:02}", "{:02}:{:02} /km", "{}:{:02}min/mi"])
def test_paces_are_durations_under_any_name(name, form):
    seconds = [340 + 37 * n % 140 for n in (0, 3, 9, 2, 14, 1, 8, 5, 12, 7, 11, 4)]
    column = with_column([form.format(*divmod(each, 60)) for each in seconds], name)[1]
    assert (column.values.tolist(), column.reason) == (seconds, None)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Hora", [f"{7 + 3 * n % 4}:{13 * n % 60:02}" for n in range(30)]),
        ("Ankunft", [f"{7 + 3 * n % 4}:{13 * n % 60:02}" for n in range(30)]),
        ("Aika", [f"{7 + n % 5:02}:{13 * n % 60:02}" for n in range(30)]),
        ("Aika", [f"{7 + 3 * n % 4}:{15 * n % 60:02}" for n in range(30)]),
    ],
    ids=["by name", "arrivals", "a log of each morning", "appointments"],
)
def test_times_of_a_morning_are_no_paces(name, cells):
    assert with_column(cells, name)[1].values is None


AMOUNTS = [f"{78 + n}.{368 + 7 * n}" for n in range(30)]
SMALL = [f"{2 + n % 3},{408 + 11 * n}" for n in range(30)]


@pytest.mark.parametrize(
    ("separator", "columns", "value", "evidence"),
    [
        (";", {"a": AMOUNTS, "b": ["7,5"] * 30, "c": ["1.10"] * 30}, 78368, "semicolons"),
        (";", {"a": [*AMOUNTS[:29], "78.36"], "b": ["7,5"] * 30}, 78368, "“b” has a decimal comma"),
        (";", {"Umsatz": AMOUNTS, "b": ["7"] * 30}, 78368, "amounts"),
        (";", {"a": AMOUNTS, "b": ["7"] * 30, "c": ["01.02.2024"] * 30}, 78368, "dates"),
        (";", {"a": AMOUNTS, "b": AMOUNTS, "c": ["01.02.2024"] * 30}, 78.368, "three digits"),
        ("\t", {"a": SMALL, "b": ["7"] * 30, "c": ["01.02.2024"] * 30}, 2.408, "dates"),
        ("\t", {"a": SMALL, "b": SMALL}, 2.408, "three digits"),
        ("\t", {"a": [*SMALL[:29], "2,41"], "b": ["7"] * 30}, 2.408, "other numbers there"),
        ("\t", {"Sales": SMALL, "Cost": SMALL}, 2408, "amounts"),
        ("\t", {"a": SMALL, "b": ["7"] * 30}, 2408, "nothing in the file"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_all_the_evidence_decides_the_mark_and_the_note_gives_it(
    separator, columns, value, evidence
):
    table = read(
        text([separator.join(row) for row in [columns, *zip(*columns.values(), strict=True)]])
    )
    assert table.columns[0].values[0] == value
    assert has_note(table, "two ways", evidence)


def test_a_mark_in_doubt_offers_the_other_reading():
    content = text("a\tb", [f"{cell}\t7" for cell in SMALL])
    (note,) = read(content).notes
    assert note.button == "Read 2,408 as a decimal number"
    assert read(content, **note.changes).columns[0].values[0] == 2.408


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        *[(np.linspace(2, 14, 40), [code] * 2) for code in (99, 99.9, 999, 999.9, 99999)],
        *[(np.arange(40) % 11, [code] * 2) for code in (77, 88, 97, 98, 99, -1, -8, -9)],
        (np.arange(40) % 5 + 1, [88, 88, 77, -9]),
    ],
    ids=lambda each: str(each[0]),
)
def test_other_codes(cells, codes):
    assert with_column([*cells, *codes])[1].missing == len(codes)
    assert with_column([*cells, *codes], keep_codes=True)[1].missing == 0


@pytest.mark.parametrize(
    "cells",
    [
        [*np.arange(40) % 11, 77],
        [*np.arange(40) % 3 - 1],
        [*np.arange(40) % 9 - 4],
        [*np.arange(20, 90), 99, 99, 88, 88],
        [*np.arange(400) % 30, 80, 99, 99, 120],
    ],
    ids=["a slip", "down, same, up", "a scale round zero", "ages", "a long tail"],
)
def test_what_is_no_other_code(cells):
    assert with_column(cells)[1].missing == 0


@pytest.mark.parametrize("mark", ".,")
def test_a_wide_table_is_read_as_its_columns_would_be_alone(mark):
    values = np.random.default_rng(0).normal(50, 5, (30, 120)).round(2)
    cells = [[f"{value:.2f}".replace(".", mark) for value in row] for row in values]
    cells[3][40], cells[4][41], cells[5][90], cells[6][91] = (
        "NA",
        "oops",
        f"1 234{mark}5",
        f"7{mark}5*",
    )
    values[3, 40], values[4, 41], values[5, 90], values[6, 91] = nan, nan, 1234.5, 7.5
    cells[8][7] = cells[9][7] = "-999"
    values[8:10, 7] = nan
    table = read(text([";".join(row) for row in [[f"v{n}" for n in range(120)], *cells]]))
    np.testing.assert_array_equal(table.matrix(table.names), values)
    assert [column.missing for column in table.columns] == np.isnan(values).sum(axis=0).tolist()


@pytest.mark.parametrize(("name", "decimal"), [("Lat", None), ("Reading", "point")])
def test_points_in_one_column_beside_decimal_commas(name, decimal):
    lines = [f"53.{100 + 7 * i};{i},5;{3 * i},25" for i in range(20)]
    table = read(text(f"{name};a;b", lines), decimal=decimal)
    assert table.matrix(table.names)[1].tolist() == [53.107, 1.5, 3.25]
