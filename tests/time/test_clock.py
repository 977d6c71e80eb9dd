"""However a logger writes its times, the episode starts at the same moment."""

import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import firviz
from firviz.model.time_index import TimeIndex
from firviz.storage import saved_model
from firviz.tables import SizeLimits, read_table
from firviz.tables.values.instants import read_instants
from harness.serving import ROOT
from scripts.write_process_sample import calm_process
from tests.tables.files import text, zipped
from tests.time.records import judged, reference, spans, stepped, written

START = pd.Timestamp("2025-03-03 05:00")


def overnight():
    """From 20:00 on 3 March, which can also be read as any other third of a month."""
    frame = stepped()
    return frame.assign(time=frame.time + pd.Timedelta(hours=20))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%m/%d/%y %H:%M:%S"),
        *("%d.%m.%Y %H:%M:%S,%f", "%d-%b-%y %H:%M", "%a, %b %d, %Y %H:%M", "%Y%m%dT%H%M%S"),
    ],
)
def test_a_stamp_is_read_in_any_spelling_and_noticed(spelling, tmp_path):
    frame = overnight()
    path = written(tmp_path, frame.assign(time=frame.time.dt.strftime(spelling)))
    analysis = judged(path)
    assert analysis.episodes.start.tolist() == [pd.Timestamp("2025-03-04 01:00")]
    assert analysis.notes == []
    assert "“time” puts the rows" in judged(path, time=None).notes[-1]


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        *(("5. Okt 2024", "2024-10-05"), ("August 1st, 2024", "2024-08-01"), ("Nov-98", "1998-11")),
        *(("Q3 2024", "2024-07"), ("2024年1月5日", "2024-01-05"), ("3/2024", "2024-03")),
        ("05JAN2024:10:00:07", "2024-01-05 10:00:07"),
        ("20240105T10:00:07", "2024-01-05 10:00:07"),
        *((cell, None) for cell in ("2025-13-05", "31/02/2024", "5 янв 2024", "Nov-24", "today")),
    ],
)
def test_a_date_is_read_rightly_or_not_at_all(cell, meant):
    first, _ = read_instants(pa.chunked_array([[cell, "5 Jan 2024"]])).seconds
    assert np.isnan(first) if meant is None else first == pd.Timestamp(meant).timestamp()


@pytest.mark.parametrize("time", ["Date", "Time", "Date,Time", ["Date", "Time"]])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_date_finds_the_time_of_day_beside_it(time, suffix, tmp_path):
    frame = overnight()
    stamps = frame.pop("time").dt
    if suffix == "csv":
        parts = {"Date": stamps.strftime("%d/%m/%Y"), "Time": stamps.strftime("%H:%M")}
        path = written(tmp_path, frame.assign(**parts))
    else:
        frame.assign(Date=stamps.date, Time=stamps.time).to_excel(
            path := tmp_path / "t.xlsx", index=False
        )
    assert judged(path, time=time).episodes.start.tolist() == [pd.Timestamp("2025-03-04 01:00")]


def test_other_kinds_of_time():
    frame = overnight()
    stamps, start = frame.pop("time"), pd.Timestamp("2025-03-04 01:00")

    def start_by(**columns):
        (found,) = judged(frame.assign(**columns), time=next(iter(columns))).episodes.start
        return found

    seconds = (stamps - pd.Timestamp(0)).dt.total_seconds()
    assert start_by(timestamp=(1000 * seconds).astype(int)) == start.tz_localize("UTC")
    parts = ("year", "month", "day", "hour", "minute")
    assert start_by(**{name: getattr(stamps.dt, name) for name in reversed(parts)}) == start
    assert start_by(clock=stamps.dt.strftime("%H:%M")) == "01:00:00"
    assert start_by(elapsed=np.arange(300) / 4) == 25
    days = pd.date_range("2020-01-01", periods=300).strftime("%Y%m%d").astype(int)
    assert start_by(date=days) == pd.Timestamp("2020-04-10")


@pytest.mark.parametrize(
    ("step", "second"), [(1 / 24, pd.Timestamp("2024-03-17 01:00")), (1 / 8, 45_368.125)]
)
def test_a_spreadsheet_s_days_are_told_from_seconds_by_their_decimals(step, second):
    cells = [f"{45_368 + row * step:.8f}" for row in range(50)]
    assert TimeIndex.of(read_table(text("time", cells).encode()), "time").value(1) == second


