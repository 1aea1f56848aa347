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
# These are two questions, with different answers. **The catch gains from a first {term}`link` whenever the
# reserve holds more fish than the fished bay. The population gains only if the fuller patch is also
# the faster-growing one, after harvest.** Both keep gaining as the link widens only if the reserve is
# both the fuller and the faster. And if the fishing is hard and the reserve slow, connection does what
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
from patchdyn.plots import response_curve, style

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

from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from patchdyn import simulate
from patchdyn.book import Chapter, Check, TwoPatchExplorer, agree, always, log_uniform, shape
from patchdyn.plots import scenario_map

book = Chapter("reurik_2025")
FISHED, RESERVE = style.PATCH_COLORS[:2]
ARROW = {"arrowstyle": "-|>", "color": style.INK, "lw": 1.5}


def sketch() -> plt.Figure:
    fig, ax = plt.subplots(figsize=(5.2, 2.1))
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
    return fig


# %% tags=["hide-input"]
book.figure(
    "1",
    sketch(),
    None,
    caption="A harvested and a protected patch, with the same dispersal both ways.",
    alt="Two circles joined by an arrow each way. A third arrow, the catch, leaves patch A.",
)

# %% [markdown]
# Here is the discrete model for a hard-fished bay beside a slow reserve. We start both full, and run it
# with no link, a weak one, and perfect mixing.


# %%
def run(delta: float, h: float, r_A: float, r_B: float, K_A: float, K_B: float) -> list:
    N_A, N_B = K_A, K_B
    history = [(N_A, N_B)]
    for _ in range(100):
        f_A = r_A * N_A / (1 + (r_A - 1) / K_A * N_A)
        f_B = r_B * N_B / (1 + (r_B - 1) / K_B * N_B)
        N_A = (1 - delta) * (1 - h) * f_A + delta * f_B
        N_B = (1 - delta) * f_B + delta * (1 - h) * f_A
        history.append((N_A, N_B))
    return history


series = {d: run(d, h=0.8, r_A=2, r_B=1.3, K_A=40, K_B=60) for d in (0, 0.1, 0.5)}
print("total after 100 seasons:", np.round([sum(N[-1]) for N in series.values()], 2))

# %% tags=["hide-input"]
fig_time, axes_time = plt.subplots(1, 3, figsize=(style.WIDTH, 2.7), sharey=True)
early = {delta: np.transpose(history[:41]) for delta, history in series.items()}
for ax, (delta, (N_A, N_B)) in zip(axes_time, early.items(), strict=True):
    ax.plot(N_A, color=FISHED, label="harvested patch, $N_A$")
    ax.plot(N_B, "--", color=RESERVE, label="reserve, $N_B$")
    ax.set(title=f"$\\delta = {delta}$", xlabel="season", ylabel="" if delta else "abundance")
fig_time.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
book.figure(
    "seasons",
    fig_time,
    [{"delta": d, "t": range(41), "N_A": N[0], "N_B": N[1]} for d, N in early.items()],
    caption="The first 40 seasons, for $h = 0.8$, $r_A = 2$, $r_B = 1.3$, $K_A = 40$ and $K_B = 60$.",
    alt="Three time series. With no link the fished patch empties and the reserve stays full. With a weak link both persist. With perfect mixing both die out.",
)

# %% [markdown]
# Alone, the bay is fished out and the reserve stays full. A weak link keeps fish in the bay, at the
# reserve's expense. Perfect mixing empties both. The rest of the lesson is about where such runs
# end, the {term}`equilibrium`, which `patchdyn` finds directly. Any argument of `fishery` may be an
# array, to make many fisheries at once.

# %% tags=["model"]
Model = BevertonHolt | Logistic
KINDS = {"discrete": BevertonHolt, "continuous": Logistic}
SMALL, LARGE = (40, 60), (60, 30)  # (K_A, K_B) when the fished patch is the small or the large one


def fishery(
    kind: type, h: ArrayLike, r_B: ArrayLike, K: ArrayLike = SMALL, r_A: ArrayLike = 2
) -> Model:
    """Patch A is harvested and B is not. `kind` is BevertonHolt or Logistic."""
    r_A, r_B, h = np.broadcast_arrays(r_A, r_B, h)
    return kind(np.stack([r_A, r_B], axis=-1), K, harvest=np.stack([h, 0 * h], axis=-1))


# %%
hard_fished = fishery(BevertonHolt, h=0.8, r_B=1.3)
print("total at equilibrium:", equilibrium(hard_fished, [0, 0.1, 0.5]).total.round(2))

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


# %% tags=["model", "hide-input"]
def effective(model: Model) -> tuple[NDArray, ...]:
    """The growth rate after harvest, the competition and the capacity: each for A, then for B."""
    r, h, step = model.r, model.harvest, isinstance(model, BevertonHolt)
    rate, c = (1 - h) * r if step else r - h, (r - step) / model.K
    return *rate.T, *c.T, *((rate - step) / c).T


def net_growth(model: Model, N: ArrayLike) -> NDArray:
    """G(N): what each patch adds in a step or a unit of time, after harvest."""
    r, K, h = model.r, model.K, model.harvest
    if isinstance(model, BevertonHolt):
        return (1 - h) * r * N / (1 + (r - 1) * N / K) - N
    return r * N * (1 - N / K) - h * N


