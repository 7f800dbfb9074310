"""Controls beside a picture that follows them."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar
from weakref import WeakSet

import ipywidgets as widgets

from ngramlab._support import html as _html
from ngramlab._support.atomic import PathLike
from ngramlab._support.work import reporting_to
from ngramlab.views.display.book import explorer_html, still_html
from ngramlab.views.display.chart import Spec, save_spec
from ngramlab.views.display.claims import UnsuitableToy
from ngramlab.views.display.controls import Controls, settings_of
from ngramlab.views.display.frames import frame_of, spec_of
from ngramlab.views.display.guess import Asker, asked
from ngramlab.views.display.screen import Content, Screen, display_beside


def _stacked(specs: Sequence[Spec]) -> Spec:
    """Return whole charts one above another, each with its own scales and legends."""
    whole: Spec = {"vconcat": specs, "spacing": 24}
    for spec in specs:
        for key in ("config", "datasets"):  # which only the outermost chart may have
            whole[key] = whole.get(key, {}) | spec.pop(key, {})
    return whole | {"resolve": {"scale": {"color": "independent", "shape": "independent"}}}


class Explorer:
    """A picture that is drawn again whenever one of the controls beside it moves.

    An error in the first picture fails the cell. The present picture is also stored as an ordinary
    output, so that it is there when the notebook is saved, reopened or exported.

    Parameters
    ----------
    draw : callable
        Takes the value of each control by name. Returns a chart, a table or a message, or a tuple
        of these that is always as long. It should hold its own data, because a later cell may
        give a notebook's names other values.
    button : str, optional
        The label of a button. If it is given, drawing waits for a click and shows its progress.
    **controls : widget
        The controls, such as those from `slider` and `choice`.

    Attributes
    ----------
    pictures : tuple
        What `draw` last returned.
    error : BaseException or None
        What the last drawing raised, if it failed.

    Examples
    --------
    >>> from ngramlab.views import slider
    >>> explorer = Explorer(lambda n: f"{n} squared is {n * n}", n=slider("n", [2, 3]))
    >>> explorer.controls["n"].value = 3
    >>> explorer.pictures
    ('3 squared is 9',)
    """

    #: Every explorer that is on show, so that tests can move all controls.
    shown: ClassVar[WeakSet["Explorer"]] = WeakSet()

    def __init__(
        self, draw: Callable[..., Any], button: str | None = None, **controls: widgets.Widget
    ) -> None:
        self.controls = controls
        self._draw = draw
        self.error: BaseException | None = None
        try:
            self.pictures = self._drawn(self._values())
        except UnsuitableToy as error:  # The reader can put it right with the controls.
            self.pictures = (str(error),)
            self.error = error
        self.guess: Asker = None
        self._screens: list[Screen] = []
        self.button = None
        if button:
            self.button = widgets.Button(description=button, button_style="primary")
            self.button.on_click(self._work)
            self.status = widgets.HTML(layout={"width": "100%"})
        else:
            for control in controls.values():
                control.observe(self._follow_controls, "value")

    def after(self, guess: Asker) -> "Explorer":
        """Hide the pictures until the reader has guessed or skipped.

        Parameters
        ----------
        guess : Guess or callable
            The question, or a function that returns it. The function's parameters name the
            controls that the question is about, and the question is asked again whenever one of
            those changes. The function may return None, to show the pictures with no question.

        Returns
        -------
        Explorer
            This explorer.
        """
        self.guess = guess
        return self

    def redraw(self, _: object = None) -> None:
        """Draw for the present values of the controls, and store the result in the notebook.

        An error is shown in place of the pictures.

        Parameters
        ----------
        _ : object, optional
            Ignored, so that this method can be a widget's callback.
        """
        pictures = self._follow_controls()
        for screen in self._screens:
            screen.store(pictures, update=True)

    def pick(self, settings: Mapping[str, str]) -> None:
        """Move some controls, as a click on a part of the picture does.

        Parameters
        ----------
        settings : mapping of str to str
            For each control's name, the label or the value to move it to.
        """
        for name, wanted in settings.items():
            control = self.controls[name]
            for label, value in settings_of(control).values.items():
                if wanted in (label, str(value)):
                    control.value = value

    def save(self, path: PathLike) -> None:
        """Write the picture for the present values of the controls to a file, for a report.

        Several charts or tables are saved one above another. Messages are left out.

        Parameters
        ----------
        path : str or path
            The file's name, which ends in ``.png``, ``.svg`` or ``.pdf``.
        """
        drawn = [each.as_chart() if hasattr(each, "as_chart") else each for each in self.pictures]
        specs = list(filter(None, map(spec_of, drawn)))
        if self.error or not specs:
            shown = str(self.error or self.pictures[0])
            raise ValueError(f"There is no chart to save. The explorer shows: {shown:.200}")
        save_spec(_stacked(specs) if specs[1:] else specs[0], path)

    def _values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _drawn(self, values: dict[str, Any]) -> tuple[Any, ...]:
        drawn = self._draw(**values)
        return drawn if isinstance(drawn, tuple) else (drawn,)

    def _follow_controls(self, _: object = None) -> tuple[Any, ...]:
        """Update the screens, and return what they show."""
        try:
            pictures = self.pictures = self._drawn(self._values())
            frames = [frame_of(picture) for picture in pictures]
            guess = asked(self.guess, self._values())
            self.error = None
        except (Exception, KeyboardInterrupt) as error:  # Jupyter would hide it in its log.
            blanks = [""] * (len(self.pictures) - 1)
            pictures = (str(error) or "Stopped.", *blanks)
            frames = [frame_of(picture) for picture in pictures]
            guess = None
            self.error = error
        for screen in self._screens:
            with screen.content.hold_sync():  # A new picture must not arrive before its question.
                screen.content.guess = guess
                screen.content.frames = [frames[number] for number in screen.numbers]
            screen.store_later(pictures)
        return pictures

    def _work(self, button: widgets.Button) -> None:
        label = button.description
        button.description = "Working…"
        button.disabled = True
        try:
            with reporting_to(self._report):
                self.redraw()
        finally:
            button.description = label
            button.disabled = False

    def _report(self, text: str) -> None:
        style = "line-height:1.3;white-space:pre-wrap"
        # The bar of a line of progress is wider than the column of controls, so only its figures stay.
        words = re.sub(r"\|[^|\n]*\|", "", text)
        self.status.value = text and f'<pre style="{style}">{_html.text(words)}</pre>'

    def _ipython_display_(self) -> None:
        controls = list(self.controls.values())
        if self.button:
            controls += [self.button, self.status]
        # A line of text needs more room than the column of controls has.
        lines = [control for control in controls if isinstance(control, widgets.Text)]
        others = [control for control in controls if control not in lines]
        panels = [Controls(lines, across=True)] if lines else []
        panels += [Controls(others)] if others else []
        screen = self._new_screen(range(len(self.pictures)))
        display_beside(panels, screen, screen.content.guess, self._for_the_book())
        screen.store(self.pictures)
        self.shown.add(self)

    def _for_the_book(self) -> str:
        """Return the explorer for a page with no kernel, if the lessons are being run for the book."""
        if os.environ.get("NGRAMLAB_BOOK") != "1":
            return ""
        is_slow = bool(self.button)
        if is_slow and not any(settings_of(each).named_stops for each in self.controls.values()):
            return still_html(self.pictures)
        return explorer_html(self.controls, self._drawn, self.guess, is_slow)

    def _new_screen(self, numbers: Sequence[int]) -> Screen:
        """Return a screen that follows the pictures with these numbers."""
        frames = [frame_of(self.pictures[number]) for number in numbers]
        guess = asked(self.guess, self._values())
        screen = Screen(numbers, Content(frames=frames, guess=guess, veiled=bool(guess)))
        screen.on_msg(lambda _, settings, __: self.pick(settings))
        self._screens.append(screen)
        return screen
