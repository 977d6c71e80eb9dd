from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import firviz
from fir_core import Preprocessor, RobustPCA
from fir_core.judging.cross_validation import cross_validate
from firviz.samples import SAMPLES
from tests.kinds.tables import counts, spectra

# Written by scripts/write_chemotools_numbers.py.
with np.load(Path(__file__).parents[1] / "data" / "chemotools.npz") as file:
    CHEMOTOOLS = dict(file)


@pytest.mark.parametrize("steps", CHEMOTOOLS)
def test_each_step_gives_what_chemotools_gives(steps):
    octane = pd.read_csv(SAMPLES["octane"].path).drop(columns="octane")
    assert_allclose(Preprocessor(steps).fit_transform(octane)[::13], CHEMOTOOLS[steps], atol=1e-8)


@estimator_checks.parametrize_with_checks([Preprocessor("snv,msc")])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_steps_go_in_their_order_and_a_range_goes_by_the_names():
    curves = spectra(names="X{}").iloc[:, 1:-1]
    first, last = (
        Preprocessor(steps).set_output(transform="pandas").fit_transform(curves)
        for steps in (["range:1150:1110", "snv"], "snv,range:1110-1150")
    )
    assert list(first) == list(last) == [f"X{each}" for each in range(1110, 1151, 2)]
    assert_allclose(first.std(axis=1, ddof=0), 1)
    assert not np.allclose(last.std(axis=1, ddof=0), 1)


def test_a_pipeline_judges_a_new_row_as_it_would_among_others():
    fitted, new = (spectra(seed=seed).iloc[:, 1:-1] for seed in (0, 1))
    new.iloc[3, 20:30] += 0.2
    new.iloc[5, 7] = np.nan
    pipeline = make_pipeline(Preprocessor("msc,smooth:5"), RobustPCA(2)).fit(fitted)
    scores = pipeline.score_samples(new)
    assert scores.argmin() == 3
    assert_allclose(pipeline.score_samples(new[5:6]), scores[5:6])
    assert np.argwhere(np.isnan(pipeline[0].transform(new))).tolist() == [[5, 7]]


def test_counts_are_prepared_by_the_median_of_ratios():
    raw = counts().iloc[:-2, 1:].to_numpy(float).T
    raw = raw[:, (raw > 0).all(axis=0) | (np.median(raw, axis=0) < 10)]
    kept = raw[:, np.median(raw, axis=0) >= 10]
    factors = np.median(kept / np.exp(np.log(kept).mean(axis=0)), axis=1, keepdims=True)
    found = Preprocessor("min-count,size-factors,log2").fit_transform(raw)
    assert_allclose(found, np.log2(kept / factors + 4))


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("fft", "steps from range, snv"),
        ("smooth:wide", "smooth:WINDOW:DEGREE"),
        ("range", "range:FROM:TO"),
        ("derivative:9", "whole number from 1 to 4 as ORDER"),
        ("smooth:10", "must be odd"),
        ("smooth:101", "at most the 60 wavelengths"),
        ("range:1:2", "run from 1100 to 1218"),
    ],
)
def test_a_step_that_cannot_be_taken_is_refused_by_its_cause(steps, words):
    with pytest.raises(firviz.UserError, match=words):
        firviz.analyse(spectra(), preprocess=steps)
    with pytest.raises(ValueError, match=words):
        Preprocessor(steps).fit(spectra().iloc[:, 1:-1])


def test_a_flat_row_and_a_vast_one_leave_the_others_alone():
    curves = spectra().iloc[:, 1:-1].to_numpy(copy=True)
    steps = Preprocessor("snv,msc,d1,baseline").fit(curves)
    usual = steps.transform(curves)
    curves[0], curves[1, 4] = 3, 1e300
    found = steps.transform(curves)
    assert np.isfinite(found).all()
    assert_array_equal(found[2:].round(9), usual[2:].round(9))


@pytest.mark.parametrize("rank", [1, 4, 13])
def test_cross_validation_finds_the_true_number_of_components(rank):
    rng = np.random.default_rng(rank)
    values = rng.normal(size=(90, rank)) @ rng.normal(size=(rank, 70)) + rng.normal(
        0, 0.3, (90, 70)
    )
    assert cross_validate(values, np.arange(90)).n_components == rank
    found = firviz.analyse(values, n_components="cv", scaling="none")
    assert found.summary()["settings"]["n_components"] == rank
    assert f"Cross-validation chose {rank} comp" in " ".join(found.notes)
    assert f"Components: {rank} " in found.plot("scree").layout.xaxis.title.text


def test_a_derivative_does_not_run_across_wavelengths_that_are_left_out():
    wavelengths = np.r_[900:930, 960:990]
    ramps = pd.DataFrame(np.outer(np.arange(1.0, 9), wavelengths), columns=wavelengths.astype(str))
    slopes = Preprocessor("derivative:1").fit_transform(ramps)
    assert np.allclose(slopes, np.arange(1.0, 9)[:, None])


@pytest.mark.parametrize(("window", "degree"), [(3, 0), (11, 9), (75, 9), (151, 8), (999, 5)])
def test_smoothing_keeps_a_polynomial_of_its_degree_and_a_derivative_is_exact(window, degree):
    points = np.arange(1200.0)
    curve = np.polynomial.Chebyshev(np.ones(degree + 1), domain=[0, 1199])
    rows = np.array([np.ones(1200), curve(points)])
    assert_allclose(Preprocessor(f"smooth:{window}:{degree}").fit_transform(rows), rows, atol=1e-11)
    for order in range(1, min(degree, 4) + 1):
        found = Preprocessor(f"derivative:{order}:{window}:{degree}").fit_transform(rows)
        assert_allclose(found, [0 * points, curve.deriv(order)(points)], atol=1e-11)


@pytest.mark.parametrize("steps", ["snv", "smooth,snv", "baseline:10"])
def test_a_step_makes_no_shape_out_of_rounding(steps):
    flat = np.outer([0.1, 1234.1, 7], np.ones(2000))
    assert_allclose(Preprocessor(steps).fit_transform(flat), 0, atol=1e-9)
