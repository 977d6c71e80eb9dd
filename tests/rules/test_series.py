import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.figures.player import player_payload

LANDS = ["Peru", "Chad", "Laos", "Fiji", "Oman", "Mali", "Cuba", "Togo", "Iraq", "Niue"]
LANDS += [f"North {name}" for name in LANDS]


def countries(first: int = 1970, seed: int = 0) -> pd.DataFrame:
    """Twenty countries of very different sizes over twenty years, sorted by country."""
    rng, frames = np.random.default_rng(seed), []
    for i, land in enumerate(LANDS):
        walks = np.exp(rng.normal(0.01, 0.015, (3, 20)).cumsum(axis=1))
        sizes = np.exp(np.random.default_rng(i).normal([9, 8, 3], [1, 0.7, 0.5]))
        columns = dict(
            zip(["people", "income", "farms"], (walks.T * sizes).T.round(2), strict=True)
        )
        frames.append(pd.DataFrame({"country": land, "year": first + np.arange(20), **columns}))
    return pd.concat(frames, ignore_index=True)


def river(flood: bool = False, n: int = 300) -> pd.DataFrame:
    rng, hours = np.random.default_rng(1), np.arange(n)
    since = np.maximum(hours - 150, 0) / 4
    cycle = np.sin(hours / 24 * 2 * np.pi)
    return pd.DataFrame(
        {
            "time": pd.date_range("2024-03-01", periods=n, freq="h").strftime("%Y-%m-%d %H:%M"),
            "stage": (0.8 + rng.normal(0, 0.01, n) + flood * 3 * since * np.exp(-since)).round(3),
            "water": (15 + cycle + rng.normal(0, 0.1, n)).round(2),
            "air": (18 + 4 * cycle + rng.normal(0, 0.4, n)).round(2),
            "meter": (8000 + rng.poisson(2, n).cumsum()),
        }
    )


def listed(result) -> dict[tuple[int, str], dict]:
    return {(each["row"] - 1, each["column"]): each for each in result.summary()["suspects"]}


def notes(result) -> str:
    return " ".join(result.notes)


@pytest.mark.parametrize("order", ["by country", "by year", "shuffled"])
def test_a_slip_is_found_in_its_own_series_however_the_rows_are_sorted(order):
    frame = countries()
    frame.loc[17, "people"] *= 1.3  # Peru, 1987
    frame.loc[59, "income"] *= 0.7  # the last of Laos
    if order != "by country":
        frame = (
            frame.sample(frac=1, random_state=0)
            if order == "shuffled"
            else frame.sort_values("year")
        )
    result = firviz.analyse(frame.reset_index(drop=True))
    cells = {(each["label"], each["column"]): each for each in listed(result).values()}
    assert set(cells) == {("Peru, 1987", "people"), ("Laos, 1989", "income")}
    expected = cells["Peru, 1987", "people"]["expected"]
    assert expected == pytest.approx(countries().people[17], rel=0.04)
    assert "Each country is checked as a series of its own, in order of year." in result.notes


def test_two_columns_can_make_the_subject():
    frame = countries().melt(["country", "year"], var_name="measure").sample(frac=1, random_state=0)
    frame.loc[17, "value"] *= 1.4
    cells = listed(firviz.analyse(frame.reset_index(drop=True)))
    assert [each["label"] for each in cells.values()] == ["Peru, people, 1987"]


def test_visits_with_any_name_order_numbered_subjects():
    frame = countries().rename(columns={"year": "turno", "country": "paciente"})
    frame["paciente"], frame["turno"] = 100 + frame.index // 20, frame.turno - 1969
    assert "Each paciente is checked as a series of its own, in order of turno" in notes(
        firviz.analyse(frame)
    )


def test_a_table_sorted_by_district_is_no_series():
    frame = countries().drop(columns="year").rename(columns={"country": "district"})
    frame.loc[17, "people"] *= 1.3
    result = firviz.analyse(frame)
    assert "series" not in notes(result)
    assert not any(each["rule"] for each in listed(result).values())


def test_a_bad_year_for_all_is_no_slip():
    frame = countries()
    frame.loc[(frame.year == 1980) & (frame.index < 240), "income"] *= 0.7
    assert not any(each["rule"] for each in listed(firviz.analyse(frame)).values())


def test_rain_is_spiky_by_nature():
    frame, rng = river(), np.random.default_rng(2)
    frame["rain"] = (rng.exponential(4, 300) * (rng.random(300) < 0.3)).round(1)
    assert not any(each["rule"] for each in listed(firviz.analyse(frame)).values())


