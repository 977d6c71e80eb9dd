"""With `by`, Compare and Steps show one group's fit, and say which rows that leaves out."""

import json

import numpy as np

from tests.checks.test_short_list import birds
from tests.playing import unpack


def test_compares_headline_counts_the_rows_that_its_button_gives(visitor):
    frame = birds()
    frame.loc[200:214, "a"] += 9
    visitor.upload(frame.to_csv(index=False).encode())
    visitor.query += "&by=4"
    page, rows = json.dumps(visitor.compare()), visitor.exported_rows()
    assert f"FIR flags {len(rows)} of 240 rows" in page
    own = visitor.call("rows", set="flagged")["count"]
    assert own == sum(row <= 80 for row in rows) < len(rows)
    assert f"shows sparrow, with {own} of the {len(rows)} flags" in page


def test_steps_tells_gaps_from_another_group_and_from_rows_outside_the_reference(visitor):
    frame = birds()
    frame.loc[[4, 100], ["a", "b"]] = np.nan
    visitor.upload(frame.to_csv(index=False).encode())
    visitor.query += "&by=4&within=starling&reference=1-130,161-240"
    story = visitor.call("steps")
    assert (story["within"], unpack(story["unjudged"]).tolist()) == ("species is starling", [101])
    assert (story["fitted"], story["reference"], story["judged"]) == (49, 49, 79)
    outside = unpack(story["rows"])[unpack(story["inReference"]) == 0]
    assert outside.tolist() == list(range(131, 161))
