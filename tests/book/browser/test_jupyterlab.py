"""The explorers and the lessons' sliders as live widgets, in a JupyterLab started on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from book.browser.visiting import SLOW
from patchdyn.book.build.notebooks import read, tagged
from places import ROOT

CELLS = [
    """from patchdyn import BevertonHolt
from patchdyn.book import GridExplorer, Panel, TwoPatchExplorer
two = TwoPatchExplorer(r=[1, 2], K=[0.5, 1.5])
two""",
    """view = lambda a: (Panel("x", "y").line([0, 1], [0, a]), f"slope {a}")
grid = GridExplorer(view, {"a": [1, 2, 3]})
grid""",
    """print("chosen", type(two.model).__name__, two.model.K.tolist(), grid.values)""",
    """two.model = BevertonHolt([2, 1.3], [40, 60], [0.8, 0])
grid.values = {"a": 7.5}""",
]


def sliders():
    """For each lesson, one cell that holds its models and its ipywidgets cell."""
    found = []
    for lesson in map(read, sorted(ROOT.glob("chapters/*.py"))):
        models = [cell.source for tag in ("parameters", "model") for cell in tagged(lesson, tag)]
        live = [c.source for c in lesson.cells if re.search(r"def explore|= interact", c.source)]
        found += ["\n".join(["%reset -f", *models, *live])] if live else []
    return found


@pytest.fixture
def lab(open_tab, tmp_path, request):
    """A notebook of these cells, open in a JupyterLab that shares no settings with the user's."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, request.param)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "explorers.ipynb")
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(tmp_path / name) for name in folders}
    settings = tmp_path / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    quiet = json.dumps({"fetchNews": "false", "checkForUpdates": False})
    (settings / "notification.jupyterlab-settings").write_text(quiet)
    launch = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with subprocess.Popen(launch, cwd=tmp_path, env=env) as server:
        try:
            deadline = time.monotonic() + SLOW / 1000
            # The server writes this page after the file that describes it.
            while not (ready := list(tmp_path.glob("*/jpserver-*-open.html"))):
                assert server.poll() is None, "JupyterLab stopped"
                assert time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.1)
            info = json.loads(next(ready[0].parent.glob("jpserver-*.json")).read_bytes())
            tab = open_tab(f"{info['url']}lab/tree/explorers.ipynb?token={info['token']}")
            tab.page.wait_for_function(
                "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
                " === 'idle'"
            )
            yield tab
            tab.close()
        finally:
            server.terminate()


def command(page, name, **arguments):
    script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
    page.evaluate(script, [name, arguments])


def assert_cell_prints(page, cell, expected):
    """Changes reach the kernel one after another, so the first look may come too early."""
    page.locator(".jp-Cell .jp-InputPrompt").nth(cell).click()
    output = page.locator(".jp-OutputArea-output", has_text=expected.split()[0])
    printed, deadline = None, time.monotonic() + SLOW / 1000
    while printed != expected and time.monotonic() < deadline:
        command(page, "notebook:run-cell")
        printed = output.inner_text().strip()
    assert printed == expected


@pytest.mark.slow
@pytest.mark.parametrize("lab", [sliders()], ids=["lessons"], indirect=True)
def test_each_lessons_slider_redraws_its_figure(lab):
    page = lab.page
    assert len(sliders()) > 5
    for index in range(len(sliders())):
        command(page, "notebook:run-cell")
        cell = page.locator(f".jp-Cell[data-windowed-list-index='{index}']")
        picture = cell.locator(".jp-RenderedImage img")
        expect(picture).to_have_count(1)
        before = picture.get_attribute("src")
        cell.locator(".noUi-handle").first.press("PageUp")
        expect(picture).to_have_attribute("src", re.compile(f"^(?!.*{tail(before)})"))
        assert cell.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        command(page, "notebook:move-cursor-down")


@pytest.mark.site
@pytest.mark.parametrize("lab", [[]], ids=["links"], indirect=True)
def test_links_open_another_notebook_at_the_passage(lab, tmp_path):
    page = lab.page
    shutil.copytree(ROOT / "_build" / "notebooks", tmp_path / "book")
    shown = page.locator(".jp-NotebookPanel:visible")
    for start, link, passage in (
        ("first_model", "carrying capacity", "at which a patch settles when left alone"),
        ("checks/grumbach_2023", "contest the verdict", "You need not write code"),
        ("report", "Figure 4b", "≠ error Figure 4b."),
    ):
        command(page, "docmanager:open", path=f"book/{start}.ipynb")
        shown.get_by_role("link", name=link, exact=True).first.click()
        expect(shown.locator("p", has_text=passage)).to_be_in_viewport()


def tail(source):
    """A pattern for the end of a PNG, which holds the checksum of its pixels."""
    return re.escape(source.strip()[-60:])


@pytest.mark.parametrize("lab", [CELLS], ids=["explorers"], indirect=True)
def test_values_travel_both_ways(lab):
    page = lab.page
    for _ in range(2):
        command(page, "notebook:run-cell-and-select-next")
    expect(page.locator(".pd-explorer:has(.pd-axes)")).to_have_count(2)
    assert page.locator(".pd-static").count() == 0
    two, grid = lab.explorers
    two.get_by_role("button", name="discrete").click()

    # The range holds still under a slide, so the slider stays at its end.
    slider = two.get_by_role("slider").first
    slider.press("End")
    assert slider.input_value() == slider.get_attribute("max")

    # Digits and arrows are also shortcuts of the notebook, and must not go to it.
    for patch, typed in (("A", "0.75"), ("B", "4")):
        box = two.get_by_role("spinbutton", name=f"capacity K of patch {patch}")
        box.select_text()
        box.press_sequentially(f"{typed}\n")
    grid.get_by_role("slider").press("ArrowRight")
    expect(grid).to_contain_text("slope 3")

    assert_cell_prints(page, 2, "chosen BevertonHolt [0.75, 4.0] {'a': 3}")

    command(page, "notebook:move-cursor-down")
    command(page, "notebook:run-cell")
    expect(two).to_contain_text("Extinction (E)")
    expect(grid).to_contain_text("slope 7.5")

    command(page, "apputils:change-theme", theme="JupyterLab Dark")
    expect(two).to_have_css("color-scheme", "dark")
    assert (lab.outside, lab.errors) == ([], [])
    assert "e1." not in page.url
