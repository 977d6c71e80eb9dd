"""`corrections` and `corrected()` in Python."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import firviz
from harness.serving import SAMPLE_FILES
from tests.helpers import correlated, parse_csv


@pytest.fixture
def frame():
    values = correlated(60, 4).round(2)
    columns = {
        "a": values[:, 0],
        "single": values[:, 1].astype("float32"),
        "whole": (10 * values[:, 2]).astype("int16"),
        "nullable": pd.array((10 * values[:, 3]).astype(int), "Int32"),
        "kind": pd.Categorical(["x", "y"] * 30),
        "flag": [True, False] * 30,
        "day": pd.date_range("2024-01-01", periods=60),
        "zoned": pd.date_range("2024-01-01", periods=60, tz="Europe/Paris"),
        "remark": [f"remark {i}" for i in range(60)],
    }
    return pd.DataFrame(columns, index=pd.Index([f"s{i}" for i in range(60)], name="sample"))


def test_a_frame_comes_back_with_its_index_and_types_and_is_judged_as_corrected(frame):
    frame.loc["s2", "a"] = 500
    before, expected = frame.copy(), frame.copy()
    cells = {
        "a": "50.5",
        "single": 49.25,
        "whole": np.int64(7),
        "nullable": None,
        "kind": "y",
        "flag": False,
        "day": dt.date(2023, 12, 31),
        "zoned": pd.Timestamp("2023-06-01 08:30", tz="Europe/Paris"),
        "remark": "=1+1",
    }
    for name, value in (cells | {"a": 50.5, "day": pd.Timestamp("2023-12-31")}).items():
        expected.loc["s2", name] = value
    corrections = {(3, name): value for name, value in cells.items()} | {(5, "sample"): "new"}
    result = firviz.analyse(frame, corrections=corrections)
    expected = expected.rename(index={"s4": "new"})
    pd.testing.assert_frame_equal(result.corrected(), expected)
    pd.testing.assert_frame_equal(frame, before)
    afresh = firviz.analyse(expected).verdicts
    assert result.verdicts["severity"].tolist() == pytest.approx(afresh["severity"].tolist())


def test_a_type_gives_way_only_to_a_value_that_it_cannot_hold(frame):
    cells = {"whole": None, "nullable": 7.5, "kind": "z", "flag": np.nan, "day": pd.NaT}
    corrections = {(1, name): value for name, value in cells.items()}
    table = firviz.analyse(frame, corrections=corrections, leave_out=[2]).corrected()
    assert table.index.tolist() == frame.index.drop("s1").tolist()
    assert table.dtypes[:-3].astype(str).tolist()[2:] == ["Int16", "Float64", "category", "boolean"]
    assert table.loc["s0", ["nullable", "kind"]].tolist() == [7.5, "z"]
    assert table.loc["s0", ["whole", "flag", "day"]].isna().all()


def test_a_file_is_corrected_in_its_own_spelling_and_a_saved_analysis_adds_up(frame, tmp_path):
    frame[["a", "single", "whole"]].to_csv(path := tmp_path / "t.csv", sep=";", decimal=",")
    firviz.analyse(path, corrections={(1, "a"): "49,5"}).export(saved := tmp_path / "t.firviz")
    result = firviz.analyse(saved, corrections={(1, "whole"): 490, (2, "a"): frame["a"].iloc[1]})
    assert result.corrected().iloc[0].tolist()[:2] == ["s0", 49.5]
    result.export(tmp_path / "log.csv", "changes")
    log = parse_csv((tmp_path / "log.csv").read_bytes())
    assert [(line["column"], line["now"]) for line in log] == [("a", "49.5"), ("whole", "490")]


def test_a_frame_keeps_its_layout_though_it_was_turned_to_be_read():
    genes = pd.read_csv(SAMPLE_FILES / "genes.csv", index_col=0)[:300]
    corrections = {(2, genes.index[5]): 77, (3, "sample"): "renamed"}
    table = firviz.analyse(genes, corrections=corrections, leave_out=[1]).corrected()
    genes.iloc[5, 1] = 77
    pd.testing.assert_frame_equal(
        table, genes.rename(columns={genes.columns[2]: "renamed"}).iloc[:, 1:]
    )


def test_a_blank_text_and_a_number_that_only_loses_its_mark_reach_the_file(frame, tmp_path):
    assert pd.isna(firviz.analyse(frame, corrections={(1, "remark"): None}).corrected().iloc[0, -1])
    marked = frame[["a", "whole"]].astype(str)
    marked.loc["s2", "whole"] = "490 n"
    marked.to_csv(tmp_path / "t.csv")
    result = firviz.analyse(tmp_path / "t.csv", corrections={(3, "whole"): 490})
    result.export(tmp_path / "out.csv", "corrected")
    assert parse_csv((tmp_path / "out.csv").read_bytes())[2]["whole"] == "490"


def test_with_a_reference_the_new_rows_are_corrected(frame):
    new = frame[:5].assign(a=[50, 500, 50, 50, 50.0])
    result = firviz.analyse(new, against=frame, corrections={(2, "a"): frame["a"].iloc[1]})
    assert result.corrected()["a"].iloc[1] == frame["a"].iloc[1]
    assert not result.verdicts["fir_flagged"].iloc[1]


@pytest.mark.parametrize(
    ("corrections", "cause"),
    [
        ({(0, "a"): 1}, "no row 0 to correct; rows are numbered from 1 to 60"),
        ({(61, "a"): 1}, "no row 61"),
        ({("s2", "a"): 1}, r"a row's number and a column.*\('s2', 'a'\) is not"),
        ({3: {"a": 1}}, "a row's number and a column"),
        ([(3, "a", 1)], "must be a dictionary"),
        ({(3, "Whole"): 1}, "did you mean “whole”"),
        ({(3, "a"): "lots"}, "Row 3 cannot be corrected: “lots” is no number"),
        ({(3, "a"): np.inf}, "is no number"),
        ({(3, "a"): True}, "is no number"),
        ({(3, "a"): [1]}, "takes one value, and not a list"),
    ],
)
def test_a_wrong_correction_is_refused_with_its_cause(frame, corrections, cause):
    with pytest.raises(firviz.UserError, match=cause):
        firviz.analyse(frame, corrections=corrections)
