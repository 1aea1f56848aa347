"""The lesson on counts follows other invented patches."""

import pytest

from book.rerunning import caption, notices, run


def test_other_patches():
    edits = {"150, 2000, 8": "125, 2000, 5", "min(3, len(names) - 1)": "1", "0, 0.03, 0.1]": "0]"}
    names = run("growth_rates", edits, true_theta=1, seed=3)
    assert names["fig_watched"].axes[0].lines[0].get_ydata()[0] == pytest.approx(250)
    assert f"$r = {0.35 / 2:.2f}$ and $K = 250$" in caption(names, "fig_watched")
    assert "Our 5 patches" in notices(names)
    assert "a true 1 reads as" in notices(names)
