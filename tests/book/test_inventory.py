"""The book holds every figure, table and numbered result of the five papers."""

import re

import pytest

from book import papers
from patchdyn.book import source
from places import ROOT, built_claims

TESTED_TABLES = {"arditi_2015": "134", "grumbach_2023": "1", "reurik_2025": "12"}


def test_every_figure_and_table_of_the_papers_is_stored():
    stored = {path.relative_to(ROOT / "figures").as_posix() for path in ROOT.glob("figures/*/*")}
    for paper in papers.FIGURES:
        for stem in papers.exhibits(paper).values():
            kinds = ["csv"] if stem.startswith("table") else ["svg", "png"]
            assert {f"{paper}/{stem}.{kind}" for kind in kinds} & stored, stem


def test_the_stored_figures_stay_small():
    assert sum(path.stat().st_size for path in ROOT.glob("figures/*/*")) < 15e6


def test_every_notebook_has_a_parameters_cell_and_a_place_in_the_contents():
    listed = source.pages(ROOT)
    notebooks = {path.stem: path.read_text("utf-8") for path in ROOT.glob("chapters/*.py")}
    assert set(papers.FIGURES) <= set(notebooks)
    for name, text in notebooks.items():
        assert re.search(r'^# %% tags=\[.*"parameters"', text, re.MULTILINE), name
        assert name in listed


@pytest.mark.site
@pytest.mark.parametrize("chapter", papers.RESULTS)
def test_every_numbered_result_is_a_claim(chapter):
    places = "\n".join(claim["where"] for claim in built_claims() if claim["chapter"] == chapter)
    assert places, f"the last build has no claim of {chapter}; `make book` runs every chapter"
    wanted = papers.results(chapter) + [f"Table {n}" for n in TESTED_TABLES.get(chapter, "")]
    assert [name for name in wanted if not re.search(rf"{re.escape(name)}(?!\d)", places)] == []


@pytest.mark.site
def test_every_error_is_shown_to_lie_within_the_papers_hypotheses():
    errors = [claim for claim in built_claims() if claim["weight"] == "error"]
    assert errors
    assert [claim["where"] for claim in errors if not claim["hypotheses"]] == []
