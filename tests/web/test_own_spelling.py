"""Numbers are shown and typed as the table's owner knows them, and each slip is named at once."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import firviz
from firviz.errors import UserError
from firviz.settings import ReadOptions
from firviz.tables import TypedCells, read_table, with_cells, with_uses_decided
from harness.serving import ROOT
from harness.visitor import bits_of

RANDOM = np.random.default_rng(3)
WEIGHT = RANDOM.normal(1500, 250, 120).round(1)
PRICE = (2.1 * WEIGHT + RANDOM.normal(0, 40, 120)).round(2)
DAMP = (WEIGHT / 50 + RANDOM.normal(0, 0.7, 120)).round(1)


def workbook(code, turned=False):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": code})
        shares = [0.055 if i == 70 else round(damp / 100, 3) for i, damp in enumerate(DAMP)]
        columns = {"id": [f"n{i}" for i in range(120)], "kg": WEIGHT, "eur": PRICE, "damp": shares}
        for at, (name, cells) in enumerate(columns.items()):
            for row, cell in enumerate([name, *cells]):
                place = (at + 1, row) if turned else (row + 2, at + 1)
                sheet.write(*place, cell, style if name == "damp" else None)
    return content.getvalue()


def german(damp_of_31):
    def comma(value, decimals):
        return f"{value:,.{decimals}f}".translate(str.maketrans(",.", ".,"))

    weight, damp, total = WEIGHT.copy(), DAMP.copy(), PRICE + DAMP
    weight[10], damp[30], total[50] = 15564, damp_of_31, 3200.5
    towns = ["Münhcen" if i == 40 else ("Köln", "München")[i % 2] for i in range(120)]
    rows = [
        f"n{i};{comma(weight[i], 1)};{comma(PRICE[i], 2)} €;{comma(damp[i], 1)} %;"
        f"{comma(PRICE[i] - WEIGHT[i], 2)};{comma(total[i], 2)};{towns[i]}"
        for i in range(120)
    ]
    return "\n".join(["Nr;Gewicht;Preis;Feuchte;PM2.5;Summe;Ort", *rows]).encode("cp1252")


def cards(visitor):
    return {card.get("row"): card for card in visitor.findings()["cards"]}


def sentence(card):
    return "".join(text for _, text in card["cells"][0]["reason"])


@pytest.mark.parametrize(
    ("code", "turned", "typed"),
    [("0.0%", False, 0.321), (9, True, 0.321), ('0.0"%"', False, 32.1), ("0.0\\%", False, 32.1)],
)
def test_a_number_is_typed_as_its_sheet_shows_it(code, turned, typed):
    table = read_table(workbook(code, turned), ReadOptions(transpose=turned))
    assert table.numbers("damp")[70] == 0.055
    for each in (table, with_uses_decided(with_cells(table, {(0, "damp"): None}), ["damp"])):
        assert [TypedCells(each).value(name, "32.1") for name in ("damp", "kg")] == [typed, 32.1]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_percentages_in_a_saved_workbook(suffix):
    reader = TypedCells(read_table(ROOT / "tests" / "data" / "workbooks" / f"harvest.{suffix}"))
    for typed in ("14.5", "14,5", "14.5 %", 0.145):
        assert reader.given("moisture", typed) == 0.145
    assert reader.is_as_read(30, "moisture", "41.5") and reader.value("moisture", "0.1%") == 0.001
    with pytest.raises(UserError, match=r"In moisture, “0.145” can .* type 14.5% or 0.145%"):
        reader.value("moisture", "0.145")


def test_a_percentage_goes_from_the_card_to_the_workbook(visitor, tmp_path):
    visitor.upload(content := workbook("0.0%"), "damp.xlsx")
    card = cards(visitor)[71]
    assert sentence(card).startswith("damp is 5.5% where about") and sentence(card).count("%") == 4
    assert card["values"] == [["damp", "5.5%"]]
    assert card["figure"]["layout"]["yaxis"]["tickformat"].endswith("%")
    assert "%" not in card["figure"]["layout"]["xaxis"].get("tickformat", "")
    visitor.settled("compare")
    (why,) = (each for each in visitor.callbacks if "why.children" in each["output"])
    assert '"children": "5.5%"' in json.dumps(visitor.run_callback(why, selection=bits_of([71])))
    visitor.edit(71, corrections={"damp": "32.1"})
    assert cards(visitor)[71]["outcome"] == "damp was 5.5%, and is now 32.1%."
    cell = {"name": "damp", "text": "32.1%", "was": "5.5%", "stored": 0.321}
    assert cell in visitor.call("cells", row=71)["cells"]

    (path := tmp_path / "damp.xlsx").write_bytes(content)
    with pytest.raises(UserError, match=r"32.1 is 3210%; give “32.1%”"):
        firviz.analyse(path, corrections={(71, "damp"): 32.1})
    result = firviz.analyse(path, corrections={(71, "damp"): "32.1"})
    result.export(tmp_path / "out.xlsx", content="corrected")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["E74"].value == 0.321


@pytest.mark.parametrize("is_sheet", [True, False])
def test_an_unusual_row_is_spoken_of_as_the_cards_are(tmp_path, is_sheet):
    far = {"kg": 3500.5, "eur": 7351.25, "damp": 0.701}
    frame = pd.DataFrame({"kg": WEIGHT, "eur": PRICE, "damp": (DAMP / 100).round(3)})
    frame.loc[7] = far
    path = tmp_path / ("far.xlsx" if is_sheet else "far.csv")
    if is_sheet:
        with pd.ExcelWriter(path, engine="openpyxl") as writer:
            frame.to_excel(writer, index=False)
            for cell in writer.book.active["C"]:
                cell.number_format = "0.0%"
    else:
        frame.to_csv(path, index=False, sep=";", decimal=",")
    (reason,) = firviz.analyse(path)._answer.findings.reasons(np.array([7]))
    for words in ("kg (3,500.5)", "damp (70.1%)") if is_sheet else ("kg (3500,5)", "damp (0,701)"):
        assert words in reason


def test_a_file_with_decimal_commas_is_spoken_of_with_them(visitor):
    visitor.upload(german(75.5), "maerz.csv")
    march = cards(visitor)
    assert sentence(march[11]).startswith("Gewicht is 15.564,0")
    assert march[11]["cells"][0]["accept"] == "Use 1.556,4"
    assert march[11]["figure"]["layout"]["separators"] == ",."
    assert march[11]["cells"][0]["hint"].endswith(" 1.556,4")
    assert "Preis is 3.323,18, but Gewicht (15.564) + PM2.5 (1.766,78)" in sentence(march[11])
    assert sentence(march[51]).startswith("Summe is 3.200,50, but")
    assert march[51]["cells"][0]["hint"] == "If the rest is right, Summe is 3.103,47"
    assert [visitor.call("cells", row=row)["first"] for row in (41, 1)] == ["Ort", "Gewicht"]

    typed = {"Gewicht": "1.55O,4", "Ort": "Bonn", "Preis": "3,272"}
    edit = {"rows": "11", "shown": {}, "state": {"corrections": typed}}
    faults = visitor.ask("review", action="edit", edits=[edit])["cells"]
    assert list(faults) == ["Gewicht", "Preis"] and faults["Preis"].startswith("In Preis, “3,272”")

    visitor.edit(31, corrections={"Feuchte": "25,5"})
    earlier = visitor.query
    visitor.upload(german(85.5), "april.csv")
    visitor.edit(1, note="Seen")
    assert visitor.call("previous/carry", earlier=earlier) == {}
    assert cards(visitor)[31]["earlier"] == (
        "In “maerz.csv” it had Feuchte corrected to 25,5 %, but Feuchte is now 85,5 %."
    )
