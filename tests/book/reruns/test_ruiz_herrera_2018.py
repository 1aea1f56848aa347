"""The lesson on Ruiz-Herrera and Torres follows a reader's changes, and says no more than holds."""

from unittest.mock import Mock, patch

import numpy as np
import pytest
from pytest import approx

from book.rerunning import caption, notices, run
from patchdyn.book import slope

EDITS = {
    "r1, k1 = 2.2, 2.7": "r1, k1 = 1, 5",
    "r=[2.5, 3], k=[2.5, 4], lam=-1.5": "r=[1, 3], k=[6, 4], lam=-2",
    "r=[2, 5], k=[3.5, 4], lam=-1.5": "r=[2, 5], k=[3.5, 4], R=0.4, lam=-1.5",
    '"r": [3, 1], "k": [2, 1], "lam": -0.9': '"r": [3, 1], "k": [0.1, 1], "lam": -0.5',
    "contested = community(r=[1, 1], k=[1, 2.2]": "contested = community(r=[1, 1], k=[1, 4]",
    "mu=-0.5)\nshow(contested": "mu=-0.3)\nshow(contested",
    "k=[1, 1], lam=-2, mu=-2": "k=[1, 1], lam=-0.5, mu=-0.5",
    "k=[3, 0.9], lam=-6, mu=-1": "k=[1, 1], lam=-2, mu=-2",
    "k=[1, 2], lam=+0.5, mu=-0.25": "k=[1, 2], lam=-3, mu=+0.25",
    '"k": [1, 2, 2], "lam": -2': '"k": [1, 2, 7], "lam": -1.2',
    "SPLIT = [[0, 0.5, 0.5]": "SPLIT = [[0, 0.5, 1]",
}


def rerun(edits, **parameters):
    with patch("patchdyn.book.GridExplorer", Mock()):  # It has parameters of its own, and is slow.
        return run("ruiz_herrera_2018", edits, **parameters)


@pytest.fixture(scope="module")
def lesson():
    return rerun(EDITS, max_dispersal=0.4)


def titles(figure):
    return [title for ax in figure.axes if (title := ax.get_title("left"))]


def test_lines_and_marks_follow_the_models(lesson):
    isolated = [ax.lines[0].get_ydata()[0] for ax in lesson["fig_1"].axes]
    x2 = 4 * (1 - 0.6) / (1 - 0.6 * 0.4)
    assert isolated == approx([6, 3.5 + x2, 1, 0.4 * (1 - 0.1 * x2)])
    assert lesson["fig_4"].axes[0].lines[0].get_ydata()[0] == approx(1 + 7)
    _, tolerated, threshold = lesson["fig_rescue"].axes[0].lines
    assert tolerated.get_ydata()[0] == approx(1 / 0.3)
    # Patch 2 exports 5/9 at x2 = 10/3, and patch 1 absorbs that where x1 (x1 - 1) = 5/9.
    assert threshold.get_xdata()[0] == approx(5 / 9 / (10 / 3 - np.roots([1, -1, -5 / 9]).max()))
    assert lesson["fig_bistable"].axes[0].collections[0].get_paths() == []


def test_titles_captions_and_notices_follow_the_models(lesson):
    assert titles(lesson["fig_1"]) == ["(A) a harsh sink", "(B) no sink"]
    assert titles(lesson["fig_2"])[0] == "(A) only 2 gains"  # alpha = 0.44 and beta = 2.5
    assert titles(lesson["fig_bistable"])[::2] == ["(A) no standoff", "(C) patch 1 reinforces"]
    assert titles(lesson["fig_food"])[0] == "(A) refuge"
    assert "1.5 × $D$" in titles(lesson["fig_4"])[1]
    assert "$R = 0.4$ (competitor, case 3)" in caption(lesson, "fig_1")
    assert "$k = (1, 2, 7)$" in caption(lesson, "fig_4")
    assert notices(lesson).count("of this figure") == 7
    assert r"lost at $D = \text{(none found)}$" in notices(lesson)


def test_where_the_rules_need_their_hypotheses(lesson):
    community, totals = lesson["community"], lesson["totals"]
    # Figure 2B has rho = 2.4 > r1 = 2.2, and yet its patch 2 is far slower to recover.
    model = lesson["figure_2"]["B"]
    state = lesson["equilibrium"](model, 0).abundance
    assert np.linalg.eigvals(state[1:, None] * model.interaction[1:, 1:]).real.max() > -0.5
    # At the tie r1 = rho, a sink can still be a gain.
    assert totals(community(r=[1, 1], k=[2, 1], lam=-2, mu=-0.9), 0.02, [2, 0.01, 1])[0] > 2
    # An abundant species 1 outlasts r1 rho / (rho - r1) = 1.25, and a rare one does not.
    fierce = community(r=[1, 1], k=[3, 0.9], lam=-6, mu=-1)
    assert (totals(fierce, 2, lesson["head_starts"])[0] > 0).tolist() == [True, False]
    # Between fierce rivals the rescue is a jump.
    near = lesson["rescue_threshold"](r=[1, 1], k=[0.5, 6], b=0.5) * np.array([0.99, 1.01])
    y = totals(community(r=[1, 1], k=[0.5, 6], lam=-0.9, mu=-0.5), near, [0.5, 6, 1e-3])[1]
    assert y[0] == 0 and y[1] > 0.4
    # On the border of Figure 2C, the terms of two routes do not add.
    border = {"r": [2, 3, 2], "k": [1.5, 4, 6.5], "lam": -0.5, "mu": -0.25}
    chain = lesson["three_patches"]([[0, 1, 0], [1, 0, 1], [0, 1, 0]], **border)
    pairs = [community(r=[2, 3], k=[k1, 4], lam=-0.5, mu=-0.25) for k1 in (1.5, 6.5)]
    both, *each = (slope(lambda D, m=m: totals(m, D), h=1e-3)[0] for m in (chain, *pairs))
    assert (both, sum(each)) == approx((0, -5 / 6), abs=0.01)


@pytest.mark.slow
def test_no_rescue_is_drawn_where_there_is_none_and_a_mistyped_equation_fails():
    lesson = rerun({"k=[1, 2.2], lam=-0.5": "k=[3, 2.2], lam=-0.5"})
    assert titles(lesson["fig_rescue"])[:2] == ["(A) the pressure grows", "(B) species 2 stays out"]
    assert len(lesson["fig_rescue"].axes[0].lines) == 2
    with pytest.raises(AssertionError, match="The lesson's code"):
        rerun({"dy = s * y * (1 - y / R": "dy = s * y * (1 - y * R"})
