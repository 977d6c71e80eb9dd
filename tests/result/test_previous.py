"""A review carries over to a later version of its table."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz import UserError
from firviz.cli import main
from firviz.result.previous.matching import Matcher
from firviz.review import Review
from firviz.tables import read_table
from tests.helpers import CASES, correlated

RIGHT, MENDED, BLANKED, DROPPED, WRONG = 10, 20, 30, 40, 50  # rows, from 1


def month(n=152):
    """Its first 120 rows are March's, with five wrong cells. April has two more."""
    rng = np.random.default_rng(0)  # with no tails, in which a cell could be listed by chance
    values = rng.uniform(48, 52, (200, 1)) + rng.uniform(-0.8, 0.8, (200, 4))
    frame = pd.DataFrame(values.round(3), columns=[*"abcd"])
    for row, name in zip(
        (RIGHT, MENDED, BLANKED, DROPPED, WRONG, 130, 140), "abcdabc", strict=True
    ):
        frame.loc[row - 1, name] += 25
    frame.insert(0, "id", [f"S{i:03}" for i in range(1, 201)])
    return frame[:n].copy()


REVIEW = Review(
    {RIGHT: "dismissed", WRONG: "dismissed"},
    {RIGHT: "weighed twice"},
    (DROPPED,),
    {MENDED: {"b": 50.0}, BLANKED: {"c": None}},
)


def with_review(path, record):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["firviz-analysis.json"])
    manifest["new_rows_review" if manifest["new_rows_name"] else "review"] = record
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"firviz-analysis.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def save(tmp_path):
    def saved(frame, review=REVIEW, **settings):
        frame.to_csv(tmp_path / "march.csv", index=False)
        firviz.analyse(tmp_path / "march.csv", **settings).export(tmp_path / "march.firviz")
        return with_review(tmp_path / "march.firviz", review.to_json())

    return saved


def listed(result):
    return {(each["row"], each["column"]) for each in result.summary()["suspects"]}


def since(result):
    return result.summary()["previous"]


def review_of(result):
    return result._answer.review


def test_five_decisions_come_back_and_two_cells_are_new(save):
    result = firviz.analyse(month(), previous=save(month(120)))
    assert listed(result) == {(130, "b"), (140, "c")}
    assert result.summary()["headline"].startswith("2 new; 5 already decided. 2 cells are worth")
    assert since(result)["lapsed"] == []
    review = review_of(result)
    assert replace(review, scopes={}, carried=None, places={}) == REVIEW


@pytest.mark.parametrize("key", ["id", "none", "renumbered"])
def test_rows_and_columns_may_be_sorted_removed_added_and_renamed(save, key):
    def version(frame):
        if key == "renumbered":
            return frame.assign(id=np.arange(1, len(frame) + 1))
        return frame if key == "id" else frame.drop(columns="id")

    april = month().drop([0, 1, 70]).sample(frac=1, random_state=1)
    at = {old + 1: new for new, old in enumerate(april.index, 1)}
    april = version(april).rename(columns={"b": "b (kg)", "a": "A"}).iloc[:, ::-1]
    april["e"] = (april["d"].clip(47, 53) + np.random.default_rng(0).normal(size=149)).round(2)
    previous = save(version(month(120)), expect=["b <= 99"], log=["a"], ignore=["d"])
    result = firviz.analyse(april, previous=previous)
    review, settings = review_of(result), result._answer.analysis.settings
    assert review.corrections == {at[MENDED]: {"b (kg)": 50.0}, at[BLANKED]: {"c": None}}
    assert (review.left_out, review.notes) == ((at[DROPPED],), {at[RIGHT]: "weighed twice"})
    assert listed(result) == {(at[130], "b (kg)"), (at[140], "c")}
    assert (settings.expect, settings.log) == (("`b (kg)` <= 99",), ("A",))
    assert "e" in result._answer.analysis.columns


@pytest.mark.parametrize("columns", [["id", *"abcd"], [*"abcd"]])
def test_what_the_corrected_file_has_already_is_no_lapse(save, columns):
    previous = save(month(120)[columns])
    april = pd.concat([firviz.analyse(previous).corrected(), month()[columns][120:]])
    result = firviz.analyse(april.reset_index(drop=True), previous=previous)
    assert (since(result)["decided"], since(result)["new"], since(result)["lapsed"]) == (5, 2, [])
    assert not review_of(result).corrections
    assert not review_of(result).left_out


