import base64
import itertools
import zlib

import numpy as np
import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

from fir_core.methods.table import METHODS
from firviz.figures.cell_map import cell_map_figure
from firviz.figures.cloud import places_of, shares_of, within_outline
from firviz.figures.colouring import BY_AGREEMENT, key
from firviz.figures.comparison import METHOD_PLOTS, Display, cloud_of, method_figure
from firviz.figures.density import density
from firviz.figures.kinds.spectrum import spectrum_figure
from firviz.figures.loadings import loadings_figure
from firviz.figures.placing import Placer, text_size
from firviz.figures.scree import scree_figure
from firviz.model.spectrum import as_spectrum
from firviz.result.explanation import Profile
from firviz.tables import read_table
from tests.helpers import CASES, analyse, analysis_of, correlated, sample_analysis
from tests.plots import drawn, numbers


def every_figure(analysis):
    for log, shared in ((False, False), (True, True)):
        for method, plot in itertools.product(analysis.fits, METHOD_PLOTS):
            yield method_figure(analysis, method, plot, Display(shared_axes=shared, log=log))
    yield cell_map_figure(analysis, None)
    yield scree_figure(analysis)
    yield loadings_figure(analysis, Display())


def test_the_figures_are_valid_plotly():
    octane = sample_analysis("octane")
    spectrum = spectrum_figure(as_spectrum(octane), Profile.of(octane, np.array([25])))
    large = analysis_of(correlated(3000, 4))
    for figure in (spectrum, loadings_figure(octane, Display()), *every_figure(large)):
        assert len(go.Figure(figure).data) == len(figure["data"])


@pytest.mark.parametrize(
    "make",
    [
        *(
            lambda name=name: analyse(read_table(CASES / f"{name}.csv"))
            for name in ("barcode-in-a-cell", "total-with-typos", "repeated-row", "wide")
        ),
        lambda: analysis_of(correlated(30, 1), METHODS),
        lambda: analysis_of(correlated(5, 2), METHODS),
        lambda: sample_analysis("topgear"),
    ],
)
def test_every_judged_row_is_drawn_within_the_axes_of_awkward_tables(make):
    analysis = make()
    for figure in every_figure(analysis):
        assert "null" not in to_json_plotly(figure)
        if "meta" in figure["layout"]:
            points = drawn(figure)
            assert sorted(points) == (np.flatnonzero(analysis.rows.judged) + 1).tolist()
            for name, values in zip(
                ("xaxis", "yaxis"), np.array(list(points.values())).T, strict=True
            ):
                axis = figure["layout"][name]
                values = np.log10(values) if axis["type"] == "log" else values
                assert axis["range"][0] < values.min() <= values.max() < axis["range"][1]


def test_the_map_shows_the_distances_and_both_limits():
    analysis = sample_analysis("hbk")
    result, figure = analysis.lead.result, method_figure(analysis, "fir", "map", Display(log=False))
    assert drawn(figure)[14] == (result.score_distances[13], result.orthogonal_distances[13])
    upright, level = (trace for trace in figure["data"] if trace.get("meta") == "limit")
    assert numbers(upright["x"]).tolist() == [result.score_cutoff] * 2
    assert numbers(level["y"]).tolist() == [result.orthogonal_cutoff] * 2


def test_the_ellipse_lies_at_the_score_limit():
    analysis = sample_analysis("banknotes")
    ((x, y),) = cloud_of(analysis, "fir", "scores", Display()).limits
    result = analysis.lead.result
    assert np.sqrt(np.c_[x, y] ** 2 @ (1 / result.variances)) == pytest.approx(result.score_cutoff)


def test_shared_axes_have_one_range_and_free_ones_do_not():
    def ranges(shared):
        display = Display(shared_axes=shared)
        return {cloud_of(sample_analysis("milk"), m, "map", display).y.range for m in METHODS}

    assert len(ranges(True)) == 1 < len(ranges(False))


def test_the_key_follows_the_colouring():
    cars = sample_analysis("topgear")

    def labels(by):
        return [mark.label for mark in key(cars, by)]

    assert labels(cars.table.column("Origin")) == ["Origin: Asia", "Origin: Europe", "Origin: USA"]
    assert labels(cars.table.column("MPG"))[-1].endswith(" to 470")
    assert labels(BY_AGREEMENT)[:: len(labels(BY_AGREEMENT)) - 1] == ["No method", "All four"]


def test_every_row_of_a_large_table_is_drawn_where_it_lies():
    analysis = analysis_of(correlated(20_000, 4))
    figure = method_figure(analysis, "fir", "scores", Display())
    points = drawn(figure)
    assert sorted(points) == list(range(1, 20_001))
    places = np.array([points[row] for row in sorted(points)])
    assert places == pytest.approx(analysis.lead.result.scores[:, :2], abs=1e-5)
    assert not figure["layout"]["annotations"] and not figure["layout"]["images"]


def test_beyond_the_limit_a_density_stands_for_the_crowd_and_zooming_brings_its_rows(monkeypatch):
    monkeypatch.setattr("firviz.figures.cloud.ALL_DRAWN_UP_TO", 10_000)
    analysis = analysis_of(correlated(20_000, 4))
    whole = method_figure(analysis, "fir", "scores", Display())
    scores = analysis.lead.result.scores[:, :2]
    assert len(whole["layout"]["images"]) == 1 and whole["layout"]["meta"]["partial"]
    assert set(np.abs(scores).argmax(axis=0) + 1) <= set(drawn(whole))
    assert len(drawn(whole)) < 10_000

    detail = method_figure(analysis, "fir", "scores", Display(), ((-0.2, 0.2), (-0.2, 0.2)))
    assert set(drawn(detail)) == set(np.flatnonzero((np.abs(scores) <= 0.2).all(axis=1)) + 1)
    assert not detail["layout"]["images"]


