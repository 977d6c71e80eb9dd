"""Components and selections in words."""

import numpy as np
import pandas as pd
import plotly.data
import pytest

import firviz
from firviz.checks.words.rows import describe
from harness.serving import SAMPLE_FILES
from tests import houses as sales
from tests.helpers import shared_file

NOTHING = "in nothing much"


def houses(n=600, seed=0):
    """Three sizes that go together, a district that goes with them, and 40 columns of noise."""
    rng = np.random.default_rng(seed)
    size = rng.normal(size=n)
    frame = pd.DataFrame(
        {name: 100 + 10 * size + 4 * rng.normal(size=n) for name in ("area", "price", "garage")}
    )
    frame["age"] = 50 - 8 * size + 4 * rng.normal(size=n)
    frame["lot"] = rng.lognormal(size=n)
    districts = np.array(["<b>Low</b>", "Middle", "Ridge"])
    frame["district"] = districts[np.digitize(size + 0.3 * rng.normal(size=n), [-1, 1])]
    frame["sale"] = np.where(rng.random(n) < 0.08, "Partial", "Normal")
    noise = {f"kind{j}": rng.choice(list("ABCDEF"), n) for j in range(40)}
    return frame.assign(**noise).set_axis(range(1000, 1000 + n))


@pytest.fixture(scope="module")
def frame():
    return houses()


@pytest.fixture(scope="module")
def result(frame):
    return firviz.analyse(frame)


def test_scores_are_the_scaled_rows_on_the_loadings(frame, result):
    scores, loadings = result.scores, result.loadings
    assert scores.index.equals(frame.index) and list(scores) == list(loadings)
    assert list(loadings.index) == ["area", "price", "garage", "age", "lot"]
    numbers = frame[loadings.index]
    scaled = numbers / (numbers - numbers.median()).abs().median()
    assert np.corrcoef(scaled @ loadings["PC1"], scores["PC1"])[0, 1] > 0.999
    assert firviz.analyse(frame, leave_out=[2]).scores.isna().any(axis=1).tolist()[:3] == [0, 1, 0]


def test_a_component_names_its_columns_and_the_category_along_it(result):
    name, share, words = result.components.iloc[0]
    rises, falls = words.split(", and falls with ")
    assert rises.startswith(f"{name} ({share:.0%}) rises with ")
    assert all(column in rises for column in ("area", "price", "garage"))
    assert falls == "age. By district, “Ridge” lies high on it, and “<b>Low</b>” low."


def test_each_level_of_by_has_its_own_components(frame):
    result = firviz.analyse(frame, by="district")
    assert set(result.loadings.index.get_level_values("district")) == set(frame["district"])
    assert result.components.loc["Ridge", "component"].iloc[0] == "PC1"
    assert result.scores["PC1"].notna().all()
    assert "All have district “Ridge”" in result.describe(frame["district"] == "Ridge")


def test_a_selection_is_told_by_its_numbers_and_its_categories(frame, result):
    chosen = frame["price"] > 110
    words, share = result.describe(chosen), (frame["district"] == "Ridge")
    assert words.startswith(f"{chosen.sum()} rows, with higher price")
    assert f"{share[chosen].mean():.0%} have district “Ridge”, against {share.mean():.0%}" in words
    assert "kind" not in words
    assert words == result.describe(np.flatnonzero(chosen) + 1) == result.describe(chosen[::-1])


def test_rows_drawn_at_random_differ_in_nothing_much(result):
    rng = np.random.default_rng(1)
    sizes = [3, 5, 10, 30, 100, 300] * 15
    said = [result.describe(rng.choice(600, size, replace=False) + 1) for size in sizes]
    assert sum(NOTHING not in words for words in said) <= 3


def test_rows_with_no_common_shift_are_told_by_their_tails_gaps_or_what_they_lack():
    frame = houses().drop(columns=["price", "garage", "age", "district"])
    frame.iloc[::10, 1] = np.nan
    result = firviz.analyse(frame)
    assert "All have lot missing" in result.describe(frame["lot"].isna())
    ends = frame["area"].rank().sub(300.5).abs() > 290
    assert " area below " in result.describe(ends)
    assert "None have kind0 “A”, against 1" in result.describe(frame["kind0"] != "A")


def test_the_three_far_houses_of_ames_are_partial_sales():
    frame = pd.read_csv(shared_file("field/ames.csv.gz"))
    words = firviz.analyse(frame).describe(frame.eval("Gr_Liv_Area > 4000 and Sale_Price < 3e5"))
    assert words.startswith("3 rows, with far higher ") and "Sale_Condition “Partial”" in words


def test_gapminders_group_is_china_and_india():
    frame = plotly.data.gapminder()
    result = firviz.analyse(frame)
    (words,) = result.groups["description"]
    opening = "24 rows: China and India, with far higher pop."
    assert words.startswith(opening) and "iso_alpha" not in words
    assert result.describe(result.verdicts["group"] == 1).startswith(opening[:-1])


def test_rows_that_are_whole_stations_are_named_by_them():
    frame = houses().assign(station=np.repeat([f"Port {letter}" for letter in "ABCDEFGHIJKL"], 50))
    result = firviz.analyse(frame)
    chosen = frame["station"].isin(["Port B", "Port F", "Port K"])
    assert result.describe(chosen).startswith("150 rows: Port B, Port F and Port K")
    assert result.describe(chosen & (frame["age"] > 50)).split(",")[0].endswith(" rows")


