"""A worker's memory does not wait for Python's collector, and is left as its owner set it up."""

import gc
import weakref

from firviz.checks.searching import search
from firviz.parts.allocator import reusing_memory
from tests.helpers import analysis_of, correlated


def test_a_search_lets_go_of_its_rows_as_soon_as_it_ends():
    values = correlated(200, 4)
    values[5, 1] += 1000
    analysis = analysis_of(values)
    gc.disable()
    try:
        assert 5 in search(analysis).suspects
        rows = weakref.ref(analysis)
        del analysis
        assert rows() is None
    finally:
        gc.enable()


def test_the_collector_waits_longer_only_during_a_task():
    before = gc.get_threshold()
    with reusing_memory(), reusing_memory():
        assert gc.get_threshold()[0] > before[0]
    assert gc.get_threshold() == before
