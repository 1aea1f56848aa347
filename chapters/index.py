# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does connecting habitats help?
#
# Join two patches of habitat with a corridor. Do they now hold more animals than they did apart?
# And if one of them is fished, does the catch grow?
#
# **It can go either way.** Suppose that all who leave arrive. If each patch can sustain itself, a little movement raises the total when
# the patch that holds more also grows faster, both counted after any harvest, because it soon replaces
# those that leave. More movement can undo the gain. And a patch that is harvested faster than it grows
# can drain even a fuller, faster neighbour until both are empty. For one species with logistic or
# Beverton–Holt growth, in two evenly linked patches, the total at equilibrium can then change in just five ways.

# %% tags=["parameters", "remove-cell"]
points = 101  # along each curve

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Rectangle

from patchdyn import BevertonHolt, Logistic, classify, equilibrium
from patchdyn.book import Chapter, TwoPatchExplorer
from patchdyn.plots import response_curve, style

if points < 2:
    raise ValueError(f"points must be at least 2; got {points}")
book = Chapter("index")

HEADINGS = {
    "MB": "Always\nbetter",
    "UB": "Best in\nmoderation",
    "BTD": "Better, then\nworse",
    "MD": "Always\nworse",
    "E": "Dies\nout",
    "flat": "No\nchange",
}
r_fished, K_fished, K_reserve = 2, 40, 60
r_reserve = [12, 3, 1.9, 1.3, 1.3]  # one for each panel
harvests = [0.3, 0.3, 0.3, 0.3, 0.8]  # the share taken from the fished patch
dispersal = 0.5 * np.linspace(0, 1, points) ** 2
layout = {"sharex": True, "height_ratios": [3, 2], "squeeze": False}
fig_answer, axes = plt.subplots(2, len(harvests), figsize=(style.WIDTH, 3.7), **layout)
numbers = []
for r, harvest, (top, bottom) in zip(r_reserve, harvests, axes.T, strict=True):
    model = BevertonHolt(r=[r_fished, r], K=[K_fished, K_reserve], harvest=[harvest, 0])
    found, state = classify(model), equilibrium(model, dispersal)
    scenario = str(found.scenario)
    best = (found.best_dispersal, found.best_total)
    response_curve(
        top, dispersal, state.total, state.total[0], best=best, break_even=found.break_even
    )
    response_curve(bottom, dispersal, state.catch, state.catch[0], color=style.CATCH)
    top.set_title(HEADINGS[scenario], loc="center", fontweight="bold", pad=14)
    color = style.SCENARIO_COLORS[scenario]
    top.add_patch(
        Rectangle((0, 1.05), 1, 0.04, color=color, transform=top.transAxes, clip_on=False)
    )
    for ax in (top, bottom):
        ax.set(xlabel="", ylabel="", xticks=[0, 0.5], xticklabels=["0", "0.5"])
        ax.locator_params(axis="y", nbins=4, integer=True)
    numbers.append(
        {"scenario": scenario, "dispersal": dispersal, "total": state.total, "catch": state.catch}
    )
axes[0, 0].set_ylabel("Total population")
axes[1, 0].set_ylabel("Catch")
fig_answer.align_ylabels()
fig_answer.supxlabel("Dispersal, from isolated (0) to fully mixed (0.5)", fontsize=10)

growth, shares = (", ".join(f"{value:g}" for value in each) for each in (r_reserve, harvests))
book.figure(
    "answer",
    fig_answer,
    numbers,
    caption="A fished patch beside a reserve. Blue is a gain on isolation and orange a loss; each "
    "panel has its own scale. A dot marks the best dispersal, and a ring where the gain ends. "
    "The catch can rise even while the total falls. Beverton–Holt growth, "
    f"with $r = {r_fished:g}$ and $K = {K_fished:g}$ in the fished patch and $K = {K_reserve:g}$ in the reserve. "
    f"From left to right the reserve has $r$ of {growth}, and the harvested share is {shares}.",
    alt="Five pairs of curves against dispersal. The total population always rises, peaks and stays "
    "above its isolated value, peaks and falls below it, always falls, or falls to zero. The catch "
    "rises at first in all five, and returns to zero in the last.",
)

