import numpy as np
import pytest

from firviz.experiments.results import measured
from firviz.experiments.selection import selections
from firviz.experiments.sweep import Sweep
from firviz.experiments.trial import ROBUST, Setup, Trial

SWEEP = Sweep(Setup(100, 3, alpha=0.5), "share", (0.1, 0.4), 6, ("floor", "fdb"))


@pytest.fixture(scope="module")
def results():
    return {trial: trial.run() for trial in SWEEP.trials}


def test_every_value_gets_a_run_before_any_gets_a_second():
    order = [(trial.setup.share, trial.seed) for trial in SWEEP.trials[:4]]
    assert order == [(0.1, 1), (0.4, 1), (0.1, 2), (0.4, 2)]


def test_a_point_is_the_mean_in_a_band_and_names_its_nearest_run(results):
    band, line = SWEEP.figure(results, "location_error", ["floor"])["data"]
    errors = measured(results, SWEEP.points[0.4], "floor", "location_error")
    two_errors = 2 * errors.std(ddof=1) / np.sqrt(6)
    assert line["y"][1] == pytest.approx(errors.mean())
    assert band["y"][1:3] == pytest.approx([errors.mean() + two_errors, errors.mean() - two_errors])
    assert line["customdata"][1] == [0.4, "floor", np.abs(errors - errors.mean()).argmin() + 1]


def test_the_x_axis_holds_still_while_points_come_in(results):
    first = {SWEEP.trials[0]: results[SWEEP.trials[0]]}
    empty, begun, whole = (SWEEP.figure(r, "kl_divergence", ["fdb"]) for r in ({}, first, results))
    assert empty["data"] == []
    assert begun["data"][1]["x"] == [0.1]
    assert empty["layout"]["xaxis"] == begun["layout"]["xaxis"] == whole["layout"]["xaxis"]


def test_the_floor_has_no_run_time(results):
    traces = SWEEP.figure(results, "seconds", SWEEP.methods)["data"]
    assert [trace["name"] for trace in traces if "name" in trace] == ["FDB"]


def test_the_picture_counts_the_outliers_that_the_trial_did():
    setup = Setup(200, 5, share=0.4, distance=2, alpha=0.5)
    outcomes = Trial(setup, 2, ROBUST).run()
    counts = {found.method: found.outliers for found in selections(setup, 2)}
    assert counts == {m: round(103 * outcomes[m].outliers_in_subset) for m in ROBUST}
    assert (counts["fir_paper"], counts["fir_guard"]) == (80, 0)
