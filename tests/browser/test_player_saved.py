"""The player itself, tried in the saved file, which needs no server."""

import json
import re

from playwright.sync_api import expect

from firviz.export.pages.animation import animation_html
from firviz.figures.player import player_payload
from firviz.settings import Settings
from firviz.tables import read_table
from harness.serving import SAMPLE_FILES
from tests.browser.playing import PLAYER, allow_motion, part
from tests.helpers import analyse
from tests.playing import awkward_tables, fir_analysis

WALK = """({player}, payload) => {
    const all = (values) => [...values].every(Number.isFinite);
    player.load(JSON.parse(payload), {row: 2});
    return player.story.beats.map(({id}, index) => {
        player.seek(index);
        const scenes = player.views.map((view) => view.scene);
        const shapes = scenes.flatMap((scene) => [...scene.shapes.values()]);
        return {
            id,
            words: [player.element.textContent, ...shapes.map((shape) => shape.text ?? "")].join(),
            drawn: scenes.every((scene) => scene.marks.some(Boolean)),
            finite: [...scenes.flatMap(({xs, ys}) => [xs, ys]), ...shapes.map(({at}) => at)]
                .every(all),
        };
    });
}"""


def open_saved(page, path, analysis, title):
    path.write_text(animation_html(player_payload(analysis), title), encoding="utf-8")
    page.goto(path.as_uri())


def test_every_beat_of_every_awkward_table_is_drawn_and_worded(page, tmp_path):
    analyses = {
        name: fir_analysis(values, **settings)
        for name, (values, settings) in awkward_tables().items()
    }
    open_saved(page, tmp_path / "steps.html", analyses["gaps"], "Awkward")
    faults = [
        (name, beat["id"])
        for name, analysis in analyses.items()
        for beat in page.locator(PLAYER).evaluate(WALK, json.dumps(player_payload(analysis)))
        if re.search(r"NaN|undefined|null|∞|Infinity|\[[a-z-]+\|", beat["words"])
        or not (beat["drawn"] and beat["finite"])
    ]
    assert faults == []


def test_names_stay_text(page, tmp_path):
    name = "</script><b>$title [member|x]</b><!--"
    lines = [
        f"name,{name},b,c",
        *(f"{name}{i},{i * i % 17},{i * 7 % 13},{i**3 % 11}" for i in range(30)),
    ]
    analysis = analyse(read_table("\n".join(lines).encode()), Settings(label="name"), ["fir"])
    open_saved(page, tmp_path / "steps.html", analysis, name)
    part(page, "follow-row").fill("1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading")).to_contain_text(name)
    expect(part(page, "followed")).to_contain_text(f"{name}0 (row 1)")
    expect(part(page, "plane-x")).to_contain_text(name)


def test_keys_move_the_player_and_the_pseudocode_follows(page, tmp_path):
    stars = analyse(read_table(SAMPLE_FILES / "stars.csv"), methods=["fir"])
    open_saved(page, tmp_path / "steps.html", stars, "Stars")
    part(page, "player-scrub").fill("5")
    for key, step, line in [
        ("ArrowRight", "1-measure", "measure the other rows"),
        ("Shift+ArrowRight", "2-measure", "measure the other rows"),
        ("ArrowLeft", "2-fit", "fit axes to H"),
        ("End", "map", "judge every row"),
    ]:
        page.keyboard.press(key)
        expect(page.locator(PLAYER)).to_have_attribute("data-step", step)
        expect(part(page, "pseudocode").locator("[aria-current]")).to_have_text(line)
    expect(part(page, "formula")).to_contain_text("OD =")
    part(page, "player-scrub").fill("8")
    expect(part(page, "player-caption")).to_contain_text("The box holds only 9 of the 10 rows")
    for key, playing in [("+", "false"), (" ", "true"), (" ", "false")]:
        page.keyboard.press(key)
        expect(page.locator(PLAYER)).to_have_attribute("data-playing", playing)
    expect(part(page, "player-speed")).to_have_value("2")


def test_marks_glide_unless_motion_is_reduced(page, tmp_path):
    open_saved(page, tmp_path / "steps.html", fir_analysis(awkward_tables()["gaps"][0]), "Gaps")
    arrives_at_once = """({player}) => new Promise((resolve) => {
        const now = performance.now();
        performance.now = () => now;
        player.seek(player.index + 6);
        requestAnimationFrame(() => resolve(player.views[1].picture === player.views[1].scene));
    })"""
    allow_motion(page)
    assert not page.locator(PLAYER).evaluate(arrives_at_once)
    page.emulate_media(reduced_motion="reduce")
    assert page.locator(PLAYER).evaluate(arrives_at_once)
