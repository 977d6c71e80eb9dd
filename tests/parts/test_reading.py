"""A part reads as it would alone, or the run stops and names it."""

import datetime
import json
from contextlib import nullcontext
from types import SimpleNamespace

import dask
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from firviz.cli import check_parts, main
from firviz.parts import learning
from firviz.parts.reading import file_piece

ROWS = 200
COMMAS = {"sep": ";", "decimal": ","}


@pytest.fixture(params=["all rows in the sample", "a sample"])
def read(request, tmp_path, monkeypatch, capsys):
    """Runs the command in this process. Gives every row and the summary, or else the refusal."""
    client = SimpleNamespace(nthreads=lambda: 1)
    monkeypatch.setattr(check_parts, "connected", lambda *_: nullcontext(client))
    if request.param == "a sample":
        monkeypatch.setattr(learning, "SAMPLE_ROWS", 300)

    def run(*more):
        words = [tmp_path / "parts", "-o", tmp_path / "out", "--all", "--json", *more]
        with dask.config.set(scheduler="synchronous"):
            status = main(["check", *map(str, words)])
        printed, said = capsys.readouterr()
        return said if status else (pq.read_table(tmp_path / "out"), json.loads(printed))

    return run


@pytest.fixture
def parts(tmp_path):
    (folder := tmp_path / "parts").mkdir()
    return folder


@pytest.fixture(params=["whole", "in blocks"])
def either_size(request, monkeypatch):
    if request.param == "in blocks":
        for name, size in (
            ("WHOLE_BYTES", 2000),
            ("_HEAD_BYTES", 1000),
            ("_CSV_BLOCK_BYTES", 3000),
        ):
            monkeypatch.setattr(file_piece, name, size)


def frames(count):
    values = np.random.default_rng(0).uniform([4, 15, 250], [6, 25, 350], (count, ROWS, 3))
    return [pd.DataFrame(own.round(3), columns=list("abc")) for own in values]


def assert_holds(rows, summary, tables):
    whole = pd.concat(tables)
    assert summary["columns"] == list("abc")
    for name in "abc":
        assert np.array_equal(rows[name].to_numpy(), whole[name], equal_nan=True)
    assert summary["findings"]["suspect"] == summary["findings"]["group"] == 0


@pytest.mark.slow
def test_every_format_that_is_read_alone_is_a_part(read, parts):
    tables = frames(8)
    tables[0].to_csv(parts / "0.csv.xz", index=False)
    tables[1].to_excel(parts / "1.xlsx", index=False)
    tables[2].to_parquet(parts / "2")
    tables[3].to_csv(parts / "3.csv", index=False, lineterminator="\r")
    tables[4].to_csv(parts / "4_0", index=False, sep="\t", encoding="utf-16")
    tables[5].to_json(parts / "5.json", orient="records")
    tables[6].to_csv(parts / "6.zip", index=False)
    with pa.output_stream(parts / "7.csv.zst") as stream:
        stream.write(tables[7].to_csv(index=False).encode())
    (parts / "8.csv").write_text("a,b,c\n")
    (parts / "README.md").write_text("# Readings\n\nOne file a day, from the plant.\n")
    (parts / "plot.png").write_bytes(b"\x89PNG" + bytes(20))
    rows, summary = read()
    assert_holds(rows, summary, tables)
    assert [part["rows"] for part in summary["parts"]] == [ROWS] * 8 + [0]
    assert summary["notes"][0].startswith("Passed over “README.md” and “plot.png”")
    assert "In “8.csv”: Found no rows." in summary["notes"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("1.orc", b"ORC" + bytes(range(256)) * 4),
        ("1.csv.xz", b"\xfd7zXZ\0\0"),
        ("1.csv", b"5.1,20.2,300.3\n"),
    ],
)
def test_a_part_that_cannot_join_the_others_is_named(read, parts, name, content):
    frames(1)[0].to_csv(parts / "0.csv", index=False)
    (parts / name).write_bytes(content)
    assert f"The part “{name}”" in read()


@pytest.mark.slow
@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize("end", ["\n", "\r"])
def test_titles_units_and_totals_are_no_rows(read, parts, end):
    tables = frames(3)
    for number, table in enumerate(tables):
        named = table.set_axis([f"S{number}-{i}" for i in range(ROWS)])
        named.loc["Total"] = table.sum().round(3)
        lines = named.to_csv(header=False).splitlines()
        top = ["Plant 4", "", "sample,a,b,c", ",kg,mm,°C"]
        lines = [*top, *lines[:150], top[2], *lines[150:], ""]
        (parts / f"{number}.csv").write_bytes(end.join(lines).encode())
    rows, summary = read()
    assert_holds(rows, summary, tables)
    assert "In “0.csv”, “1.csv” and “2.csv”: Skipped line 4" in " ".join(summary["notes"])


