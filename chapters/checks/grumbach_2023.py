# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checks of Grumbach et al. 2023
#
# This page tests the published version of {cite:t}`grumbach_2023`, from a machine-extracted text
# without its pictures. **The paper's conclusions hold**: the four scenarios and their conditions
# (Theorems 1 and 2), their match between the two kinds of time (Table 1), the closed forms for the
# best dispersal and its total, and an optimum beyond perfect mixing. There are two errors.
# Proposition 2 has $\kappa$ upside down, so use its reciprocal. Table 1 prints the same expression,
# which is right only with that table's names: B is the larger patch. The values in the caption of Figure 4b
# give another scenario than it names. The {doc}`lesson <../grumbach_2023>` explains the model and shows the formulas.
#
# {{ tally }}
#
# **Errors that the authors could act on**
#
# {{ errors }}

# %% tags=["parameters"]
seed = 2023
n_cases = 1000  # random pairs of patches for each kind of time

# %% tags=["lesson"]
from patchdyn.book import load_models

load_models("grumbach_2023")
from chapters.grumbach_2023 import (
    H,
    Model,
    best_dispersal,
    break_even,
    by_table_1,
    diamonds,
    equation_7,
    f,
    figure_2,
    figure_3,
    figure_4,
    figure_5,
    figure_7,
    kappa,
    larger_as_B,
    listed,
    max_rate,
    mended_4b,
    peak_sizes,
    rate_A,
    rate_B,
    ruled,
    scenarios,
    steady,
    steady_rate,
    theorem_1,
    xi,
    yearly,
)

# isort: split

# %%
from collections.abc import Callable

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import elementwise

from patchdyn import BevertonHolt, Logistic, equilibrium, simulate
from patchdyn.book import Chapter, Check, agree, always, course, log_uniform, proves, says

book = Chapter("checks/grumbach_2023")

# %% [markdown]
# ## How the claims are tested
#
# We draw {{ n_cases }} pairs of patches for each kind of time, with $K$ and $r - 1$ (or the rate $r$)
# between 0.2 and 5, and read their scenarios off the solved curves. As in the paper, A is the faster
# patch in discrete time, and the smaller in continuous time. In the cards, $f$ is a patch's growth
# curve, $\xi$ its competition ($(r - 1)/K$, or $r/K$ in continuous time), and $H(\delta)$ what dispersal
# $\delta$ adds to the total. $H$ returns to zero at $\tilde\delta$, and peaks at $\delta_\text{max}$, where the patches
# hold $\bar N_A$ and $\bar N_B$. It only rises (MB), peaks (UB), peaks and turns negative (BTD), or only falls (MD).

# %%
if not (isinstance(n_cases, int) and n_cases >= 100):
    raise ValueError(f"n_cases must be a whole number of at least 100; got {n_cases}")

rng = np.random.default_rng(seed)
draws = log_uniform(rng, 0.2, 5, 4, n_cases, 2)
pairs = BevertonHolt(1 + np.sort(draws[0])[:, ::-1], draws[1])
flows = Logistic(draws[2], np.sort(draws[3]))
shares = rng.uniform(0.05, 0.95, n_cases)
starts = log_uniform(rng, 0.01, 100, n_cases, 2)
rates = log_uniform(rng, 0.01, 100, n_cases)

whole, half, seen = scenarios(pairs, 1), scenarios(pairs, 0.5), scenarios(flows, np.inf)
(rA, rB), (KA, KB) = pairs.r.T, pairs.K.T
book.glue(n_cases=f"{n_cases:,}")

# %% [markdown]
# Slopes come from differentiating the model equations. Peaks and break-even points are then found
# numerically, with no use of the paper's formulas.


# %%
def dN(model: Model, delta: ArrayLike) -> NDArray:
    """The slope of each patch against dispersal."""
    N, M = equilibrium(model, delta).abundance, np.array([[-1, 1], [1, -1]])
    moves, eye = np.multiply.outer(delta, M), np.eye(2)
    if isinstance(model, BevertonHolt):
        jacobian = (eye + moves) * (model.r / (1 + xi(model) * N) ** 2)[..., None, :] - eye
        movers = f(model, N)
    else:
        jacobian, movers = eye * (model.r - 2 * xi(model) * N)[..., None] + moves, N
    return -np.linalg.solve(jacobian, (movers @ M)[..., None])[..., 0]


def dH(model: Model, delta: ArrayLike) -> NDArray:
    return dN(model, delta).sum(axis=-1)


# %%
def part(model: Model, which: ArrayLike) -> Model:
    """Some of the pairs of a model."""
    return type(model)(model.r[which], model.K[which])


def zero_of(
    function: Callable, model: Model, which: NDArray, low: ArrayLike, high: float
) -> NDArray:
    """The dispersal at which H or dH changes sign in the chosen pairs, and NaN in the others."""
    found = np.full(len(which), np.nan)
    found[which] = elementwise.find_root(
        lambda delta, i: function(part(model, i.astype(int)), delta),
        (low, high),
        args=(np.flatnonzero(which),),
    ).x
    return found


def named(model: Model) -> dict[str, ArrayLike]:
    """The parameters of each pair, for a counter-example."""
    return {"r": model.r, "K": model.K}


# %% [markdown]
# To prove a closed form, SymPy puts it into the equilibrium equations, or their derivative. So a
# formula is written once, as a function of $(r_A, r_B, K_A, K_B)$ that takes numbers or symbols.
# These proofs take it as given that there is only one positive equilibrium, which we only sample.

# %%
root_A, root_B, K_A, K_B, step = sp.symbols("s_A s_B K_A K_B h", positive=True)
r_A, r_B = root_A**2, root_B**2  # so that every square root is a symbol
symbols = (r_A, r_B, K_A, K_B)
discrete, continuous = (rA, rB, KA, KB), (*flows.r.T, *flows.K.T)
# To prove a sign for growth factors above 1, write each root as 1 plus something positive.
sources = {root_A: 1 + sp.Dummy(positive=True), root_B: 1 + sp.Dummy(positive=True)}
Term = NDArray | sp.Expr


