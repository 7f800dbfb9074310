"""Open lessons in real JupyterLab, run them, and move every control.

NGRAMLAB_TEST_LESSONS takes numbers such as "01,08", to try only those, and
NGRAMLAB_TEST_THEME=dark takes the dark theme. Screenshots, and each control's delay from event
to new picture, are left in build/browser/.
"""

import json
import re
from functools import partial
from statistics import median

import pytest
from playwright.sync_api import expect

import ngramlab as ng
from ngramlab.classroom.handout import lessons
from tests.browser.pages import (
    KEEPS_SCREENSHOTS,
    KEPT,
    PICTURE,
    THEME,
    after_change,
    click_in_the_picture,
    come_to_rest,
    guess_everything,
    keep_a_screenshot,
)
from tests.browser.servers import LAPTOP, offline_page, open_notebook, run_all, stop_the_kernels
from tests.helpers import NAMES, is_chosen, novel

pytestmark = pytest.mark.slow

LESSONS = [path.name for path in lessons() if path.name[0].isdigit() and is_chosen(path.name)]
CONTROLS = """.widget-slider, .widget-dropdown, .widget-textarea, .widget-button:text-matches('Step|again'),
    .widget-text:not(:has([type=number])), .ngramlab-grid"""
# The room that JupyterLab leaves for a notebook, less what an explorer takes of it.
SPARE_ROOM = """explorer => ({
    height: explorer.closest('.jp-WindowedPanel-outer').clientHeight - explorer.offsetHeight,
    width: Math.min(...[...explorer.querySelectorAll('.ngramlab-picture')].map(p => p.clientWidth - p.scrollWidth)),
})"""

IS_BLANK = """chart => { const canvas = chart.querySelector('canvas');
    if (!canvas) return chart.querySelectorAll('svg .role-mark > *').length == 0;
    const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
    let coloured = 0;
    for (let i = 0; i < pixels.length; i += 4) coloured += Math.abs(pixels[i] - pixels[i + 2]) > 15;
    return coloured < 100 }"""


def misfits(notebook, lesson):
    """Photograph each explorer, and describe those that do not fit the screen with their controls."""
    found = []
    for number, explorer in enumerate(notebook.locator(".ngramlab-explorer:visible").all()):
        name = f"{lesson}-explorer-{number}-{THEME}"
        come_to_rest(
            explorer, lambda box, name=name: keep_a_screenshot(notebook.page, name, clip=box)
        )
        if explorer.locator(".ngramlab-panel").count():
            for side, spare in explorer.evaluate(SPARE_ROOM).items():
                if spare < -1:
                    found.append(f"explorer {number} has {-spare} pixels too much {side}")
    return found


def assert_all_is_drawn(part):
    expect(part).not_to_contain_text(re.compile(r"Error displaying widget|\d%\||is compiling"))
    assert not part.locator(".widget-hprogress").count()
    assert not part.locator(
        "[data-mime-type='application/vnd.jupyter.error'], mjx-merror"
    ).all_text_contents()
    assert not [
        text
        for text in part.locator(
            "[data-mime-type='application/vnd.jupyter.stderr']"
        ).all_text_contents()
        if text.strip()
    ]
    expect(part.locator(".ngramlab-screen:not([data-shown])")).to_have_count(0, timeout=30_000)
    expect(part.locator(".ngramlab-stored:visible, .ngramlab-no-extension:visible")).to_have_count(
        0
    )
    for chart in part.locator("[data-mime-type*='vegalite'], .ngramlab-picture:has(svg)").all():
        expect(chart.locator(".marks")).to_be_attached(timeout=30_000)
        assert not chart.evaluate(IS_BLANK)


def move(control, turn=0):
    element = control.element_handle()
    if handle := element.query_selector(".noUi-handle"):
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("ArrowLeft" if at_end else "ArrowRight")
    elif select := element.query_selector("select"):
        select.select_option(index=select.evaluate("s => (s.selectedIndex + 1) % s.length"))
    elif element.evaluate("c => c.tagName") == "BUTTON":
        element.press("Enter")
    elif count := element.query_selector("input[type=number]"):
        count.press("ArrowUp")
    elif area := element.query_selector("textarea"):
        area.fill(["<b> $x$", "the fox", "a b\nb a"][turn])
    else:
        element.query_selector("input").fill(["<b>$x$ in new", "the", "<b>$x$ in new"][turn])


def delay_of(cell, control):
    """Move a control three times, and return the median delay.

    A box gets its own text back, because on our odd texts the other controls may rightly do nothing.
    """
    texts = [(box, box.input_value()) for box in control.locator("textarea, [type=text]").all()]
    delays = [after_change(cell, partial(move, control, turn)) for turn in range(3)]
    for box, text in texts:
        after_change(cell, partial(box.fill, text))
    return median(delays)


def drag_and_play(page, cell):
    """After a burst of moves the picture is soon that of the last, and Play goes on by itself."""
    if (handle := cell.locator(".noUi-handle").first).count():
        after_change(cell, lambda: move(cell.locator(".widget-slider").first))
        page.wait_for_timeout(300)
        settled, start = cell.evaluate(PICTURE), handle.get_attribute("aria-valuenow")
        at_end = start == handle.get_attribute("aria-valuemax")
        there, back = ("ArrowLeft", "ArrowRight") if at_end else ("ArrowRight", "ArrowLeft")
        for key in (there, back) * 10:
            page.keyboard.press(key)
        screen = cell.locator(".ngramlab-screen").first
        page.wait_for_timeout(1000)
        drawn = screen.get_attribute("data-shown")
        page.wait_for_timeout(500)
        assert screen.get_attribute("data-shown") == drawn
        assert text_of(cell.evaluate(PICTURE)) == text_of(settled)
    if (play := cell.locator(".widget-play button").first).count():
        cell.locator(".widget-play + button").press("Enter")
        while (
            cell.locator(".widget-box:has(> .widget-play) .noUi-handle").get_attribute(
                "aria-valuenow"
            )
            != "0.0"
        ):
            after_change(cell, lambda: cell.locator(".widget-play + button").press("Enter"))
        page.wait_for_timeout(500)
        after_change(cell, play.click)


