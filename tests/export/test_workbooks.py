"""A corrected workbook is the user's own.

LibreOffice saved the three copies of `harvest`. Sheet Plots has a title, units, formulas, totals,
comments and a hidden column; sheet Summary has formulas, a chart and a picture.
"""

import datetime
import io
import math
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from fir_core.progress import silent
from firviz.errors import UserError
from firviz.settings import ReadOptions
from firviz.tables import notes, read_table
from firviz.tables.formats.workbooks.arithmetic import result_of
from firviz.tables.formats.workbooks.formulas import Area, Formula, NamedTable, Names, stale
from tests.export.own_files import own_file, values

HARVEST = Path(__file__).parents[1] / "data" / "workbooks" / "harvest.xlsx"
BOTH = pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
GRAIN = {(11, "grain"): 72.1}
ON_GRAIN = {"Plots!G16", "Plots!D65", "Plots!G65", "Summary!B1", "Summary!B4"}


def edited(content, cells=(), dropped=(), **options):
    """Give the edited workbook, and what is said before it is written. Rows count from 0."""
    own = own_file("book", content, cells, dropped, **options)
    return own.content(silent), " ".join(own.caveats())


def differences(before, after):
    old, new = values(before), values(after)
    return {cell: new.get(cell) for cell in old | new if old.get(cell) != new.get(cell)}


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def with_sheet(content, change):
    members, name = parts(content), "xl/worksheets/sheet1.xml"
    return packed(members | {name: change(members[name].decode())})


def sheet_of(content):
    return openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]


def cells_of(content, **options):
    table = read_table(content, ReadOptions(**options))
    return list(zip(*(column.cells.to_pylist() for column in table.columns), strict=True))


def made(more=lambda book, sheet: None, **options):
    """Make a sheet Data of name, a and b in A1:C13, and whatever `more` adds."""
    with xlsxwriter.Workbook(stream := io.BytesIO(), options) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, ["name", "a", "b"])
        for row in range(1, 13):
            sheet.write_row(row, 0, [f"n{row}", row + 0.5, row * row % 7 + 0.25])
        more(book, sheet)
    return stream.getvalue()


@BOTH
def test_a_correction_changes_its_cell_and_leaves_no_stale_result(suffix):
    before = HARVEST.with_suffix(suffix).read_bytes()
    after, said = edited(before, GRAIN)
    assert differences(before, after) == {"Plots!D16": 72.1} | dict.fromkeys(ON_GRAIN)
    assert "no result until" in said
    table = read_table(after)
    assert table.n_rows == 60
    assert notes.formulas_without_values(3, "G16") in table.notes
    old, new = parts(before), parts(after)
    assert list(new) == list(old)
    changed = {Path(name).stem for name in old if old[name] != new[name]}
    assert changed == ({"sheet1", "sheet2", "workbook"} if suffix == ".xlsx" else {"content"})


@BOTH
@pytest.mark.parametrize(("biomass", "stays"), [(129.1, True), (129.0, False)])
def test_a_formula_stays_if_it_gives_the_corrected_value(suffix, biomass, stays):
    before = HARVEST.with_suffix(suffix).read_bytes()
    after, said = edited(before, GRAIN | {(11, "biomass"): biomass})
    new = {"Plots!D16": 72.1, "Plots!G16": biomass}
    assert differences(before, after) == dict.fromkeys(ON_GRAIN) | new
    assert bool(re.search(rb"D16\]?\+", b"".join(parts(after).values()))) == stays
    assert ("replaces the formula in G16" in said) != stays


def test_only_plain_arithmetic_is_worked_out():
    assert result_of("(SUM($A$2:B3;1.5)-A1)*2/A4", lambda spot: spot.line) == 5.25
    assert result_of("ROUND(AVERAGE(A2:A3)^2,1)", lambda spot: spot.line) == 6.3
    for formula in ("A1^2^3", "-A1^2", "A1/0", "A1:A2+1", "MAX(A1)", "Other!A1", "A1%", "SUM(A:A)"):
        assert math.isnan(result_of(formula, lambda spot: 1.0))


