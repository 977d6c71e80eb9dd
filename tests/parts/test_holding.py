"""Holding the rows that may stand out saves a read, and changes no finding."""

from collections import Counter

import dask
import numpy as np
import pandas as pd
import pytest

from fir_core.progress import silent
from firviz.model.stages import Runner
from firviz.parts import holding, reweighting
from firviz.parts.learning import learn
from firviz.parts.output import write_output
from firviz.parts.passes import Parts
from firviz.parts.paths import find_parts
from firviz.parts.reading.parquet_piece import ParquetPiece
from firviz.parts.reading.pieces import pieces_of
from firviz.settings import ReadOptions
from tests.parts.tables import write_parts

pytestmark = [pytest.mark.usefixtures("small_sample"), pytest.mark.slow]
ROWS = 24_000


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Give a function that checks some parts, and returns the most reads of one and the output."""
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(ROWS, 2)) @ [[5, 5, 5, 5], [4, 4, -4, -4]]
    values = 100 + factors + rng.normal(size=(ROWS, 4))
    values[::40] += [12, -12, 0, 0]
    values[7::1500, 2] *= 10
    values[9::300, 1] = values[11::5000, :3] = np.nan
    frame = pd.DataFrame(values.round(3), columns=list("abcd"))
    frame["site"], frame["shift"] = "north", rng.choice(["early", "late"], ROWS)
    frame.loc[3::400, "site"], frame.loc[13::4000, "shift"] = "hut", "eraly"
    files = find_parts([str(write_parts(tmp_path / "parts", frame, [0, 1, 9000]))], None).files
    pieces = [piece for file in files for piece in pieces_of(file, ReadOptions(kind="table"))]
    reads, read = Counter(), ParquetPiece.batches

    def counting(piece, *more):
        reads[piece.file.name] += 1
        return read(piece, *more)

    def check(room, **settings):
        reads.clear()
        with dask.config.set(scheduler="sync"):
            learned = learn(Parts.of("parts", pieces, None, silent), None, settings, Runner(), room)
            record = write_output(learned, Runner(), tmp_path / "out", False).record()
        return max(reads.values()), record, pd.read_parquet(tmp_path / "out")

    monkeypatch.setattr(ParquetPiece, "batches", counting)
    monkeypatch.setattr(reweighting, "_MOST_PASSES", 1)  # as a sample of the usual size needs
    return check


@pytest.mark.parametrize("settings", [{}, {"by": "site"}])
def test_two_reads_find_what_three_do(run, settings):
    (few, record, rows), (many, *expected) = run(10**9, **settings), run(1000, **settings)
    assert (few, many) == (2, 3)
    assert record == expected[0]
    pd.testing.assert_frame_equal(rows, expected[1])
    assert set(rows.finding) == {"suspect", "group", "unusual"}
    assert (rows.value == "eraly").sum() == 6
    assert rows.reason.str.len().min() > 10


def test_the_parts_are_read_again_if_the_fit_moves_beyond_the_margin(run, monkeypatch):
    monkeypatch.setattr(holding, "_DRIFT", 0.01)
    reads, record, rows = run(10**9)
    assert reads == 3
    assert rows.fir_flagged.sum() == record["flagged"] > ROWS / 40
