"""A lesson's exercises as boxes in its page, and the files that those boxes fetch."""

import ast
import json
import re
import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import Template
from symtable import SymbolTable, symtable

import nbformat

from ngramlab.classroom.book.lesson import Lesson, key_of, without_check
from ngramlab.classroom.handout import solutions_in
from ngramlab.classroom.marking.lessons import definitions_in, student_copy
from ngramlab.views.exercises.scoring import SCORING

_ROOT = Path(__file__).parents[3]
_IN_PAGE = "ngramlab.classroom.book.in_page"
_IN_THE_BROWSER = {*sys.stdlib_module_names, "numpy"}
_BOX = Template((Path(__file__).with_name("web") / "box.html").read_text("utf-8"))
_FEWEST_ROWS = 4


class Exercises:
    """The exercises of a lesson that has been run for the book.

    Attributes
    ----------
    stubs : dict
        The code with which each exercise that a page can check begins, by the exercise's name.
    scoring : dict
        The stored scoring cell of each of those that has one.
    """

    def __init__(self, lesson: Lesson) -> None:
        self._lesson = lesson
        self._original = lesson.original()  # It has the solutions, whatever the teacher's copy has.
        self._module = f"ngramlab.views.exercises.lesson{key_of(lesson.path)}"
        cells = self._original.notebook.cells
        blank = self._original.stubs
        first = min(map(cells.index, blank.values()), default=0)
        in_notebook = {
            name for cell in (*self._original.code, *lesson.code) for name in _bound(cell.source)
        }
        texts = [*["import math"] * ("math" in in_notebook), *definitions_in(cells[:first])]
        self._definitions = "\n\n".join(text for text in texts if _imports(text) <= _IN_THE_BROWSER)
        self._missing_names = in_notebook - {"np", *blank, *_bound(self._definitions)}
        self._modules = _sources([_IN_PAGE, self._module]) if blank else None
        self.stubs = {
            name: without_check(cell)
            for name, cell in blank.items()
            if self._modules and name in lesson.stubs and self._needs_numpy_alone(name)
        }
        self.scoring = {
            name: output.data[SCORING]
            for name in self.stubs
            for cell in lesson.code
            if scored_by(cell.source) == name
            for output in cell.outputs
            if SCORING in output.get("data", {})
        }

    def box(self, name: str) -> str:
        """Return the element in which an exercise is answered. `web/boxes.js` brings it to life."""
        stub = self.stubs[name]
        return _BOX.substitute(
            lesson=self._lesson.name,
            name=name,
            stub=escape(stub),
            rows=max(stub.count("\n") + 2, _FEWEST_ROWS),
        )

    def write(self, folder: Path) -> None:
        """Write what `in_page.Page` needs, and the notebook that the answers are downloaded in."""
        description = {
            "module": self._module,
            "modules": self._modules,
            "definitions": self._definitions,
            "names": sorted(self._missing_names),
            "scoring": self.scoring,
        }
        name = self._lesson.name
        (folder / f"{name}.json").write_text(json.dumps(description), "utf-8")
        assignment = nbformat.writes(student_copy(self._original.path))
        (folder / f"{name}-assignment.json").write_text(assignment, "utf-8")

    def _needs_numpy_alone(self, name: str) -> bool:
        """Return whether the solution that the lesson prints would run in a page."""
        solutions = solutions_in(self._original.notebook.cells)
        solution = next(code for code in solutions if f"def {name}(" in code)
        read = _globals_read(symtable(solution, name, "exec")) - _bound(solution)
        return _imports(solution) <= _IN_THE_BROWSER and not read & self._missing_names


def scored_by(source: str) -> str | None:
    """Return the exercise whose answer a cell waits for, if it is a scoring cell."""
    found = re.search(r"view\.check\.passes\((\w+)\)", source)
    return found[1] if found else None


def _bound(source: str) -> set[str]:
    """Return the global names that some code sets, defines or imports."""
    try:
        symbols = symtable(source, "cell", "exec").get_symbols()
    except SyntaxError:  # A teacher's cell may use IPython's own syntax.
        return set()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def _globals_read(scope: SymbolTable) -> set[str]:
    own = {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global()}
    return own.union(*map(_globals_read, scope.get_children()))


def _imported_modules(nodes: list[ast.AST] | list[ast.stmt]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _imports(source: str) -> set[str]:
    """Return the packages that some code imports."""
    return {name.partition(".")[0] for name in _imported_modules(list(ast.walk(ast.parse(source))))}


def _sources(modules: list[str]) -> dict[str, str] | None:
    """Return the files of some modules, and of all that those import as they load, by their paths.

    Packages' own `__init__` files are left out, since they would load the whole library. The
    result is None if any module needs more than a browser has.
    """
    sources: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        parts = waiting.pop().split(".")
        if parts[0] in _IN_THE_BROWSER:
            continue
        # The last part is a module, or a name in one.
        paths = (f"{'/'.join(module)}.py" for module in (parts, parts[:-1]))
        path = next((path for path in paths if (_ROOT / path).is_file()), None)
        if path is None or parts[0] != "ngramlab":
            return None
        if path not in sources:
            sources[path] = (_ROOT / path).read_text("utf-8")
            waiting += _imported_modules(ast.parse(sources[path]).body)
    return sources
