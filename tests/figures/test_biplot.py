"""Explore's plot, as Python gives it."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

import firviz
from firviz.errors import UserError
from firviz.figures.biplot import biplot, paper_figure
from firviz.figures.placing import Placer
from firviz.figures.scatter import Scatter
from firviz.settings import Settings
from firviz.tables import read_table
from tests.helpers import CASES, analyse, analysis_of, correlated, sample_analysis
from tests.houses import PARTIAL_SALES, houses
from tests.plots import drawn, numbers, trace_named

KEY = ["Robust ellipse", "Classical ellipse", "Median of a category", "Held at the edge"]


@pytest.fixture(scope="module")
def table():
    return houses()


@pytest.fixture(scope="module")
def found(table):
    return firviz.analyse(table)


def traces_of(figure):
    return figure["data"] if isinstance(figure, dict) else figure.to_dict()["data"]


def legend(figure, which="legend"):
    own = (each for each in traces_of(figure) if each.get("legend", "legend") == which)
    return [each["name"] for each in own if each.get("showlegend")]


def labels(figure):
    """Map each label's text to its anchor."""
    return {
        text: (x, y)
        for trace in traces_of(figure)
        if "textposition" in trace
        for text, x, y in zip(trace["text"], numbers(trace["x"]), numbers(trace["y"]), strict=True)
    }


def arrow_tips(figure):
    """Give the tips of the faint arrows, and of the strong ones."""
    shafts = (each for each in traces_of(figure) if "angleref" in each.get("marker", ()))
    return [np.c_[numbers(each["x"]), numbers(each["y"])][1::3] for each in shafts]


def held(figure):
    marks = (each for each in traces_of(figure) if "customdata" in each)
    return {
        row for each in marks if "open" in each["marker"]["symbol"] for row in each["customdata"]
    }


def test_it_opens_on_the_bulk_and_holds_far_rows_at_the_edge(table, found):
    figure = found.plot("scatter", x="living_area", y="price")
    points, (left, right) = drawn(figure), figure.layout.xaxis.range
    assert len(points) == len(table)
    assert set(PARTIAL_SALES) <= held(figure) and len(held(figure)) < 15
    assert points[101][0] < right < table.living_area[100]
    assert np.ptp(table.living_area.quantile([0.025, 0.975])) > 0.5 * (right - left)
    assert all(
        point == (table.living_area[row - 1], table.price[row - 1])
        for row, point in points.items()
        if row not in held(figure)
    )
    assert figure.layout.annotations[0].text == f"{len(held(figure))} further out, on the edge"


def test_all_rows_can_be_shown_where_they_lie():
    values = correlated(200, 3)
    values[7] += 200
    analysis = analysis_of(values)
    assert held(biplot(analysis, Scatter()).figure) == {8}
    whole = biplot(analysis, Scatter(far=True)).figure
    assert drawn(whole)[8] == tuple(analysis.lead.result.scores[7, :2])
    assert not whole["layout"]["annotations"]


def test_each_of_many_categories_has_its_own_look_and_the_outermost_a_centre(table, found):
    figure = found.plot("biplot", colour="neighbourhood")
    names = sorted(set(table.neighbourhood))
    assert legend(figure) == [*names, *KEY]
    marks = [each for each in figure.data if each.name in names and each.showlegend]
    assert len({(each.marker.color, each.marker.symbol) for each in marks}) == len(names) == 20
    assert set(drawn(figure, names[3])) == set(table.index[table.neighbourhood == names[3]] + 1)
    (centres,) = (each for each in traces_of(figure) if "hovertext" in each)
    medians = found.scores.PC1.groupby(table.neighbourhood).median()
    marked = [text.removeprefix("Centre of ") for text in centres["hovertext"]]
    assert numbers(centres["x"]) == pytest.approx(medians[marked].to_numpy())
    assert 5 <= len(marked) <= 8 and {medians.idxmin(), medians.idxmax()} <= {*marked} <= {
        *labels(figure)
    }


