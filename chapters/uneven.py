# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Uneven movement and years
#
# The {doc}`synthesis <synthesis>` lets animals move as readily one way as the other, and makes every
# year alike. But rivers flow downhill, and weather changes. Does its map survive?
#
# **A bias in movement shifts the map's lines, and can turn a gain into extinction. Uneven years can give
# links a new use, if the patches have their bad times apart.** Two patches that would each die out
# can then last together. All our examples are invented, and we claim no novelty for the results.
#
# :::{div} pd-goals
# **You will learn**
#
# - how a bias in {term}`dispersal` changes the {term}`scenario`
# - how two {term}`sinks <sink>` can keep each other alive
# - why {term}`links <link>` help more the less the patches share their {term}`good and bad years`
#
# **You need first:** {doc}`a first model <first_model>`, and the map of the {doc}`synthesis <synthesis>`.
# :::

# %% tags=["parameters"]
# The prose describes these values. Figures and numbers follow your changes.
bias = 2  # the maps are for 1 / bias, 1 and bias
season = 5  # the length of a good or a bad season
epsilon = 0.1  # how fast each of the two sinks declines, on average
sigma = 0.5  # how much random years differ
seed = 1998

# %% tags=["remove-cell"]
from patchdyn.book import Chapter, Check, GridExplorer, Panel

if not (1 < bias <= 10 and 0.5 <= season <= 20 and 0.02 <= epsilon <= 1 and 0 <= sigma <= 1):
    raise ValueError("take bias above 1 to 10, season 0.5 to 20, epsilon 0.02 to 1, sigma 0 to 1")
book = Chapter("uneven")

# %% [markdown]
# ## One direction is easier
#
# As on the map, patch B has $r = K = 1$, and patch A has the {term}`growth rate` $g$ and the crowding $c$.
# So A holds $K_A = g/c$ on its own, or nothing if $g < 0$. An animal leaves B at the rate $D$, and
# now leaves A at the rate $qD$. With a *bias* $q < 1$, A lies downstream. This is *asymmetric dispersal*.
#
# $$
# \begin{aligned} dA/dt &= A\,(g - cA) + D\,(B - qA), \\
# dB/dt &= B\,(1 - B) - D\,(B - qA). \end{aligned}
# $$

# %% tags=["model"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

from patchdyn import (
    BevertonHolt,
    Logistic,
    Metapopulation,
    attractor,
    equilibrium,
    response,
    simulate,
)
from patchdyn.plots import scenario_map, style


def change(t: float, N: list, g: float, c: float, q: float, D: float) -> list:
    A, B = N
    flow = D * (B - q * A)
    return [A * (g - c * A) + flow, B * (1 - B) - flow]


# %% [markdown]
# Let A be a mild sink downstream, with $g = {{ g }}$ and $q = {{ q }}$. In patchdyn that is a patch harvested faster
# than it grows, and `links[i][j]` is the movement from patch `i` to patch `j`.


# %%
def river(g: float, c: float, q: float) -> Logistic:
    r = max(g, 1)
    return Logistic(r=[r, 1], K=[r / c, 1], harvest=[r - g, 0], links=[[0, q], [1, 0]])


SINK = {"g": -0.7, "c": 1, "q": 0.5}
for D in 0, 0.05, 1, 10:
    end = solve_ivp(partial(change, **SINK, D=D), (0, 100), [1, 1], rtol=1e-8)
    solved = equilibrium(river(**SINK), D)
    print(f"D = {D:<4}  plain code {end.y[:, -1].sum():z.3f}  patchdyn {solved.total:.3f}")
whole = response(river(**SINK))
print(f"{whole.scenario}: best at D = {whole.best_dispersal:.3f}, with {whole.best_total:.3f}")
book.glue(g=f"{SINK['g']:g}", q=f"{SINK['q']:g}")

# %% [markdown]
# A gain, and then extinction. That is none of the five scenarios. It also turns up with {doc}`other growth laws <growth_laws>`,
# and we call it BTE, *beneficial turning to extinction*. `response` names the shape of any one curve. For the
# 360,000 cases of the maps below, we read it off the totals at the two ends.

# %% tags=["hide-input"]
from patchdyn.book import agree, always, log_uniform, says, shape

