import re

import numpy as np
import pytest

from firviz.checks.why.band import Band
from firviz.checks.why.expected import examine
from firviz.checks.why.reasons import oddities
from firviz.model.spectrum import as_spectrum
from firviz.result.explanation import Profile, cells_in, contributions, explain_rows
from firviz.tables import table_from_array
from tests.helpers import analyse, analysis_of, answer_from, correlated, sample_analysis, table_of


def reason(analysis, number):
    return answer_from(analysis).findings.reasons(np.array([number - 1]))[0]


def on_several(analysis, rows):
    return explain_rows(answer_from(analysis).findings, rows, Profile.of(analysis, rows), 1)[0]


@pytest.mark.slow
@pytest.mark.parametrize("p", [4, 8, 20])
def test_the_reason_names_a_cell_moved_by_five_standard_deviations(p):
    named = 0
    for seed in range(40):
        values, column = correlated(200, p, seed), seed % p
        values[seed, column] += 5 * (-1) ** (seed // p)
        named += reason(analysis_of(values), seed + 1).startswith(f"c{column} is ")
    assert named >= 38


def test_the_fit_expects_conditional_means_given_the_cells_not_suspected():
    values = correlated(400, 8) * np.arange(1, 9)
    values[0, [1, 4, 6]] += [40, -60, 50]
    values[1, 2] += 30
    analysis = analysis_of(values, scaling="none")
    model, cells = analysis.fit().detector.bulk, examine(analysis, np.arange(3), None)
    covariance = model.axes * model.variances @ model.axes.T

    for row, suspects in enumerate([{1, 4, 6}, {2}, set()]):
        assert set(np.flatnonzero(cells.wrong[row])) == suspects
        for j in range(8):
            known = sorted(set(range(8)) - suspects - {j})
            weights = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known, j])
            mean = model.center[j] + weights @ (values[row, known] - model.center[known])
            spread = np.sqrt(covariance[j, j] - weights @ covariance[known, j])
            assert cells.ranges[:, row, j] == pytest.approx(mean + spread * np.array([0, -2, 2]))


@pytest.mark.slow
def test_the_cars_get_reasons_in_their_own_units():
    cars = sample_analysis("topgear")
    assert reason(cars, 42).startswith("MPG is 470 where about ")
    assert reason(cars, 146).startswith("Acceleration is 0 where about ")
    assert reason(cars, 50) == "BHP (987) and Displacement (7,993) are high"


def test_the_milk_that_is_wrong_in_two_cells_is_blamed_on_both():
    said = re.findall(
        r"(X\d) is 33\.[78] where about 23\.\d+ ", reason(sample_analysis("milk"), 70)
    )
    assert sorted(said) == ["X5", "X6"]  # both are 10 too high


@pytest.mark.slow
@pytest.mark.parametrize("n", [200, 28], ids=["by the check", "by the fit"])
def test_two_cells_that_are_wrong_together_do_not_shift_the_blame(n):
    named = 0
    for seed in range(50):
        values = correlated(n, 6, seed, correlation=0.5)
        values[:, 1:3] = values[:, :1] + 0.1 * (values[:, 1:3] - 50)
        values[0, 1:3] += 8
        named += set(re.findall(r"c\d", reason(analysis_of(values), 1))) == {"c1", "c2"}
    assert named >= 45


def test_a_wrong_total_is_blamed_with_the_sum_of_its_parts():
    parts = correlated(100, 4, correlation=0).round(2)
    values = np.column_stack([parts, parts[:, :3].sum(axis=1)])
    values[7, 4] += 9
    said = re.fullmatch(r"c4 is \S+, but c0 .* is (\S+)", reason(analysis_of(values), 8))
    assert float(said[1]) == pytest.approx(parts[7, :3].sum(), abs=0.1)


def test_a_row_that_is_large_throughout_blames_no_single_cell():
    values = correlated(300, 10, correlation=0.9)
    values[:3] += [[9], [12], [15]]
    said = answer_from(analysis_of(values)).findings.reasons(np.arange(3))
    assert all(text.endswith(" are high") for text in said)


def test_a_log_scale_is_undone_for_the_expected_value():
    values = np.exp(correlated(300, 5, correlation=0.95) - 45)
    truth = values[0, 2]
    values[0, 2] *= 100
    analysis = analysis_of(values, log=("c0", "c1", "c2", "c3", "c4"))
    rows = np.array([0])
    for cells in cells_in(answer_from(analysis).findings, rows), examine(analysis, rows, None):
        assert cells.ranges[0, 0, 2] == pytest.approx(truth, rel=0.6)


def test_rows_without_a_verdict_say_why_and_regular_rows_say_nothing():
    values = correlated(100, 4)
    values[0], values[1, :3] = 50, np.nan
    analysis = analysis_of(values, leave_out=(3,))
    assert answer_from(analysis).findings.reasons(np.arange(3)) == [
        "",
        "Over half of its cells are missing",
        "Dropped, so it is not judged",
    ]


def test_contributions_sum_to_the_squared_distances():
    analysis, rows = sample_analysis("topgear"), np.array([0, 41, 49])
    along, off = contributions(analysis, rows)
    result = analysis.lead.result
    assert along.sum(axis=1) == pytest.approx(result.score_distances[rows] ** 2)
    assert off.sum(axis=1) == pytest.approx(result.orthogonal_distances[rows] ** 2)


def test_a_group_is_explained_by_the_shift_that_it_shares():
    values = correlated(200, 5)
    values[:10, 3] += 8
    analysis = analysis_of(values)
    assert on_several(analysis, np.arange(10)).startswith("With far higher c3. Typically ")
    regular = np.flatnonzero(~analysis.lead.result.flagged)
    assert on_several(analysis, regular[::2]).endswith("from the other rows in nothing much")
    assert on_several(analysis, np.r_[:10, regular[::5]]).endswith("but FIR flags 10 of them")


def test_spectra_are_recognised_and_numbered_columns_are_not():
    octane = sample_analysis("octane")
    assert as_spectrum(octane).positions.tolist() == list(range(1, 227))
    assert reason(octane, 26).startswith("In a group, with far higher values at V")
    assert oddities(octane, np.array([25]), None)[0].startswith(
        "Above the regular curves, most at V"
    )
    assert as_spectrum(analyse(table_of(correlated(60, 40)), methods=["fir"])) is None
    named = table_from_array(correlated(80, 12), [str(1100 + 2 * j) for j in range(12)])
    assert as_spectrum(analyse(named, methods=["fir"])).axis_title == "Wavelength"


def test_many_values_are_tidied_just_as_each_is():
    rng = np.random.default_rng(0)
    spans = np.array([0, 1e-30, 1e-9, 0.01, 1, 10, 37.3, 1000, 1e7, 1e200])
    band = Band(np.zeros(len(spans)), spans / 2, spans)
    drawn = rng.normal(size=600) * 10.0 ** rng.integers(-12, 14, 600)
    measured = [float(f"{value:.{rng.integers(1, 10)}g}") for value in drawn]
    halves = np.outer([12345678.5, -2.5, 1234567.5], 10.0 ** -np.arange(8)).ravel()
    values = np.r_[drawn, measured, halves, 0, -0.0, 1e-320, 1e300, np.nextafter(1000, 0)]
    for j in range(len(spans)):
        tidied = band.tidy_all(np.full(len(values), j), values)
        assert repr(tidied) == repr([band.tidy(j, value) for value in values.tolist()])
