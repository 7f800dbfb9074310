"""Do the exercises in the book's own pages, as a student would. Run `make site` first."""

import base64
import gzip
import json
import pickle
import zipfile

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import ngramlab as ng
from ngramlab.classroom.marking.lessons import student_copy
from ngramlab.views.exercises.scoring import score
from tests.browser.pages import (
    answer,
    box_of,
    built_book,
    drawn,
    keep_a_screenshot,
    serious_violations,
)
from tests.browser.servers import PHONE, hosting, reading
from tests.exercises import ROOT, SOURCES, check_of, solutions_of

pytestmark = pytest.mark.slow

CORE = ("00", "01", "02", "03", "08", "15")
NEEDS_PANDAS = {"purity"}
MISTAKES = {
    "mixed": "def mixed(bigram, unigram, freed):\n    return freed * bigram + (1 - freed) * unigram",
    "joint_perplexity": "def joint_perplexity(a, n1, b, n2):\n    return (n1 * a + n2 * b) / (n1 + n2)",
    "missing_mass": "def missing_mass(counts):\n    return (counts == 1).sum() / len(counts)",
    "freed_mass": "def freed_mass(row, D):\n    return D * (row > 0).sum() / row.sum()",
    "interpolated": "def interpolated(c, n, d, q, D):\n    return (max(c - D, 0) + D * d * q) / n",
    "most_alike": "def most_alike(W, x):\n    return np.abs(W - W[x]).sum(axis=1).argmin()",
    "tempered": "def tempered(p, temperature):\n    return p ** (1 / temperature)",
    "posterior": "def posterior(logs, prior):\n    p = prior * np.exp(logs)\n    return p / p.sum()",
    "paired_margin": "def paired_margin(a, b):\n    return 1.96 * (a - b).std() / len(a) ** 0.5",
}
# Starting Python takes some seconds. So each lesson is opened in a frame, and all share one worker.
ONE_WORKER = """if (window != top) window.Worker = function (address, options) {
    return top.worker ??= new top.Worker(address, options) }"""


@pytest.fixture(scope="module")
def host():
    with hosting(built_book()) as server:
        yield server


@pytest.fixture(scope="module")
def frame(browser, host):
    with reading(browser, host) as page:
        page.add_init_script(ONE_WORKER)
        page.goto(f"{host.address}/_static/exercises/")
        page.set_content('<iframe name="lesson" width="1300" height="700"></iframe>')
        yield page.frame("lesson")


def address_of(host, number):
    return f"{host.address}/notebooks/{SOURCES[number].stem}.html"


def stored_scoring(number):
    path = built_book() / "_static" / "exercises" / f"{SOURCES[number].stem}.json"
    stored = json.loads(path.read_bytes())["scoring"]
    return {name: base64.b64decode(text) for name, text in stored.items()}


def in_the_notebook(number, name, code):
    names = {"np": np}
    exec(code, names)
    return check_of(number)(names[name])


@pytest.mark.parametrize("number", SOURCES)
def test_solutions_pass_and_mistakes_get_the_notebooks_diagnoses(frame, host, number):
    frame.goto(address_of(host, number))
    check, scoring = check_of(number), stored_scoring(number)
    assert list(scoring) == (list(check.definitions)[-1:] if number in CORE else [])
    for name, solution in solutions_of(number).items():
        if name in NEEDS_PANDAS:
            note = frame.locator(".cell", has_text="this page cannot check it")
            expect(note).to_contain_text(f"def {name}(")
            notebook = built_book() / "notebooks" / note.get_by_role("link").get_attribute("href")
            assert f"view.check({name})" in notebook.read_text("utf-8")
            continue
        if name in MISTAKES:
            expected = in_the_notebook(number, name, MISTAKES[name]).message
            assert "\n\n" in expected, "this mistake should have a diagnosis"
            assert (
                answer(frame, name, MISTAKES[name]).locator("pre").first.text_content() == expected
            )
        verdict = answer(frame, name, solution)
        expect(verdict).to_contain_text(f"{name}: right in all")
        if name in scoring:
            expected = score(scoring[name], check, check.definitions[name].solution).rstrip()
            assert verdict.locator("pre").last.text_content() == expected
            assert frame.locator(".ngramlab-score").text_content() == expected
    n_boxes = len(check.definitions.keys() - NEEDS_PANDAS)
    expect(frame.locator(".current-page .ngramlab-progress")).to_have_text(f"✓ {n_boxes}/{n_boxes}")


