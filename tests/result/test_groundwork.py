"""A change of k, the level or the list's length reuses what was learned, to the same findings."""

from unittest.mock import patch

import pytest

from fir_core.checks.cells import CellModel
from fir_core.methods.depth import Depth
from firviz.checks.cells import numbers
from firviz.checks.inputs import PeerRows
from firviz.export.files import Export
from firviz.model.stages import Runner, digest
from firviz.result import Answer
from firviz.result.pipeline import Pipeline
from firviz.samples import SAMPLES
from firviz.settings import Settings
from firviz.storage.sources import File

CARS = SAMPLES["topgear"].path.read_bytes().splitlines(keepends=True)
PLANT = [
    b",".join(line.split(b",")[:9]) + b"\n"
    for line in SAMPLES["process"].path.read_bytes().splitlines()
]
CHANGED = {"list_length": 5, "level": 0.9, "n_components": 1}


class Keeping(Runner):
    """Keeps each stage's result under its key, as the server does."""

    def __init__(self):
        self.done = {}

    def run(self, stage):
        if (key := digest(stage.name, stage.key)) not in self.done:
            self.done[key] = super().run(stage)
        return self.done[key]


def findings(runner, lines, new_lines=None, **settings):
    new_rows = new_lines and File("new.csv", b"".join(new_lines))
    pipeline = Pipeline(File("table.csv", b"".join(lines)), new_rows=new_rows, runner=runner)
    analysis = pipeline.analyse(pipeline.open(), Settings().updated(settings), ["fir"])
    return Export(Answer(pipeline, analysis), "findings").summary_json()


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    [
        {"lines": CARS},
        {"lines": CARS, "by": "Fuel"},
        {"lines": CARS[:200], "new_lines": CARS[:1] + CARS[200:]},
        {"lines": PLANT[:300], "time": "row"},
    ],
    ids=["plain", "by", "new rows", "in time"],
)
def test_findings_do_not_depend_on_the_settings_that_were_tried_before(given):
    findings(runner := Keeping(), **given, **CHANGED)
    findings(runner, **given, list_length=1)
    assert findings(runner, **given) == findings(Runner(), **given)


def test_cells_are_learned_again_only_for_another_fit():
    runner, lines = Keeping(), PLANT[:100]
    with patch.object(CellModel, "learn", wraps=CellModel.learn) as learn:
        for change in ({}, *({name: value} for name, value in CHANGED.items())):
            findings(runner, lines, **change)
        assert learn.call_count == 1
        findings(runner, lines, alpha=0.6)
        assert learn.call_count == 2


def test_a_suspect_is_explained_once_whatever_the_level():
    findings(runner := Keeping(), CARS)
    with patch.object(numbers, "explain", wraps=numbers.explain) as explain:
        assert "is expected" in findings(runner, CARS, level=0.99)
    assert {len(call.args[1]) for call in explain.call_args_list} == {0}


def test_a_check_works_out_nothing_that_only_a_plot_needs():
    with (
        patch.object(Depth, "of") as every_depth,
        patch.object(PeerRows, "likeness") as choice_of_axis,
    ):
        assert "is expected" in findings(Runner(), CARS)
    assert not every_depth.called
    assert not choice_of_axis.called
