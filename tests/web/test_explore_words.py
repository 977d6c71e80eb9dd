"""The words on Explore: correlations, distributions, and a selection explored alone."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.figures.base import unpacked
from firviz.result.correlations import MOST_COLUMNS, correlations
from firviz.result.distributions import bins_of
from firviz.result.own_spelling import OwnSpelling
from firviz.tables import read_table
from firviz.web.pages.shared import selection
from harness.visitor import Refused, bits_of
from tests.plots import drawn


def blocks(n=300, p=6, seed=0):
    """Even columns go together, and so do odd ones."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, 2))[:, np.arange(p) % 2] + 0.5 * rng.normal(size=(n, p))
    return pd.DataFrame(values, columns=[f"{'ab'[j % 2]}_{j}x" for j in range(p)])


def analysis_of(frame, **settings):
    return firviz.analyse(frame, **settings)._answer.analysis


def rows_of(bits, n):
    return (selection.decode(bits, n) + 1).tolist()


def test_correlations_come_in_blocks_and_mark_the_pair_that_outliers_bend():
    frame = blocks()
    frame.iloc[:15, :2] += 12
    found = correlations(analysis_of(frame))
    assert np.count_nonzero(np.diff(found.columns % 2)) == 1
    clean = frame[15:].corr().to_numpy()[np.ix_(found.columns, found.columns)]
    assert found.robust == pytest.approx(clean, abs=0.1)
    assert found.classical == pytest.approx(frame.iloc[:, found.columns].corr().to_numpy())
    marked = {frozenset(found.columns[pair]) for pair in np.argwhere(found.differs)}
    assert {0, 1} in marked and all(pair & {0, 1} for pair in marked)


@pytest.mark.parametrize(("n", "p"), [(30, 4), (60, 8), (300, 35), (40, 200)])
def test_clean_tables_have_no_marked_pair(n, p):
    found = [correlations(analysis_of(blocks(n, p, seed))) for seed in range(4)]
    assert not any(each.differs.any() for each in found)
    assert len(found[0].columns) == min(p, MOST_COLUMNS)


def test_bins_hold_the_values_that_they_name_and_far_ones_at_the_ends():
    frame = blocks().assign(mass=np.exp(3 * blocks(seed=1)["a_0x"]))
    frame.loc[:1, "a_0x"] = [1e6, np.nan]
    analysis = analysis_of(frame)
    for name in "b_1x", "mass":
        bins = bins_of(analysis, name)
        assert bins.is_log == (name == "mass") and len(bins.names) > 10
        for value, code in zip(frame[name], bins.codes, strict=True):
            if " to " in bins.names[code]:
                low, high = map(float, bins.names[code].replace(",", "").split(" to "))
                assert low <= value < high
    bins = bins_of(analysis, "a_0x")
    assert bins.codes[:2].tolist() == [len(bins.names) - 1, -1]
    assert bins.counts(np.arange(300)).max() < 100


def test_a_selection_is_described_beside_charts_whose_bins_select(visitor):
    frame = blocks().round(3).assign(site=["<i>North</i>"] * 40 + ["South"] * 260)
    frame.loc[:39, "b_1x"] += 4
    visitor.upload(frame.to_csv(index=False).encode())
    found = visitor.call("explore/describe", selection=bits_of(range(1, 41)))
    assert " ".join(found["sentences"]) == firviz.analyse(frame).describe(range(1, 41))
    numbers, levels = found["charts"][:2]
    assert (numbers["column"], levels["column"]) == ("b_1x", "site")
    north = next(each for each in levels["bins"] if each["selected"])
    assert (north["name"], north["selected"], north["all"]) == ("<i>North</i>", 40, 40)
    bits = visitor.call("explore/rows-in-bins", column="site", bins=[north["id"]])
    assert rows_of(bits, 300) == list(range(1, 41))
    top = numbers["bins"][-6:]
    bits = visitor.call("explore/rows-in-bins", column="b_1x", bins=[each["id"] for each in top])
    highest = frame["b_1x"].nlargest(sum(each["all"] for each in top)).index + 1
    assert rows_of(bits, 300) == sorted(highest)
    assert not visitor.call("explore/describe")["sentences"]


