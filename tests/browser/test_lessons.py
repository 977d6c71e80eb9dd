"""The Learn page."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from fir_core import fit_fir
from firviz.lessons import LESSONS
from harness.serving import wait_until_ready
from tests.browser.accessibility import scrolls_sideways, serious_faults
from tests.browser.playing import (
    PLAYER,
    allow_motion,
    batches_shown,
    batches_traced,
    part,
)


def drag(page, view, *spots):
    """Through places on a view, each as shares of its width and height."""
    part(page, f"view-{view}").scroll_into_view_if_needed()
    box = part(page, f"view-{view}").bounding_box()
    for index, (across, down) in enumerate(spots):
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=4)
        if index == 0:
            page.mouse.down()
    page.mouse.up()


def says(page, text):
    expect(part(page, "lesson-readout")).to_contain_text(text)


def drag_one_bad_row(page):
    drag(page, "plane", (0.45, 0.3), (0.15, 0.1))
    says(page, re.compile(r"classical axes by [4-8]\d° and those of FIR by 0°"))
    wait_until_ready(page)
    before = part(page, "lesson-readout").text_content()
    part(page, "view-plane").press("Shift+ArrowDown")
    expect(part(page, "lesson-readout")).not_to_have_text(before)


def add_outliers(page):
    says(page, "the classical fit finds 1 and FIR finds 1")
    part(page, "lesson-outliers").press("End")
    says(page, "the classical fit finds 2 and FIR finds 14")


def turn_the_direction(page):
    drag(page, "plane", (0.8, 0.45), (0.6, 0.1))
    says(page, re.compile(r"At [5-9]\d°.*keep turning"))
    part(page, "lesson-angle").press("End")
    for example in LESSONS["depth"].answer({})["examples"]:
        part(page, f"choose-{example['name']}").click()
        found = re.search(r"= (0\.\d+)", part(page, "lesson-readout").text_content())
        assert float(found[1]) == pytest.approx(example["depth"], abs=0.005)
    part(page, "choose-odd").click()
    worst = re.search(r"Its worst is ([\d.]+),", part(page, "lesson-readout").text_content())[1]
    expect(part(page, "takeaway")).to_contain_text(f"yet {worst} MADs")


def grow_the_subsets(page):
    says(page, "FDB's subset holds no outlier")
    part(page, "lesson-size").press("End")
    says(page, re.compile(r"FDB's subset holds \d+ outliers and FIR's holds no outlier"))


def raise_alpha(page):
    expect(part(page, "player-caption")).to_contain_text("near enough to get in")
    part(page, "player-last").click()
    part(page, "lesson-alpha").fill("0.75")
    says(page, "ends with 13 outliers")
    expect(part(page, "known-in-subset")).to_have_text("13 of 51")


def visit_the_four_kinds(page):
    says(page, "Your row is orthogonal")
    for spot, kind in [
        ((0.55, 0.46), "regular"),
        ((0.93, 0.35), "good leverage"),
        ((0.95, 0.7), "bad leverage"),
    ]:
        drag(page, "plane", spot)
        says(page, f"Your row is {kind}")
    expect(part(page, "lesson-visited")).to_have_text("You have visited all four kinds.")


def compare_the_failures(page):
    says(page, "FIR 80")
    part(page, "choose-guard").click()
    says(page, "FIR none")
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "clump")
    part(page, "choose-overlap").click()
    says(page, re.compile(r"DetMCD [2-5]\d, FDB [2-5]\d, FIR [2-5]\d"))


def tell_a_cell_from_a_row(page):
    says(page, "Your row is a suspect: Height is")
    part(page, "choose-row").click()
    says(page, "Your row is unusual")
    page.route("**/api/lesson", lambda route: route.fulfill(json={"error": "It failed."}), times=1)
    part(page, "choose-group").click()
    expect(part(page, "error")).to_be_in_viewport()
    expect(part(page, "choose-row")).to_have_attribute("aria-pressed", "true")
    part(page, "choose-group").click()
    says(page, "Your row is in a group: 15 rows")


TASKS = {
    "one-bad-row": drag_one_bad_row,
    "masking": add_outliers,
    "depth": turn_the_direction,
    "growing": grow_the_subsets,
    "box": raise_alpha,
    "outlier-map": visit_the_four_kinds,
    "failures": compare_the_failures,
    "wrong-cell": tell_a_cell_from_a_row,
}


def walk_the_lessons(page):
    """Yields each lesson's id once it is on show, and then follows its Next link."""
    for lesson in LESSONS.values():
        expect(part(page, "lesson")).to_have_attribute("data-showing", lesson.id)
        expect(page.get_by_role("heading", level=1)).to_have_text(lesson.title)
        expect(part(page, "takeaway")).to_contain_text(lesson.text().takeaway)
        yield lesson.id
        if lesson.id != "draw":
            part(page, "next-lesson").click()


