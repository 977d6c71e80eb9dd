"""Cells come out as they went in, whatever their kind and the two formats."""

import datetime
import io
import json
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from python_calamine import load_workbook

import firviz
from firviz.cli import main
from firviz.errors import UserError
from firviz.export.files import Export
from firviz.export.formats.delimited import CsvStyle
from firviz.model.analysis import cell_texts
from firviz.model.levels import levels_of
from firviz.settings import ReadOptions, Settings
from firviz.tables import read_table
from tests.helpers import answer_of, as_csv, correlated, parse_csv

ROWS = 12
FITTED = dict(zip("ab", correlated(ROWS, 2).round(3).T.tolist(), strict=True))
TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
LIKE_NUMBERS = ["1.10", "1.1", "+49301234567", "2E2", "007", "12345678901234567890", "-5", "1e-3"]
AWKWARD = [
    "-0,58 mm",
    "<r>x</r>",
    "<r><t>x</t></r>",
    'a "b"\nc',
    "é;😀",
    "TRUE",
    "2024-01-02",
    "--",
]


@dataclass
class Kind:
    type: pa.DataType
    values: st.SearchStrategy  # instants and spans as counts of the type's unit
    parse: Callable  # the value that a text stands for
    inputs: tuple = ("parquet",)


def seconds_in(clock):
    days, _, clock = clock.rpartition(", ")
    hours, minutes, seconds = map(Fraction, clock.lstrip("-").split(":"))
    size = 3600 * hours + 60 * minutes + seconds
    return 86400 * int(days.split()[0] if days else 0) + (-size if clock[0] == "-" else size)


def seconds_since_1970(text):
    day, clock, zone = re.fullmatch(r"(-?\d+-\d\d-\d\d) ?([\d:.]*)([+-].*)?", text).groups()
    offset = seconds_in((zone.lstrip("+") + ":00")[: 8 + (zone[0] == "-")]) if zone else 0
    return 86400 * int(np.datetime64(day).astype(int)) + seconds_in(clock or "0:0:0") - offset


def counted_in(unit, parse):
    return lambda text: parse(text) * TICKS[unit]