def test_a_selection_is_fitted_alone_and_its_link_stays_short(visitor):
    frame = blocks(600).round(3)
    frame.loc[::2, "a_0x"] *= -1
    frame.loc[::2, "b_5x"] = 0
    visitor.upload(frame.to_csv(index=False).encode())
    with pytest.raises(Refused, match="A fit needs 5 rows"):
        visitor.call("explore/alone", selection=bits_of([1, 2, 3]))
    only = visitor.call("explore/alone", selection=bits_of(range(1, 601, 2)))
    assert len(only) < 50
    visitor.query += f"&only={only}"
    found = visitor.call("explore/correlations")
    one, other = map(found["names"].index, ("a_0x", "a_2x"))
    assert found["robust"][one][other] < -0.7
    page = str(visitor.settled("explore"))
    assert "300 of 600 rows, on a fit of their own." in page and "Back to all rows" in page
    said = visitor.call("explore/describe", selection=bits_of(range(1, 601)))["sentences"]
    assert said == ["All 300 rows.", "Selected, but not in this plot: 300."]


@pytest.mark.parametrize("query", ["data=octane", "data=genes", "data=stars", "data=topgear&by=4"])
def test_every_kind_of_table_has_its_words(worker, query):
    visitor = worker.visitor(query)
    assert visitor.call("explore/components")[0]["sentences"][0][0].startswith(("rises", "falls"))
    assert len(visitor.call("explore/correlations")["names"]) >= 2
    found = visitor.call("explore/describe", selection=bits_of(range(1, 13)))
    assert found["sentences"] and found["charts"]


def test_only_a_first_visit_is_told_what_the_app_is(worker):
    first, later = (str(worker.visitor(query).settled("compare")) for query in ("", "data=hbk"))
    assert all(
        words in first for words in ("FIR: a fast, robust PCA", "Watch FIR", "Take a lesson")
    )
    assert "'href': 'explore'" in first and "Watch FIR" not in later


def test_a_column_that_falls_as_its_block_rises_stays_beside_it():
    frame = blocks(p=8).assign(**{f"noise_{j}x": blocks(seed=j + 1)["a_0x"] for j in range(3)})
    frame["a_4x"] *= -1
    names = frame.columns[correlations(analysis_of(frame)).columns]
    block = np.flatnonzero(names.str.startswith("a_"))
    assert np.ptp(block) == 3 and "a_4x" in names[block[[0, -1]]]


def test_a_report_is_of_the_whole_table_with_the_plot_alone_and_the_selection_described(visitor):
    frame = blocks(120).round(3)
    frame.loc[100, "a_0x"] = 90
    frame.loc[:19, ["b_1x", "b_3x", "b_5x"]] += 2
    visitor.upload(frame.to_csv(index=False).encode())
    whole, rows = (visitor.export(name, selection=bits_of([1])) for name in ("report", "selection"))
    visitor.query += "&only=1-60&x=column:a_0x&y=column:b_1x"
    assert visitor.export("selection", selection=bits_of([1])) == rows
    page = visitor.export("report", selection=bits_of([*range(1, 21), 101])).decode()
    for part in "<h1>.*", "FIRviz checked .*", "<h2>The short list":
        assert re.search(part, page)[0] == re.search(part, whole.decode())[0]
    assert "This plot shows 60 of the 120 rows, on a fit of their own." in page
    assert "Dropped rows" not in page and "Selected: 20 rows, with higher b_1x" in page
    figures = json.loads(re.search('id="data">(.*?)</script>', page)[1])
    assert (len(drawn(figures["explore"])), len(drawn(figures["fir-scores"]))) == (60, 120)
    (rings,) = (each for each in figures["explore"]["data"] if each.get("name") == "Selected")
    assert sorted(unpacked(rings["y"])) == pytest.approx(sorted(frame["b_1x"][:20]))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (range(1, 21), "Of them, 14 are in a group"),
        ([1], "It is in a group."),
        ([30], "It is in no finding."),
        ([30, 31], "None of them is in a finding."),
    ],
)
def test_findings_say_what_they_hold_of_a_selection(worker, rows, words):
    visitor = worker.visitor("data=hbk")
    assert visitor.call("findings/selected", selection=bits_of(rows)).startswith(words)


