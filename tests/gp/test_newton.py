"""The descent from a known curvature, and the search on many runs that uses it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import uqlab_lite as uq
from uqlab_lite.gp import _newton, _search
from uqlab_lite.kernels import Matern, SquaredExponential
from uqlab_lite.kernels._base import Range
from uqlab_lite.sampling import design

BOX = Range(np.full(4, -3.0), np.zeros(4), np.full(4, 3.0), np.full(4, True))


def bowl(seed):
    rng = np.random.default_rng(seed)
    A, centre = 10 * rng.standard_normal((8, 4)), 3 * rng.standard_normal(4)

    def loss(theta):
        residuals = A @ (theta - centre)
        return 0.5 * residuals @ residuals, A.T @ residuals

    return loss, A, centre


def test_the_curvature_of_a_quadratic_is_its_matrix():
    loss, A, _ = bowl(0)
    np.testing.assert_allclose(_newton.curvature(loss, np.ones(4)), A.T @ A)


def test_a_saddle_gets_a_positive_curvature():
    hessian = _newton.curvature(lambda t: (0.0, np.array([2, -3, 0]) * t), np.ones(3))
    np.testing.assert_allclose(hessian, np.diag([2, 3, 0.01]), atol=1e-12)


@given(st.integers(0, 10**6), st.sampled_from([0.3, 1.0, 3.0]))
def test_finds_the_least_point_of_a_bowl_within_bounds(seed, misjudged):
    loss, A, centre = bowl(seed)
    least = optimize.lsq_linear(A, A @ centre, (-3, 3), method="bvls").cost
    end = _newton.refine(loss, np.zeros(4), misjudged * A.T @ A, BOX)
    assert np.abs(end).max() <= 3
    assert loss(end)[0] < least + 4 * _newton.NEGLIGIBLE


def test_gives_up_on_a_distant_minimum():
    wide = BOX._replace(high=np.full(4, 1e3))
    assert _newton.refine(lambda t: (-t.sum(), -np.ones(4)), np.zeros(4), np.eye(4), wide) is None


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"noise": "fit", "method": "reml", "trend": "linear"},
        {"noise": np.linspace(1e-4, 1e-3, 500), "trend": "zero"},
    ],
    ids=["exact", "fitted noise", "known noise"],
)
def test_a_rehearsed_search_ends_where_a_plain_one_does(settings, monkeypatch):
    X = design(500, 4, method="lhs", rng=0)
    y = np.sin(6 * X[:, 0]) * X[:, 1] + 0.02 * np.sin(15 * X[:, 2])  # one weak input, one idle
    y += 0.02 * bool(settings) * np.random.default_rng(0).standard_normal(500)
    rehearsed = uq.fit_gp(X, y, kernel=Matern(), **settings)
    monkeypatch.setattr(_search, "MANY_RUNS", 10**6)
    plain = uq.fit_gp(X, y, kernel=Matern(), **settings)
    assert rehearsed.log_likelihood > plain.log_likelihood - 1
    assert rehearsed.loo_error == pytest.approx(plain.loo_error, rel=0.1)


def test_a_trend_that_few_runs_determine_is_fitted_on_them_all():
    X = design(500, 2, method="lhs", rng=0)

    def basis(points):
        return np.column_stack([np.ones(len(points)), points[:, :1] == X[:5, 0]])

    gp = uq.fit_gp(X, np.sin(5 * X.sum(axis=1)), kernel=Matern(), trend=basis, method="reml")
    assert gp([[0.3, 0.4]]) == pytest.approx([np.sin(3.5)], abs=1e-3)


def test_on_many_runs_a_kernel_that_starts_far_behind_is_still_searched():
    problem = uq.problems.ishigami()
    X = problem.inputs.sample(300, method="lhs", rng=0)
    y = problem.model(X)
    alone = [uq.fit_gp(X, y, kernel=k) for k in (SquaredExponential(), Matern(tensor=True))]
    assert uq.fit_gp(X, y).log_likelihood > max(gp.log_likelihood for gp in alone) - 5


def test_a_wave_that_few_runs_take_for_noise_is_found():
    X = design(170, 3, method="lhs", rng=1)
    y = np.sin(22 * X[:, 0]) * np.cos(19 * X[:, 1])
    y += 0.1 * y.std() * np.random.default_rng(1).standard_normal(170)
    assert uq.fit_gp(X, y, kernel=Matern(), noise="fit").loo_error < 0.5
