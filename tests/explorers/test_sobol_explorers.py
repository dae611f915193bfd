"""The folded answers of lessons 11 and 12 say what their explorers show."""

import numpy as np
import pytest

from uqlab_lite import problems
from uqlab_lite.explorers.pc_kriging import TrendDegree, _scores
from uqlab_lite.explorers.sobol import InputSpreads, KnownInput, PairsOfRuns, _angles, _decompose


def test_the_grid_gives_the_pendulums_exact_indices():
    variance, _, first, total = _decompose(_angles(0.15, 0.08, 0.1, 4.3))
    exact = problems.pendulum().reference
    assert variance == pytest.approx(exact["variance"], rel=1e-3)
    np.testing.assert_allclose([first, total], [exact["first"], exact["total"]], atol=1e-3)


def test_a_known_length_can_leave_more_variance_than_before():
    explorer = KnownInput()
    assert "41 % of the variance is left" in explorer.status
    explorer.value.value = -2.5
    assert "170 % of the variance is left" in explorer.status


def test_the_share_of_the_length_follows_its_spread_and_the_time():
    explorer = InputSpreads()
    explorer.length.value = 0.04
    assert "L 0.06" in explorer.status
    explorer.reset()
    explorer.time.value = 3.7
    assert "L 0.74" in explorer.status


def test_pairs_of_runs_estimate_ishigamis_indices():
    explorer, exact = PairsOfRuns(), problems.ishigami().reference
    explorer.rows.value = 4096
    for i in range(3):
        explorer.input.value = i
        words = explorer.status.split()
        assert float(words[2]) == pytest.approx(exact["first"][i], abs=0.05)
        assert float(words[6]) == pytest.approx(exact["total"][i], abs=0.05)


def test_a_cubic_trend_leaves_the_ripple_and_a_long_one_leaves_nothing():
    explorer = TrendDegree()
    assert explorer.status.startswith("σ = 1.52, ℓ = 0.51")
    explorer.degree.value = 3
    assert explorer.status.startswith("σ = 0.23, ℓ = 0.13")
    assert explorer.status.endswith("0.15 beyond them.")
    explorer.degree.value = 9
    assert float(explorer.status.split()[-3]) > 1


@pytest.mark.parametrize(
    ("name", "n", "leader"), [("bump", 80, 3), ("pendulum", 20, 1), ("crease", 40, 1)]
)
def test_each_model_has_its_leader(name, n, leader):
    assert _scores(name, 1, n)[:, 0].argmin() == leader