ours = partial(book.reproduced, origin="book")
mild_sink = {"g": -0.7, "c": 1, "q": 0.5}
plain = solve_ivp(partial(change, **mild_sink, D=0.3), (0, 300), [1, 1], rtol=1e-10, atol=1e-12)
same = agree("A and B", equilibrium(river(**mild_sink), 0.3).abundance, plain.y[:, -1], rtol=1e-6)
ours("The river", "The plain code ends at the library's equilibrium.", same)


def totals(g: ArrayLike, c: ArrayLike, q: ArrayLike, rates: ArrayLike) -> NDArray:
    """The total at each rate of dispersal (first axis). A grows at r, and is harvested down to g."""
    g, c, q = (np.expand_dims(each, -1) for each in np.broadcast_arrays(g, c, q))
    r = max(3, g.max())
    links = np.where([True, False], q, 1)[..., None] * (1 - np.eye(2))
    pair = Logistic([r, 1], np.where([True, False], r / c, 1), (r - g) * [1, 0], links)
    return equilibrium(pair, np.reshape(rates, [-1] + [1] * (g.ndim - 1))).total


ENDS, COLORS = [0, 1e-7, 1e6, 1e9], style.SCENARIO_COLORS | {"other": "white"}
growth, crowding = np.linspace(-2.6, 2.5, 400), np.linspace(0.004, 1.5 * bias, 300)
fig_bias, maps = plt.subplots(1, 3, figsize=(style.WIDTH, 3.5), sharey=True)
samples = []
for ax, q, way in zip(maps, [1 / bias, 1, bias], ["into A", "even", "into B"], strict=True):
    regions = shape(totals(growth, crowding[:, None], q, ENDS))
    scenario_map(ax, growth, crowding, regions, colors=COLORS)
    ax.plot([0, 3], [0, 3 * q], color="white", lw=2)
    ax.set(title=f"$q = {q:.2g}$: {way}", xlabel="growth rate of A, $g$")
    for c, row in zip(crowding[30::60], regions[30::60], strict=True):
        samples.append({"q": q, "g": growth[20::40], "c": c, "scenario": row[20::40]})
maps[0].set_ylabel("crowding in A, $c$")
book.figure(
    "bias",
    fig_bias,
    samples,
    dense=True,
    caption="""As dispersal grows, the total keeps rising (MB), peaks (UB), peaks and then loses (BTD), keeps falling (MD),
    falls to zero (E), or peaks and then falls to zero (BTE). On the white line, $c = qg$, there is no net flow.
    The CSV holds every 60th row and 40th column of each map.""",
    alt="Three maps. Beside a sink, a band of BTE appears if movement favours A, and one of MD if it favours B.",
)

# %% [markdown]
# The point where the regions meet slides up or down to $c = q$, and another band opens on the left. Two formulas
# explain this. Weak dispersal carries a net flow $D\,(1 - qK_A)$ into A. A patch turns a
# steady inflow into extra animals in proportion to the time that it takes to recover, $1/|g|$ for A and 1 for B.
# Under {term}`perfect mixing` the flows must cancel, so $B = qA$. For the total $N$, these give
#
# $$
# \begin{gathered} N(D) - N(0) \approx D\,(1 - qK_A)\,(1/|g| - 1), \\
# N(\infty) = \frac{(1 + q)(g + q)}{c + q^2} \quad \text{if } g > -q. \end{gathered}
# $$
#
# - **The bias picks the donor**, the patch that the net flow leaves. Between two {term}`sources <source>`, a
#   little dispersal still helps just when the donor grows faster. But the donor need not be the fuller patch.
# - **Beside a sink, one line splits in two.** A little dispersal helps if $g > -1$, and the population survives
#   mixing if $g > -q$. With even movement those are one condition. With a bias, the gap between them is BTE if
#   movement favours the sink, and MD if it favours the source.
# - **{term}`Evening out densities <evening out densities>` is one such bias,** $q = K_B/K_A$. It puts any two sources
#   on the white line, where full patches trade equal numbers and dispersal changes nothing.
#
# By the account of {cite:t}`reurik_2025`, in their Appendix B, {cite:t}`wu_2020` found five cases for a source and a sink
# in this model, two of them only with a bias. {cite:t}`arditi_2018` work out when asymmetric dispersal helps two logistic patches; we read their abstract.
#
# In the explorer, raise the bias from 1/2 to 1 and watch extinction give way. Then set $g = -1.5$ and look for MD.


