"""The lesson of Jorba-Cuscó et al. follows a reader who changes its parameters."""

import numpy as np
import pytest
from pytest import approx

from book.rerunning import caption, notices, run
from patchdyn import Logistic, equilibrium, extinction_risk

QUICK = {"n_totals": 20, "n_splits": 20, "runs": 5, "curve_runs": 200}
EDITS = {
    'figure_1 = {"r": 1, "k": 1}': 'figure_1 = {"r": 2, "k": 3}',
    '"b": 0.1, "c": 1}': '"b": 0.6}',
    '{"k": 0.5}': '{"k": 2}',
    '{"r": 0.3, "k": 0.4, "D": 0.4}': '{"r": 0.3, "k": 2, "D": 0}',
    "wedge_rates = [0.1, 0.9]": "wedge_rates = [0.3]",
    'habitat = {"r": 1, "k": 1}': 'habitat = {"r": 3, "k": 2}',
    '0.02, "horizon": 10, "threshold": 0.01': '0.2, "horizon": 4, "threshold": 0.05',
    "[0.1, 0.9], [0.26, 0], 8": "[0], [0.5, 0.1], 3",
    "np.array([0, 0.1, 0.9])": "np.array([0, 2])",
    "largest_total = 0.8": "largest_total = 0.5",
    '"large": [0.6, 0]': '"large": [0.3, 0]',
    '{"r": 4, "k": 5}': '{"r": 0.5, "k": 2}',
    '"a": {"r": 1.5, "k": 1.5}': '"a": {"r": 3, "k": 1.5}',
    '"b": {"r": 0.5, "k": 1.5}': '"b": {"r": 7, "k": 7}',
}


@pytest.fixture(scope="module")
def lesson():
    return run("jorba_cusco_2023", EDITS, **QUICK)


def dots(ax):
    return np.array([line.get_xydata()[0] for line in ax.lines if line.get_marker() in "os"])


def dotted(ax):
    return next(line for line in ax.lines if line.get_linestyle() == ":")


def test_the_phase_planes_follow(lesson):
    top, isolated, _ = lesson["fig_1"].axes
    assert dots(top).tolist() == [[2, 0], [2, 0.6]]
    assert isolated.collections[-1].get_offsets().tolist() == [[0, 0], [0, 3], [1, 0], [1, 3]]
    assert "$r = 2$ and $k = 3$" in caption(lesson, "fig_1")
    assert lesson["fig_2"].axes[0].collections[0].get_clim() == (1, 2)
    funnel = lesson["fig_3"].axes[1]
    assert funnel.get_title("left") == "$r = 0.3$, $k = 2$, $D = 0$"
    assert funnel.collections[0].get_paths()[0].vertices.max(axis=0) == approx([1, 2])
    assert funnel.get_ylim()[1] > 2
    names = {text.get_text(): text.xy for text in lesson["fig_4"].axes[0].texts}
    assert names["$P_1$"] == approx((0.8, 0.4))


def test_the_experiment_follows(lesson):
    flow, _, patch_2, _, *maps, _ = lesson["fig_5"].axes
    assert dots(flow)[0] == approx([1, 2])
    assert dotted(patch_2).get_ydata()[0] == 0.05
    assert patch_2.lines[-1].get_xydata()[[0, -1]].tolist() == [[0, 0.1], [4, 0]]
    # These losses leave no safe start, so there is no line to draw.
    assert [(ax.get_xlim(), len(ax.lines)) for ax in maps] == [((0, 0.5), 0)] * 6
    blocks = lesson["stored"][-1]
    assert np.unique((blocks["x1"] + blocks["x2"]).round(9)) == approx(np.arange(1, 20, 2) / 40)
    right = lesson["fig_risk_curves"].axes[1]
    assert dotted(right).get_xdata()[0] == 3 / 4
    assert "(0.3, 0)" in right.get_title("left")
    assert "refilled in 99 runs of 100 at none of these rates" in notices(lesson)


def test_a_peak_is_marked_only_where_there_is_one(lesson):
    ellipse, curve = lesson["fig_ellipse"].axes
    assert dots(ellipse) == approx(np.array([[1, 2], [1.2, 1.2]]))
    assert (dotted(curve).get_ydata()[0], dots(curve).size) == (3, 0)
    assert "no peak" in caption(lesson, "fig_ellipse")
    rising, peaked, *_ = lesson["fig_7"].axes
    assert (rising.get_title("left")[-2:], dots(rising).size) == ("MB", 0)
    assert dots(peaked)[0] == approx([2, 9])  # at rest at (3, 6)
    assert dotted(peaked).get_ydata()[0] == 8
    assert lesson["fig_6"].axes[0].get_xlim()[1] > 7
    assert lesson["book"]._record.glued["ex_star"] == "0.875"


@pytest.mark.parametrize(
    ("r", "k", "start", "max_loss", "dead"),
    [(1, 1, 0.15, 0.02, [1, 1]), (1, 1, 0.8, 0.04, [1, 0]), (0.2, 0.2, 0.4, 0.02, [0, 1])],
    ids=["too few to save", "dispersal saves the whole", "dispersal kills the whole"],
)
def test_the_opening_claim_needs_its_hypotheses(r, k, start, max_loss, dead):
    patches = Logistic(r=[1, r], K=[1, k])
    risk = extinction_risk(patches, [0, np.inf], [start, 0], max_loss=max_loss, runs=1000)
    assert risk.total == approx(dead, abs=0.03)


def test_deaths_on_the_way_take_the_equilibrium_off_the_ellipse():
    x1, x2 = equilibrium(Logistic(r=[1, 4], K=[1, 5], survival=0.8), 0.9).abundance
    assert x1 * (1 - x1) + 4 * x2 * (1 - x2 / 5) > 1
