import re

import numpy as np
import pytest

from fir_core import fit_pca
from fir_core.methods.table import METHODS
from firviz.errors import UserError
from firviz.figures.player import player_payload
from firviz.model import Failed, fitting
from firviz.result.agreement import coalitions, disagreement, flagged_by_exactly
from firviz.result.headline import flags_headline
from firviz.review import Review
from firviz.samples import SAMPLES
from firviz.settings import Settings
from firviz.tables import table_from_array
from firviz.wording import number, parse_ranges, spell_ranges
from tests.helpers import (
    analyse,
    analysis_of,
    answer_of,
    correlated,
    row_numbers,
    sample_analysis,
    table_of,
)


@pytest.mark.parametrize("name", SAMPLES)
def test_fir_finds_each_samples_known_outliers(name):
    analysis = sample_analysis(name)
    assert tuple(analysis.fits) == tuple(METHODS)
    assert set(SAMPLES[name].known_outliers) <= set(row_numbers(analysis.lead.result.flagged))


def test_every_method_gets_firs_components_with_matching_signs():
    analysis = analyse(sample_analysis("milk").table)
    fir = analysis.fits["fir"].result
    for method, fit in analysis.fits.items():
        assert ((fit.result.loadings * fir.loadings).sum(axis=0) >= 0).all()
        alone = fit_pca(
            analysis.table.matrix(analysis.columns),
            method,
            n_components=fir.n_components,
            scaling="robust",
        )
        assert (fit.result.flagged == alone.flagged).all()


def test_the_finding_counts_flags_strong_ones_chance_and_what_classical_pca_misses():
    found = flags_headline(sample_analysis("hbk"))
    assert found.text == "FIR flags 14 of 75 rows, 14 of them strongly."
    assert found.detail.startswith("Chance alone would give about ")
    assert found.detail.endswith("Classical PCA misses 12 of the 14.")


@pytest.mark.slow
@pytest.mark.parametrize(("n", "p"), [(100, 5), (300, 8), (3000, 4)])
def test_nothing_stands_out_in_clean_tables_but_one_bad_row_does(n, p):
    calm = []
    for seed in range(30):
        values = correlated(n, p, seed)
        calm.append(flags_headline(analysis_of(values)).text == "Nothing stands out.")
        values[0, 0] += 9
        assert flags_headline(analysis_of(values)).text.startswith("FIR flags ")
    assert sum(calm) >= 26


def test_the_coalitions_divide_the_flagged_rows():
    analysis = sample_analysis("banknotes")
    found = coalitions(analysis)
    assert sum(coalition.count for coalition in found) == np.count_nonzero(analysis.votes)
    assert all(flagged_by_exactly(analysis, c.methods).sum() == c.count for c in found)
    assert {13, 87} <= set(row_numbers(flagged_by_exactly(analysis, ("detmcd", "fdb", "fir"))))


def test_rows_left_out_keep_everyones_number_and_do_not_touch_the_fit():
    values = correlated(120, 4)
    values[[4, 90], 1] += 12
    result = analysis_of(values, leave_out=(1, 2, 5)).lead.result
    without = analysis_of(np.delete(values, [0, 1, 4], axis=0)).lead.result
    assert result.kinds[[0, 1, 4]].tolist() == ["not judged"] * 3
    assert result.strong[90]
    assert np.delete(result.score_distances, [0, 1, 4]) == pytest.approx(without.score_distances)


def test_new_rows_are_matched_by_name_and_judged_by_the_reference_alone():
    reference, new = correlated(200, 4), np.full((3, 4), 50.0)
    new[1, 0] += 9
    shuffled = table_from_array(np.c_[new[:, ::-1], [1, 2, 3]], ["c3", "c2", "c1", "c0", "extra"])
    analysis = analyse(shuffled, reference=table_of(reference))
    assert [row_numbers(fit.result.flagged) for fit in analysis.fits.values()] == [[2]] * 4
    with pytest.raises(UserError, match="lack the columns “c1”, “c2” and “c3”"):
        analyse(table_of(new[:, :1]), reference=table_of(reference))


