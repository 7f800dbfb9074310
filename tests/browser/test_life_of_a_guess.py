"""An explorer in JupyterLab: run again, beside another lesson, saved, reopened and exported."""

import base64
import io

import nbformat
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect

from tests.browser.pages import keep_a_screenshot
from tests.browser.servers import command, open_notebook, run_all, stop_the_kernels

pytestmark = pytest.mark.slow

EXPLORER = """
from ngramlab.views import Explorer, Guess, Sketch, stepper, table, text_box

def draw(word, size):
    sketch = Sketch(200 * size, 60)
    sketch.box(0, 0, 200 * size, 40, "#0072B2")
    return sketch.chart(f"size {size}", "A box"), table({"word": [word]})

explorer = Explorer(draw, word=text_box("Word", "fox"), size=stepper("Size", [1, 2]))
explorer.after(Guess("Is it wide?", "no", ["yes", "no"]))
"""
COMMENTARY = (
    '<details class="after-guess"><summary>What to notice</summary>\n\n*Narrow*\n\n</details>'
)
LONG_TEXT = "Let us put 100,000 police on the street and end welfare as we know it."
PATIENCE = 60_000


def opened(page, lab, home, name):
    """Write a notebook with one explorer, open it in the present tab or a new one, and run it."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(EXPLORER), nbformat.v4.new_markdown_cell(COMMENTARY)]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, home / "course" / f"{name}.ipynb")
    open_notebook(page, lab, f"{name}.ipynb")
    run_all(page)
    expect(page.locator(".ngramlab-guess:visible")).to_be_visible(timeout=PATIENCE)


def test_a_guess_opens_its_own_commentary_and_shuts_it_when_asked_again(page, lab, home):
    opened(page, lab, home, "first")
    opened(page, lab, home, "second")
    page.get_by_role("button", name="no", exact=True).click()
    expect(page.locator("details.after-guess[open]")).to_have_count(1)
    expect(page.locator("details.after-guess[open]")).to_be_visible()

    page.locator(".jp-CodeCell:visible .cm-content").first.click()
    command(page, "notebook:run-cell")
    expect(page.locator(".ngramlab-guess:visible")).to_be_visible(timeout=PATIENCE)
    expect(page.locator("details.after-guess[open]")).to_have_count(0)
    page.wait_for_timeout(2000)
    expect(page.locator(".ngramlab-stored:visible, .jp-OutputArea img:visible")).to_have_count(0)


def reopen_after_a_restart(page, lab):
    command(page, "docmanager:save")
    stop_the_kernels(page, lab)
    page.reload()
    expect(page.get_by_text("Run All Cells brings")).to_be_visible(timeout=PATIENCE)
    expect(page.get_by_text("Error displaying widget").first).to_be_attached(timeout=PATIENCE)
    expect(page.get_by_text("Error displaying widget").filter(visible=True)).to_have_count(0)


def test_the_students_own_picture_is_saved_reopened_and_exported(page, lab, home):
    opened(page, lab, home, "saved")
    page.get_by_role("button", name="Skip").click()
    page.get_by_role("button", name="Step").click()
    box = page.get_by_role("textbox", name="Word")
    box.fill(LONG_TEXT)
    assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
    expect(page.locator(".ngramlab-stored td").last).to_have_text(LONG_TEXT, timeout=PATIENCE)

    reopen_after_a_restart(page, lab)
    expect(page.get_by_alt_text("A box: size 2")).to_be_visible()
    keep_a_screenshot(page, "reopened")

    for sanitise in ("true", "false"):
        address = f"{lab.address}/nbconvert/html/saved.ipynb?sanitize_html={sanitise}"
        html = page.request.get(f"{address}&token={lab.token}").text()
        outputs = BeautifulSoup(html, "html.parser").select_one(".jp-OutputArea")
        [image] = outputs.select("img")
        assert Image.open(io.BytesIO(base64.b64decode(image["src"].partition(",")[2]))).width > 400
        assert LONG_TEXT in outputs.text and "base64" not in outputs.text
    exported = page.context.new_page()
    exported.set_content(html, wait_until="domcontentloaded")
    exported.wait_for_timeout(2000)
    expect(exported.locator(".jp-OutputArea img:visible")).to_have_count(1)

    page.bring_to_front()
    run_all(page)
    expect(page.locator(".ngramlab-guess")).to_be_visible(timeout=PATIENCE)
    expect(page.locator(".ngramlab-stored:visible")).to_have_count(0)


def test_a_question_that_was_never_answered_is_not_given_away_on_reopening(page, lab, home):
    opened(page, lab, home, "unanswered")
    reopen_after_a_restart(page, lab)
    expect(page.locator(".jp-OutputArea img:visible")).to_have_count(0)
    page.get_by_text("Show the picture").click()
    expect(page.get_by_alt_text("A box: size 1")).to_be_visible()
