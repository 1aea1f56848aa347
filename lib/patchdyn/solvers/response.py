"""`response`: the long-run total of any model, from isolation to perfect mixing."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import connected_components

from patchdyn._checks import Floats, as_floats, require
from patchdyn.models import (
    BevertonHolt,
    Logistic,
    LotkaVolterra,
    Metapopulation,
    Model,
    is_discrete,
    state_shape,
)
from patchdyn.solvers._arguments import (
    case_shape,
    check_model,
    checked_dispersal,
    checked_start,
    outflow_of,
)
from patchdyn.solvers._results import WithBestCatch
from patchdyn.solvers.dynamics import curve as followed
from patchdyn.solvers.dynamics.sweep import Sweep
from patchdyn.solvers.flow.system import Mask
from patchdyn.solvers.scenarios import shapes

if TYPE_CHECKING:
    import pandas as pd

    from patchdyn.solvers.continuation.curve import Progress
    from patchdyn.solvers.network import NetworkSolver


@dataclass(frozen=True, eq=False)
class Response(WithBestCatch):
    """How the long-run total of one landscape answers to dispersal.

    Attributes
    ----------
    dispersal : ndarray, shape (m,)
        Rising rates, above 0 and finite, that span all visible change; plot them on a log axis.
        They include the crossings and any optimum between the ends.
    total, catch : ndarray, shape (m,)
        The total and the catch at those rates: at equilibrium, or else their long-run means.
    crossings : ndarray
        Every rate at which the total passes its isolated value, or jumps past it, in rising order.
    best_dispersal : float
        Where the total is greatest: 0 if no dispersal beats isolation, and the end of the range
        if the curve still climbs there, which is ``inf`` for perfect mixing in continuous time.
    best_total : float
        The total there.
    ceiling : float
        A total that no links and no dispersal rate can exceed; ``nan`` but for `Logistic`.
    isolated : float
        The total with no dispersal.
    scenario : str
        The shape of the total: ``"MB"``, ``"UB"``, ``"BTD"``, ``"MD"``, ``"E"`` or ``"flat"``, as
        in `Classification`; ``"BTE"``, beneficial turning to extinction, if it peaks and then falls
        to 0; or ``"other"``, also where random years leave the shape in doubt. A difference within
        three standard errors, or five with random years, is none.
    kind : ndarray of str, shape (m,)
        What the population does at each rate, as in `Attractor`.
    best_catch_dispersal, best_catch : float
        Where the catch is greatest, and that catch. The search closes in on the best sample of the
        curve, so it can miss a narrower peak.
    """

    dispersal: Floats
    total: Floats
    catch: Floats
    crossings: Floats
    best_dispersal: float
    best_total: float
    ceiling: float
    isolated: float
    scenario: str
    kind: NDArray[np.str_]

    def to_frame(self) -> "pd.DataFrame":
        """Return the curve, as the columns ``dispersal``, ``total``, ``catch`` and ``kind``."""
        curve = {"dispersal": self.dispersal, "total": self.total, "catch": self.catch}
        return self._frame(self.total.shape, **curve, kind=self.kind).rename_axis(None)

    def _shown(self) -> tuple["pd.DataFrame", dict[str, Any]]:
        names = "scenario", "best_dispersal", "best_total", "crossings"
        return self.to_frame(), {name: getattr(self, name) for name in names}


def response(
    model: Model | Metapopulation,
    *,
    max_dispersal: float | None = None,
    start: ArrayLike | None = None,
    species: Hashable | None = None,
) -> Response:
    """Return the total over all dispersal rates, its scenario, its crossings and its optimum.

    The range comes from the landscape's own rates. For `Logistic` and `BevertonHolt` the curve is
    refined, using its slopes, wherever a crossing or the optimum could hide. A departure from the
    isolated total of less than a part in 1e12 (1e9 for landscapes too large to solve directly)
    counts as rounding.

    Any other model is followed from `start` at each rate, as by `attractor`. The curve is refined
    at the crossings, peaks and jumps that some 40 first samples show, and can miss narrower ones.

    Parameters
    ----------
    model : Logistic, BevertonHolt, Metapopulation or LotkaVolterra
        One landscape, of any number of patches and without leading axes.
    max_dispersal : float, optional
        The end of the range. In continuous time the default is ``inf``, perfect mixing. In
        discrete time it is ``0.5 / links.sum(axis=1).max()``, at which the busiest patch sends out
        half of its population: for two patches that is perfect mixing, as in `classify`. Twice as
        much gives the whole discrete range. An array `leaving` multiplies the links in this.
    start : array_like, shape (n,) or (species, n)
        Abundances at time 0, for `Metapopulation` and `LotkaVolterra`. The others need none.
    species : optional
        Whose total to take, if there are several: one of a `Metapopulation`'s `species`. For
        `LotkaVolterra`, the name or number of a population, which counts with those linked to it.

    Notes
    -----
    Movement neither adds nor removes animals, so a logistic equilibrium lies on the ellipsoid
    ``sum(r x (1 - x / K) - harvest x) = 0``. The ceiling is the greatest total on it, which
    without harvest is ``(sum(K) + sqrt(sum(r K) sum(K / r))) / 2``. This is the argument of
    Jorba-Cuscó et al. (2023) for two patches, in n dimensions. With deaths on the way the
    equilibrium lies inside the ellipsoid, so the ceiling holds for any `survival`.

    Examples
    --------
    With three patches, dispersal can help, harm, help and harm again:

    >>> from patchdyn import Logistic, response
    >>> links = [[0, 0.1, 0.01], [1, 0, 1], [0.01, 0.01, 0]]
    >>> response(Logistic(r=[4, 1.5, 0.5], K=[7, 2, 4], links=links)).crossings.round(3)
    array([  0.582,   2.989, 215.655])

    A law of your own, with a fishery in the first patch:

    >>> from patchdyn import Metapopulation
    >>> fishery = Metapopulation(lambda x, t: x * (1 - x**2), harvest=[2.3, 0])
    >>> found = response(fishery, start=[1, 1])
    >>> print(f"{found.scenario}: best at {found.best_dispersal:.3f}, with {found.best_total:.3f}")
    BTE: best at 0.254, with 1.030
    """
    check_model(model, Logistic, BevertonHolt, LotkaVolterra, Metapopulation)
    if case_shape(model):
        raise ValueError(
            f"model must be one landscape; got leading axes of shape {case_shape(model)}. "
            "Call response for each case, or classify for many two-patch cases"
        )
    if max_dispersal is not None:
        top = as_floats("max_dispersal", max_dispersal)
        if top.ndim:
            raise ValueError(f"max_dispersal must be a single number; got shape {top.shape}")
        require("max_dispersal", top, top > 0, "above 0")
        max_dispersal = float(checked_dispersal(model, top, "max_dispersal"))
    counted = _counted(model, species)
    initial = None if start is None else checked_start(model, start)
    if isinstance(model, Logistic | BevertonHolt):
        if initial is not None:
            require("start", initial, initial > 0, "above 0 in every patch (`attractor` takes any)")
        from patchdyn.solvers.network import NetworkSolver  # Loads numba.

        return trace(NetworkSolver(model), max_dispersal)
    if initial is None or initial.shape != state_shape(model):
        raise ValueError(
            f"start must give one set of abundances, of shape {state_shape(model)}, since the "
            "long run of this model can depend on it"
        )
    if max_dispersal is None:
        max_dispersal = 0.5 / float(outflow_of(model) or 1) if is_discrete(model) else math.inf
    sweep = Sweep(model, np.zeros(()), initial)
    sweep.counted = counted.reshape(1, -1).astype(float)
    return _followed(sweep, max_dispersal)


def _counted(model: Model | Metapopulation, species: Hashable | None) -> Mask:
    """Return the populations that make up the total."""
    if isinstance(model, LotkaVolterra):
        names = model.names or tuple(range(len(model.growth)))
        group = connected_components(model.links > 0, directed=False)[1]
    else:
        names = getattr(model, "species", None) or ()
        group = np.arange(len(names) or 1)
    if species is None and not group.any():
        return np.ones(state_shape(model), bool)
    if str(species) not in map(str, names):
        allowed = f"one of {names!r:.200}" if names else "left out, as the model names none"
        raise ValueError(f"species must be {allowed}; got {species!r}")
    chosen = group == group[[*map(str, names)].index(str(species))]
    return np.repeat(chosen, math.prod(state_shape(model)) // len(group))


@np.errstate(all="ignore")
def _followed(sweep: Sweep, top: float) -> Response:
    """Return the response of the one total that `sweep` counts."""
    curve = followed.Curve(sweep, top)
    crossings = curve.crossings()
    best = curve.peak(curve.total, curve.margins)
    best_catch = curve.peak(curve.catch, curve.catch_margins)
    # A curve that is mostly unknown has no shape.
    unknown = curve.error > np.ptp(curve.total) + 1e-5 * curve.total
    unknown &= curve.kind == "unsettled"
    named = "other" if unknown[0] or unknown.mean() > 0.5 else None
    total = np.r_[curve.total, curve.at(top, curve.total)]
    # A total that only tends to 0 keeps falling by a steady share.
    total[-1] *= top < math.inf or total[-1] > 1e-2 * total[0] or total[-2] > 0.9 * total[-3]
    named = named or shapes.scenario(total, np.pad(curve.margins, (0, 1), "edge"))
    named = "other" if curve.in_doubt(named) else named
    marks = [*crossings, best, best_catch]
    curve.add(np.array([rate for rate in marks if rate < math.inf]))
    shown = _visible(curve.rates, curve.total, float(curve.error[0]), [*marks, top])
    if sweep.discrete:
        shown = curve.rates > 0
    found = Response(
        dispersal=curve.rates[shown],
        total=curve.total[shown],
        catch=curve.catch[shown],
        crossings=np.array(crossings),
        best_dispersal=float(best),
        best_total=curve.at(best, curve.total),
        ceiling=math.nan,
        isolated=float(curve.total[0]),
        scenario=named,
        kind=curve.kind[shown],
    )
    return found._searching((np.float64(best_catch), np.float64(curve.at(best_catch, curve.catch))))


def trace(
    solver: "NetworkSolver", top: float | None = None, progress: "Progress | None" = None
) -> Response:
    """Return the response up to the valid rate `top`, telling `progress` of each solve."""
    from patchdyn.solvers import continuation

    if top is None:
        top = 0.5 / (solver.graph.fastest or 1) if solver.growth.discrete else math.inf
    curve = continuation.Curve(solver, progress)
    limit = continuation.survey(solver, curve, top)
    curve.refine()

    def table() -> Floats:
        return np.column_stack([[0, curve.isolated, 0, 0], curve.table()])

    rates, total, _, _ = table()
    brackets = rates[shapes.brackets(total, np.full((len(total),) * 2, curve.noise)),]
    best_dispersal, best_total = continuation.optimum(curve, limit)
    crossings = [curve.root(low, high, of_slope=False).dispersal for low, high in brackets.tolist()]

    rates, total, _, catch = table()
    shown = _visible(rates, total, curve.noise, [*crossings, best_dispersal, top])
    whole = np.r_[total, limit] if top == math.inf else total
    found = Response(
        dispersal=rates[shown],
        total=total[shown],
        catch=catch[shown],
        crossings=np.array(crossings),
        best_dispersal=best_dispersal,
        best_total=best_total,
        ceiling=ceiling(solver),
        isolated=curve.isolated,
        scenario=shapes.scenario(whole, np.full((len(whole),) * 2, curve.noise)),
        kind=np.full(shown.sum(), "equilibrium"),
    )
    return found._searching(
        partial(continuation.best_catch, solver.model, rates[1:], catch[1:], top)
    )


def _visible(rates: Floats, total: Floats, noise: float, marks: list[float]) -> Mask:
    """Return the samples to show: not isolation, flat ends, or those that homed in on `marks`."""
    gap, marked = abs(total - total[0]), np.isin(rates, marks) & (rates > 0)
    keep = marked | (rates > 0) & (np.diff(rates, append=np.inf) > 1e-6 * rates)
    if (height := gap.max()) > noise:
        first = rates[marked | (gap > 0.1 * height)][0]
        keep &= rates >= min(first / 100, rates[gap > 1e-3 * height][0] / 3)
        last = rates[marked | (abs(total - total[-1]) > 1e-3 * height)]
        keep &= rates / 10 <= last.max(initial=first)
    return np.asarray(keep)


def ceiling(solver: "NetworkSolver") -> float:
    """Return the greatest total of abundances, none negative, whose surpluses sum to 0."""
    if solver.growth.discrete:
        return math.nan
    gain, inverse_crowding = solver.growth.gain, 1 / solver.growth.crowding
    if gain.max() <= 0:
        return 0.0
    while True:
        multiplier = math.sqrt(np.average(gain**2, weights=inverse_crowding))
        occupied = gain + multiplier >= 0
        if occupied.all():
            return float((gain + multiplier) @ inverse_crowding / 2)
        gain, inverse_crowding = gain[occupied], inverse_crowding[occupied]
