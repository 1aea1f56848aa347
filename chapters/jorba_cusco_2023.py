# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Jorba-Cuscó et al. 2023: how much dispersal is best, and is it safer?
#
# Does a corridor help a small population to survive? And how much {term}`dispersal` makes it largest?
#
# {cite:t}`jorba_cusco_2023` take up both questions. **Between twin {term}`patches <patch>` with small random losses,
# enough dispersal refills an empty patch, provided that the population survives.** On average, dispersal does much less to keep the whole
# population alive. And if migrants go both ways alike and none dies, all the {term}`equilibria <equilibrium>` of two logistic patches lie on one ellipse, which
# gives, in closed form, **a ceiling on the total, and the dispersal that reaches it, if any does**.
#
# :::{div} pd-goals
# **You will learn**
#
# - how dispersal changes the route by which a small population recovers
# - how to estimate a risk of extinction by simulation, and how one small rule can reverse the result
# - how to find the best dispersal from an ellipse
#
# **You need first:** {doc}`a first model <first_model>`, for equilibria and eigenvalues. The last part
# builds on {doc}`Arditi's lesson <arditi_2015>`.
# :::
#
# We follow the preprint, and have not read the version published in *Theory in Biosciences* in 2024.
# We never saw its figure images, and draw ours from its captions and text. We repeat its
# experiment with random losses in {{ millions }} million {term}`runs`. One detail of its
# Figure 5c we did not recover. The {doc}`checks <checks/jorba_cusco_2023>` test its statements one by one.

# %% tags=["parameters"]
seed = 2023
n_totals = 250  # Figure 5c has this many starting totals,
n_splits = 500  # each split between the patches in this many ways,
runs = 100  # and this many runs from each start
curve_runs = 40_000  # runs for each point of the curves of risk

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import odeint, solve_ivp

from patchdyn import Logistic, classify, equilibrium, extinction_risk
from patchdyn.plots import response_curve, style

# %% tags=["hide-input"]
# isort: split
from matplotlib.axes import Axes

from patchdyn import simulate
from patchdyn.book import Chapter, Check, GridExplorer, Panel, agree, always
from patchdyn.plots import phase_plane, scenario_map

book = Chapter("jorba_cusco_2023")
if not all(isinstance(n, int) and n >= 1 for n in (n_totals, n_splits, runs, curve_runs)):
    raise ValueError("n_totals, n_splits, runs and curve_runs must be whole numbers of at least 1")

# %% [markdown]
# ## The model
#
# Two patches have {term}`logistic growth`. Measure abundance in {term}`capacities <carrying capacity>` of patch 1,
# and time in units of its {term}`growth rate`, which makes the model {term}`dimensionless`. Three numbers
# remain: the growth rate $r$ and capacity $k$ of patch 2, and the dispersal $D$.
#
# $$
# \begin{aligned}
# \dot x_1 &= x_1 (1 - x_1) + D (x_2 - x_1), \\
# \dot x_2 &= r x_2 \left(1 - \frac{x_2}{k}\right) + D (x_1 - x_2).
# \end{aligned}
# $$


# %% tags=["model"]
def model(x1: float, x2: float, r: float, k: float, D: float) -> tuple[float, float]:
    dx1 = x1 * (1 - x1) + D * (x2 - x1)
    dx2 = r * x2 * (1 - x2 / k) + D * (x1 - x2)
    return dx1, dx2


# %%
def after(time: float, start: ArrayLike, r: float, k: float, D: float) -> NDArray:
    """The two abundances after this much time."""
    if not 0 <= D < np.inf:
        raise ValueError(f"D must be finite and at least 0; got {D}")
    return solve_ivp(lambda t, x: model(*x, r, k, D), (0, time), start, rtol=1e-8).y[:, -1]


example = {"r": 1, "k": 0.5, "D": 0.1}
print("x1 = {:.3f}, x2 = {:.3f}".format(*after(time=50, start=[0.01, 0], **example)))

# %% [markdown]
# The library finds the same equilibrium directly. The paper calls the total there $\Omega$.


# %% tags=["model"]
def pair(first: ArrayLike, second: ArrayLike) -> NDArray:
    """Values for the two patches, side by side. Arrays give many cases at once."""
    return np.stack(np.broadcast_arrays(first, second), axis=-1)


def patches(r: ArrayLike, k: ArrayLike) -> Logistic:
    return Logistic(r=pair(1, r), K=pair(1, k))


def coexistence(r: ArrayLike, k: ArrayLike, D: ArrayLike) -> NDArray:
    return equilibrium(patches(r, k), D).abundance


def omega(r: ArrayLike, k: ArrayLike, D: ArrayLike) -> NDArray:
    return coexistence(r, k, D).sum(axis=-1)


# %%
print("x1 = {:.3f}, x2 = {:.3f}".format(*coexistence(**example)))
print("totals of twins:", omega(r=1, k=1, D=[0, 0.1, 0.9]))

# %% [markdown]
# For twin patches, with $r = k = 1$, dispersal does nothing to where the population ends up. The first half of
# this lesson is about what it does on the way there.
#
# There are other equilibria. For $D > 0$, patch 1 is at rest when $x_2 = (x_1^2 + (D - 1) x_1)/D$. Put that into
# the equation of patch 2, and a quartic remains (the paper's eq. 4). Here $\alpha = r/k$ is the strength of
# crowding in patch 2, not a dispersal rate or a threshold as in other lessons.
#
# $$
# \begin{aligned}
# 0 = &-\frac{\alpha}{D^2} x_1^4 - \frac{2\alpha (D - 1)}{D^2} x_1^3 \\
# &+ \left(\frac{r}{D} - \frac{\alpha (D - 1)^2}{D^2} - 1\right) x_1^2 + \left(1 + r - \frac{r}{D}\right) x_1.
# \end{aligned}
# $$
#
# One root is the origin, where both patches are empty. The largest is the equilibrium above, the
# paper's $P_3$. Any others have a negative abundance.


# %% tags=["model", "hide-input"]
def field(x: NDArray, r: ArrayLike = 1, k: ArrayLike = 1, D: ArrayLike = 0) -> NDArray:
    """The model for many states at once, with the patches on the last axis."""
    return pair(*model(x[..., 0], x[..., 1], r, k, D))


def quartic(r: float, k: float, D: float) -> list[float]:
    """The coefficients of eq. 4, from the highest power down."""
    c = r / k / D**2
    return [-c, -2 * c * (D - 1), r / D - c * (D - 1) ** 2 - 1, 1 + r - r / D, 0]


def equilibria(r: float, k: float, D: float) -> NDArray:
    if not (r > 0 and k > 0 and 0 <= D < np.inf):
        raise ValueError(f"r and k must be above 0, and D finite and at least 0; got {r}, {k}, {D}")
    if D == 0:
        return np.array([[0, 0], [0, k], [1, 0], [1, k]])
    roots = np.roots(quartic(r, k, D))
    x1 = np.sort(roots[roots.imag == 0].real)
    return pair(x1, (x1**2 + (D - 1) * x1) / D)


