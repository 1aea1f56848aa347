# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checks of Arditi et al. 2015
#
# This page tests the preprint of {cite:t}`arditi_2015` (hal-01153368v2, 18 September 2015), in a
# machine-extracted copy without its pictures. We have not seen the published article, which may
# differ. The {doc}`lesson <../arditi_2015>` explains the models.
#
# **Both of the paper's conclusions hold.** Beside its value in isolation, the total of two unequal logistic
# patches lies above, below, or above and then below, in the domains that the paper gives. And linking logistic
# equations can give another answer, even the opposite one, from linking the consumers and resources that
# they stand for. Propositions 1 to 10 hold, with $\beta_0$ as its proof has it. We prove 1, 2 and 4, and test
# the others on numbers. The one error that we found is in the text of Appendix C, and the
# propositions stand without it.
#
# {{ tally }}
#
# **Errors that the authors could act on**
#
# {{ errors }}

# %% tags=["parameters", "hide-input"]
seed = 2015
n_logistic = 1000  # random parameter sets for the logistic model
n_consumer = 80  # and for the resource-consumer model

# %% tags=["lesson"]
from patchdyn.book import load_models

load_models("arditi_2015")
from chapters.arditi_2015 import (
    FAST,
    Habitat,
    beta_a7,
    consumers,
    curve_ends,
    figure_a7,
    follow,
    full,
    moving,
    overload,
    pair,
    reduced,
    restless,
    stacked,
    table_1,
    table_2,
    table_4,
    window,
)

# %% tags=["hide-input"]
# isort: split
from functools import partial

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import approx_fprime, brentq, elementwise, fsolve

from patchdyn import Logistic, LotkaVolterra, equilibrium, simulate
from patchdyn.book import (
    Chapter,
    Check,
    agree,
    always,
    course,
    digits,
    log_uniform,
    proves,
    runs,
    says,
    slope,
)

# %% tags=["hide-input"]
for name, value, least in (
    ("seed", seed, 0),
    ("n_logistic", n_logistic, 50),  # so that each domain gets some cases
    ("n_consumer", n_consumer, 40),
):
    if not isinstance(value, int) or value < least:
        raise ValueError(f"{name} must be a whole number, at least {least}; got {value!r}")
book = Chapter("checks/arditi_2015")
rng = np.random.default_rng(seed)
spread = partial(log_uniform, rng)
printed = partial(book.reproduced, quoted=True)  # a number or formula that the paper prints


# %% tags=["hide-input"]
def side(values: NDArray, level: ArrayLike) -> str:
    """Where a curve lies beside a level, such as 'above, then below'."""
    return ", then ".join(runs(np.where(values > level, "above", "below")))


def paths(model: Logistic | LotkaVolterra, beta: ArrayLike, start: NDArray) -> NDArray:
    """Abundances at `times`, with the cases on the first axis."""
    return simulate(model, beta, start, times).swapaxes(0, 1)


def logistic_path(r: NDArray, K: NDArray, start: NDArray) -> NDArray:
    """The textbook solution of one logistic equation, in the form that `paths` gives."""
    return (K / (1 + (K / start - 1) * np.exp(-r * times[:, None, None]))).swapaxes(0, 1)


times = np.linspace(0.1, 10, 12)

# %% [markdown]
# ## Two logistic patches (Sections 1 and 2, Appendix A)
#
# We draw $r_i$ and $K_i$ between 0.2 and 5, with $K_1 < K_2$, and $\beta$ between 0.01 and 30, and
# write $c_i = r_i/K_i$. The proofs put a formula into the equilibrium equations, or their derivative.

# %% tags=["hide-input"]
r, K = spread(0.2, 5, n_logistic, 2), np.sort(spread(0.2, 5, n_logistic, 2))
(r1, r2), (K1, K2) = r.T, K.T
c1, c2, apart = r1 / K1, r2 / K2, K1 + K2  # `apart` is the total in isolation
beta = spread(0.01, 30, n_logistic)
cases = {"r": r, "K": K, "β": beta}


def total(rate: ArrayLike) -> NDArray:
    return equilibrium(Logistic(r, K), rate).total


N1, N2 = equilibrium(Logistic(r, K), beta).abundance.T
first_slope, local_slope = slope(total), slope(total, beta, 1e-4 * beta)

# %% tags=["hide-input"]
# N_1, c_1, K_1 and β are SymPy's symbols, where N1, c1, K1 and beta are the random cases.
N_1, N_2, c_1, c_2, K_1, K_2, β = sympy.symbols("N1 N2 c1 c2 K1 K2 beta", positive=True)
flow = β * (N_2 - N_1)  # into patch 1
model_2 = sympy.Matrix([c_1 * N_1 * (K_1 - N_1) + flow, c_2 * N_2 * (K_2 - N_2) - flow])
# Any equilibrium fixes the capacities, in which the equations are linear.
capacities = {K_1: sympy.solve(model_2[0], K_1)[0], K_2: sympy.solve(model_2[1], K_2)[0]}
jacobian_2 = model_2.jacobian([N_1, N_2])
total_slope = -sum(jacobian_2.adjugate() * model_2.diff(β)) / jacobian_2.det(method="berkowitz")


# %% tags=["hide-input"]
def gain_a1(N1: NDArray, N2: NDArray, c1: NDArray, c2: NDArray, beta: NDArray) -> NDArray:
    return beta * (N2 - N1) * (c2 * N2 - c1 * N1) / (c1 * c2 * N1 * N2)


def slope_a2(N1: NDArray, N2: NDArray, c1: NDArray, c2: NDArray, beta: NDArray) -> NDArray:
    B = c1 * c2 * N1 * N2 + beta * (c1 * N1**2 / N2 + c2 * N2**2 / N1)
    return (N2 - N1) / B * (beta * (N1 / N2 - N2 / N1) + c2 * N2 - c1 * N1)