def test_of_many_categories_that_lie_alike_none_has_a_centre(table):
    found = firviz.analyse(table[:200].assign(clerk=list("abcdefghij") * 20))
    assert not any(each.hovertext for each in found.plot("biplot", colour="clerk").data)


def test_a_level_that_most_rows_have_is_the_grey_ground(found):
    figure = found.plot("scatter", colour="condition")
    grounds = {each.name for each in figure.data if each.meta == "ground"}
    assert grounds == {"Normal"}


def test_a_component_can_give_colour_and_size(found):
    figure = found.plot("scatter", x="lot", y="price", colour="PC2", size="PC1")
    assert (figure.layout.legend.title.text, figure.layout.legend2.title.text) == ("PC2", "PC1")
    scores = [found.scores.PC2.iloc[np.array([*drawn(figure, x)]) - 1] for x in legend(figure)[:7]]
    assert all(low.max() < high.min() for low, high in itertools.pairwise(scores))


def test_a_zip_code_is_a_category_and_keeps_its_digits(table):
    codes = ["10115", "20095", "80331", "50667"]
    found = firviz.analyse(table[:80].assign(zip=list(map(int, codes * 20))))
    figure = found.plot("scatter", x="zip", y="price", colour="zip")
    assert list(figure.layout.xaxis.ticktext) == legend(figure)[:4] == sorted(codes)


def test_a_figure_says_whose_components_it_shows_and_of_which_level(table, found):
    assert found.plot("biplot").layout.xaxis.title.text.startswith("Robust PC1 (")
    classical = paper_figure(sample_analysis("hbk"), Scatter(method="cpca"))
    assert classical["layout"]["yaxis"]["title"]["text"].startswith("Classical PC2 (")
    within = firviz.analyse(table[:120].assign(side=["odd", "even"] * 60), by="side")
    title = within.plot("biplot", within="even").layout.title.text
    assert title == "60 rows (side: even) on the robust PC1 and PC2"
    assert within.plot("map", within="odd").layout.title.text == "side: odd"


@pytest.mark.parametrize("decades", [1.1, 2, 3, 5])
def test_a_log_axis_has_several_ticks(decades):
    values = correlated(60, 3)
    values[:, 0] = 1.1 * np.logspace(3, 3 + decades, 60)
    analysis = analysis_of(values)
    view = Scatter(axes=tuple(analysis.table.columns[:2]), logs=(True, False), far=True)
    axis = biplot(analysis, view).figure["layout"]["xaxis"]
    ticks = np.log10(axis["tickvals"]) if "tickvals" in axis else np.arange(20) * axis["dtick"]
    assert 3 <= ((ticks > axis["range"][0]) & (ticks < axis["range"][1])).sum() <= 8


def test_numbers_and_dates_colour_and_size_by_classes_that_say_what_they_hold(table, found):
    figure = found.plot("biplot", colour="sold", size="price")
    spans = [name.split(" to ") for name in legend(figure)[:-3]]
    assert len(spans) == 7 and spans[0][0] == table.sold.min() and spans[-1][1] == table.sold.max()
    for first, last in spans:
        rows = set(table.index[table.sold.between(first, last)] + 1)
        assert set(drawn(figure, f"{first} to {last}")) == rows
    sizes = {
        row: size
        for each in traces_of(figure)
        if "customdata" in each and "open" not in each["marker"]["symbol"]
        for row, size in zip(each["customdata"], numbers(each["marker"]["size"]), strict=True)
    }
    by_price = [sizes[row] for row in table.price.sort_values().index + 1 if row in sizes]
    assert (
        by_price == sorted(by_price) and len(set(by_price)) == len(legend(figure, "legend2")) == 5
    )


def test_a_heap_of_zeros_is_a_class_of_its_own(found):
    assert legend(found.plot("scatter", colour="porch"))[0] == "0"


