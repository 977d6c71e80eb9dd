"""Small files with known content, for the reader's tests."""

import io
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import xlsxwriter
from pyarrow import parquet

from firviz.settings import ReadOptions
from firviz.tables import choose_columns, read_table

NAMES = ["length", "width", "mass"]
VALUES = np.random.default_rng(0).normal([50, 20, 80], 2, (20, 3)).round(2)
HEADER = ",".join(NAMES)
LINES = [",".join(map(str, row)) for row in VALUES.tolist()]
LABELLED = [f"s{number},{line}" for number, line in enumerate(LINES, 1)]


def text(*parts):
    """Lines, and lists of lines, as one text."""
    lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
    return "\n".join(lines) + "\n"


CLEAN = text(HEADER, LINES)


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, ReadOptions(**options))


def used_values(table):
    return table.matrix(choose_columns(table).used)


def assert_holds(table, names=NAMES, values=VALUES):
    assert list(choose_columns(table).used) == list(names)
    np.testing.assert_array_equal(used_values(table), values)


def has_note(table, *words):
    return any(all(word in str(note) for word in words) for note in table.notes)


def with_column(cells, name="x", **options):
    """The table, and its column of these cells beside one of measurements."""
    lines = [f"{VALUES[row % 20, 0] + row:.2f}\t{cell}" for row, cell in enumerate(cells)]
    table = read(text(f"first\t{name}", lines), **options)
    return table, table.columns[1]


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


def as_parquet(columns, **options):
    content = io.BytesIO()
    parquet.write_table(pa.table(columns), content, **options)
    return content.getvalue()


def xlsx(sheets, hidden=(), corner=(0, 0)):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for at, row in enumerate(rows):
                sheet.write_row(corner[0] + at, corner[1], row)
    return content.getvalue()


def ods(rows, repeat=1):
    def cell(value):
        kind = f'float" office:value="{value}' if isinstance(value, float) else "string"
        inner = f"<text:p>{escape(str(value))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{inner}</table:table-cell>'

    start = f'<table:table-row table:number-rows-repeated="{repeat}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
