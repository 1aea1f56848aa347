"""A Sphinx extension that puts numbered results, figures, tables and terms in the search index.

Sphinx's search matches a title whole, numbers and all, and links to its anchor. So each of these
gets a title that is indexed and never written. `_static/search.js` ranks them first.
"""

import html
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_PLACE = re.compile(r'id="([\w-]+)" data-place="([^"]*)"')
_NUMBERED = re.compile(
    r"(?:Theorem|Proposition|Lemma|Corollary|Remark|Criterion|Figure|Table) "
    r"(?:[A-Z]\.?)?\d+(?:\.\d+)?[A-Za-z]?\b"
)


class _Indexed(nodes.Element):  # type: ignore[misc]
    """Words for the index alone."""


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_node(_Indexed, html=(_skip, None))
    app.connect("doctree-resolved", _index)
    return {"parallel_read_safe": True}


def _skip(*_: object) -> None:
    raise nodes.SkipNode


def _index(_app: Sphinx, page: nodes.document, _name: str) -> None:
    words = set(re.findall(r"\w+", page.astext()))
    page += _Indexed("", nodes.Text(" ".join(_unaccented(w) for w in words if not w.isascii())))
    titles: dict[str, str] = {}
    for title, anchor in _passages(page):
        titles.setdefault(_unaccented(title), anchor)
    for title, anchor in titles.items():
        page += _Indexed("", nodes.title(text=title), ids=[anchor])


def _passages(page: nodes.document) -> Iterator[tuple[str, str]]:
    """Yield titles and their anchors, the best place for a title first."""
    raw = "".join(node.astext() for node in page.findall(nodes.raw))
    places = [(html.unescape(place), anchor) for anchor, place in _PLACE.findall(raw)]
    # The card that is about a result comes before one that mentions it, and so before its proof.
    for pick in (_NUMBERED.fullmatch, _NUMBERED.match):
        yield from ((found[0], anchor) for place, anchor in places if (found := pick(place)))
    yield from ((name, anchor) for place, anchor in places for name in _NUMBERED.findall(place))
    for glossary in page.findall(addnodes.glossary):
        for entry in list(glossary.findall(addnodes.index)):
            entry.parent.remove(entry)  # It would be a second hit, named only "Glossary".
        for kind in (nodes.term, nodes.emphasis):
            for item in glossary.findall(nodes.definition_list_item):
                anchor = next(item.findall(nodes.term))["ids"][0]
                yield from ((node.astext(), anchor) for node in item.findall(kind))


def _unaccented(text: str) -> str:
    """As a keyboard gives it. `search.js` does the same to a query."""
    letters = unicodedata.normalize("NFD", " ".join(text.replace("–", "-").split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
