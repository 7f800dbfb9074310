"""Step through each lesson's deck offline. Run `make site` first, whose runs of the lessons it uses.

Screenshots of the slides are left in build/browser/slides/.
"""

from functools import partial

import nbformat
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from ngramlab.classroom.handout import lessons, solutions_in
from ngramlab.classroom.slides.page import deck_of
from tests.browser.decks import MEASURE, SQUARE, WIDE, finish, opened, slides_of
from tests.browser.pages import KEPT, after_change, as_run, built_book, keep_a_screenshot
from tests.browser.test_book import move
from tests.helpers import is_chosen

pytestmark = pytest.mark.slow

LESSONS = [path for path in lessons() if path.name[0].isdigit() and is_chosen(path.name)]
CONTROLS = ".ngramlab-controls :is(select, input, button:not(:text('Play')))"


def deck(lesson, folder):
    """Return the book's deck of a lesson, or make one if the book has none."""
    if (path := built_book() / "slides" / f"{lesson.stem}.html").exists():
        return path
    page, _ = deck_of(as_run(lesson), lesson)
    (path := folder / "deck.html").write_text(page, "utf-8")
    return path


def move_every_control(page, slide, number):
    for control in slide.locator(CONTROLS).all():
        if control.evaluate("c => c.tagName != 'SELECT' || c.length > 1"):
            after_change(slide, partial(move, control))
        control.press("ArrowDown")
        assert page.evaluate("Reveal.getIndices().h") == number
        assert not page.evaluate(MEASURE)["faults"]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.name[:2])
def test_every_slide_fits_and_keeps_its_answer_back(browser, lesson, tmp_path):
    kinds = []
    solutions = solutions_in(nbformat.read(lesson, 4).cells)
    with opened(browser, deck(lesson, tmp_path)) as page:
        for number, slide in slides_of(page):
            kinds.append(slide.get_attribute("class").partition("-")[0])
            expect(slide.locator(".fragment:visible, .verdict:visible")).to_have_count(0)
            expect(page.locator(".notes:visible, .ngramlab-guess:visible")).to_have_count(0)
            if kinds[-1] != "answer":
                shown = "".join(slide.locator(".sheet").text_content().split())
                assert not [code for code in solutions if "".join(code.split()) in shown]
            finish(page)
            expect(slide.locator(".verdict:visible")).to_have_count(int(kinds[-1] == "vote"))
            for viewport in (SQUARE, WIDE):
                page.set_viewport_size(viewport)
                page.evaluate("Reveal.layout()")
                found = page.evaluate(MEASURE)
                assert not found["faults"], found
            assert found["smallest"] >= 18, found
            assert found["words"] <= 42, found
            keep_a_screenshot(page, f"slides/{lesson.name[:2]}-{number + 1:02}")
            move_every_control(page, slide, number)
    assert kinds[kinds.index("pairs") + 1] == "answer" and kinds.count("answer") == 1
    assert kinds[kinds.index("vote") + 1] == "explorer"


def test_the_book_has_the_decks_of_the_core_path_and_of_lesson_04():
    decks = sorted(path.name[:2] for path in built_book().glob("slides/*.html"))
    assert decks == ["00", "01", "02", "03", "04", "08", "15"]


@pytest.mark.parametrize("query", ["", "?print-pdf"])
def test_a_deck_prints_a_page_to_a_slide_with_its_pictures(browser, query, tmp_path):
    (KEPT / "slides").mkdir(parents=True, exist_ok=True)
    with opened(browser, deck(lessons()[3], tmp_path), query) as page:
        titles = page.locator(".sheet h2").all_text_contents()
        labels = [
            s.locator("svg text").first.all_text_contents() for s in page.locator(".sheet").all()
        ]
        page.wait_for_timeout(500)
        page.pdf(path=KEPT / "slides" / "03.pdf", prefer_css_page_size=True)
    pages = ["".join(p.extract_text().split()) for p in PdfReader(KEPT / "slides" / "03.pdf").pages]
    assert len(pages) == len(titles) and sum(map(len, labels)) >= 4
    for printed, title, label in zip(pages, titles, labels, strict=True):
        assert all("".join(text.split()) in printed for text in [title, *label])
    assert sum("Theansweris" in printed for printed in pages) == 1


def test_the_speakers_notes_open_from_disk(browser, tmp_path):
    with opened(browser, deck(lessons()[3], tmp_path), "#/2") as page:
        with page.expect_popup() as popup:
            page.keyboard.press("s")
        notes = popup.value.locator(".speaker-controls-notes .value")
        expect(notes).to_contain_text("The form of the model: about", timeout=30_000)
        expect(notes).to_contain_text("Sharing with the seen words too")
        assert notes.locator("svg").count()
