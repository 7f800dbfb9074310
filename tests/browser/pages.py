"""What the tests of JupyterLab and of the book both do to a page."""

import os
from functools import partial

import pytest
from playwright.sync_api import expect

from ngramlab.classroom.book.lesson import chosen_lessons, key_of
from ngramlab.classroom.book.runs import Runs
from tests.helpers import ROOT
from tools.build_lessons import RUNS

THEME = os.environ.get("NGRAMLAB_TEST_THEME", "light")
KEPT = ROOT / "build" / "browser"
KEEPS_SCREENSHOTS = "CI" not in os.environ  # There nobody would look at them.
AXE = ROOT / "build" / "axe" / "node_modules" / "axe-core" / "axe.min.js"

# The insides of a chart or a formula are thousands of elements, which a reader meets as one.
AUDIT = """async () => {
    const context = {exclude: ['.ngramlab-picture svg', 'mjx-math', 'mjx-assistive-mml']};
    const {violations} = await axe.run(context, {resultTypes: ['violations'], preload: false});
    return violations.filter(each => ['serious', 'critical'].includes(each.impact)).flatMap(
        each => each.nodes.slice(0, 4).map(
            node => `${each.id}: ${node.html.slice(0, 150)} ${node.failureSummary}`)) }"""

PICTURE = """part => [...part.querySelectorAll('.ngramlab-picture')]
    .map(picture => (picture.querySelector('svg') ?? picture).innerHTML)"""
# Its `result` is the time from the next input event to the first animation frame with a new picture.
STOPWATCH = """part => {
    const pictures = () => (PICTURE)(part).join();
    const drawn = () => [...part.querySelectorAll('.ngramlab-screen')].map(screen => screen.dataset.shown).join();
    const oldPictures = pictures(), oldCount = drawn();
    let start;
    for (const kind of ['keydown', 'change', 'input', 'pointerdown', 'click'])
        part.addEventListener(kind, () => start ??= performance.now(), {capture: true, once: true});
    async function measure() {
        const fault = () => part.querySelector('.ngramlab-fault');
        while (drawn() == oldCount) await new Promise(requestAnimationFrame);
        const delay = performance.now() - start;
        while (!fault() && pictures() == oldPictures) await new Promise(go => setTimeout(go, 100));
        if (fault()) throw Error(fault().textContent);
        return Math.round(delay);
    }
    return {result: measure()} }""".replace("PICTURE", PICTURE)
# Vega keeps each mark's item in __data__.
MARK_BOXES = """pictures => pictures.flatMap(picture => [...picture.querySelectorAll('.role-mark > path')])
    .forEach(box => box.toggleAttribute('data-sets', Boolean(box.__data__?.datum?.sets)))"""
BOX = "part => part.getBoundingClientRect().toJSON()"
CENTRED = f"part => (part.scrollIntoView({{block: 'center', behavior: 'instant'}}), ({BOX})(part))"


def keep_a_screenshot(page, name, **options):
    """Leave a screenshot in build/browser/ for an author to look at."""
    if KEEPS_SCREENSHOTS:
        page.screenshot(path=KEPT / f"{name}.png", **options)


def come_to_rest(part, look=lambda box: None):
    """Scroll to one part of a page, and return `look(box)` from a time when it did not move.

    JupyterLab lays a cell out only when it comes into view, which moves everything below it.
    """
    for _ in range(20):
        box = part.evaluate(CENTRED)
        part.page.wait_for_timeout(200)
        if part.evaluate(BOX) == box:
            seen = look(box)
            if part.evaluate(BOX) == box:
                return seen
    raise AssertionError("the page keeps moving")


def after_change(part, action):
    """Do something to an explorer's controls, wait for a different picture, and return the delay in ms."""
    # Each use of a locator searches the whole page, which holds thousands of marks.
    element = part.element_handle()
    if skip := element.query_selector(".ngramlab-skip:visible"):  # The guess is being asked again.
        skip.click()
    stopwatch = element.evaluate_handle(STOPWATCH)
    action()
    return part.page.wait_for_function("stopwatch => stopwatch.result", arg=stopwatch).json_value()


def boxes_that_set_controls(whole):
    """Return the boxes of sketches that set a control when they are pressed."""
    whole.locator(".ngramlab-picture").evaluate_all(MARK_BOXES)
    return whole.locator("[data-sets]")


def click_in_the_picture(part):
    """If a sketch has boxes that set its controls, press the last and see the picture change."""
    if (boxes := boxes_that_set_controls(part)).count():
        come_to_rest(boxes.last)
        after_change(part, partial(boxes.last.click, force=True))


def guess_everything(whole):
    """Answer each guess from the keyboard, and see the picture and the truth come out."""
    screens = whole.locator(".ngramlab-screen:has(.ngramlab-guess button)").all()
    assert screens
    expect(whole.locator("details.after-guess[open]")).to_have_count(0)
    for screen in screens:
        expect(screen.locator(".ngramlab-picture:visible")).to_have_count(0)
        if (slider := screen.get_by_role("slider", name="Your guess")).count():
            slider.press("ArrowLeft")
        screen.locator(".ngramlab-guess button").first.press("Enter")
        expect(screen.locator(".ngramlab-picture").first).to_be_visible()
        expect(screen.get_by_role("status")).to_contain_text("You guessed")
    # A fold that stays shut is too far below its guess.
    expect(whole.locator("details.after-guess:not([open])")).to_have_count(0)


def built_book():
    """Return the folder of the book that `make site` built."""
    if not (site := ROOT / "build" / "site").joinpath("index.html").exists():
        is_required = {"CI", "NGRAMLAB_TEST_NEEDS_BROWSER"} & os.environ.keys()
        (pytest.fail if is_required else pytest.skip)("run `make site` first")
    return site


def as_run(path):
    """Return a lesson's notebook, with the outputs that it has in the book."""
    lesson = chosen_lessons(None, [key_of(path)])[0]
    Runs(RUNS).fill([lesson])
    return lesson.notebook


def box_of(page, name):
    return page.get_by_role("group", name=f"Exercise {name}", exact=True)


def answer(page, name, code):
    """Put some code in an exercise's box, press Check, and return the verdict once it is whole."""
    box = box_of(page, name)
    box.get_by_role("textbox").fill(code)
    box.get_by_role("button", name="Check").click()
    expect(box).not_to_have_attribute("data-busy", "true", timeout=180_000)
    return box.get_by_role("status")


def drawn(page):
    """Wait until a page of the book has drawn its pictures and its formulas."""
    expect(page.locator("[data-frames]:not(:has([data-shown]))")).to_have_count(0, timeout=60_000)
    page.evaluate("async () => { await globalThis.MathJax?.startup?.promise }")


def serious_violations(page):
    """Return what axe-core finds in a page, if it is serious or critical."""
    if not AXE.exists():
        is_required = "NGRAMLAB_TEST_NEEDS_BROWSER" in os.environ
        (pytest.fail if is_required else pytest.skip)("axe-core comes with `make test-book`")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text("utf-8") + ";0")
    return page.evaluate(AUDIT)
