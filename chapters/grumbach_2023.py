# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Grumbach et al. 2023: four ways to respond to a corridor
#
# Many animals breed once a year and then move. Does a corridor do the same for them as for a
# population that breeds and moves all the time?
#
# In outline, yes. Take two patches of unequal size that each sustain themselves, with
# the same share moving both ways and no deaths on the way. For Beverton–Holt and logistic growth,
# {cite:t}`grumbach_2023` show that **the total then responds to dispersal in one of just four
# ways, and that the same two questions separate help from harm in both kinds of time**. Does the
# larger patch grow faster? If not, every corridor harms. If so, a narrow one helps, and so does any
# up to perfect mixing, provided that the larger patch also has the fiercer competition. Yearly steps
# add a twist: more than half of each patch can move, which may be the best policy or turn a gain
# into a loss.
#
# :::{div} pd-goals
# **You will learn**
#
# - to simulate two patches that breed and then move, year by year
# - to tell from $r$ and $K$ which of the four responses a pair of patches has
# - to find an equilibrium with a ruler, and to see from it why the total changes
#
# **You need first:** {doc}`a first model <first_model>`, and derivatives.
# :::
#
# The paper sets out from mixed evidence. In the experiments that it cites, {term}`dispersal` raised the
# total of yeast, lowered that of mites, first raised and then lowered that of *E. coli*, and made no
# clear difference to fruit flies. It reports that theory for yearly steps was split too.
# {cite:t}`gadgil_1971` had found only harm, and {cite:t}`franco_2015` that a little dispersal between
# two {term}`sources <source>` always helps. Here one model gives both, and says when.
#
# We never saw the paper's figure images, so we draw ours from its captions and text. Its theorems are
# tested in the {doc}`checks <checks/grumbach_2023>`.

# %% tags=["model"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from patchdyn import BevertonHolt, Logistic, classify, equilibrium, simulate
from patchdyn.plots import response_curve, style

# %% tags=["parameters"]
max_rate = 10  # how far Figure 4 follows dispersal in continuous time

# %% [markdown]
# ## The model
#
# Each year, the $N_i$ individuals of {term}`patch` $i$ breed, with {term}`Beverton–Holt growth`. Then a
# share $\delta$ of each patch moves to the other. Next year's sizes are $N_A'$ and $N_B'$:
#
# $$
# \begin{aligned}
# N_A' &= (1 - \delta) f_A(N_A) + \delta f_B(N_B), \\
# N_B' &= (1 - \delta) f_B(N_B) + \delta f_A(N_A), \\
# f_i(N) &= \frac{r_i N}{1 + \xi_i N}.
# \end{aligned}
# $$

# %% tags=["hide-input"]
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from patchdyn.book import Chapter, Check, GridExplorer, Panel, TwoPatchExplorer, agree, always

book = Chapter("grumbach_2023")
COLORS = style.PATCH_COLORS[:2]


def arrow(
    ax: Axes, start: ArrayLike, end: ArrayLike, color: str, bend: float = 0, width: float = 1.5
) -> None:
    look = {"arrowstyle": "-|>", "color": color, "lw": width, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=look | {"connectionstyle": f"arc3,rad={bend}"})


def box(ax: Axes, x: float, side: float, color: str, text: str, size: float = 9) -> None:
    outline = FancyBboxPatch((x - side / 2, -side / 2), side, side, "round,pad=0,rounding_size=0.1")
    ax.add_patch(outline).set(facecolor=(color, 0.12), edgecolor=color, linewidth=1.5)
    ax.text(x, 0, text, ha="center", va="center", size=size)


fig_1 = plt.figure(figsize=(5.5, 1.5), layout="none")
ax = fig_1.add_axes((0, 0, 1, 1), xlim=(-3.7, 3.7), ylim=(-0.8, 0.8), aspect=1)
for side, name, color in zip((-1, 1), "AB", COLORS, strict=True):
    box(ax, 1.5 * side, 1.3, color, f"patch {name}\n$N_{name}$", size=11)
    arrow(ax, (2.2 * side, -0.35), (2.2 * side, 0.35), color, bend=1.3 * side)
    ax.text(3.2 * side, 0, f"breed\n$f_{name}(N_{name})$", ha="center", va="center")
    arrow(ax, (0.8 * side, -0.2 * side), (-0.8 * side, -0.2 * side), color)
    ax.text(0, -0.45 * side, f"$\\delta\\,f_{name}(N_{name})$", ha="center", va="center")
ax.axis("off")
book.figure(
    "1",
    fig_1,
    None,
    caption="One year in the two patches: breed, then exchange the same share $\\delta$ both ways.",
    alt="Two boxes, patch A and patch B, each with a loop for breeding, joined by an arrow each way.",
)

# %% [markdown]
# A rare population multiplies by its {term}`growth rate` $r_i > 1$, and left alone it settles at its
# {term}`carrying capacity` $K_i$. The number to watch is $\xi_i = (r_i - 1)/K_i$, the **strength of
# competition**: how hard each individual presses on the others. Here is one year in code.

# %%
rA, rB, KA, KB = 3.4, 1.5, 8.4, 1.37
xiA, xiB = (rA - 1) / KA, (rB - 1) / KB


def next_year(NA: float, NB: float, delta: float) -> tuple[float, float]:
    fA = rA * NA / (1 + xiA * NA)
    fB = rB * NB / (1 + xiB * NB)
    return (1 - delta) * fA + delta * fB, (1 - delta) * fB + delta * fA


# %% [markdown]
# Dispersal runs from {term}`isolation`, $\delta = 0$, through {term}`perfect mixing` at $0.5$, to a
# complete swap at $1$. Start both patches small, and follow them year by year.

# %%
first_NA, first_NB, n_years = 0.2, 0.2, 25
series = {}
for delta in [0, 0.1, 0.5]:
    years = [(first_NA, first_NB)]
    for _ in range(n_years):
        years.append(next_year(*years[-1], delta))
    series[delta] = np.array(years)
    print(f"δ = {delta}: the total ends at {sum(years[-1]):.2f}")

# %% tags=["hide-input"]
fig_years = plt.figure(figsize=(style.WIDTH, 2.8))
[axes] = fig_years.subplots(1, len(series), sharey=True, squeeze=False)
for ax, (share, N) in zip(axes, series.items(), strict=True):
    ax.set_prop_cycle(color=[*COLORS, style.TOTAL])
    ax.plot(np.c_[N, N.sum(axis=1)], ".-", lw=1, ms=4, label=["patch A", "patch B", "total"])
    ax.axhline(KA + KB, color=style.GREY, lw=1, ls=":")
    ax.set(title=f"δ = {share}", xlabel="year")
