"""The notebook view: made by a real kernel, and shown with no network."""

import sys

from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpec
from playwright.sync_api import expect

from harness.serving import ROOT
from tests.helpers import MARKUP, markup_csv


class OwnKernel(KernelManager):
    kernel_spec = KernelSpec(
        argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    )


def shown_by_a_kernel(code):
    messages, manager = [], OwnKernel()
    manager.start_kernel(cwd=str(ROOT))
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(timeout=60)
        client.execute_interactive(code, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    (result,) = (each for each in messages if each["msg_type"] in ("execute_result", "error"))
    return result["content"]["data"]["text/html"]


def test_a_notebook_shows_the_finding_the_worst_rows_and_the_map(new_visitor, tmp_path):
    (tmp_path / "table.csv").write_bytes(markup_csv())
    html = shown_by_a_kernel(f"import firviz; firviz.analyse({str(tmp_path / 'table.csv')!r})")
    (tmp_path / "cell.html").write_text(f"<meta charset=utf-8>{html}", encoding="utf-8")
    page = new_visitor(offline=True)
    page.goto((tmp_path / "cell.html").as_uri())
    for label in MARKUP:
        expect(page.get_by_role("cell", name=label, exact=True).first).to_be_visible()
    plot = page.frame_locator("iframe").locator(".js-plotly-plot")
    expect(page.frame_locator("iframe").locator("[data-layer=crowds]")).to_be_visible()
    assert plot.evaluate("(plot) => plot.crowds.flatMap(({rows}) => rows).length") == 80
