"""The notebooks as a reader meets them in Jupyter: as sources, as a linked set, and rerun."""

import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from book.rerunning import notices, run
from patchdyn.book import Chapter, chapter, source
from patchdyn.book.build import notebooks, prose
from places import ROOT

BUILT = ROOT / "_build" / "notebooks"
NOTEBOOKS = [name for name in source.pages(ROOT) if (ROOT / "chapters" / f"{name}.py").exists()]
QUICK = "checks/grumbach_2023"


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name != QUICK)) for name in NOTEBOOKS]
)
def test_a_source_runs_through_jupytext_and_finds_nothing_changed(name, tmp_path):
    path, ran = ROOT / "chapters" / f"{name}.py", tmp_path / "ran.ipynb"
    options = ["--execute", "--run-path", path.parent, "--output", ran]
    subprocess.run([sys.executable, "-m", "jupytext", *options, path], check=True)
    assert "pd-changed" not in ran.read_text(encoding="utf-8")


@pytest.mark.site
@pytest.mark.parametrize("name", [*NOTEBOOKS, *prose.AS_NOTEBOOKS])
def test_every_reference_is_a_link_to_a_notebook_or_one_of_its_cells(name):
    path = BUILT / f"{name}.ipynb"
    text = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown")
    assert re.findall(r"\{[\w:-]+\}`.*|\{\{ \w+ \}\}|^:::.*|^```\{.*|<a .*", text, re.M) == []
    links = re.findall(r"\]\(([\w./]+\.ipynb)(?:#cell-id=([\w-]+))?\)", text)
    written = next((ROOT / "chapters").glob(f"{name}.*")).read_text(encoding="utf-8")
    assert len(links) >= len(re.findall(r"\{(?:doc|term)\}`(?![^`]*api>)", written))
    assert sum("glossary" in file and bool(cell) for file, cell in links) == written.count("{term}")
    for file in {file for file, _ in links}:
        cells = {"", *(cell.id for cell in nbformat.read(path.parent / file, 4).cells)}
        assert {cell for other, cell in links if other == file} <= cells


def test_a_rerun_quotes_the_sentences_whose_numbers_moved():
    said = notices(run("first_model", K1=80))
    assert "- One pond holds 80 fish and another 150." in said
    assert "still hold 230?" in said
    assert said.count("this figure") == 3
    assert "still hold" not in notices(run("first_model", D=0.4))
    assert notices(run("first_model")) == ""


def test_a_table_is_compared_by_its_numbers_and_a_readers_own_with_nothing(monkeypatch):
    monkeypatch.setattr(chapter, "_show", (shown := []).append)
    book = Chapter("arditi_2015")
    stored = pd.read_csv(ROOT / "figures" / "arditi_2015" / "table_1.csv")
    caption = book._published._entries["table_1, caption"]
    book.table("1", stored, caption=caption)
    book.table("mine", stored, caption="Mine.")
    assert "pd-changed" not in "".join(shown)
    book.table("1", stored.assign(**{"$r_1$": 7.0}), caption=caption)
    assert "this table" in shown[-2]


@pytest.mark.parametrize("name", [name[7:] for name in NOTEBOOKS if name.startswith("checks/")])
def test_the_models_that_the_checks_load_need_no_other_cell(name):
    lesson = notebooks.read(ROOT / "chapters" / f"{name}.py")
    cells = [*notebooks.tagged(lesson, "parameters"), *notebooks.tagged(lesson, "model")]
    undefined = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "-"]
    subprocess.run(undefined, input="\n".join(c.source for c in cells).encode(), check=True)
