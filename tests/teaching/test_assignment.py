"""The long assignment, and a made-up class of right, partly right and broken submissions."""

import copy
import csv
import html
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell

from ngramlab.classroom.handout import lessons, solutions_in
from ngramlab.classroom.marking.assignment.trials import CASES
from ngramlab.classroom.marking.settings import write_settings
from ngramlab.cli import main

pytestmark = pytest.mark.whole

NAME = "language_model"
_, *PARTS = re.split(
    r"# cell: (\S+)\n", Path(__file__).with_name("reference_solution.py").read_text()
)
SOLUTION = dict(zip(PARTS[::2], PARTS[1::2], strict=True))
BY_LOGS = "np.exp(-np.log(probabilities).mean())"
BY_PRODUCT = "prod(probabilities) ** (-1 / len(probabilities))"
# A change to the solution, and what the student is told of it.
MISTAKES = [
    ("count_ngrams", '*words, "</s>")', "*words)", "needs </s>"),
    ("count_ngrams", "range(2,", "range(1,", "not a unigram"),
    ("make_vocabulary", ">=", ">", "exactly min_count"),
    ("by_context", "setdefault(gram[:-1], {})[gram[-1]] = count", "update({gram[:-1]: {gram[-1]: count}})", "one word"),
    ("token_probabilities", '[*words, "</s>"]', "words", "predicted too"),
    ("perplexity", BY_LOGS, f"np.{BY_PRODUCT}", "Add their logs"),
    ("perplexity", BY_LOGS, f"math.{BY_PRODUCT}", "Add their logs"),
    ("add_k", "k * V", "V", "k × V"),
    ("add_k", "table.get(context, {})", "table[context]", "has no row"),
    ("order_estimates", "found[-1]", "0", "order below"),
    ("tune_weights", "rows * weights", "rows", "step before"),
    ("continuation_counts", "0) + 1", "0) + counts[gram]", "occurrences, not contexts"),
    ("continuation_counts", ' or gram[0] == "<s>"', "", "Nothing comes before"),
    ("kneser_ney", "max(row.get(word, 0) - D, 0)", "row.get(word, 0) - D", "Stop the kept part"),
    ("kneser_ney", "D * len(row)", "D", "Each distinct word"),
    ("kneser_ney", "1 / V", "0", "uniform"),
    ("best_source", "np.log(probabilities[name]).sum()", "sum(probabilities[name])", "Do not add them"),
    ("best_source", "np.log(probabilities[name]).sum()", "np.prod(probabilities[name])", "rounds to zero"),
]  # fmt: skip


def made(folder, *options):
    assert main(["lessons", str(folder), "--nbgrader", *options]) == 0
    return folder


def cells_of(path):
    return {cell.metadata.nbgrader.grade_id: cell for cell in nbformat.read(path, 4).cells}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return made(tmp_path_factory.mktemp("course"), "--seed", "2027")


@pytest.fixture
def marker(course, monkeypatch):
    """The assignment's cells, and the names that its first code cell defines."""
    cells = cells_of(course / "source" / NAME / f"{NAME}.ipynb")
    names = {}
    monkeypatch.setattr(sys, "stderr", sys.stderr)  # The cell changes it.
    with np.errstate():
        exec(cells["text-1"].source, names)
        yield cells, names


def test_each_function_is_marked_with_none_of_the_others(marker):
    cells, names = marker
    for name in CASES:
        alone = dict(names)
        exec(SOLUTION[name], alone)
        exec(cells[f"{name}-tests"].source, alone)
    roles = [cell.metadata.nbgrader for cell in cells.values()]
    assert sum(role.get("points", 0) for role in roles) == 100
    assert sum(role.get("points", 0) for role in roles if not role.solution) == 72


