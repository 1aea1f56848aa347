"""What a page showed as published, so that a rerun can say where it leaves the prose behind."""

import re
from collections.abc import Collection, Iterator, Mapping

from patchdyn.book import baseline, source
from patchdyn.book.record import GLUED, Entries, Exhibit

# A role of MyST, such as {term}`sinks <sink>`, and the words that it shows.
_ROLE = re.compile(r"\{[\w:]+\}`([^`]*?)\s*(?:<[^`]*>)?`")
_SENTENCE_ENDS = re.compile(r"(?<!\bal\.)(?<=[.?!])\s+(?=[A-Z($])|\n\n|\n(?=[-|:#])|(?<=\|)\n")


class Published:
    """The baseline and prose of a `page` of the installed book, such as `checks/arditi_2015`."""

    def __init__(self, page: str) -> None:
        book = source.installed_book()
        self._folder = book / "figures" / page.removeprefix("checks/")
        prefix = "checks, " * page.startswith("checks/")
        self._entries = {
            name.removeprefix(prefix): entry
            for name, entry in baseline.read(self._folder).items()
            if name.startswith("checks, ") == bool(prefix)
        }
        cells = source.cells(page) if self._entries else []
        prose = "\n\n".join(re.sub("(?m)^# ?", "", text) for kind, text in cells if "[m" in kind)
        self._sentences = _SENTENCE_ENDS.split(_ROLE.sub(r"\1", prose).replace("**", ""))

    def sentences(
        self, names: Collection[str], shown: Entries, glued: Mapping[str, str]
    ) -> Iterator[str]:
        """Yield each sentence that one of `names` completes, as it reads now, if a number moved."""
        for sentence in self._sentences:
            used = set(GLUED.findall(sentence))
            is_complete = used.intersection(names) and used <= glued.keys()
            keys = [f"{{{{ {name} }}}}" for name in used]
            if is_complete and self._moved({key: shown[key] for key in keys if key in shown}):
                now = GLUED.sub(lambda match: glued[match[1]], sentence)
                yield " ".join(now.split()).strip("-|# ")

    def lacks(self, exhibit: Exhibit, shown: Entries, table: str) -> bool:
        """Tell whether a figure or `table` has other numbers, or another caption, than it had."""
        if f"{exhibit.stem}, caption" not in self._entries:
            return False  # The reader's own.
        stored = self._folder / f"{exhibit.stem}.csv"
        if exhibit.is_table and any(baseline.changes(table, stored, exhibit)):
            return True
        return self._moved({k: v for k, v in shown.items() if " ± " in v or k.endswith("caption")})

    def _moved(self, shown: Entries) -> bool:
        return any(baseline.change(now, self._entries.get(k, now)) for k, now in shown.items())
