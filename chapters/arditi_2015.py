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
# Two ponds hold {{ fish_1 }} and {{ fish_2 }} fish. Dig a channel between them. Do they still hold {{ fish }}?
#
# Almost never. {cite:t}`arditi_2015` take two logistic patches of unequal size, in continuous time, with the
# same rate of movement both ways and nobody lost on the way. They show that **a little movement then raises the
# total if the larger patch is also the faster-growing one, and lowers it if not**, and that a lot of movement
# can turn the gain into a loss. They also sound a warning. The logistic equation is often shorthand for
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
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from patchdyn import Logistic, LotkaVolterra, classify, equilibrium, simulate
from patchdyn.book import slope
from patchdyn.plots import phase_plane, response_curve, scenario_map, style

# %% tags=["hide-input"]
# isort: split
from collections.abc import Callable

from matplotlib.axes import Axes

from patchdyn.book import (
    Chapter,
    Check,
    GridExplorer,
    Panel,
    TwoPatchExplorer,
    agree,
    always,
)

if not isinstance(n_points, int) or n_points < 10:
    raise ValueError(f"n_points must be a whole number, at least 10; got {n_points!r}")
unit = np.linspace(0, 1, n_points) ** 2  # closest together near 0, where the curves bend
ONE, TWO = style.PATCH_COLORS[:2]
GREEK = {"eps": "\\varepsilon", "alpha": "\\alpha", "beta": "\\beta"}
book = Chapter("arditi_2015")


def written(values: ArrayLike, form: str = ".4g") -> str:
    """A number or a pair, to stand in a formula."""
    texts = ["\\text{none}" if np.isnan(x) else f"{x:{form}}" for x in np.ravel(values)]
    return f"({', '.join(texts)})" if np.ndim(values) else texts[0]


def listed(**values: ArrayLike) -> str:
    return ", ".join(f"${GREEK.get(name, name)} = {written(values[name])}$" for name in values)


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
# $N_T^* = N_1^* + N_2^*$, with the total in {term}`isolation`, $K_1 + K_2$. The ponds have $r = {{ r }}$
# and, in hundreds of fish, $K = {{ K }}$. Here they are long after a channel with $\beta = {{ channel }}$ was dug:


# %%
def model_2(t: float, N: NDArray, r1: float, r2: float, K1: float, K2: float, beta: float) -> list:
    N1, N2 = N
    dN1 = r1 * N1 * (1 - N1 / K1) + beta * (N2 - N1)
    dN2 = r2 * N2 * (1 - N2 / K2) + beta * (N1 - N2)
    return [dN1, dN2]


ponds = Logistic(r=[1, 2], K=[0.5, 1.5])
channel = 0.3
dug = solve_ivp(model_2, (0, 100), ponds.K, args=(*ponds.r, *ponds.K, channel), rtol=1e-8)
print(f"total at t = 100: {dug.y[:, -1].sum():.3f}")

# %% tags=["remove-cell"]
if ponds.harvest.any() or ponds.survival.min() < 1 or ponds.links.tolist() != [[0, 1], [1, 0]]:
    raise ValueError("this paper has two patches, set by r and K alone; `response` takes more")
book.glue(r=written(ponds.r), K=written(ponds.K), channel=channel)
fish_1, fish_2, fish = (f"{100 * K:,.10g}" for K in (*ponds.K, ponds.K.sum()))
book.glue(fish_1=fish_1, fish_2=fish_2, fish=fish)

# %% [markdown]
# `patchdyn` solves for the equilibrium directly, and can go all the way to {term}`perfect mixing`:

# %%
for beta in (0, channel, np.inf):
    print(f"β = {beta}: total {equilibrium(ponds, dispersal=beta).total:.3f}")

# %% [markdown]
# Moving a fish creates no fish, so where does the change come from? More leave the large patch than
# the small one. The large patch drops below its capacity and starts to *produce*; the small one is
# pushed above its capacity and starts to *lose*. At equilibrium production and loss are equal. A
# fast patch restores any shortfall quickly, so it needs to be only a little below capacity to feed
# the flow. A slow patch sheds a surplus slowly, so the surplus piles up. **While the flow is small, a fast
# donor and a slow receiver raise the total.** For such a flow, $F = \beta (K_2 - K_1)$, the shortfall is $F/r_2$ and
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
small, large = np.sort(ponds.K)
scenarios = classify(Logistic(r=plane, K=[small, large])).scenario
shapes = {"MB": "keeps rising", "UB": "peaks, stays above", "BTD": "peaks, ends below"}
shapes |= {"MD": "keeps falling", "flat": "does not change"}

