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
# two thresholds tell which**, ties apart. Two competitors can both be better off, or both worse.
#
# :::{div} pd-goals
# **You will learn**
#
# - to predict who gains, from which way the flow runs and which patch pushes back harder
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
from patchdyn.plots import style

# %% tags=["hide-input"]
# isort: split
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from types import FunctionType

from scipy.optimize import bisect, brentq, minimize_scalar

from patchdyn import Logistic, simulate
from patchdyn.book import Chapter, Check, GridExplorer, Panel, agree, always, slope

if not 0 < max_dispersal < np.inf:
    raise ValueError(f"max_dispersal must be a positive number; got {max_dispersal}")
book = Chapter("ruiz_herrera_2018")

# %% [markdown]
# ## The model
#
# Species 1 has abundances $x_1$ and $x_2$ in the two patches and moves between them at rate $D$.
# Species 2, with abundance $y$, never leaves patch 2:
#
# $$
# \begin{aligned}
# \dot x_1 &= r_1 x_1 (1 - x_1/k_1) + D (x_2 - x_1), \\
# \dot x_2 &= r_2 x_2 (1 - x_2/k_2 + \lambda y) + D (x_1 - x_2), \\
# \dot y &= s y (1 - y/R + \mu x_2).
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
trials = [0, 0.5]  # dispersal


def change(t: float, state: list[float], D: float) -> list[float]:
    x1, x2, y = state
    dx1 = r1 * x1 * (1 - x1 / k1) + D * (x2 - x1)
    dx2 = r2 * x2 * (1 - x2 / k2 + lam * y) + D * (x1 - x2)
    dy = s * y * (1 - y / R + mu * x2)
    return [dx1, dx2, dy]


for D in trials:
    x1, x2, y = solve_ivp(change, (0, 100), [1, 1, 1], args=(D,), rtol=1e-8).y[:, -1]
    print(f"D = {D:.2f}  TP1 = {x1 + x2:.3f}  TP2 = {y:.3f}")

# %% [markdown]
# Both rivals gain from the corridor ({{ gain_1 }} and {{ gain_2 }}), though only one of them uses it.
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
show(rivals, trials)
book.glue(**{f"gain_{i}": f"{x[-1] - x[0]:+.3f}" for i, x in enumerate(totals(rivals, trials), 1)})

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
# that is positive, the patch pushes back against a small, lasting surplus at that rate, as any logistic patch does. If it
# is negative, the patch is a {term}`sink`, where arrivals dwindle at that rate. Either way it pushes back at
#
# $$
# \rho = r_2 \, |1 + \lambda R|,
# $$
#
# or at $\rho = r_2$ where species 2 is absent. We call patch 2 the *faster* if $\rho > r_1$. It may still be
# the slower to recover from a shock, as that also depends on $s$.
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
# things: **which way the flow runs**, and **which patch pushes back harder**. These are the paper's two
# thresholds, and its seven solved cases (all but competitor 4) are this pair of formulas with
# $x_2^*$ and $\rho$ written out. They give no verdict where a slope is zero, and can fail on a border between cases.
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
# sink is extra storage and the total rises (Figure 1A). If the sink is the faster, the corridor is a drain and **both
# species lose** at first (B).

# %% tags=["model"]
figure_1 = {
    "A": community(r=[2.5, 3], k=[2.5, 4], lam=-1.5, mu=-0.1),
    "B": community(r=[2, 5], k=[3.5, 4], lam=-1.5, mu=-0.1),
}


# %% tags=["model", "hide-input"]
def read(model: LotkaVolterra) -> dict:
    """The parameters of a community, as its equations hold them."""
    (*r, s), (*k, R) = model.growth, -model.growth / model.interaction.diagonal()
    lam, mu = model.interaction[1, -1] / r[1], model.interaction[-1, 1] / s
    return {"r": r, "k": k, "lam": lam, "mu": mu, "s": s, "R": R}


