"""A value that a reader may put in a parameters cell runs, or is refused with the reason."""

import importlib.util
import math
import re

import numpy as np
import pytest

from book.rerunning import caption, notices, run
from patchdyn import Logistic, equilibrium


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("dispersal", 0, "from 0.001 to 100"),
        ("dispersal", float("inf"), "from 0.001 to 100"),
        ("draws", 1, "at least 2"),
        ("my_links", "links.csv", "my_patches must name"),
    ],
)
def test_your_landscape_says_what_is_allowed(name, value, allowed):
    with pytest.raises(ValueError, match=allowed):
        run("your_landscape", **{name: value})


@pytest.mark.parametrize(
    "given", [{"r1": 0}, {"r2": 11}, {"K2": 0}, {"D": -1}, {"D": float("inf")}]
)
def test_first_model_says_what_is_allowed(given):
    with pytest.raises(ValueError, match="D from 0 to 100"):
        run("first_model", **given)


@pytest.mark.parametrize(
    "given", [{"D": 0}, {"D": 100}, {"r1": 0.1, "r2": 10, "K1": 10, "K2": 1e6}]
)
def test_first_model_runs_at_the_ends_of_its_ranges(given):
    assert run("first_model", **given)["eigenvalues"].max() < 0


def test_first_model_says_what_its_pushes_and_totals_do():
    names = run("first_model")
    rates, pushes = names["eigenvalues"], names["eigenvectors"]
    assert pushes[:, rates.argmax()].prod() > 0 > pushes[:, rates.argmin()].prod()
    for rate, push in zip(rates, 0.01 * pushes.T, strict=True):
        left = names["follow"](names["rest"] + push, [1], names["D"])[:, 0] - names["rest"]
        assert left == pytest.approx(push * math.exp(rate), rel=0.01)
    assert names["rest"].sum() > 200 > names["totals"][-1]
    assert max(run("first_model", r1=2, r2=1)["totals"][1:]) < 200


def test_first_model_follows_swapped_ponds():
    names = run("first_model", K1=300, K2=80, r1=2, r2=1)
    lines = names["fig_time"].axes[0].lines
    assert [line.get_ydata()[0] for line in lines[::2]] == [300, 80]
    assert [line.get_label() for line in lines[1::2]] == ["large pond", "small pond"]
    assert names["fig_total"].axes[0].lines[0].get_ydata()[0] == 380
    assert names["eigenvectors"][:, names["eigenvalues"].argmax()].min() > 0
    large, _ = equilibrium(Logistic(r=[2, 1], K=[300, 80]), 0.3).abundance
    assert f"only {300 - large:.1f} fish short" in notices(names)
    assert "they hold 200.0" in names["SHOWN"][-1]


def test_first_model_draws_no_noise_as_a_gain_between_equal_ponds():
    names = run("first_model", K1=150)
    assert names["names"] == ["pond 1", "pond 2"]
    assert set(names["fig_total"].axes[0].lines[1].get_ydata()) == {300}


def test_your_landscape_follows_other_lakes_and_keeps_its_solutions():
    edits = {
        "(lake_table, stream_table)": "(lake_table.assign(harvest=0), stream_table, survival=0.8)",
        "years = 20": "years = 0",
        '"500 m", 30': '"300 m", 0',
        "r0 = 0.7": "r0 = 0.2",
        "dispersal / 10, dispersal, 10 * dispersal": "0.1, 1, 3, 9",
        "[20, 30, 25, 40, 60]": "[90, 90, 90, 90, 90]",
    }
    names = run("your_landscape", edits, dispersal=30, draws=2)
    isolation, _, *_, dashed = names["fig_response"].axes[0].lines
    assert isolation.get_ydata()[0] == pytest.approx(names["lake_table"].K.sum())
    assert dashed.get_xdata()[0] == 30 < names["fig_uncertainty"].axes[0].get_xlim()[1]
    assert "80% arrive" in caption(names, "fig_response")
    assert "r_i = 0.2" in caption(names, "fig_exponent")
    theta = names["fig_exponent"].axes[0].lines[2].get_xdata()[0]
    K, harvest = names["lake_table"][["K", "harvest"]].to_numpy().T
    at_ring = Logistic(0.2 * (K / K.mean()) ** theta, K, harvest, names["lakes"].links)
    assert np.ptp(equilibrium(at_ring, [0, 0.1]).total) < 1e-6
    assert "(no such share)" in notices(names)
    assert not re.search(r"\bnan\b|budget=55", notices(names))


def test_your_landscape_with_no_corridor_that_pays_own_files_and_no_gis(
    tmp_path, monkeypatch, capsys
):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *rest: None if name == "geopandas" else find_spec(name, *rest),
    )
    patches = tmp_path / "ponds.csv"
    patches.write_text("id,K,x,y\nfen,0.5,0,0\nmere,1.5,3,4\n")
    options = {"r": 0.5, "radius": 6}
    names = run("your_landscape", dispersal=100, draws=2, my_patches=patches, my_options=options)
    assert names["priced"].plan == []
    assert names["mine"].isolated_total == pytest.approx(2)
    assert 'pip install "patchdyn[gis]"' in capsys.readouterr().out
