# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Draw a landscape
#
# Draw up to 50 patches, join them, and see at once who gains and who loses. Try one of the
# invented landscapes, or start afresh. The address of this page keeps your drawing, so you can
# send it to someone.

# %% tags=["parameters", "remove-cell"]
opening = "A gain"  # the preset that the page opens on

# %% tags=["remove-cell"]
from collections import namedtuple
from typing import Any

import numpy as np

from patchdyn.book import Chapter, SandboxExplorer

book = Chapter("sandbox")
Patch = namedtuple("Patch", ["x", "y", "K", "r", "harvest"], defaults=[0])


# %% tags=["remove-cell"]
def drawn(patches: dict[str, Patch], corridors: str, **rest: object) -> dict[str, Any]:
    """Turn patches by name, and corridors such as "Fen-Wood", into values."""
    names = list(patches)
    columns = zip(Patch._fields, zip(*patches.values(), strict=True), strict=True)
    ends = [[names.index(name) for name in pair.split("-")] for pair in corridors.split()]
    links = {"from": [i for i, _ in ends], "to": [j for _, j in ends]}
    return {"names": names, **dict(columns), **links, **rest}


def two_shores() -> dict[str, Any]:
    """Lay out 25 large, fast patches and 25 small, slow ones, each shore linked within itself."""
    rng = np.random.default_rng(3)
    patches, corridors = {}, []
    first = {"W": Patch(x=35, y=355, K=12, r=2), "E": Patch(x=295, y=355, K=4, r=0.2)}
    for shore, corner in first.items():
        for k in range(25):
            row, column = divmod(k, 5)
            x = corner.x + 42 * column + 8 * (-1) ** row + rng.integers(-4, 5)
            y = corner.y - 75 * row - 26 * (column % 2) + rng.integers(-8, 9)
            patches[f"{shore}{k + 1}"] = corner._replace(x=x, y=y)
            neighbours = [k - 1] * (column > 0) + [k - 5] * (row > 0 and (row + column) % 3 == 0)
            corridors += [f"{shore}{j + 1}-{shore}{k + 1}" for j in neighbours]
    return drawn(patches, " ".join(corridors), dispersal=0.5)


# %% tags=["remove-cell"]
presets = {
    "A gain": (
        "The large patches grow fast, so they soon replace those that leave, while the small, slow "
        "ones fill beyond their capacity. Raise dispersal to 10, and the gain becomes a loss.",
        drawn(
            {
                "Forest": Patch(x=150, y=235, K=120, r=2),
                "Wood": Patch(x=375, y=130, K=70, r=1.6),
                "Copse": Patch(x=300, y=320, K=16, r=0.4),
                "Heath": Patch(x=65, y=90, K=12, r=0.4),
                "Fen": Patch(x=235, y=80, K=20, r=0.5),
                "Moor": Patch(x=435, y=290, K=14, r=0.3),
            },
            "Forest-Copse Forest-Heath Forest-Fen Wood-Fen",
            dispersal=0.3,
        ),
    ),
    "A loss": (
        "All patches grow equally fast, and animals leave the lake for ponds that cannot hold "
        "them. Let movement even out densities instead of numbers, and the loss is gone.",
        drawn(
            {
                "Lake": Patch(x=235, y=205, K=160, r=1),
                "Mere": Patch(x=80, y=310, K=18, r=1),
                "Pond": Patch(x=405, y=320, K=10, r=1),
                "Pool": Patch(x=425, y=120, K=14, r=1),
                "Tarn": Patch(x=100, y=85, K=8, r=1),
            },
            "Lake-Mere Lake-Pond Lake-Pool Lake-Tarn",
            dispersal=0.3,
        ),
    ),
    "A deadly crossing": (
        "These corridors would pay if every animal arrived, but half of them die on the way. "
        "Raise survival to find where the loss turns into a gain.",
        drawn(
            {
                "Ridge": Patch(x=105, y=255, K=100, r=2),
                "Glen": Patch(x=120, y=85, K=60, r=2),
                "Park": Patch(x=370, y=325, K=18, r=0.3),
                "Verge": Patch(x=415, y=200, K=12, r=0.3),
                "Garden": Patch(x=355, y=70, K=14, r=0.3),
            },
            "Ridge-Park Ridge-Verge Glen-Garden",
            dispersal=0.3,
            survival=0.5,
        ),
    ),
    "A reserve": (
        "Alone, the three fishing grounds are nearly fished out. The reserve restocks them, so the "
        "catch rises even though the equilibrium total falls. With less dispersal, both rise.",
        drawn(
            {
                "Reserve": Patch(x=140, y=200, K=110, r=1),
                "Bank": Patch(x=330, y=325, K=50, r=1, harvest=0.9),
                "Reef": Patch(x=410, y=195, K=40, r=1, harvest=0.9),
                "Bay": Patch(x=310, y=75, K=60, r=1, harvest=0.9),
            },
            "Reserve-Bank Reserve-Reef Reserve-Bay",
            dispersal=0.4,
        ),
    ),
    "Blinking out": (
        "Small patches empty by bad luck, and only a corridor can refill them. At equilibrium "
        "these corridors lower the total. With chance they raise it.",
        drawn(
            {
                "Scree": Patch(x=245, y=205, K=24, r=0.6),
                "A": Patch(x=130, y=280, K=6, r=0.6),
                "B": Patch(x=250, y=345, K=4, r=0.6),
                "C": Patch(x=365, y=295, K=7, r=0.6),
                "D": Patch(x=450, y=205, K=4, r=0.6),
                "E": Patch(x=360, y=115, K=6, r=0.6),
                "F": Patch(x=245, y=60, K=4, r=0.6),
                "G": Patch(x=135, y=120, K=7, r=0.6),
                "H": Patch(x=50, y=195, K=3, r=0.6),
                "I": Patch(x=55, y=355, K=4, r=0.6),
                "J": Patch(x=450, y=55, K=3, r=0.6),
            },
            "Scree-A Scree-C Scree-E Scree-G A-B B-C C-D D-E E-F F-G G-H H-A A-I E-J",
            dispersal=0.02,
            mode="chance",
        ),
    ),
    "Two shores": (
        "If all arrive, corridors among patches that are all alike change nothing at equilibrium, "
        "however many there are. One between the two shores does more than all the rest: build it.",
        two_shores(),
    ),
}
if opening not in presets:
    raise ValueError(f"opening must be one of {list(presets)}; got {opening!r}")

