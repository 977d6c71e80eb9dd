"""Correcting cells on Findings, the files that follow, and the stored formats."""

import io
import json
import math
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import firviz
from firviz.tables import read_table
from firviz.web.view import View
from harness.serving import ROOT, SAMPLE_FILES
from harness.visitor import Refused
from tests.helpers import as_csv, correlated, parse_csv

CARS = (SAMPLE_FILES / "topgear.csv").read_bytes()
SAVED_V2 = ROOT / "tests" / "data" / "saved-v2.firviz"


def open_rows(visitor):
    return [card["row"] for card in visitor.findings(count=100)["cards"] if card["cells"]]


def outcomes(visitor):
    return {card["row"]: card["outcome"] for card in visitor.findings()["cards"] if card["outcome"]}


def review_cars(visitor):
    visitor.upload(CARS, "cars.csv")
    visitor.edit(199, corrections={"Weight": "805"}, note="From the brochure")
    visitor.edit(235, corrections={"Acceleration": None})
    visitor.edit(42, decision="dismissed")
    visitor.edit(220, dropped=True)


REVIEWED = {
    42: "MPG 470 is right.",
    199: "Weight was 210, and is now 805.",
    220: "The row is dropped.",
    235: "Acceleration was 0, and is now blank.",
}


@pytest.mark.slow
def test_a_correction_refits_as_if_the_file_held_it_and_the_original_stays(visitor, tmp_path):
    review_cars(visitor)
    assert outcomes(visitor) == REVIEWED and not set(open_rows(visitor)) & set(REVIEWED)
    assert visitor.findings()["corrected"] == (
        "296 rows, without the 1 that you dropped; 2 cells changed."
    )
    expected = parse_csv(CARS)
    expected[198]["Weight"], expected[234]["Acceleration"] = "805", ""
    del expected[219]
    (tmp_path / "corrected.csv").write_bytes(visitor.export("corrected"))
    assert parse_csv((tmp_path / "corrected.csv").read_bytes()) == expected

    afresh = firviz.analyse(tmp_path / "corrected.csv").verdicts["severity"].dropna()
    refitted = sorted(parse_csv(visitor.export("findings")), key=lambda line: int(line["row"]))
    assert [float(each["severity"]) for each in refitted if each["severity"]] == pytest.approx(
        afresh
    )
    assert visitor.request("GET", f"api/source?{visitor.query}") == CARS


@pytest.mark.slow
def test_the_log_the_workbook_and_the_report_say_what_was_changed(visitor):
    review_cars(visitor)
    log = [list(line.values()) for line in parse_csv(visitor.export("changes"))]
    assert log == [
        [
            "199",
            "200",
            "107",
            "corrected",
            "Weight",
            "210",
            "805",
            "210",
            "805",
            "From the brochure",
        ],
        ["220", "221", "Twizy", "dropped", "", "", "", "", "", ""],
        ["235", "236", "Rodius", "blanked", "Acceleration", "0", "", "0", "NA", ""],
    ]
    book = openpyxl.load_workbook(io.BytesIO(visitor.export("corrected", "xlsx")))
    assert book["Table"].max_row == 297 and book["Table"]["N200"].value == 805
    assert [cell.value for cell in book["Changes"][2]][3:7] == ["corrected", "Weight", 210, 805]
    marked = openpyxl.load_workbook(io.BytesIO(visitor.export("marked", "xlsx")))["Table"]
    assert marked["N200"].comment.text == REVIEWED[199]
    assert marked["M43"].comment.text == "Checked: it is right."
    report = visitor.export("report").decode()
    assert report.index("worth a look") < report.index(REVIEWED[199]) < report.index("side by side")
    assert "firviz check cars.csv" in report and "the file as it came" in report
    assert "cars.firviz" not in report


@pytest.mark.slow
def test_each_change_can_be_put_back(visitor):
    visitor.upload(CARS)
    before = visitor.findings()
    review_cars(visitor)
    shown = {card["row"]: card["state"] for card in visitor.findings()["cards"]}
    for row in REVIEWED:
        visitor.edit(row, shown[row], decision="", note="", dropped=False, corrections={})
    assert visitor.findings() == before