def test_the_sheet_keeps_its_formulas_formats_comments_and_hidden_column():
    after, _ = edited(HARVEST.read_bytes(), {**GRAIN, (30, "moisture"): 0.145})
    sheet = sheet_of(after)
    assert (sheet["G16"].value, sheet["D65"].value) == ("=D16+E16", "=SUM(D5:D64)")
    assert (sheet["F35"].value, sheet["F35"].number_format) == (0.145, "0.0%")
    assert sheet["D16"].comment.text == "Weighed on the old scale."
    assert sheet.column_dimensions["H"].hidden
    assert sheet.parent.calculation.fullCalcOnLoad


@BOTH
def test_a_dropped_row_is_emptied_where_formulas_refer_to_the_rows(suffix):
    before = HARVEST.with_suffix(suffix).read_bytes()
    after, said = edited(before, dropped=[0, 20, 59])
    rows = {f"Plots!{column}{line}" for column in "ABCDEFGH" for line in (5, 25, 64)}
    results = {f"Plots!{column}65" for column in "CDEG"} | {f"Summary!B{n}" for n in range(1, 6)}
    assert differences(before, after) == dict.fromkeys(rows | results)
    assert "emptied" in said
    assert cells_of(after) == [x for at, x in enumerate(cells_of(before)) if at not in (0, 20, 59)]


@BOTH
def test_each_kind_of_value_is_stored_as_its_column_is(suffix):
    before = HARVEST.with_suffix(suffix).read_bytes()
    text = '=1+1  <a> & "b"'
    cells = {(0, "plot"): text, (1, "harvested"): "2025-12-31", (2, "bags"): None}
    after, _ = edited(before, cells | {(3, "moisture"): 0.1 + 0.2})
    assert differences(before, after) == {
        "Plots!A5": text,
        "Plots!B6": datetime.date(2025, 12, 31),
        "Plots!H7": None,
        "Plots!F8": 0.1 + 0.2,
    }


def test_a_plain_workbook_loses_the_dropped_rows_and_its_table_shrinks():
    def more(_, sheet):
        sheet.add_table("A1:C13", {"columns": [{"header": x} for x in ("name", "a", "b")]})

    after, said = edited(before := made(more), {(5, "a"): 9.0}, dropped=[0, 11])
    sheet, rows = sheet_of(after), list(sheet_of(before).values)
    rows[6] = ("n6", 9, 1.25)
    assert (list(sheet.values), said) == ([rows[0], *rows[2:12]], "")
    assert sheet.tables["Table1"].ref == sheet.tables["Table1"].autoFilter.ref == "A1:C11"


@pytest.mark.parametrize(
    "more",
    [
        lambda book, sheet: sheet.write_comment("B9", "odd"),
        lambda book, sheet: book.define_name("last", "=Data!$B$13"),
        lambda book, sheet: sheet.conditional_format("B9", {"type": "blanks"}),
        lambda book, sheet: book.add_worksheet().write_formula("A1", "=Data!B13", None, 12.5),
        lambda book, sheet: book.add_worksheet().write_url("A1", "internal:Data!B13"),
    ],
)
def test_no_row_moves_under_anything_that_names_a_cell(more):
    after, _ = edited(before := made(more), dropped=[1])
    assert differences(before, after) == dict.fromkeys(["Data!A3", "Data!B3", "Data!C3"])


@pytest.mark.parametrize("has_comment", [False, True])
def test_a_turned_table_loses_a_column(has_comment):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(sheet_of(made()).values):
            sheet.write_column(0, at, row)
        if has_comment:
            sheet.write_comment("M2", "odd")
    after, _ = edited(stream.getvalue(), {(5, "b"): 3.0}, dropped=[1], transpose=True)
    rows = cells_of(stream.getvalue(), transpose=True)
    rows[5] = ("n6", 6.5, 3)
    assert cells_of(after, transpose=True) == [rows[0], *rows[2:]]
    assert sheet_of(after)["C1"].value == (None if has_comment else "n3")


