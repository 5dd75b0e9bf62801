"""The Markdown files hold together: every relative link, anchor and picture leads somewhere."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
MARKDOWN = MarkdownIt("commonmark").enable("table")


def html_of(page):
    return MARKDOWN.render(page.read_text(encoding="utf-8"))


def anchors_of(page):
    """The anchors that GitHub gives to headings: in lower case, without punctuation, with hyphens for spaces."""
    anchors = set()
    for heading in re.findall(r"<h\d>(.*?)</h\d>", html_of(page)):
        words = re.sub(r"<.*?>|&\w+;|[^\w\- ]", "", heading.lower())
        anchors.add(words.replace(" ", "-"))
    return anchors


def links_of(page):
    """The file and the anchor of each relative link and picture."""
    links = []
    for address in re.findall(r'<(?:a href|img src)="(.*?)"', html_of(page)):
        parts = urlsplit(address)
        if parts.scheme:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        links.append((target.resolve(), unquote(parts.fragment)))
    return links


def broken_links_of(page):
    broken = []
    for target, anchor in links_of(page):
        if not target.exists():
            broken.append(target.name)
        elif anchor and anchor not in anchors_of(target):
            broken.append(f"{target.name}#{anchor}")
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_picture_leads_somewhere(page):
    assert broken_links_of(page) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The records' `span`\n\n"
        "[right](#the-records-span), [wrong](page.md#the-span), `[code](code.md)`, [web](https://example.org)\n\n"
        '![gone](gone.png) <img src="lost.png">\n'
    )

    assert broken_links_of(page) == ["page.md#the-span", "gone.png", "lost.png"]


def test_the_readme_leads_to_every_page():
    linked = {target for target, _anchor in links_of(ROOT / "README.md")}

    assert set(PAGES) - linked == {ROOT / "README.md"}


def test_every_picture_is_shown_on_a_page():
    linked = set()
    for page in PAGES:
        linked.update(target for target, _anchor in links_of(page))

    assert set(ROOT.glob("docs/images/*")) - linked == set()
