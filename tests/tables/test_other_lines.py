"""Lines that are no rows of the table, beyond a title above it and a total below."""

import numpy as np
import pytest

from firviz.storage.upgrades.reader_2 import SecondReader
from firviz.tables import read_table
from tests.tables.files import (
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
    xlsx,
)


def spelled(values):
    return ",".join(f"{value:.2f}" for value in values)


def grouped(summary, above=False, of=np.sum):
    """Four groups of five rows, each with a line made by `summary`."""
    lines = []
    for at, region in enumerate(["North", "East", "South", "West"]):
        own = [f"{region},{line}" for line in LABELLED[5 * at : 5 * at + 5]]
        extra = [f"{summary.format(region)},{spelled(of(VALUES[5 * at : 5 * at + 5], axis=0))}"]
        lines += extra + own if above else own + extra
    return lines


@pytest.mark.parametrize(
    "summary", ["{},Subtotal", "{} Total,", "Total {},", "{},Summe", "{},All", ","]
)
@pytest.mark.parametrize("above", [False, True])
def test_subtotals_are_set_aside_by_their_sums(summary, above):
    table = read(text(f"region,shop,{HEADER}", grouped(summary, above)))
    assert_holds(table)
    assert has_note(table, "lines 2, 8, 14 and 20" if above else "lines 7, 13, 19 and 25", "sums")


def test_subtotals_with_a_grand_total_and_group_means():
    total = f"Grand Total,,{spelled(VALUES.sum(axis=0))}"
    assert_holds(read(text(f"region,shop,{HEADER}", grouped("{} Total,"), total)))
    assert_holds(read(text(f"region,shop,{HEADER}", grouped("{},Mean", of=np.mean))))


@pytest.mark.parametrize("label", ["Total", "All", "All regions", "Insgesamt", "TOTAL COUNTRY"])
@pytest.mark.parametrize("of", [np.sum, np.mean])
def test_a_total_under_the_header(label, of):
    table = read(text(f"name,{HEADER}", f"{label},{spelled(of(VALUES, axis=0))}", LABELLED))
    assert_holds(table)
    assert table.lines[0] == 3


@pytest.mark.parametrize(
    "name", ["Soma", "Suma", "Somme", "Total", "Total Energies", "All-Bran", "Média"]
)
@pytest.mark.parametrize("at", [0, 1, 10, 20])
def test_a_row_that_is_only_named_like_a_total_stays(name, at):
    lines = [*LABELLED[:at], f"{name},47.5,22.1,77.9", *LABELLED[at:]]
    assert read(text(f"name,{HEADER}", lines)).n_rows == 21


@pytest.mark.parametrize("name", ["Cura Total", "CURA TOTAL", "Cura total", "TOTAL CARE"])
@pytest.mark.parametrize("at", [0, 1, 20])
def test_a_name_with_total_in_it_needs_the_numbers_of_a_total(name, at):
    def rows_with(values):
        lines = [*LABELLED[:at], f"{name},{spelled(values)}", *LABELLED[at:]]
        return read(text(f"name,{HEADER}", lines)).n_rows

    for values in (VALUES[0], VALUES.mean(axis=0) + 0.03, 1.3 * VALUES.max(axis=0)):
        assert rows_with(values) == 21
    assert rows_with(VALUES.sum(axis=0)) == 20


STATISTICS = {
    "N": lambda x: np.full(3, len(x)),
    "Min": lambda x: x.min(axis=0),
    "Max": lambda x: x.max(axis=0),
    "Median": lambda x: np.median(x, axis=0),
    "SD": lambda x: x.std(axis=0, ddof=1),
    "SEM": lambda x: x.std(axis=0, ddof=1) / len(x) ** 0.5,
    "CV (%)": lambda x: 100 * x.std(axis=0, ddof=1) / x.mean(axis=0),
    "Variance": lambda x: x.var(axis=0),
    "Range": lambda x: np.ptp(x, axis=0),
    "Mean": lambda x: x.mean(axis=0),
}
OTHERS = np.array([[47.5, 22.1, 77.9], [52.2, 17.6, 82.4], [48.1, 17.9, 82.8]])


@pytest.mark.parametrize(
    "names", ["Median", "Min,Max", "Max,Min,SD", "SD,Median", "N,Mean", "Minimum", ",Max", ",SD,SE"]
)
def test_closing_rows_that_are_only_named_like_statistics_stay(names):
    rows = iter(OTHERS)
    lines = [name and f"{name},{spelled(next(rows))}" for name in names.split(",")]
    content, count = text(f"name,{HEADER}", LABELLED, lines), sum(map(bool, lines))
    assert_holds(read(content), values=np.vstack([VALUES, OTHERS[:count]]))
    stored = read_table(content.encode(), guesses=SecondReader())
    assert stored.n_rows == 20 and has_note(stored, "afresh", f"{20 + count} rows")


@pytest.mark.parametrize("name", ["Max", "Median", "Average"])
def test_a_wild_last_row_is_not_hidden_by_its_name(name):
    assert read(text(f"name,{HEADER}", LABELLED, f"{name},50000,20000,80000")).n_rows == 21


