"""Spectra and counts, from upload to export."""

import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from harness.pointer import drag
from harness.serving import upload
from tests.browser.compare import by_test, download, open_page, settle
from tests.kinds.tables import NOISY, counts, spectra, written


def fetch(page, name, **options):
    button = page.get_by_role("button", name=name, exact=True)
    return pd.read_csv(Path(download(page, button).path()), **options)


def test_spectra_are_preprocessed_and_a_spike_is_mended(visit, tmp_path):
    page, frame = visit("data"), spectra()
    true = frame.loc[16, "1150"]
    frame.loc[16, "1150"] += 0.02
    upload(page, written(tmp_path, frame))
    expect(by_test(page, "finding")).to_have_text("There is 1 spike.")
    expect(page.locator(".card-reason")).to_contain_text(
        re.compile(r"spike at 1150: [\d.]+.* neighbours give [\d.]+")
    )
    expect(page.locator(".card-reason b")).to_have_text("1150")
    expect(page.locator(".card-hint")).to_contain_text("The one point can be mended")
    expect(by_test(page, "doubt")).to_contain_text(re.compile("spectra.* 1100 to 1218"))

    settle(page, lambda: page.get_by_label("Add a step").select_option("smooth"))
    settle(page, lambda: drag(page, "spectra", (0.1, 0.5), (0.8, 0.5)))
    expect(page.locator(".step b")).to_have_text(["Range", "Smoothing"])
    low, high = page.locator("#plot-preprocessed").evaluate("(plot) => plot.layout.xaxis.range")
    assert 1110 <= low <= 1114 and 1192 <= high <= 1196
    page.get_by_label("window").fill("101")
    page.keyboard.press("Enter")
    expect(page.locator("#toasts")).to_contain_text("The steps were not changed")
    expect(page.get_by_label("window")).to_have_value("11")

    drag(page, "lead-scores", (0.01, 0.01), (0.99, 0.99))
    expect(page.locator("[data-frame=residual] h3")).to_have_text("Residual of these 60")
    settle(page, page.locator(".suspect [data-action=accept]").click)
    assert abs(fetch(page, "Corrected table").loc[16, "1150"] - true) < 1e-3


@pytest.mark.plots
def test_counts_are_annotated_and_go_out_as_they_came(visit, tmp_path):
    page, frame = visit("data"), counts()
    upload(page, written(tmp_path, frame, "counts.tsv", "\t"))
    expect(by_test(page, "finding")).to_have_text("1 sample stands out as a whole.")
    expect(page.locator("[data-frame=genes] h3")).to_have_text(f"Genes that set {NOISY} apart")

    lanes = pd.DataFrame({"id": frame.columns[2:], "lane": ["A", "B"] * 11 + ["A"]})
    expect(page.get_by_role("button", name="Annotations…")).to_be_visible()
    page.set_input_files("[data-test=file-input]", written(tmp_path, lanes, "lanes.csv"))
    settle(page, page.get_by_role("button", name="Use it as annotations").click)
    expect(page.locator("#kind-notes")).to_contain_text("It lacks control_001.")
    expect(page.locator("#cleaned-holds")).to_contain_text(
        re.compile("1 of 24 samples.* 1 on the short list")
    )
    assert list(fetch(page, "Without the suspects", sep="\t")) == list(frame.drop(columns=NOISY))
    settle(page, page.get_by_role("button", name="Drop sample").click)
    expect(page.locator("#cleaned-holds")).to_contain_text("1 that you dropped")
    pd.testing.assert_frame_equal(
        fetch(page, "Corrected table", sep="\t"), frame.drop(columns=NOISY)
    )

    open_page(page, "data")
    page.fill("#column-search", " ".join(frame.gene_id[:1500:3]))
    expect(page.locator("#column-range")).to_contain_text("of 500")
    page.get_by_role("button", name="Use none").click()
    page.wait_for_url("**columns=kept-*")
    page.reload()
    expect(page.locator("#column-count")).to_contain_text("1,000 used")