# Each step of the chain is a positive share of K2 - K1.
steps = [(step / (K_2 - K_1)).subs(capacities) for step in (N_1 - K_1, N_2 - N_1, K_2 - N_2)]
printed(
    "Proposition 1, eq. 5",
    "Dispersal draws the two abundances together, but never swaps them.",
    proves(
        "$K_1 < N_1^* < N_2^* < K_2$",
        positive=steps,
        confirmed=always("", (K1 < N1) & (N1 < N2) & (N2 < K2), cases=cases),
    ),
)
printed(
    "Proposition 1, eq. A.1",
    "The gain over isolation, in terms of the two abundances and $c_i = r_i/K_i$.",
    proves(
        "$\\beta\\,(N_2^* - N_1^*)\\dfrac{c_2 N_2^* - c_1 N_1^*}{c_1 c_2 N_1^* N_2^*}$",
        (N_1 + N_2 - K_1 - K_2).subs(capacities) - gain_a1(N_1, N_2, c_1, c_2, β),
        confirmed=agree("", gain_a1(N1, N2, c1, c2, beta), N1 + N2 - apart, atol=1e-10),
    ),
)
printed(
    "Proposition 1, eq. A.2",
    "The slope at any dispersal, with $c_i = r_i/K_i$ and $B = c_1 c_2 N_1 N_2 + \\beta (c_1 N_1^2/N_2 + c_2 N_2^2/N_1)$.",
    proves(
        "$\\frac{N_2 - N_1}{B}\\left[\\beta\\left(\\frac{N_1}{N_2} - \\frac{N_2}{N_1}\\right) + c_2 N_2 - c_1 N_1\\right]$",
        total_slope.subs(capacities) - slope_a2(N_1, N_2, c_1, c_2, β),
        confirmed=agree("", slope_a2(N1, N2, c1, c2, beta), local_slope, rtol=1e-5, atol=1e-7),
    ),
)

# %% tags=["hide-input"]
few, starts = np.s_[:30], spread(0.05, 5, 30, 2)
book.reproduced(
    "Appendix A.1, remark",
    "Every positive start leads to the same equilibrium.",
    agree(
        "$(N_1^*, N_2^*)$ is globally stable",
        np.stack([N1, N2], -1)[few],
        simulate(Logistic(r[few], K[few]), beta[few], starts, [400])[0],
        rtol=1e-6,
    ),
)
book.reproduced(
    "Section 2",
    "With equal capacities, dispersal changes nothing.",
    agree("$N_T^* = 2K$", 2 * K1, equilibrium(Logistic(r, K1[:, None] * [1, 1]), beta).total),
)
uneven = equilibrium(Logistic([1, 2], [1, 1], links=[[0, 1], [2, 0]]), 0.1).total
book.reproduced(
    "Section 2",
    "If the two rates of movement differ, even patches of equal capacity can gain.",
    Check(
        uneven > 2,
        "$N_T^* > K_1 + K_2$ is possible",
        f"{uneven:.4f} > 2 for r = (1, 2), K = (1, 1) and rates 0.1 from patch 1, 0.2 from patch 2",
    ),
)

# %% [markdown]
# ### The three domains
#
# One identity proves all of Proposition 2. At any positive equilibrium,
#
# $$
# \begin{aligned}
# N_T^* - K_1 - K_2 &= \frac{\beta\,(N_2^* - N_1^*)\,W}{c_1 c_2 N_1^* N_2^* + \beta (c_1 N_2^* + c_2 N_1^*)}, \\
# W &= r_2 - r_1 - \beta\,(1/c_2 - 1/c_1)(c_1 + c_2).
# \end{aligned}
# $$
#
# Since $N_2^* > N_1^*$ by Proposition 1, the gain has the sign of $W$, which holds only parameters. To
# confirm it, each curve is solved at 40 rates from $10^{-3}$ to $10^3$, and its break-even point is found as a root.


# %% tags=["hide-input"]
def gain_at(log_rate: NDArray, case: NDArray) -> NDArray:
    index = case.astype(int)
    return equilibrium(Logistic(r[index], K[index]), np.exp(log_rate)).total - apart[index]


I0, I2 = c2 >= c1, r2 <= r1
I1 = ~I0 & ~I2
sweep = np.geomspace(1e-3, 1e3, 40)
gains = (total(sweep[:, None]) - apart).T
beta_0 = np.exp(elementwise.find_root(gain_at, (-20, 20), args=(np.flatnonzero(I1),)).x)

# %% tags=["hide-input"]
W = c_2 * K_2 - c_1 * K_1 - β * (1 / c_2 - 1 / c_1) * (c_1 + c_2)
gain_w = β * (N_2 - N_1) * W / (c_1 * c_2 * N_1 * N_2 + β * (c_1 * N_2 + c_2 * N_1))
identity = (N_1 + N_2 - K_1 - K_2 - gain_w).subs(capacities)
even_rate = (c_2 * K_2 - c_1 * K_1) / (1 / c_2 - 1 / c_1) / (c_2 + c_1)
# Each domain, written with margins: u and v are above 0, and w may be 0.
(u, v), w = sympy.symbols("u v", positive=True), sympy.Symbol("w", nonnegative=True)
in_I0 = [(c_2, c_1 + w), (K_2, K_1 + u)]  # c2 >= c1
in_I1 = [(K_2, (c_1 * K_1 + u) / c_2), (c_1, c_2 + v)]  # r2 > r1 and c1 > c2
in_I2 = [(c_1, (c_2 * K_2 + w) / K_1), (K_2, K_1 + u)]  # r1 >= r2

# %% tags=["hide-input"]
printed(
    "Proposition 2, item 1; eq. 6",
    "In $\\mathcal{I}_0$, where $r_2/K_2 \\ge r_1/K_1$, dispersal always helps.",
    proves(
        "$N_T^* > K_1 + K_2$ for all $\\beta > 0$",
        identity,
        positive=[W.subs(in_I0)],
        confirmed=always("", gains[I0] > 0),
    ),
)
printed(
    "Proposition 2, item 2",
    "In $\\mathcal{I}_1$ the total crosses $K_1 + K_2$ once, downwards.",
    proves(
        "$N_T^* > K_1 + K_2$ for $0 < \\beta < \\beta_0$, and $N_T^* < K_1 + K_2$ for $\\beta > \\beta_0$",
        identity,
        positive=[even_rate.subs(in_I1), (W / (even_rate - β)).subs(in_I1)],
        confirmed=always("", (gains[I1] > 0) == (sweep < beta_0[:, None])),
    ),
)
printed(
    "Proposition 2, item 3",
    "In $\\mathcal{I}_2$, where $r_2 \\le r_1$, dispersal always harms.",
    proves(
        "$N_T^* < K_1 + K_2$ for all $\\beta > 0$",
        identity,
        positive=[-W.subs(in_I2)],
        confirmed=always("", gains[I2] < 0),
    ),
)

