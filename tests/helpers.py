"""Tables and analyses for tests."""

import csv
import io
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from fir_core.methods.table import METHODS
from firviz.result import Answer
from firviz.result.pipeline import Pipeline
from firviz.review import Review
from firviz.samples import SAMPLES
from firviz.settings import Settings
from firviz.tables import read_table, table_from_array

CASES = Path(__file__).parent / "data" / "cases"
MARKUP = [
    "<b>bold</b>",
    "<script>alert(1)</script>",
    "%{x}",
    "$x$",
    "a.b",
    'say "hi", it\'s',
    "=1+1",
]


def philips_file():
    """The Philips data may not be redistributed, so their tests run only where a copy is."""
    beside_the_checkout = Path(__file__).parents[2] / "shared" / "data" / "philips.csv"
    path = Path(os.environ.get("FIRVIZ_PHILIPS", beside_the_checkout))
    if not path.exists():
        pytest.skip("the Philips data are not bundled; name a copy in FIRVIZ_PHILIPS")
    return path


def shared_file(name):
    """Real tables that may not be redistributed are read from a folder beside the checkout."""
    if not (path := Path(__file__).parents[2] / "shared" / name).exists():
        pytest.skip(f"{name} is not bundled, and there is no copy in ../shared")
    return path


def correlated(n, p, seed=0, correlation=0.7):
    """Normal rows about 50, each column with a standard deviation of 1."""
    rng = np.random.default_rng(seed)
    common, own = rng.normal(size=(n, 1)), rng.normal(size=(n, p))
    return 50 + np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own


def table_of(values):
    return table_from_array(values, [f"c{j}" for j in range(values.shape[1])])


@dataclass(frozen=True)
class _Ready:
    """A source whose table is read already."""

    table: object
    file_name: str = "table.csv"
    id: str = "ready"

    def read(self, reading, progress):
        return self.table


def answer_of(table, settings=None, methods=METHODS, reference=None, review=None, name="table.csv"):
    source, review = _Ready(table, name), review or Review()
    pipeline = Pipeline(_Ready(reference), new_rows=source) if reference else Pipeline(source)
    analysis = pipeline.analyse(pipeline.read(), settings or Settings(), methods)
    return Answer(pipeline, analysis, review, review)


def analyse(*arguments, **keywords):
    return answer_of(*arguments, **keywords).analysis


def answer_from(analysis, review=None):
    review = review or Review()
    return Answer(Pipeline(_Ready(analysis.table)), analysis, review, review)


def analysis_of(values, methods=("fir",), **settings):
    return analyse(table_of(values), Settings(**settings), methods)


@cache
def sample_analysis(name):
    sample = SAMPLES[name]
    return analyse(read_table(sample.path, sample.reading), sample.settings, METHODS)


def as_csv(header, rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([header, *rows])
    return text.getvalue().encode()


def numbers_csv(values):
    return as_csv([f"c{j}" for j in range(values.shape[1])], values.round(4).tolist())


def markup_csv():
    """Headers and labels are `MARKUP`; row j + 1 bears label j and has a wrong cell in column j."""
    values = correlated(80, len(MARKUP)).round(3)
    for j in range(len(MARKUP)):
        values[j, j] += 30 - 3 * j
    labels = [*MARKUP, *(f"item {i}" for i in range(len(MARKUP), len(values)))]
    return as_csv(
        ["name", *MARKUP], [[a, *b] for a, b in zip(labels, values.tolist(), strict=True)]
    )


def parse_csv(content, **dialect):
    text = content.decode("utf-8-sig") if isinstance(content, bytes) else content
    return list(csv.DictReader(io.StringIO(text, newline=""), **dialect))


def row_numbers(mask):
    return (np.flatnonzero(mask) + 1).tolist()