def sqrt(x: Term) -> Term:
    return sp.sqrt(x) if isinstance(x, sp.Expr) else np.sqrt(x)


def breed(r: Term, K: Term, N: Term) -> Term:
    return r * K * N / (K + (r - 1) * N)


# %%
def year(NA: sp.Expr, NB: sp.Expr, delta: sp.Expr, KB: sp.Expr = K_B) -> list[sp.Expr]:
    """The change of each patch in a year (eq. 1)."""
    fA, fB = breed(r_A, K_A, NA), breed(r_B, KB, NB)
    return [fA + delta * (fB - fA) - NA, fB + delta * (fA - fB) - NB]


def instant(NA: sp.Expr, NB: sp.Expr, delta: sp.Expr) -> list[sp.Expr]:
    """The rate of change of each patch (eq. 3)."""
    flow = delta * (NB - NA)
    return [r_A * NA * (1 - NA / K_A) + flow, r_B * NB * (1 - NB / K_B) - flow]


def first_order(changes: list[sp.Expr]) -> list[sp.Expr]:
    """The derivative of each change along a small step."""
    return [change.diff(step).subs(step, 0) for change in changes]


# %% [markdown]
# ## Section 3.1: discrete time
#
# ### The equilibrium


# %%
def settles(model: BevertonHolt, delta: ArrayLike, start: ArrayLike) -> NDArray:
    """Whether a thousand years from this start end at the positive equilibrium."""
    N, share, strength = start, np.asarray(delta)[..., None], xi(model)
    for _ in range(1000):
        born = model.r * N / (1 + strength * N)
        N = born + share * (born[..., ::-1] - born)
    return np.isclose(N, equilibrium(model, delta).abundance).all(axis=-1)


panel_2a, with_ends = part(figure_2, 0), np.resize(np.linspace(0, 1, 11), n_cases)
hops = simulate(panel_2a, 1, [2, 0], [1, 2, 3])  # a complete swap, with B empty, for three years
hopping = ", ".join("({:.3g}, {:.3g})".format(*sizes) for sizes in hops)

# %% tags=["hide-input"]
book.differs(
    "Lemma 1",
    "It says that every start but two empty patches leads to the positive equilibrium, for any $\\delta$ from 0 to 1. Only the two ends differ, and the results use only the positive equilibrium.",
    always("also from one empty patch, at $\\delta = 1$", settles(panel_2a, delta=1, start=[2, 0])),
    corrected=always(
        "At $\\delta = 0$ and $\\delta = 1$, both patches must start occupied. In between, the lemma holds as stated",
        settles(pairs, shares, start=[1, 0]) & settles(pairs, with_ends, starts),
    ),
    weight="slip",
    example=f"""Take Figure 2a, {listed(panel_2a)}, with $\\delta = 1$, and start from (2, 0). The next
    years give {hopping}: the whole population hops, and one patch is always empty.""",
)

# %% tags=["hide-input"]
alike = BevertonHolt(pairs.r, pairs.K[:, [0, 0]])
book.reproduced(
    "Lemma 2",
    "With equal capacities, dispersal changes nothing.",
    proves(
        "$N_A = N_B = K$ at any $\\delta$",
        *year(K_A, K_A, step, KB=K_A),
        confirmed=agree("", 2 * KA, equilibrium(alike, shares).total),
    ),
)

# %% [markdown]
# ### How the curve starts, and where it returns


# %%
def lemma_4(rA: Term, rB: Term, KA: Term, KB: Term) -> tuple[Term, Term, Term]:
    """The slopes of the total, of A and of B at isolation."""
    total = (rA - rB) * (KA - KB) / ((rA - 1) * (rB - 1))
    return total, -rA * (KA - KB) / (rA - 1), rB * (KA - KB) / (rB - 1)


slope_H, slope_A, slope_B = lemma_4(*symbols)
setting_off = first_order(year(K_A + step * slope_A, K_B + step * slope_B, step))

# %% tags=["hide-input"]
book.reproduced(
    "Lemma 4",
    "The slope of the total at isolation.",
    proves(
        "$H'(0^+) = \\frac{(r_A - r_B)(K_A - K_B)}{(r_A - 1)(r_B - 1)}$",
        slope_A + slope_B - slope_H,
        *setting_off,
        confirmed=agree("", lemma_4(*discrete)[0], dH(pairs, 0)),
    ),
    quoted=True,
)
book.reproduced(
    "Lemma 4, proof",
    "The slope of each patch at isolation.",
    proves(
        "$N_A'(0^+) = -\\frac{r_A}{r_A - 1}(K_A - K_B)$, $N_B'(0^+) = \\frac{r_B}{r_B - 1}(K_A - K_B)$",
        *setting_off,
        confirmed=agree("", np.transpose(lemma_4(*discrete)[1:]), dN(pairs, 0)),
    ),
    quoted=True,
)


# %%
def lemma_3(rA: Term, rB: Term, KA: Term, KB: Term) -> tuple[Term, Term, Term]:
    """The sizes of A and B at break-even, and the dispersal of eq. 6."""
    weight, top = KA * (rB - 1) + KB * (rA - 1), KA * KB * (rA - 1) * (rB - 1) * (rA - rB)
    tilde = top / (weight * (KA * rA * (rB - 1) - KB * rB * (rA - 1)))
    return KA * (KA + KB) * (rB - 1) / weight, KB * (KA + KB) * (rA - 1) / weight, tilde


crosses, peaks = whole == "BTD", np.isin(whole, ["UB", "BTD"])
peak = zero_of(dH, pairs, peaks, 0, 1)
even = zero_of(H, pairs, crosses, peak[crosses], 1)[crosses]
tilde = lemma_3(*discrete)[2]
grid = np.r_[0, np.geomspace(1e-6, 5e-3, 25), np.linspace(0.01, 1, 100)]
sweep = equilibrium(pairs, grid[:, None])
n_crossings = np.diff(sweep.total[1:] > KA + KB, axis=0).sum(axis=0)