# %% tags=["hide-input"]
even = {N: (K_1 + K_2) / c / (1 / c_1 + 1 / c_2) for N, c in ((N_1, c_1), (N_2, c_2))}
at_break_even = [model_2.subs(even | {β: even_rate}), (N_1 + N_2 - K_1 - K_2).subs(even)]
printed(
    "Proposition 2, proof",
    "The abundances at the break-even point.",
    proves(
        "$N_i^* = \\frac{K_i}{r_i} \\frac{K_1 + K_2}{K_1/r_1 + K_2/r_2}$",
        *at_break_even,
        confirmed=agree(
            "",
            (K / r * (apart / (K / r).sum(axis=1))[:, None])[I1],
            equilibrium(Logistic(r[I1], K[I1]), beta_0).abundance,
            rtol=1e-6,
        ),
    ),
)

# %% tags=["hide-input"]
book.differs(
    "Proposition 2, item 2",
    "In our copy, two fractions in the break-even point $\\beta_0$ are upside down. The end of the proof has it right.",
    agree(
        "$\\dfrac{r_2 - r_1}{(r_2/K_2 - r_1/K_1)(r_2/K_2 + r_1/K_1)}$",
        ((r2 - r1) / (c2 - c1) / (c2 + c1))[I1],
        beta_0,
        rtol=1e-6,
        cases={"r": r[I1], "K": K[I1]},
    ),
    corrected=proves(
        "$\\dfrac{r_2 - r_1}{(K_2/r_2 - K_1/r_1)(r_2/K_2 + r_1/K_1)}$, as in the proof",
        *at_break_even,
        confirmed=agree("", ((r2 - r1) / (1 / c2 - 1 / c1) / (c2 + c1))[I1], beta_0, rtol=1e-6),
    ),
    weight="copy",
    quoted=True,
)

# %% [markdown]
# ### The two ends of the curve
#
# At infinite dispersal the solver itself uses eq. A.13, so every limit on this page is tested at a
# large finite rate.

# %% tags=["hide-input"]
printed(
    "Proposition 3",
    "At $\\beta = 10^7$, after a brief start, both patches follow one logistic curve.",
    agree(
        "$r = \\frac{r_1 + r_2}{2}$, $K = \\frac{r_1 + r_2}{r_1/K_1 + r_2/K_2}$",
        logistic_path(
            (r1 + r2)[few, None] / 2,
            ((r1 + r2) / (c1 + c2))[few, None],
            starts.mean(axis=1, keepdims=True),
        ),
        paths(Logistic(r[few], K[few]), 1e7, starts),
        rtol=1e-4,
    ),
)

# %% tags=["hide-input"]
limits = total(1e11)
printed(
    "Eq. A.13",
    "The limit of the total, against $\\beta = 10^{11}$.",
    agree("$2 (r_1 + r_2) / (r_1/K_1 + r_2/K_2)$", 2 * (r1 + r2) / (c1 + c2), limits),
)
printed(
    "Eq. 3",
    "The same limit, as a change from isolation.",
    agree(
        "$K_1 + K_2 + (K_1 - K_2)\\frac{r_1 K_2 - r_2 K_1}{r_1 K_2 + r_2 K_1}$",
        apart + (K1 - K2) * (r1 * K2 - r2 * K1) / (r1 * K2 + r2 * K1),
        limits,
    ),
)

# %% tags=["hide-input"]
printed(
    "Proposition 4, item 1",
    "The slope of the total at isolation.",
    proves(
        "$(K_1 - K_2)(1/r_2 - 1/r_1)$",
        total_slope.subs({β: 0, N_1: K_1, N_2: K_2})
        - (K_1 - K_2) * (1 / (c_2 * K_2) - 1 / (c_1 * K_1)),
        confirmed=agree("", (K1 - K2) * (1 / r2 - 1 / r1), first_slope, rtol=1e-5, atol=1e-7),
    ),
)
# By eq. 5, N2 > N1. By eq. A.1, a total below K1 + K2 then means that c1 N1 > c2 N2.
at_a_loss = [(c_1, (c_2 * N_2 + v) / N_1), (N_2, N_1 + u)]
printed(
    "Proposition 4, item 2",
    "Once the total is below $K_1 + K_2$, more dispersal only lowers it.",
    proves(
        "$dN_T^*/d\\beta < 0$",
        positive=[-total_slope.subs(capacities).subs(at_a_loss)],
        confirmed=always("", local_slope[apart > N1 + N2] < 0),
    ),
)
book.reproduced(
    "Appendix A.3; eq. 4",
    "The two ends of the curve identify the domain.",
    always(
        "$\\mathcal{I}_0$: $N_T^*(\\infty) \\ge K_1 + K_2$. $\\mathcal{I}_2$: the slope at 0 is not positive. $\\mathcal{I}_1$: neither.",
        ((limits >= apart) == I0) & ((first_slope <= 0) == I2),
        cases=cases,
    ),
)

# %% [markdown]
# ### The examples

# %% tags=["hide-input"]
three = Logistic(r=[row.r for row in table_1.values()], K=[row.K for row in table_1.values()])
printed(
    "Table 1",
    "The slopes at isolation.",
    digits("0.75 -0.375 0.5", slope(lambda rate: equilibrium(three, rate).total)),
)
printed(
    "Table 1",
    "The totals under perfect mixing, against $\\beta = 10^9$.",
    digits("1.67 1.5 1.8", equilibrium(three, FAST).total),
)
gains_2 = equilibrium(three, sweep[:, None]).total - three.K.sum(axis=1)
book.reproduced(
    "Figure 2",
    "Where the curves (a), (b) and (c) lie, compared with $K_1 + K_2$.",
    says("above; below; above, then below", "; ".join(side(gain, 0) for gain in gains_2.T)),
)


