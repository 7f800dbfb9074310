import io
import json
import os
import subprocess
import sys

import nbformat
import pytest

import ngramlab as ng
from ngramlab.cli import main
from tests.helpers import NAMES, novel, prose, zipf_text


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, seed in (("train.txt", 0), ("test.txt", 1)):
        (tmp_path / name).write_text("\n".join(map(" ".join, zipf_text(seed=seed))))
    (tmp_path / "table.csv").write_text(
        "x,y\n,lost\n" + "".join(f"{s[0]},{s[-1]}\n" for s in zipf_text())
    )
    (tmp_path / "ids.csv").write_text("id,y\n" + "".join(f"{i},{i % 3}\n" for i in range(99)))
    return tmp_path


def test_compare_prints_the_librarys_figures(files, capsys):
    assert main(["compare", "train.txt", "--test", "test.txt", "--order", "2", "--json"]) == 0
    rows = {
        row["model"]: row for row in json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    }
    expected = ng.KneserNey(2).fit(ng.read_text("train.txt")).perplexity(ng.read_text("test.txt"))
    assert rows["Kneser-Ney"]["perplexity"] == pytest.approx(expected, abs=1e-3)
    assert len(rows) == 14 and rows["Stupid Backoff"]["perplexity"] is None


@pytest.mark.whole
def test_compare_is_the_same_on_every_run(files):
    command = [
        sys.executable,
        "-m",
        "ngramlab.cli",
        "compare",
        "table.csv",
        "--context",
        "x",
        "--outcome",
        "y",
    ]
    first, second = (
        subprocess.run(command, capture_output=True, encoding="utf-8", check=True) for _ in range(2)
    )
    assert first.stdout == second.stdout and "Partial Low-Rank" in first.stdout
    assert "1 of 301 rows were left out" in first.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("compare missing.txt", "Cannot read missing.txt"),
        ("compare train.txt --order 0", "order must be"),
        ("compare train.txt --order two", "invalid int value"),
        ("compare train.txt --method best", "methods must be one of"),
        ("compare table.csv", "columns 'x', 'y'"),
        ("compare ids.csv --context id --outcome y", "values repeat"),
        ("compare train.txt --pattern (", "not a regular expression"),
        ("compare table.csv --context x", "both"),
        ("compare table.csv --context x --outcome z", "no column 'z'"),
        ("lessons train.txt", "is a file"),
        ("lessons course --fresh 99", "from 00 to 19"),
        ("", "required"),
    ],
)
def test_an_error_is_one_line(files, capsys, arguments, message):
    with pytest.raises(SystemExit) as exit:
        sys.exit(main(arguments.split()))
    printed = capsys.readouterr()
    assert (
        exit.value.code
        and message in printed.err
        and printed.err.count("\n") == 1
        and not printed.out
    )


def compared(capsys, *arguments):
    assert (
        main(["compare", *arguments, "--method", "Kneser-Ney", "--method", "Katz", "--json"]) == 0
    )
    printed = capsys.readouterr()
    return {row["model"]: row for row in json.loads(printed.out)}, printed.err


CHINESE = [
    a + b + c
    for a in ("我们", "老师", "孩子")
    for b in ("今天", "昨天")
    for c in ("看书。", "去学校。")
]
WORDS = {"tokenizer": "words"}


@pytest.mark.parametrize(
    ("name", "content", "options", "sentences", "reading", "says"),
    [
        ("book.txt", novel(), [], prose(), WORDS, "as wrapped prose"),
        ("flat.txt", " ".join(prose()), [], prose(), WORDS, "as prose"),
        ("names.txt", "\n".join(NAMES), [], NAMES, {"tokenizer": "characters"}, "k | a | r | a"),
        ("names.csv", "\n".join(["Name", *NAMES]), [], NAMES, {"tokenizer": "characters"}, "one word"),
        ("zh.txt", "\n".join(CHINESE * 3), [], CHINESE * 3, {"tokenizer": "characters"}, "without spaces"),
        ("plain.csv", "\n".join(prose()), [], prose(), {}, "--tokenizer words would"),
        ("m.csv", "id,text\n" + "".join(f'7,"{s}"\n' for s in prose()), ["--column", "text"], prose(), WORDS, "'text'"),
    ],
    ids=range(7),
)  # fmt: skip
def test_compare_works_out_how_to_read(
    files, capsys, name, content, options, sentences, reading, says
):
    (files / name).write_text(content, "utf-8")
    rows, said = compared(capsys, name, *options)
    train, test = ng.parse_text(sentences, **reading).split(0.9, seed=0)
    assert said.startswith(f"Read {name}") and says in said
    assert rows["Kneser-Ney"]["perplexity"] == pytest.approx(
        ng.KneserNey(3).fit(train).perplexity(test), abs=1e-3
    )


