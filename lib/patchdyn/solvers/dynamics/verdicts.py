"""Reads stretches of a trajectory: does it rest, repeat, wander or drift?

Arrays have the shape (populations, cases), (totals, cases) or (cases,). A lap ends once a step,
once a season, or on a Poincaré section. The standard error is that of the method of batch means:
Schmeiser (1982), Operations Research 30, 556.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from patchdyn._checks import Floats
from patchdyn.solvers.dynamics.laws import generic
from patchdyn.solvers.dynamics.sweep import Sweep
from patchdyn.solvers.flow.system import Indices, Mask

BATCHES = 32
# A falling patch is empty below the first share of its start, or the second if it cannot rebound.
EMPTY, EMPTY_FOR_GOOD = 1e-30, 1e-9
# Below this, floating point cannot follow a population.
FLOOR = 1e-250
# A cycle swings this many times more than the tolerance of its returns.
_SWING = 1e4


class Stretch(NamedTuple):
    """Each patch's mean and bounds over some time, and the bounds of the total."""

    duration: Floats
    mean: Floats
    low: Floats
    high: Floats
    least: Floats
    most: Floats

    def of(self, cases: Mask | list[int]) -> "Stretch":
        """Return the stretch of some `cases`."""
        return Stretch(*(part[..., cases] for part in self))


def joined(stretches: Sequence[Stretch]) -> Stretch:
    """Return one stretch for several."""
    duration, mean, low, high, least, most = map(np.array, zip(*stretches, strict=True))
    mean = (duration[:, None] * mean).sum(0) / duration.sum(0)
    return Stretch(duration.sum(0), mean, low.min(0), high.max(0), least.min(0), most.max(0))


def scale_of(start: Floats) -> Floats:
    """Return the size against which each patch counts as empty."""
    return np.minimum(np.where(start > 0, start, start.max(0)), 1) + FLOOR


def pushed(x: Floats, share: Floats) -> Floats:
    """Return `x` with each population changed by another part of each case's `share`."""
    return x * (1 + share * (generic(len(x), 1) - 0.4))


def emptied(high: Floats, before: Floats, moved: Floats, scale: Floats, at_last: bool) -> Mask:
    """Return the populations that are tiny, lower than in the stretch `before`, and still fall."""
    tiny = high < (EMPTY_FOR_GOOD if at_last else EMPTY) * scale
    return np.asarray((tiny & (high < 0.9 * before) & (moved < 0)) | (high < FLOOR))


def at_rest(stretch: Stretch, moved: Floats, empty: Mask, tolerance: float, at_last: bool) -> Mask:
    """Return the cases that stay within the relative `tolerance`, having `moved` so far in all."""
    width = stretch.high - stretch.low
    # Rounding goes to and fro, but a slow approach creeps one way.
    creeps = abs(moved) > np.maximum(width / 2, 1e-13 * stretch.high)
    creeps &= abs(moved) > 10 * abs(empty * moved).max(0)  # The last of the dying may drag others.
    still = (width <= tolerance * stretch.high) & (at_last | ~creeps)
    return np.asarray((still | empty).all(0))


def cycle_length(
    stretch: Stretch, returns: Floats, empty: Mask, tolerance: float, forced: bool = False
) -> tuple[NDArray[np.intp], Mask]:
    """Return the laps in a cycle, 0 for none, and whether the `returns` at least nearly repeat.

    A cycle that is `forced` by seasons may be fainter than one that could be a fading wobble.
    """
    swing = np.where(empty, 0, 1 - stretch.low / np.where(stretch.high, stretch.high, 1)).max(0)
    weight = np.where(empty, 0, 1 / (returns[-1] + 1e-300))
    distance = np.array([(abs(x - returns[-1]) * weight).max(0) for x in returns[-2::-1]])
    lag = np.arange(1, len(returns))[:, None]

    def repeats(near: Floats | float, within: Floats | float) -> NDArray[np.intp]:
        laps = (distance <= near).argmax(0) + 1
        kept = ((distance <= within) | (lag % laps > 0)).all(0)
        return np.where(kept & (2 * laps < len(returns)), laps, 0)

    # The first loose return must be exact, or a fading wobble would double the period.
    exact = repeats(_SWING * tolerance, tolerance) * (
        swing > (10 if forced else _SWING) * tolerance
    )
    return exact, (repeats(1e-3 * swing, 1e-3 * swing) > 0) | (swing <= _SWING * tolerance)


