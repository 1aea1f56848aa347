"""Gathers what a reader sees in an executed notebook, and finds what none should ever see."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from nbformat import NotebookNode

from patchdyn.book import drawn
from patchdyn.book.baseline import NUMBER
from patchdyn.book.build.execute import Run
from patchdyn.book.build.notebooks import WIDGET
from patchdyn.book.record import Entries

_IN_PROSE = re.compile(rf"\{{\{{ \w+ \}}\}}|{NUMBER.pattern}")
_CHECKS = ("reproduced", "differs", "Check", "agree", "always", "digits", "proves", "says")
# Comments and strings.
_WORDS = re.compile(r'''#.*|[rf]*(?:"""(?s:.*?)"""|"(?:\\.|[^"\\])*"),?''')


def entries(run: Run) -> Entries:
    """Return the baseline of one notebook. Its prose and outputs are placed by their heading."""
    found, heading = dict(run.record.shown), "the title"
    for exhibit in run.record.exhibits.values():
        found[f"{exhibit.stem}.csv, tolerances"] = "; ".join(
            f"rtol {rtol:g} and atol {atol:#.3g} for {', '.join(column for column, _ in columns)}"
            for (rtol, atol), columns in groupby(exhibit.tolerances.items(), itemgetter(1))
        )
    for anchor, claim in run.record.claims.items():
        kind = (claim.verdict, claim.weight, claim.origin, claim.basis, claim.terms)
        found[anchor] = f"{claim.where}: {', '.join(filter(None, kind))}"
        said = (claim.statement, claim.printed, claim.correction, claim.example, claim.hypotheses)
        found[f"{anchor}, numbers"] = " ".join(NUMBER.findall(" ".join(said)))
        found[f"{anchor}, computed"] = f"{claim.computed} {claim.correction_computed}".strip()
    prose, listed = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for cell in run.notebook.cells:
        if cell.cell_type == "markdown":
            for line in cell.source.splitlines():
                heading = f"'{line.lstrip('# ')}'" if line.startswith("##") else heading
                prose[heading] += _IN_PROSE.findall(line)
        elif cell.cell_type == "code":
            listed[f"under {heading}, test"] += [f"`{code}`" for code in _tests(cell.source)]
            lines = "".join(map(_printed, cell.outputs)).splitlines()
            listed[f"under {heading}, printed line"] += [" ".join(line.split()) for line in lines]
    found |= {f"under {name}, the prose's numbers": f"`{' '.join(prose[name])}`" for name in prose}
    for name, items in listed.items():
        found |= {f"{name} {number}": item for number, item in enumerate(items, 1)}
    page = "checks, " * run.name.startswith("checks/")
    return {page + name: entry for name, entry in found.items() if entry.strip("`")}


def faults(entries: Entries) -> list[str]:
    """Say what may enter no baseline: a nan in words, an empty figure, or a RuntimeWarning."""
    return [
        f"{name}: {entry}"
        for name, entry in entries.items()
        if not entry.startswith("`")
        if entry == drawn.EMPTY or re.search(r"(?<![a-z])(nan|NaN)\b|RuntimeWarning", entry)
    ]


def _printed(output: NotebookNode) -> str:
    if output.get("name") == "stderr":  # No reader sees this, and it varies with the versions.
        return "".join(re.findall(r"RuntimeWarning.*\n", output.text))
    data = output.get("data", {})
    if WIDGET in data or data.get("text/markdown", "").startswith('<div class="pd-'):
        return ""  # `Chapter` has recorded it.
    if page := data.get("text/html") or data.get("text/markdown"):
        rows = re.sub(r"<style.*?</style>|\s+", " ", page, flags=re.DOTALL).replace("</tr>", "\n")
        return re.sub(r"<[^>]*>", " ", rows) + "\n"
    return str(output.get("text") or data.get("text/plain", "") + "\n")


def _tests(source: str) -> Iterator[str]:
    """Yield the code, less its words, of each statement with a check, tolerance or threshold."""
    source = re.sub(r"(?m)^[%!].*", "", source)
    for statement in ast.walk(ast.parse(source)):
        is_simple = isinstance(statement, ast.stmt) and not hasattr(statement, "body")
        if is_simple and any(map(_is_test, ast.walk(statement))):
            code = _WORDS.sub("", ast.get_source_segment(source, statement) or "")
            yield re.sub(r"(?<=[(\[]) |,? (?=[)\]])", "", " ".join(code.split()))


def _is_test(node: ast.AST) -> bool:
    match node:
        case ast.Assert() | ast.keyword(arg="rtol" | "atol" | "tol"):
            return True
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            return name in _CHECKS
        case ast.Compare():
            return any(isinstance(getattr(each, "value", 0), float) for each in ast.walk(node))
    return False
