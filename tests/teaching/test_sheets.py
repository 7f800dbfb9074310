"""Problem sheets: their keys against the library, their rosters, and the folder that is written."""

import csv
import json
import os
import subprocess
import sys
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from pytest import approx

import ngramlab as ng
from ngramlab.classroom.sheets.problems import KINDS, serves_a_class, sheet_for
from ngramlab.classroom.sheets.roster import Student, read_roster
from ngramlab.classroom.sheets.sentences import Sentences, short_sentences
from ngramlab.classroom.sheets.toys import Phrases, about_animals
from ngramlab.cli import main
from ngramlab.datasets.packaged import addresses, prose_sentences
from tests.edits.lessons import run
from tests.helpers import no_warnings

NONE = 1e-12  # The library's discounts must be above zero.


def by_the_library(sheet, update):
    """Return each problem's answer, by kind."""
    text = ng.Corpus(list(map(" ".join, sheet.toy.sentences)))
    closed = ng.Vocabulary([*text.words, "</s>"], closed=True)
    asked = {name: problem.asked for name, problem in sheet.problems.items()}

    def prob(model, kind):
        *context, word = asked[kind]
        return model.fit(text, closed).prob(word, context)

    bigram, unigram = (ng.MaximumLikelihood(order).fit(text, closed) for order in (2, 1))
    x_mixed, y_mixed, weight = asked["interpolation"]
    mixture = ng.mix([bigram, unigram], [float(weight), float(1 - weight)])
    counts = ng.count_ngrams(text, 2, closed)
    N = ng.counts_of_counts(counts[2].count, 2)
    [x] = asked["backoff-weight"]
    row = counts.matrix([x]).iloc[0]
    unseen = row.index[row == 0][0]
    backoff = ng.InterpolatedAbsoluteDiscounting(2, discount=[NONE, 0.5], interpolate=False)
    x_low, H = asked["partial-low-rank"]
    update["B"] = np.minimum(counts.matrix([x_low])[list(H)].to_numpy(), 1)
    W, _ = update["update"](np.array([[2 / 3, 1 / 3]]), np.array(list(H.values())).T / 10)
    kneser_ney = ng.KneserNey(2, discount=[NONE, 0.5])
    return {
        "chain-rule": np.exp(bigram.score_samples([" ".join(asked["chain-rule"])])[0]),
        "perplexity": bigram.perplexity(" ".join(asked["perplexity"])),
        "add-k": prob(ng.AddK(2, 0.5), "add-k"),
        "interpolation": mixture.prob(y_mixed, [x_mixed]),
        "good-turing": 2 * N[2] / N[1] / text.n_tokens,
        "absolute-discounting": prob(backoff.clone(interpolate=True), "absolute-discounting"),
        "backoff-weight": backoff.fit(text, closed).prob(unseen, [x]) / unigram.prob(unseen),
        "continuation": prob(kneser_ney, "continuation"),
        "kneser-ney": prob(kneser_ney, "kneser-ney"),
        "kneser-ney-trigram": prob(
            ng.KneserNey(3, discount=[NONE, 0.5, 0.5]), "kneser-ney-trigram"
        ),
        "partial-low-rank": W[0, 0],
        "find-the-mistake": prob(kneser_ney, "find-the-mistake"),
    }


@pytest.mark.parametrize(
    ("text", "students"),
    [
        ("animals", range(20)),
        pytest.param("animals", range(20, 200), marks=pytest.mark.whole),
        pytest.param("genesis", range(60), marks=pytest.mark.whole),
        pytest.param("addresses", range(40), marks=pytest.mark.whole),
    ],
)
def test_every_key_is_the_librarys_and_no_variant_is_degenerate(text, students):
    source = about_animals
    if text == "genesis":
        source = Phrases(ng.datasets.genesis().train, "")
    elif text == "addresses":
        speeches = prose_sentences("\n".join(addresses(1970)["text"]))
        whole = {sentence[:-1] for sentence in speeches if sentence[-1] in ".?!"}
        source = Sentences(speeches)
        assert serves_a_class(source)
        # If this fails, raise the edition in sheets/command.py.
        assert min(sheet_for("00123", "2027", source).toy.sentences) == (
            "but",
            "more",
            "needs",
            "to",
            "be",
            "done",
        )
    update, _ = run("08", "def update", D=0.75)
    corpora = set()
    for student in students:
        sheet = sheet_for(str(student), "2027", source)
        answers = {name: float(problem.answer) for name, problem in sheet.problems.items()}
        with np.errstate(all="ignore"):
            assert answers == approx(by_the_library(sheet, update))
        sentences = sheet.toy.sentences
        corpora.add(frozenset(sentences))
        if text == "addresses":
            assert len(whole & set(sentences)) == 6 and sum(map(len, sentences)) == 26
        else:
            assert sorted(map(len, sentences)) == [3, 3, 3, 4, 4, 4]
        bigrams = [pair for words in sentences for pair in pairwise(["<s>", *words, "</s>"])]
        x, y = sheet.problems["kneser-ney"].asked
        ending = [pair for pair in bigrams if pair[1] == y]
        assert (x, y) not in bigrams and 0 < len(set(ending)) < len(ending)
        assert sheet.problems["chain-rule"].asked not in sentences
        for problem in sheet.problems.values():
            figures = map(float, [problem.answer, *problem.mistakes.values()])
            assert all(abs(a / b - 1) > 0.009 for a, b in combinations(figures, 2))
            assert getattr(problem.answer, "denominator", 1) <= 500
    assert len(corpora) == len(students)


