"""Take the docs' pictures from the real app: `python -m scripts.take_screenshot`."""

import tempfile

from harness.serving import ROOT, SAMPLE_FILES, chromium, serving, upload, wait_until_ready

IMAGES = ROOT / "docs" / "images"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 945}, device_scale_factor=1.5)
        page.goto(server.url)
        wait_until_ready(page)
        page.screenshot(path=IMAGES / "compare.png")
        page.set_viewport_size({"width": 1280, "height": 766})
        upload(page, SAMPLE_FILES / "topgear.csv")
        page.screenshot(path=IMAGES / "findings.png")
        page.set_viewport_size({"width": 1280, "height": 1100})
        page.goto(server.url + "findings?data=process")
        wait_until_ready(page)
        page.screenshot(path=IMAGES / "timeline.png")
        page.set_viewport_size({"width": 1280, "height": 880})
        for name, query in (("spectra", "data=octane&preprocess=snv"), ("counts", "data=genes")):
            page.goto(f"{server.url}findings?{query}")
            wait_until_ready(page)
            page.locator("#kind").screenshot(path=IMAGES / f"{name}.png")
        page.set_viewport_size({"width": 1440, "height": 900})
        page.goto(server.url + "explore?data=topgear&colour=column:DriveWheel")
        wait_until_ready(page)
        page.screenshot(path=IMAGES / "explore.png")
        page.set_viewport_size({"width": 1280, "height": 880})
        page.goto(server.url + "steps?data=sim_point_200_5_0.4_2_0&show=race")
        wait_until_ready(page)
        page.locator(".fp-stage").screenshot(path=IMAGES / "race.png")


if __name__ == "__main__":
    main()
