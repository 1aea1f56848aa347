# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Synthesis: five papers, one map
#
# The five papers use five notations and cut the possibilities into two, three, four or five pieces.
# Do they agree? They do. **In continuous time, each classification is a coarser or finer view of one map**, and where two
# papers give a formula for the same thing, the formulas give the same number once two of them are
# corrected, as said below. The comparisons on this page are ours, and count for no paper.
#
# Take two logistic patches in continuous time, with movement that evens out head counts and no deaths on the way. Three questions
# tell whether connecting helps. Call the patch that
# holds more in {term}`isolation` the *donor*, since the net flow runs out of it. (If both hold the same, nothing changes.)
# Count numbers and growth after any harvest. Start
# with two {term}`sources <source>`, patches that sustain themselves.
#
# 1. **Does the donor grow faster than the other patch?** If not, any connection lowers the total. If so, a little helps: go on to question 2.
# 2. **Is crowding at least as strong in the donor?** Crowding is $r/K$ *before* harvest. If so, no amount of {term}`dispersal` does harm. If not, the gain turns into a loss at a {term}`break-even` point.
#
# A patch that is harvested at least as fast as it grows is a {term}`sink`, and calls for a different question.
#
# 3. **Does the donor grow faster than the sink declines?** If so, a little dispersal helps. If not, any connection lowers the total. If the sink declines faster, a strong one empties both patches.
#
# The questions do not tell whether a gain keeps growing or peaks, nor whether a gain beside a sink
# lasts. Those take two more lines on the map.
#
# :::{div} pd-goals
# **You will learn**
#
# - to translate between the five papers
# - to place any two logistic patches on one map, and read off what connecting does
# - which assumptions the map rests on
#
# **You need first:** {doc}`a first model <first_model>`, and the lesson on {doc}`Arditi et al. <arditi_2015>`
# :::

# %% tags=["parameters"]
seed = 5
n_cases = 2000
low = 0.25  # the least r and K of the random pairs
high = 5  # and the greatest

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike

from patchdyn import BevertonHolt, Logistic, classify, equilibrium, simulate
from patchdyn.plots import response_curve, scenario_map, style

# %% tags=["hide-input"]
# isort: split
from functools import partial

from numpy.typing import NDArray

from patchdyn.book import Chapter, TwoPatchExplorer, agree, always, log_uniform, runs, shape

if n_cases < 200:
    raise ValueError(f"n_cases must be at least 200, so that every scenario occurs; got {n_cases}")
if not (low >= 0.05 and 2 * low <= high <= 20):
    raise ValueError("low and high must be from 0.05 to 20, with high at least twice low")
book = Chapter("synthesis")
ours = partial(book.reproduced, origin="book")

