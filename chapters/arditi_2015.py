# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Arditi et al. 2015: can connected patches hold more than their sum?
#
# Two ponds hold 50 and 150 fish. Dig a channel between them. Do they still hold 200?
#
# Almost never. {cite:t}`arditi_2015` show that **a little movement raises the total if the larger
# patch is also the faster-growing one, and lowers it if not**, and that a lot of movement can turn
# the gain into a loss. They also sound a warning. The logistic equation is often shorthand for
# something else, such as a consumer and its food, and linking the shorthand can give a different
# answer from linking the real thing.
#
# :::{div} pd-goals
# **You will learn**
#
# - when movement between two patches raises their total, and why
# - how linking two simplified models can make matter from nothing
# - how a roaming consumer can wipe out its food in one patch
#
# **You need first:** {doc}`a first model <first_model>`, and what a derivative is.
# :::
#
# Behind the question is an old debate in conservation: a single large reserve, or several small ones
# ({term}`SLOSS`)? As the paper recounts, {cite:t}`freedman_1977` found that two perfectly mixed patches
# can hold more than their sum, which was taken to speak for patchiness. {cite:t}`holt_1985` and others studied
# the same model. Arditi, Lobry and Sari fill in all that lies between no movement and perfect mixing.
#
# This lesson follows the authors' preprint (hal-01153368v2), with its numbering and its account of earlier
# work. We never saw its figure images, and draw ours from the captions and the text. Its statements are
# tested one by one in the {doc}`checks <checks/arditi_2015>`.

# %% tags=["parameters", "hide-input"]
n_points = 61  # along each curve of Figures 3, 4a, 5 and C.8

# %% tags=["model"]
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from patchdyn import Logistic, LotkaVolterra, classify, equilibrium, simulate

# %% tags=["hide-input"]
# isort: split
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from patchdyn.book import (
    Chapter,
    Check,
    GridExplorer,
    Panel,
    TwoPatchExplorer,
    agree,
    always,
    slope,
)
from patchdyn.plots import phase_plane, response_curve, scenario_map, style

if not isinstance(n_points, int) or n_points < 10:
    raise ValueError(f"n_points must be a whole number, at least 10; got {n_points!r}")
unit = np.linspace(0, 1, n_points) ** 2  # closest together near 0, where the curves bend
ONE, TWO = style.PATCH_COLORS[:2]
book = Chapter("arditi_2015")

# %% [markdown]
# ## The model
#
# Each {term}`patch` has {term}`logistic growth`, at the {term}`growth rate` $r_i$ up to its
# {term}`carrying capacity` $K_i$. Individuals move to the other patch at a rate $\beta$ per head, the
# same both ways. This is {term}`dispersal`, and it evens out head counts (model 2):
#
# $$
# \begin{aligned}
# \dot N_1 &= r_1 N_1 (1 - N_1/K_1) + \beta (N_2 - N_1), \\
# \dot N_2 &= r_2 N_2 (1 - N_2/K_2) + \beta (N_1 - N_2).
# \end{aligned}
# $$
#
# Patch 2 is the larger, $K_1 < K_2$. We compare the total at {term}`equilibrium`,
# $N_T^* = N_1^* + N_2^*$, with the total in {term}`isolation`, $K_1 + K_2$. The ponds have $r = (1, 2)$
# and, in hundreds of fish, $K = (0.5, 1.5)$. Here they are long after a channel with $\beta = 0.3$ was dug:


# %%
def model_2(t: float, N: NDArray, r1: float, r2: float, K1: float, K2: float, beta: float) -> list:
    N1, N2 = N
    dN1 = r1 * N1 * (1 - N1 / K1) + beta * (N2 - N1)
    dN2 = r2 * N2 * (1 - N2 / K2) + beta * (N1 - N2)
    return [dN1, dN2]


dug = solve_ivp(model_2, (0, 100), [0.5, 1.5], args=(1, 2, 0.5, 1.5, 0.3), rtol=1e-8)
print(f"total at t = 100: {dug.y[:, -1].sum():.3f}")

# %% [markdown]
# `patchdyn` solves for the equilibrium directly, and can go all the way to {term}`perfect mixing`:

# %%
ponds = Logistic(r=[1, 2], K=[0.5, 1.5])
for channel in (0, 0.3, np.inf):
    print(f"β = {channel}: total {equilibrium(ponds, dispersal=channel).total:.3f}")

# %% [markdown]
# Moving a fish creates no fish, so where does the change come from? More leave the large patch than
# the small one. The large patch drops below its capacity and starts to *produce*; the small one is
# pushed above its capacity and starts to *lose*. At equilibrium production and loss are equal. A
# fast patch restores any shortfall quickly, so it needs to be only a little below capacity to feed
# the flow. A slow patch sheds a surplus slowly, so the surplus piles up. **A fast donor and a slow
# receiver raise the total.** For a small flow $F = \beta (K_2 - K_1)$ the shortfall is $F/r_2$ and
# the surplus $F/r_1$, which is the paper's Proposition 4:
#
# $$
# \frac{dN_T^*}{d\beta}(0) = (K_2 - K_1) \left(\frac{1}{r_1} - \frac{1}{r_2}\right).
# $$
#
# ## Three ways to respond
#
# So weak dispersal helps if $r_2 > r_1$. Strong dispersal asks for more. The two patches then act as
# one logistic population, whose capacity is *not* the mean capacity. It is a harmonic mean, weighted
# by the growth rates, and the total is twice that (eq. A.13, which is Freedman and Waltman's result):
#
# $$
# N_T^*(\infty) = 2 \, \frac{r_1 + r_2}{r_1/K_1 + r_2/K_2}.
# $$
#
# What counts here is how hard each extra individual presses on the others, $r_i/K_i$: mixing helps
# only if that pressure is stronger in the large patch, the one it relieves. The two conditions cut
# the plane of growth rates into three domains.

# %% tags=["hide-input"]
r1_axis = np.linspace(0.003, 3, 600)
r2_axis = r1_axis + 0.0011  # shifted, so that no point lies on a boundary
plane = np.stack(np.meshgrid(r1_axis, r2_axis), axis=-1)
scenarios = classify(Logistic(r=plane, K=ponds.K)).scenario


