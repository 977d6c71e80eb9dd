"""Exploring the result: linked plots, settings, reasons and the table."""

import itertools
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fir_core.methods.table import METHODS
from firviz.result.agreement import flagged_by_exactly
from firviz.settings import Settings
from harness.pointer import drag, position
from harness.serving import wait_until_ready
from tests.browser.compare import (
    LINKED,
    by_test,
    download,
    expect_ringed,
    export,
    exported_rows,
    go,
    marks_in,
    opacity_of_paint,
    open_page,
    settle,
    table_row,
    update_link,
    upload_and_compare,
)
from tests.helpers import correlated, numbers_csv, parse_csv, row_numbers, sample_analysis


@pytest.mark.plots(LINKED)
def test_a_selection_made_anywhere_shows_everywhere(visit):
    page, analysis = visit("compare?data=topgear"), sample_analysis("topgear")
    result, worst = analysis.lead.result, 42

    # The rows are painted, and not SVG.
    regular = row_numbers(~result.flagged & analysis.rows.judged)[0]
    assert opacity_of_paint(page, "fir-map", regular) > 0.5

    page.mouse.move(*position(page, "fir-map", worst))
    expect(page.locator(f"{LINKED}[data-lit='{worst}']")).to_have_count(8)
    expect(page.locator(".ag-row.lit").first).to_have_attribute("row-index", "0")
    page.mouse.click(*position(page, "fir-map", worst))
    expect_ringed(page, 1)
    expect(by_test(page, "grid-count")).to_have_text(re.compile("^1 row"))
    expect(page.locator("#selection-reason")).to_have_text(by_test(page, "reason").inner_text())

    # Everything above the orthogonal limit, by a box and then by a lasso.
    height = page.locator("#plot-fir-map").evaluate(
        "(plot, od) => 1 - plot._fullLayout.yaxis.c2p(od) / plot._fullLayout.yaxis._length",
        result.orthogonal_cutoff * 1.9,
    )
    above = row_numbers(result.orthogonal_distances > result.orthogonal_cutoff * 1.9)
    box = [(0.02, height), (0.99, 0.99)]
    lasso = [(0.02, height), (0.99, height), (0.99, 0.99), (0.02, 0.99)]
    for tool, corners in (("Box", box), ("Lasso", lasso)):
        page.keyboard.press("Escape")
        expect_ringed(page, 0)
        page.get_by_role("button", name=tool).click()
        wait_until_ready(page)
        drag(page, "fir-map", *corners)
        expect(page.locator("#selection-count")).to_have_text(re.compile(r"^[1-9]\d* rows"))
        chosen = exported_rows(page, "selection")
        # A pixel either way may take in a row on the line.
        assert len(set(chosen) ^ set(above)) <= 2 < len(above)
        expect_ringed(page, len(chosen))

    wait_until_ready(page)
    page.keyboard.down("Shift")
    drag(page, "fir-map", (0.01, 0.01), (0.99, 0.01), (0.99, height - 0.02), (0.01, height - 0.02))
    page.keyboard.up("Shift")
    assert set(exported_rows(page, "selection")) > set(chosen)

    page.get_by_role("button", name="The robust three, not CPCA").click()
    missed = row_numbers(flagged_by_exactly(analysis, tuple(METHODS)[1:]))
    expect_ringed(page, len(missed))
    expect(by_test(page, "why")).to_contain_text(f"These {len(missed)} rows")
    page.get_by_role("button", name="Settings").click()
    page.get_by_text("Tune the method").click()
    settle(page, lambda: page.get_by_label("Subset share").fill("0.6"))
    expect_ringed(page, len(missed))
    assert exported_rows(page, "selection") == missed

    page.get_by_role("button", name="All", exact=True).click()
    wait_until_ready(page)
    page.locator(".ag-row[row-index='0'] [col-id=reason]").click()
    page.locator(".ag-row[row-index='2'] [col-id=reason]").click(modifiers=["Shift"])
    expect_ringed(page, 3)
    expect(page.locator(".ag-center-cols-container .ag-row.chosen")).to_have_count(3)