# %% tags=["hide-input"]
def growth_curves(ax: Axes, panel: str, time: str, harvests: list[float]) -> list[dict]:
    N, step, numbers = np.linspace(0, 50, 51), time == "discrete", []
    looks = [("no harvest", style.INK, "-"), ("source", FISHED, "-"), ("sink", FISHED, "--")]
    ax.plot(N, N * step, "--", color=style.GREY, lw=1)
    for h, (name, color, dashes) in zip(harvests, looks, strict=True):
        model = fishery(KINDS[time], h, r_B=2)
        curve = net_growth(model, N[:, None])[:, 0] + N * step
        ax.plot(N, curve, dashes, color=color, label=f"{name}, $h = {h}$")
        if rest := equilibrium(model, 0).abundance[0]:
            ax.plot(rest, rest * step, "o", color=color)
        numbers.append({"panel": panel, "h": h, "N": N, "f": curve})
    ax.set(title=f"({panel}) {time} time", xlabel="abundance, $N$", xlim=(0, 50))
    ax.set_ylabel(f"{'next abundance' if step else 'growth'}, $\\tilde f(N)$")
    ax.set_ylim((0, 55) if step else (-15, 38))
    ax.legend(loc="upper left")
    return numbers


# %% tags=["hide-input"]
fig_2, axes_2 = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
book.figure(
    "2",
    fig_2,
    growth_curves(axes_2[0], "a", "discrete", [0, 0.25, 0.6])
    + growth_curves(axes_2[1], "b", "continuous", [0, 0.8, 2.2]),
    caption="""One patch with $r = 2$ and $K = 40$ under three harvests. It is at rest on the grey line;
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
examples = fishery(BevertonHolt, h=[0.1, 0.4, 0.4, 0.1, 0.8], r_B=[6, 3.2, 1.8, 1.5, 1.3])
deltas = np.linspace(0, 0.5, 101)
totals = equilibrium(examples, deltas[:, None]).total
found = classify(examples)
print(*found.scenario)

# %% tags=["hide-input"]
NAMES = {
    "MB": "monotonically beneficial",
    "UB": "unimodally beneficial",
    "BTD": "beneficial turning detrimental",
    "MD": "monotonically detrimental",
    "E": "extinction",
}
ADVICE = [
    "The more connectivity\nthe better",
    "Medium connectivity\nis best",
    "Keep the patches\nisolated",
]


# %% tags=["hide-input"]
def five_curves() -> plt.Figure:
    layout = [["MB", "UB", "MD"], ["key", "BTD", "E"]]
    fig, axes = plt.subplot_mosaic(layout, figsize=(style.WIDTH, 4.9))
    for i, (name, meaning) in enumerate(NAMES.items()):
        ax, even = axes[name], found.break_even[i]
        best = found.best_dispersal[i], found.best_total[i]
        response_curve(ax, deltas, totals[:, i], totals[0, i], best=best, break_even=even)
        ax.set(xlabel="dispersal, $\\delta$", ylabel="total" if name in ("MB", "BTD") else "")
        ax.set_title(f"({'abcde'[i]}) {name}\n{meaning}", fontsize=9)
    axes["E"].plot(found.extinction_dispersal[-1], 0, "X", color=style.INK, ms=7)
    for name, advice in zip(("MB", "UB", "MD"), ADVICE, strict=True):
        axes[name].text(0, 1.27, advice, transform=axes[name].transAxes, weight="bold", va="bottom")
    key = axes["key"]
    key.plot([], ":", color=style.GREY, label="isolated total")
    key.plot([], "o", color=style.INK, label="best, $\\delta_{\\max}$")
    key.plot([], "o", color=style.INK, mfc="white", label="break-even, $\\delta^\\dagger$")
    key.plot([], "X", color=style.INK, label="extinction, $\\delta_{\\mathrm{crit}}$")
    key.legend(loc="center left")
    key.axis("off")
    return fig


# %% tags=["hide-input"]
book.figure(
    "3",
    five_curves(),
    {"delta": deltas} | dict(zip(NAMES, totals.T, strict=True)),
    caption="""The five scenarios in discrete time. The paper sketches them; we solve them, for $r_A = 2$,
    $K_A = 40$, $K_B = 60$ and $(h, r_B)$ = (0.1, 6), (0.4, 3.2), (0.4, 1.8), (0.1, 1.5) and (0.8, 1.3).""",
    alt="Five curves of total against dispersal: rising, humped, humped and ending below its start, falling, and falling to zero.",
)
book.glue(
    gain=f"{100 * (found.best_total[1] / totals[0, 1] - 1):.0f}",
    collapse=f"{100 * found.extinction_dispersal[-1]:.0f}",
)

# %% [markdown]
# Mind the vertical scales. The best link in (b) adds {{ gain }}%. In (e), once {{ collapse }}% of the
# fish change bays each season, there are none left in either.
#
# Try it. Start from Figure 3a and raise the harvest in A: the marker walks across the map, and the
# curve turns UB, BTD and at last MD. Then lower $r_B$ until the population dies out.

# %% tags=["hide-input"]
TwoPatchExplorer(
    presets={
        "Fig. 3a": fishery(BevertonHolt, 0.1, 6),
        "Fig. 3e": hard_fished,
        "Fig. 4a": fishery(BevertonHolt, 0.55, 26),
        "Fig. 4b": fishery(Logistic, 2.1, 11),
        "Fig. 7a": fishery(BevertonHolt, 0.4, 4, LARGE),
        "Fig. 7b": fishery(BevertonHolt, 0.47, 1.1, LARGE),
        "Fig. 7c": fishery(BevertonHolt, 0.75, 1.4, LARGE),
        "Fig. 7d": fishery(BevertonHolt, 0.1, 4, LARGE),
    }
)

# %% [markdown]
# ## A source and a sink, with a ruler
#
# The paper takes this graphical method from {cite:t}`holt_1985`, who devised it for continuous time.
# Let $G(N)$ be what a patch adds in a step, or in a unit of time, after harvest. At equilibrium the
# reserve must make exactly what the sink loses: $G_B(N_B) = -G_A(N_A)$. So pick a point on each
# growth curve, equally far above and below the axis, and join them. That pair is an equilibrium. The
# line has the slope $2\delta/(1 - 2\delta)$, or $2\delta$ in continuous time: flat for isolation and
# upright for perfect mixing. And **it crosses the axis at half the total**. In Figure 4, watch the
# crossing move to the right of $K_B/2$ as the line steepens. This is the *rescue effect*: a patch that
# would be empty alone is kept stocked, and the two hold more than the reserve did.

# %% tags=["model", "hide-input"]
rescues = [fishery(BevertonHolt, h=0.55, r_B=26), fishery(Logistic, h=2.1, r_B=11)]


# %% tags=["hide-input"]
def ruler(ax: Axes, title: str, model: Model, shown: list[float]) -> dict:
    N, points = np.linspace(0, 66, 200), equilibrium(model, shown).abundance
    G, heights, N_P = net_growth(model, N[:, None]), net_growth(model, points), points[-1, 0]
    ax.axhline(0, color=style.GREY, lw=0.8)
    ax.plot(N, -G[:, 0], ":", color=FISHED, lw=1.2, label="$-G_A$")
    for patch, color, span in ((0, FISHED, (0, N_P)), (1, RESERVE, (N_P, 60))):
        ax.plot(N, G[:, patch], color=color, lw=1.2, label=f"$G_{'AB'[patch]}$")
        reach = np.linspace(*span, 50)
        ax.plot(reach, net_growth(model, reach[:, None])[:, patch], color=color, lw=3.5)
        # The slope triangle from perfect mixing to the nearest slanted line.
        (x, _), (near, mixed) = points[1:, patch], heights[1:, patch]
        ax.fill([N_P, N_P, x], [mixed, near, near], color=color, alpha=0.25, lw=0)
    beside = {"textcoords": "offset points", "fontsize": 9}
    for delta, (x, y), (loss, gain) in zip(shown, points, heights, strict=True):
        ax.annotate(
            "", (x, loss), (y, gain), arrowprops=ARROW | {"lw": 1, "shrinkA": 0, "shrinkB": 0}
        )
        label = "\\infty" if delta == np.inf else delta
        ax.annotate(f"$\\delta = {label}$", (x, loss), (-3, -11), ha="right", **beside)
    ax.annotate("$N_P$", (N_P, 0), (3, -12), **beside)
    ax.plot(points.mean(axis=1), [0, 0, 0], "o", color=style.INK, ms=4, label="half the total")
    ax.plot(30, 0, "o", mfc="white", mec=style.INK, ms=5, label="$K_B/2$")
    ax.set(title=title, xlabel="abundance, $N$", xlim=(0, 66))
    ax.set(ylabel="net growth, $G$", ylim=(-1.35 * gain, 1.08 * G[:, 1].max()))
    N_A, N_B = points.T
    return {"panel": title[1], "delta": shown, "N_A": N_A, "N_B": N_B, "G_B": heights[:, 1]}


# %% tags=["hide-input"]
fig_4, axes_4 = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
numbers_4 = [
    ruler(axes_4[0], "(a) discrete time", rescues[0], [0.1, 0.25, 0.5]),
    ruler(axes_4[1], "(b) continuous time", rescues[1], [0.3, 2, np.inf]),
]
fig_4.legend(*axes_4[1].get_legend_handles_labels(), loc="outside lower center", ncols=5)
book.figure(
    "4",
    fig_4,
    numbers_4,
    caption="""Equilibria as lines between the growth curves; the thick parts hold them all. The
    shaded triangles compare the two slopes next to perfect mixing. $r_A = 2$,
    $K_A = 40$ and $K_B = 60$, with (a) $r_B = 26$, $h = 0.55$ and (b) $r_B = 11$, $h = 2.1$.""",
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
# The numbering is the paper's. To fill in Table 1 we draw {{ n_cases }} random fisheries in each kind of
# time, about half of them with a sink. We name each by the shape of its solved curve, and put the four
# questions to it. In the code, `step` is true in discrete time, and `r_A` is $\tilde r_A$.


# %% tags=["model"]
def criteria(
    step: bool, r_A: float, r_B: float, c_A: float, c_B: float, K_B: float, N_P: float
) -> dict[str, bool]:
    def steepness(N: float, r: float, c: float) -> float:  # |G'(N)|
        return abs(r / (1 + c * N) ** 2 - 1 if step else r - 2 * c * N)

    return {
        "C1: survives": steepness(0, r_A, c_A) < steepness(0, r_B, c_B),
        "C4: rises at first": steepness(0, r_A, c_A) < steepness(K_B, r_B, c_B),
        "C2: ends above": N_P > K_B / 2,
        "C3: ends rising": steepness(N_P, r_A, c_A) <= steepness(N_P, r_B, c_B),
    }


# %% tags=["model", "hide-input"]
def random_fisheries(kind: type, rng: np.random.Generator) -> Model:
    if n_cases < 500:
        raise ValueError(f"n_cases must be at least 500, to meet every scenario; got {n_cases}")
    step = kind is BevertonHolt
    r_A, r_B = step + log_uniform(rng, 0.3, 5, n_cases), step + log_uniform(rng, 0.1, 30, n_cases)
    h = rng.uniform(0.01, 0.99, n_cases) * (1 if step else 2 * r_A)
    return fishery(kind, h, r_B, log_uniform(rng, 10, 100, n_cases, 2), r_A)


def sweep(model: Model) -> NDArray:
    """A column of dispersals from isolation to perfect mixing, with close pairs at the ends."""
    along = np.array([0, 1e-7, *np.linspace(0.02, 0.98, 25), 1 - 1e-6, 1])[:, None]
    with np.errstate(divide="ignore"):
        return along / 2 if isinstance(model, BevertonHolt) else along / (1 - along)


# %% tags=["hide-input"]
generator = np.random.default_rng(seed)
drawn = [random_fisheries(kind, generator) for kind in KINDS.values()]
curves = [equilibrium(model, sweep(model)).total for model in drawn]
scenarios = shape(np.hstack(curves))
is_sink, answers = [], []
for model, total in zip(drawn, curves, strict=True):
    r_A, r_B, c_A, c_B, K_A, K_B = effective(model)
    is_sink.extend(K_A < 0)
    answers += [criteria(isinstance(model, BevertonHolt), r_A, r_B, c_A, c_B, K_B, total[-1] / 2)]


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
book.glue(n_cases=f"{n_cases:,}")

# %% [markdown]
# The two kinds of time part in one place. A logistic parabola is as steep at $K_B$ as at 0, so C1
# and C4 become one condition, $|\tilde r_A| < r_B$. In continuous time, then, **if even the weakest link
# to a sink lowers the total, a strong enough link wipes it out**: there is no MD. That comes from the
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
    r_A, r_B, c_A, c_B, K_A, K_B = effective(model)
    rows, fits = np.full(n_cases, "", "U3"), (K_A > 0) & (K_A < K_B)
    rows[fits] = by_table_2(
        isinstance(model, BevertonHolt), r_A[fits], r_B[fits], (c_B / c_A)[fits]
    )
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
    patches. Two rows are corrected: our copy of the paper has $\\le$ for MD, and $\\tilde\\kappa c_B$ for UB.""",
)

