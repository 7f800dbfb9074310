"""The `ngramlab` command."""

import argparse
import os
import subprocess
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import pandas as pd

import ngramlab
from ngramlab.classroom import copy_lessons, fresh_copy
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Pairs
from ngramlab.data.tokenizers import TOKENIZERS
from ngramlab.experiments.leaderboards import leaderboard
from ngramlab.experiments.records import RECORDS, record

__all__ = ["main"]

_FOLDER = "ngramlab-lessons"
_UPLOAD_BYTES = 100_000_000  # Jupyter's own limit on a widget's upload is 10 MB


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command; return its exit status. An error is one line on standard error."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    cut = given.index("--") if given[:1] == ["lab"] and "--" in given else len(given)
    options = _parser().parse_args(given[:cut], argparse.Namespace(jupyter=given[cut + 1 :]))
    try:
        with warnings.catch_warnings(record=True, action="default") as caught:
            status: int = options.run(options)
    except (ValueError, OSError) as error:
        print("ngramlab:", *str(error).split(), file=sys.stderr)
        return 1
    except MemoryError:
        print(
            "ngramlab: out of memory. Use a lower order, fewer methods or less data.",
            file=sys.stderr,
        )
        return 1
    except KeyboardInterrupt:
        return 130
    for warning in caught or []:
        print("ngramlab: note:", warning.message, file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ngramlab", description="A course on n-gram smoothing, and its tools.")
    parser.add_argument("--version", action="version", version=ngramlab.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    lab = commands.add_parser(
        "lab",
        help="copy the lessons to a folder and open JupyterLab",
        epilog="Options after -- go to JupyterLab.",
    )
    lab.set_defaults(run=_lab)
    copy = commands.add_parser("lessons", help="copy the lessons to a folder, and open nothing")
    copy.set_defaults(run=_lessons)
    for command in (lab, copy):
        command.add_argument("folder", nargs="?", default=_FOLDER, help=f"default: {_FOLDER}")
        command.add_argument("--fresh", metavar="NN", help="add a new copy of this lesson")
        command.add_argument("--no-solutions", action="store_true", help="leave the solutions out")

    compare = commands.add_parser("compare", help="rank every method on a text or a table")
    compare.set_defaults(run=_compare)
    compare.add_argument(
        "file", help="text, or with --context and --outcome a CSV, TSV or xlsx table"
    )
    compare.add_argument(
        "--test", metavar="FILE", help="default: a tenth of the file, always the same"
    )
    for role in ("context", "outcome"):
        compare.add_argument(
            f"--{role}", metavar="COL", action="append", help="a column; repeat to join several"
        )
    compare.add_argument(
        "--order", metavar="N", type=int, help="default: 3 for text, 2 for a table"
    )
    compare.add_argument(
        "--method", metavar="NAME", action="append", help="only this method; may be repeated"
    )
    compare.add_argument("--tokenizer", choices=list(TOKENIZERS), default="whitespace")
    compare.add_argument(
        "--split",
        choices=["lines", "sentences"],
        default="lines",
        help="sentences is for raw prose",
    )
    compare.add_argument("--lowercase", action="store_true")
    compare.add_argument("--encoding", help="such as cp1252, if it cannot be told from the file")
    compare.add_argument(
        "--json",
        action="store_true",
        help="print a list of objects; a figure that is not finite is null",
    )

    rerun = commands.add_parser("record", help="run a long experiment again and store its result")
    rerun.set_defaults(run=_record)
    rerun.add_argument("name", choices=list(RECORDS), metavar="NAME", help=", ".join(RECORDS))
    rerun.add_argument(
        "--to", metavar="FOLDER", help="default: over the result that the lessons show"
    )
    return parser


def _lessons(options: argparse.Namespace) -> int:
    _hand_out(options)
    return 0


def _hand_out(options: argparse.Namespace) -> Path:
    """Copy the lessons, say what was done, and return the one to open."""
    solutions = not options.no_solutions
    fresh = (
        fresh_copy(options.folder, options.fresh, solutions=solutions) if options.fresh else None
    )
    written, kept = copy_lessons(options.folder, solutions=solutions)
    print(f"{len(written)} notebooks copied to {options.folder}.")
    if kept:
        print(
            f"{len(kept)} were there already and are untouched. For a new copy of one, add --fresh 03 or the like."
        )
    if fresh:
        print(f"The fresh copy is {fresh}.")
    return fresh or min(written + kept)


def _lab(options: argparse.Namespace) -> int:
    first = _hand_out(options).resolve()
    command = [
        sys.executable, "-m", "jupyterlab",
        f"--ServerApp.root_dir={first.parent}",
        f"--LabApp.default_url=/lab/tree/{first.name}",
        f"--ServerApp.tornado_settings={{'websocket_max_message_size': {_UPLOAD_BYTES}}}",
        *options.jupyter,
    ]  # fmt: skip
    sys.stdout.flush()
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C and other signals reach Jupyter alone
    return subprocess.call(command)


def _compare(options: argparse.Namespace) -> int:
    if bool(options.context) != bool(options.outcome):
        raise ValueError("A table needs both --context and --outcome.")

    if options.context and (options.lowercase, options.tokenizer, options.split) != (
        False,
        "whitespace",
        "lines",
    ):
        raise ValueError(
            "A table's labels stay as typed. Leave out --lowercase, --tokenizer and --split."
        )

    def read(path: str) -> Corpus | Pairs:
        if options.context:
            return ngramlab.read_pairs(
                path, options.context, options.outcome, encoding=options.encoding
            )
        if path.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".xlsx")):
            raise ValueError(
                f"{path} is named like a table. Give its columns with --context and --outcome."
            )
        return ngramlab.read_text(
            path,
            encoding=options.encoding,
            lowercase=options.lowercase,
            tokenizer=options.tokenizer,
            split=options.split,
        )

    test = read(options.test) if options.test else None
    scores = leaderboard(read(options.file), test, options.order, options.method)
    print(
        scores.to_json(orient="records", double_precision=4, indent=1)
        if options.json
        else _as_text(scores)
    )
    return 0


def _as_text(scores: pd.DataFrame) -> str:
    lines = [f"{'method':<24}{'nats':>7}{'perplexity':>12}{'known words':>13}  95% interval"]
    for row in scores.itertuples():
        interval = row.note or ("" if pd.isna(row.low) else f"{row.low:,.2f} to {row.high:,.2f}")
        perplexity, known = (
            "-" if pd.isna(x) else f"{x:,.2f}" for x in (row.perplexity, row.perplexity_known)
        )
        lines.append(
            f"{row.model:<24}{row.cross_entropy:>7.3f}{perplexity:>12}{known:>13}  {interval}".rstrip()
        )
    first = scores.iloc[0]
    return "\n".join(
        [
            *lines,
            f"Order {first['order']}; {first['unknown_share']:.1%} of the test tokens are unknown.",
        ]
    )


def _record(options: argparse.Namespace) -> int:
    table = record(options.name, options.to) if options.to else record(options.name)
    print(table.to_string(index=False, max_colwidth=40))
    return 0


if __name__ == "__main__":
    sys.exit(main())