@pytest.mark.plots(LINKED)
def test_the_plots_can_be_rearranged_enlarged_and_saved(page, visit):
    page.set_viewport_size({"width": 1200, "height": 900})
    visit("compare?data=topgear&k=3")

    def of_plots(kind, expression):
        plots = page.locator(f"{LINKED}[data-plot$={kind}]")
        return plots.evaluate_all(f"(plots) => plots.map(({{layout}}) => {expression})")

    settle(page, lambda: page.get_by_label("Up").select_option("3"))
    assert all(
        re.match(r"PC3 \(.+% of", title) for title in of_plots("scores", "layout.yaxis.title.text")
    )
    for plot in page.locator(LINKED).all():
        boxes = plot.locator(".textpoint text").evaluate_all(
            "(labels) => labels.map((label) => label.getBoundingClientRect().toJSON())"
        )
        assert boxes or plot.get_attribute("data-plot").startswith("cpca")
        for a, b in itertools.combinations(boxes, 2):
            apart = [
                a[at] + a[size] <= b[at] or b[at] + b[size] <= a[at]
                for at, size in (("x", "width"), ("y", "height"))
            ]
            assert any(apart), (a, b)

    assert len(set(of_plots("map", "String(layout.yaxis.range)"))) > 1
    settle(page, lambda: page.get_by_label("Axes").select_option("shared"))
    assert len(set(of_plots("map", "String(layout.yaxis.range)"))) == 1
    assert of_plots("map", "layout.yaxis.type") == ["log"] * 4
    settle(page, lambda: page.get_by_label("Distances").select_option("linear"))
    assert of_plots("map", "layout.yaxis.type") == ["linear"] * 4
    settle(page, lambda: page.get_by_label("Colour").select_option("agreement"))
    expect(page.locator("#key")).to_contain_text("All four")
    settle(page, lambda: page.get_by_label("Colour").select_option(label="Fuel"))
    expect(page.locator("#key")).to_contain_text("Fuel: ")

    page.get_by_role("button", name="Enlarge FIR").click()
    expect(page.locator(f"{LINKED}:visible")).to_have_count(2)
    page.wait_for_function("() => document.getElementById('plot-fir-map').layout.width > 500")
    plot = page.locator("#plot-fir-map")
    axes, tools = (
        each.bounding_box() for each in (plot.locator(".nsewdrag"), plot.locator("+ .plot-tools"))
    )
    assert tools["y"] >= axes["y"] + axes["height"]
    saved = {
        kind: Path(
            download(page, page.get_by_role("button", name=f"{kind}: save FIR outlier map")).path()
        ).read_bytes()
        for kind in ("PNG", "SVG")
    }
    assert saved["PNG"].startswith(b"\x89PNG")
    assert b"FIR outlier map" in saved["SVG"]
    assert b"bad leverage" in saved["SVG"]
    judged = sample_analysis("topgear").rows.judged
    assert marks_in(saved["SVG"]) == judged.sum()


@pytest.mark.plots
def test_each_setting_reaches_the_fit_and_advice_acts_in_one_click(visit):
    page = visit("compare?data=topgear")
    command = by_test(page, "command")
    settle(page, page.get_by_role("link", name="Colour by Cylinders").click)
    expect(page.locator("#key")).to_contain_text("Cylinders: 8")
    settle(page, page.get_by_role("link", name="Fit on a log scale").click)
    expect(command).to_contain_text("--log Displacement,BHP,TopSpeed")

    page.get_by_role("button", name="Settings").click()
    expect(page.get_by_label("Clump guard")).to_be_hidden()
    page.get_by_text("Tune the method").click()
    offered = [
        one.description
        for one in Settings.in_links().values()
        if one.form and one.key not in ("reference", "subject")
    ]
    expect(page.locator("#settings .setting small")).to_contain_text(offered)
    settle(page, page.get_by_label("Clump guard").uncheck)
    for label, value in (("Components (k)", "4"), ("Batch size", "30")):
        page.get_by_label(label).fill(value)
        settle(page, lambda: page.keyboard.press("Tab"))
    page.locator("#setting-columns").click()
    page.locator("#settings").get_by_role("option", name="Height").click()
    settle(page, lambda: page.keyboard.press("Escape"))
    for words in ("--no-guard", "--components 4", "--batch-size 30", "--exclude Price,Height,"):
        expect(command).to_contain_text(words)
    settle(page, page.get_by_role("link", name="Reset all settings").click)
    expect(command).to_contain_text("topgear.csv --exclude Price,Verdict --components 2")

    # The last column on a log scale can be unticked.
    settle(page, lambda: go(page, "compare?data=topgear&log=9"))
    expect(command).to_contain_text("--log BHP")
    page.locator("#setting-log").click()
    page.locator("#settings").get_by_role("option", name="BHP").click()
    settle(page, lambda: page.keyboard.press("Escape"))
    expect(command).not_to_contain_text("--log")
    assert "log=" not in page.url


@pytest.mark.plots("[data-test=why] *", "#plot-explore", "#plot-loadings")
def test_a_spectrum_is_explained_by_curves(visit):
    page = visit("compare?data=octane")
    expect(by_test(page, "why").locator("h2")).to_contain_text("Row 26")
    expect(by_test(page, "why").locator(".scatterlayer .js-fill")).to_have_count(1)
    open_page(page, "explore")
    expect(page.locator("#plot-loadings .scatterlayer .js-line")).to_have_count(2)


