import pytest

from firviz.cli import main
from firviz.parts import learning
from harness.cluster import local_cluster


@pytest.fixture(scope="session")
def cluster():
    with local_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def small_sample(monkeypatch):
    """So that a table of a test's size has many more rows than its sample."""
    monkeypatch.setattr(learning, "SAMPLE_ROWS", 10_000)


@pytest.fixture
def check(cluster, small_sample, capsys):
    def run(*words):
        status = main(["check", *map(str, words), "--cluster", cluster.scheduler_address])
        return status, *capsys.readouterr()

    return run