# %% [markdown]
# ## The maps
#
# Now fix patch A and vary the two things that a manager chooses: how hard to fish, and how
# productive a place to protect. One call of `classify` names every cell of a map, from exact conditions.
# Here each column is a harvest, and each row an $r_B$.

# %%
print(classify(fishery(BevertonHolt, h=[0.1, 0.4, 0.7, 0.95], r_B=[[10], [3], [1.3]])).scenario)

# %% tags=["hide-input"]
# Each map's fishery, and its harvest and r_B at a share s of the way along their axes.
MAPS = {
    "5a": ({"kind": BevertonHolt, "r_A": 2, "K": SMALL}, lambda s: s, lambda s: 30**s),
    "5b": ({"kind": Logistic, "r_A": 2, "K": SMALL}, lambda s: 4 * s, lambda s: 0.2 * 150**s),
    "6a": ({"kind": BevertonHolt, "r_A": 2, "K": LARGE}, lambda s: s, lambda s: 12**s),
    "6b": ({"kind": Logistic, "r_A": 3, "K": LARGE}, lambda s: 6 * s, lambda s: 0.2 * 150**s),
}


def centres(n: int) -> NDArray:
    if n_cells < 10:
        raise ValueError(f"n_cells must be at least 10; got {n_cells}")
    return (np.arange(n) + 0.5) / n


