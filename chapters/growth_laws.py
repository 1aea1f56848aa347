# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own growth law
#
# The five scenarios come from logistic and Beverton–Holt growth. Do they hold for your species?
#
# One rule does, once it is reworded. For two evenly linked patches at a stable rest, **weak dispersal helps if the fuller one
# pushes back harder** against a small change. The list of scenarios does not. Other laws give a gain and then extinction, or harm, help and
# harm again, or a sudden collapse. All the populations here are invented.
#
# :::{div} pd-goals
# **You will learn**
#
# - to put a growth law of your own into patchdyn
# - to tell from two slopes whether weak dispersal helps
# - what changes when growth bends, overshoots, or fails at low numbers
#
# **You need first:** {doc}`a first model <first_model>`, and the scenarios of {doc}`the synthesis <synthesis>`.
# :::
#
# ## Three lines
#
# Return to the two ponds of the first model. The large one grew faster, so a narrow channel helped. Now give
# them {term}`theta-logistic growth`, $f(N) = rN(1 - (N/K)^\theta)$. With $\theta = 1$ it is logistic, and
# with a smaller $\theta$ crowding bites earlier. We change only the large pond's $\theta$.

# %% tags=["parameters"]
# The prose describes these values. Figures and numbers follow your changes.
bend = 0.25  # theta in the large pond
threshold = 0.3  # of the Allee effect
seed = 1  # picks the points at which the map is tested

# %% tags=["remove-cell"]
if not (0.1 <= bend <= 5 and 0.1 <= threshold <= 0.45):
    raise ValueError("bend must be from 0.1 to 5, and threshold from 0.1 to 0.45")

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray

from patchdyn import Metapopulation, attractor, response


def ponds(N: NDArray, t: float) -> NDArray:
    r, K, theta = np.array([[1, 2], [50, 150], [1, bend]])
    return r * N * (1 - (N / K) ** theta)


# %% [markdown]
# A law takes the abundances, one for each {term}`patch`, and the time. It returns $dN/dt$ without movement.
# `Metapopulation` adds the {term}`dispersal`, and `attractor` follows the population from a start to what it
# ends up doing, its {term}`attractor`.

# %%
for channel in 0, 0.1, 1:
    fish = attractor(Metapopulation(ponds), dispersal=channel, start=[5, 5])
    print(f"dispersal {channel}: {fish.kind}, with {fish.total:.1f} fish")

# %% [markdown]
# `response` asks the book's question. It follows the population at some fifty rates, and names the {term}`scenario`.

# %%
answer = response(Metapopulation(ponds), start=[5, 5])
print(f"{answer.scenario}: best at dispersal {answer.best_dispersal:.3g}")

# %% [markdown]
# The large pond still has the higher $r$, yet every channel now loses fish. So $r$ was not the reason.
#
# ## Who pushes back harder?
#
# Push a lone patch to $K + n$. Then $dn/dt \approx f'(K)\,n$, so the push fades at the {term}`recovery rate`
# $\lambda = -f'(K)$, also called the *return rate*. A weak link is a steady push. It carries about
# $D (K_2 - K_1)$ animals a year from the fuller patch 2 to patch 1. Patch 1 fills until it sheds them as fast
# as they come, so its surplus is that flow over $\lambda_1$. Patch 2 is short by the same flow over $\lambda_2$.
# So the total changes by about
#
# $$
# D\,(K_2 - K_1)\left(\frac{1}{\lambda_1} - \frac{1}{\lambda_2}\right).
# $$
#
# SymPy proves it for any smooth laws $f_1$ and $f_2$ with $\lambda_1, \lambda_2 > 0$. It differentiates the two equations of the
# {term}`equilibrium` with respect to $D$, and solves for the slope of the total at $D = 0$.

# %%
import sympy as sp

D, K1, K2, l1, l2 = sp.symbols("D K1 K2 lambda1 lambda2")
N1, N2 = sp.Function("N1")(D), sp.Function("N2")(D)
f1, f2 = sp.Function("f1")(N1), sp.Function("f2")(N2)


