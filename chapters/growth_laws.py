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
# One rule does, once it is reworded. For two evenly linked patches at a stable rest, with no deaths on the way,
# **weak dispersal helps if the fuller one pushes back harder** against a small change. The list of scenarios does not. Other laws give a gain and then extinction, or harm, help and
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
from functools import partial

from patchdyn.book import Chapter, GridExplorer, Panel, agree, always, proves, runs, says, slope

if not (0.1 <= bend <= 5 and 0.1 <= threshold <= 0.45):
    raise ValueError("bend must be from 0.1 to 5, and threshold from 0.1 to 0.45")
book = Chapter("growth_laws")
ours = partial(book.reproduced, origin="book")

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray

from patchdyn import Metapopulation, attractor, response
from patchdyn.plots import response_curve, scenario_map, style

POND = {"r": [1, 2], "K": [50, 150], "theta": [1, bend]}


def ponds(r: list, K: list, theta: list) -> Metapopulation:
    return Metapopulation(lambda N, t: r * N * (1 - (N / K) ** theta))


# %% [markdown]
# A law takes the abundances, one for each {term}`patch`, and the time. It returns $dN/dt$ without movement.
# `Metapopulation` adds the {term}`dispersal`, and `attractor` follows the population from a start to what it
# ends up doing, its {term}`attractor`.

# %%
for channel in 0, 0.1, 1:
    fish = attractor(ponds(**POND), dispersal=channel, start=[5, 5])
    print(f"dispersal {channel}: {fish.kind}, with {fish.total:.1f} fish")

# %% [markdown]
# `response` asks the book's question. It follows the population at some fifty rates, and names the {term}`scenario`.

# %%
answer = response(ponds(**POND), start=[5, 5])
print(f"{answer.scenario}: best at dispersal {answer.best_dispersal:.3g}")
book.glue(scenario=answer.scenario)

# %% [markdown]
# The large pond still has the higher $r$, yet every channel now loses fish: the scenario is {{ scenario }}. So $r$ was not the reason.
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
rule = (K2 - K1) * (1 / l1 - 1 / l2)
bent = ponds(r=[1, 2], K=[50, 150], theta=[1, 0.25])
measured = slope(lambda rate: attractor(bent, rate, [5, 5]).total, h=1e-4)
in_ponds = agree("tried on the ponds", 100 * (1 - 1 / 0.5), measured, rtol=1e-3, atol=0.01)
proof = proves("$(K_2 - K_1)(1/\\lambda_1 - 1/\\lambda_2)$", weak - rule, confirmed=in_ponds)
ours("Weak dispersal", "The slope of the total at $D = 0$, for any law.", proof)
small, large = np.multiply(POND["r"], POND["theta"])[np.argsort(POND["K"])]
book.glue(recovery=large, recovery_small=small)

# %% [markdown]
# Logistic growth has $\lambda = r$, which is why "grows faster" served until now; that case is Theorem 5.1 of
# {cite:t}`ruiz_herrera_2018`. Theta-logistic growth has
# $\lambda = r\theta$. That is {{ recovery }} in our large pond, against {{ recovery_small }} in the small one.
# Deaths on the way add a loss to the slope: the logistic ponds of the first model gain only if more than 5 in 7 arrive.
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
    helps, dies = np.less(h, 1 + theta), np.greater_equal(h, 2)
    mixed = 2 * np.maximum(1 - h / 2, 0) ** (1 / theta)
    apart = 1 + np.maximum(1 - h, 0) ** (1 / theta)
    tests = [dies & helps, dies, ~helps, mixed < apart]
    return np.select(tests, ["BTE", "E", "MD", "BTD"], default="UB")