def test_compare_cuts_one_endless_line_and_says_so(files, capsys):
    (files / "line.txt").write_text((files / "train.txt").read_text().replace("\n", " "))
    assert "runs of 20 tokens" in compared(capsys, "line.txt")[1]


def test_compare_names_the_fair_winner_first(files, capsys):
    (files / "genesis.txt").write_text(ng.datasets.genesis_text()[:30_000])
    rows, _ = compared(capsys, "genesis.txt")
    assert rows["Katz"]["perplexity"] < rows["Kneser-Ney"]["perplexity"]
    assert list(rows) == ["Kneser-Ney", "Katz"] and rows["Katz"]["behind_low"] > 0
    main(["compare", "genesis.txt", "--method", "Katz", "--method", "Kneser-Ney"])
    printed = capsys.readouterr().out
    assert printed.startswith("Read genesis.txt") and "Kneser-Ney wins." in printed


def test_a_method_is_named_in_any_letter_case(files, capsys):
    names = ["kneser-ney", "WITTEN-BELL", "Absolute Discounting, Even"]
    assert main(["compare", "train.txt", "--json", *(f"--method={name}" for name in names)]) == 0
    found = {row["model"] for row in json.loads(capsys.readouterr().out)}
    assert found == {"Kneser-Ney", "Witten-Bell", "absolute discounting"}


def test_compare_reports_held_out_sentences_that_were_trained_on(files, capsys):
    (files / "log.txt").write_text("\n".join(prose(10) * 30))
    assert "100% of the held-out sentences also occur" in compared(capsys, "log.txt")[1]


@pytest.mark.parametrize(
    ("arguments", "status", "shows"),
    [
        (["compare", "река.txt", "--method", "Katz"], 0, "цапля"),
        (["compare", "нет.txt"], 1, "нет.txt"),
        (["compare", "река.txt", "--order", "два"], 2, "два"),
        (["lessons", "уроки"], 0, "уроки"),
    ],
)
@pytest.mark.whole
def test_output_is_utf_8_whatever_the_code_page(files, arguments, status, shows):
    (files / "река.txt").write_text("цапля видит старую реку\nрека видит цаплю\n" * 20, "utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "ngramlab.cli", *arguments],
        env=os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"},
        capture_output=True,
    )
    assert done.returncode == status
    assert shows in (done.stdout + done.stderr).decode("utf-8")


def test_a_terminal_gets_escapes_for_the_characters_that_it_lacks(files, monkeypatch):
    class Terminal(io.TextIOWrapper):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal(io.BytesIO(), "cp1252", write_through=True))
    assert main(["compare", "é-я.txt"]) == 1
    assert b"\xe9-\\u044f.txt" in sys.stderr.buffer.getvalue()


def scored(capsys, *arguments):
    assert main(["compare", *arguments, "--json"]) == 0
    return {row["model"]: row for row in json.loads(capsys.readouterr().out)}


def test_compare_scores_arpa_files_and_saved_models(files, capsys):
    train, test = ng.read_text("train.txt"), ng.read_text("test.txt")
    models = {"a.arpa": ng.AddK(2), "b.lm.gz": ng.WittenBell(3), "c.ngram": ng.KneserNey(2)}
    for name, model in models.items():
        model.fit(train)
        (model.save if name == "c.ngram" else model.to_arpa)(name)
    rows = scored(capsys, *models, "--test", "test.txt")
    for name, model in models.items():
        assert rows[name]["perplexity"] == pytest.approx(model.perplexity(test), abs=1e-3)
    assert next(iter(rows.values()))["behind"] == 0
    assert main(["compare", "a.arpa", "--test", "test.txt"]) == 0
    assert f"{models['a.arpa'].perplexity(test):.2f}" in capsys.readouterr().out