def test_the_page_names_what_it_would_otherwise_pass_over(visitor):
    frame = blocks(200, 14).round(3).assign(year=1990 + np.arange(200) % 30)
    frame["site"] = ["North", "South", None, "South"] * 50
    frame.loc[:19, frame.columns[:14:2]] += 2
    visitor.upload(frame.to_csv(index=False).encode())
    assert visitor.call("explore/correlations")["unfitted"].endswith("not here: year.")
    parts = visitor.call("explore/components")[0]["sentences"][0]
    more = next(part for part in parts if isinstance(part, dict) and "rest" in part)
    opened = [part["column"] for part in more["rest"] if isinstance(part, dict)]
    assert more["words"] == f" and {len(opened)} more" and set(opened) < set(frame)
    for name in "a_0x", "a_12x":
        query = f"{visitor.query}&x=column:{name}"
        found = visitor.call("explore/describe", query=query, selection=bits_of(range(1, 21)))
        assert found["gist"].startswith(f"With higher {name}, ")
        assert found["charts"][0]["column"] == name
    (chart,) = visitor.call("explore/describe", columns=["site"])["charts"]
    key = visitor.call("explore", query=f"{visitor.query}&colour=column:site")["key"]
    assert {each["name"] for each in chart["bins"]} == {each["label"] for each in key}


def test_an_end_bin_is_marked_only_where_it_holds_values_from_further_out():
    even = np.linspace(0.5, 99.5, 600)
    frame = blocks(600).assign(
        even=even[::-1] ** 1.01, high=[*even[:-1], 900], low=[-900, *even[1:]]
    )
    analysis = analysis_of(frame)
    found = [bins_of(analysis, name).overflows for name in ("even", "high", "low")]
    assert found == [(False, False), (False, True), (True, False)]


def test_words_and_charts_have_the_decimal_commas_of_their_file(visitor, tmp_path):
    frame = blocks().round(2).rename(columns={"a_0x": "PM2.5"})
    frame["b_1x"] = 300 + 20 * frame["b_1x"]
    frame.loc[:39, ["PM2.5", "b_1x"]] += [12, 1800]
    frame.insert(0, "name", [f"Golf {i}.6" for i in range(300)])
    (points := tmp_path / "points.csv").write_text(frame.round(2).to_csv(index=False))
    (commas := tmp_path / "commas.csv").write_text(
        frame.round(2).to_csv(index=False, sep=";", decimal=",")
    )
    plain, own = firviz.analyse(points), firviz.analyse(commas)

    def swapped(words):
        return re.sub(r"(?<=\d)[.,](?=\d)", lambda m: ".,"[m[0] == "."], words).replace(
            "M2,", "M2."
        )

    groups = [each._answer.findings.groups[0].description for each in (plain, own)]
    assert re.search(r"is 2,\d{3} against", groups[0]) and groups[1] == swapped(groups[0])
    assert own.describe(range(1, 41)) == swapped(plain.describe(range(1, 41)))
    assert "Golf 0.6 and Golf 1.6" in own.describe([1, 2])
    visitor.upload(commas.read_bytes())
    found = visitor.call("explore/describe", selection=bits_of(range(1, 41)), columns=["b_1x"])
    assert " ".join(found["sentences"]) == own.describe(range(1, 41))
    assert "2.000" in found["charts"][0]["ticks"]


def test_a_category_that_is_a_number_keeps_the_spelling_of_its_file():
    rows = [f"{i},5;{('0,125', '1,500')[i % 2]}" for i in range(40)]
    table = read_table("\n".join(["size;code", *rows]).encode())
    words = OwnSpelling(table).marks("All have code 0,125; size is 1,110 against 18.9.")
    assert words == "All have code 0,125; size is 1.110 against 18,9."
