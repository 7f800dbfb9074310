"""Use the book's pictures on a phone, by a link, and with no pointer. Run `make site` first."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.browser.pages import CENTRED, boxes_that_set_controls, built_book, keep_a_screenshot
from tests.browser.servers import LAPTOP, PHONE
from tests.browser.test_book import NAMES

pytestmark = pytest.mark.slow

DESK = {"viewport": LAPTOP}
CUT_OFF = """charts => charts.filter(chart => chart.getBoundingClientRect().right > innerWidth
    || chart.getBoundingClientRect().width > chart.closest('.ngramlab-picture').clientWidth + 1
    ).map(chart => chart.parentElement.ariaLabel)"""
SETTINGS = "controls => controls.map(control => control.value)"
AT_THE_TOP = (
    "() => Math.abs(document.querySelector(':target').getBoundingClientRect().top - 60) < 70"
)
CHARTS = ".ngramlab-picture > .vega-embed"


@contextmanager
def opened(browser, name, device=DESK, section="", **options):
    """Yield a lesson's page, once every picture has been drawn."""
    path = built_book() / "notebooks" / f"{name}.html"
    with browser.new_context(offline=True, **device, **options) as context:
        page = context.new_page()
        page.goto(path.as_uri() + section)
        undrawn = page.locator("[data-frames]:not(:has([data-shown]))")
        expect(undrawn).to_have_count(0, timeout=30_000)
        yield page


def skip_guesses(page):
    for _ in range(page.locator(".ngramlab-skip:visible").count()):
        page.locator(".ngramlab-skip:visible").first.click()


def swipe_up_from(page, part):
    """Scroll as a finger does, from near the right end of something on the page."""
    box = part.evaluate(CENTRED)
    start = {"x": box["left"] + 0.9 * box["width"], "y": box["top"] + box["height"] / 2}
    touch = page.context.new_cdp_session(page)
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [start]})
    for step in range(1, 9):
        point = {"x": start["x"] - step, "y": start["y"] - 15 * step}
        touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_timeout(300)
    assert part.bounding_box()["y"] < box["top"] - 50


@pytest.mark.parametrize("name", NAMES)
def test_every_chart_fits_a_phone(browser, name):
    with opened(browser, name, PHONE) as page:
        skip_guesses(page)
        assert page.locator(f"{CHARTS} svg").count()
        assert not page.locator(f"{CHARTS} svg").evaluate_all(CUT_OFF)
        assert not page.locator(".ngramlab-fault").count()


@pytest.mark.parametrize("name", ["00_start_here", "03_kneser_ney"])
def test_scrolling_with_a_finger_changes_nothing(browser, name):
    with opened(browser, name, PHONE) as page:
        skip_guesses(page)
        controls = page.locator(".ngramlab-controls :is(input, select)")
        before = controls.evaluate_all(SETTINGS)
        for part in page.locator(".ngramlab-controls input").all():
            swipe_up_from(page, part)
        for part in boxes_that_set_controls(page).all()[-2:]:
            swipe_up_from(page, part)
        assert controls.evaluate_all(SETTINGS) == before


def test_a_tap_still_chooses_a_word(browser):
    with opened(browser, "00_start_here", PHONE) as page:
        skip_guesses(page)
        boxes_that_set_controls(page).last.tap(force=True)
        expect(page.locator(".ngramlab-controls select").last).to_have_value("Partial Low-Rank")


@pytest.mark.parametrize("device", [DESK, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize("name", ["03_kneser_ney", "08_partial_low_rank"])
def test_a_link_lands_on_its_section(browser, name, device):
    with opened(browser, name, device, "#summary") as page:
        page.wait_for_function("() => MathJax.startup.promise.then(() => true)")
        page.wait_for_function(AT_THE_TOP)
        page.wait_for_timeout(500)
        assert page.evaluate(AT_THE_TOP)


def test_a_screen_reader_hears_values_and_what_is_drawn(browser):
    with opened(browser, "03_kneser_ney") as page:
        skip_guesses(page)
        part = page.locator("[data-frames]:has(input)").first
        slider = part.get_by_role("slider", name="Discount D")
        for key, value in (("Home", "0"), ("End", "1"), ("ArrowLeft", "0.9")):
            slider.press(key)
            expect(slider).to_have_attribute("aria-valuetext", value)
            expect(part.locator(".ngramlab-spoken")).to_contain_text(f"Discount D: {value};")
            assert f"Discount D: {value};" in part.locator(CHARTS).first.get_attribute("aria-label")


def test_the_keys_do_what_a_pointer_does_in_each_picture_of_lesson_08(browser):
    with opened(browser, "08_partial_low_rank") as page:
        skip_guesses(page)
        charts = page.locator(f"{CHARTS}[role=application]").all()
        assert len(charts) >= 2
        for number, chart in enumerate(charts):
            spoken = chart.locator("xpath=ancestor::*[@data-frames]").locator(".ngramlab-spoken")
            page.mouse.move(0, 0)  # A pointer that the page scrolls under would take the tooltip.
            chart.evaluate(CENTRED)
            chart.press("ArrowRight")
            expect(spoken).not_to_be_empty()
            first = spoken.text_content()
            chart.press("ArrowLeft")
            expect(spoken).not_to_have_text(first)
            expect(page.locator("#vg-tooltip-element")).to_be_visible()
            keep_a_screenshot(page, f"book-08-keys-{number}")