def test_headings_clauses_and_the_pieces_at_an_abbreviation_are_not_sentences():
    lines = [
        "Das ist gut .",
        "Tagesordnung der Sitzung",
        "Ich danke Herrn Dr .",
        "Meier für alles .",
        "Ja , das stimmt .",
        "Wer ist dagegen ?",
        "Wer ist dagegen ?",
        "Gut ist gut genug für uns alle .",
        "Es spricht Frau Dr .",
        "Schulz aus Bonn .",
    ]
    found = short_sentences(tuple(line.split()) for line in lines)
    assert found == [("Das", "ist", "gut"), ("Wer", "ist", "dagegen")]


@pytest.mark.whole
def test_a_folder_of_phrases_stays_one_and_a_small_text_says_why(tmp_path, capsys):
    (text := tmp_path / "genesis.txt").write_text(ng.datasets.genesis_text(), "utf-8")
    assert sheets(tmp_path / "small", "--count", 1, "--corpus", text) == 0
    assert "too few short sentences" in capsys.readouterr().out
    (text := tmp_path / "speeches.txt").write_text("\n".join(addresses(1970)["text"]), "utf-8")
    assert sheets(folder := tmp_path / "week", "--count", 1, "--corpus", text, "--phrases") == 0
    key = (folder / "keys" / "001.pdf").read_bytes()
    settings = json.loads((folder / "settings.json").read_text())
    del settings["phrases"]  # as in a folder from before there were whole sentences
    (folder / "settings.json").write_text(json.dumps(settings))
    assert sheets(folder, "--count", 2, "--corpus", text) == 0
    assert (folder / "keys" / "001.pdf").read_bytes() == key


def test_a_seed_keeps_its_sheet():
    """If this fails, raise the edition in sheets/command.py."""
    sheet = sheet_for("00123", "2027", about_animals)
    answers = [str(sheet.problems[name].answer) for name in KINDS]
    assert (
        " ".join(answers) == "1/90 (324)^(1/5) 3/19 8/45 1/54 29/54 1/2 2/21 4/63 25/168 59/84 9/70"
    )
    assert sheet_for("00123", "2028", about_animals).toy.sentences != sheet.toy.sentences


ANN_AND_BO = [Student("007", "Ann Lée"), Student("012", "Bo 王")]
ROSTERS = {
    "spreadsheet": "Class list\n\nName;Student ID;Mark\nAnn Lée;007;1,5\n;;\nBo 王;012;2\nTotal;;3,5\n",
    "canvas": 'Student,ID,SIS User ID\n    Points Possible,,\nAnn Lée,5,007\nBo 王,6,012\n"Student, Test",9,\n',
    "moodle": '"First name","Last name","ID number","Email address"\nAnn,Lée,007,a\nBo,王,012,b\n',
    "no numbers": "First name,Surname,ID number,Username\nAnn,Lée,,007\nBo,王,,012\n",
    "german": "Name\tVorname\tMatrikel-Nr.\nLée\tAnn\t007\n王\tBo\t012\n",
    "no headings": "007,Ann Lée\n012,Bo 王\n",
    "zeros kept": 'sep=|\nid|name\n="007"|Ann  Lée\nid|name\n="012"|"Bo\n王"\n',
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", ROSTERS)
def test_a_roster_is_read_as_it_was_exported(tmp_path, kind, encoding):
    (path := tmp_path / "class.csv").write_bytes(ROSTERS[kind].encode(encoding))
    with no_warnings():
        assert read_roster(str(path))[0] == ANN_AND_BO


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    for row in [["ID", "Name"], [7, "Ann Lée"], [12, "Bo 王"]]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = "000"
    book.save(path := tmp_path / "class.xlsx")
    assert read_roster(str(path))[0] == ANN_AND_BO


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("id,name\nab1,Ann\nAB1,Bo\n", "lines 2 and 3"),
        ("id,name\n1.23E+11,Ann\n", "rounded"),
        ("Name,Group\nAnn,1\nBo,2\n", "--id-column"),
        ("id,name\n", "no students"),
        ("\n", "no students|empty"),
    ],
)
def test_a_roster_that_would_give_wrong_sheets_is_refused(tmp_path, text, says):
    (path := tmp_path / "class.csv").write_text(text)
    with pytest.raises(ValueError, match=says):
        read_roster(str(path))


