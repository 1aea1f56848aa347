# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Ruiz-Herrera and Torres 2018: what if another species lives there?
#
# A corridor joins two patches. One species uses it. A second, which may be its rival, its food or
# its predator, stays put in one of the patches. Who gains? For weak {term}`dispersal`,
# {cite:t}`ruiz_herrera_2018` find that **either species can gain or lose, in any combination, and that
# two thresholds tell which**. Two competitors can both be better off, or both worse.
#
# :::{div} pd-goals
# **You will learn**
#
# - to predict who gains, from which way the flow runs and which patch recovers faster
# - how one species' movement can save another, or wipe out either
# - what a link to a third patch adds
#
# **You need first:** {doc}`a first model <first_model>`, and the {doc}`rule for a lone species <arditi_2015>`.
# :::
#
# A species on its own gains from a little movement when the larger {term}`patch` is also the faster.
# The paper credits such gains to {cite:t}`franco_2015` and {cite:t}`arditi_2015`, among others, and sets
# two experiments by Zhang and colleagues side by side. Duckweed in five patches did better at each of
# three rates of transfer (6%, 10% and 20%) than at none, and best at 6%. But yeast that lived on a
# limited nutrient was more abundant in a uniform habitat than in a patchy, connected one with as much
# food. So when does the rule for a lone species survive company?
#
# We never saw the paper's figure images, and draw ours from its captions and text. The
# {doc}`checks <checks/ruiz_herrera_2018>` test its statements one by one.

# %% tags=["parameters"]
max_dispersal = 1.5  # where the curves of Figures 1 and 2, and of the food chains, end

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

from patchdyn import LotkaVolterra, equilibrium

# %% tags=["hide-input"]
# isort: split
from collections.abc import Callable
from functools import cache, partial
from itertools import product

from matplotlib.figure import Figure
from scipy.optimize import bisect, brentq, minimize_scalar

from patchdyn import Logistic, simulate
from patchdyn.book import Chapter, Check, GridExplorer, Panel, agree, always, slope
from patchdyn.plots import style

book = Chapter("ruiz_herrera_2018")

# %% [markdown]
# ## The model
#
# Species 1 has abundances $x_1$ and $x_2$ in the two patches and moves between them at rate $D$.
# Species 2, with abundance $y$, never leaves patch 2:
#
# $$
# \begin{aligned}
# x_1' &= r_1 x_1 (1 - x_1/k_1) + D (x_2 - x_1), \\
# x_2' &= r_2 x_2 (1 - x_2/k_2 + \lambda y) + D (x_1 - x_2), \\
# y' &= s y (1 - y/R + \mu x_2).
# \end{aligned}
# $$
#
# Here $r_i$ and $s$ are {term}`growth rates <growth rate>`, and $k_i$ and $R$ are
# {term}`carrying capacities <carrying capacity>`: $R$ is that of species 2, not the resource of the last
# lesson. Species 1 is a *competitor* if $(\lambda, \mu) = (-a, -b)$, a
# {term}`consumer <consumer and resource>` if $(+a, -b)$, and a *resource* if $(-a, +b)$. So $a > 0$ is the
# strength of the effect on species 1, and $b > 0$ of that on species 2.
#
# We follow two totals at {term}`equilibrium`, $TP_1 = x_1 + x_2$ and $TP_2 = y$. Here are two competitors,
# run until they settle, first apart and then connected. As in the paper's figures, $s = R = 1$ throughout.


# %%
r1, k1 = 2.2, 2.7  # species 1 in patch 1
r2, k2, lam = 3, 3.5, -0.2  # species 1 in patch 2
s, R, mu = 1, 1, -0.15  # species 2


def change(t: float, state: list[float], D: float) -> list[float]:
    x1, x2, y = state
    dx1 = r1 * x1 * (1 - x1 / k1) + D * (x2 - x1)
    dx2 = r2 * x2 * (1 - x2 / k2 + lam * y) + D * (x1 - x2)
    dy = s * y * (1 - y / R + mu * x2)
    return [dx1, dx2, dy]


for D in 0, 0.5:
    x1, x2, y = solve_ivp(change, (0, 100), [1, 1, 1], args=(D,), rtol=1e-8).y[:, -1]
    print(f"D = {D:.2f}  TP1 = {x1 + x2:.3f}  TP2 = {y:.3f}")

# %% [markdown]
# Both rivals gain from the corridor, though only one of them uses it.
#
# To `patchdyn` this is a {term}`Lotka–Volterra model` of three populations, $(x_1, x_2, y)$. Multiply out
# each growth per head: the constant goes in `growth`, and the factors of $x_1$, $x_2$ and $y$ make a row
# of `interaction`. The answer is the same.


# %% tags=["model"]
def community(r: list, k: list, lam: float, mu: float, s: float = 1, R: float = 1) -> LotkaVolterra:
    (r1, r2), (k1, k2) = r, k
    interaction = [
        [-r1 / k1, 0, 0],
        [0, -r2 / k2, r2 * lam],
        [0, s * mu, -s / R],
    ]
    links = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]  # x1 and x2 swap individuals; y stays
    return LotkaVolterra(growth=[r1, r2, s], interaction=interaction, links=links)


def totals(model: LotkaVolterra, D: ArrayLike, start: ArrayLike | None = None) -> NDArray:
    """TP1 and TP2 at equilibrium. The last population is y."""
    x = equilibrium(model, D, start=start).abundance
    return np.array([x[..., :-1].sum(axis=-1), x[..., -1]])


