# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Reurik et al. 2025: should a reserve be connected to a fishery?
#
# One bay is fished and the next is a {term}`reserve`. A reserve is meant to do two jobs: to keep fish alive,
# and to feed the fishery next door by *spillover*. Models of reserves often take that outward flow for
# granted. {cite:t}`reurik_2025` let the fish move both ways, and ask what happens as they move more
# freely. Are there more fish? Is there more {term}`catch`?
#
# These are two questions, with different answers. Say that the same share of fish leaves each bay, and that none dies on the way.
# Then **the catch gains from a first {term}`link` whenever the reserve holds more fish than the fished bay. The population
# gains only if the fuller patch is also the faster-growing one, after harvest.** Both keep gaining as the link widens only if
# the reserve is both the fuller and the faster. And if the fishing is hard and the reserve slow, connection does what
# no harvest could do alone: it empties the reserve as well.
#
# :::{div} pd-goals
# **You will learn**
#
# - how harvest turns a patch into a poorer one, and at last into a {term}`sink`
# - to find the long-run total with a ruler, from two growth curves
# - when a link serves both the population and the catch, and when it wipes out both
#
# **You need first:** {doc}`a first model <first_model>`, and {doc}`Grumbach et al. <grumbach_2023>`,
# whose model this paper takes and adds a harvest to.
# :::
#
# We never saw the paper's figures, and draw ours from its captions and text. The
# {doc}`checks <checks/reurik_2025>` test its statements.

# %% tags=["parameters"]
seed = 2025
n_cases = 2000  # random fisheries in each kind of time
n_cells = 400  # cells along each side of a map

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray

from patchdyn import BevertonHolt, Logistic, classify, equilibrium
from patchdyn.book import log_uniform
from patchdyn.plots import response_curve, style

FISHED, RESERVE = style.PATCH_COLORS[:2]

# %% [markdown]
# ## The model
#
# Call the fished bay {term}`patch` A and the reserve patch B. Each has a {term}`growth rate` $r$ and a
# {term}`carrying capacity` $K$. In **discrete time** each reproduces by the
# {term}`Beverton–Holt rule <Beverton–Holt growth>` $f(N) = rN/(1 + cN)$, with competition $c = (r - 1)/K$.
# Then a share $h$ of A is caught, and then a share $\delta$ of each patch moves to the other:
#
# $$
# \begin{aligned}
# N_A' &= (1 - \delta)(1 - h) f_A(N_A) + \delta f_B(N_B), \\
# N_B' &= (1 - \delta) f_B(N_B) + \delta (1 - h) f_A(N_A).
# \end{aligned}
# $$
#
# In **continuous time** growth is {term}`logistic <logistic growth>`, $f(N) = N(r - cN)$ with $c = r/K$, and $h$ and $\delta$
# are rates:
#
# $$
# \begin{aligned}
# \dot N_A &= f_A(N_A) - hN_A + \delta (N_B - N_A), \\
# \dot N_B &= f_B(N_B) + \delta (N_A - N_B).
# \end{aligned}
# $$
#
# The catch, which the paper calls the yield, is $h f_A(N_A)$ per step or $hN_A$ per unit of time.
# {term}`Dispersal <dispersal>` runs from {term}`isolation`, $\delta = 0$, to {term}`perfect mixing`, which is
# $\delta = 0.5$ or $\delta \to \infty$.

# %% tags=["hide-input"]
# isort: split
from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from patchdyn import simulate
from patchdyn.book import Chapter, Check, TwoPatchExplorer, agree, always, shape
from patchdyn.plots import scenario_map

book = Chapter("reurik_2025")
ARROW = {"arrowstyle": "-|>", "color": style.INK, "lw": 1.5}


def listed(values: dict[str, ArrayLike]) -> str:
    """Parameters for a caption. One that differs between cases is given for each in turn."""
    texts = {name: [f"{v:g}" for v in np.ravel(value)] for name, value in values.items()}
    return ", ".join(
        f"${name} = {each[0]}$" if len(set(each)) == 1 else f"${name}$ = ({', '.join(each)})"
        for name, each in texts.items()
    )


# %% tags=["hide-input"]
fig_1, ax = plt.subplots(figsize=(5.2, 2.1))
for x, name, role, color in ((0, "A", "harvested", FISHED), (3.2, "B", "protected", RESERVE)):
    ax.add_patch(Circle((x, 0), 0.9, fc=color, alpha=0.15))
    ax.add_patch(Circle((x, 0), 0.9, fill=False, ec=color, lw=2))
    ax.text(x, 0.15, f"$N_{name}$", ha="center", fontsize=15)
    ax.text(x, -0.3, f"grows by $f_{name}$", ha="center")
    ax.text(x, 1.05, role, ha="center", color=color, weight="bold")
ax.annotate("", (2.3, 0.25), (0.9, 0.25), arrowprops=ARROW)
ax.annotate("", (0.9, -0.25), (2.3, -0.25), arrowprops=ARROW)
ax.text(1.6, 0, "$\\delta$", ha="center", va="center", fontsize=12)
ax.annotate("", (-2.1, 0), (-0.9, 0), arrowprops=ARROW | {"color": style.CATCH})
ax.text(-1.55, 0.15, "catch, $h$", ha="center", color=style.CATCH)
ax.set(xlim=(-2.3, 4.3), ylim=(-1, 1.35), aspect=1)
ax.axis("off")
book.figure(
    "1",
    fig_1,
    None,
    caption="A harvested and a protected patch, with the same dispersal both ways.",
    alt="Two circles joined by an arrow each way. A third arrow, the catch, leaves patch A.",
)

# %% [markdown]
# Here is the discrete model for a hard-fished bay beside a slow reserve. We start both full, and run it
# with no link, a weak one, and perfect mixing.


# %%
def run(
    delta: float, seasons: int, h: float, r_A: float, r_B: float, K_A: float, K_B: float
) -> list:
    N_A, N_B = K_A, K_B
    history = [(N_A, N_B)]
    for _ in range(seasons):
        f_A = r_A * N_A / (1 + (r_A - 1) / K_A * N_A)
        f_B = r_B * N_B / (1 + (r_B - 1) / K_B * N_B)
        N_A = (1 - delta) * (1 - h) * f_A + delta * f_B
        N_B = (1 - delta) * f_B + delta * (1 - h) * f_A
        history.append((N_A, N_B))
    return history


hard_fished = {"h": 0.8, "r_A": 2, "r_B": 1.3, "K_A": 40, "K_B": 60}
series = {delta: run(delta, seasons=100, **hard_fished) for delta in [0, 0.1, 0.5]}
print("total in the last season:", np.round([sum(N[-1]) for N in series.values()], 2))

# %%
fig_seasons, axes = plt.subplots(1, len(series), figsize=(style.WIDTH, 2.7), sharey=True)
for ax, (delta, history) in zip(fig_seasons.axes, series.items(), strict=True):
    N_A, N_B = np.transpose(history[:41])
    ax.plot(N_A, color=FISHED, label="harvested patch, $N_A$")
    ax.plot(N_B, "--", color=RESERVE, label="reserve, $N_B$")
    ax.set(title=f"$\\delta = {delta:g}$", xlabel="season")
fig_seasons.axes[0].set_ylabel("abundance")
fig_seasons.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
book.figure(
    "seasons",
    fig_seasons,
    caption=f"The first {len(N_A) - 1} seasons, for {listed(hard_fished)}.",
    alt="Three time series. With no link the fished patch empties and the reserve stays full. With a weak link both persist. With perfect mixing both die out.",
)

# %% [markdown]
# Alone, the bay is fished out and the reserve stays full. A weak link keeps fish in the bay, at the
# reserve's expense. Perfect mixing empties both. The rest of the lesson is about where such runs
# end, the {term}`equilibrium`, which `patchdyn` finds directly. Any number given to `fishery` may be a
# list, to make many fisheries at once.

# %% tags=["model"]
Model = BevertonHolt | Logistic
KINDS = {"discrete": BevertonHolt, "continuous": Logistic}


