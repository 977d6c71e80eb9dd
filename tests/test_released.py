"""What the first release gave, recorded from it in released-1.json, is given still."""

import inspect
import json
import zlib
from importlib import import_module

import pytest

import firviz
from firviz.cli import main
from firviz.settings import ReadOptions
from firviz.storage.upgrades.reader_1 import FirstReader
from firviz.tables import read_table
from firviz.web.context import Context
from firviz.web.server.config import Config
from firviz.web.server.factory import create_app
from firviz.wording import spell_ranges
from harness.serving import ROOT, SAMPLE_FILES
from harness.visitor import Visitor
from tests.helpers import CASES

RELEASED = json.loads((ROOT / "tests" / "data" / "released-1.json").read_text())
FORMER_DEFAULTS = "--limits classical --alpha 0.75 --kind table"  # as the changelog gives them


@pytest.mark.slow
@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_flags_the_same_rows(command, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert main(["flag", *FORMER_DEFAULTS.split(), *command.split(), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    flagged = {name: spell_ranges(each["flagged"]) for name, each in summary["methods"].items()}
    assert flagged == RELEASED["commands"][command]
    assert list(summary) == RELEASED["summary_keys"]


def test_a_link_flags_the_same_rows(tmp_path):
    context = Context(Config(data_dir=tmp_path))
    client = create_app(context).server.test_client()
    rows = {
        query: Visitor(client=client, query=query).exported_rows() for query in RELEASED["links"]
    }
    context.close()
    assert {query: spell_ranges(each) for query, each in rows.items()} == RELEASED["links"]


@pytest.mark.parametrize("name", RELEASED["shapes"])
def test_the_first_rules_find_the_same_rows_and_columns(name):
    table = read_table(CASES / name, ReadOptions(kind="table"), guesses=FirstReader())
    first_cells = list(map(str, table.columns[0].cells.to_pylist()))
    checksum = zlib.crc32(json.dumps([table.names, first_cells]).encode())
    assert f"{table.n_rows} {len(table.names)} {checksum:08x}" == RELEASED["shapes"][name]


def test_names_keywords_and_columns_are_still_there():
    for package, names in RELEASED["names"].items():
        assert [name for name in names if not hasattr(import_module(package), name)] == []
    for path, keywords in RELEASED["keywords"].items():
        package, name = path.split(".")
        taken = inspect.signature(getattr(import_module(package), name)).parameters
        assert set(keywords) <= set(taken) and next(iter(taken)) == keywords[0]
    assert list(firviz.flag(SAMPLE_FILES / "stars.csv")) == RELEASED["flag_columns"]
