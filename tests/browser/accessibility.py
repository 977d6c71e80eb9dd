"""What axe finds on a page, and whether the page fits its window."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

WIDE_AND_LIGHT, NARROW_AND_DARK = (1280, "light"), (390, "dark")
# A plot is one picture to a screen reader, and its thousands of parts take axe long.
# So does the rule of regions, whose faults are never serious.
VIOLATIONS = """async () => {
    const options = {reporter: "no-passes", preload: false, rules: {region: {enabled: false}}};
    return (await axe.run({exclude: [".plot-canvas svg"]}, options)).violations;
}"""


def show_as(page, width, theme):
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=theme)
    expect(page.locator("html")).to_have_attribute("data-bs-theme", theme)
    # Plots learn of their new size in the next frame.
    for _ in range(2):
        page.evaluate("new Promise(requestAnimationFrame)")
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def scrolls_sideways(page):
    return page.evaluate("() => document.documentElement.scrollWidth > innerWidth")


def serious_faults(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    found = [
        f"{fault['id']}: {node['html'][:160]}"
        for fault in page.evaluate(VIOLATIONS)
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]
    return [*found, *(["The page scrolls sideways."] if scrolls_sideways(page) else [])]


def faults_wide_and_narrow(page):
    """The serious faults of a page, wide in the light theme and narrow in the dark one."""
    looks = [WIDE_AND_LIGHT, NARROW_AND_DARK]
    if page.viewport_size["width"] == NARROW_AND_DARK[0]:
        looks.reverse()  # each change of size draws every plot again
    found = []
    for look in looks:
        show_as(page, *look)
        found += [(*look, fault) for fault in serious_faults(page)]
    return found
