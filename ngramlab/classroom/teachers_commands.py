"""The commands `ngramlab book`, `slides`, `sheets` and `mark`. Each imports its work when it is run."""

import argparse
from typing import Any

from ngramlab.classroom.reading import add_corpus_options, refuse_idle_options
from ngramlab.classroom.sheets.problems import KINDS


def add_teachers_commands(commands: Any) -> None:
    """Add these commands to the subcommands of an argument parser."""
    book = commands.add_parser("book", help="build the course as a web site, with its exercises")
    book.set_defaults(run=_book)
    book.add_argument("folder", help="where the site is written")
    book.add_argument(
        "--lessons",
        metavar="FOLDER",
        help="a folder from ngramlab lessons; default: the course's own",
    )
    book.add_argument(
        "--only", metavar="NN", nargs="+", help="these lessons alone; core means the core path"
    )
    book.add_argument("--no-solutions", action="store_true", help="leave the solutions out")

    slides = commands.add_parser("slides", help="make a deck of slides from each lesson")
    slides.set_defaults(run=_slides)
    slides.add_argument(
        "notebooks",
        nargs="*",
        metavar="NOTEBOOK",
        help="a notebook, a lesson's number or a folder of lessons; default: the core path",
    )
    slides.add_argument("--output", metavar="FOLDER", default="slides", help="default: slides")

    sheets = commands.add_parser("sheets", help="make a problem sheet and a key for each student")
    sheets.set_defaults(run=_sheets)
    sheets.add_argument("folder")
    students = sheets.add_mutually_exclusive_group(required=True)
    students.add_argument("--roster", metavar="FILE", help="the class, as CSV or xlsx")
    students.add_argument("--count", metavar="N", type=int, help="so many numbered sheets")
    sheets.add_argument(
        "--seed", metavar="N", help="keep it secret; default: a strong one is drawn"
    )
    sheets.add_argument(
        "--problems", metavar="KIND", nargs="+", help=f"default: all of {', '.join(KINDS)}"
    )
    sheets.add_argument("--title", help="the heading of each sheet")
    sheets.add_argument("--paper", choices=["a4", "letter"], default="a4", help="default: a4")
    sheets.add_argument("--id-column", metavar="COL", help="default: found from the headings")
    sheets.add_argument(
        "--roster-encoding", metavar="NAME", help="if it cannot be told from the file"
    )
    add_corpus_options(sheets, "draw each student's sentences from this text")
    sheets.add_argument(
        "--phrases",
        action="store_true",
        help="with --corpus: runs of three or four words, in place of whole sentences",
    )

    mark = commands.add_parser(
        "mark", help="mark an assignment with nbgrader, whatever was handed in"
    )
    mark.set_defaults(run=_mark)
    mark.add_argument("folder", help="the course's folder, from ngramlab lessons --nbgrader")
    mark.add_argument("assignment", help="such as language_model or 03_kneser_ney")
    mark.add_argument(
        "--timeout", metavar="SECONDS", type=int, default=30, help="for each cell; default: 30"
    )


def _book(options: argparse.Namespace) -> int:
    from ngramlab.classroom.book.building import build_book

    build_book(
        options.folder,
        lessons_folder=options.lessons,
        only=options.only or (),
        solutions=not options.no_solutions,
    )
    return 0


def _slides(options: argparse.Namespace) -> int:
    from ngramlab.classroom.slides.command import write_decks

    write_decks(options.notebooks, options.output)
    return 0


def _sheets(options: argparse.Namespace) -> int:
    from ngramlab.classroom.sheets.command import write_sheets

    refuse_idle_options(options, "phrases")
    write_sheets(options)
    return 0


def _mark(options: argparse.Namespace) -> int:
    from ngramlab.classroom.marking.command import mark

    mark(options.folder, options.assignment, options.timeout)
    return 0