# %% tags=["hide-input"]
book.reproduced(
    "Lemma 3",
    "When the total returns to its isolated value.",
    always(
        "once if $0 < \\tilde\\delta \\le 1$, else never",
        n_crossings == ((tilde > 0) & (tilde <= 1)),
        cases=named(pairs),
    ),
)
book.reproduced(
    "Lemma 3, eq. 6",
    "The break-even dispersal, and the patch sizes there.",
    proves(
        "$\\tilde\\delta$ of eq. 6, and the second solution of eq. A3",
        *year(*lemma_3(*symbols)),
        sum(lemma_3(*symbols)[:2]) - K_A - K_B,
        confirmed=agree(
            "",
            np.c_[np.transpose(lemma_3(*discrete)), break_even(pairs)][crosses],
            np.c_[equilibrium(part(pairs, crosses), even).abundance, even, even],
            atol=1e-8,  # where r_A is close to r_B, H is so flat that rounding blurs its zero
        ),
    ),
)

# %% [markdown]
# ### Where it peaks

# %% tags=["hide-input"]
a, b, c = equation_7(*symbols, sqrt)
root_AB = root_A * root_B
squares = (K_A**2 + K_B**2) * (r_A - 1) * (r_B - 1) + 2 * K_A * K_B * (
    (root_A - root_B) ** 2 + (root_AB - 1) ** 2
)
discriminant = K_B**2 * r_B * (r_A - 1) * (r_B - 1) * squares
book.reproduced(
    "Lemma 5",
    "The quadratic of eq. 7 has two real roots, since its discriminant is a sum of positive terms.",
    proves(
        "that sum equals $b^2 - 4ac$, and is positive",
        discriminant - (b**2 - 4 * a * c),
        positive=[discriminant.subs(sources)],
    ),
)

# %% tags=["hide-input"]
delta_max = best_dispersal(pairs)
inside = (delta_max > 0) & (delta_max < 1)
book.reproduced(
    "Proposition 1",
    "The total is monotonic or has a single peak.",
    always(
        "one peak if $0 < \\delta_\\text{max} < 1$, else monotonic",
        np.where(inside, peaks, np.isin(whole, ["MB", "MD"])),
        cases=named(pairs),
    ),
)
book.reproduced(
    "Corollary 1, case 1, and eq. 7",
    "The best dispersal, and the patch sizes and total that it gives.",
    agree(
        "$\\delta_\\text{max}$, $\\bar N_A$ and $\\bar N_B$, as the lesson shows them",
        np.c_[delta_max, peak_sizes(pairs)][peaks],
        np.c_[peak[peaks], equilibrium(part(pairs, peaks), peak[peaks]).abundance],
    ),
)


# %%
def epsilon(rA: Term, rB: Term) -> Term:
    s = sqrt(rA * rB)
    return ((rA - 1) * s + rA * (s - 1)) / ((rB - 1) * s + rB * (s - 1))


def quadratic(y: sp.Expr) -> sp.Expr:
    return a * y**2 + b * y + c


gamma, scale = K_B / (root_B + 1), K_B * r_B * (r_A - 1) - K_A * r_A * (r_B - 1)
zeta = K_A * K_B * root_A * (root_A - root_B) / scale
R = K_A * (r_B - 1) * sp.numer(epsilon(r_A, r_B)) - K_B * (r_A - 1) * sp.denom(epsilon(r_A, r_B))
at_gamma = K_B * (r_A - 1) * (root_B - 1) + K_A * (root_A - 1) ** 2 * (root_B + 1)

# %% tags=["hide-input"]
book.reproduced(
    "Appendix A",
    "The values of the quadratic on which the proofs rest.",
    proves(
        "$a y^2 + b y + c$ of eq. 7 at $y = K_B$, at $\\gamma = K_B/(\\sqrt{r_B} + 1)$, and at $\\zeta$, the $\\bar N_B$ that makes $f_A = f_B$",
        quadratic(K_B) + K_A * K_B**2 * r_B * (root_A - root_B) * (root_AB - 1),
        quadratic(gamma) + K_B**2 * r_B * at_gamma / (root_B + 1),
        quadratic(zeta) - K_A * K_B**3 * (r_A - 1) * r_B * (root_A - root_B) * R / scale**2,
    ),
)


# %%
def denominator(model: BevertonHolt) -> NDArray:
    fA, fB = f(model, peak_sizes(model)).T
    return fA - fB


tied = BevertonHolt(r=[4, 2.25], K=[99, 85])
on_asymptote = BevertonHolt(pairs.r, np.c_[KA, KA * epsilon(rA, rB) * (rB - 1) / (rA - 1)])
# On the asymptote, the sizes of A and B at which the slopes of their growth curves are equal.
tied_K = K_A * epsilon(r_A, r_B) * (r_B - 1) / (r_A - 1)
tied_B = sp.factor(zeta.subs(K_B, tied_K))
tied_A = sp.factor(
    K_A * (root_A - root_B + root_A * (r_B - 1) * tied_B / tied_K) / (root_B * (r_A - 1))
)
tied_fA, tied_fB = sp.factor(breed(r_A, K_A, tied_A)), sp.factor(breed(r_B, tied_K, tied_B))

# %% tags=["hide-input"]
book.differs(
    "Proposition 1",
    "The denominator of the best dispersal $\\delta_\\text{max}$ is never zero.",
    always(
        "$f_A(\\bar N_A) \\ne f_B(\\bar N_B)$", abs(denominator(tied)) > 1e-10, cases=named(tied)
    ),
    corrected=proves(
        "It is zero at the one ratio $K_B/K_A = \\epsilon (r_B - 1)/(r_A - 1)$, as the authors find in Appendix A.2, where $\\epsilon = \\frac{(r_A - 1) s + r_A (s - 1)}{(r_B - 1) s + r_B (s - 1)}$ and $s = \\sqrt{r_A r_B}$",
        tied_fA - tied_fB,
        tied_fA + tied_fB - tied_A - tied_B,
    )
    & always(
        "in our samples the total is monotonic there, as the proposition says",
        (abs(denominator(on_asymptote)) < 1e-10) & (scenarios(on_asymptote, 1) == "MB"),
    ),
    weight="slip",
    quoted=True,
)

