"""Markdown for figures, tables and claims, which reads well in Jupyter and on the site."""

import base64
import html
import re
from collections.abc import Iterable
from itertools import groupby

from patchdyn.book.record import Claim, Exhibit, Record

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_EMBEDDED = re.compile(r'<img data-file="([\w.]+)" src="data:[^"]*"([^>]*)>')
_FILES = re.compile(r'<span data-files="([\w. ]*)" data-every="(\d+)">.*?</span>')
_CARD = re.compile(r'<div class="pd-claim pd-(reproduced|ours)".*\n\n.*?\*\*(.*?)\.\*\*')
_ANSWER = "<details><summary>Show the answer</summary>\n\n{}\n\n</details>"
_SHORTEST_FOLD = 3
# It follows every list of errors.
ABOUT_ERRORS = (
    "An *error* is false as its authors meant it, within their hypotheses, and a reader who relied "
    "on it would go wrong. A *slip* would mislead nobody. Both are model-labelled, which means "
    "judged by a language model, and the authors have not been asked. If you disagree, please "
    "{doc}`contest the verdict </chapters/contest>`: the book's page of that name has the steps."
)
_BADGES = {
    "reproduced": "✓ reproduced",
    "error": "≠ error",
    "slip": "≈ slip",
    "copy": "~ probably our copy",
    "ours": "+ our own",
    "assumed": "? assumed",
}


def box(classes: str, *blocks: str, anchor: str = "", place: str = "") -> str:
    """Wrap Markdown in a div. The blank lines keep it Markdown. A search finds its `place`."""
    found = f' id="{anchor}" data-place="{html.escape(place)}"' if anchor else ""
    opening = f'<div class="{classes}"{found}>'
    return "\n\n".join([opening, *filter(None, blocks), "</div>"])


