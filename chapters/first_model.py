# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A first model: two ponds and a channel
#
# One pond holds {{ K1 }} fish and another {{ K2 }}. Dig a channel between them. The fish only change
# places, so surely the two still hold {{ apart }}?
#
# They do not. **With a narrow channel these ponds hold more, and with a wide one fewer.** A dozen
# lines of Python will show it, and show why. The ponds are invented, and you need no paper.
#
# :::{div} pd-goals
# **You will learn**
#
# - to turn two equations into code, and follow them through time
# - what an equilibrium is, and how eigenvalues tell whether it is stable
# - why moving fish can change how many there are
#
# **You need first:** a little Python, and the idea of a derivative as a rate of change.
# :::
#
# ## The model
#
# Each pond is a {term}`patch` with $N$ fish. While they are few, they multiply at the
# {term}`growth rate` $r$. Crowding slows them, and growth stops at the {term}`carrying capacity` $K$.
# That is {term}`logistic growth`, the first term below. The second is {term}`dispersal`. Each fish
# takes the channel at the rate $D$, so pond 1 loses $D N_1$ fish a year and receives $D N_2$.
#
# $$
# \begin{aligned}
# \frac{dN_1}{dt} &= r_1 N_1 \left(1 - \frac{N_1}{K_1}\right) + D\,(N_2 - N_1), \\
# \frac{dN_2}{dt} &= r_2 N_2 \left(1 - \frac{N_2}{K_2}\right) + D\,(N_1 - N_2).
# \end{aligned}
# $$
#
# Later lessons write such a rate of change with a dot: $\dot N$ is $dN/dt$.

# %% tags=["parameters"]
# The prose describes these values. Figures and numbers follow your changes.
r1 = 1  # pond 1's growth rate, per year
K1 = 50  # its capacity, in fish
r2 = 2  # pond 2's growth rate
K2 = 150  # its capacity
D = 0.3  # dispersal, per year

# %% tags=["remove-cell"]
from patchdyn.book import Chapter, agree

if not (0.1 <= min(r1, r2) <= max(r1, r2) <= 10 and min(K1, K2) >= 10 and 0 <= D <= 100):
    raise ValueError("r1 and r2 must be from 0.1 to 10, K1 and K2 at least 10, and D from 0 to 100")
book = Chapter("first_model")
book.glue(K1=f"{K1:,}", K2=f"{K2:,}", apart=f"{K1 + K2:,}")

# %% [markdown]
# The equations say how fast the numbers change. SciPy's `solve_ivp` adds up those changes, in many
# small steps, to give the numbers themselves.

# %% tags=["model"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

from patchdyn.plots import response_curve, style


def change(t: float, N: list, D: float) -> list:
    N1, N2 = N
    dN1 = r1 * N1 * (1 - N1 / K1) + D * (N2 - N1)
    dN2 = r2 * N2 * (1 - N2 / K2) + D * (N1 - N2)
    return [dN1, dN2]


def follow(start: list, times: list, D: float) -> np.ndarray:
    """The fish in each pond (rows) at each of the times (columns)."""
    accurate = {"method": "LSODA", "rtol": 1e-10, "atol": 1e-10}
    return solve_ivp(change, (0, times[-1]), start, t_eval=times, args=(D,), **accurate).y


# %% [markdown]
# ## Through time
#
# Stock each pond with a few fish, and follow them through the years.

# %% tags=["model"]
years = np.linspace(0, 8, 81)
fish = follow(start=[5, 5], times=years, D=D)
names = ["small pond", "large pond"] if K1 < K2 else ["large pond", "small pond"]
if K1 == K2:
    names = ["pond 1", "pond 2"]

# %%
fig_time, ax = plt.subplots(figsize=(5.5, 3.1))
for row, K, name, color in zip(fish, [K1, K2], names, style.PATCH_COLORS[:2], strict=True):
    ax.axhline(K, color=color, ls=":", lw=1)
    ax.plot(years, row, color=color, label=name)
ax.set(xlabel="year", ylabel="fish")
ax.legend()
book.figure(
    "time",
    fig_time,
    caption=f"The two ponds, with $D = {D:g}$. With no channel they would end on the dotted lines, at $K$.",
    alt="The small pond levels off well above its capacity, and the large one a little below its own.",
)

