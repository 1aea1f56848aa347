"""Reads a chapter, and turns its run into what readers get, and a page of the site."""

import copy
import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from patchdyn.book import markup
from patchdyn.book.record import GLUED

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
# The calls of `book` that end a cell on show. The site leaves them out.
PLUMBING = re.compile(r"\s*^book\b.*", re.MULTILINE | re.DOTALL)
_FOLDED = {"hide-input", "remove-input", "lesson", "solution"}
_SOLUTION = {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"}
_MARKDOWN = "text/markdown"
WIDGET = "application/vnd.jupyter.widget-view+json"


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def read(path: Path) -> NotebookNode:
    """Read a chapter so that it runs alone.

    In a page of checks, the cell tagged `lesson` gives way to the lesson's `model` cells, and the
    lesson's parameters join its own.
    """
    notebook: NotebookNode = jupytext.read(path, fmt="py:percent")
    notebook.metadata = {"kernelspec": KERNEL}
    for place in tagged(notebook, "lesson"):
        lesson = read(path.parents[1] / path.name)
        models = [cell.source for cell in tagged(lesson, "model")]
        place.source = "\n\n\n".join(["# The models, copied from the lesson.", *models])
        for own in tagged(notebook, "parameters"):
            cells = [*tagged(lesson, "parameters"), own]
            own.source = "\n".join(cell.source for cell in cells)
    return notebook


def unglued(notebook: NotebookNode, glued: Mapping[str, str]) -> list[str]:
    """List the names that the prose asks for and the chapter did not compute."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return sorted(set(GLUED.findall(prose)) - set(glued))


def for_readers(executed: NotebookNode, glued: Mapping[str, str]) -> NotebookNode:
    """Fill the numbers into the prose, and drop what belongs to the kernel that has gone."""
    notebook = copy.deepcopy(executed)
    notebook.metadata = {key: executed.metadata[key] for key in ("kernelspec", "language_info")}
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {"tags": tags}
        if cell.cell_type == "markdown":
            cell.source = GLUED.sub(lambda match: glued[match[1]], cell.source)
        elif cell.cell_type == "code":
            cell.metadata["jupyter"] = {"source_hidden": not _FOLDED.isdisjoint(tags)}
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET, None)
    return notebook


def code(notebook: NotebookNode) -> str:
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")


def needs_gis(notebook: NotebookNode) -> bool:
    return bool(re.search(r"geopandas|\[gis\]", code(notebook)))


def for_site(readable: NotebookNode, pictures: str) -> NotebookNode:
    """Fold code and runs of claims, and link to the folder `pictures`.

    A page of checks folds all its code. Folded cells with no output between them share one fold.
    """
    notebook = copy.deepcopy(readable)
    is_checks, cells = bool(tagged(notebook, "lesson")), list[NotebookNode]()
    for cell in notebook.cells:
        tags = cell.metadata["tags"]
        if {"injected-parameters", "remove-cell"} & set(tags):
            continue
        if cell.cell_type == "code":
            cell.outputs = list(_merged(cell.outputs, pictures))
            if not is_checks and "hide-input" not in tags:
                cell.source = PLUMBING.sub("", cell.source)
            if "solution" in tags:
                cell.metadata |= {"tags": ["hide-cell", "solution"], "mystnb": _SOLUTION}
            elif is_checks or "hide-input" in tags:
                cell.metadata["tags"] = ["hide-input"]
                if cells and cells[-1].metadata["tags"] == ["hide-input"] and not cells[-1].outputs:
                    cell.source = f"{cells.pop().source}\n\n{cell.source}"
        cells.append(cell)
    notebook.cells = cells
    return notebook


def _merged(outputs: list[NotebookNode], pictures: str) -> Iterator[NotebookNode]:
    """Join neighbouring Markdown outputs into one, so that a fold can span them."""
    for is_markdown, group in groupby(outputs, lambda out: _MARKDOWN in out.get("data", {})):
        run = list(group)
        if is_markdown:
            text = "\n\n".join(markup.fold_cards(output.data[_MARKDOWN] for output in run))
            text = markup.unfold_answers(text)
            run[0].data = {_MARKDOWN: markup.link_files(text, pictures)}
            del run[1:]
        yield from run