def draw_domains() -> Figure:
    fig, ax = plt.subplots(figsize=(6.2, 4.1))
    colours = scenario_map(ax, r1_axis, r2_axis, scenarios, labels=False)
    shapes = ["keeps rising", "peaks, stays above", "peaks, ends below", "keeps falling"]
    fig.legend(colours, shapes, title="The total", alignment="left", loc="outside right center")
    for gradient in (1, ponds.K[1] / ponds.K[0]):
        ax.plot(r1_axis, gradient * r1_axis, color=style.INK)
    label = {"ha": "center", "va": "center", "bbox": {"boxstyle": "round", "fc": "white", "lw": 0}}
    ax.text(0.42, 2.55, "$\\mathcal{I}_0$\nalways\nhelps", **label)
    ax.text(1.45, 2.3, "$\\mathcal{I}_1$\nhelps, then\nharms", **label)
    ax.text(2.1, 0.9, "$\\mathcal{I}_2$\nalways\nharms", **label)
    ax.text(2.3, 2.12, "$r_2 = r_1$", rotation=45)
    ax.text(0.5, 1.25, "$r_2/K_2 = r_1/K_1$", rotation=71.6)
    ax.set(xlim=(0, 3), ylim=(0, 3), aspect=1)
    ax.set_xlabel("growth rate of the small patch, $r_1$")
    ax.set_ylabel("growth rate of the large patch, $r_2$")
    return fig


layers = {"r1": plane[..., 0], "r2": plane[..., 1], "scenario": scenarios}
book.figure(
    "1",
    draw_domains(),
    {name: layer[7::30, 11::30].ravel() for name, layer in layers.items()},
    dense=True,
    caption="""The three domains, for $K_1 = 0.5$ and $K_2 = 1.5$. The lines are the paper's; the colours
    are computed. Both blues belong to $\\mathcal{I}_0$.""",
    alt="""The plane of the two growth rates, cut by two lines through the origin. Dispersal always helps
    above the steeper line, always harms below the diagonal, and helps then harms between them.""",
)

# %% [markdown]
# The paper asks only whether the total lies above or below $K_1 + K_2$, which gives three domains. Our
# colours also show whether it peaks on the way. That cuts $\mathcal{I}_0$ in two, and gives the four
# {term}`scenarios <scenario>` of {doc}`a later lesson <grumbach_2023>`. Figure 2 takes one example from each
# domain. Look at how each curve leaves the dotted line, and on which side of it the curve ends.

# %% tags=["model", "hide-input"]
table_1 = Logistic(r=[[0.5, 2], [1, 0.8], [1, 2]], K=[[0.5, 1], [0.5, 2], [0.5, 1.5]])
FAST = 1e9  # a rate of dispersal that stands in for perfect mixing

# %% tags=["hide-input"]
betas = 4 * np.linspace(0, 1, 81) ** 2
totals = equilibrium(table_1, betas[:, None]).total  # one column per panel
mixed = equilibrium(table_1, FAST).total
slopes = slope(lambda beta: equilibrium(table_1, beta).total)


def draw_responses() -> Figure:
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.7))
    titles = ["(a) $\\mathcal{I}_0$: helps", "(b) $\\mathcal{I}_2$: harms"]
    titles += ["(c) $\\mathcal{I}_1$: helps, then harms"]
    for ax, title, curve, limit in zip(axes, titles, totals.T, mixed, strict=True):
        response_curve(ax, betas, curve, isolated=curve[0])
        ax.plot(betas[-1], limit, ">", color=style.GREY, clip_on=False)
        ax.set(title=title, xlabel="dispersal, $\\beta$", ylabel="")
    axes[0].set_ylabel("total, $N_T^*$")
    return fig


book.figure(
    "2",
    draw_responses(),
    {"beta": betas} | dict(zip("abc", totals.T, strict=True)),
    caption="""The total against dispersal, for the parameters of Table 1. The dotted line is
    $K_1 + K_2$ and the grey arrow is the limit of perfect mixing.""",
    alt="Three curves of total population: one rises, one falls, and one rises briefly and then falls below its start.",
)
book.table(
    "1",
    {"Figure": ["2a", "2b", "2c"]}
    | {f"${name}_{i + 1}$": getattr(table_1, name)[:, i] for i in (0, 1) for name in "rK"}
    | {"slope at 0": slopes, "$N_T^*(\\infty)$": mixed, "$K_1 + K_2$": totals[0]},
    caption="""The parameters of Figure 2. The slopes are measured on solved equilibria, and the limits
    are those at $\\beta = 10^9$.""",
)

# %% [markdown]
# Proposition 2 says that the total never crosses $K_1 + K_2$ in $\mathcal{I}_0$ or $\mathcal{I}_2$. In
# $\mathcal{I}_1$ it crosses just once, at the {term}`break-even` point (we take it from the end of the proof)
#
# $$
# \beta_0 = \frac{r_2 - r_1}{(K_2/r_2 - K_1/r_1)(r_2/K_2 + r_1/K_1)}.
# $$
#
# Panel (c) is the ponds. Beyond $\beta_0$ they are better off apart.

# %%
answer = classify(ponds)
print(f"best at β = {answer.best_dispersal:.3f}, with a total of {answer.best_total:.3f}")
print(f"break-even at β = {answer.break_even:.3g}")

# %% [markdown]
# Try it. Start from Figure 2c (patch A is patch 1) and slow the small patch down: the break-even
# point runs off to infinity just as you enter $\mathcal{I}_0$.

# %% tags=["hide-input"]
TwoPatchExplorer(
    r=ponds.r,
    K=ponds.K,
    presets={
        f"Fig. 2{panel}": Logistic(table_1.r[i], table_1.K[i]) for i, panel in enumerate("abc")
    },
)

# %% [markdown]
# ### Why, in one picture
#
# The proofs rest on the {term}`phase plane`. Each patch is steady along a parabola, its {term}`nullcline`,
# and the two meet inside the triangle where $K_1 < N_1 < N_2 < K_2$. Every positive start leads there
# {cite:p}`holt_1985`. The dotted line holds all states with the isolated total, so the whole question is
# on which side of it the parabolas meet.

# %% tags=["model"]
figure_a7 = [Logistic(r=[0.5, 2], K=[1, 2]), Logistic(r=[2.5, 2], K=[1, 2])]
meetings = np.array([equilibrium(model, 0.8).abundance for model in figure_a7])