def first_slope(change1: sp.Expr, change2: sp.Expr) -> sp.Expr:
    alone = [(f1.diff(N1), -l1), (f2.diff(N2), -l2), (f1, 0), (f2, 0)]  # at D = 0
    equations = [change.diff(D).subs(alone) for change in (change1, change2)]
    shifts = sp.solve(equations, [N1.diff(D), N2.diff(D)])
    return sp.factor(sum(shifts.values()).subs({N1: K1, N2: K2}).subs(D, 0))


weak = first_slope(f1 + D * (N2 - N1), f2 + D * (N1 - N2))
print(weak)

# %% tags=["hide-input"]
from functools import partial

from scipy.optimize import fsolve

from patchdyn import Logistic, equilibrium
from patchdyn.book import Chapter, GridExplorer, Panel, agree, always, proves, runs, says, slope
from patchdyn.plots import response_curve, scenario_map, style

book = Chapter("growth_laws")
ours = partial(book.reproduced, origin="book")
rule = (K2 - K1) * (1 / l1 - 1 / l2)
measured = slope(lambda rate: attractor(Metapopulation(ponds), rate, [5, 5]).total, h=1e-4)
in_ponds = agree("tried on the ponds", 100 * (1 - 1 / (2 * bend)), measured, rtol=1e-3, atol=0.01)
proof = proves("$(K_2 - K_1)(1/\\lambda_1 - 1/\\lambda_2)$", weak - rule, confirmed=in_ponds)
ours("Weak dispersal", "The slope of the total at $D = 0$, for any law.", proof)
book.glue(recovery=2 * bend)

# %% [markdown]
# Logistic growth has $\lambda = r$, which is why "grows faster" served until now; that case is Theorem 5.1 of
# {cite:t}`ruiz_herrera_2018`. Theta-logistic growth has
# $\lambda = r\theta$. That is {{ recovery }} in our large pond, against 1 in the small one.
#
# ## A reserve beside a fishery
#
# The rule covers a {term}`sink` too. It rests at 0, which takes the place of $K$, and its $\lambda$ is the rate at which it declines.
# {cite:t}`reurik_2025` found that a link to a sink can be "always worse" (MD) without emptying both patches, but
# only in their discrete model. They put that down to the growth laws, and suggest that theta-logistic growth may match
# Beverton–Holt better. If so, it should bring MD to continuous time. Take two equal patches with $r = K = 1$, and fish
# the first at the rate $h$.


# %% tags=["model"]
def fishery(theta: float, h: float) -> Metapopulation:
    return Metapopulation(lambda N, t: N * (1 - N**theta), harvest=[h, 0])


# %% [markdown]
# Three questions give the scenario. They are the criteria C4, C1 and C2 of Reurik et al., put to this law.
#
# 1. **Does weak dispersal help?** The {term}`reserve` is fuller, and recovers at the rate $\theta$. The fished patch
#    recovers at $\theta(1 - h)$ or, once it is a sink, at $h - 1$. So it helps if $0 < h < 1 + \theta$. Near that
#    line the gain can be too small to matter: at $\theta = 1/4$ and $h = 1.2$ it is about a ten-millionth.
# 2. **Does anyone survive {term}`perfect mixing`?** Each fish then spends half its time in each patch, so a rare
#    population grows at $1 - h/2$. It survives if $h < 2$.
# 3. **Does perfect mixing beat {term}`isolation`?** Each patch then holds $(1 - h/2)^{1/\theta}$. Apart, the reserve
#    holds 1 and the other $(1 - h)^{1/\theta}$, or nothing.


# %%
def scenario(theta: ArrayLike, h: ArrayLike) -> NDArray:
    helps, dies = np.less(h, 1 + theta), np.greater(h, 2)
    mixed = 2 * np.maximum(1 - h / 2, 0) ** (1 / theta)
    apart = 1 + np.maximum(1 - h, 0) ** (1 / theta)
    tests = [dies & helps, dies, ~helps, mixed < apart]
    return np.select(tests, ["BTE", "E", "MD", "BTD"], default="UB")


