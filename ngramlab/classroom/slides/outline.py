"""Decide what is on each slide, from a notebook that has been run for the book."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import pairwise

from nbformat import NotebookNode

from ngramlab.classroom.handout import TASK, solutions_in
from ngramlab.classroom.running import text_of
from ngramlab.classroom.slides.markup import Markup
from ngramlab.classroom.slides.wording import Wording, pieces
from ngramlab.views.display.book import opening_guess, output_html, unpacked
from ngramlab.views.display.claims import FAILED
from ngramlab.views.display.render import VEGA_LITE
from ngramlab.views.display.stored import BOOK

#: A code cell with this tag shows its code on a slide, in place of its output.
SHOW_CODE = "show-code"

_MINUTES = {"title": 0.5, "slide": 1, "explorer": 3, "vote": 2, "pairs": 4, "answer": 1}
_MINUTES_A_STEP = 0.5
_BACK_MATTER = ("Exercises", "References")
_MOST_WORDS = 42
_LONGEST_CAPTION = 25  # words
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`])")
# On a slide, a sentence stands alone. It can lose a word that only links it to the one before, but
# is left out if it leans on that one.
_LINK = re.compile(r"\A((So|Then|Yet|Now|But),?|\*\*Step \d+\.\*\*)(\s+|\Z)")
_LEANS_BACK = re.compile(r"(It|Its|They|Their|Otherwise|Or|This|That|These)\b|.*\b(those|such)\b")
_HEADING = re.compile(r"(#{1,3}) +(.+?) *\Z")
# Blank lines divide blocks, except inside a fold, a formula or fenced code.
_BLOCK = re.compile(
    r"<details\b.*?</details>|\$\$.*?\$\$|```.*?```|#{1,3} [^\n]*|\S.*?(?=\n\s*\n|\Z)", re.DOTALL
)


@dataclass
class Slide:
    """One slide. Its title, steps and notes are HTML, and each step takes a key press."""

    title: str
    part: str  # the heading of the lesson's section
    kind: str = "slide"
    steps: list[str] = field(default_factory=lambda: [""])
    notes: list[str] = field(default_factory=list)
    has_output: bool = False
    only_picture: int | None = None  # which of an explorer's pictures it shows, from 1, if not all

    @property
    def is_empty(self) -> bool:
        """Whether it has nothing but a title, and so is waiting for a picture."""
        return self.kind != "title" and not any(self.steps)

    @property
    def minutes(self) -> float:
        """About how long it takes in a class."""
        return _MINUTES[self.kind] + _MINUTES_A_STEP * (len(self.steps) - 1)


def outline(notebook: NotebookNode, markup: Markup, name: str) -> list[Slide]:
    """Return the slides of a notebook. `name` is the title of one that has no heading."""
    deck = _Outline(markup, name)
    for cell in notebook.cells:
        role = cell.metadata.get("slideshow", {}).get("slide_type")
        markup.attachments = cell.get("attachments", {})
        if role == "skip":
            continue
        if cell.cell_type == "markdown":
            deck.add_markdown(cell.source, role)
        elif cell.cell_type == "code":
            deck.add_code(cell, role)
    if not any(slide.kind == "pairs" for slide in deck.slides):
        deck.add_first_exercise(notebook)
    return deck.finished()


class _Outline:
    """The slides so far. A cell's `role` is its slide type, or None if it has not been given one."""

    def __init__(self, markup: Markup, name: str) -> None:
        self._markup = markup
        self._part = "Opening"
        self._heading = escape(name)  # for a slide that has no title of its own
        self._sentence = ""  # the last one of the prose, which may introduce what comes next
        self.slides = [Slide(self._heading, self._part, "title")]

    def _start(self, title: str = "", kind: str = "slide") -> Slide:
        self.slides.append(Slide(title, self._part, kind))
        return self.slides[-1]

    def _blank(self) -> Slide:
        """Return the slide that is waiting for something to show, or else a new one."""
        return self.slides[-1] if self.slides[-1].is_empty else self._start()

    def _show(self, html: str, role: str | None) -> None:
        """Put something on the last slide, at once or on a key press."""
        slide = self._start() if self.slides[-1].kind == "title" else self.slides[-1]
        if role == "fragment":
            slide.steps.append("")
        slide.steps[-1] += html

    def add_markdown(self, source: str, role: str | None) -> None:
        """Add a cell's wording for slides if it has any, and otherwise what its role asks for."""
        parts = list(pieces(source))
        has_wording = len(parts) > 1
        if not has_wording and role in ("slide", "subslide", "fragment", "-"):
            self._add_as_written(source, role)
            return
        has_bodies = any(any(part.steps) for part in parts if isinstance(part, Wording))
        for part in parts:
            if isinstance(part, str):
                for block in _BLOCK.findall(part):
                    self._add_prose(block, picks_slides=role is None and not has_bodies)
            elif role != "notes":
                self._add_wording(part, as_step=role == "fragment" and part is parts[1])

    def _add_wording(self, wording: Wording, as_step: bool) -> None:
        first, *later = map(self._markup.block, wording.steps)
        if wording.kind == "step" or as_step:
            later = list(filter(None, [first, *later]))
        else:
            self._start(self._markup.inline(wording.title), wording.kind).steps[0] = first
        for step in later:
            self._show(step, "fragment")

    def _add_as_written(self, source: str, role: str) -> None:
        """Show a cell itself, as Jupyter's own slide shows do. A first heading is the slide's title."""
        first, _, rest = source.strip().partition("\n")
        if role in ("slide", "subslide"):
            heading = _HEADING.match(first)
            self._start(self._markup.inline(heading[2]) if heading else self._heading)
            source = rest if heading else source
        # A fold holds a solution, or something else that the room should not see yet.
        folds = re.compile(r"<details\b.*?</details>", re.DOTALL)
        self._show(self._markup.block(folds.sub("", source)) or "<p></p>", role)
        self.slides[-1].notes += map(self._markup.block, folds.findall(source))

    def _add_prose(self, block: str, picks_slides: bool) -> None:
        """Add a paragraph to the notes. With `picks_slides`, show it if it is a formula or a summary."""
        if heading := _HEADING.match(block):
            self._add_heading(len(heading[1]), heading[2], picks_slides)
            return
        if self._part in _BACK_MATTER:
            return
        opening = self.slides[0]
        if len(self.slides) == 1 and not opening.notes and re.fullmatch(r"\*\*.*\*\*", block):
            opening.steps[0] = self._markup.block(block.strip("*"))
            self._heading = self._markup.inline(block.strip("*"))
            return
        if picks_slides and block.startswith("$$"):
            self._titled(self._blank()).steps[0] = self._caption() + self._markup.block(block)
        elif picks_slides and self._part == "Summary" and block.startswith("- "):
            self._add_summary(re.split(r"\n(?=- )", block))
        self.slides[-1].notes.append(self._markup.block(block))
        is_paragraph = not block.startswith(("$$", "<", "|", "- ", "```"))
        self._sentence = _SENTENCE_END.split(block)[-1] if is_paragraph else ""

    def _add_summary(self, points: list[str]) -> None:
        """Show each point on a key press, on as many slides as their words need."""
        n_words = _MOST_WORDS
        for point in points:
            n_words += len(point.split())
            if n_words > _MOST_WORDS:
                self._titled(self._blank())
                n_words = len(point.split())
            self._show(self._markup.block(point), None if self.slides[-1].is_empty else "fragment")

    def _add_heading(self, level: int, words: str, picks_slides: bool) -> None:
        self._heading = self._markup.inline(words)
        self._sentence = ""
        if level == 1 and len(self.slides) == 1:
            self.slides[0].title = self._heading
        elif level <= 2:
            self._part = words
        if picks_slides and level > 1:
            self._start()

    def _titled(self, slide: Slide) -> Slide:
        slide.title = slide.title or self._heading
        return slide

    def _caption(self) -> str:
        """Return the sentence that introduces a formula or an output, if it is short and stands alone."""
        sentence = _LINK.sub("", self._sentence)
        sentence = sentence[:1].upper() + sentence[1:]
        self._sentence = ""
        if len(sentence.split()) > _LONGEST_CAPTION or _LEANS_BACK.match(sentence):
            return ""
        return self._markup.block(sentence)

    def add_code(self, cell: NotebookNode, role: str | None) -> None:
        """Add what a code cell shows. A slide holds the output of only one cell."""
        if role == "notes" or (role is None and self._part in _BACK_MATTER):
            return
        title, html = _shown(cell.outputs)
        if SHOW_CODE in cell.metadata.get("tags", []) or (role and not html):
            title = ""
            html = self._markup.block(f"```python\n{cell.source}\n```")
        if not html:
            return
        slide = self.slides[-1]
        if role not in ("-", "fragment") or slide.has_output or slide.kind == "title":
            slide = self._blank()
            role = "-"
        if title and slide.title:
            title, html = _shown(cell.outputs, takes_title=False)
        is_picture = "data-frames=" in html or "<img" in html
        if not (is_picture or slide.title) and slide.is_empty:
            html = self._caption() + html
        slide.title = slide.title or title or self._heading
        slide.has_output = True
        self._show(html, role)
        if guess := opening_guess(html):
            vote = Slide(escape(guess["question"]), self._part, "vote", _ballot(guess), slide.notes)
            slide.notes = []
            self.slides.insert(-1, vote)
        if any(BOOK in output.get("data", {}) for output in cell.outputs):
            slide.kind = "explorer"
            self._give_each_chart_a_slide(unpacked(html)["frames"][0])

    def _give_each_chart_a_slide(self, pictures: Sequence[dict]) -> None:
        """Repeat an explorer that has only charts, since one above another they are too small to read."""
        if len(pictures) > 1 and all("skeleton" in picture for picture in pictures):
            whole = self.slides[-1]
            whole.only_picture = 1
            for number in range(2, len(pictures) + 1):
                self.slides.append(
                    replace(whole, steps=[*whole.steps], notes=[], only_picture=number)
                )

    def add_first_exercise(self, notebook: NotebookNode) -> None:
        """Add the lesson's first exercise for pairs to do, and its solution if the lesson has one."""
        for before, stub, after in zip(
            notebook.cells, notebook.cells[1:], notebook.cells[2:], strict=False
        ):
            if "view.check(" in stub.source and (tasks := TASK.findall(before.source)):
                name, task = tasks[-1]
                name = self._markup.inline(name.rstrip("."))
                self._part = "Exercise"
                signature = stub.source.partition("\n")[0]
                question = f"{_shortened(task)}\n\n```python\n{signature}\n```"
                self._start(name, "pairs").steps[0] = self._markup.block(question)
                self.slides[-1].notes.append(self._markup.block(task))
                for solution in solutions_in([after]):
                    code = self._markup.block(f"```python\n{solution}```")
                    self._start(name, "answer").steps[0] = code
                return

    def finished(self) -> list[Slide]:
        """Return the slides that have something to show. They take the notes of the others."""
        kept: list[Slide] = []
        for slide in self.slides:
            if slide.is_empty:
                kept[-1].notes += slide.notes
            else:
                slide.title = slide.title or escape(slide.part)
                kept.append(slide)
        return kept