@pytest.mark.parametrize("first", STATISTICS)
@pytest.mark.parametrize("commas", [False, True])
def test_true_statistics_go_and_a_sample_named_max_above_them_stays(first, commas):
    values = np.vstack([VALUES, OTHERS[0]])
    names = [first, *(name for name in STATISTICS if name != first)]
    closing = [f"{name},{spelled(STATISTICS[name](values))}" for name in names]
    content = text(f"name,{HEADER}", LABELLED, f"max,{spelled(OTHERS[0])}", closing)
    table = read(content.replace(",", ";").replace(".", ",") if commas else content)
    assert_holds(table, values=values)
    assert has_note(table, "Set aside", f"“{first}”")


@pytest.mark.parametrize("name", ["means_{}_NA", "avg-{}", "Means 19{}", "sum_{}"])
@pytest.mark.parametrize("seed", range(5))
def test_samples_with_a_summary_s_word_in_their_names_stay(name, seed):
    values = np.random.default_rng(seed).lognormal(0, 2, (120, 2)).round(2)
    names = [name.format(row) if row % 7 == 0 else f"study {row}" for row in range(120)]
    lines = [f"{each},{spelled(row)}" for each, row in zip(names, values, strict=True)]
    assert read(text("source,low,high", lines)).n_rows == 120


def test_a_soma_that_is_a_sum_goes():
    assert_holds(read(text(f"name,{HEADER}", LABELLED, f"Soma,{spelled(VALUES.sum(axis=0))}")))


@pytest.mark.parametrize(
    "marker",
    [
        "END_DATA",
        "<EOF>",
        "[END]",
        "*** End of file ***",
        "$END",
        "-- 20 rows --",
        "ENDDATA",
        "EOF,,,",
    ],
)
def test_a_closing_marker(marker):
    assert_holds(read(text(f"name,{HEADER}", LABELLED, marker)))
    assert_holds(read(text(HEADER, LINES, marker)))


def test_a_last_sample_whose_name_starts_like_a_marker():
    assert read(text(f"name,{HEADER}", LABELLED, "Endor,,,")).n_rows == 21


STANDARDS = [f"std {n},{n}.5,{n}.25,{n}.75" for n in range(1, 9)]


@pytest.mark.parametrize(
    "other",
    [
        ["", "standard,nominal,found,blank", *STANDARDS],
        ["Calibration", "standard,nominal,found,blank", *STANDARDS],
        [
            "",
            "",
            "Calibration",
            "standard,found",
            *(line[: line.index(".") + 2] for line in STANDARDS),
        ],
        ["", "standard,a,b,c,d,e", *(line + ",1,2" for line in STANDARDS)],
    ],
    ids=["as wide", "under a title", "narrower", "wider"],
)
def test_the_larger_of_two_tables_is_read(other):
    main = [f"name,{HEADER}", *LABELLED]
    table = read(text(main, other))
    assert_holds(table)
    (note,) = table.notes
    assert read(text(main, other), **note.changes).n_rows == 8
    assert_holds(read(text(other, "", main)))


def test_a_second_table_in_a_sheet():
    rows = [NAMES, *VALUES.tolist(), [], ["a", "b", "c"], *[[1.5, 2.5, n] for n in range(6)]]
    table = read(xlsx({"Data": rows}))
    assert_holds(table)
    assert has_note(table, "rows 23 to 29", "another table")


@pytest.mark.parametrize("rows", [8, 700])
@pytest.mark.parametrize(
    "later", ["length,width,mass,a,b", "length,a,width,b,mass", "mass,length,width"]
)
def test_a_header_that_changes_midway(later, rows):
    extra = {"a": np.arange(20) + 0.5, "b": np.arange(20) ** 2 + 0.25}
    known = dict(zip(NAMES, VALUES.T, strict=True)) | extra
    below = [spelled(row) for row in zip(*map(known.get, later.split(",")), strict=True)]
    table = read(text(HEADER, (LINES * 35)[:rows], later, below))
    np.testing.assert_array_equal(
        table.matrix(NAMES), np.vstack([np.tile(VALUES, (35, 1))[:rows], VALUES])
    )
    for name in set(later.split(",")) & set(extra):
        np.testing.assert_array_equal(table.numbers(name), [*[np.nan] * rows, *extra[name]])
    assert has_note(table, f"line {rows + 2}", "by name")
    assert not has_note(table, "cells on")


TOA5 = [
    '"TOA5","Mast","CR300","4417"',
    '"TIMESTAMP","length","width","mass"',
    '"TS","mm","mm","g"',
    '"","Avg","Avg","Smp"',
]
STAMPED = [f'"2024-05-01 10:{at:02}:00",{line}' for at, line in enumerate(LINES)]


@pytest.mark.parametrize(
    "header",
    [
        TOA5,
        ['"TOA5","Mast","CR300","E4417","Std.31","CPU:a.CR3","2087","Hourly"', *TOA5[1:]],
        [f"time,{HEADER}", "Unit,furlong,furlong,stone", "Object,Gate,Gate,Dam"],
        [f"time,{HEADER}", ",mm,mm,g", ",float,float,float"],
        [f"time,{HEADER}", "time,continuous,continuous,continuous", "meta,,,"],
        [f"time,{HEADER}", "t,c,c,c", "meta,,,class"],
    ],
    ids=lambda header: header[-1],
)
def test_several_rows_of_header(header):
    assert_holds(read(text(header, STAMPED)))