# %%
def show(model: LotkaVolterra, dispersals: list, start: list | None = None) -> None:
    for D in dispersals:
        TP1, TP2 = totals(model, D, start)
        print(f"D = {D:.2f}  TP1 = {TP1:.3f}  TP2 = {TP2:.3f}")


rivals = community(r=[r1, r2], k=[k1, k2], lam=lam, mu=mu, s=s, R=R)
show(rivals, [0, 0.5])

# %% [markdown]
# ### One idea behind seven cases
#
# The paper sorts its cases by who persists in patch 2 in {term}`isolation`, with no corridor:
#
# | Case | Condition | Who persists |
# |---|---|---|
# | competitor 1 | $aR > 1 > bk_2$ | species 2 |
# | competitor 2 | $aR < 1 < bk_2$ | species 1 |
# | competitor 3 | $aR, bk_2 < 1$ | both |
# | competitor 4 | $aR, bk_2 > 1$ | either |
# | consumer 1 | $bk_2 < 1$ | both |
# | consumer 2 | $bk_2 > 1$ | species 1 |
# | resource 1 | $aR < 1$ | both |
# | resource 2 | $aR > 1$ | species 2 |
#
# Where species 2 is present, its equation balances at $y = R (1 + \mu x_2)$. Put that into the
# equation of patch 2, and the growth there becomes
#
# $$
# r_2 (1 + \lambda R) \, x_2 - r_2 \left(\frac{1}{k_2} - \lambda \mu R\right) x_2^2 .
# $$
#
# As far as equilibria go, this is a {term}`logistic <logistic growth>` patch again, with growth rate $r_2 (1 + \lambda R)$. If
# that is positive, the patch sheds a small surplus at that rate, as any logistic patch does. If it
# is negative, the patch is a {term}`sink`, where arrivals dwindle at that rate. Either way it recovers at
#
# $$
# \rho = r_2 \, |1 + \lambda R|,
# $$
#
# or at $\rho = r_2$ where species 2 is absent.
#
# Open the corridor a little. A net flow $F = D (k_1 - x_2^*)$ runs from patch 1 into patch 2, where
# $x_2^*$ is the abundance there in isolation. Patch 1 makes good its loss at rate $r_1$, and so sits
# $F/r_1$ below its capacity. Patch 2 holds $F/\rho$ extra, and each extra individual shifts species 2,
# if it is present, by $\mu R$. With a prime now marking a slope against $D$, not time,
#
# $$
# \begin{aligned}
# TP_1'(0) &= (k_1 - x_2^*) \left(\frac{1}{\rho} - \frac{1}{r_1}\right), \\
# TP_2'(0) &= \mu R \, \frac{k_1 - x_2^*}{\rho}.
# \end{aligned}
# $$
#
# Without species 2 this is the rule for a lone species. A neighbour changes two
# things: **which way the flow runs**, and **which patch recovers faster**. These are the paper's two
# thresholds, and its seven solved cases (all but competitor 4) are this pair of formulas with
# $x_2^*$ and $\rho$ written out.
#
# ## A corridor into a rival's stronghold
#
# In case 1 of competition the resident, species 2, keeps species 1 out of patch 2. So $x_2^* = 0$, and
#
# $$
# TP_1'(0) = k_1 \left(\frac{1}{r_2 (aR - 1)} - \frac{1}{r_1}\right).
# $$
#
# Arrivals press on the resident while they last, so it always loses at first. For species 1 it is a
# race. If patch 1 replaces its emigrants faster than the sink kills them, $r_1 > r_2 (aR - 1)$, the
# sink is extra storage and the total rises (Figure 1A). If not, the corridor is a drain and **both
# species lose** (B).

# %% tags=["model"]
figure_1 = {
    "A": community(r=[2.5, 3], k=[2.5, 4], lam=-1.5, mu=-0.1),
    "B": community(r=[2, 5], k=[3.5, 4], lam=-1.5, mu=-0.1),
}

# %% tags=["hide-input"]
if not 0 < max_dispersal < np.inf:
    raise ValueError(f"max_dispersal must be a positive number; got {max_dispersal}")
rates = max_dispersal * np.linspace(0, 1, 31) ** 1.5
curves_1 = {panel: totals(model, rates) for panel, model in figure_1.items()}

# %% tags=["hide-input"]
MOBILE, SEDENTARY = style.TOTAL, style.CONTRAST


def species_grid(titles: list[str]) -> tuple[Figure, NDArray]:
    """Axes with a row per species and a column per title."""
    fig, axes = plt.subplots(2, len(titles), figsize=(style.WIDTH, 3.9), sharex="col")
    for (top, bottom), title in zip(axes.T, titles, strict=True):
        top.set_title(title)
        bottom.set_xlabel("dispersal, $D$")
    axes[0, 0].set_ylabel("mobile, $TP_1$")
    axes[1, 0].set_ylabel("sedentary, $TP_2$")
    fig.align_ylabels()
    return fig, axes


def responses(D: NDArray, curves: dict[str, NDArray], titles: list[str]) -> tuple[Figure, list]:
    """Draw both totals for each panel, whose first point is isolation, and list the numbers."""
    fig, axes = species_grid([f"({p}) {title}" for p, title in zip(curves, titles, strict=True)])
    for column, pair in zip(axes.T, curves.values(), strict=True):
        for ax, total, color in zip(column, pair, (MOBILE, SEDENTARY), strict=True):
            ax.axhline(total[0], ls=":", lw=1.2, color=style.GREY)
            ax.plot(D, total, color=color)
    return fig, [{"panel": p, "D": D, "TP1": one, "TP2": two} for p, (one, two) in curves.items()]