# %% tags=["hide-input"]
def draw_map(
    ax: Axes,
    title: str,
    name: str,
    read: Callable,
    n: int = n_cells,
    *,
    log: bool = True,
    **options: object,
) -> dict:
    """Draw what `read` says of each fishery. Return its answers on a coarse grid that misses the edges."""
    given, h_at, r_at = MAPS[name] if log else (*MAPS[name][:2], lambda s: 1 + 4 * s)
    if log:
        ax.set_yscale("log")
        ax.set_yticks([0.3, 1, 2, 3, 5, 10, 20], ["0.3", "1", "2", "3", "5", "10", "20"])
        ax.minorticks_off()
    h, r_B = h_at(centres(n)), r_at(centres(n))
    scenario_map(ax, h, r_B, read(fishery(h=h, r_B=r_B[:, None], **given)), **options)
    h2 = 1 - 1 / given["r_A"] if given["kind"] is BevertonHolt else given["r_A"]
    marks = {"$h_2$": h2} | (
        {"$h_1$": h2 * (1 - LARGE[1] / LARGE[0])} if given["K"] == LARGE else {}
    )
    for label, at in marks.items():
        ax.axvline(at, color="white", lw=1.2, ls="--")
        ax.text(at, 1.015, label, ha="center", va="bottom", transform=ax.get_xaxis_transform())
    ax.set(xlabel="harvest, $h$", xlim=(0, h_at(1)))
    ax.set_ylabel("growth of the reserve, $r_B$" + " (log scale)" * log)
    ax.set_title(title, y=1.07)
    x, y = map(np.ravel, np.meshgrid(h_at(centres(600)[11::24]), r_at(centres(600)[7::24])))
    return {"panel": title[1], "h": x, "r_B": y, "label": read(fishery(h=x, r_B=y, **given))}


