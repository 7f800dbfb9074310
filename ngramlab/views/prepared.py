"""The text that travels with a course made by `ngramlab lessons --corpus`.

Its folder has a file for each part, with a sentence on each line and a space between tokens, and
`text.json`, which says how a typed string is cut into such tokens.
"""

import json
import logging
from dataclasses import asdict
from pathlib import Path

from ngramlab._support.atomic import PathLike, replacing
from ngramlab._support.warn import ReadingWarning, hiding
from ngramlab.data.corpus import Corpus
from ngramlab.data.tokenizers import Tokenizer, verbatim
from ngramlab.datasets import Splits

_PARTS = ("train", "valid", "test")
_SETTINGS = "text.json"
_LAST_ARMENIAN = "\u058f"  # matplotlib's own font has the alphabets up to here


def prepared_text(folder: PathLike = "text") -> Splits:
    """Load the text of a course that was made with ``ngramlab lessons --corpus``.

    If matplotlib's font lacks the text's script, an installed font that has it is added.

    Parameters
    ----------
    folder : str or path, default="text"
        The folder that the command wrote beside the lessons.

    Returns
    -------
    Splits
        The training, validation and test text.

    Examples
    --------
    >>> data = prepared_text()  # doctest: +SKIP
    """
    try:
        settings = json.loads(Path(folder, _SETTINGS).read_text("utf-8"))
        texts = [Path(folder, f"{part}.txt").read_text("utf-8") for part in _PARTS]
    except FileNotFoundError as error:
        raise ValueError(
            f"This lesson reads its text from the folder “{folder}” beside it, but "
            f"{Path(error.filename).name} is not there. Copy or unzip the course's whole folder."
        ) from None
    tokenizer = Tokenizer(**settings["tokenizer"])
    data = Splits(*(_corpus(text, tokenizer) for text in texts))
    _add_fonts_for("".join(data.train.word_counts().index[:300]))
    return data


def _corpus(text: str, tokenizer: Tokenizer) -> Corpus:
    with hiding(ReadingWarning):  # The teacher was told when the text was prepared.
        corpus = Corpus(map(verbatim, text.split("\n")) if tokenizer.name == "verbatim" else text)
    corpus.tokenizer = tokenizer
    return corpus


def write_prepared(data: Splits, folder: Path) -> None:
    """Write a text for `prepared_text` to read."""
    contents = {_SETTINGS: json.dumps({"tokenizer": asdict(data.train.tokenizer)})}
    for part in _PARTS:
        contents[f"{part}.txt"] = "\n".join(map(" ".join, getattr(data, part)))
    for name, content in contents.items():
        with replacing(folder / name) as file:
            file.write(f"{content}\n".encode())


def _add_fonts_for(sample: str) -> None:
    """Have matplotlib fall back on installed fonts for the letters that its own lacks."""
    lacking = {ord(letter) for letter in sample if letter > _LAST_ARMENIAN and letter.isalpha()}
    if not lacking:
        return
    import matplotlib
    from matplotlib import font_manager

    families = []
    own = font_manager.findfont("DejaVu Sans")
    upright = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    # The font called Last Resort has a box for every letter.
    others = sorted(font.fname for font in upright if not font.name.startswith("Last Resort"))
    for path in [own, *others]:
        font = font_manager.get_font(path)
        if found := {code for code in lacking if font.get_char_index(code)}:
            families.append(font.family_name)
            lacking -= found
        if not lacking:
            break
    matplotlib.rcParams["font.family"] = list(dict.fromkeys(["DejaVu Sans", *families]))
    logging.getLogger(font_manager.__name__).addFilter(_is_not_about_weight)


def _is_not_about_weight(record: logging.LogRecord) -> bool:
    """Hold back matplotlib's complaint, under every plot, that an added font has no bold."""
    return "font weight" not in record.getMessage()
