# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When chance matters
#
# If logistic or Beverton–Holt patches all grow equally fast, the {doc}`synthesis <synthesis>` says that an even exchange cannot raise the
# equilibrium. Why, then, does anyone build corridors?
#
# Because an equilibrium has no bad luck. A patch of a few animals dies out sooner or later, and
# without links it stays empty. **Links raise the expected total when the patches that they refill
# are worth more than the animals that they cost.** On the invented ring below, patches with a mean of {{ mean_8 }}
# animals gain over {{ horizon }} years if more than {{ turn_8 }} of the emigrants arrive. With a mean of {{ mean_16 }}
# they need {{ turn_16 }}, and from a mean of about 30 there is next to nothing to gain, unless catastrophes
# or bad years strike. Those numbers belong to one landscape and one horizon, and we shall see how far they move.
#
# :::{div} pd-goals
# **You will learn**
#
# - to add {term}`chance` to a model, by counting whole animals
# - when {term}`links <link>` that lower the {term}`equilibrium` still raise the expected total
#
# **You need first:** {doc}`a first model <first_model>`, {term}`Beverton–Holt growth` and the Poisson distribution.
# :::

# %% tags=["parameters"]
size = 8  # the mean of the patches' capacities
leave = 0.1  # the share that leaves each year
horizon = 50  # years
seed = 1969
runs = 400  # for each point of each figure

# %% tags=["model"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, xlogy

from patchdyn import BevertonHolt, equilibrium, persistence
from patchdyn.plots import style

# %% tags=["hide-input"]
# isort: split
from patchdyn.book import Chapter, GridExplorer, Panel, always

if not isinstance(runs, int) or runs < 200:
    raise ValueError(f"runs must be a whole number of at least 200; got {runs}")
if not (1 <= size <= 300 and 0 < leave <= 1 and isinstance(horizon, int) and horizon > 0):
    raise ValueError("size must be from 1 to 300, leave over 0 and up to 1, horizon whole years")
book = Chapter("chance")
ours = partial(book.reproduced, origin="book")

# %% [markdown]
# ## Whole animals
#
# The ring has {{ count }} patches. They hold {{ shares }} times a mean `size`, in turn.
# Each year the animals breed, as in {doc}`Grumbach et al. <grumbach_2023>`, with $r = {{ r }}$
# everywhere. Then a share $\delta$ leaves for the two neighbours, and a share $s$ of those, the
# {term}`survival`, arrives. So far that gives a mean, $m_i$. The next count is a Poisson draw around it:
#
# $$
# \begin{aligned}
# f_i &= \frac{r x_i}{1 + (r - 1) x_i / K_i}, \\
# m_i &= (1 - \delta) f_i + s \delta \, \frac{f_{i-1} + f_{i+1}}{2}, \qquad
# x_i' \sim \text{Poisson}(m_i).
# \end{aligned}
# $$

# %% tags=["model"]
R = 1.65
SHARES = np.tile([0.5, 1, 1.5], 3)


def mean_next(x: NDArray, K: NDArray, delta: float, s: float, weather: NDArray) -> NDArray:
    f = weather * R * x / (1 + (R - 1) * x / K)
    neighbours = np.roll(f, 1, axis=-1) + np.roll(f, -1, axis=-1)
    return (1 - delta) * f + s * delta * neighbours / 2


def last_totals(size: float, delta: float, steps: int, s: float = 1, sigma: float = 0) -> NDArray:
    """Each run's total after `steps` years. The weather is 1 unless `sigma` is set."""
    rng, K = np.random.default_rng(seed), size * SHARES
    x = np.tile(K, (runs, 1))
    for weather in rng.lognormal(-(sigma**2) / 2, sigma, (steps, *x.shape)):
        x = rng.poisson(mean_next(x, K, delta, s, weather))
    return x.sum(axis=1)


def ring(size: ArrayLike, survival: ArrayLike = 1) -> BevertonHolt:
    """The same ring for patchdyn, which takes many sizes and survivals at once."""
    same = np.eye(len(SHARES))
    links = (np.roll(same, 1, 0) + np.roll(same, -1, 0)) / 2
    s = np.multiply.outer(survival, np.ones(len(SHARES)))
    return BevertonHolt(R, np.multiply.outer(size, SHARES), links=links, survival=s)


