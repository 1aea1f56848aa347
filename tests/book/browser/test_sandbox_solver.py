"""The sandbox's scripts against the library, and its presets against what they say."""

import math
from functools import cache
from itertools import combinations

import jupytext
import numpy as np
import pytest

from patchdyn import equilibrium, persistence, simulate
from patchdyn.book import SandboxExplorer
from patchdyn.book.explorers.widget import bundle
from places import ROOT

PRESETS = ["A gain", "A loss", "A deadly crossing", "A reserve", "Blinking out", "Two shores"]


def random_values(seed, most=50, largest=200, fastest=10):
    """A landscape from anywhere in the sliders' ranges, with sinks and unlinked patches."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, most + 1))
    pairs = rng.permutation(np.transpose(np.triu_indices(n, 1)))[: rng.integers(1, 4 * n)]
    r = np.geomspace(0.05, 3)[rng.integers(50, size=n)]
    return {
        "names": [f"p{i}" for i in range(n)],
        "K": np.geomspace(2, largest)[rng.integers(50, size=n)].round(),
        "r": r,
        "harvest": np.minimum(r * rng.uniform(0, 2, n), 3) * (rng.random(n) < rng.random()),
        "x": rng.uniform(0, 500, n),
        "y": rng.uniform(0, 400, n),
        "from": pairs[:, 0],
        "to": pairs[:, 1],
        "dispersal": fastest * 10 ** rng.uniform(-3, 0),
        "survival": rng.choice([1, 1, rng.random(), rng.random(), 0]),
        "movement": str(rng.choice(["per-capita", "density"])),
    }


def solved(values, **changes):
    case = SandboxExplorer(values=values | changes)
    return equilibrium(case.model, case.values["dispersal"])


def total_with(values, i, j):
    return solved(values, **{"from": [*values["from"], i], "to": [*values["to"], j]}).total


@pytest.fixture(scope="module")
def page(chromium):
    page = chromium.new_page()
    page.add_script_tag(content=bundle("sandbox-study.js"))
    yield page
    page.close()


@cache
def chapter_presets():
    """The presets of the chapter, by name."""
    names = {}
    cells = jupytext.read(ROOT / "chapters" / "sandbox.py").cells
    for code in (cell.source for cell in cells if cell.cell_type == "code"):
        if "presets" not in names:
            exec(code.replace('book = Chapter("sandbox")', ""), names)
    return {name: values for name, (_, values) in names["presets"].items()}


@pytest.fixture
def presets():
    return chapter_presets()


def test_equilibria_of_random_landscapes(page):
    extinct = 0
    for seed in range(60):
        case = SandboxExplorer(values=random_values(seed))
        expected = equilibrium(case.model, case.values["dispersal"])
        found = page.evaluate("(v) => outcome(v, equilibrium(v))", case.values)
        # The script counts less than 1e-6 as none.
        assert found["abundance"] == pytest.approx(expected.abundance, rel=1e-9, abs=1e-6), seed
        assert found["catch"] == pytest.approx(expected.catch, rel=1e-9, abs=1e-5), seed
        extinct += expected.total == 0
    assert 1 < extinct < 30


@pytest.mark.parametrize("movement", ["per-capita", "density"])
@pytest.mark.parametrize(("dispersal", "rate"), [(0, 3), (1e-9, 0.05), (10, 0.05), (10, 3)])
def test_a_harvest_that_just_cancels_growth_leaves_nothing(page, movement, dispersal, rate):
    edge = {"r": rate, "harvest": rate, "survival": 1, "movement": movement, "dispersal": dispersal}
    for seed in range(5):
        values = SandboxExplorer(values=random_values(seed) | edge).values
        assert set(page.evaluate("(v) => equilibrium(v)", values)) == {0}


def test_the_proposal_is_the_best_of_all_corridors_for_its_length(page):
    script = """(values) => {
        const study = new Study(values, { from: (share) => share });
        study.place(values);
        study.work(Infinity);
        return study.best ?? null;
    }"""
    proposed = 0
    for seed in range(20):
        drawn = random_values(seed, most=7)
        case = SandboxExplorer(values=drawn | {key: drawn[key][:2] for key in ("from", "to")})
        values, links = case.values, case.model.links
        pairs = [pair for pair in combinations(range(len(case.model.K)), 2) if not links[pair]]
        total = solved(values).total
        gains = {pair: total_with(values, *pair) - total for pair in pairs}
        points = np.c_[values["x"], values["y"]]
        worth = {p: g / math.dist(*points[list(p)]) for p, g in gains.items() if g > 1e-4 * total}
        best = page.evaluate(script, values)
        assert bool(best) == bool(worth)
        if best:
            assert tuple(best["pair"]) == max(worth, key=worth.get)
            assert gains[tuple(best["pair"])] == pytest.approx(best["gain"], abs=1e-5)
            proposed += 1
    assert proposed >= 3


def test_one_step_follows_the_equation(page):
    for seed in range(25):
        case = SandboxExplorer(values=random_values(seed, most=12))
        rng = np.random.default_rng(seed)
        start = rng.poisson(case.model.K) * (rng.random(len(case.model.K)) < 0.7)
        exact = simulate(case.model, case.values["dispersal"], start, [0, 1])[-1]
        found = page.evaluate("([v, x]) => flow(network(v), x)", [case.values, start.tolist()])
        assert min(found) >= 0
        assert found == pytest.approx(exact, rel=0.02, abs=0.02), seed


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(k, marks=pytest.mark.slow) for k in range(2, 6))]
)
def test_means_with_chance_agree_with_persistence(page, seed):
    drawn = random_values(seed, most=10, largest=[12, 200][seed % 2], fastest=1)
    case = SandboxExplorer(values=drawn | {"r": np.maximum(drawn["r"], 0.5)})
    found = page.evaluate("(values) => [...averages(values)].at(-1)", case.values)
    runs = 9000
    expected = persistence(case.model, [case.values["dispersal"], 0], runs=runs)
    errors = expected.standard_error * np.sqrt(runs / found["runs"])
    for k, key in enumerate(["linked", "alone"]):
        assert expected.total[k] > 1
        assert found[key]["total"] == pytest.approx(expected.total[k], abs=4 * errors[k])
        p = expected.occupancy[k]
        spread = np.sqrt(p * (1 - p) / found["runs"]).sum()
        assert found[key]["occupied"] == pytest.approx(p.sum(), abs=4 * spread + 0.002)
    # Twin runs share their luck, so their difference varies no more than that of strangers.
    assert 0 < found["error"] < 1.1 * np.hypot(*errors)


def test_every_preset_has_its_test(presets):
    assert list(presets) == PRESETS


def test_a_gain_fills_the_slow_patches_and_turns_at_high_dispersal(presets):
    values = presets["A gain"]
    K, r, x = np.array(values["K"]), np.array(values["r"]), solved(values).abundance
    assert r[K > 50].min() > r[K < 50].max()
    assert all(x[i] > K[i] for i in values["to"])
    assert x.sum() > 1.05 * K.sum() > K.sum() > solved(values, dispersal=10).total


def test_a_loss_is_gone_when_densities_even_out(presets):
    values = presets["A loss"]
    assert len(set(values["r"])) == 1
    assert solved(values).total < 0.9 * sum(values["K"])
    assert solved(values, movement="density").abundance == pytest.approx(values["K"])


def test_a_deadly_crossing_pays_if_all_arrive(presets):
    values = presets["A deadly crossing"]
    assert values["survival"] == 0.5
    assert solved(values).total < sum(values["K"]) < solved(values, survival=1).total


def test_a_reserve_raises_the_catch_and_lowers_the_total(presets):
    values = presets["A reserve"]
    alone, linked = solved(values, dispersal=0), solved(values)
    assert np.all(alone.abundance[1:] < 0.15 * np.array(values["K"][1:]))
    assert linked.total < alone.total
    assert linked.catch > 2 * alone.catch
    slower = solved(values, dispersal=0.1)
    assert slower.total > alone.total
    assert slower.catch > alone.catch


def test_blinking_patches_gain_only_with_chance(presets):
    values = presets["Blinking out"]
    found = persistence(SandboxExplorer(values=values).model, [0, values["dispersal"]])
    assert solved(values).total < sum(values["K"])
    assert found.total[1] > 1.3 * found.total[0]
    assert found.occupancy[0].mean() < found.occupancy[1].mean() < 0.9


def test_only_a_corridor_between_the_shores_matters(presets):
    values = presets["Two shores"]
    assert len(values["K"]) == 50
    assert solved(values).abundance == pytest.approx(values["K"])
    assert min(total_with(values, i, 49 - i) for i in range(25)) > sum(values["K"]) + 1
