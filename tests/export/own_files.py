"""Files of every format, made from the same rows, for the tests of the user's own file.

A format's `make` writes the rows as some program would. Given the edited rows, it therefore also
makes the file that an edit should give.
"""

import bz2
import gzip
import io
import json
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import xlsxwriter
from pyarrow import parquet
from python_calamine import CalamineWorkbook

from fir_core.progress import silent
from firviz.export.own_file.file import OwnFile
from firviz.result.changes import changes_between
from firviz.review import Review
from firviz.settings import ReadOptions
from firviz.storage.sources import File
from firviz.tables import read_table
from firviz.tables.notes import column_letters
from tests.tables.files import ods

NAMES = ["id", "site", "mass", "share", "count"]
SITES = ["Ås", "North end", "Mill", "Oak, old"]


def random_cell(rng, name):
    return {
        "id": f"s{rng.integers(10**5, 10**6)}",
        "site": SITES[rng.integers(len(SITES))],
        "mass": round(float(rng.uniform(-400, 4000)), 2),
        "share": round(float(rng.uniform(5, 95)), 1),
        "count": float(rng.integers(20, 60)),
    }[name]


def random_rows(rng, count=24):
    rows = [{name: random_cell(rng, name) for name in NAMES} for _ in range(count)]
    rows[2]["mass"], rows[5]["mass"], rows[7]["share"], rows[9]["mass"] = -12.5, 1234.5, None, None
    return rows


@dataclass(frozen=True)
class Format:
    file_name: str
    make: Callable[[list[dict]], bytes]
    seen: Callable[[bytes], object] = bytes  # all of a file that an edit must not disturb
    options: dict = field(default_factory=dict)
    names: dict = field(default_factory=dict)  # of the columns that are read under another


def own_file(file_name, content, cells=(), dropped=(), **options):
    """Plan a file with new `cells`, by row from 0 and column, and without some rows."""
    table = read_table(content, ReadOptions(**options))
    review = Review(left_out=tuple(row + 1 for row in dropped))
    for (row, name), value in dict(cells).items():
        review = review.correct(row + 1, {**review.corrections.get(row + 1, {}), name: value})
    changes = changes_between(table, review.applied_to(table), review)
    return OwnFile.of(File(file_name, content), table, changes)


def edited(content, cells=(), dropped=(), **options):
    if isinstance(content, str):
        return edited(content.encode(), cells, dropped, **options).decode()
    return own_file("table", content, cells, dropped, **options).content(silent)


def _cells(row, gap="", quote='"', always=False, specs=(".2f", ".1f", ".0f")):
    def text(cell):
        return (
            quote + cell + quote
            if always or "," in cell or (quote == "'" and " " in cell)
            else cell
        )

    numbers = zip((row[name] for name in NAMES[2:]), specs, strict=True)
    return [text(row["id"]), text(row["site"])] + [
        gap if value is None else format(value, spec) for value, spec in numbers
    ]


def _csv(rows):
    return "".join(",".join(cells) + "\n" for cells in [NAMES, *map(_cells, rows)]).encode()


def _report(rows):
    """With a title, units, a remark of two lines, mixed line ends and none at the end."""

    def line(row):
        mass, share = row["mass"], row["share"]
        money = "n/a" if mass is None else f"({-mass:,.2f} €)" if mass < 0 else f"{mass:,.2f} €"
        numbers = [money, "n/a" if share is None else f"{share:.1f}%", _cells(row, "n/a")[-1]]
        german = [each.translate(str.maketrans(",.", ".,")) for each in numbers]
        return ";".join([row["id"], row["site"], *german, '"- wet;\r\n""very"" wet"'])

    lines = ["Harvest;;;;;\r\n\r\n", ";".join([*NAMES, "remark"]) + "\n", ";;€;%;;\r\n"]
    lines += [line(row) + "\r\n" for row in rows]
    return "".join([*lines, "\nSource: our own scales"]).encode("windows-1252")


def _from_r(rows):
    lines = [" ".join(f'"{name}"' for name in NAMES[1:])]
    lines += [" ".join(_cells(row, "NA", always=True)) for row in rows]
    return "\n".join(lines).encode()


def _aligned(rows, mark="  "):
    def line(cells):
        return mark.join([f"{cells[0]:<9}", f"{cells[1]:<12}", *(f"{c:>9}" for c in cells[2:])])

    lines = [NAMES, *(_cells(row, "NA", quote="") for row in rows)]
    return "".join(line(cells) + "\n" for cells in lines).encode()