# %% tags=["hide-input"]
def draw_nullclines() -> Figure:
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
    for ax, model, point in zip(axes, figure_a7, meetings, strict=True):
        phase_plane(ax, model, 0.8, limits=2.5)
        ax.fill([1, 2, 1], [1, 2, 2], color=style.GREY, alpha=0.2, lw=0, label="triangle")
        ax.plot([0.5, 2.5], [2.5, 0.5], ":", color=style.INK, lw=1.2, label="$N_1 + N_2 = 3$")
        ax.set(title=f"$r_1 = {model.r[0]}$: total {point.sum():.3f}")
        ax.set(xlabel="$N_1$", ylabel="$N_2$")
    handles = ax.get_legend_handles_labels()
    fig.legend(*handles, loc="outside lower center", ncols=5, columnspacing=1, borderpad=0.8)
    return fig


book.figure(
    "A.7",
    draw_nullclines(),
    {"r1": [0.5, 2.5], "N1": meetings[:, 0], "N2": meetings[:, 1]},
    caption="Nullclines and flow for $K_1 = 1$, $K_2 = 2$, $r_2 = 2$ and $\\beta = 0.8$.",
    alt="Two phase planes. The nullclines meet above the line of the isolated total on the left, and below it on the right.",
)

# %% [markdown]
# ## A paradox in two flasks
#
# Bacteria $N$ in a closed flask take up substrate $R$ at rate $a$, with yield $\varepsilon$:
# $\dot R = -aRN$ and $\dot N = \varepsilon a R N$. The sum $M = \varepsilon R + N$ never changes, and
# putting it in gives $\dot N = aN(M - N)$. That is *exactly* logistic, with $r = aM$ and $K = M$.
#
# Now fill two flasks unequally and join them. Since $r$ is proportional to $K$, the logistic model
# lies in $\mathcal{I}_0$ and promises more bacteria than $M_1 + M_2$: matter from nothing. To see what
# really happens, keep the substrate in the model, moving at its own rate $\alpha$ (model 11). Other
# lessons use $\alpha$, $\beta$ and $R$ for other things; the {doc}`glossary <glossary>` has a table.


# %%
def model_11(t: float, state: NDArray, a: float, eps: float, alpha: float, beta: float) -> list:
    R1, R2, N1, N2 = state
    dR1 = -a * R1 * N1 + alpha * (R2 - R1)
    dR2 = -a * R2 * N2 + alpha * (R1 - R2)
    dN1 = eps * a * R1 * N1 + beta * (N2 - N1)
    dN2 = eps * a * R2 * N2 + beta * (N1 - N2)
    return [dR1, dR2, dN1, dN2]


hours, filled = np.linspace(0, 8, 81), [0.9, 2.9, 0.1, 0.1]
flasks = solve_ivp(model_11, (0, 8), filled, t_eval=hours, args=(1, 1, 1, 1), rtol=1e-9, atol=1e-12)
real = flasks.y[2] + flasks.y[3]
shorthand = simulate(Logistic(r=[1, 3], K=[1, 3]), 1, start=[0.1, 0.1], times=hours).sum(axis=1)

# %% tags=["hide-input"]
CIRCLES = {"marker": "o", "ms": 4, "markevery": 0.07, "color": style.CONTRAST}


def draw_flasks() -> Figure:
    fig, ax = plt.subplots(figsize=(5.5, 2.8))
    ax.plot(hours, shorthand, color=style.TOTAL, label="two logistic equations, linked")
    ax.plot(hours, real, **CIRCLES, label="bacteria and substrate, linked")
    ax.axhline(4, ls=":", color=style.GREY, label="all the matter there is, $M_1 + M_2$")
    ax.set(xlabel="time", ylabel="bacteria, $N_1 + N_2$")
    ax.legend(loc="lower right")
    return fig


book.figure(
    "flasks",
    draw_flasks(),
    {"t": hours, "logistic": shorthand, "full": real},
    caption="""Section 3's paradox, which the paper does not draw. $M = (1, 3)$,
    $a = \\varepsilon = \\alpha = \\beta = 1$, and each flask starts with $N = 0.1$.""",
    alt="Two growth curves. The full model levels off at the total amount of matter; the linked logistic model exceeds it.",
)
book.glue(excess=f"{100 * (shorthand[-1] / 4 - 1):.0f}")

# %% [markdown]
# The linked logistic equations overshoot by {{ excess }}%. The algebra was right, but it used the
# constancy of $M$ *in each flask*, and the first migrant breaks that. **Simplify and then link is not
# the same as link and then simplify.**
#
# ## A consumer and its resource
#
# MacArthur's route to the logistic equation has a {term}`consumer and resource`. The resource $R$ regrows
# at rate $s$, up to $L$. The consumer eats it at rate $a$, earns $bR$, spends $q$ on upkeep, and turns the
# surplus into offspring with efficiency $\varepsilon$ (model 12, where $b = aw$ and $w$ is the food's value):
#
# $$
# \begin{aligned}
# \dot R &= s R (1 - R/L) - a N R, \\
# \dot N &= \varepsilon (b R - q) N.
# \end{aligned}
# $$
#
# If $\varepsilon$ is small, the consumer changes slowly and the resource keeps up with it
# ({term}`fast and slow`). Setting $\dot R = 0$ gives $R = L (1 - aN/s)$. That leaves a logistic consumer, with
#
# $$
# r = \varepsilon (bL - q), \qquad K = \frac{s}{a} \, \frac{bL - q}{bL}.
# $$
#
# Again there are two ways to link patches. The *reduced* model puts these $r$ and $K$ into model 2,
# and has the total $N_T^*$. The *full* model (17) keeps both equations in each patch, adds
# $\alpha (R_j - R_i)$ to the first and $\beta (N_j - N_i)$ to the second, and has the total $N_T^{**}$.


# %% tags=["model"]
class Habitat(NamedTuple):
    """The parameters of model 17, each with one value per patch."""

    s: ArrayLike
    L: ArrayLike
    q: ArrayLike
    a: ArrayLike = (1, 1)
    b: ArrayLike = (1, 1)
    eps: ArrayLike = (1, 1)


