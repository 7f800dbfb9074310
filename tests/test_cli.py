import json
import subprocess
import sys

import nbformat
import pytest

import ngramlab as ng
from ngramlab.cli import main
from tests.helpers import zipf_text


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, seed in (("train.txt", 0), ("test.txt", 1)):
        (tmp_path / name).write_text("\n".join(map(" ".join, zipf_text(seed=seed))))
    (tmp_path / "table.csv").write_text(
        "x,y\n,lost\n" + "".join(f"{s[0]},{s[-1]}\n" for s in zipf_text())
    )
    return tmp_path


def test_compare_prints_the_librarys_figures(files, capsys):
    assert main(["compare", "train.txt", "--test", "test.txt", "--order", "2", "--json"]) == 0
    rows = {
        row["model"]: row for row in json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    }
    expected = ng.KneserNey(2).fit(ng.read_text("train.txt")).perplexity(ng.read_text("test.txt"))
    assert rows["Kneser-Ney"]["perplexity"] == pytest.approx(expected, abs=1e-3)
    assert len(rows) == 13 and rows["Stupid Backoff"]["perplexity"] is None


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
        ("compare table.csv", "--context and --outcome"),
        ("compare table.csv --context x", "both"),
        ("compare table.csv --context x --outcome z", "no column 'z'"),
        ("lessons train.txt", "is a file"),
        ("lessons course --fresh 99", "from 00 to 14"),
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


def test_lessons_never_overwrite_a_students_work(files, capsys):
    main(["lessons", "course"])
    original = (mine := files / "course" / "03_kneser_ney.ipynb").read_bytes()
    mine.write_text("my answers")
    for _ in range(2):
        main(["lessons", "course", "--fresh", "3"])
    assert mine.read_text() == "my answers" and "--fresh" in capsys.readouterr().out
    assert [path.read_bytes() for path in (files / "course").glob("03*fresh*")] == [original] * 2


def test_lessons_without_solutions(files):
    main(["lessons", "handout", "--no-solutions"])
    paths = sorted((files / "handout").glob("[01]*.ipynb"))
    assert len(paths) == 15
    for path in paths:
        nbformat.validate(notebook := nbformat.read(path, 4))
        prose = "".join(cell.source for cell in notebook.cells)
        assert (
            "Solution" not in prose and prose.count("<details>") == prose.count("</details>") >= 3
        )
