"""The four lessons that are no paper's follow their reader, and need their stated hypotheses."""

import numpy as np
import pytest
from pytest import approx

from book.rerunning import caption, notices, run
from patchdyn import BevertonHolt, Metapopulation, attractor, persistence


def drawn(ax, style=None, label=None):
    [line] = [each for each in ax.lines if style == each.get_ls() or label == each.get_label()]
    return line.get_xydata()


def test_growth_laws():
    edits = {"[1.9, 1.5], [1, 12]": "[1.8, 1.5], [1, 10]", "[3, 3.5], [1, 2]": "[1, 1.2], [2, 5]"}
    edits |= {'150], "theta': '20], "theta', '0.5, "h": 1.8': '0.5, "h": 3', "al=0.1)": "al=0.008)"}
    names = run("growth_laws", edits, bend=2, threshold=0.15)
    calm, wild = names["fig_ricker"].axes
    assert [drawn(calm, ":")[0, 1], drawn(wild, ":")[0, 1]] == approx([11, 7])
    assert wild.get_title("left") == "Wild: equilibrium in isolation"
    assert "$K = (1, 10)$" in caption(names, "fig_ricker")
    assert names["fig_allee"].axes[0].get_title("left") == "Rescue: $a = 0.15$"
    assert drawn(names["fig_allee"].axes[0], "--")[0, 0] == approx(0.15**2 / 4, rel=0.03)
    assert names["fig_map"].axes[1].get_title("left").startswith("E:")
    assert "$K/r = 6.67$ parents, not 10." in notices(names)
    assert "That is 1 in our large pond, against 4" in notices(names)
    assert names["swept"].total[..., 0] == approx(11, rel=0.01)


def test_chance():
    edits = {"R = 1.65": "R = 2", "[0.5, 1, 1.5], 3": "[0.5, 1.5], 2", "[1, 0.2]": "[0.9]"}
    edits |= {"[2, 4, 6, 8, 12, 16, 24, 32, 48]": "[40, 60, 80]", "[4, 8, 16, 32]": "[4, 10]"}
    names = run("chance", edits | {"[10, 150]": "[5]"}, size=6, leave=0.2, horizon=20, runs=200)
    alone, ring = names["fig_years"].axes
    assert drawn(alone, label="$K = 3$")[1] == approx([1, 1 - np.exp(-3)])
    assert drawn(ring, ":")[0, 1] == approx(24)
    assert ring.get_legend_handles_labels()[1][-1] == "90% arrive"
    assert [text.get_text() for text in names["fig_map"].axes[0].texts] == ["links lower it"]
    assert "after 20 years, for $\\delta = 0.2$" in caption(names, "fig_map")
    assert names["fig_turns"].axes[0].get_legend_handles_labels()[1] == ["as on the map", "5 years"]
    assert "The ring has 4 patches." in notices(names)
    assert "points, because" not in notices(names)


@pytest.mark.slow
def test_uneven():
    edits = {'"g": -0.7, "c": 1, "q": 0.5': '"g": 4, "c": 2, "q": 3', "= 0.1, np.": "= 0.3, np."}
    edits |= {'1.65, "K": [1, 3]': '[1.65, 4], "K": [1, 1]', "[-0.5, 0, 0.5, 1], np": "[1], np"}
    names = run("uneven", edits, bias=4, season=1, epsilon=0.5)
    for ax, q in zip(names["fig_bias"].axes, [0.25, 1, 4], strict=True):
        g, c = drawn(ax, "-")[-1]
        assert (c / g, ax.get_ylim()[1]) == approx((q, 6))
    assert names["whole"].isolated == approx(4 / 2 + 1)
    assert "$D = 0.3$" in caption(names, "fig_seasons")
    assert "positive at no dispersal" in notices(names)
    # Unequal growth rates gain although the patches share all their luck.
    assert drawn(names["fig_years"].axes[0], label="$\\rho = 1$")[-1, 1] > 3


@pytest.mark.slow
def test_more_species():
    edits = {"[[2, 1.2], [1.2, 2]]": "[[3, 1], [2, 2]]", "[1, 0.25, 0.1]": "[1, 3, 0.1]"}
    edits |= {'"d": 0.2, "g": 0.1': '"d": 0.4, "g": 0.5', "small_leak = 0.1": "small_leak = 0.2"}
    edits |= {'[2, 1], "haste": 2': '[3, 1], "haste": 0.5', "[50, 150]": "[150, 50]"}
    names = run("more_species", edits, overlap=0.3, rich_supply=1.3)
    assert names["fig_rivals"].axes[1].get_title("left") == "Home rates (1, 3)"
    yeast = drawn(names["fig_yeast"].axes[0], label="even supply")[0, 1] / 2
    intake = 0.4 + 0.5 * yeast
    assert intake * yeast + 0.2 * intake / (1 - intake) == approx(1)
    leak, lead = drawn(names["fig_yeast"].axes[1], label="at the best dispersal").T
    assert (leak[0], leak[lead < 0].max(), leak[-1]) == (0.05, 0.7, 1.4)
    assert "once $m$ passes 0.8" in notices(names)
    assert drawn(names["fig_rules"].axes[0], label="blindly: MD")[:, 1].max() < 200


@pytest.mark.slow
def test_more_species_with_like_patches_and_a_short_lived_yeast():
    names = run(
        "more_species", {"[[2, 1.2], [1.2, 2]]": "[[2, 2], [2, 2]]", '"d": 0.2,': '"d": 0.9,'}
    )
    assert not drawn(names["fig_rivals"].axes[1], label="voles: flat")[:, 1].any()
    assert "once $m$ passes" in notices(names)


def test_chance_needs_somebody_to_leave():
    with pytest.raises(ValueError, match="leave over 0"):
        run("chance", leave=0)


def test_deaths_on_the_way_undo_the_rule_of_growth_laws():
    for survival, helps in (0.70, False), (0.73, True):
        ponds = Metapopulation(lambda N, t: [1, 2] * N * (1 - N / [50, 150]), survival=survival)
        assert (attractor(ponds, 1e-3, [5, 5]).total > 200) == helps


def test_a_large_patch_rescues_a_small_one_above_the_allee_threshold_of_growth_laws():
    K = np.array([3, 1])
    unlike = Metapopulation(lambda N, t: N * (1 - N / K) * (N / K - 0.6))
    assert attractor(unlike, 0.03, [3, 0]).abundance == approx(K, rel=0.1)
    assert attractor(unlike, 0.2, [3, 0]).total == 0


@pytest.mark.parametrize("sigma", [0, 0.2])
def test_patches_that_overshoot_gain_with_equal_growth_and_luck_unlike_those_of_uneven(sigma):
    rng = np.random.default_rng(1)

    def ricker(N, t):
        return rng.lognormal(-(sigma**2) / 2, sigma) * N * np.exp(1.9 * (1 - N / [1, 12]))

    assert attractor(Metapopulation(ricker, discrete=True), 0.5, [1, 12]).total > 1.1 * 13


def test_equal_patches_gain_by_chance_even_when_large():
    circle = (np.roll(np.eye(9), 1, 0) + np.roll(np.eye(9), -1, 0)) / 2
    found = persistence(BevertonHolt(1.65, [48] * 9, links=circle), [0, 0.3], runs=10_000)
    assert found.total[1] - found.total[0] > 4 * found.standard_error.max()