# %% [markdown]
# ## The origin: repeller or saddle
#
# Near the origin crowding does not matter, and the equations are linear. Their coefficients form the
# {term}`Jacobian`. Its two {term}`eigenvalues <eigenvalue>` are the rates at which a small push grows, if positive, or fades:
#
# $$
# \lambda_\pm = \tfrac12 \left(1 - 2D + r \pm \sqrt{4D^2 + (1 - r)^2}\right).
# $$
#
# For twin patches the *total* grows at $\lambda_+ = 1$, and the *difference* between the patches at
# $\lambda_- = 1 - 2D$. With little dispersal both grow, and the origin is a {term}`repeller <stable>`: a lopsided
# population stays lopsided for a long time. Beyond $D = 1/2$ the difference shrinks, and the origin
# is a {term}`saddle <stable>`: every *orbit*, the path of a population in the {term}`phase plane`, is pulled onto the
# diagonal before it sets off.

# %%
for D in (0.1, 0.9):
    difference, total = np.linalg.eigvalsh([[1 - D, D], [D, 1 - D]])  # Jacobian
    print(f"D = {D}: the total grows at {total:g}, and the difference at {difference:g}")

# %% [markdown]
# In general the origin is a repeller for $D < r/(1 + r)$, as in the paper's Theorem 2.4. (Its Lemma 2.2
# swaps the two cases.) The paper calls a repeller a "source", a word that this book keeps for a kind of patch.

# %%
figure_1 = {"r": 1, "k": 1}
portrait_rates = {"a": 0, "b": 0.1, "c": 1}


# %% tags=["model", "hide-input"]
def jacobian(x: NDArray, r: ArrayLike, k: ArrayLike, D: ArrayLike) -> NDArray:
    """Central differences, which are exact for a quadratic field."""
    return pair(*((field(x + h, r, k, D) - field(x - h, r, k, D)) / 2 for h in np.eye(2)))


# %% tags=["hide-input"]
r_axis, D_axis = np.linspace(0.01, 3, 150), np.linspace(0, 1.2, 121)
r_map, D_map = np.meshgrid(r_axis, D_axis)
weaker = np.linalg.eigvalsh(jacobian(np.zeros(2), r=r_map, k=1, D=D_map))[..., 0]


def mark_equilibria(ax: Axes, places: NDArray, jacobians: NDArray) -> None:
    """Draw equilibria: black if stable, grey for a saddle, white for a repeller."""
    unstable = (np.linalg.eigvalsh(jacobians) > 0).sum(axis=1)
    fill = np.array([style.INK, "#AAAAAA", "white"])[unstable]
    ax.scatter(*places.T, s=45, c=fill, edgecolors=style.INK, zorder=5, clip_on=False)


fig_1 = plt.figure(figsize=(style.WIDTH, 5.2))
mosaic = [["map"] * len(portrait_rates), list(portrait_rates)]
axes = fig_1.subplot_mosaic(mosaic, height_ratios=[1, 1.1])
top, r, size = axes["map"], figure_1["r"], max(1, figure_1["k"])
top.contourf(r_axis, D_axis, weaker, [-9, 0, 9], colors=["#E4E4E4", "#FBE8BF"])
top.plot(r_axis, r_axis / (1 + r_axis), color=style.INK)
top.text(2.3, 0.3, "repeller", size=12)
top.text(0.3, 0.8, "saddle", size=12)
top.text(2.3, 0.79, "$D = r/(1 + r)$")
top.set(xlim=(0, 3), xlabel="growth rate of patch 2, $r$", ylabel="dispersal, $D$")
rim = size * np.array([[0.02, 0.001], [0.02, 0.008], [0.4, 0.01], [1.4, 0.15], [1.4, 1]])
rim, ticks = [rim, rim[:, ::-1]], [0, size / 2, size]
for name, D in portrait_rates.items():
    if r <= r_axis[-1] and D_axis[-1] >= D:
        top.plot(r, D, "s", color=style.INK, ms=5, clip_on=False)
        top.annotate(f"({name})", (r, D), (6 if D else -20, 3), textcoords="offset points")
    ax, points = axes[name], equilibria(**figure_1, D=D)
    phase_plane(ax, patches(**figure_1), D, limits=1.4 * size, starts=rim, nullclines=False)
    real = points[points.min(axis=1) > -1e-9]
    mark_equilibria(ax, real, jacobian(real, **figure_1, D=D))
    ax.set(title=f"({name}) $D = {D:g}$", aspect=1, xticks=ticks, yticks=ticks)

thinned = {"r": r_map[::10, ::10].ravel(), "D": D_map[::10, ::10].ravel()}
book.figure(
    "1",
    fig_1,
    thinned | {"eigenvalue": weaker[::10, ::10].ravel()},
    caption=f"""The type of the origin. The shading is the sign of its smaller eigenvalue, computed; the
    curve is the paper's. Below are portraits for $r = {r:g}$ and $k = {figure_1["k"]:g}$. A stable equilibrium is black, a saddle
    grey and a repeller white. The CSV file holds only the map, at every tenth point each way.""",
    alt="""A map in which the origin is a repeller below a rising curve and a saddle above it, and three phase
    portraits. As dispersal grows, the orbits stop following the axes and gather on the diagonal.""",
)

# %% [markdown]
# This change, a {term}`bifurcation`, is a local affair: $P_3$ passes over the curve without noticing. In Figure 2 patch 2 is
# the smaller, so dispersal drains patch 1 and overfills patch 2. The faster patch 2 grows, the better
# it holds its own level and drags patch 1 down to it.

# %%
figure_2 = {"k": 0.5}

# %% tags=["hide-input"]
levels = coexistence(r=r_map, D=D_map, **figure_2)
capacities = plt.Normalize(*sorted([1, figure_2["k"]]))
fig_2, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), sharey=True)
for i, ax in enumerate(axes):
    image = ax.pcolormesh(r_axis, D_axis, levels[..., i], norm=capacities)
    ax.plot(r_axis, r_axis / (1 + r_axis), color="white")
    ax.set(title=f"patch {i + 1}, $x_{i + 1}$", xlabel="growth rate of patch 2, $r$")
axes[0].set_ylabel("dispersal, $D$")
fig_2.colorbar(image, ax=axes, label="abundance at equilibrium")
book.figure(
    "2",
    fig_2,
    thinned | {f"x{i + 1}": levels[::10, ::10, i].ravel() for i in (0, 1)},
    dense=True,
    caption=f"""The equilibrium for $k = {figure_2["k"]:g}$. The white curve divides repeller from saddle, as in
    Figure 1. The CSV file holds every tenth point each way.""",
    alt="Two smooth maps over growth rate and dispersal. Patch 1 falls with both; patch 2 is highest at low growth and high dispersal.",
)

# %% [markdown]
# ### Every population ends up there
#
# Each patch is at rest along a parabola, its {term}`nullcline`. Between the two, both patches grow, and an orbit
# cannot get out: on the parabola of one patch, the other is still growing and sends it more migrants.
# The region funnels everything to the point where the parabolas meet.

# %%
figure_3 = [{"r": 1, "k": 0.4, "D": 0.4}, {"r": 0.3, "k": 0.4, "D": 0.4}]


# %% tags=["hide-input"]
def steady(r: float, k: float, D: float, other: NDArray) -> NDArray:
    """The abundance at which a patch is at rest, when the other patch holds `other`."""
    return k / (2 * r) * (r - D + np.sqrt((r - D) ** 2 + 4 * r / k * D * other))


def funnel(r: float, k: float, D: float) -> dict[str, NDArray]:
    """The lower and upper edge of the region, from the origin to the equilibrium."""
    x1 = equilibria(r, k, D)[-1, 0] * np.linspace(0, 1, 81) ** 2
    lower = np.maximum(x1 * (x1 - 1 + D) / D, 0) if D else 0 * x1
    return {"x1": x1, "lower": lower, "upper": steady(r, k, D, x1)}