# %% tags=["hide-input"]
thetas, harvests = np.geomspace(0.25, 4, 400), np.linspace(0.004, 3.5, 400)
theta_grid, h_grid = np.meshgrid(thetas, harvests)
regions = scenario(theta_grid, h_grid)
fig_map, axes = plt.subplot_mosaic("ab;ac", figsize=(style.WIDTH, 4.2), width_ratios=[1.6, 1])
axes["a"].set(xscale="log", xlabel="$\\theta$", ylabel="harvest $h$")
scenario_map(axes["a"], thetas, harvests, regions)
axes["a"].set_xticks([0.25, 0.5, 1, 2, 4], ["1/4", "1/2", "1\nlogistic", "2", "4"])
axes["a"].minorticks_off()
axes["a"].axvline(1, color="white", lw=1)
axes["a"].axhline(1, color=style.INK, ls=":", lw=1)
for key, mark, theta, h in ("b", "o", 0.5, 1.8), ("c", "s", 3, 2.3):
    axes["a"].plot(theta, h, mark, mfc="white", mec=style.INK)
    curve = response(fishery(theta, h), start=[1, 1], max_dispersal=100)
    axes[key].set(xscale="log", title=f"{curve.scenario}: $\\theta = {theta}$, $h = {h}$")
    response_curve(axes[key], curve.dispersal, curve.total, curve.isolated)
    axes[key].set(xlabel="dispersal $D$", ylabel="total", xlim=(0.003, 100))
columns = {"theta": theta_grid, "h": h_grid, "scenario": regions}
book.figure(
    "map",
    fig_map,
    {name: grid[17::40, 17::40].ravel() for name, grid in columns.items()},
    dense=True,
    caption="""Scenarios from the three questions, for $r = K = 1$ in both patches. Above the dotted line the fished
    patch is a sink. The curves are from `response`, at the circle (top) and the square (bottom). The table holds
    every 40th point of the map.""",
    alt="""A map of scenarios over theta and harvest. Always worse fills a wedge left of logistic growth, and a
    gain followed by extinction a wedge to its right. The two wedges meet in a point.""",
)

# %% [markdown]
# **On this point the suggestion holds.** With $\theta < 1$ the reserve recovers more slowly than it grows when rare, as a
# Beverton–Holt patch does. So there are harvests, $1 + \theta < h < 2$, at which the weakest link harms and yet the
# strongest does not kill: MD. Logistic growth is just where that wedge closes.
#
# On the other side, $2 < h < 1 + \theta$, lies a sixth scenario. We call it BTE, *beneficial turning to extinction*.
# A trial with a narrow corridor would show a gain, and a wide corridor would empty both patches.
# {doc}`Uneven movement <uneven>` can do the same to logistic patches.
#
# The questions look only at the two ends of each curve. So we draw three points from each region, clear of
# its edges, and ask `response` for the whole curve. Patches that differ in $r$ or $K$ have other maps.

# %% tags=["hide-input"]
rng = np.random.default_rng(seed)
nearby = [scenario(theta_grid * a, h_grid + b) for a in (0.9, 1.1) for b in (-0.05, 0.05)]
clear = np.all(regions == nearby, axis=0) & (h_grid > 0.1)
pools = [np.flatnonzero(clear & (regions == name)) for name in np.unique(regions)]
cells = np.ravel([rng.choice(pool, 3, replace=False) for pool in pools])
drawn = {"θ": theta_grid.flat[cells], "h": h_grid.flat[cells]}
seen = [response(each, start=[1, 1]).scenario for each in map(fishery, *drawn.values())]
matches = always("UB, BTD, MD, E or BTE, as mapped", regions.flat[cells] == seen, cases=drawn)
ours("Theta-logistic growth", "The three questions give the shape of the curve.", matches)
written, built_in = attractor(fishery(1, 1.4), 0.3, [1, 1]), Logistic(1, [1, 1], harvest=[1.4, 0])
alike = agree("the library's total", equilibrium(built_in, 0.3).total, written.total)
ours("The fishery", "With $\\theta = 1$ our law is the logistic one.", alike)

# %% [markdown]
# ## Growth that overshoots
#
# With {term}`Ricker growth`, $N' = N e^{r(1 - N/K)}$, too many parents leave fewer young. For yearly
# generations the law returns the numbers after breeding, and `dispersal` is the share that then moves.


# %% tags=["model"]
def ricker(r: ArrayLike, K: ArrayLike) -> Metapopulation:
    r, K = np.array(r), np.array(K)
    return Metapopulation(lambda N, t: N * np.exp(r * (1 - N / K)), discrete=True)


