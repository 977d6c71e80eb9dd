"""A row has one reason, and a cell one expected value, on every page and in every file."""

import html
import json
import re
import threading

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.checks.why.reasons import estimate
from firviz.cli import main
from firviz.result import answer
from harness.serving import SAMPLE_FILES
from harness.visitor import bits_of
from tests.helpers import correlated, parse_csv

CARS = pd.read_csv(SAMPLE_FILES / "topgear.csv")
QUOTED = re.compile(r"(?:^|; )([^;]+?) is \S+ where about (\S+) ")


def wide():
    values = correlated(30, 40, correlation=0.95).round(2)
    values[4, 7] += 9
    return pd.DataFrame(values, columns=[f"{a}{b}" for a in "abcde" for b in "klmnopqr"])


def found_in(tree, kind):
    """The props of each of Dash's components of one type."""
    if isinstance(tree, dict):
        own = [tree["props"]] if tree.get("type") == kind else []
        return own + found_in(list(tree.values()), kind)
    return [each for part in tree for each in found_in(part, kind)] if type(tree) is list else []


def callback_of(visitor, output):
    return next(each for each in visitor.callbacks if output in each["output"])


def panel(visitor, row):
    """Its sentence, and the expected values by column."""
    shown = visitor.run_callback(callback_of(visitor, ".why."), selection=bits_of([row]))
    lines = ([c["props"]["children"] for c in tr["children"]] for tr in found_in(shown, "Tr")[1:])
    return shown["selection-reason"]["children"], {line[0]: line[2] for line in lines}


def cell_map(visitor):
    shown = visitor.run_callback(callback_of(visitor, "overview"), "explore")
    figures = next(each for name, each in shown.items() if "overview" in name)["data"]
    return figures["cells"]["data"][0]


def by_row(lines):
    return {int(line["row"]): line["reason"] for line in lines if line["reason"]}


@pytest.mark.slow
@pytest.mark.parametrize("case", ["topgear", "milk", "octane", "wide", "by", "against", "model"])
def test_every_page_file_and_command_says_the_same(case, visitor, tmp_path, capsys):
    path, keywords = SAMPLE_FILES / f"{case}.csv", {}
    if not path.exists():
        table = {"wide": wide(), "by": CARS}.get(case, CARS[1::2])
        table.to_csv(path := tmp_path / "table.csv", index=False)
    if case in ("against", "model"):
        CARS[::2].to_csv(reference := tmp_path / "reference.csv", index=False)
        if case == "model":
            fitted = firviz.analyse(reference, methods=["fir", "cpca", "fdb", "detmcd"])
            fitted.save_model(reference := tmp_path / "reference.model")
        keywords = {"against": reference}
        visitor.upload(reference.read_bytes(), reference.name)
        visitor.query += f"&against={visitor.store(path.read_bytes())['data']}"
    else:
        visitor.upload(path.read_bytes())
    if case == "by":
        keywords = {"by": "DriveWheel"}
        visitor.query += f"&by={CARS.columns.get_loc('DriveWheel') + 1}"
    flags = [f"--{name}={value}" for name, value in keywords.items()]

    result = firviz.analyse(path, **keywords)
    reasons, suspects = by_row(result.verdicts.to_dict("records")), result.summary()["suspects"]
    flagged = result.summary()["methods"]["fir"]["flagged"]
    assert flagged and set(flagged) <= set(reasons)
    assert suspects or case == "octane"

    def agree(said, rows=flagged):
        assert rows
        assert {row: said.get(row) for row in rows} == {row: reasons[row] for row in rows}

    # Files first, while nothing has looked for the findings yet.
    for content in ("flagged", "everything", "findings"):
        agree(by_row(parse_csv(visitor.export(content))))
    agree(by_row(firviz.flag(path, **keywords).to_dict("records")))
    assert main(["flag", str(path), *flags]) == 0
    printed = capsys.readouterr()
    agree(by_row(parse_csv(printed.out)))
    for row, said in re.findall(r"^  Row (\d+)(?: \(.*?\))?: (.*)\.$", printed.err, re.M):
        assert said == reasons[int(row)]
    assert main(["check", str(path), "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["suspects"] == suspects
    report = html.unescape(visitor.export("report").decode())
    lines = re.findall(
        r'<td class="number">(\d+)</td>(?:<td>.*</td>)?\s*<td class="prose">(.*)</td>', report
    )
    agree({int(row): said for row, said in lines})

    page = visitor.findings()
    for line in parse_csv(visitor.export("short-list")):
        assert line["reason"] in reasons[int(line["row"])].split("; ")
    for card in page["cards"]:
        said = ("".join(text for _, text in cell["reason"]) for cell in card["cells"])
        assert "; ".join(said) == reasons[card["row"]]
    for line in page["unusual"]["rows"] if page["unusual"] else ():
        assert line["reason"] == reasons[line["row"]]

    visitor.compare()
    table = by_row(visitor.call("rows", set="all")["rows"])
    shown = [row for row in table if row in reasons]
    agree(table, shown)
    quoted = 0
    for row in dict.fromkeys([*(s["row"] for s in suspects if s["row"] in shown), *shown[::6]]):
        sentence, expected = panel(visitor, row)
        assert sentence == f"{reasons[row]}."
        for column, value in QUOTED.findall(sentence) if expected else ():
            assert expected[column] == value
            quoted += 1
    assert quoted or case == "octane"


def test_the_cell_map_goes_by_the_same_expected_values(visitor):
    values = correlated(200, 5, correlation=0.98).round(2)
    values[9] = 51
    values[9, 2] = 49.7  # usual for its column, and nearer its centre than the others are
    visitor.upload(pd.DataFrame(values, columns=list("abcde")).to_csv(index=False).encode())
    assert visitor.findings()["cards"][0]["row"] == 10
    drawn = cell_map(visitor)
    assert drawn["z"] == [list(z) for z in firviz.analyse(values).plot("cells").data[0].z]
    (line,) = (z for z, rows in zip(drawn["z"], drawn["customdata"], strict=True) if 10 in rows)
    assert line[2] < -2.5 and max(map(abs, line)) == -line[2]


def test_what_a_broken_sum_would_write_is_expected_everywhere(visitor):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"net": rng.lognormal(5, 1, 300), "shipping": rng.normal(8, 1, 300)})
    frame.loc[20] = 65.8, 8.07
    frame = frame.round(2).assign(total=lambda own: (own.net + own.shipping).round(2))
    frame.loc[20, "total"] = 83.87
    visitor.upload(frame.to_csv(index=False).encode())
    (cell,) = next(card for card in visitor.findings()["cards"] if card["row"] == 21)["cells"]
    assert (cell["column"], cell["accept"]) == (None, "Use 73.87")
    assert firviz.analyse(frame).verdicts.expected[20] == 73.87
    lines = parse_csv(visitor.export("short-list"))
    assert [line["expected"] for line in lines if line["row"] == "21"] == ["73.87"]
    visitor.compare()
    reason, expected = panel(visitor, 21)
    assert expected["total"] == "73.87"
    explored = visitor.call("explore/describe", selection=bits_of([21]))
    assert explored["sentences"][1:] == [reason] and explored["charts"][0]["column"] == "total"
    report = html.unescape(visitor.export("report", selection=bits_of([21])).decode())
    assert f"Selected: {' '.join(explored['sentences'])}" in report


