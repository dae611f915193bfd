import numpy as np
import pytest

import uqlab_lite as uq
from uqlab_lite.kernels import Matern

X, CHEAP, NEW = np.linspace(0, 1, 6), np.linspace(0, 1, 14), np.linspace(0.01, 0.99, 50)


def cheap(x):
    return np.sin(14 * x) * x


def dear(x):
    return 2 * cheap(x) + np.exp(x)


@pytest.fixture(scope="module")
def gp():
    return uq.fit_multifidelity(X, dear(X), CHEAP, cheap(CHEAP))


def test_it_finds_the_factor_and_beats_the_expensive_runs_alone(gp):
    assert gp.rho == pytest.approx(2, abs=0.05)
    alone = uq.fit_gp(X, dear(X)).validate(NEW, dear(NEW))
    check = gp.validate(NEW, dear(NEW))
    assert check.error < 0.01 * alone.error
    assert check.coverage > 0.85
    assert "cheap runs" in repr(gp)


def test_it_is_certain_at_expensive_runs_only(gp):
    grown = gp.update([0.33], dear(np.array([0.33])))
    for fitted in (gp, grown, gp.refit(grown.X, grown.y)):
        mean, std = fitted.predict(fitted.X, return_std=True)
        np.testing.assert_allclose(mean, fitted.y, atol=1e-4)
        assert std.max() < 1e-4


def test_a_scaled_cheap_model_passes_on_its_mean_and_its_doubt():
    two = uq.fit_multifidelity(
        CHEAP[::3], 5 - 3 * cheap(CHEAP[::3]), CHEAP, cheap(CHEAP), kernel=Matern()
    )
    mean, std = two.cheap.predict(NEW, return_std=True)
    np.testing.assert_allclose(
        two.predict(NEW, return_std=True), [5 - 3 * mean, 3 * std], atol=1e-6
    )
    covariance = two.covariance(NEW[:4])
    np.testing.assert_allclose(covariance.diagonal(), 9 * std[:4] ** 2, rtol=1e-5)
    paths = two.sample(NEW[:4], n=20_000, rng=0)
    np.testing.assert_allclose(np.cov(paths), covariance, atol=0.05 * covariance.max())


def test_bad_input_names_its_cause():
    with pytest.raises(ValueError, match="at least 3"):
        uq.fit_multifidelity(X[:2], dear(X[:2]), CHEAP, cheap(CHEAP))
    with pytest.raises(ValueError, match="do not vary"):
        uq.fit_multifidelity(X, dear(X), CHEAP, 0 * CHEAP)
    with pytest.raises(ValueError, match=r"X_cheap must have shape \(n, 1\)"):
        uq.fit_multifidelity(X, dear(X), np.ones((14, 2)), cheap(CHEAP))


def test_the_band_covers_with_few_expensive_runs():
    problem, shares = uq.problems.pendulum(), []
    new = problem.inputs.sample(300, rng=100)
    for seed in range(8):
        few, many = (problem.inputs.sample(n, method="lhs", rng=seed + n) for n in (10, 50))
        cheap = many[:, 0] * np.cos(4.3 * np.sqrt(many[:, 2] / many[:, 1]))
        gp = uq.fit_multifidelity(few, problem.model(few), many, cheap)
        assert gp.widening > 2
        shares.append(gp.validate(new, problem.model(new)).coverage)
    assert np.mean(shares) > 0.85