def fishery(
    kind: type, h: ArrayLike, r_A: ArrayLike, r_B: ArrayLike, K_A: ArrayLike, K_B: ArrayLike
) -> Model:
    """Patch A is harvested and B is not. `kind` is BevertonHolt or Logistic."""
    h, r_A, r_B, K_A, K_B = np.broadcast_arrays(h, r_A, r_B, K_A, K_B)
    r, K = np.stack([r_A, r_B], axis=-1), np.stack([K_A, K_B], axis=-1)
    return kind(r, K, harvest=np.stack([h, 0 * h], axis=-1))


# %%
print(
    "at equilibrium:", equilibrium(fishery(BevertonHolt, **hard_fished), [*series]).total.round(2)
)

# %% [markdown]
# These are the paper's patches as we read them, and the cases of two of its figures. Change one, and every figure that uses it follows.

# %% tags=["model"]
SMALL = {"r_A": 2, "K_A": 40, "K_B": 60}  # the fished patch is the small one
LARGE = {"r_A": 2, "K_A": 60, "K_B": 30}  # or the large one
FIGURE_4 = [
    fishery(BevertonHolt, h=0.55, r_B=26, **SMALL),
    fishery(Logistic, h=2.1, r_B=11, **SMALL),
]
FIGURE_7 = fishery(BevertonHolt, h=[0.4, 0.47, 0.75, 0.1], r_B=[4, 1.1, 1.4, 4], **LARGE)

# %% [markdown]
# ### A harvested patch is a poorer patch
#
# Harvest adds nothing new to the mathematics. A fished patch behaves like an unfished one with the
# same competition $c$, a lower *effective* growth rate $\tilde r$ and a lower effective capacity
# $\tilde K$:
#
# | | $\tilde r$ | $\tilde K$ | $\tilde K = 0$ at |
# |---|---|---|---|
# | Discrete | $(1 - h)\,r$ | $(\tilde r - 1)/c$ | $h_2 = 1 - 1/r$ |
# | Continuous | $r - h$ | $\tilde r/c$ | $h_2 = r$ |
#
# Below the critical harvest $h_2$ the patch is a {term}`source`: it persists alone. Above it the patch
# is a sink, and lives only on immigrants. In Figure 2, harvest pulls the growth curve down until
# it no longer meets the grey line.


# %% tags=["model"]
def effective(model: Model) -> tuple[NDArray, ...]:
    """The growth rate after harvest, the competition and the capacity: each for A, then for B."""
    step = isinstance(model, BevertonHolt)  # counts as 1 in discrete time, and else as 0
    r_eff = (1 - model.harvest) * model.r if step else model.r - model.harvest
    c = (model.r - step) / model.K
    return *r_eff.T, *c.T, *((r_eff - step) / c).T


# %%
harvests = {"discrete": [0, 0.25, 0.6], "continuous": [0, 0.8, 2.2]}  # of patch A in SMALL


# %% tags=["model", "hide-input"]
def net_growth(model: Model, N: ArrayLike) -> NDArray:
    """G(N): what each patch adds in a step or a unit of time, after harvest."""
    r, K, h = model.r, model.K, model.harvest
    if isinstance(model, BevertonHolt):
        return (1 - h) * r * N / (1 + (r - 1) * N / K) - N
    return r * N * (1 - N / K) - h * N


def parameters(model: Model) -> dict[str, NDArray]:
    """The numbers from which `fishery` makes this model."""
    h, r, K = (np.moveaxis(each, -1, 0).copy() for each in (model.harvest, model.r, model.K))
    return {"h": h[0], "r_A": r[0], "r_B": r[1], "K_A": K[0], "K_B": K[1]}


def pick(model: Model, i: int | slice | NDArray) -> Model:
    return fishery(type(model), **{name: each[i] for name, each in parameters(model).items()})


def time_of(model: Model) -> str:
    return "discrete time" if isinstance(model, BevertonHolt) else "continuous time"


def sweep(model: Model) -> NDArray:
    """A column of dispersals from isolation to perfect mixing, with close pairs at the ends."""
    along = np.array([0, 1e-7, *np.linspace(0.02, 0.98, 25), 1 - 1e-6, 1])[:, None]
    with np.errstate(divide="ignore"):
        return along / 2 if isinstance(model, BevertonHolt) else along / (1 - along)


# %% tags=["hide-input"]
fig_2, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
r, K = SMALL["r_A"], SMALL["K_A"]
N = np.linspace(0, 1.25 * K, 51)
for ax, panel, (time, kind) in zip(axes, "ab", KINDS.items(), strict=True):
    step = kind is BevertonHolt
    ax.plot(N, N * step, "--", color=style.GREY, lw=1)
    for h in harvests[time]:
        model = fishery(kind, h, r_B=r, **SMALL)
        rest = equilibrium(model, 0).abundance[0]
        name = ("source" if rest else "sink") if h else "no harvest"
        color, curve = FISHED if h else style.INK, net_growth(model, N[:, None])[:, 0] + N * step
        ax.plot(N, curve, "-" if rest else "--", color=color, label=f"{name}, $h = {h:g}$")
        if rest:
            ax.plot(rest, rest * step, "o", color=color)
    ax.set(title=f"({panel}) {time} time", xlabel="abundance, $N$", xlim=(0, N[-1]))
    ax.set_ylabel(f"{'next abundance' if step else 'growth'}, $\\tilde f(N)$")
    ax.set_ylim((0, 1.1 * N[-1]) if step else np.multiply([-0.75, 1.9], r * K / 4))
    ax.legend(loc="upper left")
book.figure(
    "2",
    fig_2,
    caption=f"""One patch with $r = {r:g}$ and $K = {K:g}$ under several harvests. It is at rest on the grey line;
    dots mark the positive equilibria.""",
    alt="Growth curves in discrete and continuous time. More harvest lowers the curve and its equilibrium, until none is left.",
)

# %% [markdown]
# A source on its own yields $h \tilde K$ in continuous time. In discrete time it yields
# $h \tilde K/(1 - h)$, since $\tilde K$ is what is left *after* the catch; the paper prints
# $h \tilde K$ there too.
#
# ## Five ways for the total to respond
#
# Two sources respond in one of four ways, or {term}`scenarios <scenario>`. The total rises all the way
# (**MB**), peaks but stays above its isolated value (**UB**), peaks and falls below it (**BTD**), or falls from
# the start (**MD**). Grumbach et al. found these, and matched them to the continuous model of {cite:t}`gao_2022`.
#
# A sink adds a fifth, extinction (**E**). The paper credits {cite:t}`wu_2020` with the sink in continuous time,
# and {cite:t}`franco_2015` with seeing BTD and E in discrete time. It completes the list, and sorts the five
# under three headings of advice, the columns of Figure 3.

# %%
examples = fishery(BevertonHolt, h=[0.1, 0.4, 0.4, 0.1, 0.8], r_B=[6, 3.2, 1.8, 1.5, 1.3], **SMALL)
deltas = np.linspace(0, 0.5, 101)
totals = equilibrium(examples, deltas[:, None]).total
found = classify(examples, max_dispersal=deltas[-1])
print(*np.ravel(found.scenario))

# %% tags=["hide-input"]
NAMES = {
    "MB": "monotonically beneficial",
    "UB": "unimodally beneficial",
    "BTD": "beneficial turning detrimental",
    "MD": "monotonically detrimental",
    "E": "extinction",
}
ADVICE = {
    "The more connectivity\nthe better": ["MB", "increasing"],
    "Medium connectivity\nis best": ["UB", "BTD", "hump", "hump-to-zero"],
    "Keep the patches\nisolated": ["MD", "E", "decreasing"],
}

# %% tags=["hide-input"]
if np.shape(found.scenario) != (5,):
    raise ValueError(f"examples must hold 5 fisheries, one a panel; got {np.size(found.scenario)}")
