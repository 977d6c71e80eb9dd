"""Reading and moving the player in a real page."""

PLAYER = "[data-test=player]"

# The place, the ids of the beats, and the table's row numbers under each mark of the data view.
STATE = """({player}) => {
    const {story, views} = player, rows = {};
    views[0].scene.marks.forEach((mark, row) => (rows[mark] ??= []).push(story.rows[row]));
    return {...player.place(), beats: story.beats.map((beat) => beat.id), rows};
}"""


def allow_motion(page):
    """Pages of the tests ask for reduced motion, which spares the browser many frames."""
    page.emulate_media(reduced_motion="no-preference")


def part(page, name):
    return page.locator(f"[data-test={name}]")


def state(page):
    return page.locator(PLAYER).evaluate(STATE)


def wait_until_still(page):
    still = "at => !document.querySelector(at).player.views.some((view) => view.moving)"
    page.wait_for_function(still, arg=PLAYER)


def batches_shown(page):
    """Steps from start to end by key. For each run, the rows marked as new in each beat."""
    page.emulate_media(reduced_motion="reduce")
    page.keyboard.press("Home")
    runs = []
    for beat in state(page)["beats"]:
        if beat in ("seed", "restart"):
            runs.append([])
        if beat in ("seed", "restart") or beat.endswith("admit"):
            shown = state(page)
            assert shown["step"] == beat
            assert shown["rows"].get("member", []) == sorted(r for b in runs[-1] for r in b)
            runs[-1].append(shown["rows"]["batch"])
        page.keyboard.press("ArrowRight")
    return runs


def batches_traced(trace):
    return [[(step.added + 1).tolist() for step in run.steps] for run in trace.runs]