# %% [markdown]
# Here, as in the papers, an animal is as likely to leave one patch as the other, so movement evens out
# *head counts*. If it {term}`evens out densities <evening out densities>` instead, and capacity is
# proportional to area, the effect on unharvested patches vanishes. The
# {doc}`synthesis <chapters/synthesis>` tests this, and the rule above.
#
# Those are also equilibria, in which no patch is ever empty by bad luck. Small patches do die out, and
# links refill them. So a corridor that lowers the equilibrium can still raise the expected total, if
# enough animals survive the journey: see {doc}`when chance matters <chapters/chance>`.
#
# Beyond the papers, the five ways are not all. Deaths on the way can undo even the first gain. With {doc}`another growth law <chapters/growth_laws>` it is
# the patch that *pushes back harder* that counts, and a gain can end in extinction. And with
# {doc}`uneven years <chapters/uneven>`, two patches that would each die out can last together. With
# {doc}`more species <chapters/more_species>`, a corridor can help two competitors, one, or neither.
#
# ## Try it
#
# New to such models? Start with {doc}`a first model <chapters/first_model>`.
#
# Pick a case from the papers, move a slider, or drag the marker across the map. The address of
# this page keeps your case, so you can send it to someone. For more than two patches,
# {doc}`draw a landscape <chapters/sandbox>`.

# %% tags=["remove-input"]
TwoPatchExplorer(
    presets={
        "Arditi 2c": Logistic(r=[1, 2], K=[0.5, 1.5]),
        "Arditi 2b": Logistic(r=[1, 0.8], K=[0.5, 2]),
        "Jorba-Cuscó 7a": Logistic(r=[1, 1.5], K=[1, 1.5]),
        "Grumbach 2b": BevertonHolt(r=[3.2, 1.5], K=[3.85, 1.37]),
        "Reurik 4a": BevertonHolt(r=[2, 26], K=[40, 60], harvest=[0.55, 0]),
        "Reurik 4b": Logistic(r=[2, 11], K=[40, 60], harvest=[2.1, 0]),
    }
)

# %% [markdown]
# ## Where next
#
# This book recomputes five papers on the question, figure by figure, and tests what they state
# against their own equations. The main conclusions of Arditi, Jorba-Cuscó, Grumbach and Reurik and
# their co-authors hold. So do those of Ruiz-Herrera and Torres, but for one: dispersal can rescue an
# excluded species that stays put, even between two good patches. The {doc}`report <chapters/report>` says exactly what holds. Each lesson, and the
# checks under it, download as notebooks that you can {doc}`run yourself <chapters/running>`.
#
# ::::{grid} 1
# :gutter: 2
#
# :::{grid-item-card} If you are a student
# Start with {doc}`a first model <chapters/first_model>`: two ponds in a dozen lines of Python, with
# no paper to read. Go on to {doc}`the whole rule for two patches <chapters/arditi_2015>`.
# Then add {doc}`other species <chapters/ruiz_herrera_2018>`,
# {doc}`bad luck <chapters/jorba_cusco_2023>` or
# {doc}`yearly generations <chapters/grumbach_2023>`. Each lesson ends with exercises.
# :::
#
# :::{grid-item-card} If you are a researcher
# The {doc}`synthesis <chapters/synthesis>` puts the five papers in one notation and on one map. The
# {doc}`report <chapters/report>` gives the verdict on every claim, and the
# {doc}`library <chapters/api>` solves your own cases, also with
# {doc}`a growth law of your own <chapters/growth_laws>`. The {doc}`references <chapters/references>`
# say what to cite.
# :::
#
# :::{grid-item-card} If you are a planner
# Put the question to {doc}`your own landscape <chapters/your_landscape>`, from a table of patches or
# a map layer. If you have yearly counts, ask
# {doc}`whether the larger patches grow faster <chapters/growth_rates>`.
# For fishing or hunting beside a protected area, read what connection does to
# {doc}`conservation and catch <chapters/reurik_2025>`.
# :::
# ::::

# %% tags=["remove-cell"]
book.finish()
