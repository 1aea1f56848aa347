# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own landscape
#
# The five papers stop at two or three patches. You may look after dozens, and have money for a few
# corridors. What do the links do for the population, what must you not lose, and which of your corridors comes first?
#
# `assess` is a **what-if calculator for one species**: it works out what follows from the numbers that you
# state. Its model has met {doc}`one real census <chance>`, which is weak evidence for it. We use it on twelve
# lakes, from two small tables, and then on some woods, from a map layer. Both are **invented**, so the
# numbers teach a method and say nothing about any real animal.
#
# :::{div} pd-goals
# **You will learn**
#
# - to say what {term}`links <link>` do for many {term}`patches <patch>`, as a range over what you do not know
# - to score your own corridors, in the order to build them
# - to tell a finding from a result that your own assumption forces
#
# **You need first:** {doc}`a first model <first_model>`. {doc}`When chance matters <chance>` helps.
# :::

# %% tags=["parameters"]
# The prose describes these values. Figures and tables follow your changes.
dispersal = 0.2  # per year, along a stream of weight 1; from 0.001 to 100
draws = 100
seed = 0
# For the section "With your own files":
my_patches = ""  # such as "patches.csv"
my_links = ""
my_options = {}  # for read_landscape, such as {"radius": 300, "r": 0.5, "habitat": [3, 4]}

# %% tags=["model"]
from dataclasses import replace
from importlib.util import find_spec
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from patchdyn import Logistic, equilibrium, response
from patchdyn.book import data_file
from patchdyn.landscape import assess, ensemble, read_landscape
from patchdyn.plots import response_curve, style

# %% tags=["hide-input"]
# isort: split
from patchdyn import link_sensitivity
from patchdyn.book import Chapter, Check, GridExplorer, Panel, agree

if not (isinstance(dispersal, int | float) and 0.001 <= dispersal <= 100):
    raise ValueError(
        "dispersal must be a number from 0.001 to 100, as no corridor can be planned "
        f"without movement or under perfect mixing; got {dispersal!r}"
    )
if not isinstance(draws, int) or draws < 2:
    raise ValueError(f"draws must be a whole number of at least 2; got {draws!r}")
if not my_patches and (my_links or my_options):
    raise ValueError("my_patches must name your patch file if my_links or my_options is given")
if not isinstance(my_options, dict):
    raise ValueError(f"my_options must be a dict, for papermill given with -y; got {my_options!r}")
book = Chapter("your_landscape")

# %% [markdown]
# ## Two tables
#
# The first has a row for each lake. It needs only a name, the growth rate `r` and the capacity `K`.
# Ours also gives the position in kilometres, the harvest rate of the four lakes that are fished, and
# how uncertain $r$ and $K$ are. The second has a row for each stream, with a weight that says how
# easily fish pass.

# %% tags=["model"]
lake_table = pd.read_csv(data_file("invented_lakes.csv"))
stream_table = pd.read_csv(data_file("invented_streams.csv"))
lakes = read_landscape(lake_table, stream_table)

# %%
print(lake_table.head(4), stream_table.head(3), sep="\n\n")

# %% [markdown]
# `read_landscape` takes DataFrames or the names of files. Check that it understood them as you meant:

# %%
print(*lakes.warnings, *lakes.notes, sep="\n")

# %% [markdown]
# ## What do the links do?
#
# The model is the logistic one of the other chapters, with more patches. Lake $i$ holds $x_i$ fish,
# is harvested at rate $h_i$, and sends fish to lake $j$ at the rate $D\,w_{ij}$ per head. A share $s$
# of them survives the journey:
#
# $$
# \frac{dx_i}{dt} = r_i x_i \left(1 - \frac{x_i}{K_i}\right) - h_i x_i
# + D \sum_j \left(s\, w_{ji}\, x_j - w_{ij}\, x_i\right).
# $$
#
# The weights $w$ come from the table, and the {term}`dispersal` $D$ scales them all at once. We take
# $D = {{ dispersal }}$ a year and state no $s$, so `assess` opens with the survival that a gain needs. Two more choices hide in that equation, and
# `assess` tries both ways of making each.
#
# - **What evens out?** As written, a fish takes a stream as readily from any lake, so *head counts*
#   even out, and large lakes drain into small ones. But a fish in a large lake may seldom meet the outlet.
#   Multiply the weights out of lake $i$ by $\bar K / K_i$, where $\bar K$ is the mean, and {term}`densities even out <evening out densities>`.
# - **Is there bad luck?** At {term}`equilibrium` there is none. With {term}`chance`, $K$ is a number of whole animals,
#   and a patch can die out and be refilled; see {doc}`When chance matters <chance>`.
#
# We follow chance for {{ years }} years.

