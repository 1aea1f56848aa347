# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # More species, and choosy movers
#
# {doc}`Ruiz-Herrera and Torres <ruiz_herrera_2018>` end by naming their next step: both species in both patches.
# {doc}`Grumbach et al. <grumbach_2023>` ask for consumers and resources, and for other forms of dispersal. What
# becomes of the book's question there?
#
# **A corridor can help both of two competitors, one, or neither. Our consumer, whose patches differ only in their supply of food, can gain by moving, but at rest
# it beats an even supply only if uneaten food is lost.** And movement that raises the total may still lose to a slower rival.
# Everything here has two patches, continuous time, a constant environment and no deaths on the way. The
# examples are invented, and we claim no novelty.
#
# :::{div} pd-goals
# **You will learn**
#
# - to put several species, and a rule for leaving, into patchdyn
# - to tell from each patch's {term}`Jacobian` what weak dispersal does to each species
# - why a supply of food is not a {term}`carrying capacity`
#
# **You need first:** {doc}`your own growth law <growth_laws>`, and how to multiply matrices.
# :::

# %% tags=["parameters"]
# The prose describes these values. Figures and numbers follow your changes.
overlap = 0.5  # how much one competitor crowds the other
rich_supply = 1.8  # of a total of 2
seed = 1

# %% tags=["remove-cell"]
from functools import partial

from patchdyn.book import Chapter, agree, always, log_uniform, proves, says, slope

if not (0 <= overlap < 1 and 1 < rich_supply <= 2):
    raise ValueError("overlap must be from 0 to below 1, and rich_supply above 1 and at most 2")
book = Chapter("more_species")
ours = partial(book.reproduced, origin="book")

# %% [markdown]
# ## Two competitors in both patches
#
# Each species grows logistically, and counts a rival as a share $a < 1$ of one of its own. In each patch,
#
# $$
# \frac{dx}{dt} = r x \left(1 - \frac{x + a y}{K}\right),
# $$
#
# and likewise for $y$, with its own $r$ and $K$. With `species`, a law gets a row for each species and a column for each patch.
# Let voles do best in the meadow and mice in the wood. Each has the growth rate 1 away from home, and we vary the rate at home.

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray

from patchdyn import Metapopulation, attractor, response
from patchdyn.plots import response_curve, scenario_map, style

CAPACITY = np.array([[2, 1.2], [1.2, 2]])  # voles, then mice; meadow, then wood
START = np.ones((2, 2))


def rivals(vole_rate: float, mouse_rate: float, K: NDArray, a: float) -> Metapopulation:
    r = np.array([[vole_rate, 1], [1, mouse_rate]])

    def grow(x: NDArray, t: float) -> NDArray:
        return r * x * (1 - (x + a * x[::-1]) / K)

    return Metapopulation(grow, species=["voles", "mice"])


# %% tags=["remove-cell"]
if overlap >= (limit := (CAPACITY / CAPACITY[::-1]).min()):
    raise ValueError(f"overlap must be below {limit:.3g}, or one species ousts the other")

# %%
vole_rates, mouse_rates = [1, 1, 0.1], [1, 0.25, 0.1]
examples = list(zip(vole_rates, mouse_rates, strict=True))
for rates in examples:
    apart, linked = attractor(rivals(*rates, CAPACITY, overlap), [0, 0.002], START).total
    voles, mice = 100 * (linked / apart - 1)
    print(f"home rates {rates}: voles {voles:+.2f}%, mice {mice:+.2f}%")

# %% [markdown]
# ### What a weak link does
#
# For one species, a steady inflow adds animals in proportion to the time $1/\lambda$ that a patch takes to recover. For several,
# that time is a matrix, $\tau = -J^{-1}$, where $J$ is the patch's own Jacobian. Let the patches rest alone at the vectors
# $x_1$ and $x_2$. A weak link carries the flows $D\,L\,(x_2 - x_1)$ into patch 1 and out of patch 2, where the diagonal matrix $L$ says
# how readily each species leaves. So the vector $T$ of the species' totals has the slope
#
# $$
# T'(0) = (\tau_1 - \tau_2)\, L\, (x_2 - x_1).
# $$
#
# **This holds for any smooth laws, if each patch rests alone at an {term}`equilibrium` whose eigenvalues all have negative
# real parts.** It says nothing of cycles, or of stronger links. SymPy proves it for two species, by differentiating the
# four equations of the equilibrium at $D = 0$. The argument is the same for more.