# %% tags=["remove-cell"]
if R < 1.2 or min(SHARES) < 0.2 or not np.isclose(np.mean(SHARES), 1):
    raise ValueError("R must be at least 1.2, and SHARES at least 0.2 each, with a mean of 1")
book.glue(r=R, count=len(SHARES), shares=", ".join(f"{each:g}" for each in dict.fromkeys(SHARES)))

# %% [markdown]
# The library's `persistence` makes such {term}`runs` too, from full patches. A patch on its own needs no simulation, since
# we can follow the chance of every count exactly. A *catastrophe* empties a patch with the given
# chance each year; there are none until we say so.


# %% tags=["model"]
def alone(K: float, steps: int, catastrophe: float = 0) -> NDArray:
    """The chance of each count (columns) in each year (rows)."""
    x = np.arange(3 * K + 30)
    m = (R * x / (1 + (R - 1) * x / K))[:, None]
    move = (1 - catastrophe) * np.exp(xlogy(x, m) - m - gammaln(x + 1))
    move[:, 0] += catastrophe
    chances = [x == round(K)]
    for _ in range(steps):
        chances.append(chances[-1] @ move)
    return np.array(chances)


def isolated(size: float, steps: int, catastrophe: float = 0) -> NDArray:
    """The expected total of the ring without links, year by year."""
    each = {K: alone(K, steps, catastrophe) for K in set(size * SHARES)}
    return sum(each[K] @ np.arange(each[K].shape[1]) for K in size * SHARES)


# %% [markdown]
# ## Why the two answers differ
#
# Take a mean size of {{ size }}, and let {{ leave }} of the animals leave each year.

# %%
settled = equilibrium(ring(size), [0, leave]).total
by_chance = persistence(ring(size), [0, leave], steps=horizon, runs=runs, seed=seed)
plain = np.array([last_totals(size, delta, horizon) for delta in (0, leave)])
print("equilibrium, without and with links:", settled.round(1))
print(f"mean total after {horizon} years:".ljust(36), plain.mean(axis=1).round(1))
print("the same from patchdyn:             ", by_chance.total.round(1))
print("its standard error:                 ", by_chance.standard_error.round(1))
book.glue(size=size, leave=f"{100 * leave:g}%", horizon=horizon)

# %%
arriving = [1, 0.2]
years = np.unique(np.round(horizon * np.array([0, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2]))).astype(int)
paths = [persistence(ring(size, arriving), leave, steps=t, runs=runs, seed=seed) for t in years]
path, path_error = np.transpose([(p.total, p.standard_error) for p in paths], (1, 2, 0))
occupied = {K: 1 - alone(K, years[-1])[:, 0] for K in np.unique(size * SHARES)}
unlinked = isolated(size, years[-1])

# %%
fig_years, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.5))
left.set_prop_cycle(color=style.PATCH_COLORS)
for K, share in occupied.items():
    left.plot(share, label=f"$K = {K:g}$")
left.set(title="A patch on its own", xlabel="year", ylabel="chance that it is occupied")
right.axhline(settled[0], color=style.GREY, ls=":", label="no links, no chance")
right.plot(unlinked, label="no links")
for i, s in enumerate(arriving):
    lead, doubt = path[i, -1] - unlinked[-1], 2 * path_error[i, -1]
    color = style.GAIN if lead > doubt else style.LOSS if lead < -doubt else style.GREY
    look = {"marker": "osv^D"[i % 5], "ms": 3, "label": f"{s:.0%} arrive"}
    right.errorbar(years, path[i], 2 * path_error[i], color=color, **look)
right.set(title="The ring", xlabel="year", ylabel="expected total", ylim=(0, None))
for ax, ncols in (left, 3), (right, 2):
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=ncols)
book.figure(
    "years",
    fig_years,
    {"year": years, "isolated": unlinked[years]}
    | {f"survival {s}": path[i] for i, s in enumerate(arriving)},
    atol={f"survival {s}": 6 * path_error[i].max() for i, s in enumerate(arriving)},
    caption=f"""Patches with $K$ = {", ".join(f"{K:g}" for K in occupied)}. The curves without links are exact. Those with
    links are means of {runs:,} runs with $\\delta = {leave}$, and their bars reach two standard errors each way. The CSV
    holds the right panel, at the years with bars.""",
    alt="""Left: a patch of 4 is soon lost, one of 8 slowly, and one of 12 more slowly still. Right: the total
    without links keeps falling. With links it levels off if all emigrants arrive, and falls faster if a fifth do.""",
)
book.glue(mixing=f"{settled[0] - settled[1]:z.1f}", capacity=f"{settled[0]:.0f}")
book.glue(lost=f"{settled[0] - unlinked[horizon]:.0f}")
book.glue(empty=f"{sum(K * (1 - occupied[K][horizon]) for K in size * SHARES):.0f}")