def reduced(p: Habitat) -> Logistic:
    s, L, q, a, b, eps = np.array(p)
    return Logistic(r=eps * (b * L - q), K=s / a * (b * L - q) / (b * L))


def model_17(t: float, state: NDArray, p: Habitat, alpha: float, beta: float) -> list:
    s, L, q, a, b, eps = np.array(p)
    R, N = state[:2], state[2:]  # one value per patch, so R[::-1] is the other patch's
    dR = s * R * (1 - R / L) - a * N * R + alpha * (R[::-1] - R)
    dN = eps * (b * R - q) * N + beta * (N[::-1] - N)
    return [*dR, *dN]


def trajectory(p: Habitat, alpha: float, beta: float, times: ArrayLike) -> NDArray:
    """R1, R2, N1 and N2, each a row of values at these times. All four start from 1."""
    options = {"t_eval": times, "method": "LSODA", "rtol": 1e-11, "atol": 1e-13}
    return solve_ivp(model_17, (0, max(times)), np.ones(4), args=(p, alpha, beta), **options).y


# %% [markdown]
# The paper runs the full model to $t = 100$. For whole curves it is quicker to solve for the equilibrium,
# so the folded cell writes the same equations as a {term}`Lotka–Volterra model` for `patchdyn`.


# %% tags=["model", "hide-input"]
def pair(R_on_R: ArrayLike, N_on_R: ArrayLike, R_on_N: ArrayLike) -> NDArray:
    """The interactions among (R1, R2, N1, N2), which act only within a patch."""
    effects = np.broadcast_arrays(R_on_R, N_on_R, R_on_N, [0, 0])
    RR, RN, NR, NN = (effect[..., None] * np.eye(2) for effect in effects)
    return np.block([[RR, RN], [NR, NN]])


def moving(ratio: float) -> NDArray:
    """The links among (R1, R2, N1, N2), for this ratio of α to β."""
    return np.array([[0, ratio, 0, 0], [ratio, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]])


def full(p: Habitat, alpha_over_beta: float) -> LotkaVolterra:
    s, L, q, a, b, eps = np.array(p)
    growth = np.concatenate([s, -eps * q], axis=-1)
    return LotkaVolterra(growth, pair(-s / L, -a, eps * b), moving(alpha_over_beta))


def consumers(model: LotkaVolterra, beta: ArrayLike) -> NDArray:
    return equilibrium(model, beta).abundance[..., 2:].sum(axis=-1)


def follow(model: LotkaVolterra, rates: NDArray) -> NDArray:
    """The equilibrium (R1, R2, N1, N2) at each rate, started from the last with all four present."""
    states = [np.ones(4)]
    for beta in rates:
        states.append(equilibrium(model, beta, start=states[-1] + 1e-6).abundance)
    return np.array(states[1:])


def compare(p: Habitat, alpha_over_beta: float, rates: NDArray) -> dict[str, NDArray]:
    return {
        "beta": rates,
        "reduced": equilibrium(reduced(p), rates).total,
        "full": follow(full(p, alpha_over_beta), rates)[:, 2:].sum(axis=1),
    }


# %% [markdown]
# ### When both move
#
# Let the resource move as fast as the consumer, $\alpha = \beta$. The paper has five examples. We take
# the fourth, and ask both models whether strong dispersal helps.

# %% tags=["model"]
table_2 = {
    "3a": Habitat(s=[1, 3], L=[1, 3], q=[0.5, 2]),
    "3b": Habitat(s=[1, 3], L=[2.8, 3.2], q=[1.5, 0.5]),
    "3c": Habitat(s=[1, 3], L=[2, 2], q=[0.5, 2], a=[1, 0.8], b=[1, 2], eps=[1, 0.1]),
    "3d": Habitat(s=[1, 1], L=[1.5, 3], q=[1, 2], a=[1, 0.5], b=[1, 1.5], eps=[0.5, 0.5]),
    "4": Habitat(s=[1, 1], L=[1, 2.5], q=[0.1, 1], a=[4, 0.1], eps=[0.6, 0.4]),
}

# %%
print(f"isolation:     {reduced(table_2['3d']).K.sum():.3f}")
print(f"reduced model: {equilibrium(reduced(table_2['3d']), dispersal=3).total:.3f}")
print(f"full model:    {trajectory(table_2['3d'], alpha=3, beta=3, times=[100])[2:].sum():.3f}")

# %% [markdown]
# One says yes, and the other no. Solving the full model with `patchdyn` also gives {{ solved_3d }}.

# %% tags=["model", "hide-input"]
five = Habitat(*np.stack(list(table_2.values()), axis=1))  # all of them at once


def curve_ends(p: Habitat) -> dict[str, NDArray]:
    """The slope of each total at isolation, and its value under perfect mixing."""
    return {
        "slope of $N_T^*$": slope(lambda beta: equilibrium(reduced(p), beta).total),
        "slope of $N_T^{**}$": slope(lambda beta: consumers(full(p, 1), beta), h=2e-7),
        "$N_T^*(\\infty)$": equilibrium(reduced(p), FAST).total,
        "$N_T^{**}(\\infty)$": consumers(full(p, 1), FAST),
    }


# %% tags=["hide-input"]
def columns(**values: NDArray) -> dict[str, NDArray]:
    """One table column for each parameter and patch."""
    named = {name.replace("eps", "\\varepsilon"): value for name, value in values.items()}
    return {f"${name}_{i + 1}$": value[:, i] for name, value in named.items() for i in (0, 1)}


ends = curve_ends(five)
book.table(
    "2",
    {"Figure": list(table_2)} | columns(**five._asdict()),
    caption="The parameters of Figures 3 and 4.",
)
book.table(
    "3",
    {"Figure": list(table_2)} | columns(r=reduced(five).r, K=reduced(five).K) | ends,
    caption="""What follows from Table 2, with $\\alpha = \\beta$. The slopes, at $\\beta = 0$, are
    measured on solved equilibria, and the limits are those at $\\beta = 10^9$.""",
)
book.glue(solved_3d=f"{consumers(full(table_2['3d'], 1), 3):.3f}")
book.glue(extra_slope=ends["slope of $N_T^{**}$"][-1] - ends["slope of $N_T^*$"][-1])