def _tabbed(rows, encoding):
    lines = [NAMES, *(_cells(row, quote="") for row in rows)]
    return ("\ufeff" + "".join("\t".join(cells) + "\r\n" for cells in lines)).encode(encoding)


def _turned(rows):
    lines = zip(NAMES, *map(_cells, rows), strict=True)
    return "".join(["# weighed\n", *(",".join(cells) + "\n" for cells in lines)]).encode()


def _long(rows):
    lines = ["id,site,variable,value"]
    for at, name in enumerate(NAMES[2:], 2):
        lines += [",".join([*(c := _cells(row))[:2], name, c[at]]) for row in rows]
    return "".join(line + "\n" for line in lines).encode()


def _in_one_column(rows):
    lines = [NAMES, *(_cells(row, quote="") for row in rows)]
    return "".join('"' + ";".join(cells) + '"\n' for cells in lines).encode()


def _arff(rows):
    sites = ",".join(f"'{site}'" for site in SITES)
    lines = ["% weighed", "@relation plots", "@attribute id string", f"@attribute site {{{sites}}}"]
    lines += [*(f"@attribute {name} numeric" for name in NAMES[2:]), "@data"]
    lines += [", ".join(_cells(row, "?", "'", always=True)) for row in rows]
    return "".join(line + "\n" for line in lines).encode()


def _records(rows):
    return [{**row, "count": row["count"] and int(row["count"])} for row in rows]


def _nested(rows):
    rest = [{"id": row.pop("id"), "site": row.pop("site"), "at": row} for row in _records(rows)]
    return json.dumps({"made": "today", "result": {"rows": rest}}, indent=2).encode()


def _json_lines(rows):
    return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in _records(rows)).encode()


def _json(shape):
    return lambda rows: json.dumps(shape(_records(rows)), separators=(",", ":")).encode()


def _zipped(rows):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("May/plots.csv", _csv(rows))
        archive.writestr("__MACOSX/._plots.csv", b"kept")
    return file.getvalue()


def _members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return [(m.filename, m.compress_type, archive.read(m)) for m in archive.infolist()]


def _parquet(rows):
    kinds = [pa.large_string(), pa.dictionary(pa.int8(), pa.string()), pa.decimal128(9, 2)]
    schema = pa.schema(zip(NAMES, [*kinds, pa.float32(), pa.int16()], strict=True), {"by": "us"})
    columns = [pa.array([row[name] for row in rows]) for name in NAMES]
    parquet.write_table(
        pa.table(columns, NAMES).cast(schema), file := io.BytesIO(), compression="zstd"
    )
    return file.getvalue()


def _in_parquet(content):
    file = parquet.ParquetFile(io.BytesIO(content))
    codec, schema = file.metadata.row_group(0).column(0).compression, file.schema_arrow
    return file.read().to_pylist(), schema.types, schema.metadata, codec


def _npy(rows):
    kinds = list(zip(NAMES, ["U7", "U9", ">f8", "f4", "f8"], strict=True))
    np.save(file := io.BytesIO(), np.array([tuple(row.values()) for row in rows], kinds))
    return file.getvalue()


def written(write, frame, **options):
    with tempfile.TemporaryDirectory() as folder:
        write(frame, path := Path(folder, "table"), **options)
        return path.read_bytes()


def _sav(rows):
    frame = pd.DataFrame(rows).assign(site=[SITES.index(row["site"]) + 1 for row in rows])
    return written(
        pyreadstat.write_sav,
        frame.assign(id=frame["id"].str.ljust(12), why=-8.0),
        file_label="Plots",
        column_labels={"mass": "Mass in grams"},
        variable_value_labels={"site": dict(enumerate(SITES, 1)), "why": {-8: "Refused"}},
        missing_ranges={"why": [-8, -9], "mass": [{"lo": 9000, "hi": 9999}]},
        variable_measure={"site": "nominal"},
        variable_format={"count": "F3.0"},
        row_compress=True,
    )


def _dta(rows, version):
    frame = pd.DataFrame(rows).assign(site=[SITES.index(row["site"]) for row in rows])
    frame = frame.astype({"site": "int8", "share": "float32", "count": "Int16"})
    labels = {"site": dict(enumerate(SITES))}
    stamp = pd.Timestamp("2024-05-01").to_pydatetime()
    options = {"write_index": False, "time_stamp": stamp, "value_labels": labels}
    frame.to_stata(file := io.BytesIO(), version=version, **options)
    return file.getvalue()


