"""Most of a short command's time goes to imports."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class _WithoutPandas:
    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


@contextmanager
def hurried_imports() -> Iterator[None]:
    """pyarrow imports pandas when it first gets a list, unless it finds none; no command needs it.

    Imports leave no garbage either, so they are not searched for any, now or at exit.
    """
    gc.disable()
    sys.meta_path.insert(0, hiding := _WithoutPandas())
    try:
        yield
    finally:
        sys.meta_path.remove(hiding)
        gc.freeze()
        gc.enable()