fig_3, axes = plt.subplots(1, len(figure_3), figsize=(style.WIDTH, 3.2), squeeze=False)
limits = 1.3 * np.max([equilibria(**case)[-1] for case in figure_3], axis=0)
for ax, case in zip(axes.flat, figure_3, strict=True):
    ax.fill_between(*funnel(**case).values(), color=style.GAIN, alpha=0.2, lw=0, label="both grow")
    phase_plane(ax, patches(case["r"], case["k"]), case["D"], limits=limits)
    ax.set_title("$r = {r:g}$, $k = {k:g}$, $D = {D:g}$".format(**case))
fig_3.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
book.figure(
    "3",
    fig_3,
    [case | funnel(**case) for case in figure_3],
    caption="""The region that no orbit leaves, within the first quadrant. If $r < D$, patch 2 loses more
    migrants than it can replace, so its parabola starts at the origin. The CSV file holds the region's edges.""",
    alt="Two phase planes. In each, two curves enclose a shaded region between the origin and the equilibrium, and the flow points into it.",
)

# %% [markdown]
# That is Theorem 2.4: there are no {term}`cycles <cycle>`, and with any dispersal every population tends to $P_3$. What the origin decides
# is the route. From a repeller, infinitely many orbits, called *connections*, run to $P_3$. From a saddle
# there is only one, and the other orbits gather on it.
#
# Move the dispersal up and watch the orbits that start beside the axes. Nothing jumps when the origin
# becomes a saddle; they just bend sooner and sooner. Then make the patches unequal, and the
# equilibrium starts to move too.


# %% tags=["model", "hide-input"]
def orbits(starts: NDArray, times: ArrayLike, r: float, k: float, D: float) -> NDArray:
    """Follow many starts at once. Time is the first axis."""

    def change(flat: NDArray, _: float) -> NDArray:
        return field(flat.reshape(starts.shape), r, k, D).ravel()

    return odeint(change, starts.ravel(), times, rtol=1e-6, atol=1e-9).reshape(-1, *starts.shape)


# %% tags=["hide-input"]
def portrait(D: float, r: float, k: float) -> tuple[Panel, str]:
    panel = Panel("patch 1, x_1", "patch 2, x_2", xlim=(0, 2), ylim=(0, 2.2))
    other = 2.2 * np.linspace(0, 1, 30) ** 2
    first, second = steady(r=1, k=1, D=D, other=other), steady(r, k, D, other)
    panel.line(first, other, label="patch 1 steady", color=style.PATCH_COLORS[0])
    panel.line(other, second, label="patch 2 steady", color=style.PATCH_COLORS[1])
    beside_axes = pair([0.02, 0.001, 0.3, 0.001], [0.001, 0.02, 0.001, 0.3])
    for orbit in orbits(beside_axes, 30 * np.linspace(0, 1, 70) ** 2, r, k, D).transpose(1, 2, 0):
        panel.line(*orbit, color=style.CATCH, width=1.3, arrow=True)
    end = equilibrium(patches(r, k), D)
    panel.points(*end.abundance, label="equilibrium")
    gap = D - r / (1 + r)
    origin = "changing type" if abs(gap) < 1e-9 else "a saddle" if gap > 0 else "a repeller"
    total = f"The total settles at {end.total:.2f}, against {1 + k:g} in isolation."
    return panel, f"The origin is {origin}. {total}"


GridExplorer(
    portrait,
    {"D": [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 2], "r": [0.5, 1, 2], "k": [0.5, 1, 2]},
    labels={"D": "dispersal D", "r": "growth rate of patch 2, r", "k": "capacity of patch 2, k"},
    values={"D": 0.1, "r": 1, "k": 1},
)

# %% [markdown]
# ### Difference and total
#
# Turn the picture by 45°, to the difference $y_1 = x_1 - x_2$ and the total $y_2 = x_1 + x_2$, as
# {cite:t}`holt_1985` did before, according to the paper. For $r = 1$ that gives the paper's eq. 6,
#
# $$
# \begin{aligned}
# \dot y_1 &= (1 - 2D) y_1 + \frac{1 - k}{4k} (y_1^2 + y_2^2) - \frac{1 + k}{2k} y_1 y_2, \\
# \dot y_2 &= y_2 - \frac{1 + k}{4k} (y_1^2 + y_2^2) + \frac{1 - k}{2k} y_1 y_2,
# \end{aligned}
# $$
#
# and for twin patches, where $k = 1$ too,
#
# $$
# \dot y_1 = (1 - 2D - y_2)\, y_1, \qquad \dot y_2 = y_2 - \tfrac12 (y_1^2 + y_2^2).
# $$
#
# Read the first equation: an imbalance grows as long as the total is below $1 - 2D$. Read the second:
# $D$ is not in it. Dispersal can help the total only by shrinking $y_1^2$, the extra crowding that comes
# from living mostly in one patch. Both remarks will explain the experiment below.

# %%
wedge_rates = [0.1, 0.9]  # the panels of Figure 4

# %% tags=["model", "hide-input"]
TURN = np.array([[1, -1], [1, 1]])  # y = TURN @ x


def turned(y: NDArray, k: ArrayLike, D: ArrayLike) -> NDArray:
    """The model equations for r = 1, seen in the difference and the total."""
    return field(y @ TURN / 2, r=1, k=k, D=D) @ TURN.T


# %% tags=["hide-input"]
fig_4 = plt.figure(figsize=(style.WIDTH, 2.9))
axes = fig_4.subplots(1, len(wedge_rates), sharey=True, squeeze=False)[0]
y = pair(*np.meshgrid(np.linspace(-1.6, 1.6, 65), np.linspace(0, 2.3, 47)))
faint = {"color": "#AAAAAA", "density": 0.7, "linewidth": 0.7, "arrowsize": 0.8}
corners = {D: (equilibria(r=1, k=1, D=D) @ TURN.T).round(9) + 0 for D in wedge_rates}
for ax, D in zip(axes, wedge_rates, strict=True):
    change = np.where(np.abs(y[..., :1]) <= y[..., 1:] + 1e-9, turned(y, k=1, D=D), np.nan)
    ax.streamplot(*y.transpose(2, 0, 1), *change.transpose(2, 0, 1), **faint)
    ax.plot([-1.6, 0, 1.6], [1.6, 0, 1.6], color=style.LOSS, label="one patch is empty")
    ax.plot([0, 0], [0, 2], color=style.CATCH, label="connection")
    h = max(1 - 2 * D, 0)
    ax.fill([0, h, -h], [0, h, h], color="#FBE8BF", lw=0, zorder=0, label="imbalance grows")
    mark_equilibria(ax, corners[D], jacobian(corners[D] @ TURN / 2, r=1, k=1, D=D))
    for y1, y2 in np.unique(corners[D], axis=0):
        number, shift = (1, 9) if y1 > 0 else (2, -20) if y1 < 0 else (3, 9) if y2 else (0, 18)
        ax.annotate(f"$P_{number}$", (y1, y2), (shift, 2), textcoords="offset points")
    ax.set(title=f"$D = {D:g}$", xlabel="difference, $y_1$")
    ax.set(xlim=(-1.6, 1.6), ylim=(0, 2.3), aspect=1)