def test_each_saved_model_reads_the_test_text_as_it_read_its_own(files, capsys):
    (files / "book.txt").write_text(novel(40))
    readings = {"words": {"split": "sentences", "lowercase": True}, "characters": {}}
    expected = {}
    for name, options in readings.items():
        model = ng.WittenBell(3).fit(ng.parse_text(prose(), tokenizer=name, **options))
        model.save(name)
        expected[name] = model.perplexity(
            ng.read_text("book.txt", tokenizer=model.tokenizer, split=options.get("split", "lines"))
        )
    rows = scored(capsys, *readings, "--test", "book.txt")
    assert {name: row["perplexity"] for name, row in rows.items()} == pytest.approx(
        expected, abs=1e-3
    )
    main(["compare", *readings, "--test", "book.txt"])
    assert "no winner" in capsys.readouterr().out


def test_options_say_how_to_read_the_text_for_an_arpa_file(files, capsys):
    (files / "raw.txt").write_text("\n".join(prose()))
    text = ng.read_text("raw.txt", tokenizer="words", lowercase=True)
    model = ng.WittenBell(2).fit(text)
    model.to_arpa("m.arpa")
    rows = scored(capsys, "m.arpa", "--test", "raw.txt", "--tokenizer", "words", "--lowercase")
    assert rows["m.arpa"]["perplexity"] == pytest.approx(model.perplexity(text), abs=1e-3)


def test_a_saved_model_of_pairs_is_scored_on_a_table(files, capsys):
    with pytest.warns(ng.ReadingWarning):
        pairs = ng.read_pairs("table.csv", "x", "y")
    model = ng.WittenBell(2).fit(pairs)
    model.save("m.ngram")
    rows = scored(capsys, "m.ngram", "--test", "table.csv", "--context", "x", "--outcome", "y")
    assert rows["m.ngram"]["perplexity"] == pytest.approx(model.perplexity(pairs), abs=1e-3)


@pytest.mark.parametrize("rest", ["", "train.txt --test test.txt", "--test test.txt --order 2"])
def test_a_model_is_never_taken_for_training_text(files, capsys, rest):
    ng.WittenBell(2).fit(ng.read_text("train.txt")).to_arpa("m.arpa")
    assert main(["compare", "m.arpa", *rest.split()]) == 1
    assert "m.arpa holds a fitted model" in capsys.readouterr().err


def test_a_table_or_a_model_is_never_scored_as_text(files, capsys):
    ng.WittenBell(2).fit(ng.read_text("train.txt")).to_arpa("m.arpa")
    for test, says in (("table.csv", "--column"), ("m.arpa", "ARPA model")):
        assert main(["compare", "m.arpa", "--test", test]) == 1
        assert says in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="only POSIX has root")
@pytest.mark.parametrize("user", [0, 1000])
def test_lab_starts_for_root_and_compiles_meanwhile(files, capsys, monkeypatch, user):
    started = []
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **_: started.append(command))
    monkeypatch.setattr(os, "execv", lambda _, command: (started.append(command), sys.exit()))
    with pytest.raises(SystemExit):
        main(["lab"])
    warming, jupyter = started
    assert (
        warming[-1] == "ngramlab.warm_up"
        and "token" not in " ".join(jupyter[3:]).split("lessons")[1]
    )
    assert ("--allow-root" in jupyter) == ("You are root" in capsys.readouterr().out) == (user == 0)


@pytest.mark.whole
def test_a_wait_for_the_compiler_is_explained_once(files):
    script = "import ngramlab as ng; print(ng.simple_good_turing([1, 1]))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(files / "cache"), "NGRAMLAB_PROGRESS": "1"}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert first.stderr.count("compiling") == 1 and (second.stdout, second.stderr) == (
        "[0.5 0.5]\n",
        "",
    )


def test_lessons_never_overwrite_a_students_work(files, capsys):
    main(["lessons", "course"])
    original = (mine := files / "course" / "03_kneser_ney.ipynb").read_bytes()
    mine.write_text("my answers")
    main(["lessons", "course"])
    for _ in range(2):
        main(["lessons", "course", "--fresh", "3"])
    assert mine.read_text() == "my answers" and "--fresh" in capsys.readouterr().out
    assert [path.read_bytes() for path in (files / "course").glob("03*fresh*")] == [original] * 2


def test_lessons_without_solutions(files):
    main(["lessons", "handout", "--no-solutions"])
    paths = sorted((files / "handout").glob("[01]*.ipynb"))
    assert len(paths) == 20
    for path in paths:
        nbformat.validate(notebook := nbformat.read(path, 4))
        prose = "".join(cell.source for cell in notebook.cells)
        assert "Solution" not in prose and prose.count("<details") == prose.count("</details>") >= 3