@pytest.mark.parametrize("columns", [["id", *"abcd"], [*"abcd"]])
def test_right_holds_for_its_cell_alone_also_a_month_later(save, tmp_path, columns):
    april = month()[columns]
    april.loc[RIGHT - 1, "c"] = 5.0
    result = firviz.analyse(april, previous=save(month(120)[columns]))
    assert listed(result) == {(RIGHT, "c"), (130, "b"), (140, "c")}
    result.export(tmp_path / "april.firviz")
    assert firviz.analyse(tmp_path / "april.firviz").summary() == result.summary()
    may = pd.concat([april, month(200)[columns][152:]])[::-1].reset_index(drop=True)
    result = firviz.analyse(may, previous=tmp_path / "april.firviz")
    assert listed(result) == {(201 - RIGHT, "c"), (71, "b"), (61, "c")}
    assert result.summary()["headline"].startswith("0 new; 4 already decided; 3 still open from")


def test_right_does_not_cover_a_rule_whose_other_cell_changed_nor_a_new_rule(save):
    march = month(120).assign(most=99.0 + np.arange(120) % 7)
    march.loc[5, "most"] = 40
    review = Review(dict.fromkeys([6, RIGHT], "dismissed"))
    previous, april = save(march, review, expect=["a <= most"], exclude=["most"]), march.copy()
    assert not {6, RIGHT} & dict(listed(firviz.analyse(april, previous=previous))).keys()
    april.loc[5, "most"] = -1
    own = f"d != {march.d[RIGHT - 1]}"
    found = listed(firviz.analyse(april, previous=previous, expect=[own]))
    assert 6 in dict(found)
    assert (RIGHT, "d") in found


def test_right_does_not_cover_a_new_error_that_is_blamed_on_the_same_cell(save):
    march = month(120)[["id", "a", "b"]].drop([MENDED - 1, WRONG - 1]).reset_index(drop=True)
    march.loc[RIGHT - 1, ["a", "b"]] = 57, 52
    previous = save(march, Review({RIGHT: "dismissed"}))
    for b, found in ((52.1, set()), (48, {(RIGHT, "a")})):
        march.loc[RIGHT - 1, "b"] = b
        assert listed(firviz.analyse(march, previous=previous)) == found


def test_a_total_of_the_cells_as_they_were_is_no_news(save, tmp_path):
    def with_total(frame):
        return pd.concat(
            [frame, pd.DataFrame([{"id": "Total", **frame[[*"abcd"]].sum().round(3)}])]
        )

    previous = save(with_total(month(120)))
    with_total(month(125)).to_csv(april := tmp_path / "april.csv", index=False)
    result = firviz.analyse(april, previous=previous)
    assert "the Total row adds up the other rows" in set(result.rules["rule"])
    assert not result.summary()["fails"]


def test_a_decision_lapses_with_its_cell_and_all_say_so(save, tmp_path):
    april = month()
    april.loc[[RIGHT - 1, MENDED - 1, DROPPED - 1], ["a", "b"]] = [[90, 50], [50, 91], [50, 50]]
    result = firviz.analyse(april.drop(WRONG - 1), previous=save(month(120)))
    assert {(RIGHT, "a"), (MENDED, "b"), (DROPPED, "d")} <= listed(result)
    assert since(result)["lapsed"] == [
        "S010 (row 10) was called right, but a is now 90.",
        "S020 (row 20) had b corrected to 50, but b is now 91.",
        "S040 (row 40) was dropped, but a and b have changed.",
        "S050 (row 50 of that file) was called right, but the row is gone or much changed.",
    ]
    result.export(tmp_path / "report.html")
    for text in (repr(result) + str(result.notes), (tmp_path / "report.html").read_text("utf-8")):
        assert "4 decisions on “march.csv” no longer apply." in text
        assert all(sentence in text for sentence in since(result)["lapsed"])


def test_nothing_lands_on_a_row_that_is_in_doubt(save):
    april = pd.concat([month(), month().iloc[[MENDED - 1, DROPPED - 1]]], ignore_index=True)
    result = firviz.analyse(april, previous=save(month(120)))
    assert (list(review_of(result).corrections), review_of(result).left_out) == ([BLANKED], ())
    assert [each.split(", but ")[1] for each in since(result)["lapsed"]] == [
        "it is not certain which row that is now."
    ] * 2