axes[0].set(ylabel="population", ylim=(0, None))
axes[0].legend()
book.figure(
    "years",
    fig_years,
    caption=f"""Year by year, for $r$ = ({rA}, {rB}) and $K$ = ({KA}, {KB}). The dotted line is
    $K_A + K_B$. Where the patches are equal, as under perfect mixing, one curve hides the other.""",
    alt="""Three time series that rise and level off. The total ends on the sum of the capacities with
    no dispersal, above it with a little, and below it with perfect mixing.""",
)

# %% [markdown]
# This pair gains from a little dispersal, and loses from a lot. Each run levels off at an
# {term}`equilibrium`. The paper shows that there is just one with both patches occupied, and that it
# is globally {term}`stable`: a population that starts in both patches always reaches it. Everything
# that follows is about what dispersal adds to the total there:
#
# $$
# H(\delta) = N_A + N_B - (K_A + K_B).
# $$

# %% tags=["model"]
Model = BevertonHolt | Logistic


def xi(model: Model) -> NDArray:
    """The strength of competition in each patch."""
    return (model.r - 1 if isinstance(model, BevertonHolt) else model.r) / model.K


def f(model: BevertonHolt, N: ArrayLike) -> NDArray:
    """The size of each patch after breeding."""
    return model.r * N / (1 + xi(model) * N)


def H(model: Model, delta: ArrayLike) -> NDArray:
    """What dispersal adds to the total."""
    return equilibrium(model, delta).total - model.K.sum(axis=-1)


# %% [markdown]
# `BevertonHolt` holds the parameters, and `equilibrium` finds the same end points as our loop:

# %%
pair = BevertonHolt(r=[rA, rB], K=[KA, KB])
for d in series:
    print(f"δ = {d}: total {equilibrium(pair, d).total:.2f}, H = {H(pair, d):.2f}")

# %% tags=["model", "hide-input"]
from patchdyn.book import shape, slope


def scenarios(model: Model, end: float) -> NDArray:
    """The shape of each pair's total, for dispersal from 0 to `end`."""
    edge = np.geomspace(1e-6, 5e-3, 13)  # a turn may hide close to either end
    shares = np.r_[0, edge, np.linspace(0.01, 0.99, 50), 1 - edge[::-1], 1]
    delta = shares[:-1] / (1 - shares[:-1]) if end == np.inf else end * shares
    return shape(equilibrium(model, delta[:, None]).total, tol=1e-13)


def listed(model: Model) -> str:
    """The parameters of each pair, for a caption."""
    if model.harvest.any() or model.survival.min() < 1 or model.links.tolist() != [[0, 1], [1, 0]]:
        raise ValueError("this paper has two patches, set by r and K alone; `response` takes more")
    rows = np.concatenate([model.r, model.K], axis=-1).reshape(-1, 4)
    texts = ["({:g}, {:g}, {:g}, {:g})".format(*row) for row in rows]
    return "$(r_A, r_B, K_A, K_B)$ = " + "; ".join(texts)


# %% [markdown]
# ## Four scenarios
#
# With equal capacities, dispersal changes nothing. Otherwise the paper shows that $H$ has at most
# one peak and returns to zero at most once, which leaves four shapes, or {term}`scenarios <scenario>`:
#
# - **MB**, monotonically beneficial: the total rises all the way.
# - **UB**, unimodally beneficial: it peaks, but stays above its isolated value.
# - **BTD**, beneficial turning detrimental: it peaks, then falls below that value.
# - **MD**, monotonically detrimental: it falls from the start.
#
# A model can hold many pairs of patches, one to a row. Here are the four of the paper's Figure 2.

# %% tags=["model"]
figure_2 = BevertonHolt(
    r=[[3, 1.5], [3.2, 1.5], [3.4, 1.5], [2, 1.25]],
    K=[[2, 1.5], [3.85, 1.37], [8.4, 1.37], [1, 1.25]],
)

# %% [markdown]
# `classify` names the scenario of a pair, and finds its peak and its break-even point.

# %%
NAMES = {
    "MB": "monotonically beneficial",
    "UB": "unimodally beneficial",
    "BTD": "beneficial turning detrimental",
    "MD": "monotonically detrimental",
    "flat": "no effect",
    "E": "extinction",
}


def panels(model: Model) -> dict[str, Model]:
    if model.r.shape != (4, 2):
        raise ValueError(f"the figure needs four pairs of patches; got r of shape {model.r.shape}")
    return {letter: type(model)(model.r[i], model.K[i]) for i, letter in enumerate("abcd")}


def draw_response(ax: Axes, model: Model, x: NDArray, letter: str = "") -> None:
    discrete = isinstance(model, BevertonHolt)
    found = classify(model, max_dispersal=1 if discrete else None)
    total = equilibrium(model, x).total
    response_curve(ax, x, total, model.K.sum(), break_even=found.break_even, label="total")
    if found.best_dispersal <= x[-1]:
        best = found.best_dispersal, found.best_total
        ax.plot(*best, "o", color=style.TOTAL, clip_on=False, label="maximum")
    if discrete:
        ax.axvline(0.5, color=style.GREY, lw=0.8, label="perfect mixing")
    ax.set(xlabel="dispersal, δ", ylabel="total population")
    ax.locator_params(nbins=4, steps=[1, 2, 5, 10])
    ax.set_title(f"({letter}) {found.scenario}: {NAMES[found.scenario]}")


# %%
deltas = np.linspace(0, 1, 81) ** 2  # closer together near 0, where the curves bend most
fig_2, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5), gridspec_kw={"hspace": 0.08})
for ax, (letter, patches) in zip(axes.flat, panels(figure_2).items(), strict=True):
    draw_response(ax, patches, deltas, letter)
book.figure(
    "2",
    fig_2,
    caption=f"""The total against dispersal in discrete time. The dotted line is $K_A + K_B$, the
    vertical line perfect mixing, the dot the maximum and the ring the break-even point.
    From (a) to (d), {listed(figure_2)}.""",
    alt="""Four curves of total population. The first rises, the second peaks and stays above its
    start, the third peaks and falls below its start, and the fourth falls.""",
)

# %% tags=["remove-cell"]
pair_2c = panels(figure_2)["c"]
found, mixed = classify(pair_2c, max_dispersal=1), H(pair_2c, 0.5) / pair_2c.K.sum()
book.glue(
    best_2c=f"{found.best_dispersal:.3f}",
    even_2c=f"{found.break_even:.3f}" if found.scenario == "BTD" else "(no such share)",
    gain_2c=f"{100 * (found.best_total / pair_2c.K.sum() - 1):.0f}",
    mixed_2c=f"{abs(mixed):.0%} {'smaller' if mixed < 0 else 'larger'}",
)