@pytest.mark.parametrize(("name", "old", "new", "says"), MISTAKES)
def test_a_usual_mistake_is_named(marker, name, old, new, says):
    cells, names = marker
    assert old in SOLUTION[name]
    exec(SOLUTION[name].replace(old, new), names)
    with pytest.raises(AssertionError) as failure:
        exec(cells[f"{name}-tests"].source, names)
    assert says in str(failure.value).partition("\n")[0]
    with pytest.raises(AssertionError):  # The student's own cases catch it too.
        exec(re.sub(r"(?s)### BEGIN.*### END", "#", cells[f"{name}-tests"].source), names)


@pytest.fixture
def own_corpus(course, marker, tmp_path, monkeypatch):
    """A function that marks student 007's two calculations, and returns those that earn points."""
    cells, names = marker
    shutil.copytree(course / "source" / NAME, place := tmp_path / "007" / NAME)
    monkeypatch.chdir(place)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))  # The next cell changes it.
    exec(cells["text-2"].source, names)

    def earned(typed="007", **changes):
        answers = SOLUTION | changes
        names["my_sentences"], trigram = names["my_problem"](typed)
        names.update(zip("wxy", trigram, strict=True))
        passed = []
        for name in CASES:
            exec(answers[name], names)
        for name in ("my_add_k", "my_kneser_ney"):
            with suppress(AssertionError):
                exec(f"{answers[name]}\n{cells[f'{name}-tests'].source}", names)
                passed.append(name)
        return passed

    return earned


@pytest.mark.parametrize(("name", "old", "new"), [mistake[:3] for mistake in MISTAKES])
def test_an_earlier_mistake_costs_nothing_on_ones_own_corpus(own_corpus, name, old, new):
    assert len(own_corpus(**{name: SOLUTION[name].replace(old, new)})) == 2


def test_ones_own_corpus_still_has_to_be_worked(own_corpus):
    assert own_corpus(typed="008") == []
    assert own_corpus(my_kneser_ney="my_kneser_ney = 0.99") == ["my_add_k"]
    assert own_corpus(add_k="def add_k(*_): return 0.99") == ["my_kneser_ney"]