# %% [markdown]
# Links have two **costs**, and the equilibrium shows both. They move animals from large patches into
# small, crowded ones, which here costs {{ mixing }} of the {{ capacity }}. And they kill a share $\delta (1 - s)$ of
# all animals each year.
#
# The **benefit** is one that no equilibrium shows. After {{ horizon }} years chance has cost the isolated patches
# {{ lost }} animals, and {{ empty }} of those are the room in patches that stand empty. (The others
# are lost because growth is concave: a lucky draw adds less than an unlucky one takes.) Immigrants refill an
# empty patch, and prop up a failing one. The costs grow in proportion to size, but the risk of dying
# out falls steeply with it. So links that cost anything stop paying at some size.
# Between equal patches with no deaths on the way they cost nothing, and even patches of 48 gain a little.
#
# ## The map
#
# The *gain* is the expected total with links less that without, as a percentage of what the patches
# can hold. The *turn* is the survival at which it is zero.

# %% tags=["model"]
SURVIVAL = np.linspace(0, 1, 11)


def gain(sizes: NDArray, leave: float, steps: int, risk: float) -> NDArray:
    """The gain and its standard error, by survival and size."""
    run = partial(persistence, catastrophe=risk, runs=runs, seed=seed)
    linked = run(ring(sizes, SURVIVAL[:, None]), leave, steps=steps)
    apart = [isolated(size, steps, risk)[-1] for size in sizes]
    return 100 * np.array([linked.total - apart, linked.standard_error]) / (SHARES.sum() * sizes)


def turn(mean: NDArray, error: NDArray) -> NDArray:
    """For each size: the low end, the estimate and the high end."""
    shifted = [np.maximum.accumulate(mean + z * error) for z in (2, 0, -2)]
    return np.array([[np.interp(0, g, SURVIVAL) for g in each.T] for each in shifted])


# %%
sizes = np.array([2, 4, 6, 8, 12, 16, 24, 32, 48])
usual = {"leave": leave, "steps": horizon, "risk": 0}
gains, errors = gain(sizes, **usual)
low, middle, high = turn(gains, errors)

# %% tags=["hide-input"]
from scipy.ndimage import distance_transform_edt

