import numpy as np
import pandas as pd
import plotly.data
import pytest
from scipy.stats import hypergeom
from sklearn import datasets

from fir_core.progress import silent
from firviz.result.advice import _log_chance_of_at_least, advise, suits_fitting_within
from firviz.settings import AS_IN_THE_PAPER, Settings
from firviz.tables import read_table
from tests.helpers import analyse, analysis_of, answer_from, correlated, sample_analysis


def analysed(frame, **settings):
    table = read_table(frame.to_csv(index=False).encode())
    return analyse(table, Settings(**settings), ["fir"])


def by_rule(analysis):
    return {advice.rule: advice for advice in advise(analysis)}


def test_gapminder_is_offered_a_log_scale_that_does_what_it_says():
    frame = plotly.data.gapminder()[["country", "continent", "year", "lifeExp", "pop", "gdpPercap"]]
    before = analysed(frame)
    offer = by_rule(before)["log"]
    after = analysed(frame, log=offer.columns)

    assert offer.columns == ("pop", "gdpPercap")
    assert before.inputs.logged == ()
    shares = [analysis.lead.result.flagged.mean() for analysis in (before, after)]
    assert shares == pytest.approx([0.28, 0.08], abs=0.03)
    assert f"from {shares[0]:.0%} to {shares[1]:.0%}" in offer.text
    assert "log" not in by_rule(after)


def test_breast_cancer_is_told_of_skew_and_of_the_diagnosis():
    frame = datasets.load_breast_cancer(as_frame=True).frame
    before = analysed(frame)
    advice = by_rule(before)
    after = analysed(frame, log=advice["log"].columns)

    assert advice.keys() == {"too-many", "log", "group"}
    assert advice["group"].text.startswith("Where target is 0, ")
    assert before.lead.result.flagged.mean() == pytest.approx(0.31, abs=0.04)
    assert after.lead.result.flagged.mean() == pytest.approx(0.17, abs=0.04)


def test_some_flags_on_wine_are_firm_and_others_depend_on_the_seed():
    analysis = analysed(datasets.load_wine(as_frame=True).frame, **AS_IN_THE_PAPER)
    runs = answer_from(analysis).firmness_stage().work(silent)
    assert (runs[analysis.lead.result.flagged] >= 1).all()
    assert 10 <= (runs == 10).sum() <= 28
    assert (runs == 10).sum() + 5 <= (runs >= 1).sum() <= 60
    assert "log" not in by_rule(analysis)


def test_samples_get_the_advice_that_fits_them():
    assert by_rule(sample_analysis("topgear"))["group"].columns == ("Cylinders",)
    assert "too-many" in by_rule(sample_analysis("bushfire"))
    assert advise(sample_analysis("stars")) == []


@pytest.mark.slow
@pytest.mark.parametrize(("n", "p"), [(30, 3), (100, 6), (600, 12)])
def test_clean_tables_get_no_advice(n, p):
    assert [advise(analysis_of(correlated(n, p, seed))) for seed in range(20)] == [[]] * 20


@pytest.mark.parametrize("counts", [(8, 100, 20, 10), (32, 296, 79, 32), (0, 50, 5, 10)])
def test_the_hypergeometric_tail_is_scipys(counts):
    hits, n, flags, size = counts
    assert np.exp(_log_chance_of_at_least(*counts)) == pytest.approx(
        hypergeom.sf(hits - 1, n, flags, size), rel=1e-9, abs=0
    )


def test_fitting_within_is_offered_only_where_the_levels_are_large_enough():
    cars = sample_analysis("topgear")
    assert suits_fitting_within(cars, "Fuel") and not suits_fitting_within(cars, "Cylinders")


def test_a_group_is_named_by_its_label_and_not_by_the_price_that_goes_with_it():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(400, 3)).round(2), columns=list("abc"))
    kind = rng.choice(5, 400)
    frame["price"] = np.array([32.0, 45.0, 51.0, 60.0, 240.0])[kind]
    frame["product"] = np.array(["Lamp", "Stool", "Chair", "Shelf", "Desk"])[kind]
    assert by_rule(analysed(frame))["group"].text.startswith("Where product is Desk, ")
    assert by_rule(analysed(frame.iloc[:, :4]))["group"].text.startswith("Where price is 240, ")
    assert suits_fitting_within(analysed(frame), "product")
    assert not suits_fitting_within(analysed(frame), "price")
