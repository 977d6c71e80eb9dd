"""Whatever befalls a file, reading it gives a table or a sentence."""

import gzip
import json
import random
from pathlib import Path

import numpy as np
import pytest

from firviz.errors import UserError
from firviz.tables import choose_columns
from tests.tables.files import (
    CLEAN,
    HEADER,
    LABELLED,
    NAMES,
    VALUES,
    as_parquet,
    npy,
    ods,
    read,
    text,
    xlsx,
)

ROWS = [NAMES, *VALUES.tolist()]
AWKWARD = [
    b'"',
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b" ",
    b"#",
    b"\0",
    b"\xff",
    b"-",
    b"e999",
    b"[",
    b"{",
]
OPTIONS = [
    *[{}] * 6,
    *({"transpose": True}, {"header_row": 0}, {"header_row": 2}, {"separator": "space"}),
    *({"decimal": "comma"}, {"encoding": "utf-16"}),
]


UNTIDY = text("Title", f'"name",{HEADER}', ",mm,mm,g", LABELLED, "Total,1,2,3", "Source: lab")
# Each has the number of tries that its reader's speed allows.
FILES = {
    "csv": (CLEAN.encode(), 150),
    "untidy": (UNTIDY.encode(), 150),
    "decimal comma": (UNTIDY.replace(",", " €;").replace(".", ",").encode("utf-16"), 100),
    "aligned": (UNTIDY.replace(",", "   ").replace('"', "").encode(), 100),
    "json": (json.dumps([dict(zip(NAMES, row, strict=True)) for row in ROWS]).encode(), 100),
    "gzip": (gzip.compress(CLEAN.encode(), mtime=0), 50),
    "parquet": (as_parquet({"name": LABELLED, "x": VALUES[:, 0]}), 150),
    "npy": (npy(VALUES), 150),
    "xlsx": (xlsx({"Data": ROWS}), 15),
    "ods": (ods(ROWS), 15),
    "xls": (Path(__file__).with_name("measurements.xls").read_bytes(), 15),
}


def garbled(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5, 30])):
        at = int(len(content) * chance.random() ** 2)
        match chance.randrange(5):
            case 0:
                del content[at:]
            case 1:
                del content[at : at + chance.randrange(40)]
            case 2:
                content[at : at + 1] = chance.randbytes(1)
            case _:
                content[at : at + chance.randrange(2)] = chance.choice(AWKWARD)
    return bytes(content)


def outcome(content, options):
    try:
        table = read(content, **options)
        values = table.matrix(choose_columns(table).used)
    except UserError as error:
        assert "\n" not in str(error)
        return "refused"
    assert len(values) == table.n_rows
    assert not np.isinf(values).any()
    assert all(len(column.cells) == table.n_rows for column in table.columns)
    return "read"


@pytest.mark.parametrize("kind", FILES)
def test_cut_and_garbled_files(kind):
    content, tries = FILES[kind]
    assert outcome(content, {}) == "read"
    chance = random.Random(0)
    outcomes = [outcome(garbled(content, chance), chance.choice(OPTIONS)) for _ in range(tries)]
    assert "refused" in outcomes