# %% tags=["hide-input"]
book.figure(
    "1",
    *responses(rates, curves_1, ["a mild sink", "a harsh sink"]),
    caption="""Competition, case 1, with $a = 1.5$ and $b = 0.1$. (A) $r = (2.5, 3)$, $k = (2.5, 4)$.
    (B) $r = (2, 5)$, $k = (3.5, 4)$. Dotted lines are the totals in isolation.""",
    alt="In A the mobile species rises to a peak and falls. In B it only falls. The sedentary species falls in both.",
)

# %% [markdown]
# The paper's subject is weak dispersal. Widen the corridor further and the resident's fortunes turn:
# the sink drains patch 1, so fewer intruders arrive. In (B) the resident is worst off at
# $D = {{ worst_B }}$, and from $D = {{ lost_B }}$ it has the landscape to itself. **Species 1 has
# dispersed itself to extinction**, from a patch where it was perfectly safe. That happens if the sink
# is the faster patch, once $D$ passes $r_1 \rho / (\rho - r_1)$.


# %% tags=["hide-input"]
def edge(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The dispersal between low and high at which a condition changes."""
    return bisect(lambda D: holds(D) - 0.5, low, high, rtol=5e-4)


far = np.r_[0, np.geomspace(0.03, 100, 50)]
curves_far = {panel: totals(model, far) for panel, model in figure_1.items()}
book.glue(
    worst_B=f"{minimize_scalar(lambda D: totals(figure_1['B'], D)[1], bounds=(0, 5)).x:.2f}",
    lost_B=f"{edge(lambda D: totals(figure_1['B'], D)[0] > 0, 5, 17):.0f}",
)


# %% tags=["hide-input"]
def draw_strong() -> tuple[Figure, list]:
    fig, numbers = responses(far, curves_far, ["a mild sink", "a harsh sink"])
    for ax in fig.axes:
        ax.set(xscale="log", xlim=far[[1, -1]])
        ax.minorticks_off()
    return fig, numbers


book.figure(
    "strong",
    *draw_strong(),
    caption="The communities of Figure 1 under strong dispersal, on a logarithmic axis.",
    alt="The sedentary species dips and then recovers, partly in A and fully in B, where the mobile species dies out.",
)

# %% [markdown]
# ## Rivals that coexist
#
# In case 3 both species live in patch 2, with $x_2^* = k_2 (1 - aR) / (1 - abRk_2)$, and the flow can
# run either way. The paper names its thresholds $\alpha$ and $\beta$, which here are not rates of
# dispersal or crowding as in other lessons:
#
# $$
# \begin{aligned}
# \alpha &= k_2 (1 - aR) - k_1 (1 - abRk_2), \\
# \beta &= r_1 - r_2 (1 - aR).
# \end{aligned}
# $$
#
# If $\alpha > 0$ the flow runs *out* of the shared patch, which relieves species 2. If $\beta > 0$
# patch 1 is the faster. Species 1 gains when the donor is the faster patch, that is when $\alpha$ and
# $\beta$ have opposite signs. Figure 2 shows the four possible outcomes.

# %% tags=["model"]
table_2 = {  # r, k, a, b
    "A": ([3, 1], [2, 1], 0.9, 0.8),
    "B": ([2.2, 3], [2.7, 3.5], 0.2, 0.15),
    "C": ([2, 3], [1.5, 4], 0.5, 0.25),
    "D": ([2, 5], [3.5, 4], 0.5, 0.1),
}
figure_2 = {panel: community(r, k, -a, -b) for panel, (r, k, a, b) in table_2.items()}


def thresholds(r: list, k: list, a: float, b: float) -> tuple[float, float]:
    """Alpha and beta for competitors, with R = 1."""
    return k[1] * (1 - a) - k[0] * (1 - a * b * k[1]), r[0] - r[1] * (1 - a)


# %%
for name, row in table_2.items():
    print("({})  alpha = {:+.2f}  beta = {:+.2f}".format(name, *thresholds(*row)))

# %% tags=["hide-input"]
curves_2 = {panel: totals(model, rates) for panel, model in figure_2.items()}
book.figure(
    "2",
    *responses(rates, curves_2, ["only 1 gains", "both gain", "only 2 gains", "both lose"]),
    caption="""Competition, case 3; the titles refer to weak dispersal. The values of
    $(r_1, r_2, k_1, k_2, a, b)$ are (A) 3, 1, 2, 1, 0.9, 0.8; (B) 2.2, 3, 2.7, 3.5, 0.2, 0.15;
    (C) 2, 3, 1.5, 4, 0.5, 0.25; (D) 2, 5, 3.5, 4, 0.5, 0.1.""",
    alt="""Four pairs of curves. In A the mobile species rises and the sedentary one dies out. In B both
    rise at first. In C the mobile species falls and the sedentary one rises. In D both fall.""",
)

# %% tags=["remove-cell"]
hump = minimize_scalar(lambda D: -totals(rivals, D)[0], bounds=(0, 1.5))
book.glue(
    lost_2A=f"{edge(lambda D: totals(figure_2['A'], D)[1] > 0, 0.1, 1):.2f}",
    hump=f"{-hump.fun / totals(rivals, 0)[0] - 1:.2%}",
)

# %% [markdown]
# In (A) the influx is so heavy that species 2 is lost at $D = {{ lost_2A }}$. Mind the scale in (B):
# the hump of species 1 is a gain of only {{ hump }}. Both thresholds are small there: a weak
# flow runs between patches that recover at almost the same rate. The thresholds give the sign of an
# effect, which may be too small to matter. (If you have the paper beside you: its caption gives
# $\beta$ the opposite signs.)
#
# Panel (C) sits on the border with case 2, as $bk_2 = 1$. Species 2 starts from nothing, and owes its
# place to its rival's corridor. What happens just across that border?
#
# ## Rescued by someone else's dispersal
#
# In case 2 species 2 is {term}`excluded <competitive exclusion>`: $bk_2 > 1$. There is a known way out,
# *emigration-mediated coexistence*, a name that the paper takes from Amarasekare (2008): the stronger
# competitor loses so many emigrants to a poorer patch that the weaker one can hold on. The paper looks
# for it, finds every derivative of $TP_2$ to be zero at $D = 0$, and concludes that it would need
# patch 1 to be a sink. Here our result differs: it can happen between two {term}`sources <source>`.
#
# Ask when a few individuals of species 2 could grow. They need only $b x_2 < 1$. If patch 1 is the
# smaller, emigration lowers $x_2$, and it can lower it enough. The equilibrium with $y = 0$ exists at
# every $D$, as the paper's argument shows, but **it stops being {term}`stable`**. At this
# {term}`bifurcation` the true $TP_2(D)$ has a corner, which no derivative at zero can foresee.

# %%
contested = community(r=[1, 1], k=[1, 2.2], lam=-0.5, mu=-0.5)
show(contested, [0, 0.2, 0.5], start=[1, 2.2, 1e-6])  # species 2 starts rare

# %% [markdown]
# The threshold follows from setting $x_2 = 1/b$ and $y = 0$. Patch 2 then exports its whole production
# $F$, and patch 1 must absorb it:
#
# $$
# \begin{gathered}
# F = \frac{r_2}{b} \left(1 - \frac{1}{bk_2}\right), \\
# x_1 = \frac{k_1}{2} \left(1 + \sqrt{1 + \frac{4F}{r_1 k_1}}\right), \\
# D_\text{rescue} = \frac{F}{1/b - x_1}.
# \end{gathered}
# $$


# %% tags=["model"]
def rescue_threshold(r: ArrayLike, k: ArrayLike, b: ArrayLike) -> NDArray:
    """The dispersal beyond which an excluded species 2 invades; inf if it never does."""
    (r1, r2), (k1, k2) = np.transpose(r), np.transpose(k)
    F = r2 / b * (1 - 1 / (b * k2))
    gap = 1 / b - k1 / 2 * (1 + np.sqrt(1 + 4 * F / (r1 * k1)))
    return np.where(gap > 0, F / gap, np.inf)


# %% tags=["hide-input"]
threshold = float(rescue_threshold(r=[1, 1], k=[1, 2.2], b=0.5))
book.glue(rescue=threshold, rescue_2C=f"{rescue_threshold([2, 3], [1.5, 4], b=0.251):.3f}")

grazed = community(r=[1, 1], k=[1, 2.2], lam=0.5, mu=-0.5)
unit = np.sort(np.r_[np.linspace(0, 1, 26), 1.001 * threshold])
x2_alone = equilibrium(Logistic([1, 1], [1, 2.2]), unit).abundance[:, 1]
as_rival, as_prey = totals(contested, unit)[1], totals(grazed, unit)[1]
times = np.linspace(0, 120, 61)
invasions = simulate(contested, [0.1, 0.5], [1, 2.2, 1e-3], times)[..., 2].T


# %% tags=["hide-input"]
def draw_rescue() -> Figure:
    fig, (left, middle, right) = plt.subplots(1, 3, figsize=(style.WIDTH, 2.8))
    left.plot(unit, x2_alone, color=MOBILE)
    left.axhline(2, ls="--", lw=1.2, color=SEDENTARY)
    left.text(1, 2.008, "$1/b$", ha="right", va="bottom")
    left.set(title="(A) the pressure eases", ylabel="$x_2$ without species 2")
    middle.plot([threshold, 1], [0, 0], "--", lw=1.2, color=style.GREY)
    middle.plot(unit, as_rival, color=SEDENTARY)
    middle.plot(unit, as_prey, "-.", color=SEDENTARY)
    middle.text(0.74, as_rival[-3], "competitor", ha="right")
    for height, name in (as_prey[-1], "prey"), (0, "unstable"):
        middle.text(1, height + 0.006, name, ha="right")
    middle.set(title="(B) species 2 returns", ylabel="sedentary, $TP_2$")
    for ax in left, middle:
        ax.axvline(threshold, ls=":", lw=1.2, color=style.GREY)
        ax.set_xlabel("dispersal, $D$")
    for path, name, color in zip(invasions, ("0.1", "0.5"), (style.LOSS, style.GAIN), strict=True):
        right.semilogy(times, path, color=color, label=f"$D = {name}$")
    right.legend(loc="center right")
    right.set(title="(C) a small release", xlabel="time", ylabel="sedentary, $y$")
    return fig


book.figure(
    "rescue",
    draw_rescue(),
    [
        {"panel": "A, B", "D": unit, "x2_alone": x2_alone, "competitor": as_rival, "prey": as_prey},
        {"panel": "C", "time": times, "y_at_0.1": invasions[0], "y_at_0.5": invasions[1]},
    ],
    caption="""Rescue of the sedentary species, for $r = (1, 1)$, $k = (1, 2.2)$ and $a = b = 0.5$. The dotted
    line is $D_\\text{rescue}$. In (C) the competitor starts at $y = 0.001$.""",
    alt="""Dispersal lowers the mobile species in patch 2 until it crosses a threshold. From there the
    sedentary species rises from zero. A small release dies out below the threshold and takes hold above it.""",
)

# %% [markdown]
# Here $D_\text{rescue} = {{ rescue }}$. Rescue is possible whenever $x_1 < 1/b$, which is to say that
# {term}`perfect mixing` would take $x_2$ below $1/b$. Neither $\lambda$ nor $s$ appears, so the same threshold
# saves a prey from its mobile consumer. Patch 1 need not be a sink. It is enough that it gets crowded.
#
# Nor need dispersal be strong: the narrower the exclusion, the less it takes. Move Figure 2C just
# into case 2, with $b = 0.251$, and species 2 returns at $D = {{ rescue_2C }}$.
#
# ## When history decides
#
# In case 4 each competitor can keep the other out of patch 2, so whoever holds it first keeps it. The
# paper leaves this case for later work. We solve it twice at each $D$, once from a start that favours
# each species.

# %% tags=["model"]
standoffs = {
    "A": community(r=[1, 1], k=[1, 1], lam=-2, mu=-2),
    "B": community(r=[1, 1], k=[0.2, 1], lam=-2, mu=-2),
    "C": community(r=[1, 1], k=[3, 0.9], lam=-6, mu=-1),
}
head_starts = [[3, 3, 1e-6], [1e-6, 1e-6, 1]]  # species 1 first; species 2 first

# %%
for start in head_starts:
    show(standoffs["A"], [0.05], start)


# %% tags=["hide-input"]
def two_outcomes(panel: str, D: float) -> bool:
    return bool(np.ptp(totals(standoffs[panel], D, head_starts)[1]) > 1e-6)


turns = {
    panel: edge(partial(two_outcomes, panel), 0, high)
    for panel, high in (("A", 0.2), ("B", 2.5), ("C", 0.5))
}
book.glue(**{f"turn_{panel}": f"{turn:.2f}" for panel, turn in turns.items()})

# %% tags=["hide-input"]
branches = {}
for case, reach in ("A", 0.2), ("B", 2.5), ("C", 0.5):
    # Points on each side of a jump keep it upright.
    points = np.r_[np.linspace(0, reach, 26), 0.999 * turns[case], 1.001 * turns[case]]
    branches[case] = points, totals(standoffs[case], points[:, None], head_starts)


# %% tags=["hide-input"]
def draw_standoffs() -> tuple[Figure, list]:
    titles = ["(A) patch 1 reinforces", "(B) patch 1 drains", "(C) a standoff arises"]
    (fig, axes), numbers = species_grid(titles), []
    for column, (panel, (D, pair)) in zip(axes.T, branches.items(), strict=True):
        shaded = (0, turns[panel]) if two_outcomes(panel, 0) else (turns[panel], D.max())
        for ax, total, color in zip(column, pair[:, D.argsort()], (MOBILE, SEDENTARY), strict=True):
            ax.axvspan(*shaded, color=style.GREY, alpha=0.12, lw=0)
            dashed = {"lw": 2.4, "ls": (0, (2, 1.5))}
            ax.plot(np.sort(D), total[:, 0], color=color, lw=1.2, label="species 1 first")
            ax.plot(np.sort(D), total[:, 1], color=color, **dashed, label="species 2 first")
        for first, (one, two) in enumerate(pair[:, :-2].transpose(2, 0, 1), start=1):
            numbers.append({"panel": panel, "first": first, "D": D[:-2], "TP1": one, "TP2": two})
    fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return fig, numbers


book.figure(
    "bistable",
    *draw_standoffs(),
    caption="""Competitors with two stable outcomes (shaded), for $r = (1, 1)$. (A) $k = (1, 1)$, $a = b = 2$.
    (B) $k = (0.2, 1)$, $a = b = 2$. (C) $k = (3, 0.9)$, $a = 6$, $b = 1$.""",
    alt="In each panel two branches run apart over a shaded range of dispersal, and then one jumps to join the other.",
)

# %% [markdown]
# Dispersal can end the standoff, and patch 1 picks the winner. In (A) it sends reinforcements, and beyond
# $D = {{ turn_A }}$ species 2 collapses. The collapse is abrupt and **closing the corridor does not undo
# it**, because the community is then on the other branch. In (B) patch 1 is small and draws species 1
# away instead, until its hold breaks at $D = {{ turn_B }}$.
#
# Dispersal can also *create* a standoff. Panel (C) belongs to case 1, with one outcome in isolation,
# but has two beyond $D = {{ turn_C }}$. So the paper's assumption of one outcome from every start (a *global attractor*) is worth
# testing outside case 4 too.
#
# ## Eating and being eaten
#
# The paper derives the four consumer and resource cases but gives them no figure of their own, so
# the examples here are ours. Where the two species coexist, the thresholds become
#
# $$
# \begin{aligned}
# \alpha &= k_2 (1 + \lambda R) - k_1 (1 - \lambda \mu R k_2), \\
# \beta &= r_1 - r_2 (1 + \lambda R),
# \end{aligned}
# $$
#
# and mean what they did. Species 1 gains if $\alpha\beta < 0$. If $\alpha > 0$ it flows out of the shared
# patch, which is good for its food and bad for its predator.
#
# A **mobile consumer** whose food lives in the larger, faster patch is abundant there and spills out
# of it. That raises its own total and spares the food (A). If it had eaten the food to extinction, the
# spill can bring it back (B).
#
# A **mobile resource** flowing *into* its consumer's patch feeds the consumer, and gains too if the
# safe patch is the faster (C). If the consumer is strong enough to clear its own patch, patch 1 is a
# refuge and the corridor a food delivery. The resource then faces the race of Figure 1, and in (D) it
# loses.

# %% tags=["model"]
food_chains = {
    "A": community(r=[1, 2], k=[1, 2], lam=+0.5, mu=-0.25),
    "B": community(r=[1, 1], k=[1, 2.2], lam=+0.5, mu=-0.5),
    "C": community(r=[2, 1], k=[2, 1], lam=-0.5, mu=+0.4),
    "D": community(r=[1, 3], k=[1, 2], lam=-2, mu=+0.4),
}

# %% tags=["hide-input"]
curves_food = {panel: totals(model, rates) for panel, model in food_chains.items()}
book.figure(
    "food",
    *responses(rates, curves_food, ["consumer", "overgrazing", "resource", "refuge"]),
    caption="""Species 1 as a consumer (A, B) and as a resource (C, D). The values of $(r_1, r_2, k_1, k_2, a, b)$ are
    (A) 1, 2, 1, 2, 0.5, 0.25; (B) 1, 1, 1, 2.2, 0.5, 0.5; (C) 2, 1, 2, 1, 0.5, 0.4; (D) 1, 3, 1, 2, 2, 0.4.""",
    alt="""Four pairs of curves. Both species gain at first in A and C. In B the prey returns from zero.
    In D the resource falls while its consumer rises to a peak.""",
)

# %% [markdown]
# Take the signs from the slopes, which the paper has right. Two of its statements read them the other
# way round, both for a shared patch that is the larger and faster. Proposition 5.3 has the food lose in
# (A). The rule of Section 3.2.2 swaps gain and loss for a mobile resource and its consumer. That rule
# is not meant for (C), where Proposition 5.4 rightly has both species gain.
#
# ## Try it
#
# The explorer opens on the rescue example, with $r = (1, 1)$ and $k = (1, 2.2)$, and all abundances
# start at 1. Raise $b$ and the rescue needs more dispersal. Change $a$, below 1, and the threshold
# stays in place. Then try $a = 1.3$ with $b = 0.65$: species 2 holds its patch, collapses, and is
# rescued. Can you find a setting in which the mobile species gains?

# %% tags=["model", "hide-input"]
ROLES = {"competitor": (-1, -1), "consumer": (1, -1), "resource": (-1, 1)}

# %% tags=["hide-input"]
sweep = np.r_[0, np.geomspace(0.02, 20, 22)]
a_values, b_values = [0.25, 0.5, 0.8, 1.3, 1.9], [0.2, 0.35, 0.5, 0.65]


@cache
def frame(role: str, a: float, b: float) -> NDArray:
    model = community([1, 1], [1, 2.2], *np.multiply(ROLES[role], [a, b]))
    if role == "competitor":  # the outcome may depend on the start
        return totals(model, sweep)
    x = [np.ones(3)]
    for D in sweep:  # it is quicker to start near the last equilibrium
        x.append(equilibrium(model, D, start=x[-1] + 1e-3).abundance)
    x1, x2, y = np.transpose(x[1:])
    return np.array([x1 + x2, y])


# %% tags=["hide-input"]
def view(role: str, a: float, b: float) -> tuple[list[Panel], str]:
    pair = frame(role, a, b)
    # The axes stay still while the sliders move, and refit for each role.
    shown = np.hstack([pair, *(frame(role, *ab) for ab in product(a_values, b_values))])
    panels = []
    for i, (name, color) in enumerate([("Mobile", MOBILE), ("Sedentary", SEDENTARY)]):
        margin = 0.04 * np.ptp(shown[i])
        limits = (shown[i].min() - margin, shown[i].max() + margin)
        panel = Panel(
            "dispersal D", f"total TP_{i + 1}", title=f"{name} species", xscale="log", ylim=limits
        )
        panels.append(
            panel.line(sweep[1:], pair[i, 1:], color=color).hline(pair[i, 0], label="isolated")
        )
    (one, two), (one_end, two_end) = pair[:, 0], pair[:, -1]
    return panels, (
        f"From isolation to D = {sweep[-1]:.0f}, the mobile {role} goes from {one:.2f} to {one_end:.2f} "
        f"and the sedentary species from {two:.2f} to {two_end:.2f}."
    )


GridExplorer(
    view,
    {"role": list(ROLES), "a": a_values, "b": b_values},
    labels={"role": "species 1 is a", "a": "effect on species 1, a", "b": "effect on species 2, b"},
    values={"a": 0.5, "b": 0.5},
)

# %% [markdown]
# The next cell runs in Jupyter, where its sliders call the solver. Copy it and change what you like.


# %%
def explore(lam: float = -0.5, mu: float = -0.5, k1: float = 1.0) -> None:
    if lam * mu * 2.2 >= 1 and lam > 0:
        print("Mutualists this strong grow without bound: lower lam or mu.")
        return
    D = np.linspace(0, 2, 31)
    pair = totals(community(r=[1, 1], k=[k1, 2.2], lam=lam, mu=mu), D)
    plt.plot(D, pair.T, label=["mobile", "sedentary"])
    plt.gca().set(xlabel="dispersal, $D$", ylabel="total")
    plt.legend()
    plt.show()


sliders = {"lam": (-2, 2, 0.1), "mu": (-1, 1, 0.05), "k1": (0.2, 4, 0.1)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Can a third patch repair the damage?
#
# Suppose that the corridor to patch 2 costs the mobile species, as it costs the resource in the refuge case. A manager
# might {term}`link` a third, safe patch to patch 1.


# %% tags=["hide-input"]
def sketch(order: list[int], new: int) -> Figure:
    """Three patches in a row; the link numbered `new` is the added one."""
    fig, ax = plt.subplots(figsize=(5, 1.5))
    for place, patch in enumerate(order):
        color = style.PATCH_COLORS[patch - 1]
        ax.add_patch(plt.Circle((place, 0), 0.27, fc=(color, 0.12), ec=color, lw=2))
        label = "$x_2$, $y$" if patch == 2 else f"$x_{patch}$"
        ax.text(place, 0, label, ha="center", va="center", size=12)
        ax.text(place, -0.42, f"patch {patch}", ha="center", va="center")
    for link in range(2):
        color = style.LOSS if link == new else style.INK
        arrow = {"arrowstyle": "<->", "color": color, "lw": 2}
        ax.annotate("", (link + 0.29, 0), (link + 0.71, 0), arrowprops=arrow)
    ax.text(new + 0.5, 0.1, "new link", ha="center", color=style.LOSS)
    ax.set(xlim=(-0.35, 2.35), ylim=(-0.52, 0.32), aspect=1)
    ax.axis("off")
    return fig


book.figure(
    "3",
    sketch([3, 1, 2], new=0),
    None,
    caption="A third patch, linked to patch 1. Species 2 lives only in patch 2.",
    alt="Three patches in a row, in the order 3, 1, 2, with the new link between 3 and 1.",
)

# %% [markdown]
# There are two ways to model this. In the paper's system 3.8 each route carries individuals at rate
# $D$, so the new one doubles emigration from patch 1. In system 3.9 emigration stays at $D$ and is
# split between the routes.

# %% tags=["model"]
ADDED = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]  # routes[i][j]: from patch i to patch j
SPLIT = [[0, 0.5, 0.5], [1, 0, 0], [1, 0, 0]]
UNLINKED = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]


def three_patches(
    routes: list,
    r: ArrayLike = (1, 3, 2),
    k: ArrayLike = (1, 2, 2),
    lam: float = -2,
    mu: float = 0.4,
    s: float = 1,
    R: float = 1,
) -> LotkaVolterra:
    (r1, r2, r3), (k1, k2, k3) = r, k
    interaction = [
        [-r1 / k1, 0, 0, 0],
        [0, -r2 / k2, 0, r2 * lam],
        [0, 0, -r3 / k3, 0],
        [0, s * mu, 0, -s / R],
    ]
    links = np.pad(routes, (0, 1))  # a row and a column of zeros for y
    return LotkaVolterra(growth=[r1, r2, r3, s], interaction=interaction, links=links)


# %% tags=["hide-input"]
wide = 6 * np.linspace(0, 1, 41) ** 2
added, split, unlinked = (
    totals(three_patches(routes), wide)[0] for routes in (ADDED, SPLIT, UNLINKED)
)


def draw_third_patch() -> Figure:
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), sharey=True)
    titles = ["System 3.8: emigration doubles", "System 3.9: emigration is split"]
    for ax, linked, title in zip(axes, (added, split), titles, strict=True):
        ax.axhline(linked[0], ls=":", lw=1.2, color=style.GREY)
        ax.plot(wide, linked, color=style.LOSS, lw=2.6, label="patch 3 linked")
        ax.plot(wide, unlinked, color=style.GAIN, lw=1.4, label="patch 3 isolated")
        ax.set(title=title, xlabel="dispersal, $D$")
    axes[0].set_ylabel("species 1 in all three patches")
    axes[0].legend(loc="lower left")
    return fig


book.figure(
    "4",
    draw_third_patch(),
    {"D": wide, "system_3.8": added, "system_3.9": split, "unlinked": unlinked},
    caption="""The mobile resource with and without the new link, for $r = (1, 3, 2)$, $k = (1, 2, 2)$,
    $\\lambda = -2$ and $\\mu = 0.4$. The dotted line is the total with no dispersal at all.""",
    alt="In both systems the linked total lies above the unlinked one at weak dispersal and below it at strong dispersal.",
)


# %% tags=["remove-cell"]
def first_slope(model: LotkaVolterra) -> float:
    return slope(partial(totals, model))[0]


def link_gain(D: float, routes: list) -> float:
    return totals(three_patches(routes), D)[0] - totals(three_patches(UNLINKED), D)[0]


for system, links in ("added", ADDED), ("split", SPLIT), ("unlinked", UNLINKED):
    book.glue(**{f"slope_{system}": f"{first_slope(three_patches(links)):+.2f}"})
book.glue(
    harm_added=f"{brentq(link_gain, 1, 6, args=(ADDED,), xtol=1e-4):.1f}",
    harm_split=f"{brentq(link_gain, 1, 6, args=(SPLIT,), xtol=1e-4):.1f}",
    kink=f"{edge(lambda D: totals(food_chains['D'], D)[0] > 0, 1, 2.3):.1f}",
)

# %% [markdown]
# Without the link, the predator's patch drains patch 1 until both are empty of species 1. That is the
# kink at $D = {{ kink }}$, beyond which only the isolated patch 3 is left.
#
# The link helps at first. It lifts the initial slope from ${{ slope_unlinked }}$ to
# ${{ slope_added }}$ in system 3.8, a partial repair, and to ${{ slope_split }}$ in system 3.9, where
# it also diverts emigrants from the predator. But it exposes a patch that was safe. Beyond
# $D = {{ harm_added }}$ (or ${{ harm_split }}$ in system 3.9) the species would be better off without it.
#
# At weak dispersal **each route contributes its own term**, a flow times a difference of recovery
# times, and the terms add. In system 3.8 the slope is the paper's eq. 3.10,
#
# $$
# TP_1'(0) + (k_3 - k_1) \left(\frac{1}{r_1} - \frac{1}{r_3}\right),
# $$
#
# where $TP_1'(0)$ is that of the first two patches alone. So weak links can be priced one at a time,
# provided that a new one leaves the rates on the old ones alone. It may also attach to the shared
# patch, where its term is $(k_3 - x_2^*)(1/\rho - 1/r_3)$. **The network in our Figure 5 is assumed.**
# The paper's text does not describe it, and we chose the chain that fits its eq. 3.11.

# %% tags=["hide-input"]
book.figure(
    "5",
    sketch([1, 2, 3], new=1),
    None,
    caption="An assumed network: a third patch, linked to the patch where the species meet.",
    alt="Three patches in a row, in the order 1, 2, 3, with the new link between 2 and 3.",
)

# %% [markdown]
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    start, alone = [1, 2, 0.5], community([3, 2], [2.5, 1.5], -0.4, -0.3)
    end = solve_ivp(change, (0, 1), start, args=(0.5,), rtol=1e-9, atol=1e-9).y[:, -1]
    x1, x2, _ = equilibrium(alone, 0).abundance
    # Alpha has the size of the flow, and beta compares the growth rates that the rival leaves.
    meant = (x2 - x1) * (1 - 0.4 * 0.3 * 1.5), 3 - 2 * (1 - 0.4 * 1)
    near = rescue_threshold([1.2, 0.9], [1, 2.2], 0.5) * np.array([0.99, 1.01])
    back = totals(community([1.2, 0.9], [1, 2.2], -0.5, -0.5), near, [1, 2.2, 1e-6])[1] > 1e-6
    cut_off = equilibrium(three_patches(UNLINKED, [3, 2, 1], [2.5, 1.5, 4], -0.4, -0.3), 0.5)
    joined = np.insert(equilibrium(alone, 0.5).abundance, 2, 4)
    return (
        agree("`change`", end, simulate(rivals, 0.5, start, [1])[0], rtol=1e-6)
        & agree("`thresholds`", thresholds([3, 2], [2.5, 1.5], 0.4, 0.3), meant)
        & always("`rescue_threshold`", back == [False, True])
        & agree("`three_patches`", cut_off.abundance, joined)
    )


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises

# %% tags=["remove-cell"]
book.glue(
    ex_a=f"{brentq(lambda a: first_slope(community([2.5, 3], [2.5, 4], -a, -0.1)), 1.5, 2.5, xtol=1e-4):.2f}",
    ex_k=f"{brentq(lambda k1: equilibrium(Logistic([1, 1], [k1, 2.2]), np.inf).abundance[1] - 2, 1, 2.2):.2f}",
    ex_r=f"{brentq(lambda r3: first_slope(three_patches(ADDED, [1, 3, r3])), 2, 5, xtol=1e-4):.1f}",
)

# %% [markdown]
# **1.** In Figure 1A, how strong must the resident's effect $a$ be for a narrow corridor to harm both
# species? Would a larger $k_2$ help species 1?
#
# :::{dropdown} Solution
# The sink must kill faster than patch 1 replaces: $r_2 (aR - 1) > r_1$, so $a > {{ ex_a }}$. The
# capacity $k_2$ is not in the slope, because the few arrivals in patch 2 never crowd each other.
# :::
#
# **2.** In the rescue example, a restoration project enlarges patch 1. How large can $k_1$ get before no
# corridor can save species 2?
#
# :::{dropdown} Solution
# Perfect mixing gives $x_2 = (r_1 + r_2) / (r_1/k_1 + r_2/k_2)$, which must stay below $1/b = 2$. So
# $k_1 < {{ ex_k }}$. Check it with `totals(community([1, 1], [k1, 2.2], -0.5, -0.5), np.inf)`.
# Improving a patch in which species 2 never lives can drive it extinct.
# :::
#
# **3.** In Figure 4, system 3.8, how fast must patch 3 grow for the new link to cancel the initial loss
# in full?
#
# :::{dropdown} Solution
# By eq. 3.10 the link adds $(k_3 - k_1)(1/r_1 - 1/r_3) = 1 - 1/r_3$ to a slope of
# ${{ slope_unlinked }}$, so $r_3 > {{ ex_r }}$. Check it with
# `totals(three_patches(ADDED, r=[1, 3, r3]), [0, 0.001])`.
# :::
#
# **4.** Make the corridor of Figure 1A dangerous, so that only a share $p$ of those who set out arrive
# (their {term}`survival`). Write the model. How low can $p$ fall before a narrow corridor costs species 1?


# %% tags=["solution"]
def dangerous(t: float, state: list[float], D: float, p: float) -> list[float]:
    r1, r2, k1, k2, a, b = 2.5, 3, 2.5, 4, 1.5, 0.1
    x1, x2, y = state
    dx1 = r1 * x1 * (1 - x1 / k1) + D * (p * x2 - x1)
    dx2 = r2 * x2 * (1 - x2 / k2 - a * y) + D * (p * x1 - x2)
    return [dx1, dx2, y * (1 - y - b * x2)]


for p in 0.5, 0.59, 0.61, 0.7:
    run = solve_ivp(dangerous, (0, 100), [2.5, 0, 1], args=(0.001, p), rtol=1e-10, atol=1e-12)
    gain = (run.y[0, -1] + run.y[1, -1] - 2.5) / 0.001
    print(f"p = {p:.2f}  slope of TP1 = {gain:+.2f}")
    # Patch 1 loses the whole flow and the sink gets a share p, so the slope is k1 (p/rho - 1/r1).
    assert abs(gain - 2.5 * (p / 1.5 - 1 / 2.5)) < 0.002
print(f"The sign changes at p = rho / r1 = {1.5 / 2.5}")

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
