"""A file that is read by its plan has the same cells, whatever the reader would guess."""

import json
from dataclasses import asdict, replace

import pytest

from firviz.errors import UserError
from firviz.samples import SAMPLES
from firviz.settings import ReadOptions
from firviz.storage.plans import plan_from_json
from firviz.storage.upgrades.reader_1 import FirstReader
from firviz.tables import read_table
from firviz.tables.notes import read_as_before
from firviz.tables.plan import Runs
from tests.helpers import CASES
from tests.tables.files import xlsx
from tests.tables.other_guesses import guess_otherwise


def lines(header, row, count=12):
    return header + "\n" + "".join(row(i) + "\n" for i in range(count))


PLAIN = lines("Höhe,b,c", lambda i: f"{i * i}.5,{i % 5}.1,{9 - i}.2").encode("cp1252")
JOINED = lines("a,b", lambda i: f"{i}.5,{i % 5}.1") + lines("b,c,a", lambda i: f"{i}.1,7.{i},3.{i}")
LONG = lines("id,variable,value", lambda i: f"s{i // 3},{'xyz'[i % 3]},{i * i}.5", 30)
WIDE = lines("about,name,s1,s2,s3,s4", lambda i: f"a size,v{'abcdef'[i]},{i}.5,{i}.7,2.{i},1.1", 6)
CURVES = lines(
    "wavelength," + ",".join(f"s{j}" for j in range(15)),
    lambda i: f"{400 + 2 * i}," + ",".join(f"{j + i / 10:.2f}" for j in range(15)),
    40,
)
FILES = {
    **{
        path.name: (path, {})
        for path in sorted(CASES.iterdir())
        if path.name not in ("README.md", "cases.json")
    },
    "joined": (JOINED.encode(), {}),
    "long": (LONG.encode(), {"pivot": True}),
    "wide": (WIDE.encode(), {"transpose": True}),
    "curves": (CURVES.encode(), {}),
    "genes": (SAMPLES["genes"].path, {}),
}


def cells_of(table):
    cells = {column.name: column.cells.to_pylist() for column in table.columns}
    return table.names, cells, table.dialect, table.numbering


@pytest.mark.parametrize("name", FILES)
def test_other_guesses_move_no_cell(name, monkeypatch):
    source, options = FILES[name][0], ReadOptions(**FILES[name][1])
    try:
        before = read_table(source, options)
    except UserError:
        pytest.skip("this case is refused")
    plan = plan_from_json(json.loads(json.dumps(asdict(before.plan))))
    assert list(map(str, read_table(source, options, plan=plan).notes)) == [*map(str, before.notes)]
    guess_otherwise(monkeypatch)
    assert cells_of(read_table(source, options, plan=plan)) == cells_of(before)
    try:
        unplanned = cells_of(read_table(source, options))
    except (UserError, IndexError):  # these guesses can leave no row
        return
    assert unplanned != cells_of(before)


def test_a_note_says_what_other_guesses_would_find(monkeypatch):
    plan = read_table(PLAIN).plan
    guess_otherwise(monkeypatch)
    note = read_table(PLAIN, plan=plan).notes[0]
    assert note.kind is read_as_before and note.facts["rows"] < 12


def test_an_option_overrules_only_the_decisions_that_it_bears_on(monkeypatch):
    plan = read_table(PLAIN).plan
    assert read_table(PLAIN, ReadOptions(encoding="cp1251"), plan=plan).names[0] == "Hцhe"
    monkeypatch.setattr("firviz.tables.reader.find_encoding", lambda *_: "cp1251")
    bare = read_table(PLAIN, ReadOptions(header_row=2), plan=plan)
    assert (bare.n_rows, bare.dialect.encoding) == (11, "windows-1252")
    guess_otherwise(monkeypatch)
    same = ReadOptions(header_row=1, separator="comma", keep_codes=True, kind="table")
    assert read_table(PLAIN, same, plan=plan).plan.block == plan.block


def test_the_first_reader_s_columns_are_kept():
    row = "{0}.5,{1}WD,{0}.1".format
    content = lines(
        "a,drive,c", lambda i: row(i, 2 + i % 2 * 2) + ",1,2" * (i == 450), 500
    ).encode()
    today, stored = read_table(content), read_table(content, guesses=FirstReader())
    assert (len(today.names), len(stored.names)) == (5, 4)
    assert today.column("drive").values is None and stored.numbers("drive")[1] == 4


def test_a_planned_sheet_is_read_though_another_is_larger():
    book = xlsx({"Large": [[i, i * i] for i in range(30)], "Small": [[i, -i] for i in range(9)]})
    assert read_table(book).dialect.sheet == "Large"
    plan = replace(read_table(book, ReadOptions(sheet="Small")).plan, asked={})
    assert read_table(book, plan=plan).dialect.sheet == "Small"


@pytest.mark.parametrize("rows", [Runs((3, 1), (1, 11)), Runs((1,), (10**12,)), Runs((1,), ())])
def test_a_plan_that_does_not_fit_its_file_is_refused(rows):
    plan = read_table(PLAIN).plan
    with pytest.raises(UserError, match="no longer gives the rows"):
        read_table(PLAIN, plan=replace(plan, block=replace(plan.block, lines=rows)))