@pytest.mark.slow
def test_a_saved_analysis_carries_its_corrections_to_the_page_and_to_python(worker, tmp_path):
    visitor, colleague = worker.visitor(), worker.visitor()
    review_cars(visitor)
    (saved := tmp_path / "cars.firviz").write_bytes(visitor.export("analysis"))
    colleague.upload(saved.read_bytes())
    assert colleague.findings() == visitor.findings()
    cells = firviz.analyse(saved).summary()["suspects"]
    assert sorted(cell["row"] for cell in cells) == sorted(open_rows(visitor))


@pytest.mark.slow
def test_a_file_of_version_2_opens_whole(visitor):
    visitor.upload(SAVED_V2.read_bytes())
    assert outcomes(visitor) == REVIEWED
    assert parse_csv(visitor.export("changes"))[0]["note"] == "From the brochure"
    assert firviz.analyse(SAVED_V2).summary()["settings"]["limits"] == "calibrated"


@pytest.mark.slow
def test_an_upload_and_a_review_of_version_1_keep_their_limits_and_decisions(worker):
    visitor = worker.visitor()
    folder = worker.context.store.root / visitor.upload(CARS)
    visitor.review("dismissed", [42])
    calibrated = visitor.exported_rows()
    (folder / "record.json").write_text('{"name": "cars.csv", "known_outliers": []}')
    (review,) = (folder / "reviews").glob("*.json")
    review.write_text('{"confirmed": "", "dismissed": "42", "notes": {}, "left_out": []}')
    classical = firviz.flag(SAMPLE_FILES / "topgear.csv", limits="classical")["row"].tolist()
    assert visitor.exported_rows() == classical != calibrated
    assert outcomes(visitor) == {42: REVIEWED[42]}


def small_table(**dialect):
    return as_csv(["a", "b", "c"], correlated(60, 3).round(2).tolist(), **dialect)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("decimal", "typed", "written"),
    [
        (".", "1,050", "1050.00"),
        (".", "49,5", "49.50"),
        (".", " −1 200.5", "-1200.50"),
        (",", "1.050", "1050,00"),
        (",", "1,190", "1,19"),
        (",", "3.449,84", "3449,84"),
        (",", 1.125, "1,125"),
        (",", "0,125", "0,125"),
        (",", "49.5", "49,50"),
    ],
)
def test_a_typed_number_is_written_as_the_file_writes_numbers(visitor, decimal, typed, written):
    visitor.upload(small_table(delimiter=";").replace(b".", decimal.encode()))
    visitor.edit(3, corrections={"b": typed})
    assert parse_csv(visitor.export("corrected", "own"), delimiter=";")[2]["b"] == written


def german(number):
    return number.translate(str.maketrans(",.", ".,"))


def with_column(spell, other=lambda x: german(f"{x:.2f}"), name="b"):
    """Semicolons, and a second column of numbers near 50 that `spell` writes."""
    rows = [[other(a), spell(b), other(c)] for a, b, c in correlated(60, 3).tolist()]
    return as_csv(["a", name, "c"], rows, delimiter=";")


COLUMNS = {
    "thousands": lambda x: german(f"{200 * x:,.0f}"),
    "euros": lambda x: german(f"{70 * x:,.2f} €"),
    "dollars": lambda x: f"${70 * x:,.2f}",
    "percent": lambda x: f"{x:.1f}%",
    "points": lambda x: f"{x:.2f}",
    "shares": lambda x: f"{x / 100:.4f}",
    "laps": lambda x: f"{x:.0f}:{100 * x % 60:02.0f}".replace(":60", ":59"),
    "coded": lambda x: "-999" if x < 49 else f"{x:.2f}",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "typed", "value", "written"),
    [
        ("thousands", "1.090", 1090, "1.090"),
        ("euros", "3.449,84", 3449.84, "3.449,84 €"),
        ("euros", "-3.449,84 €", -3449.84, "-3.449,84 €"),
        ("dollars", "($1,200.50)", -1200.5, "-$1,200.50"),
        ("percent", "38.8%", 38.8, "38.8%"),
        ("percent", "38.8", 38.8, "38.8%"),
        ("points", "48.125", 48.125, "48.125"),
        ("shares", "38.8 %", 0.388, "0.3880"),
        ("laps", "48:30", 2910, "48:30"),
        ("coded", "-999", None, "-999"),
    ],
)
def test_a_typed_value_reads_and_is_written_as_its_columns_cells_are(
    visitor, column, typed, value, written
):
    visitor.upload(with_column(COLUMNS[column]))
    visitor.edit(3, corrections={"b": typed})
    assert corrections(visitor, 3) == {"b": value}
    corrected = visitor.export("corrected", "own")
    assert parse_csv(corrected, delimiter=";")[2]["b"] == written
    again = read_table(corrected).numbers("b")[2]
    assert again == value or (value is None and math.isnan(again))