def table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        texts = (f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "| " + " | ".join(text.replace("|", r"\|") for text in texts) + " |"

    names = list(header)
    return "\n".join([line(names), line(["---"] * len(names)), *map(line, rows)])


def picture(exhibit: Exhibit, content: bytes, inches: float) -> str:
    media_type = _MEDIA_TYPES[exhibit.picture.rpartition(".")[2]]
    source = f"data:{media_type};base64,{base64.b64encode(content).decode()}"
    alt = html.escape(" ".join(exhibit.alt.split()))
    return (
        f'<div><img data-file="{exhibit.picture}" src="{source}" alt="{alt}" '
        f'width="{inches * 105:.0f}"></div>'
    )


def link_files(markdown: str, folder: str) -> str:
    """Swap embedded pictures for their files in `folder`, and link each caption to its files."""

    def links(match: re.Match[str]) -> str:
        thinning = f", thinned up to {match[2]}-fold" * (match[2] != "1")
        words = {"svg": "Picture (SVG)", "png": "Picture (PNG)", "csv": f"Numbers (CSV{thinning})"}
        files = (f'<a href="{folder}/{name}">{words[name[-3:]]}</a>' for name in match[1].split())
        return f'<span class="pd-files">{" · ".join(files)}</span>'

    pictures = rf'<a class="pd-picture" href="{folder}/\1"><img src="{folder}/\1"\2></a>'
    return _FILES.sub(links, _EMBEDDED.sub(pictures, markdown))


def captioned(exhibit: Exhibit, caption: str, *content: str, is_named: bool) -> str:
    """A figure `is_named` if the notebook holds it under the name of its file."""
    stem, files = exhibit.stem, " ".join(exhibit.files)
    hint = f'To save it: `{stem}.savefig("{stem}.pdf")`' * (is_named and bool(exhibit.picture))
    saving = f'<span data-files="{files}" data-every="{exhibit.every}">{hint}</span>'
    words = box("pd-caption", f"**{exhibit.title}.** {' '.join(caption.split())} {saving}")
    blocks = (words, *content) if exhibit.is_table else (*content, words)
    place = "; ".join(exhibit.title + panel for panel in ("", *exhibit.panels))
    return box("pd-exhibit", *blocks, anchor=exhibit.anchor, place=place)


def changed(words: str, *sentences: str) -> str:
    """Say that a rerun has left the published text behind. Jupyter styles it as an alert."""
    opening = f"**Changed from the published run**, for which the text was written. {words}"
    return box("pd-changed alert alert-warning", opening, "\n".join(f"- {s}" for s in sentences))


def answer(text: str) -> str:
    return box("pd-answer", _ANSWER.format(text))


def unfold_answers(markdown: str) -> str:
    """On the site an answer is folded with its solution, and needs no fold of its own."""
    return re.sub(_ANSWER.format("((?s:.*?))"), r"\1", markdown)


def badge(standing: str) -> str:
    return f'<span class="pd-badge pd-{standing}">{_BADGES[standing]}</span>'


def card(claim: Claim) -> str:
    result = claim.basis.capitalize() or "Computed"
    if claim.basis != "proved" and "by SymPy" in (claim.correction_computed or claim.computed):
        result = f"Part proved, part {result.lower()}"
    said = "Ours" if claim.origin == "book" else "Printed" if claim.quoted else "Our reading"
    if claim.verdict == "assumed":
        sides = [("Chosen", claim.computed), ("Why", claim.note)]
    elif claim.correction:
        sides = [(said, claim.printed), ("Computed", claim.computed)]
        sides += [("Our correction", claim.correction), (result, claim.correction_computed)]
    else:
        sides = [(said, claim.printed), (result, claim.computed)]
    return box(
        f"pd-claim pd-{claim.standing}",
        f"{badge(claim.standing)} **{claim.where}.** {claim.statement}",
        box("pd-sides", *(f"*{label}:* {text}" for label, text in sides)),
        box("pd-example", f"*Check it yourself:* {claim.example}") if claim.example else "",
        claim.hypotheses and box("pd-example", f"*Within the hypotheses:* {claim.hypotheses}"),
        box("pd-note", claim.note) if claim.correction and claim.note else "",
        "**This is not the outcome that the chapter expects.**" if claim.problem else "",
        anchor=claim.anchor,
        place=claim.where,
    )


def _foldable(block: str) -> str:
    return match[1] if (match := _CARD.match(block)) else ""


def fold_cards(blocks: Iterable[str]) -> list[str]:
    """Fold long runs of claims that hold, so that the others stand out."""
    folded = []
    for standing, group in groupby(blocks, key=_foldable):
        run = list(group)
        if standing and len(run) >= _SHORTEST_FOLD:
            places = dict.fromkeys(where for _, where in _CARD.findall("\n".join(run)))
            summary = f"{badge(standing)} {len(run)} claims: {html.escape('; '.join(places))}"
            opening = f'<details class="pd-fold pd-{standing}"><summary>{summary}</summary>'
            run = [opening, *run, "</details>"]
        folded += run
    return folded


def listed(claim: Claim, page: str = "") -> str:
    """One list item that links to the card of `claim` on `page`."""
    item = f'- <a href="{page}#{claim.anchor}">{html.escape(claim.where)}</a>. {claim.statement}'
    if claim.correction:
        doubt = f" ({claim.note})" if claim.note else ""
        return f"{item} *Our correction:* {claim.correction.rstrip('.')}.{doubt}"
    return f"{item} *Chosen:* {claim.computed}" if claim.verdict == "assumed" else item


def tally(record: Record) -> str:
    """A paragraph that counts the claims by standing, and says how they were tested."""
    n = record.counts()
    bases = [claim.basis for claim in record.claims.values() if claim.verdict != "assumed"]
    stated = n["reproduced"] + n["error"] + n["slip"] + n["copy"]
    return (
        f"**Statements of the paper tested: {stated}.** Reproduced: {n['reproduced']}. "
        f"Errors: {n['error']}. Slips: {n['slip']}. Probably our copy of the text, and not counted "
        f"against the paper: {n['copy']}. Apart from these, results of our own: {n['ours']}, and "
        f"inputs that we assumed: {n['assumed']}.\n\n"
        f"Each card says how its claim or correction was tested: *proved*, where algebra checked "
        f"by SymPy carries all of it ({bases.count('proved')}), *sampled*, where all or part "
        "rests on many cases, which is evidence and not proof "
        f"({bases.count('sampled')}), or *computed* for the case at hand ({bases.count('')})."
    )


def errors(record: Record) -> str:
    """The list of errors that the authors could act on."""
    items = [listed(claim) for claim in record.claims.values() if claim.standing == "error"]
    return "\n\n".join(["\n".join(items) or "We found no error.", ABOUT_ERRORS])
