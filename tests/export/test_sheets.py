import codecs
import csv
import datetime
import io
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest

from firviz.errors import UserError
from firviz.export import fields
from firviz.export.files import Export
from firviz.export.formats.delimited import CsvStyle
from firviz.review import Review
from firviz.tables import read_table
from tests.helpers import (
    MARKUP,
    answer_from,
    answer_of,
    as_csv,
    correlated,
    markup_csv,
    parse_csv,
    sample_analysis,
)

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", "\t=1", " =cmd|' /C calc'!A0"]
TEXTS = ["Émile, “Zoé”", 'a "b"\nc', "semi;colon", "-", "http://example.org"]


def awkward():
    values = (correlated(40, 3) - 50).round(2).tolist()
    words = (FORMULAS + TEXTS) * 4
    rows = [[f"{i + 7:03}", words[i], *(f"{v:.2f}" for v in values[i])] for i in range(40)]
    rows[5][3], rows[6][3] = "", "<0.05"
    return ["id", "=word", "Länge", "b", "c"], rows


def export(content, path, style=None):
    answer = answer_of(read_table(content), name="=in.csv")
    Export(answer, "everything", style or CsvStyle()).write(path)
    return path


def test_csv_gives_back_every_cell_as_typed_with_formulas_disarmed(tmp_path):
    header, rows = awkward()
    content = export(as_csv(header, rows), tmp_path / "out.csv").read_bytes()
    written = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))

    assert content.startswith(codecs.BOM_UTF8)
    assert written[0][:6] == ["row", "id", "'=word", "Länge", "b", "c"]
    assert any(cell.startswith("-") for row in rows for cell in row[2:])
    assert [line[1:6] for line in written[1:]] == [
        [f"'{cell}" if cell in FORMULAS else cell for cell in row] for row in rows
    ]


def test_xlsx_has_numbers_as_numbers_text_as_text_and_the_settings(tmp_path):
    header, rows = awkward()
    book = openpyxl.load_workbook(export(as_csv(header, rows), tmp_path / "out.xlsx"))
    written = list(book["Rows"].values)

    assert {cell.data_type for page in book for line in page for cell in line} <= {"s", "n", "b"}
    assert list(written[0][1:6]) == header
    assert [line[1:3] for line in written[1:]] == [tuple(row[:2]) for row in rows]
    assert [line[3] for line in written[1:]] == [float(row[2]) for row in rows]
    assert (written[6][4], written[7][4]) == (None, "<0.05")
    assert dict(book["Settings"].values).items() >= {"File": "=in.csv", "Level": "0.975"}.items()


def test_parquet_types_a_column_only_where_nothing_is_lost(tmp_path):
    header, rows = awkward()
    written = pq.read_table(export(as_csv(header, rows), tmp_path / "out.parquet")).to_pydict()
    for name in ("id", "=word", "b"):
        assert written[name] == [row[header.index(name)] for row in rows]
    assert written["Länge"] == [float(row[2]) for row in rows]


def test_a_semicolon_file_goes_back_with_decimal_commas(tmp_path):
    rows = [[str(v).replace(".", ",") for v in row] for row in (correlated(30, 3) - 50).round(2)]
    content = as_csv(["a", "b", "c"], rows, delimiter=";")
    path = export(content, tmp_path / "out.csv", CsvStyle.like(read_table(content).dialect))
    written = parse_csv(path.read_bytes(), delimiter=";")

    assert not path.read_bytes().startswith(codecs.BOM_UTF8)
    assert [[line[name] for name in "abc"] for line in written] == rows
    assert all("," in line["fir_sd"] and "." not in line["fir_sd"] for line in written)


def test_typed_cells_keep_their_types(tmp_path):
    frame = pd.DataFrame(correlated(20, 2), columns=["a", "b"]).assign(
        when=pd.date_range("2024-02-28 06:30", periods=20), serial=np.arange(20) + 2**60, ok=True
    )
    content = frame.to_parquet()
    back = pd.read_parquet(export(content, tmp_path / "out.parquet"))
    pd.testing.assert_frame_equal(back[frame.columns], frame)
    line = list(openpyxl.load_workbook(export(content, tmp_path / "out.xlsx"))["Rows"].values)[1]
    assert line[3:6] == (datetime.datetime(2024, 2, 28, 6, 30), str(2**60), True)
    first = parse_csv(export(content, tmp_path / "out.csv").read_bytes())[0]
    assert (first["when"], float(first["a"])) == ("2024-02-28 06:30:00", frame.a[0])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_markup_comes_out_literally(tmp_path, suffix):
    path = export(markup_csv(), tmp_path / f"out{suffix}")
    frame = {
        ".csv": pd.read_csv,
        ".xlsx": partial(pd.read_excel, engine="openpyxl"),
        ".parquet": pd.read_parquet,
    }[suffix](path)
    expected = [*MARKUP[:-1], "'=1+1"] if suffix == ".csv" else MARKUP
    assert list(frame.columns[2:9]) == list(frame["name"][:7]) == expected
    assert [reason.split(" is ")[0] for reason in frame["reason"][:7]] == expected


def test_an_input_column_keeps_a_name_that_we_use_too(tmp_path):
    rows = [[f"r{i}", *row] for i, row in enumerate(correlated(20, 2).tolist())]
    first = parse_csv(export(as_csv(["reason", "a", "b"], rows), tmp_path / "o.csv").read_bytes())[
        0
    ]
    assert first["reason"] == "r0"
    assert "firviz_reason" in first


def test_rows_are_chosen_by_method_by_agreement_and_by_review():
    analysis = sample_analysis("banknotes")
    rows = {
        which: set(Export(answer_from(analysis), which).sheet.rows + 1)
        for which in ("cpca", "detmcd", "fdb", "fir", "any", "all", "strong")
    }
    assert rows["any"] == rows["cpca"] | rows["detmcd"] | rows["fdb"] | rows["fir"]
    assert rows["all"] == rows["cpca"] & rows["detmcd"] & rows["fdb"] & rows["fir"]
    assert rows["strong"] < rows["fir"]
    review = Review().decide([13], "dismissed").decide([2], "confirmed").leave_out([3])
    cleaned = set(Export(answer_from(analysis, review), "unflagged").sheet.rows + 1)
    assert cleaned == set(range(1, 101)) - rows["fir"] - {2, 3} | {13}


def test_scores_and_loadings_give_back_the_fit(tmp_path):
    analysis = sample_analysis("hbk")
    for name in ("scores", "loadings"):
        Export(answer_from(analysis), name).write(tmp_path / f"{name}.csv")
    scores, loadings = pd.read_csv(tmp_path / "scores.csv"), pd.read_csv(tmp_path / "loadings.csv")
    centred = analysis.table.matrix(loadings["column"]) - analysis.lead.result.center
    assert centred @ loadings["fir_pc2"] == pytest.approx(scores["fir_pc2"].to_numpy())


def test_a_long_export_goes_in_blocks_and_a_failed_one_leaves_no_file(tmp_path, monkeypatch):
    everything = Export(answer_from(sample_analysis("milk")), "everything")
    everything.write(tmp_path / "whole.csv")
    monkeypatch.setattr(fields, "_BLOCK_CELLS", 300)
    everything.write(tmp_path / "blocks.csv")
    assert (tmp_path / "blocks.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()

    def stop(share):
        if share > 0.5:
            raise UserError("stopped")

    for suffix in (".csv", ".xlsx", ".parquet"):
        with pytest.raises(UserError):
            everything.write(tmp_path / f"half{suffix}", stop)
    assert {path.name for path in tmp_path.iterdir()} == {"whole.csv", "blocks.csv"}