fig_map, ax = plt.subplots(figsize=(style.WIDTH, 4.6))
columns, rows = np.meshgrid(np.arange(len(sizes)), SURVIVAL)
reach, unsure = 5 * (abs(gains).max() // 5 + 1), abs(gains) < 2 * errors
image = ax.pcolormesh(columns, rows, gains, cmap="RdBu", vmin=-reach, vmax=reach)
ax.plot(np.where(middle < SURVIVAL[-1], middle, np.nan), "o-", ms=4, label="the turn")
ax.fill_between(columns[0], low, high, color=style.INK, alpha=0.2, lw=0, label="its 95% band")
ax.plot(columns[unsure], rows[unsure], "x", color=style.GREY, label="sign not settled")
for words, sign in ("links raise the total", 1), ("links lower it", -1):
    depth = distance_transform_edt(np.pad(sign * gains > 2 * errors, 1))[1:-1, 1:-1]
    if depth.max() > 1:  # The region has room for its name.
        at = columns.flat[depth.argmax()], rows.flat[depth.argmax()]
        ax.text(*at, words, ha="center", va="center", bbox={"fc": "white", "lw": 0, "pad": 3})
ax.set_xticks(columns[0], sizes)
ax.set(xlabel="mean patch size, in animals", ylabel="survival on the way, $s$")
fig_map.colorbar(image, label="gain, % of capacity")
fig_map.legend(loc="outside lower center", ncols=3)
steady = equilibrium(ring(sizes, SURVIVAL[:, None]), usual["leave"]).total
below = steady < (1 - 1e-9) * SHARES.sum() * sizes
book.figure(
    "map",
    fig_map,
    [{"size": size, "survival": SURVIVAL, "gain": gains[:, i]} for i, size in enumerate(sizes)],
    atol={"gain": 6 * errors.max()},
    caption=f"""The gain from links after {usual["steps"]} years, for $\\delta = {usual["leave"]}$. At equilibrium {below.sum()} of the {below.size} cells are a loss.
    Each has {runs:,} runs and a standard error of at most {errors.max():.1f} points; a cross marks those within
    two standard errors of zero. The cells share their random numbers, so they err together, and the map
    looks smoother than it is exact.""",
    alt="""A map over patch size and survival. Links gain at the upper left, most for patches of about 6. The
    survival that they need is lowest near sizes 6 to 8, and climbs to 1 near size 32.""",
)
for n in 8, 16:
    i = abs(sizes - n).argmin()
    needed = f"{middle[i]:.0%} (±{50 * (high[i] - low[i]):.0f})"
    book.glue(**{f"mean_{n}": f"{sizes[i]:g}", f"turn_{n}": needed})

# %% [markdown]
# Read it from right to left. Large patches hardly ever die out, so the equilibrium is a good guide, and
# links only cost, as long as all years are alike. Middling ones are lost often enough to be worth refilling, and still have neighbours
# to do it. The smallest are all but gone in {{ horizon }} years, linked or not.
#
# ## What moves the turn

# %%
few = np.array([4, 8, 16, 32])
CHANGES = {"steps": [10, 150], "leave": [0.02, 0.3], "risk": [0.02]}
WORDS = {"steps": "{0} years", "leave": "{1:g}% leave", "risk": "{1:g}% catastrophes"}
settings = {"as on the map": {}}
for key, values in CHANGES.items():
    settings |= {WORDS[key].format(value, 100 * value): {key: value} for value in values}
varied = {name: gain(few, **usual | change) for name, change in settings.items()}
turns = {name: turn(*found) for name, found in varied.items()}

# %% tags=["hide-input"]
fig_turns, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.6), sharey=True)
titles = {"steps": "Horizon", "leave": "Dispersal", "risk": "Catastrophes"}
for ax, (key, title) in zip(axes, titles.items(), strict=True):
    for name in [name for name, change in settings.items() if key in change or not change]:
        a, s, b = turns[name]
        ax.errorbar(range(len(few)), s, [s - a, b - s], marker="o", ms=3, capsize=2, label=name)
    ax.set_xticks(range(len(few)), few)
    ax.set(title=title, xlabel="mean patch size", ylim=(0, 1.03))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22))
axes[0].set_ylabel("survival needed")
book.figure(
    "turns",
    fig_turns,
    [
        {"setting": name, "size": size, "survival": SURVIVAL, "gain": found[0, :, i]}
        for name, found in varied.items()
        for i, size in enumerate(few)
    ],
    atol={"gain": 6 * max(found[1].max() for found in varied.values())},
    caption=f"""The turn, with its 95% interval, when one assumption changes. Links pay above a line. A point
    at {SURVIVAL[-1]:g} means that we found no gain at any survival tried. The CSV holds the gains from which the turns are read.""",
    alt="""Three panels of the survival needed against patch size. It is lower for a longer horizon and for less
    dispersal. With catastrophes it falls with size instead of rising.""",
)
told = len(few) // 2
at = {name: f"{each[1, told]:.2f}" for name, each in turns.items()}
book.glue(told=f"{few[told]:g}", at_map=at["as on the map"])
for key in titles:
    said = [f"{at[name]} ({name})" for name, change in settings.items() if key in change]
    book.glue(**{f"at_{key}": " and ".join(said) or "the same"})

# %% tags=["hide-input"]
linked, apart = ([last_totals(2000, d, horizon, sigma=v) for v in (0, 0.5)] for d in (leave, 0))
points = 100 * np.subtract(linked, apart) / (SHARES.sum() * 2000)
(calm, stormy), margin = points.mean(axis=1), 4 * points.std(axis=1) / np.sqrt(runs)
book.glue(calm=f"{calm:+.1f}".replace("-", "−"), stormy=f"about {stormy:+.0f}")