# %%
years = 20
found = assess(lakes, dispersal=dispersal, top=5, steps=years, seed=seed)
print(fill(found.headline, 80))

# %% tags=["hide-input"]
RULES = {"per-capita": "head counts", "density": "densities"}


def rounded(values: ArrayLike) -> NDArray:
    return np.round(values, 1) + 0  # Adding 0 turns -0.0 into 0.0.


rows = found.to_frame("assumptions")
luck = rows.chance.map({False: "Equilibrium, ", True: "Chance, "})
book.table(
    "assumptions",
    {
        "Assumption": luck + rows.movement.map(RULES),
        "Isolated": rows.isolated_total.round(),
        "Connected": rows.total.round(),
        "Gain": rounded(rows.total - rows.isolated_total),
        "Standard error": rounded(rows.standard_error.where(rows.chance)),
        "Break-even survival (%)": (100 * rows.break_even_survival).round(),
    },
    atol={"Isolated": 1.01, "Connected": 1.01, "Gain": 1.01},
    caption=f"""Fish in all {len(lakes.ids)} lakes, with every stream blocked and with all open. The standard error
    is that of the gain. Below the break-even survival, connecting stops paying.""",
)
needed = rows.break_even_survival.iloc[0]
book.glue(
    dispersal=dispersal,
    years=years,
    gain=f"{found.total / found.isolated_total - 1:z.0%}" if found.isolated_total else "(no fish)",
    break_even="(no such share)" if np.isnan(needed) else f"{needed:.0%}",
)

# %% [markdown]
# All four rows agree, and chance adds little, because lakes of a hundred fish or more hardly ever die out.
# But the gain is about {{ gain }}, and the last column shows how frail it is. **It is gone unless about
# {{ break_even }} of the fish survive the journey.** All four rows supposed that every one does. What if
# only {{ arriving }} do?

# %%
perilous = replace(lakes, survival=0.9)
print(fill(assess(perilous, dispersal=dispersal, top=1, steps=0).headline, 80))
book.glue(arriving=f"{perilous.survival.mean():.0%}")

# %% [markdown]
# So survival on the way is the first thing to measure here. (`steps=0` leaves chance out, which is
# quicker.) The rate of dispersal is the second:

# %% tags=["model"]
rates = np.geomspace(1e-3, 100, 61)
along = equilibrium(lakes.model(), rates)
apart, curve = equilibrium(lakes.model(), 0), response(lakes.model())

# %%
fig_response, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
best = curve.best_dispersal, curve.best_total
response_curve(left, rates, along.total, apart.total, best=best, break_even=curve.crossings)
response_curve(right, rates, along.catch, apart.catch, color=style.CATCH)
for ax, label in ((left, "Total (fish)"), (right, "Catch (fish a year)")):
    ax.axvline(dispersal, color=style.GREY, linestyle="--", linewidth=1)
    ax.set(xscale="log", xlabel="Dispersal $D$", ylabel=label)
    ax.minorticks_off()
book.figure(
    "response",
    fig_response,
    {"dispersal": rates, "total": along.total, "catch": along.catch},
    caption=f"""The equilibrium as dispersal rises, if head counts even out and {lakes.survival.mean():.0%} arrive. Dotted lines are
    the values in isolation, and dashed ones mark $D = {dispersal:g}$. A dot marks the greatest total, and
    a ring where the gain ends.""",
    alt="""The total rises a little and then falls far below its isolated value. The catch stays above its
    isolated value, and peaks at a higher dispersal than the total does.""",
)
book.glue(
    ceiling=f"{curve.ceiling:,.0f}",
    catch_gain=f"{found.catch / apart.catch - 1:.0%}" if apart.catch else "(no catch in isolation)",
)