def ticks(unit, low, high):
    """Any count within so many seconds, and whole seconds as well."""
    low, high = max(low, -(2**63) // TICKS[unit] + 2), min(high, 2**63 // TICKS[unit] - 2)
    whole = st.integers(low, high).map(lambda seconds: seconds * TICKS[unit])
    return whole | st.integers(low * TICKS[unit], high * TICKS[unit])


def decimals(digits, scale):
    whole = st.integers(1 - 10**digits, 10**digits - 1)
    return whole.map(lambda n: Decimal(f"{n}e-{scale}"))


def as_bytes(text):
    return bytes.fromhex(text[2:]) if text.startswith("0x") else text.encode()


EVERY, TYPED = ("parquet", "xlsx", "json", "csv", "npy"), ("parquet", "xlsx", "json", "npy")
DAYS = st.integers(-50_000, 50_000) | st.integers(-(10**7), 10**7)
KINDS = {
    "like_numbers": Kind(pa.string(), st.sampled_from(LIKE_NUMBERS), str, EVERY),
    "versions": Kind(pa.string(), st.sampled_from(["1.10", "1.20", "2.100"]), str, TYPED),
    "words": Kind(pa.string(), st.sampled_from(AWKWARD), str, EVERY),
    "large_text": Kind(pa.large_string(), st.sampled_from(LIKE_NUMBERS + AWKWARD), str),
    "category": Kind(pa.dictionary(pa.int32(), pa.string()), st.sampled_from(LIKE_NUMBERS), str),
    "yes": Kind(pa.bool_(), st.booleans(), lambda text: text.lower() == "true", TYPED),
    "count": Kind(pa.int64(), st.integers(-(10**14), 10**14), int, EVERY),
    "serial": Kind(pa.int64(), st.integers(2**60, 2**62), int, ("parquet", "json", "csv", "npy")),
    "reading": Kind(
        pa.float64(), st.integers(-(10**6), 10**6).map(lambda n: n / 100), float, EVERY
    ),
    **{
        name: Kind(
            pa.type_for_alias(name), st.integers(np.iinfo(name).min, np.iinfo(name).max), int
        )
        for name in (f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))
    },
    **{
        name: Kind(
            pa.type_for_alias(name),
            st.floats(width=int(name[5:]), allow_nan=False),
            np.dtype(name).type,
            ("parquet", "npy"),
        )
        for name in ("float16", "float32", "float64")
    },
    "long_id": Kind(pa.decimal128(38, 0), decimals(38, 0), Decimal),
    "price": Kind(pa.decimal128(9, 2), decimals(9, 2), Decimal),
    "fine": Kind(pa.decimal256(50, 20), decimals(50, 20), Decimal),
    "day": Kind(pa.date32(), DAYS, lambda text: seconds_since_1970(text) / 86400),
    **{
        f"at_{unit}_{zone}": Kind(
            pa.timestamp(unit, zone),
            ticks(unit, -(10**12), 10**12) | ticks(unit, -4 * 10**9, 4 * 10**9),
            counted_in(unit, seconds_since_1970),
        )
        for unit in ("ms", "us", "ns")
        for zone in (None, "UTC", "Europe/Berlin", "-03:30")
    },
    **{
        f"span_{unit}": Kind(
            pa.duration(unit), ticks(unit, -(10**7), 10**7), counted_in(unit, seconds_in)
        )
        for unit in TICKS
    },
    **{
        f"clock_{unit}": Kind(kind(unit), ticks(unit, 0, 86399), counted_in(unit, seconds_in))
        for unit, kind in (("ms", pa.time32), ("us", pa.time64), ("ns", pa.time64))
    },
    "bytes": Kind(pa.binary(), st.sampled_from([b"ab", "é".encode(), b"\xff\x00"]), as_bytes),
    "uuid": Kind(pa.uuid(), st.uuids().map(lambda u: u.bytes), lambda text: UUID(text).bytes),
    "list": Kind(pa.list_(pa.int64()), st.lists(st.none() | st.integers(0, 2**62)), json.loads),
    "record": Kind(
        pa.struct({"x": pa.int8(), "y": pa.string()}),
        st.fixed_dictionaries({"x": st.integers(0, 9), "y": st.sampled_from(AWKWARD)}),
        json.loads,
    ),
    "nothing": Kind(pa.null(), st.none(), str),
}


def file_of(columns, form):
    """`columns` are Arrow arrays or lists; the file has the fitted ones first."""
    columns, file = FITTED | columns, io.BytesIO()
    if form == "parquet":
        pq.write_table(pa.table(columns), file)
        return file.getvalue()
    if form == "npy":
        arrays = [np.array(pa.array(c).to_numpy(zero_copy_only=False)) for c in columns.values()]
        arrays = [array.astype(str) if array.dtype == object else array for array in arrays]
        np.save(file, np.rec.fromarrays(arrays, names=list(columns)))
        return file.getvalue()
    lists = [c.to_pylist() if isinstance(c, pa.Array) else c for c in columns.values()]
    rows = list(zip(*lists, strict=True))
    if form == "csv":
        return as_csv(list(columns), rows)
    if form == "json":
        return json.dumps([dict(zip(columns, row, strict=True)) for row in rows]).encode()
    book = openpyxl.Workbook()
    for row in [list(columns), *rows]:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def exported(content, path, columns=("a", "b"), style=None, **reading):
    """The written file's columns: texts, workbook cells or Arrow arrays."""
    table = read_table(content, ReadOptions(**reading))
    answer = answer_of(table, Settings(columns=columns), ["fir"])
    Export(answer, "everything", style or CsvStyle()).write(path)
    if path.suffix == ".parquet":
        return pq.read_table(path)
    if path.suffix == ".xlsx":
        page = openpyxl.load_workbook(path)["Rows"]
        assert all(cell.data_type != "f" for line in page for cell in line)
        return {cells[0].value: cells[1:] for cells in page.columns}
    lines = parse_csv(path.read_bytes(), delimiter=(style or CsvStyle()).separator)
    return {name: [line[name] for line in lines] for name in lines[0]}