# %% [markdown]
# Patches with a mean size of {{ told }} need a survival of {{ at_map }} on the map. Change one thing at a time:
#
# - **The horizon.** The costs come at once, while empty patches pile up. The turn is at
#   {{ at_steps }}. This does not go on for ever: in the very long run every finite
#   population dies out, linked or not.
# - **Dispersal.** A few immigrants refill a patch, but every emigrant runs the risk. The turn is
#   at {{ at_leave }}. A low turn need not mean a large gain.
# - **Catastrophes.** Size is no shelter from these. Given a yearly chance of one in each patch, the turn drops to
#   {{ at_risk }}, and large patches gain too. Ours strike patches independently, and do not travel along links
#   as fire or disease may.
#
# The sizes also hang on the Poisson draw, which renews every animal each year. Long-lived adults would
# make a small patch safer. And even the shape of the map holds only without {term}`good and bad years`.
# At a mean size of 2,000, links change the total by {{ calm }} points if all arrive. Give each patch its own
# weather, a lognormal factor on breeding with $\sigma = 0.5$, and that becomes {{ stormy }}.
# {doc}`Uneven movement and years <uneven>` shows why, and how that gain fades as the patches share their weather.
#
# The explorer shows the gains behind the lines.


# %% tags=["hide-input"]
def view(size: int, setting: str) -> tuple[Panel, str]:
    i = list(few).index(size)
    (mean, error), (a, s, b) = varied[setting][..., i], turns[setting][:, i]
    delta = (usual | settings[setting])["leave"]
    steady = 100 * (equilibrium(ring(size, SURVIVAL), delta).total / (SHARES.sum() * size) - 1)
    panel = Panel("survival on the way, s", "gain, % of capacity").hline(0)
    panel.line(SURVIVAL, steady, label="at equilibrium", dashed=True)
    panel.line(SURVIVAL, mean, label="with chance, ± 2 standard errors", color=style.GAIN)
    for edge in mean - 2 * error, mean + 2 * error:
        panel.line(SURVIVAL, edge, color=style.GAIN, width=0.6)
    text = f"Links pay above a survival of {s:.2f} ({a:.2f} to {b:.2f})."
    if b == SURVIVAL[-1]:
        outcome = "links lose" if mean[-1] < -2 * error[-1] else "these runs show no clear gain"
        text = f"Even if {b:.0%} arrive, {outcome}."
    return panel, text


grids, opening = {"size": few, "setting": list(varied)}, few[abs(few - size).argmin()]
GridExplorer(view, grids, labels={"size": "mean patch size"}, values={"size": opening})

# %% [markdown]
# In Jupyter this cell runs the model at each move of a slider. Copy it, and change `ring`.


# %%
def explore(size: int = 8, leave: float = 0.1, steps: int = 50) -> None:
    linked = persistence(ring(size, SURVIVAL), leave, steps=steps)
    plt.errorbar(SURVIVAL, linked.total, 2 * linked.standard_error)
    plt.axhline(isolated(size, steps)[-1], ls=":", label="no links")
    plt.gca().set(xlabel="survival", ylabel="expected total")
    plt.legend()
    plt.show()