# %% [markdown]
# In (a) to (c) the faster patch is also the larger, and the more it outsizes the other, the sooner
# the gain runs out. In (d) the faster patch is the smaller.
#
# Panel (c), the pair that we met above, is the one to worry about. A corridor that moves a share of
# {{ best_2c }} each year adds {{ gain_2c }}% to the total. Widen it past {{ even_2c }} and the gain is
# gone; at perfect mixing the population is {{ mixed_2c }} than with no corridor at all.
#
# ### How the curve starts, and where it returns
#
# The slope at isolation is positive exactly when the larger patch is the faster one (Lemma 4):
#
# $$
# H'(0) = \frac{(r_A - r_B)(K_A - K_B)}{(r_A - 1)(r_B - 1)}.
# $$
#
# Asking for $H = 0$ gives the {term}`break-even` dispersal, the only other one at which the total can
# equal $K_A + K_B$ (Lemma 3). Here is the paper's eq. 6, shortened by writing it with $\xi$:
#
# $$
# \tilde\delta = \frac{\xi_A \xi_B \, (r_A - r_B)}{(\xi_A + \xi_B)(r_A \xi_B - r_B \xi_A)}.
# $$


# %% tags=["model"]
def break_even(model: BevertonHolt) -> NDArray:
    (rA, rB), (xiA, xiB) = model.r.T, xi(model).T
    return xiA * xiB * (rA - rB) / ((xiA + xiB) * (rA * xiB - rB * xiA))


# %% [markdown]
# Only in panel (c) does it fall between 0 and 1:

# %%
print(*break_even(figure_2).round(3))

# %% [markdown]
# ### Where it peaks
#
# Moving one more individual changes nothing when it would breed equally well on either side, that
# is when the growth curves $f_A$ and $f_B$ have the same slope. This ties together the two sizes at
# the peak, $\bar N_A$ and $\bar N_B$:
#
# $$
# \bar N_A = \frac{K_A \left(K_B (\sqrt{r_A} - \sqrt{r_B}) + \sqrt{r_A}\,(r_B - 1) \bar N_B\right)}{K_B \sqrt{r_B}\,(r_A - 1)}.
# $$
#
# Births must also balance deaths, $f_A + f_B = N_A + N_B$. So $\bar N_B$ is the larger root of
# $a y^2 + b y + c = 0$, where (eq. 7)
#
# $$
# \begin{aligned}
# a &= (r_B - 1) \left(K_A \sqrt{r_A}\,(r_B - 1) + K_B \sqrt{r_B}\,(r_A - 1)\right), \\
# b &= K_B (r_B - 1) \left(2 K_A \sqrt{r_A} - (K_A - K_B + (K_A + K_B) r_A) \sqrt{r_B}\right), \\
# c &= -K_A K_B^2 (\sqrt{r_A} - \sqrt{r_B}) (\sqrt{r_A r_B} - 1).
# \end{aligned}
# $$
#
# The best dispersal is the one that holds B at that size:
#
# $$
# \delta_\text{max} = \frac{\bar N_B - f_B(\bar N_B)}{f_A(\bar N_A) - f_B(\bar N_B)}.
# $$


# %% tags=["model"]
def equation_7(rA: NDArray, rB: NDArray, KA: NDArray, KB: NDArray, sqrt: Callable) -> tuple:
    """The coefficients a, b and c, for numbers or for symbols."""
    sA, sB = sqrt(rA), sqrt(rB)
    a = (rB - 1) * (KA * sA * (rB - 1) + KB * sB * (rA - 1))
    b = KB * (rB - 1) * (2 * KA * sA - (KA - KB + (KA + KB) * rA) * sB)
    c = -KA * KB**2 * (sA - sB) * (sA * sB - 1)
    return a, b, c


def peak_sizes(model: BevertonHolt) -> NDArray:
    (rA, rB), (KA, KB), (sA, sB) = model.r.T, model.K.T, np.sqrt(model.r.T)
    a, b, c = equation_7(rA, rB, KA, KB, np.sqrt)
    NB = (-b + np.sqrt(b**2 - 4 * a * c)) / (2 * a)
    NA = KA * (KB * (sA - sB) + sA * (rB - 1) * NB) / (KB * sB * (rA - 1))
    return np.stack([NA, NB], axis=-1)


def best_dispersal(model: BevertonHolt) -> NDArray:
    N = peak_sizes(model)
    fA, fB = f(model, N).T
    return (N[..., 1] - fB) / (fA - fB)


# %% [markdown]
# A value outside 0 to 1 means that the curve has no peak, as in panels (a) and (d):

# %%
print(*best_dispersal(figure_2).round(3))

# %% [markdown]
# ### Which pair gets which curve
#
# Theorem 1 puts the pieces together, for $\delta$ from 0 to 1 and patches that differ in both $r$
# and $K$. Compare the ratio of the capacities, $K_\text{slow}/K_\text{fast}$, with 1 and with
#
# $$
# q = \frac{\sqrt{r_\text{fast}}\,(r_\text{slow} - 1)}{\sqrt{r_\text{slow}}\,(r_\text{fast} - 1)}.
# $$
#
# Above 1 the response is MD, and below $q$ it is BTD. In between dispersal always helps, and
# $\delta_\text{max}$ tells UB from MB.


# %% tags=["model"]
def theorem_1(r_fast: float, r_slow: float, K_fast: float, K_slow: float) -> str:
    if not 1 < r_slow < r_fast or K_fast == K_slow:
        raise ValueError("Theorem 1 needs 1 < r_slow < r_fast, and unequal capacities")
    q = np.sqrt(r_fast) * (r_slow - 1) / (np.sqrt(r_slow) * (r_fast - 1))
    if K_slow / K_fast > 1:
        return "MD"
    if K_slow / K_fast < q:
        return "BTD"
    best = best_dispersal(BevertonHolt([r_fast, r_slow], [K_fast, K_slow]))
    return "UB" if 0 < best < 1 else "MB"


# %%
print(theorem_1(r_fast=3.4, r_slow=1.5, K_fast=8.4, K_slow=1.37))  # panel (c)