# %%
calm_r, calm_K = [1.9, 1.5], [1, 12]
wild_r, wild_K = [3, 3.5], [1, 2]
calm = response(ricker(calm_r, calm_K), start=[0.7, 1.1])
print(f"calm: {calm.scenario}, and it passes isolation at {calm.crossings.round(3)}")
shares = np.linspace(0, 0.5, 101)
wild = attractor(ricker(wild_r, wild_K), shares, start=[0.7, 1.1])
for i in 0, 10, 60:
    print(f"wild at {shares[i]:.2f}: {wild.kind[i]}, mean {wild.total[i]:.1f}")

# %% tags=["hide-input"]
fig_ricker, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.3))
summit = calm.best_dispersal, calm.best_total
response_curve(
    left, calm.dispersal, calm.total, calm.isolated, best=summit, break_even=calm.crossings
)
# Rounding changes a chaotic path.
right.fill_between(
    shares, wild.low, wild.high, color=style.GREY, alpha=0.2, lw=0, label="range", gid="unsteady"
)
for kind, color in (
    ("irregular", style.TOTAL),
    ("cycle", style.CONTRAST),
    ("equilibrium", style.CATCH),
):
    if (these := wild.kind == kind).any():
        right.plot(
            shares[these], wild.total[these], ".", ms=4, color=color, label=kind, gid="unsteady"
        )
right.axhline(wild.total[0], color=style.GREY, ls=":", lw=1.2, gid="unsteady")
right.legend(loc="upper right", ncols=3, columnspacing=1, handletextpad=0.3, markerscale=2)
left.set(
    title=f"Calm: the scenario is “{calm.scenario}”", xlabel="share that moves", ylabel="total"
)
right.set(
    title=f"Wild: {wild.kind[0]} in isolation", xlabel="share that moves", ylabel="mean total"
)
right.set_ylim(0, 3.6 * sum(wild_K))
book.figure(
    "ricker",
    fig_ricker,
    [
        {"share": calm.dispersal, "calm": calm.total},
        {"share": shares[[10]], "wild": wild.total[[10]]},
    ],
    caption=f"""Two Ricker patches. Left, $r = {tuple(calm_r)}$ and $K = {tuple(calm_K)}$; right, $r = {tuple(wild_r)}$ and
    $K = {tuple(wild_K)}$. Dotted lines mark isolation. Of the wild pair the table holds only the share 0.05.""",
    alt="""Left, the total dips, rises above isolation, and falls below it again. Right, the total swings
    widely, except in a window of weak dispersal where it cycles and its mean is highest.""",
)
book.glue(top=f"{calm.best_total:.2f}", lift=f"{100 * (wild.total[10] / wild.total[0] - 1):.0f}")

# %% [markdown]
# **Left: harm, help, harm.** The rule for weak dispersal holds with yearly generations, if $\lambda$ is the share of a push
# that one year undoes. Above 1 it overshoots, so a patch that pushes back harder can take longer to settle, and
# above 2 it never rests. Here $\lambda = r$ is
# lower in the fuller patch, so a weak link harms. A stronger link so crowds the small patch that almost nothing breeds there.
# But it also thins the large patch, whose brood is greatest with $K/r = 8$ parents, not 12. That brood is
# {{ top }}, more than both patches held apart. Thin it further and the gain is lost. These changes are all under 2%.
#
# **Right: no rest at all.** Alone, each patch is in {term}`chaos`, which `attractor` reports as `irregular`. Our
# rule needs a resting state, so it says nothing. Moving 5% turns the chaos into a four-year {term}`cycle`,
# ends the crashes of the total, and lifts the mean by {{ lift }}%. Move much more and the crashes return.