# %% [markdown]
# The two models agree in isolation and at once part ways. In Figure 3a the reduced model only
# understates the gain. In (b) the curves cross each other twice. In (c) and (d) **they give opposite
# advice** about strong dispersal: the reduced model cannot know that food moves too.

# %% tags=["hide-input"]
figure_3 = {
    "(a) both gain": compare(table_2["3a"], 1, 3 * unit),
    "(b) the order keeps changing": compare(table_2["3b"], 1, 1.5 * unit),
    "(c) only the full model recovers": compare(table_2["3c"], 1, 3 * unit),
    "(d) only the full model loses": compare(table_2["3d"], 1, 3 * unit),
}


def show_totals(label: str, panels: dict[str, dict], caption: str, alt: str) -> None:
    """Draw the two totals in each panel, against dispersal."""
    rows = len(panels) // 2
    fig, axes = plt.subplots(rows, 2, figsize=(style.WIDTH, 0.8 + 2.2 * rows))
    for ax, (title, curves) in zip(axes.flat, panels.items(), strict=True):
        x, short = curves["beta"], curves["reduced"]
        ax.plot(x, curves["full"], **CIRCLES, label="full model, $N_T^{**}$")
        ax.plot(x, short, color=style.TOTAL, lw=1.4, label="reduced model, $N_T^*$")
        ax.axhline(short[0], ls=":", color=style.GREY, label="isolation, $K_1 + K_2$")
        ax.set(title=title, xlabel="dispersal, $\\beta$", ylabel="consumers")
        ax.locator_params(axis="x", nbins=5)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    numbers = [{"panel": title[1]} | curves for title, curves in panels.items()]
    book.figure(label, fig, numbers, caption=caption, alt=alt)


show_totals(
    "3",
    figure_3,
    caption="Total consumers when the resource moves as fast as they do, for the parameters of Table 2.",
    alt="Four panels compare the reduced and the full model. The curves differ in all four, and end on opposite sides of isolation in (c) and (d).",
)

# %% [markdown]
# Figure 4 is the sharpest case. The reduced model says that a trace of dispersal helps and more of it
# harms. The full model first dips (b), then climbs {{ peak_gain }}% above isolation where the reduced one
# is already below it (a), and only then falls.

# %% tags=["hide-input"]
hump = compare(table_2["4"], 1, 0.5 * unit)
zoom = compare(table_2["4"], 1, np.linspace(0, 0.0025, 36))
show_totals(
    "4",
    {"(a) the hump that the reduced model misses": hump, "(b) zoom on the weakest dispersal": zoom},
    caption="As Figure 3, for the last row of Table 2.",
    alt="The full model has a tall hump where the reduced model falls. In the zoom, the full model first dips while the reduced one first rises.",
)
book.glue(peak_gain=f"{100 * (hump['full'].max() / hump['full'][0] - 1):.0f}")

# %% [markdown]
# The authors pick such examples with two formulas, one for each end of the curve. **Under perfect mixing**
# both patches have the same $R$ and the same $N$. Add the two consumer equations, so that movement cancels:
# at rest, $\sum_i \varepsilon_i (b_i R - q_i) = 0$, which fixes $R = R^*$. Add the two
# resource equations likewise: $\sum_i s_i (1 - R^*/L_i) = N \sum_i a_i$. The total is $2N$ (eq. B.5),
#
# $$
# N_T^{**}(\infty) = 2 \, \frac{s_1 + s_2 - R^* (s_1/L_1 + s_2/L_2)}{a_1 + a_2}, \qquad
# R^* = \frac{\varepsilon_1 q_1 + \varepsilon_2 q_2}{\varepsilon_1 b_1 + \varepsilon_2 b_2},
# $$
#
# where that is positive. **Near isolation** the consumers graze each resource down to $R_i = q_i/b_i$, where
# they just pay their upkeep. Their own movement has the same effect as in the reduced model. But food now
# moves too, and patch 2 receives $\beta (R_1 - R_2)$ of it. Each consumer there eats $a_2 R_2$, so that
# feeds $\beta (R_1 - R_2) / (a_2 R_2)$ more of them. Patch 1 loses the same food, and with it
# $\beta (R_1 - R_2) / (a_1 R_1)$ consumers. So the slope is that of the reduced model plus (eq. B.6)
#
# $$
# \left(\frac{b_2}{a_2 q_2} - \frac{b_1}{a_1 q_1}\right) \left(\frac{q_1}{b_1} - \frac{q_2}{b_2}\right).
# $$
#
# This is a gain if food flows to where a consumer eats less. In Figure 4 it flows the other way: the term
# is ${{ extra_slope }}$, which makes the dip.
#
# All of the paper's examples settle. If you try your own, know that not all do. Outside MacArthur's
# assumption of a slow consumer, we found that dispersal can drive two {term}`stable` patches into a
# {term}`cycle`. An equilibrium still exists, but it is unstable, and `patchdyn` says that it is never reached:

# %% tags=["model"]
restless = Habitat(s=[0.3, 1], L=[3, 3], q=[2.5, 3], a=[3, 0.5], b=[1, 4], eps=[1, 2.5])

# %% tags=["hide-input"]
try:
    print(consumers(full(restless, 1), 2))
except RuntimeError as error:
    print(error)

years = np.linspace(0, 60, 601)
apart, joined = simulate(full(restless, 1), [0, 2], np.ones(4), years)[..., 2:].sum(axis=-1).T


def draw_cycle() -> Figure:
    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.4))
    ax.plot(years, joined, color=style.CONTRAST, label="connected, $\\alpha = \\beta = 2$")
    ax.plot(years, apart, color=style.GREY, label="isolated")
    ax.set(xlabel="time", ylabel="consumers")
    fig.legend(loc="outside upper center", ncols=2)
    return fig


book.figure(
    "cycle",
    draw_cycle(),
    {"t": years[::5], "isolated": apart[::5], "connected": joined[::5]},
    caption="""A limit cycle made by dispersal, in an example of our own: $s = (0.3, 1)$, $L = (3, 3)$,
    $q = (2.5, 3)$, $a = (3, 0.5)$, $b = (1, 4)$, $\\varepsilon = (1, 2.5)$.""",
    alt="The isolated consumers level off, while the connected ones boom and crash for ever.",
    rtol=1e-5,
)

