"""The timeline, as Python and the page get it."""

import numpy as np
import pytest

import firviz
from firviz.figures.thinning import SLOTS, extremes
from scripts.write_process_sample import calm_process
from tests.plots import numbers
from tests.time.records import FLOW, judged, stepped


def test_a_million_rows_keep_every_spike_and_every_dip():
    rng = np.random.default_rng(0)
    times, series = np.cumsum(rng.exponential(size=1_000_000)), rng.normal(size=1_000_000)
    odd = np.arange(0, 1_000_000, 9_973)
    series[odd], series[5:500] = rng.choice([-9, 9], len(odd)), np.nan
    drawn = extremes(times, series)
    assert len(drawn) <= 2 * SLOTS + 2 and set(odd) <= set(drawn)


@pytest.mark.slow
def test_a_long_record_is_drawn_with_its_one_odd_row():
    frame = calm_process(30_000)
    frame.loc[12_345, FLOW] += 15
    distance, *others = firviz.analyse(frame, time="time").plot("timeline").data
    assert len(distance.x) <= 2 * SLOTS + 2
    assert distance.customdata[numbers(distance.y).argmax()] == 12_346
    assert (
        max(numbers(trace.y).max() for trace in others if trace.name == FLOW) == frame[FLOW].max()
    )


def test_the_episode_is_shaded_over_its_column_and_its_band_and_a_gap_breaks_the_line():
    name, frame = "<b>flow</b> %{x}", stepped().drop(index=range(200, 240))
    fitted = calm_process(500, seed=1).rename(columns={FLOW: name})
    figure = firviz.analyse(frame.rename(columns={FLOW: name}), against=fitted, time="time").plot(
        "timeline"
    )
    assert (
        figure.data[1].name == "&lt;b&gt;flow&lt;/b&gt; &#37;{x}" and name not in figure.to_json()
    )
    (shade,) = (shape for shape in figure.layout.shapes if shape.yref == "paper")
    assert shade.x0 < "2025-03-03T05:00" < "2025-03-03T07:57" < shade.x1 < "2025-03-03T08:00"
    (band,) = (shape for shape in figure.layout.shapes if shape.yref == "y2")
    assert fitted[name].between(band.y0, band.y1).mean() > 0.98 and band.y1 < 47
    assert np.isnan(numbers(figure.data[0].y)).sum() == 1


def test_an_episodes_plot_is_of_its_surroundings():
    analysis = judged(stepped())
    rows = analysis.plot("episode-1").data[0].customdata
    assert (rows[0], rows[-1]) == (71, 190)
    with pytest.raises(firviz.UserError, match="has 1 episode"):
        analysis.plot("episode-2")
    with pytest.raises(firviz.UserError, match="set the time"):
        firviz.analyse(stepped()).plot("timeline")
