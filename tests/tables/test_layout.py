import numpy as np
import pytest

from firviz.errors import UserError
from firviz.tables import choose_columns
from tests.tables.files import (
    CLEAN,
    HEADER,
    LABELLED,
    LINES,
    NAMES,
    VALUES,
    assert_holds,
    has_note,
    read,
    text,
    used_values,
)

BY_POSITION = ["column 1", "column 2", "column 3"]


def test_a_clean_file_needs_no_note():
    table = read(CLEAN)
    assert_holds(table)
    assert table.notes == ()
    assert table.dialect.header_row == 1


@pytest.mark.parametrize(
    "above",
    [
        ["Results of batch 7"],
        ["Results,,", ",,"],
        ["2024"],
        ["Report, first quarter, 2024", ""],
        ["Report, first quarter, all sites"],
        ["# exported by the scale", "# operator: Kim, shift 2, bay 4"],
        ["Instrument,XR-7", "Points,20", "Gain,1.5"],
        ["Range,10,20", "Offset,1.5,2.5", ""],
        ["site,count,share", "north,12,0.6", "south,8,0.4", ""],
        ["Created 2024-01-31", "", "", "Lab 4"],
        [f"setting {number}: on" for number in range(120)],
    ],
    ids=lambda above: above[0],
)
def test_what_stands_above_the_header_is_skipped(above):
    table = read(text(above, HEADER, LINES))
    assert_holds(table)
    assert table.dialect.header_row == len(above) + 1
    assert has_note(table, "above the table")


def test_settings_above_a_table_of_two_columns():
    lines = [line.rsplit(",", 1)[0] for line in LINES]
    table = read(text("Instrument,XR-7", "Points,20", "Gain,1.5", "length,width", lines))
    assert_holds(table, NAMES[:2], VALUES[:, :2])


@pytest.mark.parametrize(
    "units",
    [
        "mm,mm,g",
        "[mm],[mm],[g]",
        "°C,%,mg/l",
        "mm,,",
        "-,-,-",
        "furlong,furlong,stone",
        "(mm),(mm),1",
    ],
)
def test_a_row_of_units_is_skipped(units):
    table = read(text("Title", HEADER, units, "", LINES))
    assert_holds(table)
    assert has_note(table, "line 3", "units")


def test_a_row_of_descriptions_is_skipped():
    assert_holds(read(text(f"id,{HEADER}", "Who?,How long?,How wide?,How heavy?", LABELLED)))


def test_a_word_in_the_first_of_two_columns_is_no_header():
    assert read(text("x,y", "about 50,20.5", [line[6:] for line in LINES[:2]] * 5)).n_rows == 11


def test_names_that_look_like_units_or_gaps_are_names():
    assert_holds(read(text("Trial run", "m,g,h", LINES)), ["m", "g", "h"])
    assert_holds(read(text("Na,K,NA", LINES)), ["Na", "K", "NA"])


@pytest.mark.parametrize("first", ["s0,,,", "s0,n.d.,<0.1,NA", "s0,error,error,error", "s0,1.5,,"])
def test_a_first_row_with_no_numbers_is_still_a_row(first):
    table = read(text(f"name,{HEADER}", first, LABELLED))
    assert table.n_rows == 21
    assert choose_columns(table).used == tuple(NAMES)


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        (["id,Left,,Right", ",x,y,x"], ["Left x", "Left y", "Right x"]),
        (["id,Left,Left,Right", ",x,y,x"], ["Left x", "Left y", "Right x"]),
        ([",Size,,Weight", f"id,{HEADER}"], NAMES),
    ],
)
def test_a_header_of_two_rows(rows, names):
    assert_holds(read(text(rows, LABELLED)), names)


@pytest.mark.parametrize(
    "first", ["51,20.5,80", "0,0,0", "500.5,-300.2,900.1", "50.1,,", "10.5,22.1,85.3"]
)
def test_no_header(first):
    table = read(text("A title", first, LINES))
    assert table.n_rows == 21
    assert_holds(read(text(LINES)), BY_POSITION)
    assert table.dialect.header_row == 0


