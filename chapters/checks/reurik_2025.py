# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checks of Reurik et al. 2025
#
# This page tests the published paper {cite:p}`reurik_2025`, from a machine-extracted copy of its text
# without the pictures. Its conclusions hold: the five responses of the total and the four of the catch,
# the criteria C1 to C4 for a sink, the absence of MD for a sink in continuous time, the thresholds of
# extinction, and the advice on when to connect. The conditions for two sources hold once two rows of
# Table 2 are mended, as other passages have them: row MD has a slip, and row UB probably a fault of our copy.
# Two formulas of discrete time are in error, which changes none of those conclusions. A ratio in Proposition 5.11 has a slip of sign;
# criterion C2 has the same condition right. The {doc}`lesson <../reurik_2025>` has the model and the figures.
#
# {{ tally }}
#
# ## Errors
#
# {{ errors }}
#
# ## How we test
#
# General statements are tried on {{ n_cases }} random fisheries in each kind of time. Their scenarios are
# read off solved curves, with no use of `classify` or of the paper's conditions. The solver decides
# extinction by the paper's own inequality, so the conditions for extinction are tested by simulation.
#
# Patch A is harvested at $h$, B is the reserve, and $\delta$ is the dispersal. A patch has the growth function $f$, the net growth $G$, the growth rate $r$,
# the capacity $K$ and the competition $c$. A tilde means "after harvest": $\tilde r_A$ and $\tilde K_A$ are `r_eff` and `K_eff` in the code.
# A is as large as B at the harvest $h_1$, and a sink beyond $h_2$. Under perfect mixing each patch holds $N_P$. The total peaks at $\delta_{\max}$, is back at its
# isolated value at $\delta^\dagger$, and dies out at $\delta_{\text{crit}}$. It rises all the way (MB), peaks and ends above its start (UB)
# or below it (BTD), falls (MD), or falls to zero (E). $\tilde\kappa$ is the ratio $c_B/c_A$ at which two sources pass from UB to MB.

# %% tags=["parameters"]
n_runs = 60  # fisheries in each test that integrates the continuous model

# %% tags=["lesson"]
from patchdyn.book import load_models

load_models("reurik_2025")
from chapters.reurik_2025 import (
    CATCHES,
    FIGURE_4,
    FIGURE_7,
    KINDS,
    LARGE,
    SMALL,
    Model,
    by_table_2,
    criteria,
    delta_crit,
    delta_dagger,
    delta_max,
    effective,
    fishery,
    kappa,
    larger_root,
    n_cases,
    net_growth,
    parameters,
    pick,
    quadratic,
    random_fisheries,
    seed,
    sweep,
)

# isort: split

# %% tags=["hide-input"]
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from patchdyn import BevertonHolt, Logistic, equilibrium, simulate
from patchdyn.book import (
    Chapter,
    Check,
    agree,
    always,
    digits,
    log_uniform,
    proves,
    runs,
    says,
    shape,
    slope,
)

# %%
book = Chapter("checks/reurik_2025")


# %% tags=["hide-input"]
def observed(model: Model) -> NDArray:
    """The scenarios of the total, read from equilibria along the whole range of dispersal."""
    return shape(equilibrium(model, sweep(model)).total)


def observed_catch(model: Model) -> NDArray:
    found = shape(equilibrium(model, sweep(model)).catch)
    return np.select([found == name for name in ("MB", "UB", "BTE", "MD")], CATCHES, "other")