# %% [markdown]
# ### When only the consumer moves
#
# With $\alpha = 0$ the reduced model has a fair chance, and in Figure 5a it is exact. In Figure 5b it
# is exact up to $\beta_c = {{ beta_c }}$, and then the curves split. Holt (1984) had studied this model,
# though not its link to the logistic one.

# %% tags=["model"]
table_4 = {
    "5a": Habitat(s=[3, 2.5], L=[3, 2.5], q=[2.5, 0.2]),
    "5b": Habitat(s=[1, 3], L=[1, 3], q=[0.4, 1]),
}

# %% tags=["model", "hide-input"]
two = Habitat(*np.stack(list(table_4.values()), axis=1))

# %% tags=["hide-input"]
figure_5 = {
    "(a) the models coincide": compare(table_4["5a"], 0, 3 * unit),
    "(b) the models split": compare(table_4["5b"], 0, 3 * unit),
}
book.table(
    "4",
    {"Figure": list(table_4)}
    | columns(s=two.s, L=two.L, q=two.q, r=reduced(two).r, K=reduced(two).K),
    caption="The parameters of Figures 5, 6 and C.8, with $\\varepsilon_i = a_i = b_i = 1$.",
)
show_totals(
    "5",
    figure_5,
    caption="Total consumers when the resource stays put, for the parameters of Table 4.",
    alt="On the left the two models give one curve. On the right they agree at weak dispersal, and then the full model keeps rising while the reduced one falls.",
)

# %% [markdown]
# What happens at $\beta_c$? Watch the resource in the poor patch. Consumers that grew fat elsewhere
# keep arriving, and beyond $\beta_c$ they eat it to extinction. One resource has driven out another
# that it never meets, through a shared enemy: *apparent competition*.

# %% tags=["hide-input"]
t = np.linspace(0, 40, 201)
series = {beta: simulate(full(table_4["5b"], 0), beta, np.ones(4), t) for beta in (0.2, 0.8)}
STATES = ["R_1", "R_2", "N_1", "N_2"]


def draw_series() -> Figure:
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), sharey=True)
    for ax, panel, (beta, path) in zip(axes, "ab", series.items(), strict=True):
        for name, values, color in zip(STATES, path.T, [ONE, TWO] * 2, strict=True):
            kind, line = ("resource", "--") if "R" in name else ("consumer", "-")
            ax.plot(t, values, line, color=color, label=f"{kind} ${name}$")
        ax.set(title=f"({panel}) $\\beta = {beta}$", xlabel="time")
    axes[0].set_ylabel("abundance")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return fig


book.figure(
    "6",
    draw_series(),
    [
        {"beta": beta, "t": t[::2]} | dict(zip(STATES, path[::2].T, strict=True))
        for beta, path in series.items()
    ],
    caption="The four populations in time, for the parameters of Figure 5b, all starting from 1.",
    alt="Two sets of time series. At weak dispersal all four populations persist; at stronger dispersal the resource of patch 1 decays to zero.",
)

# %% [markdown]
# The reduced model misses this because it sets $R_1 = L_1 (1 - a_1 N_1 / s_1)$, which turns
# *negative* once $N_1 > s_1/a_1$. Figure C.8 shows where that happens.


# %% tags=["model"]
def overload(p: Habitat, beta: ArrayLike) -> NDArray:
    """By how much the reduced model's consumers in patch 1 exceed what its resource can bear."""
    return equilibrium(reduced(p), beta).abundance[..., 0] - np.divide(p.s, p.a)[..., 0]


# %%
beta_c = brentq(lambda beta: overload(table_4["5b"], beta), 0.01, 3)
print(f"the resource is lost beyond β = {beta_c:.3f}")


# %% tags=["hide-input"]
def draw_load(ax: Axes, p: Habitat, beta: NDArray) -> dict[str, NDArray]:
    limit = p.s[0] / p.a[0]
    load = overload(p, beta) + limit
    ax.plot(beta, load, color=ONE, label="$N_1^*$, reduced model")
    ax.axhline(limit, ls="--", lw=1.2, color=style.GREY, label="$s_1/a_1$, all that $R_1$ can bear")
    shade = {"interpolate": True, "color": style.LOSS, "alpha": 0.2, "lw": 0}
    ax.fill_between(beta, limit, load, where=load > limit, **shade)
    ax.set(xlabel="dispersal, $\\beta$", ylabel="consumers in patch 1")
    return {"beta": beta, "N1": load, "limit": limit}


def draw_loads() -> tuple[Figure, list[dict]]:
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 2.9))
    numbers = [{"panel": "a"} | draw_load(left, table_4["5a"], 3 * unit)]
    numbers += [{"panel": "b"} | draw_load(right, table_4["5b"], 3 * unit)]
    left.set_title("(a) never too many")
    right.set_title("(b) too many beyond $\\beta_c$")
    right.plot(beta_c, 1, "o", color=style.INK)
    right.annotate("$\\beta_c$", (beta_c, 1), (5, -13), textcoords="offset points")
    fig.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return fig, numbers


book.glue(beta_c=f"{beta_c:.3f}")
book.figure(
    "C.8",
    *draw_loads(),
    caption="The load on the resource of patch 1, for the parameters of Table 4.",
    alt="The consumers of patch 1 rise with dispersal. They stay below the resource's limit on the left and cross it on the right.",
)

# %% [markdown]
# With $R_1 < 0$ the consumers' earnings $b_1 R_1$ become a cost. In the full model the worst that can
# happen is that they earn nothing. So beyond $\beta_c$ the reduced model loses consumers too fast, and
# counts too few. In the phase plane, the true nullcline of patch 1 is then a straight line $\Delta$, on
# which net arrivals just pay for the upkeep: $\beta (N_2 - N_1) = \varepsilon_1 q_1 N_1$.

# %% tags=["hide-input"]
star = equilibrium(reduced(table_4["5b"]), 2).abundance
dagger = equilibrium(full(table_4["5b"], 0), 2).abundance[2:]