@pytest.mark.parametrize("row", [100, 299])
def test_a_running_total_may_not_fall(row):
    frame = river()
    frame.loc[row, "meter"] = frame.meter[row - 1] - 3
    ((place, cell),) = listed(firviz.analyse(frame)).items()
    assert place == (row, "meter")
    assert "only rises" in cell["rule"]


def test_a_running_total_may_start_again():
    frame = river()
    frame.loc[200:, "meter"] -= frame.meter[200]
    assert not any(each["rule"] for each in listed(firviz.analyse(frame)).values())


@pytest.mark.parametrize(
    ("row", "typed"),
    [
        (50, "2024-04-03 02:00"),
        (50, "1970-01-01 00:00"),
        (50, "2024-03-03 01:00"),
        (0, "2023-03-01 00:00"),
        (299, "2024-08-13 11:00"),
        (299, "2024-02-13 11:00"),
    ],
)
def test_a_time_out_of_step_is_listed_with_the_one_that_is_due(row, typed):
    frame = river()
    frame.loc[row, "time"] = typed
    cells = {place: cell for place, cell in listed(firviz.analyse(frame)).items() if cell["rule"]}
    assert (row, "time") in cells
    assert cells[row, "time"]["expected"] == river().time[row]
    assert {column for _, column in cells} == {"time"}


def test_missing_rows_and_a_second_block_are_no_wrong_times():
    frame = river().drop(index=[20, *range(60, 90)]).iloc[np.r_[150:269, :150]]
    assert not any(each["rule"] for each in listed(firviz.analyse(frame)).values())


def test_uneven_dates_must_keep_their_order():
    frame = river().drop(columns="time")
    days = np.random.default_rng(0).integers(0, 4, 300).cumsum()
    frame["sampled"] = (pd.Timestamp("2021-01-01") + pd.to_timedelta(days, "D")).astype(str)
    frame.loc[40, "sampled"] = frame.sampled[40].replace("2021", "2012")
    assert "out of order" in listed(firviz.analyse(frame))[40, "sampled"]["reason"]


def test_a_flood_is_one_event():
    result = firviz.analyse(river(flood=True))
    assert not listed(result)
    assert any("stage" in group["description"] for group in result.summary()["groups"])


@pytest.mark.parametrize(
    ("rows", "change"),
    [
        (range(60, 65), lambda x: x * 10),
        (range(60, 65), lambda x: x / 10),
        (range(60, 64), lambda x: 77.7),
        (range(296, 300), lambda x: x * 10),
        (range(156, 157), lambda x: x * 2),
    ],
    ids=["ten times", "a tenth", "a code", "to the end", "in the flood"],
)
def test_wrong_cells_do_not_bear_each_other_out(rows, change):
    frame = river(flood=True)
    frame.loc[rows, "stage"] = change(frame.stage[rows])
    assert set(listed(firviz.analyse(frame, keep_codes=True))) == {(row, "stage") for row in rows}


def test_a_flood_does_not_clear_a_run_of_slips_in_it():
    frame = river(flood=True)
    frame.loc[155:158, "stage"] *= 10
    assert set(listed(firviz.analyse(frame))) >= {(row, "stage") for row in range(155, 159)}


def test_a_giant_is_no_slip_but_a_slip_in_it_is():
    frame = countries()
    frame.loc[:5, "people"] *= 1e4
    frame = frame.drop(index=range(6, 20)).reset_index(drop=True)
    assert not listed(firviz.analyse(frame))
    frame.loc[3, "people"] *= 1.5
    assert set(listed(firviz.analyse(frame))) == {(3, "people")}


def test_a_flood_in_new_rows_still_fails_the_check():
    result = firviz.analyse(
        river(flood=True).drop(columns="meter"), against=river().drop(columns="meter")
    )
    assert result.summary()["fails"]


def test_new_rows_are_held_to_a_saved_model(tmp_path):
    firviz.analyse(countries()).save_model(path := tmp_path / "a.model")
    new = countries(1990, seed=1)
    assert not any(each["rule"] for each in listed(firviz.analyse(new, against=path)).values())
    new.loc[27, "income"] *= 1.3
    for reference in (path, countries()):
        cells = listed(firviz.analyse(new, against=reference))
        assert [each["label"] for each in cells.values() if each["rule"]] == ["Chad, 1997"]
    assert firviz.analyse(new[new.year == 1990], against=path).summary()["rows"] == 20


