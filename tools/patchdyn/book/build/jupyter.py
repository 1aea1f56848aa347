"""Turns pages into notebooks for Jupyter: a linked set, and downloads that stand alone."""

import copy
import posixpath
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib.metadata import requires
from pathlib import Path
from textwrap import dedent

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import Entry, parse_file

from patchdyn.book.build.notebooks import KERNEL, code, needs_gis

# Given a page, as the prose names it, and an anchor there: its address, or nothing.
Address = Callable[[str, str], str]
_ROLE = re.compile(r"\{(doc|download|term)\}`([^`]*?)(?:\s*<([^`]*)>)?`")
_LINK = re.compile(r'<a href="(?:([\w./]+)\.html)?(?:#([\w-]+))?">(.*?)</a>')
_DIRECTIVES = (
    (
        r"^:::\{dropdown\} (.*)\n((?s:.*?))^:::$",
        r"<details><summary>\1</summary>\n\n\2\n</details>",
    ),
    (r"^:::\{grid-item-card\} (.*)", r"**\1.**"),
    (r"^(:{3,}|:gutter:).*", ""),
)
_BIBLIOGRAPHY = "```{bibliography}\n:all:\n```"
_INSTALL = """\
# Installs what this notebook imports, if it is missing, as on a hosted service.
import importlib.util
import site
import subprocess
import sys

needs = {needs!r}
# A mere folder named patchdyn has no origin.
wanted = [needs[name] for name in needs if not getattr(importlib.util.find_spec(name), "origin", 0)]
if wanted:
    pip = subprocess.run(
        [sys.executable, "-m", "pip", "install", *wanted], capture_output=True, text=True
    )
    if pip.returncode:
        raise RuntimeError(f"pip could not install {{wanted}}:\\n{{pip.stderr}}")
    if site.ENABLE_USER_SITE:  # pip may have made this folder after the kernel started.
        site.addsitedir(site.getusersitepackages())
    importlib.invalidate_caches()"""


def of_prose(text: str) -> NotebookNode:
    """Return a page without code as a notebook. Each term of a glossary gets a cell of its own."""

    def terms(glossary: re.Match[str]) -> str:
        return "\n".join(
            f'\f<div id="{_term(term)}">\n\n**{term}.** {dedent(meaning)}\n\n</div>\f'
            for term, meaning in re.findall(r"(?m)^(\S.*)\n((?:  .*\n)+)", glossary[1])
        )

    parts = re.sub(r"(?s)```\{glossary\}\n(.*?)```", terms, text).split("\f")
    cells = [new_markdown_cell(part.strip()) for part in parts if part.strip()]  # type: ignore[no-untyped-call]
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})  # type: ignore[no-untyped-call, no-any-return]


def write_linked(
    notebooks: Mapping[str, NotebookNode], paths: Mapping[str, str], book: Path, folder: Path
) -> None:
    """Write `notebooks`, with links to each other's cells. `paths` has their places on the site."""
    names = {paths[name]: name for name in notebooks}
    cells = {
        (name, anchor): cell.id
        for name, notebook in notebooks.items()
        for cell in notebook.cells
        for anchor in re.findall(r'<div [^>]*\bid="([\w-]+)"', str(cell))
    }

    def address(here: str, page: str, anchor: str) -> str:
        path = posixpath.join(posixpath.dirname(paths[here]), page)
        there = names.get(posixpath.normpath(path).lstrip("/")) if page else here
        if there is None:
            return ""
        file = posixpath.relpath(f"{there}.ipynb", posixpath.dirname(here) or ".")
        return f"{file}#cell-id={cells[there, anchor]}" if (there, anchor) in cells else file

    for name, notebook in notebooks.items():
        (path := folder / f"{name}.ipynb").parent.mkdir(parents=True, exist_ok=True)
        jupytext.write(_plain(notebook, book, partial(address, name)), path)


def download(readable: NotebookNode, book: Path, repository: str) -> NotebookNode:
    """Return a notebook that links to no other. Given pip's address, it starts by installing."""
    notebook = _plain(readable, book, lambda page, anchor: "" if page else f"#{anchor}")
    if repository:
        needs = {"patchdyn": f"patchdyn{'[gis]' * needs_gis(notebook)} @ {repository}"}
        for requirement in requires("patchdyn") or ():
            name = re.split(r"\W", requirement)[0]
            if name == "anywidget" or (name == "sympy" and name in code(notebook)):
                needs[name] = requirement.partition(";")[0]
        folded = {"jupyter": {"source_hidden": True}}
        cell = new_code_cell(_INSTALL.format(needs=needs), id="install", metadata=folded)  # type: ignore[no-untyped-call]
        notebook.cells.insert(0, cell)
    return notebook


def _term(words: str) -> str:
    return "term-" + re.sub(r"\W+", "-", words.lower())


def _plain(readable: NotebookNode, book: Path, address: Address) -> NotebookNode:
    """Rewrite the MyST of the prose, which Jupyter would show raw, as plain Markdown."""
    entries = parse_file(book / "chapters" / "references.bib", "bibtex", encoding="utf-8").entries

    def cite(match: re.Match[str]) -> str:
        if match[2] not in entries:
            return match[0]  # Building the site reports it.
        authors, year = _authors(entries[match[2]]), entries[match[2]].fields["year"]
        return f"{authors} ({year})" if match[1] == "t" else f"({authors} {year})"

    def link(words: str, page: str, anchor: str = "") -> str:
        return f"[{words}]({target})" if (target := address(page, anchor)) else words

    def role(match: re.Match[str]) -> str:
        kind, words, target = match[1], match[2], match[3] or match[2]
        if kind == "term":
            return link(words, "/chapters/glossary", _term(target))
        return link(words, target) if kind == "doc" else words

    notebook = copy.deepcopy(readable)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            text = _ROLE.sub(role, re.sub(r"\{cite:([tp])\}`(\w+)`", cite, cell.source))
            text = _LINK.sub(lambda match: link(match[3], match[1] or "", match[2]), text)
            for pattern, plain in _DIRECTIVES:
                text = re.sub(pattern, plain, text, flags=re.MULTILINE)
            cell.source = text.replace(_BIBLIOGRAPHY, _listed(entries.values()))
    return notebook


def _authors(entry: Entry) -> str:
    names = [" ".join(person.last_names).strip("{}") for person in entry.persons["author"]]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _listed(entries: Iterable[Entry]) -> str:
    items = []
    for entry in entries:
        fields = entry.fields
        doi = [f"<https://doi.org/{fields['doi']}>"] if "doi" in fields else []
        parts = [fields[name] for name in ("title", "journal", "note") if name in fields]
        items.append(". ".join([f"- {_authors(entry)} ({fields['year']})", *parts, *doi]))
    return re.sub("[{}]", "", "\n".join(sorted(items)))