def draw_boundary(p: Habitat, beta: float) -> Figure:
    fig, ax = plt.subplots(figsize=(5.5, 3.6))
    phase_plane(ax, reduced(p), beta, limits=(2, 2.2), flow=False)
    line = [0, 2 * (1 + p.eps[0] * p.q[0] / beta)]
    ax.plot([0, 2], line, "--", color=ONE, label="$\\Delta$: patch 1 steady\nwith no resource")
    ax.axvline(1, ls=":", lw=1.2, color=style.GREY, label="$N_1 = s_1/a_1$")
    ax.plot(*dagger, "o", color=style.CONTRAST, zorder=5, label="full model")
    ax.annotate("$N^*$", star, (-16, 5), textcoords="offset points")
    ax.annotate("$N^\\dagger$", dagger, (4, -13), textcoords="offset points")
    ax.set(xlim=(0.7, 1.8), ylim=(1, 2), xlabel="$N_1$", ylabel="$N_2$")
    handles, labels = ax.get_legend_handles_labels()
    labels = [label.replace("equilibrium", "reduced model") for label in labels]
    fig.legend(handles, labels, loc="outside right center")
    return fig


book.figure(
    "C.9",
    draw_boundary(table_4["5b"], 2),
    {"model": ["reduced", "full"], "N1": [star[0], dagger[0]], "N2": [star[1], dagger[1]]},
    caption="""The reduced model's equilibrium $N^*$, where the two parabolas meet, and the full model's
    $N^\\dagger$, on the line $\\Delta$. The parameters are those of Figure 5b, with $\\beta = 2$.""",
    alt="Two parabolas and a straight line. The line meets the parabola of patch 2 above and to the right of where the parabolas meet.",
)

# %% [markdown]
# The paper describes two outcomes: the resource always survives, or it is lost at every rate beyond
# $\beta_c$. There is a third. $N_1^*$ can rise and fall again, since heavy traffic drains the rich
# patch. Below, the resource is lost only between $\beta = {{ window_opens }}$ and
# ${{ window_closes }}$. Each rate is a run of its own that begins with the resource present: once
# gone, a resource that cannot move does not come back.

# %% tags=["model"]
window = Habitat(s=[1, 9], L=[2, 2], q=[1, 1])

# %% tags=["hide-input"]
window_rates = np.geomspace(0.02, 100, 70)
window_R1 = follow(full(window, 0), window_rates)[:, 0]
opens, closes = (brentq(lambda beta: overload(window, beta), 1, end) for end in (0.02, 100))
book.glue(window_opens=opens, window_closes=closes)


def draw_window() -> tuple[Figure, dict[str, NDArray]]:
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 2.9))
    load = draw_load(left, window, window_rates)
    right.plot(window_rates, window_R1, "--", color=ONE)
    left.set(xscale="log", title="(a) too many at middling rates")
    right.set(xscale="log", title="(b) the resource is lost only there")
    right.set(xlabel="dispersal, $\\beta$", ylabel="resource in patch 1")
    fig.legend(loc="outside lower center", ncols=2)
    return fig, load | {"R1": window_R1}


book.figure(
    "window",
    *draw_window(),
    caption="""A window of extinction, on a logarithmic axis: $s = (1, 9)$, $L = (2, 2)$, $q = (1, 1)$,
    $\\alpha = 0$, and all else 1.""",
    alt="The consumers of patch 1 exceed the resource's limit only at intermediate dispersal, and only there is the resource zero.",
)

# %% [markdown]
# Under perfect mixing there are $N$ consumers in each patch, and they feed as one population on two
# resources (model C.7, with its constants written out):
#
# $$
# \begin{aligned}
# \dot R_i &= s_i R_i (1 - R_i/L_i) - a_i N R_i, \\
# \dot N &= \tfrac{1}{2} N \sum_i \varepsilon_i (b_i R_i - q_i).
# \end{aligned}
# $$
#
# Number the patches so that $s_1/a_1 < s_2/a_2$. The second resource then always survives, and the
# first is the one at risk. It survives if (eq. C.9, a case of Holt's 1977 results on apparent competition)
#
# $$
# \frac{\varepsilon_1 q_1 + \varepsilon_2 q_2}{\varepsilon_2 b_2 L_2} > 1 - \frac{s_1/a_1}{s_2/a_2},
# $$
#
# that is, if the second resource alone cannot feed more consumers than the first can bear.
#
# ### In between
#
# The paper treats $\alpha = 0$ and $\alpha = \beta$. Here is the ground between, starting from
# Figure 5b. Let the resource move just a little and the sharp split becomes smooth, because $R_1$ is
# always resupplied. Then make patch 2 poorer, until it no longer overloads patch 1.


# %% tags=["hide-input"]
def view(ratio: float, L2: float) -> tuple[list[Panel], str]:
    p, rates = table_4["5b"]._replace(L=[1, L2]), np.geomspace(0.01, 30, 24)
    state, short = follow(full(p, ratio), rates), equilibrium(reduced(p), rates).total
    left = Panel("dispersal β", "consumers", xscale="log")
    left.hline(reduced(p).K.sum(), label="isolation")
    left.line(rates, state[:, 2:].sum(axis=1), label="full model", color=style.CONTRAST, width=4)
    left.line(rates, short, label="reduced model", color=style.TOTAL)
    right = Panel("dispersal β", "resource", xscale="log")
    right.line(rates, state[:, 0], label="patch 1", color=ONE)
    right.line(rates, state[:, 1], label="patch 2", color=TWO)
    gap = np.abs(short / state[:, 2:].sum(axis=1) - 1).max()
    return [left, right], f"The reduced model is off by up to {gap:.0%}."


GridExplorer(
    view,
    {"ratio": [0, 0.01, 0.1, 0.3, 1], "L2": [1.25, 1.5, 2, 3, 4]},
    labels={"ratio": "resource mobility α/β", "L2": "richness of patch 2, L_2"},
    values={"ratio": 0, "L2": 3},
)

# %% [markdown]
# To go further, run this cell in Jupyter. At each move of a slider it runs the full model to $t = 100$
# afresh, so you can change any parameter, or give it a slider of its own.


# %%
def explore(ratio: float = 0, L2: float = 3, q1: float = 0.4) -> None:
    p = Habitat(s=[1, 3], L=[1, L2], q=[q1, 1])
    rates = np.linspace(0, 3, 13)
    reached = [trajectory(p, ratio * beta, beta, [100])[2:].sum() for beta in rates]
    plt.plot(rates, reached, "o-", label="full model")
    plt.plot(rates, equilibrium(reduced(p), rates).total, label="reduced model")
    plt.gca().set(xlabel="dispersal", ylabel="consumers")
    plt.legend()
    plt.show()