# %% [markdown]
# The curves level off. A state in which nothing changes any more is an {term}`equilibrium`, written
# $N^*$. Fish are still born, die and move, but in each pond gains and losses cancel. To find it, wait:


# %%
def settle(D: float) -> np.ndarray:
    return follow(start=[5, 5], times=[500], D=D)[:, -1]


rest = settle(D)
print(f"{rest[0]:.1f} + {rest[1]:.1f} = {rest.sum():.1f} fish")

# %% [markdown]
# ## Does a push fade?
#
# Empty ponds are an equilibrium too, but add a few fish and they never return to it. An equilibrium is {term}`stable` if a
# small push away from it fades. Those are the ones that we expect to find in nature.
#
# Take one full pond alone, and tip in $n$ more fish. Putting $N = K + n$ in the logistic term gives
# $dn/dt \approx -rn$ while $n$ is small, so the push shrinks like $e^{-rt}$. One number, the slope $-r$, decides.
#
# Two ponds have four slopes, since a push in either pond affects both. Their table is the
# {term}`Jacobian`. Row $i$, column $j$ says how much one more fish in pond $j$ adds to $dN_i/dt$:
#
# $$
# J = \begin{pmatrix} r_1 (1 - 2N_1^*/K_1) - D & D \\ D & r_2 (1 - 2N_2^*/K_2) - D \end{pmatrix}.
# $$
#
# Most pushes change their proportions as they spread from pond to pond. But two special ones, the
# *eigenvectors* of $J$, keep theirs and change only in size. Each behaves like the lone pond: it goes as
# $e^{\lambda t}$, and its rate $\lambda$ is an {term}`eigenvalue`.

# %%
J = [[r1 * (1 - 2 * rest[0] / K1) - D, D], [D, r2 * (1 - 2 * rest[1] / K2) - D]]
eigenvalues, eigenvectors = map(np.real, np.linalg.eig(J))  # real, as J is symmetric
eigenvectors *= np.where(eigenvectors[1] < 0, -1, 1)  # either sign will do: add fish to pond 2
for rate, (n1, n2) in zip(eigenvalues, eigenvectors.T, strict=True):
    print(f"a push of ({n1:+.2f}, {n2:+.2f}) fish has the eigenvalue {rate:.2f}")

# %% tags=["hide-input"]
fig_push, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.9), sharey=True)
after = np.linspace(0, 2, 21)
titles = [*(f"Special: $\\lambda = {rate:.2f}$" for rate in eigenvalues), "One fish in one pond"]
for ax, title, push in zip(axes, titles, [*eigenvectors.T, [1, 0]], strict=True):
    left = follow(rest + push, after, D) - rest[:, None]
    parts = eigenvectors * np.linalg.solve(eigenvectors, push)
    foretold = parts @ np.exp(np.outer(eigenvalues, after))
    for line, dots, name, color in zip(left, foretold, names, style.PATCH_COLORS[:2], strict=True):
        ax.plot(after, line, color=color, label=name)
        ax.plot(after[::2], dots[::2], "o", color=color, ms=3.5, label=f"{name}, foretold")
    ax.axhline(0, color=style.GREY, ls=":", lw=1)
    ax.set(title=title, xlabel="years since the push")
axes[0].set_ylabel("fish above equilibrium")
axes[2].legend(handles=axes[2].lines[:4:2])
book.figure(
    "push",
    fig_push,
    caption="Three pushes fade. Lines follow the full model; dots use only the eigenvalues and eigenvectors.",
    alt="All three pushes shrink to zero in both ponds, and the dots lie on the lines.",
)

# %% [markdown]
# One special push adds fish to both ponds. The other moves fish across, and fades sooner because the
# channel helps to undo it. Any other small push, like the third, is a blend of those two, and each part fades at its own rate. So **in continuous time, if every
# eigenvalue is negative, every small push fades, and the equilibrium is stable.** One positive
# eigenvalue makes it unstable. (In other models they can be complex numbers. The push then swings to
# and fro, and the real part decides.)
#
# Some later lessons count once a year instead, and write $N'$ for next year's number. There an
# eigenvalue *multiplies* the push each year, so it must lie between $-1$ and $1$ for the push to fade.
#
# ## The total against dispersal
#
# Now for our question. Let the ponds settle at many rates of dispersal, from $D = 0$, or {term}`isolation`, up to {{ widest }}.

