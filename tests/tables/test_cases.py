"""The awkward tables in tests/data/cases, and each override, through the command line."""

import io
import json
import sys

import pytest

from firviz.cli import main
from tests.helpers import CASES
from tests.tables.files import CLEAN, HEADER, LINES, NAMES, VALUES, text, xlsx

DESCRIBED = json.loads((CASES / "cases.json").read_text(encoding="utf-8"))


def flag(capsys, *arguments):
    assert main(["flag", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("case", DESCRIBED, ids=lambda case: case["file"])
def test_case(case, capsys):
    result = flag(capsys, CASES / case["file"], *case.get("options", []))
    columns = result["columns"]
    assert result["rows"] == case["rows"]
    assert [column["median"] for column in columns] == pytest.approx(case["medians"], rel=1e-9)
    assert sum(column["missing"] for column in columns) == case["missing"]
    if "names" in case:
        assert [column["name"] for column in columns] == case["names"]
    assert set(case.get("set_aside", [])) <= set(result["set_aside"])

    assert list(result["methods"]) == ["cpca", "detmcd", "fdb", "fir"]
    flagged = set(result["methods"]["fir"]["flagged"])
    assert set(case["planted"]) <= flagged
    assert len(flagged - set(case["planted"])) <= case.get("others_at_most", case["rows"] / 5)


ROWS = [NAMES, *VALUES.tolist()]


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        (xlsx({"A": ROWS * 2, "B": [list("xyz"), *ROWS[1:]]}), ["--sheet", "B"], list("xyz")),
        (text("51,19,80", LINES).encode(), ["--header-row", 1], ["51", "19", "80"]),
        (CLEAN.encode(), ["--separator", "comma", "--decimal", "point"], NAMES),
        (text("Š,ř,ž", LINES).encode("cp1250"), ["--encoding", "cp1250"], list("Šřž")),
        (CLEAN.encode(), ["--exclude", "width"], ["length", "mass"]),
    ],
    ids=["sheet", "header row", "separator", "encoding", "exclude"],
)
def test_overrides_on_standard_input(content, options, names, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    result = flag(capsys, "-", *options, "--method", "fir")
    assert result["rows"] == 20
    assert [column["name"] for column in result["columns"]] == names


def test_kept_codes_are_flagged(tmp_path, capsys):
    (tmp_path / "codes.csv").write_text(text(HEADER, LINES, "-999,20,80", "50,-999,80"))
    result = flag(capsys, tmp_path / "codes.csv", "--keep-codes", "--method", "fir")
    assert {21, 22} <= set(result["methods"]["fir"]["flagged"])