# %% [markdown]
# ### The four scenarios, and the largest total

# %% tags=["hide-input"]
book.reproduced(
    "Theorem 1",
    "The conditions for the four scenarios, for dispersal from 0 to 1, with $q = \\sqrt{r_A} (r_B - 1) / (\\sqrt{r_B} (r_A - 1))$.",
    always(
        "MD if $K_B/K_A > 1$; BTD if $K_B/K_A < q$; else UB if $0 < \\delta_\\text{max} < 1$; else MB",
        np.vectorize(theorem_1, otypes=[object])(*discrete) == whole,
        cases=named(pairs),
    ),
)
book.reproduced(
    "Theorem 1, case 2",
    "In BTD the peak comes before the break-even point.",
    always(
        "$0 < \\delta_\\text{max} < \\tilde\\delta < 1$",
        ((delta_max > 0) & (delta_max < tilde) & (tilde < 1))[crosses],
    ),
    quoted=True,
)

# %% tags=["hide-input"]
ratio, equal_xi = KB / KA, (rB - 1) / (rA - 1)
q, u = np.sqrt(rA / rB) * equal_xi, rA / rB * equal_xi
book.reproduced(
    "Theorem 1, proof",
    "Where $\\tilde\\delta$ leaves the range, with $u = r_A (r_B - 1) / (r_B (r_A - 1))$ and $q = u \\sqrt{r_B/r_A}$.",
    always(
        "$q < u < 1$; below 0 just when $K_B/K_A > u$; at least 1 just when $q \\le K_B/K_A < u$",
        (q < u)
        & (u < 1)
        & ((tilde < 0) == (ratio > u))
        & ((tilde >= 1) == ((q <= ratio) & (ratio < u))),
    ),
)

# %% tags=["hide-input"]
# With equal growth rates the curve starts level, so its first steps are kept well above rounding.
steps = np.linspace(0, 1, 21)[:, None]
book.reproduced(
    "Remark 1",
    "With equal growth rates, dispersal always harms.",
    always(
        "$H$ falls if $r_A = r_B$",
        course(H(BevertonHolt(pairs.r[:, [0, 0]], pairs.K), steps)) == "falls",
    ),
)
book.reproduced(
    "Figure 2", "The scenarios of the four panels.", says("MB, UB, BTD, MD", scenarios(figure_2, 1))
)


# %%
def equation_8(rA: Term, rB: Term, KA: Term, KB: Term) -> tuple[Term, Term, Term]:
    """The sizes of A and B under a complete swap, and the printed total."""
    first, second = KA * rA * (rB - 1) + KB * (rA - 1), KA * (rB - 1) + KB * rB * (rA - 1)
    top = KA * KB * (rA * rB - 1)
    total = top * (KA * (rA + 1) * (rB - 1) + KB * (rB + 1) * (rA - 1)) / (first * second)
    return top / first, top / second, total


swapped = np.transpose(equation_8(*discrete)[:2])

# %% tags=["hide-input"]
book.reproduced(
    "Corollary 1, case 2",
    "The largest total when there is no peak.",
    agree(
        "$K_A + K_B$ if $K_A < K_B$, else the printed total at $\\delta = 1$",
        np.where(KA < KB, KA + KB, equation_8(*discrete)[2])[~inside],
        sweep.total.max(axis=0)[~inside],
    ),
)
book.reproduced(
    "Eq. 8",
    "The patch sizes under a complete swap.",
    proves(
        "the closed forms of $N_A(1)$ and $N_B(1)$",
        *year(*equation_8(*symbols)[:2], 1),
        confirmed=agree("", swapped, sweep.abundance[-1]),
    ),
)

# %% tags=["hide-input"]
helps, panel_2b = KA > KB, part(figure_2, [1])
largest_2b = equilibrium(panel_2b, grid[:, None]).abundance.max(axis=0)
at_best = equilibrium(part(pairs, helps), np.where(peaks, peak, 1)[helps]).abundance
book.differs(
    "Corollary 1",
    "The patch sizes at the best dispersal are called the maximum sizes of the two patches.",
    agree(
        "taken literally, $\\bar N_A$ and $\\bar N_B$ are the largest that each patch reaches",
        peak_sizes(panel_2b),
        largest_2b,
        rtol=1e-3,
        cases=named(panel_2b),
    ),
    corrected=agree(
        "They are the sizes *at* the maximum of the total, as the authors surely mean",
        np.where(inside[:, None], peak_sizes(pairs), swapped)[helps],
        at_best,
    ),
    weight="slip",
)

# %% [markdown]
# ## Section 3.2: the graphical construction

# %% tags=["hide-input"]
sizes = equilibrium(pairs, shares / 2).abundance
born = f(pairs, sizes)
gradient = np.diff(born)[:, 0] / np.diff(sizes)[:, 0]
crossing = (born[:, 0] - gradient * sizes[:, 0]) / (1 - gradient)
book.reproduced(
    "Eqs. 9 to 11",
    "The two tests of an equilibrium, and where the line crosses the diagonal.",
    agree(
        "$f_B - N_B = N_A - f_A$; slope $1/(1 - 2\\delta)$; crossing at half the total",
        np.c_[(sizes - born)[:, 0], 1 / (1 - shares), sizes.mean(axis=1)],
        np.c_[(born - sizes)[:, 1], gradient, crossing],
        rtol=1e-6,
    ),
)