def test_a_time_that_is_a_number_is_noticed_and_is_no_measurement():
    frame = stepped().drop(columns="time").assign(t=np.arange(300) / 4)
    assert "“t” puts the rows" in firviz.analyse(frame).notes[-1]
    assert firviz.analyse(frame, time="t").summary()["set_aside"] == {"t": "the time"}


def test_dates_that_order_nothing_are_not_offered():
    born = pd.Timestamp("1950") + pd.to_timedelta(
        np.random.default_rng(0).integers(20_000, size=300), "D"
    )
    assert firviz.analyse(calm_process(300).assign(time=born)).notes == []


@pytest.mark.parametrize("as_text", [False, True])
def test_a_change_of_zone_is_no_gap_and_no_step_back(as_text, tmp_path):
    times = pd.date_range("2025-10-25 20:30", periods=300, freq="3min", tz="Europe/Berlin")
    frame = stepped().assign(time=times)
    analysis = judged(written(tmp_path, frame) if as_text else frame)
    assert spans(analysis) == [(101, 160)]
    assert analysis.episodes.end.tolist() == [times[159]]
    assert analysis.episodes.description[0].startswith("From 01:30 to 03:27 on 26 Oct 2025 (2 h 57")
    (note,) = analysis.notes
    assert "several zones" in note and "plots in UTC+02:00" in note


def test_unsorted_rows_keep_their_numbers():
    order = np.random.default_rng(0).permutation(300)
    analysis = judged(stepped().iloc[order])
    first, last = (order.tolist().index(row) + 1 for row in (100, 159))
    assert spans(analysis) == [(first, last)] and analysis.episodes.start[0] == START
    assert sorted(analysis.verdicts.query("finding == 'episode'").index) == list(range(100, 160))
    assert "sorted by time" in analysis.notes[0]
    assert spans(judged(stepped()[::-1])) == [(200, 141)]
    assert "“time” puts the rows" in judged(stepped().iloc[order], time=None).notes[-1]


def test_a_stretch_of_time_is_the_reference_in_a_shuffled_record():
    frame = stepped(first=151, last=300).sample(frac=1, random_state=0)
    ends = [frame.index.get_loc(row) + 1 for row in (0, 149)]
    analysis = firviz.analyse(frame, time="time", reference_rows="{}..{}".format(*ends))
    assert analysis.verdicts.episode.sort_index().notna().tolist() == [False] * 150 + [True] * 150


def test_repeated_stamps_keep_their_order_and_unreadable_ones_are_named(tmp_path):
    frame = stepped()
    frame["time"] = frame.time.dt.floor("6min").astype(str)
    frame.loc[20, "time"] = "2025-13-45 00:00"
    analysis = judged(written(tmp_path, frame))
    assert spans(analysis) == [(101, 160)]
    unread, repeated = analysis.notes
    assert "Line 22 has no time" in unread and "149 rows share their time" in repeated


def test_a_gap_ends_an_episode_but_a_lost_row_or_a_weekend_does_not():
    frame = stepped()
    assert spans(judged(frame.drop(index=[120, 121]))) == [(101, 158)]
    assert spans(judged(frame.assign(time=pd.bdate_range("2024", periods=300)))) == [(101, 160)]
    frame.loc[130:, "time"] += pd.Timedelta(hours=2)
    broken = judged(frame)
    assert spans(broken) == [(101, 130), (131, 160)]
    assert broken.episodes.description[0].endswith("A gap in the record ends it.")
    assert broken.summary()["headline"].startswith("2 episodes, the first from 05:00 on 3 Mar")


def test_the_dates_of_one_day_follow_the_reference_or_else_are_in_doubt():
    def spelled(frame, shift):
        return frame.assign(
            time=(frame.time + pd.Timedelta(days=shift)).dt.strftime("%m/%d/%Y %H:%M")
        )

    new = spelled(stepped(), 1)
    guessed = judged(new)
    assert guessed.episodes.start[0].month == 4 and "day first" in guessed.notes[0]
    assert judged(new, date_order="month-first").episodes.start[0].month == 3
    known = firviz.analyse(new, against=spelled(reference(), 20), time="time")
    assert known.episodes.start[0].month == 3 and known.notes == []


def hourly(spelling, start="2024-03-21 20:00", step="h"):
    times = pd.date_range(start, periods=300, freq=step)
    return stepped().assign(time=times.strftime(spelling)), times