@pytest.mark.parametrize(
    "names", ["400,410,420", "2019,2020,2021", "0,1,2", "900.5,900.0,899.5", "400 nm,450 nm,470 nm"]
)
def test_a_header_of_numbers(names):
    assert_holds(read(text(names, LINES)), names.split(","))
    assert_holds(read(text("Spectra", f",{names}", LABELLED)), names.split(","))
    assert_holds(read(text(f"specimen,{names}", LABELLED)), names.split(","))


def test_a_first_row_of_even_steps_under_names_is_data():
    assert read(text(HEADER, "1000,2000,3000", LINES)).n_rows == 21
    assert read(text(f"name,{HEADER}", "s0,1000,2000,3000", LABELLED)).n_rows == 21


def test_the_header_row_can_be_set():
    assert read(text("400,410,420", LINES), header_row=0).n_rows == 21
    assert_holds(read(text("", "51,19,80", LINES), header_row=2), ["51", "19", "80"])
    for line in (1, 99):
        with pytest.raises(UserError, match="cannot be the header"):
            read(text("", HEADER, LINES), header_row=line)


def test_two_years_and_unsorted_numbers_as_names():
    pairs = [line.rsplit(",", 1)[0] for line in LABELLED]
    assert_holds(read(text("Betrieb,2018,2019", pairs)), ["2018", "2019"], VALUES[:, :2])
    assert_holds(read(text("sample,630,405,490", LABELLED)), ["630", "405", "490"])


def test_a_row_of_words_further_down_is_no_header():
    assert read(text(LINES[:5], "lost,gone,void", LINES[5:])).n_rows == 21
    assert read(text(HEADER, LINES[:5], "", "lost,gone,void", LINES[5:])).n_rows == 21


def test_an_empty_last_name_shifts_no_other():
    table = read(text("id,length,width,", LABELLED))
    assert_holds(table, ["length", "width", "column 4"])
    assert table.notes == ()


def test_a_header_one_cell_short_stands_over_row_names():
    table = read(text(HEADER, LABELLED))
    assert_holds(table)
    assert table.label == "column 1"


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_a_header_written_as_a_comment(separator):
    assert_holds(read("# from the scale\n# " + CLEAN.replace(",", separator)))


@pytest.mark.parametrize("header", [HEADER, HEADER + ","])
def test_a_separator_at_the_end_of_each_line(header):
    table = read(text(header, [line + "," for line in LINES]))
    assert_holds(table)
    assert len(table.columns) == 3
    assert table.notes == ()


def test_blank_rows_and_columns():
    lines = [",{},,{},{}".format(*line.split(",")) for line in [HEADER, *LINES]]
    table = read(text(",,,,", lines[:8], "", ", ,,,", lines[8:], ",,,,", ""))
    assert_holds(table)
    assert len(table.columns) == 3
    assert has_note(table, "2 blank rows")


def test_comments_and_repeated_headers_within_the_table():
    table = read(text(HEADER, LINES[:5], "# paused, 5 min", LINES[5:9], HEADER, LINES[9:]))
    assert_holds(table)
    assert has_note(table, "line 7", "comments")
    assert has_note(table, "line 12", "header again")


@pytest.mark.parametrize("name", ["#N/A", "#12", "# 12"])
def test_a_row_that_starts_with_a_hash_can_be_data(name):
    assert read(text(f"id,{HEADER}", LABELLED[:9], f"{name},1,2,3", LABELLED[9:])).n_rows == 21