# %% tags=["hide-input"]
at_A, at_B = (sizes.T - KA) / (KB - KA)  # on a scale from 0 at K_A to 1 at K_B
book.reproduced(
    "Section 3.2",
    "Short of perfect mixing, the patches draw together but keep their order.",
    always("$K_B > N_B > N_A > K_A$, if $K_B > K_A$", (at_A > 0) & (at_A < at_B) & (at_B < 1)),
    quoted=True,
)
book.assumed(
    "Figures 3 and 7",
    "All parameters, and the dispersal rates shown.",
    value=f"{listed(figure_3)} and {listed(figure_7)}; $\\delta$ = {', '.join(map(str, ruled))}",
    why="""The paper gives only the scenarios. We chose values that give them and keep the lines
    apart, so these figures illustrate the paper and do not test it.""",
)

# %% [markdown]
# ## Section 4.1 and Appendix C: continuous time


# %% tags=["hide-input"]
def printed_slope(rA: Term, rB: Term, KA: Term, KB: Term) -> Term:
    return (KB - KA) * (rB * KA + rA * KB) / (rA * rB)


ra, rb, Ka, Kb = continuous
cross_sum, panel_4c = rb * Ka + ra * Kb, part(figure_4, [2])
flow_A, flow_B = (K_B - K_A) / r_A, (K_A - K_B) / r_B  # the slope of each patch at isolation
book.differs(
    "Section 4.1",
    "The slope of the total at isolation, in continuous time.",
    agree(
        "$(K_B - K_A)(r_B K_A + r_A K_B)/(r_A r_B)$",
        printed_slope(*panel_4c.r.T, *panel_4c.K.T),
        dH(panel_4c, 0),
        cases=named(panel_4c),
    ),
    corrected=proves(
        "$(K_B - K_A)(r_B - r_A)/(r_A r_B)$, as the paper has it in Appendix C",
        flow_A + flow_B - (K_B - K_A) * (r_B - r_A) / (r_A * r_B),
        *first_order(instant(K_A + step * flow_A, K_B + step * flow_B, step)),
        confirmed=agree("", (Kb - Ka) * (rb - ra) / (ra * rb), dH(flows, 0)),
    ),
    weight="copy",
    quoted=True,
)

# %% [markdown]
# At infinite dispersal the library would itself use a closed form, so the next two claims are tested
# at large finite rates.

# %% tags=["hide-input"]
book.reproduced(
    "Section 4.1",
    "The gain under perfect mixing, against the total at $\\delta = 10^9$.",
    agree(
        "$H(\\infty) = (K_B - K_A) \\frac{r_B K_A - r_A K_B}{r_B K_A + r_A K_B}$",
        (Kb - Ka) * (rb * Ka - ra * Kb) / cross_sum,
        H(flows, 1e9),
        atol=1e-7,  # the total approaches its limit as 1 / dispersal
    ),
    quoted=True,
)

# %% tags=["hide-input"]
criterion = (Kb - Ka) * (rb - ra) / 2 - 2 * ra * rb * (Kb - Ka) ** 2 / cross_sum
book.reproduced(
    "Section 4.1",
    "The expression that gives the sign of the slope at large dispersal, here $\\delta = 10^6$.",
    always(
        "$\\frac{1}{2}(K_B - K_A)(r_B - r_A) - 2 r_A r_B \\frac{(K_B - K_A)^2}{r_B K_A + r_A K_B}$",
        (criterion > 0) == (dH(flows, 1e6) > 0),
        cases=named(flows),
    ),
    quoted=True,
)
book.reproduced(
    "Section 4.1",
    "The patches keep their order at any dispersal.",
    always(
        "$K_A < N_A < N_B < K_B$", np.diff(np.c_[Ka, equilibrium(flows, rates).abundance, Kb]) > 0
    ),
    quoted=True,
)

# %% tags=["hide-input"]
book.reproduced(
    "Theorem 2 and Table 1",
    "The conditions for the four scenarios in continuous time.",
    always(
        "MD if $r_A > r_B$; else BTD, UB or MB as $\\xi_B/\\xi_A$ passes 1 and $\\kappa_c = (r_A + 3 r_B)/(r_B + 3 r_A)$",
        by_table_1(flows) == seen,
        cases=named(flows),
    ),
)
equal = Logistic(flows.r[:, [0, 0]], flows.K)
book.reproduced(
    "Remark 2",
    "With equal growth rates the total starts level, then falls.",
    always(
        "$H'(0) = 0$ and $H$ falls if $r_A = r_B$",
        (abs(dH(equal, 0)) < 1e-12) & (course(H(equal, 20 * steps)) == "falls"),
    ),
)

# %% tags=["hide-input"]
gains = H(flows, np.geomspace(1e-6, 1e6, 121)[:, None]) > 0
never_helps, always_helps = ~gains.any(axis=0), gains.all(axis=0)
helps_at_first = gains[0] & (np.diff(gains, axis=0).sum(axis=0) == 1)
book.reproduced(
    "Theorem 3",
    "Whether dispersal helps.",
    always(
        "never if $r_B \\le r_A$; always if $r_B K_A \\ge r_A K_B$; else up to one break-even point",
        np.select([rb <= ra, rb * Ka >= ra * Kb], [never_helps, always_helps], helps_at_first),
        cases=named(flows),
    ),
)


# %%
def theorem_3(rA: Term, rB: Term, KA: Term, KB: Term) -> tuple[Term, Term, Term]:
    """The sizes of A and B at break-even, and the dispersal there."""
    both = rB * KA + rA * KB
    tilde = rA * rB * KA * KB * (rB - rA) / (both * (rA * KB - rB * KA))
    return (KA + KB) * rB * KA / both, (KA + KB) * rA * KB / both, tilde


turning, humped = seen == "BTD", np.isin(seen, ["UB", "BTD"])
summit = zero_of(dH, flows, humped, 0, 1e6)
level = zero_of(H, flows, turning, summit[turning], 1e7)[turning]

# %% tags=["hide-input"]
book.reproduced(
    "Theorem 3b",
    "The break-even dispersal, and the patch sizes there.",
    proves(
        "$\\tilde\\delta = \\frac{r_A r_B K_A K_B (r_B - r_A)}{(r_B K_A + r_A K_B)(r_A K_B - r_B K_A)}$",
        *instant(*theorem_3(*symbols)),
        sum(theorem_3(*symbols)[:2]) - K_A - K_B,
        confirmed=agree(
            "",
            np.transpose(theorem_3(*continuous))[turning],
            np.c_[equilibrium(part(flows, turning), level).abundance, level],
            rtol=1e-6,
        ),
    ),
    quoted=True,
)

