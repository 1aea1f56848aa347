"""What a run of one chapter leaves behind: its claims, figures, tables and glued numbers."""

import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self, TypeAlias

# The pipeline sets this to the folder where a chapter stores its record and its figures.
FOLDER_VARIABLE = "PATCHDYN_RECORD"
# It sets this too if the run has parameters, so that the page says where it departs.
CHANGED_VARIABLE = "PATCHDYN_CHANGED"
GLUED = re.compile(r"\{\{ (\w+) \}\}")
# What a baseline holds, by its place: words, or numbers and their tolerance, as "1 2 ± 0.01".
Entries: TypeAlias = dict[str, str]
WEIGHTS = ("error", "slip", "copy")
# The columns of every tally. The first four are a paper's own statements.
STANDINGS = ("reproduced", *WEIGHTS, "ours", "assumed")


@dataclass(frozen=True)
class Claim:
    where: str
    statement: str
    printed: str
    computed: str
    verdict: str
    expected: str
    anchor: str
    correction: str = ""
    correction_computed: str = ""
    correction_holds: bool = True
    note: str = ""
    origin: str = "paper"
    weight: str | None = None
    quoted: bool = False
    example: str = ""
    basis: str = ""
    hypotheses: str = ""
    hypotheses_hold: bool = True
    terms: str = ""

    @property
    def standing(self) -> str:
        """The column of a tally in which this claim counts."""
        if self.verdict != "assumed" and self.origin == "book":
            return "ours"
        return (self.weight or "error") if self.verdict == "differs" else self.verdict

    @property
    def problem(self) -> str:
        """Why this claim fails the run, or nothing."""
        name = f"claim {self.where} ({self.statement})"
        if self.verdict != self.expected:
            return (
                f"{name}: expected '{self.expected}' but got '{self.verdict}'. "
                f"Printed: {self.printed}. Computed: {self.computed}"
            )
        if not self.correction_holds:
            return f"{name}: its correction does not hold. Computed: {self.correction_computed}"
        if not self.hypotheses_hold:
            return f"{name}: its counter-examples are outside the hypotheses ({self.hypotheses})"
        return ""


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table. `stem` names its files, as in `fig_a7` or `table_1`."""

    stem: str
    title: str
    alt: str
    picture: str
    has_numbers: bool
    # The rtol and atol of each column that is compared with its baseline.
    tolerances: dict[str, tuple[float, float]] = field(default_factory=dict)
    # The CSV file holds at least one point in this many.
    every: int = 1
    # The letters of its panels.
    panels: str = ""

    @property
    def is_table(self) -> bool:
        return self.stem.startswith("table_")

    @property
    def anchor(self) -> str:
        return self.stem.replace("_", "-")

    @property
    def files(self) -> list[str]:
        return [name for name in (self.picture, self.has_numbers and f"{self.stem}.csv") if name]


@dataclass
class Record:
    claims: dict[str, Claim] = field(default_factory=dict)
    exhibits: dict[str, Exhibit] = field(default_factory=dict)
    glued: dict[str, str] = field(default_factory=dict)
    shown: Entries = field(default_factory=dict)

    @property
    def problems(self) -> list[str]:
        return [claim.problem for claim in self.claims.values() if claim.problem]

    def counts(self) -> dict[str, int]:
        """Count the figures, the tables and the claims of each standing."""
        tables = sum(exhibit.is_table for exhibit in self.exhibits.values())
        standings = [claim.standing for claim in self.claims.values()]
        counted = {"figures": len(self.exhibits) - tables, "tables": tables}
        return counted | {standing: standings.count(standing) for standing in STANDINGS}

    def save(self, folder: Path) -> None:
        (folder / "record.json").write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self | None:
        """Return the record in `folder`, or None if the chapter did not get that far."""
        if not (path := folder / "record.json").exists():
            return None
        saved = json.loads(path.read_text(encoding="utf-8"))
        return cls(
            {key: Claim(**claim) for key, claim in saved["claims"].items()},
            {key: Exhibit(**exhibit) for key, exhibit in saved["exhibits"].items()},
            saved["glued"],
            saved["shown"],
        )
