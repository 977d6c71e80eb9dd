"""No decision or note is missing from what a person hands on."""

import re

import pytest

from firviz.export.files import Export
from firviz.export.pages import report
from firviz.review import Review
from firviz.settings import Settings
from tests.helpers import answer_from, answer_of, parse_csv, sample_analysis

# Rows 1 to 14 are the outliers; 3 and 4 are left out, and 40 is regular.
REVIEW = (
    Review()
    .decide([3], "confirmed")
    .annotate([3], "probe <b>fell</b> off")
    .annotate([40], "ask the lab")
    .decide(range(5, 15), "dismissed")
    .leave_out([3, 4])
)


@pytest.fixture(scope="module")
def refitted():
    return answer_of(
        sample_analysis("hbk").table, Settings(leave_out=REVIEW.left_out), review=REVIEW
    )


@pytest.mark.parametrize("which", ["fir", "strong", "any", "all", "detmcd"])
def test_a_left_out_row_keeps_its_decision_and_note_among_the_flagged(refitted, tmp_path, which):
    Export(refitted, which).write(tmp_path / "out.csv")
    rows = {int(row["row"]): row for row in parse_csv((tmp_path / "out.csv").read_bytes())}
    said = [rows[3][name] for name in ("decision", "note", "reason")]
    assert said == ["confirmed", "probe <b>fell</b> off", "Dropped, so it is not judged"]
    assert list(rows) == sorted(rows)
    if which == "fir":
        assert (rows[40]["note"], rows[40]["fir_flagged"]) == ("ask the lab", "false")
    assert 2 not in Export(answer_from(refitted.analysis), which).sheet.rows


def test_the_report_lists_every_reviewed_row_once_however_many_are_flagged(refitted, monkeypatch):
    monkeypatch.setattr(report, "_MOST_ROWS", 2)
    page = report.report_html(refitted, windows=False)
    listed = re.findall(r'<tr>\s*<td class="number">(\d+)</td>(.*?)</tr>', page, re.S)
    rows = {int(number): cells for number, cells in listed}
    assert len(rows) == len(listed)
    assert "It is wrong: probe &lt;b&gt;fell&lt;/b&gt; off" in rows[3]
    assert all("Dropped, so it is not judged" in rows[row] for row in (3, 4))
    assert all("It is right" in rows[row] for row in range(5, 15))
    assert "ask the lab" in rows[40]
