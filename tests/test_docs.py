"""The docs' examples run, their links lead somewhere, and they name every flag and setting."""

import doctest
import re

import pytest

from firviz.cli import main
from harness.serving import ROOT
from scripts import write_settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
EVERYTHING = "\n".join(TEXTS.values())


def anchors(page):
    headings = re.findall(r"^#+ (.+)", TEXTS[page], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in TEXTS[p]], ids=lambda p: p.name)
def test_the_python_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest(TEXTS[page].replace("```", ""), {}, "", "", 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(
        examples
    )
    assert attempted and not failed


def test_every_link_leads_somewhere():
    broken = []
    for page, text in TEXTS.items():
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / path).resolve() if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_table_of_settings_is_as_they_are_declared():
    assert TEXTS[write_settings.TARGET] == write_settings.page(), "python -m scripts.write_settings"


@pytest.mark.parametrize("command", ["serve", "check", "flag", "reproduce"])
def test_every_flag_is_described(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help", "--output"}
    assert flags and [flag for flag in flags if flag not in EVERYTHING] == []


def test_every_environment_variable_is_described():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "firviz").rglob("*.py"))
    names = set(re.findall(r"FIRVIZ_[A-Z_]+", source))
    assert names and [name for name in names if name not in TEXTS[ROOT / "docs/hosting.md"]] == []
