import shlex

import numpy as np
import pytest

import firviz
from firviz.cli import main
from firviz.export.recipe import Recipe
from firviz.settings import Settings
from firviz.web.view import View
from tests.rules.sheets import found, sheet


def survey(seed=0):
    frame = sheet(80, seed).rename(columns={"mass": "mass (g)", "wing": "wing - left"})
    frame["both"] = (frame["wing - left"] + frame.bill).round(1)
    return frame.assign(seen=[f"{day:02}/12/2023" for day in 1 + np.arange(80) % 28])


def own(frame, *rules, **settings):
    cells = firviz.analyse(frame, expect=rules, **settings)._answer.findings.cells
    assert all(cell.is_sure for cell in cells if cell.rule in rules)
    return [(cell.row, cell.reason) for cell in cells if cell.rule in rules]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "changes", "reason"),
    [
        ("mass (g) <= 2500", {"mass (g)": 2501}, "mass (g) is 2,501, which is more than 2,500"),
        ("1500 < `mass (g)` ≤ 2500", {"mass (g)": 1500}, "is 1,500, which is not more than 1,500"),
        ("bill between 20 and 60", {"bill": 19}, "bill is 19, which is less than 20"),
        ("bill > 20 and bill is at most 60", {"bill": 61}, "bill is 61, which is more than 60"),
        ("both is the sum of wing - left and bill", {"both": 300}, "both is 300, but"),
        ("no two rows have the same site and date", {"site": "Pontotoc"}, "as in row 9"),
        ("bill != -1", {"bill": -1}, "bill is -1, which is the same as −1"),
        ("bill < wing - left / 4", {"bill": 60, "wing - left": 200}, "not less than 50"),
        (
            "wing - left + bill == both",
            {"wing - left": 200, "bill": 40, "both": 240.3},
            "both is 240.3, but wing - left (200) + bill (40) is 240",
        ),
        ("(both-bill)/wing - left >= 0.99", {"wing - left": 200, "bill": 40, "both": 230}, "0.95"),
        ("date <= seen", {"date": "2023-12-11"}, "which is after seen (10/12/2023)"),
        ("seen - date <= 130", {"date": "2023-08-01"}, "is 131, which is more than 130"),
        ("date >= 2023-09-01", {"date": "2023-08-31"}, "which is before 2023-09-01"),
        ('sex in [MALE, FEMALE, "not, seen"]', {"sex": "M"}, "sex is “M”, which is not “MALE”, "),
        ("tag is unique", {"tag": sheet(80).tag[2]}, "as in row 3"),
        ("site, date is unique", {"site": "Pontotoc"}, "and date is “2023-09-03”, as in row 9"),
        ("bill has no gaps", {"bill": None}, "bill is blank, but should have no gaps"),
        ("site, sex have no gaps", {"sex": "n/a"}, "sex is “n/a”, but should have no gaps"),
    ],
)
def test_each_form_of_rule_lists_the_row_that_breaks_it(rule, changes, reason):
    frame = survey()
    frame.loc[9, list(changes)] = list(changes.values())
    ((row, told),) = own(frame, rule)
    assert row == 9 and reason in told


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("bil <= 100", "no column “bil”; did you mean “bill”"),
        ("mass g is unique", "no column “mass g”; did you mean “mass (g)”"),
        ("site <= 100", "“site” holds text"),
        ('sex == "MALE"', "To compare with text"),
        ("date <= 100", "compares a date with a number"),
        ("date <= 2023-11-31", "There is no date 2023-11-31"),
        ("date <= 30/11/2023", "Write a date as"),
        ("bill <=", "missing at its end"),
        ("bill <= 1,000", "no comma"),
        ("bill / (both + 1) < 3", "not by a sum"),
        ("(bill < 3", "brackets"),
        ("bill", "Write it as"),
        ("1 < 2", "compares no column"),
        ("sex in []", "empty"),
        ("len(bill) > 0", "no column"),
        ("sex == MALE", "write “sex in [MALE]”"),
        ("bill between 1", "between 1 and 40"),
        ("bill > 0 or wing - left is more than a hundred", "“or” cannot stand"),
        ("bill and both > 0", "Write it as"),
        ("both == bill + 20%", "not of what"),
        ("bill / both * 100 >= 5%", "two ways"),
    ],
)
def test_a_wrong_rule_is_refused_with_its_cause(rule, cause):
    with pytest.raises(firviz.UserError) as refusal:
        firviz.analyse(survey(), expect=rule).summary()
    assert f"“{rule}”" in str(refusal.value) and cause in str(refusal.value)


def invoices():
    rng = np.random.default_rng(0)
    frame = sheet(80).assign(net=rng.integers(10, 200, 80) * 5.0, post=rng.integers(1, 30, 80))
    frame["vat"], frame["share"] = frame.net / 5, rng.integers(10, 90, 80) / 100
    frame["rate"] = [f"{each}%" for each in rng.integers(10, 90, 80)]
    return frame.assign(gross=frame.net + frame.vat, total=frame.net + frame.vat + frame.post)