axes[0].set_ylabel("total, $y_2$")
fig_4.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
book.figure(
    "4",
    fig_4,
    [{"D": D, "y1": y[:, 0], "y2": y[:, 1]} for D, y in corners.items()],
    caption="""Twin patches in the new coordinates; the paper sketches a case with $D < 1/2$. Real populations
    lie inside the wedge. Dispersal moves the saddles $P_1$ and $P_2$ just outside it, until they merge with the origin at
    $D = 1/2$, where the shaded triangle, of area $(1 - 2D)^2$, vanishes. The CSV file holds the equilibria.""",
    alt="A wedge with the origin at its tip. At low dispersal the flow spreads out in a triangle near the tip; at high dispersal it gathers on the vertical axis everywhere.",
)

# %% [markdown]
# ## Bad luck
#
# Left alone, any population recovers. So the paper adds accidents, such as disease or hunting. After a
# random wait of up to 0.1, the twin patches lose a random amount of up to 0.02, half from each. A run
# dies out if a loss exceeds its total. A patch that is below 0.01 at $t = 10$ counts as lost. Here is
# one run. The same few series of accidents are then tried at each of the compared rates, for Figure 5b.


# %%
def one_run(
    start: ArrayLike, waits: NDArray, losses: NDArray, horizon: float, r: float, k: float, D: float
) -> NDArray:
    """Rows of t, x1 and x2, just after each loss and at the horizon."""
    t, (x1, x2), rows = 0, start, [(0, *start)]
    for wait, loss in zip(waits, losses, strict=True):
        if t + wait >= horizon:
            break
        t += wait
        x1, x2 = after(wait, [x1, x2], r, k, D)
        total = max(x1 + x2 - loss, 0)
        x1 = np.clip(x1 - loss / 2, 0, total)  # one patch may pay for both
        x2 = total - x1
        rows.append((t, x1, x2))
    return np.array([*rows, (horizon, *after(horizon - t, [x1, x2], r, k, D))])


# %%
habitat = {"r": 1, "k": 1}  # patch 2 is the twin of patch 1
luck = {"max_wait": 0.1, "max_loss": 0.02, "horizon": 10, "threshold": 0.01}
compared_rates, first_start, n_series = [0.1, 0.9], [0.26, 0], 8

enough = 30 + int(3 * luck["horizon"] / luck["max_wait"])  # more accidents than a run needs
largest = [[luck["max_wait"]], [luck["max_loss"]]]
accidents = np.random.default_rng(seed).uniform(0, largest, (enough, 2, n_series)).T
unlucky = {
    D: [one_run(first_start, *series, luck["horizon"], **habitat, D=D) for series in accidents]
    for D in compared_rates
}
book.glue(drain=luck["max_loss"] / luck["max_wait"])

# %% [markdown]
# On average the losses remove {{ drain }} per unit of time, however few individuals there are, while growth is
# proportional to their number. That creates a tipping point. `extinction_risk` does the same experiment
# in compiled code. Start close to the tipping point, with everyone in patch 1:

# %%
reserve, rates = patches(**habitat), np.array([0, 0.1, 0.9])
near_tip = extinction_risk(reserve, rates, start=[0.25, 0], runs=10_000, seed=seed, **luck)
for rate, all_die, only_2 in zip(rates, near_tip.total, near_tip.local[:, 1], strict=True):
    print(f"D = {rate}: all die in {all_die:.0%} of runs, and only patch 2 is lost in {only_2:.0%}")

# %% [markdown]
# The paper's Figure 5c does this for starts with any total below 0.8. From here on, $P_1$, $P_2$ and
# $P_T$ are the risks of losing patch 1, patch 2 and the total. A run that dies out loses both patches.

# %%
largest_total = 0.8
totals = largest_total * (np.arange(n_totals)[:, None] + 0.5) / n_totals
splits = (np.arange(n_splits) + 0.5) / n_splits
starts = pair(totals * splits, totals * (1 - splits))
risk = extinction_risk(reserve, rates[:, None, None], starts, runs=runs, seed=seed, **luck)
book.glue(millions=risk.total.size * runs / 1e6)

# %% tags=["hide-input"]
# The axes are D, the kind of risk (P1, P2, PT), the total and the split.
risks = np.stack([*(risk.local[..., i] + risk.total for i in (0, 1)), risk.total], axis=1)
means = np.average(risks.mean(axis=-1), weights=totals[:, 0], axis=-1)  # by area
fig_5 = plt.figure(figsize=(style.WIDTH, 3.4 + 1.6 * len(rates)))
top, part_c = fig_5.subfigures(2, height_ratios=[2.7, 0.7 + 1.6 * len(rates)])
part_a, part_b = top.subfigures(1, 2, width_ratios=[1, 1.15])
heading, stored = {"x": 0.01, "ha": "left", "size": 10, "weight": "bold"}, []

part_a.suptitle("(a) Without losses", **heading)
axes = part_a.subplots(1, len(compared_rates), sharey=True, squeeze=False)[0]
size, times = max(1, habitat["k"]), np.linspace(0, luck["horizon"], 101)
x = size * pair(*np.meshgrid(*2 * [np.linspace(0.06, 1.14, 10)]))
look = {"pivot": "mid", "clim": (0, 1.2 * size), "width": 0.01, "scale": 14}
for ax, D in zip(axes, compared_rates, strict=True):
    change = field(x, **habitat, D=D)
    speed = np.linalg.norm(change, axis=-1)
    arrows = ax.quiver(*x.T, *(change.T / speed.T), speed.T, **look)
    calm = orbits(np.array([[0.01, 0], [0, 0.01], [0.01, 0.01]]), times, **habitat, D=D)
    ax.plot(calm[..., 0], calm[..., 1], color=style.CATCH, lw=1.2)
    ax.plot(*coexistence(**habitat, D=D), "o", color=style.INK, ms=4)
    ax.set(title=f"$D = {D:g}$", xlabel="$x_1$", aspect=1, xticks=[0, size], yticks=[0, size])
    ax.set(xlim=(0, 1.2 * size), ylim=(0, 1.2 * size))
    x1, x2 = calm[::10, 0].T
    stored.append({"panel": "a", "D": D, "t": times[::10], "x1": x1, "x2": x2})
axes[0].set_ylabel("$x_2$")
part_a.colorbar(arrows, ax=axes, label="speed", extend="max", location="bottom", shrink=0.6)

part_b.suptitle("(b) {} runs from ({:g}, {:g})".format(n_series, *first_start), **heading)
axes = part_b.subplots(2, len(unlucky), sharex=True, squeeze=False)
for (upper, lower), (D, histories) in zip(axes.T, unlucky.items(), strict=True):
    upper.axhline(luck["threshold"], ls=":", color=style.GREY, lw=1)
    for t, x1, x2 in (history.T for history in histories):
        alive = x1[-1] + x2[-1] > 0
        upper.plot(t, x2, color=style.PATCH_COLORS[1] if alive else style.LOSS, lw=0.6)
        lower.plot(t, x1 + x2, color=style.TOTAL if alive else style.LOSS, lw=0.6)
        stored.append({"panel": "b", "D": D, "t": t[-1:], "x1": x1[-1:], "x2": x2[-1:]})
    upper.set(title=f"$D = {D:g}$", xlim=(0, luck["horizon"]))
    lower.set(xlabel="time")
axes[0, 0].set_ylabel("patch 2")
axes[1, 0].set_ylabel("total")