# %% [markdown]
# ## A dictionary
#
# :::{div} pd-dense
# | | {doc}`Arditi <arditi_2015>` | {doc}`Ruiz-Herrera <ruiz_herrera_2018>` | {doc}`Jorba-Cuscó <jorba_cusco_2023>` | {doc}`Grumbach <grumbach_2023>` | {doc}`Reurik <reurik_2025>` | patchdyn |
# |---|---|---|---|---|---|---|
# | Time | continuous | continuous | continuous | both | both | `Logistic`, `BevertonHolt` |
# | Abundance | $N_1, N_2$ | $x_1, x_2$ | $x_1, x_2$ | $N_A, N_B$ | $N_A, N_B$ | `abundance` |
# | Growth | $r_1, r_2$ | $r_1, r_2$ | $1, r$ | $r_A, r_B$ | $r_A, r_B$ | `r` |
# | Capacity | $K_1, K_2$ | $k_1, k_2$ | $1, k$ | $K_A, K_B$ | $K_A, K_B$ | `K` |
# | Crowding | $r_i/K_i$ | $r_i/k_i$ | $1, \alpha$ | $\xi_A, \xi_B$ | $c_A, c_B$ | |
# | Dispersal | $\beta$ | $D$ | $D$ | $\delta$ | $\delta$ | `dispersal` |
# | Harvest | | | | | $h_A$ | `harvest` |
# | Total | $N_T^*$ | $TP$ | $\Omega$ | $N_\text{tot}$ | ATPS | `total` |
# | Optimum | | | $D^*$ | $\delta_\text{max}$ | $\delta_\text{max}$ | `best_dispersal` |
# | Break-even | $\beta_0$ | | | $\tilde\delta$ | $\delta^\dagger$ | `break_even` |
# :::
#
# ATPS is the asymptotic total population size. Four things trip a reader who moves between the papers:
#
# - Jorba-Cuscó et al. measure time and abundance in units of patch 1, so their $r$, $k$ and $D$ are
#   $r_2/r_1$, $K_2/K_1$ and $\beta/r_1$.
# - In discrete time $r$ is a factor, so $r - 1$ plays the part of the continuous rate.
# - "A positive $r$-$K$ relation" means a yes to question 1 for Ruiz-Herrera and Torres, but a yes to
#   question 2 for Jorba-Cuscó et al.
# - The $\alpha$ and $\beta$ of Ruiz-Herrera and Torres are thresholds. Those of Arditi et al. are dispersal rates.
#
# ## The map
#
# Units of time and abundance can be chosen freely, and harvest only lowers a patch's growth rate. So
# two numbers are left: patch A's growth rate after harvest, and its crowding, both relative to patch
# B. Every pair of logistic patches in which B is a source is one point of this plane. Unless the two hold the same in isolation, it has one of five
# {term}`scenarios <scenario>`:
#
# | | Scenario | As dispersal grows, the total |
# |---|---|---|
# | MB | monotonically beneficial | keeps rising |
# | UB | unimodally beneficial | peaks, but stays above isolation |
# | BTD | beneficial turning detrimental | peaks, then falls below isolation |
# | MD | monotonically detrimental | keeps falling |
# | E | extinction | falls to zero |


# %% tags=["model"]
def pair(a: ArrayLike, c: ArrayLike) -> Logistic:
    """Patch B has r = K = 1. Patch A has crowding c, and is harvested down to the rate a."""
    a, c = np.broadcast_arrays(a, c)
    r = np.maximum(a, 3)
    return Logistic(
        r=np.stack([r, np.ones_like(r)], axis=-1),
        K=np.stack([r / c, np.ones_like(r)], axis=-1),
        harvest=np.stack([r - a, np.zeros_like(r)], axis=-1),
    )


# %%
growth, crowding = np.linspace(-1.5, 2.5, 800), np.linspace(0.002, 2.2, 500)
a, c = np.meshgrid(growth, crowding)
scenarios = classify(pair(a, c)).scenario
thin = np.s_[11::25, 13::40] if min(a.shape) > 40 else np.s_[:]  # the points to store

# %%
fig_map, ax = plt.subplots(figsize=(style.WIDTH, 5))
scenario_map(ax, growth, crowding, scenarios)
ink, g = {"color": style.INK, "lw": 1.4}, np.linspace(-1 / 3, growth.max(), 100)
ax.axvline(1, **ink, label="question 1: equal growth")
ax.plot([0, max(growth.max(), 0)], [1, 1], "--", **ink, label="question 2: equal crowding")
ax.axvline(-1, lw=3, color=style.CONTRAST, label="question 3: decline equals growth")
ax.plot(g, g, color="white", label="equal numbers: no net flow")
ax.plot([-0.5, 0], [0, 1], "-.", **ink, label="with a sink: mixing breaks even")
ax.plot(g, (1 + 3 * g) / (3 + g), ":", color=style.INK, label="a peak appears")
ax.axvline(0, color=style.GREY, lw=0.8, zorder=1)
ax.set_title("Left of 0, A is a sink: Reurik only", loc="left")
ax.set_title("Right of 0, two sources: all five papers", loc="right")
ax.set_xlabel("growth rate of A after harvest, relative to B")
ax.set_ylabel("crowding in A, relative to B")
fig_map.legend(loc="outside lower center", ncols=2, frameon=True, facecolor="0.9", edgecolor="none")
book.figure(
    "map",
    fig_map,
    {"growth": a[thin].ravel(), "crowding": c[thin].ravel(), "scenario": scenarios[thin].ravel()},
    dense=True,
    caption=f"""The response of the total to dispersal, for pairs of logistic patches. The colours are
    computed and the lines are the papers' conditions. Patch B is the donor above the white line, and
    patch A below it. The CSV file holds {a[thin].size:,} of the {a.size:,} points.""",
    alt="A map of five scenarios over relative growth and relative crowding, whose borders lie on six lines.",
)