# %%
import sympy as sp

D, L = sp.Symbol("D"), sp.diag(*sp.symbols("L1 L2"))
J1, J2 = (sp.Matrix(2, 2, sp.symbols(f"{name}:4")) for name in "pq")
x1, x2, shift1, shift2 = (sp.Matrix(sp.symbols(f"{name}:2")) for name in "xyuv")
# To first order in D, patch i holds x_i + D shift_i, and its growth is J_i D shift_i.
flow = D * L * (x2 + D * shift2 - x1 - D * shift1)
at_rest = [*(J1 * D * shift1 + flow), *(J2 * D * shift2 - flow)]
shifts = sp.solve([each.diff(D).subs(D, 0) for each in at_rest], [*shift1, *shift2])
solved = (shift1 + shift2).subs(shifts)
difference = solved - (J2.inv() - J1.inv()) * L * (x2 - x1)
print(difference.applyfunc(sp.cancel).T)

# %% [markdown]
# For our competitors it has a plain meaning. Give each species the slope that it would have by the rule for one species,
#
# $$
# w = (x_2 - x_1)\left(\frac{1}{\lambda_1} - \frac{1}{\lambda_2}\right),
# $$
#
# where $x_i$ is now its own number in patch $i$, and $\lambda_i = r_i x_i/K_i$. If both leave equally readily, the voles' total has the slope
# $(w_{\text{voles}} - a\,w_{\text{mice}})/(1 - a^2)$, and the mice's likewise. Each keeps its own gain, less a share of its rival's.


# %%
def weak_slopes(vole_rate: ArrayLike, mouse_rate: ArrayLike, K: NDArray, a: float) -> NDArray:
    alone = (K - a * K[::-1]) / (1 - a**2)
    r = (vole_rate, 1), (1, mouse_rate)
    w = [
        (x2 - x1) * (K1 / (r1 * x1) - K2 / (r2 * x2))
        for (r1, r2), (K1, K2), (x1, x2) in zip(r, K, alone, strict=True)
    ]
    return np.array([w[0] - a * w[1], w[1] - a * w[0]]) / (1 - a**2)


