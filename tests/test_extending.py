"""One declaration is all that a method needs, and every setting reaches every way in."""

import json
from dataclasses import replace

import numpy as np
import pytest

import firviz
from fir_core.methods.search import Selection
from fir_core.methods.table import METHODS, Method
from firviz.cli import main
from firviz.export.catalogue import CONTENTS, Content
from firviz.export.fields import as_it_came
from firviz.settings import Settings
from firviz.web.context import Context
from firviz.web.server.config import Config
from firviz.web.server.factory import create_app
from firviz.web.state.page_state import load_state
from firviz.web.state.tables import fitted_table
from firviz.web.view import View
from harness.serving import SAMPLE_FILES
from harness.visitor import Visitor
from tests.helpers import parse_csv
from tests.plots import drawn

HBK = SAMPLE_FILES / "hbk.csv"


def nearest_the_median(search):
    points = search.points()
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    rows = np.sort(np.argsort(distances)[: search.h])
    return Selection(rows, rows)


@pytest.fixture
def context(tmp_path):
    context = Context(Config(data_dir=tmp_path))
    yield context
    context.close()


def test_a_fifth_method_is_in_the_terminal_the_exports_and_compare(context, monkeypatch, capsys):
    fir_alone = firviz.flag(HBK, methods="fir")["row"].tolist()
    monkeypatch.setitem(METHODS, "ball", Method("Ball", "Near the median", nearest_the_median))

    assert main(["flag", str(HBK)]) == 0
    rows, words = capsys.readouterr()
    assert [int(row["row"]) for row in parse_csv(rows)] == fir_alone
    assert parse_csv(rows)[0]["ball_flagged"].lower() == "true"
    assert "FIR flags" in words and ", Ball " in words

    visitor = Visitor(client=create_app(context).server.test_client(), query="data=hbk")
    page = visitor.compare()
    assert set(range(1, 15)) <= set(visitor.exported_rows("ball"))
    points = drawn(page['{"figures":"methods"}']["data"]["ball-map"])
    assert len(points) == 75 and max(points, key=lambda row: sum(points[row])) <= 14
    assert "All five" in json.dumps(page["agreement"])
    assert "FIR flags" in json.dumps(page["finding"])
    assert b"Ball <small>flags" in visitor.export("report")


def test_a_new_export_is_on_both_pages_in_the_terminal_and_in_python(
    context, monkeypatch, tmp_path
):
    top = Content(
        "The top", "Three rows.", lambda answer: as_it_came(answer.analysis, np.arange(3))
    )
    monkeypatch.setitem(CONTENTS, "top", top)
    expected = parse_csv(HBK.read_bytes())[:3]

    assert main(["check", str(HBK), "--export", "top", "-o", str(tmp_path / "a.csv")]) == 0
    firviz.analyse(HBK).export(tmp_path / "b.csv", "top")
    visitor = Visitor(client=create_app(context).server.test_client(), query="data=hbk")
    files = [
        *((tmp_path / name).read_bytes() for name in ("a.csv", "b.csv")),
        visitor.export("top"),
    ]
    assert [parse_csv(file) for file in files] == [expected] * 3
    for page in ("findings", "compare"):
        assert "The top" in json.dumps(visitor.settled(page) | visitor.follow(page))
    assert visitor.call("export-holds", content="top") == "Three rows."


CHANGED = Settings(
    columns=("Price", "BHP", "Weight", "MPG"),
    exclude=("Cylinders",),
    log=("Price",),
    preprocess=("range:1:4",),
    by="Fuel",
    limits="classical",
    list_length=2,
    scaling="standard",
    n_components=1,
    level=0.9,
    alpha=0.6,
    batch_size=20,
    guard=False,
    seed=3,
    label="Make",
    time="row",
    date_order="day-first",
    reference_rows="1-250",
    run_length=4,
    subject=("Make",),
    expect=("Fuel in [Diesel, Petrol]", "Price > 0"),
    ignore=("Width",),
)


@pytest.mark.slow
def test_every_setting_goes_through_a_link_the_recipe_and_a_saved_file(context, tmp_path):
    assert CHANGED.changes().keys() == {one.name for one in Settings.in_links().values()}
    view = View({"data": "topgear"})
    view = view.spelling(CHANGED, fitted_table(context, view, float("inf")))
    visitor = Visitor(client=create_app(context).server.test_client(), query=view.query)
    recipe = visitor.compare()["recipe-python"]["children"]
    assert [name for name in CHANGED.changes() if f"{name}=" not in recipe] == []

    visitor.upload(visitor.export("analysis"))
    reopened = load_state(context, View.parse(visitor.query), float("inf")).analysis.settings
    assert replace(reopened, columns=CHANGED.columns) == CHANGED
