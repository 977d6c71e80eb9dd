"""The findings as `firviz.analyse` gives them."""

import re

import numpy as np
import pandas as pd
import pytest

import firviz
from harness.serving import SAMPLE_FILES
from tests.helpers import correlated, philips_file, shared_file
from tests.plots import drawn, points, trace_named

pytestmark = pytest.mark.slow

CARS = SAMPLE_FILES / "topgear.csv"


def parts(n=300, p=4, seed=0):
    return pd.DataFrame(correlated(n, p, seed, 0.9).round(2), columns=list("abcdefgh")[:p])


def birds(n=80, seed=0):
    """Three species that the numbers tell apart."""
    shifts = {"sparrow": (0, 0, 0), "starling": (8, 0, 4), "thrush": (0, 9, -5)}
    frames = [
        (parts(n, 3, seed + i) + list(shift)).assign(species=name)
        for i, (name, shift) in enumerate(shifts.items())
    ]
    return pd.concat(frames, ignore_index=True)


def suspects(result):
    verdicts = result.verdicts
    return verdicts[verdicts["finding"] == "suspect"].sort_values("rank")


def test_the_cars_short_list_leads_with_the_weight_that_fir_does_not_flag():
    result = firviz.analyse(CARS)
    listed = suspects(result).set_index("row")
    assert len(listed) <= 12 and listed["rank"].tolist() == list(range(1, len(listed) + 1))
    peugeot = listed.loc[199]
    assert (peugeot["column"], peugeot["value"], peugeot["rank"]) == ("Weight", 210, 1)
    assert 700 < peugeot["expected"] < 1100 and not peugeot["fir_flagged"]
    zeros = listed[listed["column"] == "Acceleration"]
    assert zeros["value"].tolist() == [0] * 5 and zeros["hint"].str.contains("unknown").all()
    assert result.summary()["headline"].startswith(f"{len(listed)} cells are worth a look.")


def test_every_row_has_one_finding_and_the_promised_columns():
    verdicts = firviz.analyse(CARS, exclude=["Acceleration"]).verdicts
    promised = "row label finding rank column value expected hint group reason severity"
    assert list(verdicts)[:11] == promised.split()
    by_finding = dict(list(verdicts.groupby("finding")))
    assert by_finding["unusual"]["fir_flagged"].all()
    assert not by_finding["regular"]["fir_flagged"].any()
    assert by_finding["not judged"]["row"].tolist() == [70, 96]
    assert sorted(verdicts["rank"].dropna()) == list(range(1, len(verdicts) - 1))
    assert verdicts["column"].notna().sum() == len(by_finding["suspect"])


@pytest.mark.parametrize("n", [24, 300])
def test_a_moved_point_is_named_with_its_hint_in_a_short_table_too(n):
    frame = parts(n, 6)
    right = frame.loc[5, "c"]
    frame.loc[5, "c"] = round(10 * right, 1)
    worst = suspects(firviz.analyse(frame)).iloc[0]
    assert (worst["row"], worst["column"]) == (6, "c")
    assert worst["hint"] == f"the decimal point may have moved: {right:g}"
    assert worst["expected"] == pytest.approx(right, abs=1.5)


def test_exchanged_cells_are_both_named():
    result = firviz.analyse(shared_file("field/davis.csv"))
    cells = result.summary()["suspects"]
    assert {(cell["row"], cell["column"]) for cell in cells[:2]} == {(12, "height"), (12, "weight")}
    assert cells[0]["hint"] == "weight and height may be exchanged"


def test_text_among_numbers_is_suspect_and_mended_where_the_row_agrees():
    frame = parts().astype(object)
    frame.loc[:6] = [50.5, 50.2, 50.4, 50.3]
    typed = ["5O.5", "50..2", "50.4kg", "111lb", "broken"]
    for row, (name, text) in enumerate(zip("abcda", typed, strict=True)):
        frame.loc[row, name] = text
    frame.loc[20:23, "b"] = "refused"
    cells = {cell["value"]: cell for cell in firviz.analyse(frame).summary()["suspects"]}
    hints = [(cells[text]["hint"] or "").rpartition(" ")[2] for text in typed]
    assert hints == ["50.5", "50.2", "50.4", "", ""] and "refused" not in cells
    assert cells["broken"]["expected"] == pytest.approx(50.3, abs=0.5)
    values = suspects(firviz.analyse(frame))["value"]
    assert set(typed) <= set(values)


def test_a_column_that_is_set_aside_is_still_checked_unless_it_is_excluded():
    frame = parts().assign(year=np.arange(300) % 12 + 2000, smoker=np.arange(300) % 2)
    frame.loc[7, "year"], frame.loc[9, "smoker"] = 20005, 111
    listed = suspects(firviz.analyse(frame)).set_index("row")
    assert listed["column"][[8, 10]].tolist() == ["year", "smoker"]
    assert listed["reason"][8].startswith("year is 20005 where about 200")
    assert "year" not in set(suspects(firviz.analyse(frame, exclude=["year"]))["column"])


