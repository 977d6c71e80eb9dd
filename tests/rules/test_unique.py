import numpy as np
import pandas as pd

from tests.rules.sheets import found, found_in_new, sheet
from tests.rules.test_keys import orders

KINDS = ("copy", "repeat")


def reasons(cells):
    return {row: cell["reason"] for row, cell in cells.items()}


def test_a_copied_row_is_listed_once_even_under_a_row_number_of_its_own():
    frame = sheet().iloc[[*range(240), 8]].reset_index(drop=True)
    assert reasons(found(frame, *KINDS)) == {240: "The row is a copy of row 9"}
    numbered = frame.reset_index(names="row")
    assert reasons(found(numbered, *KINDS)) == {240: "The row is a copy of row 9"}


def test_a_block_that_was_pasted_twice_is_listed():
    frame = sheet().iloc[[*range(240), *range(20, 32)]].reset_index(drop=True)
    assert set(found(frame, *KINDS)) == set(range(240, 252))


def test_short_rows_of_coarse_values_repeat_by_chance():
    frame = pd.DataFrame(np.random.default_rng(0).normal(50, 5, (300, 3)).round(), columns=[*"abc"])
    assert frame.duplicated().any() and not found(frame, *KINDS)


def test_rows_that_differ_only_in_an_excluded_column_are_no_copies():
    frame = sheet().drop(columns=["date", "tag"]).assign(cost=np.linspace(1, 2, 240))
    frame.iloc[9, :-1] = frame.iloc[8, :-1]
    assert not found(frame, *KINDS, exclude=["cost"])


def test_an_id_and_a_site_on_one_date_are_there_once():
    frame = sheet()
    frame.loc[50, "tag"], frame.loc[9, "site"] = frame["tag"][20], "Pontotoc"
    assert reasons(found(frame, *KINDS)) == {
        50: f"tag is “{frame['tag'][20]}”, as in row 21",
        9: "site is “Pontotoc” with date “2023-09-03”, as in row 9",
    }


def test_a_repeated_hour_is_listed_unless_the_clocks_went_back():
    hours = pd.date_range("2023-10-25", periods=240, freq="h", tz="Europe/Berlin")
    frame = sheet().drop(columns="tag").assign(date=hours.strftime("%Y-%m-%d %H:%M"))
    assert frame["date"].duplicated().sum() == 1
    frame.loc[10, "date"] = frame["date"][9]
    assert set(found(frame, *KINDS, "order")) == {10}
    assert len(found(frame.sample(frac=1, random_state=0), *KINDS)) == 1


def test_new_rows_are_compared_with_each_other(tmp_path):
    new = sheet(12, seed=1).iloc[[*range(12), 3]].reset_index(drop=True)
    new.loc[6, "tag"] = new["tag"][5]
    assert set(found_in_new(new, sheet(), tmp_path, *KINDS)) == {6, 12}


def test_dropping_either_of_two_equal_rows_settles_it():
    frame = sheet().iloc[[*range(240), 8]].reset_index(drop=True)
    assert not found(frame, *KINDS, leave_out=[9]) and not found(frame, *KINDS, leave_out=[241])


def test_rows_that_chance_repeats_are_no_copies_though_their_columns_follow_one_another():
    frame = orders().drop(columns="order")
    assert frame.duplicated().any() and not found(frame, "copy")