# %% tags=["hide-input"]
home = np.geomspace(min(0.05, np.min(examples) / 2), max(2, 2 * np.max(examples)), 300)
helped = weak_slopes(*np.meshgrid(home, home), CAPACITY, overlap) > 0
who = np.select([helped.all(0), helped[0], helped[1]], ["both", "voles", "mice"], "neither")
hues = {"both": style.GAIN, "voles": "#EEDD88", "mice": "#BBCCEE", "neither": style.LOSS}
fig_rivals, (plane, side) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.5))
plane.set(xscale="log", yscale="log", title="Whom a weak link helps")
scenario_map(plane, home, home, who, colors=hues)
plane.plot(*np.transpose(examples), "o", mfc="white", mec=style.INK)
plane.set(xlabel="voles' growth rate at home", ylabel="mice's growth rate at home")
followed = examples[len(examples) // 2]
for species, color in ("voles", style.TOTAL), ("mice", style.CONTRAST):
    curve = response(rivals(*followed, CAPACITY, overlap), start=START, species=species)
    change = (100 * (curve.total / curve.isolated - 1)).round(6)  # so that no change is level
    side.semilogx(curve.dispersal, change, color=color, label=f"{species}: {curve.scenario}")
side.axhline(0, color=style.GREY, ls=":", lw=1.2)
side.set(title=f"Home rates {followed}", xlabel="dispersal $D$", ylabel="change in the total, %")
side.legend()
book.figure(
    "rivals",
    fig_rivals,
    dense=True,
    caption=f"""Left, the signs of the two slopes at $D = 0$, for $a = {overlap}$. In meadow and wood, the voles have
    $K = ({CAPACITY[0, 0]:g}, {CAPACITY[0, 1]:g})$ and the mice $({CAPACITY[1, 0]:g}, {CAPACITY[1, 1]:g})$.
    The circles are the examples above. Right, the whole curves for one of them.""",
    alt="A map with four regions. Both species gain if both grow fast at home, neither if both grow slowly, and otherwise only the faster.",
)

# %% [markdown]
# **If the two live together in both patches, with $0 < a < 1$, and leave equally readily, then, ties aside, a weak link helps both just when each $w$ is above $a$ times the other.** That needs
# both to be positive, and not too unlike. It harms both when each is below $a$ times the other, and otherwise one gains and one loses. This is
# proved. So a species can lose by a corridor that passes its own test, $w > 0$, because its rival gains more. The map is for weak links only:
# the curves on the right are computed, and show what stronger ones do in one case.

# %% tags=["hide-input"]
from patchdyn import Logistic, LotkaVolterra, equilibrium

rng, ones = np.random.default_rng(seed), np.ones((2, 2))
drawn, fixed = log_uniform(rng, 0.05, 2, 2, 8), {"K": np.array([[2, 1.2], [1.2, 2]]), "a": 0.5}
measured = [
    slope(lambda rate, pair=pair: attractor(rivals(*pair, **fixed), rate, ones).total, h=1e-5)
    for pair in drawn.T
]
tried = agree("tried on 8 pairs", weak_slopes(*drawn, **fixed).T, measured, rtol=1e-3, atol=1e-3)
general = proves("$(\\tau_1 - \\tau_2) L (x_2 - x_1)$", difference)
ours("Weak dispersal", "The slope of each total, for any two laws.", general)
a, push1, push2 = sp.Symbol("a"), sp.diag(*sp.symbols("l:2")), sp.diag(*sp.symbols("m:2"))
crowding = sp.Matrix([[1, a], [a, 1]])
competing = dict(
    zip([*J1, *J2, *L.diagonal()], [*(-push1 * crowding), *(-push2 * crowding), 1, 1], strict=True)
)
own = (push1.inv() - push2.inv()) * (x2 - x1)
shared = solved.subs(competing) - (own - a * own[::-1, :]) / (1 - a**2)
kept = proves("$(w - a w_{\\text{rival}})/(1 - a^2)$", shared, confirmed=tried)
ours("Competitors", "Each keeps its own gain, less a share of its rival's.", kept)
growth = np.array([1, 1, 1, 0.25])
effects = -(growth / fixed["K"].ravel())[:, None] * np.kron([[1, 0.5], [0.5, 1]], np.eye(2))
built_in = LotkaVolterra(growth, effects, np.kron(np.eye(2), [[0, 1], [1, 0]]))
written = attractor(rivals(vole_rate=1, mouse_rate=0.25, **fixed), 0.3, ones).abundance.ravel()
alike = agree("all four populations", equilibrium(built_in, 0.3).abundance, written)
ours("The plain code", "`rivals` rests at the library's equilibrium.", alike)

# %% [markdown]
# ## A consumer and its food
#
# Now follow the food too, as a {term}`consumer and resource`. Sugar $R$ is supplied at the rate $S$, leaks away at the rate $m$, and
# stays where it is. Yeast $C$ eats it, dies at the rate $d$, suffers from crowding $g$, and moves.
#
# $$
# \begin{aligned} dR/dt &= S - mR - \frac{CR}{1 + R}, \\
# dC/dt &= \frac{CR}{1 + R} - dC - gC^2. \end{aligned}
# $$
#
# `leaving` multiplies each species' rate of leaving, so a 0 keeps the sugar at home.

# %% tags=["model"]
LOSSES = {"d": 0.2, "g": 0.1}


def culture(rich: float, leak: float, d: float, g: float) -> Metapopulation:
    supply = np.array([rich, 2 - rich])

    def grow(x: NDArray, t: float) -> NDArray:
        R, C = x
        eaten = C * R / (1 + R)
        return np.array([supply - leak * R - eaten, eaten - d * C - g * C**2])

    return Metapopulation(grow, species=["sugar", "yeast"], leaving=[[0], [1]])


# %%
def uneven_and_even(leak: float) -> tuple:
    uneven = response(culture(rich_supply, leak, **LOSSES), start=START, species="yeast")
    return uneven, attractor(culture(1, leak, **LOSSES), 0, START).total[1]


small_leak = 0.1
yeast, even = uneven_and_even(small_leak)
print(f"isolated {yeast.isolated:.3f}, at best {yeast.best_total:.3f}")
print(f"on an even supply {even:.3f}")

# %% tags=["hide-input"]
from scipy.optimize import brentq


def lead(leak: float) -> NDArray:
    """By how many % the uneven supply beats the even one, in isolation and at the best dispersal."""
    uneven, level = uneven_and_even(leak)
    return 100 * (np.array([uneven.isolated, uneven.best_total]) / level - 1)


leaks = np.union1d([0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.9, 1.1, 1.4, 1.7, 2], small_leak)
# Leave out a leak at which the even supply feeds no yeast, and a leak of 0 if sugar would pile up.
feeds = leaks * LOSSES["d"] < 1 - LOSSES["d"]
piles_up = rich_supply * (LOSSES["d"] + LOSSES["g"] * rich_supply) >= 1  # under perfect mixing
leaks = leaks[feeds & ((leaks > 0) | (not piles_up))]
leads = np.reshape([lead(leak) for leak in leaks], (-1, 2))
fig_yeast, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2))
left.set(xscale="log", title=f"{yeast.scenario}, with a leak of {small_leak}")
summit = yeast.best_dispersal, yeast.best_total
response_curve(left, yeast.dispersal, yeast.total, yeast.isolated, best=summit, label="uneven")
left.axhline(even, color=style.CONTRAST, label="even supply")
left.annotate("even supply", (yeast.dispersal[0], even), (4, -12), textcoords="offset points")
left.set(xlabel="dispersal $D$", ylabel="total yeast")
right.plot(leaks, leads[:, 1], ".-", color=style.TOTAL, label="at the best dispersal")
right.plot(leaks, leads[:, 0], ".--", color=style.GREY, label="in isolation")
right.axhline(0, color=style.CONTRAST)
right.set(title="Uneven against even supply", xlabel="leak $m$", ylabel="difference in yeast, %")
right.legend()
book.figure(
    "yeast",
    fig_yeast,
    caption=f"""Yeast on supplies of {rich_supply:g} and {2 - rich_supply:g}, against 1 and 1, with $d = {LOSSES["d"]}$ and $g = {LOSSES["g"]}$.
    The dotted line is isolation.""",
    alt="Left, dispersal lifts the yeast above isolation but not to the even supply. Right, with a large leak the uneven supply wins.",
)
wins = leads[:, 1] > 1e-6
when = "at the least leak drawn" if wins.any() else "at no leak drawn"
if wins.any() and (i := wins.argmax()):
    turn = brentq(lambda leak: lead(leak)[1] - 1e-6, leaks[i - 1], leaks[i], xtol=1e-3)
    when = f"once $m$ passes {turn:.2f}"
