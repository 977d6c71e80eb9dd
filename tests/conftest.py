import pytest

from firviz.processor import avoid_slow_sorting

avoid_slow_sorting()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With several workers, one takes all the browser tests: one browser at a time.

    Likewise one Dask cluster.
    """
    for item in items:
        for shared in {"browser", "cluster"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(shared))