fig_3, axes = plt.subplot_mosaic([["a", "b", "d"], ["key", "c", "e"]], figsize=(style.WIDTH, 4.9))
for i, (panel, name) in enumerate(zip("abcde", found.scenario, strict=True)):
    ax, best, even = (
        axes[panel],
        (found.best_dispersal[i], found.best_total[i]),
        found.break_even[i],
    )
    response_curve(ax, deltas, totals[:, i], totals[0, i], best=best, break_even=even, label=name)
    ax.set(xlabel="dispersal, $\\delta$", ylabel="total" if panel in "ac" else "")
    ax.set_title(f"({panel}) {name}\n{NAMES.get(name, 'no net movement')}", fontsize=9)
    if name == "E":
        ax.plot(found.extinction_dispersal[i], 0, "X", color=style.INK, ms=7)
# A column gets a heading only if it fits every panel below it.
for panel, below in zip("abd", np.split(found.scenario, [1, 3]), strict=True):
    heading = "".join(words for words, names in ADVICE.items() if np.isin(below, names).all())
    axes[panel].text(0, 1.27, heading, transform=axes[panel].transAxes, weight="bold", va="bottom")
key = axes["key"]
key.plot([], ":", color=style.GREY, label="isolated total")
key.plot([], "o", color=style.INK, label="best, $\\delta_{\\max}$")
key.plot([], "o", color=style.INK, mfc="white", label="break-even, $\\delta^\\dagger$")
key.plot([], "X", color=style.INK, label="extinction, $\\delta_{\\mathrm{crit}}$")
key.legend(loc="center left")
key.axis("off")
book.figure(
    "3",
    fig_3,
    caption=f"""Responses of the total in {time_of(examples)}. The paper sketches them; we solve them, for
    {listed(parameters(examples))}.""",
    alt="Five curves of total against dispersal: rising, humped, humped and ending below its start, falling, and falling to zero.",
)

# %% tags=["remove-cell"]
dies = f"dies out once {found.extinction_dispersal[-1]:.0%} of the fish change bays each season"
book.glue(
    gain=f"{100 * (found.best_total[1] / totals[0, 1] - 1):.0f}",
    collapse=dies if found.scenario[-1] == "E" else "survives every link shown",
)

# %% [markdown]
# Mind the vertical scales. The best link in (b) adds {{ gain }}%. In (e), the population {{ collapse }}.
#
# Try it. Start from Figure 3a and raise the harvest in A: the marker walks across the map, and the
# curve turns UB, BTD and at last MD. Then lower $r_B$ until the population dies out.

# %% tags=["hide-input"]
presets = {"Fig. 3a": pick(examples, 0), "Fig. 3e": pick(examples, -1)}
presets |= {f"Fig. 4{panel}": model for panel, model in zip("ab", FIGURE_4, strict=True)}
if FIGURE_7.r.ndim != 2 or len(FIGURE_7.r) > 6:
    raise ValueError("FIGURE_7 must have a list of 1 to 6 values for h, or for another parameter")
presets |= {f"Fig. 7{'abcdef'[i]}": pick(FIGURE_7, i) for i in range(len(FIGURE_7.r))}
TwoPatchExplorer(presets=presets)

# %% [markdown]
# ## A source and a sink, with a ruler
#
# The paper takes this graphical method from {cite:t}`holt_1985`, who devised it for continuous time.
# Let $G(N)$ be what a patch adds in a step, or in a unit of time, after harvest. At equilibrium the
# reserve must make exactly what the sink loses: $G_B(N_B) = -G_A(N_A)$. So pick a point on each
# growth curve, equally far above and below the axis, and join them. That pair is an equilibrium. The
# line has the slope $2\delta/(1 - 2\delta)$, or $2\delta$ in continuous time: flat for isolation and
# upright for perfect mixing. And **it crosses the axis at half the total**. In Figure 4, watch the
# crossing move to the right of the ring, at $K_B/2$, as the line steepens. This is the *rescue effect*: a patch that
# would be empty alone is kept stocked, and the two hold more than the reserve did.

# %%
slanted = {"a": [0.1, 0.25], "b": [0.3, 2]}  # the dispersals to draw, beside perfect mixing


# %% tags=["hide-input"]
def ruler(ax: Axes, panel: str, model: Model) -> dict:
    shown = [*sorted(slanted[panel]), sweep(model).max()]
    points, every = equilibrium(model, shown).abundance, equilibrium(model, sweep(model)).abundance
    N, N_P = np.linspace(0, 1.1 * every.max(), 200), points[-1, 0]
    G, heights = net_growth(model, N[:, None]), net_growth(model, points)
    ax.axhline(0, color=style.GREY, lw=0.8)
    ax.plot(N, -G[:, 0], ":", color=FISHED, lw=1.2, label="$-G_A$")
    for patch, color in enumerate([FISHED, RESERVE]):
        ax.plot(N, G[:, patch], color=color, lw=1.2, label=f"$G_{'AB'[patch]}$")
        reach = np.linspace(every[..., patch].min(), every[..., patch].max(), 50)
        ax.plot(reach, net_growth(model, reach[:, None])[:, patch], color=color, lw=3.5)
        if N_P and slanted[panel]:  # The slope triangle from perfect mixing to the nearest line.
            x, (near, mixed) = points[-2, patch], heights[-2:, patch]
            rise = net_growth(model, 1.000001 * points[-1:])[0, patch] - mixed
            if rise * (near - mixed) * (x - N_P) > 0:  # Across a hump it can slope the wrong way.
                ax.fill([N_P, N_P, x], [mixed, near, near], color=color, alpha=0.25, lw=0)
    beside, alive = {"textcoords": "offset points", "fontsize": 9}, points.any(axis=1)
    arrow = ARROW | {"lw": 1, "shrinkA": 0, "shrinkB": 0}
    for i in np.flatnonzero(alive):
        A, B = zip(points[i], heights[i], strict=True)
        ax.annotate("", A, B, arrowprops=arrow)
        label = "\\infty" if shown[i] == np.inf else f"{shown[i]:g}"
        foot = min(A, B)  # the end in the emptier patch
        side, shift = ("right", -3) if foot[0] > N[-1] / 6 else ("left", 8)
        ax.annotate(f"$\\delta = {label}$", foot, (shift, -11), ha=side, **beside)
    ax.annotate("$N_P$", (N_P, 0), (3, -12), **beside)
    half = points.mean(axis=1)
    ax.plot(half, 0 * half, "o", color=style.INK, ms=4, label="half the total")
    ax.plot(
        every[0].mean(), 0, "o", mfc="white", mec=style.INK, ms=5, label="the same in isolation"
    )
    ax.set(title=f"({panel}) {time_of(model)}", xlabel="abundance, $N$", xlim=(0, N[-1]))
    depth = max(1.35 * heights.max(), 0.3 * G.max())
    ax.set(ylabel="net growth, $G$", ylim=(-depth, 1.08 * G.max()))
    N_A, N_B = points.T
    return {"panel": panel, "delta": shown, "N_A": N_A, "N_B": N_B, "G_B": heights[:, 1]}


# %% tags=["hide-input"]
fig_4, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
ends = [ruler(ax, panel, model) for ax, panel, model in zip(axes, "ab", FIGURE_4, strict=True)]
fig_4.legend(*axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=5)
book.figure(
    "4",
    fig_4,
    ends,
    caption=f"""Equilibria as lines between the growth curves; the thick parts hold them all. The shaded
    triangles compare the two slopes next to perfect mixing. (a) {listed(parameters(FIGURE_4[0]))}.
    (b) {listed(parameters(FIGURE_4[1]))}. The CSV file holds only the ends of the lines.""",
    alt="A humped growth curve for the reserve and a falling one for the sink, joined by three ever steeper arrows that cross the axis ever further right.",
)

