"""Columns and rules that are not to be checked, and the panel that switches them."""

import json
import shlex
from dataclasses import replace
from urllib.parse import quote

import pytest

import firviz
from firviz.cli import main
from firviz.errors import UserError
from firviz.export.recipe import Recipe
from harness.visitor import Refused
from tests.rules.sheets import field_sheet, sheet

SUM = "total is the sum of adults, young and eggs"
SPELLING = "sex spells each label in one way"


def with_slips(seed=0):
    frame = sheet(seed=seed)
    frame.loc[5, "sex"] = "Male"
    frame.loc[9, "wing"] *= 10
    return frame


def columns(result):
    return {cell["column"] for cell in result.summary()["suspects"]}


def test_an_all_clear_names_the_column_and_the_rule_that_were_ignored():
    assert columns(firviz.analyse(with_slips())) == {"sex", "wing"}
    assert columns(firviz.analyse(with_slips(), ignore="sex")) == {"wing"}
    summary = firviz.analyse(with_slips(), ignore=["wing", SPELLING]).summary()
    assert not summary["suspects"] and not summary["fails"]
    assert f"Not checked, as asked: “wing” and “{SPELLING}”." in summary["headline"]
    assert [rule["rule"] for rule in summary["rules"] if rule["state"] == "ignored"] == [SPELLING]


def test_one_s_own_rule_holds_on_an_ignored_column():
    result = firviz.analyse(with_slips(), ignore=["wing", "sex"], expect="wing < 1000")
    assert [cell["rule"] for cell in result.summary()["suspects"]] == ["wing < 1000"]


def test_a_name_that_matches_nothing_is_refused():
    with pytest.raises(UserError, match=r"no column or rule “wings” .* Did you mean “wing”\?"):
        firviz.analyse(with_slips(), ignore="wings")


@pytest.mark.slow
def test_a_model_a_saved_analysis_and_the_recipe_keep_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    field_sheet()[1].to_csv("sheet.csv", index=False)
    result = firviz.analyse("sheet.csv", ignore=[SUM, "site"])
    assert not columns(result) & {"site"} and SUM not in set(result.rules["rule"])
    result.export("sheet.firviz")
    assert firviz.analyse("sheet.firviz").summary()["suspects"] == result.summary()["suspects"]
    command = Recipe.of(result._answer, of_findings=True).command()
    assert main([*shlex.split(command)[1:3], "--json", *shlex.split(command)[3:]]) == 0
    assert json.loads(capsys.readouterr().out)["suspects"] == result.summary()["suspects"]

    firviz.analyse(sheet(), ignore="sex").save_model("sheet.model")
    assert columns(firviz.analyse(with_slips(1), against="sheet.model")) == {"wing"}
    assert not columns(firviz.analyse(with_slips(1), against="sheet.model", ignore="wing"))


def test_the_recipe_leaves_out_a_rule_that_is_no_longer_learned():
    answer = firviz.analyse(with_slips(), ignore="sex")._answer
    settings = replace(answer.analysis.settings, ignore=("sex", SUM))  # as an old link may have
    stale = replace(answer, analysis=replace(answer.analysis, settings=settings))
    assert Recipe.of(stale, of_findings=True).settings["ignore"] == ("sex",)
    unsearched = replace(stale)  # as the page has it while the findings are looked for
    assert Recipe.of(unsearched, True, may_search=False).settings["ignore"] == ("sex", SUM)
    assert "findings" not in vars(unsearched)


def test_a_model_does_not_tell_of_an_excluded_column_that_was_ignored(tmp_path):
    firviz.analyse(sheet(), exclude="tag", ignore=["tag", "sex"]).save_model(tmp_path / "model")
    result = firviz.analyse(sheet(seed=1), against=tmp_path / "model")
    assert result._answer.analysis.settings.ignore == ("sex",)


def test_a_link_switches_checks_off_and_may_name_what_the_table_lacks(visitor):
    visitor.upload(with_slips().to_csv(index=False).encode())
    first = visitor.findings()["rules"]["list"][0]
    assert (first["words"], first["rows"], first["broken"]) == (SPELLING, 240, 1)
    visitor.query += "&ignore=" + quote(json.dumps(["wing", SPELLING, "of another table"]))
    page = visitor.findings()
    assert not page["cards"] and page["rules"]["columns"] == ["wing"]
    assert "another table" not in page["headline"]["detail"]

    assert visitor.call("rule", text=" mass > 0 ") == "mass > 0"
    for text, cause in {"mas > 0": "mass", "site > 3": "holds text"}.items():
        with pytest.raises(Refused, match=cause):
            visitor.call("rule", text=text)
