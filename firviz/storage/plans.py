"""Read a `ReadPlan` back from the JSON that `dataclasses.asdict` makes of it."""

from functools import cache
from typing import TYPE_CHECKING

from firviz.tables import ReadPlan

if TYPE_CHECKING:
    from pydantic import TypeAdapter


def plan_from_json(record: object) -> ReadPlan:
    """Build a plan, or raise `ValueError` if the record is none."""
    return _adapter().validate_python(record)


@cache
def _adapter() -> "TypeAdapter[ReadPlan]":
    from pydantic import TypeAdapter

    return TypeAdapter(ReadPlan)
