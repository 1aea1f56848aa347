"""The lesson on Reurik et al. follows changed fisheries, and its bold claims need their terms."""

import numpy as np
import pytest
from pytest import approx

from book.rerunning import caption, notices, run
from patchdyn import Logistic, classify, equilibrium

QUICK = {"n_cases": 500, "n_cells": 20}
EDITS = {
    '"h": 0.8, "r_A": 2': '"h": 0.2, "r_A": 2',
    'SMALL = {"r_A": 2, "K_A": 40, "K_B": 60}': 'SMALL = {"r_A": 4, "K_A": 300, "K_B": 100}',
    'LARGE = {"r_A": 2, "K_A": 60, "K_B": 30}': 'LARGE = {"r_A": 2, "K_A": 4, "K_B": 9}',
    "h=2.1, r_B=11, **SMALL": "h=9, r_B=1, **LARGE",  # dies out
    "h=[0.4, 0.47, 0.75, 0.1], r_B=[4, 1.1, 1.4, 4]": "h=[0, 0.9], r_B=1.5",
    "h=[0.1, 0.4, 0.4, 0.1, 0.8]": "h=[0.1, 0.5, 0.9, 0.99, 0.1]",
    "[0, 0.8, 2.2]": "[1, 5]",
    "[0.3, 2]": "[0.5]",
    '"5b": [0.2, 30]': '"5b": [2, 3]',
    "0.001, 1 ": "0.05, 10 ",
    "h=0.6, r_B=2": "h=0.1, r_B=2",
    "h=0.8, r_B=2": "h=0.6, r_B=3",
}


@pytest.fixture(scope="module")
def names():
    return run("reurik_2025", EDITS, **QUICK)


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata().T


def texts(ax):
    return {text.get_text(): text.get_position()[0] for text in ax.texts}


def test_curves_are_named_and_marked_for_the_new_fisheries(names):
    growth = names["fig_2"].axes[1]
    assert growth.get_legend_handles_labels()[1] == ["source, $h = 1$", "sink, $h = 5$"]
    assert growth.lines[2].get_xdata() == approx([300 * (1 - 1 / 4)])
    # With r_A = 4, A holds 300 - 400 h alone: at h = 0.5 that is as much as B.
    a, b, d = names["fig_3"].axes[:3]
    assert [ax.get_title("left").split()[1] for ax in (a, b, d)] == ["MD", "flat", "E"]
    assert [ax.lines[0].get_ydata()[0] for ax in (a, b, d)] == approx([360, 200, 100])
    assert d.lines[-1].get_xdata() == approx([0.96 * 0.5 / (1.54 - 2 * 0.06)])
    assert [*texts(a), *texts(b)] == ["Keep the patches\nisolated", ""]
    rings = [drawn(ax, "the same in isolation")[0, 0] for ax in names["fig_4"].axes]
    assert rings == approx([(80 + 100) / 2, 9 / 2])
    titles = [ax.get_title("left") for ax in names["fig_7"].axes[:2]]
    assert titles == ["(a) flat", "(b) hump-to-zero"]
    assert 9 < names["fig_7"].axes[2].get_ylim()[1] < 10


def test_maps_take_their_lines_pins_and_titles_from_the_new_patches(names):
    discrete, continuous = map(texts, names["fig_5"].axes)
    marks = [each[name] for each in (discrete, continuous) for name in ("$h_1$", "$h_2$")]
    assert marks == approx([0.5, 0.75, 8 / 3, 4])
    assert "4a" in discrete and "4b" not in continuous
    assert "$h_1$" not in texts(names["fig_6"].axes[0])
    a, b, c, _ = names["fig_8"].axes
    assert "large" in a.get_title("left") and "small" in b.get_title("left")
    assert c.get_title("left").endswith("0.05")
    for ax in c, names["fig_whole_range"].axes[0]:
        h, r_B = drawn(ax, "edge of extinction")
        assert h[0] == 0.75 and 4 * (1 - h) + r_B == approx(2)


def test_captions_and_prose_follow(names):
    assert "$h = 0.2$" in caption(names, "fig_seasons")
    assert "the large patch: (a) $r_A = 4$, $K_A = 300$" in caption(names, "fig_5")
    assert "$h$ = (0, 0.9)" in caption(names, "fig_7")
    for words in "survives every link shown", "never dies out", "threshold of 0.05", "this figure":
        assert words in notices(names)


@pytest.mark.slow
def test_a_mistyped_equation_fails_the_lesson():
    with pytest.raises(AssertionError, match="The lesson's code"):
        run("reurik_2025", {"S = K_eff * (1 + r_B": "S = K_eff * (2 + r_B"}, **QUICK)


def test_the_opening_needs_even_movement_and_no_deaths():
    deadly = Logistic(r=[2, 2], K=[40, 60], harvest=[0.5, 0], survival=0.25)
    assert np.diff(equilibrium(deadly, [0, 0.01]).catch) < 0  # though B is the fuller
    uneven = Logistic(r=[2, 1], K=[40, 60], harvest=[0.5, 0], links=[[0, 5], [1, 0]])
    assert np.diff(equilibrium(uneven, [0, 0.01]).total) > 0  # though B is also the slower


def test_the_edges_of_the_claims_on_continuous_time():
    tie = equilibrium(Logistic(r=[2, 1], K=[40, 60], harvest=[3, 0]), [0, 0.1, 1e6]).total
    assert tie[0] > tie[1] > tie[2] > 0
    doomed = classify(Logistic(r=[2, 1], K=[40, 60], harvest=[4, 0]))
    assert (doomed.scenario, doomed.catch_scenario) == ("E", "hump-to-zero")
    sources = classify(Logistic(r=[3, 0.5], K=[60, 30], harvest=[0.5, 0]))
    assert (sources.scenario, sources.catch_scenario) == ("MB", "decreasing")
    fast = Logistic(r=[2, 11], K=[40, 60], harvest=[2.1, 0])  # never drawn down to K_B / 2
    assert equilibrium(fast, classify(fast).best_catch_dispersal).abundance[1] > 40


@pytest.mark.slow
def test_no_slope_triangle_falls_where_its_curve_rises():
    names = run("reurik_2025", {'"K_B": 60}  # the': '"K_B": 600}  # the'}, **QUICK)
    assert len(names["fig_4"].axes[1].patches) == 1  # the sink's
