"""Short lessons: their texts, and the fits behind their pictures."""

from firviz.lessons import (
    box,
    depth,
    draw,
    failures,
    growing,
    masking,
    one_bad_row,
    outlier_map,
    wrong_cell,
)
from firviz.lessons.lesson import Lesson

__all__ = ["LESSONS", "Lesson"]

_IN_ORDER = (one_bad_row, masking, depth, growing, box, outlier_map, failures, wrong_cell, draw)
LESSONS: dict[str, Lesson] = {module.LESSON.id: module.LESSON for module in _IN_ORDER}