fig_1, ax = plt.subplots(figsize=(6.2, 4.1))
colours = scenario_map(ax, r1_axis, r2_axis, scenarios, labels=False)
names = [shapes[colour.get_label()] for colour in colours]
fig_1.legend(colours, names, title="The total", alignment="left", loc="outside right center")
if small < large:  # Equal patches have no domains.
    ratio = large / small
    for gradient, height, text in (1, 1.6, "$r_2 = r_1$"), (ratio, 1.5, "$r_2/K_2 = r_1/K_1$"):
        ax.plot(r1_axis, gradient * r1_axis, color=style.INK)
        along = {"rotation": np.degrees(np.arctan(gradient)), "rotation_mode": "anchor"}
        shift, edge = (-0.08, "bottom") if 1 < gradient < 2 else (0.1, "top")  # off a thin wedge
        ax.text(height / gradient + shift, height, text, ha="center", va=edge, **along)
    boxed = {"ha": "center", "va": "center", "bbox": {"boxstyle": "round", "fc": "white", "lw": 0}}
    ax.text(2.55 / ratio / 2, 2.55, "$\\mathcal{I}_0$\nalways\nhelps", **boxed)
    ax.text(2.3 * (1 + 1 / ratio) / 2, 2.3, "$\\mathcal{I}_1$\nhelps, then\nharms", **boxed)
    ax.text(2.1, 0.9, "$\\mathcal{I}_2$\nalways\nharms", **boxed)
ax.set(xlim=(0, 3), ylim=(0, 3), aspect=1)
ax.set_xlabel("growth rate of the small patch, $r_1$")
ax.set_ylabel("growth rate of the large patch, $r_2$")

layers = {"r1": plane[..., 0], "r2": plane[..., 1], "scenario": scenarios}
kept = {name: layer[7::30, 11::30].ravel() for name, layer in layers.items()}
book.figure(
    "1",
    fig_1,
    kept,
    dense=True,
    caption=f"""The domains for the ponds' capacities, the smaller first: {listed(K_1=small, K_2=large)}. The
    lines are the paper's; the colours are computed. Both blues belong to $\\mathcal{{I}}_0$. The CSV file
    holds an even sample, {kept["r1"].size} of the {scenarios.size:,} points.""",
    alt="""The plane of the two growth rates, cut by two lines through the origin. Dispersal always helps
    above the steeper line, always harms below the diagonal, and helps then harms between them.""",
)

# %% [markdown]
# The paper asks only whether the total lies above or below $K_1 + K_2$, which gives three domains. Our
# colours also show whether it peaks on the way. That cuts $\mathcal{I}_0$ in two, and gives the four
# {term}`scenarios <scenario>` of {doc}`a later lesson <grumbach_2023>`. Figure 2 takes one example from each
# domain. Look at how each curve leaves the dotted line, and on which side of it the curve ends.

# %% tags=["model"]
table_1 = {
    "2a": Logistic(r=[0.5, 2], K=[0.5, 1]),
    "2b": Logistic(r=[1, 0.8], K=[0.5, 2]),
    "2c": Logistic(r=[1, 2], K=[0.5, 1.5]),
}
FAST = 1e9  # a rate of dispersal that stands in for perfect mixing

# %%
titles = {"MB": "$\\mathcal{I}_0$: helps", "UB": "$\\mathcal{I}_0$: helps", "flat": "no change"}
titles |= {"BTD": "$\\mathcal{I}_1$: helps, then harms", "MD": "$\\mathcal{I}_2$: harms"}
betas = 4 * np.linspace(0, 1, 81) ** 2

fig_2, axes = plt.subplots(1, len(table_1), figsize=(style.WIDTH, 2.7), squeeze=False)
for ax, (label, model) in zip(axes.flat, table_1.items(), strict=True):
    totals = equilibrium(model, betas).total
    response_curve(ax, betas, totals, isolated=totals[0], label="total")
    mixed = equilibrium(model, FAST).total
    ax.plot(betas[-1], mixed, ">", color=style.GREY, clip_on=False, label="perfect mixing")
    title = titles.get(classify(model).scenario, "dies out")
    ax.set(title=f"({label[-1]}) {title}", xlabel="dispersal, $\\beta$", ylabel="")
axes[0, 0].set_ylabel("total, $N_T^*$")
book.figure(
    "2",
    fig_2,
    caption="""The total against dispersal, for the parameters of Table 1. The dotted line is the total
    in isolation, and the grey arrow is the limit of perfect mixing.""",
    alt="Three curves of total population: one rises, one falls, and one rises briefly and then falls below its start.",
)


# %% tags=["hide-input"]
def row(label: str, model: Logistic) -> dict:
    (r1, r2), (K1, K2) = model.r, model.K
    return {"Figure": [label], "$r_1$": r1, "$K_1$": K1, "$r_2$": r2, "$K_2$": K2} | {
        "slope at 0": slope(lambda beta: equilibrium(model, beta).total),
        "$N_T^*(\\infty)$": equilibrium(model, FAST).total,
        "$K_1 + K_2$": K1 + K2,
    }