# %% tags=["hide-input"]
# By the signs of lam and mu, and of the growth of species 1 and of species 2 when rare in patch 2.
CASES = {
    "---+": "competitor 1",
    "--+-": "competitor 2",
    "--++": "competitor 3",
    "----": "competitor 4",
    "+-++": "consumer 1",
    "+-+-": "consumer 2",
    "-+++": "resource 1",
    "-+-+": "resource 2",
}


def signs(values: ArrayLike) -> str:
    return "".join("0+-"[int(sign)] for sign in np.sign(np.round(values, 11)))


def case_of(model: LotkaVolterra) -> str:
    _, k, lam, mu, _, R = read(model).values()
    key = signs([lam, mu, 1 + lam * R, 1 + mu * k[1]])
    return CASES.get(key, "on a border" if "0" in key else "mutualists")


def described(model: LotkaVolterra) -> str:
    r, k, lam, mu, s, R = read(model).values()
    r, k = (", ".join(f"{value:g}" for value in values) for values in (r, k))
    own = f", $s = {s:g}$, $R = {R:g}$" if (s, R) != (1, 1) else ""
    case = (
        case_of(model).replace(" ", ", case ") if case_of(model)[-1].isdigit() else case_of(model)
    )
    return rf"$r = ({r})$, $k = ({k})$, $\lambda = {lam:g}$, $\mu = {mu:g}${own} ({case})"


def listed(panels: dict[str, LotkaVolterra]) -> str:
    return " ".join(f"({panel}) {described(model)}." for panel, model in panels.items())


# %%
MOBILE, SEDENTARY = style.TOTAL, style.CONTRAST
GRID = {"nrows": 2, "figsize": (style.WIDTH, 3.9), "sharex": "col", "squeeze": False}


def label(column: NDArray, title: str) -> None:
    top, bottom = column
    top.set_title(title)
    bottom.set_xlabel("dispersal, $D$")
    if top.get_subplotspec().is_first_col():
        top.set_ylabel("mobile, $TP_1$")
        bottom.set_ylabel("sedentary, $TP_2$")
        top.figure.align_ylabels()


def draw_totals(column: NDArray, model: LotkaVolterra, D: NDArray, title: str) -> None:
    isolated, connected = totals(model, 0), totals(model, D)
    for i, color in enumerate([MOBILE, SEDENTARY]):
        column[i].axhline(isolated[i], ls=":", lw=1.2, color=style.GREY, label="isolated")
        column[i].plot(D, connected[i], color=color, label=f"TP{i + 1}")
    label(column, title)


# %%
def sink_title(model: LotkaVolterra) -> str:
    r1, y = model.growth[0], totals(model, 0)[1]
    dwindling = -(model.growth[1] + model.interaction[1, 2] * y)  # of a few arrivals in patch 2
    return "no sink" if dwindling < 1e-9 else "a mild sink" if dwindling < r1 else "a harsh sink"


rates = max_dispersal * np.linspace(0, 1, 31) ** 1.5
fig_1, axes = plt.subplots(ncols=len(figure_1), **GRID)
for column, (panel, model) in zip(axes.T, figure_1.items(), strict=True):
    draw_totals(column, model, rates, title=f"({panel}) {sink_title(model)}")
book.figure(
    "1",
    fig_1,
    caption=f"The totals of the two species against dispersal, and in isolation (dotted). {listed(figure_1)}",
    alt="In A the mobile species rises to a peak and falls. In B it only falls. The sedentary species falls in both.",
)

# %% [markdown]
# The paper's subject is weak dispersal. Widen these corridors further and the resident's fortunes turn:
# the sink drains patch 1, so fewer intruders arrive. In (B) the resident is worst off at
# $D = {{ worst_B }}$, and from $D = {{ lost_B }}$ it has the landscape to itself. **Species 1 has
# dispersed itself to extinction**, from a patch where it was perfectly safe. If the sink is the faster
# patch, a rare species 1 dies out once $D$ passes $r_1 \rho / (\rho - r_1)$. So does an abundant one if
# $abRk_2 < 1$, as here. Otherwise it may press the resident hard enough to hold on.

# %% tags=["hide-input"]
far = np.r_[0, np.geomspace(0.03, 100, 50)]


