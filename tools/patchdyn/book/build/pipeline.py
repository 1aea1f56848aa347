"""`reproduce`: execute, check, build and store, in that order."""

import ast
import gc
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from patchdyn.book import baseline, source
from patchdyn.book.build import destination, jupyter, notebooks, prose, report, seen
from patchdyn.book.build.execute import GC_THRESHOLD, Run, by_chapter, execute
from patchdyn.book.build.site import build_site


@dataclass(frozen=True)
class Outcome:
    runs: list[Run]
    problems: list[str]
    build: Path


def reproduce(
    chapters: Sequence[str],
    *,
    out: Path | None,
    update: bool,
    parameters: Mapping[str, object],
    site: bool,
    jobs: int,
    timeout: float,
    say: Callable[[str], None],
) -> Outcome:
    """Run `chapters`, or all of them. Nothing is cached, so no result can be stale."""
    gc.set_threshold(GC_THRESHOLD)
    in_checkout = source.is_checkout(Path.cwd())
    book = Path.cwd() if in_checkout else source.installed_book()
    if update and not in_checkout:
        raise ValueError(
            "--update rewrites the baselines, so it works only in a checkout of the book"
        )
    out = (out or (book if in_checkout else Path("patchdyn-book"))).resolve()
    runs = _plan(book, chapters, parameters)
    for run in (run for run in runs if update and run.unlike_baseline):
        raise ValueError(f"--update cannot store {run.name}, which would run {run.unlike_baseline}")
    # A checkout's figures are its baselines, which only --update may touch.
    figures = [] if source.is_checkout(out) else [out]
    with destination.claimed(book, out, [*figures, *[book] * update], runs, site) as (stage, store):
        build = stage / "_build"
        for run in runs:
            run.folder = build / "run" / run.name
        execute(runs, jobs, timeout, say)
        for name, together in by_chapter(runs).items():
            if all(run.finished for run in together):
                compared = not update and not any(run.unlike_baseline for run in together)
                _check(together, book / "figures" / name if compared else None)
        (build / "claims.json").write_text(report.claims_json(runs), encoding="utf-8")
        problems = [f"{run.name}: {problem}" for run in runs for problem in run.problems]
        if not problems:
            _write_notebooks(book, runs, build / "notebooks")
        if site and not problems:
            say("building the site")
            problems = build_site(book, runs, build)
        store(not problems)
    return Outcome(runs, [each.replace(str(stage), str(out)) for each in problems], out / "_build")


def _write_notebooks(book: Path, runs: Sequence[Run], folder: Path) -> None:
    for run in runs:
        run.notebook = notebooks.for_readers(run.notebook, run.record.glued)
    paths, linked = source.pages(book), {run.name: run.notebook for run in runs}
    for name in (name for name in prose.AS_NOTEBOOKS if name in paths):
        linked[name] = jupyter.of_prose(prose.filled(book, name, runs))
    jupyter.write_linked(linked, paths, book, folder)


def _plan(book: Path, chapters: Sequence[str], parameters: Mapping[str, object]) -> list[Run]:
    sources = {name: book / "chapters" / f"{name}.py" for name in source.pages(book)}
    sources = {name: path for name, path in sources.items() if path.is_file()}
    known = list(dict.fromkeys(path.stem for path in sources.values()))
    wanted = {Path(chapter).stem for chapter in chapters} or set(known)
    if unknown := sorted(wanted - set(known)):
        raise ValueError(
            f"no chapter is named {', '.join(unknown)}; choose from {', '.join(known)}"
        )
    if not chapters and (missing := _pages_without_source(book)):
        raise ValueError(f"_toc.yml lists {', '.join(missing)}, which chapters/ does not hold")
    runs, offered = [], set[str]()
    for name in (name for name, path in sources.items() if path.stem in wanted):
        notebook = notebooks.read(sources[name])
        accepted = _parameter_names(notebook)
        offered |= accepted
        given = {key: value for key, value in parameters.items() if key in accepted}
        runs.append(Run(name, notebook, given))
    if unknown := sorted(set(parameters) - offered):
        raise ValueError(
            f"no parameter is named {', '.join(unknown)}; "
            f"these chapters take {', '.join(sorted(offered)) or 'none'}"
        )
    return runs


def _pages_without_source(book: Path) -> list[str]:
    return [
        name
        for name in source.pages(book)
        if not any((book / "chapters" / f"{name}.{kind}").is_file() for kind in ("py", "md"))
    ]


def _parameter_names(notebook: NotebookNode) -> set[str]:
    cells = notebooks.tagged(notebook, "parameters")
    try:
        tree = ast.parse("\n".join(cell.source for cell in cells))
    except SyntaxError:
        return set()  # Running the notebook reports it, with the chapter's name.
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


def _check(runs: Sequence[Run], baselines: Path | None) -> None:
    """Check a lesson and its checks, and gather their figures in the lesson's folder."""
    lesson, exhibits = runs[0], dict(runs[0].record.exhibits)
    for run in runs:
        if missing := notebooks.unglued(run.notebook, run.record.glued):
            run.problems.append(
                f"the prose asks for values that are not glued: {', '.join(missing)}"
            )
    for run in runs[1:]:
        if shared := sorted(exhibits.keys() & run.record.exhibits):
            run.problems.append(f"the lesson already has {', '.join(shared)}")
        exhibits |= run.record.exhibits
        shutil.copytree(run.figures, lesson.figures, dirs_exist_ok=True)
    entries = {name: entry for run in runs for name, entry in seen.entries(run).items()}
    lesson.problems += seen.faults(entries)
    baseline.write(lesson.figures, entries)
    if baselines:
        lesson.problems += baseline.departures(exhibits.values(), lesson.figures, baselines)
