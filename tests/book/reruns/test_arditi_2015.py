"""Arditi's lesson follows its reader, and its bold claims need the conditions that it states."""

import numpy as np
import pytest
from pytest import approx

from book.rerunning import caption, notices, run
from patchdyn import Logistic, equilibrium

PONDS = "ponds = Logistic(r=[1, 2], K=[0.5, 1.5])"
ROW_5B = '"5b": Habitat(s=[1, 3], L=[1, 3], q=[0.4, 1])'
EDITS = {
    PONDS: "ponds = Logistic(r=[1, 2], K=[0.5, 1])",
    "r=[0.5, 2], K=[0.5, 1]": "r=[2, 0.5], K=[0.5, 1]",
    "r=[0.5, 2], K=[1, 2]": "r=[0.5, 2], K=[0.6, 1.8]",
    "[0.9, 2.9]": "[1.9, 4.9]",
    "s=[1, 3], L=[1, 3], q=[0.5, 2]": "s=[1, 1], L=[2, 2], q=[1, 1], eps=0.5",  # equal patches
    "q=[0.1, 1], a=[4, 0.1]": "q=[0.5, 1], a=[1, 1]",
    "beta_cycle = 2": "beta_cycle = 0.01",
    ROW_5B: '"5b": Habitat(s=[2, 18], L=[2, 2], q=[1, 1])',  # lost from β = 0.5 to 2
    "beta_c9 = 2": "beta_c9 = 1",
    "window = Habitat(s=[1, 9]": "window = Habitat(s=[1, 2]",
}


def titles(figure):
    return [ax.get_title("left") for ax in figure.axes]


def line(ax, label):
    [found] = [each for each in ax.lines if label in each.get_label()]
    return found.get_xydata()


def test_lines_marks_titles_and_captions_follow_every_parameter_set():
    names = run("arditi_2015", EDITS, n_points=10)
    assert "$K_1 = 0.5$, $K_2 = 1$" in caption(names, "fig_1")
    assert "400 of the 360,000 points" in caption(names, "fig_1")
    r1, r2 = names["fig_1"].axes[0].lines[1].get_data()
    assert r2 == approx(2 * r1)
    assert titles(names["fig_2"])[0].endswith("_2$: harms")
    left, right = names["fig_a7"].axes
    assert line(left, "isolated").sum(axis=1) == approx(2.4)
    assert line(right, "isolated").sum(axis=1) == approx(3)
    assert left.patches[-1].get_xy()[:3] == approx(np.array([[0.6, 0.6], [1.8, 1.8], [0.6, 1.8]]))
    assert "Left: $r = (0.5, 2)$, $K = (0.6, 1.8)$" in caption(names, "fig_a7")
    assert line(names["fig_flasks"].axes[0], "matter")[:, 1] == approx(7)
    assert "$M = (2, 5)$" in caption(names, "fig_flasks")
    assert titles(names["fig_3"])[0].endswith("neither gains")
    assert line(names["fig_4"].axes[0], "isolation")[:, 1] == approx(0.5 + 0.6)
    assert len(line(names["fig_cycle"].axes[0], "= 0.01$")) == 601
    # In (a), to simplify and then link is the same as to link and then simplify.
    assert titles(names["fig_5"]) == ["(a) the models coincide", "(b) the models split"]
    assert titles(names["fig_c8"])[1] == "(b) too many at middling rates"
    [plane] = names["fig_c9"].axes
    assert line(plane, "s_1/a_1")[:, 0] == approx(2)
    for N1, N2 in [*line(plane, "Delta"), *line(plane, "full model")]:
        assert np.isclose(N2 - N1, N1)  # Arrivals pay for the upkeep, as β = ε q.
    assert titles(names["fig_window"])[0] == "(a) never too many"
    for sentence in ("hold 50 and 100 fish", r"\beta_0 = \text{none}", r"\beta_c = 0.500"):
        assert sentence in notices(names)
    assert "this figure may no longer hold" in notices(names)
    assert "more than 71% arrive" in names["SHOWN"][-1]


@pytest.mark.slow
def test_what_does_not_exist_is_left_out():
    cycling = "s=[0.3, 1], L=[3, 3], q=[2.5, 3], a=[3, 0.5], b=[1, 4], eps=[1, 2.5]"
    edits = {
        PONDS: "ponds = Logistic(r=[1, 2], K=[1, 1])",
        "s=[1, 3], L=[1, 3], q=[0.5, 2]": cycling,
        ROW_5B: '"5b": Habitat(s=[3, 1], L=[3, 1], q=[1, 0.4])',
    }
    names = run("arditi_2015", edits, n_points=10)
    assert not names["fig_1"].axes[0].lines
    assert "does not settle" in names["fig_3"].axes[0].get_xlabel()
    assert not names["fig_c8"].axes[1].texts
    assert "$R_1$ survives" in caption(names, "fig_c9")
    assert names["beta_c"] == approx(0.5, abs=0.05)  # as before the patches were swapped
    with pytest.raises(ValueError, match="needs b L > q"):
        names["reduced"](names["Habitat"](s=[1, 3], L=[1, 3], q=[1, 1]))


def test_a_harvest_that_the_plain_code_would_ignore_is_refused():
    with pytest.raises(ValueError, match="r and K alone"):
        run("arditi_2015", {PONDS: "ponds = Logistic(r=[1, 2], K=[1, 2], harvest=[0, 1])"})


@pytest.mark.parametrize("other", [{"survival": 0.3}, {"links": [[0, 5], [1, 0]]}])
def test_deaths_or_an_uneven_link_undo_the_gain_of_a_larger_faster_patch(other):
    assert equilibrium(Logistic(r=[1, 3], K=[1, 3], **other), 0.01).total < 4


def test_a_fast_donor_gains_only_if_it_is_larger_and_the_flow_is_small():
    assert equilibrium(Logistic(r=[1, 2], K=[1, 1]), 0.01).total == approx(2)
    assert equilibrium(Logistic(r=[1, 2], K=[0.5, 1.5]), 2).total < 2
