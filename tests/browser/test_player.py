"""The Steps page."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from fir_core import fit_fdb, fit_fir, simulate
from harness.serving import SAMPLE_FILES, upload, wait_until_ready
from tests.browser.accessibility import serious_faults
from tests.browser.playing import (
    PLAYER,
    allow_motion,
    batches_shown,
    batches_traced,
    part,
    state,
    wait_until_still,
)

HBK = np.loadtxt(SAMPLE_FILES / "hbk.csv", delimiter=",", skiprows=1)
CLUMP = "steps?data=sim_point_100_3_0.4_2_0"


@pytest.mark.plots
def test_the_rows_admitted_are_those_of_the_trace_and_follow_settings_and_data(visit):
    page = visit("steps?data=hbk")
    assert batches_shown(page) == batches_traced(fit_fir(HBK, trace=True).trace)
    expect(part(page, "known-in-subset")).to_have_text("0 of 14")
    expect(part(page, "player-caption")).to_contain_text("FIR flags 14 of 75 rows")

    part(page, "player-scrub").fill("8")
    page.get_by_label("Batch size (m)").fill("20")
    page.get_by_label("Batch size (m)").blur()
    expect(part(page, "player-chapter")).to_have_text("Iteration 1 of 2")
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "1-admit")
    assert batches_shown(page) == batches_traced(fit_fir(HBK, batch_size=20, trace=True).trace)

    page.get_by_label("Subset share (α)").fill("0.9")
    expect(part(page, "subset-size")).to_have_text("67 of 67")
    expect(part(page, "known-in-subset")).to_have_text("6 of 14")

    part(page, "player-play").click()
    upload(page, SAMPLE_FILES / "stars.csv")
    expect(part(page, "subset-size")).to_have_text("0 of 35")
    expect(page.locator(PLAYER)).to_have_attribute("data-playing", "false")
    expect(page.locator(".steps-settings output")).to_have_text("Auto")


def test_the_guard_shows_both_runs_and_can_be_switched_off(visit):
    page = visit(f"{CLUMP}&step=clump")
    expect(part(page, "player-caption")).to_contain_text("clump of 40 rows")
    trace = fit_fir(simulate(100, 3, share=0.4, distance=2).X, alpha=0.5, trace=True).trace
    assert len(trace.runs) == 2
    assert batches_shown(page) == batches_traced(trace)
    expect(part(page, "known-in-subset")).to_have_text("0 of 40")
    page.get_by_label("Clump guard").uncheck()
    expect(part(page, "known-in-subset")).to_have_text("40 of 40")


def test_playing_to_the_end_asks_nothing_of_the_server(visit):
    page = visit("steps?data=stars")
    allow_motion(page)
    part(page, "player-speed").select_option("8")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    part(page, "player-play").click()
    expect(page.locator(PLAYER)).to_have_attribute("data-playing", "true")
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "map")
    expect(page.locator(PLAYER)).to_have_attribute("data-playing", "false")
    # At the end the address changes, and Chromium then looks at the page's icon again.
    assert requests in ([], [page.locator("link[rel=icon]").evaluate("link => link.href")])

    # Leaving in mid-play stops the player, and the link keeps the last place of rest.
    part(page, "player-play").click()
    page.get_by_role("link", name="Learn").click()
    expect(part(page, "lesson-readout")).to_be_visible()
    page.keyboard.press("ArrowRight")
    assert "step=" not in page.url
    page.go_back()
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "map")


def test_a_row_can_be_hovered_and_followed_and_a_link_brings_it_all_back(visit):
    page = visit("steps?data=hbk&step=2-measure")
    expect(part(page, "player-caption")).to_contain_text("all 3 axes, while the picture shows two")
    part(page, "plane-x").select_option(label="X3")
    wait_until_still(page)
    pictures = "views => views.map(view => view.toDataURL())"
    before = page.locator(f"{PLAYER} canvas").evaluate_all(pictures)
    spot = page.locator(PLAYER).evaluate(
        "({player}) => ({x: player.views[0].scene.xs[11], y: player.views[0].scene.ys[11]})"
    )
    part(page, "view-data").hover(position=spot)
    wait_until_still(page)
    after = page.locator(f"{PLAYER} canvas").evaluate_all(pictures)
    assert [old != new for old, new in zip(before, after, strict=True)] == [True] * 3

    part(page, "view-data").click(position=spot)
    expect(part(page, "followed")).to_contain_text(re.compile("Row 12.*never gets in.*Rank"))
    page.reload()
    wait_until_ready(page)
    assert [state(page)[key] for key in ("step", "row", "x")] == ["2-measure", 12, "X3"]

    admitted = fit_fir(HBK, trace=True).steps[3].added[0] + 1
    part(page, "follow-row").fill(str(admitted))
    page.keyboard.press("Enter")
    expect(part(page, "followed")).to_contain_text("It gets in at iteration 3.")


def test_the_saved_animation_plays_offline(visit, new_visitor, tmp_path):
    page = visit("steps?data=hbk&step=nonsense&row=900")
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "start")
    expect(part(page, "followed")).to_contain_text(re.compile("no row 900.* 75 rows"))
    part(page, "follow-row").fill("12")
    page.keyboard.press("Enter")
    part(page, "player-scrub").fill("6")
    with page.expect_download() as download:
        part(page, "save-animation").click()
    saved = tmp_path / download.value.suggested_filename
    download.value.save_as(saved)
    assert saved.name == "hbk-steps.html"

    offline = new_visitor(offline=True)
    offline.goto(saved.as_uri())
    assert [state(offline)[key] for key in ("step", "row")] == ["1-measure", 12]
    offline.evaluate("location.hash = 'step=2-box'")
    expect(offline.locator(PLAYER)).to_have_attribute("data-step", "2-box")
    assert batches_shown(offline) == batches_traced(fit_fir(HBK, trace=True).trace)
    assert offline.url.endswith("#step=map")


def test_a_prediction_is_scored_and_the_formula_has_the_runs_numbers(visit):
    page = visit("steps?data=hbk&scaling=none&step=1-fit&row=1")
    trace = fit_fir(HBK, trace=True).trace
    first, second = trace.runs[0].steps[:2]
    part(page, "predict").click()
    for row in (first.added[0] + 1, second.added[0] + 1, 1):
        part(page, "guess-row").fill(str(row))
        page.keyboard.press("Enter")
    part(page, "reveal").click()
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "1-admit")
    expect(part(page, "guess")).to_contain_text("1 of your 2 rows got in")
    expect(part(page, "guess")).to_contain_text(re.compile("Row 1 stays out: .*outside the box"))
    part(page, "player-scrub").fill("6")
    expect(part(page, "guess")).to_be_hidden()
    distance = first.distances(trace.coordinates(HBK[:1]))[0]
    expect(part(page, "workings")).to_contain_text(f"axis = {float(f'{distance:.3g}'):,g}")
    page.get_by_label("Go to the end").click()
    worked = part(page, "workings")
    expect(worked).to_contain_text("SD² =")
    text = worked.text_content().replace("−", "-")
    terms = re.findall(r"(-?[\d.]+)\)?² over ([\d.]+)", text)
    by_hand = sum(float(score) ** 2 / float(variance) for score, variance in terms) ** 0.5
    assert by_hand == pytest.approx(float(re.search(r"SD = ([\d.]+)", text)[1]), rel=0.02)


def test_the_race_ends_with_each_methods_own_subset(visit):
    page = visit("steps?data=sim_point_200_5_0.4_10_1")
    part(page, "other-view").click()
    table = simulate(200, 5, share=0.4, seed=1)
    fdb = table.outliers[fit_fdb(table.X, alpha=0.5).subset].sum()
    expect(part(page, "race-outcome")).to_contain_text(
        re.compile(f"CPCA 80, .*FDB {fdb}, FIR none")
    )
    expect(part(page, "lane-detmcd")).to_have_count(6)
    part(page, "lane-detmcd").get_by_role("button", name="spatial signs").click()
    part(page, "race-scrub").fill("0")
    expect(part(page, "race-detmcd")).to_contain_text("Starts from “spatial signs”")
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    expect(part(page, "race-fir")).to_contain_text(
        re.compile("deepest.* 10 rows.* no known outlier")
    )
    assert serious_faults(page) == []