# %% tags=["hide-input"]
yearly = first_slope(f1 + D * (N2 + f2 - N1 - f1), f2 + D * (N1 + f1 - N2 - f2))
found = slope(lambda share: attractor(ricker([1.9, 1.5], [1, 12]), share, [0.7, 1.1]).total, h=1e-4)
in_calm = agree("tried on the calm pair", 11 * (1 / 1.9 - 1 / 1.5), found, rtol=1e-3)
same = proves("the same slope, if breeding gives $N + f(N)$", yearly - rule, confirmed=in_calm)
ours("Yearly generations", "The rule for weak dispersal holds in discrete time.", same)
told = response(ricker([1.9, 1.5], [1, 12]), start=[0.7, 1.1])  # the pair that the prose describes
signs = says("loss, gain, loss", runs(np.where(told.total > told.isolated + 1e-6, "gain", "loss")))
peak = agree("a peak of $(K_2/r_2)\\,e^{r_2 - 1}$", 8 * np.exp(0.5), told.best_total, rtol=1e-3)
ours("Ricker growth", "The shape of the calm pair's curve, and its peak.", signs & peak)
apart = agree("$K_1 + K_2$", sum(wild_K), wild.total[0], rtol=0, atol=0.01)
ours("Chaos", "In isolation the wild pair averages its capacities (exercise 2).", apart)

# %% [markdown]
# The explorer starts from the calm pair, and varies its growth rates. Keep both below 2, and test the rule. Then find a pair
# that cycles apart and rests when joined.

# %% tags=["hide-input"]
steps, moved = [0.5, 1, 1.5, 1.9, 2.3, 2.8], shares[::2]
pairs = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)[:, :, None]
swept = attractor(ricker(pairs, calm_K), moved, np.broadcast_to([0.7, 1.1], pairs.shape))


def view(r1: float, r2: float) -> tuple[Panel, str]:
    at = steps.index(r1), steps.index(r2)
    total, restless = swept.total[at], swept.kind[at] != "equilibrium"
    limits = np.floor(4 * total.min() - 0.1) / 4, np.ceil(4 * total.max() + 0.1) / 4
    panel = Panel("share that moves", "mean total", ylim=limits)
    panel.line(moved, total).hline(total[0], label="isolation")
    marked = np.where(restless, total, np.nan)
    panel.points(moved, marked, label="not at rest", color=style.CONTRAST)
    first = f"A share of {moved[1]:g} {'helps' if total[1] > total[0] else 'harms'}."
    span = f"{first} With K = {tuple(calm_K)}, the mean total runs from {total.min():.1f} to {total.max():.1f}."
    return panel, f"{span} It comes to rest at {np.sum(~restless)} of {moved.size} shares."


labels = {"r1": "small patch, r_1", "r2": "large patch, r_2"}
GridExplorer(view, {"r1": steps, "r2": steps}, labels=labels, values={"r1": 1.9, "r2": 1.5})

# %% [markdown]
# ## Too few to grow
#
# With a strong {term}`Allee effect`, a patch below a threshold $a$ declines: $f(N) = N(1 - N)(N - a)$. A lone patch
# can now rest either full or empty, so the start matters. Join a full patch to an empty one.


# %%
def allee(a: float) -> Metapopulation:
    return Metapopulation(lambda N, t: N * (1 - N) * (N - a))


low_and_high = threshold, 1 - threshold
ends = {a: response(allee(a), start=[1, 0], max_dispersal=0.1) for a in low_and_high}


# %% tags=["hide-input"]
def at_fold(unknowns: NDArray) -> list:
    """Both patches are at rest, and the Jacobian is singular."""
    N, rate, a = unknowns[:2], unknowns[2], threshold
    diagonal = -3 * N**2 + 2 * (1 + a) * N - a - rate
    return [*(N * (1 - N) * (N - a) + rate * (N[::-1] - N)), diagonal.prod() - rate**2]


fold = fsolve(at_fold, [1, threshold / 2, threshold**2 / 4])[2]
fig_allee, sides = plt.subplots(1, 2, figsize=(style.WIDTH, 2.9), sharey=True)
for side, (a, end) in zip(sides, ends.items(), strict=True):
    response_curve(side, end.dispersal, end.total, end.isolated)
    side.axvline(fold, color=style.GREY, ls="--", lw=1)
    word = "Rescue" if end.total[-1] > end.isolated else "Doom"
    side.set(title=f"{word}: $a = {a:g}$", xlabel="dispersal $D$", ylabel="")