def test_joined_logger_files_repeat_every_row_of_their_header():
    assert_holds(read(text(TOA5, STAMPED[:9], TOA5, STAMPED[9:])))


@pytest.mark.parametrize(
    ("header", "first", "labels"),
    [
        ("id,x,y", "s0,tall,heavy", "s{}"),
        ("name,x,y", "Ann,tall,heavy", "Bo"),
        ("x,y", "not measured,refused", None),
        ("x,y", "5O.1,2O.3", None),
        ("Height (cm),Weight (kg)", "unknown,pending", None),
    ],
)
def test_a_first_row_of_words_in_a_narrow_table_is_a_row(header, first, labels):
    lines = [f"{labels.format(at)}," if labels else "" for at in range(20)]
    table = read(
        text(header, first, [a + spelled(b[:2]) for a, b in zip(lines, VALUES, strict=True)])
    )
    assert table.names == tuple(header.split(","))
    assert table.n_rows == 21


def test_a_header_row_that_is_named_keeps_its_headings():
    content = text("Trial 4", "id,Left,,Right", ",x,y,x", LABELLED)
    assert_holds(read(content, header_row=3), ["Left x", "Left y", "Right x"])
    assert_holds(read(text("Trial 4", HEADER, LINES), header_row=2))


@pytest.mark.parametrize("separator", [",", "\t", ";"])
def test_a_column_that_is_called_hash(separator):
    lines = [f"{at},{line}," for at, line in enumerate(LINES, 1)]
    assert_holds(read(text(f"#,{HEADER},notes", lines).replace(",", separator)))


@pytest.mark.parametrize("paragraphs", [1, 20])
@pytest.mark.parametrize("gap", [[], [""]])
def test_prose_above_a_spaced_table(paragraphs, gap):
    prose = [
        "The rods were cut on 3, 4 and 9 April, before the rain, by two people,",
        "who took turns with the saw, the rule and the scale; none was left out,",
        "and so, as far as is known, the figures below are whole and right.",
    ]
    lines = ["".join(f"{cell:>9}" for cell in line.split(",")) for line in [HEADER, *LINES]]
    assert_holds(read(text(prose * paragraphs, gap, lines)))


@pytest.mark.parametrize("lengths", [range(5, 25), [12] * 20])
@pytest.mark.parametrize("inner", ";,|")
def test_lists_within_tabbed_cells(inner, lengths):
    lists = [inner.join(map(str, range(1000, 1000 + n))) for n in lengths]
    lines = [
        f"{each}\t{each}\t" + line.replace(",", "\t")
        for each, line in zip(lists, LINES, strict=True)
    ]
    assert_holds(read(text("\t".join(["start", "end", *NAMES]), lines)))


def test_runs_of_tabs_count_as_one_only_where_that_evens_the_lines():
    lines = [
        line.replace(",", "\t" * (1 + at % 3), 1).replace(",", "\t")
        for at, line in enumerate(LINES)
    ]
    assert_holds(read(text("\t".join(NAMES), lines)))
    holed = [line.replace(",", "\t") for line in LINES]
    holed[3] = "50.5\t\t80.5"
    np.testing.assert_array_equal(
        used_values(read(text("\t".join(NAMES), holed)))[3], [50.5, np.nan, 80.5]
    )


@pytest.mark.parametrize("shape", ["{}   {}\t{}", "{}\t{}  {}", "{} {}\t{}"])
def test_a_stray_tab_among_spaces(shape):
    assert_holds(read(text([shape.format(*line.split(",")) for line in [HEADER, *LINES]])))


def test_arff():
    head = [
        "% rods",
        "@RELATION 'cut rods'",
        "@attribute 'rod length' real",
        "@attribute width numeric",
    ]
    head += ["@ATTRIBUTE mass NUMERIC", "@attribute kind {'a, b',c}", "", "@data"]
    rows = [f"{line},'a, b'" for line in LINES]
    table = read(text(head, rows[:9], "% more", rows[9:], "{0 1.5, 2 ?, 3 c}"))
    assert table.names == ("rod length", "width", "mass", "kind")
    np.testing.assert_array_equal(used_values(table), [*VALUES, [1.5, 0, np.nan]])
    assert table.column("kind").cells.to_pylist()[-2:] == ["a, b", "c"]
    assert table.lines[0] == 9


@pytest.mark.parametrize(("words", "rows"), [("Day,Temp,Rain", 30), ("err,err,err", 39)])
def test_a_second_table_needs_no_blank_line_above_it(words, rows):
    first = [f"P{i},{50 + i % 7}.5,{20 + i % 5}.25" for i in range(30)]
    second = [f"{i},{i % 4}.5,{90 + i}.5" for i in range(8)]
    assert read(text("Name,a,b", first, words, second)).n_rows == rows
