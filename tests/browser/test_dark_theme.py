"""In JupyterLab, outputs follow the theme with no help from an explorer or a kernel."""

import io

import nbformat
import numpy as np
import pytest
from nbformat.sign import NotebookNotary
from PIL import Image
from playwright.sync_api import expect

import ngramlab as ng
from ngramlab.views import coloured
from tests.browser.pages import come_to_rest
from tests.browser.servers import command, offline_page, open_notebook, run_all

pytestmark = pytest.mark.slow

THEME = "dark"
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
PLOT = "import matplotlib.pyplot as plt\nplt.bar([1, 2], [1, 2], width=0.3, color='#0072B2');"
CELLS = [
    "import ngramlab as ng, pandas as pd\nfrom ngramlab.views import bars, coloured, table\n"
    "frame = pd.DataFrame({'model': ['Kneser-Ney'], 'n': [3]})\n"
    "bars(frame, 'model', ('n', 'count'), 'A chart')",
    "import altair as alt\nalt.Chart(frame).mark_bar().encode(x='n', y='model')",
    PLOT,
    "table(frame)",
    "coloured({'a': ng.WittenBell(2).fit(['red fox'] * 9)}, 'red fox')",
]
PICTURES = ".jp-OutputArea-output :is(img, canvas)"
TABLES_AND_TOKENS = ".jp-OutputArea-output :is(table, span[title]:text-is('fox'))"
PALEST_IN_THE_KEY = ".ngramlab-key > span:first-child"


@pytest.fixture
def opened(browser, lab, home, request):
    """Yield a function that writes a notebook, opens it, and returns the page."""
    with offline_page(browser, lab) as page:

        def write_and_open(notebook):
            name = f"n{abs(hash(request.node.name))}.ipynb"
            nbformat.write(notebook, home / "course" / name)
            open_notebook(page, lab, name)
            return page

        yield write_and_open


def notebook_of(sources):
    cells = list(map(nbformat.v4.new_code_cell, sources))
    return nbformat.v4.new_notebook(cells=cells, metadata=KERNEL)


def pixels_of(part):
    picture = come_to_rest(part, lambda box: part.page.screenshot(clip=box))
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), int).reshape(-1, 3)


def grounds(page, selector):
    """Return, for each part, whether most of it is dark or light on the screen."""
    parts = page.locator(selector).all()
    return ["dark" if np.median(pixels_of(part)) < 128 else "light" for part in parts]


def switch_to(page, theme):
    name = f"JupyterLab {theme.title()}"
    command(page, "apputils:change-theme", theme=name)
    expect(page.locator("body")).to_have_attribute("data-jp-theme-name", name, timeout=30_000)
    expect(page.locator("#jupyterlab-splash")).to_have_count(0, timeout=30_000)


def test_every_kind_of_output_follows_the_theme_as_it_is_switched(opened):
    page = opened(notebook_of(CELLS))
    run_all(page)
    expect(page.locator(PICTURES)).to_have_count(3, timeout=30_000)
    for theme in ("dark", "light", "dark"):
        switch_to(page, theme)
        assert grounds(page, f"{PICTURES}, {TABLES_AND_TOKENS}") == [theme] * 5
        for picture in page.locator(PICTURES).all():  # Each has a blue bar, which stays blue.
            red, _, blue = pixels_of(picture).T
            assert np.mean(blue > red + 100) > 0.05


@pytest.mark.parametrize("trusted", [False, True])
def test_a_lessons_stored_pictures_are_dark_before_it_is_run(opened, home, trusted):
    lesson = nbformat.read(home / "course" / "00_start_here.ipynb", 4)
    tokens = coloured({"a": ng.AddK().fit(["red fox"])}, "red fox")._repr_html_()
    output = nbformat.v4.new_output("display_data", {"text/html": tokens})
    lesson.cells.append(nbformat.v4.new_code_cell(outputs=[output]))
    if trusted:
        lesson.metadata["title"] = "Signed"  # The signature must not serve the other case too.
        NotebookNotary(data_dir=str(home / "data")).sign(lesson)
    outputs = [each for cell in lesson.cells for each in cell.get("outputs", [])]
    stored = sum("image/png" in output.get("data", {}) for output in outputs)
    page = opened(lesson)
    expect(page.locator(PICTURES)).to_have_count(stored, timeout=60_000)
    expect(page.locator("#jupyterlab-splash")).to_have_count(0, timeout=30_000)
    assert bool(page.locator("canvas.marks").count()) == trusted
    assert set(grounds(page, f"{PICTURES}, {PALEST_IN_THE_KEY}")) == {"dark"}


def test_a_notebook_is_left_alone_until_it_uses_ngramlab(opened):
    page = opened(notebook_of([PLOT, ""]))
    run_all(page)
    assert grounds(page, PICTURES) == ["light"]
    page.locator(".jp-CodeCell .cm-content").last.fill("import ngramlab")
    expect(page.locator(".ngramlab-notebook")).to_be_attached()
    assert grounds(page, PICTURES) == ["dark"]
