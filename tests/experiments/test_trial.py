import numpy as np
import pytest

from fir_core import fit_detmcd, fit_fdb, fit_fir
from firviz.experiments.paper.setups import SETS, contaminated
from firviz.experiments.results import clean_share, measured, repeated
from firviz.experiments.trial import Setup, Trial, batches, covariance_error, kl_divergence


def run(setup, runs, *methods):
    trials = repeated(setup, runs, methods)
    return {trial: trial.run() for trial in trials}, trials


@pytest.mark.parametrize("name", SETS)
def test_guarded_fir_stays_within_1_3_times_the_floor_at_40_percent_point(name):
    results, trials = run(contaminated(*SETS[name], "point", 0.4), 40, "floor", "fir_guard")
    floor, guarded = (measured(results, trials, m, "location_error") for m in trials[0].methods)
    assert guarded.mean() <= 1.3 * floor.mean()
    assert clean_share(results, trials, "fir_guard") == 1


def test_near_point_outliers_capture_fir_only_without_the_guard():
    setup = Setup(200, 5, share=0.4, distance=2, alpha=0.5)
    results, trials = run(setup, 10, "fir_paper", "fir_guard")
    assert clean_share(results, trials, "fir_paper") == 0
    assert clean_share(results, trials, "fir_guard") == 1


def test_a_trial_measures_what_the_public_functions_estimate():
    setup = Setup(200, 5, share=0.4, distance=3, alpha=0.5, batch_size=25)
    table, outcomes = setup.draw(3), Trial(setup, 3).run()
    estimates = {
        "detmcd": fit_detmcd(table.X, alpha=0.5),
        "fdb": fit_fdb(table.X, alpha=0.5),
        "fir_paper": fit_fir(table.X, alpha=0.5, batch_size=25, guard=False),
        "fir_guard": fit_fir(table.X, alpha=0.5, batch_size=25),
    }
    for method, estimate in estimates.items():
        found = outcomes[method]
        assert found.location_error == pytest.approx(np.linalg.norm(estimate.location))
        assert found.raw_location_error == pytest.approx(np.linalg.norm(estimate.raw_location))
        assert found.outliers_in_subset == table.outliers[estimate.subset].mean()
        assert found.restarted == estimate.restarted
        difference = estimate.covariance - table.covariance
        assert found.covariance_error == pytest.approx(np.sqrt((difference**2).sum()) / 25)
        ratio = estimate.covariance @ np.linalg.inv(table.covariance)
        assert found.kl_divergence == pytest.approx(ratio.trace() - np.linalg.slogdet(ratio)[1] - 5)
    clean_mean = table.X[~table.outliers].mean(axis=0)
    assert outcomes["floor"].location_error == pytest.approx(np.linalg.norm(clean_mean))
    assert outcomes["cpca"].outliers_in_subset == 0.4


@pytest.mark.parametrize(
    ("p", "error", "divergence"),
    [(5, 0.48, 4.2), (20, 0.54, 23.6), (50, 0.55, 64.3), (100, 0.56, 132.9)],
)
def test_the_true_covariance_scores_about_the_papers_figures_against_g(p, error, divergence):
    G = np.full((p, p), 0.75) + 0.25 * np.eye(p)
    assert covariance_error(G @ G, G) == pytest.approx(error, abs=0.005)
    assert kl_divergence(G @ G, G) == pytest.approx(divergence, abs=0.05)
    assert kl_divergence(G @ G, G @ G) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("kind", ["point", "cluster", "radial", "low-rank"])
@pytest.mark.parametrize(("share", "distance"), [(0, 10), (0.49, 0), (0.49, 1_000)])
def test_outcomes_are_finite_at_the_edges(kind, share, distance):
    outcomes = Trial(Setup(20, 4, kind, share, distance, alpha=0.5), 1).run()
    assert np.isfinite([list(vars(found).values()) for found in outcomes.values()]).all()


def test_more_trials_leave_the_earlier_batches_as_they_were():
    trials = repeated(Setup(200, 5), 50, ("fdb", "detmcd"))
    few, many = list(batches(trials[:30])), list(batches(trials))
    assert len(few) > 2
    assert few[:-1] == many[: len(few) - 1]
    assert [trial for batch in many for trial in batch] == trials
