import json
from itertools import pairwise

import numpy as np
import pytest
from sklearn.decomposition import PCA

from fir_core import simulate
from firviz.figures.player import player_payload
from firviz.figures.player.growth import blockwise
from firviz.figures.player.payload import MOST_ITERATIONS, MOST_ROWS
from tests.helpers import correlated
from tests.playing import awkward_tables, fir_analysis, unpack

AWKWARD = awkward_tables()


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table_gives_the_traced_batches_in_finite_numbers(name):
    values, settings = AWKWARD[name]
    analysis = fir_analysis(values, **settings)
    payload = player_payload(analysis)
    json.dumps(payload, allow_nan=False)
    rows = unpack(payload["rows"]) - 1
    for sent, run in zip(payload["runs"], analysis.fit().search.trace.runs, strict=True):
        joined = unpack(sent["joined"])
        assert [rows[joined == i].tolist() for i in range(len(run.steps))] == [
            step.added.tolist() for step in run.steps
        ]
        for step in sent["steps"]:
            assert unpack(step["place"])[joined == step["iteration"]].max() <= step["taken"]
            assert np.isfinite(unpack(step["distance"])).all()
            assert np.abs(unpack(step["x"])).max() < 1e12
    assert (
        unpack(payload["final"]["kind"]).tolist() == analysis.lead.result.kind_codes[rows].tolist()
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_pictures_lead_to_the_fits_own_axes_with_no_mirroring(seed):
    analysis = fir_analysis(correlated(80, 4, seed=seed) * [1, 1, (-1) ** seed, -1])
    payload = player_payload(analysis)
    final = payload["final"]
    for axis, scores in zip("xy", analysis.lead.result.scores.T, strict=False):
        assert unpack(final[axis]) * payload["unit"] == pytest.approx(scores, abs=1e-4)
        pictures = [step for run in payload["runs"] for step in run["steps"]]
        for one, following in [*pairwise([*pictures, final]), (payload["classical"], final)]:
            assert np.sign(unpack(one[axis])) @ np.sign(unpack(following[axis])) >= 0


def test_an_iteration_agrees_with_a_plain_pca_of_the_subset():
    values = simulate(120, 3, kind="cluster", seed=3).X
    run = player_payload(fir_analysis(values, scaling="none", batch_size=5))["runs"][0]
    joined = unpack(run["joined"])
    for step in run["steps"]:
        members = (joined >= 0) & (joined < step["iteration"])
        pca = PCA().fit(values[members])
        scores = pca.transform(values)
        distance = np.linalg.norm(scores / np.sqrt(pca.explained_variance_), axis=1)
        low, high = scores[members, :2].min(axis=0), scores[members, :2].max(axis=0)
        inside = (np.abs(scores[:, :2] - (low + high) / 2) <= high - low).all(axis=1)
        nearest = np.argsort(np.where(members, np.inf, distance))[: step["taken"]]

        assert unpack(step["distance"]) == pytest.approx(distance, rel=1e-5)
        assert np.abs(unpack(step["y"])) == pytest.approx(np.abs(scores[:, 1]), abs=1e-5)
        for axis, span in zip("xy", step["span"], strict=True):
            assert np.sort(unpack(step[axis])[members])[[0, -1]] == pytest.approx(span)
        assert step["share"] == pytest.approx(pca.explained_variance_ratio_[:2].sum())
        assert step["inside"] == (inside & ~members).sum()
        assert step["turnedAway"] == (~inside & (joined != step["iteration"]))[nearest].sum()
        assert unpack(step["rank"])[nearest].tolist() == list(range(1, step["taken"] + 1))
    assert sum(step["turnedAway"] for step in run["steps"]) > 0


@pytest.mark.parametrize("seed", range(3))
def test_the_picture_never_flips_up_to_the_final_components(seed):
    values = np.random.default_rng(seed).normal(size=(300, 3)) * [9, 3, 1]
    payload = player_payload(fir_analysis(values, scaling="none"))
    for before, after in pairwise([*payload["runs"][0]["steps"], payload["final"]]):
        for axis in "xy":
            assert np.mean(unpack(before[axis]) * unpack(after[axis]) > 0) >= 0.5


def test_known_outliers_are_counted_in_both_runs():
    table = simulate(200, 5, share=0.4, distance=2)
    analysis = fir_analysis(table.X, scaling="none", alpha=0.5)
    payload = player_payload(analysis, np.flatnonzero(table.outliers) + 1)
    assert [run["steps"][-1]["after"]["known"] for run in payload["runs"]] == [80, 0]
    assert payload["clump"]["size"] == payload["knownCount"] == 80


def test_a_large_table_with_many_iterations_is_sampled_and_says_so():
    values = np.random.default_rng(0).normal(size=(12_000, 3))
    shares = []
    payload = player_payload(fir_analysis(values, batch_size=30), progress=shares.append)
    run = payload["runs"][0]
    shown = [step["iteration"] for step in run["steps"]]
    assert len(unpack(payload["rows"])) == MOST_ROWS
    assert len(json.dumps(payload)) < 5_500_000
    assert shown == sorted(set(shown)) and len(shown) <= MOST_ITERATIONS
    assert (shown[:3], shown[-1]) == ([1, 2, 3], 299)
    assert run["steps"][-1]["after"]["size"] == 9_000
    assert (unpack(run["joined"]) == 0).sum() >= 20
    assert "5,000 of the 12,000 rows" in payload["notes"][0]
    assert f"{len(shown)} of the 299 iterations" in payload["notes"][1]
    assert shares == sorted(shares) and shares[-1] == 1


def test_columns_keep_their_units_and_their_detail():
    values, _ = AWKWARD["large offset"]
    series = player_payload(fir_analysis(values))["series"]
    sent = next(column for column in series if column["name"] == "x2")
    restored = sent["offset"] + sent["unit"] * unpack(sent["values"]).astype(float)
    assert restored == pytest.approx(values[:, 1], abs=1e-5, rel=0)


def test_data_space_opens_on_the_columns_where_the_outliers_show():
    values = np.random.default_rng(1).normal(size=(200, 6))
    values[:20, [1, 4]] += 8
    payload = player_payload(fir_analysis(values))
    assert [payload["series"][index]["name"] for index in payload["plane"]] == ["x2", "x5"]


def test_a_wide_table_opens_on_components_and_offers_some_columns():
    values, settings = AWKWARD["wide"]
    payload = player_payload(fir_analysis(values, **settings))
    assert [payload["series"][index]["name"] for index in payload["plane"]] == ["PC 1", "PC 2"]
    assert "It offers 300 of the 900 columns." in payload["notes"]


def test_a_table_measured_in_blocks_gives_what_it_gives_whole():
    points = np.random.default_rng(0).normal(size=(70_001, 3))
    for measure in (np.negative, lambda rows: rows[:, 0] > 0):
        assert np.array_equal(blockwise(measure, points), measure(points))