# %% tags=["hide-input"]
def pin(ax: Axes, text: str, h: float, r_B: float, offset: tuple = (9, -3)) -> None:
    ax.plot(h, r_B, "o", mfc="white", mec=style.INK, ms=5)
    look = {"bbox": {"boxstyle": "round,pad=0.15", "fc": "white", "lw": 0}, "fontsize": 8}
    line = {"arrowstyle": "-", "color": "white", "lw": 0.8}
    ax.annotate(text, (h, r_B), offset, textcoords="offset points", arrowprops=line, **look)


def both_times(number: int, pins: list[Model]) -> tuple[plt.Figure, list[dict]]:
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
    numbers = [
        draw_map(ax, f"({panel}) {time} time", f"{number}{panel}", lambda m: classify(m).scenario)
        for ax, panel, time in zip(axes, "ab", KINDS, strict=True)
    ]
    for ax, panel, model in zip(axes, "ab", pins, strict=False):
        pin(ax, f"4{panel}", model.harvest[0], model.r[1], (9, 0))
    return fig, numbers


# %% tags=["hide-input"]
book.figure(
    "5",
    *both_times(5, pins=rescues),
    dense=True,
    caption="""Harvesting the small patch: $r_A = 2$, $K_A = 40$, $K_B = 60$. To the right of $h_2$,
    patch A is a sink. The dots are the cases of Figure 4. The axis of $r_B$ is logarithmic, which bends
    the straight boundary $r_B = \\tilde r_A$ between MD and BTD on the left.""",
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
# the reserve, and the order of the regions turns upside down.

# %% tags=["hide-input"]
book.figure(
    "6",
    *both_times(6, pins=[]),
    dense=True,
    caption="""Harvesting the large patch: $K_A = 60$ and $K_B = 30$, with (a) $r_A = 2$ and (b) $r_A = 3$.
    Patch A is as large as B at $h_1$, and a sink beyond $h_2$. The axis of $r_B$ is logarithmic. The
    paper's caption is garbled in our copy, so the two values of $r_A$ are inferred.""",
    alt="Two maps whose regions meet in one point at h1. Left of it MB is at the bottom and MD at the top; right of it the order is reversed.",
)

# %% [markdown]
# ## The catch
#
# The catch follows the abundance in patch A alone, so its story is simpler. If A is the fuller patch,
# there is no spillover: dispersal drains A, and the catch falls. If the reserve is fuller, it sends A its
# whole growth, and the catch rises with that growth. But growth is greatest at a middling abundance. A
# link that draws the reserve below that level gets *less* out of it. This is overfishing by proxy:
# **the catch peaks when the reserve is at its most productive**.

# %% tags=["model"]
CATCHES = ["increasing", "hump", "hump-to-zero", "decreasing"]
FIGURE_7 = {"h": [0.4, 0.47, 0.75, 0.1], "r_B": [4, 1.1, 1.4, 4], "K": LARGE}

# %%
catches = fishery(BevertonHolt, **FIGURE_7)
settled = equilibrium(catches, deltas[:, None])
print(*classify(catches).catch_scenario, sep=", ")


# %% tags=["hide-input"]
def catch_curves() -> tuple[plt.Figure, list[dict]]:
    fig, axes = plt.subplots(2, 4, figsize=(style.WIDTH, 4), sharex=True)
    numbers = []
    for i, (top, bottom) in enumerate(axes.T):
        catch, (N_A, N_B) = settled.catch[:, i], settled.abundance[:, i].T
        response_curve(top, deltas, catch, catch[0], color=style.CATCH)
        top.set(title=f"({'abcd'[i]}) {CATCHES[i]}", xlabel="", ylabel="" if i else "catch")
        top.set_ylim(-0.03 * catch.max(), 1.1 * catch.max())
        bottom.plot(deltas, N_A, color=FISHED, label="harvested patch, $N_A$")
        bottom.plot(deltas, N_B, "--", color=RESERVE, label="reserve, $N_B$")
        bottom.set(xlabel="dispersal, $\\delta$", ylabel="" if i else "abundance", ylim=(-1.5, 50))
        bottom.set_xticks([0, 0.25, 0.5], ["0", "0.25", "0.5"])
        columns = {"catch": catch.round(9), "N_A": N_A.round(9), "N_B": N_B.round(9)}
        numbers.append({"panel": "abcd"[i], "delta": deltas} | columns)
    fig.legend(*bottom.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return fig, numbers


# %% tags=["hide-input"]
book.figure(
    "7",
    *catch_curves(),
    caption="""The catch, and below it the two abundances, for the patches of Figure 6a. $(r_B, h)$ =
    (4, 0.4), (1.1, 0.47), (1.4, 0.75) and (4, 0.1). The dotted line is the catch in isolation. Each
    axis of catch starts at zero, and has its own scale.""",
    alt="Four curves of catch against dispersal: rising, humped, humped and falling to zero, and falling. Below each, the two abundances draw together.",
)

# %% [markdown]
# The same sweep is yours to change. This cell runs in Jupyter, where its sliders call the solver.


# %%
def explore(h: float = 0.75, r_B: float = 1.4, K_B: float = 30) -> None:
    dispersal = np.linspace(0, 0.5, 101)
    solved = equilibrium(fishery(BevertonHolt, h, r_B, K=(60, K_B)), dispersal)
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


# %% tags=["hide-input"]
def after_100_steps(model: BevertonHolt, zero: ArrayLike) -> NDArray:
    """The shape of the catch. A hump counts as dying out if its last catch is at most `zero`."""
    (r_A, r_B), (K_A, K_B), h = model.r.T.copy(), model.K.T.copy(), model.harvest.T[0].copy()
    ends = [run(delta, h, r_A, r_B, K_A, K_B)[-1] for delta in (0, 0.0001, 0.499, 0.4991)]
    catch = [(h * r_A * N_A / (1 + (r_A - 1) / K_A * N_A)).T for N_A, _ in ends]
    signs = [catch[1] < catch[0], catch[3] > catch[2], catch[3] <= zero]
    return np.select(signs, ["decreasing", "increasing", "hump-to-zero"], "hump")


# %% tags=["hide-input"]
def catch_shape(model: Model) -> NDArray:
    return classify(model).catch_scenario


def catch_maps() -> tuple[plt.Figure, list[dict]]:
    fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 6.8))
    panels = [
        ("(a) small patch fished", "5a", catch_shape, n_cells),
        ("(b) large patch fished", "6a", catch_shape, n_cells),
        (
            "(c) map (a) by 100 steps, zero up to 0.001",
            "5a",
            lambda m: after_100_steps(m, 1e-3),
            n_cells // 2,
        ),
        (
            "(d) map (a) by 100 steps, zero up to 1",
            "5a",
            lambda m: after_100_steps(m, 1),
            n_cells // 2,
        ),
    ]
    numbers = [
        draw_map(ax, *panel, log=False, labels=False)
        for ax, panel in zip(axes.flat, panels, strict=True)
    ]
    for ax in axes[1]:
        ax.plot([0.5, 1], [1, 2], color=style.CONTRAST, lw=1.2)  # where (1 - h) r_A + r_B = 2
    for panel, h, r_B in zip("abcd", FIGURE_7["h"], FIGURE_7["r_B"], strict=True):
        pin(axes[0, 1], f"7{panel}", h, r_B, {"b": (-30, 20), "c": (12, -7)}.get(panel, (-4, 10)))
    colors = [style.SCENARIO_COLORS[like] for like in ("MB", "UB", "E", "MD")]
    key = [Patch(color=color, label=name) for name, color in zip(CATCHES, colors, strict=True)]
    fig.legend(handles=key, loc="outside lower center", ncols=4)
    return fig, numbers


