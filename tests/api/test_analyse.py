"""`firviz.analyse` and `firviz.flag`, on whatever holds a table in Python."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import firviz
from firviz.cli import main
from harness.serving import ROOT, SAMPLE_FILES
from harness.visitor import Visitor
from tests.helpers import correlated, parse_csv
from tests.plots import drawn, numbers

CARS = SAMPLE_FILES / "topgear.csv"
SAVED_V1 = ROOT / "tests" / "data" / "saved-v1.firviz"
ODD = 17


@pytest.fixture
def frame():
    frame = pd.DataFrame(correlated(120, 4).round(3), columns=["a", "b", "c", "d"])
    frame.loc[ODD, "c"] += 12
    return frame


def flagged(result):
    return result.verdicts["row"][result.verdicts["fir_flagged"].to_numpy()].tolist()


def test_a_frame_an_arrow_table_an_array_and_a_file_get_the_same_verdicts(frame, tmp_path):
    frame.to_csv(tmp_path / "table.csv", index=False)
    decimals = pl.DataFrame({k: [Decimal(f"{x:.3f}") for x in v] for k, v in frame.items()})
    sources = [frame, pl.from_pandas(frame), decimals, pa.table(frame), frame.to_numpy()]
    expected = firviz.analyse(tmp_path / "table.csv")
    assert expected.verdicts["rank"][ODD] == 1
    for source in sources:
        result = firviz.analyse(source)
        assert flagged(result) == flagged(expected)
        assert result.verdicts["severity"].tolist() == pytest.approx(expected.verdicts["severity"])
        assert ODD + 1 in firviz.flag(source)["row"].tolist()


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(500, 260, -2),
        pd.Index([f"sample {i}" for i in range(120)]),
        pd.Index(np.random.default_rng(0).permutation(120) * 7.5, name="dose"),
        pd.date_range("2024-01-01", periods=120, tz="Europe/Oslo"),
        pd.period_range("2024-01", periods=120, freq="M"),
        pd.MultiIndex.from_product([["x", "y"], range(60)], names=["site", None]),
    ],
    ids=lambda index: type(index).__name__,
)
def test_the_verdicts_join_their_frame_whatever_its_index(frame, index):
    frame.index = index
    before = frame.copy()
    result = firviz.analyse(frame)
    joined = frame.join(result.verdicts)
    assert joined["rank"].idxmin() == index[ODD] and len(joined) == len(frame)
    assert [column["name"] for column in result.summary()["columns"]] == list(frame)
    rows = firviz.flag(frame)
    pd.testing.assert_frame_equal(rows[list(frame)], frame.loc[rows.index], check_freq=False)
    pd.testing.assert_frame_equal(frame, before)


def test_a_frame_keeps_its_columns_where_the_verdicts_have_the_same_names(frame):
    frame.columns = ["rank", "reason", "severity", 3]
    joined = frame.join(firviz.analyse(frame).verdicts)
    assert joined["rank"].equals(frame["rank"]) and joined["firviz_rank"][ODD] == 1


def test_fir_alone_is_fitted_unless_more_is_asked_for(frame):
    assert list(firviz.analyse(frame).summary()["methods"]) == ["fir"]
    both = firviz.analyse(frame, methods=["fir", "cpca"])
    assert {"cpca_flagged", "fir_flagged"} <= set(both.verdicts)
    odd = both.verdicts.loc[ODD]
    assert drawn(both.plot("cpca-map"))[ODD + 1] == pytest.approx((odd.cpca_sd, odd.cpca_od))


def test_flag_takes_a_label_and_counts_firmness():
    rows = firviz.flag(CARS, label="Make", firmness=True, methods="fir").set_index("row")
    assert rows["fir_runs_flagging"][42] == 10
    assert firviz.analyse(CARS, label="Make").verdicts["label"][41] == "BMW"


def test_new_rows_are_judged_against_a_frame(frame):
    result = firviz.analyse(frame.iloc[10:20, ::-1], against=frame.drop(ODD))
    assert result.verdicts["rank"].idxmin() == ODD and result.verdicts["fir_flagged"][ODD]


def test_the_map_and_the_scores_draw_every_row_at_its_distances(frame):
    result = firviz.analyse(frame, n_components=2)
    on_map, scores = (
        np.array([point for _, point in sorted(drawn(result.plot(name)).items())])
        for name in ("map", "scores")
    )
    distances = result.verdicts[["fir_sd", "fir_od"]].to_numpy()
    # The least distances are drawn at the foot of a log axis.
    assert on_map == pytest.approx(np.maximum(distances, on_map.min(axis=0)))
    # A squared score distance is a weighted sum of the squared scores.
    weights = np.linalg.lstsq(scores**2, distances[:, 0] ** 2)[0]
    assert np.sqrt(scores**2 @ weights) == pytest.approx(distances[:, 0])


def test_the_cell_map_the_scree_and_the_loadings_show_how_the_table_was_made(frame):
    result = firviz.analyse(frame)
    cells = result.plot("cells")
    assert cells.layout.yaxis.ticktext[0] == str(ODD + 1)
    assert cells.layout.xaxis.ticktext[np.argmax(cells.data[0].z[0])] == "c"

    # Four columns, with a correlation of 0.7 between any two.
    shares = numbers(result.plot("scree").data[0].y)
    assert shares == pytest.approx([0.775, 0.075, 0.075, 0.075], abs=0.05)
    loadings = result.plot("loadings")
    assert loadings.layout.yaxis.ticktext == tuple(frame)
    assert numbers(loadings.data[0].x) == pytest.approx([0.5] * 4, abs=0.06)


def test_what_cannot_be_used_is_refused_by_name(frame):
    for attempt, cause in [
        (lambda: firviz.analyse({1, 2}), "not a set"),
        (lambda: firviz.analyse(np.zeros((3, 3, 3))), "no table of rows and columns"),
        (lambda: firviz.analyse(frame, alpha=2), "“alpha” must be"),
        (lambda: firviz.analyse(frame, columns=["A"]), "did you mean “a”"),
        (lambda: firviz.analyse(frame).plot("pie"), "no plot “pie”"),
        (lambda: firviz.analyse(frame).plot("fdb-map"), "FDB has no result"),
        (lambda: firviz.analyse(frame).export("out.doc"), "must end in"),
    ]:
        with pytest.raises(firviz.UserError, match=cause):
            attempt()
    with pytest.raises(TypeError, match="alfa"):
        firviz.analyse(frame, alfa=0.6)


def test_exports_of_a_frame_hold_its_verdicts_and_a_saved_one_opens_again(frame, tmp_path):
    result = firviz.analyse(frame, level=0.9, log=["a"])
    for name in ("rows.csv", "summary.json", "report.html", "saved.firviz"):
        result.export(tmp_path / name, "flagged" if name == "rows.csv" else None)
    rows = parse_csv((tmp_path / "rows.csv").read_bytes())
    assert [int(row["row"]) for row in rows] == flagged(result)
    assert json.loads((tmp_path / "summary.json").read_text("utf-8")) == result.summary()
    assert "level=0.9" in (tmp_path / "report.html").read_text("utf-8")
    pd.testing.assert_frame_equal(
        firviz.analyse(tmp_path / "saved.firviz").verdicts, result.verdicts
    )


def test_a_saved_analysis_opens_wherever_a_table_does(capsys):
    expected = json.loads(SAVED_V1.with_suffix(".json").read_text())["file"]
    assert flagged(firviz.analyse(SAVED_V1)) == expected
    rows = firviz.flag(SAVED_V1).set_index("row")
    assert rows.index.tolist() == expected and rows["note"][42] == "Électrique"
    assert main(["flag", str(CARS), "--against", str(SAVED_V1), "--json"]) == 0
    as_new_rows = json.loads(capsys.readouterr().out)["methods"]["fir"]["flagged"]
    assert set(expected) <= set(as_new_rows) and len(as_new_rows) <= len(expected) + 2


@pytest.mark.slow
def test_show_serves_the_same_verdicts(frame, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setenv("FIRVIZ_DATA_DIR", str(tmp_path))
    monkeypatch.setattr("webbrowser.open", opened.append)
    result = firviz.analyse(frame, level=0.9)
    assert [result.show(wait=False)] == opened
    page, query = opened[0].split("?")
    visitor = Visitor(page[: page.rindex("/") + 1], query=query)
    assert visitor.exported_rows() == flagged(result)