def test_the_stored_counts_give_the_librarys_perplexity():
    ptb = ng.datasets.penn_treebank()
    model = ng.KneserNey(2, discount=0.75).fit(ptb.train)
    check = check_of("03")
    solution = check.definitions["interpolated"].solution
    printed = score(stored_scoring("03")["interpolated"], check, solution)
    assert float(printed.split()[-1]) == pytest.approx(model.perplexity(ptb.valid), rel=2e-3)


@pytest.mark.parametrize("number", CORE[:-1])  # The sentences of 15 are in the public domain.
def test_what_is_stored_of_penn_treebank_is_numbers_in_sorted_order(number):
    def columns(value):
        if isinstance(value, np.ndarray):
            return [value]
        if isinstance(value, list):
            assert len(value) < 10
        parts = getattr(value, "__dict__", value)
        parts = parts.values() if isinstance(parts, dict) else parts
        return (
            sum(map(columns, parts), [])
            if isinstance(value, dict | tuple) or hasattr(value, "__dict__")
            else []
        )

    (packed,) = stored_scoring(number).values()
    found = columns(pickle.loads(gzip.decompress(packed))[1])
    assert found and all(column.dtype.kind in "if" for column in found)
    for length in set(map(len, found)):
        table = [column for column in found if len(column) == length]
        assert (np.lexsort(table) == np.arange(length)).all()


def test_whatever_a_student_types_gets_a_plain_answer(frame, host):
    frame.goto(address_of(host, "03"))
    stub = "def freed_mass(row, D):\n"
    markup = "<img src=x onerror=alert(1)><b>$x$</b>"
    for code, expected in {
        f"{stub}    ...": "not tried yet",
        "": "a function that begins `def freed_mass(`",
        f"{stub}return 1": "IndentationError",
        f"{stub}    n = 1\n    return (n": "Line 3: return (n",
        f"{stub}    n = row.sum()\n    return D / m": "Line 3: return D / m",
        f"{stub}    return ptb.train": "`ptb` is defined in the lesson's notebook",
        "import pandas": "NumPy and the standard library",
        "raise SystemExit": "SystemExit",
        "input()": "Line 1: input()",
        f"{stub}    return freed_mass(row, D)": "RecursionError",
        f"{stub}    print({markup!r})": markup,
        f"print({markup!r} * 10**5)": "The rest is left out",
        f"{stub}    raise ValueError({markup!r})": markup,
        f"{stub}    return 0.5\nfreed_mass(1, 2) * 25": "Output12.5",
    }.items():
        verdict = answer(frame, "freed_mass", code)
        expect(verdict).to_contain_text(expected)
        assert not verdict.locator("img, b, mjx-container").count()

    # An answer may call an earlier one, and a function of the lesson.
    answer(frame, "freed_mass", solutions_of("03")["freed_mass"])
    calling = """def backoff_row(row, lower, D):
    assert np.isclose(discount(row, lower, D).sum(), 1)
    rest = freed_mass(row, D) * lower / lower[row == 0].sum()
    return np.where(row > 0, (row - D) / row.sum(), rest)"""
    expect(answer(frame, "backoff_row", calling)).to_contain_text("right in all")


