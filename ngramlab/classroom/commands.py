"""The commands `ngramlab lab` and `ngramlab lessons`."""

import argparse
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ngramlab import warm_up
from ngramlab.classroom.chance import strong_seed
from ngramlab.classroom.handout import (
    copy_lessons,
    fresh_copy,
    installation_cell,
    last_worked_on,
    options_of,
    with_solutions,
)
from ngramlab.classroom.reading import FOR_PAIRS, add_corpus_options, refuse_idle_options

_FOLDER = "ngramlab-lessons"
_UPLOAD_BYTES = 100_000_000  # Jupyter's own limit on a widget's upload is 10 MB


def add_commands(commands: Any) -> None:
    """Add both commands to the subcommands of an argument parser."""
    lab = commands.add_parser(
        "lab",
        help="copy the lessons to a folder and open JupyterLab",
        epilog="Options after -- go to JupyterLab.",
    )
    lab.set_defaults(run=_lab)
    copy = commands.add_parser("lessons", help="copy the lessons to a folder, and open nothing")
    copy.set_defaults(run=_lessons)
    copy.add_argument(
        "--nbgrader",
        action="store_true",
        help="write the exercises, and one long assignment, for nbgrader",
    )
    copy.add_argument("--seed", metavar="N", help="with --nbgrader; default: a strong one is drawn")
    copy.add_argument(
        "--install-from",
        metavar="URL",
        help="begin each copy with a cell that installs ngramlab from here if it is missing",
    )
    add_corpus_options(
        copy, "make the core lessons, or with --nbgrader the long assignment, on this text"
    )
    copy.add_argument(
        "--test",
        metavar="FILE",
        help="with --corpus: the test text; default: a tenth of the corpus",
    )
    for role in ("context", "outcome"):  # They are known only so that the refusal can say why.
        copy.add_argument(f"--{role}", help=argparse.SUPPRESS)
    copy.add_argument(
        "--examples", metavar="FILE", help="with --corpus: your own choice of the lessons' examples"
    )
    lab.set_defaults(install_from=None)
    for command in (lab, copy):
        command.add_argument("folder", nargs="?", default=_FOLDER, help=f"default: {_FOLDER}")
        command.add_argument("--fresh", metavar="NN", help="add a new copy of this lesson")
        command.add_argument("--no-solutions", action="store_true", help="leave the solutions out")


def _lessons(options: argparse.Namespace) -> int:
    if options.context or options.outcome:
        raise ValueError(
            "The lessons cannot be made on a table of pairs, since they need sentences and contexts "
            f"of two words or more. {FOR_PAIRS}"
        )
    refuse_idle_options(options, "examples", "test")
    if options.nbgrader:
        return _assignments(options)
    if options.seed:
        raise ValueError("--seed is for the long assignment. Give it with --nbgrader.")
    if options.corpus:
        return _on_own_text(options)
    _hand_out(options)
    return 0


def _assignments(options: argparse.Namespace) -> int:
    if (
        options.fresh
        or options.no_solutions
        or options.examples
        or options.test
        or options.install_from is not None
    ):
        raise ValueError(
            "--nbgrader takes no other option but --seed and --corpus. The seed chooses the test "
            "text, and nbgrader itself leaves the solutions out."
        )
    from ngramlab.classroom.marking import write_assignments
    from ngramlab.classroom.marking.assignment.writing import NAME, write_assignment
    from ngramlab.classroom.marking.settings import write_settings

    seed = options.seed or strong_seed()
    rubric = write_assignment(options, seed)
    written, kept = write_assignments(options.folder)
    print(
        f"{len(written)} assignments written to {Path(options.folder) / 'source'}, one for each lesson."
    )
    if kept:
        print(f"{len(kept)} were there already and are untouched.")
    print(f"Their solutions come with ngramlab. For marks that count, set the long one, {NAME}.")
    if rubric is None:
        print(
            "That was there already and is untouched. For another seed or text, use a new folder."
        )
    else:
        print(f"Its rubric is {rubric}, and its seed is {seed}. Keep both secret.")
    print(f"Mark with ngramlab mark {options.folder} {NAME}, which lists who needs a look.")
    if not write_settings(options.folder):
        print("Your nbgrader_config.py is untouched, so nbgrader autograde stops at a copied cell.")
    return 0


def _on_own_text(options: argparse.Namespace) -> int:
    if options.fresh:
        raise ValueError("A folder remembers its text. For a fresh copy, leave out --corpus.")
    if options.install_from is not None:
        installation_cell(options.install_from)  # A bad address is refused before the long work.
    from ngramlab.classroom.own_text.course import make_course

    report = make_course(options)
    _hand_out(options)
    print(f"\n{report}")
    return 0


def _hand_out(options: argparse.Namespace) -> Path:
    """Copy the lessons, say what was done, and return the one to open."""
    edits = {"solutions": not options.no_solutions, "install_from": options.install_from}
    fresh = fresh_copy(options.folder, options.fresh, **edits) if options.fresh else None
    written, kept = copy_lessons(options.folder, **edits)
    print(f"{len(written)} notebooks copied to {options.folder}.")
    if kept:
        hint = "" if fresh else " For a new copy of one, add --fresh 03 or the like."
        print(f"{len(kept)} were there already and are untouched.{hint}")
    if kept and options.install_from:
        print(
            "No installation cell was added to those. To get one in every lesson, use a new folder."
        )
    if not options_of(options.folder)["solutions"]:
        if not options.no_solutions and (fresh or written):
            print("This folder was made without solutions, so the new copies have none.")
        if spoilt := with_solutions(options.folder):
            print(
                f"Beware: {len(spoilt)} notebooks there still hold solutions, such as "
                f"{spoilt[0].name}, since no file is ever overwritten. For a hand-out, use a new folder."
            )
    if fresh:
        print(f"The fresh copy is {fresh}.")
    return fresh or last_worked_on(options.folder) or min(written + kept)


def _lab(options: argparse.Namespace) -> int:
    first = _hand_out(options).resolve()
    command = [
        sys.executable, "-m", "jupyterlab",
        f"--ServerApp.root_dir={first.parent}",
        f"--LabApp.default_url=/lab/tree/{quote(first.name)}",
        f"--ServerApp.tornado_settings={{'websocket_max_message_size': {_UPLOAD_BYTES}}}",
        *options.jupyter,
    ]  # fmt: skip
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        print(
            "You are root, as is usual in a container, so JupyterLab is started with --allow-root. "
            "It still asks for the token in the address below."
        )
        if "--allow-root" not in command:
            command.append("--allow-root")
    if warm_up.in_the_background():
        print("The library's fast loops are being compiled meanwhile, once for this machine.")
    sys.stdout.flush()
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C and other signals reach Jupyter alone
    return _run_to_its_end(command)


def _run_to_its_end(command: list[str]) -> int:
    """Run a command and wait for it, even after Ctrl-C.

    The child receives Ctrl-C too, and `subprocess.call` would kill it while it is still shutting
    down its kernels.
    """
    child = subprocess.Popen(command)
    while True:
        with suppress(KeyboardInterrupt):
            return child.wait()