# %% [markdown]
# The anglers gain far more than the total does, {{ catch_gain }}, because the unfished lakes restock
# the fished ones. There is also a **ceiling**: no network of channels, under either rule of movement,
# could lift the equilibrium above {{ ceiling }}. Look at that number before you plan any digging. The bound
# for $n$ patches is credited to {cite:t}`ruiz_herrera_2020`, Proposition 1.1. We have that at second
# hand, as we could not open the paper; the form that we use allows for harvest.
#
# ## What must not be lost
#
# `found.keep` removes each lake in turn, with its streams, and gives the larger loss under the two rules,
# with chance where that is run.

# %%
print(found.to_frame("keep")[["id", "holds", "change"]].round(-1))
book.glue(dearest=" or ".join(row["id"] for row in found.keep[:2]) or "(no lake)")

# %% [markdown]
# Losing {{ dearest }} costs more than it holds, since each feeds its neighbours. Among small
# patches the difference can be greater still: a stepping stone is worth all that it keeps occupied.
# Any of these losses dwarfs what a corridor will bring.
#
# ## What is a corridor worth?
#
# Two numbers for each lake price every possible corridor. One is its abundance $x_i$. The other is
# the **value** $v_i$ of an immigrant: how much the total would rise if one more fish a year arrived
# there. A slow lake sheds a surplus slowly, so its value is high. A weak corridor of weight $w$
# carries a net flow $D\,w\,(x_i - x_j)$ from $i$ to $j$, and so, if all arrive, changes the total by about
#
# $$
# D\,w\,(x_i - x_j)\,(v_j - v_i).
# $$
#
# **If all arrive, a weak corridor pays when its net flow runs to where a fish is worth more.** All the values come from
# one linear solve, so `assess` can price millions of pairs. The price is only an estimate, since a real
# corridor shrinks the difference that drives it. To find the true gain, change the link and solve again:


# %% tags=["model"]
def edited(pair: ArrayLike, weight: ArrayLike, movement: str = "per-capita") -> Logistic:
    """The lakes with the link of one pair set to `weight`, which may be an array."""
    between = np.zeros(lakes.links.shape, bool)
    between[pair, pair[::-1]] = True
    links = np.where(between, np.asarray(weight)[..., None, None], lakes.links.toarray())
    if movement == "density":
        links = links * (lakes.K.mean() / lakes.K)[:, None]
    return Logistic(lakes.r, lakes.K, lakes.harvest, links, survival=lakes.survival)


def effect(pair: ArrayLike, weight: float, movement: str = "per-capita") -> float:
    """What that adds to the total at equilibrium."""
    weights = [lakes.links[*pair], weight]
    before, after = equilibrium(edited(pair, weights, movement), dispersal).total
    return after - before


# %% tags=["hide-input"]
by_rule = {trial.movement: trial.total for trial in found.assumptions if not trial.chance}
unedited = [
    equilibrium(edited([0, 1], lakes.links[0, 1], rule), dispersal).total for rule in by_rule
]
same = agree("the total under each rule", unedited, list(by_rule.values()))
book.reproduced("The plain code", "`edited` agrees with `assess`.", same, origin="book")


# %% [markdown]
# Pick a corridor and widen it, with head counts evening out. The estimate is the tangent at weight 0:
# watch the true gain bend away from it, and for some corridors turn into a loss.

# %%
corridors = [["Fir", "Larch"], ["Cedar", "Ivy"], ["Alder", "Elm"], ["Fir", "Maple"]]
choices = {f"{a}–{b}": [lakes.ids.index(a), lakes.ids.index(b)] for a, b in corridors}

# %% tags=["hide-input"]
widths = np.arange(21) / 10
totals = {name: equilibrium(edited(two, widths), dispersal).total for name, two in choices.items()}
widened = {name: total - total[0] for name, total in totals.items()}
reach = float(f"{1.15 * np.abs(list(widened.values())).max():.2g}") or 1


