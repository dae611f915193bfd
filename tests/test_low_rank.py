import numpy as np
import pytest

import uqlab_lite as uq

UNIT = uq.uniform(low=-1, high=1)


def test_a_product_of_twelve_inputs_from_few_runs():
    b = np.linspace(0.6, 0.1, 12)
    inputs = uq.Inputs({f"x{i}": UNIT for i in range(12)})
    X = inputs.sample(120, method="lhs", rng=0)
    fit = uq.fit_low_rank(X, 1e6 + (1 + b * X).prod(axis=1), inputs)
    v = b**2 / 3
    variance = np.prod(1 + v) - 1
    assert (fit.rank, fit.degree) == (1, 1)
    assert fit.mean == pytest.approx(1e6 + 1, abs=1e-3)
    assert fit.variance == pytest.approx(variance, rel=1e-3)
    np.testing.assert_allclose(fit.sobol().first, v / variance, atol=1e-3)
    np.testing.assert_allclose(fit.sobol().total, v / (1 + v) * (1 + 1 / variance), atol=1e-3)


def test_its_moments_and_indices_are_those_of_its_own_expansion():
    inputs = uq.Inputs({"a": uq.normal(mean=1000, std=0.5), "k": 2.0, "b": UNIT, "c": UNIT})
    X, new = inputs.sample(60, method="lhs", rng=0), inputs.sample(300, method="lhs", rng=1)
    y = np.sin(X[:, 0]) * X[:, 2] + np.exp(X[:, 3])
    fit = uq.fit_low_rank(X, y, inputs, rank=2, degree=2)
    pce = uq.fit_pce(new, fit(new), inputs, degree=6, solver="ols")
    assert (fit.mean, fit.std) == pytest.approx((pce.mean, pce.std))
    np.testing.assert_allclose(fit.sobol().first, pce.sobol().first, atol=1e-8)
    np.testing.assert_allclose(fit.sobol().total, pce.sobol().total, atol=1e-8)
    assert "rank" in repr(fit)


def test_defaults_on_ishigami():
    problem = uq.problems.ishigami()
    X = problem.inputs.sample(200, method="lhs", rng=0)
    fit = uq.fit_low_rank(X, problem.model(X), problem.inputs)
    np.testing.assert_allclose(fit.sobol().total, problem.reference["total"], atol=0.01)


def test_awkward_runs():
    inputs = uq.Inputs({"a": UNIT, "b": UNIT})
    X = inputs.sample(10, rng=0)
    with pytest.warns(uq.UQWarning, match="Every output is 7"):
        constant = uq.fit_low_rank(X, np.full(10, 7.0), inputs)
    assert constant(X) == pytest.approx(7)
    with pytest.warns(uq.UQWarning, match="undefined"):
        assert np.isnan(constant.sobol().first).all()
    with pytest.raises(ValueError, match=r"22 free coefficients.* 10 distinct"):
        uq.fit_low_rank(X, X[:, 0], inputs, rank=3, degree=3)


def test_rising_degrees_lead_past_the_local_minima_of_ishigami():
    problem = uq.problems.ishigami()
    X, new = problem.inputs.sample(100, method="lhs", rng=0), problem.inputs.sample(1000, rng=1)
    misses = uq.fit_low_rank(X, problem.model(X), problem.inputs)(new) - problem.model(new)
    assert np.mean(misses**2) < 0.01 * problem.reference["std"] ** 2


def test_giving_the_rank_and_degree_that_the_search_chose_gives_its_fit():
    problem = uq.problems.pendulum()
    X = problem.inputs.sample(100, method="lhs", rng=0)
    y = problem.model(X)
    searched = uq.fit_low_rank(X, y, problem.inputs)
    given = uq.fit_low_rank(X, y, problem.inputs, rank=searched.rank, degree=searched.degree)
    assert given.cv_error == pytest.approx(searched.cv_error)
    assert given(X) == pytest.approx(searched(X))
