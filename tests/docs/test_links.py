"""Relative links lead to a file, and to a heading in it."""

import re

import pytest

from tests.docs.pages import PAGES, README, anchors, prose


def links(page):
    """Each relative link as (path, anchor)."""
    targets = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in targets]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    broken = [
        (path.name, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    assert set(PAGES) - {path for path, _ in links(README)} <= {README}


def test_the_rule_table_names_scenarios_that_exist():
    page = README.parent / "docs" / "rule-table.md"
    named = re.findall(r"\[([^]]+)\]\(([^)]+\.scn)\)", prose(page))
    assert named
    for title, path in named:
        assert f"scenario {title}\n" in (page.parent / path).read_text(encoding="utf-8"), title