def view(corridor: str, weight: float) -> tuple[list[Panel], str]:
    pair, solved = choices[corridor], widened[corridor]
    [slope] = link_sensitivity(edited(pair, 0), dispersal, [pair])
    gain = np.interp(weight, widths, solved)
    left = Panel("corridor weight", "fish gained", ylim=(-reach, reach)).hline(0)
    left.line(widths, slope * widths, label="estimate", color=style.CONTRAST, dashed=True)
    left.line(widths, solved, label="solved", color=style.GAIN).points(weight, gain)
    right = Panel("dispersal D", "total", xscale="log").hline(apart.total).vline(dispersal)
    without, total = equilibrium(edited(pair, [[0], [weight]]), rates[::2]).total
    right.line(rates[::2], without, label="without", color=style.GREY)
    right.line(rates[::2], total, label="with the corridor", color=style.GAIN)
    words = f"changes the total by {gain:+.1f} fish; the estimate is {slope * weight:+.1f}."
    return [left, right], f"{corridor} {words}"


GridExplorer(view, {"corridor": list(choices), "weight": widths[2::2]}, values={"weight": 1.0})

# %% [markdown]
# In Jupyter this cell solves the model at each move of a slider, for any two lakes and either rule.
# To draw a landscape by hand, go to the {doc}`sandbox <sandbox>`.


# %%
def explore(a: str = "Fir", b: str = "Ivy", w: float = 1, rule: str = "density") -> None:
    pair = [lakes.ids.index(a), lakes.ids.index(b)]
    for weight, label in ((lakes.links[*pair], "today"), (w, f"{a}–{b} at {w:g}")):
        total = equilibrium(edited(pair, weight, rule), rates).total
        plt.semilogx(rates, total, label=label)
    plt.gca().set(xlabel="dispersal", ylabel="total")
    plt.legend()
    plt.show()


sliders = {"a": [*lakes.ids], "b": [*lakes.ids], "w": (0, 3, 0.1)}
sliders["rule"] = ["per-capita", "density"]

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)


# %% [markdown]
# ## A plan of corridors
#
# Gains do not add up, and corridors differ in price. So on request `assess` makes a **plan**. It takes the
# corridor with the best gain for its cost, builds it, and measures the others again: the *greedy*
# rule. A gain is the **smaller** of those under the two rules of movement, so the plan holds under either.
# A plan hangs on survival and dispersal, so you must state both. Suppose that all fish arrive, and that an
# engineer has priced these channels:

# %%
quotes = pd.DataFrame(
    {
        "from": ["Fir", "Fir", "Ivy", "Cedar", "Alder"],
        "to": ["Larch", "Ivy", "Maple", "Ivy", "Juniper"],
        "cost": [20, 30, 25, 40, 60],
    }
)
safe = replace(lakes, survival=1)
priced = assess(safe, dispersal=dispersal, candidates=quotes, steps=0)
print(priced.to_frame("plan")[["from", "to", "cost", "change", "cumulative_cost"]].round(1))

# %% tags=["remove-cell"]
first = quotes.loc[quotes.index[0], ["from", "to"]]
by_heads, by_density = (effect([*map(lakes.ids.index, first)], 1, rule) for rule in RULES)
book.glue(first="–".join(first), by_heads=f"{by_heads:+.1f}", by_density=f"{by_density:+.1f}")

# %% [markdown]
# Read down the plan until the money runs out, or give `budget=`. It ends where gains become trifling, and
# may say that nothing is worth building. The channel {{ first }}
# shows why both rules count: it brings {{ by_heads }} fish if head counts even out, but {{ by_density }} if densities
# do. The first rule drains Larch, and then takes the credit for refilling it. The greedy rule need not
# find the best set for a budget, so try a few budgets, and remember that a link also carries genes.
#
# ## Woods on a map
#
# Planners seldom start from a table. With the extra `gis`, `read_landscape` opens a shapefile, GeoPackage,
# GeoJSON or habitat raster, and measures areas and gaps on the ground. In our
# {download}`invented woods <data/invented_woods.geojson>`, those within {{ radius }} of each other, edge to edge,
# are linked, and {{ leaving }} of the animals leave an average wood each year. Many woods hold under
# twenty, so here chance has work to do. We suppose that {{ survival }} survive the journey. With no list of
# corridors, `corridor_length` offers every pair up to that far apart, and a corridor costs its length.

