"""Real server processes: killed, many at once, and under gunicorn."""

import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from harness.serving import ROOT, SAMPLE_FILES, serving
from harness.visitor import Visitor
from tests.helpers import correlated, numbers_csv, parse_csv

pytestmark = pytest.mark.slow

# The command, with fits of 5,000 rows that never end: a kill is sure to find one under way.
STUCK = """
import sys, time
from firviz.cli import main
from firviz.model import fitting

fit = fitting.fit_method

def stuck(prepared, method, settings, columns, progress):
    while len(prepared.values) == 5000:
        progress(0.125)
        time.sleep(0.01)
    return fit(prepared, method, settings, columns, progress)

fitting.fit_method = stuck
sys.exit(main())
"""


def own_table(seed, n=200):
    values = correlated(n, 5, seed)
    values[seed, 0] = 1000 + seed
    return numbers_csv(values)


def do_the_main_job(url, seed):
    visitor = Visitor(url)
    visitor.upload(own_table(seed))
    visitor.compare()
    visitor.review("note", [seed + 1], f"visitor {seed}")
    return {
        (row["row"], row["c0"], row["note"])
        for row in parse_csv(visitor.export("strong"))
        if row["note"]
    }


def expected_for(seed):
    return {(str(seed + 1), f"{1000 + seed}.0", f"visitor {seed}")}


def test_a_killed_server_comes_back_with_data_settings_and_decisions(tmp_path):
    with serving(tmp_path, command=(sys.executable, "-c", STUCK)) as server:
        assert urlsplit(server.url).hostname == "127.0.0.1"
        small = Visitor(server.url)
        small.upload(own_table(0))
        small.query += "&alpha=0.6&level=0.9"
        small.review("drop", [7])
        small.review("dismissed", [1])
        small.compare()
        before = small.export("everything")

        # One visitor is in the middle of a fit, and another in the middle of an upload.
        large = Visitor(server.url, query="data=sim_cluster_5000_20_0.1_10_0")
        under_way = {"label": "Fitting FIR", "share": 0.125}
        while large.follow()["status"]["data"]["waiting"] != under_way:
            pass
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as upload:
            upload.sendall(
                b"POST /api/upload HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 9999999\r\n\r\n"
                + own_table(1)
            )
            server.process.kill()
            server.process.wait()

    with serving(tmp_path) as server:
        small.url = large.url = server.url
        small.compare()
        assert small.export("everything") == before
        assert 500 <= large.call("rows", set="flagged")["count"] < 800
    assert len(list(tmp_path.rglob("source"))) == 1
    assert "Traceback" not in server.log.read_text()


def test_serve_opens_the_file_that_it_is_given(tmp_path):
    script = (
        sys.executable,
        "-c",
        "import runpy, sys; del sys.argv[1]; runpy.run_path('app.py', None, '__main__')",
    )
    with serving(tmp_path, SAMPLE_FILES / "hbk.csv", command=script) as server:
        url, query = server.url.split("findings?")
        assert set(range(1, 15)) <= set(Visitor(url, query=query).exported_rows())


@pytest.mark.skipif(sys.platform == "win32", reason="gunicorn does not run on Windows")
def test_visitors_at_once_get_their_own_rows_from_gunicorn_workers_under_a_prefix(tmp_path):
    environment = {**os.environ, "FIRVIZ_DATA_DIR": str(tmp_path), "FIRVIZ_PREFIX": "/firviz"}
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/firviz/"
        options = ["--workers", "2", "--threads", "2", "--bind", f"fd://{listener.fileno()}"]
        command = [sys.executable, "-m", "gunicorn", *options, "app:server"]
        with subprocess.Popen(
            command, cwd=ROOT, env=environment, pass_fds=[listener.fileno()]
        ) as process:
            try:
                with ThreadPoolExecutor(8) as pool:
                    results = list(pool.map(do_the_main_job, [url] * 8, range(8)))
            finally:
                process.terminate()
    assert results == [expected_for(seed) for seed in range(8)]