book.glue(turn=when)

# %% [markdown]
# Movement helps: yeast from the rich patch relieves the crowding there, and eats what the poor patch would have lost. Yet at
# no rate that we sampled does it reach the even supply. Logistic patches differ, for linked they can hold more than the sum of
# their capacities, however that sum is shared out among isolated ones. Why?
#
# A logistic patch has no budget. Its births are $rN$, so sending animals to where $r$ is high brings in more. The yeast has one. Add up
# all four equations at rest, and both eating and movement cancel:
#
# $$
# \begin{aligned} S_1 + S_2 = {} & m\,(R_1 + R_2) + dT \\
# & + \tfrac{g}{2}\,T^2 + \tfrac{g}{2}\,(C_1 - C_2)^2, \end{aligned}
# $$
#
# where $T = C_1 + C_2$. What is supplied either leaks or pays for deaths, and crowding costs more when the yeast is unevenly spread.
# An even supply, on which both patches rest alike, has the same budget without the last term. **So at rest, an uneven supply holds more yeast
# just when the leak that it saves exceeds $\tfrac{g}{2}(C_1 - C_2)^2$. With no leak it never does, at any dispersal.** This is
# proved, for $d > 0$ and $g \ge 0$, and for any rule of eating that turns sugar into yeast at one fixed yield, if sugar is counted as the yeast
# that it makes. It can fail if the patches differ in their deaths too, or if deaths per head fall with crowding.
#
# A leak can be saved, because yeast gathers where the sugar comes in, and eats it before it is lost. In our example, solved numerically, that wins
# {{ turn }}. With a still larger leak, a supply spread thin feeds no yeast at all (exercise 2).