# %% tags=["hide-input"]
book.figure(
    "8",
    *catch_maps(),
    dense=True,
    caption="""The shape of the catch in discrete time. Top: from the equilibria, for the patches of (a) Figure 5a
    and (b) Figure 6a, with the cases of Figure 7. Bottom: map (a) from 100 steps, by our rule with two
    thresholds. The orange line is the true edge of extinction.""",
    alt="Four maps of the catch. After 100 steps the region of zero catch is too small with a threshold of 0.001, and about right with a threshold of 1.",
)


# %% tags=["hide-input"]
def misread(K: tuple, zeros: NDArray) -> tuple[NDArray, NDArray]:
    """For each threshold, the percentage mislabelled: of the map, and of its region of extinction."""
    model = fishery(BevertonHolt, centres(120), 1 + 4 * centres(120)[:, None], K)
    exact = classify(model).catch_scenario
    wrong = after_100_steps(model, zeros[:, None, None]) != exact
    return 100 * wrong.mean(axis=(1, 2)), 100 * wrong[:, exact == "hump-to-zero"].mean(axis=1)


thresholds = np.array([3, 1, 0.1, 1e-3, 1e-6])
(wrong_a, missed), (wrong_b, _) = misread(SMALL, thresholds), misread(LARGE, thresholds)

# %% tags=["hide-input"]
book.table(
    "100_steps",
    {
        "A catch counts as zero up to": [
            np.format_float_positional(z, trim="-") for z in thresholds
        ],
        "Map (a) mislabelled, %": wrong_a.round(1),
        "Map (b) mislabelled, %": wrong_b.round(1),
        "Extinction region missed in (a), %": missed.round(),
    },
    caption="How the maps from 100 steps depend on our threshold.",
)
book.glue(strict=f"{missed[3]:.0f}", lenient=f"{missed[1]:.0f}")

# %% [markdown]
# The strictest threshold is not the safest. Near the edge of extinction a doomed population declines
# very slowly, and after 100 steps it still yields a catch. A threshold of 0.001 takes {{ strict }}% of
# the extinction region for a harmless hump; a threshold of 1 misses {{ lenient }}%. So 100 steps can be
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
    rising = np.isin(labels, ["MB", "increasing"])
    falling = np.isin(labels, ["MD", "E", "decreasing"])
    return np.where(rising, 0, np.where(falling, 2, 1))