# %% tags=["hide-input"]
def view(q: float, g: float, c: float) -> tuple[list[Panel], str]:
    rates = np.geomspace(0.01, 100, 50)
    panel = partial(Panel, "dispersal, D", "change in the total, %", xscale="log")
    panels, said = [panel(), panel(title="Close up", ylim=(-5, 5))], []
    for each, label, color in (1, "even movement", style.CONTRAST), (q, "biased", style.TOTAL):
        total = totals(g, c, each, [0, *rates])
        for drawn in panels:
            drawn.line(rates, 100 * (total[1:] / total[0] - 1), label=label, color=color)
        found = response(river(g, c, each))
        best = 100 * (found.best_total / found.isolated - 1)
        words = f"the scenario is {found.scenario}"
        words += f", with a gain of up to {best:.1f}%" if best > 0.05 else ""
        said.append("dispersal changes nothing" if found.scenario == "flat" else words)
    text = f"At this bias {said[1]}. With even movement {said[0]}."
    return [drawn.hline(0) for drawn in panels], text


GridExplorer(
    view,
    {"q": [0.25, 0.5, 1, 2, 4], "g": [-1.5, -0.7, -0.3, 0.5, 2], "c": [0.25, 0.5, 1, 2]},
    labels={"q": "bias q", "g": "growth rate of A, g", "c": "crowding in A, c"},
    values=SINK,
)

# %% [markdown]
# ### With yearly generations
#
# {cite:t}`grumbach_2023` list sinks and asymmetry as future work for their model, and the same reasoning applies.
# With {term}`Beverton–Holt growth`, let a rare population multiply by $a$ in A and by $b > 1$ in B. Then a share $\delta$ leaves
# B, and $q\delta$ leaves A, up to perfect mixing at $\delta = 1/(1 + q)$. Each year A keeps a share $1/a$ of a small surplus if it is a
# source, and $a$ if it is a sink. So its time to recover is $\tau_A = 1/(1 - \min(a, 1/a))$, likewise for B, and
#
# $$
# N(\delta) - N(0) \approx \delta\,(K_B - qK_A)\,(\tau_A - \tau_B).
# $$
#
# Between two sources the rule is as before. Beside a sink, a little dispersal helps if $a > 1/b$, and the population
# survives mixing if $a > 1 - q\,(b - 1)$. **Those two lines now coincide at $q = 1/b$, not at even movement.** The gap between them
# is BTE for a smaller $q$, and MD for a larger one. That is why {doc}`Reurik et al. <reurik_2025>`, with $q = 1$, find
# MD beside a sink in discrete time alone.
#
# For asymmetry Grumbach et al. point also to {cite:t}`gao_2022` and {cite:t}`wu_2020`, which we did not read.
#
# ## Two sinks that last together
#
# Make movement even again, and let the seasons alternate. For a time $T$, A grows at the rate $1 - \varepsilon$
# while B declines at $1 + \varepsilon$. Then they swap. Each averages $-\varepsilon$, so each is a sink. This is the
# $(\pm 1)$ model of {cite:t}`benaim_2023`, here with crowding and $\varepsilon = {{ epsilon }}$:
#
# $$
# \begin{aligned} dA/dt &= A\,(\pm 1 - \varepsilon - A) + D\,(B - A), \\
# dB/dt &= B\,(\mp 1 - \varepsilon - B) + D\,(A - B). \end{aligned}
# $$
#
# There is no {term}`equilibrium` to find but the empty one. So we give the growth law to
# `attractor`, which follows the population and reports its long-run mean.


# %% tags=["model"]
def seesaw(T: float, epsilon: float) -> Metapopulation:
    def grow(x: NDArray, t: float) -> NDArray:
        good = np.array([1, -1] if t % (2 * T) < T else [-1, 1])
        return x * (good - epsilon - x)

    return Metapopulation(grow, period=2 * T)