# %% tags=["hide-input"]
R1, R2, C1, C2, S1, S2, e1, e2, m, d, g = sp.symbols("R1 R2 C1 C2 S1 S2 e1 e2 m d g")
four = (S1 - m * R1 - e1) + (S2 - m * R2 - e2)
four += (e1 - d * C1 - g * C1**2 + D * (C2 - C1)) + (e2 - d * C2 - g * C2**2 + D * (C1 - C2))
spent = m * (R1 + R2) + d * (C1 + C2) + g / 2 * (C1 + C2) ** 2 + g / 2 * (C1 - C2) ** 2
leaky = culture(rich=1.8, leak=0.4, d=0.2, g=0.1)
rests = attractor(leaky, [0, 0.1, 1, 10], ones).abundance.reshape(-1, 4)
costs = sp.lambdify([R1, R2, C1, C2], spent.subs({m: 0.4, d: 0.2, g: 0.1}))(*rests.T)
spends = agree("`culture` spends 2", np.full(4, 2), costs)
budget = proves("the budget", four - (S1 + S2 - spent), confirmed=spends)
sugar, cells = rests[0, [0, 2]]
fed = agree("$R/(1 + R) = d + gC$", sugar / (1 + sugar), 0.2 + 0.1 * cells)
ours("A lone culture", "`culture` rests where the yeast's intake meets its losses.", fed)
ours("The consumer", "Supply equals leak plus deaths, at any dispersal.", budget)
if (rich_supply, LOSSES) == (1.8, {"d": 0.2, "g": 0.1}):  # The claim is about this culture.
    sides = always("below it for a smaller leak, and above for a larger", wins == (leaks > turn))
    ours("The even supply", "Where the best total passes it.", sides)

# %% [markdown]
# ## The slower mover wins
#
# A corridor that raises the total is not thereby good for those who use it. Take two logistic competitors that are alike in all but
# one thing: the second leaves {{ haste }} times as readily. The capacities are {{ capacities }}.


# %% tags=["model"]
def twins(r: list, K: list, haste: float) -> Metapopulation:
    def grow(x: NDArray, t: float) -> NDArray:
        return r * x * (1 - x.sum(axis=0) / K)

    return Metapopulation(grow, species=["first", "second"], leaving=[[1], [haste]])


# %%
TWINS = {"r": [2, 0.5], "K": [2, 1], "haste": 2}
corridor = 0.1
first, second = attractor(twins(**TWINS), corridor, START).total
only_first = attractor(twins(**TWINS), corridor, [[1, 1], [0, 0]]).total[0]
only_second = attractor(twins(**TWINS), corridor, [[0, 0], [1, 1]]).total[1]
print(f"together: {first:.3f} of the first and {second:.3f} of the second")
print(f"alone:    {only_first:.3f} of the first or {only_second:.3f} of the second")
book.glue(haste=TWINS["haste"], capacities="{:g} and {:g}".format(*TWINS["K"]))
book.glue(only_first=only_first, only_second=only_second)

# %% [markdown]
# Alone, the faster second type makes the larger population, {{ only_second }} against {{ only_first }}. Together, it dies out. Movement takes animals on balance from the fuller patch, where
# it has made room, to the emptier one, which it has overfilled. Let a resident that moves at the rate $D$ be at rest, with the growth per head
# $\bar g + h$ in one patch and $\bar g - h$ in the other. A rare newcomer that moves at the rate $\delta$ grows at the larger {term}`eigenvalue` of its own Jacobian,
#
# $$
# \Lambda(\delta) = \bar g - \delta + \sqrt{\delta^2 + h^2}.
# $$
#
# The resident neither grows nor falls, so $\Lambda(D) = 0$. And $\Lambda$ falls as $\delta$ rises, unless $h = 0$, which for $D > 0$ needs equal capacities.
# **So if $K_1 \ne K_2$, and two logistic types differ only in a rate of leaving that is above 0 and the same in both patches, the slower can invade the faster, and the faster cannot invade the slower.** That is proved.
# That the slower then takes over from any mixed start, we only sampled. Changing seasons or the {term}`chance` of small numbers can reverse it.

