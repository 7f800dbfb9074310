"""Write slides as one file, with reveal.js, MathJax and Vega in it."""

import importlib.metadata
import math
import re
from collections.abc import Sequence
from functools import cache
from html import escape
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode

from ngramlab.classroom.extra import teach_is_missing
from ngramlab.classroom.slides.markup import Markup
from ngramlab.classroom.slides.outline import Slide, outline
from ngramlab.views.display.book import page_script
from ngramlab.views.display.stored import web_files

#: By this, a file is known to be a deck that may be replaced.
SIGNATURE = '<meta name="generator" content="ngramlab slides">'

_WEB = Path(__file__).with_name("web")
_REVEAL = "sphinx-revealjs", "sphinx_revealjs/_static/revealjs"
_MATHJAX = "sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax"
_LABELS = {"vote": "Vote", "pairs": "In pairs", "answer": "Answer"}
_MATHJAX_SETTINGS = """window.MathJax = {
  startup: { typeset: false },
  options: { enableMenu: false, enableAssistiveMml: false },
};"""


def _installed(package: tuple[str, str], name: str) -> str:
    """Return a file of an installed package, which need not be imported."""
    try:
        path = importlib.metadata.distribution(package[0]).locate_file(f"{package[1]}/{name}")
        return Path(str(path)).read_text("utf-8")
    except (importlib.metadata.PackageNotFoundError, FileNotFoundError):
        need = "Slides need reveal.js and MathJax"
        raise teach_is_missing(need, _REVEAL[0], _MATHJAX[0]) from None


@cache
def libraries() -> tuple[str, str]:
    """Return the style sheets and the scripts of every deck, or say what to install."""
    styles = [
        _installed(_REVEAL, "dist/reveal.css"),
        web_files("screen.css"),
        (_WEB / "deck.css").read_text("utf-8"),
    ]
    scripts = [
        _installed(_REVEAL, "dist/reveal.js"),
        _installed(_REVEAL, "plugin/notes/notes.js"),
        _MATHJAX_SETTINGS,
        _installed(_MATHJAX, "tex-svg-full.js"),
        page_script(),
        (_WEB / "deck.js").read_text("utf-8"),
    ]
    # Inside a script element, these would end it or upset the parser. They occur only in strings.
    safe = (re.sub(r"(?i)<(?=/script|!--)", r"\\x3c", script) for script in scripts)
    return (
        "".join(f"<style>{style}</style>\n" for style in styles),
        "".join(f"<script>{script}\n</script>\n" for script in safe),
    )


def deck_of(notebook: NotebookNode, path: Path) -> tuple[str, list[Slide]]:
    """Return the page and the slides of a notebook from `path`, which has been run for the book."""
    styles, scripts = libraries()
    slides = outline(notebook, Markup(path.parent), path.stem)
    title = re.sub("<[^>]*>", "", slides[0].title)
    page = (
        f'<!doctype html>\n<html lang="en" class="print-pdf">\n<head>\n<meta charset="utf-8">\n{SIGNATURE}\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{title}</title>\n{styles}</head>\n<body>\n'
        f'<div class="reveal"><div class="slides" data-no-guess>\n{_sections(slides)}</div></div>\n'
        f"{scripts}</body>\n</html>\n"
    )
    return page, slides


def minutes_of(slides: Sequence[Slide]) -> int:
    """Return about how long some slides take in a class."""
    return math.ceil(sum(slide.minutes for slide in slides))


def _sections(slides: list[Slide]) -> str:
    parts = [list(group) for _, group in groupby(slides, lambda slide: slide.part)]
    plan = "".join(f"<li>{escape(part[0].part)}: {minutes_of(part)} min</li>" for part in parts)
    total = sum(map(minutes_of, parts))
    html = ""
    for part in parts:
        for number, slide in enumerate(part, 1):
            timing = (
                f"<p><strong>{escape(slide.part)}: about {minutes_of(part)} min.</strong> "
                f"Slide {number} of {len(part)} in this part.</p>"
            )
            if slide is slides[0]:
                timing = f"<p><strong>About {total} minutes in all.</strong></p><ul>{plan}</ul>"
            html += _section(slide, timing)
    return html


def _section(slide: Slide, timing: str) -> str:
    first, *later = slide.steps
    steps = f'<div class="step">{first}</div>' if first else ""
    steps += "".join(f'<div class="step fragment">{step}</div>' for step in later)
    label = f'<p class="label">{_LABELS[slide.kind]}</p>' if slide.kind in _LABELS else ""
    if slide.kind == "title":
        steps += (
            '<p class="keys">Space: next · S: speaker’s notes · F: full screen · Ctrl+P: PDF</p>'
        )
    only = f' data-only-picture="{slide.only_picture}"' if slide.only_picture else ""
    return (
        f'<section class="{slide.kind}-slide" data-timing="{60 * slide.minutes:.0f}"><div class="sheet"{only}>'
        f'{label}<h2>{slide.title}</h2><div class="content">{steps}</div></div>\n'
        f'<aside class="notes">{timing}{"".join(slide.notes)}</aside></section>\n'
    )