# %% tags=["hide-input"]
book.reproduced(
    "Theorem 4",
    "Whether the total is monotonic.",
    always(
        "falls if $r_B \\le r_A$; rises if the slope at large dispersal is not negative; else peaks once",
        np.select([rb <= ra, criterion >= 0], [seen == "MD", seen == "MB"], humped),
        cases=named(flows),
    ),
)

# %% tags=["hide-input"]
psi = np.sqrt(ra * rb * (ra * Ka + rb * Kb) * cross_sum)
lower = 2 * (ra * rb * cross_sum * (Kb - Ka) + (ra * Kb - rb * Ka) * psi)
mean_rate = np.sqrt((ra * Ka + rb * Kb) / (Ka / ra + Kb / rb))
summit_sizes = flows.K / 2 * (1 + mean_rate[:, None] / flows.r)
book.reproduced(
    "Theorem 4b",
    "The best dispersal, and the patch sizes there.",
    agree(
        "the closed form of $\\delta_\\text{max}$, and its equilibrium",
        np.c_[ra * rb * Ka * Kb * (rb**2 - ra**2) / lower, summit_sizes][humped],
        np.c_[summit[humped], equilibrium(part(flows, humped), summit[humped]).abundance],
        rtol=1e-5,
    ),
)

# %% tags=["hide-input"]
panels_4, panel_4b = scenarios(figure_4, np.inf), part(figure_4, 1)
[mended_scenario] = scenarios(part(mended_4b, None), np.inf)
book.reproduced(
    "Figure 4a, c, d",
    "The scenarios of these three panels.",
    says("MB, BTD, MD", panels_4[[0, 2, 3]]),
)
book.differs(
    "Figure 4b",
    "The caption gives $(r_A, r_B, K_A, K_B) = (1.1, 2, 0.5, 1)$ as an example of UB. We have not seen the picture, which may use other values.",
    says("UB", panels_4[1]),
    corrected=Check(
        bool(panels_4[1] == "BTD" and mended_scenario == "UB"),
        f"These values give BTD, as Theorem 2 says. With $r_A = {mended_4b.r[0]:g}$ the panel would be UB",
        f"$H(10) = {H(panel_4b, 10):.3f}$ as printed, and ${H(mended_4b, 10):.3f}$ with that $r_A$",
    ),
    weight="error",
    hypotheses=always(
        "both $r > 0$, and $K_A < K_B$", (panel_4b.r.min() > 0) & (panel_4b.K[0] < panel_4b.K[1])
    ),
    example=f"""Competition is $r_A/K_A = {xi(panel_4b)[0]:g}$ in A and {xi(panel_4b)[1]:g} in B, which is
    case 1(c) of Theorem 2. Perfectly mixed, the total is $2 (r_A + r_B)/(\\xi_A + \\xi_B) =
    {H(panel_4b, 1e9) + panel_4b.K.sum():.3f}$, against {panel_4b.K.sum():g} in isolation.""",
)

# %% tags=["hide-input"]
book.assumed(
    "Figure 4",
    "The range of dispersal.",
    value=f"0 to {max_rate:g}",
    why="Our copy lacks the picture. A range of 10 shows where panels (b) and (c) cross the baseline.",
)

# %% [markdown]
# ## Sections 4.2 and 4.3: up to perfect mixing, and beyond
#
# Table 1 calls the larger patch B, and there its $\kappa_d$ is right. Proposition 2 has the same
# expression, but calls the faster patch A. So copying it from the table mends nothing: take its
# reciprocal, or rename the patches and use the table.

# %% tags=["hide-input"]
by_size = larger_as_B(pairs)
book.reproduced(
    "Table 1 and Remark 3",
    "The conditions for the four scenarios in discrete time, up to perfect mixing.",
    always(
        "the four rows of the table, with B the larger patch and $\\kappa_d = \\frac{r_B + \\sqrt{r_A r_B} - 2}{r_A + \\sqrt{r_A r_B} - 2}$",
        by_table_1(by_size) == half,
        cases=named(by_size),
    ),
)
book.assumed(
    "Table 1",
    "The growth rates behind the number lines.",
    value=f"({1 + rate_A:g}, {1 + rate_B:g}) in discrete time and ({rate_A:g}, {rate_B:g}) in continuous time",
    why="The paper gives none. These give $\\kappa$ near 2 and the same competition in both.",
)


# %%
def proposition_2(model: BevertonHolt, kappa: NDArray) -> NDArray:
    """Whether each pair meets the case of its solved scenario, and no other case."""
    (rA, rB), (KA, KB), solved = model.r.T, model.K.T, scenarios(model, 0.5)
    ratio, equal_xi = KB / KA, (rB - 1) / (rA - 1)
    cases = {
        "MB": (kappa * equal_xi <= ratio) & (ratio < 1),
        "UB": (equal_xi <= ratio) & (ratio < kappa * equal_xi),
        "BTD": ratio < equal_xi,
        "MD": ratio > 1,
    }
    return np.all([is_met == (solved == name) for name, is_met in cases.items()], axis=0)


def mixed_size(rA: Term, rB: Term, KA: Term, KB: Term) -> Term:
    """The size at which both growth curves have the same slope."""
    sA, sB = sqrt(rA), sqrt(rB)
    return KA * KB * (sA - sB) / (KB * sB * (rA - 1) - KA * sA * (rB - 1))


# %% [markdown]
# MB ends where the total is level at $\delta = 0.5$. We prove that the reciprocal of $\kappa$ marks
# that point: there a step in $\delta$ adds to one patch just what it takes from the other.

