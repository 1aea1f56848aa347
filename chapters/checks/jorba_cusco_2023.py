# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checks of Jorba-Cuscó et al. 2023
#
# This page tests the preprint of 2 August 2023 of {cite:t}`jorba_cusco_2023`, in a machine-extracted
# copy without its pictures. We have not tested the revision of December 2023, nor the version published in
# *Theory in Biosciences* in 2024, of which we saw only the metadata. Either may differ. The main results
# hold: the global dynamics of Theorem 2.4, the largest total and best dispersal of Theorem 4.4,
# the regions of Figure 6, and the better recovery from random losses where the origin is a saddle. That
# benefit grows smoothly with dispersal, with no step at the saddle. The one error, found in the preprint,
# matters to anyone who uses the best rate in real units. One detail of Figure 5c we could not recover, and
# do not count against the paper. The {doc}`lesson <../jorba_cusco_2023>` explains the model and draws
# the figures.
#
# {{ tally }}
#
# ## Errors
#
# {{ errors }}

# %% tags=["parameters", "hide-input"]
n_random = 600  # random parameter sets for the formulas, at least 100

# %% tags=["lesson"]
from patchdyn.book import load_models

load_models("jorba_cusco_2023")
from chapters.jorba_cusco_2023 import (
    FIGURE_7,
    equilibria,
    field,
    jacobian,
    k_star,
    omega,
    optimum,
    orbits,
    pair,
    patches,
    quartic,
    seed,
    squared_axes,
    turned,
)

# %% tags=["hide-input"]
# isort: split
import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, elementwise

from patchdyn import Logistic, equilibrium, extinction_risk
from patchdyn.book import (
    Chapter,
    Check,
    agree,
    always,
    course,
    digits,
    log_uniform,
    proves,
    says,
    slope,
)

book = Chapter("checks/jorba_cusco_2023")
if not isinstance(n_random, int) or n_random < 100:
    raise ValueError(f"n_random must be a whole number of at least 100; got {n_random!r}")

# %% [markdown]
# ## Section 2.1: equilibria and global dynamics
#
# The patches hold $x_1$ and $x_2$. In the units of patch 1, patch 2 has the growth rate $r$ and the capacity $k$, and
# the dispersal is $D$. $P_3$ is the equilibrium with both patches occupied. Sampled claims use random $r$ and $k$
# from 0.2 to 5, and $D$ from 0.03 to 3. In the code, names that end in `_` are SymPy expressions.

# %% tags=["hide-input"]
rng = np.random.default_rng(seed)
r, k = log_uniform(rng, 0.2, 5, 2, n_random)
D = log_uniform(rng, 0.03, 3, n_random)
r_unit, k_unit = log_uniform(rng, 0.1, 10, 2, n_random)
cases = {"r": r, "k": k, "D": D}
settled = equilibrium(patches(r, k), D).abundance

x1_, x2_, r_, k_, D_, r1_, k1_ = sympy.symbols("x_1 x_2 r k D r_1 k_1", positive=True)
y1_, y2_, s_, t_ = sympy.symbols("y_1 y_2 s t", real=True)
x_, y_ = np.array([x1_, x2_]), np.array([y1_, y2_])
field_ = sympy.Matrix(field(x_, r_, k_, D_))
jacobian_ = field_.jacobian([x1_, x2_])


# %% tags=["hide-input"]
def flow(
    x: NDArray, time: ArrayLike, r: ArrayLike, k: ArrayLike, D: ArrayLike, wall: float = np.inf
) -> NDArray:
    """Where each state is after its own time. Orbits slow to a halt at the radius `wall`."""

    def change(_: float, flat: NDArray) -> NDArray:
        state = flat.reshape(x.shape)
        speed = time * (1 - (state[..., 0] ** 2 + state[..., 1] ** 2) / wall**2)
        return (speed[..., None] * field(state, r, k, D)).ravel()

    path = solve_ivp(change, (0, 1), x.ravel(), "DOP853", t_eval=[1], rtol=1e-11, atol=1e-20)
    return path.y.reshape(x.shape)


def newton(r: ArrayLike, k: ArrayLike, D: ArrayLike) -> list[NDArray]:
    """For each case, the real equilibria that Newton's method finds from a grid of starts."""
    r, k, D = np.array(np.broadcast_arrays(r, k, D))[..., None]
    reach = np.linspace(-2.03, 3.01, 9)
    x = pair(*np.meshgrid(reach, reach + 0.013)).reshape(-1, 2) * np.maximum(1, k[..., None])
    for _ in range(30):
        x = x - np.linalg.solve(jacobian(x, r, k, D), field(x, r, k, D)[..., None])[..., 0]
    at_rest = np.abs(field(x, r, k, D)).max(axis=-1) < 1e-12
    return [np.unique(z[good].round(4) + 0, axis=0) for z, good in zip(x, at_rest, strict=True)]


# %% tags=["hide-input"]
in_real_units = Logistic(r=pair(r_unit, r_unit * r), K=pair(k_unit, k_unit * k))
book.reproduced(
    "Section 2, eq. 2",
    "Nothing is lost by setting $r_1 = k_1 = 1$, the growth rate and capacity of patch 1.",
    agree(
        "$k_1$ times the solution for $r_2/r_1$, $k_2/k_1$ and $D/r_1$",
        k_unit[:, None] * settled,
        equilibrium(in_real_units, r_unit * D).abundance,
    ),
)
# The last two sets have one equilibrium passing through the origin, and no dispersal.
found = newton(r=[*r[:100], 1.5, 1], k=[*k[:100], 1, 2], D=[*D[:100], 0.6, 0])
counts = [len(points) for points in found]
book.reproduced(
    "Lemma 2.1",
    "The number of equilibria, counting those with a negative abundance. Found by Newton's method from a grid of starts.",
    always("two, three or four", np.isin(counts, [2, 3, 4]))
    & always("each number occurs", set(counts) == {2, 3, 4}),
)
eliminated = field_[1].subs(x2_, (x1_**2 + (D_ - 1) * x1_) / D_)
book.reproduced(
    "Lemma 2.1, eqs 3 and 4",
    "The equilibria are the roots of a quartic. In our samples the largest has both patches occupied.",
    proves("eqs 3 and 4", eliminated - np.polyval(quartic(r_, k_, D_), x1_))
    & agree("", [equilibria(*p)[-1] for p in np.c_[r, k, D]], settled),
    quoted=True,
)

