"""Random tables, saved in random ways, read back as the same numbers."""

import gzip
from dataclasses import dataclass

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fir_core import fit_pca
from tests.tables.files import has_note, read, used_values

NAMES = ["Länge", "net mass", "pH", "price, net", 'size 5"', "T [°C]", "a;b"]
FORMS = ["{}", " {} ", "{}%", "{} €", "${}", "{} kg", "exponent", "accounting", "unicode minus"]


@dataclass(frozen=True)
class Habits:
    separator: str
    decimal: str
    thousands: str
    gap: str
    encoding: str
    line_end: str
    quote_all: bool
    closing_separator: bool
    compressed: bool
    above: tuple[str, ...]
    header: bool
    units: bool
    labels: bool
    blank_row: bool
    below: str


habits = st.builds(
    Habits,
    separator=st.sampled_from([",", ";", "\t", "|", "  "]),
    decimal=st.sampled_from(".,"),
    thousands=st.sampled_from(["", "other mark", " ", "\u00a0", "'"]),
    gap=st.sampled_from(["", "NA", "n/a", "NaN", "NULL", "-", "?", ".", "#N/A", "inf", "<0.05"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([(), ("Results, 3 May 2024", ""), ("# scale 2", "# tared"), ("", "")]),
    below=st.sampled_from(["", "total", "Source: the lab"]),
)


def spelt(value, places, form, way):
    if np.isnan(value):
        return way.gap
    if form == "exponent":
        return f"{value:.12E}".replace(".", way.decimal)
    other = ",."[way.decimal == ","]
    marks = {ord(","): way.thousands.replace("other mark", other), ord("."): way.decimal}
    digits = f"{value:,.{places}f}".translate(marks)
    if form == "accounting":
        return f"({digits[1:]})" if digits[0] == "-" else digits
    if form == "unicode minus":
        return digits if way.encoding == "cp1252" else digits.replace("-", "−")
    return form.format(digits)


def saved(values, places, forms, way):
    def line(label, cells):
        cells = [label] * way.labels + list(cells)
        cells = [
            '"' + cell.replace('"', '""') + '"'
            if way.quote_all or way.separator[0] in (cell or " ") or '"' in cell
            else cell
            for cell in cells
        ]
        return way.separator.join(cells) + way.separator * way.closing_separator

    def numbers(row):
        return [spelt(*cell, way) for cell in zip(row, places, forms, strict=True)]

    lines = list(way.above)
    if way.header:
        lines.append(line("sample", NAMES[: len(forms)]))
        lines += [line("", ["mm"] * len(forms))] * way.units
    for at, row in enumerate(values):
        lines += [line(f"site {at}", numbers(row))] + [""] * (way.blank_row and at == 9)
    if way.below == "total" and way.labels:
        lines.append(line("Total", numbers(np.nansum(values, axis=0))))
    elif way.below != "total":
        lines.append(way.below)
    content = way.line_end.join(lines).encode(way.encoding)
    return gzip.compress(content) if way.compressed else content


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(habits, st.lists(st.sampled_from(FORMS), min_size=2, max_size=7), st.integers(0, 2**32))
def test_any_way_of_saving_gives_the_same_values_and_verdicts(way, forms, seed):
    random = np.random.default_rng(seed)
    rows, width = random.integers(40, 70), len(forms)
    scales = 10.0 ** random.integers(1, 6, width)
    values = random.normal(random.choice([0, 8], width), 1, (rows, width)) * scales
    values[random.choice(rows, 3, replace=False)] += 9 * scales
    # Whole numbers and three places are left out: "1,234" is ambiguous, and tested below.
    places = random.choice([1, 2, 4], width).tolist()
    values = np.array(
        [[round(x, n) for x, n in zip(row, places, strict=True)] for row in values.tolist()]
    )
    values[random.choice(rows, 4), 0] = np.nan

    table = read(saved(values, places, forms, way))

    np.testing.assert_array_equal(used_values(table), values)
    if way.header:
        assert [column.name for column in table.columns[way.labels :]] == NAMES[:width]
    flagged = [fit_pca(x, scaling="robust").flagged for x in (used_values(table), values)]
    np.testing.assert_array_equal(*flagged)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([";", "\t", "|"]), st.sampled_from(",."), st.integers(0, 2**32))
def test_a_note_names_the_choice_made_for_an_ambiguous_spelling(separator, mark, seed):
    whole = np.random.default_rng(seed).integers(1000, 999_999, (20, 3))
    lines = [separator.join(f"{x:,}".replace(",", mark) for x in row) for row in whole]

    table = read("\n".join([separator.join("abc"), *lines]))

    as_thousands = has_note(table, "as a thousands mark")
    assert as_thousands != has_note(table, "as the decimal mark")
    np.testing.assert_array_equal(used_values(table), whole if as_thousands else whole / 1000)
