"""`response` with random years, against a bare loop that gives every rate the same years."""

from functools import cache

import numpy as np
import pytest

from patchdyn import Metapopulation, response

K, RATES = np.array([100.0, 200.0]), np.r_[0, 1e-4, 0.005:0.2:0.005, 0.49, 0.5]
YEARS = np.random.default_rng(9).lognormal(0, 0.3, 40_000)
NOISE = {
    "shared": lambda rng, size, t: rng.lognormal(0, 0.3),
    "by patch": lambda rng, size, t: rng.lognormal(0, 0.1, 2),
    "apart": lambda rng, size, t: rng.lognormal(0, 0.1, size),
    "mixed": lambda rng, size, t: rng.lognormal(0, 0.3) * rng.lognormal(0, 0.01, size),
    "catastrophes": lambda rng, size, t: 0.2 if rng.random() < 0.02 else 1,
    "beforehand": lambda rng, size, t: YEARS[int(t)],
}
slow = pytest.mark.slow


def law(noise, r, seed, size=None):
    """Return Beverton-Holt growth, whose noise drawn apart has this `size`, or that of `x`."""
    rng, r = np.random.default_rng(seed), np.array(r)
    return lambda x, t: r * x / (1 + (r - 1) * x / K) * NOISE[noise](rng, size or x.shape, t)


@cache
def plain(noise, r, harvest=0):
    """Return the gain in the total at `RATES`, as a share of isolation, and the catch."""
    grow, x = law(noise, r, 99, size=2), np.tile(K, (len(RATES), 1))
    total = catch = 0
    for t in range(30_000):
        bred = grow(x, t)
        left = bred * np.subtract(1, harvest)
        x = left + RATES[:, None] * (left[:, ::-1] - left)
        total, catch = total + x, catch + bred - left
    return total.sum(1) / total[0].sum() - 1, catch.sum(1)


@pytest.mark.parametrize(
    ("noise", "harvest"),
    [("shared", 0), pytest.param("shared", (0.1, 0.08), marks=slow)]
    + [pytest.param(k, 0, marks=slow) for k in ("by patch", "mixed", "catastrophes", "beforehand")],
)
def test_shared_years_do_not_hide_a_small_gain(noise, harvest):
    model = Metapopulation(law(noise, (2, 2.2), 0), discrete=True, harvest=harvest)
    found, (gain, catch) = response(model, start=K), plain(noise, (2, 2.2), harvest)
    k = gain.argmax()
    assert found.scenario == "BTD"
    assert found.best_dispersal == pytest.approx(RATES[k], abs=0.01)
    assert found.best_total / found.isolated - 1 == pytest.approx(gain[k], rel=0.1)
    assert found.crossings == pytest.approx([np.interp(0, -gain[k:], RATES[k:])], rel=0.1)
    assert found.best_catch_dispersal == pytest.approx(RATES[catch.argmax()], abs=0.01)


@slow
@pytest.mark.parametrize("seed", range(3))
def test_a_gain_too_small_to_see_is_not_denied(seed):
    gain, _ = plain("apart", (2, 2.01))
    assert gain[1] > 0 > gain[-1]
    found = response(Metapopulation(law("apart", (2, 2.01), seed), discrete=True), start=K)
    assert found.scenario in ("BTD", "other")


@slow
@pytest.mark.parametrize("noise", NOISE)
def test_a_clear_loss_is_still_named(noise):
    assert (np.diff(plain(noise, (3, 2))[0][::7]) < 0).all()
    assert response(Metapopulation(law(noise, (3, 2), 0), discrete=True), start=K).scenario == "MD"
