import bz2
import gzip
import lzma

import numpy as np
import pytest

from firviz.tables import unpacked_size
from tests.tables.files import CLEAN, NAMES, VALUES, as_parquet, ods, xlsx, zipped

LONG = "word " * 2000
DULL = b"1,2\n" * 5_000_000
TWENTY_MEGABYTES = {
    "gzip": lambda: gzip.compress(DULL),
    "joined gzip": lambda: gzip.compress(DULL[:40_000]) * 500,
    "bzip2": lambda: bz2.compress(DULL[:200_000]) * 100,
    "xz": lambda: lzma.compress(DULL, preset=0),
    "zip": lambda: zipped({"a.csv": DULL}),
    "parquet text": lambda: as_parquet({"x": [None, "a"] + [LONG] * 2000}),
    "parquet numbers": lambda: as_parquet({"x": np.zeros(2_500_000)}),
    "xlsx": lambda: xlsx({"Data": [[LONG]] * 2000}),
    "ods": lambda: ods([[LONG]], repeat=2000),
}


@pytest.mark.parametrize("kind", TWENTY_MEGABYTES)
def test_the_size_of_a_small_file_that_expands(kind, tmp_path):
    (tmp_path / "file").write_bytes(content := TWENTY_MEGABYTES[kind]())
    assert len(content) < 10**6
    assert 7 * 10**6 < unpacked_size(tmp_path / "file") < 4 * 10**7


def test_small_and_unreadable_files_are_small(tmp_path):
    book = xlsx({"Data": [NAMES, *VALUES.tolist()]})
    whole = [CLEAN.encode(), gzip.compress(CLEAN.encode()), book, as_parquet({"x": NAMES})]
    for content in (*whole, *(content[:-30] for content in whole), b"", b"%PDF-1.7"):
        (tmp_path / "file").write_bytes(content)
        assert len(content) <= unpacked_size(tmp_path / "file") < 30_000
