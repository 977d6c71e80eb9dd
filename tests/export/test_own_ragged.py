"""Edits of a file whose lines are not all as long as its header."""

import pytest

from tests.export.own_files import edited
from tests.tables.files import LABELLED, text


@pytest.mark.parametrize(
    "header", ["name,length,width", "length,width,mass", "#,name,length,width,mass"]
)
def test_an_edit_lands_under_a_short_or_long_header(header):
    content = text(header, LABELLED)
    assert edited(content, {(0, "width"): 7.25}) == content.replace(",19.74,", ",7.25,", 1)


def test_an_edit_leaves_the_remark_behind_a_number():
    lines = [f"{row:4}{row * row + 10:8.1f}{50 - row:8.1f}" for row in range(20)]
    content = text("   n  length    mass", lines, "  20   410.0    30.0  Not final")
    assert edited(content, {(20, "mass"): 3.5}) == content.replace("30.0  Not", " 3.5  Not")
    assert edited(content, {(20, "column 4"): "Final"}) == content.replace("Not final", "Final")
