"""What recurs at the same hour, weekday or season is normal, and what does not is the episode."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import firviz
from firviz.cli import main
from scripts.write_process_sample import calm_process
from tests.time.records import FLOW, judged, spans, written

WEDNESDAY, SATURDAY = "2024-04-03", "2024-04-06"


def wander(rng, n, memory=0.5):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=n))


def office(days, start="2024-03-04", seed=0, closed=(), step="h"):
    """A building draws 100 kW in working hours, and else 40. `closed` are days, counted from 0."""
    rng, first = np.random.default_rng(seed), pd.Timestamp(start)
    time = pd.date_range(first, first + pd.Timedelta(days=days), freq=step, inclusive="left")
    is_open = (time.day_of_week < 5) & ~np.isin((time - first).days, closed)
    kw = 40 + 60 * (is_open & (time.hour >= 8) & (time.hour < 18))
    kw = kw * (1 + 0.04 * wander(rng, len(time)))
    amps, volts = 1.45 * kw + rng.normal(0, 0.6, len(time)), 230 + wander(rng, len(time))
    numbers = pd.DataFrame({"kw": kw, "amps": amps, "volts": volts}).round(1)
    return numbers.assign(time=time)


def weather(years, swing=10):
    rng = np.random.default_rng(1)
    time = pd.date_range("2018-01-01", periods=365 * years, freq="D")
    season = -np.cos(2 * np.pi * time.day_of_year.to_numpy() / 365)
    return pd.DataFrame({"time": time, "air": 15 + swing * season + 2 * wander(rng, len(time))})


def sales():
    time = pd.date_range("2015-01-01", periods=72, freq="MS")
    usual = np.array([8, 8, 9, 10, 10, 10, 9, 9, 10, 16, 20, 26])[time.month - 1] * 100
    noise = np.random.default_rng(0).normal(1, 0.04, 72)
    return pd.DataFrame({"time": time, "sales": (usual * noise).round()})


def hotel(years=12, growth=0.08, compounds=True, summer=4.5):
    rng, time = np.random.default_rng(0), pd.date_range("2012", periods=12 * years, freq="MS")
    age = np.arange(len(time)) / 12
    level = (1 + growth) ** age if compounds else 1 + growth * age
    level *= np.interp(time.month, [3, 7, 8, 10], [1, summer, summer, 1])
    guests, revenue = (
        (size * level * rng.normal(1, 0.05, len(age))).round() for size in (1e3, 9e4)
    )
    return pd.DataFrame({"time": time, "guests": guests, "revenue": revenue})


def utilities():
    """Water follows the heat above 16 degrees, and gas the cold below 15."""
    frame, rng = weather(5), np.random.default_rng(0)
    air = frame.pop("air") - 4
    water = rng.normal(200 + 18 * (air - 16).clip(0), 8).round()
    return frame.assign(air=air, water=water, gas=rng.normal(20 + 9 * (15 - air).clip(0), 3))


def analysed(frame, **settings):
    return firviz.analyse(frame, **{"time": "time", **settings})


def numbers_in(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", text)]


@pytest.mark.parametrize("days", [14, 28])
def test_a_dead_working_day_is_the_only_finding(days):
    analysis = analysed(office(days, closed=[9]))
    assert spans(analysis) == [(225, 234)]
    assert not analysis.summary()["suspects"] and not analysis.summary()["groups"]
    said = re.search(
        r"kw is low, (.*?) for \d+:00 on 13 Mar 2024; amps .* then",
        analysis.episodes.description[0],
    )
    assert numbers_in(said[1]) == pytest.approx([40, 100, 88, 112], rel=0.1)
    assert any(n.startswith("kw and amps vary with the hour and weekday") for n in analysis.notes)


def test_a_long_fault_is_one_episode_through_nights_and_weekends():
    analysis = analysed(office(56, closed=range(42, 56)))
    assert spans(analysis) == [(1017, 1290)]
    assert re.search(r"kw is low in [34]\d% of the rows", analysis.episodes.description[0])


def test_a_fault_that_comes_back_every_night_for_a_week_is_one_episode():
    frame = office(35)
    frame["volts"] += 3 * np.sin(frame.time.dt.hour / 4)
    frame.loc[(frame.time.dt.hour < 5) & frame.index.isin(range(240, 408)), "volts"] -= 12
    assert spans(analysed(frame)) == [(241, 389)]


def test_work_that_starts_a_little_early_or_late_is_normal():
    rng, time = np.random.default_rng(0), pd.date_range("2024-03-04", periods=1728, freq="10min")
    start = rng.normal(8, 0.3, 12).repeat(144)
    is_open = abs(time.hour + time.minute / 60 - start - 5) < 5
    frame = pd.DataFrame({"time": time, "kw": rng.normal(40 + 60 * is_open, 2)})
    assert spans(analysed(frame)) == []


def test_one_idle_hour_is_a_suspect_row():
    frame = office(14)
    frame.loc[58, ["kw", "amps"]] = 41, 59.4
    suspects = analysed(frame).summary()["suspects"]
    assert {(cell["row"], cell["column"]) for cell in suspects} == {(59, "kw"), (59, "amps")}


def test_a_broken_relation_shows_through_the_cycles():
    frame = office(21)
    frame.loc[299:399, "amps"] += 6
    analysis = analysed(frame)
    assert spans(analysis) == [(300, 400)]
    own, suggested = numbers_in(analysis.episodes.description[0].split("suggest, ")[1])
    assert own - suggested == pytest.approx(6, abs=1.1)


def test_one_weekend_is_not_taken_for_a_habit():
    analysis = analysed(office(10))
    assert spans(analysis) == [(129, 162)]
    assert "it takes two weekends" in analysis.summary()["headline"]


def test_gaps_and_uneven_steps_leave_the_cycles_whole():
    rng, frame = np.random.default_rng(0), office(35, closed=[9])
    frame["time"] += pd.to_timedelta(rng.integers(0, 60, len(frame)), "s")
    frame.loc[rng.random(len(frame)) < 0.1, "kw"] = np.nan
    frame = frame.drop(range(400, 470)).sample(frac=0.8, random_state=0)
    (start,) = analysed(frame).episodes.start
    assert start.date().isoformat() == "2024-03-13"


@pytest.mark.parametrize("years", [2, 4])
def test_a_cold_july_is_an_episode_and_no_other_summer_is(years):
    frame = weather(years)
    frame.loc[549:579, "air"] -= 16
    assert spans(analysed(frame)) == [(550, 580)]


@pytest.mark.parametrize(("years", "swing"), [(2, 0), (3, 0), (4, 10)])
def test_a_fault_of_five_months_is_no_season(years, swing):
    frame = weather(years, swing)
    frame.loc[449:599, "air"] += 20
    analysis = analysed(frame)
    assert spans(analysis) == [(450, 600)]
    assert any("varies with" in note for note in analysis.notes) == bool(swing)


def test_a_short_high_season_is_normal_and_its_absence_is_not():
    frame = weather(4, swing=0)
    peak = 30 * np.exp(-(((frame.time.dt.day_of_year - 205) / 18) ** 2))
    frame["air"] += peak * (frame.time.dt.year != 2020)
    (episode,) = analysed(frame).episodes.itertuples()
    assert episode.start < pd.Timestamp("2020-07-15") < pd.Timestamp("2020-08-01") < episode.end


def test_a_flat_christmas_is_found_and_so_is_one_flat_month():
    frame = sales()
    frame.loc[[45, 46, 47, 23], "sales"] = 1010, 990, 1003, 1000
    for table, time in (
        (frame, "time"),
        (frame.assign(year=frame.time.dt.year, month=frame.time.dt.month, time=None), "year"),
    ):
        analysis = analysed(table, time=time)
        assert spans(analysis) == [(46, 48)]
        (cell,) = analysis.summary()["suspects"]
        assert (cell["row"], cell["expected"]) == (24, pytest.approx(2600, rel=0.05))


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"years": 6, "growth": 0.3},
        {"growth": 0.3, "compounds": False},
        {"growth": -0.1},
        {"summer": 1},
    ],
)
def test_steady_growth_is_normal_and_hides_no_lost_summer(shape):
    frame = hotel(**shape)
    assert not analysed(frame).summary()["fails"]
    sound = frame.guests.copy()
    frame.loc[29:32, ["guests", "revenue"]] *= 0.5
    analysis = analysed(frame)
    assert spans(analysis) == [(30, 33)]
    words = analysis.episodes.description[0]
    assert words.startswith("From Jun 2014 to Sep 2014 (4 months, 4 rows)")
    (month,) = re.findall(r"is normal for (\w+ 2014)", words)
    (row,) = frame.index[frame.time == pd.to_datetime(month, format="%b %Y")]
    said = numbers_in(words.split("guests is low")[1])[:2]
    assert said == pytest.approx([frame.guests[row], sound[row]], rel=0.12)


def test_a_saved_model_carries_the_growth_on(tmp_path):
    frame, model = hotel(growth=0.2), tmp_path / "hotel.model"
    analysed(frame[:132]).save_model(model)
    assert not analysed(frame[132:], against=model).summary()["fails"]
    fallen = frame[96:108].assign(time=frame.time[132:].to_numpy())
    assert spans(analysed(fallen, against=model)) == [(1, 12)]


@pytest.mark.parametrize("rise", [np.linspace(0, 40, 300), 20])
def test_a_drift_or_a_step_that_sets_in_is_no_growth(rise):
    frame = weather(4)
    frame.loc[1160:, "air"] += rise
    analysis = analysed(frame)
    ((first, last),) = spans(analysis)
    assert 1160 < first < 1230 and last == 1460
    assert not any("steadily" in note for note in analysis.notes)


def test_summers_that_scatter_more_than_winters_are_normal_and_hide_no_fault():
    frame = utilities()
    sound = analysed(frame)
    assert spans(sound) == [] and "a rule" not in sound.summary()["headline"]
    frame.loc[915:935, "gas"] += 90
    assert spans(analysed(frame)) == [(916, 936)]


def test_a_day_of_zeros_is_one_episode_though_zero_is_usual_for_one_column_at_night():
    frame = office(21)
    frame["water"] = (frame.kw - 40 + np.random.default_rng(0).normal(3, 4, 504)).abs().round(1)
    frame.loc[216:239, ["kw", "amps", "volts", "water"]] = 0
    analysis = analysed(frame)
    assert spans(analysis) == [(217, 240)] and len(analysis.episodes["columns"][0]) == 4


def test_a_nightly_dip_a_timer_and_a_yearly_closing_are_normal():
    frame = office(14)
    frame.loc[frame.time.dt.hour == 2, "volts"] -= 15
    assert not analysed(frame.assign(timer=frame.time.dt.hour // 3 + 15.5)).summary()["fails"]
    shop = weather(4, swing=0)
    shop["air"] = 500 - 300 * (shop.time.dt.day_of_week > 4) + 10 * (shop.air - 15)
    shop.loc[(shop.time.dt.month == 12) & (shop.time.dt.day > 23), "air"] = 0
    assert not analysed(shop).summary()["fails"]


def test_the_day_and_the_hour_may_stand_apart_or_be_counted():
    frame = office(28, closed=[9])
    time = frame.pop("time").dt
    apart = frame.assign(date=time.strftime("%Y-%m-%d"), hour=time.hour)
    counted = frame.assign(day=time.day_of_year, hour=time.hour)
    for table, name in ((apart, "date"), (apart, "hour"), (counted, "day")):
        analysis = analysed(table, time=name)
        assert spans(analysis) == [(225, 234)]
        assert not any("fit within each" in note for note in analysis.notes)
    assert spans(analysed(frame, time="row")) == [(225, 234)]


def test_the_calendar_is_never_offered_to_fit_within():
    frame = office(14).drop(columns="time")
    days = pd.date_range("2024-03-04", periods=14).strftime("%Y-%m-%d").repeat(24)
    frame = frame.assign(t=np.tile(np.arange(24) * 2.5, 14))
    assert not any("within each" in n for n in analysed(frame.assign(date=days), time="t").notes)
    oven = frame.assign(oven=np.repeat([*"ABCDEFGHIJKLMN"], 24))
    assert "Each oven has a record of its own" in analysed(oven, time="t").notes[-1]


def test_a_nightly_file_is_judged_by_its_own_weekday_through_a_saved_model(tmp_path, capsys):
    model = tmp_path / "office.model"
    analysed(office(28)).save_model(model)

    def check(frame):
        return main(["check", str(written(tmp_path, frame)), "--against", str(model), "--fail"])

    assert check(office(1, WEDNESDAY, seed=1)) == check(office(1, SATURDAY, seed=2)) == 0
    dead = office(1, WEDNESDAY, seed=1, closed=[0])
    assert check(dead) == 1
    assert "From 08:00 on 3 Apr 2024" in capsys.readouterr().out
    saved, direct = (analysed(dead, against=each).episodes for each in (model, office(28)))
    assert saved.description.tolist() == direct.description.tolist()
    busy = office(1, WEDNESDAY, seed=1).assign(time=lambda f: f.time + pd.Timedelta(days=3))
    assert spans(analysed(busy, against=model)) == [(9, 18)]
    timeless = firviz.analyse(dead.drop(columns="time"), against=model)
    assert "The reference has cycles" in timeless.summary()["headline"]


def test_cycles_keep_to_the_local_clock():
    def stamped(frame, zone="Europe/Athens"):
        local = frame.time.dt.tz_localize("Europe/Athens").dt.tz_convert(zone)
        return frame.assign(time=local.map(pd.Timestamp.isoformat))

    winter = stamped(office(21, "2024-01-08"))
    assert spans(analysed(stamped(office(1, WEDNESDAY, 1)), against=winter)) == []
    assert spans(analysed(stamped(office(1, "2024-02-07", 1), "UTC"), against=winter)) == []


def test_the_band_on_the_timeline_follows_the_cycle():
    figure = analysed(office(14)).plot("timeline")
    bands = [trace for trace in figure.data if trace.name == "Normal"]
    assert len(bands) == 2 and len(bands[0].x) == 2 * 14 * 24


def test_a_column_within_its_band_is_set_against_what_the_others_suggest():
    frame = calm_process(300, seed=2)
    frame.loc[100:160, FLOW] += 3.2
    description = judged(frame).episodes.description[0]
    assert f"{FLOW} is higher than the other columns suggest" in description
    own, suggested = numbers_in(description.split("suggest, ")[1])[:2]
    assert own - suggested == pytest.approx(3.2, abs=0.5)
