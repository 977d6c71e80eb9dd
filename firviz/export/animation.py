"""The player and one run as a single HTML file, which plays with no server and no network."""

import base64
import hashlib
import html
import json
from pathlib import Path
from string import Template

from firviz.figures.player import Record
from firviz.resources import read_assets

_TEMPLATE = Path(__file__).with_name("animation.html")


def animation_html(payload: Record, title: str) -> str:
    script = read_assets("js/player/*.js") + "\nfirviz.player.openSaved();\n"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        title=html.escape(title),
        style=read_assets("css/theme.css", "css/player.css"),
        script=script,
        digest=digest,
        # With no "<" left, a row's label cannot end the element that holds it.
        payload=json.dumps(payload, allow_nan=False).replace("<", "\\u003c"),
    )
