import shlex
import sys

import pytest

from firviz.export.recipe import Recipe


def command_on(platform, file, settings, windows=False):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        return Recipe(file, None, settings).command(windows)


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("milk.csv", {"alpha": 0.5, "guard": False}, "milk.csv --alpha 0.5 --no-guard"),
        ("Bob's data.csv", {}, '"Bob\'s data.csv"'),
        ("R&D.csv", {"exclude": ["a", "b"]}, '"R&D.csv" --exclude "a,b"'),
        ("m.csv", {"log": ["Price ($)", "fat %"]}, 'm.csv --log "Price ($),fat %"'),
        ("m.csv", {"log": ["a, b", "x>1"]}, 'm.csv --log """a, b"",x>1"'),
        ("m.csv", {"sheet": "-a b\\"}, 'm.csv "--sheet=-a b\\\\"'),
    ],
)
def test_on_windows_the_command_suits_command_prompt_and_powershell(file, options, expected):
    assert command_on("win32", file, options) == f"firviz flag {expected}"


@pytest.mark.parametrize("name", ["$(calc).csv", "$price", "a`b", "%PATH%.csv", "“a”", "a\nb"])
def test_what_double_quotes_would_not_hold_is_quoted_for_powershell_alone(name):
    assert command_on("win32", f"it's {name}", {}) == f"& firviz flag 'it''s {name}'"


def test_a_server_quotes_for_its_visitor_s_shell():
    assert command_on("linux", "a b.csv", {}, windows=True) == 'firviz flag "a b.csv"'
    assert shlex.split(command_on("linux", "it's $x.csv", {}))[2] == "it's $x.csv"
