"""What the build writes into the pages: the report, and the ways to a figure or the repository."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from patchdyn.book import markup, source
from patchdyn.book.build import report
from patchdyn.book.build.execute import Run

# The pages without code that also become notebooks, so that links to them work in Jupyter.
AS_NOTEBOOKS = ("report", "contest", "running", "glossary", "references")


def filled(book: Path, name: str, runs: Sequence[Run]) -> str:
    """Return a page without code, with all that hangs on this build."""
    url, _ = _repository()
    text = (book / "chapters" / f"{name}.md").read_text(encoding="utf-8")
    tracker = f"[the book's repository]({url}/issues)" if url else "the repository of this book"
    text = text.replace("{{ reply }}", f"Open an issue in {tracker}.")
    text = text.replace("{{ install }}", _install())
    return f"{text}\n{report.page(runs, source.pages(book))}" if name == "report" else text


def with_ways(opening: str, run: Run) -> str:
    """Put links under the title: to the paper's figures and tables, and to ways to run the page."""
    rows = []
    for kind in ("Figure", "Table"):
        links = [
            f'<a href="#{each.anchor}" aria-label="{each.title}">{each.title.split()[1]}</a>'
            for each in sorted(run.record.exhibits.values(), key=lambda each: each.title)
            if each.title.startswith(f"{kind} ")
        ]
        rows += [f"{kind}{'s' * (len(links) > 1)} {' '.join(links)}"] * bool(links)
    ways = ["{doc}`Run it yourself </chapters/running>`"]
    url, revision = _repository()
    if url:
        place = "/".join(quote(part, safe="") for part in (url, revision))
        notebook = quote(f"notebooks/{run.name}.ipynb", safe="")
        ways.append(f"[Open in Binder](https://mybinder.org/v2/git/{place}?labpath={notebook})")
    row = markup.box("pd-ways", *rows, *ways)
    return re.sub(r"(?m)^# .*", lambda title: f"{title[0]}\n\n{row}\n", opening, count=1)


def source_link(file: str) -> str:
    url, revision = _repository()
    link = f"[The source of this page]({url}/blob/{revision}/chapters/{file})"
    return markup.box("pd-source", link) + "\n" if url else ""


def pip_address() -> str:
    url, revision = _repository()
    return f"git+{url}@{revision}" if url else ""


def _repository() -> tuple[str, str]:
    """Return the address of the repository, empty if it is not known, and the revision built."""
    url = os.environ.get("PATCHDYN_REPOSITORY", "").rstrip("/").removesuffix(".git")
    return url, os.environ.get("PATCHDYN_REVISION") or "main"


def _install() -> str:
    url, _ = _repository()
    if not url:
        return 'In the folder that this book was built from:\n\n```sh\npip install ".[book]"\n```'
    command = f'pip install "patchdyn[book] @ {pip_address()}"'
    return (
        f"With git installed, this fetches it from <{url}>:\n\n```sh\n{command}\n```\n\n"
        "With nothing installed, follow **Open in Binder** under a page's title: that free service "
        "may take many minutes to start, and keeps none of your changes. Or upload a downloaded "
        "notebook to another service: its first cell installs what is missing."
    )
