"""Write the API reference for Sphinx: a page for each subject, and one for each public name.

`make site` includes these pages in the book.
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import ngramlab as ng

MODULES = (ng, ng.datasets, ng.theory, ng.experiments, ng.views)

#: What Sphinx needs for these pages, besides `EXTENSIONS`.
SETTINGS = {
    "default_role": "code",
    "autodoc_member_order": "alphabetical",
    "autodoc_typehints": "none",  # the docstrings give each type in words
    "autosummary_generate": False,
    "numpydoc_show_class_members": False,  # it would list NumPy's and Python's methods too
}
EXTENSIONS = ["sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]


class Subject(NamedTuple):
    """One page, which lists the public names that are defined in some modules."""

    title: str
    introduction: str
    modules: tuple[str, ...]


# A name belongs to the subject with the longest module that matches where it is defined.
SUBJECTS = {
    "data": Subject(
        "Text and pairs", "The data that models are fitted on and scored on.", ("data",)
    ),
    "files": Subject(
        "Files", "Reading text and tables, and loading models.", ("readers", "formats")
    ),
    "datasets": Subject(
        "Data sets", "Corpora and tables that are installed or downloaded.", ("datasets",)
    ),
    "counts": Subject("Counts", "Counts of n-grams, and counts of those counts.", ("counts",)),
    "interface": Subject(
        "The model interface",
        "What every model can do, and the classes with which you write your own.",
        ("models.base", "models.explanation", "models.smoother", "models.ngram_counts"),
    ),
    "classical": Subject(
        "Classical smoothing",
        "The estimators from maximum likelihood to Kneser-Ney.",
        ("models.classical",),
    ),
    "low-rank": Subject(
        "Low-rank models",
        "Estimators that share counts between similar contexts.",
        ("models.low_rank",),
    ),
    "combining": Subject(
        "Mixtures, products, caches and noising",
        "Ways to combine models with one another, with recent text, or with a neural network.",
        ("models.mixture", "models.product", "models.memory", "models.noising"),
    ),
    "evaluation": Subject("Evaluation", "Comparing models on held-out data.", ("evaluation",)),
    "theory": Subject("Theory", "Synthetic worlds, exact risks, oracles and bounds.", ("theory",)),
    "experiments": Subject(
        "Experiments", "The experiments of the course, and their stored results.", ("experiments",)
    ),
    "views": Subject(
        "Charts, widgets and exercises", "The parts that lessons are made of.", ("views",)
    ),
    "warnings": Subject(
        "Warnings", "The library's warnings, and how to hide them.", ("_support.warn",)
    ),
}

# A constant has no docstring of its own.
CONSTANTS = {
    "BEST_VIEWS": "The views that `best_penn_treebank` blends, each with its ranks.",
    "PAPER_DISCOUNTS": "The discounts of orders 1 to 5 in *Towards Competitive N-gram Smoothing*.",
}


def public_names() -> Iterator[tuple[str, Any]]:
    """Yield the full name and the value of everything in the public modules' `__all__`."""
    for module in MODULES:
        for name in module.__all__:
            if (value := getattr(module, name)) not in MODULES:
                yield f"{module.__name__}.{name}", value


def subject_of(name: str, value: Any) -> str:
    """Return the key of the subject that lists a public name. It is an error if there is none."""
    home = getattr(value, "__module__", name)  # a constant does not know where it was defined
    matches = [
        (len(module), key)
        for key, subject in SUBJECTS.items()
        for module in subject.modules
        if f"{home}.".startswith(f"ngramlab.{module}.")
    ]
    if not matches:
        raise ValueError(f"{name} is on no page. Add {home} to SUBJECTS in tools/api_reference.py.")
    return max(matches)[1]


def write_pages(source: Path) -> None:
    """Write api.rst, and the pages that it leads to, in a Sphinx source folder."""
    folder = source / "api"
    folder.mkdir(parents=True)
    listed: dict[str, list[str]] = {key: [] for key in SUBJECTS}
    for name, value in public_names():
        listed[subject_of(name, value)].append(name)
        (folder / f"{name}.rst").write_text(_page_of_name(name, value), "utf-8")

    for key, subject in SUBJECTS.items():
        page = [
            _heading(subject.title),
            subject.introduction,
            _summary_table(listed[key]),
            _directive("toctree::", [":hidden:"], listed[key]),
        ]
        (folder / f"{key}.rst").write_text("\n\n".join(page), "utf-8")

    contents = _directive("toctree::", [":maxdepth: 1"], [f"api/{key}" for key in SUBJECTS])
    (source / "api.rst").write_text(f"{_heading('API reference')}\n\n{contents}", "utf-8")


def _page_of_name(name: str, value: Any) -> str:
    module, _, short = name.rpartition(".")
    page = [_heading(short), f".. currentmodule:: {module}"]
    if not callable(value):
        page.append(_directive(f"py:data:: {short}", [f":value: {value!r}"], [CONSTANTS[short]]))
    elif not inspect.isclass(value):
        page.append(f".. autofunction:: {short}\n")
    elif members := _members(value):
        table = _summary_table([f"{short}.{member}" for member in members])
        options = [f":members: {', '.join(members)}"]
        body = [".. rubric:: Methods and properties", "", *table.splitlines()]
        page.append(_directive(f"autoclass:: {short}", options, body))
    else:
        page.append(f".. autoclass:: {short}\n")
    return "\n\n".join(page)


def _members(cls: type) -> list[str]:
    """Return the public methods and properties that a class defines or inherits from our own."""
    return sorted(
        {
            name
            for base in cls.__mro__
            if base.__module__.startswith("ngramlab")
            for name, member in vars(base).items()
            if not name.startswith("_")
            and (inspect.isroutine(member) or isinstance(member, property))
        }
    )


def _heading(title: str) -> str:
    return f"{title}\n{'=' * len(title)}"


def _summary_table(names: list[str]) -> str:
    return _directive("autosummary::", [":nosignatures:"], [f"~{name}" for name in names])


def _directive(opening: str, options: list[str], body: list[str]) -> str:
    return f".. {opening}\n" + "".join(f"   {line}\n" for line in [*options, "", *body])