def drifts(batches: Sequence[Stretch], empty: Mask) -> Mask:
    """Return the cases in which some patch's level or swing has a trend over the `batches`."""
    _, mean, low, high, _, _ = map(np.array, zip(*batches, strict=True))
    time, width = np.linspace(-0.5, 0.5, len(batches))[:, None, None], high - low
    relative = np.median(width / (high + 1e-300), axis=0)
    trend = np.zeros(empty.shape, bool)
    # Smaller trends can come from where the batches cut the oscillations, or from rounding.
    for series, slight in ((mean, 0.02 * relative), (width, 1e-3)):
        logs = np.log(series + 1e-300)
        slope = (time * (logs - logs.mean(0))).sum(0) / (time**2).sum()
        trend |= abs(slope) > np.maximum(0.7 * logs.std(0) / time.std(), slight)
    return np.asarray((trend & ~empty & (relative > 1e-7)).any(0))


class Verdicts:
    """What has been found of each case.

    A state may rest or repeat and yet be unstable, as when equal patches start equal. So a verdict
    stands only once the case has been pushed and has come to the same verdict again.
    """

    def __init__(self, sweep: Sweep, rows: int) -> None:
        self._counted, totals, cases = sweep.counted, len(sweep.counted), len(sweep.cases)
        self.kind, self.open = np.full(cases, "", "U11"), np.ones(cases, bool)
        self.abundance, self.state = np.zeros((2, rows, cases))
        self.low, self.high, self.standard_error, self.catch = np.zeros((4, totals, cases))
        self.period = np.full(cases, np.nan)
        self.scatter = np.zeros((BATCHES, rows, cases))  # Of irregular batches about their mean.
        self.smoothed = np.zeros(cases, bool)  # Whether a threshold was spread, which costs digits.

    def totals(self, x: Floats) -> Floats:
        """Return the totals of the abundances `x`."""
        return self._counted @ x[..., : self._counted.shape[1], :]

    def give(
        self,
        kind: str,
        cases: Indices,
        those: Mask,
        stretch: Stretch,
        empty: Mask,
        x: Floats,
        final: bool,
    ) -> Mask:
        """Give a verdict to `those` of the `cases` that are open. Return which to push."""
        those, mean = those & self.open[cases], np.where(empty, 0, stretch.mean)
        same = np.isclose(mean, self.abundance[:, cases], rtol=1e-3, atol=0).all(0)
        new = those & ~(same & (self.kind[cases] == kind))
        self.open[cases[those]] = new[those] & (not final)
        at, resting = cases[new], kind == "equilibrium"
        self.kind[at], self.abundance[:, at] = kind, mean[:, new]
        self.state[:, at] = np.where(empty, 0, x)[:, new]
        totals = self.totals(mean)
        for bound, values in (self.low, stretch.least), (self.high, stretch.most):
            bound[:, at] = np.where(resting | (totals == 0), totals, values)[:, new]
        self.period[at] = stretch.duration[new] if kind == "cycle" else np.nan
        self.standard_error[:, at] = np.nan if kind == "unsettled" else 0
        return np.asarray(new)

    def give_irregular(
        self, cases: Indices, those: Mask, batches: Sequence[Stretch], empty: Mask, x: Floats
    ) -> None:
        """Close `those` of the `cases` whose `batches` show no trend."""
        whole = joined(batches)
        empty = empty & (whole.high < EMPTY_FOR_GOOD * whole.high.max(0))
        new = self.give("irregular", cases, those & ~drifts(batches, empty), whole, empty, x, True)
        means = np.array([np.where(empty, 0, batch.mean) for batch in batches])
        self.scatter[..., cases[new]] = (means - means.mean(0))[..., new]
        totals = self.totals(means)
        self.standard_error[:, cases[new]] = totals.std(0, ddof=1)[:, new] / np.sqrt(len(batches))