# %% [markdown]
# To see how each paper divides the map, we draw {{ n_cases }} random pairs of sources, with the
# larger patch second. We sort them by each paper's own conditions, and read their scenarios off
# the solved totals.

# %%
rng = np.random.default_rng(seed)
r, K = np.exp(rng.uniform(np.log(low), np.log(high), (2, n_cases, 2)))
K.sort()
(r1, r2), (K1, K2) = r.T, K.T
c1, c2, rho, k = r1 / K1, r2 / K2, r2 / r1, K2 / K1
k_star, kappa = rho * (3 + rho) / (1 + 3 * rho), (r1 + 3 * r2) / (r2 + 3 * r1)
book.glue(n_cases=f"{n_cases:,}")

# %%
classes = {
    "Ruiz-Herrera": {"weak dispersal helps": r2 > r1, "it harms": r2 <= r1},
    "Arditi": {
        "$\\mathcal{I}_0$": c2 >= c1,
        "$\\mathcal{I}_1$": (c2 < c1) & (r2 > r1),
        "$\\mathcal{I}_2$": r2 <= r1,
    },
    "Jorba-Cuscó": {
        "grey: mixing helps": k < rho,
        "red": rho < 1,
        "green: a finite optimum": (rho > 1) & (k > k_star),
    },
    "Grumbach": {
        "MB": (r2 > r1) & (c2 >= kappa * c1),
        "UB": (c1 <= c2) & (c2 < kappa * c1),
        "BTD": (r2 > r1) & (c2 < c1),
        "MD": r2 <= r1,
    },
}


# %% tags=["hide-input"]
def solved_shape(patches: Logistic) -> NDArray:
    return shape(equilibrium(patches, [[0], [1e-7], [1e6], [1e9]]).total)


observed = solved_shape(Logistic(r, K))
decline, pressure = rng.uniform(0.01, 1.3, n_cases), log_uniform(rng, 0.02, 2.2, n_cases)
h, rates = rng.uniform(0, 0.9, n_cases) * r[:, 0], log_uniform(rng, 0.05, 20, n_cases)

fig_classes, ax = plt.subplots(figsize=(style.WIDTH, 2.1))
order = ["MB", "UB", "BTD", "MD", "E"]
rows = {"Ruiz-Herrera": 0, "Arditi": 1, "Jorba-Cuscó": 2, "Grumbach": 4, "Reurik": 5}
bars = [
    (rows[paper] + name.startswith("green"), name, [s for s in order if s in observed[inside]])
    for paper, group in classes.items()
    for name, inside in group.items()
    if inside.any()
]
for column, name in enumerate(order):
    ax.axvspan(column, column + 1, color=style.SCENARIO_COLORS[name], lw=0)
for row, name, spans in bars + [(rows["Reurik"], name, [name]) for name in order]:
    first, last = order.index(spans[0]), order.index(spans[-1])
    ax.barh(row, last - first + 0.9, height=0.72, left=first + 0.05, color="white")
    ax.text((first + last + 1) / 2, row, name, ha="center", va="center", fontsize=9)
ax.set_yticks([0, 1, 2.5, 4, 5], list(rows))
ax.set(xlim=(0, 5), ylim=(5.6, -0.6), xticks=[])
ax.tick_params(length=0)
ax.spines[:].set_visible(False)
book.figure(
    "classes",
    fig_classes,
    [{"class": name, "scenario": spans} for _, name, spans in bars],
    caption="""Which colours of the map fall in each paper's classes. Grey, red and green are the
    regions of Figure 6 of Jorba-Cuscó et al.""",
    alt="Bars show the classes of each paper as unions of the five scenarios.",
)

