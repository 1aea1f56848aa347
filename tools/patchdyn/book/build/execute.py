"""Runs chapters through papermill, each in a kernel that knows none of the user's settings."""

import json
import logging
import math
import os
import re
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

import jupytext
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from patchdyn.book.build.notebooks import KERNEL, needs_gis
from patchdyn.book.record import CHANGED_VARIABLE, FOLDER_VARIABLE, Record

_SECONDS_BETWEEN_REPORTS = 10
_GIS = ("geopandas", "pyogrio", "rasterio")
# Collecting garbage rarely saves a sixth of the time of imports, drawing and Sphinx.
GC_THRESHOLD = 100_000
_LAUNCH = (
    f"import gc, os; gc.set_threshold({GC_THRESHOLD}); log = open('kernel.log', 'w'); "
    "os.dup2(log.fileno(), 1); os.dup2(log.fileno(), 2); "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)


@dataclass
class Run:
    """The run of one notebook, a lesson or its checks. All its files are in `folder`."""

    name: str
    notebook: NotebookNode
    parameters: Mapping[str, object]
    folder: Path = field(default_factory=Path)
    seconds: float = 0
    record: Record = field(default_factory=Record)
    problems: list[str] = field(default_factory=list)
    finished: bool = False
    position: str = ""

    @property
    def chapter(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def figures(self) -> Path:
        return self.folder / "figures"

    @property
    def unlike_baseline(self) -> str:
        """How it runs, if that is why it cannot be compared with its baseline."""
        if needs_gis(self.notebook) and not all(map(find_spec, _GIS)):
            return "without the extra 'gis'"
        return f"with the parameters `{self.parameters}`" if self.parameters else ""

    @property
    def title(self) -> str:
        texts = (cell.source for cell in self.notebook.cells if cell.cell_type == "markdown")
        heading = re.search(r"^# (.+)", "\n".join(texts), re.MULTILINE)
        return heading[1] if heading else self.name


def by_chapter(runs: Sequence[Run]) -> dict[str, list[Run]]:
    """Group each lesson with its checks."""
    return {run.chapter: [each for each in runs if each.chapter == run.chapter] for run in runs}


def execute(runs: Sequence[Run], jobs: int, timeout: float, say: Callable[[str], None]) -> None:
    """Execute `runs`, `jobs` at a time, allowing each `timeout` seconds."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def work(run: Run) -> None:
        say(f"{run.name}: started")
        _papermill(run, timeout)
        say(f"{run.name}: {'FAILED after' if run.problems else 'ran in'} {run.seconds:.0f} s")

    # The longest first, so that no core waits for one of them at the end.
    ordered = sorted(runs, key=lambda run: -sum(len(cell.source) for cell in run.notebook.cells))
    with ThreadPoolExecutor(jobs) as pool:
        tasks = [pool.submit(work, run) for run in ordered]
        try:
            while tasks:
                for task in wait(tasks, _SECONDS_BETWEEN_REPORTS, FIRST_EXCEPTION).done:
                    tasks.remove(task)
                    task.result()
                if active := [f"{run.name} is at {run.position}" for run in runs if run.position]:
                    say("  " + "; ".join(active))
        finally:
            # After `kill -9` nothing runs here, but a kernel ends by itself when its parent has.
            while tasks := [task for task in tasks if not task.cancel() and not task.done()]:
                for kernel in psutil.Process().children(recursive=True):
                    with suppress(psutil.NoSuchProcess):
                        kernel.kill()
                wait(tasks, 0.2)


def _papermill(run: Run, timeout: float) -> None:
    """Run one notebook, and fill in its outcome."""
    began, source, output = (
        time.monotonic(),
        run.folder / "input.ipynb",
        run.folder / "output.ipynb",
    )
    run.figures.mkdir(parents=True)
    jupytext.write(run.notebook, source)

    def note(cell: NotebookNode, cell_index: int) -> None:
        run.position = f"cell {cell_index + 1} of {len(run.notebook.cells) + bool(run.parameters)}"

    failure = ""
    try:
        run.notebook = papermill.execute_notebook(
            *(str(path).replace("{", "{{").replace("}", "}}") for path in (source, output)),
            dict(run.parameters),
            progress_bar=False,
            request_save_on_cell_execute=False,
            start_timeout=300,
            kernel_manager_class=_kernel(run.folder, bool(run.parameters)),
            resources={"metadata": {"path": str(run.folder)}},
            on_cell_start=note,
            timeout_func=lambda _: math.ceil(min(max(began + timeout - time.monotonic(), 1), 1e9)),
            shutdown_kernel="immediate",
        )
    except papermill.PapermillExecutionError as error:
        start = error.source.strip().partition("\n")[0]
        failure = f"the cell that begins `{start}` raised {error.ename}: {error.evalue}"
        failure += f" (see {output})"
    except CellTimeoutError:
        failure = f"timed out after {timeout:g} s in {run.position}; see --timeout"
    except (DeadKernelError, RuntimeError) as error:
        failure = f"{error} (log: {run.folder / 'kernel.log'})"
    run.seconds, run.position = time.monotonic() - began, ""
    if record := Record.load(run.folder):
        run.record, run.finished = record, not failure
    elif not failure:
        failure = "the notebook must end by calling finish() on its Chapter"
    run.problems += run.record.problems or [failure] * bool(failure)


def _kernel(folder: Path, changed: bool) -> type[AsyncKernelManager]:
    """This Python, whatever the user's "python3" kernel, IPython profile or matplotlibrc."""
    (place := folder / "kernels" / "python3").mkdir(parents=True)
    (folder / "matplotlibrc").touch()  # The one in the working folder comes first.
    env = {FOLDER_VARIABLE: ".", "IPYTHONDIR": "ipython", "PYTHONUTF8": "1"}
    env[CHANGED_VARIABLE] = "1" * changed
    env |= {"PYTHONSTARTUP": "", "PYTHONOPTIMIZE": "", "PYTHONWARNINGS": "", "MPLBACKEND": ""}
    # The chapters are the unit of parallel work; BLAS threads would only compete with them.
    env["OPENBLAS_NUM_THREADS"] = os.environ.get("OPENBLAS_NUM_THREADS", "1")
    argv = [sys.executable, "-c", _LAUNCH, "-f", "{connection_file}"]
    spec = json.dumps(KERNEL | {"argv": argv, "env": env})
    (place / "kernel.json").write_text(spec, encoding="utf-8")

    class Manager(AsyncKernelManager):
        def __init__(self, **traits: object) -> None:
            specs = KernelSpecManager(kernel_dirs=[str(place.parent)])
            super().__init__(kernel_spec_manager=specs, **traits)

    return Manager
