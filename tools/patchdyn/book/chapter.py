"""`Chapter`: the object through which a notebook shows and records its results."""

import io
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, TypeAlias

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from ipywidgets import Widget
from matplotlib.figure import Figure
from matplotlib.text import Text

from patchdyn.book import drawn, markup, sliders
from patchdyn.book.checks import Check
from patchdyn.book.explorers.widget import Explorer
from patchdyn.book.published import Published
from patchdyn.book.record import CHANGED_VARIABLE, FOLDER_VARIABLE, WEIGHTS, Claim, Exhibit, Record
from patchdyn.plots import style

# Columns of equal length, or a list of such tables to stack, one per panel.
Numbers: TypeAlias = Mapping[str, Any] | pd.DataFrame | list[Mapping[str, Any]]
Tolerance: TypeAlias = float | Mapping[str, float]

_RTOL, _ATOL = 1e-6, 1e-9
_PANEL = re.compile(r"\(([A-Za-z])\)")
_COPY = "Our machine-extracted text is the likely cause. It is not counted against the paper."


class Chapter:
    """Shows figures, tables and claims, and records them when the book is being built.

    Creating one applies the house style. A notebook run by hand writes no file. Given the
    name of its `page` in the book, it says where a rerun departs from the published one.
    """

    def __init__(self, page: str = "") -> None:
        self._page, self._record = page, Record()
        folder = os.environ.get(FOLDER_VARIABLE)
        self._folder = Path(folder).resolve() if folder else None
        is_rerun = not folder or os.environ.get(CHANGED_VARIABLE)
        self._published = Published(page) if page and is_rerun else None
        self._widgets = list[Widget]()
        Widget.on_widget_constructed(self._widgets.append)
        # Resolving the inline backend changes the style, so that comes first.
        plt.close(plt.figure())
        plt.rcParams.update(style.RC)

    def glue(self, **values: float | str) -> None:
        """Name computed values for the prose, which shows them wherever it says ``{{ name }}``."""
        for name, value in values.items():
            self._record.glued[name] = value if isinstance(value, str) else f"{value:.4g}"
            # With its last zeros, which say how closely a number is held.
            exact = value if isinstance(value, str | Integral) else f"{value:#.4g}"
            self._record.shown[f"{{{{ {name} }}}}"] = str(exact)
        record = self._record
        if self._published and (
            sentences := list(self._published.sentences(values, record.shown, record.glued))
        ):
            _show(markup.changed("Its reasoning may not fit the new numbers:", *sentences))

    def answer(self, text: str) -> None:
        """Show the answer to an exercise in a fold, which stays shut when the cell is run."""
        self._record.shown[f"answer {' '.join(text.split()[:3])}"] = text
        _show(markup.answer(text))

    def figure(
        self,
        label: str,
        figure: Figure,
        numbers: Numbers | Literal["drawn"] | None = "drawn",
        *,
        caption: str,
        alt: str,
        dense: bool = False,
        rtol: Tolerance = _RTOL,
        atol: Tolerance = _ATOL,
    ) -> None:
        """Show a figure, and store it with a CSV file of what it draws.

        `label` is the paper's ("2", "A.7") or, for an added figure, a word. A `dense` figure is
        stored as PNG. Give `numbers` to store those instead, or None for a sketch. They must stay
        within ``atol + rtol |baseline|`` of their baseline; a dict gives a tolerance by column.
        """
        stem, title = _names("fig", "Figure", label)
        picture = f"{stem}.{'png' if dense else 'svg'}"
        frame, tolerances, every = None, {}, 1
        if isinstance(numbers, str):
            frame = drawn.table(figure)
            every = int(frame["every"].max()) if frame is not None and "every" in frame else 1
        elif numbers is not None:
            frame = _frame(numbers)
            tolerances = _tolerances(frame, rtol, atol)
        texts = (text.get_text() for text in figure.findobj(Text))
        panels = "".join(dict.fromkeys(m[1] for text in texts if (m := _PANEL.match(text))))
        exhibit = Exhibit(stem, title, alt, picture, frame is not None, tolerances, every, panels)
        self._show_exhibit(exhibit, caption, figure, frame)

    def table(
        self,
        label: str,
        numbers: Numbers,
        *,
        caption: str,
        drawing: Figure | None = None,
        alt: str = "",
        rtol: Tolerance = _RTOL,
        atol: Tolerance = _ATOL,
    ) -> None:
        """Show a table, with a `drawing` below it if it has one, and store it as for `figure`."""
        stem, title = _names("table", "Table", label)
        picture = "" if drawing is None else f"{stem}.svg"
        frame = _frame(numbers)
        exhibit = Exhibit(stem, title, alt, picture, True, _tolerances(frame, rtol, atol))
        self._show_exhibit(exhibit, caption, drawing, frame)

    def reproduced(
        self,
        where: str,
        statement: str,
        check: Check,
        *,
        origin: Literal["paper", "book"] = "paper",
        quoted: bool = False,
    ) -> None:
        """Test a claim that is expected to hold.

        Its `origin` is the paper, or the book for our own correction, extension or cross-check.
        It is `quoted` if the check's text is a number or formula that the paper prints, and not
        our reading of a sentence.
        """
        if origin not in ("paper", "book") or (quoted and origin == "book"):
            raise ValueError(f"origin must be 'paper' or, if not quoted, 'book'; got {origin!r}")
        claim = self._claim(where, statement, check, "reproduced")
        self._show_claim(replace(claim, origin=origin, quoted=quoted))

    def differs(
        self,
        where: str,
        statement: str,
        check: Check,
        *,
        corrected: Check,
        weight: Literal["error", "slip", "copy"] = "slip",
        example: str = "",
        hypotheses: Check | None = None,
        quoted: bool = False,
    ) -> None:
        """Test a claim of the paper that is expected to fail, and its correction, expected to hold.

        The `weight` is "error" if a reader who relied on it would go wrong, which needs an
        `example` that a reader can check; "slip" for a trifle; or "copy" if our text is the likely
        cause. `hypotheses` checks that the example and every case tested meet those of the paper.
        """
        if weight not in WEIGHTS:
            raise ValueError(f"weight must be one of {', '.join(WEIGHTS)}; got {weight!r}")
        if weight == "error" and not example.strip():
            raise ValueError(f"example must give a counter-example for the error in {where}")
        terms = f"{check.terms}; corrected: {corrected.terms}"
        self._show_claim(
            replace(
                self._claim(where, statement, check, "differs"),
                correction=corrected.printed,
                correction_computed=corrected.computed,
                correction_holds=bool(corrected.holds),
                note=_COPY if weight == "copy" else "",
                weight=weight,
                quoted=quoted,
                example=" ".join(example.split()),
                basis=corrected.basis,
                hypotheses="" if hypotheses is None else hypotheses.printed,
                hypotheses_hold=hypotheses is None or bool(hypotheses.holds),
                terms=terms + (f"; hypotheses: {hypotheses.terms}" if hypotheses else ""),
            )
        )

    def assumed(self, where: str, statement: str, *, value: str, why: str) -> None:
        """Declare an input that the paper omits, the value chosen and the reason."""
        anchor = self._anchor(where, statement)
        claim = Claim(where, statement, "not given", value, "assumed", "assumed", anchor, note=why)
        self._show_claim(replace(claim, origin="book"))

    def sliders(self, function: Callable[..., object], ranges: Mapping[str, Sequence[Any]]) -> None:
        """Test a `function` for ipywidgets' `interact`, at its defaults and each slider's ends.

        `interact` itself can hang under papermill, so its cell is skipped there.
        """
        found = sliders.of_callback(function, ranges)
        self._record.shown |= sliders.prefixed(f"sliders of {function.__name__}", found)

    def finish(self) -> None:
        """End the chapter. Raise AssertionError if any claim got an unexpected verdict.

        The prose may then use ``{{ tally }}`` and ``{{ errors }}``, which sum up the claims.
        """
        for number, explorer in enumerate([w for w in self._widgets if isinstance(w, Explorer)], 1):
            found = sliders.of_explorer(explorer)
            self._record.shown |= sliders.prefixed(f"explorer {number}", found)
        summed = {"tally": markup.tally(self._record), "errors": markup.errors(self._record)}
        self._record.glued = summed | self._record.glued
        if self._folder:
            self._record.save(self._folder)
        if self._record.problems:
            raise AssertionError("\n".join(self._record.problems))

    def _claim(self, where: str, statement: str, check: Check, expected: str) -> Claim:
        verdict = "reproduced" if check.holds else "differs"
        sides, anchor = (check.printed, check.computed), self._anchor(where, statement)
        how: dict[str, Any] = {"basis": check.basis, "terms": check.terms}
        return Claim(where, statement, *sides, verdict, expected, anchor, **how)

    def _anchor(self, where: str, statement: str) -> str:
        """Return a fresh anchor, or the same one when a cell is run again."""
        base = "claim-" + re.sub(r"[^a-z0-9]+", "-", where.lower()).strip("-")
        anchor, number = base, 1
        while (known := self._record.claims.get(anchor)) is not None:
            if (known.where, known.statement) == (where, statement):
                # In a build no cell runs twice, and a second claim would hide the first.
                if self._folder:
                    raise ValueError(f"the claim {where} ({statement}) is made twice")
                break
            number += 1
            anchor = f"{base}--{number}"
        return anchor

    def _show_claim(self, claim: Claim) -> None:
        self._record.claims[claim.anchor] = claim
        _show(markup.card(claim))

    def _show_exhibit(
        self, exhibit: Exhibit, caption: str, figure: Figure | None, frame: pd.DataFrame | None
    ) -> None:
        blocks, files, text, shown = [], {}, "", {"caption": " ".join(caption.split())}
        if frame is not None:
            text = frame.to_csv(index=False, float_format="%.9g", lineterminator="\n")
            files[f"{exhibit.stem}.csv"] = text.encode()
            if exhibit.is_table:
                rows = frame.astype(object).fillna("").itertuples(index=False)
                blocks.append(markup.table(frame.columns, rows))
        if figure is not None:
            if not exhibit.alt.strip():
                raise ValueError(f"alt must describe the picture of {exhibit.stem}")
            shown |= {"alt": " ".join(exhibit.alt.split())} | drawn.entries(figure)
            files[exhibit.picture] = _render(figure, exhibit.picture.rpartition(".")[2])
            inches = figure.get_tightbbox().width
            blocks.append(markup.picture(exhibit, files[exhibit.picture], inches))
        if self._folder:
            if exhibit.stem in self._record.exhibits:
                raise ValueError(f"the label of {exhibit.stem} is used twice")
            for name, content in files.items():
                (self._folder / "figures" / name).write_bytes(content)
        self._record.exhibits[exhibit.stem] = exhibit
        shown = sliders.prefixed(exhibit.stem, shown)
        self._record.shown |= shown
        if self._published and self._published.lacks(exhibit, shown, text):
            kind = "table" if exhibit.is_table else "figure"
            _show(markup.changed(f"What it says of this {kind} may no longer hold."))
        _show(markup.captioned(exhibit, caption, *blocks, is_named=bool(self._page)))


