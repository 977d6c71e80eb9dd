"""Findings that are alike share a card, on the page as in the terminal and in Python."""

import html
import json

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from firviz.tables.kinds.notes import seems_samples
from firviz.web.view import View
from tests.helpers import correlated, parse_csv
from tests.kinds.tables import logged_intensities, spectra
from tests.rules.sheets import field_sheet, sheet

SUM = "In 280 of 281 rows, total is the sum of adults, young and eggs."
MISSPELT = [9, 49, 89, 129, 169]


def as_bytes(frame):
    return frame.to_csv(index=False).encode()


def cards_in(summary):
    cards = {}
    for cell in summary["suspects"]:
        cards.setdefault(cell["card"], {})[cell["row"]] = None
    return [list(cards[number]) for number in sorted(cards)]


def decide_for_all(visitor, fold, state_of):
    edits = [
        {"rows": part["rows"], "shown": part["state"], "state": state_of(part)}
        for part in fold["parts"]
    ]
    visitor.change_review(action="edit", edits=edits)
    return edits


@pytest.mark.slow
def test_page_terminal_report_and_python_agree_on_a_field_sheet(visitor, tmp_path, capsys):
    (path := tmp_path / "sheet.csv").write_bytes(as_bytes(field_sheet()[1]))
    summary = firviz.analyse(path).summary()
    assert sorted(cards_in(summary)) == [MISSPELT, [31], [51], [271], [281]]

    visitor.upload(path.read_bytes())
    page = visitor.call("findings")
    assert [card.get("rows") or [card["row"]] for card in page["cards"]] == cards_in(summary)
    assert " ".join(page["headline"].values()) == summary["headline"]
    cells = [cell for card in visitor.findings()["cards"] for cell in card["cells"]]
    reasons = ["".join(text for _, text in cell["reason"]) for cell in cells]
    assert sorted(reasons) == sorted(cell["reason"] for cell in summary["suspects"])

    assert main(["check", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == summary
    assert main(["check", str(path), "--all"]) == 0
    report = html.unescape(visitor.export("report").decode())
    for text in (capsys.readouterr().out, report):
        assert all(each in text for each in [*reasons, SUM, "5 rows spell it “Ponotoc”"])
    assert SUM in [cell["evidence"] for cell in cells]


def test_a_decision_for_all_keeps_the_fold_in_one_piece_and_is_undone_at_once(visitor):
    visitor.upload(as_bytes(field_sheet()[1]))
    before = visitor.findings()
    (fold,) = before["folds"]
    step = decide_for_all(visitor, fold, lambda part: {"corrections": part["fix"]})
    assert "Ponotoc" not in {row["site"] for row in parse_csv(visitor.export("corrected"))}
    (done,) = visitor.findings(folds={fold["id"]: fold["rows"]})["folds"]
    assert (done["id"], done["rows"], done["cells"]) == (fold["id"], MISSPELT, [])
    assert done["outcome"] == "In each: site was “Ponotoc”, and is now “Pontotoc”."
    visitor.undo(step)
    assert visitor.findings() == before


def test_a_row_called_right_stays_done_when_it_is_no_longer_found(visitor):
    frame = pd.DataFrame(correlated(150, 3, 0, 0.95).round(2), columns=list("abc"))
    frame.loc[20, "c"] *= 10
    visitor.upload(as_bytes(frame))
    assert [card["id"] for card in visitor.findings()["cards"]] == [21]
    visitor.edit(21, decision="dismissed")
    visitor.edit(40, decision="dismissed")  # as a row that a refit has taken off the list
    for on_show in ([21, 40], []):  # as the page stands, and after a reload
        page = visitor.findings(rows=on_show)
        assert (page["left"], page["done"]) == (0, 2)
        assert [card["id"] for card in page["cards"]] == [21, 40]
        assert all(card["outcome"].endswith(" is right.") for card in page["cards"])
    visitor.edit(40, decision="")
    assert visitor.findings()["done"] == 1


def test_rows_that_have_cards_on_show_are_not_shown_again_in_a_new_fold(visitor):
    visitor.upload(as_bytes(field_sheet()[1]))
    cards = visitor.call("findings", rows=MISSPELT[:4])["cards"]
    assert sorted(card["id"] for card in cards) == sorted([*MISSPELT, 31, 51, 271, 281])


def test_slips_with_their_own_fixes_stay_out_of_a_fold_of_odd_values(visitor):
    frame = pd.DataFrame((correlated(600, 4, 0, 0.95) * 10).round(1), columns=list("abcd"))
    high, low, slips = np.arange(10, 18), np.arange(30, 33), np.arange(50, 53)
    frame.loc[high, "a"] += np.linspace(41, 64, 8).round(1)
    frame.loc[low, "a"] -= [43, 47, 52]
    frame.loc[slips, "a"] *= 10
    cards = cards_in(firviz.analyse(frame).summary())
    assert sorted(map(sorted, cards)) == [[*high + 1], [*low + 1], [51], [52], [53]]

    visitor.upload(as_bytes(frame))
    folds = {fold["label"]: fold for fold in visitor.findings()["folds"]}
    assert folds.keys() == {"8 values of a are high", "3 values of a are low"}
    decide_for_all(visitor, folds["8 values of a are high"], lambda _: {"decision": "dismissed"})
    after_a_reload = visitor.call("findings")
    assert [card["rows"] for card in after_a_reload["cards"] if card["outcome"]] == [[*high + 1]]


def test_two_rows_with_one_misspelling_share_a_card_and_a_bare_count_gets_no_plot(visitor):
    frame = field_sheet()[1]
    frame.loc[[8, 48, 88], "site"] = "Pontotoc"
    visitor.upload(as_bytes(frame))
    cards = {card.get("row") or card["label"]: card for card in visitor.call("findings")["cards"]}
    assert cards["2 rows spell it “Ponotoc”"]["rows"] == MISSPELT[3:]
    assert cards["2 rows spell it “Ponotoc”"]["figure"] and not cards[271]["figure"]


def test_rows_that_break_the_same_two_rules_fold_and_are_counted_once():
    frame = field_sheet()[0]
    frame.loc[10:19, "adults"], frame.loc[16:24, "sex"] = 45 + np.arange(10), "unseen"
    frame["total"] = frame.adults + frame.young + frame.eggs
    frame.loc[10, "total"] += 100
    result = firviz.analyse(frame, expect=(rules := ["adults <= 40", "sex in [MALE, FEMALE]"]))
    cards = {card.title: card for card in result._answer.findings.cards}
    assert {title: sorted(cell.row for cell in card.leads) for title, card in cards.items()} == {
        "": [10],
        "5 values of adults break “adults <= 40”": [11, 12, 13, 14, 15],
        "4 values of adults break “adults <= 40”, each with another finding": [16, 17, 18, 19],
        "5 rows have “unseen” for sex": [20, 21, 22, 23, 24],
    }
    asides = [card.aside for card in cards.values()]
    assert "Listed apart: 4 more that have another finding too." in asides
    assert any(each.startswith("Also in row 20: sex is “unseen”") for each in asides)
    assert result.summary()["headline"].startswith("20 cells break a rule.")
    with_a_copy = firviz.analyse(pd.concat([frame, frame[100:101]]), expect=rules)
    assert with_a_copy.summary()["headline"].startswith("16 rows break a rule.")


def test_the_counts_of_every_rule_leave_out_the_dropped_rows(visitor):
    visitor.upload(as_bytes(field_sheet()[1]))
    rules = {rule["words"]: rule for rule in visitor.findings()["rules"]["list"]}
    tags = rules["no two rows have the same tag"]
    assert (tags["broken"], tags["listed"]) == (1, 0)
    for row in (281, MISSPELT[0]):
        visitor.edit(row, dropped=True)
    page = visitor.findings()
    rules = {rule["words"]: (rule["rows"], rule["broken"]) for rule in page["rules"]["list"]}
    assert rules["site spells each label in one way"] == (279, 4)
    assert max(rules.values())[0] == 279
    evidence = {cell["evidence"] for card in page["cards"] for cell in card["cells"]}
    assert len(evidence) == 4 and all(" of 279 rows" in each for each in evidence)


def test_a_sum_marks_its_total_and_keeps_the_cents_and_a_key_names_its_row(visitor):
    cents = np.random.default_rng(0).integers(1000, 90000, (240, 2))
    cents[9] = 50010, 40000
    frame = (
        sheet()
        .drop(columns="tag")
        .assign(net=cents[:, 0] / 100, tax=cents[:, 1] / 100, paid=cents.sum(1) / 100)
    )
    frame.loc[9, "paid"] = 910.1
    visitor.upload(as_bytes(frame))
    visitor.query += "&subject=0"
    (card,) = visitor.call("findings")["cards"]
    column, _, value, rest = card["cells"][0]["reason"]
    assert (column, value) == (["column", "paid"], ["value", "910.10"])
    assert rest[1] == ", but net (500.10) + tax (400.00) is 900.10"
    assert card["cells"][0]["accept"] == "Use 900.10"
    assert card["label"] == "2023-09-03, Lafayette"


def test_the_card_of_a_spike_names_the_points_that_its_button_mends(visitor):
    frame = spectra()
    frame.loc[16, ["1150", "1152"]] += 0.02
    visitor.upload(as_bytes(frame))
    ((cell,),) = (card["cells"] for card in visitor.call("findings")["cards"])
    assert cell["accept"] == "Mend the 2 points"
    assert cell["hint"].startswith("The points at 1150 and 1152 can be mended")


def test_the_offer_to_turn_samples_leads_to_the_one_that_is_nearly_empty(visitor):
    frame = logged_intensities()
    frame.loc[45:, "S10"] = np.nan
    visitor.upload(as_bytes(frame))
    visitor.query += "&" + View({}).reread(seems_samples().changes).query
    (card,) = visitor.call("findings")["cards"]
    assert (card["label"], card["figure"]) == ("S10", None)


def test_the_examples_of_rules_are_ones_that_the_table_takes(visitor):
    visitor.upload(
        as_bytes(sheet().rename(columns={"mass": "2024"}).assign(id=np.arange(240) * 7 + 1000))
    )
    examples = visitor.findings()["rules"]["examples"]
    assert len(examples) == 4 and [visitor.call("rule", text=each) for each in examples] == examples


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_text_dates_and_ids_that_rules_blame_can_be_typed_anew(visitor, tmp_path, suffix):
    frame = sheet().assign(id=np.arange(240) * 7 + 1000, code=[f"{3 * i:05}" for i in range(240)])
    frame.loc[20, ["id", "code", "tag"]] = frame.loc[19, ["id", "code", "tag"]]
    frame.loc[60, "date"], path = "2032-09-16", tmp_path / f"sheet.{suffix}"
    if suffix == "csv":
        path.write_bytes(as_bytes(frame))
    else:
        typed = frame.astype({"date": "datetime64[s]", "sex": "category"})
        (typed.to_excel if suffix == "xlsx" else typed.to_parquet)(path, index=False)
    visitor.upload(path.read_bytes(), path.name)
    cards = {card["row"]: dict(card["values"]) for card in visitor.findings()["cards"]}
    mended = {21: {"id": "1140", "code": "00060", "tag": "K0-9999"}, 61: {"date": "2023-09-16"}}
    for row, cells in mended.items():
        assert cells.keys() <= cards[row].keys()
        visitor.edit(row, corrections=cells)
    assert not visitor.findings()["left"]
    corrected = parse_csv(visitor.export("corrected"))
    for row, cells in mended.items():
        assert {name: corrected[row - 1][name].removesuffix(" 00:00:00") for name in cells} == cells


def test_a_card_offers_the_dates_that_are_out_of_order_first(visitor):
    frame = sheet()
    later = pd.to_timedelta(np.random.default_rng(0).integers(1, 9, len(frame)), "D")
    frame["left"] = (pd.to_datetime(frame.date) + later).dt.strftime("%Y-%m-%d")
    frame.loc[150, "left"] = "2023-09-20"
    visitor.upload(as_bytes(frame))
    card = next(card for card in visitor.findings()["cards"] if card["row"] == 151)
    assert dict(card["values"][:2]) == {"date": frame.date[150], "left": "2023-09-20"}
