"""The controls of an explorer. Each has a `value`, and lists the settings that the book offers."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import ipywidgets as widgets
import pandas as pd
import traitlets

from ngramlab.views.display.claims import needs

_STYLE = {"description_width": "initial"}
_WIDE = {"width": "390px"}
_SNUG = {"width": "auto"}
_UNCHANGED = "as in the lesson"
_TURNS_IN_THE_BOOK = 3


class Settings(NamedTuple):
    """What a control becomes where there is no kernel."""

    kind: str  # "slider", "steps", "list" or "again"
    label: str
    values: dict[str, Any]  # by their names
    prepared: bool = False  # whether a few examples stand for a box that takes any input
    resets: tuple[str, ...] = ()  # the controls that go back to their start when this one moves
    named_stops: tuple[Any, ...] = ()  # the stops that the book offers however few it has room for


def settings_of(control: widgets.Widget) -> Settings:
    """Return the settings of one of our controls, or of any list, slider or box of ipywidgets."""
    if hasattr(control, "examples"):
        texts = {text: text for text in (control.value, *control.examples)}
        return Settings("list", control.description, texts, prepared=True)
    if hasattr(control, "settings"):
        return Settings(*control.settings)
    if hasattr(control, "options"):
        named = (o if isinstance(o, tuple) else (str(o), o) for o in control.options)
        kind = "slider" if isinstance(control, widgets.SelectionSlider) else "list"
        named_stops = getattr(control, "named_stops", ())
        return Settings(kind, control.description, dict(named), named_stops=named_stops)
    return Settings("list", control.description, {str(control.value): control.value}, prepared=True)


def slider(
    label: str, options: Iterable[Any], value: Any = None, *, keep: Iterable[Any] = ()
) -> widgets.Widget:
    """Return a slider over a list of numbers.

    Parameters
    ----------
    label : str
        The name shown to the reader.
    options : iterable of int or float
        The stops, in order.
    value : int or float, optional
        Where it starts. The default is the first stop.
    keep : iterable of int or float, default=()
        The stops that the text asks the reader to try. The book has room for only some of an
        explorer's settings, and these are always among them.

    Returns
    -------
    widget
        A control for an `Explorer`.

    Examples
    --------
    >>> slider("Discount", [0.25, 0.5, 0.75], 0.5).value
    0.5
    """
    values = [round(x, 6) if isinstance(x, float) else x for x in options]
    named = [(f"{x:,}" if isinstance(x, int) else f"{x:g}", x) for x in values]
    start = values[0] if value is None else value
    control = widgets.SelectionSlider(
        options=named, value=start, description=label, style=_STYLE, layout=_WIDE
    )
    control.named_stops = tuple(keep)
    return control


def choice(label: str, options: Iterable[Any], value: Any = None) -> widgets.Widget:
    """Return a drop-down list.

    Parameters
    ----------
    label : str
        The name shown to the reader.
    options : iterable
        The values to choose from.
    value : object, optional
        The value chosen at the start. The default is the first.

    Returns
    -------
    widget
        A control for an `Explorer`.

    Examples
    --------
    >>> choice("Method", ["Katz", "Kneser-Ney"]).value
    'Katz'
    """
    values = list(options)
    start = values[0] if value is None else value
    return widgets.Dropdown(
        options=values, value=start, description=label, style=_STYLE, layout=_SNUG
    )


def text_box(label: str, value: str, examples: Iterable[str] = ()) -> widgets.Widget:
    """Return a line to type in.

    Parameters
    ----------
    label : str
        The name shown to the reader.
    value : str
        The text at the start.
    examples : iterable of str, default=()
        Other texts, which the book offers in a list because it has no kernel.

    Returns
    -------
    widget
        A control for an `Explorer`.

    Examples
    --------
    >>> text_box("Context", "in new", ["of the"]).value
    'in new'
    """
    box = widgets.Text(value, description=label, style=_STYLE, layout=_WIDE)
    box.examples = tuple(examples)
    return box


def text_area(
    label: str, lines: Iterable[str], examples: Mapping[str, Iterable[str]]
) -> widgets.Widget:
    r"""Return a box with a few lines to edit.

    Parameters
    ----------
    label : str
        The name shown to the reader.
    lines : iterable of str
        The lines at the start.
    examples : mapping of str to iterable of str
        Other lines by name, which the book offers in a list because it has no kernel.

    Returns
    -------
    widget
        A control for an `Explorer`, whose value is the lines as one string.

    Examples
    --------
    >>> text_area("Corpus", ["red fox", "red hen"], {"one line": ["red fox"]}).value
    'red fox\nred hen'
    """
    texts = {name: "\n".join(each) for name, each in {_UNCHANGED: lines, **examples}.items()}
    value = texts[_UNCHANGED]
    box = widgets.Textarea(
        value, description=label, rows=value.count("\n") + 3, style=_STYLE, layout=_WIDE
    )
    box.settings = Settings("list", label, texts, prepared=True)
    return box


class _Again(widgets.Button):
    value = traitlets.Int()  # how often it has been pressed


def again(
    label: str = "Draw again", *, resets: Mapping[str, widgets.Widget] | None = None
) -> widgets.Widget:
    """Return a button whose value counts its presses, for use as a random seed.

    Parameters
    ----------
    label : str, default="Draw again"
        The text on the button.
    resets : mapping of str to widget, optional
        Other controls of the explorer, by name, that each press puts back where they started.

    Returns
    -------
    widget
        A control for an `Explorer`.

    Examples
    --------
    >>> button = again()
    >>> button.click()
    >>> button.value
    1
    """

    def count(button: _Again) -> None:
        for control, start in starts:
            control.value = start
        button.value += 1

    starts = [(control, control.value) for control in (resets or {}).values()]
    button = _Again(description=label, layout=_SNUG)
    button.on_click(count)
    turns = {str(turn): turn for turn in range(_TURNS_IN_THE_BOOK)}
    button.settings = Settings("again", label, turns, resets=tuple(resets or ()))
    return button


class _Group(widgets.Box):
    """Several widgets with one value."""

    value = traitlets.Any()


def stepper(label: str, options: Iterable[Any], value: Any = None) -> widgets.Widget:
    """Return a slider with buttons that play through its stops, or take one step.

    Parameters
    ----------
    label : str
        The name shown to the reader.
    options : iterable of int or float
        The stops, in order.
    value : int or float, optional
        Where it starts. The default is the first stop.

    Returns
    -------
    widget
        A control for an `Explorer`.

    Examples
    --------
    >>> stepper("Iteration", range(10)).value
    0
    """
    steps = slider(label, options, value)

    def advance(_: object) -> None:
        steps.index = (steps.index + 1) % len(steps.options)

    play = widgets.Play(steps.index, max=len(steps.options) - 1, interval=700, show_repeat=False)
    step = widgets.Button(description="Step", layout=_SNUG)
    step.on_click(advance)
    group = _Group([steps, play, step])
    traitlets.link((steps, "value"), (group, "value"))
    traitlets.link((steps, "index"), (play, "value"))
    group.settings = settings_of(steps)._replace(kind="steps")
    return group


def count_grid(
    counts: pd.DataFrame, examples: Mapping[str, Mapping[tuple[str, str], int]]
) -> widgets.Widget:
    """Return a matrix of whole counts to edit.

    Parameters
    ----------
    counts : DataFrame
        The counts at the start, with labelled rows and columns.
    examples : mapping of str to mapping
        Changes by name, which the book offers in a list because it has no kernel. Each maps some
        (row, column) pairs to new counts.

    Returns
    -------
    widget
        A control for an `Explorer`, whose value is a tuple of rows.

    Examples
    --------
    >>> counts = pd.DataFrame([[2, 0]], index=["red"], columns=["fox", "hen"])
    >>> count_grid(counts, {"a hen": {("red", "hen"): 1}}).value
    ((2, 0),)
    """

    def changed(changes: Mapping[tuple[str, str], int]) -> tuple[tuple[int, ...], ...]:
        return tuple(
            tuple(int(changes.get((row, column), counts.loc[row, column])) for column in counts)
            for row in counts.index
        )

    def read_boxes(_: object) -> None:
        grid.value = tuple(tuple(box.value for box in row) for row in boxes)

    numbers = counts.to_numpy()
    needs("counts that are whole numbers of 0 or more", ((numbers >= 0) & (numbers % 1 == 0)).all())
    digits = max(len(str(int(numbers.max()))), 4)
    cells = [widgets.Label(str(column)) for column in ("", *counts)]
    boxes: list[list[widgets.Widget]] = []
    for row, start in zip(counts.index, changed({}), strict=True):
        boxes.append([])
        for column, count in zip(counts, start, strict=True):
            box = widgets.BoundedIntText(
                count, max=10**digits - 1, continuous_update=True, layout=_SNUG
            )
            box.tooltip = f"{row} {column}"  # ipywidgets 7 does not take this as an argument.
            box.observe(read_boxes, "value")
            boxes[-1].append(box)
        cells += [widgets.Label(str(row)), *boxes[-1]]
    columns = f"max-content repeat({counts.shape[1]}, {12 + 8 * digits}px)"
    layout = {"display": "grid", "grid_template_columns": columns}
    grid = _Group(cells, value=changed({}), layout=layout)
    grid.add_class("ngramlab-grid")
    offered = {name: changed(changes) for name, changes in {_UNCHANGED: {}, **examples}.items()}
    grid.settings = Settings("list", "Counts", offered, prepared=True)
    return grid


class Controls(widgets.Box):
    """A panel of controls: a column beside the pictures, or a row `across` the page above them."""

    def __init__(self, children: Iterable[widgets.Widget], across: bool = False) -> None:
        super().__init__(list(children), layout={"flex_flow": "row wrap", "grid_gap": "4px 14px"})
        self.add_class("ngramlab-panel")
        self.add_class("ngramlab-row" if across else "ngramlab-column")


def invitation(panels: Iterable[Controls]) -> str:
    """Return the line that tells a reader with no kernel how some controls were set."""
    controls = [control for panel in panels for control in panel.children]
    parts = (part for control in controls for part in (control, *getattr(control, "children", ())))
    shown = "; ".join(
        f"{part.description} = {getattr(part, 'label', None) or part.value}"
        for part in parts
        if isinstance(part, widgets.SelectionSlider | widgets.Dropdown | widgets.Text)
        and part.value not in ("", None)
        and part.layout.display != "none"
    )
    return "Run this cell to move the controls." + (f" Shown: {shown}." if shown else "")