def test_one_methods_failure_leaves_the_rest(monkeypatch):
    fit = fitting.fit_model

    def failing(prepared, method, *rest, **options):
        if method == "detmcd":
            raise np.linalg.LinAlgError("SVD did not converge")
        return fit(prepared, method, *rest, **options)

    monkeypatch.setattr(fitting, "fit_model", failing)
    analysis = analysis_of(correlated(50, 3), METHODS)
    assert list(analysis.fits) == ["cpca", "fdb", "fir"]
    assert analysis.outcomes["detmcd"] == Failed("SVD did not converge")
    assert "DetMCD gave no result: SVD did not converge" in map(str, analysis.notes)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"alpha": 1}, "alpha"),
        ({"level": float("nan")}, "level"),
        ({"scaling": "huge"}, "scaling"),
        ({"n_components": 0}, "components"),
        ({"seed": -1}, "seed"),
        ({"batch_size": 1}, "batch_size"),
        ({"columns": ("c9",)}, "c9"),
        ({"log": ("c0",)}, "negative"),
        ({"leave_out": (99,)}, "from 1 to 20"),
        ({"leave_out": tuple(range(1, 18))}, "fewer than 5"),
    ],
)
def test_a_bad_setting_is_refused_by_name(settings, cause):
    with pytest.raises(UserError, match=cause):
        analyse(table_of(correlated(20, 3) - 50), Settings(**settings))


def test_a_review_survives_json_and_puts_dropped_rows_back():
    review = Review().decide([1, 2, 9], "confirmed").decide([2], "dismissed").decide([9], "")
    review = review.annotate([2], " typo ").leave_out([4, 5]).leave_out([5, 7])
    assert Review.from_json(review.to_json(), 10) == review
    assert (review.decisions, review.notes) == ({1: "confirmed", 2: "dismissed"}, {2: "typo"})
    assert (review.left_out, review.put_back([7]).left_out) == ((4, 5, 7), (4, 5))
    in_steps = review.to_json() | {"left_out": ["7", "4-5"]}
    assert Review.from_json(in_steps, 10) == review


def test_ranges_and_numbers_are_spelled_for_people():
    assert spell_ranges([7, 1, 3, 2]) == "1-3,7"
    assert parse_ranges("7, 2-3,1-2", 9, "Rows") == (1, 2, 3, 7)
    spelled = [number(1318.4, 40), number(0.1 + 0.2), number(-0.01, 1), number(1000000037.25)]
    assert spelled == ["1,320", "0.3", "0", "1,000,000,037.25"]


def test_a_refusal_of_the_numerics_names_the_users_column():
    values = correlated(40, 3)
    values[15:, 1] = np.nan
    with pytest.raises(UserError, match="This table cannot be fitted: “c1” is empty in all"):
        analysis_of(values, columns=("c0", "c1", "c2"), leave_out=tuple(range(1, 16)))


def test_ratings_are_never_quoted_a_count_by_chance():
    ratings = np.clip(np.round(correlated(200, 6) - 47), 1, 5)
    for values, quoted in ((ratings, False), (correlated(200, 6), True)):
        answer = answer_of(table_of(values), methods=["fir"])
        assert ("Chance alone" in answer.headline.detail) == quoted
        assert (player_payload(answer.analysis)["final"]["expected"] is not None) == quoted


def test_the_disagreement_is_put_in_words_that_count_every_flagged_row():
    assert disagreement(sample_analysis("hbk")).startswith("All four methods flag")
    cars = sample_analysis("topgear")
    words = disagreement(cars)
    counts = [int(count) for count in re.findall(r"(\d+) rows?\b", words)]
    assert sum(counts) == np.count_nonzero(cars.votes)
    assert counts[0] == np.count_nonzero(cars.votes == 4) and "classical PCA misses" in words
    assert disagreement(analysis_of(correlated(50, 3))) == ""


def test_classical_pca_is_said_to_be_pulled_only_where_it_misses_rows_that_are_far_out():
    assert "pulled towards outliers" in disagreement(sample_analysis("hbk"))
    words = disagreement(analysis_of(correlated(3000, 12), METHODS))
    assert "classical PCA misses" in words and "pulled" not in words
    assert words.count("small differences") == 1 and "near a limit too" in words