@pytest.mark.parametrize(
    "below",
    [
        ["Total,1000,400,1600"],
        ["", "TOTAL:,1000,400,1600", "Mean (n = 20),50,20,80"],
        ["Min,45,15,75", "Max,55,25,85", "Average,50,20,80", "SD,2,2,2"],
        ["Min,45,15,75", "Max,55,25,85"],
        ["Summe,1000,,", "", "Source: the lab, 2024"],
        ["* measured twice,,,"],
        ["All samples were dried overnight"],
        ["", "Checked"],
        ["", "Rows,20"],
        ["(20 rows)"],
        ["```"],
        ["," + ",".join(f"{total:.2f}" for total in VALUES.sum(axis=0))],
    ],
    ids="/".join,
)
def test_totals_and_footnotes_are_set_aside_with_a_note(below):
    table = read(text(f"name,{HEADER}", LABELLED, below))
    assert_holds(table)
    assert table.notes


def test_a_total_labelled_in_the_last_column():
    assert_holds(read(text(f"{HEADER},name", [f"{line},s" for line in LINES], "1,2,3,Total")))


def test_a_grade_called_average_is_no_summary():
    lines = [f"{('Good', 'Average')[row % 2]},{line}" for row, line in enumerate(LINES)]
    assert_holds(read(text(f"grade,{HEADER}", lines)))


def test_a_total_in_a_table_of_numbers_alone():
    assert_holds(read(text(HEADER, LINES, "Total,400,1600", "End of report")))


@pytest.mark.parametrize("last", ["Max,51,21,79", "SD,51,21,79", "s21,,,", "s21", "Totally,1,2,3"])
def test_a_last_row_that_only_resembles_a_footer_stays(last):
    assert read(text(f"name,{HEADER}", LABELLED, last)).n_rows == 21


def test_a_short_line_has_missing_cells():
    table = read(text(HEADER, LINES[:4], "50.5,20.5", LINES[4:]))
    np.testing.assert_array_equal(used_values(table)[4], [50.5, 20.5, np.nan])
    assert has_note(table, "Too few", "line 6")


def test_a_long_line_is_reported_and_loses_nothing():
    table = read(text("Title", HEADER, LINES[:4], "50.5,20.5,80.5,late", LINES[4:]))
    np.testing.assert_array_equal(used_values(table)[4], [50.5, 20.5, 80.5])
    assert table.columns[3].cells[4].as_py() == "late"
    assert has_note(table, "More than 3 cells", "line 7")


def test_commas_that_are_both_separator_and_decimal_mark_are_reported():
    assert has_note(read(CLEAN.replace(".", ",")), "More than 3 cells")


def test_a_markdown_table():
    rows = [f"| {line.replace(',', ' | ')} |" for line in [HEADER, *LINES]]
    assert_holds(read(text(rows[0], "|---|:--:|--:|", rows[1:])))


@pytest.mark.parametrize("samples", [[f"s{n}" for n in range(20)], [str(n + 1) for n in range(20)]])
def test_transposing(samples):
    rows = [",".join([name, *map(str, x)]) for name, x in zip(NAMES, VALUES.T, strict=True)]
    table = read(text("Title", ",".join(["id", *samples]), rows, "", "Source: lab"), transpose=True)
    assert_holds(table)
    assert table.dialect.transposed
    assert table.column("id").cells.to_pylist() == samples


def test_transposing_numbers_alone():
    assert_holds(read(text([",".join(map(str, x)) for x in VALUES.T]), transpose=True), BY_POSITION)


def test_a_header_alone_is_refused():
    with pytest.raises(UserError, match="no rows"):
        read(text(HEADER))


def under(first, separator=","):
    """The usual lines, each behind a first cell that is made from its number."""
    return [f"{first.format(at)},{x}".replace(",", separator) for at, x in enumerate(LINES, 1)]


