"""From an upload to a corrected file."""

import io
import json
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import firviz
from firviz.cli import main
from harness.serving import SAMPLE_FILES, upload, wait_until_ready
from harness.visitor import Visitor
from tests.browser.compare import by_test, download, expect_ringed, open_page, settle
from tests.helpers import as_csv, correlated, parse_csv, shared_file
from tests.rules.sheets import field_sheet

CARS = SAMPLE_FILES / "topgear.csv"


def card(page, row):
    return page.locator(f".suspect[data-row='{row}']")


def rows_on_show(page, state=""):
    cards = page.locator(".suspect[data-row]" + f"[data-state='{state}']" * bool(state))
    return cards.evaluate_all("(cards) => cards.map((card) => Number(card.dataset.row))")


def fetch(page, name):
    return Path(download(page, page.get_by_role("button", name=name)).path()).read_bytes()


@pytest.mark.plots(".suspect[data-row='199'] *")
def test_the_cars_go_from_upload_to_a_corrected_file_by_keys_alone(page, visit, capsys):
    page.set_viewport_size({"width": 1280, "height": 800})
    visit("data")
    upload(page, CARS)
    summary = firviz.analyse(CARS).summary()
    assert main(["check", str(CARS), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == summary
    assert page.locator("#headline").inner_text().split() == summary["headline"].split()
    for fold in page.locator(".suspect[data-fold]").all():
        fold.get_by_role("button", name="Show all").click()
    cells = sorted(summary["suspects"], key=lambda cell: cell["card"])
    expect(page.locator(".card-reason")).to_have_text([f"{cell['reason']}." for cell in cells])
    card(page, 199).focus()
    expect(card(page, 199)).to_contain_text("Peugeot 107row 199 · line 200")
    expect(card(page, 199).locator(".point").last).to_be_in_viewport()
    order, keys = rows_on_show(page), page.keyboard

    def move_to(row):
        place = "(card) => [...card.parentElement.children].indexOf(card)"
        steps = card(page, row).evaluate(place) - page.locator("li[aria-current]").evaluate(place)
        keys.type("j" * steps + "k" * -steps)

    keys.type("elots\n")
    expect(by_test(page, "error")).to_contain_text("“lots” is no number")
    expect(card(page, 199).get_by_role("textbox", name="Weight")).to_have_value("lots")
    keys.type("805\n")
    move_to(42)
    keys.type("nPlug-in hybrid\nr")
    move_to(235)
    keys.type("a")
    move_to(220)
    keys.type("d")
    move_to(96)
    keys.type("buu")
    keys.press("Shift+U")
    holds = "296 rows, without the 1 that you dropped; 2 cells changed."
    expect(page.locator("#corrected-holds")).to_have_text(holds)
    wait_until_ready(page)
    assert rows_on_show(page)[: len(order)] == order
    assert 96 in rows_on_show(page, "open")
    expect(page.locator("#left")).to_contain_text(f"{len(rows_on_show(page, 'open'))} left, 4 done")

    expected = parse_csv(CARS.read_bytes())
    expected[198]["Weight"], expected[234]["Acceleration"] = "805", "NA"
    del expected[219]
    assert parse_csv(fetch(page, "Corrected table")) == expected
    assert [line["row"] for line in parse_csv(fetch(page, "Log of changes"))] == [
        "199",
        "220",
        "235",
    ]
    listed = {int(line["row"]) for line in parse_csv(fetch(page, "Short list"))}
    assert listed == set(rows_on_show(page, "open"))

    page.reload()
    expect(card(page, 42)).to_contain_text("MPG 470 is right.")
    expect(card(page, 42)).to_contain_text("Plug-in hybrid")
    card(page, 199).get_by_role("button", name="Edit").click()
    expect(card(page, 199).get_by_role("button", name="was 210")).to_be_visible()
    card(page, 199).get_by_label("Find a column").fill("make")
    keys.type("\nCitroen\n")
    expect(card(page, 199)).to_contain_text("Make was “Peugeot”, and is now “Citroen”.")
    card(page, 199).get_by_role("button", name="Put back").click()
    expect(card(page, 199)).to_contain_text("Weight is 210")


@pytest.mark.plots
def test_a_field_sheet_goes_from_upload_to_a_corrected_file(visit, tmp_path):
    clean, typed = field_sheet()
    typed.to_csv(path := tmp_path / "sheet.csv", index=False)
    upload(page := visit("data"), path)
    holds, fold = page.locator("#corrected-holds"), page.locator(".suspect[data-fold]")
    expect(card(page, 51)).to_contain_text("In 280 of 281 rows, total is the sum of adults, young")
    expect(fold.locator("h3")).to_have_text("5 rows spell it “Ponotoc”")

    fold.get_by_role("button", name="Ignore rule").click()
    expect(fold).to_have_count(0)
    expect(page.locator(".suspect:focus")).to_have_count(1)
    page.keyboard.type("u")
    expect(fold).to_have_count(1)
    page.keyboard.press("Shift+U")
    expect(fold).to_have_count(0)
    page.locator("#rules summary").click()
    page.get_by_label("A rule of your own").fill("mas > 0")
    page.keyboard.press("Enter")
    expect(page.locator("#rule-fault")).to_contain_text("“mas”")
    page.get_by_role("switch", name="site spells each label").check()

    fold.get_by_role("button", name="Use “Pontotoc”").click()
    expect(holds).to_contain_text("5 cells changed")
    page.keyboard.type("u")
    expect(holds).to_contain_text("no cell changed")
    page.keyboard.type("a")
    card(page, 31).get_by_role("button", name="Use “MALE”").click()
    card(page, 51).get_by_role("button", name=f"Use {clean.total[50]}").click()
    card(page, 281).get_by_role("button", name="Drop row").click()
    card(page, 271).get_by_role("button", name="Edit").click()
    page.keyboard.type(f"{clean.date[270]}\n")
    expect(holds).to_have_text("280 rows, without the 1 that you dropped; 8 cells changed.")
    expect(page.locator("#left")).to_have_text("None left, 9 done")
    assert parse_csv(fetch(page, "Corrected table")) == parse_csv(
        clean.to_csv(index=False).encode()
    )


def exchange_by_mouse(page, path, row):
    upload(page, path)
    card(page, row).get_by_role("button", name="Exchange them").dblclick()
    expect(page.locator("#corrected-holds")).to_contain_text("none dropped; 2 cells changed.")
    page.get_by_label("Format").select_option("xlsx")
    book = openpyxl.load_workbook(io.BytesIO(fetch(page, "Corrected table")))
    header, *lines = book["Table"].values
    assert book["Changes"].max_row == 3 and len(lines) == len(parse_csv(path.read_bytes()))
    return dict(zip(header, lines[row - 1], strict=True))


@pytest.mark.plots
def test_daviss_exchanged_height_and_weight_are_mended_in_a_click(visit):
    path = shared_file("field/davis.csv")
    mended = exchange_by_mouse(visit("data"), path, 12)
    assert (mended["height"], mended["weight"]) == (166, 57)


@pytest.mark.plots
def test_a_table_like_daviss_is_mended_too_and_leads_on_with_its_row(visit, tmp_path):
    people = (correlated(150, 3, 0, 0.8) - 50) * [9, 12, 12] + [170, 68, 67]
    people = people.round().astype(int).tolist()
    height, weight, _ = people[11]
    people[11][:2], people[30][2] = (weight, height), 10 * people[30][2]
    (path := tmp_path / "people.csv").write_bytes(as_csv(["height", "weight", "said"], people))
    page = visit("data")
    mended = exchange_by_mouse(page, path, 12)
    assert (mended["height"], mended["weight"]) == (height, weight)

    settle(page, card(page, 31).get_by_role("link", name="Compare").click)
    expect_ringed(page, 1)
    expect(by_test(page, "why").locator("h2")).to_have_text("Row 31")
    expect(by_test(page, "reason")).to_contain_text("said is")
    expect(by_test(page, "on-the-list")).to_be_visible()
    expect(by_test(page, "corrected")).to_contain_text("2 corrected cells")
    expect(page.locator("#disagreement")).to_contain_text("All four methods flag")
    open_page(page, "steps")
    expect(by_test(page, "follow-row")).to_have_value("31")
    open_page(page, "findings")
    page.keyboard.press("u")
    expect(card(page, 12)).to_contain_text("may be exchanged")
    selected = "async () => (await appModule('review/selection.js')).own.count"
    page.evaluate("async () => (await appModule('review/selection.js')).clear()")
    page.keyboard.press("j")
    assert page.evaluate(selected) == 0


@pytest.mark.plots
def test_a_review_is_found_again_and_a_colleagues_change_is_shown_before_a_download(
    visit, tmp_path
):
    rows = correlated(80, 5).round(2)
    rows[4, :3] = 0
    (path := tmp_path / "parts.csv").write_bytes(as_csv(list("abcde"), rows.tolist()))
    page = visit("data")
    upload(page, path)
    page.keyboard.type("bb")
    expect(page.locator("#corrected-holds")).to_contain_text("2 cells changed")
    colleague = Visitor(page.url.split("findings?")[0], query=page.url.split("?")[1])
    visit("data")
    settle(page, page.get_by_role("link", name="parts.csv").click)

    colleague.edit(9, dropped=True)
    page.get_by_role("button", name="Corrected table").click()
    expect(by_test(page, "error")).to_contain_text("changed in another tab or browser")
    expect(page.locator("#corrected-holds")).to_contain_text("without the 1 that you dropped")
    assert len(parse_csv(fetch(page, "Corrected table"))) == 79


@pytest.mark.plots
def test_the_list_grows_and_shrinks_and_a_group_leads_to_compare(visit):
    page = visit("findings?data=topgear")
    usual = rows_on_show(page)
    settle(page, lambda: page.get_by_label("Length").fill("5"))
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".suspect").nth(12)).to_be_visible()
    for fold in page.locator(".suspect[data-fold]").all():  # more rows are alike in a longer list
        fold.get_by_role("button", name="Show all").click()
        expect(fold.get_by_role("button", name="Fold them up")).to_be_visible()
    for row in usual:
        expect(page.locator(f".suspect[data-row='{row}']")).to_be_visible()
    assert [row for row in rows_on_show(page) if row in usual] == usual
    settle(page, lambda: page.get_by_label("Length").fill("1"))
    assert 199 in rows_on_show(page) and len(rows_on_show(page)) < len(usual)

    page.get_by_role("button", name="Settings").click()
    settle(
        page, lambda: page.get_by_role("combobox", name="Within each").select_option(label="Fuel")
    )
    expect(by_test(page, "by")).to_contain_text("Fitted within each Fuel")

    visit("findings?data=hbk")
    expect(page.locator(".group")).to_contain_text("All lie in rows 1 to 14.")
    settle(page, page.get_by_role("link", name="See them in Compare").click)
    expect_ringed(page, 14)