# %%
radius, horizon = "500 m", 30
leaving, survival = 0.1, 0.9
wooded = None
if all(map(find_spec, ["geopandas", "pyogrio", "rasterio"])):
    woods = read_landscape(data_file("invented_woods.geojson"), radius=radius, survival=survival)
    wooded = assess(woods, leaving=leaving, corridor_length="800m", top=3, steps=horizon, seed=seed)
    print(fill(wooded.headline, 80))
else:
    print('To run this section, pip install "patchdyn[gis]"')
book.glue(radius=radius, leaving=f"{leaving:.0%}", survival=f"{survival:.0%}")

# %% tags=["hide-input"]
if wooded is not None:
    shapes = woods.geometry.to_crs(woods.geometry.estimate_utm_crs())
    shapes = shapes.translate(*-shapes.total_bounds[:2]).scale(1e-3, 1e-3, origin=(0, 0))
    fig_woods, ax = plt.subplots(figsize=(style.WIDTH, 4.7))
    colors = "white"
    if wooded.chance:
        risk = 100 * (1 - wooded.chance.occupancy)
        shades = plt.cm.ScalarMappable(plt.Normalize(0, max(risk.max(), 1)), "YlOrBr")
        colors, label = shades.to_rgba(risk), f"Chance of being empty in year {horizon} (%)"
        fig_woods.colorbar(shades, ax=ax, shrink=0.6, label=label)
    shapes.plot(ax=ax, color=colors, edgecolor=style.GREY, linewidth=0.7, zorder=2)
    planned = [[woods.ids.index(row[end]) for end in ("from", "to")] for row in wooded.plan]
    kinds = {
        "link": (np.argwhere(np.triu(woods.links.toarray())), "#AAAAAA", 1.5),
        "corridor in the plan": (np.array(planned), style.PATCH_COLORS[0], 3),
    }
    for label, (pairs, color, width) in kinds.items():
        if len(pairs):
            gaps = shapes.iloc[pairs[:, 0]].shortest_line(shapes.iloc[pairs[:, 1]], align=False)
            ends = gaps.get_coordinates().to_numpy().reshape(-1, 2, 2)
            ax.plot(*ends.T, color=color, lw=width, zorder=1)[0].set_label(label)
    box = {"fc": "white", "lw": 0, "pad": 0.3, "alpha": 0.7}
    for name, shape in shapes.items():
        y = shape.centroid.y if shape.area > 0.25 else shape.bounds[3] + 0.1
        ax.text(shape.centroid.x, y, name, size=8, ha="center", va="center", bbox=box)
    ax.set(xlabel="km", ylabel="km")
    if ax.lines:
        fig_woods.legend(loc="outside lower center", ncols=3)
    book.figure(
        "woods",
        fig_woods,
        {"wood": woods.ids, "empty (%)": risk if wooded.chance else ""},
        dense=True,
        caption="The invented woods." + " The shades are for today's links." * bool(wooded.chance),
        alt="The outlines of 18 woods, with their links and the three corridors of the plan",
    )
if wooded is not None and wooded.plan:
    woods_plan = wooded.to_frame("plan")
    book.table(
        "woods_plan",
        {
            "Corridor": woods_plan["from"] + " – " + woods_plan["to"],
            "Length (m)": woods_plan.distance.round(),
            "Animals added": woods_plan.change.round(1),
            "Standard error": woods_plan.standard_error.round(1),
        },
        caption="The plan, in building order.",
    )