def test_a_density_has_each_group_in_its_own_colour_and_place():
    codes = np.arange(40_000) % 2
    noise = np.random.default_rng(0).normal(0, 0.04, (40_000, 2))
    source, _ = density(
        np.array([[0.25, 0.75], [0.75, 0.25]])[codes] + noise, codes, ["#ff0000", "#0000ff"]
    )
    file = base64.b64decode(source.partition(",")[2])
    lines = np.frombuffer(zlib.decompress(file[file.index(b"IDAT") + 4 : -16]), np.uint8)
    pixels = lines.reshape(240, -1)[:, 1:].reshape(240, 240, 4)
    assert pixels[60, 60, :3].tolist() == [255, 0, 0] and pixels[60, 60, 3] > 200
    assert pixels[180, 180, :3].tolist() == [0, 0, 255]
    assert pixels[60, 180, 3] == 0


def test_a_lasso_takes_every_row_inside_a_concave_outline():
    cloud = cloud_of(analysis_of(correlated(20_000, 4)), "fir", "scores", Display())
    x, y = cloud.x.positions, cloud.y.positions
    notched = within_outline(cloud, np.array([-1.0, 0, 1, 0]), np.array([-1.0, 1, -1, 0]))
    assert (notched == ((y < 1 - 2 * np.abs(x)) & (y > -np.abs(x)))).all()
    assert notched.sum() > 1000


def test_loadings_of_many_columns_show_the_largest():
    values = correlated(60, 2000)
    values[:, 1234] = 50 + 40 * (values[:, 0] - 50)
    figure = loadings_figure(analysis_of(values, scaling="none"), Display())
    names = figure["layout"]["yaxis"]["ticktext"]
    assert (len(names), names[0]) == (16, "c1234")


def test_a_few_far_rows_leave_the_bulk_its_room_and_a_far_group_stays_in_place():
    values = correlated(200, 4)
    values[7] += 30 * values.std(axis=0)
    analysis = analysis_of(values, ("fir", "cpca"))
    display = Display(on_bulk=True)
    robust, classical = (cloud_of(analysis, m, "scores", display).x for m in ("fir", "cpca"))
    assert np.flatnonzero(robust.held).tolist() == [7] and not classical.held.any()
    assert np.ptp(robust.positions[~robust.held]) > 0.7 * np.ptp(robust.range)
    assert not cloud_of(sample_analysis("hbk"), "fir", "scores", display).x.held.any()


def test_robust_score_plots_hold_far_rows_at_the_edge_together_or_not_at_all():
    seen = set()
    for far in np.arange(6, 14, 0.25):
        values = correlated(80, 3)
        values[7] = values.mean(axis=0) + far * values.std(axis=0)
        analysis, display = analysis_of(values, ("fir", "fdb")), Display(on_bulk=True)
        seen.add(tuple(cloud_of(analysis, m, "scores", display).x.held[7] for m in analysis.fits))
    assert seen == {(False, False), (True, True)}


def test_a_log_axis_of_under_one_power_of_ten_has_ticks_at_its_low_end():
    analysis = sample_analysis("hbk")
    window = ((np.log10(22), np.log10(180)),) * 2
    axis = method_figure(analysis, "fir", "map", Display(log=True), window)["layout"]["yaxis"]
    assert [tick for tick in axis["tickvals"] if 22 < tick < 180] == [30, 50, 70, 100, 150]


def test_a_label_takes_the_side_with_no_flagged_row_or_is_left_out():
    frame, point, size = np.array([200.0, 200]), np.array([100.0, 100]), np.array([40.0, 12])
    aside = np.array([[12, 0], [0, 10], [0, -10], [-12, 0]])
    crowd = np.tile(point + aside[3], (20, 1))
    assert Placer(frame, crowd, point + aside[:3]).place(point, size, 2).position.endswith("left")
    ring = point + 10 * np.array(list(itertools.product((-1, 0, 1), repeat=2)))
    assert Placer(frame, crowd, ring).place(point, size, 2, may_hide=False) is None
    assert Placer(frame, crowd, ring).place(point, size, 2)
    assert Placer(frame, crowd, ring).place(point, size, 2, 16).leader is not None


@pytest.mark.parametrize("plot", METHOD_PLOTS)
@pytest.mark.parametrize("frame", [(205, 185), (275, 195), (900, 600)])
def test_no_name_of_a_car_covers_a_flagged_one(plot, frame):
    cars = sample_analysis("topgear")
    figure, cloud = (
        method_figure(cars, "fir", plot, Display()),
        cloud_of(cars, "fir", plot, Display()),
    )
    flagged = shares_of(cloud, None, places_of(cloud, np.flatnonzero(cars.flagged))) * frame
    names = figure["data"][-1]
    anchors = np.column_stack([numbers(names[side]) for side in "xy"])
    anchors = shares_of(cloud, None, np.log10(anchors) if cloud.x.log else anchors) * frame
    assert len(anchors) >= 4
    for anchor, text, position in zip(anchors, names["text"], names["textposition"], strict=True):
        half = text_size(text, 10, False) / 2
        side = [
            (a in position) - (b in position) for a, b in (("right", "left"), ("top", "bottom"))
        ]
        assert not (np.abs(flagged - anchor - side * half) < half + 1).all(axis=1).any(), text