# %%
edge_K = K_A * (r_A + root_AB - 2) / (r_B + root_AB - 2) * (r_B - 1) / (r_A - 1)
edge_N = sp.factor(mixed_size(r_A, r_B, K_A, edge_K))
edge_fA, edge_fB = sp.factor(breed(r_A, K_A, edge_N)), sp.factor(breed(r_B, edge_K, edge_N))
# At 0.5 both patches get the mean of what is born, so equal slopes of f leave the total level.
balanced = edge_fA + edge_fB - 2 * edge_N
same_slope = edge_fA**2 / r_A - edge_fB**2 / r_B  # since f'(N) = f(N)² / (r N²)

squared = BevertonHolt(r=[[4, 2.25]], K=[[3, 1]])
tried = BevertonHolt(np.r_[squared.r, figure_2.r, pairs.r], np.r_[squared.K, figure_2.K, pairs.K])
(tried_rA, tried_rB), (tried_KA, tried_KB) = tried.r.T, tried.K.T
[printed_edge] = kappa(panel_2b) * (panel_2b.r[:, 1] - 1) / (panel_2b.r[:, 0] - 1)
inverted = 1 / kappa(pairs)
within_bounds = (inverted > 1) & (inverted < epsilon(rA, rB)) & (epsilon(rA, rB) < 1 / equal_xi)

# %% tags=["hide-input"]
book.differs(
    "Proposition 2",
    "The factor $\\kappa$ between MB and UB is given in the form that suits Table 1, although here A is the faster patch. So $\\kappa < 1$: case 2 (UB) is empty, and case 1 (MB) takes in every UB pair and some BTD pairs. Table 1 prints the same expression, and is right because there B is the larger patch.",
    always(
        "$\\kappa = \\frac{r_B + \\sqrt{r_A r_B} - 2}{r_A + \\sqrt{r_A r_B} - 2}$",
        proposition_2(tried, kappa(tried)),
        cases=named(tried),
    ),
    corrected=proves(
        "Use its reciprocal, $\\frac{r_A + \\sqrt{r_A r_B} - 2}{r_B + \\sqrt{r_A r_B} - 2}$",
        balanced,
        same_slope,
    )
    & always(
        "then the four cases, and the bounds on $\\kappa$ in the proof, hold in our samples",
        proposition_2(pairs, inverted) & within_bounds,
    ),
    weight="error",
    hypotheses=always(
        "$1 < r_B < r_A$ and $K_A \\ne K_B$, in the example, in Figure 2 and in every sampled pair",
        (tried_rB > 1) & (tried_rB < tried_rA) & (tried_KA != tried_KB),
    ),
    quoted=True,
    example=f"""Take {listed(squared)}. Then $\\kappa = {kappa(squared)[0]:.2f}$, so $K_B/K_A = 1/3$ meets
    both case 1 (MB) and case 3 (BTD). Two patches of 2 breed to {f(squared, 2).sum():.2f} in all, so
    the total at perfect mixing is below 4, and the pair is BTD. The paper's own Figure 2b meets case 1
    too, as $K_B/K_A = {panel_2b.K[0, 1] / panel_2b.K[0, 0]:.2f}$ is above {printed_edge:.2f}, yet its total
    peaks at $\\delta = {best_dispersal(panel_2b)[0]:.2f}$.""",
)


# %% tags=["hide-input"]
def slope_when_mixed(KB: NDArray, rA: NDArray, rB: NDArray) -> NDArray:
    return dH(BevertonHolt(r=np.c_[rA, rB], K=np.c_[np.ones_like(KB), KB]), 0.5)


# With K_A = 1, MB ends at some K_B between equal competition and equal capacities.
tie = (tried_rB - 1) / (tried_rA - 1)
last_KB = elementwise.find_root(slope_when_mixed, (tie, (3 + tie) / 4), args=(tried_rA, tried_rB)).x
at_edge = BevertonHolt(r=tried.r, K=np.c_[np.ones_like(last_KB), last_KB])
solved_kappa = xi(at_edge)[:, 0] / xi(at_edge)[:, 1]
book.reproduced(
    "Proposition 2 and Table 1",
    f"Both remedies give the ratio of competition, larger patch to smaller, at which the solved total is level at perfect mixing. In the example above that is {solved_kappa[0]:.2f}, where either printed expression, with A the faster patch, gives {kappa(squared)[0]:.2f}.",
    agree("$1/\\kappa$, with A the faster patch", 1 / kappa(at_edge), solved_kappa)
    & agree("$\\kappa_d$, with B the larger patch", kappa(larger_as_B(at_edge)), solved_kappa),
    origin="book",
)

# %% tags=["hide-input"]
on_edge = BevertonHolt(pairs.r, np.c_[KA, KA * equal_xi / kappa(pairs)])
book.reproduced(
    "Proposition 2, proof",
    "Once $\\kappa$ is inverted, the proof's size of each patch at perfect mixing, between MB and UB, is right.",
    proves(
        "$\\frac{K_A K_B (\\sqrt{r_A} - \\sqrt{r_B})}{K_B \\sqrt{r_B} (r_A - 1) - K_A \\sqrt{r_A} (r_B - 1)}$",
        balanced,
        confirmed=agree("", mixed_size(rA, rB, *on_edge.K.T), equilibrium(on_edge, 0.5).total / 2),
    ),
    origin="book",
)

# %% tags=["hide-input"]
boundary, matched_K = BevertonHolt(r=[3, 1.5], K=[2, 0.5]), K_A * (r_B - 1) / (r_A - 1)
book.differs(
    "Proposition 2, case 2",
    "Once $\\kappa$ is inverted, this case says that the gain stays positive up to perfect mixing, also when competition is equal, $\\xi_A = \\xi_B$.",
    always("$H(0.5) > 0$", H(boundary, 0.5) > 1e-12, cases=named(boundary)),
    corrected=proves(
        "In that one tie, perfect mixing just breaks even: $H(0.5) = 0$",
        *year((K_A + matched_K) / 2, (K_A + matched_K) / 2, sp.S.Half, KB=matched_K),
    ),
    weight="slip",
)