def advice_maps() -> tuple[plt.Figure, list[dict]]:
    words = np.char.replace(ADVICE, "\n", " ")
    colors = dict(zip(words, [style.GAIN, style.SCENARIO_COLORS["BTD"], style.LOSS], strict=True))
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 4.1))
    look = {"colors": colors, "labels": False}
    numbers = [
        draw_map(
            left, "(a) for the total", "6a", lambda m: words[advice(classify(m).scenario)], **look
        ),
        draw_map(right, "(b) for the catch", "6a", lambda m: words[advice(catch_shape(m))], **look),
    ]
    key = [Patch(color=color, label=label) for label, color in colors.items()]
    fig.legend(handles=key, loc="outside lower center", ncols=3, columnspacing=1.2)
    return fig, numbers


# %% tags=["hide-input"]
book.figure(
    "9",
    *advice_maps(),
    dense=True,
    caption="""The advice for each aim, in discrete time, for $r_A = 2$, $K_A = 60$ and
    $K_B = 30$, as in Figure 6a. The axis of $r_B$ is logarithmic.""",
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
def delta_crit(step: bool, a: NDArray, b: NDArray) -> NDArray:
    """Here and below, `a` is the effective growth rate of A, `K` its effective capacity, and `b` is r_B."""
    return (1 - a) * (b - 1) / (a + b - 2 * a * b) if step else b * abs(a) / (abs(a) - b)


def delta_dagger(a: NDArray, b: NDArray, K: NDArray, K_B: NDArray) -> NDArray:
    Q, S = K * a * (b - 1) - K_B * (1 - a), K * (1 + b - 2 * a * b) - K_B * (1 - a) * b
    return K * (K - K_B) * (1 - a) * (b - 1) * (a * b - 1) / (Q * S)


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
# A sink in Figure 5a: h = 0.6 and r_B = 2 give a = 0.8 and K = -8.
known = np.sqrt(0.8), np.sqrt(2), 40, 60  # u, v, M_A, M_B
x_star = larger_root(*quadratic(*known))
turning = classify(fishery(BevertonHolt, h=0.6, r_B=2))
print(f"peak: {delta_max(x_star, *known):.4f} (solver {turning.best_dispersal:.4f})")
print(f"break-even: {delta_dagger(0.8, 2, -8, 60):.4f} (solver {turning.break_even:.4f})")

# %% [markdown]
# ## Past the paper
#
# ### The catch in continuous time
#
# The paper maps the catch in discrete time only. In continuous time the same four shapes appear, and
# one thing is neater. The reserve is most productive at $K_B/2$, which is also the level that
# criterion C2 asks about. So with a sink, **the catch has a hump exactly where the total is BTD**:
# compare the right halves of these maps with Figures 5b and 6b. A catch that falls as the link widens
# warns that the strongest links would leave fewer fish than no link.

# %% tags=["hide-input"]
fig_catch, axes_catch = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
book.figure(
    "continuous_catch",
    fig_catch,
    [
        draw_map(axes_catch[0], "(a) small patch fished", "5b", catch_shape),
        draw_map(axes_catch[1], "(b) large patch fished", "6b", catch_shape),
    ],
    dense=True,
    caption="The shape of the catch in continuous time, for the patches of (a) Figure 5b and (b) Figure 6b.",
    alt="Two maps of the catch: increasing for a fast reserve, humped for a slower one, zero in the lower right corner, and decreasing left of h1.",
)

# %% [markdown]
# ### When more than half move
#
# The paper stops at $\delta = 0.5$. But in some species most of each generation leaves home. At
# $\delta = 1$ every lineage alternates between the patches, and grows by $\tilde r_A r_B$ in two steps
# when rare. So it dies out if $\tilde r_A r_B \le 1$, which is just the condition for weak dispersal to
# harm. **Every MD fishery with a sink dies out before or at $\delta = 1$**, and the two kinds of
# time have the same four scenarios for a sink. The case in panel (b) still has {{ at_half }} fish
# at $\delta = 0.5$, and none from $\delta = {{ late }}$ on.

# %%
doomed_late = fishery(BevertonHolt, h=0.8, r_B=2)
late = classify(doomed_late, max_dispersal=1)
print(classify(doomed_late).scenario, late.scenario)


# %% tags=["hide-input"]
def whole_range() -> tuple[plt.Figure, list[dict]]:
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9))
    title, h = "(a) scenarios for $\\delta$ up to 1", np.linspace(0.5, 1, 30)
    numbers = draw_map(left, title, "5a", lambda m: classify(m, max_dispersal=1).scenario)
    left.plot(h, 2 * h, color=style.CONTRAST, lw=1.2)  # where (1 - h) r_A + r_B = 2
    pin(left, "b", 0.8, 2, (8, 8))
    dispersal = np.linspace(0, 1, 101)
    curve = equilibrium(doomed_late, dispersal).total
    response_curve(right, dispersal, curve, curve[0])
    right.axvline(0.5, color=style.GREY, lw=1)
    right.text(0.52, 45, "perfect mixing", color=style.GREY)
    right.set(xlabel="dispersal, $\\delta$", ylabel="total")
    right.set_title("(b) $h = 0.8$, $r_B = 2$", y=1.07)
    return fig, [numbers, {"panel": "b", "delta": dispersal, "total": curve.round(9)}]