# %% tags=["hide-input"]
delta, half, mean = *sp.symbols("delta h", positive=True), sp.Symbol("gbar")
root = sp.sqrt(delta**2 + half**2)
newcomer = sp.Matrix([[mean + half - delta, delta], [delta, mean - half - delta]])
eigenvalue = (newcomer - (mean - delta + root) * sp.eye(2)).det()
drop = half**2 / (root * (root + delta))
falling = (root - delta).diff(delta) + drop
invasion = proves("$\\Lambda$, whose slope is negative", eigenvalue, falling, positive=[drop])
ours("The slower mover", "It invades, and cannot be invaded.", invasion)
speeds, hastes = log_uniform(rng, 0.05, 3, 6), rng.uniform(1.5, 4, 6)
patches, starts = {"r": [2, 0.5], "K": [2, 1]}, rng.uniform(0.01, 2, (6, 2, 2))
pairs = [twins(**patches, haste=haste) for haste in hastes]
slower, faster = np.transpose([end.total for end in map(attractor, pairs, speeds, starts)])
takes_over = always("the faster dies out", faster == 0, cases={"D": speeds, "haste": hastes})
lone = equilibrium(Logistic(**patches), speeds).total
takes_over &= agree("the slower is logistic", lone, slower)
ours("Exclusion", "From six random starts the slower takes over.", takes_over)

# %% [markdown]
# ## Leaving when crowded
#
# So far animals left blindly. `leaving` may also be a function of the abundances, which gives {term}`choosy movement`. Return to the
# two logistic ponds of {doc}`the first model <first_model>`, and compare three rules.


# %% tags=["model"]
def ponds(r: list, K: list) -> dict[str, Metapopulation]:
    rules = {
        "blindly": 1,
        "when crowded": lambda N, t: N / K,
        "when the pond is small": np.mean(K) / np.array(K),
    }
    return {
        name: Metapopulation(lambda N, t: r * N * (1 - N / K), leaving=rule)
        for name, rule in rules.items()
    }


# %%
POND = {"r": [1, 2], "K": [50, 150]}
spread = np.geomspace(0.003, 300, 60)
fig_rules, ax = plt.subplots(figsize=(style.WIDTH, 3))
for name, model in ponds(**POND).items():
    answer = response(model, start=POND["K"])
    print(f"leaving {name}: {answer.scenario}, at best {answer.best_total:.1f} fish")
    totals = attractor(model, spread, POND["K"]).total
    dashes = "--" if answer.scenario == "flat" else "-"
    ax.semilogx(spread, totals, dashes, label=f"{name}: {answer.scenario}")
ax.set(xlabel="dispersal $D$", ylabel="total fish")
ax.legend(title="Fish leave", alignment="left")
book.figure(
    "rules",
    fig_rules,
    caption=f"Two ponds with $r$ = {POND['r']} and $K$ = {POND['K']}, under each rule for leaving.",
    alt="Blind movement gains and then loses. Leaving when crowded gains at every rate. Leaving a small pond changes nothing.",
)

# %% [markdown]
# Leaving when crowded does not remove the effect of a corridor. Full ponds have $N/K = 1$, so a weak link carries the same flow as
# with blind movement, and the curves start together. They part under {term}`perfect mixing`, where the two flows must cancel. If leaving is $N/K$, that makes
# $N$ proportional to $k = \sqrt{K}$, and the total differs from $K_1 + K_2$ by
#
# $$
# \frac{k_1 k_2\,(k_2 - k_1)}{r_1 + r_2} \left(\frac{r_2}{k_2} - \frac{r_1}{k_1}\right).
# $$
#
# **For two logistic patches in which each animal leaves at a rate proportional to $N/K$, perfect mixing beats isolation just when the larger patch has the larger $r/\sqrt{K}$.** This is
# proved from the balance of the flows. Blind movement needs the larger $r/K$, which is harder to meet. The third rule is {term}`evening out densities`:
# full ponds trade equal numbers, so nothing changes at any rate.