# %% tags=["hide-input"]
def either_side(symbol: str, left: float, right: float) -> Check:
    text = f"${symbol} > K_1 + K_2$ on the left, and ${symbol} < K_1 + K_2$ on the right"
    level = figure_a7[0].K.sum()
    return Check(left > level > right, text, f"{left:.3f} and {right:.3f}, against {level:g}")


meetings = np.array([equilibrium(model, beta_a7).abundance for model in figure_a7])
book.differs(
    "Figure A.7, caption",
    "In our copy, the quantity compared with $K_1 + K_2$ has the subscript 1 for $T$.",
    either_side("N_1^*", *meetings[:, 0]),
    corrected=either_side("N_T^*", *meetings.sum(axis=1)),
    weight="copy",
    quoted=True,
)

# %% tags=["hide-input"]
book.assumed(
    "Figure 1",
    "The capacities and the ranges of the axes.",
    value="$K = (0.5, 1.5)$; growth rates up to 3",
    why="They are those of Figure 2c. Only $K_2/K_1$, the slope of the upper line, affects the picture.",
)
book.assumed(
    "Figures 2 and A.7",
    "The ranges of the axes.",
    value="dispersal from 0 to 4; abundances from 0 to 2.5",
    why="They show the peak and the crossing in Figure 2c, and the triangle in Figure A.7.",
)

# %% [markdown]
# ## Two flasks (Section 3)

# %% tags=["hide-input"]
uptake, conversion = spread(0.5, 2, 20, 1), spread(0.3, 1, 20, 1)
mixing, filling = spread(0.1, 5, 20), spread(0.2, 3, 20, 4)
M = conversion * filling[:, :2] + filling[:, 2:]
reactors = LotkaVolterra(
    np.zeros(4),
    pair(0, -uptake, conversion * uptake),
    [moving(ratio) for ratio in [0, 0.1, 1, 10] * 5],
)
alone = paths(reactors, 0, filling)[..., 2:]
linked = simulate(reactors, mixing, filling, [2000])[0, :, 2:].sum(axis=1)
promised = equilibrium(Logistic(uptake * M, M), mixing).total

# %% tags=["hide-input"]
printed(
    "Eq. 8",
    "One flask alone is logistic at all times, with uptake rate $a$ and total matter $M$.",
    agree("$r = aM$, $K = M$", logistic_path(uptake * M, M, filling[:, 2:]), alone, rtol=1e-6),
)
printed(
    "Eq. 10",
    "The linked logistic equations exceed the matter available, which is the authors' paradox.",
    always("$N_1^* + N_2^* > M_1 + M_2$", promised > M.sum(axis=1)),
)
printed(
    "Section 3, model 11",
    "The linked flasks do not, whatever the substrate's rate of movement $\\alpha$ is.",
    agree("$N_1^* + N_2^* = M_1 + M_2$", M.sum(axis=1), linked, rtol=1e-6),
)

# %% [markdown]
# ## Both resource and consumer move (Section 4.1, Appendix B)
#
# In patch $i$ the resource $R_i$ regrows at rate $s_i$ up to $L_i$. The consumer $N_i$ eats it at rate $a_i$,
# earns $b_i R_i$, spends $q_i$, and breeds with efficiency $\varepsilon_i$. The resource moves at rate $\alpha$ and
# the consumer at $\beta$. The consumers total $N_T^*$ in the reduced model (14), and $N_T^{**}$ in the full one (17).
#
# ### The examples
#
# Here $r$ and $K$ are read off the full model: the growth of a rare consumer on untouched resource,
# and where it settles. Which curve lies above which is read up to $\beta = 10^3$. Rises and falls,
# which the text describes from its pictures, are read up to $\beta = 3$, the range that we draw.


# %% tags=["hide-input"]
def measured(p: Habitat) -> tuple[NDArray, NDArray]:
    """The growth rates of rare consumers, and the state (R1, R2, N1, N2) in isolation."""
    arrival = np.hstack([p.L, np.full_like(p.L, 1e-12)])
    growth = np.log(simulate(full(p, 0), 0, arrival, [1])[0, :, 2:] / 1e-12)
    return growth, equilibrium(full(p, 0), 0).abundance


def compare(p: Habitat, alpha_over_beta: float, rates: NDArray) -> dict[str, NDArray]:
    whole = follow(full(p, alpha_over_beta), rates)[:, 2:].sum(axis=1)
    return {"reduced": equilibrium(reduced(p), rates).total, "full": whole}


five, two = stacked(table_2), stacked(table_4)
table_3 = [
    "0.5 1 0.5 1 0.5 2.75 1.5 1.5",
    "1.3 2.7 0.464 2.531 0.824 2.158 2.069 2.705",
    "1.5 0.2 0.75 1.875 -4.875 -4.5 1.614 3.148",
    "0.25 1.25 0.333 1.111 2.489 2.322 1.6 1.067",
    "0.54 0.6 0.225 6 1.07 -5.68 0.91 0.66",
]
r_five, rest_five = measured(five)
rows = np.column_stack([r_five, rest_five[:, 2:], *curve_ends(five).values()])
for label, text, row in zip(table_2, table_3, rows, strict=True):
    printed("Table 3", f"The row of Figure {label}.", digits(text, row))

# %% tags=["hide-input"]
# Finer from 0.3 to 0.9, where the curves of Figure 3b cross.
rates = np.union1d(np.geomspace(1e-4, 1e3, 36), np.linspace(0.3, 0.9, 31))
curves = {label: compare(p, 1, rates) for label, p in table_2.items()}
isolated = dict(zip(table_2, rest_five[:, 2:].sum(axis=1), strict=True))


def sides(label: str) -> str:
    return "; ".join(f"{m}: {side(curves[label][m], isolated[label])}" for m in ("reduced", "full"))


def courses(label: str) -> str:
    return "; ".join(f"{m}: {course(curves[label][m][rates <= 3])}" for m in ("reduced", "full"))


# %% tags=["hide-input"]
book.reproduced(
    "Figure 3a",
    "The full model gains more than the reduced one.",
    always(
        "$N_T^{**} > N_T^* > K_1 + K_2$",
        (curves["3a"]["full"] > curves["3a"]["reduced"])
        & (curves["3a"]["reduced"] > isolated["3a"]),
    ),
)
book.reproduced(
    "Figure 3b",
    "Both totals, compared with $K_1 + K_2$ as dispersal grows.",
    says("reduced: above, then below; full: above, then below", sides("3b")),
)
book.reproduced(
    "Figure 3c",
    "How the totals move, and where they lie beside $K_1 + K_2$.",
    says("reduced: falls; full: falls, rises", courses("3c"))
    & says("reduced: below; full: below, then above", sides("3c")),
)

