"""The reproduction report and claims.json, both generated from a run."""

import html
import json
import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version

import numpy as np

from patchdyn.book import markup
from patchdyn.book.build.execute import Run, by_chapter
from patchdyn.book.record import Exhibit, Record

_PACKAGES = ("patchdyn", "numpy", "scipy", "numba", "matplotlib", "papermill", "jupyter-book")
_CLAIM_KEYS: tuple[str, ...] = (
    "where",
    "statement",
    "printed",
    "computed",
    "verdict",
    "expected",
    "correction",
)
_CLAIM_KEYS += ("origin", "weight", "quoted", "example", "basis", "hypotheses")
_FOLDED = {
    "slip": "Slips",
    "copy": "Probably our copy of the text",
    "assumed": "Assumed inputs",
    "reproduced": "Reproduced",
    "ours": "Our own results",
}


def claims_json(runs: Iterable[Run]) -> str:
    claims = [
        {"chapter": run.chapter} | {key: getattr(claim, key) for key in _CLAIM_KEYS}
        for run in runs
        for claim in run.record.claims.values()
    ]
    return json.dumps(claims, indent=1) + "\n"


def summary(runs: Sequence[Run]) -> list[list[str]]:
    """Return a header, one row per chapter, and their sums."""
    chapters = by_chapter(runs)
    counts = [
        np.sum([[*run.record.counts().values(), round(run.seconds)] for run in each], axis=0)
        for each in [*chapters.values(), runs]
    ]
    rows = [[name, *map(str, row)] for name, row in zip([*chapters, "all"], counts, strict=True)]
    return [["chapter", *Record().counts(), "seconds"], *rows]


def page(runs: Sequence[Run], paths: Mapping[str, str]) -> str:
    """Return the generated part of the report, a page in the site's folder `chapters`."""
    links = {run.name: f"../{paths[run.name]}.html" for run in runs}
    chapters = list(by_chapter(runs).values())
    header, *rows = summary(runs)
    for row, each in zip(rows, chapters, strict=False):
        row[0] = f'<a href="{links[each[-1].name]}">{html.escape(_short(each[0]))}</a>'
    blocks = ["## This run", markup.box("pd-tally", markup.table(header, rows))]
    blocks += [
        f"**{_short(run)} ran {run.unlike_baseline} and was not compared with its baseline.**"
        for run in runs
        if run.unlike_baseline
    ]
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    system = f"{platform.system()} ({platform.machine()}), Python {platform.python_version()}"
    blocks.append(
        f"Times are wall times, with chapters running side by side. {system}, {packages}."
    )

    def claims(chapter: list[Run], standing: str) -> list[str]:
        return [
            markup.listed(claim, links[run.name])
            for run in chapter
            for claim in run.record.claims.values()
            if claim.standing == standing
        ]

    blocks += ["## Errors", markup.ABOUT_ERRORS]
    for each in chapters:
        if items := claims(each, "error"):
            blocks += [f"### {_short(each[0])}", "\n".join(items)]
    for standing, heading in _FOLDED.items():
        blocks.append(f"## {heading}")
        for each in chapters:
            if items := claims(each, standing):
                opening = f":::{{dropdown}} {_short(each[0])} ({len(items)})"
                blocks += [opening, "\n".join(items), ":::"]

    return "\n\n".join(blocks) + "\n"


def gallery(runs: Sequence[Run], paths: Mapping[str, str]) -> str:
    """Return the end of that page on the site: every figure and table."""
    blocks = ["## Gallery"]
    for each in by_chapter(runs).values():
        if tiles := [
            _tile(exhibit, run.chapter, f"../{paths[run.name]}.html")
            for run in each
            for exhibit in run.record.exhibits.values()
        ]:
            blocks += [f"### {_short(each[0])}", f'<div class="pd-gallery">{"".join(tiles)}</div>']
    return "\n\n".join(blocks) + "\n"


def _short(run: Run) -> str:
    """Chapter titles read "Source: subject"; keep the source."""
    return run.title.partition(":")[0]


def _tile(exhibit: Exhibit, chapter: str, link: str) -> str:
    folder = f"../figures/{chapter}"
    preview = '<span class="pd-placeholder" aria-hidden="true">▦</span>'
    if exhibit.picture:
        preview = f'<img src="{folder}/{exhibit.picture}" alt="{html.escape(exhibit.alt)}">'
    label = exhibit.title
    if " " not in label:
        label += f": {exhibit.stem.partition('_')[2].replace('_', ' ')}"
    numbers = f' · <a href="{folder}/{exhibit.stem}.csv">CSV</a>' if exhibit.has_numbers else ""
    return f'<div><a href="{link}#{exhibit.anchor}">{preview}{label}</a>{numbers}</div>'