def test_wrong_and_misspelt_labels():
    frame = birds()
    frame.loc[[3, 100, 170], "species"] = ["thrush", "starlnig", "Thrush"]
    listed = suspects(firviz.analyse(frame))
    labels = listed[listed["column"] == "species"].set_index("row").sort_index()
    assert labels[["value", "expected"]].to_numpy().tolist() == [
        ["thrush", "sparrow"],
        ["starlnig", "starling"],
        ["Thrush", "thrush"],
    ]


def test_rare_labels_that_only_resemble_common_ones_are_left_alone():
    for common, rare in [("Model A", "Model B"), ("Iran", "Iraq"), ("batch11", "batch12")]:
        frame = parts().assign(kind=[common, "other"] * 150)
        frame.loc[0, "kind"] = rare
        assert "kind" not in set(suspects(firviz.analyse(frame))["column"])


@pytest.mark.parametrize(
    ("file", "settings", "rows"),
    [
        ("hbk.csv", {}, range(1, 15)),
        ("octane.csv", {"exclude": ["octane"], "scaling": "none"}, [25, 26, 36, 37, 38, 39]),
        (None, {"alpha": 0.75}, range(491, 566)),
    ],
)
def test_known_groups_are_reported_once_as_the_group(file, settings, rows):
    result = firviz.analyse(SAMPLE_FILES / file if file else philips_file(), **settings)
    members = result.verdicts[result.verdicts["group"] == 1]
    assert members["row"].tolist() == list(rows)
    assert (members["finding"] == "group").mean() > 0.9
    assert result.groups[["group", "size"]].to_numpy().tolist() == [[1, len(rows)]]


def test_rows_of_zeros_are_one_group_of_copies():
    frame = parts(400)
    frame.iloc[100:170] = 0
    result = firviz.analyse(frame)
    assert (result.verdicts["finding"][100:170] == "group").all()
    (words,) = result.groups["description"]
    assert all(fact in words for fact in ("70 copies", "every number is 0", "rows 101 to 170"))


@pytest.mark.parametrize("name", ["cpus", "hitters", "auto"])
def test_rows_of_zeros_in_a_real_table_are_one_group_whether_or_not_fir_flags_them(name):
    frame = pd.read_csv(shared_file(f"real/{name}.csv")).select_dtypes("number")
    zeros = pd.DataFrame(0, range(70), frame.columns)
    verdicts = firviz.analyse(pd.concat([frame, zeros], ignore_index=True)).verdicts[-70:]
    assert set(verdicts["finding"]) == {"group"} and verdicts["group"].nunique() == 1


def test_a_group_is_described_by_its_columns_its_category_and_its_dates():
    frame = parts().assign(day=pd.date_range("2024-01-01", periods=300), line=["A", "B"] * 150)
    frame.loc[200:219, ["b", "c"]] += [9, -9]
    frame.loc[200:219, "line"] = "night"
    (words,) = firviz.analyse(frame.sample(frac=1, random_state=0)).groups["description"]
    assert words.startswith("20 rows, with far ") and "higher b" in words and "lower c" in words
    assert re.search(r"b is 5[89](\.\d)? against (50|49\.\d)", words)
    assert "All have line “night”, as no other row does." in words
    assert words.endswith("All date from 19 Jul 2024 to 7 Aug 2024."), words


def test_the_headline_tells_cells_groups_long_tails_and_chance_apart():
    def said(source):
        return firviz.analyse(source).summary()["headline"]

    cars = said(CARS)
    assert re.search(r"\d+ (cells|more) are worth a look\. FIRviz checked 296 rows", cars)
    assert re.search(r"\d+ other rows lie far from the rest, as happens with long tails", cars)
    hbk = said(SAMPLE_FILES / "hbk.csv")
    assert hbk.startswith("No cell looks wrong. 14 rows form a group, with far higher X3, X2 and")
    assert "checked 75 rows" in hbk and "far from the rest" not in hbk
    skewed, normal = said(np.exp(parts() - 50)), said(parts())
    assert skewed.startswith("No cell looks wrong.") and "long tails" in skewed
    assert normal.startswith("Nothing stands out.") and "no more than chance gives" in normal


def test_many_slips_do_not_make_the_other_rows_pass_for_long_tails():
    frame = parts(4000)
    for start, name in enumerate("abcd"):
        frame.loc[start::160, name] *= 10
    headline = firviz.analyse(frame).summary()["headline"]
    assert "other rows lie far from the rest, which is no more than chance gives" in headline


def test_clean_tables_get_nothing_stands_out():
    shapes = [(n, p, seed) for n, p in [(40, 3), (150, 5), (400, 8)] for seed in range(5)]
    said = [repr(firviz.analyse(correlated(*shape))) for shape in shapes]
    assert sum(each.startswith("<Nothing stands out.") for each in said) >= 13


