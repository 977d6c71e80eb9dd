import gzip
import json
import subprocess

import numpy as np
import pytest

from firviz.errors import UserError
from firviz.tables import read_table
from tests.tables.files import NAMES, as_parquet, npy, text, xlsx

VALUES = np.random.default_rng(0).normal(size=(40_000, 3))
CSV = text([",".join(map(str, row)) for row in [NAMES, *VALUES.tolist()]]).encode()
FILES = {
    "csv": CSV,
    "gzip": gzip.compress(CSV, 1),
    "json": json.dumps(VALUES[:10_000].tolist()).encode(),
    "parquet": as_parquet(dict(zip(NAMES, VALUES.T, strict=True))),
    "npy": npy(VALUES),
    "xlsx": xlsx({"Data": [NAMES, *VALUES[:7000].tolist()]}),
}


def stopping(error, at):
    def progress(share):
        progress.shares.append(share)
        if share >= at:
            raise error

    progress.shares = []
    return progress


@pytest.mark.parametrize("kind", FILES)
def test_progress_rises_in_steps_to_one(kind):
    shares = []
    read_table(FILES[kind], progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] >= 0
    assert shares[-1] == 1
    assert np.diff([0, *shares]).max() < 0.5


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("error", [ValueError(), OSError(), MemoryError(), UserError()], ids=repr)
@pytest.mark.slow
def test_what_progress_raises_stops_the_reading_unchanged(kind, error):
    progress = stopping(error, at=0.1)
    with pytest.raises(type(error)) as caught:
        read_table(FILES[kind], progress=progress)
    assert caught.value is error
    assert max(progress.shares[:-1], default=0) < 0.1 <= progress.shares[-1] < 0.7


def test_progress_may_be_none():
    assert read_table(FILES["npy"], progress=None).n_rows == len(VALUES)


def test_stopping_ends_a_parser_that_has_not_answered(monkeypatch):
    children, start = [], subprocess.Popen

    def start_idle(command, **options):
        children.append(start([command[0], "-c", "import time; time.sleep(600)"], **options))
        return children[-1]

    def progress(share):
        if children:
            raise TimeoutError

    monkeypatch.setattr(subprocess, "Popen", start_idle)
    with pytest.raises(TimeoutError):
        read_table(FILES["xlsx"], progress=progress)
    assert children[0].returncode is not None
