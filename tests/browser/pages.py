"""What the tests of JupyterLab and of the book both do to a page."""

import os
from functools import partial

import pytest
from playwright.sync_api import expect

from tests.helpers import ROOT

THEME = os.environ.get("NGRAMLAB_TEST_THEME", "light")
KEPT = ROOT / "build" / "browser"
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
# Notes the time of the next input event, and of the first animation frame that holds a new picture.
STOPWATCH = """part => {
    const drawn = () => [...part.querySelectorAll('.ngramlab-screen')].map(screen => screen.dataset.shown).join();
    const old = drawn(), times = window.stopwatch = {};
    for (const kind of ['keydown', 'change', 'input', 'pointerdown', 'click'])
        part.addEventListener(kind, () => times.start ??= performance.now(), {capture: true, once: true});
    const look = () => drawn() != old
        ? times.end = performance.now() : window.stopwatch === times && requestAnimationFrame(look);
    look() }"""
# Vega keeps each mark's item in __data__.
MARK_BOXES = """pictures => pictures.flatMap(picture => [...picture.querySelectorAll('.role-mark > path')])
    .forEach(box => box.toggleAttribute('data-sets', Boolean(box.__data__?.datum?.sets)))"""
BOX = "part => part.getBoundingClientRect().toJSON()"
CENTRED = f"part => (part.scrollIntoView({{block: 'center', behavior: 'instant'}}), ({BOX})(part))"


def photograph(part, path=None):
    """Return a screenshot of one part of a page, and keep it at `path`.

    JupyterLab lays a cell out only when it comes into view, which moves everything below it. So
    the picture is taken again until the part has stayed where it was scrolled to.
    """
    for _ in range(20):
        box = part.evaluate(CENTRED)
        part.page.wait_for_timeout(200)
        if part.evaluate(BOX) == box:
            picture = part.page.screenshot(path=path, clip=box)
            if part.evaluate(BOX) == box:
                return picture
    raise AssertionError("the page keeps moving")


def after_change(page, part, action):
    """Do something to an explorer's controls, wait for a different picture, and return the delay in ms."""
    if (skip := part.locator(".ngramlab-skip:visible")).count():  # The guess is being asked again.
        skip.click()
    before = part.evaluate(PICTURE)
    part.evaluate(STOPWATCH)
    action()
    page.wait_for_function("() => window.stopwatch.end", polling=250)
    times = page.evaluate("window.stopwatch")
    for _ in range(300):
        assert not part.locator(".ngramlab-fault").all_text_contents()
        if part.evaluate(PICTURE) != before:
            return round(times["end"] - times["start"])
        page.wait_for_timeout(100)
    raise AssertionError("the picture did not change")


def boxes_that_set_controls(whole):
    """Return the boxes of sketches that set a control when they are pressed."""
    whole.locator(".ngramlab-picture").evaluate_all(MARK_BOXES)
    return whole.locator("[data-sets]")


def click_in_the_picture(page, part):
    """If a sketch has boxes that set its controls, press the last and see the picture change."""
    if (boxes := boxes_that_set_controls(part)).count():
        photograph(boxes.last)  # It waits until the page has stopped moving.
        after_change(page, part, partial(boxes.last.click, force=True))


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
        (pytest.fail if is_required else pytest.skip)("axe-core comes with `make test-browser`")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text("utf-8") + ";0")
    return page.evaluate(AUDIT)
