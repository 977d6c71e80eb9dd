"""Rows that an evenly stepped record lacks are told, unless it lacks them as a rule."""

import numpy as np
import pandas as pd
import pytest

import firviz
from fir_core.checks.cycles.schedule import learn_schedule

HOURS = pd.date_range("2024-03-04", periods=24 * 21, freq="h")
DAYS, MONTHS = (pd.date_range("2018", "2022-12-31", freq=each) for each in ("D", "MS"))
OPEN = HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 8) & (HOURS.hour < 18)]
MINUTES = pd.date_range("2024-03-04", periods=1440, freq="min")
RNG = np.random.default_rng(0)


def holes(times):
    seconds = np.sort((times - pd.Timestamp(0)).total_seconds().to_numpy())
    schedule = learn_schedule(seconds)
    return schedule.holes(seconds)[1].tolist() if schedule else []


def record(times, seed=0):
    numbers = np.random.default_rng(seed).uniform(40, 60, (len(times), 2)).round(2)
    return pd.DataFrame(numbers, columns=["a", "b"]).assign(time=times)


NORMAL = {
    "nights and weekends": OPEN,
    "one weekend": OPEN[:70],
    "Mondays": HOURS[HOURS.day_of_week > 0],
    "winters": DAYS[np.abs(DAYS.day_of_year - 190) < 90 + 7 * (DAYS.year % 3)],
    "winter months": MONTHS[MONTHS.month > 3],
    "Christmas": DAYS[(DAYS.month < 12) | (DAYS.day < 24)],
    "a bank holiday": pd.bdate_range("2024", periods=60).delete(20),
    "rows lost at random": HOURS[RNG.random(len(HOURS)) < 0.8],
    "ten minutes": MINUTES.delete(range(100, 110)),
    "uneven steps": HOURS[0] + pd.to_timedelta(RNG.exponential(9, 300).cumsum(), "h"),
}
BROKEN = {
    "a day": (HOURS[HOURS.day != 13], [24]),
    "three days": (HOURS[~HOURS.day.isin([6, 14, 19])], [24] * 3),
    "a day of one week": (HOURS[:168][HOURS[:168].day != 6], [24]),
    "a working Friday": (OPEN[OPEN.day != 15], [10]),
    "most of a lone day": (HOURS[:24].delete(range(6, 22)), [16]),
    "most of the record": (HOURS.delete(range(48, 450)), [402]),
    "three years": (DAYS.delete(range(300, 1400)), [1100]),
    "a daily row": (DAYS.delete(500), [1]),
    "a summer": (MONTHS.delete(range(29, 33)), [4]),
    "a night of minutes": (MINUTES.delete(range(100, 500)), [400]),
    "jittered": (HOURS[HOURS.day != 13] + pd.to_timedelta(RNG.integers(-90, 90, 480), "s"), [24]),
}


@pytest.mark.parametrize("name", NORMAL)
def test_holes_that_recur_and_trifles_are_normal(name):
    assert holes(NORMAL[name]) == []


@pytest.mark.parametrize("name", BROKEN)
def test_other_holes_are_found_with_the_rows_that_they_lack(name):
    times, lacking = BROKEN[name]
    assert holes(times) == lacking


def test_a_hole_leads_the_headline_unless_the_time_is_ignored():
    frame = record(HOURS[HOURS.day != 13])
    summary = firviz.analyse(frame, time="time").summary()
    assert summary["fails"] and summary["headline"].startswith(
        "24 rows are missing between 23:00 on 12 Mar 2024 and 00:00 on 14 Mar 2024. FIRviz checked"
    )
    assert not firviz.analyse(frame, time="time", ignore="time").summary()["fails"]


def test_a_nightly_file_is_held_to_the_hours_of_its_saved_model(tmp_path):
    model = tmp_path / "office.model"
    firviz.analyse(record(OPEN), time="time").save_model(model)

    def departures(times):
        new = record(times + pd.Timedelta(days=28), seed=1)
        return firviz.analyse(new, against=model).summary()["departures"]

    assert departures(OPEN[40:60]) == []
    assert departures(OPEN[[0, 1, 9]]) == [
        "7 rows are missing between 09:00 and 17:00 on 1 Apr 2024."
    ]


@pytest.mark.parametrize("date", ["", "2081-02-20"])
def test_a_row_whose_date_is_blank_or_mistyped_is_not_missing(date):
    frame = record(DAYS[:100].strftime("%Y-%m-%d"))
    frame.loc[50, "time"] = date
    assert firviz.analyse(frame, time="time").summary()["departures"] == []