def spelled(cell):
    """A Python, pandas or workbook value, as text for `Kind.parse`."""
    if isinstance(cell, list | dict):
        return json.dumps(cell)
    if cell is None or pd.isna(cell):
        return ""
    if isinstance(cell, bytes):
        return f"0x{cell.hex()}"
    if isinstance(cell, datetime.timedelta):
        count = int(pd.Timedelta(cell).as_unit("ns").asm8.astype(int))
        return f"{'-' * (count < 0)}0:0:{Decimal(abs(count)).scaleb(-9):f}"
    if isinstance(cell, pd.Timestamp):
        return str(cell.asm8).replace("T", " ")
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


@pytest.mark.parametrize("form", EVERY)
@settings(max_examples=5, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(data=st.data())
def test_every_kind_of_column_goes_through_every_format(tmp_path_factory, form, data):
    kinds = {name: kind for name, kind in KINDS.items() if form in kind.inputs}
    shuffler, values = data.draw(st.randoms(use_true_random=True)), {}
    for name, kind in kinds.items():
        few = data.draw(st.lists(kind.values, min_size=4, max_size=4)) + [None] * (form != "npy")
        values[name] = shuffler.choices(few, k=ROWS)
    if form == "csv":
        # Without one such cell, a text file's column of -5 and 1.1 is one of numbers.
        values["like_numbers"][0] = "007"
    arrays = {name: pa.array(values[name], kind.type) for name, kind in kinds.items()}
    folder, content = tmp_path_factory.mktemp("cells"), file_of(arrays, form)
    (folder / "in").write_bytes(content)
    reading = {"header_row": 1} if form in ("csv", "xlsx") else {}

    table = read_table(content, ReadOptions(**reading))
    frame = firviz.flag(folder / "in", all_rows=True, columns=["a", "b"], methods="fir", **reading)
    csv, xlsx, parquet = (
        exported(content, folder / f"out.{suffix}", **reading)
        for suffix in ("csv", "xlsx", "parquet")
    )
    for name, kind in kinds.items():
        outputs = {
            "page": cell_texts(table.column(name), np.arange(ROWS)),
            "csv": csv[name],
            "xlsx": [cell.value for cell in xlsx[name]],
            "frame": list(frame[name].array),
        }
        if form == "parquet":
            stored = pq.read_table(io.BytesIO(content))[name]
            assert parquet[name].cast(stored.type).equals(stored), name
            assert parquet[name].type in (stored.type, pa.string()), name
        else:
            outputs["parquet"] = parquet[name].to_pylist()
        for output, cells in outputs.items():
            back = [kind.parse(text) if (text := spelled(cell)) else None for cell in cells]
            assert back == values[name], (name, output, cells)


def test_cells_are_spelled_as_people_write_them(tmp_path):
    cells = {
        "3.96": pa.scalar(3.96, pa.float32()),
        "0:01:31": pa.scalar(91_000_000, pa.duration("us")),
        "-0:01:31": pa.scalar(-91, pa.duration("s")),
        "1851-05-01": pa.scalar(datetime.date(1851, 5, 1)),
        "12921-08-18": pa.scalar(4_000_000, pa.date32()),
        "1970-01-01 01:00:00+01:00": pa.scalar(0, pa.timestamp("ms", "Europe/Berlin")),
        "12345678901": pa.scalar(12345678901.0),
        "Zoé": pa.scalar("Zoé".encode()),
    }
    columns = {f"c{j}": pa.repeat(cell, ROWS) for j, cell in enumerate(cells.values())}
    content = file_of(columns, "parquet")
    csv, xlsx = (exported(content, tmp_path / name) for name in ("out.csv", "out.xlsx"))
    assert [csv[name][0] for name in columns] == list(cells)
    assert [xlsx[name][0].value for name in columns] == [
        *(3.96, datetime.timedelta(seconds=91), *list(cells)[2:6], 12345678901, "Zoé")
    ]


def test_a_workbook_s_mixed_column_keeps_each_cell_s_type(tmp_path):
    mixed = [84.25, "84,5", "1.10", 7, True, datetime.datetime(2024, 2, 29), "2E2", None]
    mixed += [datetime.datetime(2024, 2, 29, 6, 30), datetime.time(6, 30)]
    mixed += [datetime.timedelta(seconds=91), datetime.timedelta(hours=26)]
    columns = {"mixed": mixed, "clock": [mixed[9]] * ROWS, "span": [mixed[11]] * ROWS}
    written = exported(file_of(columns, "xlsx"), tmp_path / "out.xlsx", header_row=1)
    assert {name: [cell.value for cell in written[name]] for name in columns} == columns


def test_a_text_file_s_measurements_are_numbers_and_its_codes_stay_text(tmp_path):
    columns = {
        "weight": [f"{1.1 + i / 100:.2f}" for i in range(ROWS)],
        "price": [f"{7.5 + i * i / 4:.2f}" for i in range(ROWS)],
        "version": [f"1.{i}" for i in range(1, ROWS + 1)],
        "phone": [f"+4930123456{i * i}" for i in range(ROWS)],
        "well": [f"{1 + i % 3}E{1 + i % 4}" for i in range(ROWS)],
    }
    content, fitted = file_of(columns, "csv"), ("a", "b", "weight", "well")
    xlsx, parquet = (exported(content, tmp_path / n, fitted) for n in ("o.xlsx", "o.parquet"))
    for name, texts in columns.items():
        expected = list(map(float, texts)) if name in ("weight", "price") else texts
        assert [cell.value for cell in xlsx[name]] == parquet[name].to_pylist() == expected
    assert xlsx["weight"][0].number_format == "0.00"


def test_only_what_a_spreadsheet_could_run_gains_an_apostrophe(tmp_path):
    safe = ["-0,58 mm", "-5°C", "+3 m/s²", "-1.5e-3 mg/L", "-12 %", "+49 30 123", "--", "-$4.20"]
    live = ["-2+3", "-1/A1", "-A1", "-$A$1", "-5%/A1", "-1e5/A1", "-1,A1", "+1 SUM(A1)", "=1"]
    live += ["-1 cmd|' /C calc'!A0", "-1 m\n=1", "@A1", "--A1", "-1 m+A1", "-1 m&A1", "\r=1"]
    for texts, mark in ((safe, ""), (live[:ROWS], "'"), (live[-ROWS:], "'")):
        texts = (texts * 2)[:ROWS]
        columns = {"text": texts, "bytes": [text.encode() for text in texts]}
        columns["category"] = pa.array(texts).dictionary_encode()
        written = exported(file_of(columns, "parquet"), tmp_path / "out.csv")
        assert [written[name] for name in columns] == [[mark + text for text in texts]] * 3


def test_flag_rounds_no_integer_whether_or_not_it_is_fitted(tmp_path):
    serials = [None, *(2**60 + 1 + 10**15 * i * i for i in range(1, ROWS))]
    (tmp_path / "in").write_bytes(file_of({"serial": serials}, "parquet"))
    for columns in (["a", "b"], ["a", "b", "serial"]):
        frame = firviz.flag(tmp_path / "in", all_rows=True, columns=columns)
        assert frame["serial"].tolist() == [pd.NA, *serials[1:]]


def test_the_summary_the_report_and_the_key_spell_cells_as_the_exports_do(tmp_path):
    sizes = pa.array([3.96, 3.91, 4.02, 3.96, 99.9, 3.96] * 2, pa.float32())
    days = pa.array(np.arange(ROWS, dtype=np.int32) + 4_000_000, pa.date32())
    spans = pa.array([91, 7] * 6, pa.duration("s"))
    (tmp_path / "in").write_bytes(file_of({"size": sizes, "day": days, "span": spans}, "parquet"))
    for name in ("out.json", "out.html"):
        options = ["--columns", "a,b,size", "--label", "day", "-o", str(tmp_path / name)]
        assert main(["flag", str(tmp_path / "in"), *options]) == 0
    assert json.loads((tmp_path / "out.json").read_text())["columns"][2]["median"] == 3.96
    report = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "<td>12921-08-22</td>" in report
    assert "size is 99.9 " in report
    table = read_table(tmp_path / "in")
    assert levels_of(table.column("size")).names == ["3.91", "3.96", "4.02", "99.9"]
    assert levels_of(table.column("span")).names == ["0:00:07", "0:01:31"]


@pytest.mark.parametrize("others", [[84.25, 85.5, 83.75], [84, 85, 83]])
def test_one_decimal_comma_in_a_workbook_leaves_the_csv_with_commas(others):
    table = read_table(file_of({"weight": ["84,5", *(others * 4)[1:]]}, "xlsx"))
    assert CsvStyle.like(table.dialect) == CsvStyle()


def test_a_workbook_of_decimal_commas_goes_out_with_no_point_among_them(tmp_path):
    typed = {name: [str(x).replace(".", ",") + "1" for x in FITTED[name]] for name in FITTED}
    content = file_of(typed | {"a": [50.25, *typed["a"][1:]]}, "xlsx")
    style = CsvStyle.like(read_table(content).dialect)
    written = exported(content, tmp_path / "out.csv", style=style)
    assert (style, written["a"]) == (CsvStyle(";", ","), ["50,25", *typed["a"][1:]])


def test_xlsx_keeps_text_that_looks_like_its_own_markup(tmp_path):
    texts = ["<r>x</r>", "<r><t>x</t></r>", "<r>a & b</r>"] * 4
    written = exported(file_of({"<r>h</r>": texts}, "csv"), tmp_path / "out.xlsx")
    assert [cell.value for cell in written["<r>h</r>"]] == texts


def test_xlsx_gives_back_control_characters_and_makes_no_formula_or_link(tmp_path):
    texts = ["a\x01b", "a\x1fb", "a\rb", "a\tb", "_x0041_", " a ", "=1+1", "{=1+1}"]
    texts += ["https://example.org", "mailto:a@example.org", "internal:Rows!A1", "a&amp;b"]
    written = exported(file_of({"text": texts}, "parquet"), path := tmp_path / "out.xlsx")
    assert not any(cell.hyperlink for cell in written["text"])
    # openpyxl leaves Excel's escapes as they are.
    assert [line[3] for line in load_workbook(path).get_sheet_by_index(0).to_python()[1:]] == texts


def test_xlsx_keeps_every_digit_of_a_float(tmp_path):
    numbers = [0.1 + 0.2, sys.float_info.max, 5e-324, -1234567.8901234567] * 3
    written = exported(file_of({"x": numbers}, "parquet"), tmp_path / "out.xlsx")
    assert [cell.value for cell in written["x"]] == numbers


@pytest.mark.parametrize("longest", ["x" * 32_767, "😀" * 16_383 + "x"], ids=["letters", "emoji"])
def test_xlsx_refuses_a_text_that_it_would_cut_short(tmp_path, longest):
    texts = ["short"] * (ROWS - 1)
    written = exported(file_of({"text": [*texts, longest]}, "parquet"), tmp_path / "out.xlsx")
    assert written["text"][-1].value == longest
    with pytest.raises(UserError, match=f"row {ROWS} has a text longer"):
        exported(file_of({"text": [*texts, longest + "x"]}, "parquet"), tmp_path / "out.xlsx")


def test_pasted_cells_go_out_as_csv_with_one_decimal_mark():
    english = as_csv(["a", "b"], zip(*FITTED.values(), strict=True), delimiter="\t")
    stray, german = english + b"84,5\t50.1\n", english.replace(b".", b",")
    styles = [CsvStyle.like(read_table(c).dialect, pasted=True) for c in (english, stray, german)]
    assert styles == [CsvStyle(), CsvStyle(), CsvStyle(";", ",")]
    assert CsvStyle.like(read_table(english).dialect) == CsvStyle("\t")