def text_of(pictures):
    return sorted(re.findall(r">([^<]+)<", "".join(pictures)))


UPLOADS = [
    ("novel.txt", novel().encode(), "wrapped prose", "200 sentences", "My aunt", "keeper"),
    ("names.txt", "\n".join(NAMES).encode(), "one word a line", "36 sentences", "mil", "k"),
    (
        "orders.csv",
        ("who;what\n" + "007;<b>\n007;$x$\nNA;=1+1\nNA;$\n" * 20).encode("utf-16"),
        "predicting what from who",
        "80 pairs",
        "007",
        "<b>",
    ),
]


def open_tab(cell, title):
    cell.get_by_role("tab", name=title).click()


def assert_every_tab_fits(cell, name):
    for title in cell.get_by_role("tab").all_text_contents():
        open_tab(cell, title)
        assert not misfits(cell, f"14-{name}-{title}"), title


def use_the_playground(page, cell, folder):
    assert_every_tab_fits(cell, "genesis")
    for turn, (name, content, looks, size, prompt, word) in enumerate(UPLOADS * 2):
        (folder / name).write_bytes(content)
        with page.expect_file_chooser() as chooser:
            cell.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(folder / name)
        preview = cell.locator(".widget-html:visible", has_text=name)
        expect(preview).to_contain_text(looks, timeout=30_000)
        after_change(cell, cell.get_by_role("button", name="Run", exact=True).click)
        what_was_read = cell.locator(".ngramlab-picture:visible").first
        expect(what_was_read).to_contain_text(size, timeout=60_000)
        expect(cell.get_by_role("button", name="Run", exact=True)).to_be_enabled(timeout=60_000)
        open_tab(cell, "Generate")
        drawn = cell.locator(".ngramlab-picture", has_text="Drawn from")
        cell.get_by_role("textbox", name=re.compile("Continue|Context")).fill(prompt)
        expect(drawn).to_contain_text("$x$" if word == "<b>" else f"» {prompt}")
        if word != "<b>":
            before = drawn.text_content()
            cell.get_by_role("button", name="Draw again").click()
            expect(drawn).not_to_have_text(before)
            open_tab(cell, "Surprisal")
            cell.get_by_role("textbox", name="Colour a sentence").fill(f"{word} zq")
            expect(cell.locator(".ngramlab-picture .ngramlab-rough")).to_contain_text(
                "out of vocabulary"
            )
        cell.get_by_role("button", name="Download the model").click()
        with page.expect_download() as download:
            cell.get_by_role("link", name="Save model.ngram").click()
        assert word in ng.load(download.value.path()).vocabulary
        assert_all_is_drawn(cell)
        assert cell.locator(".ngramlab-stored img").count()
        if turn < len(UPLOADS):
            assert_every_tab_fits(cell, name)


@pytest.fixture(scope="module")
def tab(profile, lab):
    """One tab for all the lessons, as a student would have. JupyterLab takes seconds to load."""
    with offline_page(profile, lab) as page:
        yield page


@pytest.fixture
def page(tab, lab):
    """Yield that tab, and then close its lesson without saving it."""
    yield tab
    tab.evaluate("[...jupyterapp.shell.widgets('main')].forEach(widget => widget.dispose())")
    stop_the_kernels(tab, lab)
    tab.set_viewport_size(LAPTOP)


def photograph_the_whole(notebook, name):
    height = notebook.locator(".jp-WindowedPanel-outer").evaluate("n => n.scrollHeight")
    notebook.page.set_viewport_size(LAPTOP | {"height": min(height + 150, 16_000)})
    notebook.locator("h1").first.scroll_into_view_if_needed()
    keep_a_screenshot(notebook.page, name)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_and_every_control_changes_its_picture(page, lab, name, tmp_path):
    open_notebook(page, lab, name)
    run_all(page)
    notebook = page.locator(".jp-Notebook")
    assert_all_is_drawn(notebook)
    guess_everything(notebook)
    assert "[*]" not in notebook.text_content()
    assert "$$" not in "".join(notebook.locator(".jp-RenderedMarkdown").all_text_contents())
    KEPT.mkdir(parents=True, exist_ok=True)
    too_large = misfits(notebook, name[:2])
    cells = notebook.locator(".jp-CodeCell:has(.ngramlab-panel)").all()
    delays = {}
    assert cells
    for number, cell in enumerate(cells):
        if cell.get_by_role("button", name="Upload a file").count():
            use_the_playground(page, cell, tmp_path)
        elif (button := cell.get_by_role("button", name="Fit")).count():
            for control in cell.locator(".widget-slider, .widget-dropdown").all():
                move(control)
            after_change(cell, button.click)
        else:
            click_in_the_picture(cell)
            for control in cell.locator(CONTROLS).all():
                control.scroll_into_view_if_needed()
                label = f"{number}: {control.text_content():.24}"
                delays[label] = delay_of(cell, control)
            drag_and_play(page, cell)
        assert_all_is_drawn(cell)
    (KEPT / f"{name[:2]}.json").write_text(json.dumps(delays))
    if KEEPS_SCREENSHOTS:
        photograph_the_whole(notebook, f"{name[:2]}-{THEME}")
    assert not too_large, "Some explorers do not fit a screen of 1366 by 768."
