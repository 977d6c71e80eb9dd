"""`firviz.analyse` of a Dask frame, on Dask's own threads."""

import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import firviz
from fir_core import simulate
from firviz.cli import main
from tests.parts.tables import ROWS, SLIPS, long_table
from tests.plots import drawn

pytestmark = pytest.mark.usefixtures("small_sample")


def test_the_verdicts_are_a_lazy_frame_with_the_inputs_index(tmp_path):
    frame = long_table().set_axis(pd.Index(10 * np.arange(ROWS), name="key"))
    frame["is_wanted"] = (frame.index < 200_000) | (
        frame.index >= 360_000
    )  # one partition has none
    parts = dd.from_pandas(frame, npartitions=5)
    result = firviz.analyse(parts[parts.is_wanted])
    assert isinstance(result.verdicts, dd.DataFrame)
    verdicts = result.verdicts.compute()
    kept = frame[frame.is_wanted]
    assert verdicts.index.equals(kept.index)
    assert verdicts.dtypes.to_dict() == result.verdicts.dtypes.to_dict()
    assert set(verdicts.column[kept.index.intersection(10 * SLIPS)]) == {"c"}
    assert result.groups["size"].tolist() == [(verdicts.finding == "group").sum()]
    assert result.summary()["flagged"] == verdicts.fir_flagged.sum()
    sd, od = np.array(list(drawn(result.plot()).values())).T
    assert (np.hypot(sd, od) > 3).sum() >= 600  # the worst rows are drawn with the sample

    result.export(tmp_path / "out")
    assert pd.read_parquet(tmp_path / "out").row.tolist() == (
        verdicts.row[~verdicts.finding.isin(["regular", "not judged"])].tolist()
    )
    result.save_model(tmp_path / "all.model")
    judged = firviz.analyse(kept[:500], against=tmp_path / "all.model").verdicts
    assert judged.fir_flagged.tolist() == verdicts.fir_flagged[:500].tolist()


def with_a_total(values):
    total = values.sum(axis=1)
    total[::997] += 0.01
    return np.column_stack([values, total])


@pytest.mark.parametrize(
    ("values", "settings"),
    [
        (lambda: simulate(40_000, 5, share=0.3, distance=2).X, {"limits": "classical"}),
        (lambda: simulate(40_000, 5, kind="radial").X + 1e9, {"scaling": "standard"}),
        (lambda: with_a_total(simulate(40_000, 4, kind="cluster").X), {"scaling": "none"}),
        (lambda: np.exp(simulate(40_000, 3, kind="radial").X / 3), {"log": ["x1", "x2", "x3"]}),
    ],
    ids=["clump", "far from zero", "exact rule", "logs"],
)
def test_the_fit_is_of_all_rows_and_flags_as_in_memory(values, settings):
    frame = pd.DataFrame(values()).rename(columns=lambda j: f"x{j + 1}")
    ours = firviz.analyse(dd.from_pandas(frame, npartitions=3), **settings).verdicts.compute()
    theirs = firviz.analyse(frame, **settings).verdicts
    assert (ours.fir_flagged == theirs.fir_flagged).mean() > 0.995
    assert np.median(np.abs(ours.severity / theirs.severity - 1)) < 0.02


def test_without_dask_the_message_says_what_to_install(tmp_path, monkeypatch, capsys):
    for name in [
        name for name in sys.modules if name.startswith(("firviz.parts.", "firviz.cli.check_"))
    ]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.delattr("firviz.cli.check_parts", raising=False)
    monkeypatch.setitem(sys.modules, "dask", None)
    assert main(["check", str(tmp_path)]) == 2
    assert 'pip install ".[dask]"' in capsys.readouterr().err


def test_every_partition_is_held_to_the_users_rules():
    frame = long_table()
    frame["site"], frame["key"] = "north", np.arange(ROWS)
    frame.loc[[5, ROWS - 5], "site"] = "west"
    limit = frame.a.nlargest(4).iloc[-1]
    rules = [f"a <= {limit}", "site in [north, south]", "key is unique"]
    summary = firviz.analyse(dd.from_pandas(frame, npartitions=5), expect=rules).summary()
    own = [(each["state"], each["broken"]) for each in summary["rules"] if each["own"]]
    assert own == [("checked", 3), ("checked", 2), ("not checked", 0)]
