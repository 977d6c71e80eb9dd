"""The player on awkward tables, in the saved file, which needs no server."""

import re

from playwright.sync_api import expect

from firviz.analysis import Settings, analyse
from firviz.export.animation import animation_html
from firviz.figures.player import player_payload
from firviz.tables import read_table
from tests.browser.playing import PLAYER, part
from tests.playing import awkward_tables, fir_analysis

WALK = """({player}, payload) => {
    const all = (values) => [...values].every(Number.isFinite);
    player.load(payload, {row: 2});
    return player.state().beats.map((id, index) => {
        player.seek(index);
        const scenes = player.views.map((view) => view.scene);
        const shapes = scenes.flatMap((scene) => [...scene.shapes.values()]);
        return {
            id,
            words: [player.element.textContent, ...shapes.map((shape) => shape.text ?? "")].join(),
            drawn: scenes.every((scene) => scene.marks.some(Boolean)),
            finite: scenes.every(({xs, ys}) => all(xs) && all(ys)) && shapes.every(({at}) => all(at)),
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
        for beat in page.locator(PLAYER).evaluate(WALK, player_payload(analysis))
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