# %% tags=["hide-input"]
book.reproduced(
    "Figure 3d",
    "Both totals, compared with $K_1 + K_2$ as dispersal grows.",
    says("reduced: above; full: above, then below", sides("3d")),
)
book.reproduced(
    "Figure 4",
    "How the totals move, and where the reduced one lies beside $K_1 + K_2$.",
    says("reduced: rises, falls; full: falls, rises, falls", courses("4"))
    & says("above, then below", side(curves["4"]["reduced"], isolated["4"])),
)


# %% tags=["hide-input"]
def orderings(label: str) -> list[str]:
    """The successive rankings of the two totals and the isolated one."""
    symbols = np.array(["N_T^{**}", "N_T^*", "K_1 + K_2"])
    heights = np.broadcast_arrays(curves[label]["full"], curves[label]["reduced"], isolated[label])
    highest_first = np.argsort(heights, axis=0)[::-1].T  # one row for each rate
    return runs([f"${' > '.join(symbols[order])}$" for order in highest_first])


stages = [
    "$N_T^{**} > N_T^* > K_1 + K_2$",
    "$N_T^* > N_T^{**} > K_1 + K_2$",
    "$N_T^{**} > K_1 + K_2 > N_T^*$",
    "$K_1 + K_2 > N_T^* > N_T^{**}$",
    "$K_1 + K_2 > N_T^{**} > N_T^*$",
]
amended = [*stages[:2], "$N_T^* > K_1 + K_2 > N_T^{**}$", *stages[3:]]
found = orderings("3b")
book.differs(
    "Section 4.1, Figure 3b",
    "In our copy, the two totals, which differ by one star, have changed places in the third of five successive orderings.",
    Check(found == stages, stages[2], found[2]),
    corrected=Check(found == amended, f"{amended[2]}, and the rest as printed", "; ".join(found)),
    weight="copy",
    quoted=True,
)
book.glue(sum_3b=f"{isolated['3b']:.4f}")
seen = {ordering for label in ("3b", "3c") for ordering in orderings(label)}
book.reproduced(
    "Section 4.1",
    "Every ordering of the two totals and $K_1 + K_2$ can be obtained.",
    Check(len(seen) == 6, "each occurs in some example", f"{len(seen)} of 6 in Figures 3b and 3c"),
)

# %% [markdown]
# For Figure 3b the text gives $K_1 + K_2 \approx 2.995$, the sum of two rounded cells of Table 3. Before
# rounding it is {{ sum_3b }}.
#
# ### The method, and stability
#
# The paper runs the full model to $t = 100$ from a start that it does not give. We solve for the
# equilibrium, and compare.


# %% tags=["hide-input"]
def miss(label: str, at: NDArray, start: NDArray) -> float:
    """How far the total is from equilibrium at t = 100, at worst."""
    model = full(table_2[label], 1)
    reached = simulate(model, at, start, [100])[0, :, 2:].sum(axis=1)
    return np.abs(reached - follow(model, at)[:, 2:].sum(axis=1)).max()


zoom_rates = np.linspace(0, 0.0025, 8)
dip = isolated["4"] - compare(table_2["4"], 1, zoom_rates)["full"].min()
miss_3 = max(miss(f"3{panel}", 3 * np.linspace(0, 1, 7) ** 2, np.ones(4)) for panel in "abcd")
miss_4, miss_4_far = (miss("4", zoom_rates, start) for start in (rest_five[-1], np.ones(4)))

# %% tags=["hide-input"]
book.reproduced(
    "Section 4, method",
    "Running the full model to $t = 100$ is enough for Figure 3, and for the zoom of Figure 4.",
    Check(
        miss_3 < 1e-4 and miss_4 < dip / 10,
        "the equilibrium is almost reached",
        f"it is missed by at most {miss_3:.1e} in Figure 3, and {miss_4:.1e} in a dip {dip:.3f} deep",
    ),
)
book.assumed(
    "Section 4, method",
    "The start of the runs to $t = 100$.",
    value="all abundances 1 for Figure 3; the isolated equilibrium for the zoom of Figure 4",
    why=f"The first is the start of Figure 6. The zoom needs a near start: from all abundances 1 it is off by up to {miss_4_far:.3f}.",
)

# %% tags=["hide-input"]
three_rates = np.array([0.01, 0.3, 3])[:, None]
from_afar = equilibrium(full(five, 1), three_rates, start=spread(0.1, 5, 2, 3, 5, 4)).abundance
book.reproduced(
    "Section 4, Appendix B",
    "In the authors' simulations, the full model appears to have a globally stable equilibrium.",
    agree(
        "for the sets of Table 2, random starts all reach one equilibrium",
        from_afar[0].reshape(-1, 4),
        from_afar[1].reshape(-1, 4),
        rtol=1e-6,
    ),
)


# %% tags=["hide-input"]
def instability(p: Habitat, rate: float) -> tuple[NDArray, float]:
    """An equilibrium of model B.1, stable or not, and the largest real part of its eigenvalues."""
    s, L, q, a, b, eps = np.array(p)

    def change(state: NDArray) -> NDArray:
        R, N = state[:2], state[2:]
        local = np.r_[(s * (1 - R / L) - a * N) * R, eps * (b * R - q) * N]
        return local + rate * (state[[1, 0, 3, 2]] - state)

    state = fsolve(change, np.full(4, 0.7), xtol=1e-12)
    return state, np.linalg.eigvals(approx_fprime(state, change)).real.max()


centre, escape = instability(restless, 2)
_, slow_escape = instability(restless._replace(eps=np.divide(restless.eps, 10)), 2)
book.reproduced(
    "Beyond Appendix B",
    "Outside the paper's examples, with a consumer that is not slow, the equilibrium can be unstable: an eigenvalue has a positive real part, so a small push grows.",
    Check(
        centre.min() > 0 and escape > 0 > slow_escape,
        "it is so in the lesson's cycle, and is not with a tenth of its $\\varepsilon$",
        f"at ({', '.join(f'{x:.3f}' for x in centre)}) an eigenvalue has real part {escape:.3f}; "
        f"with the slower consumer the largest is {slow_escape:.3f}",
    ),
    origin="book",
)