def test_one_setting_makes_the_list_longer():
    lists = [set(suspects(firviz.analyse(CARS, list_length=n))["row"]) for n in (1, 3, 5)]
    assert {199} <= lists[0] < lists[1] < lists[2]


def test_gaps_are_never_blamed_and_one_column_will_do():
    frame = parts()
    frame.loc[::3, "a"], frame.loc[9, "b"] = np.nan, 5.02
    listed = suspects(firviz.analyse(frame))
    assert (listed["row"].iloc[0], listed["column"].iloc[0]) == (10, "b")
    assert listed["value"].notna().all()
    assert suspects(firviz.analyse(frame["b"]))["row"].tolist() == [10]


def test_new_rows_get_findings_from_the_fitted_table():
    new = birds(4, seed=9).iloc[:, ::-1].astype({"c": object})
    new.loc[1, "a"], new.loc[5, "species"], new.loc[9, "c"] = 500.0, "sparrow", "4S.1"
    listed = suspects(firviz.analyse(new, against=birds())).set_index("row")
    assert listed["column"].to_dict() == {2: "a", 6: "species", 10: "c"}


def test_rows_left_out_are_never_suspect():
    verdicts = firviz.analyse(CARS, leave_out=[199]).verdicts
    assert verdicts["finding"][198] == "not judged"


def test_no_reason_quotes_a_trifle():
    frame = parts(400, 2) * 5
    frame["head"] = (frame["a"] + np.random.default_rng(1).standard_t(3, 400) / 100).round(3)
    frame["tail"] = (frame["b"] + np.random.default_rng(2).standard_t(3, 400) / 100).round(3)
    verdicts = firviz.analyse(frame).verdicts
    assert (verdicts["finding"] == "unusual").sum() > 20
    for reason in verdicts["reason"]:
        for value, expected in re.findall(r"is ([\d.]+) where about ([\d.]+)", reason):
            assert abs(float(value) - float(expected)) > 0.25, reason


def test_each_kind_of_finding_has_a_plot_that_shows_it():
    frame = birds(100).astype({"c": object})
    frame.loc[0, "a"], frame.loc[1, "c"] = 500.0, "x5"
    frame.loc[[2, 3], "species"] = ["starling", "sparow"]
    frame.loc[280:, ["a", "b"]] += 40
    result = firviz.analyse(frame)
    cells = {cell["row"]: cell for cell in result.summary()["suspects"]}
    plots = {row: result.plot(f"suspect-{rank}") for rank, row in enumerate(cells, 1)}
    number, text, label, spelling = (plots[row] for row in (1, 2, 3, 4))

    assert drawn(number, "Looks wrong")[1][1] == 500
    ((_, expected),) = points(trace_named(text, "Expected, with its range"))
    assert (text.layout.yaxis.title.text, expected) == ("c", cells[2]["expected"])
    assert drawn(label, "Looks wrong") == {3: tuple(frame.loc[2, ["a", "b"]])}
    for species in ("starling", "sparrow"):
        assert set(frame.species[np.array(list(drawn(label, species))) - 1]) == {species}
    (bars,) = spelling.data
    assert dict(zip(bars.text, bars.x, strict=True)) == {"sparrow": 98, "sparow": 1}
    members = result.summary()["groups"][0]["rows"]
    assert set(drawn(result.plot("group-1"), "In the group")) == set(members)


def test_a_suspects_plot_shows_its_cell_against_what_predicts_it():
    figure = firviz.analyse(CARS).plot("suspect-1")
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.title.text) == ("Length", "Weight")
    assert figure.data[-1].customdata == (199,) and len(figure.data[0].customdata) > 250
    with pytest.raises(firviz.UserError, match="has 0 groups"):
        firviz.analyse(parts()).plot("group-1")


def test_a_file_and_its_frame_agree_where_labels_have_gaps():
    from_file, from_frame = firviz.analyse(CARS), firviz.analyse(pd.read_csv(CARS))
    same = ["finding", "rank", "column", "expected"]
    pd.testing.assert_frame_equal(from_file.verdicts[same], from_frame.verdicts[same])


def test_notes_say_when_they_are_about_the_fitted_table():
    notes = firviz.analyse(pd.read_csv(CARS)[:10], against=CARS).notes
    assert [note[:20] for note in notes if "Line 71" in note] == ["In the fitted table:"]


def test_correcting_the_worst_cells_takes_no_other_off_the_list():
    cars = SAMPLE_FILES / "topgear.csv"
    mended = {(row, "Acceleration"): None for row in (70, 96, 146, 220, 235)} | {
        (199, "Weight"): 805
    }
    before, after = (
        {(each["row"], each["column"]) for each in result.summary()["suspects"]}
        for result in (firviz.analyse(cars), firviz.analyse(cars, corrections=mended))
    )
    assert (42, "MPG") in before - mended.keys() <= after