# %% [markdown]
# Why can the total rise? Say that the sink loses a tenth of its fish each step, and that the reserve
# makes one spare fish a step when it is 2 short of $K_B$. That one fish keeps 10 alive in the sink, so the
# total gains 8. **It gains because the sink's curve is the flatter**: its slope $|G'|$ is 1/10, against 1/2.
#
# The total has at most one peak, so four questions about the two ends of its curve settle the
# scenario. $N_P$ is the abundance of each patch under perfect mixing, where $G_B$ meets $-G_A$ in Figure 4.
#
# - **C1.** Does the population survive perfect mixing? Yes if $|G_A'(0)| < |G_B'(0)|$.
# - **C4.** Does the total rise at first? Yes if $|G_A'(0)| < |G_B'(K_B)|$.
# - **C2.** Does perfect mixing beat isolation? Yes if $N_P > K_B/2$.
# - **C3.** If so, is the total still rising there? Yes if $|G_A'(N_P)| \le |G_B'(N_P)|$.
#
# The numbering is the paper's. Its Appendix B puts C2 as a ratio, with a slip of sign (Proposition 5.11), so use C2 as it stands here.
# To fill in Table 1 we draw {{ n_cases }} random fisheries in each kind of
# time, about half of them with a sink. We name each by the shape of its solved curve, and put the four
# questions to it. In the code, `step` is true in discrete time, `r_eff` is $\tilde r_A$, and `K_eff` is $\tilde K_A$.


# %% tags=["model"]
def criteria(
    step: bool, r_eff: float, r_B: float, c_A: float, c_B: float, K_B: float, N_P: float
) -> dict[str, bool]:
    def steepness(N: float, r: float, c: float) -> float:  # |G'(N)|
        return abs(r / (1 + c * N) ** 2 - 1 if step else r - 2 * c * N)

    return {
        "C1: survives": steepness(0, r_eff, c_A) < steepness(0, r_B, c_B),
        "C4: rises at first": steepness(0, r_eff, c_A) < steepness(K_B, r_B, c_B),
        "C2: ends above": N_P > K_B / 2,
        "C3: ends rising": steepness(N_P, r_eff, c_A) <= steepness(N_P, r_B, c_B),
    }


# %% tags=["model", "hide-input"]
def random_fisheries(kind: type, rng: np.random.Generator) -> Model:
    if n_cases < 500:
        raise ValueError(f"n_cases must be at least 500, to meet every scenario; got {n_cases}")
    step = kind is BevertonHolt
    r_A, r_B = step + log_uniform(rng, 0.3, 5, n_cases), step + log_uniform(rng, 0.1, 30, n_cases)
    h = rng.uniform(0.01, 0.99, n_cases) * (1 if step else 2 * r_A)
    K_A, K_B = log_uniform(rng, 10, 100, n_cases, 2).T
    return fishery(kind, h, r_A, r_B, K_A, K_B)


# %% tags=["hide-input"]
generator = np.random.default_rng(seed)
drawn = [random_fisheries(kind, generator) for kind in KINDS.values()]
curves = [equilibrium(model, sweep(model)).total for model in drawn]
scenarios = shape(np.hstack(curves))
is_sink, answers = [], []
for model, total in zip(drawn, curves, strict=True):
    r_eff, r_B, c_A, c_B, K_eff, K_B = effective(model)
    is_sink.extend(K_eff < 0)
    answers += [criteria(isinstance(model, BevertonHolt), r_eff, r_B, c_A, c_B, K_B, total[-1] / 2)]
book.glue(n_cases=f"{n_cases:,}")


# %% tags=["hide-input"]
def column(question: str, rows: int) -> list[str]:
    met = np.concatenate([each[question] for each in answers])
    groups = [met[is_sink & (scenarios == name)] for name in NAMES]
    words = ["yes" if group.all() else "either" if group.any() else "no" for group in groups]
    return words[:rows] + ["–"] * (5 - rows)


book.table(
    "1",
    {"Scenario": [*NAMES]} | {name: column(name, 5 - i) for i, name in enumerate(answers[0])},
    caption="""A source and a sink, in either kind of time. Each entry is the answer in all our random sinks
    of that scenario. Read from the left, and stop at the first no.""",
)

# %% [markdown]
# The two kinds of time part in one place. A logistic parabola is as steep at $K_B$ as at 0, so C1
# and C4 become one condition, $|\tilde r_A| < r_B$. In continuous time, then, **if even the weakest link
# to a sink lowers the total, a strong enough link wipes it out**: there is no MD. (At the tie, $|\tilde r_A| = r_B$, the total
# only tends to zero as the link grows.) That comes from the
# parabola's symmetry, not from time being continuous. The authors suggest that theta-logistic growth,
# whose curve can lean to either side, may be a better match for Beverton–Holt, and for data. Exercise 4 tries it, and {doc}`a later lesson <growth_laws>` maps it.
#
# ## Two sources
#
# While A is a source, the conditions of Grumbach et al. apply with the effective parameters. Let A be
# the effectively smaller patch. Weak dispersal helps if the reserve grows faster. Perfect mixing helps
# if competition is stronger in the reserve, and more mixing is always better if it is stronger by a
# factor $\tilde\kappa$:
#
# $$
# \begin{aligned}
# \tilde\kappa_{\text{discrete}} &= \frac{r_B + \sqrt{\tilde r_A r_B} - 2}{\tilde r_A + \sqrt{\tilde r_A r_B} - 2}, \\
# \tilde\kappa_{\text{continuous}} &= \frac{\tilde r_A + 3 r_B}{r_B + 3 \tilde r_A}.
# \end{aligned}
# $$


# %% tags=["model"]
def kappa(step: bool, r_small: NDArray, r_large: NDArray) -> NDArray:
    mean = np.sqrt(r_small * r_large)
    if step:
        return (r_large + mean - 2) / (r_small + mean - 2)
    return (r_small + 3 * r_large) / (r_large + 3 * r_small)


def by_table_2(step: bool, r_small: NDArray, r_large: NDArray, c_ratio: NDArray) -> NDArray:
    """The scenario of two sources. `c_ratio` is c of the large patch over c of the small one."""
    rows = [r_small >= r_large, c_ratio < 1, c_ratio < kappa(step, r_small, r_large)]
    return np.select(rows, ["MD", "BTD", "UB"], "MB")


# %% tags=["hide-input"]
def predicted(model: Model) -> NDArray:
    r_eff, r_B, c_A, c_B, K_eff, K_B = effective(model)
    rows, fits = np.full(n_cases, "", "U3"), (K_eff > 0) & (K_eff < K_B)
    step = isinstance(model, BevertonHolt)
    rows[fits] = by_table_2(step, r_eff[fits], r_B[fits], (c_B / c_A)[fits])
    return rows


# %% tags=["hide-input"]
row_names = np.array([*NAMES])[:4, None]
rows_met = np.concatenate([predicted(model) for model in drawn]) == row_names
book.table(
    "2",
    {
        "Scenario": [*NAMES][:4],
        "Growth": 3 * ["$\\tilde r_A < r_B$"] + ["$\\tilde r_A \\ge r_B$"],
        "Competition": [
            "$\\tilde\\kappa c_A \\le c_B$",
            "$c_A \\le c_B < \\tilde\\kappa c_A$",
            "$c_B < c_A$",
            "any",
        ],
        "Random cases that meet it": rows_met.sum(axis=1),
        "Of those, in this scenario": (rows_met & (scenarios == row_names)).sum(axis=1),
    },
    caption="""Two sources with $\\tilde K_A < K_B$, in either kind of time. If $\\tilde K_A > K_B$, swap the
    patches. Two rows are corrected. For MD the paper has $\\tilde r_A \\le r_B$, a slip. For UB we read
    $\\tilde\\kappa c_B$, which is probably a fault of our copy.""",
)

# %% [markdown]
# ## The maps
#
# Now fix patch A and vary the two things that a manager chooses: how hard to fish, and how
# productive a place to protect. One call of `classify` names every cell of a map, from exact conditions.
# Here each column is a harvest, and each row an $r_B$.

# %%
grid = fishery(BevertonHolt, h=[0.1, 0.4, 0.7, 0.95], r_B=[[10], [3], [1.3]], **SMALL)
print(classify(grid).scenario)

# %%
# The patches of each map, and its range of r_B. Time is discrete in (a) and continuous in (b).
MAPS = {"5a": SMALL, "5b": SMALL, "6a": LARGE, "6b": LARGE | {"r_A": 3}}
RANGES = {"5a": [1, 30], "5b": [0.2, 30], "6a": [1, 12], "6b": [0.2, 30], "8": [1, 5]}

