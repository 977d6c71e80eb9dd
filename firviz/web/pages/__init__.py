"""The pages. Each module has `layout(context, view)` and `register(app, context)`."""

from dataclasses import dataclass
from types import ModuleType
from typing import Literal

from firviz.web.pages import compare, data, explore, findings, lab, learn, steps


@dataclass(frozen=True)
class Page:
    title: str
    module: ModuleType
    # What must be ready before the page is shown. A page that needs the table is shown without
    # it too, since that is where a reading is mended.
    needs: Literal["nothing", "table", "fir", "all methods"]
    about: Literal["Your table", "The method"] = "The method"  # its set in the top bar


PAGES = {
    "data": Page("Data", data, "table", "Your table"),
    "findings": Page("Findings", findings, "fir", "Your table"),
    "explore": Page("Explore", explore, "all methods", "Your table"),
    "steps": Page("Steps", steps, "fir"),
    "compare": Page("Compare", compare, "all methods"),
    "learn": Page("Learn", learn, "nothing"),
    "lab": Page("Lab", lab, "nothing"),
}
HOME = "compare"
