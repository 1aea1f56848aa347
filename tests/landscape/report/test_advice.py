"""The words of `assess` say no more than its numbers do."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from facts import states
from landscape.cases import (
    at_equilibrium,
    chain,
    in_full,
    landscape,
    random_landscape,
    settle,
)
from patchdyn.book import data_file
from patchdyn.landscape import assess, ensemble, read_landscape, write_report
from patchdyn.landscape.report.patch_map import draw_map
from patchdyn.landscape.report.words import survival

K = np.array([30.0, 6, 12])


def flat(result):
    return " ".join(str(result).split())


@pytest.fixture(scope="module")
def lakes():
    land = read_landscape(data_file("invented_lakes.csv"), data_file("invented_streams.csv"))
    return assess(land, dispersal=0.2, top=4, steps=10)


def test_a_named_rule_is_the_only_one_shown(lakes):
    found = at_equilibrium(lakes.landscape, dispersal=0.2, top=1, movement="density")
    assert states(found, "small patches sooner")
    assert "alike" not in flat(found)


def test_finite_draws_show_no_certainty_and_are_in_the_head_of_the_page(
    lakes, tmp_path, monkeypatch
):
    monkeypatch.setattr("patchdyn.landscape.report.figures.pictures", lambda *_: {})
    uncertain = ensemble(lakes, r_cv=0, K_cv=0, draws=5, band=[0.2])
    assert not re.search(r"(?<![\d.])100(\.0)?%", in_full(lakes, uncertain) + repr(uncertain))
    page = write_report(lakes, tmp_path, ensemble=uncertain).read_text("utf-8")
    assert states(page.split("</header>")[0], "equilibrium", "raise", "5 of 5")
    assert states(page.split("</header>")[0], "what-if calculator", "one species")


def scattered(density, survival=None):
    """Assess 25 invented woods for which one growth rate is assumed."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 4500, (2, 25))
    woods = {"area": rng.lognormal(1.8, 1, 25), "x": x, "y": y}
    land = read_landscape(
        pd.DataFrame(woods), density=density, r=0.5, radius=1200, survival=survival
    )
    return assess(land, leaving=0.1, steps=20, top=1, movement="per-capita")


def test_the_survival_that_a_gain_needs_opens_unless_one_is_stated():
    unstated, stated = scattered(1), scattered(1, 0.95)
    needed = f"{unstated.assumptions[1].break_even_survival:.0%}"
    assert states(unstated.headline.split(". ")[0], "with chance", "survive", needed)
    settled, trial = stated.assumptions
    change = f"{100 * abs(trial.total / trial.isolated_total - 1):.2g}%"
    assert states(stated.headline.split(". ")[0], "with chance", "raise", change)
    assert states(stated.headline, "survive", needed)
    occupied = (
        f"{25 * s:.1f}".removesuffix(".0") for s in (trial.occupancy, trial.isolated_occupancy)
    )
    assert states(stated.headline, "occupied", *occupied)
    # The signs differ, so both are given.
    change = f"{100 * abs(settled.total / settled.isolated_total - 1):.2g}%"
    assert states(stated.headline, "at equilibrium", "lower", change)


def test_the_screen_has_the_totals_and_each_figure_names_its_model(lakes):
    land, factors = lakes.landscape, lakes.landscape.K.mean() / lakes.landscape.K[:, None]
    alone = settle(land, 0)
    linked = np.array([settle(land, 0.2, land.links.toarray() * each) for each in (1, factors)])
    for k, label in enumerate(("Total, at equilibrium", "Catch, at equilibrium")):
        [row] = (line for line in str(lakes).splitlines() if label in line)
        numbers = re.sub(r"\(.*?\)", "", row.replace(label, "")).split()
        assert numbers == [f"{value:,.0f}" for value in (alone[k], *linked[:, k])]
    assert states(lakes.headline, "catch", *(f"{c:.2g}%" for c in 100 * (linked / alone - 1)[:, 1]))
    assert f"{lakes.assumptions[2].total:,.0f}" in str(lakes)
    figures = [sentence for sentence in lakes.headline.split(". ") if "%" in sentence]
    assert len(figures) == 3
    assert all(sentence.startswith(("With chance", "At equilibrium")) for sentence in figures)
    assert states(in_full(lakes), "greatest", f"{lakes.response.best_dispersal:.4g}")


def test_assumed_growth_cannot_tell_unless_many_animals_live_at_risk():
    assert states(scattered(200).headline.split(". ")[0], "cannot tell")
    land = landscape(0.5, [9000, 5000, 3], chain(3), r0=0.5, r_exponent=0)
    assert states(assess(land, leaving=0.1, movement="per-capita").headline, "cannot tell")


def test_a_trifling_change_is_called_so():
    found = assess(landscape(0.5, [1000, 1001, 1000], chain(3)), leaving=0.1, steps=5)
    assert states(found.headline.split(". ")[0], "trifling")
    assert "lower" not in found.headline


