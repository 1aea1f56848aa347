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
# Table 2 are mended, as other passages have them. Three formulas are in error, which changes none of those
# conclusions. The {doc}`lesson <../reurik_2025>` has the model, the notation and the figures.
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

# %% tags=["parameters"]
n_runs = 60  # fisheries in each test that integrates the continuous model

# %% tags=["lesson"]
from patchdyn.book import load_models

load_models("reurik_2025")
from chapters.reurik_2025 import (
    CATCHES,
    FIGURE_7,
    KINDS,
    LARGE,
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
    quadratic,
    random_fisheries,
    rescues,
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
    """Many fisheries. `a` and `K` are the effective r and K of patch A, and `b` is r_B."""

    def __init__(self, model: Model) -> None:
        self.model, self.step = model, isinstance(model, BevertonHolt)
        self.a, self.b, self.c_A, self.c_B, self.K, self.K_B = effective(model)
        self.r_A, self.h = model.r[:, 0], model.harvest[:, 0]
        self.capacities = np.broadcast_to(model.K, model.r.shape)
        self.cases = {"r": model.r, "K": self.capacities, "h": self.h}
        rng, n = np.random.default_rng([seed, 1]), len(self.h)
        self.delta = rng.uniform(0.001, 0.499, n) if self.step else log_uniform(rng, 0.01, 30, n)
        self.start = log_uniform(rng, 0.1, 200, n, 2)

    def __getitem__(self, i: NDArray | slice) -> "Sample":
        return Sample(
            fishery(type(self.model), self.h[i], self.b[i], self.capacities[i], self.r_A[i])
        )

    def total(self, dispersal: ArrayLike) -> NDArray:
        return equilibrium(self.model, dispersal).total

    @cached_property
    def scenario(self) -> NDArray:
        return observed(self.model)

    @cached_property
    def catch(self) -> NDArray:
        return observed_catch(self.model)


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
sources, sinks = [s[s.K > 0] for s in everything], [s[s.K < 0] for s in everything]
small, large = [s[s.K < s.K_B] for s in sources], [s[s.K > s.K_B] for s in sources]
discrete, continuous = sinks
strong, weak = continuous[-continuous.a > continuous.b], continuous[-continuous.a < continuous.b]
simulated = [discrete, strong[: n_runs // 2], weak[: n_runs // 2]]
# In continuous time a rate of a million stands for perfect mixing.
outlasts = {s: growth_when_rare(s, 0.5 if s.step else 1e6) > 1 for s in simulated}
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
    K = s.capacities[:, 0] * (1 - s.r_A * s.h / (s.r_A - 1) if s.step else 1 - s.h / s.r_A)
    twin = type(s.model)(np.column_stack([s.a, s.b]), np.column_stack([K, s.K_B]))
    same = np.isclose(equilibrium(twin, s.delta).total, s.total(s.delta), rtol=1e-9)
    return same & np.isclose((s.a - s.step) / K, s.c_A, rtol=1e-9)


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
        joined(lambda s: s.K_B + s.K * (s.h < (1 - 1 / s.r_A if s.step else s.r_A)), everything),
        joined(lambda s: s.total(0), everything),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
alone = [equilibrium(s.model, 0).catch for s in sources]
book.reproduced(
    "Section 2.2",
    "The catch from an isolated source in continuous time.",
    agree("$h \\tilde K$", sources[1].h * sources[1].K, alone[1]),
    quoted=True,
)
lone = Sample(fishery(BevertonHolt, [0.25], 2, LARGE))
quarter = equilibrium(lone.model, 0)
left_over, caught = quarter.abundance[0, 0], quarter.catch[0]
book.differs(
    "Section 2.2",
    "In discrete time the yield of an isolated patch is given as $h \\tilde K$. But Section 2.1 takes the harvest after reproduction, when the patch holds more than $\\tilde K$.",
    agree("$h \\tilde K$", sources[0].h * sources[0].K, alone[0], cases=sources[0].cases),
    corrected=proves(
        "$h \\tilde K/(1 - h)$",
        (f_A - x).subs(x, K_A),
        (h * f_A / (1 - h)).subs(x, K_A) - h * K_A / (1 - h),
        confirmed=agree("", sources[0].h * sources[0].K / (1 - sources[0].h), alone[0]),
    ),
    weight="error",
    hypotheses=in_all(
        "$r > 1$ and a sustainable harvest, $h < 1 - 1/r$",
        lambda s: (s.r_A > 1) & (s.h < 1 - 1 / s.r_A),
        [lone, sources[0]],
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
    says("MB, MB", [observed(m) for m in rescues]),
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
def answers(s: Sample) -> list[NDArray]:
    """C1, C4, C2 and C3, with N_P found as in Figure 4, where G_B meets -G_A."""
    N_P = last(lambda N: net_growth(s.model, N[:, None]).sum(axis=1) > 0, 1e-9, s.K_B)
    return [*criteria(s.step, s.a, s.b, s.c_A, s.c_B, s.K_B, N_P).values()]


met = {s: answers(s) for s in {*sinks, *simulated}}
book.reproduced(
    "Table 1",
    "The four criteria give the scenario.",
    in_all(
        "the five rows",
        lambda s: np.select(np.invert(met[s]), SCENARIOS[:0:-1], "MB") == s.scenario,
        sinks,
    ),
)
book.reproduced(
    "Criterion C1",
    "A simulated population survives perfect mixing exactly when this holds.",
    in_all(
        "$\\vert G_A'(0)\\vert < \\vert G_B'(0)\\vert$",
        lambda s: met[s][0] == outlasts[s],
        simulated,
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def criterion(name: str, meaning: str, text: str, k: int, among: list[str]) -> None:
    """The k-th question of Table 1 is answered yes by the first 4 - k scenarios."""
    right = joined(
        lambda s: (met[s][k] == np.isin(s.scenario, SCENARIOS[: 4 - k]))[
            np.isin(s.scenario, among)
        ],
        sinks,
    )
    book.reproduced(
        f"Criterion {name}", f"{meaning} exactly when this holds.", always(text, right), quoted=True
    )


criterion(
    "C4",
    "The total rises at first",
    "$\\vert G_A'(0)\\vert < \\vert G_B'(K_B)\\vert$",
    1,
    SCENARIOS,
)
criterion("C2", "Perfect mixing beats isolation", "$N_P > K_B/2$", 2, SCENARIOS)
criterion(
    "C3",
    "Given C2, the total is still rising at perfect mixing",
    "$\\vert G_A'(N_P)\\vert \\le \\vert G_B'(N_P)\\vert$",
    3,
    ["MB", "UB"],
)
book.reproduced(
    "Section 3.1.1",
    "In continuous time a sink never gives MD.",
    always("no MD", continuous.scenario != "MD", cases=continuous.cases),
)

# %% tags=["hide-input"]
first_link = np.sign(continuous.total(1e-7) - continuous.K_B)
mild = abs(continuous.a) < continuous.b
book.differs(
    "Section 3.1.1",
    "One sentence has C4 the wrong way round in continuous time. Table 1 has it right, and so does the conclusion drawn from it.",
    always(
        "weak dispersal is detrimental if $|\\tilde r_A| < r_B$",
        first_link[mild] < 0,
        cases=weak.cases,
    ),
    corrected=always(
        "weak dispersal is beneficial if $|\\tilde r_A| < r_B$", (first_link > 0) == mild
    ),
    weight="slip",
)
edges = Sample(fishery(BevertonHolt, 0.75, [1.5, 2]))
book.differs(
    "Section 3.1.1",
    "When a sink gives MD in discrete time. Only the two ties differ.",
    Check(
        np.array_equal((2 - edges.b <= edges.a) & (edges.a < 1 / edges.b), edges.scenario == "MD"),
        "$2 - r_B \\le \\tilde r_A < 1/r_B$",
        f"with $\\tilde r_A = 0.5$, the ties $r_B = 1.5$ and 2 give {' and '.join(edges.scenario)}",
    ),
    corrected=in_all(
        "$2 - r_B < \\tilde r_A \\le 1/r_B$",
        lambda s: ((2 - s.b < s.a) & (s.a <= 1 / s.b)) == (s.scenario == "MD"),
        [edges, discrete],
    ),
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ## Section 3.1.2: two sources


# %% tags=["hide-input"]
def row(text: str, name: str, condition: Callable[[Sample], NDArray]) -> Check:
    return in_all(text, lambda s: condition(s) == (s.scenario == name), small)


def factor(s: Sample) -> NDArray:
    return kappa(s.step, s.a, s.b)


book.reproduced(
    "Table 2, row MB",
    "The condition for MB, with both forms of $\\tilde\\kappa$.",
    row(
        "$\\tilde r_A < r_B$ and $\\tilde\\kappa c_A < c_B$",
        "MB",
        lambda s: (s.a < s.b) & (factor(s) * s.c_A < s.c_B),
    ),
    quoted=True,
)
book.reproduced(
    "Table 2, row BTD",
    "The condition for BTD.",
    row("$\\tilde r_A < r_B$ and $c_B < c_A$", "BTD", lambda s: (s.a < s.b) & (s.c_B < s.c_A)),
    quoted=True,
)
book.reproduced(
    "Table 2, caption; Section 3.1.3",
    "Where it is used, $\\tilde\\kappa$ exceeds 1, and more harvest raises it.",
    in_all(
        "$\\tilde\\kappa > 1$, falling with $\\tilde r_A$",
        lambda s: (factor(s) > 1) & (kappa(s.step, (s.a + s.step) / 2, s.b) > factor(s)),
        [s[s.a < s.b] for s in small],
    ),
)

# %% tags=["hide-input"]
book.differs(
    "Table 2, row UB",
    "The upper bound on competition for UB has $c_B$ for $c_A$. Section 3.1.3 has the boundary right.",
    row(
        "$c_A < c_B < \\tilde\\kappa c_B$",
        "UB",
        lambda s: (s.a < s.b) & (s.c_A < s.c_B) & (s.c_B < factor(s) * s.c_B),
    ),
    corrected=row(
        "$c_A < c_B < \\tilde\\kappa c_A$",
        "UB",
        lambda s: (s.a < s.b) & (s.c_A < s.c_B) & (s.c_B < factor(s) * s.c_A),
    ),
    weight="copy",
    quoted=True,
)
book.differs(
    "Table 2, row MD; Section 3.1.3",
    "The inequality for MD between two sources faces the wrong way. The three rows above it already take up $\\tilde r_A < r_B$, so the table itself shows what is meant. Section 3.3.2 has it right in words.",
    row("$\\tilde r_A \\le r_B$", "MD", lambda s: s.a <= s.b),
    corrected=row("$\\tilde r_A \\ge r_B$", "MD", lambda s: s.a >= s.b),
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
        return np.array([SCENARIOS.index(name) for name in observed(fishery(kind, h, r_B))]) >= rank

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
        runs(observed(fishery(BevertonHolt, 0.6, 1 + slower)))
        + runs(observed(fishery(Logistic, 2.4, slower))),
    ),
)
book.reproduced(
    "Section 3.1.3",
    "In discrete time, perfect mixing wipes out a simulated population whose growth rates add up to too little.",
    in_all(
        "it survives if $\\tilde r_A + r_B$ exceeds 2, and not otherwise",
        lambda s: (s.a + s.b > 2) == outlasts[s],
        [discrete],
    ),
)
book.differs(
    "Section 3.1.3",
    "The inequality for extinction under perfect mixing in continuous time faces the wrong way. The words beside it are right, and so are Section 3 and Appendix B.",
    in_all("$|\\tilde r_A| < r_B$", lambda s: (abs(s.a) < s.b) != outlasts[s], simulated[1:]),
    corrected=in_all(
        "$|\\tilde r_A| > r_B$", lambda s: (abs(s.a) > s.b) != outlasts[s], simulated[1:]
    ),
    weight="slip",
    quoted=True,
)


# %% tags=["hide-input"]
def shifts(low: float, high: float) -> list[str]:
    """The changes of solved shape met as the harvest rises, in Figure 6a."""
    h, r_B = np.meshgrid(np.linspace(low, high, 42)[1:-1], np.arange(1.07, 3, 0.1))
    lines = observed(fishery(BevertonHolt, h.ravel(), r_B.ravel(), LARGE)).reshape(h.shape)
    return sorted({f"{old} to {new}" for line in lines for old, new in pairwise(runs(line))})


h1, h2 = 0.25, 0.5  # in Figure 6a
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
        LARGE[1],
        equilibrium(fishery(BevertonHolt, h1, [1.2, 2, 9], LARGE), 0.3).abundance,
    ),
    origin="book",
)
book.reproduced(
    "Section 3.2",
    "If the harvested patch is the effectively larger one, the conditions are reversed, as the paper says.",
    in_all(
        "Table 2, as corrected, with A and B swapped",
        lambda s: by_table_2(s.step, s.b, s.a, s.c_A / s.c_B) == s.scenario,
        large,
    ),
    origin="book",
)

# %% tags=["hide-input"]
around = 1.5 + np.linspace(-0.49, 0.49, 98)
left, right = (observed(fishery(BevertonHolt, at, around, LARGE)) for at in (h1 - 0.1, h1 + 0.1))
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
seven = fishery(BevertonHolt, **FIGURE_7)
book.differs(
    "Figure 7, with the caption of Figure 6a",
    "The four shapes of the catch, with $r_A = 3$ as our garbled copy of the caption has it.",
    says(", ".join(CATCHES), observed_catch(fishery(BevertonHolt, r_A=3, **FIGURE_7))),
    corrected=Check(
        observed_catch(seven).tolist() == CATCHES,
        "they hold for $r_A = 2$",
        ", ".join(observed_catch(seven)),
    ),
    weight="copy",
)
deltas = np.linspace(0, 0.5, 101)[:, None]
settled = equilibrium(seven, deltas).abundance
book.reproduced(
    "Figure 7, caption",
    "The paper's 500 steps from $(K_A, K_B)$ reach the equilibria that we draw, to a hundredth of the axis.",
    agree(
        "the abundances after 500 steps",
        simulate(seven, deltas, LARGE, [500])[0],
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
        lambda s: (s.catch == "decreasing") == (s.K > s.K_B),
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
        lambda s: (s.K < s.K_B) & (s.b > s.a),
        [s[(s.scenario == "MB") & (s.catch == "increasing")] for s in everything],
    ),
)
book.reproduced(
    "Section 5",
    "Beyond $h_1$ the total asks more of the reserve than the catch does.",
    in_all(
        "MB implies an increasing catch",
        lambda s: s.catch == "increasing",
        [s[(s.scenario == "MB") & (s.K < s.K_B)] for s in everything],
    ),
)
harder = [
    Sample(fishery(BevertonHolt, np.linspace(h1 + 0.01, 0.99, 40), r_B, LARGE))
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
few = discrete[discrete.a < 0.99][:200]
book.differs(
    "Proposition 1, case 1",
    "An isolated sink and reserve end up at $(0, K_B)$. The wording also allows a reserve that starts empty, and so stays empty.",
    Check(
        ends_at(few[:1], 0, [1, 0], [0, few.K_B[0]])[0],
        "from any start but $(0, 0)$",
        f"from $(1, 0)$ the reserve ends at {simulate(few[:1].model, 0, [1, 0], [100])[0, 0, 1]:g}",
    ),
    corrected=always(
        "from any start with $N_B > 0$", ends_at(few, 0, few.start, few.capacities * [0, 1])
    ),
    weight="slip",
)


# %% tags=["hide-input"]
def doomed(s: Sample) -> NDArray:
    a, b = s.a, s.b
    return (
        ((1 - s.delta) * (a + b) < 2)
        & (a + b > 2 * a * b)
        & (a * b < 1)
        & (s.delta >= delta_crit(True, a, b))
    )


clear = abs(growth_when_rare(few, few.delta) - 1) > 0.005
dies, rest = ends_at(few, few.delta, few.start, 0), equilibrium(few.model, few.delta).abundance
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
    always(
        "a global attractor",
        (ends_at(few, few.delta, few.start * [1, 0], rest) & (rest > 0).all(axis=1))[
            clear & ~doomed(few)
        ],
    ),
)
book.reproduced(
    "Corollary 1",
    "A run from a random start dies out exactly under this condition.",
    always(
        "$\\tilde r_A + r_B \\le 2$ and $\\delta \\ge \\delta_{\\text{crit}}$",
        (((few.a + few.b <= 2) & (few.delta >= delta_crit(True, few.a, few.b))) == dies)[clear],
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def persists(s: Sample) -> NDArray:
    a, b = s.a, s.b
    return ((b - 1) * (1 - a) > s.delta * (a + b - 2 * a * b))[(1 - s.delta) * (a + b) < 2]


def turns_at_delta_crit(s: Sample) -> NDArray:
    near = np.minimum(
        np.outer([0.999, 1.001], delta_crit(s.step, s.a, s.b)), 1 if s.step else np.inf
    )
    below, above = growth_when_rare(s, near)
    return (below > 1) & (above < 1)


invades = growth_when_rare(discrete, discrete.delta) > 1
book.reproduced(
    "Eq. A.1",
    "Where $(1 - \\delta)(\\tilde r_A + r_B) < 2$, a simulated rare population grows exactly under this condition.",
    always(
        "$(r_B - 1)(1 - \\tilde r_A) > \\delta (\\tilde r_A + r_B - 2 \\tilde r_A r_B)$",
        persists(discrete) == invades[(1 - discrete.delta) * (discrete.a + discrete.b) < 2],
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
    & in_all("", turns_at_delta_crit, [discrete[~outlasts[discrete]]]),
    quoted=True,
)

# %% [markdown]
# ## Appendix A: the break-even point and the first slope


# %% tags=["hide-input"]
def even_pair(a: NDArray, b: NDArray, K: NDArray, K_B: NDArray) -> list[NDArray]:
    Q = K * a * (b - 1) - K_B * (1 - a)
    return [K * K_B * (a * b - 1) / Q, K_B * (K - K_B) * (1 - a) / Q]


def rates(s: Sample) -> tuple[NDArray, ...]:
    return s.a, s.b, s.K, s.K_B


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
bare = btd.capacities[:, 0] * (btd.capacities[:, 0] - btd.K_B) / (btd.K * (btd.K - btd.K_B))
book.differs(
    "Proposition 2, eq. A.2",
    "The break-even dispersal $\\delta^\\dagger$ lacks two tildes, which its proof has.",
    agree(
        "a numerator that begins $K_A (K_A - K_B)$",
        bare * delta_dagger(*rates(btd)),
        even,
        rtol=1e-6,
        cases=btd.cases,
    ),
    corrected=proves(
        "a numerator that begins $\\tilde K_A (\\tilde K_A - K_B)$",
        change.subs({f_A: sp.factor(f_A.subs(at_even)), f_B: sp.factor(f_B.subs(at_even))}).subs(
            at_even
        ),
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
def first_slope(a: NDArray, b: NDArray, K_B: NDArray) -> NDArray:
    return (a * b - 1) * K_B / ((1 - a) * (b - 1))


isolated = {x: 0, y: K_B, delta: 0}
implicit = -change.jacobian([x, y]).subs(isolated).LUsolve(change.diff(delta).subs(isolated))
gentle = discrete[discrete.a < 0.98]  # Nearer to 1 the slope is too steep for finite differences.
book.reproduced(
    "Proposition 3",
    "The slope of the total at isolation.",
    proves(
        "$\\dfrac{(\\tilde r_A r_B - 1) K_B}{(1 - \\tilde r_A)(r_B - 1)}$",
        sum(implicit) - first_slope(u**2, v**2, K_B),
        confirmed=agree(
            "",
            first_slope(gentle.a, gentle.b, gentle.K_B),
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
def capitals(u: NDArray, v: NDArray, M_A: NDArray, M_B: NDArray) -> list[NDArray]:
    a, b, K, K_B = u**2, v**2, (u**2 - 1) * M_A, (v**2 - 1) * M_B
    A = (K * u * (b - 1) + K_B * (a - 1) * v) * (b - 1)
    B = K_B * (2 * K * u - (K - K_B + (K + K_B) * a) * v) * (b - 1)
    return [A, B, K * K_B**2 * (u - (1 + a) * v + u * b)]


def y_star(x: NDArray, u: NDArray, v: NDArray, M_A: NDArray, M_B: NDArray) -> NDArray:
    K, K_B = (u**2 - 1) * M_A, (v**2 - 1) * M_B
    return K_B * (K * (v - u) + (u**2 - 1) * v * x) / (K * u * (v**2 - 1))


def terms(s: Sample) -> tuple[NDArray, ...]:
    return np.sqrt(s.a), np.sqrt(s.b), 1 / s.c_A, 1 / s.c_B


def best(s: Sample, coefficients: Callable) -> NDArray:
    return delta_max(larger_root(*coefficients(*terms(s))), *terms(s))


symbols = u, v, M_A, M_B
humped = discrete[np.isin(discrete.scenario, ["UB", "BTD"])]
peak = last(
    lambda at: humped.total(at * 1.0001) > humped.total(at * 0.9999),
    1e-9,
    np.full(len(humped.h), 0.5),
)
at_peak = equilibrium(humped.model, peak).abundance.T

# %% tags=["hide-input"]
q_2, q_1, q_0 = quadratic(*symbols)
A, B, C = capitals(*symbols)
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


plain = Sample(fishery(BevertonHolt, [0.68], 9, (125, 144)))
plain_peak = last(lambda at: plain.total(at * 1.0001) > plain.total(at * 0.9999), 1e-9, [0.5])
plain_pair = equilibrium(plain.model, plain_peak).abundance[0]
plain_grown = plain_pair + net_growth(plain.model, plain_pair)[0]
held = change.subs({y: y_peak, delta: sp.factor(delta_max(x, *symbols))})
book.differs(
    "Proposition 4, eq. A.8",
    "The larger root of $Ax^2 + Bx + C$ is the reserve's abundance at the peak, not the sink's, so the best dispersal $\\delta_{\\max}$ computed from it is off.",
    agree(
        "$\\delta_{\\max} = \\dfrac{y^* - f_B(y^*)}{\\tilde f_A(x^*) - f_B(y^*)}$, with $x^*$ from $A$, $B$, $C$",
        best(humped, capitals),
        peak,
        rtol=1e-5,
        cases=humped.cases,
    ),
    corrected=proves(
        "take $x^*$ from $ax^2 + bx + c$ in the proof of Lemma 1, which is a different equation",
        *map(at_root, [*held, A * y_peak**2 + B * y_peak + C]),
    )
    & agree("", best(humped, quadratic), peak, rtol=1e-5),
    weight="error",
    hypotheses=in_all(
        "$0 < \\tilde r_A < 1 < r_B$", lambda s: (s.a > 0) & (s.a < 1) & (s.b > 1), [plain, humped]
    ),
    example=f"""Take $r = (2, 9)$, $K = (125, 144)$ and $h = 0.68$. The total peaks at
    $\\delta = {plain_peak[0]:.4g}$, with $N_A = {plain_pair[0]:.4g}$ and $N_B = {plain_pair[1]:.4g}$: growth
    and harvest turn these into {plain_grown[0]:.4g} and {plain_grown[1]:.4g}, dispersal turns them back, and
    the two curves are equally steep there. The printed root is {larger_root(*capitals(*terms(plain)))[0]:.4g},
    which gives $\\delta_{{\\max}} = {best(plain, capitals)[0]:.4g}$.""",
    quoted=True,
)


# %% tags=["hide-input"]
def grown_at_peak(s: Sample) -> NDArray:
    x = larger_root(*quadratic(*terms(s)))
    N = np.column_stack([x, y_star(x, *terms(s))])
    return (N + net_growth(s.model, N)).T


book.reproduced(
    "Proposition 4, cases 1 and 2",
    "With the corrected $x^*$ they hold: the total has one peak or is monotonic.",
    in_all(
        "a peak if $\\delta_{\\max}$ lies between 0 and 0.5 and short of extinction",
        lambda s: in_range(best(s, quadratic)) == np.isin(s.scenario, ["UB", "BTD"]),
        [discrete],
    ),
    origin="book",
)
level = grown_at_peak(Sample(fishery(BevertonHolt, [0.68], 25, (356.25, 24))))[:, 0]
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
    at = np.where(-s.a > s.b, times * delta_crit(False, s.a, s.b), s.delta)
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
    in_all("$|\\tilde r_A| > r_B$", lambda s: (abs(s.a) > s.b) == (s.scenario == "E"), [continuous])
    & in_all("", lambda s: (s.scenario == "E") != outlasts[s], simulated[1:]),
    quoted=True,
)


# %% tags=["hide-input"]
def ratio(loss: NDArray, b: NDArray, K: NDArray, K_B: NDArray) -> NDArray:
    return K * (b - loss) / (loss * (K + K_B))


def sorts(s: Sample, K: NDArray) -> NDArray:
    return np.where(
        ratio(-s.a, s.b, K, s.K_B) < 1, s.scenario == "BTD", np.isin(s.scenario, ["UB", "MB"])
    )


loss, r_B, c_A, c_B = sp.symbols("loss r_B c_A c_B", positive=True)
N_P = (r_B - loss) / (c_A + c_B)
positive = (loss * c_B + r_B * c_A) / (c_B * (c_A + c_B))
four_b = Sample(fishery(Logistic, [2.1], 11))
book.differs(
    "Appendix B, Proposition 5.11 (iv) and (v)",
    "The ratio that tells BTD from UB and MB has $\\tilde K_A$, which is negative, for $|\\tilde K_A|$. The head of the appendix has the bars, but the ratio stands four times without them. Our copy is unlikely to have lost them, as it keeps all eight pairs around $\\tilde r_A$ there. One of the four lacks a minus sign, which we restore.",
    in_all(
        "BTD if $\\dfrac{\\tilde K_A (r_B - |\\tilde r_A|)}{|\\tilde r_A| (\\tilde K_A + K_B)} < 1$",
        lambda s: sorts(s, s.K),
        [weak],
    ),
    corrected=proves(
        "BTD if $\\dfrac{|\\tilde K_A| (r_B - |\\tilde r_A|)}{|\\tilde r_A| (|\\tilde K_A| + K_B)} < 1$",
        N_P * (-loss - c_A * N_P) + N_P * (r_B - c_B * N_P),  # G_A + G_B = 0 under perfect mixing
        2 * N_P - r_B / c_B - positive * (ratio(loss, r_B, loss / c_A, r_B / c_B) - 1),
        positive=[positive],
    )
    & in_all("", lambda s: sorts(s, -s.K), [weak]),
    weight="error",
    hypotheses=in_all(
        "$\\tilde r_A < 0$, $\\tilde K_A < 0$ and $r_B > |\\tilde r_A|$",
        lambda s: (s.a < 0) & (s.K < 0) & (s.b > abs(s.a)),
        [four_b, weak],
    ),
    example=f"""The paper's Figure 4b has $\\tilde r_A = {four_b.a[0]:.3g}$, $\\tilde K_A = {four_b.K[0]:.3g}$,
    $r_B = 11$ and $K_B = 60$. The printed ratio is {ratio(-four_b.a, 11, four_b.K, 60)[0]:.3g}, which says BTD.
    But the case is {four_b.scenario[0]}, as its caption says: perfect mixing gives
    {four_b.total(1e9)[0]:.3g} against 60. The corrected ratio is {ratio(-four_b.a, 11, -four_b.K, 60)[0]:.3g}.""",
    quoted=True,
)

# %% tags=["hide-input"]
tied = weak[weak.b > -2 * weak.a]
tied_K = np.column_stack(
    [tied.capacities[:, 0], tied.K * (tied.b / tied.a + 2)]
)  # makes the ratio 1
book.reproduced(
    "Appendix B, Proposition 5.11 (v)",
    "When the corrected ratio is 1, very fast dispersal gives the isolated total.",
    agree(
        "a total of $K_B$",
        tied_K[:, 1],
        equilibrium(Logistic(tied.model.r, tied_K, tied.model.harvest), 1e12).total,
    ),
    origin="book",
)

# %% [markdown]
# ## What the lesson adds


# %% tags=["hide-input"]
def most_productive(s: Sample) -> NDArray:
    def rising(at: NDArray) -> NDArray:
        return np.greater(*equilibrium(s.model, np.outer([1.0001, 0.9999], at)).catch)

    top = last(rising, 1e-9, np.full(len(s.h), 0.5 if s.step else 1e4), 30)
    fastest = s.K_B / (1 + np.sqrt(s.b) if s.step else 2)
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
    in_all("$N_P > K_B/2$", lambda s: met[s][2] == (s.catch == "increasing"), [continuous]),
    origin="book",
)


# %% tags=["hide-input"]
def dies_late(s: Sample) -> NDArray:
    # At high dispersal the patches take turns, so we compare over pairs of steps.
    at = delta_crit(True, s.a, s.b)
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
fits = [
    r
    for r in np.arange(1.1, 4, 0.05)
    if observed_catch(fishery(BevertonHolt, r_A=r, **FIGURE_7)).tolist() == CATCHES
]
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