book.table(
    "1",
    [row(label, model) for label, model in table_1.items()],
    caption=f"""The parameters of Figure 2. The slopes are measured on solved equilibria, and the limits
    are those at $\\beta = 10^{{{np.log10(FAST):g}}}$.""",
)

# %% [markdown]
# Proposition 2 says that the total never crosses $K_1 + K_2$ in $\mathcal{I}_0$ or $\mathcal{I}_2$. In
# $\mathcal{I}_1$ it crosses just once, at the {term}`break-even` point (we take it from the end of the proof)
#
# $$
# \beta_0 = \frac{r_2 - r_1}{(K_2/r_2 - K_1/r_1)(r_2/K_2 + r_1/K_1)}.
# $$
#
# Panel (c) is the ponds. Beyond $\beta_0 = {{ break_even }}$ they are better off apart.

# %%
answer = classify(ponds)
print(f"best at β = {answer.best_dispersal:.3f}, with a total of {answer.best_total:.3f}")
if answer.scenario == "BTD":  # beneficial, turning detrimental
    print(f"break-even at β = {answer.break_even:.3g}")
book.glue(break_even=written(answer.break_even))

# %% [markdown]
# Try it. Start from Figure 2c (patch A is patch 1) and slow the small patch down: the break-even
# point runs off to infinity just as you enter $\mathcal{I}_0$.

# %% tags=["hide-input"]
presets = {f"Fig. {label}": model for label, model in table_1.items()}
TwoPatchExplorer(r=ponds.r, K=ponds.K, presets=presets)

# %% [markdown]
# ### Why, in one picture
#
# The proofs rest on the {term}`phase plane`. Each patch is steady along a parabola, its {term}`nullcline`,
# and the two meet inside the triangle where $K_1 < N_1 < N_2 < K_2$. Every positive start leads there
# {cite:p}`holt_1985`. The dotted line holds all states with the isolated total, so the whole question is
# on which side of it the parabolas meet.

# %% tags=["model"]
figure_a7 = [Logistic(r=[0.5, 2], K=[1, 2]), Logistic(r=[2.5, 2], K=[1, 2])]
beta_a7 = 0.8

# %%
meetings = []
fig_a7, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
for ax, model in zip(axes, figure_a7, strict=True):
    (K1, K2), (N1, N2) = equilibrium(model, [0, beta_a7]).abundance  # apart, and linked
    phase_plane(ax, model, beta_a7, limits=1.25 * max(*model.K, N1, N2))
    ax.fill([K1, K2, K1], [K1, K2, K2], color=style.GREY, alpha=0.2, lw=0, label="triangle")
    ax.plot([0, K1 + K2], [K1 + K2, 0], ":", color=style.INK, lw=1.2, label="isolated total")
    ax.set_title(f"$r_1 = {model.r[0]:g}$: total {N1 + N2:.3f}, against {K1 + K2:g}")
    ax.set(xlabel="$N_1$", ylabel="$N_2$")
    meetings.append({"r1": [model.r[0]], "N1": N1, "N2": N2})