def _shortened(task: str) -> str:
    """Return an exercise without closing sentences that need its check, or that a slide has no room for."""
    sentences = _SENTENCE_END.split(task)
    while len(sentences) > 1:
        is_too_long = len(" ".join(sentences).split()) > _MOST_WORDS
        if not (is_too_long or "the check" in sentences[-1]):
            break
        sentences.pop()
    return " ".join(sentences)


def _shown(outputs: Sequence[NotebookNode], takes_title: bool = True) -> tuple[str, str]:
    """Return a cell's outputs as HTML, and the title that was taken off its chart, if it has one."""
    title = ""
    html = ""
    for output in outputs:
        data = output.get("data", {})
        text = text_of(output)
        heading = data.get(VEGA_LITE, {}).get("title")
        picture = output_html(output)
        if picture == "" or output.get("name") == "stderr" or text.startswith(("✓", FAILED)):
            continue
        if data.get("text/html", "").startswith("<details"):  # folded, and so not the main line
            continue
        if takes_title and not title and isinstance(heading, dict) and BOOK not in data:
            title = escape(heading["text"])
            bare = {key: value for key, value in data[VEGA_LITE].items() if key != "title"}
            html += output_html({"data": {VEGA_LITE: bare}}) or ""
            if subtitle := " ".join(heading.get("subtitle", [])).strip():
                html += f'<p class="caption">{escape(subtitle)}</p>'
        elif picture:
            html += picture
        elif "image/png" in data:
            source = f"data:image/png;base64,{data['image/png']}"
            html += f'<img class="plot" src="{source}" alt="{escape(text)}">'
        elif "text/html" in data:
            html += f'<div class="output">{data["text/html"]}</div>'
        elif text.strip():
            html += f'<pre class="output">{escape(text.rstrip())}</pre>'
    return title, html


def _ballot(guess: dict) -> list[str]:
    """Return the steps of a vote: what the room can choose, and then the answer."""
    truth = guess["truth"]
    if guess["options"]:
        choices = "".join(f"<li>{escape(option)}</li>" for option in guess["options"])
        answer = f"“{truth}”"
    else:
        low, high = guess["span"]
        edges = [f"{low + (high - low) * fifth / 5:g}" for fifth in range(6)]
        choices = "".join(
            f"<li>{start} to {end}{escape(guess['unit'])}</li>" for start, end in pairwise(edges)
        )
        answer = f"{truth:g}{guess['unit']}"
    verdict = f'<p class="verdict">The answer is <strong>{escape(answer)}</strong>.</p>'
    return [f'<ul class="ballot">{choices}</ul>', verdict]
