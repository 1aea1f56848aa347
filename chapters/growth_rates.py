# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the larger patch grow faster?
#
# That is the first of the {doc}`synthesis <synthesis>`'s questions: movement that evens out head counts
# can raise the total of two unharvested logistic patches only if the answer is yes. (If it
# {term}`evens out densities <evening out densities>`, and all arrive, their total stays as it was.) Field tables seldom hold a growth
# rate, but many people have yearly counts. This lesson gets $r$ and $K$ from counts and, **for patches that
# exchanged no animals**, the exponent $\theta$ in
#
# $$
# r \propto K^{\theta}.
# $$
#
# If $\theta > 0$, the larger patches grow faster. We practise on **invented** counts, whose truth we
# know, and end with three real sets, **none of which can tell**.
#
# :::{div} pd-goals
# **You will learn**
#
# - to estimate a {term}`growth rate` and a {term}`carrying capacity` from yearly counts
# - what counts cannot show, and how errors and links mislead
#
# **You need first:** {doc}`a first model <first_model>`, and the idea of a confidence interval.
# :::

# %% tags=["parameters"]
seed = 1975
true_theta = 0.5  # of the invented patches

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import odeint

from patchdyn.landscape import fit
from patchdyn.plots import style

# %% tags=["hide-input"]
# isort: split
from patchdyn import Logistic, simulate
from patchdyn.book import Chapter, agree, always

book = Chapter("growth_rates")

# %% [markdown]
# ## Counts of a recovery
#
# Our {{ n_patches }} patches recover from {{ start }} of their capacity. Each grows logistically, and each count is
# off by a random factor:
#
# $$
# \frac{dx_i}{dt} = r_i x_i \left(1 - \frac{x_i}{K_i}\right) + D\,(\bar x - x_i), \qquad
# \text{count} = x_i\, e^{\sigma z}, \quad z \sim N(0, 1).
# $$
#
# The {term}`dispersal` $D$ is 0 until we say otherwise.

# %% tags=["model"]
K = np.geomspace(150, 2000, 8)
names = list("PQRSTUVWXYZABCDEFGHIJKLMNO")[: len(K)]


def rates(theta: float) -> np.ndarray:
    return 0.35 * (K / 500) ** theta


def survey(
    theta: float, years: int = 30, start: float = 0.1, sigma: float = 0.15, D: float = 0
) -> pd.DataFrame:
    r, t = rates(theta), np.arange(years)
    x = odeint(lambda x, _: r * x * (1 - x / K) + D * (x.mean() - x), start * K, t)
    z = np.random.default_rng(seed).standard_normal(x.shape)
    return pd.DataFrame(x * np.exp(sigma * z), pd.Index(t, name="year"), names)


# %% tags=["remove-cell"]
book.glue(n_patches=len(K), start=f"{survey(true_theta, sigma=0).iloc[0, 0] / K[0]:.0%}")

# %% [markdown]
# `fit` gives each series its $r$ and $K$, with 95% intervals. It reads a file as readily as a
# DataFrame, and `patchdyn fit counts.csv` does the same from a terminal.

# %%
fit(survey(true_theta))

# %% [markdown]
# ## What counts cannot show
#
# The rise tells of $r$, and the plateau of $K$. Take either away, and one of the two goes with it.
# Here is one patch, watched in three ways.

# %%
patch = names[min(3, len(names) - 1)]
watched = {
    "Rise and plateau": survey(true_theta)[[patch]],
    "The rise alone": survey(true_theta, years=7, start=0.02)[[patch]],
    "The plateau alone": survey(true_theta, start=1)[[patch]],
}
truth = pd.DataFrame({"r": rates(true_theta), "K": K}, names).loc[patch]