part_c.suptitle(f"(c) {runs} runs from each start", **heading)
axes = part_c.subplots(len(rates), 3, sharex=True, sharey=True, squeeze=False)
edges, ticks = (0, largest_total), np.linspace(0, largest_total, 3)
# Each pixel shows its nearest start.
x1, x2 = np.meshgrid(*2 * [(np.arange(250) + 0.5) * largest_total / 250])
band = np.minimum((x1 + x2) / largest_total * n_totals, n_totals - 1).astype(int)
ray = (x1 / (x1 + x2) * n_splits).astype(int)
titles = ("$P_1$: patch 1 is lost", "$P_2$: patch 2 is lost", "$P_T$: all die")
for (i, j), ax in np.ndenumerate(axes):
    pixels = np.where(x1 + x2 < 1.001 * largest_total, risks[i, j][band, ray], np.nan)
    image = ax.imshow(pixels, origin="lower", extent=2 * edges, vmin=0, vmax=1)
    words = f"$D = {rates[i]:g}$\nmean {means[i, j]:.1%}"
    ax.text(largest_total, 0.95 * largest_total, words, ha="right", va="top", size=9)
    reach = totals[risks[i, j].mean(axis=1) >= 0.01].max(initial=0)
    if j == 2 and 0 < reach < totals.max():
        ax.plot([0, reach], [reach, 0], color=style.LOSS, lw=1.2)
    ax.set(xlim=edges, ylim=edges, xticks=ticks, yticks=ticks, title="" if i else titles[j])
    ax.set(xlabel="start, $x_1$" if i == len(rates) - 1 else "", ylabel="" if j else "start, $x_2$")
part_c.colorbar(image, ax=axes, label="share of runs", shrink=0.6, aspect=30)

# Panel (c) is stored as means over blocks, as another processor's rounding changes a few runs.
for D, maps in zip(rates, risks, strict=True):
    layers = np.array([starts[..., 0], starts[..., 1], *maps])
    blocks = [
        block.mean(axis=(1, 2))
        for strip in np.array_split(layers, min(10, n_totals), axis=1)
        for block in np.array_split(strip, min(10, n_splits), axis=2)
    ]
    columns = zip(["x1", "x2", "P1", "P2", "PT"], np.transpose(blocks), strict=True)
    stored.append({"panel": "c", "D": D} | dict(columns))
book.figure(
    "5",
    fig_5,
    stored,
    dense=True,
    atol={"x1": 1e-5, "x2": 1e-5, "P1": 2e-4, "P2": 2e-4, "PT": 2e-4},
    caption=f"""Patch 2 has $r = {habitat["r"]:g}$ and $k = {habitat["k"]:g}$. (a) The flow, with the orbits from $(0.01, 0)$, $(0, 0.01)$ and
    $(0.01, 0.01)$ up to $t = {luck["horizon"]:g}$. (b) The same series of losses, of up to {luck["max_loss"]:g} each, at each dispersal rate, on
    different scales. Orange runs die out, and the dotted line is the threshold of {luck["threshold"]:g}. (c) The risks
    from {n_splits} × {n_totals} starts. Beyond an orange line, under 1% of the runs with a given total die
    out. It replaces the paper's lines, which mark where extinctions were seen: a single run can move those. The standard error of
    a cell is at most {0.5 / runs**0.5:.2g}. The CSV file holds 11 points of the first orbit in (a), the end of each run in (b), and
    for each rate in (c) the mean start and mean risks of {len(blocks)} blocks of starts.""",
    alt="""Vector fields, noisy time series and nine triangular maps of risk. Bands of local extinction along the
    axes are wide without dispersal, thin at 0.1 and gone at 0.9. The corner of total extinction shrinks only a little.""",
)
book.glue(mean_local=" to ".join(f"{share:.1%}" for share in means[:, 1]))
book.glue(mean_total=", ".join(f"{share:.1%}" for share in means[:, 2]))

# %% tags=["remove-cell"]
twins = patches(r=1, k=1)
harsh = extinction_risk(twins, [0, 0.9], start=[0.8, 0], max_loss=0.04, runs=40_000).total
poor = extinction_risk(patches(r=0.2, k=0.2), [0, 0.9], start=[0.4, 0], runs=40_000).total
book.glue(harsh="{:.0%} down to {:.0%}".format(*harsh), poor="{:.0%} up to {:.0%}".format(*poor))
empty = extinction_risk(twins, [0.05, 0.1, 0.2], start=[0.6, 0], runs=40_000).local[:, 1]
book.glue(**{f"rescue_{i}": f"{share:.0%}" for i, share in enumerate(empty)})

# %% [markdown]
# Read panel (c) down the columns. The bands along the axes, where a patch does not recover, melt away:
# the mean of $P_2$ goes from {{ mean_local }}. What is left is the corner where
# everything dies, and that shrinks only a little: {{ mean_total }}. This is the
# equation for $\dot y_2$ at work. A start on the diagonal stays on it, so there dispersal changes nothing.
# Off it, dispersal removes a little crowding, which decides the outcome only near the tipping point.
#
# **That is for twins, with the paper's small losses.** Double the losses, and it takes both
# patches to make up for them: from $(0.8, 0)$, raising $D$ from 0 to 0.9 then takes $P_T$ from {{ harsh }}. And
# migrants can be wasted on a poor patch. With the small losses and $r = k = 0.2$, the same rise takes $P_T$ from {{ poor }},
# starting at $(0.4, 0)$.
#
# **We did not recover one detail of Figure 5c.** At $D = 0.1$ the paper finds a risk close to one along
# the axes. Ours fades further out: from $(0.6, 0)$, patch 2 stays empty in {{ rescue_1 }} of runs. The risk
# changes steeply with $D$ just there, as the next figure shows, so a small difference between the programs could explain it.
#
# ### Is it the saddle? And who pays for an empty patch?
#
# The paper compares a repeller, at $D = 0.1$, with a saddle, at 0.9. Let us fill the gap between them.
#
# There is also a detail to vary. When patch 2 is empty, it cannot give its half of a loss. As we read
# the paper, the total still drops in full, so patch 1 pays the rest (`"transfer"`). One could as well set
# patch 2 to zero and waive the rest (`"clip"`). We try both from two lopsided starts.

# %%
sweep = np.linspace(0, 1, 41)
lopsided = {"small": [0.25, 0], "large": [0.6, 0]}
dies, stays_empty, refills = {}, {}, {}
for rule in ("transfer", "clip"):
    settings = {"boundary": rule, "runs": curve_runs, "seed": seed, **luck}
    fates = extinction_risk(reserve, sweep[:, None], list(lopsided.values()), **settings)
    dies[rule], stays_empty[rule] = fates.total[:, 0], fates.local[:, 1, 1]
    refills[rule] = 1 - fates.total[:, 1] - stays_empty[rule]

# %% tags=["hide-input"]
fig_risk_curves, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.1), sharey=True)
saddle_from = habitat["r"] / (1 + habitat["r"])
panels = [("All die", dies), ("Only patch 2 is lost", stays_empty)]
for ax, (fate, shares), (x1, x2) in zip(axes, panels, lopsided.values(), strict=True):
    ax.plot(sweep, shares["transfer"], color=style.TOTAL, label="transfer")
    ax.plot(sweep, shares["clip"], "--", color=style.CONTRAST, label="clip")
    if sweep[0] < saddle_from < sweep[-1]:
        ax.axvline(saddle_from, ls=":", color=style.GREY, lw=1.2)
        ax.text(saddle_from, 1.03, "repeller  ", ha="right", color=style.GREY)
        ax.text(saddle_from, 1.03, "  saddle", color=style.GREY)
    ax.set(title=f"{fate}, from $({x1:g}, {x2:g})$", xlabel="dispersal, $D$")
    ax.set(xlim=(sweep[0], sweep[-1]), ylim=(-0.05, 1.12))