def test_a_student_on_a_phone_works_reloads_and_hands_in(browser, host, tmp_path):
    with reading(browser, host, color_scheme="dark", **PHONE) as page:
        host.asked.clear()
        page.goto(address_of(host, "00"))
        drawn(page)
        page.locator(".ngramlab-guess button").first.tap()
        result = page.locator(".ngramlab-result:visible").text_content()
        assert not [path for path in host.asked if "python-" in path or "exercises/" in path]

        box = box_of(page, "count_after")
        box.get_by_role("textbox").fill("")
        page.keyboard.type("def count_after(x, y, tokens):\nwhile True:\npass")
        loop = "def count_after(x, y, tokens):\n    while True:\n        pass"
        expect(box.get_by_role("textbox")).to_have_value(loop)
        expect(box.get_by_role("progressbar")).to_be_visible()
        box.get_by_role("button", name="Check").tap()
        expect(box.get_by_role("status")).to_contain_text("Stopped after", timeout=180_000)
        expect(box.get_by_role("textbox")).to_have_value(loop)

        solution = solutions_of("00")["mixed"] + "# Größe → 大"
        expect(answer(page, "mixed", solution)).to_contain_text("freeing 30%: perplexity")
        answer(page, "unseen_share", "def unseen_share(train, test):\n    return tset")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert not serious_violations(page)
        keep_a_screenshot(page, "book-exercise-phone")

        page.reload()
        expect(page.locator(".ngramlab-result:visible")).to_have_text(result, timeout=60_000)
        expect(page.locator("details.after-guess")).to_have_attribute("open", "")
        expect(box.get_by_role("textbox")).to_have_value(loop)
        expect(box_of(page, "mixed").get_by_text("Solved")).to_be_visible()

        # A new edition has the same site, and perhaps another folder.
        page.route(
            "**/second/**",
            lambda route: route.fulfill(
                response=route.fetch(url=route.request.url.replace("/second/", "/site/"))
            ),
        )
        page.goto(host.address.replace("/site", "/second/index.html"))
        expect(page.locator(".ngramlab-lessons .ngramlab-progress")).to_have_text("1/4")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download my answers").tap()
        download.value.save_as(tmp_path / "answers.zip")
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Erase").tap()
        expect(page.locator(".ngramlab-progress")).to_have_count(0)

    with zipfile.ZipFile(tmp_path / "answers.zip") as archive:
        assert archive.namelist() == ["00_start_here/00_start_here.ipynb"]
        notebook = nbformat.reads(archive.read(archive.namelist()[0]).decode(), 4)
    nbformat.validate(notebook)
    # tests/test_book_marking.py takes such a notebook through nbgrader.
    blank = student_copy(ROOT / "notebooks" / "00_start_here.ipynb")
    changed = {
        cell.metadata.nbgrader.grade_id: cell.source
        for cell, given in zip(notebook.cells, blank.cells, strict=True)
        if cell != given
    }
    assert changed.keys() == {"count_after", "unseen_share", "mixed"}
    assert (changed["count_after"], changed["mixed"]) == (loop, solution)


def test_the_keyboard_can_indent_and_leave_and_a_failed_download_keeps_the_code(browser, host):
    with reading(browser, host) as page:
        page.context.route("**/exercises/*.json", lambda route: route.fulfill(status=503))
        page.goto(address_of(host, "15"))
        box = box_of(page, "tempered")
        editor, check = box.get_by_role("textbox"), box.get_by_role("button", name="Check")
        editor.press("Tab")  # One who is only passing through is not held.
        expect(check).to_be_focused()
        editor.fill("a\nb")
        for keys, expected in [
            (["Control+a", "Tab"], "    a\n    b"),
            (["Control+End", "Enter", "Backspace", "c"], "    a\n    b\nc"),
            (["Control+a", "Shift+Tab"], "a\nb\nc"),
            (["Control+z"], "    a\n    b\nc"),
        ]:
            for key in keys:
                page.keyboard.press(key)
            expect(editor).to_have_value(expected)
        page.keyboard.press("Shift+Enter")
        expect(box.get_by_role("status")).to_contain_text("Python could not be loaded")
        page.keyboard.press("Escape")
        page.keyboard.press("Tab")
        expect(check).to_be_focused()
        expect(editor).to_have_value(expected)


def test_opened_from_disk_a_box_gives_the_command_that_serves_the_book(browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((built_book() / "notebooks" / "15_put_it_to_work.html").as_uri())
        box = box_of(page, "tempered")
        command = f'python -m http.server --bind 127.0.0.1 --directory "{built_book()}"'
        expect(box.locator("code")).to_have_text(command)
        expect(box.get_by_role("link")).to_contain_text(":8000/notebooks/15_put_it_to_work.html")
        expect(box.get_by_role("button", name="Check")).to_be_hidden()
