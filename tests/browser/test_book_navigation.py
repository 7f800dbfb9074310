"""Find one's way in the book: its front page, contents and search. Run `make site` first."""

import re

import pytest
from playwright.sync_api import expect

from ngramlab.classroom.handout import CORE_PATH
from tests.browser.pages import after_change, built_book, drawn, serious_violations
from tests.browser.servers import LAPTOP, PHONE, hosting, reading

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def host():
    with hosting(built_book()) as server:
        yield server


@pytest.fixture
def page(browser, host):
    with reading(browser, host) as page:
        yield page


def test_the_front_page_opens_with_an_explorer_and_leads_along_the_core_path(page, host):
    page.goto(f"{host.address}/index.html")
    drawn(page)
    assert "pip install" not in page.locator("article").inner_text()
    explorer, start = (
        page.locator("[data-frames]"),
        page.get_by_role("link", name="Start the course"),
    )
    expect(start).to_be_in_viewport(ratio=1)
    after_change(explorer, lambda: explorer.get_by_role("slider").press("ArrowLeft"))
    marked = page.locator(".sidebar-tree a", has_text="★").all_inner_texts()
    assert tuple(title[:2] for title in marked) == CORE_PATH

    def html_of(page_name):
        return (built_book() / "notebooks" / page_name).read_text("utf-8")

    way = [start.get_attribute("href").removeprefix("notebooks/")]
    while len(way) < len(CORE_PATH):
        way.append(re.search(r'class="next-page" href="(.*?)"', html_of(way[-1]))[1])
    assert tuple(name[:2] for name in way) == CORE_PATH
    assert re.search(r'core path:.*?href="08_.*?whole course:.*?href="04_', html_of(way[3]), re.S)
    assert "last lesson of the core path" in html_of(way[-1])


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("surprisal", "glossary.html#term-surprisal"),
        ("Continuation count", "glossary.html#term-continuation-count"),
        ("EM", "glossary.html#term-em-expectation-maximisation"),
        ("kneser-ney", "glossary.html#term-kneser-ney"),
        ("KneserNey", "#ngramlab.KneserNey"),
        ("ng.compare", "#ngramlab.compare"),
        ("read_text", "#ngramlab.read_text"),
        ("generate", "#ngramlab.Model.generate"),
    ],
)
def test_search_puts_a_definition_first(page, host, words, first):
    page.goto(f"{host.address}/search.html?q={words}")
    assert page.locator(".search a").first.get_attribute("href").endswith(first)


def test_formulas_are_not_tab_stops_but_can_be_read_aloud(page, host):
    page.goto(f"{host.address}/notebooks/glossary.html")
    drawn(page)
    assert page.locator("mjx-container math").count() == page.locator("mjx-container").count() > 50
    assert not page.locator("mjx-container[tabindex], .math[tabindex]").count()


def test_axe_finds_nothing_serious_outside_the_lessons(page, host):
    """The lessons are audited in test_book.py. The pages of the API all have one of three forms."""
    site = built_book()
    names = ["api/classical", "api/ngramlab.KneserNey", "api/ngramlab.compare"]
    paths = [*site.glob("*.html"), *site.glob("docs/*.html"), *site.glob("notebooks/[a-z]*.html")]
    paths += [site / f"{name}.html" for name in names]
    found = {}
    for number, path in enumerate(sorted(set(paths) - {site / "genindex.html"})):
        page.set_viewport_size((LAPTOP, PHONE["viewport"])[number % 2])
        page.emulate_media(color_scheme=("light", "dark")[number // 2 % 2])
        page.goto(f"{host.address}/{path.relative_to(site).as_posix()}?q=discount")
        drawn(page)
        found[path.name] = serious_violations(page)
    assert not {name: faults for name, faults in found.items() if faults}
