"""The patch of plotly.js. assets/js/adapter has every other use of its private parts."""

import re

from plotly.offline import get_plotlyjs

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


def plotly_script() -> str:
    """plotly.js for scatter, bar and heatmap traces. Its maps and 3D would double its start-up.

    A release that is built another way is left whole.
    """
    return _ALL_TRACES.sub(
        lambda found: f".register({_START_THOSE_DRAWN}([{found[1].replace('()', '')}]))",
        get_plotlyjs(),
    )
