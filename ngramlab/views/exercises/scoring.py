"""Make a lesson's scoring cell run where there is only NumPy, as in a page of the book.

The cell's statements are divided in two. Those that do not depend on the student's answer run in
the lesson's kernel, and the values that they leave are stored. The others run in the page.

Arrays of one length are taken for the columns of one table, and its rows are sorted. So the order
of the tokens is lost, and no text can be rebuilt from their counts.
"""

import ast
import base64
import gzip
import io
import os
import pickle
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from types import SimpleNamespace
from typing import Any

import numpy as np

#: The type of the output that holds a stored scoring cell.
SCORING = "application/vnd.ngramlab.scoring+base64"

_PLAIN = (str, int, float, np.number, type(None))


def show_stored(source: str, names: Mapping[str, Any], solution: Callable[..., Any]) -> None:
    """Add the stored form of the running cell to its outputs, if it has one."""
    from IPython.display import display

    try:
        packed = stored(source, names, solution)
    except Exception:  # A teacher's edit may need the library. The page then says so.
        if os.environ.get("NGRAMLAB_STRICT") == "1":
            raise
        return
    display({SCORING: base64.b64encode(packed).decode(), "text/plain": ""}, raw=True)


def stored(source: str, names: Mapping[str, Any], solution: Callable[..., Any]) -> bytes:
    """Return what `score` needs of a cell, given the lesson's `names`.

    It is an error if the stored form prints anything but what the cell itself prints.
    """
    match ast.parse(source).body:
        case [ast.If(body=body)]:
            statements = [each for each in body if "claim" not in _mentioned([each])]
        case _:
            raise ValueError("A scoring cell should be one `if view.check.passes(...)`.")
    preparing, scoring = _divided(statements, solution.__name__)
    prepared = dict(names)
    exec(_code(preparing), prepared)

    given = {"np", "view", solution.__name__}
    wanted = (_mentioned(scoring) - _assigned(scoring) - given) & prepared.keys()
    columns = {node.attr for node in _nodes(scoring) if isinstance(node, ast.Attribute)}
    values = _with_sorted_rows({name: prepared[name] for name in sorted(wanted)}, columns)
    packed = gzip.compress(pickle.dumps((_code(scoring), values), protocol=4), 6, mtime=0)

    expected = _printed(_code(statements), {**names, solution.__name__: solution})
    if (found := score(packed, names["view"].check, solution)) != expected:
        raise ValueError(f"The cell prints {expected!r}, but its stored form prints {found!r}.")
    return packed


def score(packed: bytes, check: Any, answer: Callable[..., Any]) -> str:
    """Run a stored scoring cell with an answer that passes `check`, and return what it prints."""
    code, values = pickle.loads(gzip.decompress(packed))

    def silent(*arguments: Any) -> Any:
        with redirect_stdout(None):  # An answer that prints would do so once for every token.
            return answer(*arguments)

    silent.__name__ = answer.__name__
    given = {"np": np, "view": SimpleNamespace(check=check), answer.__name__: silent}
    return _printed(code, values | given)


def _printed(code: str, names: dict[str, Any]) -> str:
    with redirect_stdout(io.StringIO()) as output:
        exec(code, names)
    return output.getvalue()


def _divided(statements: list[ast.stmt], answer: str) -> tuple[list[ast.stmt], list[ast.stmt]]:
    """Return the statements that need no answer, and those that use it or print."""
    dependent = {answer, "print"}
    preparing: list[ast.stmt] = []
    scoring: list[ast.stmt] = []
    for statement in statements:
        if dependent & _mentioned([statement]):
            scoring.append(statement)
            dependent |= _assigned([statement]) | _filled(statement)
        else:
            preparing.append(statement)
    return preparing, scoring


def _nodes(statements: Iterable[ast.AST]) -> list[ast.AST]:
    return [node for statement in statements for node in ast.walk(statement)]


def _mentioned(statements: Iterable[ast.AST]) -> set[str]:
    return {node.id for node in _nodes(statements) if isinstance(node, ast.Name)}


def _assigned(statements: Iterable[ast.AST]) -> set[str]:
    names = (node for node in _nodes(statements) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _filled(statement: ast.stmt) -> set[str]:
    """Return the names such as `found` in `found[key] = value`."""
    items = (node for node in ast.walk(statement) if isinstance(node, ast.Subscript))
    return _mentioned(item.value for item in items if isinstance(item.ctx, ast.Store))


def _code(statements: list[ast.stmt]) -> str:
    return "\n".join(map(ast.unparse, statements))


def _with_sorted_rows(values: dict[str, Any], columns: set[str]) -> dict[str, Any]:
    """Return values without pandas, in which all that have one length are in one sorted order."""
    tables: dict[int, list[np.ndarray]] = {}

    def note(sequence: Any) -> Any:
        if isinstance(sequence, np.ndarray):
            tables.setdefault(len(sequence), []).append(sequence)
        return sequence

    _converted(values, columns, note)
    orders = {length: np.lexsort(table) for length, table in tables.items()}

    def in_order(sequence: Any) -> Any:
        if isinstance(sequence, np.ndarray):
            return sequence[orders[len(sequence)]]
        return [sequence[row] for row in orders.get(len(sequence), range(len(sequence)))]

    return _converted(values, columns, in_order)


def _converted(value: Any, columns: set[str], change: Callable[[Any], Any]) -> Any:
    """Return a value with `change` applied to its arrays and lists. A table keeps only `columns`."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, dict):
        return {key: _converted(item, columns, change) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(_converted(item, columns, change) for item in value)
    if isinstance(value, list):
        return change(value)
    if hasattr(value, "columns"):
        used = {name: value[name] for name in value.columns if name in columns}
        return SimpleNamespace(**_converted(used, columns, change))
    array = np.asarray(value)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise ValueError(f"Only columns of numbers can be stored, and not {value!r:.60}.")
    return change(array)