@pytest.mark.parametrize(
    ("header", "lines", "names"),
    [
        ("Fecha,length,width", under("2011-01-{:02}"), ["Fecha", *NAMES[:2], "column 4"]),
        ("SampleID,length,width", under("a{}"), ["SampleID", *NAMES[:2], "column 4"]),
        ("Kiln,length,width", under("kiln-{}"), ["Kiln", *NAMES[:2], "column 4"]),
        ("Year,length,width", under("20{:02}"), ["Year", *NAMES[:2], "column 4"]),
        (HEADER, under("2011-01-{:02}"), ["column 1", *NAMES]),
        ("time,width,mass", under("s{}"), ["column 1", "time", *NAMES[1:]]),
        (f"id,{HEADER}", under("{0},{0}"), ["column 1", "id", *NAMES]),
        (f"#,{HEADER},Hinweis", under("{}"), ["#", *NAMES, "Hinweis"]),
        (f"id,{HEADER},extra\n,mm,mm,g", under("s{}"), ["id", *NAMES, "extra"]),
        (f"#,step,{HEADER}", under("{}"), ["step", *NAMES]),
        ("# cycle length width mass", under("{}", " "), ["cycle", *NAMES]),
        ("Station name length width mass", under("s{}", " "), ["Station name", *NAMES]),
        ("Date length width mass", under("2011-01-05 10:{:02}", " "), ["Date", "column 2", *NAMES]),
        ("n a (m) b (m) c (g)", under("{}", " "), ["n", "a (m)", "b (m)", "c (g)"]),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_stands_under_the_names_places_a_short_or_long_header(header, lines, names):
    table = read(text(header, lines))
    assert list(table.names) == names
    np.testing.assert_array_equal(used_values(table)[:, -3:], VALUES)
    assert has_note(table, "no name for the last column") == (names[-1] == "column 4")


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize("cell", ["{} ", "{:>9}"])
@pytest.mark.parametrize(
    "sentence",
    [
        "All values were checked.",
        "Geschätzte Werte sind mit einem Stern versehen.",
        "Sizes of the shells",
        "Monthly Shell Survey Alder Ridge Field Station North",
        "Light comes from a roof sensor where shown with a #, and from glass otherwise",
    ],
)
def test_a_sentence_above_a_spaced_table_is_no_header(sentence, cell, has_header):
    rows = [f"id,{HEADER}"] * has_header + LABELLED
    table = read(text(sentence, ["".join(map(cell.format, row.split(","))) for row in rows]))
    assert_holds(table, NAMES if has_header else ["column 2", "column 3", "column 4"])
    assert has_note(table, "line 1", "above the table")


@pytest.mark.parametrize("header_row", [None, 1])
def test_first_rows_with_ranges_for_numbers_are_told_by_their_words(header_row):
    kinds = [
        f"{('herb', 'tree')[at % 2]},{('oval', 'linear', 'round')[at % 3]}" for at in range(25)
    ]
    ranges = [",,", "1-2,,", "1-2,3-4,5-6", "2-3,4-5,6-8", "3-5,1-4,"]
    lines = [f"{kind},{line}" for kind, line in zip(kinds, ranges + LINES, strict=True)]
    table = read(text(f"form,leaf,{HEADER}", lines), header_row=header_row)
    assert (table.names, table.n_rows) == (("form", "leaf", *NAMES), 25)


def test_a_row_of_words_like_its_neighbours_starts_no_other_table():
    def row(at):
        code, size = (at * 7, "a9c") if at < 30 else ("acru", 100 + at if at % 3 else "ae6")
        return f"{('north', 'south')[at % 2]},{('herb', 'tree', 'vine')[at % 3]},{code},{size}"

    table = read(text("site,form,code,size", list(map(row, range(90)))))
    assert (table.names, table.n_rows) == (("site", "form", "code", "size"), 90)


def test_columns_of_ticks_may_hold_their_own_names():
    lines = [f"{'Wifi' * (at % 4 > 0)},{'Pool' * (at % 3 > 0)},{x}" for at, x in enumerate(LINES)]
    table = read(text("Survey", f"Wifi,Pool,{HEADER}", lines))
    assert (table.names, table.n_rows) == (("Wifi", "Pool", *NAMES), 20)
