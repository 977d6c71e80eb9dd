"""What fails a table in memory fails it in parts."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.parts import learning
from tests.parts.tables import write_parts
from tests.tables.files import xlsx

ROWS = 6000
ALL_CLEAR = ("Nothing stands out", "No cell looks wrong")


@pytest.fixture(params=[1000, ROWS], ids=["a sample", "all rows in the sample"], autouse=True)
def sample_size(request, monkeypatch):
    monkeypatch.setattr(learning, "SAMPLE_ROWS", request.param)
    return request.param


def plant(n=ROWS, seed=1):
    rng = np.random.default_rng(seed)
    values = 50 + 3 * rng.uniform(-1, 1, (n, 1)) + rng.uniform(-1, 1, (n, 4))
    return pd.DataFrame(values.round(3), columns=list("abcd")).assign(valve=0.0)


def changed(columns, values, rows=slice(None)):
    frame = plant()
    rows = frame.index[rows]
    frame.loc[rows, columns] = values(frame.loc[rows, columns]) if callable(values) else values
    return frame


FAULTS = {
    "times 1,000": (changed("b", lambda x: 1000 * x), "6,000 rows differ from the reference"),
    "blank": (changed("b", np.nan), "b has no number in any row."),
    "a code": (changed("b", -999), "b has no number in any row."),
    "absent": (plant().drop(columns="b"), "b is not in the file."),
    "stuck": (changed("b", 50), "b has the same value in every row."),
    "an outage": (changed("b", np.nan, slice(900, 2100)), "b has no number in 1,200 of 6,000 rows"),
    "empty rows": (changed(list("abcd"), np.nan, slice(200, None)), "5,800 of 6,000 rows are too"),
    "a valve": (changed("valve", 1.5, slice(3000, 3008)), "but moves in 8 of 6,000 rows."),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_departure_is_counted_over_all_rows(fault):
    frame, words = FAULTS[fault]
    summary = firviz.analyse(dd.from_pandas(frame, npartitions=3), against=plant(500, 0)).summary()
    assert summary["fails"] and words in summary["headline"]
    assert not any(each in summary["headline"] for each in ALL_CLEAR)
    in_memory = firviz.analyse(frame, against=plant(500, 0)).summary()
    assert summary["departures"] == in_memory["departures"]


def test_clean_parts_pass():
    parts = dd.from_pandas(plant(), npartitions=3)
    assert not firviz.analyse(parts, against=plant(500, 0)).summary()["fails"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("frame", "words"),
    [FAULTS["a code"], (changed(slice(None), np.nan, slice(200, None)), "5,800 lines hold no")],
    ids=["a code", "empty lines"],
)
def test_the_command_exits_with_1(check, tmp_path, monkeypatch, sample_size, frame, words):
    monkeypatch.setattr(learning, "SAMPLE_ROWS", sample_size)  # `check` has set its own
    plant(500, 0).to_csv(tmp_path / "usual.csv", index=False)
    parts = write_parts(tmp_path / "parts", frame, [200, 4000], "csv")
    status, printed, _ = check(parts, "--against", tmp_path / "usual.csv", "--fail")
    assert (status, words in " ".join(printed.split())) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.35, 0.45])
def test_a_large_second_population_stands_out(share):
    count = round(share * ROWS)
    frame = changed("b", lambda x: 1000 * x, slice(count))
    result = firviz.analyse(dd.from_pandas(frame, npartitions=3))
    verdicts = result.verdicts.compute()
    assert verdicts.fir_flagged[:count].all() and verdicts.fir_flagged[count:].mean() < 0.05
    assert f"{count:,} rows form a group, with far higher b" in result.summary()["headline"]
    assert not any(each in result.summary()["headline"] for each in ALL_CLEAR)


def test_a_population_that_the_fit_takes_in_is_counted_in_every_part():
    frame = changed("b", lambda x: x + 1000, slice(count := round(0.45 * ROWS)))
    summary = firviz.analyse(dd.from_pandas(frame, npartitions=3), alpha=0.75).summary()
    assert summary["flagged"] < count / 2
    assert [group["size"] for group in summary["groups"]] == [count]


def test_a_partition_of_empty_rows_is_counted_and_stops_nothing():
    frame = changed(list("abcd"), np.nan, slice(2000, 4000))
    summary = firviz.analyse(dd.from_pandas(frame, npartitions=3)).summary()
    assert summary["findings"]["not judged"] == 2000


@pytest.mark.slow
def test_workbooks_get_no_all_clear_until_their_sheet_is_chosen(check, tmp_path):
    frame = plant(200, 0)
    rows = [[*frame.columns], *frame.to_numpy().tolist()]
    (tmp_path / "north.xlsx").write_bytes(xlsx({"May": rows[:9], "June": rows}))
    status, _, said = check(tmp_path, "--fail")
    assert (status, "--sheet June" in said) == (2, True)
    assert check(tmp_path, "--fail", "--sheet", "June")[0] == 0
