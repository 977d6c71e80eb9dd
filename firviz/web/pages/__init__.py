"""The pages. Each module has `layout(context, view)` and `register(app, context)`."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Literal

Needs = Literal["nothing", "table", "fir", "all methods"]


@dataclass(frozen=True)
class Page:
    title: str
    module: ModuleType
    # What must be ready before the page is shown. A page that needs the table is shown without
    # it too, since that is where a reading is mended.
    needs: Needs


def _present(name: str) -> bool:
    from importlib.util import find_spec

    return bool(find_spec(f"{__name__}.{name}")) and hasattr(
        import_module(f"{__name__}.{name}"), "register"
    )


_NEEDS: dict[str, Needs] = {
    "data": "table",
    "steps": "fir",
    "compare": "all methods",
    "learn": "nothing",
    "lab": "nothing",
}
PAGES = {
    name: Page(name.title(), import_module(f"{__name__}.{name}"), needs)
    for name, needs in _NEEDS.items()
    if _present(name)
}
HOME = "compare"