sides[0].set_ylabel("final total")
book.figure(
    "allee",
    fig_allee,
    caption="The total of a full and an empty patch, from `response`. The dashed line is the fold, solved for separately.",
    alt="Past a small dispersal, the total jumps to two full patches if the threshold is low, and to none if it is high.",
)
book.glue(fold=f"{fold:.3g}")
leaps = [end.dispersal[abs(np.diff(end.total)).argmax()] for end in ends.values()]
jumps = agree("the fold", [fold, fold], leaps, rtol=1e-4)
jumps &= agree("then 2 patches held, or 0", [2, 0], [end.total[-1] for end in ends.values()])
ours("Allee effect", "The jump comes at the fold.", jumps)

# %% [markdown]
# The empty patch recovers at the rate $a$, and the full one at $1 - a$. So a weak link helps if $a < 1/2$, but
# only a little, since the newcomers are too few to grow. Then, at $D = {{ fold }}$, that resting state vanishes in a
# *fold* {term}`bifurcation`. **Past it, the corridor rescues the empty patch if $a < 1/2$. If $a > 1/2$ it
# dooms the full patch**, and closing the corridor afterwards brings nothing back. We sampled this at the two thresholds drawn.
#
# In Jupyter this cell gives sliders. Put your own law in `my_law`. Try several starts, and read `kind`
# before you trust a total: `unsettled` means that it was still drifting.


# %%
def explore(theta: float = 2.0, h: float = 2.3) -> None:
    def my_law(N: NDArray, t: float) -> NDArray:
        return N * (1 - N**theta)

    end = response(Metapopulation(my_law, harvest=[h, 0]), start=[1, 1])
    plt.semilogx(end.dispersal, end.total)
    plt.axhline(end.isolated, ls=":")
    plt.gca().set(xlabel="dispersal", ylabel="total")
    plt.title(f"{end.scenario} ({', '.join(np.unique(end.kind))})")
    plt.show()


sliders = {"theta": (0.25, 4, 0.25), "h": (0.1, 3.5, 0.2)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Earlier work
#
# The calculations are ours, and we claim none as new. We know these works only from an abstract, an opening or
# another paper's account. {cite:t}`holt_1985` analysed two patches from the shapes of their growth curves. {cite:t}`gao_2022` give the
# slope at $D = 0$ for logistic patches, and we could not see whether they go further. {cite:t}`elbetch_2023` treats a generalised logistic law on networks.
# {cite:t}`segura_2026` reports that Ricker growth gives scenarios that Beverton–Holt growth cannot. On dispersal that steadies
# overshooting patches, see {cite:t}`hastings_1993` and {cite:t}`gyllenberg_1993`. {cite:t}`kang_2010` study rescue and
# doom by an Allee effect, and {cite:t}`vortkamp_2020` take it to yearly generations.
#
# ## Exercises
#
# **1.** Take the fishery with $h > 2$. At what dispersal does it die out? Does $\theta$ matter?
#
# :::{dropdown} Solution
# A rare population feels no crowding, so $\theta$ drops out. The {term}`Jacobian` at 0 has $1 - h - D$ and $1 - D$ on
# its diagonal, and $D$ off it. Growth stops when its determinant is 0, at $D = (h - 1)/(h - 2)$. For $h = 2.3$ that is 4.33,
# where the BTE curve beside the map reaches zero.
# :::
#
# **2.** In isolation the wild Ricker patches never rest. Why is their mean total still $K_1 + K_2$?
#
# :::{dropdown} Solution
# Each year $\ln N$ changes by $r(1 - N/K)$. The population neither explodes nor dies out, so in the long run those changes
# average 0, and $N$ averages $K$. Movement breaks the argument: linked patches need not average their equilibrium.
# :::
#
# **3.** Keep the small pond logistic, and give the large one $f(N) = rN(K - N)/(K + cN)$, with $r = 2$ and $K = 150$.
# Predict the $c$ at which a narrow channel stops helping. Then write the law and test it.


# %% tags=["solution"]
def gain(c: float) -> float:
    def law(N: NDArray, t: float) -> NDArray:
        r, K, bends = np.array([[1, 2], [50, 150], [0, c]])
        return r * N * (K - N) / (K + bends * N)

    return attractor(Metapopulation(law), 0.001, start=[5, 5]).total - 200


# The large pond recovers at r / (1 + c), and the small one at 1. So c = 1.
print(f"c = 0.9 adds {gain(0.9):+.4f} fish, and c = 1.1 adds {gain(1.1):+.4f}")
assert gain(0.9) > 0 > gain(1.1)

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
