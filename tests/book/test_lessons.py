"""The lessons read as lessons, and any of their cells can be run again."""

import ast
import builtins
import re
import statistics
import symtable
from collections import Counter

import jupytext
import pytest
from papermill.translators import PythonTranslator

from book.rerunning import HIDDEN
from patchdyn.book.build.notebooks import PLUMBING, read, tagged
from places import ROOT

CHAPTERS = ROOT / "chapters"
PAGES = sorted(path.stem for path in CHAPTERS.glob("*.py"))
LESSONS = [name for name in PAGES if name not in ("index", "sandbox")]
NOTEBOOKS = [*PAGES, *sorted(f"checks/{path.stem}" for path in CHAPTERS.glob("checks/*.py"))]
PAPERS = [name for name in PAGES if name[-4:].isdigit()]


def code(name):
    return [cell for cell in read(CHAPTERS / f"{name}.py").cells if cell.cell_type == "code"]


def scope(source):
    # A lambda gives each comprehension a scope in every version of Python.
    return symtable.symtable(ast.unparse(_Scoped().visit(ast.parse(source))), "cell", "exec")


def assigned(source):
    """The global names that a cell binds. Variables of comprehensions are their own."""
    symbols = scope(source).get_symbols()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def used(table):
    own = {
        each.get_name() for each in table.get_symbols() if each.is_global() and each.is_referenced()
    }
    return own.union(*map(used, table.get_children()))


def never_shown(sources):
    """The global names that a cell reads, and that neither it nor an earlier one binds."""
    known, unknown = set(dir(builtins)), set()
    for source in sources:
        known |= assigned(source)
        unknown |= used(scope(source)) - known
    return sorted(unknown)


def visible(name):
    """The code that the site shows."""
    cells = [cell for cell in code(name) if HIDDEN.isdisjoint(cell.metadata.get("tags", []))]
    return [PLUMBING.sub("", cell.source) for cell in cells]


def prose(name):
    cells = read(CHAPTERS / f"{name}.py").cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


class _Scoped(ast.NodeTransformer):
    def wrapped(self, node):
        return ast.parse(f"lambda: {ast.unparse(node)}", mode="eval").body

    visit_ListComp = visit_SetComp = visit_DictComp = wrapped


def borrowed(source):
    """The global names that a cell reads before it binds them, or in a function."""
    body = ast.parse(source).body
    names = set(never_shown(map(ast.unparse, body)))
    for statement in body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names |= used(scope(ast.unparse(statement)))
        elif isinstance(statement, ast.Assign):
            earlier = map(ast.unparse, body[: body.index(statement)])
            names |= set(never_shown([*earlier, ast.unparse(statement.value)]))
    return names


def twice(sources):
    """The names that two cells bind, but for scratch names, which no cell takes from another."""
    counts = Counter(name for source in sources for name in assigned(source))
    return sorted({name for source in sources for name in borrowed(source) if counts[name] > 1})


def test_every_kind_of_binding_is_noticed():
    first = "a = b = c = d = e = f = g = i = ax = 1"
    second = "a = a + 1\nfor b in []: pass\ndef c(): e = f\nimport os as d\n[i for i in []]\nf = 2"
    assert twice([first, second, "ax = 2\nprint(ax, b, c, d, e, g, i)"]) == list("abcdf")


@pytest.mark.parametrize("name", PAGES)
def test_a_name_that_passes_between_cells_is_assigned_in_one(name):
    assert twice([cell.source for cell in code(name)]) == []


def test_a_name_that_was_never_shown_is_noticed():
    cells = ["a = b", "b = 1\ndef f(x): return [a + x + c for y in range(d)]"]
    assert never_shown(cells) == ["b", "c", "d"]