def test_a_total_in_parquet_is_no_row(read, parts):
    tables = frames(2)
    for number, table in enumerate(tables):
        named = table.set_axis([f"S{i}" for i in range(ROWS)])
        named.loc["Total"] = table.sum()
        named.reset_index(names="sample").to_parquet(parts / f"{number}.parquet")
    assert_holds(*read(), tables)


def test_a_ragged_line_in_a_long_text_is_named(read, parts, either_size):
    (parts / "0.csv").write_text(frames(1)[0].to_csv(index=False) + "1.5,2\n")
    assert "The part “0.csv” cannot be read" in read()


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [
        lambda table, path: table.to_csv(f"{path}.csv"),
        lambda table, path: table.set_axis(np.cumsum(1 + table.index % 3)).to_csv(f"{path}.csv"),
        lambda table, path: table.reset_index(names="n").to_parquet(path),
        lambda table, path: table.set_axis(table.c.rename("depth") * 1.5).to_parquet(path),
        lambda table, path: table.rename_axis("k").to_parquet(path, index=path.name == "0" or None),
    ],
    ids=["CSV", "CSV, filtered", "reset", "named", "a range, stored or not"],
)
def test_an_index_is_no_measurement(read, parts, write):
    tables = frames(3)
    for number, table in enumerate(tables):
        write(table, parts / str(number))
    assert_holds(*read(), tables)


def test_the_values_in_folder_names_are_columns(read, parts):
    tables, sites = frames(6), ["north", "a/b c", None]
    for number, table in enumerate(tables):
        whole = table.assign(plant="P", run=7 * number**2, site=sites[number % 3])
        whole = pa.Table.from_pandas(whole.astype({"site": "string"}), preserve_index=False)
        pq.write_to_dataset(whole, parts, partition_cols=["plant", "run", "site"])
    rows, summary = read()
    assert_holds(rows, summary, tables)
    assert rows["site"].to_pylist()[::ROWS] == 2 * sites
    assert rows["run"].to_pylist()[::ROWS] == ["0", "7", "28", "63", "112", "175"]
    assert set(rows["plant"].to_pylist()) == {"P"}


@pytest.mark.slow
@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize("odd", [{0}, {1}, {0, 2}])
def test_each_part_has_its_own_decimal_mark(read, parts, odd):
    tables = frames(3)
    for number, table in enumerate(tables):
        options = COMMAS if number in odd else {}
        table.to_csv(parts / f"{number}.csv", index=False, float_format="%.3f", **options)
    assert_holds(*read(), tables)


def test_the_references_decimal_mark_is_not_the_parts(read, parts, tmp_path):
    reference, *tables = frames(3)
    reference.to_csv(tmp_path / "usual.csv", index=False, **COMMAS)
    for number, table in enumerate(tables):
        table.to_csv(parts / f"{number}.csv", index=False, float_format="%.3f")
    assert_holds(*read("--against", tmp_path / "usual.csv"), tables)


@pytest.mark.slow
def test_a_column_of_mostly_words_in_one_part_keeps_its_numbers(read, parts):
    tables = frames(4)
    for number, table in enumerate(tables):
        table.loc[: 150 * (number == 3) - 1, "a"] = np.nan
        table.to_csv(
            parts / f"{number}.csv", index=False, float_format="%.3f", na_rep="Bad", **COMMAS
        )
    assert np.array_equal(read()[0]["a"].to_numpy(), pd.concat(tables).a, equal_nan=True)


_NEVER, _LONG = datetime.datetime(9999, 12, 31), [2**60 + i for i in range(ROWS)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "texts"),
    [
        (pa.array([_NEVER] * ROWS), pa.array([0] * ROWS, pa.timestamp("ns")), ["9999-12-31"]),
        (pa.array([_NEVER.date()] * ROWS), pa.array([0] * ROWS, pa.timestamp("ns")), ["9999"]),
        (pa.array(_LONG), pa.array([1.0, None] * (ROWS // 2)), list(map(str, _LONG))),
        (pa.array([2**64 - 1] * ROWS, pa.uint64()), pa.array([-1] * ROWS), [str(2**64 - 1)]),
    ],
    ids=["microseconds", "days", "long ids", "unsigned"],
)
def test_mixed_types_change_no_value(read, parts, first, second, texts):
    for number, (table, cells) in enumerate(zip(frames(2), (first, second), strict=True)):
        own = pa.Table.from_pandas(table).append_column("id", cells)
        pq.write_table(own, parts / f"{number}.parquet")
    written = read()[0]["id"].to_pylist()
    assert all(str(cell).startswith(text) for cell, text in zip(written, texts, strict=False))
