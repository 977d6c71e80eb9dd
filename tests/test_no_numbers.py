"""A table with nothing to fit is checked by its rules, in every way in and out."""

import json

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from firviz.web.context import Context
from firviz.web.server.config import Config
from firviz.web.server.factory import create_app
from harness.visitor import Visitor
from tests.helpers import parse_csv


def register(slip="Pontotok"):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "county": rng.choice(["Pontotoc", "Lafayette", "Chickasaw"], 120),
            "party": rng.choice(["Green", "Liberal", "Independent"], 120),
        }
    )
    frame.loc[40, "county"] = slip
    return frame


def blamed(result):
    return [(each["row"], each["column"]) for each in result.summary()["suspects"]]


def test_its_findings_reach_python_the_terminal_and_the_exports(tmp_path, capsys):
    register().to_csv(table := tmp_path / "register.csv", index=False)
    result = firviz.analyse(table)
    assert blamed(result) == [(41, "county")]
    assert result.rules.broken.sum() == 1
    assert result.verdicts.finding.value_counts().to_dict() == {"regular": 119, "suspect": 1}
    assert "Pontotok" in result._repr_html_()
    for name in ("report.html", "marked.xlsx", "saved.firviz"):
        result.export(tmp_path / name)
    assert "Pontotok" in (tmp_path / "report.html").read_text("utf-8")
    assert blamed(firviz.analyse(tmp_path / "saved.firviz")) == blamed(result)
    assert main(["check", str(table), "--fail"]) == 1
    assert "1 cell breaks a rule" in capsys.readouterr().out


def test_its_model_checks_new_rows(tmp_path):
    firviz.analyse(clean := register("Pontotoc")).save_model(model := tmp_path / "a.model")
    new = register()[38:43]
    assert blamed(firviz.analyse(new, against=model)) == [(3, "county")]
    assert blamed(firviz.analyse(new, against=clean)) == [(3, "county")]
    with pytest.raises(firviz.UserError, match="no rule"):
        firviz.analyse(new.add_prefix("other "), against=model).summary()


def test_an_all_clear_says_that_only_rules_were_checked():
    assert (
        "only rules could be checked" in firviz.analyse(register("Pontotoc")).summary()["headline"]
    )


def test_what_needs_a_fit_says_that_there_is_none():
    for needing in (lambda: firviz.flag(register()), lambda: firviz.analyse(register()).plot()):
        with pytest.raises(firviz.UserError, match="no column of numbers"):
            needing()


def test_it_is_corrected_on_the_page(tmp_path):
    context = Context(Config(data_dir=tmp_path))
    visitor = Visitor(client=create_app(context).server.test_client())
    visitor.upload(register().to_csv(index=False).encode())
    assert "Hand it on" in json.dumps(visitor.settled("findings") | visitor.follow("findings"))
    (card,) = visitor.findings()["cards"]
    visitor.edit(41, corrections=card["cells"][0]["fix"])
    assert not visitor.findings()["left"]
    assert parse_csv(visitor.export("corrected"))[40]["county"] == "Pontotoc"
    for page in ("compare", "steps"):
        shown = json.dumps(visitor.settled(page))
        assert "no column of numbers" in shown and "See the findings" in shown
    context.close()