# %% [markdown]
# There is no range here. If densities evened out, animals would leave one small wood over five times as fast
# as we said, so `assess` leaves that rule out. It does the same with a rule that drains a patch to under a
# third, and if neither rule is left it says that it cannot tell. `print(wooded)` gives the reason.
#
# Links gain more with chance than at equilibrium, because they refill empty woods. The first two
# corridors each reach a small wood that has no link today, and the third adds less. A plan with chance
# takes a corridor only if its gain is over three {term}`standard errors <standard error>`.
#
# ## When nobody has measured $r$
#
# Surveys give areas and counts, and seldom a growth rate for each patch. It is tempting to use one
# value everywhere, but that *decides* the question at equilibrium. Without harvest, no links can then
# raise the total. Make $r$ proportional to $K$ instead, and if head counts even out with no harvest or deaths on the way, links that run
# equally both ways never lower it. So `read_landscape` never makes up an $r$. You state an assumption,
#
# $$
# r_i = r_0 \left(K_i / \bar K\right)^\theta,
# $$
#
# where $r_0$ is the growth rate of a lake of mean size. Unless chance decides the matter, `assess` then says
# that the input cannot tell. To see why, let us forget the lakes' own rates, and try several $\theta$:

# %%
r0 = 0.7
guessed = read_landscape(lake_table.drop(columns="r"), stream_table, r=r0)


def gain_at(theta: float, D: float) -> float:
    isolated, linked = equilibrium(guessed.model(r_exponent=theta), [0, D]).total
    return linked - isolated


thetas = np.linspace(-0.5, 1.5, 9)
speeds = dispersal / 10, dispersal, 10 * dispersal
scans = {D: [gain_at(theta, D) for theta in thetas] for D in speeds}


# %% tags=["hide-input"]
def flip(D: float) -> float:
    """The exponent at which a loss turns into a gain, or nan."""
    turns = gain_at(min(thetas), D) < 0 < gain_at(max(thetas), D)
    return brentq(gain_at, min(thetas), max(thetas), args=(D,)) if turns else np.nan


fig_exponent, ax = plt.subplots(figsize=(5.5, 3.2))
ax.set_prop_cycle(color=[style.PATCH_COLORS[1], style.TOTAL, style.CONTRAST, style.CATCH])
ax.axhline(0, color=style.GREY, linestyle=":", linewidth=1.2)
for D, gains in scans.items():
    [line] = ax.plot(thetas, gains, label=f"$D = {D:g}$")
    ax.plot(flip(D), 0, "o", color=line.get_color(), mfc="white", zorder=3)
ax.set(xlabel=r"Exponent $\theta$", ylabel="Change in the total (fish)")
ax.legend()
book.figure(
    "exponent",
    fig_exponent,
    [{"dispersal": D, "exponent": thetas, "change": gains} for D, gains in scans.items()],
    caption=rf"""What connecting does to the equilibrium when $r_i = {r0:g}\,(K_i/\bar K)^\theta$, if head counts
    even out. Rings mark where a loss turns into a gain.""",
    alt="""Three rising curves, one for each dispersal. The faster the dispersal, the larger the exponent at
    which the curve crosses zero.""",
)
for name, theta in {"flip": flip(dispersal), "fast_flip": flip(10 * dispersal)}.items():
    book.glue(**{name: "(no turn in the range drawn)" if np.isnan(theta) else f"{theta:.2f}"})

# %% [markdown]
# At our dispersal, connecting helps if $\theta$ is above {{ flip }}. If fish move ten times as
# fast, it must be above {{ fast_flip }}. (Slow movement helps even at $\theta = 0$, but only because
# four lakes are fished.) That turns a vague worry into a question for the field: do the large lakes
# recover faster than the small ones? From yearly counts of patches that exchanged no animals,
# `patchdyn fit --isolated` estimates $\theta$;
# see {doc}`Does the larger patch grow faster? <growth_rates>`
#
# ## How sure is the answer?
#
# Even measured rates have errors. Our table gives each $r$ and $K$ a coefficient of variation
# (standard deviation over mean), larger for the small lakes. `ensemble` draws each independently from a
# lognormal distribution with that spread, and solves the equilibrium again for every draw. Without
# such columns, pass one value for each, as in `r_cv=0.3, K_cv=0.2`.