# %% tags=["hide-input"]
SAMPLED = "The CSV file holds 25 by 25 points of each map."
if n_cells < 10:
    raise ValueError(f"n_cells must be at least 10; got {n_cells}")


def centres(n: int) -> NDArray:
    return (np.arange(n) + 0.5) / n


def size(name: str) -> str:
    K_A, K_B = MAPS[name]["K_A"], MAPS[name]["K_B"]
    return "small" if K_A < K_B else "large" if K_A > K_B else "equally large"


# %% tags=["hide-input"]
def draw_map(
    ax: Axes, title: str, name: str, read: Callable, n: int, log: bool = True, **look: object
) -> dict:
    """Draw what `read` says of each fishery. Return its answers on a coarse grid that misses the edges."""
    patches, (low, high) = MAPS[name], RANGES[name if log else "8"]
    r_A, K_A, K_B = patches["r_A"], patches["K_A"], patches["K_B"]
    kind, h_2, h_end = (BevertonHolt, 1 - 1 / r_A, 1) if "a" in name else (Logistic, r_A, 2 * r_A)
    if not 0 < low < high:
        raise ValueError(f"RANGES must rise from above 0; got {[low, high]}")
    if log:
        usual = [0.1, 0.3, 1, 2, 3, 5, 10, 20, 50, 100]
        ticks = usual if high > 5 * low else np.linspace(low, high, 6).round(2)
        ax.set(yscale="log", yticks=ticks, yticklabels=ticks)
        ax.minorticks_off()

    def r_at(share: NDArray) -> NDArray:
        return low * (high / low) ** share if log else low + (high - low) * share

    h, r_B = h_end * centres(n), r_at(centres(n))
    scenario_map(ax, h, r_B, read(fishery(kind, h, r_B=r_B[:, None], **patches)), **look)
    marks = {"$h_2$": h_2} | ({"$h_1$": h_2 * (1 - K_B / K_A)} if K_A > K_B else {})
    for label, at in marks.items():
        ax.axvline(at, color="white", lw=1.2, ls="--")
        ax.text(at, 1.015, label, ha="center", va="bottom", transform=ax.get_xaxis_transform())
    ax.set(xlabel="harvest, $h$", xlim=(0, h_end))
    ax.set_ylabel("growth of the reserve, $r_B$" + " (log scale)" * log)
    ax.set_title(title, y=1.07)
    h, r_B = map(np.ravel, np.meshgrid(h_end * centres(600)[11::24], r_at(centres(600)[7::24])))
    labels = read(fishery(kind, h, r_B=r_B, **patches))
    return {"panel": title[1], "h": h, "r_B": r_B, "label": labels}


# %% tags=["hide-input"]
def pin(ax: Axes, name: str, text: str, model: Model, offset: tuple) -> None:
    """Mark a fishery on a map, if it has that map's patches and kind of time."""
    given, same_time = parameters(model), isinstance(model, BevertonHolt) == ("a" in name)
    if same_time and all(given[each] == value for each, value in MAPS[name].items()):
        at, line = (given["h"], given["r_B"]), {"arrowstyle": "-", "color": "white", "lw": 0.8}
        ax.plot(*at, "o", mfc="white", mec=style.INK, ms=5)
        look = {"bbox": {"boxstyle": "round,pad=0.15", "fc": "white", "lw": 0}, "fontsize": 8}
        ax.annotate(text, at, offset, textcoords="offset points", arrowprops=line, **look)


def total_shape(model: Model) -> NDArray:
    return classify(model).scenario


# %% tags=["hide-input"]
fig_5, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
cells = []
for ax, panel, time, model in zip(axes, "ab", KINDS, FIGURE_4, strict=True):
    cells += [draw_map(ax, f"({panel}) {time} time", f"5{panel}", total_shape, n_cells)]
    pin(ax, f"5{panel}", f"4{panel}", model, offset=(9, 0))
book.figure(
    "5",
    fig_5,
    cells,
    dense=True,
    caption=f"""Harvesting the {size("5a")} patch: (a) {listed(MAPS["5a"])}; (b) {listed(MAPS["5b"])}. To the right
    of $h_2$, patch A is a sink. A dot marks a case of Figure 4. The axis of $r_B$ is logarithmic, which bends
    the straight boundary $r_B = \\tilde r_A$ between MD and BTD on the left. {SAMPLED}""",
    alt="Two maps over harvest and reserve growth. From the bottom up the regions are MD, BTD, UB and MB; extinction fills the lower right corner.",
)

# %% [markdown]
# Read Figure 5 from left to right. A little harvest can make connection *better*: it slows A down,
# so the surplus that the reserve sends there lingers, and MD gives way to BTD. But harvest also widens
# the gap between the patches, and so the flow, and a strong link overshoots: MB gives way to UB. Past
# $h_2$ every region climbs, as only an ever more productive reserve can feed the sink.
#
# If the fished patch is the larger one, harvest first shrinks it to the size of the reserve, at
# $h_1$. There nothing flows and dispersal does not matter. To the left of $h_1$ the fish flow *into*
# the reserve, and the order of the regions turns upside down. The paper's caption of Figure 6 is garbled
# in our copy, so we inferred its two values of $r_A$.

# %% tags=["hide-input"]
fig_6, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
book.figure(
    "6",
    fig_6,
    [
        draw_map(axes[0], "(a) discrete time", "6a", total_shape, n_cells),
        draw_map(axes[1], "(b) continuous time", "6b", total_shape, n_cells),
    ],
    dense=True,
    caption=f"""Harvesting the {size("6a")} patch: (a) {listed(MAPS["6a"])}; (b) {listed(MAPS["6b"])}.
    Patch A is as large as B at $h_1$, and a sink beyond $h_2$. The axis of $r_B$ is logarithmic. {SAMPLED}""",
    alt="Two maps whose regions meet in one point at h1. Left of it MB is at the bottom and MD at the top; right of it the order is reversed.",
)

# %% [markdown]
# ## The catch
#
# The catch follows the abundance in patch A alone, so its story is simpler. If A is the fuller patch,
# there is no spillover: dispersal drains A, and the catch falls. If the reserve is fuller, it sends A its
# whole growth, and the catch rises with that growth. But growth is greatest at a middling abundance. A
# link that draws the reserve below that level gets *less* out of it. This is overfishing by proxy:
# **a humped catch peaks when the reserve is at its most productive**. If no link draws it down that far,
# the catch rises all the way.

# %% tags=["model"]
CATCHES = ["increasing", "hump", "hump-to-zero", "decreasing"]

# %%
settled = equilibrium(FIGURE_7, deltas[:, None])
shapes = classify(FIGURE_7, max_dispersal=deltas[-1]).catch_scenario
fig_7, axes = plt.subplots(2, len(shapes), figsize=(style.WIDTH, 4), sharex=True, squeeze=False)
for i, (top, bottom) in enumerate(axes.T):
    catch, (N_A, N_B) = settled.catch[:, i], settled.abundance[:, i].T
    response_curve(top, deltas, catch, isolated=catch[0], color=style.CATCH, label="catch")
    top.set(title=f"({'abcdef'[i]}) {shapes[i]}", xlabel="", ylabel="" if i else "catch")
    top.set_ylim(np.multiply([-0.03, 1.1], catch.max() or 1))
    bottom.plot(deltas, N_A, color=FISHED, label="harvested patch, $N_A$")
    bottom.plot(deltas, N_B, "--", color=RESERVE, label="reserve, $N_B$")
    bottom.set(xlabel="dispersal, $\\delta$", ylabel="" if i else "abundance")
    bottom.set(ylim=np.multiply([-0.03, 1.04], settled.abundance.max()))
    bottom.set_xticks(np.linspace(0, deltas[-1], 3))
    bottom.xaxis.set_major_formatter("{x:g}")
fig_7.legend(*bottom.get_legend_handles_labels(), loc="outside lower center", ncols=2)
book.figure(
    "7",
    fig_7,
    caption=f"""The catch in {time_of(FIGURE_7)}, and below it the two abundances, for {listed(parameters(FIGURE_7))}.
    The dotted line is the catch in isolation. Each axis of catch starts at zero, and has its own scale.""",
    alt="Four curves of catch against dispersal: rising, humped, humped and falling to zero, and falling. Below each, the two abundances draw together.",
)