# %% tags=["remove-input"]
sandbox = SandboxExplorer(presets=presets, values=presets[opening][1])
sandbox

# %% [markdown]
# ## Reading the map
#
# A ring is a patch's capacity, and the disc is what it holds. Blue patches hold more than they
# would alone and orange ones fewer, by the number beside their name. At equilibrium, the dotted line
# is the new corridor that would raise the total most for its length.
#
# | To | Mouse or finger | Keyboard, on the map |
# |---|---|---|
# | Choose a patch | Tap it | N for the next, P for the previous |
# | Add a patch | Tap the ground | A |
# | Move it | Drag it | Arrows; with Shift, further |
# | Resize it | Drag its lower handle | + and − |
# | Draw a corridor | Drag its upper handle to another patch | Enter at one end, then at the other |
# | Cut a corridor | Tap it | The same again |
# | Remove a patch | The button Remove | Delete |
#
# ## The model
#
# Patch $i$ grows logistically at the rate $r_i$ towards its capacity $K_i$, and is harvested at the
# rate $h_i$. With dispersal $D$, and a share $s$ that survives the journey,
#
# $$
# \begin{aligned}
# \frac{dx_i}{dt} = {} & r_i x_i \left(1 - \frac{x_i}{K_i}\right) - h_i x_i \\
# & + D \sum_j (s\, w_j x_j - w_i x_i),
# \end{aligned}
# $$
#
# where $j$ runs over the patches linked to $i$. The catch is $\sum_i h_i x_i$.
#
# - **Movement** evens out numbers when $w_i = 1$. It evens out densities when $w_i$ is the mean
#   capacity over $K_i$, so that animals leave a small patch sooner.
# - **Every corridor is equally good, whatever its length.** Moving a patch changes only which
#   corridor is proposed.
# - **Chance** takes $K$ as a number of animals. Runs start at $K$, and after each unit of time the
#   counts are Poisson draws around what the equation gives. The map plays one run after another,
#   and a refilled patch flashes yellow. The numbers and colours are means over 1,000 runs, at step
#   50; a change within three standard errors counts as unclear. The catch stays that at
#   equilibrium, and no corridor is proposed.
#
# ## Take it further
#
# Download the two files and run the command under them. It gives the same totals, catch and
# corridor, those with chance to within their sampling error. Add `--corridor-length 700` to the
# command with chance, and it plans corridors for that model too.
# {doc}`Your own landscape <your_landscape>` goes on to real maps, to links that weaken with
# distance, and to rates that you are unsure of.
#
# In a running notebook, `sandbox.model` is your drawing as a model for the
# {doc}`library <api>`, and `sandbox.values` reads and sets all that is on the map.

# %% tags=["remove-cell"]
book.finish()