at_circle = {"theta": 0.5, "h": 1.8}
at_square = {"theta": 3, "h": 2.3}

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
for ax, mark, case in (axes["b"], "o", at_circle), (axes["c"], "s", at_square):
    theta, h = case["theta"], case["h"]
    axes["a"].plot(theta, h, mark, mfc="white", mec=style.INK)
    curve = response(fishery(theta, h), start=[1, 1], max_dispersal=100)
    ax.set(xscale="log", title=f"{curve.scenario}: $\\theta = {theta}$, $h = {h}$")
    response_curve(ax, curve.dispersal, curve.total, curve.isolated)
    ax.set(xlabel="dispersal $D$", ylabel="total", xlim=(0.003, 100))
columns = {"theta": theta_grid, "h": h_grid, "scenario": regions}
book.figure(
    "map",
    fig_map,
    {name: grid[17::40, 17::40].ravel() for name, grid in columns.items()},
    dense=True,
    caption="""Scenarios from the three questions, for $r = K = 1$ in both patches. Above the dotted line the fished
    patch is a sink. The curves are from `response`, at the circle (top) and the square (bottom). The CSV holds
    only every 40th row and column of the map.""",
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
from patchdyn import Logistic, equilibrium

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
lone = attractor(ricker(wild_r, wild_K), 0, start=[0.7, 1.1])
for i in [abs(shares - share).argmin() for share in (0, 0.05, 0.3)]:
    print(f"wild at {shares[i]:.2f}: {wild.kind[i]}, mean {wild.total[i]:.1f}")

# %% tags=["hide-input"]
fig_ricker, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.3))
marks = {"best": (calm.best_dispersal, calm.best_total), "break_even": calm.crossings}
response_curve(left, calm.dispersal, calm.total, calm.isolated, label="calm", **marks)
left.set_title(f"Calm: the scenario is “{calm.scenario}”")
left.set(xlabel="share that moves", ylabel="total")
# Rounding changes a chaotic path.
faint = {"color": style.GREY, "gid": "unsteady"}
band = right.fill_between(shares, wild.low, wild.high, alpha=0.2, lw=0, label="range", **faint)
band.sticky_edges.y.append(0)
right.axhline(lone.total, ls=":", lw=1.2, **faint)
hues = {"irregular": style.TOTAL, "cycle": style.CONTRAST, "equilibrium": style.CATCH}
for kind, color in (hues | {"unsettled": style.GREY}).items():
    if (these := wild.kind == kind).any():
        dots = shares[these], wild.total[these]
        right.plot(*dots, ".", ms=4, color=color, label=kind, gid="unsteady")
right.legend(loc="upper right", ncols=4, columnspacing=0.6, handletextpad=0.2, handlelength=1)
right.set(title=f"Wild: {lone.kind} in isolation", xlabel="share that moves", ylabel="mean total")
right.margins(y=0.16)
book.figure(
    "ricker",
    fig_ricker,
    caption=f"""Two Ricker patches. Left, $r = {tuple(calm_r)}$ and $K = {tuple(calm_K)}$; right, $r = {tuple(wild_r)}$ and
    $K = {tuple(wild_K)}$. Dotted lines mark isolation.""",
    alt="""Left, the total dips, rises above isolation, and falls below it again. Right, the total swings
    widely, except in a window of weak dispersal where it cycles and its mean is highest.""",
)
full, r_full = max(zip(calm_K, calm_r, strict=True))
book.glue(full=full, parents=f"{full / r_full:.3g}")
book.glue(top=f"{full / r_full * np.exp(r_full - 1):.2f}", held=calm.isolated)
book.glue(swing=f"{np.ceil(100 * abs(calm.total / calm.isolated - 1).max()):.0f}")
lifted = attractor(ricker(wild_r, wild_K), 0.05, start=[0.7, 1.1]).total
book.glue(lift=f"{100 * (lifted / lone.total - 1):.0f}")

