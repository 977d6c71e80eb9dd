"""Record docs/images/player.gif from the real app: `python -m scripts.record_player`."""

import io
import tempfile
from collections.abc import Iterator

from PIL import Image
from playwright.sync_api import Page

from harness.serving import ROOT, chromium, serving, wait_until_ready

TARGET = ROOT / "docs" / "images" / "player.gif"
LINK = "steps?data=banknotes"
FRAME_MS = 70
GLIDE_FRAMES = 10
SWEEP_FRAMES = 30
SWEEP_MS = 5_200
COLOURS = 176

# Each beat to show, and how many milliseconds it rests.
BEATS = (
    *(("project", 1_100), ("sweep", 200), ("depth", 1_200), ("seed", 1_300)),
    *(("1-fit", 1_300), ("1-measure", 1_300), ("1-box", 1_400), ("1-admit", 1_300)),
    *(("2-admit", 150), ("3-admit", 150), ("4-admit", 150), ("5-admit", 150), ("7-admit", 700)),
    *(("reweight", 1_400), ("map", 3_000)),
)

# The page's clock moves only when told, so frames are evenly spaced however slow a screenshot is.
STOP_THE_CLOCK = "() => { window.clock = performance.now(); performance.now = () => clock; }"
TICK = "ms => { clock += ms; return new Promise(requestAnimationFrame); }"


def film(page: Page) -> Iterator[tuple[Image.Image, int]]:
    """Each frame, with its time on show."""
    player, stage = page.locator("[data-test=player]"), page.locator(".fp-stage").bounding_box()
    page.add_style_tag(content="* { transition: none !important }")
    # The stage's height varies with its formula, and what lies below would peep in.
    page.add_style_tag(content=".fp-follow { visibility: hidden }")
    page.evaluate(STOP_THE_CLOCK)
    for beat, rest in BEATS:
        player.evaluate("({player}, step) => player.goTo({step})", beat)
        frames = SWEEP_FRAMES if beat == "sweep" else GLIDE_FRAMES
        for frame in range(1, frames + 1):
            page.evaluate(TICK, 1 + SWEEP_MS / frames if beat == "sweep" else 1 + FRAME_MS)
            if beat == BEATS[0][0] and frame < frames:
                continue  # the first frame also serves as a still, so it must be at rest
            picture = Image.open(io.BytesIO(page.screenshot(clip=stage, full_page=True))).convert(
                "RGB"
            )
            yield picture, rest if frame == frames else FRAME_MS


def shared_palette(pictures: tuple[Image.Image, ...]) -> Image.Image:
    """With one palette for all frames, what stands still need not be stored again."""
    samples = pictures[::GLIDE_FRAMES]
    width, height = samples[0].size
    sheet = Image.new("RGB", (width, height * len(samples)))
    for index, picture in enumerate(samples):
        sheet.paste(picture, (0, index * height))
    return sheet.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1_240, "height": 690}, color_scheme="light")
        page.goto(server.url + LINK)
        wait_until_ready(page)
        pictures, durations = zip(*film(page), strict=True)
    palette = shared_palette(pictures)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in pictures)
    first.save(TARGET, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    print(f"{TARGET.relative_to(ROOT)}: {TARGET.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