# %%
for D in 0, 0.1, 1, 10:
    lasting = attractor(seesaw(season, epsilon), D, start=[0.5, 0.5])
    print(f"D = {D:<4g}  {lasting.kind:<11}  mean total {lasting.total:.3f}")
book.glue(epsilon=epsilon)

# %%
link, times = 0.1, np.linspace(0, 8 * season, 161)
alone, linked = (simulate(seesaw(season, epsilon), D, [0.5, 0.5], times) for D in (0, link))
fig_seasons, ax = plt.subplots(figsize=(style.WIDTH, 3))
for i, patch, hue in zip([0, 1], "AB", style.PATCH_COLORS, strict=False):
    ax.semilogy(times, linked[:, i], color=hue, label=f"{patch}, linked")
    ax.semilogy(times, alone[:, i], ":", color=hue, lw=1.3, label=f"{patch}, alone")
ax.set(xlabel="time", ylabel="population")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
book.figure(
    "seasons",
    fig_seasons,
    {"time": times} | {line.get_label(): line.get_ydata() for line in ax.lines},
    caption=f"""Two sinks with seasons of $T = {season}$ and $\\varepsilon = {epsilon}$, alone and linked with
    $D = {link}$. The scale is logarithmic.""",
    alt="The patches boom in turn. Alone, each peak is lower than the last. Linked, the peaks hold.",
)


# %% tags=["hide-input"]
def rare_growth(D: ArrayLike, T: ArrayLike, epsilon: float) -> NDArray:
    s = np.sqrt(1 + D**2)
    return np.arcsinh(D / s * np.sinh(s * T)) / T - D - epsilon


scan = np.geomspace(1e-10, 30, 50_000)  # holds the window for every season and epsilon allowed
grows = scan[rare_growth(scan, season, epsilon) > 0]
window = f"from $D = {grows[0]:.2g}$ to {grows[-1]:.2g}" if grows.size else "at no dispersal"
book.glue(window=window, season=season, mixed_years=np.cosh(1) * np.exp(-epsilon))

# %% [markdown]
# Alone, a patch loses more in its bad season than it regains. Linked, it never falls far, because its booming
# neighbour keeps sending a few animals. Those start the next boom, and the two settle into a {term}`cycle`.
#
# Whether they last is decided while they are rare, when crowding does not count. The equations are then linear, and
# a good and a bad season together multiply the population by a matrix. Its larger {term}`eigenvalue`, the factor
# by which numbers grow in the long run, is $e^{2T\Lambda}$, where
#
# $$
# \Lambda = \frac{1}{T} \operatorname{arsinh}\left(\frac{D}{s} \sinh sT\right) - D - \varepsilon, \qquad s = \sqrt{1 + D^2}.
# $$
#
# For $T = {{ season }}$ this rate is positive {{ window }}. **In this model, too much dispersal is as fatal
# as none:** a well-mixed animal spends half of every season in the bad patch, and averages $-\varepsilon$. That
# average needs continuous time. Yearly breeders that mix perfectly average the two *factors*, $e^{\pm 1 - \varepsilon}$, and so multiply
# by {{ mixed_years }} a year. They last if $e^\varepsilon < \cosh 1$.
#
# {cite:t}`katriel_2022` calls the survival of linked sinks *dispersal-induced growth*, and traces it to {cite:t}`jansen_1998` and
# {cite:t}`roy_2005`. Benaïm et al. call it *inflation*, a word of {cite:t}`gonzalez_2002`, and prove that the least dispersal needed shrinks
# exponentially as the seasons lengthen. We read the abstracts, but have Roy et al. at second hand. Mind that the
# model has no whole animals: a real trickle may be too thin to start a boom.
#
# In Jupyter this cell gives you sliders. How short can the seasons be?


# %%
def explore(D: float = 0.1, T: float = 5) -> None:
    t = np.linspace(0, 60, 600)
    plt.semilogy(t, simulate(seesaw(T, epsilon), D, [0.5, 0.5], t), label=["A", "B"])
    plt.legend(title="population, by time")
    plt.show()