fig_a7.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5, borderpad=0.8)
book.figure(
    "A.7",
    fig_a7,
    meetings,
    caption=f"""Nullclines and flow for {listed(beta=beta_a7)}.
    Left: {listed(r=figure_a7[0].r, K=figure_a7[0].K)}. Right: {listed(r=figure_a7[1].r, K=figure_a7[1].K)}.
    The CSV file holds only the two equilibria.""",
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


culture = {"a": 1, "eps": 1, "alpha": 1, "beta": 1}
substrate, bacteria = np.array([0.9, 2.9]), np.array([0.1, 0.1])  # in each flask, at the start
hours = np.linspace(0, 8, 81)

precise = {"t_eval": hours, "rtol": 1e-9, "atol": 1e-12}
flasks = solve_ivp(partial(model_11, **culture), (0, hours[-1]), [*substrate, *bacteria], **precise)
real = flasks.y[2] + flasks.y[3]

M = culture["eps"] * substrate + bacteria
simplified = Logistic(r=culture["a"] * M, K=M)
shorthand = simulate(simplified, culture["beta"], start=bacteria, times=hours).sum(axis=1)

# %% tags=["hide-input"]
CIRCLES = {"marker": "o", "ms": 4, "markevery": 0.07, "color": style.CONTRAST}
fig_flasks, ax = plt.subplots(figsize=(5.5, 2.8))
ax.plot(hours, shorthand, color=style.TOTAL, label="two logistic equations, linked")
ax.plot(hours, real, **CIRCLES, label="bacteria and substrate, linked")
ax.axhline(M.sum(), ls=":", color=style.GREY, label="all the matter there is, $M_1 + M_2$")
ax.set(xlabel="time", ylabel="bacteria, $N_1 + N_2$")
ax.legend()
book.figure(
    "flasks",
    fig_flasks,
    caption=f"""Section 3's paradox, which the paper does not draw. {listed(M=M, **culture)}, and the
    flasks start with {listed(N=bacteria)}.""",
    alt="Two growth curves. The full model levels off at the total amount of matter; the linked logistic model exceeds it.",
)
book.glue(excess=f"{100 * (equilibrium(simplified, culture['beta']).total / M.sum() - 1):z.0f}")

# %% [markdown]
# The linked logistic equations overshoot by {{ excess }}%. The algebra was right, but it used the
# constancy of $M$ *in each flask*, and the first migrant breaks that. **Simplify and then link need not
# give the same as link and then simplify.**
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
# The consumer must be able to live in each patch alone, $bL > q$. Again there are two ways to link
# patches. The *reduced* model puts these $r$ and $K$ into model 2, and has the total $N_T^*$.
# The *full* model (17) keeps both equations in each patch, adds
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
    s, L, q, a, b, eps = np.broadcast_arrays(*p)
    if np.any(b * L <= q):
        raise ValueError(f"the consumer needs b L > q in each patch; got b L = {b * L}, q = {q}")
    return Logistic(r=eps * (b * L - q), K=s / a * (b * L - q) / (b * L))


def model_17(t: float, state: NDArray, p: Habitat, alpha: float, beta: float) -> list:
    s, L, q, a, b, eps = np.broadcast_arrays(*p)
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
    s, L, q, a, b, eps = np.broadcast_arrays(*p)
    growth = np.concatenate([s, -eps * q], axis=-1)
    return LotkaVolterra(growth, pair(-s / L, -a, eps * b), moving(alpha_over_beta))


def consumers(model: LotkaVolterra, beta: ArrayLike) -> NDArray:
    return equilibrium(model, beta).abundance[..., 2:].sum(axis=-1)


def follow(model: LotkaVolterra, rates: ArrayLike, gaps: bool = False) -> NDArray:
    """The equilibrium (R1, R2, N1, N2) at each rate, started from the last with all four present.

    Where none is reached, `gaps` leaves a row of nan in place of an error.
    """
    states, last = np.full((len(rates), 4), np.nan), np.ones(4)
    for i, beta in enumerate(rates):
        with suppress(RuntimeError if gaps else ()):
            states[i] = last = equilibrium(model, beta, start=last + 1e-6).abundance
    return states


def stacked(table: dict[str, Habitat]) -> Habitat:
    """All the rows of a table at once."""
    return Habitat(*np.stack([np.broadcast_arrays(*p) for p in table.values()], axis=1))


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
beta_max = {"3a": 3, "3b": 1.5, "3c": 3, "3d": 3, "4a": 0.5, "4b": 0.0025}  # where each panel ends

# %%
fourth, strong = table_2["3d"], 3
print(f"isolation:     {reduced(fourth).K.sum():.3f}")
print(f"reduced model: {equilibrium(reduced(fourth), dispersal=strong).total:.3f}")
print(f"full model:    {trajectory(fourth, alpha=strong, beta=strong, times=[100])[2:].sum():.3f}")
book.glue(solved_3d=written(follow(full(fourth, 1), [strong], gaps=True)[0, 2:].sum(), ".3f"))

# %% [markdown]
# One says yes, and the other no. Solving the full model with `patchdyn` also gives ${{ solved_3d }}$.


# %% tags=["model", "hide-input"]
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
    return {f"${GREEK.get(x, x)}_{i + 1}$": values[x][:, i] for x in values for i in (0, 1)}


five = stacked(table_2)
given = {"Figure": list(table_2)} | columns(**five._asdict())
book.table("2", given, caption="The parameters of Figures 3 and 4.")
derived = columns(r=reduced(five).r, K=reduced(five).K) | curve_ends(five)
book.table(
    "3",
    {"Figure": list(table_2)} | derived,
    caption=f"""What follows from Table 2, with $\\alpha = \\beta$. The slopes, at $\\beta = 0$, are
    measured on solved equilibria, and the limits are those at $\\beta = 10^{{{np.log10(FAST):g}}}$.""",
)

# %% [markdown]
# The two models agree in isolation and at once part ways. In Figure 3a the reduced model only
# understates the gain. In (b) the curves cross each other twice. In (c) and (d) **they give opposite
# advice** about strong dispersal: the reduced model cannot know that food moves too.


# %% tags=["hide-input"]
def draw_totals(ax: Axes, p: Habitat, ratio: float, rates: NDArray) -> tuple[NDArray, NDArray]:
    """Draw and return the totals of the full and the reduced model, for this ratio of α to β."""
    short = equilibrium(reduced(p), rates).total
    whole = follow(full(p, ratio), rates, gaps=True)[:, 2:].sum(axis=1)
    ax.plot(rates, whole, **CIRCLES, label="full model, $N_T^{**}$")
    ax.plot(rates, short, color=style.TOTAL, lw=1.4, label="reduced model, $N_T^*$")
    ax.axhline(reduced(p).K.sum(), ls=":", color=style.GREY, label="isolation, $K_1 + K_2$")
    unsettled = "\n(in a gap, the full model does not settle)" if np.isnan(whole).any() else ""
    ax.set(xlabel=f"dispersal, $\\beta${unsettled}", ylabel="consumers")
    ax.locator_params(axis="x", nbins=5)
    return whole, short


outcomes = {
    (True, True): "both gain",
    (True, False): "only the full model gains",
    (False, True): "only the reduced model gains",
    (False, False): "neither gains",
}
fig_3, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5.2))
for ax, panel in zip(axes.flat, "abcd", strict=True):
    end = beta_max[f"3{panel}"]
    whole, short = draw_totals(ax, table_2[f"3{panel}"], ratio=1, rates=end * unit)
    level = short[0] * (1 + 1e-9)  # isolation, and a margin for rounding
    is_gain = whole[-1] > level, short[-1] > level
    outcome = "the full model does not settle" if np.isnan(whole[-1]) else outcomes[is_gain]
    ax.set_title(f"({panel}) at {listed(beta=end)}, {outcome}")