# %% tags=["hide-input"]
k1, k2, r1, r2, level = sp.symbols("k1 k2 r1 r2 c", positive=True)  # K = k**2, and N = c k
[balanced] = sp.solve(r1 * k1 * (1 - level / k1) + r2 * k2 * (1 - level / k2), level)
excess = k1 * k2 * (k2 - k1) / (r1 + r2) * (r2 / k2 - r1 / k1)
predicted = float(excess.subs({k1: 50**0.5, k2: 150**0.5, r1: 1, r2: 2}))
models, full = ponds(r=[1, 2], K=[50, 150]), [50, 150]
mixed = attractor(models["when crowded"], 1e6, full).total - sum(full)
at_speed = agree("tried at $D = 10^6$", predicted, mixed, rtol=1e-4, atol=1e-3)
formula = proves("the formula", balanced * (k1 + k2) - k1**2 - k2**2 - excess, confirmed=at_speed)
ours("Leaving when crowded", "The total under perfect mixing.", formula)
blind, evened = (response(models[k], start=full) for k in ("blindly", "when the pond is small"))
best = response(Logistic(r=[1, 2], K=full)).best_total
known = agree("the library's best total", best, blind.best_total) & says("flat", [evened.scenario])
ours("The ponds", "Two of the rules are known cases.", known)

# %% [markdown]
# In Jupyter this cell gives sliders for the yeast. Find a leak at which the curve clears the even supply, and one at which a wide corridor harms.


# %%
def explore(rich: float = 1.8, leak: float = 0.15) -> None:
    found = response(culture(rich, leak, **LOSSES), start=START, species="yeast")
    plt.semilogx(found.dispersal, found.total, label="uneven supply")
    spread_evenly = attractor(culture(1, leak, **LOSSES), 0, START).total[1]
    plt.axhline(spread_evenly, ls="--", label="even supply")
    plt.gca().set(xlabel="dispersal", ylabel="total yeast", title=found.scenario)
    plt.legend()
    plt.show()


sliders = {"rich": (1.1, 1.9, 0.1), "leak": (0.05, 2.55, 0.1)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Earlier work
#
# We know these works only from an abstract, at second hand or from memory. {cite:t}`hastings_1983` showed that differences between places alone select
# against dispersal, and {cite:t}`dockery_1998` that the slower of two diffusing competitors wins. {cite:t}`mcpeek_1992` found that conditional
# dispersal can escape this (exercise 3), and {cite:t}`waddell_2010` that chance can favour the faster mover. {cite:t}`zhang_2017` predicted, and saw in yeast,
# that diffusion raises the total while an even supply supports more; {cite:t}`zhang_2021` review it. The slope at $D = 0$ is the implicit
# function theorem, used as Ruiz-Herrera and Torres use it. We found no source for the rules on two competitors and on leaving when crowded, but our search was short.
#
# ## Exercises
#
# **1.** Only the voles use the corridor, and it raises their total. What does a weak link do to the mice?
#
# :::{dropdown} Solution
# With $L = \operatorname{diag}(1, 0)$ the mice have $w = 0$. So their slope is $-a$ times that of the voles: they lose.
# :::
#
# **2.** With $d = 0.2$, at what leak does the even supply feed no yeast? Do supplies of 1.8 and 0.2 then?
#
# :::{dropdown} Solution
# Without yeast, $R = S/m$. A rare yeast grows if $R/(1 + R) > d$, that is if $m < 4S$. So the even supply fails at $m = 4$,
# while the rich patch alone, with $S = 1.8$, lasts until $m = 7.2$.
# :::
#
# **3.** In `twins`, with $r = (2, 0.5)$ and $K = (2, 1)$, let the second type leave each patch at the rate $4/K$, and so faster than the first in both. Predict the winner. Then write the model.


# %% tags=["solution"]
def contest(x: NDArray, t: float) -> NDArray:
    return np.array([2, 0.5]) * x * (1 - x.sum(axis=0) / [2, 1])


choosy = Metapopulation(contest, species=["blind", "choosy"], leaving=[[1, 1], [2, 4]])
blind_total, choosy_total = attractor(choosy, 0.1, np.ones((2, 2))).total
# Alone, the choosy type fills each patch exactly, so its movement costs nothing.
assert blind_total < 1e-3 < 2.999 < choosy_total
book.answer(f"The choosy type wins: {blind_total:.3f} blind and {choosy_total:.3f} choosy.")

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