def test_a_percentage_suits_a_column_that_is_named_so(visitor):
    visitor.upload(with_column(COLUMNS["points"], name="fat (%)"))
    visitor.edit(3, corrections={"fat (%)": "38.8%"})
    assert corrections(visitor, 3) == {"fat (%)": 38.8}


def test_a_number_that_suits_its_column_only_with_the_other_mark_is_asked_about(visitor):
    visitor.upload(with_column(COLUMNS["thousands"]))
    with pytest.raises(Refused, match="two ways; type 9190 or 9,1900"):
        visitor.edit(3, corrections={"b": "9,190"})
    visitor.edit(3, corrections={"b": "9,1900"})
    assert corrections(visitor, 3) == {"b": 9.19}


def corrections(visitor, row):
    return state_of(visitor, row)["corrections"]


def state_of(visitor, row):
    return next(c["state"] for c in visitor.findings(rows=[row])["cards"] if c["row"] == row)


def test_two_people_correct_one_row_and_each_undoes_only_their_own(worker, visitor):
    visitor.upload(small_table())
    visitor.edit(1, note="A start")
    colleague, untouched = worker.visitor(visitor.query), state_of(visitor, 3)
    visitor.edit(3, untouched, corrections={"a": "51"}, note="Mine")
    colleague.edit(3, untouched, corrections={"b": "52"}, note="Theirs", decision="confirmed")
    assert corrections(visitor, 3) == {"a": 51, "b": 52}
    assert state_of(visitor, 3)["note"] == "Mine; Theirs"
    with pytest.raises(Refused, match="a of row 3 was set to 51"):
        colleague.edit(3, {"corrections": {"b": "52"}}, corrections={"b": "52", "a": "49"})
    visitor.edit(3, untouched | {"corrections": {"a": "51"}}, **untouched)
    assert state_of(visitor, 3) == untouched | {
        "corrections": {"b": 52},
        "note": "Mine; Theirs",
        "decision": "confirmed",
    }


def test_an_undo_passes_over_a_cell_that_someone_else_has_corrected_since(visitor):
    visitor.upload(small_table())
    visitor.edit(3, corrections={"a": 53})
    for earlier in ({}, {"a": 50}):
        step = {"shown": {"corrections": {"a": "51"}}, "state": {"corrections": earlier}}
        visitor.call("review", action="edit", edits=[{"rows": "3", **step}], isReplay=True)
        assert corrections(visitor, 3) == {"a": 53}


def accented_table():
    rows = [[*row, "Adélie" if i % 2 else "Gentoo"] for i, row in enumerate(correlated(60, 2))]
    return as_csv(["длина", "größe", "espèce"], rows)


def garbled(text):
    return text.encode().decode("cp1252")


@pytest.mark.parametrize("has_places", [True, False])
def test_corrections_follow_their_columns_to_another_encoding(
    worker, visitor, tmp_path, has_places
):
    folder = worker.context.store.root / visitor.upload(accented_table())
    fixed = {"größe": 51, "espèce": "Adélie"}
    visitor.edit(3, corrections=fixed)
    (saved := tmp_path / "own.firviz").write_bytes(visitor.export("analysis"))
    columns = [garbled("größe"), garbled("длина")]
    firviz.analyse(saved, encoding="cp1252", columns=columns).export(tmp_path / "c.csv", "changes")
    assert "51" in [line["now"] for line in parse_csv((tmp_path / "c.csv").read_bytes())]
    if not has_places:
        (path,) = folder.glob("reviews/*.json")
        record = json.loads(path.read_text())
        del record["places"]
        path.rename(path.with_name(path.name.replace(".", "-", 1))).write_text(json.dumps(record))

    other = worker.visitor(visitor.query + "&encoding=cp1252")
    assert corrections(other, 3) == {garbled("größe"): 51, garbled("espèce"): garbled("Adélie")}
    other.edit(3, corrections={garbled("длина"): 52})
    assert corrections(visitor, 3) == {**fixed, "длина": 52}
    assert parse_csv(visitor.export("corrected"))[2]["длина"] == "52.0"


