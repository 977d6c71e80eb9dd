import csv
import threading
import time
from urllib.parse import urlsplit

import numpy as np
import pytest

from fir_core.methods.table import METHODS
from firviz.web.context import Context
from firviz.web.pages.lab import layout, runs
from firviz.web.pages.lab.answers import identity
from firviz.web.pages.lab.choices import FIELDS, read_sweep
from firviz.web.pages.lab.presets import PRESETS
from firviz.web.server.config import Config
from firviz.web.server.factory import create_app
from firviz.web.state.page_state import load_state
from firviz.web.view import SHARED_KEYS, View

SMALL = "n=100&p=3&sweep=distance&values=2,10&runs=2"


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    context = Context(Config(tmp_path_factory.mktemp("lab")))
    yield context
    context.close()


@pytest.fixture(scope="module")
def ask(context):
    client = create_app(context).server.test_client()
    return lambda route, query, **body: client.post(
        f"/api/lab/{route}", json={"query": query, **body}
    ).get_json()


def finish(ask, query):
    while (answer := ask("sweep", query)["value"])["done"] < answer["total"]:
        pass
    return answer


def later():
    return time.monotonic() + 60


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("n=5", "“n” must be a whole number from 20"),
        ("sweep=p&share=nan", "“share” must be a number"),
        ("runs=201", "“runs”"),
        ("kind=odd", "“kind” must be one of"),
        ("sweep=seed", "“sweep” must be one of"),
        ("values=0.1,40", "numbers from 0 to 0.49"),
        ("sweep=p&values=2.5", "whole numbers from 2 to 200"),
        ("sweep=batch_size&values=0,10", "from 6 to 500, not 0"),
        ("sweep=n&values=" + "100," * 13, "at most 12 values"),
        ("n=100&p=21", "21 columns need 105 rows"),
        ("n=20000&p=51&runs=1", "at most 1,000,000 cells"),
        ("batch=501", "from 6 to 500, not 501"),
        ("n=5000&p=100&runs=200", "the Lab allows 5"),
        ("show=restarted", "“show”"),
    ],
)
def test_a_bad_link_is_refused_by_name_and_its_page_can_still_be_built(
    ask, context, query, message
):
    assert message in ask("sweep", query)["error"]
    assert "lab-sweep" in layout(context, View.parse(query))


@pytest.mark.parametrize("quantity", FIELDS)
@pytest.mark.parametrize("shape", ["", "n=20&p=4", "n=1000&p=200&runs=1"])
def test_every_sweep_has_usual_values_that_suit_the_table(quantity, shape):
    assert read_sweep(View.parse(f"sweep={quantity}&{shape}")).values


def test_presets_are_allowed_and_distinct_and_leave_the_visitors_settings_alone():
    links = [view for preset in PRESETS for view in preset.variants.values()]
    identities = [identity(read_sweep(view)) for view in links]
    assert len(set(identities)) == len(links)
    assert identities[0] == identity(read_sweep(View({})))
    assert not any(view.only(SHARED_KEYS).params for view in links)


@pytest.mark.parametrize("method", ["detmcd", "fdb", "fir_paper", "fir_guard"])
def test_a_points_link_repeats_its_very_fit(ask, context, method):
    query = f"{SMALL}&subset=0.55&batch=12"
    link = finish(ask, f"{query}&at=2&trial=2&of={method}")["chosen"]["links"]["compare"]
    state = load_state(context, View.parse(urlsplit(link).query), later(), METHODS)
    while state.runner.waiting:
        state = load_state(context, state.view, later(), METHODS)
    model = state.analysis.fit(method.partition("_")[0]).search
    (run,) = (
        row
        for row in csv.DictReader(ask("csv", query)["value"].splitlines())
        if (row["distance"], row["seed"], row["method"]) == ("2.0", "2", method)
    )
    assert np.linalg.norm(model.bulk.center) == pytest.approx(
        float(run["location_error"]), rel=1e-9
    )
    assert (model.options.alpha, model.options.batch_size) == (0.55, 12)
    assert model.restarted == (method == "fir_guard")


def test_hidden_methods_and_the_shown_measure_change_only_the_display(ask):
    plain, changed = finish(ask, SMALL), finish(ask, f"{SMALL}&hide=fdb,floor&show=kl_divergence")
    lead = changed["plots"][0]
    assert changed["identity"] == plain["identity"]
    assert lead["title"] == "KL divergence"
    assert [trace["name"] for trace in lead["figure"]["data"] if "name" in trace] == [
        *("CPCA", "DetMCD", "FIR without guard", "FIR with guard")
    ]


def test_a_running_sweep_holds_up_no_fit_and_cancel_stops_it(ask, context, monkeypatch):
    started, stopped = threading.Event(), threading.Event()

    def endless(batch, progress):
        started.set()
        try:
            while not stopped.wait(0.01):
                progress(0)
        finally:
            stopped.set()

    monkeypatch.setattr(runs, "run_batch", endless)
    query = "n=321"
    ask("sweep", query)
    assert started.wait(20)
    assert "No run has finished" in ask("csv", query)["error"]
    assert load_state(context, View({"data": "hbk"}), later()).analysis.fits
    assert not stopped.is_set()
    assert ask("sweep", f"{query}&stopped=1")["value"]["done"] == 0
    assert stopped.wait(20)


def test_the_keys_that_go_from_page_to_page_change_nothing_in_the_lab(ask):
    shared = "&".join(f"{key}=2" for key in SHARED_KEYS if key not in ("v", "review"))
    assert finish(ask, f"{SMALL}&{shared}") == finish(ask, SMALL)
