"""The long-run total of any model over all dispersal rates, for `response`.

Each round follows the population from its start at many rates at once. The next round divides the
intervals that hold a crossing, a peak or a jump. Nothing is continued from a neighbouring rate.

Rates in one run often meet the same random years, so their differences are known far better than
their totals: common random numbers. The batch means of each difference measure how much better.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial
from scipy.spatial.distance import cdist

from patchdyn._checks import Floats
from patchdyn.solvers.dynamics import follow
from patchdyn.solvers.dynamics.laws import generic
from patchdyn.solvers.dynamics.sweep import Sweep
from patchdyn.solvers.dynamics.verdicts import BATCHES
from patchdyn.solvers.flow.system import Indices, Mask
from patchdyn.solvers.scenarios.shapes import brackets, turns

# The share of a total that may be error, at rest, and on a cycle or a threshold.
_AT_REST, _ON_A_CYCLE = 2e-9, 1e-6
_EXACT = "equilibrium", "cycle"
# Into how many parts a round divides an interval, and how many intervals it takes at most.
_PARTS, _INTERVALS, _ROUNDS = 8, 12, 8
# Relative widths at which a smooth feature is left to interpolation, and a jump counts as located.
_SMOOTH, _JUMP = 0.02, 1e-5
# A small model with random years runs so many cases a round, which cost little more than one.
_NOISY_CASES = 512
# The standard errors that part two samples: among a thousand pairs, chance alone exceeds three.
_CLEAR = 5


class Curve:
    """The samples so far, in order of dispersal. The first is isolation."""

    def __init__(self, sweep: Sweep, top: float) -> None:
        """Sample the one total that `sweep` counts, up to the rate `top`."""
        self._sweep, self.top = sweep, top
        self.rates, self.total, self.error, self.catch = np.empty((4, 0))
        # The scatter is that of the batches of the total and the catch, with random years.
        self.kind, self.scatter = np.empty(0, "U11"), np.empty((0, 2, BATCHES))
        self._is_random = not sweep.seasons.steps if sweep.discrete else sweep.seasons.last_change
        stacks = all(law.is_vectorised for law in sweep.laws.values())
        self._is_copied = self._is_random and sweep.discrete and stacks and len(sweep.start) <= 16
        first = self._first_rates(self.add(np.zeros(1)))
        self.add(first[:-1] if self._is_copied else first)
        self.add(first)  # The far end decides much, so like isolation it has a round of copies.
        for _ in range(_ROUNDS):
            if not len(coarse := self._coarse()):
                break
            self.add(np.geomspace(self.rates[coarse], self.rates[coarse + 1], _PARTS + 1)[1:-1])

    def add(self, rates: Floats) -> Floats:
        """Follow the population at those `rates` that are new, and return the mean abundances."""
        if not len(rates := np.setdiff1d(rates, self.rates)):
            return rates
        # This run may meet other years, so it repeats the noisy sample below each new rate.
        below = np.searchsorted(self.rates, rates) - 1
        tied = np.isin(below, np.flatnonzero(self.scatter.any((1, 2))))
        fresh, (old, again) = len(rates), np.unique(below[tied], return_inverse=True)
        rates = np.r_[rates, self.rates[old]]
        copies = -(-_NOISY_CASES // len(rates)) if self._is_copied else 1
        every = np.tile(rates, copies)
        found = follow(self._sweep.only(np.zeros(len(every), int), every))
        means = np.r_[found.totals(found.abundance), found.catch].reshape(2, copies, -1).mean(1).T
        caught = self._sweep.harvest * found.scatter[:, -len(found.abundance) :]
        scatter = np.hstack([found.totals(found.scatter), found.totals(caught)])
        scatter = scatter.reshape(BATCHES, 2, copies, -1).mean(2).T * bool(self._is_random)
        # The repeat is a control variate: a new rate moves with it, as far as they share noise.
        k, control, before = old[again], scatter[fresh + again], np.c_[self.total, self.catch]
        share = (scatter[:fresh][tied] * control).sum(2) / ((control**2).sum(2) + 1e-300)
        means[:fresh][tied] += share * (before[k] - means[fresh + again])
        scatter[:fresh][tied] += share[..., None] * (self.scatter[k] - control)
        total, catch = np.maximum(means.T, 0)
        # Among many copies, a few seem to drift by chance. They sort last, so take the middle one.
        kind = np.sort(found.kind.reshape(copies, -1), axis=0)[copies // 2]
        noise = np.sort(found.standard_error.reshape(copies, -1), axis=0)[copies // 2]
        exact = (kind == "equilibrium") & ~found.smoothed[: len(rates)]
        error = np.where(exact, _AT_REST, _ON_A_CYCLE) * total
        # What still drifts may go on as it did through the last 64th of the run.
        drift = 64 * (found.high - found.low).reshape(copies, -1).max(0)
        error += np.where(np.isnan(noise), drift, 0 if self._is_random else 3 * noise)
        new = {"rates": rates, "total": total, "error": error, "catch": catch, "kind": kind}
        order = np.argsort(np.r_[self.rates, rates[:fresh]])
        for name, values in (new | {"scatter": scatter}).items():
            setattr(self, name, np.r_[getattr(self, name), values[:fresh]][order])
        errors = self.error, self.catch * self.error / (self.total + 1e-300)
        self.margins, self.catch_margins = (
            own[:, None] + own + _CLEAR * cdist(each, each) / math.sqrt(BATCHES * (BATCHES - 1))
            for own, each in zip(errors, self.scatter.swapaxes(0, 1), strict=True)
        )
        return found.abundance[:, :fresh]

    def in_doubt(self, scenario: str) -> bool:
        """Whether random years could hide a first gain, a last fall, or a loss at the end."""
        total, scatter = self.total, self.scatter[:, 0]
        if scenario == "UB" and scatter[[0, -1]].any():
            return bool(total[-1] - total[0] <= self.margins[0, -1])
        near = np.arange(len(total))[:: -1 if scenario == "MB" else 1][:12]
        if scenario not in ("MB", "MD", "E") or not scatter[near[:2]].any():
            return False
        # It must fall away from its high end, by the slope of the shortest parabola that can tell.
        way, batches = abs(self.rates[near] - self.rates[near[0]]), (total + scatter.T).T[near]
        for count in range(3, len(near) + 1):
            slopes = np.polyfit(way[:count], batches[:count], 2)[1]
            if abs(slopes.mean()) > 3 * slopes.std(ddof=1) / math.sqrt(BATCHES):
                return bool(slopes.mean() > 0)
        return True

    def _first_rates(self, isolated: Floats) -> Floats:
        """Return rates from far below the model's own pace to far above it."""
        sweep = self._sweep.only(np.zeros(1, int), np.ones(1))
        resting = self.kind[0] == "equilibrium" and not sweep.seasons.period
        if sweep.discrete:
            weak = np.geomspace(1e-6 if resting else 1e-3, 0.025, 10 if resting else 5)
            return self.top * np.concatenate([weak[:-1], np.linspace(0, 1, 41)[1:]])
        # The pace is how hard the law pushes back, when rare and at the isolated abundances.
        full = np.where(isolated > 0, isolated, sweep.start)
        still, paces = sweep.only(np.zeros(1, int), np.zeros(1)), []
        for x in (full, 1e-3 * full):
            for t in (sweep.seasons.period or 0) * generic(64 if sweep.seasons.period else 1):
                push = still.change(x * (1 + 1e-3 * generic(len(x), 1)), t) - still.change(x, t)
                paces.append(np.max(1e3 * abs(push) / (x + 1e-300)))
        pace = float(np.mean(paces) or 1) / float(sweep.leaving(full).max() or 1)
        # Weakly linked cycles take ever longer to fall into step.
        high = (1e6 if resting else 1e4) * pace if self.top == math.inf else self.top
        low = min((1e-6 if resting else 1e-3) * pace, high / 1000)
        return np.geomspace(low, high, math.ceil(3 * math.log10(high / low)) + 1)

    def _coarse(self) -> Indices:
        """Return the intervals to divide, by their lower samples. That from 0 is never one."""
        rates, total = self.rates[1:], self.total[1:]
        width, height = np.diff(np.log(rates)), np.ptp(self.total)
        rise = np.maximum(abs(np.diff(total)) - self.margins.diagonal(1)[1:], 0)
        slope = np.pad(abs(np.diff(total)) / width, 1, "edge")
        abrupt = (rise / width > 4 * np.maximum(slope[:-2], slope[2:])) & (rise > 1e-3 * height)
        jumps = (abrupt | (rise > height / 10)) & (width > _JUMP)
        marked = np.zeros(len(self.rates), bool)
        for low, high in brackets(self.total, self.margins):
            marked[low:high] = high - low < 4  # A wider gap is one of samples within the error.
        for values, margins in (self.total, self.margins), (self.catch, self.catch_margins):
            for k in turns(values, margins)[1:-1]:
                marked[k - 1 : k + 1] |= k > 1 and _clear(values, margins, k).any()
        smooth = marked[1:-1] & (width > _SMOOTH)
        chosen = np.flatnonzero(jumps | smooth)
        return 1 + chosen[np.argsort(-rise[chosen] - height * smooth[chosen])[:_INTERVALS]]

    def _through(self, values: Floats, k: int) -> Polynomial | None:
        """Return the curve about sample `k`, unless it jumps or is noisy there."""
        near = slice(max(k - 3, 1), k + 4)
        rates, values = self.rates[near], values[near]
        if len(rates) < 6 or self.kind[k] not in _EXACT:
            return None
        curve, (misfit, *_) = Polynomial.fit(rates, values, 4, full=True)
        return curve if np.sum(misfit) <= (1e-3 * np.ptp(values)) ** 2 else None

    def _root(self, curve: Polynomial | None, low: int, high: int, otherwise: float) -> float:
        roots = curve.roots() if curve else np.empty(0)
        inside = (
            (roots.imag == 0) & (roots.real > self.rates[low]) & (roots.real < self.rates[high])
        )
        return float(roots[inside][0].real) if inside.sum() == 1 else otherwise

    def crossings(self) -> list[float]:
        """Return the rates at which the total passes its isolated value."""
        gap, found = self.total - self.total[0], []
        for low, high in brackets(self.total, self.margins):
            line = self.rates[low] + np.diff(self.rates[[low, high]])[0] / (
                1 - gap[high] / gap[low]
            )
            found.append(self._root(self._through(gap, low), low, high, float(line)))
        return found

    def peak(self, values: Floats, margins: Floats) -> float:
        """Return the rate at which `values`, the total or the catch, is greatest."""
        k = _best(values, margins)
        if k in (0, len(values) - 1):
            return self.top if k else 0
        curve = self._through(values, k)
        return self._root(curve and curve.deriv(), k - 1, k + 1, float(self.rates[k]))

    def at(self, rate: float, values: Floats) -> float:
        """Return the sample at `rate`. Perfect mixing is neared as ``1 / dispersal``."""
        if rate < math.inf:
            return float(values[np.searchsorted(self.rates, rate)])
        rest = (values[-1] - values[-2]) / (self.rates[-1] / self.rates[-2] - 1)
        return float(max(values[-1] + rest * np.isin(self.kind[-2:], _EXACT).all(), 0))


def _clear(values: Floats, margins: Floats, k: int) -> Mask:
    """Return which neighbours of sample `k` differ from it by more than the error."""
    return np.asarray(abs(values[k - 1 : k + 2] - values[k]) > margins[k, k - 1 : k + 2])


def _best(values: Floats, margins: Floats) -> int:
    """Return the greatest sample. Within the error the ends win, or else the top of a jump."""
    errors = margins.diagonal() / 2
    k = int(np.argmax(np.where(values - values[0] > margins[0], values - errors, -np.inf)))
    tied = np.flatnonzero(values[k] - values <= margins[k])
    first, last = int(tied[0]), int(tied[-1])
    jump = max(1e-3 * np.ptp(values), 99 * (margins[k, first - 1] - errors[first - 1]))
    if not first or values[first] - values[first - 1] > jump:
        return first
    return last if last == len(values) - 1 else k