def _xpt(rows):
    frame = pd.DataFrame(rows).assign(site=[row["site"].ljust(10) for row in rows])
    return written(pyreadstat.write_xport, frame, column_labels={"mass": "Mass"}, table_name="P")


def _sheet_rows(rows):
    return [["Harvest"], [], NAMES, *([*row.values()] for row in rows)]


def _xlsx(rows, turned=False):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet("About").write("B2", "Our own scales")
        sheet = book.add_worksheet("Plots")
        for at, cells in enumerate(_sheet_rows(rows)[2 * turned :]):
            if turned:
                sheet.write_column(1, at, cells)
            else:
                sheet.write_row(at, 1, cells)
    return file.getvalue()


def _ods(rows):
    cells = [["" if cell is None else cell for cell in row] for row in _sheet_rows(rows)]
    return ods([row or [""] for row in cells])


def values(content):
    """Read every filled cell of a workbook, by its name."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {
        f"{name}!{column_letters(column)}{line}": value
        for name in book.sheet_names
        for line, row in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1)
        for column, value in enumerate(row, 1)
        if value != ""
    }


def in_statistics(read, **options):
    def seen(content):
        frame, about = read(io.BytesIO(content), **options)
        kept = {key: value for key, value in vars(about).items() if not key.endswith("_time")}
        return frame.round(9).to_csv(), kept

    return seen


FORMATS = {
    "csv": Format("plots.csv", _csv),
    "report": Format("plots.csv", _report, options={"encoding": "windows-1252"}),
    "r": Format("plots.txt", _from_r, names={"id": "column 1"}),
    "aligned": Format("plots.prn", _aligned),
    "padded": Format("plots.txt", lambda rows: _aligned(rows, "|")),
    "utf-8 with a mark": Format("plots.tsv", lambda rows: _tabbed(rows, "utf-8")),
    "utf-16": Format("plots.tsv", lambda rows: _tabbed(rows, "utf-16-be")),
    "transposed": Format("plots.csv", _turned, options={"transpose": True}),
    "pivoted": Format("plots.csv", _long, options={"pivot": True}),
    "one column": Format("plots.csv", _in_one_column),
    "arff": Format("plots.arff", _arff),
    "json lines": Format("plots.jsonl", _json_lines),
    "nested json": Format("plots.json", _nested, names={n: f"at.{n}" for n in NAMES[2:]}),
    "json lists": Format("plots.json", _json(lambda rows: [NAMES, *([*r.values()] for r in rows)])),
    "json columns": Format("p.json", _json(lambda rows: {n: [r[n] for r in rows] for n in NAMES})),
    "split json": Format(
        "plots.json", _json(lambda rows: {"columns": NAMES, "data": [[*r.values()] for r in rows]})
    ),
    "json by column": Format(
        "plots.json",
        _json(lambda rows: {name: {row["id"]: row[name] for row in rows} for name in NAMES[1:]}),
        names={"id": "column 1"},
    ),
    "json by row": Format(
        "plots.json",
        _json(lambda rows: {row.pop("id"): row for row in rows}),
        names={"id": "column 1"},
    ),
    "gzip": Format("plots.csv.gz", lambda rows: gzip.compress(_csv(rows)), gzip.decompress),
    "bzip2": Format("plots.csv.bz2", lambda rows: bz2.compress(_csv(rows))),
    "zip": Format("plots.zip", _zipped, _members),
    "xlsx": Format("plots.xlsx", _xlsx, values),
    "xlsx, transposed": Format("plots.xlsx", lambda x: _xlsx(x, True), values, {"transpose": True}),
    "ods": Format("plots.ods", _ods, values),
    "parquet": Format("plots.parquet", _parquet, _in_parquet),
    "npy": Format("plots.npy", _npy),
    "sav": Format("plots.sav", _sav, in_statistics(pyreadstat.read_sav, user_missing=True)),
    "dta 114": Format("plots.dta", lambda rows: _dta(rows, 114)),
    "dta 118": Format("plots.dta", lambda rows: _dta(rows, 118)),
    "xpt": Format("plots.xpt", _xpt, in_statistics(pyreadstat.read_xport)),
}
