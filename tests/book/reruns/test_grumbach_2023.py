"""The lesson on Grumbach et al. follows its reader, and its claims need their hypotheses."""

import numpy as np
import pytest

from book.rerunning import caption, notices, run
from patchdyn import BevertonHolt, Logistic, classify

EDITS = {
    "r=[2.35, 1.7]": "r=[1.7, 2.35]",  # Figure 5
    "3.4, 1.5, 8.4, 1.37": "1.2, 5, 30, 10",  # the first pair
    "[8.4, 1.37], [1, 1.25]": "[1, 1.37], [2, 2]",  # Figure 2c and d
    "r=[6, 2.5], K=[1, 3]": "r=[6, 2], K=[300, 200]",  # Figure 3
    "K=[1.2, 3]": "K=[2, 2]",  # Figure 7
    "[0.1, 0.25, 0.5]": "[0.05, 0.3, 0.4]",
    "[1.1, 2], [1, 2]": "[3, 2], [1, 2]",  # Figure 4b
    "r=[0.8, 2], K=[0.5, 1]": "r=[0.2, 2], K=[0.6, 1]",
    "rate_B = 1, 5": "rate_B = 1, 3",  # Table 1
    "K=[100, 350]": "K=[100, 150]",
    "K=[1, 2])": "K=[50, 20])",  # Figure 6
    "steady_rate = 2": "steady_rate = 0.5",
}


def settled(r, K, delta, survival=1):
    """The sizes after many years. `delta` may give a share for each patch."""
    r, N = np.array(r), np.array(K)
    for _ in range(500):
        born = r * N / (1 + (r - 1) * N / K)
        N = born - delta * born + survival * (delta * born)[::-1]
    return N


def dotted(ax):
    return [line.get_ydata()[0] for line in ax.lines if line.get_linestyle() == ":"]


def test_lines_marks_titles_and_captions_follow_the_reader():
    names = run("grumbach_2023", EDITS, max_rate=3)
    axes = {n: names[f"fig_{n}"].axes for n in ["years", 2, 3, 4, 5, 6, 7]}
    titles = {n: [ax.get_title("left") for ax in each] for n, each in axes.items()}
    assert titles[5] == ["MD up to perfect mixing, MD up to a complete swap"]
    lines = {line.get_label(): line.get_xydata() for line in axes[5][0].lines}
    assert lines["maximum"][0] == pytest.approx([0, 4.1])
    assert lines["total"][-1, 1] == pytest.approx(settled([1.7, 2.35], [2.35, 1.75], 1).sum())
    assert "(1.7, 2.35, 2.35, 1.75)" in caption(names, "fig_5")
    assert dotted(axes["years"][0]) == [40]
    assert titles[2][2:] == ["(c) MD: monotonically detrimental", "(d) flat: no effect"]
    assert dotted(axes[2][2]) == pytest.approx([2.37])

    A, B = settled([6, 2], [300, 200], 0.3)
    shifts = {f"undercrowding\n{300 - A:.2f}", f"overcrowding\n{B - 200:.2f}"}
    assert shifts <= {text.get_text() for text in axes[3][1].texts}
    assert 300 < axes[3][0].get_xlim()[1] < 400
    assert titles[3] == ["(a) half the total rises as δ rises", "(b) the two shifts at δ = 0.3"]
    assert "stays the same" in titles[7][0]

    assert titles[4][1].startswith("(b) MD")
    assert (dotted(axes[4][1]), axes[4][1].get_xlim()) == ([1.5, 1.6], (0, 3))
    assert axes[4][1].get_legend().texts[0].get_text().endswith("0.2: MB")
    # In continuous time κ = (1 + 3 × 3) / (3 + 3 × 1), and the capacities meet at a ratio of 3.
    bar = names["table_1"].axes[1].collections[0].get_paths()[0].get_extents()
    assert bar.intervalx == pytest.approx([10 / 6, 3], abs=0.01)

    assert titles[6][0] == "(a) monotonically detrimental"
    assert titles[6][1].endswith("against 70 apart")
    assert axes[6][1].patches[-1].get_xy()[0, 0] > 0  # The net flow points at B.
    assert "\\delta = 0.5" in caption(names, "fig_6")
    assert notices(names).count("may no longer hold") == 8
    assert "It is MB up to perfect mixing" in notices(names)
    assert "nan" not in notices(names).split()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "error", "says"),
    [
        ("K=[1, 3])", "K=[1, 3], survival=0.9)", ValueError, "r and K alone"),
        ("rate_B = 1, 5", "rate_B = 5, 1", ValueError, "1.5 to 10 times"),
        ("r_fast=3.4", "r_fast=1.5", ValueError, "r_slow < r_fast"),
        ("(rA + 3 * rB) /", "(rA + 2 * rB) /", AssertionError, "lesson's code"),
    ],
)
def test_what_it_cannot_follow_is_refused(old, new, error, says):
    with pytest.raises(error, match=says):
        run("grumbach_2023", {old: new})


def test_the_four_scenarios_need_their_hypotheses():
    assert settled([3, 1.5], [2, 2], 0.3).sum() == pytest.approx(4)
    assert settled([3, 1.5], [2, 1.5], 0.01, survival=0.8).sum() < 3.5
    assert settled([1.5, 3], [2, 1.5], np.array([0.01, 0.1])).sum() > 3.5
    assert classify(BevertonHolt(r=[1.2, 2], K=[1, 2], harvest=[0, 0.9])).scenario == "E"


def test_the_same_patches_can_answer_differently_in_the_two_kinds_of_time():
    assert settled([1.5, 3], [100, 350], 0.5).sum() > 450
    assert classify(Logistic(r=np.log([1.5, 3]), K=[100, 350])).scenario == "BTD"


def test_fiercer_competition_gives_mb_only_while_b_is_the_larger():
    assert settled([2, 6], [1, 1.1], 0.5).sum() > 2.1
    assert settled([2, 6], [1, 0.9], 0.5).sum() < 1.9