sliders = {"D": (0, 6, 0.05), "T": (0.5, 10, 0.5)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Good and bad years at random
#
# Real years do not take turns. As in {doc}`When chance matters <chance>`, take Beverton–Holt growth with
# $r = {{ r }}$, and multiply each year's young by a lognormal factor with mean 1 and $\sigma = {{ sigma }}$. Then a share $\delta$
# changes patch. The two capacities are as {{ ratio }}, and both are too large for the {term}`chance` of single births to count.
#
# Each patch's luck has a shared part and an opposed part, weighted to give the correlation $\rho$. At 1 the patches
# have the same years, and at 0 unrelated ones. We make eight long {term}`runs`. Every rate of dispersal meets the same
# years (*common random numbers*), so little luck is left in a difference.


# %% tags=["model"]
def gain(r: ArrayLike, K: list, sigma: float, rho: list, delta: ArrayLike) -> NDArray:
    """What links add to the mean total, in % of capacity, by correlation, dispersal and run."""
    rng, r, rho = np.random.default_rng(seed), np.array(r), np.reshape(rho, (-1, 1, 1, 1))

    def breed(x: NDArray, t: int) -> NDArray:
        shared, opposed = rng.normal(size=(2, 8, 1))
        luck = np.sqrt((1 + rho) / 2) * shared + np.sqrt((1 - rho) / 2) * opposed * [1, -1]
        return np.exp(sigma * luck - sigma**2 / 2) * r * x / (1 + (r - 1) * x / K)

    rates = np.r_[0, delta][:, None]
    start = np.full((len(rho), len(rates), 8, 2), K)
    total = attractor(Metapopulation(breed, discrete=True), rates, start).total
    return 100 * (total[:, 1:] - total[:, :1]) / sum(K)


# %%
PAIR = {"r": 1.65, "K": [1, 3]}
RHO, DELTA = [-0.5, 0, 0.5, 1], np.linspace(0, 0.5, 21)
gains = gain(**PAIR, sigma=sigma, rho=RHO, delta=DELTA)
calm = 100 * (equilibrium(BevertonHolt(**PAIR), DELTA).total / sum(PAIR["K"]) - 1)
book.glue(r=str(PAIR["r"]), ratio="{:g} to {:g}".format(*PAIR["K"]), sigma=sigma)

# %% tags=["hide-input"]
fig_years, curves = plt.subplots(figsize=(style.WIDTH, 3.3))
means, error = gains.mean(axis=-1), gains.std(axis=-1, ddof=1).max() / np.sqrt(8)
for rho, line, hue in zip(RHO, means, plt.cm.cividis(np.linspace(0, 0.825, len(RHO))), strict=True):
    curves.plot(DELTA, line, color=hue, label=f"$\\rho = {rho:g}$")
curves.plot(DELTA, calm, "--", color=style.LOSS, label="all years alike")
curves.axhline(0, color=style.GREY, ls=":", lw=1)
curves.set(xlabel="share that moves, $\\delta$", ylabel="gain, % of capacity")
curves.legend(loc="center left", bbox_to_anchor=(1, 0.5))
book.figure(
    "years",
    fig_years,
    caption=f"What links add to the mean total, for $r = {PAIR['r']}$, $K = {tuple(PAIR['K'])}$ and $\\sigma = {sigma}$. The largest standard error is {error:.1g} points.",
    alt="The lower the correlation, the higher the curve. At 1, or with all years alike, links only lose.",
)

# %% [markdown]
# With all years alike these links only lose, since they crowd the small patch. With unrelated years a weak link gains.
# Growth is concave: a crowded patch wastes much of a good year, so ups and downs lower the mean. Links move a lucky patch's
# surplus to an unlucky one, which has room. **Between Beverton–Holt patches that grow equally fast and feel the weather equally, they can even out only the luck
# that is not shared.** If the growth rates differ, or growth overshoots as {term}`Ricker growth` does, links can gain even at $\rho = 1$. For two equal patches
# in mild weather, a Taylor expansion about $K$ puts the gain at $\delta = 1/2$ at $\sigma^2 (1 - \rho)\, r / (2r^2 - 2)$ of capacity.
#
# So large size alone does not make the equilibrium a safe guide. Ask also whether the patches share their weather,
# as near neighbours often will. In the laboratory, {cite:t}`matthews_2007` kept linked sinks of *Paramecium* going for
# many generations, and less long when they shared their luck. We read the abstract.
#
# ## Checks
#
# These claims are ours, and count for no paper.

# %% tags=["hide-input"]
draw = np.random.default_rng(seed)
g = draw.choice([-1, 1], 2000) * draw.uniform(0.05, 2.5, 2000)
c, b = log_uniform(draw, 0.2, 5, 2, 2000)  # b is the bias of each case
apart, weak, mixed = totals(g, c, b, [0, 1e-9, 1e11])
slope = (1 - b * np.maximum(g, 0) / c) * (1 / abs(g) - 1)
both = agree("the slope at $D = 0$", slope, (weak - apart) / 1e-9, rtol=1e-4, atol=1e-4)
both &= agree("$N(\\infty)$", (1 + b) * np.maximum(g + b, 0) / (c + b**2), mixed, atol=1e-8)
ours("Biased movement", "The two formulas give the solved total at weak and fast dispersal.", both)

seen = shape(totals(g, c, b, [0, *np.geomspace(1e-6, 1e6, 61)]), tol=1e-13)
bands = says("BTD, BTE, E, MB, MD, UB", np.unique(seen))
bands &= always("BTE just if $-1 < g < -q$", (seen == "BTE") == ((g > -1) & (g < -b)))
bands &= always(
    "with a sink, MD just if $-q < g < -1$", ((seen == "MD") == ((g > -b) & (g < -1)))[g < 0]
)
ours("The shifted map", "At 62 rates the curves have six shapes, and two bands need a bias.", bands)

level = agree("$K_A + K_B$", abs(g) / c + 1, totals(abs(g), c, c / abs(g), [1])[0])
ours("Densities", "With $q = K_B/K_A$, linked sources hold what they hold alone.", level)


# %% tags=["hide-input"]
def yearly_claim() -> Check:
    rng, n = np.random.default_rng(seed), 2000
    a = np.exp(rng.choice([-1, 1], n) * rng.uniform(0.05, 1.5, n))
    b, (c, q) = rng.uniform(1.1, 4, n), log_uniform(rng, 0.1, 5, 2, n)
    # A has r = 5, harvested down to a, and the crowding c. B has K = 1.
    r, K, harvest = np.c_[5 + 0 * b, b], np.c_[4 / c, 1 + 0 * c], np.c_[1 - a / 5, 0 * a]
    pair = BevertonHolt(r, K, harvest, np.c_[q, 1 + 0 * q][..., None] * (1 - np.eye(2)))
    solved = equilibrium(pair, np.r_[0, 1e-9, np.geomspace(1e-6, 1, 61)][:, None] / (1 + q)).total
    tau_A, tau_B = 1 / (1 - np.minimum([a, b], [1 / a, 1 / b]))
    slope = (1 - q * np.maximum(a - 1, 0) / c) * (tau_A - tau_B)
    measured = (solved[1] - solved[0]) * (1 + q) / 1e-9
    helps, lasts, seen = a > 1 / b, a > 1 - q * (b - 1), shape(solved, tol=1e-13)
    bands = np.select([helps & ~lasts, lasts & ~helps, ~lasts], ["BTE", "MD", "E"], "a gain")
    found = np.where(np.isin(seen, ["MB", "UB", "BTD"]), "a gain", seen)
    # The solver has a formula of its own for extinction, so follow a rare population too.
    once, twice = simulate(pair, 1 / (1 + q), [1e-12, 1e-12], [1, 2]).sum(axis=-1)
    return (
        agree("the slope at $\\delta = 0$", slope, measured, rtol=1e-4, atol=1e-4)
        & always("with a sink, the two lines bound BTE, MD and E", (found == bands)[a < 1])
        & always("a rare population grows as the second line says", (twice > once) == lasts)
        & says("BTD, BTE, E, MB, MD, UB", np.unique(seen))
    )


ours("Yearly generations", "The formula and the two lines fit the solved curves.", yearly_claim())


# %% tags=["hide-input"]
from scipy.linalg import expm

Ds, Ts = log_uniform(draw, 1e-3, 10, 200, 1, 1), draw.uniform(0.2, 10, (200, 1, 1))
first, second = (
    expm(Ts * (np.diag([r - 0.1, -r - 0.1]) + Ds * [[-1, 1], [1, -1]])) for r in (1, -1)
)
factor = abs(np.linalg.eigvals(second @ first)).max(axis=1)
rare = agree("$e^{2T\\Lambda}$", np.exp(2 * Ts * rare_growth(Ds, Ts, 0.1)).ravel(), factor)
sinks, tried = seesaw(T=5, epsilon=0.1), np.array([0, 0.1, 1, 10])
exponents = rare_growth(tried, T=5, epsilon=0.1)
earlier, later = simulate(sinks, tried[1], [1e-20, 1e-20], [50, 60]).sum(axis=1)
rare &= agree("$\\Lambda$ from `seesaw`", exponents[1], np.log(later / earlier) / 10, rtol=1e-6)
lasts = attractor(sinks, tried, start=[0.5, 0.5]).total > 0
rare &= always("it lasts if $\\Lambda > 0$", lasts == (exponents > 0))
ours("Two sinks", "$\\Lambda$ fits the seasons' matrices, and the fate of the crowded model.", rare)

# %% tags=["hide-input"]
rhos = np.array([-0.5, 0, 0.5, 1])
rough = gain(r=1.65, K=[1, 3], sigma=0.5, rho=rhos, delta=np.linspace(0.025, 0.5, 20))
steps = -np.diff(rough, axis=0).reshape(-1, 8)
clear = always("by over four standard errors", steps.mean(1) > 4 * steps.std(1, ddof=1) / 8**0.5)
ours("Random years", "At $\\sigma = 0.5$ and 20 rates, each lower correlation gains more.", clear)
taylor = 100 * 0.05**2 * (1 - rhos) * 1.65 / (2 * 1.65**2 - 2)
mild = gain(r=1.65, K=[1, 1], sigma=0.05, rho=rhos, delta=[0.5])[:, 0].mean(1)
near = agree("$\\sigma^2 (1 - \\rho)\\, r / (2r^2 - 2)$", taylor, mild, rtol=0.03, atol=1e-9)
ours("Mild weather", "The expansion gives the simulated gain at $\\sigma = 0.05$.", near)

# %% [markdown]
# ## Exercises
#
# **1.** Two patches are exactly alike, so $g = c = 1$. Can a bias make perfect mixing pay?
#
# :::{dropdown} Solution
# No. $N(\infty) = (1 + q)^2/(1 + q^2) = 2 - (1 - q)^2/(1 + q^2)$, which is below 2 for any bias. One patch is
# overfilled, and the other drained.
# :::
#
# **2.** Give the two sinks their good seasons at the same time. Can any dispersal save them?
#
# :::{dropdown} Solution
# No. Add the two equations, and movement cancels. The total grows at most at the rate $\pm 1 - \varepsilon$, which
# averages $-\varepsilon$. There is never a better place to be.
# :::
#
# **3.** Let the yearly breeders of B leave $1.5B/(1 + 0.5B)$ young, and those of A
# $0.8A/(1 + 0.1A)$. Then a share $\delta$ leaves B, and $\delta/4$ leaves A. Predict the scenario. Then write the model, and try $\delta = 0$, 0.05 and 0.8.


# %% tags=["solution"]
def yearly(delta: float) -> float:
    A, B = 1, 1
    for _ in range(2000):
        A, B = 0.8 * A / (1 + 0.1 * A), 1.5 * B / (1 + 0.5 * B)
        A, B = A + delta * (B - A / 4), B - delta * (B - A / 4)
    return A + B


ends = [yearly(delta) for delta in (0, 0.05, 0.8)]
stream = BevertonHolt(r=[2, 1.5], K=[10, 1], harvest=[0.6, 0], links=[[0, 0.25], [1, 0]])
assert np.allclose(ends, equilibrium(stream, [0, 0.05, 0.8]).total)
assert ends[1] > ends[0] > 1e-9 > ends[2]
assert response(stream, max_dispersal=0.8).scenario == "BTE"
book.answer(f"""BTE, as $a = 0.8$ lies between $1/b = 0.67$ and $1 - q (b - 1) = 0.875$.
The totals are {", ".join(f"{total:.3f}" for total in ends)}.""")

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
