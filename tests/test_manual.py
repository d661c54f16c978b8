"""The manual against the product: its links, its commands and its names."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from tests.daq.support import vaporlab

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_links_every_page():
    assert {page.resolve() for page in PAGES[1:]} <= {target for target, _ in links(PAGES[0])}


def test_every_command_is_listed():
    commands = re.findall(r"^  (\w\S*)", vaporlab("--help").stdout.split("Commands:")[1], re.M)
    table = prose(ROOT / "docs" / "running.md").split("## Commands")[1].split("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE))
    assert set(re.findall(r"`(\w[\w-]*)", first_cells)) == set(commands)


def test_every_public_name_is_listed():
    listed = set(re.findall(r"`(\w+)`", prose(ROOT / "docs" / "python.md")))
    for name in (
        "daq",
        "daq.export",
        "drivers",
        "reduction",
        "reduction.report",
        "reduction.thermoml",
    ):
        assert set(import_module(name).__all__) <= listed
