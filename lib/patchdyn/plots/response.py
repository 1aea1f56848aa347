"""The response curve: a total against dispersal, beside its value in isolation."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from patchdyn.plots import style


def response_curve(
    ax: Axes,
    dispersal: ArrayLike,
    total: ArrayLike,
    isolated: float,
    *,
    best: tuple[ArrayLike, ArrayLike] | None = None,
    break_even: ArrayLike = (),
    color: str = style.TOTAL,
    label: str | None = None,
) -> None:
    """Draw a total against dispersal, shaded where it gains or loses on isolation.

    A mark that is ``nan`` or outside the drawn range is left out, and so is an optimum at
    dispersal 0, so the fields of `classify` and `response` can be passed as they are.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    dispersal, total : array_like, shape (m,)
        The curve. Points at infinite dispersal are left out.
    isolated : float
        The total without dispersal, drawn as a dotted line.
    best : (dispersal, total), optional
        The optimum, marked with a dot.
    break_even : float or array_like, optional
        Where the curve passes `isolated`, marked with rings.
    color, label : str, optional
        Colour and legend entry of the curve.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from patchdyn.plots import response_curve
    >>> ax = Figure().subplots()
    >>> response_curve(ax, [0, 1, 2, 3], [5, 6, 5, 4], 5, best=(1, 6), break_even=2)
    >>> ax.get_ylabel()
    'Total population'
    """
    x, y = np.asarray(dispersal, dtype=float), np.asarray(total, dtype=float)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite(x).any():
        raise ValueError(
            "dispersal and total must be lists of one length, with a finite dispersal; "
            f"got shapes {x.shape} and {y.shape}"
        )
    x, y = x[np.isfinite(x)], y[np.isfinite(x)]
    for side, shade in ((y >= isolated, style.GAIN), (y <= isolated, style.LOSS)):
        ax.fill_between(
            x, y, isolated, where=side.tolist(), interpolate=True, color=shade, alpha=0.16, lw=0
        )
    # A label that starts with an underscore stays out of legends.
    ax.axhline(isolated, color=style.GREY, linestyle=":", linewidth=1.2, label="_isolated")
    ax.plot(x, y, color=color, label=label)

    def mark(at: ArrayLike, height: ArrayLike, fill: str, name: str) -> None:
        at, height = np.broadcast_arrays(at, height)
        shown = (at > 0) & (at >= x.min()) & (at <= x.max())
        if shown.any():
            point = at[shown], height[shown]
            ax.plot(*point, "o", ms=5.5, mec=color, mfc=fill, clip_on=False, label=name)

    if best is not None:
        mark(*best, fill=color, name="_best")
    mark(break_even, isolated, fill="white", name="_break-even")
    ax.margins(x=0)
    if isolated == 0 and not y.any():
        ax.set_ylim(-0.05, 1)
    ax.set(xlabel="Dispersal", ylabel="Total population")