# %% tags=["hide-input"]
book.figure(
    "whole_range",
    *whole_range(),
    dense=True,
    caption="""(a) Figure 5a over the whole range of dispersal. The orange line is the edge of extinction
    for $\\delta \\le 0.5$. (b) A case between the old edge and the new.""",
    alt="A scenario map in which extinction has swallowed the MD region of the sinks, and a curve that reaches zero at a dispersal of 0.75.",
)
book.glue(at_half=f"{equilibrium(doomed_late, 0.5).total:.0f}", late=late.extinction_dispersal)

# %% [markdown]
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    steps = simulate(fishery(BevertonHolt, 0.3, 1.7), 0.2, SMALL, np.arange(101))
    check = agree("`run`", run(0.2, h=0.3, r_A=2, r_B=1.7, K_A=40, K_B=60), steps)
    h, r_B = (each.ravel() for each in np.meshgrid([0.52, 0.61, 0.83], np.geomspace(1.1, 40, 12)))
    for kind, harvest in (Logistic, 4 * h), (BevertonHolt, h):
        step, sinks = kind is BevertonHolt, fishery(kind, harvest, r_B)
        a, b, c_A, c_B, K, K_B = effective(sinks)
        found, N_P = classify(sinks), equilibrium(sinks, 0.5 if step else np.inf).total / 2
        C1, C4, C2, C3 = criteria(step, a, b, c_A, c_B, K_B, N_P).values()
        named = np.select([~C1, ~C4, ~C2, ~C3], ["E", "MD", "BTD", "UB"], "MB")
        dies, ratio = found.scenario == "E", np.linspace(0.45, 2.95, 26)
        sources = classify(kind([2, 6], np.c_[np.ones(26), (5 if step else 3) / ratio]))
        check &= always("`criteria`", named == found.scenario)
        check &= always("`by_table_2`", by_table_2(step, 2, 6, ratio) == sources.scenario)
        check &= agree(
            "`delta_crit`", delta_crit(step, a, b)[dies], found.extinction_dispersal[dies]
        )
    turns = found.scenario == "BTD"
    a, b, K, K_B, c_A, c_B = (each[turns] for each in (a, b, K, K_B, c_A, c_B))
    terms = np.sqrt(a), np.sqrt(b), 1 / c_A, 1 / c_B
    peak = delta_max(larger_root(*quadratic(*terms)), *terms)
    check &= agree("`delta_dagger`", delta_dagger(a, b, K, K_B), found.break_even[turns])
    return check & agree("`delta_max`", peak, found.best_dispersal[turns])


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises

# %% tags=["remove-cell"]
roomy = classify(fishery(BevertonHolt, 0.8, 1.3, K=(40, 600)))
fine = np.linspace(0, 3, 30001)
spillover = equilibrium(fishery(Logistic, h=3, r_B=2), fine)
top = spillover.catch.argmax()
poached = BevertonHolt([2, 1.4], [40, 60], harvest=[0.6, 0.1])
book.glue(
    ex_roomy=f"{roomy.extinction_dispersal:.3f}",
    ex_faster=classify(fishery(BevertonHolt, 0.8, 1.7)).scenario,
    ex_delta=f"{fine[top]:.2f}",
    ex_reserve=f"{spillover.abundance[top, 1]:.0f}",
    ex_catch=f"{spillover.catch[top]:.1f}",
    ex_shape=classify(poached).catch_scenario,
)

# %% [markdown]
# **1.** The fishery of Figure 3e collapses. You may make the reserve ten times as large, or move it to
# a place where $r_B = 1.7$. Which prevents the collapse, up to perfect mixing?
#
# :::{dropdown} Solution
# Only the move. With `K=(40, 600)` the population still dies out at $\delta = {{ ex_roomy }}$, since
# a vanishing population feels no crowding. With $r_B = 1.7$, $\tilde r_A + r_B$ exceeds 2 and the
# scenario is {{ ex_faster }}. Note that $\delta$ is a share of each patch here: a real reserve that is
# larger may also leak a smaller share.
# :::
#
# **2.** In continuous time, with $h = 3$ and $r_B = 2$ in Figure 5b, which dispersal gives the largest
# catch? Use the ruler of Figure 4.
#
# :::{dropdown} Solution
# The reserve exports most at $N_B = K_B/2$, namely $r_B K_B/4$. Solve $-G_A(N_A) = r_B K_B/4$ for
# $N_A$; then $\delta$ is that flow divided by $N_B - N_A$. A scan with
# `equilibrium(fishery(Logistic, 3, 2), np.linspace(0, 3, 30001)).catch` agrees: the catch peaks at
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
# `classify(BevertonHolt([2, 1.4], [40, 60], harvest=[0.6, 0.1])).catch_scenario` is "{{ ex_shape }}",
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
print("from 60, the total falls to", np.round(falling, 1))
assert all(np.diff([60, *falling]) < 0)
# Under perfect mixing G_A + G_B = 0, so N_P = K (1 - h / (2 r)) ** (1 / theta).
assert np.isclose(falling[-1] / 2, 60 * (1 - 1.6 / 2) ** 2, rtol=1e-3)

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