axes[0].set_ylabel("share of runs")
axes[1].legend(title="boundary rule", loc="center right")
book.figure(
    "risk_curves",
    fig_risk_curves,
    caption=f"""Risk against dispersal for $r = {habitat["r"]:g}$ and $k = {habitat["k"]:g}$, under the two boundary rules. Each point is
    {curve_runs:,} runs, so its standard error is at most {0.5 / curve_runs**0.5:.2g}.""",
    alt="""Left: with the transfer rule the risk of total extinction falls with dispersal, and with the clip rule it rises
    from zero to meet it. Right: local extinction vanishes well before dispersal reaches one half.""",
)
refilled = "at none of these rates"
if safe := [D for D, share in zip(sweep, refills["transfer"], strict=True) if share > 0.99]:
    kind = "a repeller" if safe[0] < saddle_from else "no longer a repeller"
    refilled = f"once $D = {safe[0]:g}$, where the origin is {kind}"
book.glue(refilled=refilled, swept=f"{sweep[0]:g} to {sweep[-1]:g}")
book.glue(**{name: "({:g}, {:g})".format(*start) for name, start in lopsided.items()})
book.glue(**{rule: f"{shares[0]:.0%} to {shares[-1]:.0%}" for rule, shares in dies.items()})

# %% [markdown]
# **Nothing jumps at $D = 1/2$.** An empty patch recovers more often for a saddle, as the paper says, but
# the curves pass smoothly through the change. From ${{ large }}$ it is refilled in 99 runs of 100
# {{ refilled }}. What counts is whether the migrants, $D x_1$,
# outpace that patch's half of the losses; a smaller population needs a higher rate, which is why the
# left curve drops later. So the saddle is a sign of strong dispersal, and no threshold for safety.
#
# **The boundary rule can reverse the effect on total extinction.** From ${{ small }}$, raising $D$ from
# {{ swept }} takes the risk from {{ transfer }} under the first rule, and from
# {{ clip }} under the second. If an empty patch suffers no losses, then staying
# together halves the damage, and migrants only walk into harm's way. Which rule is right is a question
# of biology: does a hunter who finds one patch empty go home, or move to the other? With these losses the rescue of the
# empty patch, the paper's main point, holds either way.
#
# Compare the rules over all starts. Under `clip` the deadly corner is a small square in {term}`isolation`;
# watch dispersal spread it along the axes. Under `transfer` it draws back from them.


# %% tags=["hide-input"]
def risk_maps(D: float, max_loss: float, boundary: str) -> tuple[list[Panel], str]:
    side = np.linspace(0, 0.6, 25)
    settings = luck | {"max_loss": max_loss, "boundary": boundary, "runs": 2 * runs, "seed": seed}
    result = extinction_risk(reserve, D, pair(*np.meshgrid(side, side)), **settings)
    maps = {"All die": result.total, "Only patch 2 is lost": result.local[..., 1]}
    panels = [Panel("start, x_1", "start, x_2", title=title) for title in maps]
    for panel, share in zip(panels, maps.values(), strict=True):
        panel.heatmap(side, side, 100 * share, label="runs (%)", limits=(0, 100))
    dead, low = (f"{share.mean():.1%}" for share in maps.values())
    return panels, f"Over these starts, {dead} of runs die out, and {low} lose only patch 2."


GridExplorer(
    risk_maps,
    {
        "D": [0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9],
        "max_loss": [0.01, 0.02, 0.03],
        "boundary": ["transfer", "clip"],
    },
    labels={"D": "dispersal D", "max_loss": "largest loss", "boundary": "boundary rule"},
    values={"D": 0.1, "max_loss": 0.02},
)

# %% [markdown]
# ## The best dispersal
#
# Now let the patches differ, and return to the equilibrium. That the total can exceed $1 + k$ is an old
# result, for which the paper credits {cite:t}`freedman_1977` and {cite:t}`holt_1985`. But by how much?
#
# Add the two equations and the migrants
# cancel: $x_1 (1 - x_1) + r x_2 (1 - x_2/k) = 0$. Whatever one patch produces, the other must lose.
# Complete the squares, and this is an ellipse:
#
# $$
# \frac{(x_1 - 1/2)^2}{a} + \frac{(x_2 - k/2)^2}{b} = 1, \qquad
# a = \frac{1 + rk}{4}, \quad b = \frac{k^2 + k/r}{4}.
# $$
#
# $D$ is not in it. Dispersal only slides the equilibrium along it, from $(1, k)$ in isolation to the
# diagonal under {term}`perfect mixing`. The total is largest where a line $x_1 + x_2 = \text{constant}$ just
# touches the ellipse, and there the equation of patch 1 gives the best rate (Theorem 4.4):
#
# $$
# x_1 = \frac12 + \frac{a}{\sqrt{a + b}}, \qquad x_2 = \frac{k}{2} + \frac{b}{\sqrt{a + b}}, \qquad
# D^* = \frac{x_1^2 - x_1}{x_2 - x_1},
# $$
#
# $$
# \Omega^* = \frac12 \left(1 + k + \sqrt{1 + \frac{r^2 + 1}{r} k + k^2}\right).
# $$


# %% tags=["model"]
def squared_axes(r: ArrayLike, k: ArrayLike) -> tuple[NDArray, NDArray]:
    return (1 + r * k) / 4, (k**2 + k / r) / 4


def optimum(r: ArrayLike, k: ArrayLike) -> tuple[NDArray, NDArray]:
    """The best dispersal and the largest total, by Theorem 4.4."""
    a, b = squared_axes(r, k)
    x1, x2 = 1 / 2 + a / np.sqrt(a + b), k / 2 + b / np.sqrt(a + b)
    with np.errstate(divide="ignore", invalid="ignore"):  # on the diagonal there is no finite rate
        return (x1**2 - x1) / (x2 - x1), (1 + k + np.sqrt(1 + (r**2 + 1) / r * k + k**2)) / 2


# %%
unequal = {"r": 4, "k": 5}
dispersals = 10 * np.linspace(0, 1, 101) ** 2
best_rate, best_total = optimum(**unequal)
solved = classify(patches(**unequal))
print(f"formula: {best_total:.6f} at D = {best_rate:.4f}")
print(f"solved, for D >= 0: {solved.best_total:.6f} at D = {solved.best_dispersal:.4f}")

# %% tags=["hide-input"]
arc = coexistence(**unequal, D=[0, *np.geomspace(1e-3, 1e3, 61), np.inf])
centre, squares = pair(1, unequal["k"]) / 2, np.array(squared_axes(**unequal))
peak, angle = centre + squares / np.sqrt(squares.sum()), np.linspace(0, 2 * np.pi, 200)
rim = centre + np.sqrt(squares) * pair(np.cos(angle), np.sin(angle))
marks = {"D = 0": (arc[0], (-32, -14)), "D = \\infty": (arc[-1], (-42, 0))}
reached = "but the total has no peak on the way"
if 0 < solved.best_dispersal < np.inf:
    marks["D^*"], reached = (peak, (6, 5)), f"where $D^* = {best_rate:.3f}$"