def run_as(student, course, folder):
    """Run the solution where nbgrader would, and return what it prints."""
    shutil.copytree(course / "source" / NAME, place := folder / student / NAME)
    answers = SOLUTION | {"student-id": f"STUDENT_ID = {student!r}"}
    cells = cells_of(place / f"{NAME}.ipynb")
    code = [answers.get(name, c.source) for name, c in cells.items() if c.cell_type == "code"]
    (place / "all.py").write_text("\n".join(code), "utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "all.py"], cwd=place, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def assert_the_rubric_has_the_solutions_figures(course, folder):
    printed = run_as("007", course, folder)
    rubric = (course / "rubrics" / f"{NAME}.md").read_text("utf-8")
    assert " ".join(re.findall(r"(?m)\| (\d+\.\d) \|$", rubric)) in printed.splitlines()
    valid, test = re.findall(r"[\d.]+%", rubric)
    assert f"{valid}\n{test} are right" in printed


def test_the_rubric_has_the_solutions_figures(course, tmp_path):
    assert_the_rubric_has_the_solutions_figures(course, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("languages", [["german"], ["german", "spanish"]])
def test_the_assignment_on_a_teachers_texts(languages, tmp_path):
    home = Path(os.environ.get("NLTK_DATA", ""), "corpora", "europarl_raw")
    if not home.is_dir():
        pytest.skip("NLTK_DATA does not hold europarl_raw")
    course = made(tmp_path / "course", "--corpus", *(str(home / name) for name in languages))
    assert " daß " in (course / "source" / NAME / "A-train.txt").read_text("utf-8")
    assert_the_rubric_has_the_solutions_figures(course, tmp_path)


@pytest.mark.slow
def test_the_seed_decides_all_that_is_hidden(course, tmp_path):
    def tests(folder):
        cells = cells_of(folder / "source" / NAME / f"{NAME}.ipynb")
        return [cell.source for name, cell in cells.items() if name.endswith("-tests")]

    assert tests(made(tmp_path / "same", "--seed", "2027")) == tests(course)
    for ours, theirs in zip(tests(course), tests(made(tmp_path / "other")), strict=True):
        assert ours != theirs and ours.partition("###")[0] == theirs.partition("###")[0]


@pytest.fixture
def nbgrader(course, monkeypatch):
    command = shutil.which(os.environ.get("NGRAMLAB_TEST_NBGRADER", "nbgrader"))
    if not command:
        pytest.skip("nbgrader is not installed: run make test-marking")
    monkeypatch.setenv("PATH", str(Path(command).absolute().parent), prepend=os.pathsep)
    shutil.rmtree(course / "submitted", ignore_errors=True)

    def release(assignment):
        subprocess.run(["nbgrader", "generate_assignment", assignment], cwd=course, check=True)
        return nbformat.read(course / "release" / assignment / f"{assignment}.ipynb", 4)

    return release


def answered(released, answers):
    notebook = copy.deepcopy(released)
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.nbgrader.grade_id, cell.source)
    return notebook


def marked(course, assignment, submissions):
    """Hand some files in and mark them. Return each student's score, and the reasons for a look."""
    for place, notebook in submissions.items():
        student, _, name = place.partition("/")
        (folder := course / "submitted" / student / assignment).mkdir(parents=True, exist_ok=True)
        text = notebook if isinstance(notebook, str) else nbformat.v4.writes(notebook)
        (folder / (name or f"{assignment}.ipynb")).write_text(text, "utf-8")
    before = {path: path.read_bytes() for path in course.glob("submitted/*/*/*")}
    assert main(["mark", str(course), assignment, "--timeout", "15"]) == 0
    assert before == {path: path.read_bytes() for path in course.glob("submitted/*/*/*")}
    with (course / "grades.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == assignment]
    looks = {}
    with (course / f"needs-a-look-{assignment}.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            looks[row["student"]] = looks.get(row["student"], "") + row["why"]
    return {row["student_id"]: float(row["score"]) for row in rows}, looks


def feedback(course, student, assignment):
    """Return the errors that a student's feedback shows."""
    page = (course / "feedback" / student / assignment / f"{assignment}.html").read_text("utf-8")
    return " ".join(re.findall(r"AssertionError: (.*)", html.unescape(re.sub("<[^>]*>", "", page))))


@pytest.mark.slow
def test_a_class_is_marked_on_a_lesson_whatever_it_hands_in(course, nbgrader):
    lesson = nbformat.read(lessons()[3], 4)
    assignment = lessons()[3].stem
    released = nbgrader(assignment)
    answers = {re.search(r"def (\w+)", code)[1]: code for code in solutions_in(lesson.cells)}
    right = answered(released, answers)
    copied, deleted, rewritten = (copy.deepcopy(right) for _ in range(3))
    copied.cells[3:3] = [released.cells[3], copied.cells[3], copied.cells[4]]
    del deleted.cells[4], deleted.cells[5]  # a test, and the next answer
    rewritten.cells[3] = new_code_cell(answers["freed_mass"])
    for cell in lesson.cells:
        if name := re.match(r"def (\w+).*\n    \.\.\.", cell.source):
            cell.source = f"{answers[name[1]]}\nview.check({name[1]})"
    occurrences = "def bigram_continuation(t, x, y):\n    return sum(g[1:] == (x, y) for g in t)"
    scores, looks = marked(
        course,
        assignment,
        {
            "007": right,
            "copied": copied,
            "damaged": nbformat.writes(right)[:900],
            "deleted": deleted,
            "exits": answered(right, {"backoff_row": "import os\nos._exit(1)"}),
            "lesson": lesson,
            "loops": answered(right, {"freed_mass": "def freed_mass(*_):\n    while True: pass"}),
            "partly": answered(right, {"bigram_continuation": occurrences}),
            "renamed/my work (1).ipynb": right,
            "rewritten": rewritten,
            "two": released,
            "two/final.ipynb": right,
            "untouched": released,
        },
    )
    full = dict.fromkeys(["007", "copied", "lesson", "renamed", "rewritten", "two"], 5)
    expected = full | {"deleted": 4, "loops": 4, "partly": 4, "untouched": 0}
    assert {name: scores[name] for name in expected} == expected
    reasons = {
        "copied": "were copied: freed_mass",
        "damaged": "Not marked",
        "deleted": "deleted, and have been put back: freed_mass-tests, bigram_continuation.",
        "exits": "Not marked",
        "lesson": "This is the lesson",
        "loops": "endless loop",
        "renamed": "my work (1).ipynb",
        "rewritten": "put back: freed_mass.",
        "two": "final.ipynb",
        "untouched": "Nothing has been answered",
    }
    assert set(looks) == set(reasons)
    assert not [name for name, reason in reasons.items() if reason not in looks[name]], looks
    assert "That counts occurrences" in feedback(course, "partly", assignment)


@pytest.mark.slow
def test_nbgrader_itself_gets_past_a_copied_cell(course, nbgrader):
    lesson = lessons()[1]
    solutions = solutions_in(nbformat.read(lesson, 4).cells)
    answers = {re.search(r"def (\w+)", code)[1]: code for code in solutions}
    right = answered(nbgrader(lesson.stem), answers)
    copied = copy.deepcopy(right)
    copied.cells[5:5] = copied.cells[2:5]  # a question, its answer and its tests
    for student, notebook in {"copied": copied, "next": right}.items():
        (folder := course / "submitted" / student / lesson.stem).mkdir(parents=True)
        (folder / lesson.name).write_text(nbformat.v4.writes(notebook), "utf-8")
    for command in (["autograde", lesson.stem], ["export"]):
        subprocess.run(["nbgrader", *command], cwd=course, check=True)
    with (course / "grades.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == lesson.stem]
    full = {row["student_id"] for row in rows if row["score"] == row["max_score"] != "0.0"}
    assert full == {"copied", "next"}


def test_a_teachers_own_settings_are_kept(tmp_path):
    assert write_settings(tmp_path) and write_settings(tmp_path)
    (path := tmp_path / "nbgrader_config.py").write_text("mine")
    assert not write_settings(tmp_path) and path.read_text() == "mine"


@pytest.mark.slow
def test_a_class_is_marked_on_the_long_assignment(course, nbgrader):
    released = nbgrader(NAME)
    given = "".join(path.read_text("utf-8") for path in (course / "release" / NAME).iterdir())
    secret = cells_of(course / "source" / NAME / f"{NAME}.ipynb")["classify-tests"].source
    sentences = eval(re.search(r"test = (.*)", secret)[1])
    assert "HIDDEN" not in given and "cases +=" not in given
    assert sum(f"\n{' '.join(words)}\n" in given for words, _ in sentences) < len(sentences) / 20

    def work(student, **changes):
        return answered(released, SOLUTION | {"student-id": f"STUDENT_ID = {student!r}"} | changes)

    occurrences = SOLUTION["continuation_counts"].replace("0) + 1", "0) + counts[gram]")
    scores, looks = marked(
        course,
        NAME,
        {
            "0042": work("0042"),
            "borrowed": work("0042"),
            "early": work("early", count_ngrams="def count_ngrams(*_):\n    return {}"),
            "imports": work("imports", kneser_ney="import ngramlab\n" + SOLUTION["kneser_ney"]),
            "plain": work("plain", continuation_counts=occurrences),
        },
    )
    expected = {
        "0042": 72,
        "borrowed": 64,
        "early": 72 - 7,
        "imports": 72 - 9 - 4,  # Its kneser_ney is never defined, so 6.2 has no answer.
        "plain": 72 - 8,
    }
    assert {name: scores[name] for name in expected} == expected
    assert list(looks) == ["imports"]
    assert "You counted occurrences, not contexts." in feedback(course, "plain", NAME)
    assert "Your ID is 'borrowed', but you gave '0042'" in feedback(course, "borrowed", NAME)
