"""Lays out the executed chapters and the prose, and builds them with jupyter-book."""

import re
import shutil
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from itertools import filterfalse
from pathlib import Path

import jupytext
from nbformat.v4 import new_markdown_cell

from patchdyn._folders import files_in
from patchdyn.book import source
from patchdyn.book.build import jupyter, notebooks, prose, report
from patchdyn.book.build.execute import Run

_NOT_STAGED = re.compile(r"/\.|\.(pyc?|ipynb)$")


def build_site(book: Path, runs: Sequence[Run], build: Path) -> list[str]:
    """Build `build/html` and return the problems."""
    staged, paths = build / "src", source.pages(book)
    _stage(book, runs, staged)
    if not _jupyter_book(staged, log := build / "run" / "jupyter-book.log"):
        output = re.sub(r"\x1b\[[\d;]*m", "", log.read_text(encoding="utf-8"))
        warnings = [
            line for line in output.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)
        ]
        return [f"site: {line}" for line in [*warnings[:20], f"jupyter-book failed (log: {log})"]]

    html = staged / "_build" / "html"
    for run in runs:
        shutil.copytree(run.figures, html / "figures" / run.chapter, dirs_exist_ok=True)
        # The download must show its pictures away from the site, and not be named as its lesson is.
        page, old = html / f"{paths[run.name]}.html", f"_sources/{paths[run.name]}.ipynb"
        new = re.sub(r"(?<=/checks/)", "checks_of_", old)
        (html / old).unlink()
        jupytext.write(jupyter.download(run.notebook, book, prose.pip_address()), html / new)
        page.write_bytes(page.read_bytes().replace(old.encode(), new.encode()))
    html.rename(build / "html")
    return []


def _jupyter_book(staged: Path, log: Path) -> bool:
    """Build in this process, so that nothing outlives a kill, and tell whether it went well."""
    from jupyter_book.cli.main import main

    with log.open("w", encoding="utf-8") as file, redirect_stdout(file), redirect_stderr(file):
        try:
            main(["build", str(staged), "-W", "-n", "--keep-going", "-q"], standalone_mode=False)
        except (Exception, SystemExit) as error:
            # Sphinx catches an interrupt, and jupyter-book raises an error from it.
            if isinstance(error.__cause__, KeyboardInterrupt | OSError):
                raise error.__cause__ from None
            traceback.print_exc()
            return False
    return True


def _stage(book: Path, runs: Sequence[Run], staged: Path) -> None:
    # File by file, as copytree would make copies of read-only folders read-only.
    names = [f"chapters/{name}" for name in files_in(book / "chapters")]
    for name in ("_config.yml", "_toc.yml", *filterfalse(_NOT_STAGED.search, names)):
        (staged / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(book / name, staged / name)
    paths = source.pages(book)
    for run in runs:
        page = paths.pop(run.name)
        pictures = "../" * page.count("/") + f"figures/{run.chapter}"
        notebook = notebooks.for_site(run.notebook, pictures)
        for cell in notebook.cells[:1]:
            cell.source = prose.with_ways(cell.source, run)
        if link := prose.source_link(f"{run.name}.py"):
            notebook.cells.append(new_markdown_cell(link))  # type: ignore[no-untyped-call]
        (staged / page).parent.mkdir(exist_ok=True)
        jupytext.write(notebook, staged / f"{page}.ipynb")
    for name, page in paths.items():
        path = staged / f"{page}.md"
        text = f"# {name}\n\nThis page was not run. `patchdyn reproduce` builds the whole book.\n"
        if path.exists():
            text = prose.filled(book, name, runs)
            if name == "report":
                text += "\n" + report.gallery(runs, source.pages(book))
            text += "\n" + prose.source_link(f"{name}.md")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
