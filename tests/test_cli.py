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
        subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)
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
        ("lessons course --fresh 99", "from 00 to 16"),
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


def test_a_wait_for_the_compiler_is_explained_once(files):
    script = "import ngramlab as ng; print(ng.counts_of_counts([1, 1]))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(files / "cache"), "NGRAMLAB_PROGRESS": "1"}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert first.stderr.count("compiling") == 1 and (second.stdout, second.stderr) == (
        "[0 2]\n",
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
    assert len(paths) == 17
    for path in paths:
        nbformat.validate(notebook := nbformat.read(path, 4))
        prose = "".join(cell.source for cell in notebook.cells)
        assert (
            "Solution" not in prose and prose.count("<details>") == prose.count("</details>") >= 3
        )
