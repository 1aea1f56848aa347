"""A chapter's baseline: writes it for a person to review, and says how a run departs from it."""

import csv
import json
import math
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import takewhile
from operator import eq
from pathlib import Path

from patchdyn._folders import digest, files_in
from patchdyn.book.record import Entries, Exhibit

NAME = "baseline.json"
NUMBER = re.compile(r"[-+−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_NUMBERS = re.compile(r"((?:(?:gap|-?[\d.]+(?:e[-+]\d+)?) )+)± ([\d.e+-]+)")
# The entries that list the chapter's files with their hashes start with this.
_FILE = "file "
_MOST_SHOWN = 12


def write(folder: Path, entries: Entries) -> None:
    """Store `entries`, one to a line, with a list of the files in `folder`."""
    listed = {_FILE + name: digest(folder / name) for name in files_in(folder) if name != NAME}
    pairs = (entries | listed).items()
    lines = (json.dumps({name: entry}, ensure_ascii=False)[1:-1] for name, entry in pairs)
    (folder / NAME).write_bytes(("{\n" + ",\n".join(lines) + "\n}\n").encode())


def files(folder: Path) -> dict[str, str]:
    """Return the hashes of the baseline in `folder` and of the files that it lists."""
    stored = read(folder).items()
    listed = {name.removeprefix(_FILE): mark for name, mark in stored if name.startswith(_FILE)}
    return listed | {NAME: digest(folder / NAME)}


def departures(exhibits: Collection[Exhibit], fresh: Path, kept: Path) -> list[str]:
    """Say how the baseline and the CSV files in `fresh` leave those in `kept`."""
    new, old = read(fresh), read(kept)
    found = [
        f"{kept / name} is missing, or is not as --update wrote it"
        for name, mark in files(kept).items()
        if not mark or digest(kept / name) != mark
    ]
    for exhibit in exhibits:
        if exhibit.tolerances and (kept / (name := f"{exhibit.stem}.csv")).is_file():
            table = (fresh / name).read_text(encoding="utf-8")
            found += [f"{name}, {each}" for each in changes(table, kept / name, exhibit)]
    for name in old | new:
        if name not in new or name not in old:
            state = "is gone; it was" if name in old else "is new:"
            found.append(f"{name} {state} {_short(old.get(name) or new[name])}")
        # The bytes of a picture vary with fonts and versions.
        elif not name.startswith(_FILE) and (how := change(new[name], old[name])):
            found.append(f"{name} moved {how}")
    if len(found) > _MOST_SHOWN:
        more = len(found) - _MOST_SHOWN
        found[_MOST_SHOWN:] = [f"and {more} more: compare {fresh / NAME} with {kept / NAME}"]
    return found


def read(folder: Path) -> Entries:
    try:
        return dict(json.loads((folder / NAME).read_bytes())) if (folder / NAME).exists() else {}
    except ValueError as error:
        raise ValueError(f"{folder / NAME} is damaged ({error}); restore it with git") from None


def _short(text: str) -> str:
    return f"'{text}'" if len(text) < 120 else f"'{text[:116]} ...'"


def change(new: str, old: str) -> str:
    """Say from what to what an entry moved, or nothing if it is within its tolerance."""
    then, now = (_NUMBERS.fullmatch(entry) for entry in (old, new))
    if then and now and len(befores := then[1].split()) == len(afters := now[1].split()):
        gaps = [
            (math.inf if "gap" in (before, after) else abs(float(after) - float(before)), k)
            for k, (before, after) in enumerate(zip(befores, afters, strict=True))
            if before != after
        ]
        size, k = max(gaps, default=(0, 0))
        where = f"at value {k + 1} of {len(befores)}"
        return f"from {befores[k]} to {afters[k]}, {where}" if size > float(then[2]) else ""
    # Words and numbers alternate. What is quoted from the source cannot round, so it is all words.
    split = re.compile("^$" if old.startswith("`") else f"({NUMBER.pattern})").split
    parts = [[*split(entry), ""] for entry in (old, new)]
    for k, (before, after) in enumerate(zip(*parts, strict=False)):
        if before != after and not (k % 2 and before and after and _rounds(before, after)):
            same = len("".join(parts[0][:k])) + sum(takewhile(bool, map(eq, before, after)))
            start = max(same - 40, 0) if max(len(old), len(new)) >= 120 else 0
            return f"from {_short(old[start:])} to {_short(new[start:])}"
    return ""


def _rounds(before: str, now: str) -> bool:
    """Allow one unit in the last digit, but not for a count or a short number such as 0.3."""
    old, new = (Decimal(text.replace("−", "-")) for text in (before, now))
    unit = Decimal(10) ** max(int(old.as_tuple().exponent), int(new.as_tuple().exponent))
    is_long = all(re.match(r"\D?(\d\.\d\d|\d\d+\.\d)", text) for text in (before, now))
    return abs(new - old) <= unit * is_long


def changes(table: str, kept: Path, exhibit: Exhibit) -> Iterator[str]:
    """Say which columns of a `table`, given as CSV, leave those in the file `kept`."""
    texts = (table, kept.read_text(encoding="utf-8", errors="replace"))
    new, old = ([row for row in csv.reader(text.splitlines()) if row] for text in texts)
    if new[:1] != old[:1] or list(map(len, new)) != list(map(len, old)):
        yield f"moved from {len(old) - 1} rows of {old[:1]} to {len(new) - 1} of {new[:1]}"
        return
    for (column, *nows), (_, *befores) in zip(zip(*new), zip(*old), strict=True):  # noqa: B905
        moved = [
            f"from {before or 'empty'} to {now or 'empty'} on line {line}"
            for line, (now, before) in enumerate(zip(nows, befores, strict=True), 2)
            if now != before and not _close(now, before, *exhibit.tolerances[column])
        ]
        if moved:
            yield f"column '{column}' moved {moved[0]}; {len(moved)} moved"


def _close(now: str, before: str, rtol: float, atol: float) -> bool:
    try:
        new, old = float(now), float(before)
    except ValueError:
        return False
    return math.isfinite(old) and abs(new - old) <= atol + rtol * abs(old)
