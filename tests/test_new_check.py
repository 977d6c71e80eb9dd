"""One entry in the table of checks is all that a check needs to reach every way in and out."""

import io
from dataclasses import dataclass

import dask.dataframe as dd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import firviz
from firviz.checks import searching
from firviz.checks.check import Check
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.cli import main
from firviz.parts import learning
from firviz.web.context import Context
from firviz.web.server.config import Config
from firviz.web.server.factory import create_app
from harness.visitor import Visitor
from tests.helpers import correlated, parse_csv

ODD_ROW = 123
TOO_FINE = Fault("too fine", "{column} is {value}, with more than the usual {digits} decimals")
REASON = "a is 50.123, with more than the usual 1 decimals"


@dataclass(frozen=True)
class Decimals:
    usual: int


def decimals(values):
    return sum(np.abs(values - values.round(digits)) > 1e-9 for digits in range(6))


def learn(inputs) -> Decimals:
    return Decimals(int(np.median(decimals(inputs.table.numbers("a")))))


def find(learned, inputs):
    values = inputs.table.numbers("a")
    for i in np.flatnonzero(decimals(values) > learned.usual):
        row, facts = int(inputs.rows[i]), {"digits": str(learned.usual)}
        yield SuspectCell(TOO_FINE, row, -30, column="a", value=float(values[i]), facts=facts)


@pytest.fixture(params=[False, True], ids=["of the table", "of each fit"], autouse=True)
def new_check(request, monkeypatch):
    check = Check(name="decimals", learn=learn, find=find, per_fit=request.param)
    monkeypatch.setattr(searching, "CHECKS", [*searching.CHECKS, check])


def measurements(n=300):
    frame = pd.DataFrame(correlated(n, 3).round(1), columns=["a", "b", "c"])
    frame["site"] = np.resize(["north", "south"], n)
    frame.loc[ODD_ROW - 1, ["a", "b", "c"]] = 50.123, 50.1, 50.1
    return frame


def found(result):
    return [each["row"] for each in result.summary()["suspects"] if each["reason"] == REASON]


def test_it_is_in_the_terminal_and_the_exports(tmp_path, capsys):
    measurements().to_csv(table := tmp_path / "table.csv", index=False)
    assert main(["check", str(table), "--fail", "-o", str(tmp_path / "list.csv")]) == 1
    assert REASON in capsys.readouterr().out
    assert REASON in [line["reason"] for line in parse_csv((tmp_path / "list.csv").read_bytes())]


def test_it_is_on_the_page_and_in_its_downloads(tmp_path):
    context = Context(Config(data_dir=tmp_path))
    visitor = Visitor(client=create_app(context).server.test_client())
    visitor.upload(measurements().to_csv(index=False).encode())
    (card,) = (each for each in visitor.findings()["cards"] if each["row"] == ODD_ROW)
    assert "".join(text for _, text in card["cells"][0]["reason"]) == REASON
    assert card["figure"] is None  # a bare count is drawn only when it is asked for
    assert 299 in firviz.analyse(measurements()).plot("suspect-1").data[0].x
    assert REASON.encode() in visitor.export("report")
    marked = openpyxl.load_workbook(io.BytesIO(visitor.export("marked", "xlsx"))).active
    assert REASON in marked.cell(ODD_ROW + 1, 1).comment.text
    context.close()


@pytest.mark.slow
@pytest.mark.parametrize("by", [None, "site"])
def test_it_works_within_groups_on_new_rows_and_through_a_saved_model(tmp_path, by):
    frame = measurements()
    result = firviz.analyse(frame, by=by)
    assert found(result) == [ODD_ROW]
    result.save_model(tmp_path / "a.model")
    # Most of these have three decimals, so only what was learned can call them unusual.
    new = frame.iloc[[0, ODD_ROW - 1, ODD_ROW - 1]]
    assert found(firviz.analyse(new, against=frame, by=by)) == [2, 3]
    assert found(firviz.analyse(new, against=tmp_path / "a.model")) == [2, 3]


def test_a_model_from_before_the_check_still_works(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(searching, "CHECKS", searching.CHECKS[:-1])
        firviz.analyse(measurements()).save_model(tmp_path / "a.model")
    new = measurements()
    new.loc[4, "b"] = 500
    result = firviz.analyse(new, against=tmp_path / "a.model")
    assert not found(result) and result.summary()["suspects"][0]["row"] == 5


def test_it_runs_on_dask(monkeypatch):
    monkeypatch.setattr(learning, "SAMPLE_ROWS", 500)
    result = firviz.analyse(dd.from_pandas(measurements(3000), npartitions=3))
    assert result.summary()["sample_rows"] == 500
    assert found(result) == [ODD_ROW]
