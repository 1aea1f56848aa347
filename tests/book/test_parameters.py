"""A value that a reader may put in a parameters cell runs, or is refused with the reason."""

import importlib.util
import math

import pytest

from book.rerunning import run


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
