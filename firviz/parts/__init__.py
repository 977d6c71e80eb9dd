"""A table in parts, of any size, on Dask. Only `paths` can be imported without it."""

from collections.abc import Iterator
from contextlib import contextmanager

from firviz.errors import UserError


@contextmanager
def needing_dask() -> Iterator[None]:
    """Round an import from this package."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("cryptography", "dask", "distributed"):
            raise
        raise UserError(
            "A table in parts needs Dask and cryptography; "
            'in FIRviz\'s folder, run: pip install ".[dask]"'
        ) from None
