"""The map follows its reader, and the rules of the opening pages need their hypotheses."""

import numpy as np
import pytest

from book.rerunning import caption, notices, run
from patchdyn import Logistic, Metapopulation, attractor, classify, equilibrium


def test_another_window_of_the_map_and_other_pairs():
    edits = {"-1.5, 2.5, 800": "0.2, 5, 30", "0.002, 2.2, 500": "0.01, 4, 20"}
    names = run("synthesis", edits, seed=1, n_cases=200, low=1, high=3)
    ax = names["fig_map"].axes[0]
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert ax.get_xlim() == (0.2, 5)
    assert lines["question 2: equal crowding"][-1].tolist() == [5, 1]
    g, c = lines["a peak appears"][-1]
    either_side = Logistic(r=[g, 1], K=[[g / (1.01 * c), 1], [g / (0.99 * c), 1]])
    assert (g, *classify(either_side).scenario) == (5, "MB", "UB")
    assert "600 of the 600 points" in caption(names, "fig_map")
    assert "up to 3-fold" in notices(names)


def test_deaths_on_the_way_undo_the_rules():
    ponds = {"r": [1, 2], "K": [50, 150]}
    assert equilibrium(Logistic(**ponds, survival=0.5), 0.01).total < 200
    gain, emptied = equilibrium(Logistic(**ponds, survival=0.9), [0.01, 100]).total
    assert (gain > 200, emptied) == (True, 0)
    by_density = Logistic(**ponds, links=[[0, 3], [1, 0]], survival=0.9)
    assert equilibrium(by_density, 0.01).total < 200


def test_ties_escape_the_questions():
    assert equilibrium(Logistic(r=[1, 2], K=[1, 1]), 1).total == pytest.approx(2)
    assert equilibrium(Logistic(r=[1, 1], K=[1, 1], harvest=[2, 0]), 1e4).total > 0


def test_crowding_is_counted_before_harvest():
    # The donor's (r - h) / K is 0.75, against 1, yet no dispersal does harm.
    donor_fished = Logistic(r=[6, 1], K=[4, 1], harvest=[3, 0])
    assert equilibrium(donor_fished, np.inf).total > equilibrium(donor_fished, 0).total


def test_under_another_law_the_larger_patch_need_not_grow_faster():
    r, K, bend = np.array([1, 0.5]), np.array([1, 2]), np.array([1, 4])
    patches = Metapopulation(lambda x, t: r * x * (1 - (x / K) ** bend))
    assert attractor(patches, 0.01, K).total > 3


def test_equal_crowding_is_no_guard_beside_a_sink():
    assert equilibrium(Logistic(r=[1, 2], K=[1, 2], harvest=[4, 0]), 0.1).total < 2