fig_3.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
book.figure(
    "3",
    fig_3,
    caption="Total consumers when the resource moves as fast as they do, for the parameters of Table 2.",
    alt="Four panels compare the reduced and the full model. The curves differ in all four, and end on opposite sides of isolation in (c) and (d).",
)

# %% [markdown]
# Figure 4 is the sharpest case. The reduced model says that a trace of dispersal helps and more of it
# harms. The full model first dips (b), then climbs {{ peak_gain }}% above isolation where the reduced one
# is already below it (a), and only then falls.

# %% tags=["hide-input"]
fig_4, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
whole, short = draw_totals(left, table_2["4"], ratio=1, rates=beta_max["4a"] * unit)
draw_totals(right, table_2["4"], ratio=1, rates=np.linspace(0, beta_max["4b"], 36))
left.set_title("(a) the two totals")
right.set_title("(b) zoom on the weakest dispersal")
fig_4.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
book.figure(
    "4",
    fig_4,
    caption="As Figure 3, for the last row of Table 2.",
    alt="The full model has a tall hump where the reduced model falls. In the zoom, the full model first dips while the reduced one first rises.",
)
ends = curve_ends(table_2["4"])
book.glue(peak_gain=f"{100 * (np.nanmax(whole) / short[0] - 1):z.0f}")
book.glue(extra_slope=ends["slope of $N_T^{**}$"] - ends["slope of $N_T^*$"])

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
beta_cycle = 2  # and α is the same

# %% tags=["hide-input"]
try:
    print(f"the consumers settle at {consumers(full(restless, 1), beta_cycle):.3f}")
except RuntimeError as error:
    print(error)