# %% [markdown]
# ### The formulas
#
# These are tested on random habitats, in which the consumer can live in either patch alone.


# %% tags=["hide-input"]
def draw_habitats(n: int) -> Habitat:
    """Random habitats, with the patches numbered so that s1/a1 < s2/a2."""
    L, b = spread(1, 4, n, 2), spread(0.5, 2, n, 2)
    q = rng.uniform(0.15, 0.85, (n, 2)) * b * L
    p = Habitat(spread(0.2, 6, n, 2), L, q, spread(0.5, 2, n, 2), b, spread(0.3, 1, n, 2))
    return Habitat(*(np.take_along_axis(x, np.argsort(p.s / p.a), axis=1) for x in p))


sample = draw_habitats(n_consumer)
s, L, q, a, b, eps = sample
short = reduced(sample)
r_sample, rest = measured(sample)
shifts = slope(lambda rate: equilibrium(full(sample, 1), rate, start=rest).abundance)
dozen, dozen_starts = Habitat(*(x[:12] for x in sample)), spread(0.3, 2, 12, 4)
mean_starts = np.repeat(dozen_starts.reshape(-1, 2, 2).mean(axis=2), 2, axis=1)

# %% tags=["hide-input"]
printed(
    "Eqs. 15 and 16",
    "The reduced parameters.",
    agree(
        "$r = \\varepsilon (bL - q)$, $K = \\frac{s}{a}\\frac{bL - q}{bL}$",
        np.hstack([short.r, short.K]),
        np.hstack([r_sample, rest[:, 2:]]),
        rtol=1e-6,
    ),
)

# %% tags=["hide-input"]
# One patch with averaged parameters. Its b is the paper's a times w.
L_mean = s.sum(1) / (s / L).sum(1)
q_mean, b_mean = ((eps * x).sum(1) / eps.sum(1) for x in (q, b))
means = (s.mean(1), L_mean, q_mean, a.mean(1), b_mean, eps.mean(1))
averaged = Habitat(*(np.column_stack([x, x])[:12] for x in means))
book.reproduced(
    "Proposition 5",
    "At $\\alpha = \\beta = 10^7$ both patches follow a single resource-consumer system.",
    agree(
        "model 12, with the averaged $s$, $L$, $a$, $\\varepsilon$, $w$ and $q$",
        paths(full(averaged, 1), 0, mean_starts),
        paths(full(dozen, 1), 1e7, dozen_starts),
        rtol=1e-4,
    ),
)

# %% tags=["hide-input"]
printed(
    "Eq. B.5",
    "The limit of $N_T^{**}$ where it is positive, and else none, against $\\beta = 10^8$.",
    agree(
        "$2\\frac{s_1 + s_2}{a_1 + a_2}\\left(1 - \\frac{\\varepsilon_1 q_1 + \\varepsilon_2 q_2}{\\varepsilon_1 b_1 + \\varepsilon_2 b_2}\\frac{s_1/L_1 + s_2/L_2}{s_1 + s_2}\\right)$",
        np.maximum(0, 2 * s.sum(1) / a.sum(1) * (1 - q_mean / b_mean / L_mean)),
        consumers(full(sample, 1), 1e8),
        rtol=1e-5,
    ),
)

# %% tags=["hide-input"]
(a1, a2), (b1, b2), (q1, q2) = a.T, b.T, q.T
extra = (b2 / (a2 * q2) - b1 / (a1 * q1)) * (q1 / b1 - q2 / b2)
reduced_slope = (short.K[:, 0] - short.K[:, 1]) * (1 / short.r[:, 1] - 1 / short.r[:, 0])
printed(
    "Proposition 6, eq. B.6",
    "The slope of $N_T^{**}$ at isolation is that of $N_T^*$ plus one term.",
    agree(
        "$\\left(\\frac{b_2}{a_2 q_2} - \\frac{b_1}{a_1 q_1}\\right)\\left(\\frac{q_1}{b_1} - \\frac{q_2}{b_2}\\right)$",
        extra + reduced_slope,
        shifts[:, 2:].sum(axis=1),
        rtol=1e-5,
        atol=1e-6,
    ),
)
book.reproduced(
    "Proposition 6, proof",
    "The slope of each resource at isolation, multiplied out from the paper's matrix.",
    agree(
        "$(K_i - K_j) / (\\varepsilon_i b_i K_i)$",
        (short.K - short.K[:, ::-1]) / (eps * b * short.K),
        shifts[:, :2],
        rtol=1e-5,
        atol=1e-6,
    ),
)

# %% [markdown]
# ## Only the consumer moves (Section 4.2, Appendix C)
#
# ### The examples

# %% tags=["hide-input"]
r_two, rest_two = measured(two)
printed(
    "Table 4",
    "$r_1$, $r_2$, $K_1$ and $K_2$ in both rows.",
    digits("0.5 2.3 0.5 2.3 0.6 2 0.6 2", np.hstack([r_two, rest_two[:, 2:]])),
)
a5, b5 = (compare(p, 0, rates) for p in table_4.values())
printed(
    "Figure 5a",
    "The two models agree at every dispersal.",
    agree("$N_T^{**} = N_T^*$", a5["reduced"], a5["full"]),
)

# %% tags=["hide-input"]
beta_c = brentq(lambda rate: overload(table_4["5b"], rate), 0.01, 3)
gap = b5["full"] - b5["reduced"]
printed("Section 4.2", "Roughly where they split in Figure 5b.", digits("0.5", beta_c))
printed(
    "Figure 5b, Appendix C.2",
    "Before and after the split.",
    always(
        "$N_T^{**} = N_T^*$ for $\\beta \\le \\beta_c$, and $N_T^{**} > N_T^*$ for $\\beta > \\beta_c$",
        np.where(rates < beta_c, abs(gap) < 1e-9, gap > 1e-9),
    ),
)