# %% [markdown]
# ## Finding the equilibrium with a ruler
#
# So far it has not mattered which patch is called A: swap the names, and every total stays the same.
# **From here on, B is the larger patch**, whether it is the faster or not. So the paper's Figure 2c becomes
# $r = (1.5, 3.4)$ and $K = (1.37, 8.4)$. Only the paper's Figures 4d and 5 still make A the larger.
#
# The paper finds equilibria by drawing, an approach that {cite:t}`reurik_2025` trace to
# {cite:t}`holt_1985`. Draw both growth curves and the diagonal, and pick a point $(N_i, f_i)$ on each
# curve. The pair is an equilibrium if it passes two tests.
#
# 1. **Births balance deaths** (eq. 10): B's point is as far above the diagonal as A's is below it.
#    So the line between them crosses the diagonal at its midpoint, which is half the total.
# 2. **Dispersal undoes the difference** (eq. 11): that line has slope $1/(1 - 2\delta)$.
#
# At $\delta = 0$ the line lies along the diagonal and joins the two capacities. As dispersal rises
# it swings upright. Watch its midpoint: in Figure 3 it slides down. The slow, large patch B must
# fall far below its capacity to produce the emigrants, and the fast, small patch A sheds them after
# rising only a little. The paper gives no parameters for its two drawings, so these are ours.

# %% tags=["model"]
figure_3 = BevertonHolt(r=[6, 2.5], K=[1, 3])
figure_7 = BevertonHolt(r=[1.5, 12], K=[1.2, 3])
ruled = [0.1, 0.25, 0.5]  # the dispersal of each line in (a); (b) shows the middle one


# %% tags=["hide-input"]
def draw_growth(ax: Axes, model: BevertonHolt) -> float:
    """Draw the two growth curves, their capacities and the diagonal. Return where the axes end."""
    end = 1.15 * model.K.max()
    N = end * np.linspace(0, 1, 80) ** 2
    ax.plot([0, end], [0, end], color=style.GREY, lw=0.8)
    for curve, K, color in zip(f(model, N[:, None]).T, model.K, COLORS, strict=True):
        ax.plot(N, curve, color=color)
        ax.plot(K, K, "o", color=color, zorder=3)
    ax.set(xlim=(0, end), ylim=(0, end), xlabel="before breeding, N", ylabel="after, f(N)")
    ax.locator_params(nbins=4, steps=[1, 2, 5, 10])
    return end


def draw_lines(ax: Axes, model: BevertonHolt, N: NDArray, end: float) -> None:
    """The line through each equilibrium, and the way that its midpoint moves."""
    middle, start, large = N.mean(axis=1), model.K.mean(), model.K.argmax()
    for share, x, y in zip(ruled, N, f(model, N), strict=True):
        ax.plot(x, y, ".-", color=style.INK, lw=0.8, ms=4)
        side = 0.012 * end if share == min(ruled) else -0.012 * end
        if model.K[0] != model.K[1]:  # else every line shrinks to the same point
            ax.text(x[large] + side, y[large] + 0.035 * end, f"{share:g}", ha="center", size=8)
    ax.plot(middle, middle, "x", color=style.INK)
    ax.plot(start, start, "o", color=style.INK, mfc="white", ms=5)
    if abs(shift := middle[np.argmax(ruled)] - start) > 0.01 * end:  # else too short to draw
        tail = start + end * np.array([-0.06, 0.06] if shift > 0 else [0.07, -0.07])
        arrow(ax, tail, tail + shift, style.GAIN if shift > 0 else style.LOSS)
    ways = {"MB": "rises", "MD": "falls", "flat": "stays the same"}
    way = ways.get(classify(model, max_dispersal=max(ruled)).scenario, "rises, then falls")
    ax.set_title(f"(a) half the total {way} as δ rises")


def draw_shifts(ax: Axes, model: BevertonHolt, share: float, end: float) -> None:
    """How far one equilibrium lies from the two capacities."""
    N, height = equilibrium(model, share).abundance, 0.15 * end
    ax.plot(N, f(model, N), ".-", color=style.INK, lw=0.8, ms=4)
    for K, size, born, color in zip(model.K, N, f(model, N), COLORS, strict=True):
        if not np.isclose(size, K):
            ax.vlines([K, size], height, [K, born], color=color, lw=0.8, ls=":")
            ax.plot([K, size], [height, height], color=color, lw=5, solid_capstyle="butt")
            text = f"{'over' if size > K else 'under'}crowding\n{abs(size - K):.2f}"
            ax.text((K + size) / 2, 0.84 * height, text, color=color, ha="center", va="top", size=9)
    ax.set(title=f"(b) the two shifts at δ = {share:g}", ylabel="")