years = np.linspace(0, 60, 601)
paths = simulate(full(restless, 1), [0, beta_cycle], np.ones(4), years)
apart, joined = paths[..., 2:].sum(axis=-1).T
fig_cycle, ax = plt.subplots(figsize=(style.WIDTH, 2.4))
ax.plot(years, joined, color=style.CONTRAST, label=f"connected, $\\alpha = \\beta = {beta_cycle}$")
ax.plot(years, apart, color=style.GREY, label="isolated")
ax.set(xlabel="time", ylabel="consumers")
fig_cycle.legend(loc="outside upper center", ncols=2)
book.figure(
    "cycle",
    fig_cycle,
    {"t": years[::5], "isolated": apart[::5], "connected": joined[::5]},
    caption=f"""The consumers in time, in an example of our own: {listed(**restless._asdict())}. The CSV
    file holds every fifth point.""",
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
beta_max_5 = 3  # where Figures 5 and C.8 end
betas_6 = [0.2, 0.8]  # the two panels of Figure 6
beta_c9 = 2  # Figure C.9

# %% tags=["hide-input"]
two = stacked(table_4)
others = {name: values for name in ("a", "b", "eps") if np.any((values := getattr(two, name)) != 1)}
book.table(
    "4",
    {"Figure": list(table_4)}
    | columns(s=two.s, L=two.L, q=two.q, **others, r=reduced(two).r, K=reduced(two).K),
    caption="The parameters of Figures 5, 6 and C.8. Any $\\varepsilon_i$, $a_i$ or $b_i$ not listed is 1.",
)

fig_5, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
for ax, panel in zip(axes, "ab", strict=True):
    whole, short = draw_totals(ax, table_4[f"5{panel}"], ratio=0, rates=beta_max_5 * unit)
    ax.set_title(f"({panel}) the models {'coincide' if np.allclose(whole, short) else 'split'}")
fig_5.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
book.figure(
    "5",
    fig_5,
    caption="Total consumers when the resource stays put, for the parameters of Table 4.",
    alt="On the left the two models give one curve. On the right they agree at weak dispersal, and then the full model keeps rising while the reduced one falls.",
)

# %% [markdown]
# What happens at $\beta_c$? Watch the resource in the poor patch. Consumers that grew fat elsewhere
# keep arriving, and beyond $\beta_c$ they eat it to extinction. One resource has driven out another
# that it never meets, through a shared enemy: *apparent competition*.

# %% tags=["hide-input"]
t, series = np.linspace(0, 40, 201), []
fig_6, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), sharey=True)
for ax, panel, beta in zip(axes, "ab", betas_6, strict=True):
    path = simulate(full(table_4["5b"], 0), beta, np.ones(4), t)
    states = dict(zip(["R_1", "R_2", "N_1", "N_2"], path.T, strict=True))
    for (name, values), color in zip(states.items(), [ONE, TWO] * 2, strict=True):
        kind, line = ("resource", "--") if "R" in name else ("consumer", "-")
        ax.plot(t, values, line, color=color, label=f"{kind} ${name}$")
    ax.set(title=f"({panel}) $\\beta = {beta}$", xlabel="time")
    series.append({"beta": beta, "t": t[::2]} | {name: states[name][::2] for name in states})
axes[0].set_ylabel("abundance")
fig_6.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
book.figure(
    "6",
    fig_6,
    series,
    caption="""The four populations in time, for the parameters of Figure 5b, all starting from 1. The
    CSV file holds every second point.""",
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
def thresholds(p: Habitat) -> list[float]:
    """The rates of dispersal at which `overload` changes sign. There are two at most."""
    rates = np.geomspace(1e-6, 1e6, 2400)
    changes = np.flatnonzero(np.diff(overload(p, rates) > 0))
    return [brentq(partial(overload, p), rates[i], rates[i + 1]) for i in changes]


for fate, beta in zip(["is lost", "survives again"], thresholds(table_4["5b"]), strict=False):
    print(f"the resource of patch 1 {fate} beyond β = {beta:.3f}")
mirrored = Habitat(*map(np.flip, table_4["5b"]))  # in case patch 2 is the poor one
beta_c = min(thresholds(table_4["5b"]) + thresholds(mirrored), default=np.nan)
book.glue(beta_c=written(beta_c, ".3f"))


# %% tags=["hide-input"]
def draw_load(ax: Axes, panel: str, p: Habitat, rates: NDArray) -> None:
    limit, edges = np.divide(p.s, p.a)[0], thresholds(p)
    load = overload(p, rates) + limit
    ax.plot(rates, load, color=ONE, label="$N_1^*$, reduced model")
    ax.axhline(limit, ls="--", lw=1.2, color=style.GREY, label="$s_1/a_1$, all that $R_1$ can bear")
    shade = {"interpolate": True, "color": style.LOSS, "alpha": 0.2, "lw": 0}
    ax.fill_between(rates, limit, load, where=load > limit, **shade)
    if len(edges) == 1 and rates[0] <= edges[0] <= rates[-1]:
        ax.plot(edges[0], limit, "o", color=style.INK)
        ax.annotate("$\\beta_c$", (edges[0], limit), (5, -13), textcoords="offset points")
    title = ["never too many", "too many beyond $\\beta_c$", "too many at middling rates"]
    ax.set_title(f"({panel}) {title[len(edges)]}")
    ax.set(xlabel="dispersal, $\\beta$", ylabel="consumers in patch 1")


fig_c8, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.9))
for ax, panel in zip(axes, "ab", strict=True):
    draw_load(ax, panel, table_4[f"5{panel}"], beta_max_5 * unit)
fig_c8.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
book.figure(
    "C.8",
    fig_c8,
    caption="The load on the resource of patch 1, for the parameters of Table 4.",
    alt="The consumers of patch 1 rise with dispersal. They stay below the resource's limit on the left and cross it on the right.",
)

# %% [markdown]
# With $R_1 < 0$ the consumers' earnings $b_1 R_1$ become a cost. In the full model the worst that can
# happen is that they earn nothing. So beyond $\beta_c$ the reduced model loses consumers too fast, and
# counts too few. In the phase plane, the true nullcline of patch 1 is then a straight line $\Delta$, on
# which net arrivals just pay for the upkeep: $\beta (N_2 - N_1) = \varepsilon_1 q_1 N_1$.

