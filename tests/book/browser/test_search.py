"""Where the site's search lands, and the other ways to a passage."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from book import papers
from book.browser.visiting import PHONE
from places import ROOT

pytestmark = pytest.mark.site

HITS = """async (query) => {
    document.getElementById("search-results").replaceChildren();
    Search.performSearch(query);
    while (!Search.status.innerText) await new Promise((done) => setTimeout(done, 5));
    return [...document.querySelectorAll("ul.search a")].map((link) => link.href);
}"""
MARKED = """[...CSS.highlights.get("pd-found")].map(
    (range) => range.startContainer.data.slice(range.startOffset, range.endOffset))"""


@pytest.fixture
def search(site, open_tab):
    """Return a function that lists the hits of a query, on the site as opened from disk."""
    tab = open_tab(f"{site.as_uri()}/search.html")
    yield lambda query: [hit.partition("chapters/")[2] for hit in tab.page.evaluate(HITS, query)]
    assert tab.errors == []


@pytest.mark.parametrize("paper", papers.FIGURES)
def test_all_that_a_paper_numbers_is_among_the_first_hits(search, site, paper):
    author = paper.split("_")[0]
    for title, stem in papers.exhibits(paper).items():
        passage = f"{paper}.html#{stem.replace('_', '-')}"
        assert passage in search(title)[: len(papers.FIGURES)]
        assert search(f"{author} {title}")[0] == passage
    checks = (site / "chapters" / "checks" / f"{paper}.html").read_text(encoding="utf-8")
    for title in papers.results(paper):
        first = search(f"{title} {author}")[0]
        assert first in search(title)[: len(papers.FIGURES)]
        page, _, anchor = first.partition("#")
        assert page == f"checks/{paper}.html"
        assert re.search(rf'id="{anchor}" data-place="[^"]*{re.escape(title)}(?!\.?\d)', checks)


def test_every_term_of_the_glossary_is_the_first_hit(search, site):
    text = (ROOT / "chapters" / "glossary.md").read_text(encoding="utf-8")
    built = (site / "chapters" / "glossary.html").read_text(encoding="utf-8")
    terms = re.findall(r"(?m)^(\w.*)\n  ", text)
    assert len(terms) > 40
    for term in terms:
        page, _, anchor = search(term.replace("–", "-"))[0].partition("#")
        assert (page, f'id="{anchor}">{term}<' in built) == ("glossary.html", True), term
    assert search("rescue effect")[0] == "glossary.html#term-occupancy"


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("Theorem 4.4", "Theorem 4.4"),
        ("lemma 2.2", "Lemma 2.2"),
        ("Grumbach fig. 4b", "Figure 4."),
        ("Prop 5.3", "Proposition 5.3"),
        ("sink", "sink"),
    ],
)
def test_the_first_hit_opens_at_its_passage(visit, query, words):
    page = visit(f"search.html?{urlencode({'q': query})}").page
    page.locator("ul.search a").first.click()
    page.wait_for_url(re.compile("#"))
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    expect(page.locator(":target")).to_contain_text(words)
    expect(page.locator(":target")).to_be_in_viewport()


@pytest.mark.parametrize(("query", "word"), [("manifolds", "manifold"), ("Jorba-Cusco", "Cuscó")])
def test_a_hit_in_the_text_is_marked_and_unfolded(visit, query, word):
    page = visit(f"search.html?q={query}").page
    page.locator("ul.search a[href*='checks/jorba']").click()
    page.wait_for_function("CSS.highlights.has('pd-found')")
    assert word in page.evaluate(MARKED)
    expect(page.locator("article").locator("h1, p", has_text=word).first).to_be_in_viewport()


def test_excerpts_show_no_tex(visit):
    page = visit("search.html?q=Proposition+2").page
    expect(page.locator(".search-summary")).to_contain_text("finished")
    expect(page.locator("ul.search .context")).to_have_count(page.locator("ul.search a").count())
    assert "\\" not in page.locator("ul.search").inner_text()


@pytest.mark.parametrize("paper", papers.FIGURES)
def test_a_lesson_links_to_its_figures_and_they_to_their_files(visit, site, paper):
    page = visit(f"chapters/{paper}.html", formulas=False).page
    row = page.locator(".pd-ways a").evaluate_all("(all) => all.map((a) => a.getAttribute('href'))")
    stems = papers.exhibits(paper).values()
    assert row[: len(stems) + 1] == [*(f"#{s.replace('_', '-')}" for s in stems), "running.html"]
    links = page.locator(".pd-caption a").evaluate_all("(all) => all.map((a) => a.href)")
    files = {path.name for path in (site / "figures" / paper).iterdir()} - {"baseline.json"}
    assert {name for name in files if name.split(".")[0] in stems} <= {
        link.rpartition("/")[2] for link in links
    }

    page = visit(f"chapters/checks/{paper}.html", formulas=False).page
    page.locator("p", has_text="judged by a language model").get_by_role("link").click()
    expect(page.locator("article h1")).to_contain_text("Contest a verdict")


def test_on_a_phone_a_tap_enlarges_a_figure_and_contents_closes(visit):
    tab = visit("chapters/grumbach_2023.html", formulas=False)
    tab.resize(PHONE)
    picture = tab.page.locator("#fig-2 img")
    picture.click()
    assert picture.bounding_box()["width"] > 1.8 * PHONE["width"]
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    tab.page.locator(".secondary-toggle:visible").first.click()
    tab.page.locator("dialog[open]").get_by_role("link", name="Exercises").click()
    expect(tab.page.locator("dialog[open]")).to_have_count(0)
    expect(tab.page.get_by_role("heading", name="Exercises")).to_be_in_viewport()
