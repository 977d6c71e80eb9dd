import pytest

from firviz.settings import ReadOptions
from firviz.tables import read_table

TEXT = b"""Weighings of May

id,mass,length
1,2.5,10.1
2,7O.5,10.4

# new scale
3,2.7,<0.05
4,2.9,n/a
5,3.1,11.0
6,3.0,11.2
"""


def test_each_row_knows_its_line_in_the_file():
    assert read_table(TEXT).lines.tolist() == [4, 5, 8, 9, 10, 11]


@pytest.mark.parametrize(
    ("content", "options"),
    [(TEXT, ReadOptions(transpose=True)), (b'[{"a": 1.5}, {"a": 2.5}]', ReadOptions())],
)
def test_rows_that_are_no_lines_have_none(content, options):
    assert read_table(content, options).lines is None


def test_a_word_among_numbers_is_unreadable_but_a_gap_or_a_detection_limit_is_not():
    table = read_table(TEXT)
    assert table.column("mass").unreadable.tolist() == [1]
    assert table.column("length").unreadable is None
    assert [column.is_name for column in table.columns] == [True, False, False]