def test_each_lesson_answers_to_its_task(visit):
    page = visit("learn")
    done = []
    for name in walk_the_lessons(page):
        if name in TASKS:
            TASKS[name](page)
            done.append(name)
    assert done == list(TASKS)


def test_the_lessons_fit_a_phone_and_are_accessible(page, visit):
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 390, "height": 800})
    for name in walk_the_lessons(visit("learn")):
        assert not scrolls_sideways(page)
        if name in ("depth", "draw"):
            assert serious_faults(page) == []


def saved_drawing(page):
    with page.expect_download() as download:
        part(page, "lesson-save").click()
    return np.loadtxt(download.value.path(), delimiter=",", skiprows=1, ndmin=2)


@pytest.mark.plots
def test_a_drawing_can_be_edited_kept_played_and_compared(visit):
    page = visit("learn?lesson=draw")
    part(page, "lesson-clear").click()
    says(page, "0 points. FIR needs at least 5.")
    expect(part(page, "lesson-run")).to_be_disabled()
    part(page, "choose-add").click()
    drag(page, "drawing", (0.2, 0.5))
    part(page, "view-drawing").press("Shift+ArrowRight")
    part(page, "view-drawing").press("Enter")
    first, second = saved_drawing(page)
    assert second - first == pytest.approx([8, 0])

    part(page, "choose-move").click()
    drag(page, "drawing", (0.2, 0.5), (0.8, 0.2))
    moved, unmoved = saved_drawing(page)
    assert moved[0] > 70 and unmoved.tolist() == second.tolist()
    part(page, "choose-erase").click()
    drag(page, "drawing", (0.8, 0.2))
    says(page, "1 point.")
    part(page, "lesson-undo").click()
    page.reload()
    says(page, "2 points.")

    part(page, "lesson-clear").click()
    drag(page, "drawing", *((0.2 + 0.05 * i, 0.6 - 0.03 * i) for i in range(9)))
    points = saved_drawing(page)
    part(page, "lesson-m").fill("12")
    part(page, "lesson-alpha").fill("0.9")
    allow_motion(page)
    part(page, "lesson-run").click()
    expect(page.locator(PLAYER)).to_have_attribute("data-playing", "true")
    expect(page.locator(PLAYER)).to_be_in_viewport()
    batches = batches_traced(fit_fir(points, batch_size=12, alpha=0.9, trace=True).trace)
    assert batches_shown(page) == batches
    with page.expect_download() as download:
        part(page, "lesson-animation").click()
    assert download.value.suggested_filename == "drawing-steps.html"

    page.get_by_role("navigation").get_by_role("link", name="Steps").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("FIR, step by step")
    wait_until_ready(page)
    assert batches_shown(page) == batches
    page.evaluate("localStorage.clear()")  # as for someone who is sent the link
    page.go_back()
    expect(part(page, "lesson-m")).to_have_value("12")
    expect(page.locator(PLAYER)).to_have_attribute("data-step", "map")
    assert saved_drawing(page).tolist() == points.tolist()
    part(page, "lesson-compare").click()
    expect(part(page, "command")).to_contain_text("--scaling none")
    expect(part(page, "command")).to_contain_text("--alpha 0.9 --batch-size 12")