# %%
fig_watched, axes = plt.subplots(
    1, len(watched), sharex=True, sharey=True, figsize=(style.WIDTH, 2.9)
)
for ax, (name, counts) in zip(axes, watched.items(), strict=True):
    found = fit(counts).to_frame().loc[patch]
    r_text = "unknown" if np.isnan(found.r) else f"{found.r_low:.2f} to {found.r_high:.2f}"
    K_text = "unknown" if np.isnan(found.K) else f"{found.K_low:.0f} to {found.K_high:.0f}"
    ax.axhline(truth.K, color=style.GREY, ls=":", lw=1)
    ax.plot(counts, "o", ms=3, label=name)
    ax.set(title=f"{name}\n$r$ {r_text}\n$K$ {K_text}", xlabel="year")
axes[0].set(ylabel="count", ylim=(0, None))
book.figure(
    "watched",
    fig_watched,
    caption=f"Invented counts of patch {patch}, with the 95% intervals that they give. The truth is $r = {truth.r:.2f}$ and $K = {truth.K:.0f}$ (dotted).",
    alt="Three series of counts: one rises and levels off, one only rises, and one only hovers.",
)

# %% [markdown]
# Where the counts set no bound, `fit` gives no number. The last $K$ is **assumed**: a random walk, with
# no $K$ at all, can hover too.
#
# ## Where is the error?
#
# Real series have {term}`counting error`, and also {term}`good and bad years` that move the population
# itself. `fit` allows for both, in a *state-space model*. With `error="process"` it takes the counts as exact,
# and the speed of each return measures $r$. But a count that is too
# high by mistake is also followed by a lower one, so **counting error mimics fast regulation**. Here is
# that plateau again, whose scatter is all counting error:

# %%
fit(watched["The plateau alone"], error="process")

# %% [markdown]
# The true $r$ is far below that bound. If small patches are counted worse than large ones, this alone
# makes them seem to grow faster. The opposite choice, `error="observation"`, makes the intervals too narrow if years differ.
#
# ## Comparing the patches
#
# So far each series stood alone. To read them as the growth of *patches*, you must know that each is one
# patch of one species, and that no animals came or went. `fit` cannot check that, so it estimates
# $\theta$ only on your word: `isolated=True`, or `--isolated`. Here the word is true, and $\theta$ is {{ true_theta }}.

# %%
isolated = fit(survey(true_theta), isolated=True)
print("θ is {:.2f}, between {:.2f} and {:.2f}".format(*isolated.r_exponent))
book.glue(true_theta=f"{true_theta:g}")

# %% [markdown]
# What if the word is false? Immigrants swell the small patches, and make them seem to recover as fast as
# the large ones. To see this bias alone, we count almost without error.


# %%
def exponent(theta: float, D: float) -> float:
    return fit(survey(theta, sigma=0.01, D=D), isolated=True).r_exponent.estimate


moving = [0, 0.03, 0.1]
linked = pd.DataFrame(
    {f"true θ = {theta}": [exponent(theta, D) for D in moving] for theta in (0, true_theta)},
    [f"D = {D}" for D in moving],
)
linked.round(2) + 0

# %% tags=["hide-input"]
middle = len(moving) // 2
read = linked.iloc[middle].map(lambda theta: "unknown" if np.isnan(theta) else f"{theta:.2f}")
book.glue(moving=f"{1 - np.exp(-moving[middle]):.0%}", faked=read.iloc[0], hidden=read.iloc[-1])


def published_exponent(theta: float, D: float) -> float:
    """As `exponent`, but on the published patches, whatever was changed above."""
    K = np.geomspace(150, 2000, 8)
    patches = Logistic(r=0.35 * (K / 500) ** theta, K=K, links=np.full((8, 8), 1 / 8))
    x = simulate(patches, D, 0.1 * K, np.arange(30))
    counts = x * np.exp(0.01 * np.random.default_rng(1975).standard_normal(x.shape))
    table = pd.DataFrame(counts, pd.RangeIndex(30, name="year"), list("PQRSTUVW"))
    return fit(table, isolated=True).r_exponent.estimate