@pytest.mark.parametrize(("copies", "left_out"), [(2, (121,)), (1, ())])
def test_a_dropped_copy_never_takes_its_original_along(save, copies, left_out):
    march = pd.concat([month(120), month(1)], ignore_index=True)
    april = pd.concat([march[: 119 + copies], month()[120:]], ignore_index=True)
    result = firviz.analyse(april, previous=save(march, Review(left_out=(121,))))
    assert (review_of(result).left_out, since(result)["lapsed"]) == (left_out, [])


@pytest.mark.parametrize("ids", [np.arange(1, 153), month()["id"]])
def test_a_twin_under_another_id_is_another_row(save, ids):
    april = month().assign(id=ids)
    april.loc[151, [*"abcd"]] = april.loc[DROPPED - 1, [*"abcd"]]
    result = firviz.analyse(april.drop(DROPPED - 1), previous=save(april[:120]))
    assert review_of(result).left_out == ()


def test_neither_a_label_that_recurs_nor_half_of_the_cells_find_a_row():
    cars = pd.DataFrame(correlated(60, 4).round(2), columns=[*"abcd"]).assign(size=[4, 6, 8] * 20)
    cars["model"] = [f"m{i % 45}" for i in range(60)]
    cars.loc[57, [*"ab"]] = cars.loc[12, [*"ab"]]  # the same model, a year on
    old, new = (read_table(t.to_csv(index=False).encode()) for t in (cars[:55], cars.drop(12)))
    assert Matcher(old, Review(), new, [["model"]]).match([12]).rows[12] == -1


def test_a_panels_rows_go_by_subject_and_time(save):
    rng = np.random.default_rng(0)
    whole = pd.DataFrame([(c, y) for c in "ABCDEFGH" for y in range(2000, 2013)])
    whole.columns = ["country", "year"]
    for name in "pqrs":
        whole[name] = (np.repeat(rng.normal(50, 9, 8), 13) + rng.normal(size=104) / 9).round(3)
    march, april = whole[whole.year < 2012], whole[whole.year > 2000].reset_index(drop=True)
    april.loc[1, [*"qr"]] += 0.01
    review = Review(corrections={1: {"p": 1.0}, 3: {"p": 2.0}})
    assert review_of(firviz.analyse(april, previous=save(march, review))).corrections == {
        2: {"p": 2.0}
    }


@pytest.mark.parametrize("seed", range(12))
def test_no_row_is_ever_matched_to_another(seed):
    rng = np.random.default_rng(seed)
    whole = pd.DataFrame(rng.integers(0, [4, 12, 1000][seed % 3], (400, 6)), columns=[*"abcdef"])
    march, april = whole[:300], whole.sample(frac=0.9, random_state=seed)
    truth = np.array(april.index)
    april.iloc[:20, 0] += 1
    old, new = (read_table(each.to_csv(index=False).encode()) for each in (march, april))
    rows = Matcher(old, Review(), new).match(range(300)).rows
    found = np.flatnonzero(rows >= 0)
    is_alike = (march.to_numpy()[found] == april.to_numpy()[rows[found]]).all(axis=1)
    assert ((truth[rows[found]] == found) | is_alike).all()
    assert len(found) >= [200, 245, (truth < 300).sum()][seed % 3]


def test_settings_come_along_and_named_ones_win(save):
    march = month(120).assign(site=["x", "y"] * 60)
    chosen = {"level": 0.99, "list_length": 2, "reference_rows": "1-100", "by": "site"}
    previous = save(march, **chosen, exclude=["d"], expect=["c > 0", "site in [x, y]"])
    april = month()[::-1]
    result = firviz.analyse(april, previous=previous, level=0.95, expect=["a > 0"])
    settings = result._answer.analysis.settings
    assert (settings.level, settings.list_length, settings.by) == (0.95, 2, None)
    assert (settings.reference_rows, settings.expect) == ("53-152", ("c > 0", "a > 0"))
    assert result._answer.analysis.columns == ("a", "b", "c")
    assert "“site” is gone, and so left out of the setting “Within each”." in repr(result)
    assert "Your rule “site in [x, y]” is not checked" in repr(result)


