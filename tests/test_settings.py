"""A setting has one stored form, and a wrong value gets a sentence that names it."""

import numpy as np
import pytest

from firviz import UserError
from firviz.settings import Settings, every_setting
from firviz.settings.spelling import Extent, from_flags, from_link, to_flag, to_link

EXTENT = Extent(["a", "b, c", "row"], 50)


@pytest.mark.parametrize(
    ("name", "given", "stored", "flag", "link"),
    [
        ("columns", np.array(["a", "b, c"]), ("a", "b, c"), 'a,"b, c"', "1-2"),
        ("n_components", np.int64(3), 3, "3", "3"),
        ("n_components", "cv", "cv", "cv", "cv"),
        ("header_row", 0, 0, "0", "0"),
        ("alpha", np.float32(0.75), 0.75, "0.75", "0.75"),
        ("preprocess", [], (), "none", "none"),
        ("reference_rows", range(1, 6), "1-5", "1-5", "1-5"),
        ("label", "", "", "", "0"),
        ("time", "row", "row", "row", "row"),
        ("time", "only new", "only new", "only new", "only new"),
        ("by", "b, c", "b, c", "b, c", "2"),
    ],
)
def test_a_keyword_a_flag_and_a_link_give_one_value(name, given, stored, flag, link):
    one = every_setting()[name]
    value = getattr(one.group(**{name: given}), name)
    assert (value, type(value)) == (stored, type(stored))
    assert (to_flag(one, value), to_link(one, value, EXTENT)) == (flag, link)
    assert from_flags(one, [flag], EXTENT) == from_link(one, link, EXTENT) == stored


@pytest.mark.parametrize("name", ["n_components", "batch_size", "alpha", "by", "time"])
def test_zero_in_a_link_clears_a_setting(name):
    assert from_link(every_setting()[name], "0", EXTENT) is None


@pytest.mark.parametrize(
    ("name", "text", "takes"),
    [
        ("list_length", "0", "from 1 to 5"),
        ("n_components", "2.5", "or cv"),
        ("level", "nan", "below 1"),
        ("separator", "dash", "bar or space"),
        ("preprocess", "smooth:x", "written as"),
    ],
)
def test_a_refusal_names_the_setting_as_it_was_typed(name, text, takes):
    one = every_setting()[name]
    with pytest.raises(UserError, match=f"“{name}” must be .*{takes}"):
        one.group(**{name: text})
    with pytest.raises(UserError, match=f"^{one.flag} must be .*{takes}"):
        from_flags(one, [text], EXTENT)
    with pytest.raises(UserError, match=f"“{one.key}” must be .*{takes}"):
        from_link(one, text, EXTENT)


@pytest.mark.parametrize("mask", [[True, False], np.array([True, False])])
def test_a_mask_is_not_taken_for_row_numbers(mask):
    with pytest.raises(UserError, match="“leave_out” must be whole numbers"):
        Settings(leave_out=mask)
