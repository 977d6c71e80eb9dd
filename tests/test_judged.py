"""The invented tables in tests/data/judged, each of a kind that is easy to read or judge wrongly.

Keys of a case in cases.json, all but the first two optional. Rows count from 1:

    file, args         the table, and further arguments
    rows, missing      the number of rows, and of gaps in the fitted columns
    columns, may_fit   the columns that must be fitted; others that may be
    kind_is            the kind that must be guessed
    must, must_not     rows that must be suspects; rows that must not
    others             how many rows besides `must` may be suspects
    cell               a row and the column to blame in it
    episodes           the first and last row of each, give or take three
    says, or_must      a word that the output must have, unless just these rows are suspects
    against            a column, and its usual value as the first group's description must give it
"""

import json
import re
from pathlib import Path

import pytest

from firviz.cli import main

FOLDER = Path(__file__).parent / "data" / "judged"
DESCRIBED = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", DESCRIBED, ids=lambda case: case["file"])
def test_case(case, capsys):
    assert main(["check", str(FOLDER / case["file"]), *case["args"], "--json"]) == 0
    output = capsys.readouterr()
    got = json.loads(output.out)

    assert case.get("rows") in (None, got["rows"])
    if case.get("columns"):
        fitted = {each["name"] for each in got["columns"]} - set(case.get("may_fit", []))
        assert fitted == set(case["columns"])
    assert case.get("missing") in (None, sum(each["missing"] for each in got["columns"]))
    assert case.get("kind_is") in (None, got["settings"]["kind"])

    listed, must = {each["row"] for each in got["suspects"]}, set(case.get("must", []))
    assert must <= listed
    assert not listed & set(case.get("must_not", []))
    assert len(listed - must) <= case.get("others", len(listed))
    if "cell" in case:
        assert case["cell"] in [[each["row"], each["column"]] for each in got["suspects"]]
    if "episodes" in case:
        spans = [[each["first_row"], each["last_row"]] for each in got["episodes"]]
        assert spans == [pytest.approx(span, abs=3) for span in case["episodes"]]
    if "says" in case:
        is_said = any(word in output.out + output.err for word in case["says"])
        assert is_said or listed == set(case["or_must"])
    if "against" in case:
        numbers = re.findall(r"\d[\d,]*\.?\d*", got["groups"][0]["description"])
        usual = pytest.approx(case["against"][1], rel=0.1)
        assert usual in [float(each.replace(",", "")) for each in numbers]
