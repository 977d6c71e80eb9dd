"""The wheel, installed away from the checkout, is the whole product."""

import json
import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from firviz.samples import SAMPLES
from harness.serving import ROOT, SAMPLE_FILES, serving, wait_until_ready
from tests.browser.compare import LINKED, by_test


@pytest.mark.plots(LINKED)
def test_the_installed_wheel_serves_the_styled_app_and_flags_rows(page, tmp_path):
    site = tmp_path / "site"
    environment = {"PYTHONPATH": str(site)}

    def run(*command):
        options = {"cwd": tmp_path, "env": {**os.environ, **environment}, "text": True}
        return subprocess.check_output([*map(str, command)], **options)

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    alone = ("--no-deps", "--no-index", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *alone, "--target", site, wheel)

    where = run(sys.executable, "-c", "from firviz.resources import ASSETS; print(ASSETS)")
    assert where.strip() == str(site / "firviz" / "assets")
    for folder, installed in (("assets", "firviz/assets"), ("firviz",) * 2, ("fir_core",) * 2):
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts:
                assert (site / installed / path.relative_to(ROOT / folder)).exists()

    firviz = site / "bin" / "firviz"
    record = json.loads(run(firviz, "flag", SAMPLE_FILES / "hbk.csv", "--json"))
    assert record["methods"]["fir"]["strong"] == list(range(1, 15))
    with serving(tmp_path, command=[firviz], cwd=tmp_path, **environment) as server:
        page.goto(server.url)
        wait_until_ready(page)
        expect(page.locator(f"{LINKED}[data-ringed]")).to_have_count(8)
        expect(by_test(page, "open-file")).to_have_css("background-color", "rgb(10, 117, 111)")
        page.get_by_role("link", name="Data", exact=True).click()
        for sample in SAMPLES.values():
            expect(page.locator("main")).to_contain_text(sample.title)
        wait_until_ready(page)
        page.close()