# %% tags=["hide-input"]
case_5b = Habitat(*np.broadcast_arrays(*table_4["5b"]))
star = equilibrium(reduced(case_5b), beta_c9).abundance
dagger = equilibrium(full(case_5b, 0), beta_c9).abundance[2:]
bearable, upkeep = case_5b.s[0] / case_5b.a[0], case_5b.eps[0] * case_5b.q[0]
right_end, top = 1.3 * max(dagger[0], bearable), 1.2 * dagger[1]

fig_c9, ax = plt.subplots(figsize=(5.5, 3.6))
phase_plane(ax, reduced(case_5b), beta_c9, limits=(right_end, top), flow=False)
delta = [0, top * beta_c9 / (beta_c9 + upkeep)], [0, top]
ax.plot(*delta, "--", color=ONE, label="$\\Delta$: patch 1 steady\nwith no resource")
ax.axvline(bearable, ls=":", lw=1.2, color=style.GREY, label="$N_1 = s_1/a_1$")
ax.plot(*dagger, "o", color=style.CONTRAST, zorder=5, label="full model")
ax.annotate("$N^*$", star, (-16, 5), textcoords="offset points")
if is_lost := star[0] > bearable:
    ax.annotate("$N^\\dagger$", dagger, (4, -13), textcoords="offset points")
ax.set(xlim=0.7 * min(star[0], bearable), ylim=0.65 * star[1], xlabel="$N_1$", ylabel="$N_2$")
handles, names = ax.get_legend_handles_labels()
names = [name.replace("equilibrium", "reduced model") for name in names]
fig_c9.legend(handles, names, loc="outside right center")
place = " $N^\\dagger$, on the line $\\Delta$" if is_lost else ", in which $R_1$ survives"
book.figure(
    "C.9",
    fig_c9,
    {"model": ["reduced", "full"], "N1": [star[0], dagger[0]], "N2": [star[1], dagger[1]]},
    caption=f"""The reduced model's equilibrium $N^*$, where the two parabolas meet, and the full
    model's{place}. The parameters are those of Figure 5b, with {listed(beta=beta_c9)}. The CSV file
    holds only the two points.""",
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
window_rates = np.geomspace(0.02, 100, 70)

# %% tags=["hide-input"]
fig_window, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 2.9))
draw_load(left, "a", window, window_rates)
R1 = follow(full(window, 0), window_rates, gaps=True)[:, 0]
right.plot(window_rates, R1, "--", color=ONE, label="$R_1$, full model")
left.set_xscale("log")
right.set(xscale="log", title="(b) what is left of the resource")
right.set(xlabel="dispersal, $\\beta$", ylabel="resource in patch 1")
fig_window.legend(loc="outside lower center", ncols=3)
book.figure(
    "window",
    fig_window,
    caption=f"The load and the resource, on a logarithmic axis: {listed(**window._asdict(), alpha=0)}.",
    alt="The consumers of patch 1 exceed the resource's limit only at intermediate dispersal, and only there is the resource zero.",
)
opens, closes, *_ = *thresholds(window), np.nan, np.nan
book.glue(window_opens=written(opens), window_closes=written(closes))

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
    p, rates = case_5b._replace(L=[case_5b.L[0], L2]), np.geomspace(0.01, 30, 24)
    state, short = follow(full(p, ratio), rates, gaps=True), equilibrium(reduced(p), rates).total
    whole = state[:, 2:].sum(axis=1)
    left = Panel("dispersal β", "consumers", xscale="log")
    left.hline(reduced(p).K.sum(), label="isolation")
    left.line(rates, whole, label="full model", color=style.CONTRAST, width=4)
    left.line(rates, short, label="reduced model", color=style.TOTAL)
    right = Panel("dispersal β", "resource", xscale="log")
    right.line(rates, state[:, 0], label="patch 1", color=ONE)
    right.line(rates, state[:, 1], label="patch 2", color=TWO)
    if not np.all(whole > 0):
        return [left, right], "At some rates the full model's consumers die out or do not settle."
    gap = np.abs(short / whole - 1).max()
    return [left, right], f"The reduced model is off by up to {gap:.0%}."


