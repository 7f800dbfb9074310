"""The Sphinx extension of the book: glossary terms for the search, and the core path's "Next"."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_GLOSSARY = "notebooks/glossary"


def setup(app: Sphinx) -> dict[str, Any]:
    """Connect this extension to Sphinx."""
    app.add_config_value("next_on_the_core_path", {}, "html")
    app.add_crossref_type("definition", "definition", objname="definition")
    app.connect("doctree-read", _note_definitions)
    app.connect("html-page-context", _follow_the_core_path)
    return {"parallel_read_safe": True}


def _note_definitions(app: Sphinx, document: nodes.document) -> None:
    """Make each row of the glossary's first table something that the search knows by name."""
    terms = next(document.findall(nodes.tbody), None)
    if app.env.docname != _GLOSSARY or terms is None:
        return
    domain: Any = app.env.get_domain("std")
    for row in terms.findall(nodes.row):
        term = row.children[0].astext()
        anchor = "term-" + re.sub(r"\W+", "-", term.lower()).strip("-")
        next(row.findall(nodes.paragraph))["ids"].append(anchor)
        domain.note_object("definition", term, anchor)


def _follow_the_core_path(
    app: Sphinx, page: str, template: str, context: dict[str, Any], document: Any
) -> None:
    """Have the link at the foot of a core lesson lead to the next core lesson."""
    if following := app.config.next_on_the_core_path.get(page):
        title = app.builder.env.titles[following].astext()
        context["next"] = {"link": context["pathto"](following), "title": f"{title} ★ (core path)"}
