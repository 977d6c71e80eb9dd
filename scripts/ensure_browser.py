"""Make sure that the browser tests have a Chromium, or say what to install."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import sync_playwright

from harness.serving import NO_BROWSER, find_browser

_DEBIAN_PACKAGES = ("chromium-headless-shell", "fonts-liberation")


def has_browser() -> bool:
    with sync_playwright() as playwright:
        return find_browser(playwright) is not None


def installers() -> list[list[list[str]]]:
    """Each is a list of commands. As root, apt comes first: it brings the system libraries too."""
    download = [[sys.executable, "-m", "playwright", "install", "chromium"]]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *_DEBIAN_PACKAGES]
        return [[["apt-get", "update", "-qq"], install], download]
    return [download]


def main() -> str | None:
    if has_browser():
        return None
    if named := os.environ.get("FIRVIZ_BROWSER"):
        return f"FIRVIZ_BROWSER names “{named}”, which is not a program."
    for commands in installers():
        for command in commands:
            subprocess.run(command, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
        if has_browser():
            return None
    return NO_BROWSER


if __name__ == "__main__":
    sys.exit(main())