def onsets(holds: Callable[[NDArray], NDArray], D: NDArray = far) -> list[float]:
    """The dispersals at which a condition becomes true, sought between the points of D."""
    steps = np.flatnonzero(np.diff(holds(D).astype(int)) > 0)
    return [bisect(lambda d: holds(d) - 0.5, D[i], D[i + 1], xtol=1e-6, rtol=5e-4) for i in steps]


def first(found: list[float], digits: int) -> str:
    return f"{found[0]:.{digits}f}" if found else r"\text{(none found)}"


# %% tags=["hide-input"]
if harsh := figure_1.get("B"):
    low = totals(harsh, far)[1].round(9).argmin()
    around = [far[[low - 1, low + 1]]] if 0 < low < len(far) - 1 else []
    worst = [minimize_scalar(lambda D: totals(harsh, D)[1], bounds=ends).x for ends in around]
    book.glue(worst_B=first(worst, 2), lost_B=first(onsets(lambda D: totals(harsh, D)[0] == 0), 1))

fig_strong, axes = plt.subplots(ncols=len(figure_1), **GRID)
for column, (panel, model) in zip(axes.T, figure_1.items(), strict=True):
    draw_totals(column, model, far[1:], title=f"({panel}) {sink_title(model)}")
    column[1].set(xscale="log", xlim=far[[1, -1]])
    column[1].minorticks_off()
