"""Open the book from disk, with no network, and move its controls. Run `make site` first."""

import json
from functools import partial
from pathlib import Path
from statistics import median
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import expect

from ngramlab.classroom.handout import lessons
from tests.browser.pages import (
    KEPT,
    after_change,
    built_book,
    click_in_the_picture,
    guess_everything,
    keep_a_screenshot,
    serious_violations,
)
from tests.helpers import is_chosen

pytestmark = pytest.mark.slow

NAMES = [path.stem for path in lessons() if path.name[0].isdigit() and is_chosen(path.name)]
WIDER_THAN_ITS_BOX = (
    "parts => parts.filter(p => p.scrollWidth > p.clientWidth + 1).map(p => p.textContent)"
)


def move(control):
    control = control.element_handle()
    match control.evaluate("c => c.tagName"):
        case "SELECT":
            control.select_option(index=control.evaluate("s => (s.selectedIndex + 1) % s.length"))
        case "INPUT":
            control.press(
                "ArrowLeft" if control.evaluate("s => s.value == s.max") else "ArrowRight"
            )
        case _:
            control.press("Enter")


@pytest.mark.parametrize("name", NAMES)
def test_a_page_is_live_light_and_fits_a_phone(browser, name):
    path = built_book() / "notebooks" / f"{name}.html"
    context = browser.new_context(viewport={"width": 1366, "height": 800}, offline=True)
    page, asked, errors = context.new_page(), set(), []
    page.set_default_timeout(10_000)
    page.on("request", lambda request: asked.add(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(path.as_uri())
    expect(page.locator("[data-frames]:not(:has([data-shown]))")).to_have_count(0, timeout=15_000)
    guess_everything(page)

    KEPT.mkdir(parents=True, exist_ok=True)
    delays = {}
    for number, part in enumerate(page.locator("[data-frames]:has(.ngramlab-controls)").all()):
        click_in_the_picture(part)
        for i, control in enumerate(
            part.locator(".ngramlab-controls :is(select, input, button:not(:text('Play')))").all()
        ):
            delays[f"{number}.{i}"] = median(
                after_change(part, partial(move, control)) for _ in range(3)
            )
    (KEPT / f"book-{name[:2]}.json").write_text(json.dumps(delays))
    assert delays and not errors and not page.locator(".ngramlab-fault").count()

    chart = page.locator(".ngramlab-picture svg .role-mark > path").first
    if chart.count() and name[:2] == "02":  # one chart is enough to show that tooltips are wired up
        page.locator(".ngramlab-picture svg .mark-symbol.role-mark > path").last.hover(force=True)
        expect(page.locator("#vg-tooltip-element")).to_be_visible()

    files = [
        Path(unquote(urlparse(url).path)) for url in asked if not url.startswith(("data:", "blob:"))
    ]
    assert all(url.startswith(("file:", "data:", "blob:")) for url in asked)
    assert sum(file.stat().st_size for file in files if file.exists()) < 3_000_000
    assert not page.locator(".cell_input pre").evaluate_all(WIDER_THAN_ITS_BOX)
    keep_a_screenshot(page, f"book-{name[:2]}", full_page=True)
    # An audit takes seconds, so lessons take turns: light on a laptop, or dark on a phone.
    is_audited_on_a_phone = int(name[:2]) % 2
    assert is_audited_on_a_phone or not serious_violations(page)
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    assert not page.locator("html, .cell_input pre").evaluate_all(WIDER_THAN_ITS_BOX)
    page.locator(".ngramlab-controls").first.scroll_into_view_if_needed()
    keep_a_screenshot(page, f"book-{name[:2]}-phone")
    assert not (is_audited_on_a_phone and serious_violations(page))
    context.close()
