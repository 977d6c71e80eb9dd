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
        (["1.5", "2.5", "3.5", "4,5"], [1.5, 2.5, 3.5, nan]),
        (["1.5", "2.5", "3.5", "12k"], [1.5, 2.5, 3.5, nan]),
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
    assert has_note(table, "2 cells", word, "row 302")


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
    assert (column.values[0], column.missing) == (1.101, 1)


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