def test_the_largest_patch_is_first_to_keep_though_one_rule_drains_it():
    ring = 300 * np.exp(2j * np.pi * np.arange(20) / 20)
    places = np.r_[0, ring, 9000, 18000]
    woods = {"id": ["great", *range(22)], "area": [500, *[1] * 20, 200, 150]}
    woods |= {"x": places.real, "y": places.imag}
    found = at_equilibrium(read_landscape(woods, density=1, r=0.5, radius=320), leaving=0.2, top=3)
    assert [row["change"] for row in found.keep] == pytest.approx([-500, -200, -150])
    assert found.keep[0]["id"] == "great"
    assert states(found, "patch great keeps")


def test_a_listed_distance_of_0_is_a_touch():
    gaps = {"from": ["a", "b"], "to": ["b", "c"], "distance": [5, 0]}
    land = read_landscape({"id": [*"abc"], "K": K}, gaps, r=1, radius=9)
    assert states(at_equilibrium(land), "b and c touch.")


@pytest.mark.parametrize(
    ("land", "options", "cause"),
    [
        (landscape(0.6, K, chain(3), harvest=0.1), {}, "Equal growth rates after harvest"),
        (landscape([0.6, 0.9, 0.6], K, chain(3), harvest=[0, 0.3, 0]), {}, "Equal growth"),
        (landscape([2, 4, 2], K, chain(3), [0, 0.5, 0], discrete=True), {}, "Equal growth"),
        (landscape(0.6, K, chain(3), harvest=[0, 0.5, 0]), {}, None),
        (landscape(K / 10, K, chain(3), harvest=[0.5, 0.1, 0]), {}, "in proportion to K"),
        (landscape(K / 10, K, chain(3), harvest=[0, 2, 0]), {}, None),
        (landscape(K / 10, K, chain(3), survival=0.99), {}, None),
        (landscape([1, 2, 3], K, chain(3), survival=0), {}, "nobody survives"),
        (landscape([1, 2, 3], K, chain(3), survival=0.9), {"dispersal": np.inf}, "Perfect mixing"),
        (landscape([1, 2, 3], K, chain(3)), {"movement": "density"}, "equally dense"),
        (
            landscape([1, 2, 3], K, chain(3), [0.1, 0.2, 0.3]),
            {"movement": "density"},
            "equally dense",
        ),
        (landscape([1, 2, 3], K, chain(3), 0.1), {"movement": "density"}, None),
        (landscape([1, 2, 3], K, chain(3), area=K + 1), {"movement": "density"}, None),
        (landscape(0.6, K, chain(3)), {"dispersal": 0}, None),
    ],
)
def test_an_assumption_is_said_to_force_the_answer_when_it_does(land, options, cause):
    headline = at_equilibrium(
        land, **{"dispersal": 0.05, "movement": "per-capita", **options}
    ).headline
    assert ("force" in headline) == bool(cause)
    assert (cause or "") in headline
    # What is forced holds for any links of that kind.
    signs = {"Equal growth": -1, "in proportion": 1, "nobody": -1}
    for sign in (sign for start, sign in signs.items() if (cause or "").startswith(start)):
        for weights in np.random.default_rng(0).uniform(0, 1, (5, 3, 3)) ** 3:
            links = (weights + weights.T) * (1 - np.eye(3))
            assert sign * (settle(land, 0.1, links)[0] - settle(land, 0)[0]) > 0


def drawn_map(found):
    """Return the axes of the map, and the box of each label."""
    canvas = FigureCanvasAgg(Figure(layout="constrained"))
    ax = canvas.figure.subplots()
    draw_map(ax, found)
    canvas.draw()
    return ax, [Text.get_window_extent(text) for text in ax.texts]


def test_the_map_names_the_ends_of_its_corridors_and_no_label_hides_another():
    points = np.random.default_rng(0).uniform(0, 1, (25, 2))
    land = replace(random_landscape(1, n=25), coordinates=points)
    found = at_equilibrium(land, leaving=0.1, corridor_length=0.3, top=3)
    assert found.plan
    ax, boxes = drawn_map(found)
    assert {f"p{k}" for k in found.planned.pairs.flat} <= {text.get_text() for text in ax.texts}
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_each_wood_is_the_nearest_to_its_own_name():
    woods = read_landscape(data_file("invented_woods.geojson"), radius="500m", survival=0.9)
    ax, boxes = drawn_map(assess(woods, leaving=0.1, top=3, steps=30, corridor_length=700))
    places = ax.transData.transform([text.xy for text in ax.texts[:18]])
    gaps = [np.hypot(*(places - places.clip(box.min, box.max)).T) for box in boxes[:18]]
    assert np.argmin(gaps, axis=1).tolist() == list(range(18))


def test_a_survival_short_of_all_is_not_written_as_all():
    written = [survival(share) for share in (0.004, 0.5, 0.995, 0.99972, 1)]
    assert written == ["0.4%", "50%", "99.5%", "99.97%", "100%"]