def draw_construction(fig: Figure, model: BevertonHolt) -> dict:
    """Draw Figure 3 or 7, and return its caption and numbers."""
    caption = f"""The construction for {listed(model)}. Filled circles are the capacities. (a) Each
    thin line joins the two patches at the dispersal written beside it. Its cross is half the
    total, and the open circle is half of $K_A + K_B$. (b) How far each patch is pushed from its capacity."""
    left, right = fig.subplots(1, 2, sharey=True)
    for ax in (left, right):
        end = draw_growth(ax, model)
        for name, y, color in zip("AB", f(model, end), COLORS, strict=True):
            ax.text(0.97 * end, y - 0.08 * end, f"$f_{name}$", color=color, ha="center")
    N = equilibrium(model, ruled).abundance
    draw_lines(left, model, N, end)
    draw_shifts(right, model, sorted(ruled)[len(ruled) // 2], end)
    columns = dict(zip(["N_A", "N_B", "f_A", "f_B"], np.c_[N, f(model, N)].T, strict=True))
    return {"caption": caption, "numbers": {"delta": ruled} | columns}


fig_3 = plt.figure(figsize=(style.WIDTH, 3.9))
book.figure(
    "3",
    fig_3,
    **draw_construction(fig_3, figure_3),
    alt="""Two growth curves joined by lines that steepen with dispersal and cross the diagonal ever
    lower. The large patch loses much more than the small one gains.""",
)

# %% [markdown]
# Now make the large patch the fast one (the paper's Figure 7, from its Appendix B). B's curve is
# nearly flat around $K_B$: it refills whatever it loses. A's curve hugs the diagonal, so immigrants
# pile up there before deaths catch up. The midpoint climbs.

# %% tags=["hide-input"]
fig_7 = plt.figure(figsize=(style.WIDTH, 3.9))
book.figure(
    "7",
    fig_7,
    **draw_construction(fig_7, figure_7),
    alt="""Two growth curves joined by lines that steepen with dispersal and cross the diagonal ever
    higher. The small patch gains more than the large one loses.""",
)

# %% [markdown]
# Swing the line yourself. Past $\delta = 0.5$ it leans backwards: the patch that holds more after
# breeding ends the year with fewer.


# %% tags=["hide-input"]
def ruler(share: float, case: str) -> tuple[list[Panel], str]:
    model = {"Figure 3": figure_3, "Figure 7": figure_7}[case]
    sizes = np.linspace(0, 1.15 * model.K.max(), 139)
    N, isolated = equilibrium(model, share).abundance, model.K.sum()
    left = Panel("before breeding, N", "after, f(N)").line(sizes, sizes, color=style.GREY, width=1)
    for name, curve, color in zip("AB", f(model, sizes[:, None]).T, COLORS, strict=True):
        left.line(sizes, curve, label=f"patch {name}", color=color)
    left.line(N, f(model, N), color=style.TOTAL)
    left.points([N.mean()], [N.mean()], label="half the total", color=style.TOTAL)
    right = Panel("dispersal δ", "total").hline(isolated, label="isolated")
    right.line(deltas, equilibrium(model, deltas).total, color=style.TOTAL)
    right.points([share], [N.sum()], color=style.TOTAL)
    text = f"A holds {N[0]:.2f} and B {N[1]:.2f}: {N.sum():.2f} in all, against {isolated:.2f} in isolation."
    return [left, right], text


GridExplorer(
    ruler,
    {"share": np.arange(21) / 20, "case": ["Figure 3", "Figure 7"]},
    labels={"share": "dispersal δ", "case": "patches"},
    values={"share": 0.25},
)

# %% [markdown]
# ## The same four in continuous time
#
# The counterpart in continuous time is the pair of {term}`logistic <logistic growth>` patches of
# {doc}`Arditi et al. <arditi_2015>`:
#
# $$
# \frac{dN_A}{dt} = r_A N_A - \xi_A N_A^2 + \delta (N_B - N_A),
# $$
#
# and likewise for B. Now $r_i > 0$ is a rate, competition is $\xi_i = r_i/K_i$, and perfect mixing
# is $\delta \to \infty$. The results for this model are those of {cite:t}`gao_2022`. The paper
# restates them as its Theorems 3 and 4, merges the two, and finds the same four scenarios.

# %% tags=["model"]
figure_4 = Logistic(
    r=[[0.5, 2], [1.1, 2], [1, 2], [1.1, 2]],
    K=[[0.5, 1], [0.5, 1], [0.5, 1.5], [2, 1]],
)
mended_4b = Logistic(r=[0.8, 2], K=[0.5, 1])

# %% tags=["hide-input"]
if not 0 < max_rate < np.inf:
    raise ValueError(f"max_rate must be a positive, finite number; got {max_rate}")

rates = max_rate * deltas
fig_4, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5), gridspec_kw={"hspace": 0.08})
for ax, (letter, patches) in zip(axes.flat, panels(figure_4).items(), strict=True):
    draw_response(ax, patches, rates, letter)
ax, found, found_4b = axes[0, 1], classify(mended_4b), classify(panels(figure_4)["b"])
[orange] = ax.plot(rates, equilibrium(mended_4b, rates).total, color=style.CONTRAST, label="ours")
if found.best_dispersal <= max_rate:
    ax.plot(found.best_dispersal, found.best_total, "o", color=style.CONTRAST, label="our maximum")
if mended_4b.K.sum() != figure_4.K[1].sum():
    ax.axhline(mended_4b.K.sum(), color=style.CONTRAST, lw=1.2, ls=":")
label = f"ours, with $r_A$ = {mended_4b.r[0]:g}: {found.scenario}"
ax.legend([orange], [label], frameon=True, edgecolor="none")
book.figure(
    "4",
    fig_4,
    caption=f"""The total against dispersal in continuous time, marked as in Figure 2. From (a) to (d),
    {listed(figure_4)}. The orange curve in (b) is our addition, for {listed(mended_4b)}.""",
    alt="""Four curves of total population, with the shapes of Figure 2, except that the printed curve
    of the second panel dips just below its start. An added curve there stays above it.""",
)
book.glue(even_4b=f"{found_4b.break_even:.2f}" if found_4b.scenario == "BTD" else "(no such rate)")

# %% [markdown]
# Panel (b) is meant to show UB. With the parameters in the paper's caption the curve looks the part
# at first, but it crosses the dotted line at $\delta$ = {{ even_4b }}. A slower patch A, in orange,
# stays above it for good.
#
# Gao and Lou's conditions come from the two ends of the curve. Growth rates decide the start, and
# competition the end:
#
# $$
# \begin{aligned}
# H'(0) &= (K_B - K_A) \frac{r_B - r_A}{r_A r_B}, \\
# H(\infty) &= (K_B - K_A) \frac{\xi_B - \xi_A}{\xi_B + \xi_A}.
# \end{aligned}
# $$
#
# What tells MB from UB is whether the total is still rising near perfect mixing. Its slope there has
# the sign of
#
# $$
# \frac{(K_B - K_A)(r_B - r_A)}{2} - \frac{2 r_A r_B (K_B - K_A)^2}{r_B K_A + r_A K_B}.
# $$
#
# ## One table for both
#
# To compare like with like, stop the discrete model at perfect mixing, $\delta = 0.5$. The conditions
# then agree word for word. If the larger patch, B, is not the faster, dispersal harms. Otherwise look
# at $\xi_B/\xi_A$: below 1 the response is BTD, from 1 to a threshold $\kappa$ it is UB, and beyond
# that MB. Only $\kappa$ differs from discrete (d) to continuous (c) time:
#
# $$
# \begin{aligned}
# \kappa_d &= \frac{r_B + \sqrt{r_A r_B} - 2}{r_A + \sqrt{r_A r_B} - 2}, \\
# \kappa_c &= \frac{r_A + 3 r_B}{r_B + 3 r_A}.
# \end{aligned}
# $$
#
# These hold with B as the larger patch, as in the paper's Table 1, so name your patches that way first.
# Proposition 2 prints the same expression as $\kappa_d$ but calls the *faster* patch A. With those
# names, use its reciprocal: as printed it is below 1, and never gives UB.


# %% tags=["model"]
def kappa(model: Model) -> NDArray:
    rA, rB = model.r.T
    if isinstance(model, BevertonHolt):
        return (rB + np.sqrt(rA * rB) - 2) / (rA + np.sqrt(rA * rB) - 2)
    return (rA + 3 * rB) / (rB + 3 * rA)


def larger_as_B(model: Model) -> Model:
    swap = model.K[..., :1] > model.K[..., 1:]
    return type(model)(np.where(swap, model.r[..., ::-1], model.r), np.sort(model.K))