@pytest.mark.parametrize(
    "rule",
    [
        *("vat == 20% * net", "vat == net * 20 %", "net == vat / 20%", "vat / net <= 20%"),
        *("gross == net * (1 + 20%)", "0% <= share <= 100%", "rate between 5% and 100%"),
    ],
)
def test_a_percentage_is_a_hundredth_or_in_the_unit_of_the_column_that_it_limits(rule):
    frame = invoices()
    frame.loc[9, ["vat", "gross", "share", "rate"]] = 900, 5000, 1.2, "120%"
    assert [row for row, _ in own(frame, rule)] == [9]


def test_a_rule_that_most_rows_break_offers_no_fix_and_hides_no_other_finding():
    frame = invoices()
    frame.loc[9, "total"] += 9
    alone = firviz.analyse(frame)._answer.findings.cells
    cells = firviz.analyse(frame, expect="vat == 20 * net")._answer.findings.cells
    mistaken = [cell for cell in cells if cell.rule == "vat == 20 * net"]
    assert len(mistaken) == 80 and not any(cell.fix for cell in mistaken)
    assert mistaken[0].hint == "every row breaks this rule, so check the rule itself"
    assert (
        [cell.reason for cell in cells if cell not in mistaken] == [c.reason for c in alone] != []
    )


def test_a_bound_on_a_total_leaves_its_broken_sum_listed():
    frame = invoices()
    frame.loc[row := frame.total.idxmax(), "total"] += 9
    cells = firviz.analyse(frame, expect="total <= 1000")._answer.findings.suspects[row]
    assert [cell.kind for cell in cells] == ["bound", "sum"]


def test_a_level_that_no_row_has_is_never_the_fix():
    frame = survey()
    frame.loc[0, "site"] = "Lafayete"
    cells = found(frame, "level", expect="site in [Pontotoc, Lafayette, Tishomingo, Yalobusah]")
    assert cells.pop(0)["fix"] == {"site": "Lafayette"}
    assert len(cells) == 20 and not any(cell["fix"] for cell in cells.values())
    assert cells[3]["hint"] == "no row has “Yalobusah”, so the rule may be misspelt"


def test_a_row_has_one_finding_for_a_rule_that_was_also_learned_and_one_for_each_other_rule():
    frame, rules = survey(), ("both == wing - left + bill", "date >= 2023-09-02")
    frame.loc[2, "both"] += 1
    result = firviz.analyse(frame, expect=rules)
    assert sorted(c.rule for c in result._answer.findings.cells if c.row == 2) == sorted(rules)
    outcomes = {each["rule"]: each["broken"] for each in result.summary()["rules"] if each["own"]}
    assert outcomes == dict(zip(rules, (1, 4), strict=True))


def test_a_saved_model_holds_a_nightly_file_to_its_rules_and_to_added_ones(tmp_path, capsys):
    model, night = tmp_path / "model", tmp_path / "night.csv"
    firviz.analyse(survey(), expect=["date <= seen", "tag has no gaps"]).save_model(model)

    def fails(frame, *flags):
        frame.to_csv(night, index=False)
        return main(["check", str(night), "--against", str(model), "--fail", *flags])

    frame = survey(1)[:8]  # whose dates could be read with the month first
    assert not fails(frame)
    assert fails(frame.drop(columns="tag"))
    assert fails(frame, "--expect", "site in [Pontotoc, Lafayette]")
    frame.loc[3, "tag"] = None
    capsys.readouterr()
    assert fails(frame, "--expect", "bill > 0")
    assert "tag is blank" in capsys.readouterr().out


def test_rules_travel_with_a_saved_analysis_a_link_and_the_recipe(tmp_path):
    rules = ("site in [Pontotoc, Lafayette]", "mass (g) <= 2000")
    survey().to_csv(path := tmp_path / "survey.csv", index=False)
    result = firviz.analyse(path, expect=rules)
    result.export(tmp_path / "saved.firviz")
    assert found(tmp_path / "saved.firviz") == found(path, expect=rules) != found(path)

    table = result._answer.analysis.table
    link = View({}).spelling(Settings(expect=rules), table).query
    assert View.parse(link).settings(table, Settings()).expect == rules
    words = shlex.split(Recipe.of(result._answer, of_findings=True).command())
    assert tuple(words[at + 1] for at, word in enumerate(words) if word == "--expect") == rules


def test_a_short_table_of_text_alone_can_be_held_to_rules():
    frame = survey()[["site", "sex", "tag"]][:8]
    assert [row for row, _ in own(frame, "site is unique")] == [4, 5, 6, 7]