def test_an_excel_table_follows_a_corrected_header_and_refuses_to_lose_one():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        names, *rows = zip(*sheet_of(made()).values, strict=True)
        columns = [{"header": name} for name in names]
        book.add_worksheet().add_table("A1:M3", {"data": rows, "columns": columns})
    after, _ = edited(stream.getvalue(), {(0, "name"): "first"}, transpose=True)
    sheet = sheet_of(after)
    assert sheet["B1"].value == sheet.tables["Table1"].tableColumns[1].name == "first"
    with pytest.raises(UserError, match="“n2” heads a column"):
        edited(after, dropped=[1], transpose=True)


def test_cells_that_shared_a_replaced_formula_keep_it():
    def more(_, sheet):
        sheet.write("D1", "c")
        for line in range(2, 14):
            sheet.write_formula(f"D{line}", "=shared", None, line)

    def shared(xml):
        xml = xml.replace("<f>shared", '<f t="shared" ref="D2:D13" si="0">B2*$C$2&amp;"B2"', 1)
        return xml.replace("<f>shared</f>", '<f t="shared" si="0"/>')

    members = parts(with_sheet(made(more), shared))
    link = b'<Relationship Id="c" Type="http://a/calcChain" Target="calcChain.xml"/></Rel'
    links = "xl/_rels/workbook.xml.rels"
    members |= {"xl/calcChain.xml": b"<calcChain/>", links: members[links].replace(b"</Rel", link)}
    after, said = edited(before := packed(members), {(0, "c"): 1.0, (4, "a"): 2.0})
    assert differences(before, after) == {"Data!D2": 1, "Data!B6": 2, "Data!D6": None}
    assert sheet_of(after)["D13"].value == '=B13*$C$2&"B2"'
    assert "replaces the formula in D2" in said
    assert "xl/calcChain.xml" not in parts(after) and b"calcChain" not in parts(after)[links]


def test_an_array_formula_does_not_fill_a_corrected_cell_again():
    def more(_, sheet):
        sheet.write_array_formula("C2:C13", "{=B2:B13*2}", None, 3)

    after, said = edited(made(more), {(4, "b"): 7.0})
    assert [sheet_of(after)[cell].value for cell in ("C2", "C6")] == [3, 7]
    assert "array formula in C2" in said


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_cell_of_the_wrong_kind_takes_its_columns_kind_and_format(from_1904):
    def more(book, sheet):
        day, share, code = (book.add_format({"num_format": x}) for x in ("d/m/yy", "0%", "000"))
        sheet.write_row("D1", ["day", "share", "code", "text", "ok"])
        for row in range(1, 13):
            sheet.write_datetime(row, 3, datetime.datetime(2024, 1, row), day)
            sheet.write(row, 4, row / 20, share)
            sheet.write(row, 5, row, code)
            sheet.write_row(row, 6, [f"{row},50", row > 3])
        sheet.write("B2", 45000, day)
        sheet.write_row("D2", ["31/2", "n/a"], book.add_format({"bold": True}))

    cells = {"a": 1.5, "day": "2024-02-29", "share": 0.25, "code": "077", "text": 3.5, "ok": "true"}
    after, _ = edited(made(more, date_1904=from_1904), {(0, x): y for x, y in cells.items()})
    _, a, _, *others = sheet_of(after)[2]
    assert [(cell.value, cell.number_format) for cell in (a, *others)] == [
        (1.5, "General"),
        (datetime.datetime(2024, 2, 29), "d/m/yy"),
        (0.25, "0%"),
        (77, "000"),
        ("3,50", "General"),
        (True, "General"),
    ]
    assert sheet_of(after)["E2"].font.b