# %% tags=["hide-input"]
populations = np.array(["$R_1$", "$R_2$", "$N_1$", "$N_2$"])
settled = equilibrium(full(table_4["5b"], 0), [0.2, 0.8], start=np.ones(4)).abundance
book.reproduced(
    "Figure 6",
    "Which populations are lost at equilibrium, in (a) and (b).",
    says("none; $R_1$", "; ".join(", ".join(populations[x == 0]) or "none" for x in settled)),
)
loads = overload(two, np.geomspace(1e-3, 1e6, 200)[:, None])
book.reproduced(
    "Figure C.8",
    "Where $N_1^*$ lies beside $s_1/a_1$ in (a) and (b), up to $\\beta = 10^6$.",
    says("below; below, then above", "; ".join(side(load, 0) for load in loads.T)),
)

# %% tags=["hide-input"]
book.assumed(
    "Figures 3 to 6 and C.8",
    "The ranges of dispersal and of time.",
    value="as drawn in the lesson",
    why="They show each feature that the text describes.",
)
book.assumed(
    "Figure C.9",
    "All its parameters.",
    value="those of Figure 5b, with $\\beta = 2$",
    why="That is well beyond $\\beta_c$, so that the two points stand apart.",
)

# %% [markdown]
# ### When a resource is lost

# %% tags=["hide-input"]
some_rates = spread(0.1, 10, n_consumer)
reached = equilibrium(full(sample, 0), some_rates, start=spread(0.1, 5, n_consumer, 4)).abundance
R, N = np.split(reached, 2, axis=1)
N_star = equilibrium(short, some_rates).abundance
bearable = (N_star < s / a).all(axis=1)
printed(
    "Proposition 7",
    "When both resources survive, from a random start.",
    always("if and only if $N_i^* < s_i/a_i$ in both patches", (R > 0).all(axis=1) == bearable),
)

# %% tags=["hide-input"]
printed(
    "Proposition 7",
    "Where both resources survive, the reduced model is exact.",
    agree(
        "$N_i^*$ as in model 14, and $R_i^* = L_i (1 - a_i N_i^*/s_i)$",
        np.hstack([L * (1 - a * N_star / s), N_star])[bearable],
        reached[bearable],
    ),
)
printed(
    "Proposition 8, Figure C.9",
    "Where one patch is overloaded, just one resource is lost, and the reduced model counts too few consumers: $N_i^*$, against the full model's $N_i^\\dagger$.",
    always(
        "$N_1^\\dagger > N_1^*$ and $N_2^\\dagger > N_2^*$",
        ((N_star < N).all(axis=1) & ((R == 0).sum(axis=1) == 1))[~bearable],
    ),
)

# %% tags=["hide-input"]
wide = np.geomspace(0.02, 100, 70)
excess = overload(window, wide)  # N1* - s1/a1, in the reduced model
history = side(excess, 0)
R1_is_lost = follow(full(window, 0), wide)[:, 0] == 0  # in the full model
opens, closes = (brentq(partial(overload, window), 1, end) for end in (0.02, 100))
at_opening, at_closing = equilibrium(reduced(window), [opens, closes]).abundance
window_K = reduced(window).K
is_viable = np.multiply(window.b, window.L) > window.q
example_window = f"""Take $s = (1, 9)$, $L = (2, 2)$ and all else 1, so that $s_1/a_1 = 1$,
$r = (1, 1)$ and $K = ({window_K[0]:g}, {window_K[1]:g})$. Model 14 is at rest at
$({at_opening[0]:g}, {at_opening[1]:g})$ for $\\beta = {opens:g}$, and at
$({at_closing[0]:g}, {at_closing[1]:g})$ for $\\beta = {closes:g}$. So $N_1^*$ meets 1 twice. It
is {1 + overload(window, 1):.3f} at $\\beta = 1$, and by eq. A.13 it ends at {1 + overload(window, FAST):.3g}."""
book.differs(
    "Appendices C.1 and C.2",
    "The text has two cases, in which the resource $R_1$ always survives or is lost at all dispersal $\\beta$ beyond some $\\beta_c$. There is a third. Here $N_1^*$ counts the reduced model's consumers in patch 1, and $s_1/a_1$ is the most that $R_1$ can bear.",
    Check(
        history in ("below", "below, then above"),
        "$N_1^*$ is always below $s_1/a_1$, or is above it for all $\\beta > \\beta_c$",
        f"{history}, in the example",
    ),
    corrected=always(
        "$R_1$ is lost wherever $N_1^*(\\beta) > s_1/a_1$, and that can be a bounded range of $\\beta$.",
        R1_is_lost == (excess > 0),
    ),
    weight="error",
    example=example_window,
    hypotheses=always(
        "$K_1 < K_2$, and the consumer can live in either patch alone, $b_i L_i > q_i$",
        (window_K[0] < window_K[1]) & is_viable.all(),
    ),
)

# %% tags=["hide-input"]
# Patch 1 at rest gives N2 for a given N1. What is left of patch 2's equation is a quadratic.
partner = sympy.solve(model_2[0], N_2)[0]
surplus = c_1 * N_1 * (N_1 - K_1)
leading, middle = c_2 * N_1 * (K_2 - N_1) - surplus, c_2 * surplus * (K_2 - 2 * N_1)
quadratic = leading * β**2 + middle * β - c_2 * surplus**2
book.reproduced(
    "Beyond Appendix C.1",
    "$N_1^*$ takes any level $n > K_1$, such as $s_1/a_1$, at two rates at most. With $c_i = r_i/K_i$ and $F = c_1 n (n - K_1)$, they solve a quadratic.",
    proves(
        "$[c_2 n (K_2 - n) - F] \\beta^2$ ${}+ c_2 F (K_2 - 2n) \\beta = c_2 F^2$",
        β**2 * model_2[1].subs(N_2, partner) - quadratic,
    ),
    origin="book",
)

# %% [markdown]
# ### Perfect mixing
#
# The limits are tested at $\beta = 10^8$.