def by_table_1(model: Model) -> NDArray:
    """The scenario up to perfect mixing."""
    model = larger_as_B(model)
    (rA, rB), (KA, KB), (xiA, xiB) = model.r.T, model.K.T, xi(model).T
    tests = [KA == KB, rA >= rB, xiB < xiA, xiB < kappa(model) * xiA]
    return np.select(tests, ["flat", "MD", "BTD", "UB"], "MB")


# %%
print("our first pair:", by_table_1(pair))
print("Figure 4:", *by_table_1(figure_4))

# %% [markdown]
# We need not take the table on trust. Fix two growth rates, shrink $K_B$ until it meets $K_A$, and read
# the shape of each solved curve. The scenario changes where $\xi_B/\xi_A$ passes 1 and $\kappa$, which for
# the growth rates below is {{ kappa_d }} in discrete time and {{ kappa_c }} in continuous time.

# %% tags=["model"]
rate_A, rate_B = 1, 5  # in continuous time; add 1 for discrete time

# %% tags=["hide-input"]
if not (rate_A > 0 and 1.5 <= round(rate_B / rate_A, 6) <= 10):
    raise ValueError("for the bars to show, rate_A must be positive, and rate_B 1.5 to 10 times it")

top = rate_B / rate_A  # the ratio of competition at equal capacities
ratios = np.arange(0.005, top, 0.01)
swept = np.c_[np.ones_like(ratios), top / ratios]
sweeps = {
    "discrete": BevertonHolt(r=[1 + rate_A, 1 + rate_B], K=swept),
    "continuous": Logistic(r=[rate_A, rate_B], K=swept),
}
columns = {
    "Scenario": ["MB", "UB", "BTD", "MD"],
    "Growth": 3 * ["$r_A < r_B$"] + ["$r_A \\ge r_B$"],
    "Competition": [
        "$\\xi_B \\ge \\kappa\\,\\xi_A$",
        "$\\xi_A \\le \\xi_B < \\kappa\\,\\xi_A$",
        "$\\xi_B < \\xi_A$",
        "any",
    ],
}
table_1, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.4))
for ax, (time, sweep), mixing in zip(axes, sweeps.items(), [0.5, np.inf], strict=True):
    unimodal = ratios[scenarios(sweep, mixing) == "UB"]
    low, high = round(unimodal[0] - 0.005, 2), round(unimodal[-1] + 0.005, 2)
    bars = {"MB": [high, top], "UB": [low, high], "BTD": [0, low]}
    columns[f"$\\xi_B/\\xi_A$, {time}"] = [f"{a:.3g} to {b:.3g}" for a, b in bars.values()] + [""]
    ticks = {0: "0", low: "$\\xi_A$", high: "$\\kappa\\,\\xi_A$", top: "$K_B = K_A$"}
    for row, (name, ends) in enumerate(bars.items()):
        look = {"facecolor": style.SCENARIO_COLORS[name], "edgecolor": style.INK, "lw": 0.6}
        arrow(ax, (0, row), (1.1 * top, row), style.INK, width=0.8)
        ax.fill_between(ends, row - 0.12, row + 0.12, zorder=4, **look)
        ax.plot(list(ticks), 4 * [row], "|", color=style.INK, ms=13, zorder=5)
        for place, tick in ticks.items():
            ax.text(place, row + 0.25, tick, ha="center", va="top")
        ax.text(1.11 * top, row, "$\\xi_B$", va="center")
        ax.text(-0.04 * top, row, name, ha="right", va="center")
    ax.set(xlim=(-0.04 * top, 1.25 * top), ylim=(2.7, -0.4))
    ax.set_title("{} time, r = ({:g}, {:g})".format(time, *sweep.r[0]))
    ax.axis("off")
book.table(
    "1",
    columns,
    drawing=table_1,
    caption="""The four scenarios from isolation to perfect mixing, when $K_A < K_B$. The last two
    columns and the bars are read off solved curves, for the growth rates shown, by varying $K_B$.
    MB ends where B stops being the larger patch.""",
    alt="""Number lines of the competition in patch B, for discrete and continuous time. BTD lies below
    the competition in A, UB between that and kappa times it, and MB beyond, up to equal capacities.""",
)
book.glue(kappa_d=f"{kappa(sweeps['discrete'])[0]:.2f}", kappa_c=kappa(sweeps["continuous"])[0])

# %% [markdown]
# ## Beyond perfect mixing
#
# Continuous movement can at most even out the patches. A yearly move can overshoot, as when a
# manager translocates most of a herd. In Figure 5 the total keeps rising past perfect mixing, and
# peaks at $\delta = {{ best_5 }}$. So the name of a scenario depends on the range that you allow:

# %% tags=["model"]
figure_5 = BevertonHolt(r=[2.35, 1.7], K=[2.35, 1.75])

# %%
half, whole = classify(figure_5, max_dispersal=0.5), classify(figure_5, max_dispersal=1)
fig_5, ax = plt.subplots(figsize=(5.4, 3))
draw_response(ax, figure_5, deltas)
ax.set_title(f"{half.scenario} up to perfect mixing, {whole.scenario} up to a complete swap")
book.figure(
    "5",
    fig_5,
    caption=f"The total up to a complete swap, marked as in Figure 2, for {listed(figure_5)}.",
    alt="The total rises with dispersal, passes the line of perfect mixing, and peaks to the right of it.",
)
book.glue(best_5=f"{whole.best_dispersal:.2f}")

# %% [markdown]
# Moving more than half can also undo a gain, so do not read Table 1 past 0.5. In this pair of ours the larger
# patch is the faster and has the fiercer competition. It is {{ to_half }} up to perfect mixing, but {{ to_swap }}
# up to a complete swap.
#
# It also shows that the two kinds of time share their questions, but not always their answers. Left
# alone, logistic patches with rates $\ln r$ grow over a year exactly as these do. Yet their $\xi$ rank
# the other way, and they are {{ in_flow }}.

# %%
overshot = BevertonHolt(r=[1.5, 3], K=[100, 350])
twin = Logistic(r=np.log(overshot.r), K=overshot.K)
print(f"yearly steps: H(0.5) = {H(overshot, 0.5):.1f} and H(0.8) = {H(overshot, 0.8):.1f}")
print(f"continuous time: H(∞) = {H(twin, np.inf):.1f}")
book.glue(to_half=str(classify(overshot).scenario), in_flow=str(classify(twin).scenario))
book.glue(to_swap=str(classify(overshot, max_dispersal=1).scenario))

# %% [markdown]
# Try it. Start from Figure 2c and shrink its larger patch, A: the break-even point leaves on the right, then the
# peak follows it. Then pick Figure 4b and lower $r_A$ until the name changes to UB.

