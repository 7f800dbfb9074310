"""The options by which the commands read a text."""

import argparse
import shlex
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ngramlab.data.corpus import Corpus
from ngramlab.data.tokenizers import TOKENIZERS
from ngramlab.datasets.packaged import addresses, prose_sentences
from ngramlab.readers.columns import columns_advice, text_column
from ngramlab.readers.guess import PROSE, Recipe, guess_text
from ngramlab.readers.text import Document, read_documents

READING_OPTIONS = ("column", "pattern", "tokenizer", "split", "lowercase", "encoding")
#: The name of a public-domain text that needs no file.
ADDRESSES = "state-of-the-union"
#: Where to go with a table of contexts and outcomes.
FOR_PAIRS = (
    "To predict one column from another, use ngramlab compare with --context and --outcome. "
    "Lesson 12 teaches smoothing on such pairs, and lesson 14 takes your own table."
)
_FIRST_YEAR = 1910  # From here on the addresses are few enough to be used whole.


def add_reading_options(command: argparse.ArgumentParser) -> None:
    """Add `READING_OPTIONS` to a command."""
    group = command.add_argument_group("how the text is read")
    group.add_argument("--column", metavar="COL", help="the column or field that holds the text")
    group.add_argument("--pattern", metavar="REGEX", help="keep only its matches in each line")
    group.add_argument(
        "--tokenizer", choices=list(TOKENIZERS), help="default: guessed from the text"
    )
    group.add_argument(
        "--split",
        choices=["lines", "sentences"],
        help="sentences is for prose; default: guessed from the text",
    )
    group.add_argument("--lowercase", action="store_true")
    group.add_argument("--encoding", help="such as cp1252, if it cannot be told from the file")


def add_corpus_options(command: argparse.ArgumentParser, purpose: str) -> None:
    """Add `--corpus` to a command, with the options for reading it."""
    where = f"{purpose}: files, folders or archives; or {ADDRESSES}"
    command.add_argument("--corpus", metavar="FILE", nargs="+", help=where)
    add_reading_options(command)


def refuse_idle_options(options: argparse.Namespace, *others: str) -> None:
    """Raise an error if an option that needs `--corpus` was given without it."""
    given = [name for name in (*others, *READING_OPTIONS) if getattr(options, name)]
    if given and not options.corpus:
        raise ValueError(f"--{given[0]} is for a text of your own. Give it with --corpus FILE.")


def text_recipe(
    documents: list[Document], options: argparse.Namespace, other_use: str = ""
) -> Recipe:
    """Return how to read some files: as the options say, and otherwise as the text suggests.

    A table with no chosen column is refused. `other_use` says what else can be done with one.
    """
    first = documents[0]
    if first.has_columns and (options.column, options.pattern) == (None, None):
        assert first.table is not None
        column = shlex.quote(text_column(first.table) or "NAME")
        raise ValueError(
            f"{columns_advice(first.name, first.table)} For the text in one, give --column "
            f"{column}. {other_use} If it is text after all, give --pattern '.+'."
        )
    recipe = guess_text(documents, options.column, options.pattern, options.split)
    tokenizer = options.tokenizer or ("whitespace" if recipe.hint else recipe.tokenizer)
    return replace(recipe, tokenizer=tokenizer, lowercase=options.lowercase)


class Reading(NamedTuple):
    """The text of `--corpus`."""

    corpus: Corpus
    name: str  # It shows no path.
    how: str
    test: Corpus | None


def read_corpus(options: argparse.Namespace, test: str | None = None) -> Reading:
    """Read the text of `--corpus`, and in the same way that of a `test` file."""
    if options.corpus == [ADDRESSES] and not Path(ADDRESSES).exists():
        if given := [name for name in READING_OPTIONS if getattr(options, name)]:
            raise ValueError(f"{ADDRESSES} is always read in one way. Leave out --{given[0]}.")
        recipe = Recipe(PROSE, "words", lowercase=True)
        corpus = prose_sentences("\n".join(addresses(_FIRST_YEAR)["text"]))
        name = f"State of the Union addresses since {_FIRST_YEAR}"
    else:
        documents = read_documents(options.corpus, options.encoding)
        recipe = text_recipe(documents, options, other_use=FOR_PAIRS)
        corpus = _sentences(recipe, documents)
        first, *others = options.corpus
        more = f" and {len(others)} more" if others else ""
        name = Path(first).expanduser().absolute().name + more
    hint = f". {recipe.hint.removesuffix('.')}" if recipe.hint and not options.tokenizer else ""
    held_out = _sentences(recipe, read_documents(test, options.encoding), corpus) if test else None
    return Reading(corpus, name, f"{recipe}{hint}", held_out)


def _sentences(recipe: Recipe, documents: list[Document], like: Corpus | None = None) -> Corpus:
    corpus = recipe.read(documents, to_split=True, like=like)
    assert isinstance(corpus, Corpus)
    return corpus
