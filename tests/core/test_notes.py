"""A note is data: code asks for its facts, and its sentence follows them."""

import pickle

import numpy as np

from fir_core.notes import copies_merged, rows_not_judged


def test_a_note_keeps_its_kind_and_facts_in_the_cache():
    note = pickle.loads(pickle.dumps(copies_merged(3, distinct=40)))
    assert (note.kind, note.facts) == (copies_merged, {"count": 3, "distinct": 40})
    assert note == copies_merged(3, 40) != copies_merged(4, 40)


def test_a_changed_fact_is_worded_anew():
    note = rows_not_judged(np.array([2]), "Row").changed(rows=np.array([4, 6]), noun="Line")
    assert str(note).startswith("Lines 5 and 7 are")
