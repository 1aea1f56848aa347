# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checks of Ruiz-Herrera and Torres 2018
#
# We test the authors' manuscript of {cite:t}`ruiz_herrera_2018`, as text without its pictures; the
# published article may differ. Its formulas for the slopes all hold. So do its conclusions that weak
# dispersal can help or harm either species, in any combination, and that the effects of separate
# routes add. One conclusion does not hold: dispersal *can* rescue an excluded sedentary species. Two
# statements on consumers and resources also read the wrong sign from a correct slope, both where the
# shared patch is the larger and faster. The
# {doc}`lesson <../ruiz_herrera_2018>` explains the model and draws the figures.
#
# {{ tally }}
#
# **Errors that the authors could act on**
#
# {{ errors }}

# %% tags=["parameters"]
seed = 2018
n_sets = 48  # random parameter sets for each of the paper's seven cases

# %% tags=["lesson"]
from patchdyn.book import load_models

load_models("ruiz_herrera_2018")
from chapters.ruiz_herrera_2018 import (
    ADDED,
    ROLES,
    SPLIT,
    UNLINKED,
    community,
    figure_1,
    figure_2,
    head_starts,
    read,
    rescue_threshold,
    set_4,
    sets_2,
    standoffs,
    three_patches,
    thresholds,
    totals,
)

# %%
# isort: split
from collections.abc import Callable
from functools import partial

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize_scalar

from patchdyn import Logistic, LotkaVolterra, equilibrium, simulate
from patchdyn.book import (
    Chapter,
    Check,
    agree,
    always,
    course,
    digits,
    log_uniform,
    proves,
    says,
    slope,
)

# %%
if not isinstance(n_sets, int) or n_sets < 4:
    raise ValueError(f"n_sets must be a whole number, 4 or more; got {n_sets}")
if not isinstance(seed, int) or seed < 0:
    raise ValueError(f"seed must be a whole number, 0 or more; got {seed}")
book = Chapter("checks/ruiz_herrera_2018")


def draw(stream: int, low: float, high: float, *shape: int) -> NDArray:
    """Log-uniform values. Each use has a stream of its own, so a cell run again gives the same."""
    return log_uniform(np.random.default_rng([seed, stream]), low, high, *shape)


# %% [markdown]
# ## How the formulas are tested
#
# The slopes of the seven cases are tested twice. SymPy differentiates the equilibrium equations and
# proves the printed formula. The solver, which knows none of the formulas, then measures the slope on random parameter
# sets. Formulas are shown as printed, but for the order of terms and common factors.
#
# Species 1 moves at rate $D$. In patch $i$ it has abundance $x_i$, growth rate $r_i$ and capacity $k_i$, and its total is $TP_1$.
# Species 2 stays in patch 2, with abundance $y = TP_2$, growth rate $s$ and capacity $R$. Its effect on species 1 has
# strength $a$, and the reverse effect $b$. A prime marks a slope against $D$.

# %%
SYMBOLS = r1, r2, k1, k2, a, b, s, R = sympy.symbols("r1 r2 k1 k2 a b s R", positive=True)
x1, x2, y, D = sympy.symbols("x1 x2 y D")


def equations(role: str) -> sympy.Matrix:
    """The right-hand sides of system 2.1."""
    lam, mu = ROLES[role][0] * a, ROLES[role][1] * b
    first = r1 * x1 * (1 - x1 / k1) + D * (x2 - x1)
    second = r2 * x2 * (1 - x2 / k2 + lam * y) + D * (x1 - x2)
    return sympy.Matrix([first, second, s * y * (1 - y / R + mu * x2)])


# %%
def stacked(build: Callable, *columns: ArrayLike) -> LotkaVolterra:
    """Many parameter sets in one model, each built by a function of the lesson."""
    each = [build(*row) for row in zip(*columns, strict=True)]
    return LotkaVolterra([m.growth for m in each], [m.interaction for m in each], each[0].links)


def shifts(model: LotkaVolterra, isolated: NDArray) -> NDArray:
    """How fast each abundance leaves its value in isolation, as the solver measures it."""
    return slope(lambda rate: equilibrium(model, rate, start=isolated + 1e-7).abundance)


def matches(printed: str, formula: ArrayLike, solved: ArrayLike) -> Check:
    return agree(printed, formula, solved, rtol=1e-5, atol=1e-7)


WEAK, STRONG, ANY = (0.1, 0.85), (1.2, 4), (0.1, 4)  # ranges of aR and of b k2
NARROW = (1.1, 2)  # an exclusion that dispersal can often undo
ALL = slice(None)  # every set of a case


