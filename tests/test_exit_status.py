"""A run that did not finish never has the status of one that did."""

import pytest

from firviz.cli import main
from firviz.export.files import Export
from tests.helpers import correlated, numbers_csv


class Panic(BaseException):
    """As a library in Rust raises."""


@pytest.mark.parametrize(
    ("error", "status"),
    [(KeyError("gene"), 3), (Panic("gene"), 3), (BrokenPipeError(32, "gene"), 2)],
)
def test_a_crash_is_neither_a_finding_nor_an_all_clear(
    tmp_path, monkeypatch, capsys, error, status
):
    def crash(*_):
        raise error

    values = correlated(60, 3)
    values[0, 0] *= 10
    (table := tmp_path / "in.csv").write_bytes(numbers_csv(values))
    words = ["check", str(table), "--fail", "-o", str(tmp_path / "out.csv")]
    assert main(words) == 1
    monkeypatch.setattr(Export, "write", crash)
    assert main(words) == status
    assert "gene" in capsys.readouterr().err
