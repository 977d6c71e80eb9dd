"""Starting a server and a browser."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
SAMPLE_FILES = ROOT / "firviz" / "samples" / "data"
NO_BROWSER = (
    "The browser tests need Chromium: install it (Debian: apt-get install chromium; elsewhere: "
    "python -m playwright install chromium), or name one in FIRVIZ_BROWSER."
)
# The app has no globals. Run before a page, this lets its scripts import one of the app's modules.
APP_MODULE = """window.appModule = (path) =>
    import(new URL(path, document.querySelector("script[type=module]").src));"""


@dataclass
class Server:
    url: str  # ends with a slash
    process: subprocess.Popen
    log: Path


@contextmanager
def serving(folder, *arguments, command=(sys.executable, "-m", "firviz"), cwd=ROOT, **environment):
    """`firviz serve` on a free port, with its data and its log in `folder`."""
    log = Path(folder) / "server.log"
    with (
        log.open("a") as errors,
        subprocess.Popen(
            [*command, "serve", "--port", "0", *map(str, arguments)],
            env={**os.environ, "FIRVIZ_DATA_DIR": str(Path(folder) / "data"), **environment},
            cwd=cwd,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as process,
    ):
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, f"The server did not start:\n{log.read_text()}"
            yield Server(address[0], process, log)
        finally:
            process.kill()


def find_browser(playwright):
    """The path of a Chromium, or None."""
    if named := os.environ.get("FIRVIZ_BROWSER"):
        return shutil.which(named)
    # The headless shell comes first: it opens a profile in half the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(
        filter(None, map(shutil.which, (*names, playwright.chromium.executable_path))), None
    )


@contextmanager
def chromium(*arguments):
    with sync_playwright() as playwright:
        path = find_browser(playwright)
        if path is None:
            raise RuntimeError(NO_BROWSER)
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic", *arguments]
        )
        try:
            yield browser
        finally:
            browser.close()


def wait_until_ready(page):
    """The link's work is done, every callback has answered, and every plot is drawn."""
    page.wait_for_function(
        """() => document.documentElement.dataset.state === "ready"
            && !document.querySelector("[aria-busy=true], ._dash-loading-callback")"""
    )


def upload(page, path):
    """Choose a file, and wait until the page has moved on to it."""
    page.set_input_files("[data-test=file-input]", path)
    page.locator("[data-test=data-title]").get_by_text(Path(path).name, exact=True).wait_for()
    wait_until_ready(page)
