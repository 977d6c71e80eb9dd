"""FIRviz: find the rows of a table that do not belong.

The names in `__all__` are public. Every module of this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from firviz._version import __version__
from firviz.errors import UserError

if TYPE_CHECKING:
    from firviz.api.functions import analyse, flag

__all__ = ["UserError", "__version__", "analyse", "flag"]


def __getattr__(name: str) -> Any:
    # On first use, so that `firviz --help` does not wait for NumPy and pandas.
    if name in ("analyse", "flag"):
        return getattr(import_module("firviz.api.functions"), name)
    raise AttributeError(f"module 'firviz' has no attribute {name!r}")