@pytest.mark.parametrize(
    ("row", "cells", "cause"),
    [
        (3, {"b": "lots"}, "“lots” is no number, and b holds numbers"),
        (3, {"b": "1e999"}, "is no number"),
        (3, {"b": "5k"}, "is no number"),
        (3, {"b": "50%"}, "is a percentage"),
        (3, {"z": 1}, "no column “z”"),
        (61, {"b": 1}, "from 1 to 60"),
    ],
)
def test_a_bad_correction_is_refused_and_changes_nothing(visitor, row, cells, cause):
    visitor.upload(small_table())
    visitor.edit(3, corrections={"a": 50})
    with pytest.raises(Refused, match=cause):
        visitor.edit(row, corrections=cells)
    assert [line["now"] for line in parse_csv(visitor.export("changes"))] == ["50"]


def test_typed_columns_keep_their_types_where_they_can_hold_the_correction(visitor):
    values = correlated(60, 4).round(2)
    columns = {
        "whole": pa.array((10 * values[:, 0]).astype("int16")),
        "widened": pa.array((10 * values[:, 1]).astype("int16")),
        "single": pa.array(values[:, 2].astype("float32")),
        "exact": pa.array([Decimal(f"{x:.2f}") for x in values[:, 3]]),
        "kind": pa.array(["x", "y"] * 30).dictionary_encode(),
        "flag": pa.array([True, False] * 30),
    }
    pq.write_table(pa.table(columns), content := io.BytesIO())
    visitor.upload(content.getvalue())
    fixed = {
        "whole": 7,
        "widened": 7.5,
        "single": None,
        "exact": 1.25,
        "kind": "z",
        "flag": "false",
    }
    visitor.edit(1, corrections=fixed)
    table = pq.read_table(io.BytesIO(visitor.export("corrected", "parquet")))
    assert table.to_pylist()[0] == {**fixed, "flag": False}
    assert table.to_pylist()[1:] == pa.table(columns).to_pylist()[1:]
    kept = [name for name in columns if table[name].type == columns[name].type]
    assert {"whole", "single", "exact", "flag"} <= set(kept)


def test_new_rows_are_corrected_and_dropped_apart_from_the_fitted_ones(visitor):
    visitor.upload(small_table())
    new = visitor.store(as_csv(["c", "b", "a"], [[50, 500, 50], [50, 50, 50], [5, 50, 50]]))
    visitor.query += f"&against={new['data']}"
    assert visitor.call("check") == {} and sorted(open_rows(visitor)) == [1, 3]
    visitor.edit(1, corrections={"b": 50.5})
    visitor.edit(3, dropped=True)
    assert open_rows(visitor) == []
    assert visitor.export("corrected") == b"c,b,a\n50,50.5,50\n50,50,50\n"
    visitor.query = View.parse(visitor.query).changed(against=None).query
    assert parse_csv(visitor.export("changes")) == []


def test_a_change_is_stored_while_the_refit_is_still_under_way(visitor, fits):
    visitor.upload(small_table())
    fits.held.add("fir")
    visitor.edit(2, dropped=True)
    assert "waiting" in visitor.ask("findings")
    edit = {"rows": "1", "state": {"dropped": True}}
    assert "value" in visitor.ask("review", action="edit", edits=[edit])
    fits.held.clear()


@pytest.mark.slow
def test_compare_shows_one_level_and_exports_them_all(visitor):
    visitor.query = "data=topgear&by=4&within=Diesel"
    page = visitor.compare()
    diesels = {i for i, car in enumerate(parse_csv(CARS), 1) if car["Fuel"] == "Diesel"}
    judged = diesels - {70, 96}  # over half of their cells are missing
    traces = page['{"figures":"methods"}']["data"]["fir-map"]["data"]
    assert {row for trace in traces for row in trace.get("customdata", ())} == judged
    assert f"FIR flags {len(visitor.exported_rows())} of" in json.dumps(page["finding"])
    assert visitor.call("rows", set="all")["count"] == len(diesels)
    assert visitor.call("steps")["judged"] == len(judged)
    flagged = set(visitor.exported_rows())
    assert flagged & diesels and flagged - diesels