def test_dates_and_categories_can_be_axes(table, found):
    figure = found.plot("scatter", x="sold", y="condition", colour="neighbourhood")
    assert not any(each.hovertext for each in figure.data)  # names have no median
    assert figure.layout.yaxis.ticktext == tuple(sorted(set(table.condition)))
    assert {"2007", "2009"} <= set(figure.layout.xaxis.ticktext)
    x, y = drawn(figure)[101]
    assert x == pd.Timestamp(table.sold[100]).timestamp()
    assert figure.layout.yaxis.ticktext[round(y)] == "Partial"


def test_on_a_log_axis_zeros_are_held_at_the_edge(table, found):
    figure = found.plot("scatter", x="porch", y="price", log="x")
    assert (figure.layout.xaxis.type, figure.layout.yaxis.type) == ("log", "linear")
    assert set(table.index[table.porch == 0] + 1) <= held(figure)
    assert f"{(table.porch == 0).sum()} at 0 or below" in figure.layout.annotations[0].text
    assert min(x for x, _ in drawn(figure).values()) > 10 ** figure.layout.xaxis.range[0]


def test_an_arrow_points_where_a_rise_in_its_column_moves_a_row():
    analysis = sample_analysis("topgear")
    result, figure = analysis.fit().result, biplot(analysis, Scatter()).figure
    ways = result.loadings[:, :2] * np.sqrt(result.variances[:2])
    named = [analysis.columns.index(x) for x in labels(figure) if x in analysis.columns]
    assert len(named) >= 10
    assert np.arctan2(*arrow_tips(figure)[1].T) == pytest.approx(np.arctan2(*ways[named].T))


@pytest.mark.parametrize("size", [(350, 420), (780, 620)])
@pytest.mark.parametrize("columns", [4, 5, 14])
def test_the_strongest_arrows_are_the_labelled_ones_and_near_their_tips(columns, size, tmp_path):
    names = [f"{letter}: sepal length (cm)" for letter in "abcdefghijklmn"[:columns]]
    pd.DataFrame(correlated(100, columns), columns=names).to_csv(tmp_path / "a.csv", index=False)
    analysis = analyse(read_table(tmp_path / "a.csv"), Settings(n_components=2), ["fir"])
    figure = biplot(analysis, Scatter(), size).figure
    faint, strong = arrow_tips(figure)
    assert len(strong) >= min(columns, 5)
    assert np.hypot(*strong.T).min() > 0.8 * np.hypot(*faint.T).max(initial=0)
    anchors = np.array([place for text, place in labels(figure).items() if "sepal" in text])
    spans = [np.ptp(figure["layout"][side]["range"]) for side in ("xaxis", "yaxis")]
    pixels = np.hypot(*((anchors - strong) / spans * (np.array(size) - 70)).T)
    assert pixels[0] < 25 and pixels.max() < 75


def test_an_arrow_s_label_steps_aside_for_a_flagged_row():
    frame, tip, size = np.array([400.0, 400]), np.array([200.0, 200]), np.array([60.0, 15])
    row, right = np.array([[235.0, 200]]), np.array([1.0, 0])
    plain, flagged = (
        Placer(frame, row[:0], striking).place(tip, size, 2, 40, right)
        for striking in (row[:0], row)
    )
    assert plain.position == "middle right"
    assert flagged.position != "middle right" and flagged.leader is None


def test_classical_pca_opens_on_all_rows_and_its_bulk_fills_the_plot():
    values = correlated(200, 3)
    values[7] += 500
    analysis = analysis_of(values, ("fir", "cpca"), n_components=2)
    assert not held(biplot(analysis, Scatter(method="cpca")).figure)
    bulk = biplot(analysis, Scatter(method="cpca", far=False)).figure
    across = [x for row, (x, _) in drawn(bulk).items() if row != 8]
    left, right = bulk["layout"]["xaxis"]["range"]
    assert 8 in held(bulk) and np.ptp(across) > 0.6 * (right - left)
    assert all(left < x < right for x, _ in arrow_tips(bulk)[1])


def test_of_a_spectrum_only_peaks_are_labelled():
    octane = sample_analysis("octane")
    placed = labels(biplot(octane, Scatter()).figure)
    channels = sorted(octane.columns.index(name) for name in placed if name in octane.columns)
    assert len(channels) >= 3 and min(np.diff(channels)) > 1


