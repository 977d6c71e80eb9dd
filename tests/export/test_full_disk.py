import gc
import subprocess
import sys
from pathlib import Path

import pytest

from fir_core.progress import silent
from firviz.export.files import Export
from firviz.export.formats.workbook import write_xlsx
from tests.helpers import answer_from, correlated, numbers_csv, sample_analysis

pytest.importorskip("resource")

# Past a limit on a file's size, a write fails as it does on a full disk.
COMMAND = """
import resource, signal, sys
from pathlib import Path
from firviz.cli import main

signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for limit in map(int, sys.argv[1:]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    status = main(["flag", "in.csv", "--all", "--method", "fir", "-o", "out.xlsx"])
    print(status, *sorted(path.name for path in Path().iterdir()))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "limits"),
    # While the rows are written; and while the parts are put together.
    [(300, [0, 20_000]), (5, [1_000, 3_000, 5_000, 6_000])],
)
def test_xlsx_on_a_full_disk_is_refused_in_a_line_and_leaves_nothing(tmp_path, rows, limits):
    (tmp_path / "in.csv").write_bytes(numbers_csv(correlated(rows, 2)))
    (tmp_path / "out.xlsx").write_text("earlier")
    done = subprocess.run(
        [sys.executable, "-B", "-W", "error", "-c", COMMAND, *map(str, limits)],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert [line[:8] for line in done.stderr.splitlines()] == ["firviz: "] * len(limits), (
        done.stderr
    )
    assert done.stdout.splitlines() == ["2 in.csv out.xlsx"] * len(limits)
    assert (tmp_path / "out.xlsx").read_text() == "earlier"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_disk_that_fills_as_the_archive_is_written_raises_the_system_s_error(
    tmp_path, monkeypatch
):
    real_open = Path.open
    sheet = Export(answer_from(sample_analysis("hbk")), "unflagged").sheet
    monkeypatch.setattr(Path, "open", lambda _, mode: real_open(Path("/dev/full"), mode))
    with pytest.raises(OSError, match="No space left"):
        write_xlsx(sheet, {}, tmp_path / "out.xlsx", silent)
    monkeypatch.undo()
    gc.collect()  # a file left open would complain here
    assert not list(tmp_path.iterdir())