# %% [markdown]
# **Left: harm, help, harm.** The rule for weak dispersal holds with yearly generations, if $\lambda$ is the share of a push
# that one year undoes. Above 1 it overshoots, so a patch that pushes back harder can take longer to settle, and
# above 2 it never rests. Here $\lambda = r$ is
# lower in the fuller patch, so a weak link harms. A stronger link so crowds the small patch that almost nothing breeds there.
# But it also thins the large patch, whose brood is greatest with $K/r = {{ parents }}$ parents, not {{ full }}. That brood is
# {{ top }}, more than the {{ held }} that both patches held apart. Thin it further and the gain is lost. These changes are all under {{ swing }}%.
#
# **Right: no rest at all.** Alone, each patch is in {term}`chaos`, which `attractor` reports as `irregular`. Our
# rule needs a resting state, so it says nothing. Moving 5% turns the chaos into a four-year {term}`cycle`,
# ends the crashes of the total, and lifts the mean by {{ lift }}%. Move much more and the crashes return.

# %% tags=["hide-input"]
yearly = first_slope(f1 + D * (N2 + f2 - N1 - f1), f2 + D * (N1 + f1 - N2 - f2))
gentle = ricker(r=[1.9, 1.5], K=[1, 12])  # the checks keep to the pairs that the prose describes
found = slope(lambda share: attractor(gentle, share, [0.7, 1.1]).total, h=1e-4)
in_calm = agree("tried on the calm pair", 11 * (1 / 1.9 - 1 / 1.5), found, rtol=1e-3)
same = proves("the same slope, if breeding gives $N + f(N)$", yearly - rule, confirmed=in_calm)
ours("Yearly generations", "The rule for weak dispersal holds in discrete time.", same)
told = response(gentle, start=[0.7, 1.1])
signs = says("loss, gain, loss", runs(np.where(told.total > told.isolated + 1e-6, "gain", "loss")))
peak = agree("a peak of $(K_2/r_2)\\,e^{r_2 - 1}$", 8 * np.exp(0.5), told.best_total, rtol=1e-3)
ours("Ricker growth", "The shape of the calm pair's curve, and its peak.", signs & peak)
chaotic = attractor(ricker(r=[3, 3.5], K=[1, 2]), 0, [0.7, 1.1])
apart = agree("$K_1 + K_2$", 3, chaotic.total, rtol=0, atol=0.01)
ours("Chaos", "In isolation the wild pair averages its capacities (exercise 2).", apart)

# %% [markdown]
# The explorer starts from the calm pair, and varies its growth rates. Keep both below 2, and test the rule. Then find a pair
# that cycles apart and rests when joined.

# %% tags=["hide-input"]
steps, moved = sorted({0.5, 1, 1.5, 1.9, 2.3, 2.8, *calm_r}), np.linspace(0, 0.5, 51)
pairs = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)[:, :, None]
swept = attractor(ricker(pairs, calm_K), moved, np.broadcast_to([0.7, 1.1], pairs.shape))


def view(r1: float, r2: float) -> tuple[Panel, str]:
    at = steps.index(r1), steps.index(r2)
    total, restless = swept.total[at], swept.kind[at] != "equilibrium"
    unit = sum(calm_K) / 50
    limits = unit * np.floor(total.min() / unit - 0.1), unit * np.ceil(total.max() / unit + 0.1)
    panel = Panel("share that moves", "mean total", ylim=limits)
    panel.line(moved, total).hline(total[0], label="isolation")
    marked = np.where(restless, total, np.nan)
    panel.points(moved, marked, label="not at rest", color=style.CONTRAST)
    step, noise = total[1] - total[0], 3 * swept.standard_error[at][:2].sum() + 1e-8 * total[0]
    first = "helps" if step > noise else "harms" if step < -noise else "makes no clear change"
    span = f"The mean total runs from {total.min():.1f} to {total.max():.1f}."
    rests = f"It comes to rest at {np.sum(~restless)} of {moved.size} shares."
    return panel, f"A share of {moved[1]:g} {first}. {span} {rests}"


labels = {"r1": f"r_1, where K = {calm_K[0]:g}", "r2": f"r_2, where K = {calm_K[1]:g}"}
opening = {"r1": calm_r[0], "r2": calm_r[1]}
GridExplorer(view, {"r1": steps, "r2": steps}, labels=labels, values=opening)