# %%
band = np.geomspace(1e-3, max(10, 2 * dispersal), 9)
uncertain = ensemble(priced, draws=draws, seed=seed, band=band)
print(f"Connecting helps in {round(uncertain.probability * draws)} of {draws} draws.")
print(f"The engineer's plan gains in {round(uncertain.plan_helps * draws)}.")

# %% tags=["hide-input"]
low, median, high = uncertain.band_change
fig_uncertainty, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
at, helps = uncertain.band_dispersal, uncertain.band_probability
as_given = priced.response
left.axhline(0, color=style.GREY, linestyle=":", linewidth=1.2)
left.fill_between(at, low, high, color=style.CONTRAST, alpha=0.25, lw=0, label="90% of draws")
left.plot(at, median, color=style.CONTRAST, label="median draw")
left.plot(as_given.dispersal, as_given.total - priced.isolated_total, label="values as given")
left.legend(loc="lower left", frameon=True, edgecolor="none", framealpha=1)
right.plot(at, draws * helps, ".-", color=style.GAIN)
for ax, label in ((left, "Change in the total (fish)"), (right, "Draws in which it helps")):
    ax.axvline(dispersal, color=style.GREY, linestyle="--", linewidth=1)
    ax.set(xscale="log", xlim=at[[0, -1]], xlabel="Dispersal $D$", ylabel=label)
    ax.minorticks_off()
book.figure(
    "uncertainty",
    fig_uncertainty,
    {"dispersal": at, "low": low, "median": median, "high": high, "probability": helps},
    caption=f"""The response over {draws} draws of $r$ and $K$. Each draw is measured from its own total in
    isolation. Dashed lines mark $D = {dispersal:g}$.""",
    alt="""A band round the response curve lies above zero at slow dispersal and below it at fast dispersal.
    The number of draws in which connecting helps falls in between.""",
)
book.glue(draws=draws, connecting=round(uncertain.probability * draws))
book.glue(unseen=f"{1 - 0.05 ** (1 / draws):.0%}")

# %% [markdown]
# Slow movement helps in nearly every draw, and fast movement in hardly any. Our lakes lie in between,
# where the streams help in {{ connecting }} of the {{ draws }} draws. **Even a full score is no certainty.** A failure that has a chance of
# {{ unseen }} would still be missing from one set of {{ draws }} draws in twenty. And the draws vary only $r$ and $K$, not
# the rule of movement, the survival or the dispersal.
#
# ## With your own files
#
# One command does the assessment and the ensemble, and writes a report that you can send on, with
# its tables as CSV and, for a map layer, a GeoPackage. Try it on our {download}`lakes <data/invented_lakes.csv>` and
# {download}`streams <data/invented_streams.csv>`:
#
# ```sh
# patchdyn assess invented_lakes.csv \
#     --links invented_streams.csv \
#     --dispersal 0.2 --steps 20 --out report
# ```
#
# | If you have | Add |
# |---|---|
# | corridors with prices, and a budget | `--candidates quotes.csv --budget 90 --survival 1` |
# | a longest corridor that you could build | `--corridor-length 6 --survival 1` |
# | coordinates or shapes, and no links | `--radius 300` or `--kernel-scale 100` |
# | a matrix of flows | `--donors rows` or `--donors columns` |
# | a raster of land cover | `--habitat 3,4 --min-area 2` |
# | areas, and no $K$ | `--density 2.5` |
# | no $r$ | `--r 0.5 --r-exponent 0.5` |
# | the share that leaves in a year | `--leaving 0.1`, in place of `--dispersal` |
# | deaths on the way | `--survival 0.6` |
# | fires or floods that empty a patch | `--catastrophe 0.02` |
# | one breeding season a year | `--discrete` |
#
# `patchdyn assess --help` lists the rest. Or download this page as a notebook, name your files in
# its `parameters` cell, and read the result here. `write_report(mine, "report")`, from `patchdyn.landscape`,
# then writes the report.

# %%
if my_patches:
    mine = assess(read_landscape(my_patches, my_links or None, **my_options), seed=seed)
    display(mine)