# %% tags=["hide-input"]
at_change = sympy.cancel(eliminated.subs(r_, D_ / (1 - D_)))
multiplicities = [
    sympy.Poly(sympy.cancel(at_change.subs(k_, value)), x1_).monoms()[-1][0]
    for value in (k_, ((1 - D_) / D_) ** 2)
]
book.reproduced(
    "Remark 2",
    "The multiplicity of the origin at $r = D/(1 - D)$, in general and with $k = 1/r^2$. Computed symbolically.",
    digits("2 3", multiplicities),
    quoted=True,
)
beside = newton(r=2, k=[1, 1, 1 / 4, 1 / 4], D=2 / 3 + np.tile([-0.002, 0.002], 2))
neighbours = [(np.abs(points).max(axis=1) < 0.2).sum() - 1 for points in beside]
book.reproduced(
    "Lemma 2.2, proof",
    "The bifurcation is transcritical, or a pitchfork if $k = 1/r^2$. Tested at $r = 2$, with $k = 1$ and $1/4$.",
    Check(
        neighbours == [1, 1, 2, 0],
        "one equilibrium passes through the origin, or two merge with it",
        "equilibria beside it, before and after: {} and {}, or {} and {}".format(*neighbours),
    ),
)

# %% tags=["hide-input"]
origin_ = jacobian_.subs({x1_: 0, x2_: 0})
spread_ = sympy.sqrt(4 * D_**2 + (1 - r_) ** 2)
lower_, upper_ = ((1 - 2 * D_ + r_ + sign * spread_) / 2 for sign in (-1, 1))
book.reproduced(
    "Lemma 2.2, proof",
    "The eigenvalues $\\lambda_\\pm$ at the origin.",
    proves(
        "$2\\lambda_\\pm = 1 - 2D + r$ $\\pm \\sqrt{4D^2 + (1 - r)^2}$",
        lower_ + upper_ - origin_.trace(),
        lower_ * upper_ - origin_.det(),
    ),
    quoted=True,
)
eigenvalues, eigenvectors = np.linalg.eigh(jacobian(np.zeros(2), r, k, D))
repels = eigenvalues[:, 0] > 0
book.differs(
    "Lemma 2.2",
    "When the origin is a repeller, which the paper also calls a source. The lemma swaps the two cases; Theorem 2.4 and the rest of the paper have them right.",
    always("for $r < D/(1 - D)$, else a saddle", repels == (r < D / (1 - D)), cases=cases),
    corrected=proves(
        "for $D < r/(1 + r)$, else a saddle: the determinant is $r - D(1 + r)$, and the larger eigenvalue is positive, as the Jacobian is symmetric with a positive sum",
        origin_.det() - r_ + D_ * (1 + r_),
        origin_ - origin_.T,
        positive=[sum(origin_)],
        confirmed=always("", repels == (r / (1 + r) > D)),
    ),
    weight="slip",
    example="At $r = 1$ and $D = 0.1$ the eigenvalues are {:g} and {:g}: a repeller.".format(
        *np.linalg.eigvalsh(jacobian(np.zeros(2), r=1, k=1, D=0.1))
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def nullcline_slopes(at_first: NDArray, at_second: NDArray) -> NDArray:
    """From the Jacobians at a point of each nullcline."""
    return -pair(
        at_first[..., 0, 0] / at_first[..., 0, 1], at_second[..., 1, 1] / at_second[..., 1, 0]
    )


N1, N2 = pair(1 - D, 0), pair(0, k - D * k / r)  # where the nullclines cross the axes
slopes = nullcline_slopes(jacobian(N1, r, k, D), jacobian(N2, r, k, D))
at_N1_ = np.array(jacobian_.subs({x1_: 1 - D_, x2_: 0}))
at_N2_ = np.array(jacobian_.subs({x1_: 0, x2_: k_ - D_ * k_ / r_}))
slopes_ = nullcline_slopes(at_N1_, at_N2_)
book.differs(
    "Lemma 2.3, proof",
    "The slopes of the nullclines where they cross the axes: $dx_2/dx_1$ for patch 1, and $dx_1/dx_2$ for patch 2. Their signs are right, and the proof does not use their size.",
    agree("$D - D^2$ and $D(r - D)k/r$", pair(D - D**2, D * (r - D) * k / r), slopes, cases=cases),
    corrected=proves("$(1 - D)/D$ and $(r - D)/D$", *slopes_ - pair(1 - D_, r_ - D_) / D_),
    weight="slip",
    quoted=True,
)

# %% tags=["hide-input"]
below = settled * rng.random((20, n_random, 2))
inside = (field(below, r, k, D) > 0).all(axis=-1)
among = [np.broadcast_to(p, inside.shape)[inside] for p in (r, k, D)]
later = flow(below[inside], rng.uniform(0, 3, inside.sum()), *among)
book.reproduced(
    "Lemma 2.3; Remark 3",
    "An orbit that starts between the nullclines, in the first quadrant, stays there.",
    always("both patches keep growing", (field(later, *among) > 0) & (later > 0)),
)
book.reproduced(
    "Remark 4",
    "The direction of fastest growth at the origin.",
    proves(
        "$x_1/x_2$ is $(1 - r + w)/(2D)$, where $w$ is $\\sqrt{(1 - r)^2 + 4D^2}$",
        (origin_ - upper_ * sympy.eye(2)) @ sympy.Matrix([(1 - r_ + spread_) / (2 * D_), 1]),
    ),
    quoted=True,
)
heading = eigenvectors[:, 1, 1] / eigenvectors[:, 0, 1]
book.reproduced(
    "Remark 4",
    "That direction points between the nullclines.",
    always(
        "if $r < D$, $x_2/x_1$ lies above $(D - 1)/D$ and below $D/(D - r)$",
        ((heading > (D - 1) / D) & (heading < D / (D - r)))[r < D],
    ),
    quoted=True,
)

# %% [markdown]
# Theorem 2.4 speaks of all orbits. That there are no cycles can be proved in one line: divide the
# equations by $x_1 x_2$, and their divergence is negative everywhere (Dulac's criterion). The rest we
# sample. To count connections we follow nine points near the origin back in time. For a repeller all
# should return to it, if need be by way of negative abundances. For a saddle they should veer off to
# either side of the one connection.

# %% tags=["hide-input"]
book.reproduced(
    "Theorem 2.4, item 1",
    "There is no periodic orbit in the first quadrant.",
    proves(
        "the divergence is negative",
        positive=[-(field_ / (x1_ * x2_)).jacobian([x1_, x2_]).trace()],
    ),
)
anywhere = log_uniform(rng, 1e-4, 10, n_random, 2)
book.reproduced(
    "Theorem 2.4, item 2",
    "One equilibrium, $P_3$, attracts the whole first quadrant. The starts range from $10^{-4}$ to 10.",
    agree("every orbit ends at $P_3$", settled, flow(anywhere, 200, r, k, D), rtol=1e-7),
)


# %% tags=["hide-input"]
def connections(low: float, high: float) -> tuple[NDArray, NDArray, NDArray]:
    """With D at low to high times r/(1 + r): does each orbit reach P3, leave the origin, pass below it?"""
    r, k = log_uniform(rng, 0.5, 2, 2, 40, 1)
    D = rng.uniform(low, high, r.shape) * r / (1 + r)
    across = np.linspace(0, 1, 9) * np.ones_like(r)
    fan = 1e-3 * pair(across, 1 - across)
    arrives = np.abs(flow(fan, 80, r, k, D) - equilibrium(patches(r, k), D).abundance) < 1e-6
    past = flow(fan, -150, r, k, D, wall=0.05)
    return arrives.all(axis=-1), np.abs(past).max(axis=-1) < 1e-8, past[..., 0] > past[..., 1]


arrives, returns, _ = connections(low=0.1, high=0.7)
book.reproduced(
    "Theorem 2.4, item 3",
    "A repeller has infinitely many connections: orbits from it to the positive equilibrium $P_3$.",
    always(
        "for $D < r/(1 + r)$, all nine orbits run from the origin to $P_3$",
        arrives & returns,
    ),
)
arrives, returns, side = connections(low=1.3, high=3)
book.reproduced(
    "Theorem 2.4, item 4",
    "A saddle has just one.",
    always(
        "for $D > r/(1 + r)$, all nine miss the origin, with one change of side",
        (arrives & ~returns).all(axis=1) & (np.diff(side).sum(axis=1) == 1),
    ),
)

# %% tags=["hide-input"]
r_grid, D_grid = np.reshape(np.meshgrid(np.linspace(0.2, 3, 15), np.linspace(0, 1.2, 13)), (2, -1))
book.reproduced(
    "Figure 2",
    "The paper finds the equilibrium by following one orbit, and the lesson solves for it. The two ways agree.",
    agree(
        "the end of the orbit from $(0.45, 0.2)$",
        flow(np.tile([0.45, 0.2], (r_grid.size, 1)), 150, r=r_grid, k=0.5, D=D_grid),
        equilibrium(patches(r_grid, k=0.5), D_grid).abundance,
    ),
    origin="book",
)
book.assumed(
    "Figures 1 to 6",
    "The ranges of the axes, the starts in Figure 1 and the dispersal in Figure 4.",
    value="as drawn; $D = 0.1$ and $0.9$ in Figure 4",
    why="Our copy has the text without the pictures. These show each feature that it describes.",
)

# %% [markdown]
# ## Section 2.2: difference and total

# %% tags=["hide-input"]
turned_, squares_ = sympy.Matrix(turned(y_, k_, D_)), y1_**2 + y2_**2
book.reproduced(
    "Section 2.2, eq. 6",
    "The equations for the difference $y_1 = x_1 - x_2$ and the total $y_2 = x_1 + x_2$, for $r = 1$ and any $k$.",
    proves(
        "both right-hand sides of eq. 6",
        (1 - 2 * D_) * y1_
        + (1 / k_ - 1) / 4 * squares_
        - (1 + 1 / k_) / 2 * y1_ * y2_
        - turned_[0],
        y2_ - (1 / k_ + 1) / 4 * squares_ - (1 - 1 / k_) / 2 * y1_ * y2_ - turned_[1],
    ),
    quoted=True,
)
twins_ = turned_.subs(k_, 1).expand()
book.reproduced(
    "Section 2.2, eq. 7",
    "For twin patches, the line of equal abundances repels just where the total $y_2$ is below $1 - 2D$. The difference is $y_1$.",
    proves(
        "$\\dot y_1 = (1 - 2D - y_2) y_1$, $\\dot y_2 = y_2 - (y_1^2 + y_2^2)/2$",
        twins_ - sympy.Matrix([(1 - 2 * D_ - y2_) * y1_, y2_ - squares_ / 2]),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
saddles = [{y1_: sign * sympy.sqrt(1 - 4 * D_**2), y2_: 1 - 2 * D_} for sign in (1, -1)]
book.reproduced(
    "Section 2.2; Figure 4",
    "The four equilibria of twin patches for $D < 1/2$, as (difference, total).",
    proves(
        "$(0, 0)$, $(0, 2)$ and $(\\pm\\sqrt{1 - 4D^2}, 1 - 2D)$",
        *(twins_.subs(point) for point in ({y1_: 0, y2_: 0}, {y1_: 0, y2_: 2}, *saddles)),
    ),
    quoted=True,
)
book.reproduced(
    "Section 2.2",
    "The two equilibria with a negative abundance, $P_1$ and $P_2$, are saddles.",
    proves(
        "determinant $4D^2 - 1$",
        *(twins_.jacobian([y1_, y2_]).det().subs(point) - (4 * D_**2 - 1) for point in saddles),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
bent = sympy.Matrix([(1 - k_) / (4 * k_ * (1 + 2 * D_)) * s_**2, s_ - (1 + k_) / (4 * k_) * s_**2])
drift = turned_.subs({y1_: bent[0], y2_: bent[1]}) - s_ * bent.diff(s_)
book.reproduced(
    "Section 2.2, manifold",
    "For $k \\ne 1$ the connection bends towards the larger patch. The curve $(a s^2,\\ s + b s^2)$ of (difference, total) follows the flow to second order in $s$.",
    proves(
        "$a = \\dfrac{1 - k}{4k(1 + 2D)}$, $b = -\\dfrac{1 + k}{4k}$",
        *(sympy.diff(part, s_, order).subs(s_, 0) for part in drift for order in (1, 2)),
    ),
    quoted=True,
)
square = pair(*np.meshgrid(*2 * [np.linspace(0.02, 0.98, 25)])).reshape(-1, 2)
between = square[(field(square, D=0.1) > 0).all(axis=1)]
long_ago = flow(between, time=-80, r=1, k=1, D=0.1, wall=3)
from_origin = np.abs(long_ago).max(axis=1) < 1e-8
book.differs(
    "Section 2.2",
    "Which starts between the nullclines lie on an orbit from the origin, if that is a repeller. The passage is about the origin's neighbourhood, and the proof of Theorem 2.4 is exact. Tested at $r = k = 1$, $D = 0.1$.",
    always("all of them", from_origin, cases={"x": between}),
    corrected=always(
        "those near the origin, such as all with $x_1 + x_2 < 1 - 2D$",
        from_origin[between.sum(axis=1) < 0.8],
    ),
    weight="slip",
)


# %% tags=["hide-input"]
def repelling_area(D: float, cell: float = 0.004) -> float:
    """Count the cells of the wedge in which the imbalance grows."""
    y = pair(*np.meshgrid(np.arange(-1 + cell / 4, 1, cell), np.arange(cell / 2, 1, cell)))
    y = y[np.abs(y[..., 0]) < y[..., 1]]
    imbalance_grows = turned(y, k=1, D=D)[:, 0] / y[:, 0] > 0
    return cell**2 * imbalance_grows.sum()


weak = np.array([0.1, 0.2, 0.3, 0.4])
areas = [repelling_area(rate) for rate in weak]
(height_,) = sympy.solve(twins_[0] / y1_, y2_)  # the total at which the imbalance stops growing
area_ = sympy.integrate(2 * y2_, (y2_, 0, height_))  # the wedge is 2 y2 wide
book.differs(
    "Section 2.2, area",
    "The area of the region that vanishes at $D = 1/2$ is given as $2D(1 - 2D)$, and the axis as attracting there. Like the slopes in Lemma 2.3, it is never used.",
    agree("$2D(1 - 2D)$", 2 * weak * (1 - 2 * weak), areas, rtol=0, atol=1e-3, cases={"D": weak}),
    corrected=proves(
        "the axis repels there, and the area is $(1 - 2D)^2$",
        area_ - (1 - 2 * D_) ** 2,
        confirmed=agree("", (1 - 2 * weak) ** 2, areas, rtol=0, atol=1e-3),
    ),
    weight="slip",
    example=f"""With the difference $y_1$ and the total $y_2$, at $D = 0.1$ the region $|y_1| < y_2 < 1 - 2D$ is a triangle of height {1 - 2 * weak[0]:g} and
    base {2 - 4 * weak[0]:g}. Its area is {areas[0]:.2f}, and the formula gives {2 * weak[0] * (1 - 2 * weak[0]):.2f}.
    Where the axis attracts, above that triangle, the region has no bound.""",
    quoted=True,
)

# %% [markdown]
# ## Section 3: random losses
#
# The paper reports this experiment in pictures and words, so every limit below is ours. The means are
# over a grid ten times coarser each way than the lesson's, with 100 runs from each start. The patches are twins. Here
# $P_1$, $P_2$ and $P_T$ are the risks of losing patch 1, patch 2 and the whole population.

# %% tags=["hide-input"]
book.assumed(
    "Section 3, steps 3 and 4",
    "How to read the experiment.",
    value="$U(0, 0.1)$ is the wait between losses. A patch that cannot pay its half is emptied, and the other pays the rest. $P_1$ and $P_2$ include the runs that die out.",
    why="The first two are the most literal reading, and the lesson varies the second. The third fits the paper's remark that at $D = 0.9$ patches are lost only from small starts.",
)
book.assumed(
    "Figure 5b, c",
    "The starts.",
    value="(b) $(0.26, 0)$; (c) evenly spaced totals, each with evenly spaced splits.",
    why="From (b)'s start both fates are common. The paper does not say how its grid covers a triangle; ours puts every point inside.",
)

# %% tags=["hide-input"]
twins, times = patches(r=1, k=1), np.linspace(0, 5, 101)
calm = [orbits(np.array([0.01, 0]), times, r=1, k=1, D=rate) for rate in (0.1, 0.9)]
balance = [np.interp(0.1, x.sum(axis=1), x[:, 1] / x.sum(axis=1)) for x in calm]
book.reproduced(
    "Figure 5a",
    "From $(0.01, 0)$ the orbit keeps near the axis for a repeller, and joins the diagonal for a saddle.",
    Check(
        balance[0] < 0.25 and balance[1] > 0.45,
        "near the axis at $D = 0.1$, near the diagonal at $D = 0.9$",
        f"at a total of 0.1, patch 2 holds {balance[0]:.0%} and {balance[1]:.0%} of it",
    ),
)

# %% tags=["hide-input"]
totals, splits = 0.8 * (np.arange(25)[:, None] + 0.5) / 25, (np.arange(50) + 0.5) / 50
starts = pair(totals * splits, totals * (1 - splits))
risk = extinction_risk(twins, np.reshape([0, 0.1, 0.9], (3, 1, 1)), starts, seed=seed)
lost = risk.total + risk.local[..., 1]
P2, PT = (np.average(p.mean(axis=-1), weights=totals[:, 0], axis=-1) for p in (lost, risk.total))
book.reproduced(
    "Figure 5c",
    "A little dispersal reduces the risk $P_2$ of losing patch 2, but the risk $P_T$ of total extinction remains.",
    Check(
        P2[1] < 0.75 * P2[0] and PT[1] > 0.75 * PT[0],
        "from $D = 0$ to $0.1$, $P_2$ falls by over a quarter and $P_T$ does not",
        f"mean $P_2$ goes from {P2[0]:.1%} to {P2[1]:.1%}, and $P_T$ from {PT[0]:.1%} to {PT[1]:.1%}",
    ),
)
book.reproduced(
    "Figure 5b, c; Section 5",
    "At $D = 0.9$, a saddle, a patch recovers unless the whole population dies. Both risks, $P_2$ for patch 2 and $P_T$ for the whole, are confined to small starts.",
    Check(
        P2[2] - PT[2] < 1e-4 and lost[2, totals[:, 0] > 0.4].max() < 0.05 and PT[2] < PT[1],
        "$P_2 = P_T$; both are under 5% from totals above 0.4, and lower on average than at $D = 0.1$",
        f"mean $P_T$ is {PT[2]:.1%}, and $P_2$ exceeds it by {P2[2] - PT[2]:.4%}, from runs caught dying at $t = 10$",
    ),
)

# %% [markdown]
# **One detail is not recovered.** The paper finds the risk of losing a patch close to one along the
# axis at $D = 0.1$. We find that up to a start of 0.25, but only about one half further out. The case is
# on a knife-edge: a full patch sends out about the 0.1 per unit of time that the losses take
# from its neighbour. A small difference between the authors' program and ours could explain the gap.

# %% tags=["hide-input"]
along = np.linspace(0.05, 0.75, 15)
axis = extinction_risk(twins, [[0.1], [0.075]], pair(along, 0), runs=10_000, seed=seed)
at_printed, at_lower = axis.total + axis.local[..., 1]
book.reproduced(
    "Figure 5c, along the axis",
    "The risk of losing an empty patch 2 is very sensitive to $D$ near 0.1.",
    Check(
        at_lower.min() > 0.9 and at_printed[-1] < 0.5,
        "above 0.9 all along the axis at $D = 0.075$, but falling below one half at $D = 0.1$",
        f"at least {at_lower.min():.2f} at $D = 0.075$; at $D = 0.1$ it is {at_printed[4]:.2f} from 0.25, {at_printed[7]:.2f} from 0.4 and {at_printed[-1]:.2f} from 0.75",
    ),
    origin="book",
)
around = extinction_risk(twins, [0.35, 0.45, 0.55, 0.65], [0.25, 0], runs=100_000, seed=seed).total
drops = -np.diff(around)
book.reproduced(
    "Section 3, between the rates",
    "The risk $P_T$ of total extinction has no step where the origin becomes a saddle. The paper does not claim one.",
    Check(
        drops[0] > drops[1] > drops[2] > 0,
        "from $(0.25, 0)$, $P_T$ falls ever more slowly through $D = 1/2$",
        "{:.3f}, {:.3f}, {:.3f} and {:.3f} at $D$ = 0.35, 0.45, 0.55 and 0.65".format(*around),
    ),
    origin="book",
)

# %% tags=["hide-input"]
diagonal = np.linspace(0.005, 0.795, 80)
distance = 2 - flow(pair(diagonal, diagonal) / 2, time=10, r=1, k=1, D=0.1).sum(axis=1)
logistic_ = 2 / (1 + (2 / s_ - 1) * sympy.exp(-t_))
smallest = 2 / (1 + np.exp(10) / 1999)  # the s for which that is 2 - 0.001 at t = 10
book.differs(
    "Section 3, step 1",
    "Which starts, without losses, are within $10^{-3}$ of equilibrium by $t = 10$. The smallest take longer; the experiment does not depend on it. Tested on the diagonal, where $D$ drops out.",
    always("all of them", distance < 1e-3, cases={"total": diagonal, "distance": distance}),
    corrected=proves(
        "a total $s$ grows to $2/(1 + (2/s - 1) e^{-t})$",
        logistic_.diff(t_) - twins_[1].subs({y1_: 0, y2_: logistic_}),
        logistic_.subs(t_, 0) - s_,
    )
    & always(f"so those with $s > {smallest:.3f}$", (distance < 1e-3) == (diagonal > smallest)),
    weight="slip",
)

# %% [markdown]
# ### Can our numbers be trusted?
#
# At the paper's rates, `extinction_risk` takes a single Runge-Kutta step from one loss to the next. It
# shortens the step by itself when growth or dispersal is fast. One seed gives the same losses whatever
# the step, so repeating a run with much shorter steps shows the error of integration alone.

# %% tags=["hide-input"]
trials = {
    f"$D = {D}$": {"model": twins, "dispersal": D, "start": [0.18, 0]} for D in (0.1, 0.9, 50)
}
fast = {"model": Logistic(r=100, K=[0.03, 0.03]), "dispersal": 0.1, "start": [0.018, 0]}
trials["$D = 0.1$, $r_i = 100$, $K_i = 0.03$"] = fast
settings = {"horizon": 2.5, "runs": 10_000, "seed": seed}
usual = np.array([extinction_risk(**trial, **settings).total for trial in trials.values()])
fine = [extinction_risk(**trial, **settings, max_step=5e-4).total for trial in trials.values()]
error = np.sqrt(usual * (1 - usual) / settings["runs"])
book.table(
    "step_size",
    {"Case": list(trials), "$P_T$": usual, "with steps of 0.0005": fine}
    | {"standard error": error.round(4)},
    atol=5e-4,
    caption="""The same 10,000 runs up to $t = 2.5$, with the usual steps and with short ones. Each starts with
    0.18 in patch 1, or 0.018 in the last row.""",
)
book.reproduced(
    "Section 3, integration",
    "The steps matter far less than the luck of the draw.",
    always(
        "they move the risk $P_T$ by under a fifth of its standard error",
        abs(usual - fine) < error / 5,
    ),
    origin="book",
)

# %% [markdown]
# ## Section 4: the best dispersal
#
# $\Omega(D)$ is the total at equilibrium. Theorem 4.4 gives its bound $\Omega^*$ and the best dispersal $D^*$, and
# $k^*(r) = r(3 + r)/(1 + 3r)$. The shape and the peak of each random curve are found by search alone. Perfect mixing is solved at
# $D = 10^8$, because at infinity the library evaluates the very formula that is under test.
#
# The proofs follow the one positive equilibrium of Theorem 2.4 by its ratio $q = x_2/x_1$. As $D$ rises from 0 to infinity, $q$ moves
# steadily from $k$ to 1. The slope $d\Omega/dq$ has the sign of a function $h(q)$ that only falls, so there is at most one
# peak, and the two ends decide the shape: $h(k)$ has the sign of $1 - r$, and $h(1)$ that of $k - k^*(r)$.

# %% tags=["hide-input"]
q_, u_ = sympy.symbols("q u", positive=True)
first_ = k_ * (1 + r_ * q_) / (k_ + r_ * q_**2)  # x1 on the ellipse
total_, ratio_ = (1 + q_) * first_, (k_ + u_) / (1 + u_)  # u from 0 to infinity takes q from k to 1
moved_ = (u_ * r_ * q_ / (k_ + r_ * q_**2)).subs(q_, ratio_)  # and D from 0 to infinity
h_ = (1 + r_) * (k_ / q_ - r_ * q_) + 2 * r_ * (k_ - 1)


def on_arc(printed: str, *expressions: sympy.Expr, confirmed: Check) -> Check:
    """Prove each step of the argument above, and any further identities."""
    return proves(
        printed,
        field_.subs({x1_: first_, x2_: q_ * first_, D_: moved_}).subs(q_, ratio_),
        h_.subs(q_, k_) - (1 - r_) * (1 + r_ * k_),
        h_.subs(q_, 1) - (1 + 3 * r_) * (k_ - k_star(r_)),
        *expressions,
        positive=[moved_.diff(u_), total_.diff(q_) / h_, -h_.diff(q_)],
        confirmed=confirmed,
    )


# %% tags=["hide-input"]
scan = np.geomspace(1e-5, 1e5, 101)
curves, mixed = omega(r, k, scan[:, None]), omega(r, k, 1e8)
courses = course(curves, tol=1e-14)
falls, peaked = courses == "falls", courses == "rises, falls"
bracket = [scan[curves.argmax(axis=0)[peaked] + step] for step in (-1, 0, 1)]
peak = elementwise.find_minimum(
    lambda D, r, k: -omega(r, k, D), bracket, args=(r[peaked], k[peaked])
)
best_rate, bound = optimum(r, k)
ends_above = mixed > 1 + k

# %% tags=["hide-input"]
gains = settled.sum(axis=1) > 1 + k
from_2_to_1 = D * (settled[:, 1] - settled[:, 0])
outflow = np.where(k < 1, from_2_to_1, -from_2_to_1)[gains]  # from the smaller patch
book.differs(
    "Section 4, first paragraph",
    "An aside on which way the migrants go when the total gains. We take the less advantageous patch to be the one with the lower capacity.",
    always(
        "it is a net exporter",
        outflow > 0,
        cases={name: values[gains] for name, values in cases.items()},
    ),
    corrected=always("the net flow is into it", outflow < 0),
    weight="slip",
)
book.reproduced(
    "Lemma 4.1",
    "The slope of the total $\\Omega(D)$ at isolation.",
    agree(
        "$\\Omega'(0) = (1/r - 1)(1 - k)$",
        (1 / r - 1) * (1 - k),
        slope(lambda D: omega(r, k, D)),
        rtol=1e-5,
        atol=1e-7,
    ),
    quoted=True,
)

# %% tags=["hide-input"]
mixed_ = 2 * (k_ + k_ * r_) / (r_ + k_)
book.reproduced(
    "Remark 1, eq. 5; Section 4",
    "The total under perfect mixing, in its two printed forms.",
    on_arc(
        "$2\\dfrac{k + kr}{r + k}$ and $1 + k + (1 - k)\\dfrac{k - r}{k + r}$",
        total_.subs(q_, 1) - mixed_,
        1 + k_ + (1 - k_) * (k_ - r_) / (k_ + r_) - mixed_,
        confirmed=agree("", 2 * (k + k * r) / (r + k), mixed, rtol=1e-6),
    ),
    quoted=True,
)
book.reproduced(
    "Section 4; Figure 6",
    "When perfect mixing beats isolation: the paper's grey region.",
    always("$k$ lies between 1 and $r$", ends_above == ((k - 1) * (r - k) > 0), cases=cases),
)

# %% tags=["hide-input"]
a_, b_ = squared_axes(r_, k_)
ellipse_ = (x1_ - sympy.S.Half) ** 2 / a_ + (x2_ - k_ / 2) ** 2 / b_ - 1
rate_ = (x1_**2 - x1_) / (x2_ - x1_)
book.reproduced(
    "Lemma 4.2",
    "Equilibria lie on an ellipse, with $a = (1 + rk)/4$ and $b = (k^2 + k/r)/4$.",
    proves("$(x_1 - 1/2)^2/a$ and $(x_2 - k/2)^2/b$ add up to 1", a_ * ellipse_ + sum(field_)),
    quoted=True,
)
book.reproduced(
    "Lemma 4.3",
    "Each point of the ellipse off the diagonal is an equilibrium for some $D$, which may be negative.",
    proves(
        "$D = (x_1^2 - x_1)/(x_2 - x_1)$", field_.subs(D_, rate_) + sympy.Matrix([0, a_ * ellipse_])
    ),
    quoted=True,
)

# %% tags=["hide-input"]
centre_, radius_ = (1 + k_) / 2, sympy.sqrt(a_ + b_)
bound_ = centre_ + sympy.sqrt(1 + (r_**2 + 1) / r_ * k_ + k_**2) / 2
square_ = (b_ * (x1_ - sympy.S.Half) - a_ * (x2_ - k_ / 2)) ** 2 / (a_ * b_)
book.reproduced(
    "Theorem 4.4, eq. 10",
    "No dispersal lifts the total $\\Omega$ above $\\Omega^*$, which is $c + \\sqrt{a + b}$ for the $a$ and $b$ of Lemma 4.2. Here $c = (1 + k)/2$. On the ellipse $(\\Omega - c)^2$ is $(\\Omega^* - c)^2$ less a square.",
    proves(
        "$\\Omega(D) \\le \\Omega^*$",
        (x1_ + x2_ - centre_) ** 2 + square_ - (bound_ - centre_) ** 2 * (1 + ellipse_),
        positive=[bound_ - centre_, a_ * b_],
        confirmed=always("", (curves <= bound * (1 + 1e-12)).T),
    ),
    quoted=True,
)
best_ = {x1_: a_ / radius_ + sympy.S.Half, x2_: b_ / radius_ + k_ / 2}
book.reproduced(
    "Theorem 4.4, eq. 11",
    "The bound is sharp: with the $a$ and $b$ of Lemma 4.2, this point is positive, has the total $\\Omega^*$, and lies on the ellipse, so it is at rest at $D^*$ (Lemma 4.3). That rate may be negative; on the diagonal, take perfect mixing. The numbers are the height and place of peaks found by search.",
    proves(
        "$D^* = \\dfrac{x_1^2 - x_1}{x_2 - x_1}$ at $x_1 = \\dfrac{a}{\\sqrt{a + b}} + \\dfrac12$, $x_2 = \\dfrac{b}{\\sqrt{a + b}} + \\dfrac{k}{2}$",
        sympy.Matrix([ellipse_, x1_ + x2_ - bound_]).subs(best_),
        positive=list(best_.values()),
        confirmed=agree("", bound[peaked], -peak.f_x)
        & agree("", best_rate[peaked], peak.x, rtol=1e-3),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
a, b = squared_axes(r, k)
touch = pair(1 / 2 + a / np.sqrt(a + b), k / 2 + b / np.sqrt(a + b))
at_rest = (abs(field(touch, r, k, best_rate)) < 1e-9).all(axis=1)
at_bound = at_rest & np.isclose(touch.sum(axis=1), bound)
book.reproduced(
    "Theorem 4.4",
    "Where there is no peak, the bound $\\Omega^*$ belongs to a negative rate $D^*$, as the paper points out.",
    always(
        "an equilibrium with total $\\Omega^*$, at $D^* < 0$", (at_bound & (best_rate < 0))[~peaked]
    ),
)

# %% tags=["hide-input"]
book.differs(
    "Section 4, after Theorem 4.4",
    "The total $\\Omega$ for equal growth rates, $r = 1$. A star seems to be missing: the next sentence and the next formula are about its bound $\\Omega^*$.",
    agree("$\\Omega(D) = 1 + k$", 1 + k, omega(1, k, D), cases={"k": k, "D": D}),
    corrected=proves(
        "$\\Omega^* = 1 + k$",
        sympy.factor(bound_.subs(r_, 1), deep=True) - (1 + k_),
        confirmed=agree("", 1 + k, omega(1, k, np.r_[0, scan][:, None]).max(axis=0)),
    ),
    weight="copy",
    quoted=True,
)
book.reproduced(
    "Corollary 4.5, items 1 and 2; Figure 6",
    "When the total has a peak: the paper's green region. Here $k^*(r)$ is $r(3 + r)/(1 + 3r)$.",
    on_arc(
        "$r > 1$ and $k > k^*(r)$, or $r < 1$ and $k < k^*(r)$",
        confirmed=always("", peaked == ((r - 1) * (k - k_star(r)) > 0), cases=cases),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
# The wedge where the total only rises is thin, so it gets cases of its own.
k_rising = 1 + rng.uniform(0.01, 0.99, n_random) * (k_star(r) - 1)
rising = course(omega(r, k_rising, scan[10:-10:4, None])) == "rises"
book.reproduced(
    "Corollary 4.5",
    "When the total only rises. Here $k^*(r)$ is $r(3 + r)/(1 + 3r)$.",
    on_arc("if $r < 1$ and $k^*(r) < k < 1$", confirmed=always("", rising[r < 1])),
    quoted=True,
)
book.reproduced(
    "Figure 6",
    "When the total only falls: the paper's red region.",
    always("$r$ and $k$ on opposite sides of 1", falls == ((r - 1) * (k - 1) < 0), cases=cases),
)
book.reproduced(
    "Remark 5",
    "Where $k$ is $r(3 + r)/(1 + 3r)$, the total $\\Omega$ reaches its bound $\\Omega^*$ under perfect mixing.",
    proves(
        "$\\Omega(\\infty) = \\Omega^*$",
        ((mixed_ - centre_) ** 2 - (bound_ - centre_) ** 2).subs(k_, k_star(r_)),
        positive=[(mixed_ - centre_).subs(k_, k_star(r_))],
    ),
)

# %% tags=["hide-input"]
book.differs(
    "Corollary 4.5, last sentence",
    "“In any other case” dispersal is said to lower the total $\\Omega$. That leaves out the rising totals with $r > 1$, which Figures 6 and 7c and their text have right. Here $k^*(r)$ is $r(3 + r)/(1 + 3r)$.",
    Check(
        omega(r=3, k=1.5, D=1) < 2.5,
        "$\\Omega(D) < 1 + k$",
        f"at $r = 3$ and $k = 1.5$, $\\Omega(1) = {omega(r=3, k=1.5, D=1):.3f}$",
    ),
    corrected=on_arc(
        "the total also only rises for $r > 1$ and $1 < k \\le k^*(r)$",
        confirmed=always("", rising[r > 1]),
    ),
    weight="slip",
    example=f"""Take $r = 3$ and $k = 1.5$. As $k^*(3) = {k_star(3):g}$, none of the listed cases applies. Yet
    eq. 5 gives $\\Omega(\\infty) = {omega(r=3, k=1.5, D=1e8):.3f}$, above $1 + k = 2.5$.""",
    quoted=True,
)
k_wedge = r + rng.uniform(0.01, 0.99, n_random) * (k_star(r) - r)
wedge_ = (k_star(r_) + u_ * r_) / (1 + u_)  # any k between the two curves
book.differs(
    "Section 4, on Figure 6",
    "The total under perfect mixing, $\\Omega(\\infty)$, for $k$ between $r(3 + r)/(1 + 3r)$ and $r$. The paper has it right after Lemma 4.1, and in its grey region.",
    Check(
        omega(r=3, k=2, D=1e8) < 3,
        "$\\Omega(\\infty) < 1 + k$",
        f"at $r = 3$ and $k = 2$, $\\Omega(\\infty) = {omega(r=3, k=2, D=1e8):.3g}$",
    ),
    corrected=proves(
        "$\\Omega(\\infty) - (1 + k)$ is $(k - 1)(r - k)/(r + k)$, which is positive there",
        mixed_ - (1 + k_) - (k_ - 1) * (r_ - k_) / (r_ + k_),
        positive=[(wedge_ - 1) * (r_ - wedge_) / (r_ - 1) ** 2],
        confirmed=always("", omega(r, k_wedge, 1e8) > 1 + k_wedge),
    ),
    weight="slip",
    quoted=True,
)

# %% tags=["hide-input"]
r_7, k_7 = np.transpose([[case["r"], case["k"]] for case in FIGURE_7.values()])
responses, limits = omega(r_7, k_7, np.linspace(0, 10, 2001)[:, None]), omega(r_7, k_7, 1e8)
book.reproduced(
    "Figure 7",
    "The shapes of the four curves, (a) to (d).",
    says("rises, falls; falls; rises; rises, falls", "; ".join(course(responses))),
)
level_end = brentq(lambda k: omega(r=1.5, k=k, D=1e5) - omega(r=1.5, k=k, D=2e5), 1.1, 1.4)
book.reproduced(
    "Figure 7",
    "The limits of (a), (b) and (c), and the capacity in (c), at which the peak moves off to infinity.",
    digits("2.5 2.25 2.25 1.227", [*limits[:3], level_end]),
    quoted=True,
)
book.reproduced(
    "Figure 7d",
    "The total under perfect mixing, $\\Omega(\\infty)$, is below that in isolation.",
    Check(limits[3] < 2.7, "$\\Omega(\\infty) < 2.7$", f"{limits[3]:.4f}"),
)
heights = responses.max(axis=0)[::3]
book.reproduced(
    "Figure 7a, d",
    "The heights of the peaks, to one unit of the last printed digit.",
    agree("$\\approx 2.5247$", 2.5247, heights[0], rtol=0, atol=1e-4)
    & agree("$\\approx 2.72$", 2.72, heights[1], rtol=0, atol=1e-2),
    quoted=True,
)
book.glue(height_a=f"{heights[0]:.6f}", height_d=f"{heights[1]:.4f}")

# %% [markdown]
# We find peaks of {{ height_a }} and {{ height_d }}. The paper prints ≈ 2.5247 and ≈ 2.72, cutting off the
# further digits instead of rounding. That is no fault.
#
# ## Section 5: real units

# %% tags=["hide-input"]
r1, r2, k1, k2 = (values[peaked] for values in (r_unit, r_unit * r, k_unit, k_unit * k))
real_peak = elementwise.find_minimum(
    lambda D, r1, r2, k1, k2: -equilibrium(Logistic(r=pair(r1, r2), K=pair(k1, k2)), D).total,
    [r1 * end for end in bracket],
    args=(r1, r2, k1, k2),
)
book.reproduced(
    "Section 5",
    "The largest total in real units, for growth rates $r_1$, $r_2$ and capacities $k_1$, $k_2$ that add up to $S$.",
    agree(
        "$(S + \\sqrt{S^2 + g k_1 k_2})/2$, where $g$ is $(r_1 - r_2)^2/(r_1 r_2)$",
        (k1 + k2 + np.sqrt((k1 + k2) ** 2 + (r1 - r2) ** 2 / (r1 * r2) * k1 * k2)) / 2,
        -real_peak.f_x,
    ),
    quoted=True,
)

# %% tags=["hide-input"]
# Eq. 1 at the abundances k1 x and the dispersal r1 D is r1 k1 times eq. 2, so it is at rest with it.
N_ = k1_ * x_
in_units_ = r1_ * pair(1, r_) * N_ * (1 - N_ / (k1_ * pair(1, k_))) + r1_ * D_ * (N_[::-1] - N_)
simple = Logistic(r=[2, 14], K=[1, 7])
D_star, omega_star = optimum(r=14 / 2, k=7 / 1)
multiplied = equilibrium(simple, D_star * simple.r[0]).abundance
divided = equilibrium(simple, D_star / simple.r[0]).abundance

# The example, and then every case tested.
rates, capacities = np.vstack([simple.r, pair(r1, r2)]), np.vstack([simple.K, pair(k1, k2)])
r_tested, k_tested = rates[:, 1] / rates[:, 0], capacities[:, 1] / capacities[:, 0]
positive = (rates > 0).all(axis=1) & (capacities > 0).all(axis=1)
item_1 = (r_tested > 1) & (k_tested > k_star(r_tested))
item_2 = (r_tested < 1) & (k_tested < k_star(r_tested))
book.differs(
    "Section 5, best dispersal",
    "To get the best dispersal in real units, $\\bar D^*$, the preprint divides the dimensionless $D^*$ by the growth rate $r_1$ of patch 1, where a rate must be multiplied.",
    agree(
        "$\\bar D^* = D^*/r_1$",
        best_rate[peaked] / r1,
        real_peak.x,
        rtol=1e-3,
        cases={"r": pair(r1, r2), "k": pair(k1, k2)},
    ),
    corrected=proves(
        "$\\bar D^* = r_1 D^*$",
        sympy.Matrix(in_units_) - r1_ * k1_ * field_,
        confirmed=agree("", r1 * best_rate[peaked], real_peak.x, rtol=1e-3),
    ),
    weight="error",
    hypotheses=always(
        "positive rates and capacities that meet item 1 or 2 of Corollary 4.5, so that a best dispersal exists",
        positive & (item_1 | item_2),
    ),
    example=f"""Take growth rates 2 and 14, and capacities 1 and 7. Then $r = k = 7$, $D^* = {D_star:g}$ and the
    bound is {omega_star:g}. At the dispersal $r_1 D^* = {2 * D_star:g}$, eq. 1 is at rest at
    $({multiplied[0]:g}, {multiplied[1]:g})$, which reaches it. At $D^*/r_1 = {D_star / 2:g}$ the total is
    {divided.sum():.2f}.""",
    quoted=True,
)

# %% [markdown]
# :::{dropdown} Notes on notation
# None of these is counted. Those marked † may come from our machine-extracted copy of the text.
#
# - The proof of Lemma 2.3 takes the nullcline of patch 1 to slope downwards at the origin, which needs $D < 1$. The lemma holds without it.
# - † The proof of Theorem 2.4 lists $x_2 = 1$ as a nullcline, for $x_2 = k$.
# - † Section 2.2 gives the admissible region as $-y_1 \le y_2 \le y_1$, for $-y_2 \le y_1 \le y_2$. Section 3 has it right.
# - † The caption of Figure 4 has $y_2 < 2D - 1$, for $y_2 < 1 - 2D$.
# - Section 3 once calls the heteroclinic connection homoclinic.
# - † After Lemma 4.1, $\Omega(0) > 1 + k$ stands for $\Omega(0) = 1 + k$.
# - For $k = 1$ the total is $1 + k$ at every $D$, a tie in the last sentence of Corollary 4.5.
# - † The text on Figure 6 compares $D^*$ with the limit, where $\Omega^*$ is meant.
# :::

# %% tags=["remove-cell"]
book.finish()
