"""Explore's plot, as its page asks for it."""

import json
import re
from urllib.parse import urlencode

import numpy as np
import pytest

import firviz
from firviz.web.pages.shared import selection
from harness.visitor import Refused, bits_of
from tests.helpers import correlated, numbers_csv
from tests.houses import PARTIAL_SALES, houses
from tests.plots import drawn

TABLE = houses()


@pytest.fixture
def seller(visitor):
    visitor.upload(TABLE.to_csv(index=False).encode())
    return visitor


def view(visitor, keys="", route="explore", **body):
    return visitor.call(route, query=f"{visitor.query}&{keys}", **body)


def rows_in(bits):
    return (selection.decode(bits, 1_000) + 1).tolist()


def test_every_column_is_on_offer_and_the_legend_filters_within_the_same_axes(seller):
    whole = view(seller, "colour=column:condition")
    for menu in whole["menus"].values():
        assert set(TABLE) - {"parcel"} <= {
            text for _, options in menu["groups"] for _, text in options
        }
    assert {each["label"]: each["count"] for each in whole["key"]} == dict(
        TABLE.condition.value_counts()
    )

    level = next(each["level"] for each in whole["key"] if each["label"] == "Partial")
    keys, partial = (
        f"colour=column:condition&levels={level}",
        TABLE.index[TABLE.condition == "Partial"] + 1,
    )
    some = view(seller, keys)
    assert sorted(drawn(some["figure"])) == partial.tolist()
    assert some["figure"]["layout"]["xaxis"] == whole["figure"]["layout"]["xaxis"]
    box = {"plot": "explore", "x": [-99, 99, 99, -99], "y": [-99, -99, 99, 99]}
    assert rows_in(view(seller, keys, "outline", **box)) == partial.tolist()


def test_a_filter_and_the_colours_keep_to_their_names_when_rows_are_dropped(visitor):
    table = TABLE[:150].assign(shop=["a", "b, c", "100%"] * 50)
    visitor.upload(table.to_csv(index=False).encode())
    others = ",".join(map(str, range(1, 151, 3)))
    for colour in ("price", "shop"):
        whole = view(visitor, f"colour=column:{colour}")["key"]
        keys = urlencode({"colour": f"column:{colour}", "levels": whole[-1]["level"]})
        before, after = view(visitor, keys), view(visitor, f"{keys}&only={others}")
        looks = [{(x["label"], x["colour"], x["symbol"]) for x in k} for k in (whole, after["key"])]
        assert looks[1] <= looks[0]
    assert before["title"][0].startswith("50 of 150 rows")
    assert after["title"][0].startswith("50 rows")  # none is left of that level
    fewer = view(visitor, f"{keys}&only={','.join(str(x) for x in range(1, 151) if x % 3)}")
    assert [each["label"] for each in fewer["key"] if each["kept"]] == ["b, c"]
    assert sorted(drawn(fewer["figure"])) == list(range(2, 151, 3))
    shown = view(visitor, keys, "explore/unhidden", selection=bits_of([1, 2, 3, 5]))
    assert rows_in(shown) == [2, 5]


def test_a_row_at_the_edge_is_named_with_its_own_values_and_found_by_number_or_text(seller):
    keys = "x=column:living_area&y=column:price&colour=column:condition"
    cells = view(seller, keys, "row", plot="explore", row=101)["cells"]
    assert dict(cells) == {"living_area": "5642.0", "price": "160000.0", "condition": "Partial"}
    assert rows_in(seller.call("explore/find", text=" 202 ")["selection"]) == [202]
    found = rows_in(seller.call("explore/find", text="north a")["selection"])
    assert found == (TABLE.index[TABLE.neighbourhood == "North A"] + 1).tolist()
    assert rows_in(seller.call("explore/find", text="palace")["selection"]) == []


def test_a_name_finds_its_row_before_a_number_does(visitor):
    visitor.query = "data=topgear"
    for text, name in (("veyron", "Bugatti Veyron"), ("107", "Peugeot 107")):
        (row,) = rows_in(visitor.call("explore/find", text=text)["selection"])
        assert visitor.call("row", row=row)["name"] == name


