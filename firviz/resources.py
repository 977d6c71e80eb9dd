"""Where the style sheets and scripts are."""

import re
from pathlib import Path

from plotly.offline import get_plotlyjs

_PACKAGE = Path(__file__).parent

# A wheel carries them inside the package; a checkout keeps them at the top.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

# plotly.js ends by starting every kind of trace that it has: `.register([a(), b(), …])`.
_ALL_TRACES = re.compile(r"\.register\(\[((?:[\w$]+\(\),?){20,})\]\)")
_START_THOSE_DRAWN = """((starters) => {
  const wanted = new Set(["bar", "heatmap"]), started = [];
  for (const start of starters) {
    if (!wanted.size) break;
    started.push(start());
    wanted.delete(started.at(-1).name);
  }
  return started;
})"""


def read_assets(*patterns: str) -> str:
    """The matching assets as one text, for a page that has to work as a single file."""
    paths = [path for pattern in patterns for path in sorted(ASSETS.glob(pattern))]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def plotly_script() -> str:
    """plotly.js for scatter, bar and heatmap traces. Its maps and 3D would double its start-up.

    A release that is built another way is left whole.
    """
    return _ALL_TRACES.sub(
        lambda found: f".register({_START_THOSE_DRAWN}([{found[1].replace('()', '')}]))",
        get_plotlyjs(),
    )