# %% [markdown]
# The same sweep is yours to change. This cell runs in Jupyter, where its sliders call the solver.


# %%
def explore(h: float = 0.75, r_B: float = 1.4, K_B: float = 30) -> None:
    dispersal = np.linspace(0, 0.5, 101)
    solved = equilibrium(fishery(BevertonHolt, h, r_B=r_B, **LARGE | {"K_B": K_B}), dispersal)
    _, (left, right) = plt.subplots(1, 2)
    response_curve(left, dispersal, solved.total, solved.total[0])
    response_curve(right, dispersal, solved.catch, solved.catch[0], color=style.CATCH)
    right.set_ylabel("Catch")
    plt.show()


sliders = {"h": (0.0, 0.95, 0.01), "r_B": (1.05, 6.0, 0.05), "K_B": (10, 120, 5)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ### Mapping the catch: when is a catch zero?
#
# The top of Figure 8 maps the four shapes from the equilibria. The paper maps them by simulation: it
# runs 100 steps at two dispersals near each end of the range, and compares the four catches. It does
# not print its rule for that, so here is one of ours. The catch is decreasing if the first pair falls,
# else increasing if the last pair rises, and else a hump. A hump ends at zero if its last catch is under a
# threshold, since a dying catch never quite reaches zero.

# %%
strict, lenient = 0.001, 1  # two thresholds


# %% tags=["hide-input"]
def after_100_steps(model: BevertonHolt, zero: ArrayLike) -> NDArray:
    """The shape of the catch. A hump counts as dying out if its last catch is at most `zero`."""
    given = parameters(model)
    h, r_A, K_A = given["h"], given["r_A"], given["K_A"]
    ends = [run(delta, seasons=100, **given)[-1] for delta in (0, 0.0001, 0.499, 0.4991)]
    catch = [h * r_A * N_A / (1 + (r_A - 1) / K_A * N_A) for N_A, _ in ends]
    signs = [catch[1] < catch[0], catch[3] > catch[2], catch[3] <= zero]
    return np.select(signs, ["decreasing", "increasing", "hump-to-zero"], "hump")


# %% tags=["hide-input"]
def catch_shape(model: Model) -> NDArray:
    return classify(model).catch_scenario


def draw_edge(ax: Axes, r_A: float) -> None:
    """The edge of extinction under perfect mixing in discrete time."""
    h = np.linspace(1 - 1 / r_A, 1, 30)
    ax.plot(h, 2 - (1 - h) * r_A, color=style.CONTRAST, lw=1.2, label="edge of extinction")


# %% tags=["hide-input"]
fig_8, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 6.8))
cells, look = [], {"log": False, "labels": False}
for ax, panel, name in zip(axes[0], "ab", ["5a", "6a"], strict=True):
    title = f"({panel}) {size(name)} patch fished"
    cells += [draw_map(ax, title, name, catch_shape, n_cells, **look)]
for ax, panel, zero in zip(axes[1], "cd", [strict, lenient], strict=True):
    title = f"({panel}) map (a) by 100 steps, zero up to {zero:g}"
    cells += [draw_map(ax, title, "5a", partial(after_100_steps, zero=zero), n_cells // 2, **look)]
    draw_edge(ax, MAPS["5a"]["r_A"])
for i, panel in enumerate("abcdef"[: len(shapes)]):
    offset = {"b": (-30, 20), "c": (12, -7)}.get(panel, (-4, 10))
    pin(axes[0, 1], "6a", f"7{panel}", pick(FIGURE_7, i), offset)
colors = [style.SCENARIO_COLORS[like] for like in ("MB", "UB", "E", "MD")]
key = [Patch(color=color, label=name) for name, color in zip(CATCHES, colors, strict=True)]
fig_8.legend(handles=key, loc="outside lower center", ncols=4)
book.figure(
    "8",
    fig_8,
    cells,
    dense=True,
    caption=f"""The shape of the catch in discrete time. Top: from the equilibria, for the patches of (a) Figure 5a
    and (b) Figure 6a. A dot marks a case of Figure 7. Bottom: map (a) from 100 steps, by our rule with two
    thresholds. The orange line is the true edge of extinction. {SAMPLED}""",
    alt="Four maps of the catch. After 100 steps the region of zero catch is too small with a threshold of 0.001, and about right with a threshold of 1.",
)


# %% tags=["hide-input"]
def misread(name: str, zeros: list[float]) -> tuple[NDArray, NDArray]:
    """For each threshold, the percentage mislabelled: of the map, and of its region of extinction."""
    r_B = np.interp(centres(120), [0, 1], RANGES["8"])[:, None]
    model = fishery(BevertonHolt, centres(120), r_B=r_B, **MAPS[name])
    exact = catch_shape(model)
    wrong = after_100_steps(model, np.reshape(zeros, (-1, 1, 1))) != exact
    dying = exact == "hump-to-zero"
    return 100 * wrong.mean(axis=(1, 2)), 100 * wrong[:, dying].sum(axis=1) / max(dying.sum(), 1)


zeros = sorted({3, lenient, 0.1, strict, 1e-6}, reverse=True)
(wrong_a, missed), (wrong_b, _) = misread("5a", zeros), misread("6a", zeros)

# %% tags=["hide-input"]
book.table(
    "100_steps",
    {
        "A catch counts as zero up to": [np.format_float_positional(z, trim="-") for z in zeros],
        "Map (a) mislabelled, %": wrong_a.round(1),
        "Map (b) mislabelled, %": wrong_b.round(1),
        "Extinction region missed in (a), %": missed.round(),
    },
    caption="How the maps from 100 steps depend on our threshold.",
)
book.glue(low=f"{strict:g}", strict=f"{missed[zeros.index(strict)]:.0f}")
book.glue(high=f"{lenient:g}", lenient=f"{missed[zeros.index(lenient)]:.0f}")

# %% [markdown]
# The strictest threshold is not the safest. Near the edge of extinction a doomed population declines
# very slowly, and after 100 steps it still yields a catch. A threshold of {{ low }} takes {{ strict }}% of
# the extinction region for a harmless hump; a threshold of {{ high }} misses {{ lenient }}%. So 100 steps can be
# enough, and the threshold is worth reporting.
#
# ## Conservation against catch
#
# Figure 9 sorts the total and the catch under the three headings of Figure 3. The two are blue together
# only to the right of $h_1$, and only for a productive reserve. Under the hardest fishing they conflict: the
# catch needs a link, as a sink yields nothing without one, while any link costs population. Left of
# $h_1$ the conflict runs the other way: isolation gives the best catch, even where the population
# would gain from a link.


# %% tags=["hide-input"]
def advice(labels: NDArray) -> NDArray:
    fits = [np.isin(labels, names) for names in ADVICE.values()]
    return np.select(fits, [words.replace("\n", " ") for words in ADVICE], "No net movement")


# %% tags=["hide-input"]
fig_9, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 4.1))
likes = np.array(["MB", "BTD", "MD", "flat"])
colors = dict(zip(advice(likes), map(style.SCENARIO_COLORS.get, likes), strict=True))
look = {"n": n_cells, "colors": colors, "labels": False}
cells = [
    draw_map(axes[0], "(a) for the total", "6a", lambda model: advice(total_shape(model)), **look),
    draw_map(axes[1], "(b) for the catch", "6a", lambda model: advice(catch_shape(model)), **look),
]
key = [Patch(color=color, label=label) for label, color in colors.items()]
fig_9.legend(handles=key[:3], loc="outside lower center", ncols=3, columnspacing=1.2)
book.figure(
    "9",
    fig_9,
    cells,
    dense=True,
    caption=f"""The advice for each aim, in discrete time, for {listed(MAPS["6a"])},
    as in Figure 6a. The axis of $r_B$ is logarithmic. {SAMPLED}""",
    alt="Two maps in three colours. More connectivity is best for the catch over most of the map, but for the total in a smaller part of it.",
)