barren = case_5b.q[1] / case_5b.b[1]  # the L2 at which patch 2 can feed no consumer
richness = barren + (case_5b.L[1] - barren) * np.array([0.125, 0.25, 0.5, 1, 1.5])
GridExplorer(
    view,
    {"ratio": [0, 0.01, 0.1, 0.3, 1], "L2": richness.tolist()},
    labels={"ratio": "resource mobility α/β", "L2": "richness of patch 2, L_2"},
    values={"ratio": 0, "L2": richness[3]},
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
# than the place, $K = r/\lambda$ is proportional to $r$, and connecting unequal patches always helps,
# if the rate is the same both ways and nobody is lost on the way. The authors would rather see the equation
# written this way, as Verhulst wrote it: $K$ is an outcome, not a property of the habitat.
#
# And one large reserve, or several small? If the large one would hold $K_1 + K_2$, two linked small
# ones can beat it, but only if the larger also grows faster, which the authors expect to be the usual
# case. That compares equilibria, on the same two conditions. And where crowding acts through food,
# the logistic model can get even the sign wrong.
#
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    times, start = np.array([0.5, 1, 2]), [0.4, 1.1, 0.2, 0.7]
    p = Habitat(s=[1, 3], L=[2, 2], q=[0.5, 2], a=[1, 0.8], b=[1, 2], eps=[1, 0.1])
    a, eps, alpha, beta = 0.8, 0.7, 0.2, 0.5

    def path(change: Callable, start: list, *args: object) -> NDArray:
        return solve_ivp(change, (0, 2), start, t_eval=times, args=args, rtol=1e-9, atol=1e-9).y.T

    patches = Logistic(r=[1.3, 2], K=[0.6, 1.5])
    flask = LotkaVolterra(np.zeros(4), pair(0, -a, eps * a), moving(alpha / beta))
    plain = [
        path(model_2, start[:2], *patches.r, *patches.K, beta),
        path(model_11, start, a, eps, alpha, beta),
        trajectory(p, alpha, beta, times).T,
    ]
    solved = [
        simulate(patches, beta, start[:2], times),
        simulate(flask, beta, start, times),
        simulate(full(p, alpha / beta), beta, np.ones(4), times),
    ]
    # Consumers of the full model, alone: how fast they grow while rare, and where they settle.
    rare = np.log(simulate(full(p, 0), 0, [*p.L, 1e-9, 1e-9], [1])[0, 2:] / 1e-9)
    alone = [rare, equilibrium(full(p, 0), 0).abundance[2:]]
    split = Habitat(s=[1, 3], L=[1, 3], q=[0.4, 1])
    loss = min(thresholds(split), default=0) * np.array([0.98, 1.02])
    left = equilibrium(full(split, 0), loss).abundance[:, 0] > 1e-9
    return (
        agree("models 2, 11 and 17", np.hstack(plain), np.hstack(solved), rtol=1e-6)
        & agree("`reduced`", [reduced(p).r, reduced(p).K], alone, rtol=1e-4)
        & always("`overload`", left == [True, False])
    )


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% tags=["remove-cell"]
book.glue(
    ex_total=f"{equilibrium(Logistic(r=[1, 1], K=[50, 150]), np.inf).total:.0f}",
    ex_even=classify(Logistic(r=[1, 2], K=[0.5, 1.5])).break_even,
    ex_scaled=classify(Logistic(r=[10, 20], K=[0.5, 1.5])).break_even,
    ex_limit=brentq(lambda L2: overload(Habitat(s=[1, 3], L=[1, L2], q=[0.4, 1]), np.inf), 1.1, 3),
)

# %% [markdown]
# ## Exercises
#
# These take the ponds with $r = (1, 2)$ and $K = (0.5, 1.5)$, and Figure 5b as the paper has it.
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
# {{ ex_even }} to {{ ex_scaled }}. Check it with `classify(Logistic([10, 20], [0.5, 1.5])).break_even`.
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
def heron(t: float, N: NDArray, r: list, K: list, beta: float, sigma: float) -> list:
    (r1, r2), (K1, K2), (N1, N2) = r, K, N
    dN1 = r1 * N1 * (1 - N1 / K1) + beta * (sigma * N2 - N1)
    dN2 = r2 * N2 * (1 - N2 / K2) + beta * (sigma * N1 - N2)
    return [dN1, dN2]


def gain(sigma: float) -> float:
    r, K, beta = [1, 2], [0.5, 1.5], 1e-4
    run = solve_ivp(heron, (0, 100), K, args=(r, K, beta, sigma), rtol=1e-11, atol=1e-13)
    return run.y[:, -1].sum() - sum(K)


needed = brentq(gain, 0, 1, xtol=1e-5)
assert abs(needed - 5 / 7) < 1e-3
book.answer(
    f"A very narrow channel helps if more than {needed:.0%} arrive. Pond 1 changes by "
    "$\\beta (\\sigma K_2 - K_1) / r_1$ and pond 2 by $\\beta (\\sigma K_1 - K_2) / r_2$, which cancel "
    "at $\\sigma = 5/7$. In patchdyn, this model is `Logistic(r, K, survival=sigma)`."
)

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
