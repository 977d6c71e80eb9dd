"""The commands in a real shell: pipes, redirections, and streams that are closed or full."""

import os
import shlex
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
import requests

from harness.serving import ROOT, SAMPLE_FILES
from tests.helpers import parse_csv

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's shell and /dev/full"),
]

TABLE = (SAMPLE_FILES / "hbk.csv").read_bytes()
FIRVIZ = f"{shlex.quote(sys.executable)} -m firviz"
FLAG = f"{FIRVIZ} flag --method fir"
# The real command, on the first few tables of its plan.
REPRODUCE = """
import sys
from firviz.cli import main
from firviz.experiments import reproduction

trials_of = reproduction.trials_of
reproduction.trials_of = lambda experiments: trials_of(experiments)[:2]

def write(folder, experiments, results, effort):
    (folder / "report.html").write_text(str(len(results)))
    return folder / "report.html"

reproduction.write = write
sys.exit(main(["reproduce", "--quick"]))
"""


@pytest.fixture
def start(tmp_path):
    """Starts a command line beside `in.csv`. `{gone}` is a pipe whose reader has left."""
    (tmp_path / "in.csv").write_bytes(TABLE)
    reader, gone = os.pipe()
    os.close(reader)
    search = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = {"PYTHONPATH": search, "PYTHONUNBUFFERED": "", "FIRVIZ_DATA_DIR": "data"}
    yield lambda line: subprocess.Popen(
        ["bash", "-c", line.replace("{gone}", f"&{gone}")],
        cwd=tmp_path,
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        pass_fds=[gone],
        text=True,
    )
    os.close(gone)


@pytest.fixture
def shell(start):
    def shell(line):
        with start(line) as process:
            out, err = process.communicate()
        return process.returncode, out, err

    return shell


def has_the_outliers(text):
    return set(range(1, 15)) <= {int(row["row"]) for row in parse_csv(text.encode())}


@pytest.mark.parametrize("streams", [">{gone} 2>&1", ">&- 2>&-", ">/dev/full 2>&1"])
def test_the_file_is_written_though_nobody_hears_the_words(shell, tmp_path, streams):
    # Large enough to announce each fit, before anything is written.
    (tmp_path / "in.csv").write_bytes(TABLE + TABLE.split(b"\n", 15)[-1] * 1200)
    assert shell(f"{FLAG} in.csv --method cpca -o out.csv {streams}")[0] == 0
    assert has_the_outliers((tmp_path / "out.csv").read_text())


@pytest.mark.parametrize("streams", ["2>{gone}", "2>&-", "2>/dev/full"])
def test_the_rows_come_whole_and_alone_without_standard_error(shell, streams):
    status, out, _ = shell(f"{FLAG} in.csv {streams}")
    assert status == 0
    assert out.startswith("row,") and has_the_outliers(out)
    assert shell(f"{FIRVIZ} flag --nonsense {streams}")[:2] == (2, "")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{FLAG} in.csv >&-", "Standard output is closed"),
        (f"{FLAG} in.csv --json >/dev/full", "The disk is full"),
        (f"ulimit -f 1; PYTHONUNBUFFERED=1 {FLAG} in.csv >out.csv", "file too large"),
        (f"{FIRVIZ} --help >/dev/full", "The disk is full"),
        (f"{FLAG} - <&-", "Standard input is closed"),
    ],
    ids=["closed", "full", "cut short", "help", "input"],
)
def test_a_result_that_cannot_be_delivered_is_a_fault(shell, line, cause):
    status, _, err = shell(line)
    assert status == 2
    assert err.splitlines()[-1].startswith("firviz: ") and cause in err.splitlines()[-1]


@pytest.mark.parametrize(
    "rest",
    [
        "- -o in.csv <in.csv",
        "in.csv >>in.csv",
        "- --against in.csv <in.csv >>in.csv 2>&1",
    ],
)
def test_no_redirection_writes_to_the_input(shell, tmp_path, rest):
    status, _, err = shell(f"{FLAG} {rest}")
    assert (tmp_path / "in.csv").read_bytes() == TABLE
    assert status == 2
    assert "the input" in err or rest.endswith("2>&1")


@pytest.mark.parametrize("streams", [">&- 2>&-", ">/dev/full 2>{gone}"])
def test_reproduce_finishes_without_its_streams(shell, tmp_path, streams):
    script = f"{shlex.quote(sys.executable)} -c {shlex.quote(REPRODUCE)}"
    assert shell(f"{script} {streams}")[0] == 0
    assert (tmp_path / "reproduction" / "report.html").read_text() == "2"


@pytest.mark.parametrize("streams", [">{gone} 2>/dev/full", "<&- >&- 2>&-"])
def test_serve_serves_without_its_streams(start, streams):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with start(f"exec {FIRVIZ} serve --port {port} {streams}") as process:
        try:
            page = None
            while page is None and process.poll() is None:
                time.sleep(0.05)
                with suppress(requests.ConnectionError):
                    page = requests.get(f"http://127.0.0.1:{port}/", timeout=60).text
        finally:
            process.kill()
    assert page and "<title>FIRviz</title>" in page
