import numpy as np
import pandas as pd
import pytest

import firviz
from tests.rules.sheets import found, found_in_new


def accounts(n=200, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {name: rng.normal(400, 60, n).round() for name in ("rent", "wages", "fuel")}
    )
    return frame.assign(total=frame.sum(axis=1), staff=rng.normal(30, 4, n).round(1))


def rules_of(frame):
    return [rule.words for rule in firviz.analyse(frame)._answer.findings.evidence.rules]


def test_a_total_that_is_off_by_one_is_listed_with_every_figure_and_no_blame():
    frame = accounts()
    frame.loc[7, ["rent", "wages", "fuel", "total"]] = 410, 380, 395, 1186
    (cell,) = found(frame, "sum").values()
    assert cell["reason"] == "total is 1,186, but rent (410) + wages (380) + fuel (395) is 1,185"
    assert (cell["column"], cell["fix"]) == (None, {"total": 1185})
    assert cell["rule"] == "total is the sum of rent, wages and fuel"


@pytest.mark.parametrize("column", ["wages", "total"])
def test_a_cell_that_is_also_wild_takes_the_blame_in_the_rows_one_finding(column):
    frame = accounts()
    right = frame.loc[7, column]
    frame.loc[7, column] += 3000
    (cell,) = (c for c in firviz.analyse(frame)._answer.findings.cells if c.row == 7)
    assert (cell.kind, cell.column, cell.fix, cell.is_sure) == (
        "sum",
        column,
        {column: right},
        True,
    )


def _net(f):
    return f.assign(total=f.rent - f.fuel)


def _scattered(f):
    return f.assign(total=f.rent + f.fuel)[["total", "wages", "rent", "staff", "fuel"]]


def _product(f):
    return f.assign(total=(f.rent * f.staff / 100).round(2))


def _ratio(f):
    return f.assign(total=(100 * f.rent / f.wages).round(1))


def _other_unit(f):
    return f.assign(total=(1.8 * f.rent + 32).round(1))


def _mean(f):
    return f.assign(total=f[["rent", "wages", "fuel"]].mean(axis=1).round(2))


def _copy(f):
    return f.assign(total=f.wages)


def _rounded_parts(f):
    exact = f[["rent", "wages", "fuel"]] / 7
    return f.assign(**exact.round(1), total=exact.sum(axis=1).round(1))


def _shares(f):
    parts = f[["rent", "wages", "total"]]
    return f.assign(**(100 * parts.div(parts.sum(axis=1), axis=0)).round(2))


def _blank_parts(f):
    fuel = f.fuel.where(f.index % 3 > 0)
    return f.assign(fuel=fuel, total=f.rent + f.wages + fuel.fillna(0))


def _running(f):
    return f.assign(total=f.rent.cumsum())


def _newest_first(f):
    return f.assign(total=(f.rent - f.fuel).cumsum() + 5000)[::-1].reset_index(drop=True)