def last(holds: Callable, low: ArrayLike, high: ArrayLike, halvings: int = 42) -> NDArray:
    """The value at which a condition stops holding, by bisection on a logarithmic scale."""
    for _ in range(halvings):
        middle = np.sqrt(np.multiply(low, high))
        below = holds(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low


# %% tags=["hide-input"]
class Sample:
    """Many fisheries, with each parameter as an array. `step` is true in discrete time."""

    def __init__(self, model: Model) -> None:
        self.model, self.step = model, isinstance(model, BevertonHolt)
        self.r_eff, self.r_B, self.c_A, self.c_B, self.K_eff, self.K_B = effective(model)
        self.r_A, self.K_A, self.h = model.r[:, 0], model.K[:, 0], model.harvest[:, 0]
        self.cases = {"r": model.r, "K": model.K, "h": self.h}
        rng, n = np.random.default_rng([seed, 1]), len(self.h)
        self.delta = rng.uniform(0.001, 0.499, n) if self.step else log_uniform(rng, 0.01, 30, n)
        self.start = log_uniform(rng, 0.1, 200, n, 2)

    def __getitem__(self, i: NDArray | slice) -> "Sample":
        return Sample(pick(self.model, i))

    def total(self, dispersal: ArrayLike) -> NDArray:
        return equilibrium(self.model, dispersal).total

    @cached_property
    def scenario(self) -> NDArray:
        return observed(self.model)

    @cached_property
    def catch(self) -> NDArray:
        return observed_catch(self.model)

    @cached_property
    def meets(self) -> dict[str, NDArray]:
        """Which meet "C1" to "C4", with N_P found as in Figure 4, where G_B meets -G_A."""
        N_P = last(lambda N: net_growth(self.model, N[:, None]).sum(axis=1) > 0, 1e-9, self.K_B)
        answers = criteria(self.step, self.r_eff, self.r_B, self.c_A, self.c_B, self.K_B, N_P)
        return {question.partition(":")[0]: answer for question, answer in answers.items()}


# %% tags=["hide-input"]
def joined(value: Callable[[Sample], NDArray], samples: list[Sample]) -> NDArray:
    return np.concatenate([value(sample) for sample in samples])


def in_all(text: str, condition: Callable[[Sample], NDArray], samples: list[Sample]) -> Check:
    cases = {"time": joined(lambda s: np.full(len(s.h), [*KINDS][not s.step]), samples)}
    cases |= {name: np.concatenate([s.cases[name] for s in samples]) for name in ("r", "K", "h")}
    return always(text, joined(condition, samples), cases=cases)


def growth_when_rare(s: Sample, dispersal: ArrayLike) -> NDArray:
    """Simulate a tiny population. Return its factor of growth per step, or inf once it is common."""
    before, after = simulate(s.model, dispersal, [1e-100, 1e-100], [100, 101]).sum(axis=-1)
    return np.where(before > 1e-6, np.inf, after / before)


def ends_at(s: Sample, dispersal: ArrayLike, start: ArrayLike, limit: ArrayLike) -> NDArray:
    end = simulate(s.model, dispersal, start, [4000 if s.step else 1e7])[0]
    return np.isclose(end, limit, rtol=1e-4, atol=1e-4).all(axis=-1)


# %% tags=["hide-input"]
if n_runs < 2:
    raise ValueError(f"n_runs must be at least 2; got {n_runs}")
generator = np.random.default_rng(seed)
everything = [Sample(random_fisheries(kind, generator)) for kind in KINDS.values()]
sources, sinks = [s[s.K_eff > 0] for s in everything], [s[s.K_eff < 0] for s in everything]
small, large = [s[s.K_eff < s.K_B] for s in sources], [s[s.K_eff > s.K_B] for s in sources]
discrete, continuous = sinks
# In continuous time, a sink is strong if it declines faster than the reserve grows.
strong = continuous[abs(continuous.r_eff) > continuous.r_B]
weak = continuous[abs(continuous.r_eff) < continuous.r_B]
simulated = [discrete, strong[: n_runs // 2], weak[: n_runs // 2]]
# In continuous time a rate of a million stands for perfect mixing.
survives_mixing = {s: growth_when_rare(s, 0.5 if s.step else 1e6) > 1 for s in simulated}
book.glue(n_cases=f"{n_cases:,}")

# %% [markdown]
# For the proofs, here is the discrete model in symbols, with $u^2 = \tilde r_A$, $v^2 = r_B$ and
# $M_i = 1/c_i$. At an equilibrium $(x, y)$ both entries of `change` vanish.

# %%
u, v, M_A, M_B, x, y, delta, h = sp.symbols("u v M_A M_B x y delta h", positive=True)
f_A, f_B = u**2 * x / (1 + x / M_A), v**2 * y / (1 + y / M_B)  # f_A is after harvest
K_A, K_B = (u**2 - 1) * M_A, (v**2 - 1) * M_B  # effective capacities
change = sp.Matrix([(1 - delta) * f_A + delta * f_B - x, (1 - delta) * f_B + delta * f_A - y])

# %% [markdown]
# ## Section 2: one harvested patch


# %% tags=["hide-input"]
def acts_unharvested(s: Sample) -> NDArray:
    K = s.K_A * (1 - s.r_A * s.h / (s.r_A - 1) if s.step else 1 - s.h / s.r_A)
    twin = type(s.model)(np.column_stack([s.r_eff, s.r_B]), np.column_stack([K, s.K_B]))
    same = np.isclose(equilibrium(twin, s.delta).total, s.total(s.delta), rtol=1e-9)
    return same & np.isclose((s.r_eff - s.step) / K, s.c_A, rtol=1e-9)


book.reproduced(
    "Section 2.2, eqs. 5 and 6",
    "A harvested source acts as an unharvested patch with the effective parameters and the same $c$.",
    in_all(
        "$\\tilde K = K(1 - \\frac{r}{r - 1}h)$ in discrete time, $K(1 - h/r)$ in continuous time",
        acts_unharvested,
        sources,
    ),
    quoted=True,
)
book.reproduced(
    "Sections 2.2 and 3",
    "The total in isolation.",
    agree(
        "$\\tilde K_A + K_B$ if $h < h_2$, and otherwise $K_B$",
        joined(
            lambda s: s.K_B + s.K_eff * (s.h < (1 - 1 / s.r_A if s.step else s.r_A)), everything
        ),
        joined(lambda s: s.total(0), everything),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
seasonal, steady = sources  # in discrete and in continuous time
book.reproduced(
    "Section 2.2",
    "The catch from an isolated source in continuous time.",
    agree("$h \\tilde K$", steady.h * steady.K_eff, equilibrium(steady.model, 0).catch),
    quoted=True,
)
printed_yield, solved_yield = seasonal.h * seasonal.K_eff, equilibrium(seasonal.model, 0).catch
lone = Sample(fishery(BevertonHolt, h=[0.25], r_A=2, r_B=2, K_A=60, K_B=30))
quarter = equilibrium(lone.model, 0)
left_over, caught = quarter.abundance[0, 0], quarter.catch[0]
book.differs(
    "Section 2.2",
    "In discrete time the yield of an isolated patch is given as $h \\tilde K$. But Section 2.1 takes the harvest after reproduction, when the patch holds more than $\\tilde K$.",
    agree("$h \\tilde K$", printed_yield, solved_yield, cases=seasonal.cases),
    corrected=proves(
        "$h \\tilde K/(1 - h)$",
        (f_A - x).subs(x, K_A),  # the patch rests at its effective capacity
        (h * f_A / (1 - h)).subs(x, K_A) - h * K_A / (1 - h),  # and yields this there
        confirmed=agree("", printed_yield / (1 - seasonal.h), solved_yield),
    ),
    weight="error",
    hypotheses=in_all(
        "$r > 1$ and a sustainable harvest, $h < 1 - 1/r$",
        lambda s: (s.r_A > 1) & (s.h < 1 - 1 / s.r_A),
        [lone, seasonal],
    ),
    example=f"""With $r = 2$, $K = 60$ and $h = 1/4$, the patch rests at $\\tilde K = {left_over:.4g}$.
    It grows to {left_over + caught:.4g}, and a quarter of that, {caught:.4g}, is caught.
    The formula gives {left_over / 4:.4g}.""",
    quoted=True,
)

# %% [markdown]
# ## Section 3.1.1: a source and a sink

# %% tags=["hide-input"]
SCENARIOS = ["MB", "UB", "BTD", "MD", "E"]


def balances(s: Sample) -> NDArray:
    N = equilibrium(s.model, s.delta).abundance
    (N_A, N_B), (G_A, G_B) = N.T, net_growth(s.model, N).T
    tilt = 2 * s.delta / (1 - 2 * s.step * s.delta)
    return np.isclose([G_A, G_B - G_A], [-G_B, tilt * (N_B - N_A)], 1e-8, 1e-10).all(axis=0)


book.reproduced(
    "Section 3",
    "There are these five scenarios and no other, in both kinds of time.",
    in_all(
        "MB, UB, BTD, MD or E, and each occurs",
        lambda s: np.isin(s.scenario, SCENARIOS) & (len(set(s.scenario)) == 5),
        everything,
    ),
)
book.reproduced(
    "Figure 4",
    "The scenarios of the two panels.",
    says("MB, MB", [observed(model) for model in FIGURE_4]),
)
book.reproduced(
    "Eqs. 7 to 10",
    "At equilibrium the growths cancel, and the joining line has a slope set by dispersal.",
    in_all(
        "$G_A + G_B = 0$; slope $2\\delta/(1 - 2\\delta)$ in discrete time, $2\\delta$ in continuous time",
        balances,
        everything,
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def by_table_1(s: Sample) -> NDArray:
    """The first criterion that fails names the scenario."""
    fails = [~s.meets["C1"], ~s.meets["C4"], ~s.meets["C2"], ~s.meets["C3"]]
    return np.select(fails, ["E", "MD", "BTD", "UB"], "MB")


book.reproduced(
    "Table 1",
    "The four criteria give the scenario.",
    in_all("the five rows", lambda s: by_table_1(s) == s.scenario, sinks),
)
book.reproduced(
    "Criterion C1",
    "A simulated population survives perfect mixing exactly when this holds.",
    in_all(
        "$\\vert G_A'(0)\\vert < \\vert G_B'(0)\\vert$",
        lambda s: s.meets["C1"] == survives_mixing[s],
        simulated,
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def criterion(name: str, meaning: str, text: str, true_in: list[str], among: list[str]) -> None:
    """Test that, `among` these scenarios, the criterion is met in those of `true_in` and no other."""
    scenario = joined(lambda s: s.scenario, sinks)
    is_met, should_be_met = joined(lambda s: s.meets[name], sinks), np.isin(scenario, true_in)
    check = always(text, (is_met == should_be_met)[np.isin(scenario, among)])
    book.reproduced(f"Criterion {name}", f"{meaning} exactly when this holds.", check, quoted=True)


criterion(
    "C4",
    "The total rises at first",
    "$\\vert G_A'(0)\\vert < \\vert G_B'(K_B)\\vert$",
    true_in=["MB", "UB", "BTD"],
    among=SCENARIOS,
)
criterion(
    "C2", "Perfect mixing beats isolation", "$N_P > K_B/2$", true_in=["MB", "UB"], among=SCENARIOS
)
criterion(
    "C3",
    "Given C2, the total is still rising at perfect mixing",
    "$\\vert G_A'(N_P)\\vert \\le \\vert G_B'(N_P)\\vert$",
    true_in=["MB"],
    among=["MB", "UB"],
)
book.reproduced(
    "Section 3.1.1",
    "In continuous time a sink never gives MD.",
    always("no MD", continuous.scenario != "MD", cases=continuous.cases),
)

# %% tags=["hide-input"]
first_gain = continuous.total(1e-7) - continuous.K_B
is_weak = abs(continuous.r_eff) < continuous.r_B
book.differs(
    "Section 3.1.1",
    "One sentence has C4 the wrong way round in continuous time. Table 1 has it right, and so does the conclusion drawn from it.",
    always(
        "weak dispersal is detrimental if $|\\tilde r_A| < r_B$",
        first_gain[is_weak] < 0,
        cases=weak.cases,
    ),
    corrected=always(
        "weak dispersal is beneficial if $|\\tilde r_A| < r_B$", (first_gain > 0) == is_weak
    ),
    weight="slip",
)
edges = Sample(fishery(BevertonHolt, h=0.75, r_A=2, r_B=[1.5, 2], K_A=40, K_B=60))
printed_md = (2 - edges.r_B <= edges.r_eff) & (edges.r_eff < 1 / edges.r_B)
book.differs(
    "Section 3.1.1",
    "When a sink gives MD in discrete time. Only the two ties differ.",
    Check(
        np.array_equal(printed_md, edges.scenario == "MD"),
        "$2 - r_B \\le \\tilde r_A < 1/r_B$",
        f"with $\\tilde r_A = 0.5$, the ties $r_B = 1.5$ and 2 give {' and '.join(edges.scenario)}",
    ),
    corrected=in_all(
        "$2 - r_B < \\tilde r_A \\le 1/r_B$",
        lambda s: ((2 - s.r_B < s.r_eff) & (s.r_eff <= 1 / s.r_B)) == (s.scenario == "MD"),
        [edges, discrete],
    ),
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ## Section 3.1.2: two sources


# %% tags=["hide-input"]
def row(text: str, name: str, condition: Callable[[Sample], NDArray]) -> Check:
    """Test that two sources, with A the smaller, have this scenario exactly under the condition."""
    return in_all(text, lambda s: condition(s) == (s.scenario == name), small)


def kappa_of(s: Sample) -> NDArray:
    return kappa(s.step, s.r_eff, s.r_B)


book.reproduced(
    "Table 2, row MB",
    "The condition for MB, with both forms of $\\tilde\\kappa$.",
    row(
        "$\\tilde r_A < r_B$ and $\\tilde\\kappa c_A < c_B$",
        "MB",
        lambda s: (s.r_eff < s.r_B) & (kappa_of(s) * s.c_A < s.c_B),
    ),
    quoted=True,
)
book.reproduced(
    "Table 2, row BTD",
    "The condition for BTD.",
    row(
        "$\\tilde r_A < r_B$ and $c_B < c_A$", "BTD", lambda s: (s.r_eff < s.r_B) & (s.c_B < s.c_A)
    ),
    quoted=True,
)
book.reproduced(
    "Table 2, caption; Section 3.1.3",
    "Where it is used, $\\tilde\\kappa$ exceeds 1, and more harvest raises it.",
    in_all(
        "$\\tilde\\kappa > 1$, falling with $\\tilde r_A$",
        lambda s: (kappa_of(s) > 1) & (kappa(s.step, (s.r_eff + s.step) / 2, s.r_B) > kappa_of(s)),
        [s[s.r_eff < s.r_B] for s in small],
    ),
)

# %% tags=["hide-input"]
book.differs(
    "Table 2, row UB",
    "The upper bound on competition for UB has $c_B$ for $c_A$. Section 3.1.3 has the boundary right.",
    row(
        "$c_A < c_B < \\tilde\\kappa c_B$",
        "UB",
        lambda s: (s.r_eff < s.r_B) & (s.c_A < s.c_B) & (s.c_B < kappa_of(s) * s.c_B),
    ),
    corrected=row(
        "$c_A < c_B < \\tilde\\kappa c_A$",
        "UB",
        lambda s: (s.r_eff < s.r_B) & (s.c_A < s.c_B) & (s.c_B < kappa_of(s) * s.c_A),
    ),
    weight="copy",
    quoted=True,
)
book.differs(
    "Table 2, row MD; Section 3.1.3",
    "The inequality for MD between two sources faces the wrong way. The three rows above it already take up $\\tilde r_A < r_B$, so the table itself shows what is meant. Section 3.3.2 has it right in words.",
    row("$\\tilde r_A \\le r_B$", "MD", lambda s: s.r_eff <= s.r_B),
    corrected=row("$\\tilde r_A \\ge r_B$", "MD", lambda s: s.r_eff >= s.r_B),
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ## Sections 3.1.3 to 3.3: the maps


# %% tags=["hide-input"]
def boundaries(kind: type, harvests: list[float]) -> NDArray:
    """For each harvest, the r_B at which the solved curves stop being MD, BTD and UB."""
    h, rank = np.tile(harvests, 3), np.repeat([3, 2, 1], len(harvests))

    def below(r_B: NDArray) -> NDArray:
        found = observed(fishery(kind, h, r_B=r_B, **SMALL))
        return np.array([SCENARIOS.index(name) for name in found]) >= rank

    return last(below, 0.1 + (kind is BevertonHolt), 100, 20).reshape(3, -1)


light = np.array([[0, 0.1, 0.25, 0.4], [0, 0.4, 1, 1.6]])
md_edge, btd_edge, ub_edge = np.stack([*map(boundaries, KINDS.values(), light)], axis=1)
book.reproduced(
    "Section 3.1.3",
    "Without harvest, MD gives way to BTD at this $r_B$, in both panels of Figure 5.",
    digits("2 2", md_edge[:, 0]),
    quoted=True,
)
book.reproduced(
    "Section 3.1.3",
    "The boundary between MD and BTD falls in a straight line as the harvest rises.",
    agree(
        "$r_B = \\tilde r_A$",
        np.ravel([2 * (1 - light[0]), 2 - light[1]]),
        md_edge.ravel(),
        rtol=1e-4,
    ),
)
book.reproduced(
    "Section 3.1.3",
    "While A is a source, harvest does not move the boundary between BTD and UB, and UB gains on MB.",
    always(
        "one boundary is level and the other rises",
        np.ravel((abs(np.diff(btd_edge)) < 1e-4) & (np.diff(ub_edge) > 0)),
    ),
)

# %% tags=["hide-input"]
slower = np.geomspace(300, 0.01, 200)
book.reproduced(
    "Section 3.1.3",
    "With a sink, a slower reserve leads step by step from MB to E, in (a) and then in (b).",
    says(
        "MB, UB, BTD, MD, E, MB, UB, BTD, E",
        runs(observed(fishery(BevertonHolt, h=0.6, r_B=1 + slower, **SMALL)))
        + runs(observed(fishery(Logistic, h=2.4, r_B=slower, **SMALL))),
    ),
)
book.reproduced(
    "Section 3.1.3",
    "In discrete time, perfect mixing wipes out a simulated population whose growth rates add up to too little.",
    in_all(
        "it survives if $\\tilde r_A + r_B$ exceeds 2, and not otherwise",
        lambda s: (s.r_eff + s.r_B > 2) == survives_mixing[s],
        [discrete],
    ),
)


def dies_if(text: str, condition: Callable[[Sample], NDArray]) -> Check:
    """Test that, in continuous time, perfect mixing is fatal exactly under the condition."""
    return in_all(text, lambda s: condition(s) == ~survives_mixing[s], simulated[1:])


book.differs(
    "Section 3.1.3",
    "The inequality for extinction under perfect mixing in continuous time faces the wrong way. The words beside it are right, and so are Section 3 and Appendix B.",
    dies_if("$|\\tilde r_A| < r_B$", lambda s: abs(s.r_eff) < s.r_B),
    corrected=dies_if("$|\\tilde r_A| > r_B$", lambda s: abs(s.r_eff) > s.r_B),
    weight="slip",
    quoted=True,
)


# %% tags=["hide-input"]
def shifts(low: float, high: float) -> list[str]:
    """The changes of solved shape met as the harvest rises, in Figure 6a."""
    h, r_B = np.meshgrid(np.linspace(low, high, 42)[1:-1], np.arange(1.07, 3, 0.1))
    lines = observed(fishery(BevertonHolt, h.ravel(), r_B=r_B.ravel(), **LARGE)).reshape(h.shape)
    return sorted({f"{old} to {new}" for line in lines for old, new in pairwise(runs(line))})


h2 = 1 - 1 / LARGE["r_A"]  # in Figure 6a
h1 = h2 * (1 - LARGE["K_B"] / LARGE["K_A"])
book.reproduced(
    "Section 3.3.1",
    "How the scenario changes as the harvest rises to $h_1$.",
    says("BTD to MD, UB to MB", shifts(0, h1)),
)
book.reproduced(
    "Section 3.3.2",
    "How the scenario changes between $h_1$ and $h_2$.",
    says("MB to UB, MD to BTD", shifts(h1, h2)),
)
book.reproduced(
    "Figure 6, caption",
    "At $h_1$ the two patches hold the same, here at a dispersal of 0.3.",
    agree(
        "$\\tilde K_A = K_B$",
        LARGE["K_B"],
        equilibrium(fishery(BevertonHolt, h1, r_B=[1.2, 2, 9], **LARGE), 0.3).abundance,
    ),
    origin="book",
)
book.reproduced(
    "Section 3.2",
    "If the harvested patch is the effectively larger one, the conditions are reversed, as the paper says.",
    in_all(
        "Table 2, as corrected, with A and B swapped",
        lambda s: by_table_2(s.step, s.r_B, s.r_eff, s.c_A / s.c_B) == s.scenario,
        large,
    ),
    origin="book",
)

# %% tags=["hide-input"]
around = 1.5 + np.linspace(-0.49, 0.49, 98)
left = observed(fishery(BevertonHolt, h1 - 0.1, r_B=around, **LARGE))
right = observed(fishery(BevertonHolt, h1 + 0.1, r_B=around, **LARGE))
book.reproduced(
    "Sections 3.2 and 3.3.2",
    "The regions come in reverse order on the two sides of $h_1$, here at $h_1 \\pm 0.1$ in Figure 6a.",
    says("MB, UB, BTD, MD, MD, BTD, UB, MB", runs(left) + runs(right)),
)
book.glue(mirrored=f"{np.sum(left == right[::-1])} of {len(around)}")

# %% [markdown]
# Section 3.2 calls this a perfect point reflection. We read that as the order of the regions, as Section 3.3.2
# puts it. The curve between UB and MB is not mirrored exactly: {{ mirrored }} pairs of opposite points match.

# %% [markdown]
# ## Sections 4 and 5: the catch, and the advice


# %% tags=["hide-input"]
def figure_7_with(r_A: float) -> list[str]:
    return observed_catch(fishery(BevertonHolt, **parameters(FIGURE_7) | {"r_A": r_A})).tolist()


book.differs(
    "Figure 7, with the caption of Figure 6a",
    "The four shapes of the catch, with $r_A = 3$ as our garbled copy of the caption has it.",
    says(", ".join(CATCHES), figure_7_with(r_A=3)),
    corrected=Check(
        figure_7_with(r_A=2) == CATCHES, "they hold for $r_A = 2$", ", ".join(figure_7_with(r_A=2))
    ),
    weight="copy",
)
deltas = np.linspace(0, 0.5, 101)[:, None]
settled = equilibrium(FIGURE_7, deltas).abundance
book.reproduced(
    "Figure 7, caption",
    "The paper's 500 steps from $(K_A, K_B)$ reach the equilibria that we draw, to a hundredth of the axis.",
    agree(
        "the abundances after 500 steps",
        simulate(FIGURE_7, deltas, FIGURE_7.K, [500])[0],
        settled,
        rtol=0,
        atol=0.5,
    ),
    origin="book",
)
moves = np.diff(settled, axis=0)
book.reproduced(
    "Sections 3.3.1 and 3.3.2",
    "In Figure 7a patch A grows and B shrinks, in 7d the reverse, and they meet at perfect mixing.",
    always(
        "at each step of dispersal",
        (moves[:, 0] * [1, -1] > 0) & (moves[:, 3] * [-1, 1] > 0) & np.allclose(*settled[-1].T),
    ),
)

# %% tags=["hide-input"]
book.reproduced(
    "Section 4",
    "The catch has these four shapes and no other, in continuous time as well.",
    in_all(
        ", ".join(CATCHES),
        lambda s: np.isin(s.catch, CATCHES) & (len(set(s.catch)) == 4),
        everything,
    ),
)
book.reproduced(
    "Sections 4 and 5",
    "Weak dispersal lowers the catch exactly when the harvested patch is the effectively larger one.",
    in_all(
        "decreasing if and only if $\\tilde K_A > K_B$",
        lambda s: (s.catch == "decreasing") == (s.K_eff > s.K_B),
        everything,
    ),
)
book.reproduced(
    "Section 4",
    "The catch falls to zero exactly in scenario E.",
    in_all(
        "the two regions coincide",
        lambda s: (s.catch == "hump-to-zero") == (s.scenario == "E"),
        everything,
    ),
)

# %% tags=["hide-input"]
book.reproduced(
    "Abstract and Section 5",
    "Total and catch both rise all the way only if the reserve is effectively larger and faster.",
    in_all(
        "$K_B > \\tilde K_A$ and $r_B > \\tilde r_A$",
        lambda s: (s.K_eff < s.K_B) & (s.r_B > s.r_eff),
        [s[(s.scenario == "MB") & (s.catch == "increasing")] for s in everything],
    ),
)
book.reproduced(
    "Section 5",
    "Beyond $h_1$ the total asks more of the reserve than the catch does.",
    in_all(
        "MB implies an increasing catch",
        lambda s: s.catch == "increasing",
        [s[(s.scenario == "MB") & (s.K_eff < s.K_B)] for s in everything],
    ),
)
harder = [
    Sample(fishery(BevertonHolt, h=np.linspace(h1 + 0.01, 0.99, 40), r_B=r_B, **LARGE))
    for r_B in (1.7, 2.2, 2.9, 3.6)
]
book.reproduced(
    "Section 5",
    "Beyond $h_1$, harder fishing needs a faster reserve if total or catch is to rise all the way.",
    always(
        "at a fixed $r_B$, each is lost as $h$ rises, and never regained",
        [
            runs(s.scenario == "MB") == runs(s.catch == "increasing") == [True, False]
            for s in harder
        ],
    ),
)
book.reproduced(
    "Section 5",
    "Below $h_1$ the total can rise, but only at the cost of the catch.",
    in_all(
        "MB comes with a decreasing catch",
        lambda s: s.catch == "decreasing",
        [s[s.scenario == "MB"] for s in large],
    ),
)

# %% [markdown]
# ## Appendix A: extinction in discrete time
#
# A long run settles only if the population is not on the very edge, so these runs leave out fisheries
# that grow or shrink by less than 0.5% a step when rare. The edge itself is tested further down.

# %% tags=["hide-input"]
few = discrete[discrete.r_eff < 0.99][:200]
first, empty_reserve = few[:1], [1, 0]
book.differs(
    "Proposition 1, case 1",
    "An isolated sink and reserve end up at $(0, K_B)$. The wording also allows a reserve that starts empty, and so stays empty.",
    Check(
        ends_at(first, dispersal=0, start=empty_reserve, limit=[0, first.K_B[0]])[0],
        "from any start but $(0, 0)$",
        f"from $(1, 0)$ the reserve ends at {simulate(first.model, 0, empty_reserve, [100])[0, 0, 1]:g}",
    ),
    corrected=always(
        "from any start with $N_B > 0$",
        ends_at(few, dispersal=0, start=few.start, limit=few.model.K * [0, 1]),
    ),
    weight="slip",
)


# %% tags=["hide-input"]
def doomed(s: Sample) -> NDArray:
    total, product = s.r_eff + s.r_B, s.r_eff * s.r_B
    is_beyond = s.delta >= delta_crit(True, s.r_eff, s.r_B)
    return ((1 - s.delta) * total < 2) & (total > 2 * product) & (product < 1) & is_beyond


clear = abs(growth_when_rare(few, few.delta) - 1) > 0.005
dies, rest = ends_at(few, few.delta, few.start, 0), equilibrium(few.model, few.delta).abundance
outside_case_2 = clear & ~doomed(few)
recovers = ends_at(few, few.delta, few.start * [1, 0], rest) & (rest > 0).all(axis=1)
by_corollary = (few.r_eff + few.r_B <= 2) & (few.delta >= delta_crit(True, few.r_eff, few.r_B))
book.reproduced(
    "Proposition 1, case 2",
    "A run from a random start dies out exactly under these conditions.",
    always(
        "$(1 - \\delta)(\\tilde r_A + r_B) < 2$, $\\tilde r_A + r_B > 2 \\tilde r_A r_B$, $\\tilde r_A r_B < 1$ and $\\delta \\ge \\delta_{\\text{crit}}$",
        (dies == doomed(few))[clear],
    ),
    quoted=True,
)
book.reproduced(
    "Proposition 1, case 3",
    "Outside case 2, a run reaches one positive equilibrium, even if the reserve starts empty.",
    always("a global attractor", recovers[outside_case_2]),
)
book.reproduced(
    "Corollary 1",
    "A run from a random start dies out exactly under this condition.",
    always(
        "$\\tilde r_A + r_B \\le 2$ and $\\delta \\ge \\delta_{\\text{crit}}$",
        (by_corollary == dies)[clear],
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def turns_at_delta_crit(s: Sample) -> NDArray:
    near = np.outer([0.999, 1.001], delta_crit(s.step, s.r_eff, s.r_B))
    below, above = growth_when_rare(s, np.minimum(near, 1 if s.step else np.inf))
    return (below > 1) & (above < 1)


r_eff, r_B, at = discrete.r_eff, discrete.r_B, discrete.delta
by_eq_a1 = (r_B - 1) * (1 - r_eff) > at * (r_eff + r_B - 2 * r_eff * r_B)
invades, applies = growth_when_rare(discrete, at) > 1, (1 - at) * (r_eff + r_B) < 2
book.reproduced(
    "Eq. A.1",
    "Where $(1 - \\delta)(\\tilde r_A + r_B) < 2$, a simulated rare population grows exactly under this condition.",
    always(
        "$(r_B - 1)(1 - \\tilde r_A) > \\delta (\\tilde r_A + r_B - 2 \\tilde r_A r_B)$",
        (by_eq_a1 == invades)[applies],
    ),
    quoted=True,
)
when_rare = change.jacobian([x, y]).subs({x: 0, y: 0})
book.reproduced(
    "Appendix A",
    "At $\\delta_{\\text{crit}}$ the linearised model has the eigenvalue 1, the mark of neither growth nor decline. A simulated rare population grows at 0.999 times that dispersal, and shrinks at 1.001 times.",
    proves(
        "$\\delta_{\\text{crit}} = \\dfrac{(1 - \\tilde r_A)(r_B - 1)}{\\tilde r_A + r_B - 2 \\tilde r_A r_B}$",
        when_rare.det().subs(delta, delta_crit(True, u**2, v**2)),
    )
    & in_all("", turns_at_delta_crit, [discrete[~survives_mixing[discrete]]]),
    quoted=True,
)

# %% [markdown]
# ## Appendix A: the break-even point and the first slope


# %% tags=["hide-input"]
def even_pair(r_eff: NDArray, r_B: NDArray, K_eff: NDArray, K_B: NDArray) -> list[NDArray]:
    Q = K_eff * r_eff * (r_B - 1) - K_B * (1 - r_eff)
    return [K_eff * K_B * (r_eff * r_B - 1) / Q, K_B * (K_eff - K_B) * (1 - r_eff) / Q]


def rates(s: Sample) -> tuple[NDArray, ...]:
    return s.r_eff, s.r_B, s.K_eff, s.K_B


btd = discrete[discrete.scenario == "BTD"]
even = last(lambda at: btd.total(at) > btd.K_B, 1e-9, np.full(len(btd.h), 0.5))
x_even, y_even = even_pair(u**2, v**2, K_A, K_B)
at_even = {
    x: sp.factor(x_even),
    y: sp.factor(y_even),
    delta: sp.factor(delta_dagger(u**2, v**2, K_A, K_B)),
}
book.reproduced(
    "Proposition 2, eq. A.5",
    "The abundances at the break-even point.",
    proves(
        "$\\tilde K_A K_B (\\tilde r_A r_B - 1)/Q$ and $K_B (\\tilde K_A - K_B)(1 - \\tilde r_A)/Q$, with $Q = \\tilde K_A \\tilde r_A (r_B - 1) - K_B (1 - \\tilde r_A)$",
        x_even + y_even - K_B,
        # Where x + y = K_B, the net growth vanishes only at x = 0 and at this pair.
        ((f_A + f_B - K_B) * (M_A + x) * (M_B + y)).subs(y, K_B - x)
        - (u**2 * M_A + M_B) * x * (x_even - x),
        confirmed=agree(
            "",
            np.transpose(even_pair(*rates(btd))),
            equilibrium(btd.model, even).abundance,
            rtol=1e-6,
        ),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
without_tildes = btd.K_A * (btd.K_A - btd.K_B) / (btd.K_eff * (btd.K_eff - btd.K_B))
grown_at_even = {f_A: sp.factor(f_A.subs(at_even)), f_B: sp.factor(f_B.subs(at_even))}
book.differs(
    "Proposition 2, eq. A.2",
    "The break-even dispersal $\\delta^\\dagger$ lacks two tildes, which its proof has.",
    agree(
        "a numerator that begins $K_A (K_A - K_B)$",
        without_tildes * delta_dagger(*rates(btd)),
        even,
        rtol=1e-6,
        cases=btd.cases,
    ),
    corrected=proves(
        "a numerator that begins $\\tilde K_A (\\tilde K_A - K_B)$",
        change.subs(grown_at_even).subs(at_even),
        confirmed=agree("", delta_dagger(*rates(btd)), even, rtol=1e-6),
    ),
    weight="copy",
    quoted=True,
)


def in_range(at: NDArray) -> NDArray:
    return (at > 0) & (at < 0.5) & (discrete.total(np.clip(at, 0, 0.5)) > 0)


book.reproduced(
    "Proposition 2",
    "With the tildes restored it holds: the total returns to its isolated value once or never.",
    in_all(
        "once if $\\delta^\\dagger$ lies between 0 and 0.5 and short of extinction",
        lambda s: in_range(delta_dagger(*rates(s))) == (s.scenario == "BTD"),
        [discrete],
    ),
    origin="book",
)


# %% tags=["hide-input"]
def first_slope(r_eff: NDArray, r_B: NDArray, K_B: NDArray) -> NDArray:
    return (r_eff * r_B - 1) * K_B / ((1 - r_eff) * (r_B - 1))


isolated = {x: 0, y: K_B, delta: 0}
implicit = -change.jacobian([x, y]).subs(isolated).LUsolve(change.diff(delta).subs(isolated))
gentle = discrete[discrete.r_eff < 0.98]  # Nearer to 1 it is too steep for finite differences.
book.reproduced(
    "Proposition 3",
    "The slope of the total at isolation.",
    proves(
        "$\\dfrac{(\\tilde r_A r_B - 1) K_B}{(1 - \\tilde r_A)(r_B - 1)}$",
        sum(implicit) - first_slope(u**2, v**2, K_B),
        confirmed=agree(
            "",
            first_slope(gentle.r_eff, gentle.r_B, gentle.K_B),
            slope(gentle.total, h=1e-8),
            rtol=1e-5,
            atol=1e-4,
        ),
    ),
    quoted=True,
)

# %% [markdown]
# ## Appendix A: the peak
#
# The paper takes the sink's abundance at the peak, $x^*$, as the larger root of $Ax^2 + Bx + C$. With
# $u = \sqrt{\tilde r_A}$ and $v = \sqrt{r_B}$,
#
# $$
# \begin{aligned}
# A &= (r_B - 1) \left[\tilde K_A u (r_B - 1) + K_B (\tilde r_A - 1) v\right], \\
# B &= (r_B - 1) K_B \left[2 \tilde K_A u - (\tilde K_A - K_B + (\tilde K_A + K_B) \tilde r_A) v\right], \\
# C &= \tilde K_A K_B^2 \left[u - (1 + \tilde r_A) v + u r_B\right], \\
# y^* &= K_B \frac{\tilde K_A (v - u) + (\tilde r_A - 1) v x^*}{\tilde K_A u (r_B - 1)}.
# \end{aligned}
# $$
#
# The proof of Lemma 1 gives a second set of coefficients, $a, b, c$, as a multiple of the first. They are
# the lesson's $q_2, q_1, q_0$. In our copy $A$ lacks a tilde, and the root signs in $A$, $b$ and $c$ end in
# the wrong place; we restore them throughout.


# %% tags=["hide-input"]
def printed_ABC(u: NDArray, v: NDArray, M_A: NDArray, M_B: NDArray) -> list[NDArray]:
    r_eff, r_B, K_eff, K_B = u**2, v**2, (u**2 - 1) * M_A, (v**2 - 1) * M_B
    A = (K_eff * u * (r_B - 1) + K_B * (r_eff - 1) * v) * (r_B - 1)
    B = K_B * (2 * K_eff * u - (K_eff - K_B + (K_eff + K_B) * r_eff) * v) * (r_B - 1)
    C = K_eff * K_B**2 * (u - (1 + r_eff) * v + u * r_B)
    return [A, B, C]


def y_star(x: NDArray, u: NDArray, v: NDArray, M_A: NDArray, M_B: NDArray) -> NDArray:
    K_eff, K_B = (u**2 - 1) * M_A, (v**2 - 1) * M_B
    return K_B * (K_eff * (v - u) + (u**2 - 1) * v * x) / (K_eff * u * (v**2 - 1))


def terms(s: Sample) -> tuple[NDArray, ...]:
    return np.sqrt(s.r_eff), np.sqrt(s.r_B), 1 / s.c_A, 1 / s.c_B  # u, v, M_A and M_B


def delta_max_from(coefficients: Callable, s: Sample) -> NDArray:
    x_star = larger_root(*coefficients(*terms(s)))
    return delta_max(x_star, *terms(s))


def solved_peak(s: Sample) -> NDArray:
    """The dispersal at which the solved total stops rising."""
    return last(lambda at: s.total(at * 1.0001) > s.total(at * 0.9999), 1e-9, [0.5] * len(s.h))


symbols = u, v, M_A, M_B
humped = discrete[np.isin(discrete.scenario, ["UB", "BTD"])]
peak = solved_peak(humped)
at_peak = equilibrium(humped.model, peak).abundance.T

# %% tags=["hide-input"]
q_2, q_1, q_0 = quadratic(*symbols)
A, B, C = printed_ABC(*symbols)
cross = (u - v) ** 2 + (u * v - 1) ** 2
squares = u**2 * (M_A**2 * (u**2 - 1) ** 2 + M_B**2 * (v**2 - 1) ** 2 + 2 * M_A * M_B * cross)
loose = {
    "q_1": q_1 + M_A * M_B * u * v**2 * (1 - v),
    "q_0": M_A**2 * M_B * (u - v) * (u * v**2 - 1),
}
book.differs(
    "Lemma 1, proof",
    "The discriminant of $ax^2 + bx + c$ is the printed sum of positive terms.",
    Check(
        sp.expand(loose["q_1"] ** 2 - 4 * q_2 * loose["q_0"] - M_A**2 * squares) == 0,
        "with $\\sqrt{\\tilde r_A}\\, r_B$ in $b$ and $c$",
        "SymPy leaves a remainder",
    ),
    corrected=proves("with $\\sqrt{\\tilde r_A r_B}$", q_1**2 - 4 * q_2 * q_0 - M_A**2 * squares),
    weight="copy",
    quoted=True,
)
p, q = sp.symbols("p q", positive=True)
sink_and_source = {u: 1 / (1 + p), v: 1 + q}  # any u < 1 < v
book.reproduced(
    "Lemma 1",
    "With $A$ restored it holds: $Ax^2 + Bx + C$ has two simple real roots.",
    proves(
        "$A \\ne 0$, and $B^2 - 4AC$ is a positive multiple of the same sum",
        B**2 - 4 * A * C - ((u**2 - 1) * (v**2 - 1) ** 2 * M_B * v / u) ** 2 * squares,
        positive=[each.subs(sink_and_source) for each in (-A, B**2 - 4 * A * C)],
    ),
    origin="book",
)
y_peak = sp.factor(y_star(x, *symbols))
book.reproduced(
    "Eq. A.7",
    "Given the abundance of A, $y^*$ makes the two growth curves equally steep. The solved peaks have it.",
    proves("$y^*$, as above", (f_A.diff(x) - f_B.diff(y)).subs(y, y_peak))
    & agree("", y_star(at_peak[0], *terms(humped)), at_peak[1], rtol=1e-5),
    quoted=True,
)


# %% tags=["hide-input"]
def at_root(expression: sp.Expr) -> sp.Expr:
    """What is left of an expression in x when x is a root of the lesson's quadratic."""
    return sp.prem(sp.numer(sp.together(expression)), q_2 * x**2 + q_1 * x + q_0, x)


plain = Sample(fishery(BevertonHolt, h=[0.68], r_A=2, r_B=9, K_A=125, K_B=144))
plain_peak = solved_peak(plain)
plain_pair = equilibrium(plain.model, plain_peak).abundance[0]
plain_grown = plain_pair + net_growth(plain.model, plain_pair)[0]
# Both vanish at the corrected root: the pair is an equilibrium, and y* solves the printed quadratic.
change_at_peak = change.subs({y: y_peak, delta: sp.factor(delta_max(x, *symbols))})
printed_at_y = A * y_peak**2 + B * y_peak + C
book.differs(
    "Proposition 4, eq. A.8",
    "The larger root of $Ax^2 + Bx + C$ is the reserve's abundance at the peak, not the sink's, so the best dispersal $\\delta_{\\max}$ computed from it is off.",
    agree(
        "$\\delta_{\\max} = \\dfrac{y^* - f_B(y^*)}{\\tilde f_A(x^*) - f_B(y^*)}$, with $x^*$ from $A$, $B$, $C$",
        delta_max_from(printed_ABC, humped),
        peak,
        rtol=1e-5,
        cases=humped.cases,
    ),
    corrected=proves(
        "take $x^*$ from $ax^2 + bx + c$ in the proof of Lemma 1, which is a different equation",
        *map(at_root, [*change_at_peak, printed_at_y]),
    )
    & agree("", delta_max_from(quadratic, humped), peak, rtol=1e-5),
    weight="error",
    hypotheses=in_all(
        "$0 < \\tilde r_A < 1 < r_B$",
        lambda s: (s.r_eff > 0) & (s.r_eff < 1) & (s.r_B > 1),
        [plain, humped],
    ),
    example=f"""Take $r = (2, 9)$, $K = (125, 144)$ and $h = 0.68$. The total peaks at
    $\\delta = {plain_peak[0]:.4g}$, with $N_A = {plain_pair[0]:.4g}$ and $N_B = {plain_pair[1]:.4g}$: growth
    and harvest turn these into {plain_grown[0]:.4g} and {plain_grown[1]:.4g}, dispersal turns them back, and
    the two curves are equally steep there. The printed root is {larger_root(*printed_ABC(*terms(plain)))[0]:.4g},
    which gives $\\delta_{{\\max}} = {delta_max_from(printed_ABC, plain)[0]:.4g}$.""",
    quoted=True,
)


# %% tags=["hide-input"]
def grown_at_peak(s: Sample) -> NDArray:
    """The two terms of the denominator of delta_max: f_A(x*) after harvest, and f_B(y*)."""
    x = larger_root(*quadratic(*terms(s)))
    N = np.column_stack([x, y_star(x, *terms(s))])
    return (N + net_growth(s.model, N)).T


book.reproduced(
    "Proposition 4, cases 1 and 2",
    "With the corrected $x^*$ they hold: the total has one peak or is monotonic.",
    in_all(
        "a peak if $\\delta_{\\max}$ lies between 0 and 0.5 and short of extinction",
        lambda s: in_range(delta_max_from(quadratic, s)) == np.isin(s.scenario, ["UB", "BTD"]),
        [discrete],
    ),
    origin="book",
)
special = Sample(fishery(BevertonHolt, h=[0.68], r_A=2, r_B=25, K_A=356.25, K_B=24))
level = grown_at_peak(special)[:, 0]
book.differs(
    "Proposition 4",
    "The denominator of $\\delta_{\\max}$ can be zero for special parameters, where there is no peak to find. This takes $x^*$ as the paper means it, that is, corrected.",
    Check(
        not np.isclose(*level, rtol=1e-12),
        "$\\tilde f_A(x^*) \\ne f_B(y^*)$",
        f"they are {level[0]:.6g} and {level[1]:.6g} at r = (2, 25), K = (356.25, 24), h = 0.68",
    ),
    corrected=always(
        "they differ whenever the total has a peak", ~np.isclose(*grown_at_peak(humped))
    ),
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ## Appendix B: continuous time
#
# The paper restates two propositions of Wu et al. (2020) in its own notation. We test them as restated.


# %% tags=["hide-input"]
def reaches_rest(s: Sample, alive: bool) -> NDArray:
    """Whether a long run ends at the solved equilibrium, and that is positive if `alive`, else zero."""
    times = np.resize([0.3, 0.9] if alive else [1.1, 3], len(s.h))
    at = np.where(-s.r_eff > s.r_B, times * delta_crit(False, s.r_eff, s.r_B), s.delta)
    rest = equilibrium(s.model, at).abundance
    return ends_at(s, at, s.start, rest) & ((rest > 0).all(axis=1) == alive)


book.reproduced(
    "Appendix B.1",
    "A simulated rare population grows at 0.999 times $\\delta_{\\text{crit}}$, and shrinks at 1.001 times.",
    in_all(
        "$\\delta_{\\text{crit}} = \\dfrac{r_B |\\tilde r_A|}{|\\tilde r_A| - r_B}$",
        turns_at_delta_crit,
        simulated[1:2],
    ),
    quoted=True,
)
book.reproduced(
    "Appendix B, Proposition 5.5 (i)",
    "A run from a random start reaches the one positive equilibrium.",
    in_all(
        "$|\\tilde r_A| \\le r_B$ or $\\delta < \\delta_{\\text{crit}}$",
        lambda s: reaches_rest(s, True),
        simulated[1:],
    ),
    quoted=True,
)
book.reproduced(
    "Appendix B, Proposition 5.5 (ii)",
    "A run from a random start dies out.",
    in_all(
        "$|\\tilde r_A| > r_B$ and $\\delta \\ge \\delta_{\\text{crit}}$",
        lambda s: reaches_rest(s, False),
        simulated[1:2],
    ),
    quoted=True,
)
book.reproduced(
    "Appendix B, Proposition 5.11 (i)",
    "A sink that is stronger than the source gives scenario E. The second test simulates the extinction.",
    in_all(
        "$|\\tilde r_A| > r_B$",
        lambda s: (abs(s.r_eff) > s.r_B) == (s.scenario == "E"),
        [continuous],
    )
    & dies_if("", lambda s: s.scenario == "E"),
    quoted=True,
)


# %% tags=["hide-input"]
def ratio(loss: NDArray, r_B: NDArray, K: NDArray, K_B: NDArray) -> NDArray:
    """Of Proposition 5.11. `loss` is |r_eff|, and `K` is K_eff as printed or |K_eff| as corrected."""
    return K * (r_B - loss) / (loss * (K + K_B))


def sorts(s: Sample, K: NDArray) -> NDArray:
    says_btd = ratio(abs(s.r_eff), s.r_B, K, s.K_B) < 1
    return np.where(says_btd, s.scenario == "BTD", np.isin(s.scenario, ["UB", "MB"]))


loss, r_B, c_A, c_B = sp.symbols("loss r_B c_A c_B", positive=True)
N_P = (r_B - loss) / (c_A + c_B)
gain_by_c2, scale = 2 * N_P - r_B / c_B, (loss * c_B + r_B * c_A) / (c_B * (c_A + c_B))
four_b = Sample(fishery(Logistic, h=[2.1], r_A=2, r_B=11, K_A=40, K_B=60))
as_printed, with_bars = ratio(abs(four_b.r_eff), four_b.r_B, four_b.K_eff * [1, -1], four_b.K_B)
book.differs(
    "Appendix B, Proposition 5.11 (iv) and (v)",
    "The ratio that tells BTD from UB and MB has $\\tilde K_A$, which is negative, for $|\\tilde K_A|$. With the bars it is criterion C2, $N_P > K_B/2$, which the main text has right, and no conclusion rests on the ratio. The head of the appendix has the bars too. The ratio stands four times without them, and once our copy also lacks its minus sign, which we restore.",
    in_all(
        "BTD if $\\dfrac{\\tilde K_A (r_B - |\\tilde r_A|)}{|\\tilde r_A| (\\tilde K_A + K_B)} < 1$",
        lambda s: sorts(s, s.K_eff),
        [weak],
    ),
    corrected=proves(
        "BTD if $\\dfrac{|\\tilde K_A| (r_B - |\\tilde r_A|)}{|\\tilde r_A| (|\\tilde K_A| + K_B)} < 1$",
        N_P * (-loss - c_A * N_P) + N_P * (r_B - c_B * N_P),  # G_A + G_B = 0 under perfect mixing
        gain_by_c2 - scale * (ratio(loss, r_B, K=loss / c_A, K_B=r_B / c_B) - 1),
        positive=[scale],
    )
    & in_all("", lambda s: sorts(s, abs(s.K_eff)), [weak]),
    weight="slip",
    hypotheses=in_all(
        "$\\tilde r_A < 0$, $\\tilde K_A < 0$ and $r_B > |\\tilde r_A|$",
        lambda s: (s.r_eff < 0) & (s.K_eff < 0) & (s.r_B > abs(s.r_eff)),
        [four_b, weak],
    ),
    example=f"""The paper's Figure 4b has $\\tilde r_A = {four_b.r_eff[0]:.3g}$, $\\tilde K_A = {four_b.K_eff[0]:.3g}$,
    $r_B = 11$ and $K_B = 60$. The printed ratio is {as_printed:.3g}, which says BTD.
    But the case is {four_b.scenario[0]}, as its caption says: perfect mixing gives
    {four_b.total(1e9)[0]:.3g} against 60. The corrected ratio is {with_bars:.3g}.""",
    quoted=True,
)

# %% tags=["hide-input"]
tied = weak[weak.r_B > -2 * weak.r_eff]
tied_K_B = tied.K_eff * (tied.r_B / tied.r_eff + 2)  # makes the ratio 1
tied_model = fishery(Logistic, **parameters(tied.model) | {"K_B": tied_K_B})
book.reproduced(
    "Appendix B, Proposition 5.11 (v)",
    "When the corrected ratio is 1, very fast dispersal gives the isolated total.",
    agree("a total of $K_B$", tied_K_B, equilibrium(tied_model, 1e12).total),
    origin="book",
)

# %% [markdown]
# ## What the lesson adds


# %% tags=["hide-input"]
def most_productive(s: Sample) -> NDArray:
    def rising(at: NDArray) -> NDArray:
        return np.greater(*equilibrium(s.model, np.outer([1.0001, 0.9999], at)).catch)

    top = last(rising, 1e-9, np.full(len(s.h), 0.5 if s.step else 1e4), 30)
    fastest = s.K_B / (1 + np.sqrt(s.r_B) if s.step else 2)
    return np.isclose(equilibrium(s.model, top).abundance[:, 1], fastest, rtol=1e-4)


book.reproduced(
    "Section 4, taken further",
    "A humped catch peaks where the reserve grows most.",
    in_all(
        "$N_B = K_B/(1 + \\sqrt{r_B})$ in discrete time, $K_B/2$ in continuous time",
        most_productive,
        [s[s.catch == "hump"][:200] for s in everything],
    ),
    origin="book",
)
book.reproduced(
    "Criterion C2, taken further",
    "With a sink in continuous time, the same criterion tells whether the catch rises all the way.",
    in_all("$N_P > K_B/2$", lambda s: s.meets["C2"] == (s.catch == "increasing"), [continuous]),
    origin="book",
)


# %% tags=["hide-input"]
def dies_late(s: Sample) -> NDArray:
    # At high dispersal the patches take turns, so we compare over pairs of steps.
    at = delta_crit(True, s.r_eff, s.r_B)
    near = [0.999 * at, np.minimum(1.001 * at, 1)]
    before, after = simulate(s.model, near, [1e-100, 1e-100], [400, 402]).sum(axis=-1)
    return (at > 0.5) & (at <= 1) & (after[0] > before[0]) & (after[1] < before[1])


book.reproduced(
    "Proposition 1, taken further",
    "Every MD sink dies out between 0.5 and 1, where the paper's formula says.",
    in_all(
        "a simulated rare population stops growing within 0.1% of $\\delta_{\\text{crit}}$",
        dies_late,
        [discrete[discrete.scenario == "MD"]],
    ),
    origin="book",
)

# %% [markdown]
# ## Inputs that we chose

# %% tags=["hide-input"]
book.assumed(
    "Figure 2",
    "All parameters.",
    value="$r = 2$ and $K = 40$, with one harvest on each side of $h_2$",
    why="That is patch A of Figures 4 and 5.",
)
book.assumed(
    "Figure 3",
    "All parameters: the paper's curves are sketches.",
    value="One point from each region of Figure 5a",
    why="Solved curves show how large the effects are.",
)
book.assumed(
    "Figure 4",
    "The dispersal of the slanted arrows.",
    value="0.1 and 0.25 in (a); 0.3 and 2 in (b)",
    why="They spread the arrows over the thick parts.",
)
book.assumed(
    "Figures 5, 6 and 9",
    "The ranges of the axes.",
    value="$r_B$ up to 12 or 30, on a logarithmic scale; in continuous time, $h$ up to $2h_2$",
    why="They hold every region, and the cases of Figure 4.",
)

# %% tags=["hide-input"]
fits = [r_A for r_A in np.arange(1.1, 4, 0.05) if figure_7_with(r_A) == CATCHES]
book.assumed(
    "Figure 6a",
    "The growth rate $r_A$. The caption is garbled in our copy, and its only value is 3.",
    value="$r_A = 2$",
    why=f"Figure 7 uses these parameters, and has the four shapes that it names only for $r_A$ from about {fits[0]:.1f} to {fits[-1]:.1f}. Figures 4 and 5 also use 2.",
)
book.assumed(
    "Figure 6b",
    "All parameters, which our copy of the caption lacks.",
    value="$r_A = 3$, $K_A = 60$, $K_B = 30$",
    why="The 3 may belong to this panel. In continuous time $r_A$ only sets the scale of both axes.",
)
book.assumed(
    "Figure 8",
    "How four simulated catches are turned into a shape, and the range of $r_B$.",
    value="Decreasing if the first pair falls; else increasing if the last pair rises; else a hump, which ends at zero if the last catch is under a threshold. $r_B$ up to 5.",
    why="It is a plain rule that tells the four apart. The outcome hangs on the threshold, which the lesson varies, so it is no test of the paper's map.",
)
book.assumed(
    "Figure 9",
    "All parameters.",
    value="Those of Figure 6a",
    why="The figure has an $h_1$, so the harvested patch is the larger.",
)

# %% [markdown]
# :::{dropdown} Notes on notation
# None of these is a tested claim. Those marked † may come from our copy of the text.
#
# - The abstract says that the reserve must be the larger patch for a monotonic benefit. We read that as total and catch together, as Section 5 does. The total alone can be MB below $h_1$.
# - In Section 2.1, $c = r/\kappa$ stands for $r/K$.† Eq. 8 lacks a tilde on $f_A$.† The words that define $G$ subtract in the other order from its formula.
# - Section 3.1.3 writes $2 \le \tilde r_A + r_B$ in a sentence on extinction. It names the threshold for survival; at equality the population dies out, as Corollary 1 says.
# - The caption of Figure 7 marks two discrete growth rates as continuous.† In that of Figure 8, "0, 0001" is 0.0001.†
# - The limits in Proposition 1 read $t \to 0$ for $t \to \infty$.†
# - The proof of Proposition 4 takes $A > 0$, which is true of $a$. After eq. A.9, $\tilde f_A(y^*)$ stands for $f_B(y^*)$.†
# - Proposition 5.11 (i) has the total at perfect mixing where it means the total at $\delta$,† and (iv) has $\delta < \delta^\dagger$ twice.† No case covers $|\tilde r_A| = r_B$, where the total tends to 0 only as $\delta \to \infty$.
# :::

# %% tags=["remove-cell"]
book.finish()