# %% [markdown]
# Remember what the model leaves out. It has one species, and no ages or genes. Animals do not
# choose where to go, and a long journey is no more dangerous than a short one.
#
# ## Beyond two patches
#
# The tidy scenarios of the other chapters do not carry over. {cite:t}`elbetch_2022` study the
# logistic model on $n$ patches with asymmetric migration. Their abstract reports, from numerical work, that
# with three patches the total can equal the sum of the capacities at three rates of migration or more. This is
# why `assess` reports crossings and names no scenario. Here is a case of our own, which tests none of their numbers:

# %%
uneven = [[0, 0.1, 0.01], [1, 0, 1], [0.01, 0.01, 0]]
three = Logistic(r=[4, 1.5, 0.5], K=[7, 2, 4], links=uneven)
crossings = response(three).crossings
crossings.round(3)

# %% tags=["hide-input"]
ours = Logistic(r=[4, 1.5, 0.5], K=[7, 2, 4], links=[[0, 0.1, 0.01], [1, 0, 1], [0.01, 0.01, 0]])
either_side = equilibrium(ours, np.outer(response(ours).crossings, [0.9, 1.1])).total
passes = np.prod(either_side - ours.K.sum(), axis=1) < 0
book.reproduced(
    "Our example, after the abstract of Elbetch et al. 2022",
    "With three patches, the total can equal the sum of the capacities at three migration rates.",
    Check(passes.sum() >= 3, "at least three rates", f"{passes.sum()} changes of sign"),
    origin="book",
)

# %% [markdown]
# {cite:t}`segura_2026` likewise reports a much wider range of responses with three patches than with
# two, in discrete time as well. For the evidence, see the review by {cite:t}`zhang_2021`: experiments
# confirm that dispersal can raise the total, but agree better with consumer-resource models than with
# the logistic one, which echoes {doc}`Arditi's warning <arditi_2015>`. We read these three
# papers as abstracts, and report no more than those say.
#
# ## Exercises


# %% tags=["remove-cell"]
def solve_exercises() -> dict[str, str]:
    """On the published lakes and quotes, whatever was changed above."""
    lakes = read_landscape(data_file("invented_lakes.csv"), data_file("invented_streams.csv"))
    costs = {"Fir-Larch": 20, "Fir-Ivy": 30, "Ivy-Maple": 25, "Cedar-Ivy": 40, "Alder-Juniper": 60}
    quotes = pd.DataFrame([pair.split("-") for pair in costs], columns=["from", "to"])
    asked = {"dispersal": 0.2, "candidates": quotes.assign(cost=list(costs.values())), "steps": 0}
    small = assess(replace(lakes, survival=1), budget=55, **asked)
    heads = assess(replace(lakes, survival=1), movement="per-capita", **asked)
    even = assess(replace(lakes, r=0.7, harvest=0), dispersal=0.2, top=1, steps=0)
    plans = {"ex_small": small.plan, "ex_heads": heads.plan}
    row = "{from}–{to} ({change:+.1f})"
    return {
        **{key: ", ".join(row.format(**c) for c in plan) for key, plan in plans.items()},
        "ex_ceiling": f"{even.response.ceiling:,.0f}",
    }


book.glue(**solve_exercises())

# %% [markdown]
# **1.** You can spend only 55 on the engineer's channels. What do you build?
#
# :::{dropdown} Solution
# With `budget=55` the plan is {{ ex_small }}. It passes over what you cannot afford, which
# reading down the full plan does not.
# :::
#
# **2.** Tagging shows that head counts do even out. How does the plan change?
#
# :::{dropdown} Solution
# With `movement="per-capita"` it is {{ ex_heads }}. A plan for one rule can promise more than
# a plan for both, and the difference is what the tagging was worth.
# :::
#
# **3.** Stop all fishing and give every lake $r = 0.7$. Predict the answer at equilibrium, and the ceiling.
# Should you block the streams?
#
# :::{dropdown} Solution
# For `replace(lakes, r=0.7, harvest=0)` the ceiling is {{ ex_ceiling }}, the sum of the capacities, so the streams
# cannot raise the total. That follows from the equal growth rates and would be so for any streams.
# It is no reason to block these, and `assess` says that the equal rates force it.
# :::

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