def _running_in_each(f):
    f = f.assign(account=np.repeat(list("ABCDEFGH"), len(f) // 8))
    return f.assign(total=f.groupby("account").rent.cumsum() + 1000 * (f.index // 25))


@pytest.mark.slow
@pytest.mark.parametrize(
    "related",
    [
        *(_net, _scattered, _product, _ratio, _other_unit, _copy, _rounded_parts, _shares),
        *(_mean, _blank_parts, _running, _newest_first, _running_in_each),
    ],
)
def test_a_small_slip_in_an_exact_relation_is_found_in_fitted_and_new_rows(related, tmp_path):
    fitted, new = related(accounts()), related(accounts(seed=1))
    assert not found(new, "sum", against=fitted)
    new.loc[33, "total"] += 1
    assert list(found(new, "sum")) == [33]
    assert list(found_in_new(new, fitted, tmp_path, "sum")) == [33]


def test_a_relation_that_is_close_but_not_exact_is_no_rule():
    frame = accounts()
    frame["total"] += np.random.default_rng(1).standard_t(3, len(frame)).round()
    assert not [words for words in rules_of(frame) if "total" in words]


def test_a_total_with_a_part_that_the_table_lacks_is_only_at_least_the_sum():
    frame = accounts()
    frame.loc[::14, "total"] += np.arange(5, 20)
    assert "total is at least the sum of rent, wages and fuel" in rules_of(frame)


def test_a_wrong_part_of_two_sums_is_one_finding():
    frame = accounts().assign(spare=np.random.default_rng(2).integers(50, 90, 200))
    frame["grand"] = frame.total + frame.spare
    frame.loc[7, "total"] += 2
    assert [c.row for c in firviz.analyse(frame)._answer.findings.cells if c.kind == "sum"] == [7]


@pytest.mark.slow
def test_a_column_that_repeats_a_date_or_a_text_is_held_to_it(tmp_path):
    def diary(seed):
        days = pd.date_range(f"202{seed}-01-01", periods=200)
        names = [f"Plot {seed}.{at}" for at in np.random.default_rng(seed).permutation(200)]
        dates = {"date": days.strftime("%d/%m/%Y"), "YYYYMMDD": days.strftime("%Y%m%d")}
        return accounts(seed=seed).assign(**dates, month=days.month, name=names, title=names)

    new = diary(1)
    new.loc[40, "YYYYMMDD"], new.loc[50, "month"], new.loc[60, "title"] = "20210310", 3, "Plot 1.x"
    cells = found_in_new(new, diary(0), tmp_path, "sum")
    assert sorted(cells) == sorted(found(new, "sum")) == [40, 50, 60]
    assert "10/02/2021" in cells[40]["reason"] and "20210310" in cells[40]["reason"]


def test_a_sum_is_learned_from_a_dozen_rows():
    frame = accounts(12)
    frame.loc[7, "total"] += 9
    assert list(found(frame, "sum")) == [7]


def test_a_curved_function_of_a_column_is_a_rule(tmp_path):
    def with_level(seed):
        frame = accounts(600, seed).drop(columns="total")
        return frame.assign(level=(20 * np.log10(frame.rent)).round(3))

    new = with_level(1)
    new.loc[33, "level"] += 0.1
    assert (
        list(found(new, "sum")) == list(found_in_new(new, with_level(0), tmp_path, "sum")) == [33]
    )


def test_a_curve_is_found_among_many_columns_that_rise_together():
    rng = np.random.default_rng(0)
    size = rng.normal(400, 60, (600, 1))
    frame = pd.DataFrame((size + rng.normal(0, 3, (600, 20))).round(1)).add_prefix("probe ")
    frame["level"] = (20 * np.log10(frame["probe 12"])).round(3)
    assert "level follows exactly from probe 12" in rules_of(frame)


@pytest.mark.slow
def test_a_very_wide_table_keeps_the_rules_at_its_ends():
    frame = pd.DataFrame(np.random.default_rng(0).normal(50, 5, (60, 1100)).round(1))
    frame = frame.add_prefix("v").assign(both=lambda own: (own.v1090 + own.v1095).round(1))
    assert "both is the sum of v1090 and v1095" in rules_of(frame)


def test_the_rows_off_an_exact_fit_are_listed_though_no_rule_has_words_for_it():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(50, 5, (200, 8)), columns=list("abcdefgh"))
    frame["score"] = frame @ rng.uniform(0.5, 2, 8)
    frame.loc[[5, 60, 140], "score"] += np.array([0.4, -0.3, 0.5])
    cells = found(frame)
    assert {5, 60, 140} <= cells.keys()
    assert all(name in cells[5]["reason"] for name in ("a (", "h (", "score ("))


def with_total_row(path, frame, totals, first=False):
    named = frame.assign(site=[f"Site {at}" for at in frame.index])[["site", *frame.columns]]
    total = pd.DataFrame([{"site": "Total", **totals}])
    pd.concat([total, named] if first else [named, total]).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("first", [False, True])
def test_a_total_row_that_does_not_add_up_is_reported(first, tmp_path):
    frame = accounts(40).drop(columns="total")
    totals = {**frame.sum(), "staff": round(frame.staff.mean(), 1)}
    sound = firviz.analyse(with_total_row(tmp_path / "a.csv", frame, totals, first)).summary()
    assert not sound["departures"] and not sound["suspects"]

    frame.loc[7, "fuel"] += 9
    summary = firviz.analyse(with_total_row(tmp_path / "b.csv", frame, totals, first)).summary()
    given = totals["fuel"]
    assert summary["headline"].startswith(
        f"The Total row has {given:,.0f} for fuel, but the other rows add up to {given + 9:,.0f}."
    )


def test_a_total_row_gives_the_right_value_of_a_wild_cell(tmp_path):
    frame = accounts(40).drop(columns="total")
    totals, right = frame.sum(), frame.loc[7, "fuel"]
    frame.loc[7, "fuel"] += 3000
    (cell,) = found(with_total_row(tmp_path / "a.csv", frame, totals), "sum").values()
    assert (cell["column"], cell["fix"]) == ("fuel", {"fuel": right})


def test_an_invoice_has_its_three_rules_and_none_that_follows_from_them():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"count": rng.integers(1, 40, 300), "price": rng.uniform(1, 90, 300)})
    frame["net"] = frame["count"] * frame.price.round(2)
    frame["tax"] = (0.19 * frame.net).round(2)
    frame = frame.assign(gross=frame.net + frame.tax).round(2)
    frame.loc[30, "tax"] += 0.1
    assert {words for words in rules_of(frame) if "×" in words or "sum" in words} == {
        "net is count × price",
        "tax is 0.19 × net",
        "gross is the sum of net and tax",
    }


def year_of_sales(seed=0):
    rng, columns = np.random.default_rng(seed), {}
    months = pd.date_range("2024-01", periods=12, freq="MS").strftime("%b")
    for month in months:
        parts = {
            f"{month} {kind}": rng.integers(200, 2000, 80) for kind in ("food", "drink", "toys")
        }
        columns |= parts | {f"{month} sum": sum(parts.values())}
    columns["Overall"] = sum(columns[f"{month} sum"] for month in months)
    return pd.DataFrame(columns | {"All drink": sum(columns[f"{m} drink"] for m in months)})


def test_a_total_of_columns_that_lie_apart_is_checked_and_says_which_cell_is_wrong():
    sound = year_of_sales()
    frame, slips = sound.copy(), ["Overall", "All drink", "Mar sum", "May drink", "Jul food"]
    for row, name in enumerate(slips):
        frame.loc[row, name] += 100
    cells = found(frame, "sum")
    assert [cells[row]["fix"] for row in range(4)] == [
        {name: sound.loc[row, name]} for row, name in enumerate(slips[:4])
    ]
    assert not cells[4]["fix"] and cells[4]["hint"].startswith("Jul sum agrees with Overall")
    assert len(cells) == 5
