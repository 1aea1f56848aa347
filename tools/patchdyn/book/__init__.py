"""What the book's notebooks use to show and test their results. Needs the extra `book`."""

from patchdyn.book.chapter import Chapter
from patchdyn.book.checks import Check, agree, always, digits, proves, says
from patchdyn.book.explorers import GridExplorer, Panel, SandboxExplorer, TwoPatchExplorer
from patchdyn.book.probes import course, log_uniform, runs, shape, slope
from patchdyn.book.source import data_file, load_models

__all__ = [
    "Chapter",
    "Check",
    "GridExplorer",
    "Panel",
    "SandboxExplorer",
    "TwoPatchExplorer",
    "agree",
    "always",
    "course",
    "data_file",
    "digits",
    "load_models",
    "log_uniform",
    "proves",
    "runs",
    "says",
    "shape",
    "slope",
]