# %% [markdown]
# ## Too few to grow
#
# With a strong {term}`Allee effect`, a patch below a threshold $a$ declines: $f(N) = N(1 - N)(N - a)$. A lone patch
# can now rest either full or empty, so the start matters. Join a full patch to an empty one that is otherwise alike.


# %%
def allee(a: float) -> Metapopulation:
    return Metapopulation(lambda N, t: N * (1 - N) * (N - a))


# %%
fig_allee, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.9), sharey=True)
jumps = []
for ax, a in zip(axes, [threshold, 1 - threshold], strict=True):
    end = response(allee(a), start=[1, 0], max_dispersal=0.1)
    response_curve(ax, end.dispersal, end.total, end.isolated, label=f"a = {a:g}")
    rises, outcome = np.diff(end.total), "No jump"
    if abs(rises).max() > end.total.max() / 10:
        i = abs(rises).argmax()
        outcome = "Rescue" if rises[i] > 0 else "Doom"
        jumps.append(end.dispersal[i])
        ax.axvline(end.dispersal[i], color=style.GREY, ls="--", lw=1, label="jump")
    ax.set(title=f"{outcome}: $a = {a:g}$", xlabel="dispersal $D$", ylabel="")
axes[0].set_ylabel("final total")
book.figure(
    "allee",
    fig_allee,
    caption="The final total of two patches with an Allee effect. A dashed line marks a jump.",
    alt="Past a small dispersal, the total jumps to two full patches if the threshold is low, and to none if it is high.",
)
book.glue(fold=f"$D = {jumps[0]:.3g}$" if jumps else "no rate drawn")

# %% tags=["hide-input"]
from scipy.optimize import fsolve


def at_fold(unknowns: NDArray, a: float = 0.3) -> list:
    """Both patches are at rest, and the Jacobian is singular."""
    N, rate = unknowns[:2], unknowns[2]
    diagonal = -3 * N**2 + 2 * (1 + a) * N - a - rate
    return [*(N * (1 - N) * (N - a) + rate * (N[::-1] - N)), diagonal.prod() - rate**2]


beside = fsolve(at_fold, [1, 0.15, 0.02])[2] * np.array([0.9999, 1.0001])
before, after = np.transpose([attractor(allee(a), beside, [1, 0]).total for a in (0.3, 0.7)])
leap = always("about 1 patch held at 0.01% below it", before.round() == 1)
leap &= agree("2 patches, or 0, at 0.01% above", [2, 0], after)
ours("Allee effect", "For $a = 0.3$ and 0.7 the jump comes at the fold, solved for apart.", leap)

# %% [markdown]
# The empty patch recovers at the rate $a$, and the full one at $1 - a$. So a weak link helps if $a < 1/2$, but
# only a little, since the newcomers are too few to grow. Then, at {{ fold }}, that resting state vanishes in a
# *fold* {term}`bifurcation`. **Past it, between patches that are alike, the corridor rescues the empty patch if $a < 1/2$. If $a > 1/2$ it
# dooms the full patch**, and closing the corridor afterwards brings nothing back. We sampled this at the two thresholds drawn.
# Size can outweigh the threshold: at $a = 0.6$ of each capacity, a full patch can rescue an empty one a third as large,
# though a wider corridor dooms both.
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
# its diagonal, and $D$ off it. Growth stops when its determinant is 0, at $D = (h - 1)/(h - 2)$. For $h = 2.3$ that is 4.33.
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
        r, K = np.array([1, 2]), np.array([50, 150])
        return r * N * (K - N) / (K + [0, c] * N)

    return attractor(Metapopulation(law), 0.001, start=[5, 5]).total - 200


# The large pond recovers at r / (1 + c), and the small one at 1. So c = 1.
assert gain(0.9) > 0 > gain(1.1)
book.answer(f"c = 0.9 adds {gain(0.9):+.4f} fish, and c = 1.1 adds {gain(1.1):+.4f}.")

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
