"""Take the README's picture from the real app: `python -m scripts.take_screenshot`."""

import tempfile

from tests.serving import ROOT, chromium, serving, wait_until_ready

TARGET = ROOT / "docs" / "images" / "compare.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900}, device_scale_factor=1.5)
        page.goto(server.url)
        wait_until_ready(page)
        page.screenshot(path=TARGET)


if __name__ == "__main__":
    main()