sliders = {"ratio": (0, 2, 0.05), "L2": (1.25, 4, 0.25), "q1": (0.1, 0.9, 0.1)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## So when is the logistic model right?
#
# When crowding is direct, as when individuals fight. Then $\dot N = rN - \lambda N^2$ is the mechanism
# itself, nothing has been eliminated, and linking is safe. If $\lambda$ belongs to the species rather
# than the place, $K = r/\lambda$ is proportional to $r$, and connecting unequal patches always helps.
# The authors would rather see the equation written this way, as Verhulst wrote it: $K$ is an outcome,
# not a property of the habitat.
#
# And one large reserve, or several small? If the large one would hold $K_1 + K_2$, two linked small
# ones can beat it, but only if the larger also grows faster, which the authors expect to be the usual
# case. That compares equilibria, with nobody lost on the way. And where crowding acts through food,
# the logistic model can get even the sign wrong.
#
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    times, start, p = np.array([0.5, 1, 2]), [0.4, 1.1, 0.2, 0.7], table_2["3c"]

    def path(change: Callable, start: list, *args: object) -> NDArray:
        return solve_ivp(change, (0, 2), start, t_eval=times, args=args, rtol=1e-9, atol=1e-9).y.T

    logistic = simulate(Logistic([1.3, 2], [0.6, 1.5]), 0.3, start[:2], times)
    flask = LotkaVolterra([0, 0, 0, 0], pair([0, 0], [-0.8, -0.8], [0.56, 0.56]), moving(0.2 / 0.5))
    plain = [
        path(model_2, start[:2], 1.3, 2, 0.6, 1.5, 0.3),
        path(model_11, start, 0.8, 0.7, 0.2, 0.5),
        trajectory(p, 0.2, 0.5, times).T,
    ]
    solved = [
        logistic,
        simulate(flask, 0.5, start, times),
        simulate(full(p, 0.4), 0.5, np.ones(4), times),
    ]
    # Consumers of the full model, alone: how fast they grow while rare, and where they settle.
    rare = np.log(simulate(full(p, 0), 0, [*p.L, 1e-9, 1e-9], [1])[0, 2:] / 1e-9)
    alone = [rare, equilibrium(full(p, 0), 0).abundance[2:]]
    split = table_4["5b"]
    loss = brentq(lambda beta: overload(split, beta), 0.01, 3) * np.array([0.98, 1.02])
    left = equilibrium(full(split, 0), loss).abundance[:, 0] > 1e-9
    return (
        agree("models 2, 11 and 17", np.hstack(plain), np.hstack(solved), rtol=1e-6)
        & agree("`reduced`", [reduced(p).r, reduced(p).K], alone, rtol=1e-4)
        & always("`overload`", left == [True, False])
    )


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises
#
# **1.** Give both ponds the same growth rate and mix them perfectly. How many of the 200 fish are
# left? Can any channel help?
#
# :::{dropdown} Solution
# With $r_1 = r_2$, eq. A.13 is twice the harmonic mean of the capacities:
# `equilibrium(Logistic([1, 1], [50, 150]), np.inf).total` gives {{ ex_total }}. No channel helps. The
# point lies on the edge of $\mathcal{I}_2$, so the curve starts level and then falls.
# :::
#
# **2.** A species in the same ponds grows ten times as fast in each. Without computing, where is its
# break-even dispersal?
#
# :::{dropdown} Solution
# Multiplying $r_1$, $r_2$ and $\beta$ by one factor only changes the unit of time, so it moves from
# {{ break_even }} to {{ ex_scaled }}. Check it with `classify(Logistic([10, 20], [0.5, 1.5])).break_even`.
# A corridor is "strong" only compared with the growth rates.
# :::
#
# **3.** In Figure 5b, how poor must patch 2 be (lower $L_2$) for $R_1$ to survive perfect mixing? Would
# enriching patch 1 instead save it?
#
# :::{dropdown} Solution
# Eq. C.9 reads $1.4 / L_2 > 2/3$, so $L_2 < {{ ex_limit }}$; the explorer above shows the change.
# Enriching patch 1 does nothing, as $L_1$ is not in the condition. Whether a rare resource can grow
# depends on its rate $s_1$, not on a ceiling that it is far from.
# :::
#
# **4.** Write a model. A heron fishes the ponds' channel, so only a share $\sigma$ of the travellers
# {term}`survive <survival>`. Change `model_2` to say so. How large must $\sigma$ be for a very narrow
# channel to help? Check your answer with the argument of shortfall and surplus.


# %% tags=["solution"]
def heron(t: float, N: NDArray, beta: float, sigma: float) -> list:
    (r1, r2), (K1, K2), (N1, N2) = ponds.r, ponds.K, N
    dN1 = r1 * N1 * (1 - N1 / K1) + beta * (sigma * N2 - N1)
    dN2 = r2 * N2 * (1 - N2 / K2) + beta * (sigma * N1 - N2)
    return [dN1, dN2]


def gain(sigma: float) -> float:
    run = solve_ivp(heron, (0, 100), ponds.K, args=(1e-4, sigma), rtol=1e-11, atol=1e-13)
    return run.y[:, -1].sum() - ponds.K.sum()


needed = brentq(gain, 0, 1, xtol=1e-5)
print(f"A very narrow channel helps if more than {needed:.0%} arrive.")
# Pond 1 changes by β (σ K2 - K1) / r1 and pond 2 by β (σ K1 - K2) / r2. These cancel at σ = 5/7.
assert abs(needed - 5 / 7) < 1e-3

# %% tags=["remove-cell"]
book.glue(
    break_even=answer.break_even,
    ex_total=f"{100 * equilibrium(Logistic([1, 1], ponds.K), np.inf).total:.0f}",
    ex_scaled=classify(Logistic(10 * ponds.r, ponds.K)).break_even,
    ex_limit=brentq(lambda L2: overload(table_4["5b"]._replace(L=[1, L2]), np.inf), 1.1, 3),
)
book.sliders(explore, sliders)
book.finish()