fig_ellipse, (ax, beside) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.7))
ax.plot(*rim.T, color=style.GREY, lw=1, label="ellipse")
ax.plot(*arc.T, color=style.TOTAL, lw=3, label="equilibria")
ax.axline((0, 0), slope=1, color=style.GREY, lw=0.6, label="diagonal")
ax.axline(arc[0], slope=-1, color=style.GREY, ls=":", lw=1.2, label="isolated total")
ax.axline(peak, slope=-1, color=style.GAIN, lw=1.2, label="ceiling")
for name, (place, shift) in marks.items():
    ax.plot(*place, "o", color=style.GAIN if name == "D^*" else style.INK, label=name)
    ax.annotate(f"${name}$", place, shift, textcoords="offset points")
ax.axhline(0, color=style.INK, lw=0.6)
ax.axvline(0, color=style.INK, lw=0.6)
xlim, ylim = centre[:, None] + np.sqrt(squares.max()) * np.array([-1.1, 1.4])
ax.set(xlim=xlim, ylim=ylim, aspect=1, xlabel="patch 1, $x_1$", ylabel="patch 2, $x_2$")
curve, best = omega(**unequal, D=dispersals), (solved.best_dispersal, solved.best_total)
response_curve(beside, dispersals, curve, 1 + unequal["k"], best=best, label="total")
beside.set(xlabel="dispersal, $D$", ylabel="total, $\\Omega$")
book.figure(
    "ellipse",
    fig_ellipse,
    caption=f"""The ellipse of equilibria for $r = {unequal["r"]:g}$ and $k = {unequal["k"]:g}$, which the paper derives but does not draw.
    The thick arc is solved for $D$ from 0 to infinity. The dotted line has the isolated total, and the blue
    one touches at $\\Omega^* = {best_total:.3f}$, {reached}. The right panel is the same journey against $D$.""",
    alt="An ellipse through the origin. A thick arc on its upper right bulges past the line of the isolated total, and touches a parallel line at the optimum.",
)

# %% [markdown]
# The ellipse always has a best point, but the arc need not pass through it, and then $D^*$ is negative.
# The arc may set off in the wrong direction, so that the total only falls. Or it may reach the diagonal
# first, so that the total only rises. (For $k = 1$ it is a single point.) Its two ends were known before. The paper takes the first from
# {cite:t}`ruiz_herrera_2018`, and the second is in {cite:t}`arditi_2015`:
#
# $$
# \Omega'(0) = \left(\frac1r - 1\right)(1 - k), \qquad \Omega(\infty) = \frac{2k (1 + r)}{r + k}.
# $$
#
# The peak sits exactly at the far end when $k$ equals $k^*(r) = r (3 + r)/(1 + 3r)$.
# The paper adds this curve to the map of {doc}`Arditi's three domains <arditi_2015>`. Among
# the landscapes where dispersal always helps, it separates those with a best rate from those where more
# is always better. The latter have $k$ between 1 and $k^*(r)$, on either side of $r = 1$; Corollary 4.5 lists
# only the side $r < 1$.


# %% tags=["model"]
def k_star(r: ArrayLike) -> NDArray:
    return r * (3 + r) / (1 + 3 * r)


FIGURE_7 = {
    "a": {"r": 1.5, "k": 1.5},
    "b": {"r": 0.5, "k": 1.5},
    "c": {"r": 1.5, "k": k_star(1.5)},
    "d": {"r": 1.5, "k": 1.7},
}

# %% [markdown]
# These are the four cases of Figure 7, where `classify` names the {term}`scenario` of each. The total can always rise (MB), peak and stay above
# $1 + k$ (UB), peak and end below it (BTD), or always fall (MD). The paper puts (a) exactly on the line $k = r$, and (c) on $k = k^*(r)$.

# %% tags=["hide-input"]
side = max(2.5, *(1.1 * max(case.values()) for case in FIGURE_7.values()))
r_side = np.linspace(0.002, side, 600)
k_side = r_side + 0.0011  # so that no point lies on the line k = r
r_plane, k_plane = np.meshgrid(r_side, k_side)
scenarios = classify(patches(r_plane, k_plane)).scenario
meanings = {"MB": "always rises", "UB": "peaks, stays above $1 + k$"}
meanings |= {"BTD": "peaks, ends below $1 + k$", "MD": "always falls", "flat": "stays level"}

fig_6, ax = plt.subplots(figsize=(style.WIDTH, 4.3))
handles = scenario_map(ax, r_side, k_side, scenarios, labels=False)
names = [*(meanings[handle.get_label()] for handle in handles), "$k = r$", "$k = k^*(r)$"]
lines = ax.plot(r_side, r_side, "-", r_side, k_star(r_side), "--", color=style.INK, lw=1.2)
box = {"fc": "white", "pad": 1.8, "lw": 0.6}
for name, case in FIGURE_7.items():
    ax.text(case["r"], case["k"], name, ha="center", va="center", size=8, bbox=box)
ax.legend([*handles, *lines], names, loc="center left", bbox_to_anchor=(1, 0.5))
ax.set(xlim=(0, side), ylim=(0, side), aspect=1)
ax.set(xlabel="growth rate of patch 2, $r$", ylabel="capacity of patch 2, $k$")
thin = np.s_[11::30, 7::30]
book.figure(
    "6",
    fig_6,
    {"r": r_plane[thin].ravel(), "k": k_plane[thin].ravel(), "scenario": scenarios[thin].ravel()},
    dense=True,
    caption="""How the total responds to dispersal. The colours are computed, and are those used throughout
    this book. In the legend's order, the paper calls these regions grey, dark green, green and red.
    The letters are the panels of Figure 7. The CSV file holds every 30th point each way.""",
    alt="The plane of growth rate and capacity. The total always falls in two opposite quarters. Each of the other two is cut into three wedges that meet at r = k = 1.",
)

# %%
rows = (len(FIGURE_7) + 1) // 2
fig_7 = plt.figure(figsize=(style.WIDTH, 2.4 * rows))
for number, (name, case) in enumerate(FIGURE_7.items(), 1):
    r, k = case["r"], case["k"]
    found = classify(patches(r, k))
    best = (found.best_dispersal, found.best_total)
    ax = fig_7.add_subplot(rows, 2, number)
    response_curve(ax, dispersals, omega(r, k, dispersals), 1 + k, best=best, label=name)
    mixed = omega(r, k, D=np.inf)
    ax.plot(dispersals[-1], mixed, ">", color=style.GREY, clip_on=False, label="perfect mixing")
    ax.set_title(f"({name}) $r = {r:.4g}$, $k = {k:.4g}$: {found.scenario}")
    ax.set(xlabel="dispersal, $D$", ylabel=r"total, $\Omega$")
book.figure(
    "7",
    fig_7,
    caption="""The total against dispersal. The dotted line is $1 + k$, a dot marks a peak, and the grey arrow
    is the limit of perfect mixing.""",
    alt="Four curves: a peak that returns to its start, a steady fall, a steady rise, and a peak that ends below its start.",
)

