"""Where `reproduce` writes: which files are its own, and which of them a run replaces."""

import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from patchdyn._folders import Folder, files_in
from patchdyn.book import baseline, source
from patchdyn.book.build.execute import Run, by_chapter
from patchdyn.book.build.prose import AS_NOTEBOOKS

_ALWAYS = ("_build/run/", "_build/src/", "_build/claims.json")


@contextmanager
def claimed(
    book: Path, out: Path, figures: Collection[Path], runs: Sequence[Run], site: bool
) -> Iterator[tuple[Path, Callable[[bool], None]]]:
    """Give a folder to build in, and a function that stores the build, given whether it passed.

    `_build` goes to `out`, and `figures` to each of the folders named so. A build that failed
    leaves the earlier site, notebooks and figures.
    """
    chapters = by_chapter(runs)
    known = {
        f"figures/{chapter}/{name}": mark
        for chapter in chapters
        for name, mark in baseline.files(book / "figures" / chapter).items()
    }
    names = (*(run.name for run in runs), *AS_NOTEBOOKS)
    built = [*_ALWAYS, *(f"_build/notebooks/{name}.ipynb" for name in names)]
    scopes = {path: [f"figures/{chapter}/" for chapter in chapters] for path in figures}
    scopes[out] = [*scopes.get(out, []), *built, *["_build/html/"] * site]
    expected = [*known, *built[2:], "_build/html/index.html"]
    expected += [f"_build/run/{run.name}/output.ipynb" for run in runs]
    folders = [
        Folder(path, "reproduce", partial(_earlier, book), vouched=known if path == book else {})
        for path in scopes
    ]
    for folder in folders:
        scope = tuple(scopes[folder.path])
        folder.check([n for n in (*expected, *folder.listed()) if n.startswith(scope)], patience=0)

    def store(passed: bool) -> None:
        for folder in folders:
            if passed and folder.path in figures:
                for chapter, (lesson, *_) in chapters.items():
                    shutil.copytree(lesson.figures, stages[folder.path] / "figures" / chapter)
        for folder in folders:
            if passed or folder.path == out:
                folder.swap(*(scopes[folder.path] if passed else _ALWAYS))

    with ExitStack() as stack:
        stages = {folder.path: stack.enter_context(folder.staging(0)) for folder in folders}
        yield stages[out], store


def _earlier(book: Path, out: Path) -> list[str]:
    """Name our files in a folder of formats 1 to 3, which its claims.json gives away."""
    claims = out / "_build" / "claims.json"
    pages = source.pages(book)
    ran = [name for name in pages if (out / "_build" / "run" / name / "input.ipynb").is_file()]
    if not ran and not (claims.is_file() and b'"expected":' in claims.read_bytes()):
        return []
    folders = ["html", "src", *(f"run/{name}" for name in pages)]
    names = [f"{each}/{name}" for each in folders for name in files_in(out / "_build" / each)]
    names += ["claims.json", "run/jupyter-book.log", *(f"notebooks/{n}.ipynb" for n in pages)]
    names = [f"_build/{name}" for name in names]
    if not source.is_checkout(out):
        names += [f"figures/{n}/{f}" for n in pages for f in baseline.files(book / "figures" / n)]
    return [name for name in names if (out / name).is_file()]
