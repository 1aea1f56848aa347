"""Runs a lesson in this process, with the changes that a reader might make."""

import re
from unittest.mock import patch

import matplotlib as mpl
import matplotlib.pyplot as plt

from patchdyn.book import chapter
from patchdyn.book.build.notebooks import read
from places import ROOT

HIDDEN = {"hide-input", "remove-input", "remove-cell"}


def run(name, edits=(), **parameters):
    """Return the lesson's names, with all that `book` showed as the list `SHOWN`.

    `edits` maps a piece of code, which must stand once in the cells on show, to its replacement.
    """
    cells = [c for c in read(ROOT / "chapters" / f"{name}.py").cells if c.cell_type == "code"]
    on_show = [cell for cell in cells if HIDDEN.isdisjoint(cell.metadata.get("tags", []))]
    for old, new in dict(edits).items():
        assert sum(cell.source.count(old) for cell in on_show) == 1, old
        for cell in on_show:
            cell.source = cell.source.replace(old, new)
    names = {"SHOWN": []}
    with mpl.rc_context(), patch.object(chapter, "_show", names["SHOWN"].append):
        for cell in cells:
            tags = cell.metadata.get("tags", [])
            if "skip-execution" not in tags:
                exec(re.sub(r"(?m)^book\.sliders.*", "", cell.source), names)
            if "parameters" in tags:
                assert set(parameters) <= set(names)
                names |= parameters
    plt.close("all")
    return names


def caption(names, stem):
    """The caption of a figure or table, such as `fig_a7`."""
    return names["book"]._record.shown[f"{stem}, caption"]


def notices(names):
    """All that the run said about leaving the published text behind."""
    return "\n".join(text for text in names["SHOWN"] if "pd-changed" in text)