def test_spectra_are_told_by_bands_and_counts_by_genes_and_samples():
    octane = firviz.analyse(SAMPLE_FILES / "octane.csv", kind="spectra", exclude=["octane"])
    assert "rises with the band V" in octane.components["description"][0]
    words = octane.describe([25, 26, 36, 37, 38, 39])
    assert words.startswith("6 spectra, with far higher values at V") and " to V226" in words
    genes = firviz.analyse(SAMPLE_FILES / "genes.csv")
    first, second = genes.components["description"][:2]
    assert "genes, led by gene" in first and "“control”" in first and "Of the samples, " in second
    assert " times higher" in genes.describe(genes.scores["PC1"] > 0)


def test_a_table_with_no_numbers_and_a_saved_model_describe_rows(frame, result, tmp_path):
    texts, chosen = firviz.analyse(frame.select_dtypes(exclude="number")), frame["price"] > 110
    assert "district “Ridge”" in texts.describe(chosen)
    for member in "scores", "loadings", "components":
        with pytest.raises(firviz.UserError, match="no column of numbers"):
            getattr(texts, member)
    result.save_model(tmp_path / "model.firviz")
    judged = firviz.analyse(frame, against=tmp_path / "model.firviz")
    assert judged.describe(chosen) == result.describe(chosen)
    assert judged.components.equals(result.components)


@pytest.mark.parametrize("rows", [[], [0], [601], [1.5], ["a"], [True], np.zeros(600, bool)])
def test_rows_that_are_none_of_the_tables_are_refused(result, rows):
    with pytest.raises(firviz.UserError):
        result.describe(rows)


def test_one_row_and_all_rows_can_be_described(frame, result):
    assert result.describe(range(1, 601)) == "All 600 rows."
    assert result.describe(frame["lot"].argmax() + 1).startswith("1 row, with far higher lot. Its ")


@pytest.fixture(scope="module")
def shops():
    rng = np.random.default_rng(3)
    frame = houses(300).iloc[:, :5].reset_index(drop=True)
    days = pd.to_timedelta((10 * frame.area + rng.normal(0, 30, 300)).round(), "D")
    frame["opened"] = (pd.Timestamp("2015-01-01") + days).mask(rng.random(300) < 0.05)
    frame["month"], frame["noise"] = rng.integers(1, 13, 300), rng.normal(size=300).round(2)
    frame["zip"] = rng.choice([10115, 20095, 50667, 80331], 300)
    return frame, firviz.analyse(frame)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("month == 6", "24 rows: month 6."),
        ("0 <= noise <= 0.3", "All have noise from 0.01 to 0.3, as no other row does."),
        ("opened.isna()", "All have opened missing, as no other row does."),
        ("zip == 10115", "All have zip 10115, as no other row does."),
    ],
)
def test_rows_that_are_one_range_or_level_of_a_column_are_told_by_it(shops, condition, words):
    frame, result = shops
    said = result.describe(frame.eval(condition))
    assert words in said and "slightly" not in said


def test_a_date_goes_with_a_component(shops):
    frame, result = shops
    side = "later" if result.scores["PC1"].corr(frame.area) > 0 else "earlier"
    assert f"By opened, the {side} rows lie higher on it." in result.components.description[0]


def test_a_mask_of_a_files_rows_goes_by_its_index_and_labels_are_refused(shops, tmp_path):
    frame, _ = shops
    frame.to_csv(tmp_path / "shops.csv", index=False)
    result, mask = firviz.analyse(tmp_path / "shops.csv"), frame.month == 6
    assert result.describe(mask.sort_values()) == result.describe(mask.to_numpy())
    with pytest.raises(firviz.UserError, match="labels, not row numbers"):
        result.describe(frame.index[mask])


def test_outliers_hide_neither_what_goes_with_a_component_nor_the_breadth_of_a_band():
    octane = firviz.analyse(SAMPLE_FILES / "octane.csv", kind="spectra", exclude=["octane"])
    assert octane.components["description"][0].endswith("It also goes with lower octane.")
    assert "far higher values at V147 to V226." in octane.describe([25, 26, 36, 37, 38, 39])


def test_rows_chosen_on_two_columns_are_told_by_those_and_by_their_trend():
    frame = sales.houses()
    analysis, plotted = firviz.analyse(frame)._answer.analysis, ("living_area", "price")

    def words(rows, plotted=plotted):
        return describe(analysis, np.asarray(rows), plotted=plotted)

    odd = np.array(sales.PARTIAL_SALES) - 1
    assert "For their living_area, their price is very low." in words(odd).sentences
    assert "For its living_area, its price is very low." in words(odd[:1]).sentences
    assert words(odd).shifted[0] == "living_area" and "price" in words(odd).marked
    assert str(words(odd, ("garage", "porch"))) == str(words(odd, ()))
    large = frame.index[frame.living_area.between(2000, 4000)]
    assert words(large, ()).shifted[0] == "living_area"
    assert words(large, ("garage", "condition")).shifted[0] == "garage"
    rng = np.random.default_rng(0)
    on_trend = [large, frame.index[frame.price > 250_000], frame.index[frame.price < 120_000]]
    on_trend += [np.sort(rng.choice(600, size, replace=False)) for size in (3, 10, 100) * 3]
    assert not any("For their" in str(words(rows)) for rows in on_trend)


def test_a_gap_has_one_word_in_numbers_and_in_categories():
    frame = houses(200).iloc[:, :6]
    frame.iloc[::7, 5] = None
    said = firviz.analyse(frame).describe(frame.district.isna())
    assert "All have district missing, as no other row does." in said