def test_the_subject_can_be_changed_or_be_none():
    frame = countries()
    frame["code"] = frame.country.str[::-1]
    frame.loc[17, "people"] *= 1.3
    assert listed(firviz.analyse(frame, subject="code"))[17, "people"]["label"] == "ureP, 1987"
    for none in ("none", ()):
        result = firviz.analyse(frame, subject=none)
        assert "series" not in notes(result)
        assert (17, "people") not in listed(result)
    with pytest.raises(firviz.UserError, match="did you mean “country”"):
        firviz.analyse(frame, subject="contry").summary()


def test_a_subject_with_no_time_takes_its_rows_as_they_stand():
    frame = countries().drop(columns="year")
    frame.loc[17, "people"] *= 1.3
    result = firviz.analyse(frame, subject="country")
    assert listed(result)[17, "people"]["label"] == "Peru"
    assert "as the rows stand" in notes(result)


def test_the_order_follows_the_time_that_is_set():
    frame = countries()
    frame["wave"] = frame.year - 1969
    assert "Each country is checked as a series of its own, in order of wave." in notes(
        firviz.analyse(frame, time="wave")
    )


def test_a_chosen_subject_holds_for_new_rows_and_goes_into_a_saved_model(tmp_path):
    old, new = (
        each.assign(code=each.country.str[::-1]) for each in (countries(), countries(1990, 1))
    )
    firviz.analyse(old, subject="code").save_model(path := tmp_path / "a.model")
    assert "Each code" in notes(firviz.analyse(new, against=path))
    assert "Each code" in notes(firviz.analyse(new, against=old, subject="code"))
    with pytest.raises(firviz.UserError, match="subject"):
        firviz.analyse(new, against=path, subject="country")


def test_a_spike_is_listed_even_within_an_episode():
    frame = river().drop(columns="meter")
    frame.loc[100:160, "water"] += 3
    frame.loc[130, "water"] += 5
    result = firviz.analyse(frame, time="time")
    assert len(result.episodes) == 1
    assert set(listed(result)) == {(130, "water")}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda new: new.head(1),
        lambda new: new.head(2),
        lambda new: new.assign(stage=np.nan),
        lambda new: new.assign(time="unknown"),
        lambda new: new.assign(time=new.time[0]),
        lambda new: new.drop(columns="time"),
        lambda new: new.sample(frac=1, random_state=0),
        lambda new: new[::-1],
    ],
)
def test_new_rows_that_make_no_series_break_none_of_its_rules(spoil):
    cells = listed(firviz.analyse(spoil(river(n=60)), against=river())).values()
    rules = [each["rule"] or "" for each in cells]
    assert not [rule for rule in rules if "in time" in rule or " goes in " in rule]


@pytest.mark.parametrize("place", [41, 120, 300])
def test_a_copied_row_is_listed_as_a_copy_and_not_as_out_of_order(place):
    frame = river().drop(columns="meter")
    frame = frame.iloc[np.r_[:place, 40, place:300]].reset_index(drop=True)
    assert set(listed(firviz.analyse(frame))) == {(place, None)}


def test_a_subject_whose_times_repeat_is_completed_and_keeps_its_order():
    frame = countries().assign(region=lambda f: np.where(f.country.str.len() > 4, "far", "near"))
    frame.loc[17, "income"] *= 1.5
    assert (
        listed(firviz.analyse(frame, subject="region"))[17, "income"]["label"] == "near, Peru, 1987"
    )


def test_a_spike_keeps_the_hint_that_its_row_gives():
    frame = countries()
    frame["rain"] = (frame.farms * 50 * np.random.default_rng(0).lognormal(0, 0.12, 400)).round()
    rows = range(7, 400, 61)
    frame.loc[rows, "rain"] *= 10
    cells = listed(firviz.analyse(frame))
    assert all("decimal point" in (cells[row, "rain"]["hint"] or "") for row in rows)


def test_plots_and_the_player_name_a_row_by_its_subject_and_time():
    frame = countries()
    frame.loc[17, "income"] *= 30
    result = firviz.analyse(frame)
    assert "Peru, 1987" in result.plot("map").to_json()
    assert "Peru, 1987" in player_payload(result._answer.within().analysis)["labels"]
    assert "Peru, 1987" not in firviz.analyse(frame, label="country").plot("map").to_json()