sliders = {"size": (2, 60, 2), "leave": (0, 0.5, 0.01), "steps": (10, 200, 10)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## The five papers, Levins and Hanski
#
# Nothing here contradicts the papers. {doc}`Arditi <arditi_2015>`, {doc}`Ruiz-Herrera <ruiz_herrera_2018>`
# and {doc}`Grumbach <grumbach_2023>` describe the far right of the map, where chance has faded. For a lone
# logistic or Beverton–Holt species their gains need unequal growth rates, which we left out so that any gain is due to chance.
# All their emigrants arrive. Deaths on the way act like the harvest of {doc}`Reurik <reurik_2025>`, with no
# catch. {doc}`Jorba-Cuscó <jorba_cusco_2023>` do add random losses, to two patches, and find
# that dispersal refills an empty one. That is the benefit here, counted in animals.
#
# Metapopulation theory starts from the other side, where patches come and go. Levins's model of 1969
# forgets the counts and keeps the share $p$ of patches that are occupied. With rates $c$ of colonisation
# and $e$ of extinction, $\dot p = c p (1 - p) - e p$, which settles at $1 - e/c$ if $c > e$. Without
# links $c = 0$, and $p$ decays as in our first figure. More colonisation can only help there, since it leaves
# $e$ alone. Here emigrants are missed at home, so links can raise $e$ too, and hence the turn. (We
# did not read Levins's paper, only part of [a course text](https://olmo.deib.polimi.it/ecocons/node66.html)
# that presents the model and notes this omission.)
#
# {cite:t}`hanski_2000` carry the threshold to real patches, with their areas and connections: a species
# persists if the *metapopulation capacity*, the leading {term}`eigenvalue` of a landscape matrix, is high enough.
# That ranks landscapes by whether a species lasts, where we ask how many animals there are. We read the abstract.
#
# ## A test on real pikas
#
# American pikas live on the ore dumps of Bodie, California. The data of {cite:t}`white_2018` give 79
# patches, their territories (from J. D. Nagy's field notes), and 21 censuses of 66 of them from 1972 to
# 2010. Does the model know which patches are occupied most often?
#
# Like the authors, we linked patches up to 300 m apart. We took the territories as $K$, and kept $r = 1.65$.
# Dispersal is the share that leaves by *each* link, and a patch has 8 on average. Runs start from the counts
# of 1972, which filled 37% of the territories; uncounted patches start that full too. We compare
# {term}`occupancy` over the 20 later censuses with that of 2,000 runs in the same years. **Nothing was fitted.**
#
# | Predictor | Share occupied | Rank correlation with the censuses | Lead over no links (95% interval) |
# |---|---|---|---|
# | $K$ alone | | 0.57 | |
# | Nearness to others | | 0.55 | |
# | Furthest north | | 0.77 | |
# | No links | 0.25 | 0.67 | |
# | Survival 1, dispersal 0.005 | 0.54 | 0.70 | 0.04 (−0.32 to 0.40) |
# | Survival 1, dispersal 0.02 | 0.81 | 0.70 | 0.04 (−0.36 to 0.44) |
# | Survival 0.4, dispersal 0.005 | 0.36 | 0.73 | 0.07 (−0.16 to 0.30) |
# | Survival 0.4, dispersal 0.02 | 0.42 | 0.75 | 0.09 (−0.23 to 0.41) |
# | Survival 0.4, dispersal 0.05 | 0.26 | 0.67 | 0.01 (−0.28 to 0.29) |
#
# "Nearness" is $\sum_{j \ne i} K_j e^{-d_{ij}/300}$, the best of four such measures that we tried. Neighbours
# share their fate, so the intervals come from a jackknife that leaves out, in turn, each of six bands of 11
# patches from south to north, with Student's $t$. They make no allowance for picking the best row.
#
# **Links add only 0.01 to 0.09 to the correlation, and this census cannot tell that from nothing.**
#
# - Every interval includes zero. Knowing how far north a patch lies does as well as any setting.
# - The censuses found a share of 0.37 occupied, which is within the range of our settings. In the south they found 0.10,
#   where the best-ranking setting has 0.24. {cite:t}`moilanen_1998`, whose abstract we read, find the part
#   that declined prone to large swings in a model of occupancy. A census is one history, and we compare it with a mean.
# - $K$ may owe something to the censuses: no count exceeds it, and in 21 patches the highest count equals it.
# - The authors' scripts put survival at 0.23 to 0.39, estimated from these same censuses, so our 0.4 is
#   no blind guess. Tried afterwards at dispersal 0.02, their two values give correlations of 0.75 and 0.76.
# - A ranking does not tell whether links pay. At survival 0.4 the model expects 197 pikas in 2010 at
#   dispersal 0.005, and 167 at 0.02, against 178 without links. If the uncounted patches start empty, both rates
#   gain. So the answer turns on what we assumed.
#
# The data are not part of this book, so these figures are quoted; `tests/book/test_bodie_census.py` recomputes them
# where the data lie beside the checkout. In an ordinary clone those tests are skipped, so nothing checks these figures there.
# To put the same question to your own patches, see {doc}`Your own landscape <your_landscape>`.
#
# ## Checks
#
# These claims are ours. A seeded draw can flip on a last bit on another processor, so the stored
# numbers of each figure may move by six times its largest standard error, and the claims leave room for chance too.
# The last three describe the published ring and settings, and are left out if you change those.

# %% tags=["hide-input"]
tried = [4, 8, 16, 32]
simulated = persistence(ring(tried), 0, catastrophe=[[0], [0.02]], runs=runs, seed=seed)
exact = [[isolated(size, 50, risk)[-1] for size in tried] for risk in (0, 0.02)]
close = np.abs(simulated.total - exact) < 4 * simulated.standard_error
ours(
    "Without links",
    "The simulation gives the exact expected total, with and without catastrophes.",
    always("within four standard errors", close.ravel()),
)
library = persistence(ring(8, [1, 1, 0.7]), [0, 0.1, 0.1], runs=runs, seed=seed)
written = [last_totals(8, delta, 50, s).mean() for delta, s in [(0, 1), (0.1, 1), (0.1, 0.7)]]
alike = np.abs(written - library.total) < 4 * np.sqrt(2) * library.standard_error
ours("Plain code", "It agrees with `persistence`.", always("within four standard errors", alike))

# %% tags=["hide-input"]
if (
    (R, list(SHARES), leave, horizon) == (1.65, [0.5, 1, 1.5] * 3, 0.1, 50)
    and (list(sizes), list(few)) == ([2, 4, 6, 8, 12, 16, 24, 32, 48], tried)
    and usual == {"leave": 0.1, "steps": 50, "risk": 0}
    and CHANGES == {"steps": [10, 150], "leave": [0.02, 0.3], "risk": [0.02]}
    and np.array_equal(SURVIVAL, np.linspace(0, 1, 11))
):
    ours(
        "The map",
        "Links lower the equilibrium in every cell, yet raise the expected total of rings of mean size 4 to 16 if all arrive.",
        always("a lower equilibrium", below.ravel())
        & always("a gain of over four standard errors", gains[-1, 1:6] > 4 * errors[-1, 1:6]),
    )
    ours(
        "Large patches",
        "At a mean size of 2,000, with all arriving, links lower the expected total, but raise it if each patch has its own good and bad years.",
        always("each by over four standard errors", np.array([-calm, stormy]) > margin),
    )
    lower = [turns[name][2, 2] for name in ("150 years", "2% leave", "2% catastrophes")]
    higher = [turns[name][0, 2] for name in ("10 years", "30% leave")]
    ours(
        "The turn",
        "At a mean size of 16, a longer horizon, less dispersal and catastrophes lower the turn; a shorter horizon and more dispersal raise it.",
        always("the 95% intervals do not overlap", np.r_[lower < low[5], higher > high[5]]),
    )

# %% tags=["remove-cell"]
book.glue(ex_alone=f"{isolated(32, 50, 0.02)[-1] / isolated(32, 50)[-1]:.2f}")
book.glue(ex_spared=f"{0.98**50:.2f}", ex_limit=f"{1 - 1 / 1.65:.2f}")
book.glue(ex_left=f"{equilibrium(BevertonHolt(1.65, [1, 1], survival=0.5), 0.1).total / 2:.0%}")
circle = (np.roll(np.eye(9), 1, 0) + np.roll(np.eye(9), -1, 0)) / 2
ends = persistence(BevertonHolt(1.65, [4, 8, 12] * 3, links=circle), [0, 0.02, 0.1], runs=10_000)
book.glue(ex_gains="{:.0f} against {:.0f}".format(*100 * (ends.total[1:] - ends.total[0]) / 72))

# %% [markdown]
# ## Exercises
#
# **1.** All patches have $r = 1.65$ and the same $K$, a tenth of the animals leave and half of those arrive. How much of
# the equilibrium is left? Which yearly loss would empty the ring even without chance?
#
# :::{dropdown} Solution
# Each patch gets back what it sends, less the deaths, so it suffers a harvest $h = \delta (1 - s) = 0.05$.
# Solving $x = (1 - h) f(x)$ gives $x/K = (r (1 - h) - 1)/(r - 1)$, or {{ ex_left }}. Nothing is left once
# $h$ reaches $1 - 1/r = {{ ex_limit }}$.
# :::
#
# **2.** Catastrophes empty each patch with a chance of 2% a year. Without simulating, say how much of
# a large, isolated population is left after 50 years. Would patches ten times as large help?
#
# :::{dropdown} Solution
# A patch is spared with chance $0.98^{50} = {{ ex_spared }}$, whatever its size, and the others stay empty.
# `isolated(32, 50, 0.02)[-1] / isolated(32, 50)[-1]` gives {{ ex_alone }} too. Larger patches lose the same share.
# :::
#
# **3.** On the ring of 4, 8 and 12 animals, links that 2% use pay at a lower survival than links that 10% use. Are they
# the better links? Use the explorer.
#
# :::{dropdown} Solution
# Only where the crossing is dangerous. If all arrive, they gain about {{ ex_gains }} points, because
# empty patches wait longer for a founder. The turn says whether links beat none, and not which links are best.
# :::

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
