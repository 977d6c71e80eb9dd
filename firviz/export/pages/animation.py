"""The player and one run as a single HTML file, which plays with no server and no network."""

from collections.abc import Mapping
from pathlib import Path

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export.pages.page import offline_page, render
from firviz.figures.player import Record, player_payload
from firviz.resources import read_assets
from firviz.result import Answer

_TEMPLATE = Path(__file__).with_name("animation.html")
_PLACE_KEYS = ("step", "row", "x", "y")


def animation_of(answer: Answer, progress: Progress) -> str:
    if answer.analysis.is_new:
        raise UserError("New rows take no part in FIR's run; animate the fitted table instead.")
    source = answer.pipeline.source
    payload = player_payload(answer.within().analysis, source.known_outliers(), progress)
    return animation_html(payload, source.file_name)


def animation_html(payload: Record, title: str, link: Mapping[str, str] | None = None) -> str:
    """It opens at the place that the keys of a `link` to Steps name."""
    place = {key: value for key, value in (link or {}).items() if key in _PLACE_KEYS}
    return offline_page(
        f"FIR step by step: {title}",
        render(_TEMPLATE, title=title),
        read_assets("css/theme.css", "css/player.css", "css/animation.css"),
        "js/player/saved.js",
        {"payload": payload, "place": place},
    )