book.figure(
    "strong",
    fig_strong,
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
sets_2 = {
    "A": {"r": [3, 1], "k": [2, 1], "lam": -0.9, "mu": -0.8},
    "B": {"r": [2.2, 3], "k": [2.7, 3.5], "lam": -0.2, "mu": -0.15},
    "C": {"r": [2, 3], "k": [1.5, 4], "lam": -0.5, "mu": -0.25},
    "D": {"r": [2, 5], "k": [3.5, 4], "lam": -0.5, "mu": -0.1},
}
figure_2 = {panel: community(**values) for panel, values in sets_2.items()}


def thresholds(r: list, k: list, lam: float, mu: float, s: float = 1, R: float = 1) -> tuple:
    """Alpha and beta, in which s plays no part."""
    (r1, r2), (k1, k2), a, b = r, k, -lam, -mu
    return k2 * (1 - a * R) - k1 * (1 - a * b * R * k2), r1 - r2 * (1 - a * R)


# %%
for panel, values in sets_2.items():
    print("({})  alpha = {:+.2f}  beta = {:+.2f}".format(panel, *thresholds(**values)))

# %% tags=["hide-input"]
OUTCOMES = {"++": "both gain", "--": "both lose", "-0": "only 1 loses", "0-": "only 2 loses"}
OUTCOMES |= {"+-": "only 1 gains", "+0": "only 1 gains", "-+": "only 2 gains", "0+": "only 2 gains"}
fig_2, axes = plt.subplots(ncols=len(figure_2), **GRID)
for column, (panel, model) in zip(axes.T, figure_2.items(), strict=True):
    outcome = OUTCOMES.get(signs(totals(model, 1e-4) - totals(model, 0)), "no change")
    draw_totals(column, model, rates, title=f"({panel}) {outcome}")
book.figure(
    "2",
    fig_2,
    caption=f"As Figure 1, for other communities. The titles refer to weak dispersal. {listed(figure_2)}",
    alt="""Four pairs of curves. In A the mobile species rises and the sedentary one dies out. In B both
    rise at first. In C the mobile species falls and the sedentary one rises. In D both fall.""",
)
if figure_2.keys() >= set("ABC"):
    humped = totals(figure_2["B"], far)[0]
    book.glue(
        lost_2A=first(onsets(lambda D: totals(figure_2["A"], D)[1] == 0), 2),
        hump=f"{humped.max() / humped[0] - 1:.2%}",
        bk2_2C=-sets_2["C"]["mu"] * sets_2["C"]["k"][1],
    )

# %% [markdown]
# In (A) the influx is so heavy that species 2 is lost at $D = {{ lost_2A }}$. Mind the scale in (B):
# species 1 gains {{ hump }} at most. Both thresholds are small there: a weak
# flow runs between patches that push back almost equally. The thresholds give the sign of an
# effect, which may be too small to matter. (If you have the paper beside you: its caption gives
# $\beta$ the opposite signs.)
#
# Panel (C) sits on the border with case 2, as $bk_2 = {{ bk2_2C }}$. Species 2 starts from nothing, and owes its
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
# every $D$, as the paper's argument shows, but **it stops being {term}`stable`** if $x_2$ falls below $1/b$. At this
# {term}`bifurcation` the true $TP_2(D)$ has a corner (between fierce rivals, a jump), which no derivative at zero can foresee.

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
    """The dispersal beyond which a rare species 2 invades: 0 if not excluded, inf if never."""
    (r1, r2), (k1, k2) = np.transpose(r), np.transpose(k)
    F = np.maximum(r2 / b * (1 - 1 / (b * k2)), 0)
    gap = 1 / b - k1 / 2 * (1 + np.sqrt(1 + 4 * F / (r1 * k1)))
    return np.divide(F, gap, out=np.where(b * k2 < 1, 0, np.inf), where=gap > 0)


# %% tags=["hide-input"]
given = read(contested)
if given["mu"] >= 0:
    raise ValueError(f"contested needs mu < 0, or nothing excludes species 2; got {given['mu']:g}")
tolerated, rare = -1 / given["mu"], [*given["k"], 1e-3 * given["R"]]
threshold = float(rescue_threshold(given["r"], given["k"], b=-given["mu"]))
is_rescued = 1e-9 < threshold < np.inf
# Round rates on either side of the threshold.
releases = [float(f"{times * threshold:.1g}") for times in (0.5, 2.5)] if is_rescued else [0.1, 0.5]
beside = [0.999 * threshold, 1.001 * threshold] if is_rescued else []
span = np.union1d(np.linspace(0, 2 * releases[1], 26), beside)
x2_alone = equilibrium(Logistic(given["r"], given["k"]), span).abundance[:, 1]
times = np.linspace(0, 120, 61)

# %% tags=["hide-input"]
fig_rescue, (left, middle, right) = plt.subplots(1, 3, figsize=(style.WIDTH, 3))
left.plot(span, x2_alone, color=MOBILE, label="$x_2$")
left.axhline(tolerated, ls="--", lw=1.2, color=SEDENTARY, label="$1/b$")
pressure = {"-": "eases", "0": "stays", "+": "grows"}[signs([x2_alone[-1] - x2_alone[0]])]
left.set(title=f"(A) the pressure {pressure}", ylabel="$x_2$ without species 2")
for sign, role, dashes in (-1, "competitor", "-"), (1, "prey", "-."):
    y = totals(community(**given | {"lam": sign * abs(given["lam"])}), span, rare)[1]
    middle.plot(span, y, dashes, color=SEDENTARY, label=role)
fate = "returns" if is_rescued else "stays out" if threshold == np.inf else "needs no rescue"
middle.set(title=f"(B) species 2 {fate}", ylabel="sedentary, $TP_2$")
if is_rescued:
    middle.plot([threshold, span[-1]], [0, 0], "--", lw=1.2, color=style.GREY, label="unstable")
for D, dashes in zip(releases, ("--", "-"), strict=True):
    y = simulate(contested, D, rare, times)[:, 2]
    color = style.GAIN if y[-1] > y[-2] or y[-1] > y[0] else style.LOSS
    right.semilogy(times, y, dashes, color=color, label=f"$D = {D:g}$")
right.set(title="(C) a small release", xlabel="time", ylabel="sedentary, $y$")
for ax in left, middle:
    ax.set_xlabel("dispersal, $D$")
    if is_rescued:
        ax.axvline(threshold, ls=":", lw=1.2, color=style.GREY)
fig_rescue.legend(loc="outside upper center", ncols=7, columnspacing=1.2)
book.figure(
    "rescue",
    fig_rescue,
    caption=rf"""Can dispersal bring species 2 back? The community has {described(contested)}. Species 2 starts at $y = {rare[2]:g}$, and
    panel (B) tries both signs of $\lambda$."""
    + r" The dotted line is $D_\text{rescue}$." * is_rescued,
    alt="""Dispersal lowers the mobile species in patch 2 until it crosses a threshold. From there the
    sedentary species rises from zero. A small release dies out below the threshold and takes hold above it.""",
)
book.glue(rescue=threshold if threshold < np.inf else r"\infty")
if border := sets_2.get("C"):
    b_2C = 1.004 / border["k"][1]
    book.glue(b_2C=b_2C, rescue_2C=f"{rescue_threshold(border['r'], border['k'], b_2C):.3f}")

# %% [markdown]
# Here $D_\text{rescue} = {{ rescue }}$. A rare species 2 can be rescued whenever $x_1 < 1/b$, which is to say that
# {term}`perfect mixing` would take $x_2$ below $1/b$. Neither $\lambda$ nor $s$ appears, so the same threshold
# saves a prey from its mobile consumer. Patch 1 need not be a sink. It is enough that it gets crowded.
#
# Nor need dispersal be strong: if patch 1 is the smaller, a narrow exclusion takes little. Move Figure 2C just
# into case 2, with $b = {{ b_2C }}$, and species 2 returns at $D = {{ rescue_2C }}$.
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
widest = {"A": 0.2, "B": 2.5, "C": 0.5}  # the dispersal at which each panel ends

# %%
for start in head_starts:
    show(standoffs["A"], dispersals=[0.05], start=start)


# %% tags=["hide-input"]
def both_starts(model: LotkaVolterra, D: ArrayLike) -> NDArray:
    return totals(model, np.expand_dims(D, -1), head_starts)


def has_outcomes(model: LotkaVolterra, number: int, D: ArrayLike) -> NDArray:
    return 1 + (np.ptp(both_starts(model, D)[1], axis=-1) > 1e-6) == number


def standoff_title(has_two: NDArray, last_y: float) -> str:
    if not has_two[0]:
        return "a standoff arises" if has_two.any() else "no standoff"
    if has_two[-1]:
        return "a standoff at both ends"
    return "patch 1 drains" if last_y > 0 else "patch 1 reinforces"


# %% tags=["hide-input"]
fig_bistable, axes = plt.subplots(ncols=len(standoffs), **GRID)
for column, (panel, model) in zip(axes.T, standoffs.items(), strict=True):
    D = np.linspace(0, widest.get(panel, max_dispersal), 26)
    ends, begins = (onsets(partial(has_outcomes, model, number), D) for number in (1, 2))
    book.glue(**{f"turn_{panel}": first(begins if panel == "C" else ends, 2)})
    D = np.union1d(D, np.outer(ends + begins, [0.999, 1.001]))  # these keep a jump upright
    pair = both_starts(model, D).round(9)
    has_two = np.ptp(pair[1], axis=-1) > 1e-6
    for ax, total, color in zip(column, pair, (MOBILE, SEDENTARY), strict=True):
        shade = {"color": style.GREY, "alpha": 0.12, "lw": 0}
        ax.fill_between(D, 0, 1, where=has_two, transform=ax.get_xaxis_transform(), **shade)
        ax.plot(D, total[:, 0], color=color, lw=1.2, label="species 1 first")
        ax.plot(D, total[:, 1], color=color, lw=2.4, ls=(0, (2, 1.5)), label="species 2 first")
    label(column, f"({panel}) {standoff_title(has_two, pair[1, -1, 0])}")
fig_bistable.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
book.figure(
    "bistable",
    fig_bistable,
    caption=f"The totals from two opposite starts, which end apart where it is shaded. {listed(standoffs)}",
    alt="In each panel two branches run apart over a shaded range of dispersal, and then one jumps to join the other.",
)

# %% [markdown]
# Dispersal can end the standoff, and patch 1 picks the winner. In (A) it sends reinforcements, and beyond
# $D = {{ turn_A }}$ species 2 collapses. The collapse is abrupt and **closing the corridor does not undo
# it**, because with $bk_2 > 1$ species 1 keeps the patch unaided. In (B) patch 1 is small and draws species 1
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
# of it. At first that raises its own total and spares the food (A). If it had eaten the food to extinction, the
# spill can bring it back (B).
#
# A **mobile resource** flowing *into* its consumer's patch feeds the consumer, and at first gains too if the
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
STORIES = {"consumer 2": "overgrazing", "resource 2": "refuge"}
fig_food, axes = plt.subplots(ncols=len(food_chains), **GRID)
for column, (panel, model) in zip(axes.T, food_chains.items(), strict=True):
    story = STORIES.get(case_of(model), case_of(model).rstrip(" 1234"))
    draw_totals(column, model, rates, title=f"({panel}) {story}")
book.figure(
    "food",
    fig_food,
    caption=f"As Figure 1, for the food chains. {listed(food_chains)}",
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
    model = community(r=[1, 1], k=[1, 2.2], lam=ROLES[role][0] * a, mu=ROLES[role][1] * b)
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
    k2 = 2.2
    if lam * mu * k2 >= 1 and lam > 0:
        print("Mutualists this strong grow without bound: lower lam or mu.")
        return
    D = np.linspace(0, 2, 31)
    pair = totals(community(r=[1, 1], k=[k1, k2], lam=lam, mu=mu), D)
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
def sketch(ax: plt.Axes, order: list[int], new: int) -> None:
    """Three patches in a row; the link numbered `new` is the added one."""
    for place, patch in enumerate(order):
        color = style.PATCH_COLORS[patch - 1]
        ax.add_patch(plt.Circle((place, 0), 0.27, fc=(color, 0.12), ec=color, lw=2))
        inside = "$x_2$, $y$" if patch == 2 else f"$x_{patch}$"
        ax.text(place, 0, inside, ha="center", va="center", size=12)
        ax.text(place, -0.42, f"patch {patch}", ha="center", va="center")
    for link in range(2):
        color = style.LOSS if link == new else style.INK
        arrow = {"arrowstyle": "<->", "color": color, "lw": 2}
        ax.annotate("", (link + 0.29, 0), (link + 0.71, 0), arrowprops=arrow)
    ax.text(new + 0.5, 0.1, "new link", ha="center", color=style.LOSS)
    ax.set(xlim=(-0.35, 2.35), ylim=(-0.52, 0.32), aspect=1)
    ax.axis("off")


fig_3, ax = plt.subplots(figsize=(5, 1.5))
sketch(ax, order=[3, 1, 2], new=0)
book.figure(
    "3",
    fig_3,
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
set_4 = {"r": [1, 3, 2], "k": [1, 2, 2], "lam": -2, "mu": 0.4}


def three_patches(
    routes: list, r: list, k: list, lam: float, mu: float, s: float = 1, R: float = 1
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


# %%
wide = 6 * np.linspace(0, 1, 41) ** 2
added, split, unlinked = (three_patches(routes, **set_4) for routes in (ADDED, SPLIT, UNLINKED))
without = totals(unlinked, wide)[0]
fig_4, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), sharey=True)
for ax, model, system in zip(axes, (added, split), ("3.8", "3.9"), strict=True):
    ax.axhline(without[0], ls=":", lw=1.2, color=style.GREY)
    ax.plot(wide, totals(model, wide)[0], color=style.LOSS, lw=2.6, label="patch 3 linked")
    ax.plot(wide, without, color=style.GAIN, lw=1.4, label="patch 3 isolated")
    leaving = f"leaving patch 1 at {model.links[0].sum():g} × $D$"
    ax.set(title=f"System {system}: {leaving}", xlabel="dispersal, $D$")
axes[0].set_ylabel("species 1 in all three patches")
axes[0].legend()
book.figure(
    "4",
    fig_4,
    caption=f"Species 1 with and without the new link, for {described(added)}. Dotted lines are the total with no dispersal at all.",
    alt="In both systems the linked total lies above the unlinked one at weak dispersal and below it at strong dispersal.",
)


# %% tags=["remove-cell"]
def first_slope(model: LotkaVolterra) -> float:
    coarse, fine = (slope(partial(totals, model), h=h)[0] for h in (1e-6, 1e-7))
    return np.inf if fine > 2 * abs(coarse) + 1 else coarse  # it has no bound where rho = 0


def link_harms(model: LotkaVolterra, D: ArrayLike) -> NDArray:
    return totals(model, D)[0] < totals(unlinked, D)[0] - 1e-9


emptied = onsets(lambda D: equilibrium(unlinked, D).abundance[..., 0] == 0)
book.glue(kink=first(emptied, 1), slope_unlinked=f"{first_slope(unlinked):+.2f}")
for system, model in ("added", added), ("split", split):
    harm = first(onsets(partial(link_harms, model)), 1)
    book.glue(**{f"slope_{system}": f"{first_slope(model):+.2f}", f"harm_{system}": harm})

# %% [markdown]
# Without the link, the predator's patch drains patch 1 until both are empty of species 1. That is the
# kink at $D = {{ kink }}$, beyond which only the isolated patch 3 is left.
#
# The link helps at first. It lifts the initial slope from ${{ slope_unlinked }}$ to
# ${{ slope_added }}$ in system 3.8, a partial repair, and to ${{ slope_split }}$ in system 3.9, where
# it also diverts emigrants from the predator. But it exposes a patch that was safe. Beyond
# $D = {{ harm_added }}$ (or ${{ harm_split }}$ in system 3.9) the species would be better off without it.
#
# At weak dispersal **each route contributes its own term**, a flow times a difference such as
# $1/\rho - 1/r_1$, and the terms add if patch 2 is not on a border between cases. In system 3.8 the slope is the paper's eq. 3.10,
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
fig_5, ax = plt.subplots(figsize=(5, 1.5))
sketch(ax, order=[1, 2, 3], new=1)
book.figure(
    "5",
    fig_5,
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
    own = {"r": [3, 2], "k": [2.5, 1.5], "lam": -0.4, "mu": -0.3, "s": 0.7, "R": 1.2}
    pair, start = community(**own), [1, 2, 0.5]
    # `change` as it is typed, but reading these parameters in place of the lesson's.
    values = own | {"r1": 3, "r2": 2, "k1": 2.5, "k2": 1.5}
    typed = FunctionType(change.__code__, globals() | values)
    end = solve_ivp(typed, (0, 1), start, args=(0.5,), rtol=1e-9, atol=1e-9).y[:, -1]
    x1, x2, _ = equilibrium(pair, 0).abundance
    # Alpha has the size of the flow, and beta compares the growth rates that the rival leaves.
    meant = (x2 - x1) * (1 - 0.4 * 0.3 * 1.2 * 1.5), 3 - 2 * (1 - 0.4 * 1.2)
    patches = {"r": [1.2, 0.9], "k": [0.8, 2.2]}
    near = rescue_threshold(**patches, b=0.5) * np.array([0.99, 1.01])
    back = totals(community(**patches, lam=-0.5, mu=-0.5), near, start=[1, 2.2, 1e-6])[1] > 1e-6
    apart = three_patches(pair.links, **own | {"r": [3, 2, 1], "k": [2.5, 1.5, 4]})
    joined = np.insert(equilibrium(pair, 0.5).abundance, 2, 4)
    return (
        agree("`change`", end, simulate(pair, 0.5, start, [1])[0], rtol=1e-6)
        & agree("`thresholds`", thresholds(**own), meant)
        & always("`rescue_threshold`", back == [False, True])
        & agree("`three_patches`", equilibrium(apart, 0.5).abundance, joined)
    )


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises
#
# The exercises and their solutions keep to the parameters as published.

# %% tags=["remove-cell"]
pair_1A = partial(community, r=[2.5, 3], k=[2.5, 4], mu=-0.1)
trio_4 = partial(three_patches, [[0, 1, 1], [1, 0, 0], [1, 0, 0]], k=[1, 2, 2], lam=-2, mu=0.4)
book.glue(
    ex_a=f"{brentq(lambda a: first_slope(pair_1A(lam=-a)), 1.5, 2.5, xtol=1e-4):.2f}",
    ex_k=f"{brentq(lambda k1: equilibrium(Logistic([1, 1], [k1, 2.2]), np.inf).abundance[1] - 2, 1, 2.2):.2f}",
    ex_slope=f"{first_slope(community(r=[1, 3], k=[1, 2], lam=-2, mu=0.4)):+.2f}",
    ex_r=f"{brentq(lambda r3: first_slope(trio_4(r=[1, 3, r3])), 2, 5, xtol=1e-4):.1f}",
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
# $k_1 < {{ ex_k }}$. Check it with `totals(community(r=[1, 1], k=[k1, 2.2], lam=-0.5, mu=-0.5), np.inf)`.
# Improving a patch in which species 2 never lives can drive it extinct.
# :::
#
# **3.** In Figure 4, system 3.8, how fast must patch 3 grow for the new link to cancel the initial loss
# in full?
#
# :::{dropdown} Solution
# By eq. 3.10 the link adds $(k_3 - k_1)(1/r_1 - 1/r_3)$, here $1 - 1/r_3$, to a slope of
# ${{ ex_slope }}$, so $r_3 > {{ ex_r }}$. Check it with
# `totals(three_patches(ADDED, r=[1, 3, r3], k=[1, 2, 2], lam=-2, mu=0.4), [0, 0.001])`.
# :::
#
# **4.** A real predator gets full. Give the consumer of a mobile resource a handling time $h$, which divides
# both $a$ and $b$ by $1 + hx_2$. Write the model, with $r = (2, 1)$, $k = (1, 2)$, $a = 0.5$ and $b = 0.75$.
# At $h = 0$ a narrow corridor helps both species. Predict the $h$ beyond which it harms both, and test it.


# %% tags=["solution"]
R1, R2, K1, K2, A, B = 2, 1, 1, 2, 0.5, 0.75


def sated(t: float, state: list[float], D: float, h: float) -> list[float]:
    x1, x2, y = state
    hunger = 1 / (1 + h * x2)
    dx1 = R1 * x1 * (1 - x1 / K1) + D * (x2 - x1)
    dx2 = R2 * x2 * (1 - x2 / K2 - A * hunger * y) + D * (x1 - x2)
    return [dx1, dx2, y * (1 - y + B * hunger * x2)]


slopes, exact = {}, {"rtol": 1e-11, "atol": 1e-12}
for h in 0, 0.4, 0.5, 0.6, 2:
    apart, joined = (solve_ivp(sated, (0, 100), [1, 1, 1], args=(D, h), **exact) for D in (0, 1e-4))
    (x1, x2, y), shift = apart.y[:, -1], (joined.y[:, -1] - apart.y[:, -1]) / 1e-4
    slopes[h] = np.array([shift[0] + shift[1], shift[2]])
    # The lesson's slopes. Rho is minus the slope of patch 2's growth, with y = 1 + B hunger x2.
    hunger = 1 / (1 + h * x2)
    effect = B * hunger**2  # of x2 on y, in place of mu R
    rho = R2 * x2 * (1 / K2 + A * hunger * (effect - h * hunger * y))
    assert np.allclose(slopes[h], (K1 - x2) * np.array([1 / rho - 1 / R1, effect / rho]), atol=2e-3)
assert slopes[0.4].min() > 0 > slopes[0.6].max() and np.allclose(slopes[0.5], 0, atol=1e-5)
book.answer(
    f"""A sated predator leaves more prey, until the flow turns round at $x_2^* = k_1 = 1$. There patch 2
    balances if $u (1 + 0.75 u) = 1$, with $u = 1/(1 + h)$. So $u = 2/3$ and $h = 0.5$. The simulated slope of
    $TP_1$ is {slopes[0.4][0]:+.2f} at $h = 0.4$ and {slopes[0.6][0]:+.2f} at 0.6, and that of $TP_2$ turns with it."""
)

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