def test_the_samples_of_a_wide_table_fill_their_plot_and_are_named():
    genes = sample_analysis("genes")
    figure = biplot(genes, Scatter()).figure
    assert np.ptp(genes.lead.result.scores[:, 0]) > 0.4 * np.ptp(figure["layout"]["xaxis"]["range"])
    assert {"treated_01", "treated_04"} <= set(labels(figure))


def test_the_classical_view_has_its_own_scores_and_the_outliers_stretch_its_ellipse():
    hbk = sample_analysis("hbk")
    figure = paper_figure(hbk, Scatter(method="cpca", far=True))
    assert drawn(figure)[14] == tuple(hbk.fit("cpca").result.scores[13, :2])
    widths = {each["name"]: np.ptp(numbers(each["x"])) for each in figure["data"] if "name" in each}
    assert widths["Classical ellipse"] > 4 * widths["Robust ellipse"]


def test_the_robust_ellipse_of_two_columns_holds_the_regular_rows(table, found):
    outline = trace_named(found.plot("scatter", x="living_area", y="price"), "Robust ellipse")
    ring = np.c_[numbers(outline.x), numbers(outline.y)][:-1]
    offsets = table[["living_area", "price"]].to_numpy() - ring.mean(axis=0)
    squares = (offsets @ np.linalg.inv(2 * np.cov(ring.T, bias=True)) * offsets).sum(axis=1)
    assert 0.9 < np.mean(squares < 1) < 0.99 and squares[[100, 201, 302]].min() > 4


@pytest.mark.parametrize(
    "make",
    [
        *(
            lambda name=name: analyse(read_table(CASES / f"{name}.csv"))
            for name in ("barcode-in-a-cell", "repeated-row", "wide")
        ),
        lambda: analysis_of(correlated(30, 1)),
        lambda: analysis_of(correlated(5, 2)),
    ],
)
def test_every_view_of_an_awkward_table_has_its_rows_within_the_axes(make):
    analysis = make()
    columns = analysis.table.columns[:3]
    views = [Scatter(), Scatter(colour=columns[0], size=columns[-1], logs=(True, True))]
    views += [
        replace(views[1], axes=pair) for pair in itertools.product((0, *columns[:2]), columns)
    ]
    for view in views:
        figure = biplot(analysis, view).figure
        assert "null" not in to_json_plotly(figure)
        points = np.array(list(drawn(figure).values()))
        assert len(points) == analysis.rows.judged.sum()
        for name, values in zip(("xaxis", "yaxis"), points.T, strict=True):
            axis = figure["layout"][name]
            values = np.log10(values) if axis["type"] == "log" else values
            assert axis["range"][0] < values.min() <= values.max() < axis["range"][1]


@pytest.mark.parametrize("name", ["map", "fir-scores", "suspect-1"])
def test_colour_works_on_other_plots_of_rows(table, found, name):
    rows = set(drawn(found.plot(name, colour="condition"), "condition: Family"))
    family = set(table.index[table.condition == "Family"] + 1)
    assert rows and rows == family & set(drawn(found.plot(name)))


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("biplot", {"colour": "neighborhood"}, "did you mean “neighbourhood”"),
        ("biplot", {"x": "PC40"}, "no PC40"),
        ("biplot", {"colour": "PC40"}, "no PC40"),
        ("cpca-biplot", {}, "has no result"),
        ("scatter", {"log": "z"}, "“log” must be"),
        ("map", {"x": "price"}, "are for biplot and scatter"),
        ("scree", {"colour": "price"}, "no colours to choose"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_why(found, name, options, cause):
    with pytest.raises(UserError, match=cause):
        found.plot(name, **options)


def test_color_is_another_spelling_of_colour():
    found = firviz.analyse(houses().head(200))
    assert found.plot("scatter", color="condition") == found.plot("scatter", colour="condition")
    with pytest.raises(UserError, match="not both"):
        found.plot("scatter", color="condition", colour="clerk")
