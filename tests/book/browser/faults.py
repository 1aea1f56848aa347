"""What can be wrong with a page. Each function lists the faults of one kind on an open `Tab`."""

import html
import re
from functools import cache
from urllib.parse import unquote, urlsplit

from book.browser.visiting import DESKTOP, PHONE

_RAW_TEXT = re.compile(r"\\[a-zA-Z]{2,}|\\[(\[]|\$[^$]+\$|\{\{ ?\w+ ?\}\}")
NEEDLESS_SCROLLBARS = """() => [...document.querySelectorAll(".math, .math > *")]
    .filter((box) => box.clientHeight && box.offsetHeight - box.clientHeight > 2)
    .filter((box) => [...box.querySelectorAll("mjx-math")].every(
        (drawn) => drawn.offsetWidth + 20 <
            box.parentElement.closest(":not(td, th) > p, li, div").clientWidth))
    .map((box) => box.textContent)"""


@cache
def _anchors(path):
    found = re.findall(r'\s(?:id|name)="([^"]*)"', path.read_text(encoding="utf-8"))
    return {"", "top", *map(html.unescape, found)}


def broken_links(tab, folder):
    """Links within the site, served from `folder`, whose file or anchor is not there."""
    broken = []
    for link in set(tab.page.evaluate("[...document.links].map((a) => a.href)")):
        target = urlsplit(link)
        if target.netloc != urlsplit(tab.page.url).netloc:
            continue
        path = folder / unquote(target.path).lstrip("/")
        path = path / "index.html" if path.is_dir() else path
        if not path.is_file() or (
            path.suffix == ".html" and unquote(target.fragment) not in _anchors(path)
        ):
            broken.append(link)
    return sorted(broken)


def missing_images(tab):
    return tab.page.evaluate(
        """async () => {
            const images = [...document.images];
            images.forEach((image) => (image.loading = "eager"));
            await Promise.allSettled(images.map((image) => image.decode()));
            return images.filter((image) => !image.naturalWidth).map((image) => image.src);
        }"""
    )


def raw_text(tab):
    """TeX that was not typeset or that MathJax did not understand, and unfilled names."""
    text, failed = tab.page.evaluate(
        """() => {
            const body = document.body.cloneNode(true);
            const failed = [...body.querySelectorAll("mjx-merror, mtext[mathcolor=red]")];
            const verbatim = body.querySelectorAll("script, style, pre, code, mjx-container");
            verbatim.forEach((e) => e.remove());
            const alts = [...document.images].map((image) => image.alt);
            const text = [document.title, body.textContent, ...alts].join(" ");
            return [text, failed.map((e) => e.textContent)];
        }"""
    )
    places = (match.start() for match in _RAW_TEXT.finditer(text))
    return failed + [text[max(at - 30, 0) : at + 40] for at in places]


def needless_scrollbars(tab):
    """Formulas that have a scrollbar though they fit their line."""
    return tab.page.evaluate(NEEDLESS_SCROLLBARS)


def sideways_scrolling(tab):
    """Tables, code and formulas, folded or not, of which a part is scrolled out of sight."""
    return tab.page.evaluate(
        """() => {
            const folds = document.querySelectorAll("article details:not([open])");
            folds.forEach((fold) => (fold.open = true));
            const cut = [...document.querySelectorAll("article *")]
                .filter((box) => /auto|scroll/.test(getComputedStyle(box).overflowX))
                .filter((box) => box.scrollWidth > box.clientWidth + 1);
            folds.forEach((fold) => (fold.open = false));
            return cut.map((box) => box.textContent.slice(0, 60));
        }"""
    )


def wrapped_code(tab):
    """Cells on show that take more lines than their code has."""
    return tab.page.evaluate(
        """() => [...document.querySelectorAll("div.cell > .cell_input pre")].filter((code) => {
            const wrapped = code.offsetHeight;
            code.style.cssText = "white-space: pre; overflow: hidden";
            const straight = code.offsetHeight;
            code.style.cssText = "";
            return wrapped > straight;
        }).map((code) => code.textContent.slice(0, 60))"""
    )


def overflow_on_a_phone(tab):
    """By how many pixels the page, or an explorer, is too wide."""
    tab.resize(PHONE)
    excess = tab.page.evaluate(
        """() => [document.documentElement, ...document.querySelectorAll(".pd-explorer")].map(
            (e) => Math.max(e.scrollWidth - e.clientWidth,
                e.getBoundingClientRect().right - document.documentElement.clientWidth))"""
    )
    tab.resize(DESKTOP)
    return [pixels for pixels in excess if pixels > 1]
