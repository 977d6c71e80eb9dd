"""The corrected file is the user's own, and differs from it in just the logged cells."""

import zlib

import numpy as np
import pytest

from fir_core.progress import silent
from tests.export.own_files import FORMATS, NAMES, own_file, random_cell, random_rows

_SLOW = ("sav", "dta", "xpt", "xls", "ods")  # their readers start a process


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * n.startswith(_SLOW)) for n in FORMATS]
)
def test_any_edits_give_the_file_that_its_maker_would_have_written(name):
    form, rng = FORMATS[name], np.random.default_rng(zlib.crc32(name.encode()))
    for turn in range(1 if name.startswith(_SLOW) else 5):
        rows = random_rows(rng)
        content = form.make(rows)
        if not turn:
            assert own_file(form.file_name, content, **form.options).content(silent) == content

        cells = {(int(rng.integers(len(rows))), each): None for each in NAMES * 2}
        cells = {(row, each): random_cell(rng, each) for row, each in cells}
        cells |= {(7, "share"): 50.0, (int(rng.integers(len(rows))), "mass"): None}
        dropped = {int(rng.integers(len(rows))), [len(rows) - 1, 0][turn % 2]}
        for (row, each), value in cells.items():
            rows[row][each] = value
        named = {(row, form.names.get(each, each)): value for (row, each), value in cells.items()}
        own = own_file(form.file_name, content, named, dropped, **form.options)

        wanted = form.make([row for at, row in enumerate(rows) if at not in dropped])
        assert form.seen(own.content(silent)) == form.seen(wanted)
        assert form.file_name.endswith(own.suffixes[0])