@pytest.mark.parametrize(("value", "shown"), [(106.0, ""), (87.0, ""), (107.0, " (87 to 106)")])
def test_a_value_never_seems_to_lie_in_its_own_range(value, shown):
    reason = estimate("pulse", value, [96.3, 87.2, 105.6]).reason
    assert reason == f"pulse is {value:.0f} where about 96{shown} is expected"


def test_a_row_of_a_series_has_one_name(visitor, tmp_path, capsys):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        [(f"P{child}", 2010 + age) for child in range(30) for age in range(10)],
        columns=["child", "year"],
    )
    size = np.repeat(rng.normal(0, 4, 30), 10) + 3 * (frame.year - 2010)
    frame["height"] = (120 + 2 * size + rng.normal(0, 0.3, 300)).round(1)
    frame["weight"] = (30 + size + rng.normal(0, 0.3, 300)).round(1)
    frame.loc[34, "weight"] *= 10
    frame.to_csv(path := tmp_path / "children.csv", index=False)
    visitor.upload(path.read_bytes())
    assert visitor.findings()["cards"][0]["label"] == "P3, 2014"
    visitor.compare()
    shown = visitor.run_callback(callback_of(visitor, ".why."), selection=bits_of([35]))
    assert found_in(shown, "H2")[0]["children"] == "Row 35: P3, 2014"
    assert main(["flag", str(path)]) == 0
    assert "Row 35 (P3, 2014)" in capsys.readouterr().err


@pytest.mark.slow
def test_compare_is_drawn_before_the_findings_and_gets_its_reasons_after(visitor, monkeypatch):
    may_search, search = threading.Event(), answer.search
    monkeypatch.setattr(answer, "search", lambda *given: may_search.wait(60) and search(*given))
    visitor.upload((SAMPLE_FILES / "topgear.csv").read_bytes())
    try:
        while not (before := visitor.follow()["status"]["data"])["ready"]:
            pass
        assert before["waiting"]
        assert cell_map(visitor)["z"]
        block = visitor.call("rows", set="flagged")
        assert {line["reason"] for line in block["rows"]} == {"…"}
        assert visitor.call("rows", set="flagged", search="MPG is 470")["count"] == 0
        assert panel(visitor, 42) == ("Looking for the reason…", {})
    finally:
        may_search.set()
    assert visitor.settled("compare")["status"]["data"]["ready"] != before["ready"]
    assert visitor.call("rows", set="flagged", search="MPG is 470")["count"] == 1
    assert panel(visitor, 42)[0].startswith("MPG is 470 where about ")
