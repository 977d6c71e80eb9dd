"""The analysis behind Explore's plot."""

from firviz.web.api import soon
from firviz.web.context import Context
from firviz.web.pages.shared.displays import CLASSICAL
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View


def load_plotted(context: Context, view: View) -> PageState:
    """Analyse a link, and wait for classical PCA too if the link asks to see it."""
    wanted = (CLASSICAL,) * (view.params.get("pca") == "classical")
    state = load_state(context, view, soon(), wanted)
    if wanted and CLASSICAL not in state.analysis.fits and state.runner.waiting:
        raise state.runner.waiting
    return state