# %% [markdown]
# ### Back in real units
#
# With $r_1$ and $k_1$ restored, and $S = k_1 + k_2$, the largest total shows what the gain is made of:
#
# $$
# \bar\Omega^* = \frac{S}{2} + \frac12 \sqrt{S^2 + \frac{(r_1 - r_2)^2}{r_1 r_2} k_1 k_2}, \qquad
# \bar D^* = r_1 D^*.
# $$
#
# It takes unequal *growth rates*, and is of second order in their difference, which is why the peaks
# of Figure 7 are so low. If one patch grows twice as fast as the other, a corridor adds at most
# {{ doubled }}. The best dispersal is a rate, so it is *multiplied* by $r_1$; the conclusions
# of the preprint divide, and we do not know if the published version does.
#
# ## Try it yourself
#
# In Jupyter this cell has sliders, and calls the solvers at each move. Copy it and change it. Is the
# dispersal that gives the largest total also enough to refill an empty patch?


# %%
def explore(r: float = 1.5, k: float = 1.7, max_loss: float = 0.02) -> None:
    D = np.linspace(0, 1, 41)
    fate = extinction_risk(patches(r, k), D, start=[0.6, 0], max_loss=max_loss, runs=2000)
    _, (left, right) = plt.subplots(1, 2)
    response_curve(left, D, omega(r, k, D), 1 + k)
    right.plot(D, fate.total + fate.local[:, 1])
    right.set(xlabel="Dispersal", ylabel="Risk of losing patch 2", ylim=(-0.02, 1.02))
    plt.show()


sliders = {"r": (0.2, 5, 0.1), "k": (0.2, 5, 0.1), "max_loss": (0, 0.06, 0.005)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)


# %% tags=["remove-cell"]
def even_odds(split: float) -> str:
    """The starting total from which half of the runs die out, in isolation."""
    sizes = np.linspace(0.2, 0.3, 21)
    dead = extinction_risk(twins, 0, np.outer(sizes, [split, 1 - split]), runs=5000)
    return f"{np.interp(-0.5, -dead.total, sizes):.2f}"


# As a share of the isolated total, the bound is largest when the capacities are equal.
book.glue(doubled=f"{optimum(r=2, k=1)[1] / 2 - 1:.0%}")
book.glue(tip_even=f"{1 - np.sqrt(0.6):.3f}", tip_alone=f"{(1 - np.sqrt(0.2)) / 2:.3f}")
book.glue(odds_even=even_odds(split=0.5), odds_alone=even_odds(split=1))
ponds = classify(Logistic(r=[0.2, 0.8], K=[100, 500]))
book.glue(ex_total=f"{ponds.best_total:.0f}", ex_rate=f"{ponds.best_dispersal:.3f}")
book.glue(ex_star=f"{optimum(r=4, k=5)[0]:.3f}")

# %% [markdown]
# ## The code, checked
#
# This cell compares the equations that the lesson spells out with patchdyn's solvers, on cases of its
# own. If you mistype one, the card changes and the notebook fails at its end.


# %% tags=["hide-input"]
def plain_against_library() -> Check:
    r, k = np.array([1.5, 4, 3]), np.array([1.7, 5, 4])
    ends = [after(1, [0.2, 0.9], *case, D=0.3) for case in zip(r, k, strict=True)]
    found = classify(Logistic(np.c_[np.ones(3), r], np.c_[np.ones(3), k]))
    near = classify(patches(r, k_star(r) * [[0.99], [1.01]])).scenario
    # The first loss is shared, and the second is more than patch 2 holds.
    x = simulate(twins, 0.1, [0.5, 0.2], [0.1])[0] - 0.05
    x = [simulate(twins, 0.1, x, [0.1])[0].sum() - 0.5, 0]
    lost = one_run([0.5, 0.2], [0.1, 0.1], losses=[0.1, 0.5], horizon=1, r=1, k=1, D=0.1)[2, 1:]
    return (
        agree("`model`", ends, simulate(patches(r, k), 0.3, [0.2, 0.9], [1])[0], rtol=1e-5)
        & agree("`one_run`", lost, x, atol=1e-5)
        & agree("`optimum`", optimum(r, k), [found.best_dispersal, found.best_total])
        & always("`k_star`", near == [["MB"], ["UB"]])
    )


book.reproduced(
    "The lesson's code", "It agrees with patchdyn.", plain_against_library(), origin="book"
)

# %% [markdown]
# ## Exercises
#
# **1.** Replace the random losses by their mean, a steady drain of 0.2. Below which total is a
# population in twin patches doomed if it is split evenly? And if it all lives in one isolated patch?
#
# :::{dropdown} Solution
# Split evenly, $y_2 - y_2^2/2 = 0.2$ gives {{ tip_even }}. In one patch, $y_2 - y_2^2 = 0.2$ gives
# {{ tip_alone }}. With random losses, half of the runs die from totals of {{ odds_even }} and
# {{ odds_alone }}. Dispersal can only move a population from the second case towards the first, so
# under the transfer rule this narrow gap is about all that it can do for total extinction.
# :::
#
# **2.** Patch 1 is well established and patch 2 is empty. Estimate the dispersal needed to refill
# patch 2, and compare it with the $D = 1/2$ of the saddle.
#
# :::{dropdown} Solution
# Patch 2 gains $D x_1$ and, once occupied, loses 0.1 per unit of time. As $x_1$ is below 1, it takes
# a $D$ somewhat above 0.1. From $(0.6, 0)$ patch 2 stays empty in {{ rescue_0 }} of runs at $D = 0.05$,
# {{ rescue_1 }} at 0.1 and {{ rescue_2 }} at 0.2. The threshold is set by the size of the losses,
# which the eigenvalues at the origin know nothing of. Change the largest loss in the explorer to see it move.
# :::
#
# **3.** Two ponds hold 100 and 500 fish, with growth rates of 0.2 and 0.8 a year. Use the ellipse figure
# to find the best exchange rate, and the number of fish that it gives.
#
# :::{dropdown} Solution
# Here $r = 4$ and $k = 5$, as in the figure, where $D^* = {{ ex_star }}$. In real units that is
# $r_1 D^* = {{ ex_rate }}$ a year, and the ponds hold $k_1 \Omega^* = {{ ex_total }}$ fish. Check it with
# `classify(Logistic(r=[0.2, 0.8], K=[100, 500]))`.
# :::
#
# **4.** In Figure 7b, with $r = 0.5$ and $k = 1.5$, dispersal only does harm. Now let a stream carry
# individuals one way, from patch 1 to patch 2, at the rate $D$ per head. Write this model, and find its largest
# total. Can it beat isolation? Can it beat $\Omega^*$?


# %% tags=["solution"]
def stream_total(r: float, k: float, D: float) -> float:
    def stream(t: float, x: NDArray) -> list[float]:
        x1, x2 = x
        return [x1 * (1 - x1) - D * x1, r * x2 * (1 - x2 / k) + D * x1]

    return solve_ivp(stream, (0, 100), [1, 1], rtol=1e-8).y[:, -1].sum()


drifts = np.linspace(0, 0.5, 51)
stream_totals = np.array([stream_total(r=0.5, k=1.5, D=D) for D in drifts])
bound = optimum(r=0.5, k=1.5)[1]

# Migrants still cancel in the sum, so the ellipse and its bound are the same.
# But the equilibrium now slides the other way, through the best point.
assert abs(stream_totals.max() - bound) < 1e-4
book.answer(
    f"""The largest total is {stream_totals.max():.4f}, at $D = {drifts[stream_totals.argmax()]:.2f}$. That beats the
    {stream_totals[0]:.4f} of isolation, but not the bound of Theorem 4.4, {bound:.4f}."""
)

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