# %% tags=["hide-input"]
presets = {
    f"Fig. {number}{letter}": patches
    for number, model in ((2, figure_2), (4, figure_4))
    for letter, patches in panels(model).items()
}
TwoPatchExplorer(r=pair.r, K=pair.K, max_dispersal=1, presets=presets | {"Fig. 5": figure_5})

# %% [markdown]
# To ask a question of your own, copy this cell and change it. Its sliders run in Jupyter, and call
# the solver at every move.


# %%
def explore(rA: float = 3.4, rB: float = 1.5, KA: float = 8.4, KB: float = 1.4) -> None:
    model, delta = BevertonHolt(r=[rA, rB], K=[KA, KB]), np.linspace(0, 1, 101)
    _, ax = plt.subplots()
    response_curve(ax, delta, equilibrium(model, delta).total, KA + KB)
    ax.set_title(classify(model, max_dispersal=1).scenario)
    plt.show()


sliders = {"rA": (1.1, 6, 0.1), "rB": (1.1, 6, 0.1), "KA": (0.5, 10, 0.1), "KB": (0.5, 10, 0.1)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Why: who competes with whom
#
# The paper credits {cite:t}`holt_1985`, among others, with seeing that it matters how $r$ and $K$ go together.
# The net flow always runs from the large patch B to the small patch A, so the question is what
# life is like for those who move. Read Figure 6 from the top down. In the first row they leave
# fierce competition for mild, and up to perfect mixing every further mover is a gain. In the second the difference is
# small, and A fills up before mixing is complete. In the third, A is the harsher place: a few
# movers still help, because B replaces them faster than A sheds them, but many do not. In the last,
# B is slow to replace them and A quick to shed them.
#
# The diamonds mark where a patch adds most in a year, $N^\blacklozenge = K/(1 + \sqrt r)$ (eq. D9).
# Their size shows the strength of competition. The paper gives only the orderings, so the numbers
# are ours.

# %% tags=["model"]
steady = Logistic(r=[[0.5, 5], [1, 3], [1.5, 2], [4, 0.8]], K=[1, 2])
yearly = BevertonHolt(r=1 + steady.r, K=steady.K)  # the same competition
steady_rate = 2  # dispersal in the right column


def diamonds(model: BevertonHolt) -> NDArray:
    return model.K / (1 + np.sqrt(model.r))


# %% tags=["hide-input"]
if not 0 <= steady_rate < np.inf:
    raise ValueError(f"steady_rate must be finite and at least 0; got {steady_rate}")

stocks = equilibrium(steady, steady_rate).abundance
births, deaths = steady.r * stocks, xi(steady) * stocks**2
net_flow = steady_rate * (stocks[:, 1] - stocks[:, 0])  # from B to A


def draw_diamonds(ax: Axes, model: BevertonHolt) -> None:
    end, marks = draw_growth(ax, model), diamonds(model)
    for i, (patch, color) in enumerate(zip("AB", COLORS, strict=True)):
        r, strength = model.r[i], xi(model)[i]
        width = 13 * np.sqrt(strength / xi(yearly).max())
        ax.plot(marks[i], f(model, marks)[i], "D", color=color, ms=width, mew=0)
        text, size = f"{patch}: r = {r:g}, ξ = {strength:.3g}", 7 + 6 * r / yearly.r.max()
        ax.text(end, (0.18 - 0.13 * i) * end, text, color=color, ha="right", size=size)


def pipe(ax: Axes, x: float, y: float, dx: float, dy: float, flow: float, color: str) -> None:
    """An arrow whose width is in proportion to its flow."""
    width = 0.45 * flow / max(births.max(), deaths.max())
    head = {"head_width": width + 0.14, "head_length": 0.18, "length_includes_head": True}
    ax.arrow(x, y, dx, dy, width=width, color=color, lw=0.5, **head)


def draw_flows(ax: Axes, row: int) -> None:
    sides = 1.2 * np.sqrt(steady.K[row] / steady.K.max())
    for i, (patch, color, x, side) in enumerate(zip("AB", COLORS, (-1.1, 1.1), sides, strict=True)):
        box(ax, x, side, color, f"{patch}\n{stocks[row, i]:.2f}")
        for word, flow, y in (("births", births, side / 2 + 0.6), ("deaths", deaths, -side / 2)):
            pipe(ax, x, y, 0, -0.6, flow[row, i], color)
            text = f"{word}\n{flow[row, i]:.2f}"
            ax.text(1.8 * x, y - 0.32, text, ha="center", va="center", size=9)
    edges, moved = [sides[0] / 2 - 1.1, 1.1 - sides[1] / 2], abs(net_flow[row])
    head, tail = edges if net_flow[row] > 0 else edges[::-1]
    if moved > 1e-9 * births.max():
        pipe(ax, tail, 0, head - tail, 0, moved, style.INK)
    ax.text(np.mean(edges), 0.15, f"net flow\n{moved:.2f}", ha="center", va="bottom", size=9)
    ax.set(xlim=(-2.3, 2.3), ylim=(-1.3, 1.3), aspect=1)
    ax.axis("off")


fig_6, axes = plt.subplots(4, 2, figsize=(style.WIDTH, 8.8), width_ratios=[1, 1.2], layout="none")
fig_6.subplots_adjust(0.07, 0.05, 1, 0.97, wspace=0.1, hspace=0.3)
for row, ((left, right), patches) in enumerate(zip(axes, panels(yearly).values(), strict=True)):
    draw_diamonds(left, patches)
    draw_flows(right, row)
    left.set_title(f"({'aceg'[row]}) {NAMES[classify(patches).scenario]}", y=1)
    total = f"total {stocks[row].sum():.2f}, against {steady.K[row].sum():g} apart"
    right.set_title(f"({'bdfh'[row]}) {total}", y=1)
plt.setp(axes[:-1, 0], xlabel="")
per_patch = {"diamond": diamonds(yearly), "N": stocks, "births": births, "deaths": deaths}
book.figure(
    "6",
    fig_6,
    {"scenario": classify(yearly).scenario, "net_flow": net_flow}
    | {f"{key}_{'AB'[i]}": values[:, i] for key, values in per_patch.items() for i in (0, 1)},
    caption=f"""Left: discrete time, with its scenario up to perfect mixing. A is purple and
    B green; larger lettering means faster growth, and the area of a diamond is in proportion to
    $\\xi$. Right: continuous time, at equilibrium for $\\delta = {steady_rate:g}$ and {listed(steady)}. The area of a
    box is in proportion to $K$, and the width of an arrow to its flow: births $rN$, deaths by
    competition $\\xi N^2$, and net dispersal.""",
    alt="""Four rows, one per scenario, of growth curves beside stock-and-flow diagrams. From top to
    bottom, births and deaths grow in the small patch and shrink in the large one, and the total falls.""",
)

# %% [markdown]
# The authors draw a practical point from this. Restoring or extending a habitat changes its $r$ and
# $K$, and can move a pair of patches from one scenario to a more favourable one. Our first exercise
# shows that the move can also go the other way. Keep in mind what the model assumes: two patches
# that each sustain themselves, the same share moving both ways, and no deaths on the way.
#
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    years = [simulate(pair, share, N[0], np.arange(len(N))) for share, N in series.items()]
    K_B = np.geomspace(1.1, 12, 40)
    capacities = np.c_[np.ones_like(K_B), K_B]
    steps, flow = BevertonHolt(r=[2, 6], K=capacities), Logistic(r=[1, 5], K=capacities)
    turned = BevertonHolt(r=[[6, 2], [6, 2], [6, 2]], K=[[3, 1], [1, 3], [1, 1]])
    found = classify(steps, max_dispersal=1)
    peaks, turns = np.isin(found.scenario, ["UB", "BTD"]), found.scenario == "BTD"
    named = [theorem_1(r_fast=6, r_slow=2, K_fast=K, K_slow=1) for K in [*K_B, 0.5]]
    tabled = [by_table_1(each) == classify(each).scenario for each in (steps, flow, turned)]
    at_diamonds = slope(lambda N: f(steps, N), diamonds(steps))
    return (
        agree("`next_year`", list(series.values()), years)
        & agree("`f`", f(steps, 0.3 * capacities), simulate(steps, 0, 0.3 * capacities, [1])[0])
        & agree("`H`", H(steps, 0.2), equilibrium(steps, 0.2).total - equilibrium(steps, 0).total)
        & agree("`break_even`", break_even(steps)[turns], found.break_even[turns])
        & agree("`best_dispersal`", best_dispersal(steps)[peaks], found.best_dispersal[peaks])
        & always("`theorem_1`", np.equal(named, [*found.scenario, "MD"]))
        & always("`by_table_1`", np.hstack(tabled))
        & agree("`diamonds`", at_diamonds, np.ones_like(capacities), rtol=1e-6)
    )


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises

# %% tags=["remove-cell"]
meadows = BevertonHolt(r=[1.5, 3], K=[100, 250])
lone = simulate(BevertonHolt(r=[3, 1.5], K=[2, 1.5]), 1, [1, 0], [200, 201])
book.glue(
    ex_scenario=str(classify(meadows).scenario),
    ex_best=f"{classify(meadows).best_dispersal:.2f}",
    ex_limit=(meadows.r[1] - 1) / xi(meadows)[0],
    ex_even=f"{lone[0, 0]:.2f}",
    ex_odd=f"{lone[1, 1]:.2f}",
    ex_slow=f"{classify(BevertonHolt(r=[1.01, 1.02], K=[0.5, 1.5])).break_even:.5f}",
    ex_flow=classify(Logistic(r=[1, 2], K=[0.5, 1.5])).break_even,
)

# %% [markdown]
# **1.** A small meadow has $r = 1.5$ and $K = 100$, and a large one $r = 3$ and $K = 250$. Use Table 1
# to name the scenario. How far can the large meadow be enlarged before perfect mixing harms?
#
# :::{dropdown} Solution
# The larger is the faster, so compare $\xi_B/\xi_A = (2/250)/(0.5/100) = 8/5$ with 1 and with
# $\kappa_d$, which is nearly 2. It lies between them: {{ ex_scenario }}, and
# `classify(BevertonHolt(r=[1.5, 3], K=[100, 250]))` puts the peak at $\delta = {{ ex_best }}$. Enlarging
# the meadow weakens its competition, and at $K_B = {{ ex_limit }}$ the two are equal. Beyond that, an
# improvement of the habitat has turned a safe corridor into a risky one.
# :::
#
# **2.** Take Figure 2a with a complete swap, $\delta = 1$, and start with patch B empty. What happens?
#
# :::{dropdown} Solution
# The whole population hops back and forth, and one patch is always empty.
# `simulate(BevertonHolt(r=[3, 1.5], K=[2, 1.5]), 1, [1, 0], [200, 201])` shows {{ ex_even }} in A one year
# and {{ ex_odd }} in B the next. These are also the two sizes at the equilibrium for $\delta = 1$,
# which is two such herds that never meet. So at $\delta = 1$, as at 0, the paper's Lemma 1 needs both
# patches to start occupied.
# :::
#
# **3.** Why do the two kinds of time agree so well? Put $r_i = 1 + \tau \rho_i$, for a short step $\tau$,
# and find the limit of $\kappa_d$.
#
# :::{dropdown} Solution
# To first order $\sqrt{r_A r_B} = 1 + \tau (\rho_A + \rho_B)/2$, so
# $\kappa_d \to (\rho_A + 3\rho_B)/(\rho_B + 3\rho_A) = \kappa_c$. Logistic growth is the limit of many
# short steps, with $\delta/\tau$ as the rate of dispersal. For Figure 4c and $\tau = 0.01$,
# `classify(BevertonHolt(r=[1.01, 1.02], K=[0.5, 1.5])).break_even` is {{ ex_slow }}, close to
# $\tau \times {{ ex_flow }}$.
# :::
#
# **4.** The paper's animals breed, move, and are then counted. Write a model in which they move, breed,
# and are then counted. For Figure 2c at perfect mixing, does the total change? Are the patches still equal?


# %% tags=["solution"]
def move_then_breed(r: NDArray, K: NDArray, delta: float) -> NDArray:
    N = K
    for _ in range(200):
        arrived = (1 - delta) * N + delta * N[::-1]
        N = r * arrived / (1 + (r - 1) / K * arrived)
    return N


herds = BevertonHolt(r=[3.4, 1.5], K=[8.4, 1.37])  # Figure 2c
counted, papers = move_then_breed(herds.r, herds.K, delta=0.5), equilibrium(herds, 0.5)
assert np.isclose(counted.sum(), papers.total)
assert np.allclose(counted, simulate(herds, 0, papers.abundance, [1])[0])  # bred once more
book.answer(
    f"""The total is {counted.sum():.2f} in either order, but A now holds {counted[0]:.2f} and B
    {counted[1]:.2f}, where the paper counts {papers.abundance[0]:.2f} in each. Breeding and moving
    still alternate, so only the date of the census has changed. Moving loses nobody, so the total
    and its scenario do not depend on that date. The size of each patch does."""
)

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