# %% tags=["hide-input"]
unions = {
    "Ruiz-Herrera": ["MB + UB + BTD", "MD"],
    "Arditi": ["MB + UB", "BTD", "MD"],
    "Jorba-Cuscó": ["MB + UB", "MD", "UB + BTD"],
    "Grumbach": ["MB", "UB", "BTD", "MD"],
}
for paper, members in unions.items():
    parts = list(zip(classes[paper].items(), members, strict=True))
    text = "; ".join(f"{name.partition(':')[0]} = {union}" for (name, _), union in parts)
    matches = [inside == np.isin(observed, union.split(" + ")) for (_, inside), union in parts]
    check = always(text, np.transpose(matches), cases={"r": r, "K": K})
    ours(f"{paper} on the map", "The paper's classes are unions of scenarios.", check)

# %% tags=["hide-input"]
with_sink = pair(-decline, pressure)
criteria = [decline > 1, pressure > 1 - 2 * decline, pressure > (1 - 3 * decline) / (3 - decline)]
# The solver decides extinction by this very criterion, so that part is also simulated.
near_edge = np.linspace(-1.3, -0.7, 12)
left = simulate(pair(near_edge, 1), 1e4, [1, 1], [3000]).reshape(12, 2).sum(axis=1)
ours(
    "Reurik on the map",
    "The criteria of their Table 1 give the left of the map, for a sink with relative growth $g < 0$ and relative crowding $c$.",
    always(
        "E if $g < -1$; else BTD if $c > 1 + 2g$; else UB if $c > \\frac{1 + 3g}{3 + g}$; else MB",
        solved_shape(with_sink) == np.select(criteria, ["E", "BTD", "UB"], "MB"),
        cases={"g": -decline, "c": pressure},
    )
    & always("E is also simulated", (left < 1e-9) == (near_edge < -1), cases={"g": near_edge}),
)
ours(
    "Reurik on the map",
    "With a sink, in continuous time, the criteria for surviving perfect mixing (C1) and for an initial gain (C4) coincide.",
    always(
        "weak dispersal helps if and only if $g > -1$",
        (equilibrium(with_sink, 1e-7).total > 1) == (decline < 1),
    ),
)

# %% tags=["hide-input"]
ours(
    "Reurik on the map",
    "A sustainably harvested patch is an unharvested one with effective parameters, so the other four papers apply to it.",
    agree(
        "$\\tilde r = r - h$, $\\tilde K = K (1 - h/r)$",
        equilibrium(Logistic(np.c_[r1 - h, r2], np.c_[K1 * (1 - h / r1), K2]), rates).abundance,
        equilibrium(Logistic(r, K, np.c_[h, 0 * h]), rates).abundance,
    ),
)

# %% [markdown]
# Read the map from right to left and you are raising the harvest on A, since harvest changes growth but
# not crowding. That is why one fishery can pass through several scenarios as the effort grows. Note
# also the point (1, 1), where four lines meet. Near it the patches are almost alike, a small error in $r$
# or $K$ changes the scenario, and the effect itself is tiny. A scenario gives the *direction* of the
# effect; look at the curve for its size. The presets below raise the harvest step by step.

# %% tags=["hide-input"]
TwoPatchExplorer(
    presets={
        f"harvest {harvest:g}": Logistic(r=[2, 1], K=[2.5, 1], harvest=[harvest, 0])
        for harvest in (0, 1.1, 1.3, 1.8, 2.5, 3.2)
    }
)

# %% [markdown]
# In Jupyter, this cell gives two sliders that move you about the map. Copy it and change the model.


# %%
def explore(growth: float = 2.0, crowding: float = 0.8) -> None:
    patches, dispersal = pair(growth, crowding), np.linspace(0, 10, 200)
    total = equilibrium(patches, dispersal).total
    response_curve(plt.gca(), dispersal, total, total[0])
    plt.title(f"scenario {classify(patches).scenario}")
    plt.show()