def _names(prefix: str, kind: str, label: str) -> tuple[str, str]:
    if not re.fullmatch(r"[\w.]+", label, re.ASCII):
        raise ValueError(f"label must be like '2', 'A.7' or 'catch_map'; got {label!r}")
    in_paper = re.fullmatch(r"([A-Z]\.?)?\d+", label)
    return f"{prefix}_{label.replace('.', '').lower()}", f"{kind} {label}" if in_paper else kind


def _frame(numbers: Numbers) -> pd.DataFrame:
    parts = numbers if isinstance(numbers, list) else [numbers]
    frame = pd.concat([pd.DataFrame(part) for part in parts], ignore_index=True)
    if frame.empty:
        raise ValueError("numbers must have at least one row")
    return frame


def _tolerances(frame: pd.DataFrame, rtol: Tolerance, atol: Tolerance) -> dict[str, Any]:
    limits = []
    for given, default in ((rtol, _RTOL), (atol, _ATOL)):
        chosen = given if isinstance(given, Mapping) else dict.fromkeys(frame, given)
        if unknown := [name for name in chosen if name not in frame]:
            raise ValueError(f"a tolerance is given for {unknown}, which are not columns")
        limits.append([float(f"{chosen.get(name, default):.3g}") for name in frame])
    return dict(zip(map(str, frame), zip(*limits, strict=True), strict=True))


def _render(figure: Figure, kind: str) -> bytes:
    """Return the picture, free of dates and versions so that equal figures give equal files."""
    metadata = {"Software": None} if kind == "png" else {"Date": None, "Creator": None}
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=metadata, bbox_inches="tight", pad_inches=0.06)
    plt.close(figure)
    return buffer.getvalue()


def _show(markdown: str) -> None:
    display(Markdown(markdown))  # type: ignore[no-untyped-call]