@pytest.mark.parametrize("step", ["10min", "h", "D", "B"])
@pytest.mark.parametrize("start", ["2024-03-21 20:00", "2011-01-01", "1999-12-30"])
@pytest.mark.parametrize("date", ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d", "%d-%m-%y", "%m/%d/%y"])
def test_a_year_of_two_digits_may_stand_first_or_last(date, start, step):
    frame, times = hourly(f"{date} %H:%M", start, step)
    clock = TimeIndex.of(read_table(frame.to_csv(index=False).encode()), "time")
    assert [clock.value(row) for row in range(300)] == times.tolist() and not clock.rival


def test_hourly_stamps_with_the_year_first_give_one_episode(tmp_path):
    frame, times = hourly("%y-%m-%d %H:%M")
    analysis = judged(written(tmp_path, frame))
    assert analysis.episodes.start.tolist() == [times[100]] and analysis.notes == []


@pytest.mark.parametrize("step", ["MS", "QS", "YE"])
def test_months_and_years_are_not_taken_for_days(step):
    times = pd.date_range("2001", periods=24, freq=step)
    clock = TimeIndex.of(read_table(text("day", list(times.strftime("%d/%m/%y"))).encode()), "day")
    assert [clock.value(row) for row in range(24)] == times.tolist()


def test_one_day_with_the_year_first_follows_the_reference_or_else_is_in_doubt(tmp_path):
    new, times = hourly("%y-%m-%d %H:%M", "2024-03-21", "3min")
    assert "the day first, though the year could be" in judged(new).notes[0]
    assert judged(new, date_order="year-first").episodes.start[0] == times[100]
    earlier = reference()
    earlier["time"] = pd.date_range("2024", periods=len(earlier), freq="h").strftime(
        "%y-%m-%d %H:%M"
    )
    firviz.analyse(earlier, time="time").save_model(model := tmp_path / "earlier.model")
    for against in (earlier, model):
        known = firviz.analyse(new, against=against, time="time")
        assert known.episodes.start[0] == times[100] and known.notes == []


def with_zone_names(zone, start, **names):
    times = pd.date_range(start, periods=300, freq="3min", tz=zone)
    stamps = pd.Series(times.strftime("%Y-%m-%d %H:%M %Z")).replace(names, regex=True)
    return judged(stepped().assign(time=stamps)), times


@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Pacific/Auckland", "2025-04-05 20:30"),
        ("Pacific/Auckland", "2025-09-27 19:30"),
        ("Australia/Adelaide", "2025-10-04 19:30"),
        ("Europe/Dublin", "2025-03-29 18:30"),
        ("America/Anchorage", "2025-11-01 19:30"),
        ("Asia/Seoul", "2025-11-01 19:30"),
    ],
)
def test_names_of_zones_are_looked_up(zone, start):
    analysis, times = with_zone_names(zone, start)
    assert spans(analysis) == [(101, 160)]
    assert (analysis.episodes.start[0], analysis.episodes.end[0]) == (times[100], times[159])


@pytest.mark.parametrize(
    ("zone", "names"),
    [
        ("Asia/Shanghai", {}),
        ("Asia/Kolkata", {}),
        ("America/Chicago", {}),
        ("America/Chicago", {"CST": "CLT", "CDT": "CLST"}),
    ],
)
def test_a_name_with_several_meanings_gives_no_zone_and_summer_time_no_gap(zone, names):
    analysis, times = with_zone_names(zone, "2025-03-08 19:30", **names)
    assert spans(analysis) == [(101, 160)]
    episode = analysis.episodes.iloc[0]
    assert [episode.start, episode.end] == times[[100, 159]].tz_localize(None).tolist()
    assert "(2 h 57 min" in episode.description and "UTC" not in "".join(analysis.notes)


def test_such_a_name_beside_another_place_s_is_refused():
    with pytest.raises(firviz.UserError, match=r"“CST” and “JST”.*write offsets"):
        with_zone_names("America/Chicago", "2025-03-08 19:30", CDT="JST")[0].summary()


def test_a_model_of_version_1_keeps_its_order_of_dates():
    with zipfile.ZipFile(ROOT / "tests" / "data" / "saved-v1.model") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = members["firviz-model.json"].replace(b'"day_first": null', b'"day_first": false')
    stored = saved_model.load(zipped(members | {"firviz-model.json": manifest}), SizeLimits())
    assert stored.learned["date_order"] == "month-first"