# %% [markdown]
# ## The thresholds
#
# When A is a sink, the appendices give formulas for the dispersal of extinction, of {term}`break-even` and
# of the peak. They do not cover the marks in Figures 3b and 3c, where both patches are sources, as in
# {doc}`Grumbach's lesson <grumbach_2023>`. Extinction sets in where a rare population can no longer grow:
#
# $$
# \begin{aligned}
# \delta_{\text{crit, discrete}} &= \frac{(1 - \tilde r_A)(r_B - 1)}{\tilde r_A + r_B - 2 \tilde r_A r_B}, \\
# \delta_{\text{crit, continuous}} &= \frac{r_B |\tilde r_A|}{|\tilde r_A| - r_B}.
# \end{aligned}
# $$
#
# **Neither contains a capacity.** A reserve with room for more fish holds more of them until the end,
# but collapses at the same dispersal.
#
# The other two formulas are for discrete time. At the break-even point the two abundances add up to $K_B$:
#
# $$
# \begin{aligned}
# \delta^\dagger &= \frac{\tilde K_A (\tilde K_A - K_B)(1 - \tilde r_A)(r_B - 1)(\tilde r_A r_B - 1)}{QS}, \\
# Q &= \tilde K_A \tilde r_A (r_B - 1) - K_B (1 - \tilde r_A), \\
# S &= \tilde K_A (1 + r_B - 2 \tilde r_A r_B) - K_B (1 - \tilde r_A) r_B.
# \end{aligned}
# $$


# %% tags=["model"]
def delta_crit(step: bool, r_eff: NDArray, r_B: NDArray) -> NDArray:
    if step:
        return (1 - r_eff) * (r_B - 1) / (r_eff + r_B - 2 * r_eff * r_B)
    return r_B * abs(r_eff) / (abs(r_eff) - r_B)


def delta_dagger(r_eff: NDArray, r_B: NDArray, K_eff: NDArray, K_B: NDArray) -> NDArray:
    Q = K_eff * r_eff * (r_B - 1) - K_B * (1 - r_eff)
    S = K_eff * (1 + r_B - 2 * r_eff * r_B) - K_B * (1 - r_eff) * r_B
    return K_eff * (K_eff - K_B) * (1 - r_eff) * (r_B - 1) * (r_eff * r_B - 1) / (Q * S)


# %% [markdown]
# The peak is at the abundances $x^*$ in A and $y^*$ in B where the two growth curves are equally
# steep, and $\delta_{\max}$ is the dispersal that holds them there. With $u = \sqrt{\tilde r_A}$,
# $v = \sqrt{r_B}$ and $M_i = 1/c_i$, $x^*$ is the larger root of $q_2 x^2 + q_1 x + q_0$:
#
# $$
# \begin{aligned}
# q_2 &= M_A u + M_B v, \\
# q_1 &= M_A^2 u (1 - u^2) + M_A M_B (2v - u - uv^2), \\
# q_0 &= M_A^2 M_B (u - v)(uv - 1), \\
# y^* &= M_B \left(\frac{v}{u}\left(1 + \frac{x^*}{M_A}\right) - 1\right), \\
# \delta_{\max} &= \frac{y^* - f_B(y^*)}{(1 - h) f_A(x^*) - f_B(y^*)}.
# \end{aligned}
# $$
#
# **Take care if you work from the paper.** These $q$ are the $a, b, c$ in the proof of its Lemma 1.
# Proposition 4 takes $x^*$ from another quadratic, with coefficients $A, B, C$, whose root is in fact
# $y^*$. The {doc}`checks <checks/reurik_2025>` show both.


# %% tags=["model"]
def quadratic(u: NDArray, v: NDArray, M_A: NDArray, M_B: NDArray) -> list[NDArray]:
    q_1 = M_A**2 * u * (1 - u**2) + M_A * M_B * (2 * v - u - u * v**2)
    return [M_A * u + M_B * v, q_1, M_A**2 * M_B * (u - v) * (u * v - 1)]


def larger_root(q_2: NDArray, q_1: NDArray, q_0: NDArray) -> NDArray:
    return (np.sqrt(q_1**2 - 4 * q_2 * q_0) - np.sign(q_2) * q_1) / (2 * abs(q_2))


def delta_max(x: NDArray, u: NDArray, v: NDArray, M_A: NDArray, M_B: NDArray) -> NDArray:
    y = M_B * (v / u * (1 + x / M_A) - 1)
    f_A, f_B = u**2 * x / (1 + x / M_A), v**2 * y / (1 + y / M_B)
    return (y - f_B) / (f_A - f_B)


# %%
sink = fishery(BevertonHolt, h=0.6, r_B=2, **SMALL)
r_eff, r_B, c_A, c_B, K_eff, K_B = effective(sink)
terms = {"u": np.sqrt(r_eff), "v": np.sqrt(r_B), "M_A": 1 / c_A, "M_B": 1 / c_B}
solver = classify(sink)
print(f"scenario: {solver.scenario}, with a {'source' if K_eff > 0 else 'sink'}")
if K_eff < 0 and solver.scenario in ["UB", "BTD"]:
    x_star = larger_root(*quadratic(**terms))
    print(f"peak: {delta_max(x_star, **terms):.4f} (solver {solver.best_dispersal:.4f})")
if K_eff < 0 and solver.scenario == "BTD":
    print(
        f"break-even: {delta_dagger(r_eff, r_B, K_eff, K_B):.4f} (solver {solver.break_even:.4f})"
    )

# %% [markdown]
# ## Past the paper
#
# ### The catch in continuous time
#
# The paper maps the catch in discrete time only. In continuous time the same four shapes appear, and
# one thing is neater. The reserve is most productive at $K_B/2$, which is also the level that
# criterion C2 asks about. So with a sink, **the catch has a hump that ends above zero exactly where the total is BTD**:
# compare the right halves of these maps with Figures 5b and 6b. If A is a sink, a catch that falls as the link widens
# warns that the strongest links would leave fewer fish than no link.

# %% tags=["hide-input"]
fig_continuous_catch, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
book.figure(
    "continuous_catch",
    fig_continuous_catch,
    [
        draw_map(axes[0], f"(a) {size('5b')} patch fished", "5b", catch_shape, n_cells),
        draw_map(axes[1], f"(b) {size('6b')} patch fished", "6b", catch_shape, n_cells),
    ],
    dense=True,
    caption=f"The shape of the catch in continuous time, for the patches of (a) Figure 5b and (b) Figure 6b. {SAMPLED}",
    alt="Two maps of the catch: increasing for a fast reserve, humped for a slower one, zero in the lower right corner, and decreasing left of h1.",
)

# %% [markdown]
# ### When more than half move
#
# The paper stops at $\delta = 0.5$. But in some species most of each generation leaves home. At
# $\delta = 1$ every lineage alternates between the patches, and grows by $\tilde r_A r_B$ in two steps
# when rare. So it dies out if $\tilde r_A r_B \le 1$, which is just the condition for weak dispersal to
# harm. **Every MD fishery with a sink dies out before or at $\delta = 1$**, and the two kinds of
# time have the same four scenarios for a sink. The case in panel (b) has {{ at_half }} fish
# at $\delta = 0.5$, and {{ late }}.

# %%
doomed_late = fishery(BevertonHolt, h=0.8, r_B=2, **SMALL)
early, late = classify(doomed_late), classify(doomed_late, max_dispersal=1)
print(early.scenario, late.scenario)