def test_the_view_goes_into_the_figure_and_the_report(seller):
    seller.query += "&x=column:living_area&y=column:price&ylog=1&colour=column:neighbourhood&far=1"
    saved = seller.call("explore/figure", selection=bits_of(PARTIAL_SALES))
    page = seller.export("report").decode()
    reported = json.loads(re.search('id="data">(.*?)</script>', page)[1])["explore"]
    for figure in (saved, reported):
        assert drawn(figure)[101] == pytest.approx((5642, 160_000))
        assert len(drawn(figure)) == len(TABLE)
        assert figure["layout"]["yaxis"]["type"] == "log"
        assert figure["layout"]["legend"]["title"]["text"] == "neighbourhood"
    assert ["P101", "P202", "P303"] in [
        sorted(each["text"]) for each in saved["data"] if "textposition" in each
    ]


def test_the_classical_switch_waits_for_that_fit(visitor):
    visitor.query = "data=hbk&far=1"
    robust, classical = view(visitor), view(visitor, "pca=classical")
    assert "classical PC1" in classical["title"][0] and "robust PC1" in robust["title"][0]
    assert (robust["file"], classical["file"]) == ("figure", "classical-figure")
    columns = view(visitor, "pca=classical&x=column:X1&y=column:X2")
    assert not columns["classical"] and not columns["has_component"]
    middles = [np.mean(list(drawn(each["figure"]).values()), 0) for each in (robust, classical)]
    assert np.abs(middles[1]).max() < 1e-6 < 1 < np.abs(middles[0]).max()


def test_one_column_is_drawn_against_the_rows(visitor):
    visitor.upload(numbers_csv(values := correlated(40, 1)))
    assert drawn(view(visitor, "far=1")["figure"])[7] == pytest.approx((7, values[6, 0]), abs=1e-3)


def test_a_level_or_a_saved_model_draws_the_rows_that_it_judges(seller):
    model, normal = seller.export("model"), set(TABLE.index[TABLE.condition == "Normal"] + 1)
    assert set(drawn(view(seller, "by=3&colour=column:sold")["figure"])) == normal
    rows = seller.query.partition("data=")[2].partition("&")[0]
    seller.upload(model, "houses.model")
    assert len(drawn(view(seller, f"against={rows}&colour=column:sold")["figure"])) == len(TABLE)


def test_what_the_table_lacks_gives_way_and_a_broken_link_is_refused(visitor):
    visitor.query = "data=hbk"
    menus = view(visitor, "x=column:gone&y=9&size=column:gone&levels=77")["menus"]
    assert [each["value"] for each in menus.values()] == ["1", "2", "kind", ""]
    for keys in ("window=1,1,0,2", "window=0,inf,0,1", "pca=other", "x=PC"):
        with pytest.raises(Refused, match=keys.partition("=")[0]):
            view(visitor, keys)


def test_a_search_overlooks_accents_and_says_where_a_row_outside_the_plot_is(visitor):
    regions = np.where(TABLE.index % 3, "Nord", "Süd")
    visitor.upload(TABLE.assign(region=regions).to_csv(index=False).encode())

    def find(text, keys=""):
        return view(visitor, keys, "explore/find", text=text)

    for text in "sud", "SÜD", "Su\u0308":
        assert rows_in(find(text)["selection"]) == list(range(1, 601, 3))
    assert find("palace")["words"] == "No row has “palace”."
    other = find("101", "by=3")
    assert other["words"] == "Row 101 is in the plot where condition is Partial."
    assert (other["selection"], other["offer"]["within"]) == ("", "Partial")
    assert rows_in(find("101", "by=3&within=Partial")["selection"]) == rows_in(other["rows"])
    assert find("p202", "only=1-100")["words"] == (
        "Row 202, which has “p202”, is not among those explored alone."
    )


def test_the_share_of_two_components_is_the_one_that_the_scree_plot_gives(visitor):
    values = correlated(60, 4, correlation=0.99)
    visitor.upload(numbers_csv(values))
    scree = firviz.analyse(values, n_components=2).plot("scree").layout.xaxis.title.text
    share = re.search(r"99\.\d%", scree)[0]
    assert view(visitor, "k=2")["title"][1] == f"The two hold {share} of the variance."