def test_the_other_rows_of_a_merged_label_keep_it():
    def more(book, sheet):
        sheet.write("D1", "site")
        for top in (1, 5, 9):
            sheet.merge_range(top, 3, top + 3, 3, f"s{top}", book.add_format())

    after, said = edited(made(more), {(5, "site"): "x"}, dropped=[0, 10])
    sites = [row[3] for row in cells_of(after)]
    assert sites == ["s1"] * 3 + ["s5", "x", "s5", "s5"] + ["s9"] * 3
    assert [str(each) for each in sheet_of(after).merged_cells.ranges] == ["D10:D13"]
    assert "merge at D2 and 1 other cell" in said


def test_a_sheet_with_prefixes_and_no_cell_names_is_edited():
    def terse(xml):
        xml = re.sub(r' r="\w+"', "", xml).replace("xmlns=", "xmlns:x=")
        return re.sub(r"<(/?)(\w)", r"<\1x:\2", xml)

    after, _ = edited(before := with_sheet(made(), terse), {(3, "b"): 1.0}, dropped=[11])
    gone = dict.fromkeys(["Data!A13", "Data!B13", "Data!C13"])
    assert differences(before, after) == {"Data!C5": 1} | gone


def test_a_line_of_csv_in_one_cell_is_corrected_there():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        lines = ["name;a;b", *(f"n{row};{row},5;{row % 5},25" for row in range(12))]
        book.add_worksheet("Data").write_column("B2", lines)
    after, _ = edited(stream.getvalue(), {(1, "b"): 7.75})
    assert differences(stream.getvalue(), after) == {"Data!B4": "n1;1,5;7,75"}


def test_a_workbook_that_cannot_be_edited_says_so():
    before = with_sheet(made(), lambda xml: xml.replace("</worksheet>", ""))
    with pytest.raises(UserError, match="save it again"):
        edited(before, {(0, "a"): 1.0})


@pytest.mark.parametrize(
    ("text", "depends"),
    [
        *[(x, True) for x in ("$B$5", "SUM(B:B)", "SUM(5:6)", "'it''s'!A1+A4:C9", "Data!B5")],
        *[(x, True) for x in ("SUM(Data:Z!B5)", "alias*2", "T[a]", "T[[#All],[name]:[b]]", "T[]")],
        *[(x, True) for x in ('INDIRECT("B"&5)', "SUM(B1:INDEX(C:C,9))", "moving")],
        *[(x, False) for x in ("B6", "AB5", '"B5"', "Z!B5", "[1]Other!B5", "LOG10(C5)", "loop")],
        *[(x, False) for x in ("T[b]", "T[[#This Row],[a]]", "SUM(C:C)", "B50", "1E5", "#REF!")],
    ],
)
def test_what_depends_on_a_cell(text, depends):
    defined = {"alias": ["cell"], "cell": ["Data!$B$5"], "loop": ["loop"], "moving": ["Data!A1"]}
    table = NamedTable(Area.of(0, "A1:C13"), ["name", "a", "b"])
    names = Names(["data", "it's", "z"], defined, {"t": table})
    formulas = [Formula(Area.of(2, "A1"), "Data!E9"), Formula(Area.of(0, "E9"), text)]
    found = stale(formulas, names, [Area.of(0, "B5")])
    assert found == [formula.area for formula in formulas] * depends


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_works_out_the_new_results(tmp_path):
    for suffix in ("xlsx", "ods"):
        after, _ = edited(HARVEST.with_suffix(f".{suffix}").read_bytes(), GRAIN, dropped=[0])
        (tmp_path / f"from-{suffix}.{suffix}").write_bytes(after)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, *tmp_path.glob("from-*")], cwd=tmp_path, check=True)
    old = values(HARVEST.read_bytes())
    grain, area = (
        old["Plots!D65"] - 721 + 72.1 - old["Plots!D5"],
        old["Plots!C65"] - old["Plots!C5"],
    )
    for suffix in ("xlsx", "ods"):
        new = values((tmp_path / "out" / f"from-{suffix}.xlsx").read_bytes())
        found = [new[cell] for cell in ("Plots!G16", "Plots!D65", "Summary!B4")]
        assert found == pytest.approx([72.1 + 57, grain, grain / area])