# %%
class Case:
    """One of the paper's cases, in symbols and on random sets with aR and b k2 in given ranges."""

    def __init__(self, stream: int, role: str, aR: tuple, bk2: tuple, state: tuple) -> None:
        self.role, self.state = role, state
        F, rest = equations(role), {x1: state[0], x2: state[1], y: state[2], D: 0}
        self.residual = F.subs(rest)
        self.A = F.jacobian([x1, x2, y]).subs(rest).applyfunc(sympy.factor)
        self.shift = self.A.LUsolve(-F.diff(D).subs(rest)).applyfunc(sympy.factor)
        self.exact = self.shift[0] + self.shift[1], self.shift[2]

        # Each ordering of r and of k is drawn equally often.
        r, k = self.r, self.k = np.sort(draw(stream, 0.3, 4, 2, n_sets, 2))
        r[1::2], k[n_sets // 2 :] = r[1::2, ::-1], k[n_sets // 2 :, ::-1]
        self.s, self.R = draw(stream + 1, 0.5, 2, 2, n_sets)
        self.a = draw(stream + 2, *aR, n_sets) / self.R
        self.b = draw(stream + 3, *bk2, n_sets) / k[:, 1]
        self.lam, self.mu = ROLES[role][0] * self.a, ROLES[role][1] * self.b
        self.model = stacked(community, r, k, self.lam, self.mu, self.s, self.R)
        starts = draw(stream + 4, 0.01, 5, n_sets, 3)
        self.isolated = equilibrium(self.model, 0, start=starts).abundance
        self.measured = shifts(self.model, self.isolated)
        self.slopes = np.array([self.measured[:, :2].sum(axis=1), self.measured[:, 2]])
        self.gains, self.loses = self.slopes > 0, self.slopes < 0

    def at(self, *formulas: sympy.Expr) -> NDArray:
        """The values of formulas or conditions, with a row per set and a column per formula."""
        values = sympy.lambdify(SYMBOLS, formulas, "math")(
            *self.r.T, *self.k.T, self.a, self.b, self.s, self.R
        )
        return np.column_stack([np.broadcast_to(value, n_sets) for value in values])

    def where(self, *conditions: sympy.Expr) -> NDArray:
        return self.at(*conditions).all(axis=1)

    def named(self, chosen: NDArray | slice = ALL) -> dict:
        return {name: getattr(self, name)[chosen] for name in "rkabR"}


# %%
def check_case(where: str, who: str, case: Case, state: str, column: tuple, *slopes: tuple) -> None:
    """Test the printed results of one case. The column and each slope are given as text and formula."""
    reached = agree(state, case.at(*case.state), case.isolated)
    book.reproduced(
        where, f"{who}: the state that attracts random starts in isolation.", reached, quoted=True
    )
    inverse = sympy.Matrix([[-1 / r1, 0], [0, column[1]], [0, column[2]]])
    inverts = proves(
        f"$(-1/r_1, 0, 0)$ and {column[0]}", case.residual, case.A * inverse - sympy.eye(3, 2)
    )
    book.reproduced(
        where, f"{who}: the first two columns of the inverse Jacobian.", inverts, quoted=True
    )
    for i, (text, formula) in enumerate(slopes):
        measured = matches(text, case.at(formula)[:, 0], case.slopes[i])
        check = proves(text, formula - case.exact[i], confirmed=measured)
        book.reproduced(where, f"{who}: the slope $TP_{i + 1}'(0)$.", check, quoted=True)


def spelled(example: dict) -> str:
    return ", ".join(f"${sympy.latex(name)} = {value:g}$" for name, value in example.items())


def built(role: str, example: dict) -> LotkaVolterra:
    r, k, effects = np.reshape([example[name] for name in (r1, r2, k1, k2, a, b)], (3, 2))
    return community(r, k, *(effects * ROLES[role]), R=example[R])


def has_one_attractor(model: LotkaVolterra) -> NDArray:
    ends = totals(model, np.reshape([0, 0.5, 1], (3, 1, 1)), np.array(head_starts)[:, None])
    return np.ptp(ends, axis=2).max(axis=(0, 1)) < 1e-6  # axes: species, D, start, set


def within(text: str, example: dict, case: Case, *given: object, on: ArrayLike = ALL) -> Check:
    """The example and the sets `on` meet the given conditions, and Section 3's of one attractor."""
    meets = np.r_[all(each.subs(example) for each in given), case.where(*given)[on]]
    single = np.r_[has_one_attractor(built(case.role, example)), has_one_attractor(case.model)[on]]
    one = "one attractor (opposite starts end alike at $D$ = 0, 0.5 and 1)"
    return always(f"{text}; {one}", meets & single)


def courses(model: LotkaVolterra, rates: NDArray) -> str:
    one, two = course(totals(model, rates).T, tol=1e-12)
    return f"$TP_1$ {one}; $TP_2$ {two}"


# %% tags=["hide-input"]
weak = np.linspace(0, 1, 21) ** 1.5
book.assumed(
    "Figures 1, 2 and 4",
    "The range of dispersal, and the initial abundances.",
    value="captions are tested for $D$ up to 1, and all abundances start at 1",
    why="The paper is about small dispersal rates, and 1 is the largest that its text names. The lesson draws further.",
)

# %% [markdown]
# ## A lone species (Section 2)
#
# Throughout, $k_1 < k_2$. The solver stands in for perfect mixing with $D = 10^9$.

# %% tags=["hide-input"]
lone_r, lone_k = draw(0, 0.3, 4, 500, 2), np.sort(draw(1, 0.3, 4, 500, 2))
(lone_r1, lone_r2), (lone_k1, lone_k2) = lone_r.T, lone_k.T
lone_slope = slope(lambda rate: equilibrium(Logistic(lone_r, lone_k), rate).total)
mixed_gain = equilibrium(Logistic(lone_r, lone_k), 1e9).total - (lone_k1 + lone_k2)
larger_is_faster, arditi_holds = lone_r2 > lone_r1, lone_r2 / lone_k2 > lone_r1 / lone_k1
theorem_slope = (1 / lone_r2 - 1 / lone_r1) * (lone_k1 - lone_k2)
book.reproduced(
    "Theorem 5.1",
    "The slope of the total $TP$ for a lone species.",
    matches("$(1/r_2 - 1/r_1)(k_1 - k_2)$", theorem_slope, lone_slope),
    quoted=True,
)
book.reproduced(
    "Section 2",
    "A lone species gains from weak dispersal if the larger patch is the faster.",
    always("$TP'(0) > 0$ if $r_1 < r_2$ and $k_1 < k_2$", lone_slope[larger_is_faster] > 0),
)
other_gains = np.sum(lone_slope[~arditi_holds] > 0)
book.reproduced(
    "Section 2",
    "This condition asks less than that of Arditi et al.",
    always("$r_2 k_1 > r_1 k_2$ is enough for $TP'(0) > 0$", lone_slope[arditi_holds] > 0)
    & Check(other_gains > 0, "it is not needed", f"{other_gains} other sets gain too"),
)

# %% tags=["hide-input"]
# Under perfect mixing both patches hold the same number, and their growth sums to zero.
gain = (k2 - k1) * (r2 / k2 - r1 / k1) / (r1 / k1 + r2 / k2)
per_patch = (k1 + k2 + gain) / 2
mixing = proves(
    "the gain is $(k_2 - k_1)$ times $(r_2/k_2 - r_1/k_1)$, over $(r_1/k_1 + r_2/k_2)$",
    sum(equations("competitor")[:2]).subs({x1: per_patch, x2: per_patch, y: 0}),
)
tied = equilibrium(Logistic(r=[1, 2], K=[1, 2]), 1e9).total
at_tie = f"for $r = k = (1, 2)$ the total tends to {tied:.6f}"
book.differs(
    "Section 2",
    "A lone species gains from perfect mixing, even at a tie.",
    Check(tied > 3 + 1e-6, "if $r_2/k_2 \\ge r_1/k_1$", at_tie),
    corrected=always("if $r_2/k_2 > r_1/k_1$, strictly", mixed_gain[arditi_holds] > 0) & mixing,
    weight="slip",
    quoted=True,
)

# %% tags=["hide-input"]
gains_then_loses = (lone_slope > 0) & (mixed_gain < 0)
as_printed = {"r": lone_r[arditi_holds], "k": lone_k[arditi_holds]}
as_corrected = larger_is_faster & ~arditi_holds
book.differs(
    "Section 2",
    "When a lone species with $r_1 < r_2$ gains at first and loses later. The lines just before it have the inequality right.",
    always("if $r_2/k_2 > r_1/k_1$", mixed_gain[arditi_holds] < 0, cases=as_printed),
    corrected=always("if $r_2/k_2 < r_1/k_1$", gains_then_loses[as_corrected]) & mixing,
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ## Competitors (Sections 3.1 and 5.2.1)
#
# ### Case 1: species 1 is kept out

# %% tags=["hide-input"]
sink = Case(10, "competitor", STRONG, WEAK, (k1, 0, R))
check_case(
    "Section 5.2.1, case 1",
    "A competitor kept out of patch 2",
    sink,
    "$(k_1, 0, R)$",
    ("$(0, 1, -bR) / (r_2 (1 - aR))$", 1 / (r2 * (1 - a * R)), b * R / (r2 * (a * R - 1))),
    (
        r"$k_1 \left(-\frac{1}{r_1} + \frac{1}{r_2 (aR - 1)}\right)$",
        k1 * (-1 / r1 + 1 / (r2 * (a * R - 1))),
    ),
    (r"$\frac{k_1 bR}{r_2 (1 - aR)}$", k1 * b * R / (r2 * (1 - a * R))),
)

# %% tags=["hide-input"]
book.reproduced(
    "Eq. 3.3",
    "Who gains from weak dispersal into a sink.",
    always(
        "species 1 if and only if $r_1 > r_2 (aR - 1)$; species 2 always loses",
        (sink.gains[0] == sink.where(r1 > r2 * (a * R - 1))) & sink.loses[1],
    ),
)
margins = [p["r"][0] - p["r"][1] * (-p["lam"] * p["R"] - 1) for p in map(read, figure_1.values())]
sides = "$r_1 > r_2 (aR - 1)$ in (A), and $r_1 < r_2 (aR - 1)$ in (B)"
book.reproduced(
    "Figure 1",
    "Which side of eq. 3.3 each panel is on.",
    Check(margins[0] > 0 > margins[1], sides, "the differences are {:g} and {:g}".format(*margins)),
    quoted=True,
)

# %% tags=["hide-input"]
peak = minimize_scalar(lambda rate: -totals(figure_1["A"], rate)[0], bounds=(0, 1)).x
book.reproduced(
    "Figure 1A",
    "Species 1 has one peak, and species 2 declines.",
    says("$TP_1$ rises, falls; $TP_2$ falls", courses(figure_1["A"], weak)),
)
book.reproduced(
    "Figure 1A",
    "Dispersal helps species 1 for $0 < D < 0.5$, read as: its total peaks there, to one decimal.",
    digits("0.5", peak),
)
book.reproduced(
    "Figure 1B",
    "Both competitors decline.",
    says("$TP_1$ falls; $TP_2$ falls", courses(figure_1["B"], weak)),
)

# %% [markdown]
# The paper has the resident always decline, and speaks of small dispersal rates. Beyond them the
# curves turn.

# %% tags=["hide-input"]
troughs = [
    minimize_scalar(lambda rate, m=m: totals(m, rate)[1], bounds=(0, 8)).x
    for m in figure_1.values()
]
resident = [course(totals(m, np.geomspace(0.03, 100, 16))[1], tol=1e-12) for m in figure_1.values()]
book.reproduced(
    "Figure 1",
    "Under strong dispersal the resident recovers.",
    Check(
        resident == ["falls, rises"] * 2,
        "$TP_2$ falls and then rises in both panels, up to $D = 100$",
        f"(A) {resident[0]}, turning at $D = {troughs[0]:.2f}$; (B) {resident[1]}, turning at $D = {troughs[1]:.2f}$",
    ),
    origin="book",
)

# %% tags=["hide-input"]
sink_rate = r2 * (a * R - 1)
fatal = r1 * sink_rate / (sink_rate - r1)
rare = equations("competitor")[:2, :].jacobian([x1, x2]).subs({x1: 0, x2: 0, y: R})
r_1B, _, lam_1B, _, _, R_1B = read(figure_1["B"]).values()
fatal_1B = float(fatal.subs({r1: r_1B[0], r2: r_1B[1], a: -lam_1B, R: R_1B}))
left = totals(figure_1["B"], [0.99 * fatal_1B, 1.01 * fatal_1B])[0]
book.reproduced(
    "Figure 1B",
    "A sink with $\\rho = r_2 (aR - 1) > r_1$ can drain species 1 to extinction.",
    proves(
        "its growth when rare is zero at $D = r_1 \\rho / (\\rho - r_1)$", rare.det().subs(D, fatal)
    )
    & Check(
        left[0] > 0 == left[1],
        "",
        f"1% either side of $D = {fatal_1B:g}$ its total is {left[0]:.2g} and {left[1]:g}",
    ),
    origin="book",
)

# %% [markdown]
# ### Case 3: coexistence

# %% tags=["hide-input"]
u, v = 1 - a * R, 1 - a * b * R * k2
coexisting = Case(20, "competitor", WEAK, WEAK, (k1, k2 * u / v, R * (1 - b * k2) / v))
check_case(
    "Section 5.2.1, case 3",
    "Coexisting competitors",
    coexisting,
    r"$\left(k_1, \frac{k_2 (1 - aR)}{1 - abRk_2}, \frac{R (1 - bk_2)}{1 - abRk_2}\right)$",
    ("$(0, -1, bR) / (r_2 (1 - aR))$", -1 / (r2 * u), b * R / (r2 * u)),
    (
        r"$\left(\frac{1}{r_2} - \frac{1 - aR}{r_1}\right)$ $\left(\frac{k_1}{1 - aR} - \frac{k_2}{1 - abRk_2}\right)$",
        (1 / r2 - u / r1) * (k1 / u - k2 / v),
    ),
    (
        r"$\frac{bR}{r_2} \left(\frac{k_2}{1 - abRk_2} - \frac{k_1}{1 - aR}\right)$",
        b * R / r2 * (k2 / v - k1 / u),
    ),
)


# %% tags=["hide-input"]
def rule(text: str, case: Case, *conditions: object, on: NDArray | slice = ALL) -> Check:
    """Each species gains if and only if its condition holds, on the chosen sets."""
    predicted, solved = case.at(*conditions), case.gains.T
    return always(text, (predicted == solved)[on], cases=case.named(on))


alpha, beta = k2 * (1 - a * R) - k1 * (1 - a * b * R * k2), r1 - r2 * (1 - a * R)
book.reproduced(
    "Section 3.1, case 3",
    "The sign rules, with $\\alpha = k_2 (1 - aR)$ ${} - k_1 (1 - abRk_2)$ and $\\beta = r_1 - r_2 (1 - aR)$. The text leaves open which sign of $\\alpha\\beta$ helps; it is the negative one.",
    rule(
        "$\\alpha\\beta$ decides for species 1; species 2 gains if $\\alpha > 0$",
        coexisting,
        alpha * beta < 0,
        alpha > 0,
    ),
)

# %% tags=["hide-input"]
book.reproduced(
    "Proposition 5.2",
    "With the competitor in the smaller, slower patch, species 1 gains and species 2 loses.",
    always(
        "$TP_1'(0) > 0$ and $TP_2'(0) < 0$ if $r_2 < r_1$ and $k_2 < k_1$",
        (coexisting.gains[0] & coexisting.loses[1])[coexisting.where(r2 < r1, k2 < k1)],
    ),
    quoted=True,
)

# %% tags=["hide-input"]
states_2 = {panel: equilibrium(figure_2[panel], weak).abundance for panel in "BCD"}
book.reproduced(
    "Figure 2A",
    "Species 1 gains, and species 2 is driven out.",
    says(
        "$TP_1$ rises; $TP_2$ falls to 0",
        f"{courses(figure_2['A'], weak)} to {totals(figure_2['A'], 1)[1]:g}",
    ),
)
book.reproduced(
    "Figure 2B",
    "Species 1 has one peak, and species 2 gains as its rival thins out in patch 2.",
    says(
        "$TP_1$ rises, falls; $TP_2$ rises; $x_2$ falls",
        f"{courses(figure_2['B'], weak)}; $x_2$ {course(states_2['B'][:, 1])}",
    ),
)
book.reproduced(
    "Figure 2D", "The species coexist.", always("$x_2 > 0$ and $y > 0$", states_2["D"] > 0)
)


# %% tags=["hide-input"]
def signs(values: ArrayLike) -> str:
    """The signs in panels B, C and D."""
    words = np.where(np.asarray(values)[1:] > 0, "positive", "negative")
    return ", ".join(f"({panel}) {word}" for panel, word in zip("BCD", words, strict=True))


alphas, betas = np.transpose([thresholds(**values) for values in sets_2.values()])
slopes_2 = np.array([slope(lambda rate, m=m: totals(m, rate)) for m in figure_2.values()])
book.reproduced(
    "Figure 2B-D",
    "The signs of that $\\alpha$, which are those of $TP_2'(0)$.",
    says("(B) positive, (C) positive, (D) negative", signs(alphas))
    & says("(B) positive, (C) positive, (D) negative", signs(slopes_2[:, 1])),
    quoted=True,
)

# %% tags=["hide-input"]
# TP2'(0) has the sign of alpha, and TP1'(0) that of -alpha beta.
solved_betas = -slopes_2[:, 0] * slopes_2[:, 1]
book.differs(
    "Figure 2B-D",
    "The signs of $\\beta = r_1 - r_2 (1 - aR)$ in the caption, which fit $-\\beta$. The curves do not depend on them.",
    says("(B) positive, (C) negative, (D) positive", signs(betas)),
    corrected=says("(B) negative, (C) positive, (D) negative", signs(solved_betas)),
    weight="slip",
    quoted=True,
)

# %% tags=["hide-input"]
both = {"gain": (slopes_2 > 0).all(axis=1), "lose": (slopes_2 < 0).all(axis=1)}
book.reproduced(
    "Sections 3.1 and 4",
    "The movement of one competitor can help both, or harm both.",
    says("both gain, both lose", [f"both {word}" for word, found in both.items() if found.any()]),
)
same_fate = " and ".join(np.array(list(sets_2))[both["gain"] | both["lose"]])
book.differs(
    "Section 3.1, case 3",
    "The panels of Figure 2 that show this.",
    says("A and B", same_fate),
    corrected=says("B and D", same_fate),
    weight="slip",
    quoted=True,
)

# %% tags=["hide-input"]
_, x2_C, y_C = states_2["C"].T
bk2_C = -sets_2["C"]["mu"] * sets_2["C"]["k"][1]
book.differs(
    "Figure 2C",
    "The panel belongs to case 3.",
    Check(bk2_C < 1, "$bk_2 < 1$", f"$bk_2 = {bk2_C:g}$, and $y = {y_C[0]:g}$ in isolation"),
    corrected=always(
        "it is on the border, and the species coexist once $D > 0$", states_2["C"][1:] > 0
    ),
    weight="slip",
    quoted=True,
)
extremes = f"$y$ is at most {y_C.max():.2f}, and $x_2$ at least {x2_C.min():.2f}"
book.differs(
    "Figure 2C",
    "The caption's rough guide to this response, applied to the panel itself.",
    Check(np.any(y_C > x2_C), "species 2 outnumbers species 1 in patch 2", extremes),
    corrected=always("species 1 is the more abundant there", x2_C > y_C),
    weight="slip",
)

# %% [markdown]
# The paper draws the state at $t = 100$, from a start that it does not give, and we draw the
# equilibrium. The two can differ near an extinction threshold, where the approach is slow: from our
# start, Figure 2C still has $y = {{ leftover }}$ at $D = 0$.

# %% tags=["hide-input"]
panels = {f"1{p}": m for p, m in figure_1.items()} | {f"2{p}": m for p, m in figure_2.items()}
slow = [("2A", 0.5), ("2C", 0)]  # near an extinction threshold
away = [(m, rate) for p, m in panels.items() for rate in (0, 0.5, 1) if (p, rate) not in slow]
stopped = [simulate(m, rate, np.ones(3), [100])[0] for m, rate in away]
final = [equilibrium(m, rate).abundance for m, rate in away]
book.glue(leftover=f"{simulate(figure_2['C'], 0, np.ones(3), [100])[0, 2]:.3f}")
book.reproduced(
    "Section 3",
    "Stopping at $t = 100$ gives the equilibria of Figures 1 and 2, away from extinction thresholds.",
    agree(
        "at $D$ = 0, 0.5 and 1, but for 2A at 0.5 and 2C at 0", stopped, final, rtol=0, atol=0.005
    ),
    origin="book",
)

# %% [markdown]
# ### Case 4: either can win

# %% tags=["hide-input"]
r_4, k_4 = draw(2, 0.3, 4, 2, n_sets, 2)
R_4, (aR_4, bk2_4) = draw(3, 0.5, 2, n_sets), draw(4, *STRONG, 2, n_sets)
ends = np.array([np.c_[k_4[:, 0], 0 * R_4, R_4], np.c_[k_4, 0 * R_4]])
bistable = stacked(community, r_4, k_4, -aR_4 / R_4, -bk2_4 / k_4[:, 1], np.ones(n_sets), R_4)
returned = equilibrium(bistable, 0, start=ends + 1e-3).abundance
book.reproduced(
    "Section 5.2.1, case 4",
    "With $aR > 1$ and $bk_2 > 1$ there are two attractors in isolation.",
    agree("$(k_1, 0, R)$ and $(k_1, k_2, 0)$", ends.swapaxes(0, 1), returned.swapaxes(0, 1)),
    quoted=True,
)

# %% tags=["hide-input"]
gaps = np.ptp(totals(standoffs["C"], [[0], [0.4]], head_starts)[1], axis=1)
book.reproduced(
    "Section 3",
    "Dispersal can create a second attractor in case 1, which the paper's assumption of one leaves out.",
    Check(
        gaps[0] < 1e-9 and gaps[1] > 0.1,
        "for $r = (1, 1)$, $k = (3, 0.9)$, $a = 6$ and $b = 1$",
        f"two starts end {gaps[0]:.2f} apart in $y$ at $D = 0$, and {gaps[1]:.2f} at $D = 0.4$",
    ),
    origin="book",
)

# %% [markdown]
# ## An excluded competitor or prey (case 2 of Sections 3.1 and 3.2.1)

# %% tags=["hide-input"]
excluded = {
    "competitor": Case(30, "competitor", (0.1, 0.5), NARROW, (k1, k2, 0)),  # abRk2 < 1: no standoff
    "prey": Case(40, "consumer", ANY, NARROW, (k1, k2, 0)),
}
for number, (loser, sample) in enumerate(excluded.items(), start=1):
    check_case(
        f"Section 5.2.{number}, case 2",
        f"An excluded {loser}",
        sample,
        "$(k_1, k_2, 0)$",
        ("$(0, -1/r_2, 0)$", -1 / r2, 0),
        ("$(k_2 - k_1)(1/r_1 - 1/r_2)$", (k2 - k1) * (1 / r1 - 1 / r2)),
        ("0", sympy.S.Zero),
    )
    book.reproduced(
        "Proposition 5.1",
        f"Every derivative of $TP_2$ vanishes at 0, for an excluded {loser}.",
        always(
            "$TP_2$ is exactly 0 near $D = 0$ (tested at 0.01)", totals(sample.model, 0.01)[1] == 0
        ),
    )

# %% [markdown]
# Proposition 5.1 is right, and the equilibrium without species 2 does go on for every $D$. Remark 5.1
# takes it to remain the attractor up to $D = 1$, but it can lose its stability first. The text on the
# prey names no range of $D$ and rests on the same argument, so we count the two as one. Nor is the
# rescue outside the paper's subject of weak dispersal: the threshold tends to 0 as $bk_2$ falls to 1,
# if patch 1 is the smaller.


# %%
def rescued_on_time(case: Case) -> NDArray:
    """Whether a rare species 2 fails just below the threshold, and invades just above a finite one."""
    limit = rescue_threshold(case.r, case.k, case.b)
    below, above = totals(case.model, [0.99 * limit, 1.01 * limit], np.c_[case.k, 1e-6 * case.R])[1]
    return (below == 0) & ((above > 0) == np.isfinite(limit))


# At the threshold x2 = 1/b: patch 2 exports its whole production, which crowds patch 1,
# and a rare y neither grows nor declines.
export = r2 / b * (1 - 1 / (b * k2))
crowded_x1 = k1 / 2 * (1 + sympy.sqrt(1 + 4 * export / (r1 * k1)))
at_threshold = {x1: crowded_x1, x2: 1 / b, y: 0, D: export / (1 / b - crowded_x1)}
roles = "competitor", "consumer"
balances = [[dx1, dx2, dy.diff(y)] for dx1, dx2, dy in map(equations, roles)]
rescue = proves(
    "it can. Species 2 invades once $D > F / (1/b - x_1) > 0$, where patch 2 exports $F = (r_2/b)(1 - 1/(bk_2))$ "
    "and $x_1 = (k_1 + \\sqrt{k_1^2 + 4Fk_1/r_1})/2$",
    sympy.Matrix(balances).subs(at_threshold),
) & always(
    "the threshold is proved, and the invasion beyond it is sampled",
    np.concatenate([rescued_on_time(case) for case in excluded.values()]),
)

# %% tags=["hide-input"]
alone = equilibrium(Logistic(r=[1, 1], K=[1, 4]), dispersal=0.5).abundance
case_2 = "$bk_2 > 1$, and $aR < 1$ for the competitor"
rescue_example = {r1: 1, r2: 1, k1: 1, k2: 4, a: 0.5, b: 0.3, R: 1}
as_rival, as_prey = (totals(built(role, rescue_example), 0.5)[1] for role in roles)
settles = f"in the example a competitor settles at {as_rival:.3f} and a prey at {as_prey:.3f}"
book.differs(
    "Remark 5.1; Sections 3.1, 3.2.1 and 4",
    "The paper concludes that dispersal cannot rescue an excluded competitor or prey while both patches are sources.",
    Check(
        as_rival == as_prey == 0,
        "$TP_2$ stays 0; for the competitor, at every $D$ up to 1",
        settles,
    ),
    corrected=rescue,
    weight="error",
    example=f"""Take {spelled(rescue_example)}. At $D = 0.5$ species 1 alone
    settles at $x = ({alone[0]:g}, {alone[1]:g})$. A rare species 2 then grows at the rate
    $s (1 - bx_2) = {1 - rescue_example[b] * alone[1]:.1f} s$.""",
    hypotheses=within(case_2, rescue_example, excluded["prey"], b * k2 > 1)
    & within(case_2, rescue_example, excluded["competitor"], b * k2 > 1, a * R < 1),
)

# %% tags=["hide-input"]
before, after = totals(community(**sets_2["C"] | {"mu": -0.251}), [0.018, 0.02])[1]
returns_at = rescue_threshold(sets_2["C"]["r"], sets_2["C"]["k"], b=0.251)
book.reproduced(
    "Figure 2C",
    "Weak dispersal is enough for a rescue, if the exclusion is narrow.",
    Check(
        before == 0 < after,
        f"with $b = 0.251$ in this panel, species 2 returns at $D = {returns_at:.3f}$",
        f"$y = {before:g}$ at $D = 0.018$, and {after:.5f} at $D = 0.02$",
    ),
    origin="book",
)

# %% [markdown]
# ## A mobile consumer (Sections 3.2.1 and 5.2.2)

# %% tags=["hide-input"]
u_c, v_c = 1 + a * R, 1 + a * b * R * k2
consumer = Case(50, "consumer", ANY, WEAK, (k1, k2 * u_c / v_c, R * (1 - b * k2) / v_c))
check_case(
    "Section 5.2.2, case 1",
    "A consumer that coexists with its food",
    consumer,
    r"$\left(k_1, \frac{k_2 (1 + aR)}{1 + abRk_2}, \frac{R (1 - bk_2)}{1 + abRk_2}\right)$",
    ("$(0, -1, bR) / (r_2 (1 + aR))$", -1 / (r2 * u_c), b * R / (r2 * u_c)),
    (
        r"$\left(\frac{1}{r_2} - \frac{1 + aR}{r_1}\right)$ $\left(\frac{k_1}{1 + aR} - \frac{k_2}{1 + abRk_2}\right)$",
        (1 / r2 - u_c / r1) * (k1 / u_c - k2 / v_c),
    ),
    (
        r"$\frac{bR}{r_2} \left(\frac{k_2}{1 + abRk_2} - \frac{k_1}{1 + aR}\right)$",
        b * R / r2 * (k2 / v_c - k1 / u_c),
    ),
)

# %% tags=["hide-input"]
alpha_c, beta_c = k2 * (1 + a * R) - k1 * (1 + a * b * R * k2), r1 - r2 * (1 + a * R)
book.reproduced(
    "Section 3.2.1, case 1",
    "The sign rules, with $\\alpha = k_2 (1 + aR)$ ${} - k_1 (1 + abRk_2)$ and $\\beta = r_1 - r_2 (1 + aR)$.",
    rule(
        "the consumer gains if $\\alpha\\beta < 0$, the resource if $\\alpha > 0$",
        consumer,
        alpha_c * beta_c < 0,
        alpha_c > 0,
    ),
    quoted=True,
)
# One example of each outcome, all with r1 > r2 and k1 > k2.
feeding = partial(community, lam=1, mu=-0.2)
examples = stacked(feeding, [[1.2, 1], [3, 1]] * 2, [[1.1, 1], [1.1, 1], [3, 1], [3, 1]])
outcomes = np.unique(slope(lambda rate: totals(examples, rate)).T > 0, axis=0)
book.reproduced(
    "Section 3.2.1, case 1",
    "With the food in the smaller, slower patch, each species can gain or lose.",
    says("4 combinations", f"{len(outcomes)} combinations"),
)

# %% tags=["hide-input"]
food_in_best = consumer.where(r1 < r2, k1 < k2)
magnified = consumer.slopes[0] > consumer.at((k2 - k1) * (1 / r1 - 1 / r2))[:, 0]
book.reproduced(
    "Proposition 5.3",
    "A mobile consumer gains if its food is in the larger, faster patch.",
    always("$TP_1'(0) > 0$ if $r_1 < r_2$ and $k_1 < k_2$", consumer.gains[0, food_in_best]),
    quoted=True,
)
book.reproduced(
    "Section 3.2.1, case 1",
    "Under the conditions of Proposition 5.3, the food magnifies the consumer's gain.",
    always("$TP_1'(0)$ exceeds the slope of a lone species", magnified[food_in_best]),
)

# %% tags=["hide-input"]
# With these positive, b = 1 / (k2 + room) says that b k2 < 1, and k2 = k1 + gap that k1 < k2.
gap, room = sympy.symbols("gap room", positive=True)
food_slope = consumer.exact[1].subs(b, 1 / (k2 + room)).subs(k2, k1 + gap)
food_example = {r1: 1, r2: 2, k1: 1, k2: 2, a: 0.5, b: 0.25, R: 1}
given_c, premises_c = "$bk_2 < 1$, $r_1 < r_2$ and $k_1 < k_2$", [b * k2 < 1, r1 < r2, k1 < k2]
book.differs(
    "Proposition 5.3; Section 3.2.1",
    "The food of a mobile consumer is said to lose from weak dispersal if it is in the larger, faster patch.",
    always("$TP_2'(0) < 0$", consumer.loses[1, food_in_best], cases=consumer.named(food_in_best)),
    corrected=proves(
        "it gains, as inequality 5.12 of the proof implies",
        positive=[food_slope],
        confirmed=always("", consumer.gains[1, food_in_best]),
    ),
    weight="error",
    quoted=True,
    example=f"""For {spelled(food_example)}, the paper's own formula gives
    $TP_2'(0) = {consumer.exact[1].subs(food_example):+.3f}$.""",
    hypotheses=within(given_c, food_example, consumer, *premises_c, on=food_in_best),
)

# %% tags=["hide-input"]
consumer_slope = slope(partial(totals, community(r=[1, 2], k=[3, 1], lam=0.5, mu=-0.25)))[0]
counter_example = (
    f"for $r = (1, 2)$, $k = (3, 1)$, $a = 0.5$ and $b = 0.25$ the slope is {consumer_slope:.2f}"
)
book.differs(
    "Section 3.2.1, case 1",
    "When a mobile consumer is sure to gain. Proposition 5.3 has the condition right.",
    Check(consumer_slope > 0, "if $r_1 < r_2$ and $k_2 < k_1$", counter_example),
    corrected=always("if $r_1 < r_2$ and $k_1 < k_2$", consumer.gains[0, food_in_best]),
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ## A mobile resource (Sections 3.2.2 and 5.2.3)

# %% tags=["hide-input"]
u_r, v_r = 1 - a * R, 1 + a * b * R * k2
resource = Case(60, "resource", WEAK, ANY, (k1, k2 * u_r / v_r, R * (1 + b * k2) / v_r))
check_case(
    "Section 5.2.3, case 1",
    "A resource that coexists with its consumer",
    resource,
    r"$\left(k_1, \frac{k_2 (1 - aR)}{1 + abRk_2}, \frac{R (1 + bk_2)}{1 + abRk_2}\right)$",
    ("$(0, -1, -bR) / (r_2 (1 - aR))$", -1 / (r2 * u_r), -b * R / (r2 * u_r)),
    (
        r"$\left(\frac{1}{r_2} - \frac{1 - aR}{r_1}\right)$ $\left(\frac{k_1}{1 - aR} - \frac{k_2}{1 + abRk_2}\right)$",
        (1 / r2 - u_r / r1) * (k1 / u_r - k2 / v_r),
    ),
    (
        r"$\frac{bR}{r_2} \left(\frac{k_1}{1 - aR} - \frac{k_2}{1 + abRk_2}\right)$",
        b * R / r2 * (k1 / u_r - k2 / v_r),
    ),
)

# %% tags=["hide-input"]
book.reproduced(
    "Proposition 5.4",
    "If the consumer is in the smaller, slower patch, both it and its mobile resource gain.",
    always(
        "$TP_1'(0) > 0$ and $TP_2'(0) > 0$ if $r_2 < r_1$ and $k_2 < k_1$",
        resource.gains.T[resource.where(r2 < r1, k2 < k1)],
    ),
    quoted=True,
)

# %%
alpha_r, beta_r = k2 * (1 - a * R) - k1 * (1 + a * b * R * k2), r1 - r2 * (1 - a * R)
meant = resource.where(r1 < r2, k1 < k2)  # the paper gives its rules for this ordering only
reversed_alpha, denominator = -alpha_r, (1 - a * R) * (1 + a * b * R * k2)
mended = proves(
    "both rules hold once $\\alpha$ is reversed, to $k_1 (1 + abRk_2)$ ${} - k_2 (1 - aR)$",
    resource.exact[0] - reversed_alpha * beta_r / (r1 * r2 * denominator),
    resource.exact[1] - reversed_alpha * b * R / (r2 * denominator),
    positive=[denominator.subs(a, 1 / (R + room))],  # that is, for aR < 1
    confirmed=rule("", resource, reversed_alpha * beta_r > 0, reversed_alpha > 0, on=meant),
)
prey_example = {r1: 1, r2: 1.5, k1: 1, k2: 1.5, a: 0.5, b: 0.4, R: 1}
gains = slope(partial(totals, built("resource", prey_example)))
given_r, premises_r = "$aR < 1$, $r_1 < r_2$ and $k_1 < k_2$", [a * R < 1, r1 < r2, k1 < k2]

# %% tags=["hide-input"]
book.differs(
    "Section 3.2.2, case 1",
    "With its consumer in the larger, faster patch, a mobile resource is said to gain if $\\alpha\\beta > 0$, and the consumer if $\\alpha > 0$. The slopes printed beside these rules are right.",
    rule(
        "with $\\alpha = k_2 (1 - aR)$ ${} - k_1 (1 + abRk_2)$ and $\\beta = r_1 - r_2 (1 - aR)$",
        resource,
        alpha_r * beta_r > 0,
        alpha_r > 0,
        on=meant,
    ),
    corrected=mended,
    weight="error",
    quoted=True,
    example=f"""Take {spelled(prey_example)}. Then $\\alpha = {float(alpha_r.subs(prey_example)):g}$
    and $\\beta = {float(beta_r.subs(prey_example)):g}$, so both should lose. Both gain:
    the slopes are {gains[0]:.3f} and {gains[1]:.3f}.""",
    hypotheses=within(given_r, prey_example, resource, *premises_r, on=meant),
)

# %% tags=["hide-input"]
refuge = Case(70, "resource", STRONG, ANY, (k1, 0, R))
check_case(
    "Section 5.2.3, case 2",
    "A resource eaten out of patch 2",
    refuge,
    "$(k_1, 0, R)$",
    ("$(0, 1, bR) / (r_2 (1 - aR))$", 1 / (r2 * (1 - a * R)), b * R / (r2 * (1 - a * R))),
    (
        r"$-k_1 \left(\frac{1}{r_1} - \frac{1}{r_2 (aR - 1)}\right)$",
        -k1 * (1 / r1 - 1 / (r2 * (a * R - 1))),
    ),
    (r"$\frac{k_1 bR}{r_2 (aR - 1)}$", k1 * b * R / (r2 * (a * R - 1))),
)
book.reproduced(
    "Section 3.2.2, case 2",
    "Who gains from weak dispersal out of a refuge.",
    always(
        "the resource if and only if $r_1 > r_2 (aR - 1)$; the consumer always",
        (refuge.gains[0] == refuge.where(r1 > r2 * (a * R - 1))) & refuge.gains[1],
    ),
)

# %% [markdown]
# ## All seven cases at once

# %% tags=["hide-input"]
cases = [sink, coexisting, *excluded.values(), consumer, resource, refuge]
book.reproduced(
    "Theorem 5.2",
    "How the equilibrium $g(D)$ starts to move, in all seven cases. $F$ is the right-hand side of the model, and $A$ its Jacobian.",
    matches(
        "$g'(0) = -A^{-1} \\, \\partial F / \\partial D$",
        np.vstack([case.at(*case.shift) for case in cases]),
        np.vstack([case.measured for case in cases]),
    ),
    quoted=True,
)


# %% tags=["hide-input"]
def pushback(case: Case) -> sympy.Expr:
    """The lesson's rho. The growth rate in its absolute value is negative only in a sink."""
    rate = r2 if case.state[2] == 0 else r2 * (1 + ROLES[case.role][0] * a * R)
    return -rate if case.state[1] == 0 else rate


def unified(case: Case) -> list[sympy.Expr]:
    """What is left of the two exact slopes after taking away the lesson's."""
    flow, rho = k1 - case.state[1], pushback(case)
    effect = 0 if case.state[2] == 0 else ROLES[case.role][1] * b * R
    return [case.exact[0] - flow * (1 / rho - 1 / r1), case.exact[1] - effect * flow / rho]


pair = "$(k_1 - x_2^*)(1/\\rho - 1/r_1)$ and, if species 2 is present, $\\mu R (k_1 - x_2^*)/\\rho$"
book.reproduced(
    "Section 5.2",
    "One pair of formulas gives all the slopes. Here $x_2^*$ is $x_2$ in isolation, $\\lambda = \\pm a$ and $\\mu = \\pm b$ are the signed effects, and $\\rho = r_2 |1 + \\lambda R|$, or $r_2$ without species 2.",
    proves(pair, *map(unified, cases)),
    origin="book",
)

# %% [markdown]
# ## A third patch (Sections 3.3 and 5.3)
#
# A few sets from each of the seven cases get a third patch. In every other set, the larger of
# patches 1 and 3 is made the faster.

# %%
two_r, two_k, two_state, *others = (
    np.concatenate([getattr(case, name)[::7] for case in cases])
    for name in ("r", "k", "isolated", "lam", "mu", "s", "R")
)
two_slope = np.concatenate([case.slopes[0, ::7] for case in cases])
two_rho = np.concatenate([case.at(pushback(case))[::7, 0] for case in cases])
r_1, k_1, (r_3, k_3) = two_r[:, 0], two_k[:, 0], draw(5, 0.3, 4, 2, len(two_r))
r_3[::2] = (r_1 * np.sqrt(k_3 / k_1))[::2]


def slope_with(routes: list) -> NDArray:
    model = stacked(partial(three_patches, routes), np.c_[two_r, r_3], np.c_[two_k, k_3], *others)
    return shifts(model, np.insert(two_state, 2, k_3, axis=1))[:, :3].sum(axis=1)


# %% tags=["hide-input"]
with_added, new_term = slope_with(ADDED), (k_3 - k_1) * (1 / r_1 - 1 / r_3)
book.reproduced(
    "Eqs 3.10 and 5.21; Theorem 5.3",
    "The slope in system 3.8, where $TP_1$ is the total without patch 3.",
    matches("$TP_1'(0)$ ${} + (k_3 - k_1)(1/r_1 - 1/r_3)$", two_slope + new_term, with_added),
    quoted=True,
)
book.reproduced(
    "Section 3.3",
    "The new link helps if the larger of patches 1 and 3 is also the faster.",
    always("a higher slope in system 3.8", (with_added > two_slope)[(k_3 > k_1) == (r_3 > r_1)]),
)

# %% tags=["hide-input"]
book.assumed(
    "Figure 5",
    "The network, for which the text gives no equations.",
    value="the chain 1, 2, 3, with each route at rate $D$",
    why="Eq. 3.11 adds a term for patches 2 and 3 to that for patches 1 and 2.",
)
far_pair = stacked(community, np.c_[r_3, two_r[:, 1]], np.c_[k_3, two_k[:, 1]], *others)
far_slope = shifts(far_pair, np.c_[k_3, two_state[:, 1:]])[:, :2].sum(axis=1)
with_chain = slope_with([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
book.reproduced(
    "Eq. 3.11",
    "The slope in the network of Figure 5.",
    matches(
        "the slope for patches 1 and 2, plus that for patches 3 and 2",
        two_slope + far_slope,
        with_chain,
    ),
)

# %% [markdown]
# The paper calls systems 3.8 and 3.9 similar, and gives a formula only for the first. The second has
# its own, and the two can differ in sign, as they do in Figure 4.

# %% tags=["hide-input"]
book.reproduced(
    "Section 3.3",
    "The slope in system 3.9, with $x_2^*$ and $\\rho$ as for Section 5.2.",
    matches(
        r"$(\frac{k_1}{2} - x_2^*)(\frac{1}{\rho} - \frac{1}{r_1})$ plus $(\frac{k_1}{2} - k_3)(\frac{1}{r_3} - \frac{1}{r_1})$",
        (k_1 / 2 - two_state[:, 1]) * (1 / two_rho - 1 / r_1)
        + (k_1 / 2 - k_3) * (1 / r_3 - 1 / r_1),
        slope_with(SPLIT),
    ),
    origin="book",
)

# %% [markdown]
# The caption of Figure 4 says that the third patch compensates for the loss to predation. That may
# mean in part or in full, so we report how far it does and give no verdict on the word.

# %% tags=["hide-input"]
book.assumed(
    "Figure 4",
    "Whether the curve without the link counts patch 3.",
    value="it does",
    why="Both curves then count the same habitat. Leaving it out lowers that curve by $k_3$.",
)
networks = [three_patches(routes, **set_4) for routes in (ADDED, SPLIT, UNLINKED)]
added, split, unlinked = (totals(model, weak)[0] for model in networks)
both_higher = (added > unlinked) & (split > unlinked)
book.reproduced(
    "Figure 4",
    "How far the new link makes up for the loss.",
    always("up to $D = 1$ it raises the total in both systems", both_higher[1:])
    & always("in system 3.8 the total stays below that of isolation", added[1:] < added[0])
    & Check(
        split[1] > split[0],
        "in 3.9 it starts above",
        f"it reaches {split.max():.3f}, against {split[0]:g}",
    ),
    origin="book",
)

# %% [markdown]
# :::{dropdown} Notes on wording and notation
# These are not tested, and not counted. Those marked † may come from our copy of the text.
#
# - Section 3.1 and the caption of Figure 1B credit a harsh sink to the growth rate of species 2. The
#   rate in eq. 3.3 is $r_2$, that of species 1 in patch 2; $s$ plays no part.
# - The caption of Figure 2D calls its parameters close to those of case 4. They give $aR = 0.5$ and
#   $bk_2 = 0.4$, and case 4 begins where both pass 1.
# - Case 2 of Section 3.2.2 is headed as the extinction of species 2, but it is species 1 that is lost.
# - The caption of Figure 4 lists $a = 2$, which is $\lambda = -2$ again.
# - The terms of eq. 3.10 are said to be averaged. They are added.
# - Eq. 3.11 has the same symbol on both sides, for two different totals. †
# - Case 2 of Section 5.2.2 refers to system 5.8, for 5.11. †
# - The last line of system 5.14 has $by$ for $bx_2$. †
# - In Appendix 3, the third column of $B$ differentiates by $x_3$, for $x_2$. †
# :::

# %% tags=["remove-cell"]
book.finish()
