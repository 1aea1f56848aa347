"""A downloaded notebook, run where patchdyn is missing."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from patchdyn.book.build import jupyter, notebooks
from places import ROOT

CODE = """import patchdyn.book
print(patchdyn.__file__, patchdyn.equilibrium(patchdyn.Logistic([1, 2], [0.5, 1.5]), rate).total)"""


@pytest.mark.skipif(os.name == "nt" or not shutil.which("git"), reason="needs git and symlinks")
def test_it_installs_from_git_once_and_runs_on_in_the_same_kernel(tmp_path):
    # The clone lies beside the notebook, where Python takes its folder for a package.
    clone, venv = tmp_path / "patchdyn", tmp_path / "venv"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init", "-b", "main"], ["add", "."], [*identity, "commit", "-m", "All"]):
        subprocess.run(["git", *step], cwd=clone, check=True, capture_output=True)
    # Every other package is borrowed, so that pip needs no network.
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    [packages] = venv.glob("lib/*/site-packages")
    for path in Path(nbformat.__file__).parents[1].iterdir():
        if "patchdyn" not in path.name and path.name != "__pycache__":
            (packages / path.name).symlink_to(path)
    # With "0", pip builds with the hatchling that is there.
    offline = {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "PYTHONPATH": ""}
    env = os.environ | offline | {"JUPYTER_DATA_DIR": str(tmp_path)}
    cells = [new_code_cell("rate = 0", metadata={"tags": ["parameters"]}), new_code_cell(CODE)]
    plain = new_notebook(cells=cells, metadata={"kernelspec": notebooks.KERNEL})

    def run(revision):
        address = f"git+file://localhost{clone}@{revision}"
        notebook = jupyter.download(plain, ROOT, address)
        # This one would fail if it tried to install again.
        notebook.cells.append(new_code_cell(notebook.cells[0].source.replace("@main", "@absent")))
        nbformat.write(notebook, tmp_path / "in.ipynb")
        command = [venv / "bin/python", "-m", "papermill", "in.ipynb", "out.ipynb"]
        subprocess.run([*command, "-p", "rate", "1e12"], cwd=tmp_path, env=env, timeout=600)
        ran = nbformat.read(tmp_path / "out.ipynb", as_version=4).cells
        return [output for cell in ran for output in cell.get("outputs", [])][-1]

    assert "pip could not install" in run("absent").evalue
    file, total = run("main").text.split()
    assert (Path(file).parents[1], float(total)) == (packages, pytest.approx(1.8))


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("index", "patchdyn anywidget"),
        ("your_landscape", "patchdyn[gis] anywidget"),
        ("checks/grumbach_2023", "patchdyn anywidget sympy"),
    ],
)
def test_it_asks_only_for_what_the_notebook_imports(name, wanted):
    notebook = jupyter.download(notebooks.read(ROOT / "chapters" / f"{name}.py"), ROOT, "URL")
    assert re.findall(r": '([\w\[\]]+)", notebook.cells[0].source) == wanted.split()


def test_a_notebook_imports_nothing_of_the_build():
    code = "import sys, patchdyn.book; patchdyn.book.Chapter('index'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"jupytext", "nbformat", "papermill", "sphinx", "sympy", "yaml"} & set(loaded)
