"""Controls above a picture that follows them."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar
from weakref import WeakSet

import altair as alt
import ipywidgets as widgets
import traitlets
from IPython.display import DisplayHandle, display

from ngramlab import _html
from ngramlab._work import reporting_to
from ngramlab.views.chart import Chart
from ngramlab.views.render import Bundle, live_bundle

_STYLE = {"description_width": "initial"}


def slider(label: str, options: Iterable[Any], value: Any = None) -> widgets.Widget:
    """Return a slider over a list of values, at `value` or else the first."""
    values = [round(x, 6) if isinstance(x, float) else x for x in options]
    named = [(f"{x:,}" if isinstance(x, int) else f"{x:g}", x) for x in values]
    start = values[0] if value is None else value
    return widgets.SelectionSlider(
        options=named, value=start, description=label, style=_STYLE, layout={"width": "390px"}
    )


def choice(label: str, options: Iterable[Any], value: Any = None) -> widgets.Widget:
    """Return a drop-down list, at `value` or else the first."""
    values = list(options)
    start = values[0] if value is None else value
    return widgets.Dropdown(
        options=values, value=start, description=label, style=_STYLE, layout={"width": "auto"}
    )


def text_box(label: str, value: str) -> widgets.Widget:
    """Return a line to type in."""
    return widgets.Text(value, description=label, style=_STYLE, layout={"width": "390px"})


class _Again(widgets.Button):
    value = traitlets.Int()  # how often it has been pressed


def again(label: str = "Draw again") -> widgets.Widget:
    """Return a button whose value counts its presses, for use as a seed."""
    button = _Again(description=label, layout={"width": "auto"})
    button.on_click(lambda _: setattr(button, "value", button.value + 1))
    return button


class Controls(widgets.Box):
    """A row of controls, which tells a reader with no kernel what it would offer."""

    def __init__(self, children: Iterable[widgets.Widget]) -> None:
        super().__init__(list(children), layout={"flex_flow": "row wrap", "grid_gap": "2px 14px"})

    def __repr__(self) -> str:
        shown = (
            f"{child.description} = {getattr(child, 'label', None) or child.value}"
            for child in self.children
            if isinstance(child, widgets.SelectionSlider | widgets.Dropdown | widgets.Text)
            and child.value
            and child.layout.display != "none"
        )
        return f"Run this cell to move the controls. Shown: {'; '.join(shown)}."


class Explorer:
    """Shows `draw(**values of the controls)`, and draws again whenever one of them moves.

    The first picture is an ordinary output, so readers with no kernel see it and an error in it
    fails the cell. With a `button`, heavy work waits for a click and shows its progress. `draw`
    may return a tuple of pictures, always as many. It should hold its own data, since a
    notebook's names may be rebound later.
    """

    #: Every explorer that is on show, so that tests can move all controls.
    shown: ClassVar[WeakSet["Explorer"]] = WeakSet()

    def __init__(
        self, draw: Callable[..., Any], button: str | None = None, **controls: widgets.Widget
    ) -> None:
        self.controls, self._draw = controls, draw
        self.pictures = self._current()
        self.error: BaseException | None = None
        self._handles: list[list[DisplayHandle]] = []
        self._shown_after: list[widgets.Widget] = []
        self.button = None
        if button:
            self.button = widgets.Button(description=button, button_style="primary")
            self.button.on_click(self._work)
            self.status = widgets.HTML(layout={"width": "100%"})
            self._shown_after = [self.button, self.status]
        else:
            for control in controls.values():
                control.observe(self.redraw, "value")

    def _current(self) -> tuple[Any, ...]:
        drawn = self._draw(**{name: control.value for name, control in self.controls.items()})
        return drawn if isinstance(drawn, tuple) else (drawn,)

    def _work(self, button: widgets.Button) -> None:
        label, button.description, button.disabled = button.description, "Working…", True
        try:
            with reporting_to(self._report):
                bundles = self._bundles()
        finally:
            button.description, button.disabled = label, False
        self._show(bundles)

    def _report(self, text: str) -> None:
        self.status.value = text and f'<pre style="line-height:1.3">{_html.text(text)}</pre>'

    def redraw(self, _: object = None) -> None:
        """Draw for the controls' present values. An error is shown in place of the pictures."""
        self._show(self._bundles())

    def _bundles(self) -> list[Bundle]:
        try:
            self.pictures, self.error = self._current(), None
            return [bundle_of(picture) for picture in self.pictures]
        except (Exception, KeyboardInterrupt) as error:  # Jupyter would hide it in its log
            self.error = error
            message = str(error) or "Stopped."
            blank: Bundle = {"text/plain": ""}, {}
            first: Bundle = {"text/html": _html.notice(message), "text/plain": message}, {}
            return [first, *[blank] * (len(self.pictures) - 1)]

    def _show(self, bundles: list[Bundle]) -> None:
        for handles in self._handles:
            for handle, (data, metadata) in zip(handles, bundles, strict=True):
                handle.update(data, metadata=metadata, raw=True)

    def _ipython_display_(self) -> None:
        display(Controls([*self.controls.values(), *self._shown_after]))
        self._handles.append(self._displayed(self.pictures))
        self.shown.add(self)

    @staticmethod
    def _displayed(pictures: Iterable[Any]) -> list[DisplayHandle]:
        return [display(picture, display_id=True) for picture in pictures]


def bundle_of(picture: Any) -> Bundle:
    """Return a chart, or anything with an HTML form, as quickly as JupyterLab can show it."""
    if isinstance(picture, str):
        return {"text/plain": picture}, {}
    if isinstance(picture, Chart | alt.TopLevelMixin):
        return live_bundle(picture.to_dict())
    return {"text/html": picture._repr_html_(), "text/plain": repr(picture)}, {}