@pytest.mark.parametrize("name", PAGES)
def test_visible_cells_use_only_names_that_were_shown_and_no_plumbing(name):
    assert never_shown(visible(name)) == []
    plumbing = r"\bbook\.(glue|figure|table|reproduced|assumed|finish)|Chapter|Explorer|isort|noqa"
    assert re.findall(plumbing, "\n".join(visible(name))) == []
    # The site cuts a cell at its first call of `book`, so nothing else may follow.
    for cell in code(name):
        if HIDDEN.isdisjoint(cell.metadata.get("tags", [])):
            cut = ast.parse("".join(PLUMBING.findall(cell.source))).body
            assert all(ast.unparse(statement).startswith("book.") for statement in cut)


@pytest.mark.parametrize("name", PAGES)
def test_no_line_on_show_is_too_long_for_the_page(name):
    assert [line for line in "\n".join(visible(name)).splitlines() if len(line) > 100] == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_papermill_sees_every_parameter_and_none_is_a_tuple(name):
    [cell] = tagged(read(CHAPTERS / f"{name}.py"), "parameters")
    assert {each.name for each in PythonTranslator.inspect(cell)} == assigned(cell.source)
    assert not re.search(r"[=:] \(", cell.source)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_figure_has_the_name_of_its_file(name):
    source = "\n".join(cell.source for cell in code(name))
    figures = re.findall(r'book\.figure\(\s*"([\w.]+)",\s*([^,]+)', source)
    assert len(figures) == source.count("book.figure(")
    assert [given for _, given in figures] == [
        "fig_" + label.replace(".", "").lower() for label, _ in figures
    ]
    assert re.findall(r"drawing=(?!table_\w+,)\w+", source) == []
    assert f'Chapter("{name}")' in source


@pytest.mark.parametrize("name", PAPERS)
def test_a_lesson_shows_the_code_of_one_of_its_papers_figures(name):
    assert re.search(r"^fig_[a-z]?\d\b.* = plt\.", "\n".join(visible(name)), re.MULTILINE)


@pytest.mark.parametrize("name", LESSONS)
def test_a_solution_prints_nothing_outside_its_fold(name):
    for cell in tagged(read(CHAPTERS / f"{name}.py"), "solution"):
        assert "book.answer(" in cell.source
        assert "print(" not in cell.source


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_opens_with_its_goals_and_links_to_the_glossary(name):
    opening = prose(name).partition("\n## ")[0]
    assert "**You will learn**" in opening
    assert "**You need first:**" in opening
    assert "{term}" in prose(name)


@pytest.mark.parametrize("name", PAPERS)
def test_an_exercise_has_a_solution_that_runs_and_checks_itself(name):
    solutions = tagged(read(CHAPTERS / f"{name}.py"), "solution")
    assert any("def " in cell.source and "assert " in cell.source for cell in solutions)


@pytest.mark.parametrize("name", LESSONS)
def test_cells_are_short(name):
    assert statistics.median(len(cell.source.splitlines()) for cell in code(name)) <= 15


@pytest.mark.parametrize("name", LESSONS)
def test_one_visible_widget_whose_function_is_tested(name):
    [cell] = [cell for cell in code(name) if "ipywidgets" in cell.source]
    assert cell.metadata["tags"] == ["skip-execution"]
    [(function, ranges)] = re.findall(r"interact\((\w+), \*\*(\w+)\)", cell.source)
    assert f"book.sliders({function}, {ranges})" in code(name)[-1].source


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_a_claim_that_can_fail_it_without_a_baseline(name):
    assert any("book.reproduced" in cell.source for cell in code(name))


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_claims_are_in_its_checks_which_import_only_model_cells(name):
    lesson = read(CHAPTERS / f"{name}.py")
    assert not any("book.differs" in cell.source for cell in code(name))
    cells = tagged(lesson, "model") + tagged(lesson, "parameters")
    [imports] = tagged(jupytext.read(CHAPTERS / "checks" / f"{name}.py"), "lesson")
    offered = {each for cell in cells for each in assigned(cell.source)}
    assert assigned(imports.source) - offered == {"load_models"}
