"""Run the benchmarks and print Markdown tables. A peer that is absent is skipped, with the reason."""

import argparse
import json
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import ngramlab as ng
from benchmarks import texts
from benchmarks.measure import job, run
from ngramlab.classroom.handout import lessons

Row = tuple[str, str, str, str, bool | None]  # work, ours, against, target, whether it is met

_DELAYS = Path("build", "browser")


def _time(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.2 else f"{1000 * seconds:.3g} ms"


def _against(work: str, ours: float, peer: str, theirs: float | None, most: float | None) -> Row:
    target = f"at most {most:g}×" if most else ""
    if theirs is None:
        return work, _time(ours), f"skipped: {peer} is not installed", target, None
    return (
        work,
        _time(ours),
        f"{ours / theirs:.2g}× {peer} ({_time(theirs)})",
        target,
        ours <= most * theirs if most else None,
    )


def _under(work: str, ours: float, most: float) -> Row:
    return work, _time(ours), "", f"under {_time(most)}", ours < most


def _lmplz(train: Path, output: str, repeats: int = 5) -> float | None:
    if not shutil.which("lmplz"):
        return None
    command = [
        "lmplz",
        "-o",
        "5",
        "-S",
        "200M",
        "-T",
        str(train.parent),
        "--text",
        str(train),
        output,
        f"{train}.kenlm",
    ]
    return median(run(command).seconds for _ in range(repeats))


def library(folder: Path) -> Iterator[Row]:
    """Yield the rows on Penn Treebank."""
    ptb = ng.datasets.penn_treebank()
    train, valid, test = (
        texts.write(getattr(ptb, part), folder / part) for part in ("train", "valid", "test")
    )
    intermediate, arpa = _lmplz(train, "--intermediate"), _lmplz(train, "--arpa")
    yield _against(
        "Text file to a 5-gram `KneserNey`",
        job("fit", train, 7)["seconds"],
        "`lmplz --intermediate`",
        intermediate,
        0.3,
    )
    yield _against(
        "The same, and write ARPA",
        job("arpa", train, folder / "ours.arpa")["seconds"],
        "`lmplz --arpa`",
        arpa,
        1,
    )
    written = folder / ("ours.arpa" if arpa is None else "train.kenlm")
    found = job("queries", train, valid, test, written)
    yield _against(
        f"Score {found['tokens']:,} tokens, given as a list of strings",
        found["list"],
        "`kenlm`",
        found.get("kenlm"),
        0.9,
    )
    for call in ("log_probs", "score_samples", "perplexity"):
        work = f"The same, with a call of `{call}` for each sentence"
        yield _against(work, found[call], "`kenlm`", found.get("kenlm"), None)
    yield _against(
        "`read_arpa` of that model", found["read"], "`kenlm.Model`", found.get("their read"), 1.5
    )
    yield _under("One distribution, `KneserNey`", found["distribution"], 0.002)
    yield _under("New discounts, then validation perplexity", found["discounts"], 0.1)
    fits = [job("partial_low_rank", train, test) for _ in range(5)]
    found = {name: median(fit[name] for fit in fits) for name in fits[0]}
    yield _against(
        "Text file to `PartialLowRank(order=5)`", found["seconds"], "`lmplz --arpa`", arpa, 3.5
    )
    yield (
        "Its peak memory",
        f"{found['megabytes']:.0f} MB",
        "",
        "under 700 MB",
        found["megabytes"] < 700,
    )
    yield (
        "Its test perplexity",
        f"{found['perplexity']:.1f}",
        "",
        "at most 124.2",
        found["perplexity"] <= 124.2,
    )
    yield _under("One distribution, `PartialLowRank`", found["distribution"], 0.01)
    yield _under("`import ngramlab`", median(job("start")["seconds"] for _ in range(7)), 1)
    yield _against(
        "Cold: start Python, import, read and fit",
        median(job("cold", train)["process"] for _ in range(3)),
        "`lmplz --intermediate`",
        intermediate,
        None,
    )
    yield _against(
        "The same, the first time ever, with compiling",
        job("cold", train, one_core=True, NUMBA_CACHE_DIR=str(folder / "cache"))["process"],
        "`lmplz --intermediate`",
        intermediate,
        None,
    )
    if find_spec("nltk") is None:
        yield "Trigrams against NLTK", "", "skipped: NLTK is not installed", "", None
    else:
        found = job("nltk", train, test)
        yield _against(
            "Fit a trigram to lists of words", found["fit"], "NLTK", found["their fit"], None
        )
        yield _against("One call of `prob`", found["score"], "NLTK", found["their score"], None)


def scaling(folder: Path) -> Iterator[Row]:
    """Yield the rows for ten million tokens."""
    larger, about = texts.larger(10_000_000)
    print(f"The larger text has {len(larger.words):,} distinct words: {about}.", file=sys.stderr)
    large, small = (
        texts.write(larger, folder / "large"),
        texts.write(ng.datasets.penn_treebank().train, folder / "small"),
    )
    theirs = _lmplz(large, "--intermediate", 3), _lmplz(small, "--intermediate")
    ours = job("fit", large, 3), job("fit", small, 7)
    work = "Text file to a 5-gram `KneserNey`, 10 million tokens"
    yield _against(work, ours[0]["seconds"], "`lmplz --intermediate`", theirs[0], 0.3)
    growth = ours[0]["seconds"] / ours[1]["seconds"]
    their_growth = theirs[0] / theirs[1] if theirs[0] and theirs[1] else None
    beside = (
        f"{their_growth:.1f}× for `lmplz` ({_time(theirs[1] or 0)})"
        if their_growth
        else "skipped: `lmplz` is not installed"
    )
    yield (
        "Its time, over that for Penn Treebank",
        f"{growth:.1f}× ({_time(ours[1]['seconds'])})",
        beside,
        "at most as much",
        growth <= their_growth if their_growth else None,
    )
    more, less = (found["megabytes"] - found["idle"] for found in ours)
    yield (
        "Its memory above idle",
        f"{more:.0f} MB",
        f"{more / less:.2g}× Penn Treebank ({less:.0f} MB)",
        "at most 12×",
        more <= 12 * less,
    )


def course(_: Path) -> Iterator[Row]:
    """Yield a row for each lesson, with its slowest control if `make test-lab` has timed them."""
    for path in (path for path in lessons() if path.name[0].isdigit()):
        number, found = path.name[:2], job("lesson", path)
        timed = _DELAYS / f"{number}.json"
        slowest = max(json.loads(timed.read_text()).values(), default=0) if timed.exists() else None
        control = (
            "controls not timed"
            if slowest is None
            else f"slowest control {slowest} ms"
            if slowest
            else "behind a button"
        )
        limit = 120 if number == "09" else 60
        met = found["seconds"] < limit and found["kernel"] < 1000 and (slowest or 0) < 100
        yield (
            f"Lesson {number}, Run All",
            f"{found['seconds']:.0f} s, {found['kernel']:.0f} MB",
            control,
            f"{limit} s, 1 GB, 100 ms",
            met,
        )


def main() -> None:
    """Run the parts named on the command line, or all."""
    parts = {part.__name__: part for part in (library, scaling, course)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    only = parser.parse_args().only
    if sys.platform != "linux":
        sys.exit(
            "The benchmarks need Linux, to pin a process to one core and read its peak memory."
        )
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Ours | Beside it | Target | Met |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for part in [parts[only]] if only else parts.values():
            for *cells, met in part(Path(folder)):
                print(
                    "|",
                    " | ".join([*cells, {None: "", True: "yes", False: "**no**"}[met]]),
                    "|",
                    flush=True,
                )


if __name__ == "__main__":
    main()
