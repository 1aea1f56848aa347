"""Every page of the built book, as a reader's browser meets it."""

import re
import subprocess
import sys
from pathlib import Path
from unicodedata import normalize

import nbformat
import pytest
from pypdf import PdfReader

from book.browser import faults
from book.browser.visiting import dead_controls, drawing, wait_for_address
from patchdyn.book import source
from patchdyn.book.build import notebooks
from places import ROOT

pytestmark = pytest.mark.site

PAGES = source.pages(ROOT)
NOTEBOOKS = {name for name in PAGES if (ROOT / "chapters" / f"{name}.py").exists()}
BUDGET = 500_000


@pytest.mark.parametrize("name", [*PAGES, "genindex", "search"])
def test_a_page_has_no_fault(visit, site, name):
    tab = visit(f"{PAGES.get(name, name)}.html")
    found = {
        "broken links": faults.broken_links(tab, site.parent),
        "missing images": faults.missing_images(tab),
        "raw TeX or unfilled names": faults.raw_text(tab),
        "needless scrollbars": faults.needless_scrollbars(tab),
        "sideways scrolling on a desktop": faults.sideways_scrolling(tab),
        "code that wraps on a desktop": faults.wrapped_code(tab),
        "pixels too wide for a phone": faults.overflow_on_a_phone(tab),
        "dead controls": [dead for each in tab.explorers for dead in dead_controls(each)],
        "outside requests": tab.outside,
        "missing files": tab.missing,
        "script errors": tab.errors,
    }
    assert {kind: each for kind, each in found.items() if each} == {}

    code = (ROOT / "chapters" / f"{name}.py").read_text("utf-8") if name in NOTEBOOKS else ""
    assert tab.explorers or "Explorer(" not in code
    sizes = tab.page.locator(".pd-static > :is(script, style)").evaluate_all(
        "(parts) => parts.map((part) => new Blob([part.outerHTML]).size)"
    )
    assert sum(sizes) < BUDGET

    links = tab.page.locator("a.btn-download-source-button[href$='.ipynb']")
    assert links.count() == (name in NOTEBOOKS)
    for address in links.evaluate_all("(all) => all.map((a) => a.href)"):
        assert Path(address).stem == name.replace("checks/", "checks_of_")
        assert_stands_alone(nbformat.reads(tab.page.request.get(address).text(), as_version=4))


def assert_stands_alone(notebook):
    nbformat.validate(notebook)
    prose = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    assert re.findall(r"\{[\w:-]+\}`.*|\{\{ \w+ \}\}|^:::.*|^```\{.*", prose, re.M) == []
    assert any("patchdyn" in c.source for c in notebook.cells if c.cell_type == "code")


def test_the_front_page_keeps_its_case_in_the_address_when_opened_from_a_file(site, open_tab):
    start = f"{site.as_uri()}/index.html#try-it"
    tab = open_tab(start)
    opening = drawing(tab.explorers[0])
    tab.page.get_by_role("slider", name="harvest h of patch A").press("PageUp")
    address = wait_for_address(tab.page, start)
    verdict = tab.page.locator(".pd-verdict").inner_text()
    shared = open_tab(address)
    assert address.endswith("#try-it")
    assert shared.page.locator(".pd-verdict").inner_text() == verdict
    assert drawing(shared.explorers[0]) != opening
    assert (shared.outside, shared.errors) == ([], [])


def test_a_lesson_shows_its_widget_as_code_with_no_dead_slider(visit):
    page = visit("chapters/first_model.html", formulas=False).page
    cell = page.locator("div.cell", has_text="interact(explore")
    assert cell.locator("pre").is_visible()
    assert cell.locator(".cell_output").count() == 0


def test_the_theme_switch_reaches_the_explorer_but_not_on_paper(visit):
    page, seen = visit("index.html", formulas=False).page, {}
    inks = """(root) => [...root.querySelectorAll("text, path, b")].map(getComputedStyle)
        .map((style) => [style.color, style.fill, style.stroke].join())"""
    for _ in range(3):
        page.locator(".theme-switch-button:visible").first.click()
        theme = page.evaluate("document.documentElement.dataset.theme")
        for media in ("print", "screen"):
            page.emulate_media(media=media)
            seen[theme, media] = set(page.locator(".pd-explorer").evaluate(inks))
    assert seen["light", "screen"] != seen["dark", "screen"]
    assert seen["light", "print"] == seen["dark", "print"]


@pytest.mark.slow
def test_the_pdf_has_every_lesson_and_no_link_to_this_disk(chromium, site, tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/pdf.py", site, tmp_path / "a.pdf"], check=True)
    pdf = PdfReader(tmp_path / "a.pdf")
    lessons = {name for name in NOTEBOOKS if "/" not in name} - {"sandbox"}
    assert len(pdf.outline) == len(lessons) + 2  # And the glossary and the references.
    texts = [" ".join(normalize("NFKC", page.extract_text()).split()) for page in pdf.pages]
    assert "patchdyn developers" in texts[0]
    for entry in pdf.outline:
        number = pdf.get_destination_page_number(entry) + 1
        assert f"{entry.title} {number}" in texts[1]
        assert f"{entry.title} · {number}" in texts[number - 1]
    assert f"· {len(texts)}" in texts[-1]
    assert "Figure C.9." in " ".join(texts)
    solutions = [
        max(filter(str.isascii, notebooks.PLUMBING.sub("", cell.source).splitlines()), key=len)
        for name in lessons
        for cell in notebooks.tagged(notebooks.read(ROOT / "chapters" / f"{name}.py"), "solution")
        if cell.cell_type == "code"
    ]
    letters = "".join(texts).replace(" ", "")
    assert solutions
    assert [line for line in solutions if line.replace(" ", "") not in letters] == []
    assert "Full ponds trade equal numbers." in " ".join(texts)  # A solution's answer.
    assert b"file://" not in (tmp_path / "a.pdf").read_bytes()


def test_tex_that_mathjax_does_not_understand_would_be_noticed(visit):
    tab = visit("index.html")
    tab.page.evaluate(
        """async (tex) => {
            const line = Object.assign(document.createElement("p"), { textContent: tex });
            await MathJax.typesetPromise([document.body.appendChild(line)]);
        }""",
        r"\(\misspelt\) \(x^2^3\)",
    )
    assert len(faults.raw_text(tab)) == 2