sliders = {"growth": (-1.5, 2.5, 0.05), "crowding": (0.05, 2.2, 0.05)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Do the formulas agree?
#
# For two sources, three of the papers give a break-even point or an optimum in closed form, and no two
# look alike. Below, each is tested against another and against the solved model. The patches are random, with
# $K_1 < K_2$ and $c_i = r_i/K_i$.
#
# **The break-even point** appears in {cite:t}`arditi_2015`, in the proof of Proposition 2, and in
# Theorem 3 of {cite:t}`grumbach_2023`, which restates a result of {cite:t}`gao_2022`. We use the form in
# Arditi's proof, since our copy of the proposition itself has another; see the
# {doc}`checks <checks/arditi_2015>`.

# %% tags=["hide-input"]
turns, peaks = observed == "BTD", np.isin(observed, ["UB", "BTD"])
beta_0 = (r2 - r1) / ((1 / c2 - 1 / c1) * (c2 + c1))
gao_lou = r1 * r2 * K1 * K2 * (r2 - r1) / ((r2 * K1 + r1 * K2) * (r1 * K2 - r2 * K1))
ours(
    "Arditi against Gao and Lou",
    "The two formulas for the break-even point give the same number.",
    agree(
        "$\\frac{r_2 - r_1}{(1/c_2 - 1/c_1)(c_1 + c_2)} = \\frac{r_1 r_2 K_1 K_2 (r_2 - r_1)}{(r_2 K_1 + r_1 K_2)(r_1 K_2 - r_2 K_1)}$",
        beta_0[turns],
        gao_lou[turns],
    ),
)
ours(
    "Break-even against the model",
    "The solved total at that break-even point is the isolated one.",
    agree(
        "$K_1 + K_2$",
        (K1 + K2)[turns],
        equilibrium(Logistic(r[turns], K[turns]), beta_0[turns]).total,
        rtol=1e-12,
    ),
)

# %% [markdown]
# **The optimum** is found by {cite:t}`jorba_cusco_2023` as the highest point of an ellipse. Gao and Lou
# give it as one long fraction, which we have at second hand, from Grumbach's Theorem 4. They agree once $D^*$ is *multiplied* by $r_1$ to restore
# its units, where our copy of the preprint divides.

# %%
A, B = (1 + rho * k) / 4, (k**2 + k / rho) / 4
x1, x2 = A / np.sqrt(A + B) + 1 / 2, B / np.sqrt(A + B) + k / 2
ellipse = r1 * (x1**2 - x1) / (x2 - x1)
mixed = r2 * K1 + r1 * K2
psi = np.sqrt(r1 * r2 * (r1 * K1 + r2 * K2) * mixed)
below = 2 * (r1 * r2 * mixed * (K2 - K1) + (r1 * K2 - r2 * K1) * psi)
fraction = r1 * r2 * K1 * K2 * (r2**2 - r1**2) / below
bound = (K1 + K2 + np.sqrt((K1 + K2) ** 2 + (r1 - r2) ** 2 / (r1 * r2) * K1 * K2)) / 2

# %% tags=["hide-input"]
ours(
    "Jorba-Cuscó against Gao and Lou",
    "The two formulas for the optimal dispersal give the same number.",
    agree("$r_1 D^* = \\delta_\\text{max}$", ellipse[peaks], fraction[peaks]),
)
ours(
    "Optimum against the model",
    "The solved total at Gao and Lou's $\\delta_\\text{max}$ reaches Jorba-Cuscó's upper bound.",
    agree(
        "$\\frac{1}{2}\\left[K_1 + K_2 + \\sqrt{(K_1 + K_2)^2 + \\frac{(r_1 - r_2)^2}{r_1 r_2} K_1 K_2}\\right]$",
        bound[peaks],
        equilibrium(Logistic(r[peaks], K[peaks]), fraction[peaks]).total,
        rtol=1e-12,
    ),
)

# %% tags=["remove-cell"]
mixing = equilibrium(Logistic(r, K), np.inf).total / (K1 + K2) - 1
book.glue(
    median_gain=f"{100 * np.median((bound / (K1 + K2) - 1)[peaks]):.1f}",
    median_loss=f"{100 * np.median(-mixing[observed == 'MD']):.0f}",
    fold=f"{high / low:.3g}",
    n_peaks=f"{peaks.sum():,}",
    mixing_gain=f"{100 * np.median(mixing[observed == 'MB']):.1f}",
    n_rising=f"{np.sum(observed == 'MB'):,}",
)

# %% [markdown]
# That bound is also a dose of realism. Among the {{ n_peaks }} random pairs here whose total peaks,
# with growth rates and capacities that differ up to {{ fold }}-fold, the median gain at the very best
# dispersal is {{ median_gain }}%. Among the {{ n_rising }} whose total keeps rising, {term}`perfect mixing`
# adds a median of {{ mixing_gain }}%. Where dispersal only harms, the median loss under perfect mixing is
# {{ median_loss }}%.
#
# **Discrete time** becomes continuous time when the steps are short. Put $1 + \epsilon r_i$ for the
# growth factors and $\epsilon\beta$ for the share that moves, here with $\epsilon = 10^{-7}$, and
# Grumbach's discrete formulas must turn into the continuous ones of the other papers.

# %% tags=["hide-input"]
epsilon = 1e-7
rA, rB, KA, KB = 1 + epsilon * r2, 1 + epsilon * r1, K2, K1
eq_6 = KA * KB * (rA - 1) * (rB - 1) * (rA - rB) / (KA * (rB - 1) + KB * (rA - 1))
eq_6 /= KA * rA * (rB - 1) - KB * rB * (rA - 1)
# Both thresholds run off to infinity at the edge of their scenario, where no step is short enough.
moderate = turns & (beta_0 < 100)
ours(
    "Grumbach against Arditi",
    "The discrete break-even point, their eq. 6, for $\\beta_0 < 100$.",
    agree(
        "$\\tilde\\delta / \\epsilon \\to \\beta_0$",
        eq_6[moderate] / epsilon,
        beta_0[moderate],
        rtol=1e-4,
    ),
)

# %% tags=["hide-input"]
s = np.sqrt(rA * rB)
ours(
    "Grumbach against Jorba-Cuscó",
    "The discrete boundary between MB and UB, from their Table 1.",
    agree("$\\kappa_d \\to r / k^*(r)$", (rA + s - 2) / (rB + s - 2), rho / k_star, rtol=1e-6),
)

# %% tags=["hide-input"]
moderate_peak = peaks & (ellipse < 100)
ours(
    "Discrete model against Jorba-Cuscó",
    "The solved discrete total at $\\delta = \\epsilon r_1 D^*$, for $r_1 D^* < 100$.",
    agree(
        "the continuous upper bound",
        bound[moderate_peak],
        equilibrium(
            BevertonHolt(1 + epsilon * r[moderate_peak], K[moderate_peak]),
            epsilon * ellipse[moderate_peak],
        ).total,
        rtol=1e-6,
    ),
)

# %% [markdown]
# ## Two conditions
#
# Question 1 is the rule of the front page. It holds with yearly generations too, but **it needs two
# sources, and no deaths on the way**. In the front page's last panel the reserve is the fuller and the faster patch, yet the total
# falls, because its neighbour is a sink. And if half of the travellers die, even a narrow channel lowers the
# total of the {doc}`first model's <first_model>` ponds.

# %% tags=["hide-input"]
kept, rule = rng.uniform(0.1, 1, r.shape), []  # the share of each growth rate that harvest spares
for sources in Logistic(r, K, r * (1 - kept)), BevertonHolt(1 + r, K, r * (1 - kept) / (1 + r)):
    apart, joined = equilibrium(sources, 0), equilibrium(sources, 1e-7)
    fuller_is_faster = (np.diff(apart.abundance) * np.diff(r * kept) > 0).ravel()
    rule.append((joined.total > apart.total) == fuller_is_faster)
drained = equilibrium(BevertonHolt(r=[2, 1.3], K=[40, 60], harvest=[0.8, 0]), [0, 1e-7]).total
ours(
    "The front page's rule",
    "For two harvested sources, logistic or Beverton–Holt, weak dispersal helps just when the fuller patch grows faster.",
    always("both counted after harvest", np.concatenate(rule))
    & always("beside the sink of the fifth panel it harms", drained[1] < drained[0]),
)

# %% [markdown]
# And between two patches, all five papers let **movement even out head counts**: an animal is as likely to leave a large
# patch as a small one. Suppose instead that $K$ measures area, and that animals leave at a rate
# proportional to $1/K$, which {term}`evens out densities <evening out densities>`. Full patches then
# trade equal numbers, and without harvest or deaths on the way the whole effect vanishes. So find out how your species moves.

# %% tags=["hide-input"]
by_density = Logistic(r, K, links=(1 - np.eye(2)) / K[:, :, None])
ours(
    "Densities",
    "If movement evens out densities, unharvested patches stay at their capacities at any dispersal.",
    agree("$N_i^* = K_i$", K, equilibrium(by_density, rates).abundance),
)

# %% [markdown]
# ## Where the map ends
#
# | If | Then | See |
# |---|---|---|
# | breeding is seasonal | the same scenarios occur, with shifted boundaries, and a sink can lower the total all the way to perfect mixing without emptying both patches | {doc}`Grumbach <grumbach_2023>`, {doc}`Reurik <reurik_2025>` |
# | some die on the way | a gain needs a high enough survival, and strong dispersal can empty even two sources | {doc}`Your own landscape <your_landscape>` |
# | growth follows another law | between patches at a stable rest, if all arrive, weak dispersal helps if the fuller patch *pushes back harder*; a gain can end in extinction, and a loss can turn into a gain | {doc}`Your own growth law <growth_laws>` |
# | patches overshoot, or have an Allee effect | a weak link can calm chaos, rescue an empty patch or doom a full one | {doc}`Your own growth law <growth_laws>` |
# | movement favours one direction | the boundaries between the scenarios shift, and a gain can end in extinction; evening out densities is one such case | {doc}`Uneven movement and years <uneven>` |
# | seasons or years differ between the patches | two sinks can persist together, and links between like Beverton–Holt patches even out only the luck that is not shared | {doc}`Uneven movement and years <uneven>` |
# | you care about the catch | it can rise while the total falls | {doc}`Reurik <reurik_2025>` |
# | crowding acts through a resource | the logistic model can give the wrong sign | {doc}`Arditi <arditi_2015>` |
# | another species shares a patch | the sign depends on how the two interact | {doc}`Ruiz-Herrera <ruiz_herrera_2018>` |
# | populations are small | dispersal changes the risk of extinction, which no equilibrium shows | {doc}`Jorba-Cuscó <jorba_cusco_2023>` |
# | patches can die out by chance | links that lower the equilibrium can raise the expected total, if enough emigrants arrive | {doc}`When chance matters <chance>` |
# | there are more than two patches | the total can cross its isolated value several times | {doc}`Your own landscape <your_landscape>` |
#
# ## Exercises

# %% tags=["remove-cell"]
effort = np.linspace(0.001, 3.5, 700)
path = classify(Logistic(r=[2, 1], K=[2.5, 1], harvest=np.c_[effort, 0 * effort])).scenario
book.glue(
    ex_path=", ".join(runs(path)),
    ex_gain=f"{100 * (classify(Logistic(r=[1, 2], K=[1, 2])).best_total / 3 - 1):.1f}",
)

# %% [markdown]
# **1.** The explorer above has $r = (2, 1)$ and $K = (2.5, 1)$. Find it on the map, and list the
# scenarios that it meets as the harvest on A rises from 0 to 3.5.
#
# :::{dropdown} Solution
# Relative crowding is $(2/2.5)/1 = 0.8$ whatever the harvest, so the path is the horizontal line at
# that height, from growth 2 leftwards. It meets {{ ex_path }}. The jump from the worst outcome for two
# sources to the best comes where the flow between the patches reverses.
# :::
#
# **2.** One patch has twice the growth rate and twice the capacity of the other. What is the most
# that any corridor can add?
#
# :::{dropdown} Solution
# The bound gives $(3 + \sqrt{10})/2$, which is {{ ex_gain }}% above 3. The point has equal crowding, so
# it lies on the edge of UB: the gain is reached at a finite dispersal and fades to nothing under
# perfect mixing.
# :::

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