# %%
dispersals = np.linspace(0, 2, 61) ** 2
totals = [settle(each).sum().round(6) for each in dispersals]  # without the solver's noise

fig_total, ax = plt.subplots(figsize=(5.5, 3.1))
response_curve(ax, dispersals, totals, isolated=K1 + K2)
ax.set(xlabel="dispersal $D$, per year", ylabel="fish in both ponds")
book.figure(
    "total",
    fig_total,
    {"dispersal": dispersals, "total": totals},
    caption="The total at equilibrium. Blue is a gain on isolation (dotted), and orange a loss.",
    alt="The total rises to a peak at slow dispersal, then falls below its value in isolation.",
)
book.glue(widest=max(dispersals))

# %% tags=["remove-cell"]
small, large = np.argsort([K1, K2])
book.glue(short=f"{max(K1, K2) - rest[large]:z.1f}", over=f"{rest[small] - min(K1, K2):z.1f}")

# %% [markdown]
# Why a gain? More fish leave the large pond than come back. It grows fast and soon replaces them, so at
# our $D$ it is only {{ short }} fish short of its capacity. The small pond is slow to shed a surplus, just as it is slow
# to grow, so {{ over }} extra fish pile up there.
#
# Why then a loss? A wide channel makes the two head counts nearly equal. Half of all fish then live in
# the small pond, where crowding kills so many that the large pond is drained.
#
# ## The same from patchdyn
#
# The other lessons let this book's library find equilibria. It needs no start and no waiting.

# %%
from patchdyn import Logistic, equilibrium

ponds = Logistic(r=[r1, r2], K=[K1, K2])
print("plain code:", rest.round(4))
print("patchdyn:  ", equilibrium(ponds, D).abundance.round(4))

# %% tags=["hide-input"]
same = agree("the total at each dispersal", totals, equilibrium(ponds, dispersals).total, rtol=1e-6)
book.reproduced("Two ponds", "The plain code and patchdyn agree.", same, origin="book")

# %% [markdown]
# That card, green on the site, is a test, which runs each time the book is built. "Our own" says that the statement
# is ours. Cards that test a paper's statements carry {doc}`other verdicts <report>`.
#
# In Jupyter this cell gives you sliders. Does the start change the end?


# %%
def explore(D: float = 0.3, N1: int = 5, N2: int = 5) -> None:
    times = np.linspace(0, 10, 200)
    plt.plot(times, follow([N1, N2], times, D).T, label=names)
    plt.legend(title="fish, by year")
    plt.show()


sliders = {"D": (0, 4, 0.1), "N1": (0, 200, 5), "N2": (0, 200, 5)}

# %% tags=["skip-execution"]
from ipywidgets import interact

controls = interact(explore, **sliders)

# %% [markdown]
# ## Exercises
#
# **1.** Swap the growth rates, so that the small pond is the fast one. Does a narrow channel still help?
#
# :::{dropdown} Solution
# No. The large pond is now slow to replace its emigrants, and the small one soon sheds them. Swap `r1`
# and `r2` and run again (see {doc}`Run it yourself <running>`): every channel loses. {doc}`The next lesson <arditi_2015>` gives the whole rule.
# :::
#
# **2.** Our channel evens out head counts. Suppose that fish find the outlet of a small pond more
# easily, so that the net flow into pond 1 is $D K_1 (N_2/K_2 - N_1/K_1)$. Write this model of
# {term}`evening out densities`. What does the channel add now?


# %% tags=["solution"]
def by_density(t: float, N: np.ndarray, r: np.ndarray, K: np.ndarray, D: float) -> np.ndarray:
    flow = D * K[0] * (N[1] / K[1] - N[0] / K[0])
    return r * N * (1 - N / K) + [flow, -flow]


given = {"r": np.array([1, 2]), "K": np.array([50, 150]), "D": 0.3}
end = solve_ivp(lambda t, N: by_density(t, N, **given), (0, 500), [5, 5], rtol=1e-9).y[:, -1]
assert np.allclose(end, given["K"])
book.answer(f"Nothing: they hold {end.sum():.1f}. Full ponds trade equal numbers.")

# %% tags=["remove-cell"]
book.sliders(explore, sliders)
book.finish()
