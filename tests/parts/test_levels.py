"""`by` in parts agrees with the same table in memory."""

from functools import cache

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.errors import UserError
from firviz.parts import learning

#: In the order of the rows, so that most partitions lack most levels, and one has no fit at all.
SIZES = {"north": 9000, "south": 5000, "hut": 80, "tent": 4, None: 3000}
SLIPS, SHIFTED = [40, 5000, 9500, 13_000, 14_030], slice(10_000, 10_299)


@pytest.fixture(autouse=True)
def small_sample(monkeypatch):
    monkeypatch.setattr(learning, "SAMPLE_ROWS", 4000)


@cache
def sites(seed=0):
    rng, own = np.random.default_rng(seed), np.random.default_rng(9)
    values = [
        100 * (place + 1)
        + rng.normal(0, 5, (n, 1)) * own.uniform(1, 2, 4)
        + rng.normal(size=(n, 4))
        for place, n in enumerate(SIZES.values())
    ]
    frame = pd.DataFrame(np.vstack(values).round(3), columns=list("abcd"))
    return frame.assign(site=np.repeat(list(SIZES), list(SIZES.values())))


def in_parts(frame, count, **settings):
    return firviz.analyse(dd.from_pandas(frame, npartitions=count), by="site", **settings)


@pytest.mark.slow
def test_each_level_is_judged_as_in_memory_however_the_rows_are_cut():
    frame = sites().copy()
    frame.loc[SLIPS, "c"] += 30
    frame.loc[SHIFTED, ["a", "b"]] += [25, -25]
    result, in_memory = in_parts(frame, 7), firviz.analyse(frame, by="site")
    ours, theirs = result.verdicts.compute(), in_memory.verdicts
    pd.testing.assert_frame_equal(in_parts(frame, 2).verdicts.compute(), ours, rtol=1e-8)

    assert (ours.finding == theirs.finding).mean() > 0.99
    assert ours.index[ours.finding == "suspect"].tolist() == SLIPS
    assert set(ours.group.loc[SHIFTED]) == {1}
    assert (ours.reason[ours.fir_flagged] != "").all()
    rare = ~frame.site.isin(["north", "south"])
    for name in ("finding", "reason", "fir_flagged"):
        assert ours[name][rare].tolist() == theirs[name][rare].tolist()

    summary = result.summary()
    assert summary["findings"]["not judged"] == 3004
    assert summary["groups"][0]["description"].startswith("300 rows where site is south, ")
    assert sorted(each["row"] - 1 for each in summary["suspects"]) == SLIPS
    assert summary["expected_by_chance"] == pytest.approx(0.05 * 14_080, rel=0.1)  # of two limits


@pytest.mark.slow
def test_a_departure_is_counted_within_its_level():
    frame, reference = sites(1)[::2].copy(), sites()[:14_080:10]
    frame.loc[frame.site == "south", "b"] = np.nan
    found = in_parts(frame, 4, against=reference).summary()["departures"]
    assert "Where site is south, b has no number in any row." in found
    assert found == firviz.analyse(frame, by="site", against=reference).summary()["departures"]


def test_a_column_of_names_is_refused():
    with pytest.raises(UserError, match="“site” has too many values"):
        in_parts(sites().assign(site=lambda frame: frame.index.astype(str)), 2)


@pytest.mark.slow
def test_a_slip_that_a_derived_column_follows_is_listed_in_parts():
    frame = sites()[:9000].copy()
    frame.loc[8000, "a"] *= 2
    verdicts = in_parts(frame.assign(total=frame.a + frame.b), 3).verdicts.compute()
    assert (verdicts.finding[8000], verdicts.column[8000]) == ("suspect", "a")