def test_reading_options_come_along_where_they_still_suit(tmp_path):
    def book(name, frame, sheet):
        with pd.ExcelWriter(tmp_path / name) as writer:
            if sheet == "plots":
                pd.DataFrame(correlated(200, 7)).add_prefix("x").to_excel(writer, index=False)
            frame.to_excel(writer, sheet_name=sheet, index=False)
        return tmp_path / name

    previous = tmp_path / "march.firviz"
    firviz.analyse(book("march.xlsx", month(120), "plots"), sheet="plots").export(previous)
    with_review(previous, REVIEW.to_json())
    for april in (book("a.xlsx", month(), "plots"), book("b.xlsx", month(), "April"), month()):
        assert since(firviz.analyse(april, previous=previous))["decided"] == 5


def test_with_a_reference_the_judged_rows_carry_and_so_does_the_reference(save):
    reference = pd.DataFrame(correlated(200, 4, seed=5), columns=[*"abcd"])
    result = firviz.analyse(month(), against=reference, previous=save(month(120)))
    assert listed(result) == {(130, "b"), (140, "c")}
    assert (since(result)["lapsed"], len(result.corrected())) == ([], 151)
    assert not result._answer.analysis.settings.leave_out  # the reference keeps its rows
    previous = save(month(120), replace(REVIEW, left_out=()), against=reference, expect=["a > 0"])
    again = firviz.analyse(month(), previous=previous)
    assert again._answer.analysis.is_new
    assert listed(again) == {(DROPPED, "d"), *listed(result)}
    assert (since(again)["still_open"], since(again)["lost_settings"]) == (1, [])


def test_an_unrelated_table_is_refused(save, tmp_path):
    previous = save(month(120).assign(id=np.arange(1, 121)))
    other = pd.DataFrame(correlated(120, 4, seed=9).round(3), columns=[*"abcd"])
    for table, lacking in (
        (other.assign(id=np.arange(1, 121)), "rows"),
        (CASES / "wide.csv", "col"),
    ):
        with pytest.raises(UserError, match=f"no later version of “march.csv”.*too few {lacking}"):
            firviz.analyse(table, previous=previous)
    with pytest.raises(UserError, match="is no saved analysis"):
        firviz.analyse(other, previous=tmp_path / "march.csv")


def test_the_nightly_check_fails_only_on_what_is_new(save, tmp_path, capfd):
    previous = str(save(month(120)))
    for rows, status, news in ((125, 0, "0 new"), (152, 1, "2 new")):
        month(rows).to_csv(april := tmp_path / "april.csv", index=False)
        assert main(["check", str(april), "--previous", previous, "--fail"]) == status
        assert capfd.readouterr().out.startswith(f"{news}; 5 already decided.")
    assert main(["check", str(april), str(april), "--previous", previous]) == 2
    assert "--previous cannot be used with a table in parts" in capfd.readouterr().err


def test_an_episode_that_was_passed_stays_quiet_until_it_grows(save):
    whole = pd.DataFrame(correlated(400, 4).round(3), columns=[*"abcd"])
    whole.loc[200:230, "a"] += 8
    (episode,) = firviz.analyse(whole[:300], time="row").episodes.itertuples()
    rows = range(episode.first_row, episode.last_row + 1)
    previous = save(whole[:300], Review().decide(rows, "dismissed"), time="row")
    assert not firviz.analyse(whole, previous=previous).summary()["fails"]
    whole.loc[231:260, "a"] += 8
    assert firviz.analyse(whole, previous=previous).summary()["fails"]


def test_a_review_of_version_2_opens_and_carries(save):
    record = {"version": 2, "confirmed": "50", "dismissed": "10", "notes": {}, "left_out": ["40"]}
    previous = with_review(save(month(120)), record | {"corrections": {"20": {"b": 50}}})
    assert listed(firviz.analyse(previous)) == {(BLANKED, "c"), (WRONG, "a")}
    result = firviz.analyse(month(), previous=previous)
    assert repr(result).startswith("<2 new; 4 already decided; 1 still open from before.")
    assert (WRONG, "a") in listed(result)


def test_a_released_analysis_carries_and_so_does_its_code_page(tmp_path):
    previous = CASES.parent / "saved-v3-polish.firviz"
    with zipfile.ZipFile(previous) as archive:
        result = firviz.analyse(archive.extract("data", tmp_path), previous=previous)
    assert (since(result)["decided"], since(result)["lapsed"]) == (3, [])
    assert review_of(result).corrections[3] == {"długość": 49.5, "miejscowość": "Łódź"}