# %% tags=["hide-input"]
def model_c7(p: Habitat) -> LotkaVolterra:
    """Two resources and one consumer."""
    weights, pace = p.eps / p.eps.sum(axis=1, keepdims=True), p.eps.mean(axis=1, keepdims=True)
    effects = np.zeros((len(p.s), 3, 3))
    effects[:, [0, 1], [0, 1]] = -p.s / p.L
    effects[:, :2, 2] = -p.a
    effects[:, 2, :2] = pace * weights * p.b
    upkeep = pace * (weights * p.q).sum(axis=1, keepdims=True)
    return LotkaVolterra(np.hstack([p.s, -upkeep]), effects, np.zeros((3, 3)))


as_one = paths(model_c7(dozen), 0, np.column_stack([dozen_starts[:, :2], mean_starts[:, 2]]))
book.reproduced(
    "Proposition 9",
    "At $\\beta = 10^7$ the system follows one consumer of two resources.",
    agree(
        "model C.7", as_one[..., [0, 1, 2, 2]], paths(full(dozen, 0), 1e7, dozen_starts), rtol=1e-4
    ),
)

# %% tags=["hide-input"]
blended = equilibrium(full(sample, 0), 1e8).abundance
full_limit = blended[:, 2:].sum(axis=1)
share = (eps * q).sum(axis=1) / (eps * b * L)[:, 1]
coexist = share > 1 - (s / a)[:, 0] / (s / a)[:, 1]
printed(
    "Eq. C.9",
    "When $R_1$ survives beside a viable consumer.",
    always(
        "$\\frac{\\varepsilon_1 q_1 + \\varepsilon_2 q_2}{\\varepsilon_2 b_2 L_2} > 1 - \\frac{a_2 s_1}{s_2 a_1}$",
        coexist == (blended[:, 0] > 0),
        cases=sample._asdict(),
    ),
)

# %% tags=["hide-input"]
printed(
    "Proposition 10, eq. C.10",
    "If $R_1$ survives perfect mixing, the two models have the same limit.",
    agree(
        "$2 (r_1 + r_2) / (r_1/K_1 + r_2/K_2)$",
        (2 * short.r.sum(axis=1) / (short.r / short.K).sum(axis=1))[coexist],
        full_limit[coexist],
        rtol=1e-6,
    ),
)
printed(
    "Proposition 10, eq. C.11",
    "If $R_1$ is lost, the limit of the full model depends on the other resource alone, and exceeds that of the reduced model.",
    agree(
        "$2\\frac{s_2}{a_2}\\left(1 - \\frac{\\varepsilon_1 q_1 + \\varepsilon_2 q_2}{\\varepsilon_2 b_2 L_2}\\right) > N_T^*(\\infty)$",
        (2 * (s / a)[:, 1] * (1 - share))[~coexist],
        full_limit[~coexist],
        rtol=1e-6,
    )
    & always("", (full_limit > equilibrium(short, 1e8).total)[~coexist]),
)

# %% tags=["hide-input"]
# The sample's consumers are all viable. With three times the upkeep, most of them starve.
hungry = equilibrium(full(sample._replace(q=3 * q), 0), 1e8).abundance
_, R2_left, N1_left, _ = np.vstack([blended, hungry]).T
income, upkeep = (eps * b * L).sum(axis=1), (eps * q).sum(axis=1)
is_fed = np.concatenate([income > upkeep, income > 3 * upkeep])
# Figure 5b is the second row of Table 4.
supply, demand = (two.eps * two.b * two.L)[1].sum(), (two.eps * two.q)[1].sum()
R1_5b, R2_5b, N_5b = equilibrium(model_c7(two), 0).abundance[1]
example_items = f"""In Figure 5b, $\\sum \\varepsilon_i b_i L_i = {supply:g}$ exceeds
$\\sum \\varepsilon_i q_i = {demand:g}$, so item 1 leaves no resource. But model C.7 settles at
$(R_1, R_2, N) = ({R1_5b:.3g}, {R2_5b:.3g}, {N_5b:.3g})$, as the proof of Proposition 10
rightly has it."""
book.differs(
    "Appendix C.3, items 1 and 2",
    "The two conditions are exchanged, and item 1 names the resources where it is the consumer that is absent. Every case of the paper meets item 1, which would then leave no resource at all. The next lines and Proposition 10 give the right outcomes. The sums are the consumer's income on untouched resources, $\\sum \\varepsilon_i b_i L_i$, and its upkeep, $\\sum \\varepsilon_i q_i$.",
    Check(
        R1_5b == 0 and R2_5b == 0,
        "no resource remains if $\\sum \\varepsilon_i b_i L_i > \\sum \\varepsilon_i q_i$",
        f"$R_2 = {R2_5b:.3g}$ in the example",
    ),
    corrected=always(
        "The consumer remains if and only if $\\sum \\varepsilon_i b_i L_i > \\sum \\varepsilon_i q_i$, and $R_2$ always remains.",
        (R2_left > 0) & ((N1_left > 0) == is_fed),
    ),
    weight="slip",
    example=example_items,
)

# %% [markdown]
# ## Direct interference (Section 5)

# %% tags=["hide-input"]
K_shared = r / spread(0.2, 5, n_logistic, 1)
book.reproduced(
    "Section 5",
    "With the same interference $\\lambda$ in both patches, dispersal always helps.",
    always(
        "$N_T^* > K_1 + K_2$ if $K_i = r_i/\\lambda$ and $r_1 \\ne r_2$",
        equilibrium(Logistic(r, K_shared), beta).total > K_shared.sum(axis=1),
    ),
)

# %% [markdown]
# :::{dropdown} Notes on wording and notation
# None of these changes a result. Those marked † may come from our copy of the text.
#
# - Section 4.1 credits Figure 3b with all possible orderings and lists five. The sixth is in Figure 3c.
# - Section 4.2 says that patch 2 supplies the resource to patch 1. With $\alpha = 0$ it supplies consumers.
# - In B.3 and C.8, $2R - R_2$ and $2N - N_2$ stand for $2R - R_1$ and $2N - N_1$. †
# - The proof of Proposition 8 starts from $N_1^\dagger > s_1/a_1$, where it uses $N_1^* > s_1/a_1$. †
# - The proof of Proposition 9 lists $s_1$ and $s_2$ as variables, for $R_1$ and $R_2$. †
# - After Proposition 9, the model with one consumer and two resources is called C.1, for C.7. †
# - The end of Appendix B points to Section 4.2, for 4.1.
# :::

# %% tags=["remove-cell"]
book.finish()
