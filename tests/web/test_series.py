"""A panel's page names its subject, lets it be changed, and plots the subject's own series."""

import pandas as pd

import firviz
from firviz.web.form import control
from tests.rules.test_series import countries, river


def offered(name, frame, **settings):
    answer = firviz.analyse(frame, **settings)._answer
    built = control(name, answer.analysis, layout=answer.layout)
    parts = built.children if built is not None else []
    return [option["label"] for each in parts for option in getattr(each, "options", ())]


def test_the_subject_is_offered_only_where_the_rows_have_an_order():
    assert offered("subject", countries()) == ["None", "country"]
    assert "country" in offered("subject", countries(), subject="none")
    assert not offered("subject", countries().drop(columns="year"))


def test_a_subject_of_many_levels_can_be_fitted_within():
    frame = countries().query("year < 1982")
    many = [
        frame.assign(country=frame.country + f" {i}", people=frame.people * i) for i in (1, 2, 3, 4)
    ]
    assert "country" in offered("by", pd.concat(many, ignore_index=True))


def test_a_cards_axis_of_dates_makes_room_for_its_title(visitor):
    frame = river(n=120)
    frame.loc[60, "water"] *= 10
    visitor.upload(frame.to_csv(index=False).encode())
    across = visitor.call("findings")["cards"][0]["figure"]["layout"]["xaxis"]
    assert (across["type"], across["automargin"]) == ("date", True)


def test_a_card_is_titled_by_subject_and_time_and_follows_the_link(visitor):
    frame = countries()
    frame.loc[17, "people"] *= 1.3
    visitor.upload(frame.to_csv(index=False).encode())
    (card,) = visitor.call("findings")["cards"]
    assert card["label"] == "Peru, 1987"
    others, _, suspect = card["figure"]["data"]
    assert others["x"] == [year for year in range(1970, 1990) if year != 1987]
    assert (others["customdata"][0], suspect["x"]) == (1, [1987])
    visitor.query += "&subject=0"
    assert 18 not in [card["row"] for card in visitor.call("findings")["cards"]]