def test_a_student_with_no_id_is_named(tmp_path):
    (path := tmp_path / "class.csv").write_text("id,name\n1,Ann\n,Bo\n2,Cy\n")
    with pytest.warns(ng.ReadingWarning, match=r"line 3 \(Bo\)"):
        assert [student.id for student in read_roster(str(path))[0]] == ["1", "2"]


@given(st.sets(st.text("./\\:%~2FCONé ", min_size=1) | st.just("x" * 300), min_size=2))
def test_each_id_has_a_safe_file_name_of_its_own(ids):
    names = {Student(each, "").file_name for each in ids}
    assert len(names) == len(ids)
    for name in names:
        assert (
            not set(name) & set("/\\: ") and name[0] != "." and name != "CON.pdf" and len(name) < 99
        )


def text_of(path):
    return "".join("".join(page.extract_text().split()) for page in PdfReader(path).pages)


def sheets(folder, *options):
    return main(["sheets", str(folder), "--problems", "add-k,kneser-ney", *map(str, options)])


def test_the_folder_and_a_late_enrolment(tmp_path, capsys):
    roster = tmp_path / "class.csv"
    roster.write_text("id,name\n007,#panic()*[$x$\\\n=1/2,Яна \U00010000\n", "utf-8")
    assert sheets(folder := tmp_path / "week", "--roster", roster) == 0
    said = capsys.readouterr()
    seed = json.loads((folder / "settings.json").read_text())["seed"]
    assert f"The seed is {seed}" in said.out and len(seed) > 20
    assert "boxes in place of some letters: =1/2 Яна" in said.err
    sheet, key = (text_of(folder / part / "007.pdf") for part in ("sheets", "keys"))
    with (folder / "answers.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["student"], row["problem"]) for row in rows[1:3]] == [("007", "2"), ("'=1/2", "1")]
    for row in rows[:2]:
        assert float(Fraction(row["answer"])) == approx(float(row["decimal"]), 1e-5)
        assert f"Answer:{row['answer']}" in key and f"Answer:{row['answer']}" not in sheet
    assert "#panic()*[$x$\\" in sheet and seed not in sheet + key
    assert len(PdfReader(folder / "all-sheets.pdf").pages) == 3  # each begins on a new leaf

    before = {path: path.read_bytes() for path in folder.glob("*/*.pdf")}
    assert len(before) == 4
    roster.write_text("id,name\n001,Late\n007,#panic()*[$x$\\\n")
    assert sheets(folder, "--roster", roster) == 0
    assert before == {path: path.read_bytes() for path in before}
    assert (folder / "answers.csv").read_text("utf-8-sig").count("\n") == 7
    assert sheets(folder, "--roster", roster, "--seed", 1) == 1
    assert "another choice of seed" in capsys.readouterr().err


@pytest.mark.whole
def test_another_process_draws_the_same_sheets_from_a_text(tmp_path):
    (text := tmp_path / "genesis.txt").write_text(ng.datasets.genesis_text(), "utf-8")
    for salt in "12":
        command = ["sheets", tmp_path / salt, "--count", salt, "--seed", "7", "--corpus", text]
        settings = os.environ | {"PYTHONHASHSEED": salt}
        subprocess.run([sys.executable, "-m", "ngramlab.cli", *command], env=settings, check=True)
    first, second = ((tmp_path / salt / "keys" / "001.pdf").read_bytes() for salt in "12")
    assert first == second


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (["--count", 0], "from 1 to"),
        (["--count", 1, "--problems", "laplace"], "Choose among chain-rule"),
        (["--count", 1, "--lowercase"], "--corpus"),
        (["--roster", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, capsys, options, says):
    assert sheets(tmp_path / "week", *options) == 1
    assert says in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_teachers_own_files_and_a_missing_extra(tmp_path, capsys, monkeypatch):
    (mine := tmp_path / "answers.csv").write_text("mine")
    assert sheets(tmp_path, "--count", 1) == 1 and mine.read_text() == "mine"
    monkeypatch.setitem(sys.modules, "typst", None)
    assert sheets(tmp_path / "week", "--count", 1) == 1
    assert 'pip install ".[teach]"' in capsys.readouterr().err