@pytest.mark.plots("#plot-explore", "#plot-loadings", "#plot-scree", "#plot-cells")
def test_rows_are_explained_reviewed_left_out_and_brought_back(visit):
    page, worst = visit("compare?data=topgear"), 42
    why, finding = by_test(page, "why"), by_test(page, "finding").inner_text()
    expect(why.locator("h2")).to_contain_text(f"Row {worst}")
    expect(why.locator(".verdicts li")).to_have_count(4)
    expect(why.locator("tbody tr").first).to_contain_text("MPG470")
    open_page(page, "explore")
    expect(page.locator("#plot-loadings .point")).to_have_count(20)
    expect(page.locator("#plot-scree .scatterlayer .js-line")).to_have_count(4)

    page.locator("#plot-cells").scroll_into_view_if_needed()
    page.locator("#plot-cells .nsewdrag").click(position={"x": 30, "y": 5}, force=True)
    expect(page.locator("#plot-explore")).to_have_attribute("data-ringed", "1")
    open_page(page, "compare")
    expect_ringed(page, 1)
    expect(page.locator("#selection-reason")).to_contain_text("is expected")
    settle(page, page.get_by_role("button", name="It is wrong").click)
    page.get_by_label("Note", exact=True).fill("checked twice")
    settle(page, lambda: page.keyboard.press("Enter"))
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    page.get_by_placeholder("Search").fill("checked twice")
    expect(by_test(page, "grid-count")).to_have_text(re.compile("^1 row"))
    expect(page.locator(".ag-cell[col-id=decision]")).to_have_text(["It is wrong"])

    table_row(page, worst).click()
    settle(page, page.get_by_role("button", name="Drop", exact=True).click)
    expect(by_test(page, "left-out")).to_contain_text("without 1 row")
    (kept,) = (row for row in parse_csv(export(page, "flagged")) if row["row"] == str(worst))
    assert (kept["fir_kind"], kept["note"]) == ("not judged", "checked twice")
    settle(page, page.get_by_label("Undo (U)").click)
    expect(by_test(page, "finding")).to_have_text(finding)


@pytest.mark.plots
def test_the_table_sorts_filters_and_counts_how_firm_a_flag_is(visit):
    page = visit("compare?data=topgear")
    first = page.locator(".ag-row[row-index='0']")
    page.locator(".ag-header-cell[col-id=row]").get_by_text("Row").click()
    expect(first.locator("[col-id=row]")).to_have_text(
        str(row_numbers(sample_analysis("topgear").lead.result.flagged)[0])
    )
    page.locator(".ag-header-cell[col-id=clabel] .ag-header-cell-filter-button").click()
    page.get_by_placeholder("Filter...").fill("veyron")
    expect(by_test(page, "grid-count")).to_have_text("1 row")
    page.keyboard.press("Escape")
    settle(page, page.get_by_role("button", name="How firm are the flags?").click)
    expect(first.locator("[col-id=runs]")).to_have_text("10 of 10 runs")


@pytest.mark.plots
def test_an_answer_for_settings_that_have_since_changed_is_never_shown(visit):
    page, held = visit("compare?data=milk"), []
    before = by_test(page, "finding").inner_text()

    def hold_the_finding(route):
        body = route.request.post_data
        if "finding.children" in body and "level=0.6" in body:
            held.append(route)
            page.evaluate("() => document.body.classList.add('held')")
        else:
            route.continue_()

    page.route(re.compile("_dash-update-component"), hold_the_finding)
    update_link(page, level=0.6)
    page.locator("body.held").wait_for()
    update_link(page, level=0.999)
    expect(by_test(page, "finding")).not_to_have_text(before)
    latest = by_test(page, "finding").inner_text()
    with page.expect_request_finished(lambda request: request == held[0].request):
        held[0].continue_()
    wait_until_ready(page)
    assert f"FIR flags {len(exported_rows(page, 'flagged'))} of" in latest
    assert by_test(page, "finding").inner_text() == latest


@pytest.mark.plots("#plot-fir-scores")
def test_a_large_table_is_a_density_and_is_selected_in_full(visit, tmp_path):
    page = visit("data")
    (tmp_path / "long.csv").write_bytes(numbers_csv(correlated(101_000, 2)))
    upload_and_compare(page, tmp_path / "long.csv")
    plot = page.locator("#plot-fir-scores")
    expect(plot.locator("image")).to_have_count(1)
    drag(page, "fir-scores", (0.01, 0.01), (0.99, 0.99))
    expect(page.locator("#selection-count")).to_have_text("101,000 rows selected")
    expect(by_test(page, "grid-count")).to_have_text("101,000 rows")
    expect_ringed(page, 2000)
    assert page.locator(".ag-center-cols-container .ag-row").count() < 100

    page.keyboard.press("Escape")
    page.get_by_role("button", name="Zoom").click()
    wait_until_ready(page)
    drag(page, "fir-scores", (0.3, 0.3), (0.45, 0.45))
    expect(plot.locator("image")).to_have_count(0)
    plot.locator(".nsewdrag").dblclick(force=True)
    expect(plot.locator("image")).to_have_count(1)


@pytest.mark.plots
def test_fir_shows_while_a_slow_method_runs_and_can_be_cancelled(page, server):
    page.goto(server.url + "compare?data=sim_cluster_10000_200_0.1_10_0")
    toast, slow = page.locator(".notice-progress"), page.locator("[data-method=detmcd]")
    expect(toast).to_contain_text("Fitting DetMCD")
    expect(page.locator("#plot-fir-map")).to_contain_text("bad leverage")
    expect(slow.get_by_text("Fitting…")).to_be_visible()
    toast.get_by_role("button", name="Cancel").click()
    expect(slow.get_by_text("Cancelled")).to_be_visible()
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    expect(by_test(page, "grid-count")).to_contain_text("rows")