fitted = np.array([[published_exponent(theta, D) for theta in (0, 0.5)] for D in (0, 0.03, 0.1)])
book.reproduced(
    "Linked patches",
    "On the eight published patches, an even exchange lowers the fitted exponent.",
    always("lower than without dispersal", (fitted[1:] < fitted[0]).ravel()),
    origin="book",
)
every_pair = Logistic(rates(0.5), K, links=np.full((len(K), len(K)), 1 / len(K)))
followed = simulate(every_pair, 0.1, 0.1 * K, np.arange(30))
exact = survey(0.5, years=30, start=0.1, sigma=0, D=0.1)
same = agree("`survey`, with no error", exact, followed, rtol=1e-5)
book.reproduced("The plain code", "It agrees with `simulate`.", same, origin="book")

# %% [markdown]
# If about {{ moving }} of the animals move each year, a true {{ true_theta }} reads as {{ hidden }}, and a true 0 as {{ faked }}. So a
# $\theta$ near 0 from linked patches is weak evidence against a gain. Other starts and other links may bias it otherwise.
#
# ## Seals, salmon and pikas
#
# The figures in this section are **quoted, not recomputed**: the three public files do not come with the book,
# and the test of these figures skips in an ordinary clone. They are from `patchdyn fit --isolated`, to
# show what it would give, although the seals and the pikas are known to move.
#
# | Counts | Options | $\theta$ | 95% interval | Patches with $r$ and $K$ |
# |---|---|---|---|---|
# | Harbour seals | `--log` | −0.08 | −0.50 to 0.23 | 5 of 12 |
# | Harbour seals | `--log --error observation` | −0.05 | −0.20 to 0.09 | 9 of 12 |
# | Chinook salmon | `--spawners S_med --recruits R_med` | none | open | 2 of 8 |
# | Pikas | `--error both` | none | open | 0 of 79 |
#
# **The seals** are haul-out counts from the Pacific coast of North America, 1975 to 2004 {cite:p}`marss_seals`.
# Most regions were recovering, which is the best case. In the five with both estimates, $K$ differs more than
# twentyfold, yet $r$ lies between 0.16 and 0.28 a year. If all $r$ were equal, the papers
# would predict no gain from an even exchange. A slope of 0 says less: a large patch may still outgrow its small
# neighbour. And seals swim between regions, and a haul-out count is only a share of the population.
#
# **The salmon** are estimated spawners and recruits of eight Yukon populations {cite:p}`yukon_chinook`. In six,
# recruits depend so little on spawners that $r$ has no upper bound, and the eight $K$ span only threefold.
#
# **The pikas** are 21 censuses at Bodie, California {cite:p}`white_2018`. Most counts are 0, and
# patches empty and refill, which an isolated patch cannot do. They are a case for {doc}`chance <chance>`.
#
# ## On to a landscape
#
# If your patches were isolated while you counted them:
#
# ```sh
# patchdyn fit counts.csv --isolated --patches places.csv --out fitted
# patchdyn assess fitted/patches.csv --radius 5
# ```
#
# The first line draws every fit, and writes a patch table with your coordinates. The second asks what
# links would do, as in {doc}`your own landscape <your_landscape>`. If animals did move, do not use that table: give
# `assess` your own $K$, and try several assumed growth rates.
#
# How long must you count, and how well? This cell runs in Jupyter.


# %%
def explore(theta: float = 0.3, years: int = 20, sigma: float = 0.15) -> None:
    counts = survey(theta, years, sigma=sigma)
    estimate, low, high, _ = fit(counts, isolated=True).r_exponent
    title = f"θ = {estimate:.2f} ({low:.2f} to {high:.2f})"
    counts.plot(logy=True, legend=False, title="no estimate of θ" if np.isnan(estimate) else title)
    plt.show()


sliders = {"theta": (-0.5, 1, 0.1), "years": (6, 40, 2), "sigma": (0.05, 0.5, 0.05)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Exercise
#
# Suppose that all patches have the same $r$ and much the same $K$, and that the counts stop just as they
# begin to level off. You regress the fitted $\log r$ on the fitted $\log K$. Which slope do you expect?
#
# :::{dropdown} Solution
# A negative one. A faster rise to a lower plateau fits almost as well as a slower rise to a higher one, so
# the errors of $r$ and $K$ are opposed; see `isolated.to_frame().r_K_correlation`. `fit` allows for that in $\theta$.
# :::

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