# %% tags=["hide-input"]
best_5 = zero_of(dH, part(figure_5, None), np.array([True]), 0, 1)[0]
book.reproduced(
    "Figure 5",
    "The total peaks beyond perfect mixing.",
    Check(0.5 < best_5 < 1, "at some $\\delta > 0.5$", f"{best_5:.4f}"),
)

# %% [markdown]
# ## Section 5 and Appendix D: the biology
#
# The paper offers the place of a diamond as a picture of competition. Within one patch that works:
# raise $r$ or lower $K$, and the diamond moves left. It does not always rank two patches, whether
# we read its place as an abundance (it fails in Figure 2a) or as a share of $K$ (Figure 2c). The *size* of
# the diamond, which Figure 6 also shows, does.

# %% tags=["hide-input"]
diamond, xi_A = K_A * (root_A - 1) / (r_A - 1), (r_A - 1) / K_A
nearby = diamond + step
book.reproduced(
    "Eq. D9",
    "The diamond: there a patch adds most, and its growth per head falls with slope $\\xi$.",
    proves(
        "$N^\\blacklozenge = K \\frac{\\sqrt r - 1}{r - 1}$",
        *first_order([breed(r_A, K_A, nearby) - nearby]),
        *first_order([breed(r_A, K_A, nearby) / nearby + step * xi_A]),
        positive=[
            -breed(r_A, K_A, step).diff(step, 2).factor().subs(sources)
        ],  # so it is a maximum
    ),
    quoted=True,
)

# %% tags=["hide-input"]
strongest = xi(figure_2).argmax(axis=1)
by_place = diamonds(figure_2).argmin(axis=1) == strongest
by_share = (diamonds(figure_2) / figure_2.K).argmin(axis=1) == strongest
book.differs(
    "Section 5 and Appendix D",
    "The further left a diamond lies between zero and its capacity, the stronger the competition.",
    Check(
        bool(by_place.all() or by_share.all()),
        "of two patches, the one whose diamond lies further left has the larger $\\xi$",
        f"true for {by_place.sum()} of the four pairs of Figure 2 by abundance, and {by_share.sum()} by share of $K$",
    ),
    corrected=proves(
        "It lies at the abundance $K/(1 + \\sqrt r)$, which falls as $\\xi$ rises if $r$ alone or $K$ alone changes",
        diamond - K_A / (1 + root_A),
        positive=[(-diamond.diff(x) / xi_A.diff(x)).subs(sources) for x in (root_A, K_A)],
    ),
    weight="slip",
)

# %% tags=["hide-input"]
harmed, slow = part(by_size, half == "MD"), BevertonHolt(r=[6, 1.5], K=[1, 10])
thinned = equilibrium(harmed, steps / 2).abundance
sent = (f(harmed, thinned) - thinned)[..., 1]  # what B loses by movement, it regains by growth
more = np.diff(sent, axis=0) > 0
above = thinned[..., 1] > diamonds(harmed)[:, 1]
slow_sizes = equilibrium(slow, steps[:, 0] / 2).abundance
moved = (f(slow, slow_sizes) - slow_sizes)[:, 1]
book.reproduced(
    "Section 5",
    "In MD, how the net movement to the smaller patch changes with dispersal.",
    always(
        "it grows as long as the larger patch stays above its diamond, and shrinks after that",
        np.where(more, above[:-1], ~above[1:]).T,
    ),
    origin="book",
)
book.glue(n_harmed=len(harmed.r), n_growing=more.all(axis=0).sum(), slow_pair=listed(slow))
book.glue(most_moved=f"{moved.max():.2f}", last_moved=f"{moved[-1]:.2f}")

# %% [markdown]
# **A note on net movement.** Section 5 explains MD by a net movement that grows with dispersal. That
# describes a mechanism, and is no fault. The movement grows all the way to perfect mixing in
# {{ n_growing }} of our {{ n_harmed }} MD pairs. In the rest the larger patch is drained so far that it
# has fewer to send. For {{ slow_pair }}, the movement reaches {{ most_moved }} a year and
# ends at {{ last_moved }}. The total falls either way.

# %% tags=["hide-input"]
book.assumed(
    "Figure 6",
    "All parameters.",
    value=f"on the left, {listed(yearly)}; on the right, each $r$ less 1, and $\\delta = {steady_rate:g}$",
    why="""The paper gives only the orderings. We chose values that give the four scenarios with the
    same competition in both columns, so the figure illustrates the paper and does not test it.""",
)
drawn = BevertonHolt([figure_3.r, figure_7.r, *yearly.r], [figure_3.K, figure_7.K, *yearly.K])
book.reproduced(
    "Figures 3, 7 and 6",
    "Our parameters give the intended scenarios: in Figures 3 and 7, then down each column of Figure 6.",
    says("MD, MB" + 2 * ", MB, UB, BTD, MD", [*scenarios(drawn, 0.5), *scenarios(steady, np.inf)]),
    origin="book",
)

# %% [markdown]
# :::{dropdown} Notes on notation and cross-references
# These are not tested claims, and are not counted. A dagger (†) marks those that may come from our
# copy of the text.
#
# - Eq. 12 subtracts $N_A(0)$ twice, for $N_A(0) + N_B(0)$. †
# - Theorem 2 and Table 1 state $\kappa > 1$, which needs $r_A < r_B$. That is the only case in which they use it.
# - Figure 4d has $K_A > K_B$, where Theorem 2 assumes the opposite. Swap the names of the patches and it fits.
# - Section 4.3.1 says Theorem 2 for the discrete result, which is Proposition 2.
# - Sections 4.1 and 6 disagree on which two scenarios Arditi et al. left as one. It is MB and UB, as in 4.1.
# - The proof of Lemma 1 has $\xi_A$ in the entry of patch B. †
# - The proof of Proposition 2 numbers its cases 1 and 3 the other way round from the statement.
# - Theorem 4b writes $\delta_\text{max}$ for the running variable $\delta$. †
# :::

# %% tags=["remove-cell"]
book.finish()
