"""No page keeps a choice of its own under a key that goes along to the other pages."""

import re

from firviz.web.pages.lab.choices import FIELDS
from firviz.web.view import SHARED_KEYS
from harness.serving import ROOT


def found_in(pattern, *globs):
    files = [file for glob in globs for file in ROOT.glob(glob)]
    return {each for file in files for each in re.findall(pattern, file.read_text("utf-8"))}


def test_each_shared_key_has_one_meaning():
    assert len(set(SHARED_KEYS)) == len(SHARED_KEYS)


def test_no_page_reads_a_shared_key_as_its_own():
    """Settings are read by their declarations, so whatever a page checks for itself is its own."""
    checked = r"view\.(?:integer|real|switch|choice)\(\s*\"(\w+)\""
    keys = found_in(checked, "firviz/web/pages/**/*.py", "firviz/web/state/*.py")
    keys |= {field.key for field in FIELDS.values()}
    assert keys >= {"show", "row", "axes", "episode", "firm", "sweep", "n"}
    assert not keys & set(SHARED_KEYS)


def test_no_script_keeps_its_place_under_a_shared_key():
    """The scripts of Data, Findings and Learn are left out, since they do change settings."""
    scripts = [f"assets/js/{name}/*.js" for name in ("compare", "lab", "steps", "player", "race")]
    written = r"(?s)(?:link\.update\(|\bplace\(\) \{.*?return )(\{.*?\})"
    objects = " ".join(found_in(written, *scripts))
    keys = set(re.findall(r"[{,] (\w+)(?=[:,]| \})", objects))
    assert keys >= {"at", "hide", "step", "row", "x", "firm"}
    assert not keys & set(SHARED_KEYS)
