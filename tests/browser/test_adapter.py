"""What assets/js/adapter assumes of plotly's and AG Grid's insides.

If an upgrade fails here, the adapter is the only code to mend.
"""

import pytest
from playwright.sync_api import expect

# Three rows on axes from 0 to 10, in a plot of 240 pixels with margins of 20.
DRAW = """async () => {
    window.adapter = await appModule("adapter/plotly.js");
    window.plot = document.createElement("div");
    plot.className = "plot-canvas";
    plot.style = "position: fixed; z-index: 9999; top: 0; left: 0; width: 240px; height: 240px";
    document.body.append(plot);
    const axis = () => ({range: [0, 10], title: {text: "Title"}});
    await adapter.draw(plot, [{x: [1, 5, 20], y: [2, 5, 5], mode: "markers"}], {
        width: 240, height: 240, margin: {l: 20, r: 20, t: 20, b: 20},
        xaxis: axis(), yaxis: axis(), dragmode: "select",
    });
}"""


@pytest.mark.plots
def test_plotly_and_the_grid_are_as_the_adapter_expects(visit):
    page = visit("compare?data=hbk")
    page.evaluate(DRAW)
    assert page.evaluate("() => adapter.size(plot)") == [240, 240]
    assert page.evaluate("() => adapter.scales(plot)") == [
        {"scale": 20, "shift": 20, "start": 20, "end": 220},
        {"scale": -20, "shift": 220, "start": 20, "end": 220},
    ]
    svg = page.evaluate("""() => adapter.toSvg(plot, '<g id="rows"/>')""")
    assert svg.index("gridlayer") < svg.index('id="rows"') < svg.index("scatterlayer")
    assert page.evaluate(
        """() => {
            const layer = document.createElement("i");
            adapter.putUnderTooltips(plot, layer);
            return Boolean(layer.nextElementSibling.querySelector(".hoverlayer"));
        }"""
    )
    page.mouse.move(100, 100)
    page.mouse.down()
    page.mouse.move(140, 140, steps=3)
    page.wait_for_function("() => /^M80,80L.*120,120/.test(adapter.outline(plot))")
    page.mouse.up()

    # The style sheets reach into both libraries, to follow the theme.
    page.evaluate("() => document.documentElement.style.setProperty('--muted', 'rgb(1, 2, 3)')")
    page.evaluate("() => document.documentElement.style.setProperty('--surface', 'rgb(4, 5, 6)')")
    for text in (".xtick text", ".g-ytitle text"):
        expect(page.locator(f"body > .plot-canvas {text}").first).to_have_css(
            "fill", "rgb(1, 2, 3)"
        )
    expect(page.locator(".ag-row").first).to_have_css("background-color", "rgb(4, 5, 6)")

    marked = page.evaluate(
        """async () => {
            const grids = await appModule("adapter/grid.js");
            const frame = document.querySelector(".grid-frame");
            const api = await grids.whenStarted(frame, "grid");
            grids.markRows(frame, api, "probe", (data) => data.row === "12");
            return [...frame.querySelectorAll(".probe [col-id=row]")].map((cell) => cell.innerText);
        }"""
    )
    assert marked == ["12"]
    page.locator(".ag-header-cell[col-id=row] .ag-header-cell-filter-button").click()
    in_popup = "async (box) => (await appModule('adapter/grid.js')).isInPopup(box)"
    assert page.get_by_label("Filter Value").first.evaluate(in_popup)
    assert not page.locator("#search").evaluate(in_popup)