# %% tags=["hide-input"]
fig_whole_range, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
title = "(a) scenarios for $\\delta$ up to 1"
cells = draw_map(
    left, title, "5a", lambda model: classify(model, max_dispersal=1).scenario, n_cells
)
draw_edge(left, MAPS["5a"]["r_A"])
pin(left, "5a", "b", doomed_late, offset=(8, 8))
dispersal, given = np.linspace(0, 1, 101), parameters(doomed_late)
curve = equilibrium(doomed_late, dispersal).total
response_curve(right, dispersal, curve, curve[0])
right.axvline(0.5, color=style.GREY, lw=1)
right.text(0.52, 0.73, "perfect mixing", color=style.GREY, transform=right.transAxes)
right.set(xlabel="dispersal, $\\delta$", ylabel="total")
right.set_title(f"(b) $h = {given['h']:g}$, $r_B = {given['r_B']:g}$", y=1.07)
book.figure(
    "whole_range",
    fig_whole_range,
    [cells, {"panel": "b", "delta": dispersal, "total": curve.round(9)}],
    dense=True,
    caption=f"""(a) Figure 5a over the whole range of dispersal. The orange line is the edge of extinction
    for $\\delta \\le 0.5$. (b) With {listed(given)}, the total is {early.scenario} up to perfect mixing and
    {late.scenario} over the whole range. {SAMPLED}""",
    alt="A scenario map in which extinction has swallowed the MD region of the sinks, and a curve that reaches zero at a dispersal of 0.75.",
)
dies = f"none from $\\delta = {late.extinction_dispersal:.4g}$ on"
at_half = f"{curve[50]:.0f}" if curve[50] >= 10 else f"{curve[50]:.2g}"
book.glue(at_half=at_half, late=dies if late.scenario == "E" else "never dies out")

# %% [markdown]
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    patches = {"r_A": 2, "K_A": 40, "K_B": 60}
    steps = simulate(BevertonHolt([2, 1.7], [40, 60], [0.3, 0]), 0.2, [40, 60], np.arange(101))
    check = agree("`run`", run(0.2, seasons=100, h=0.3, r_B=1.7, **patches), steps)
    h, r_B = (each.ravel() for each in np.meshgrid([0.52, 0.61, 0.83], np.geomspace(1.1, 40, 12)))
    for kind, harvest in (Logistic, 4 * h), (BevertonHolt, h):
        step, sinks = kind is BevertonHolt, fishery(kind, harvest, r_B=r_B, **patches)
        r_eff, _, c_A, c_B, K_eff, K_B = effective(sinks)
        found, N_P = classify(sinks), equilibrium(sinks, 0.5 if step else np.inf).total / 2
        C1, C4, C2, C3 = criteria(step, r_eff, r_B, c_A, c_B, K_B, N_P).values()
        named = np.select([~C1, ~C4, ~C2, ~C3], ["E", "MD", "BTD", "UB"], "MB")
        dies, ratio = found.scenario == "E", np.linspace(0.45, 2.95, 26)
        sources = classify(kind([2, 6], np.c_[np.ones(26), (5 if step else 3) / ratio]))
        check &= always("`criteria`", named == found.scenario)
        check &= always("`by_table_2`", by_table_2(step, 2, 6, ratio) == sources.scenario)
        critical = delta_crit(step, r_eff, r_B)
        check &= agree("`delta_crit`", critical[dies], found.extinction_dispersal[dies])
    turns = found.scenario == "BTD"
    r_eff, r_B, K_eff, K_B, c_A, c_B = (each[turns] for each in (r_eff, r_B, K_eff, K_B, c_A, c_B))
    terms = np.sqrt(r_eff), np.sqrt(r_B), 1 / c_A, 1 / c_B
    peak = delta_max(larger_root(*quadratic(*terms)), *terms)
    check &= agree("`delta_dagger`", delta_dagger(r_eff, r_B, K_eff, K_B), found.break_even[turns])
    return check & agree("`delta_max`", peak, found.best_dispersal[turns])


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises

# %% tags=["remove-cell"]
roomy = classify(BevertonHolt(r=[2, 1.3], K=[40, 600], harvest=[0.8, 0]))
fine = np.linspace(0, 3, 30001)
spillover = equilibrium(Logistic(r=[2, 2], K=[40, 60], harvest=[3, 0]), fine)
top = spillover.catch.argmax()
poached = BevertonHolt(r=[2, 1.4], K=[40, 60], harvest=[0.6, 0.1])
book.glue(
    ex_roomy=f"{roomy.extinction_dispersal:.3f}",
    ex_faster=classify(BevertonHolt(r=[2, 1.7], K=[40, 60], harvest=[0.8, 0])).scenario,
    ex_delta=f"{fine[top]:.2f}",
    ex_reserve=f"{spillover.abundance[top, 1]:.0f}",
    ex_catch=f"{spillover.catch[top]:.1f}",
    ex_shape=classify(poached).catch_scenario,
)

# %% [markdown]
# **1.** The fishery of Figure 3e, with $h = 0.8$, $r_A = 2$, $r_B = 1.3$, $K_A = 40$ and $K_B = 60$, collapses. You may make the
# reserve ten times as large, or move it to a place where $r_B = 1.7$. Which prevents the collapse, up to perfect mixing?
#
# :::{dropdown} Solution
# Only the move. With $K_B = 600$ the population still dies out at $\delta = {{ ex_roomy }}$, since
# a vanishing population feels no crowding. With $r_B = 1.7$, $\tilde r_A + r_B$ exceeds 2 and the
# scenario is {{ ex_faster }}. Note that $\delta$ is a share of each patch here: a real reserve that is
# larger may also leak a smaller share.
# :::
#
# **2.** In continuous time, with $h = 3$, $r_A = r_B = 2$, $K_A = 40$ and $K_B = 60$, which dispersal gives the largest
# catch? Use the ruler of Figure 4.
#
# :::{dropdown} Solution
# The reserve exports most at $N_B = K_B/2$, namely $r_B K_B/4$. Solve $-G_A(N_A) = r_B K_B/4$ for
# $N_A$; then $\delta$ is that flow divided by $N_B - N_A$. A scan with
# `equilibrium(fishery(Logistic, h=3, r_A=2, r_B=2, K_A=40, K_B=60), np.linspace(0, 3, 30001)).catch` agrees: the catch peaks at
# {{ ex_catch }} for $\delta = {{ ex_delta }}$, with {{ ex_reserve }} fish in the reserve. So does
# `patchdyn classify --r 2 2 --K 40 60 --harvest 3 0`.
# :::
#
# **3.** In Figure 7 a humped catch never ends below its isolated value. Why not? Is
# that still so if the reserve is fished a little too?
#
# :::{dropdown} Solution
# While the reserve is the fuller patch, A receives fish, so it holds more than it would alone. But if
# B is fished too, its own catch falls as it is drained, and the sum can end below where it began.
# `classify(BevertonHolt(r=[2, 1.4], K=[40, 60], harvest=[0.6, 0.1])).catch_scenario` is "{{ ex_shape }}",
# a shape that the paper's model cannot have.
# :::
#
# **4.** Write the continuous model with theta-logistic growth, $f(N) = rN(1 - (N/K)^\theta)$. Give both
# patches $r = 1$, $K = 60$ and $\theta = 1/2$, and fish A at $h = 1.6$. Predict the scenario from C1 and C4,
# then run the model at several dispersals. Could logistic growth do this?

# %% tags=["solution"]
from scipy.integrate import solve_ivp


def final_total(delta: float, r: float, K: float, theta: float, h: float) -> float:
    def rates(t: float, N: NDArray) -> list[float]:
        N_A, N_B = N
        f_A, f_B = r * N * (1 - (N / K) ** theta)
        return [f_A - h * N_A + delta * (N_B - N_A), f_B + delta * (N_A - N_B)]

    return solve_ivp(rates, (0, 500), [K, K], "LSODA", rtol=1e-8).y[:, -1].sum()


# The sink's slope, h - r = 0.6, is below the reserve's at 0 (r = 1) but above that
# at K (r theta = 0.5). So C1 holds and C4 fails: MD, which logistic growth cannot give.
falling = [final_total(d, r=1, K=60, theta=0.5, h=1.6) for d in (0.01, 0.1, 1, 10, 1e4)]
assert all(np.diff([60, *falling]) < 0)
# Under perfect mixing G_A + G_B = 0, so N_P = K (1 - h / (2 r)) ** (1 / theta).
assert np.isclose(falling[-1] / 2, 60 * (1 - 1.6 / 2) ** 2, rtol=1e-3)
book.answer(f"It is MD: from 60, the total falls to {', '.join(f'{N:.1f}' for N in falling)}.")

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
