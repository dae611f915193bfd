import numpy as np
import pytest
from scipy import stats

import uqlab_lite as uq
from uqlab_lite.pce import project


@pytest.fixture(scope="module")
def ishigami():
    problem = uq.problems.ishigami()
    return project(problem.model, problem.inputs, 16)


@pytest.fixture(scope="module")
def lognormal():
    return project(lambda X: np.exp(X / 4), {"u": uq.normal(0, 1)}, 10)


def test_sobol_indices_of_every_order(ishigami):
    reference, indices = uq.problems.ishigami().reference, ishigami.sobol()
    np.testing.assert_allclose(indices.first, reference["first"], atol=1e-7)
    np.testing.assert_allclose(indices.total, reference["total"], atol=1e-7)
    expected = np.zeros((3, 3))
    expected[0, 2] = expected[2, 0] = 0.24368366
    np.testing.assert_allclose(indices.second, expected, atol=1e-7)
    assert ishigami.sobol_index("x3", "x1") == pytest.approx(0.24368366)
    assert indices.ranking == ("x1", "x2", "x3")
    triple = project(lambda X: X.prod(axis=1), ishigami.inputs, 3)
    assert triple.sobol_index("x1", "x2", "x3") == pytest.approx(1)


def test_grouped_indices(ishigami):
    both = ishigami.sobol(groups={"pair": ["x1", "x3"], "rest": "x2"})
    np.testing.assert_allclose([both.first, both.total], [[0.557589, 0.442411]] * 2, atol=1e-6)
    alone = ishigami.sobol(groups={"first": ["x1"]})
    assert (alone.first[0], alone.total[0]) == pytest.approx((0.313905, 0.557589), abs=1e-6)
    with pytest.raises(ValueError, match="overlap"):
        ishigami.sobol(groups={"a": ["x1", "x2"], "b": ["x2"]})
    with pytest.raises(ValueError, match="got 'x4'"):
        ishigami.sobol_index("x4")


def test_main_effects(ishigami):
    result = ishigami.main_effects()
    x = result.x[0]
    expected = [3.5 + (1 + np.pi**4 / 50) * np.sin(x), 7 * np.sin(x) ** 2, 3.5 + 0 * x]
    np.testing.assert_allclose(result.effects, expected, atol=1e-4)
    assert "x3" in repr(result)


def test_skewness_and_kurtosis(lognormal, ishigami):
    skewness, excess = stats.lognorm(0.25).stats("sk")
    assert (lognormal.skewness, lognormal.kurtosis) == pytest.approx((skewness, excess + 3))
    assert ishigami.skewness == pytest.approx(0, abs=1e-7)
    gumbel = project(lambda X: X, {"x": uq.gumbel(0, 1)}, 1)
    assert (gumbel.skewness, gumbel.kurtosis) == pytest.approx((1.139547, 5.4), rel=1e-6)


def test_kurtosis_in_many_inputs():
    inputs = {f"x{i}": uq.uniform(0, 1) for i in range(15)}
    pce = project(lambda X: X.sum(axis=1), inputs, 1, grid="sparse")
    assert pce.kurtosis == pytest.approx(3 - 1.2 / 15, abs=0.03)


def test_a_kurtosis_that_does_not_exist_is_doubted():
    inputs = uq.Inputs({"x": stats.t(3)})
    X = inputs.sample(20, rng=0)
    with pytest.warns(uq.UQWarning, match="may not exist"):
        assert uq.fit_pce(X, X, inputs).kurtosis > 3


def test_a_kurtosis_from_the_far_tails_is_doubted():
    kink = project(np.abs, {"u": uq.normal(0, 1)}, 12)
    with pytest.warns(uq.UQWarning, match="far out in the tails"):
        assert kink.kurtosis > 100  # that of |u| is 3.87


def test_quantiles_and_density(lognormal):
    exact, levels = stats.lognorm(0.25), [0.01, 0.5, 0.99]
    np.testing.assert_allclose(lognormal.quantile(levels), exact.ppf(levels), rtol=1e-3)
    density = lognormal.density()
    np.testing.assert_allclose(density.pdf, exact.pdf(density.y), atol=0.015)
    assert lognormal.density(1.0).pdf == pytest.approx(exact.pdf(1.0), rel=0.01)
    with pytest.warns(uq.UQWarning, match="beyond that quantile"):
        lognormal.quantile(1e-7)
    with pytest.raises(ValueError, match="between 0 and 1"):
        lognormal.quantile(95)


def noisy_line(seed, n=60, **options):
    inputs = uq.Inputs({"a": uq.normal(0, 1), "b": uq.normal(0, 1)})
    X = inputs.sample(n, rng=seed)
    y = X @ [1, 2] + np.random.default_rng(seed + 1000).normal(0, 0.5, n)
    return uq.fit_pce(X, y, inputs, **options)


def test_bootstrap_matches_the_standard_error_of_regression():
    pce = noisy_line(0, n=400, degree=1, solver="ols")
    result = pce.bootstrap(400)
    half, (low, high) = 1.96 * 0.5 / 400**0.5, result.std_interval
    assert np.ptp(result.mean_interval) == pytest.approx(2 * half, rel=0.2)
    assert pce.std - low == pytest.approx(half, rel=0.2)
    # What the expansion misses counts too: the noise, and the error of its three coefficients.
    missed = 0.5**2 + 2 * 5**0.5 * half * 3**0.5
    assert high**2 - (2 * pce.std - low) ** 2 == pytest.approx(missed, rel=0.2)
    assert np.ptp(result.predict_interval([0, 0])) == pytest.approx(2 * 1.96 * 0.5, rel=0.1)
    assert np.ptp(result.predict_interval([60, 0])) == pytest.approx(2 * 60 * half, rel=0.2)
    low, high = result.sobol().first_interval
    assert np.all((low < [0.2, 0.8]) & (high > [0.2, 0.8]))
    assert "95 % interval" in repr(result.sobol())


def test_bootstrap_of_several_sparse_outputs():
    pce = noisy_line(0, degree=2)
    both = uq.fit_pce(pce.X, np.column_stack([pce.y, -pce.y]), pce.inputs, degree=2).bootstrap(40)
    one = pce.bootstrap(40)
    np.testing.assert_allclose(both.std_interval, np.column_stack([one.std_interval] * 2))
    np.testing.assert_allclose(both.sobol().total_interval[..., 1], one.sobol().total_interval)
    assert both.predict_interval(pce.X).shape == (2, 60, 2)


def test_bootstrap_needs_spare_runs():
    inputs = uq.Inputs({"x": uq.uniform(0, 1)})
    X = inputs.sample(6, rng=0)
    with pytest.raises(ValueError, match="too few for least squares"):
        uq.fit_pce(X, X**3, inputs, degree=3, solver="ols").bootstrap()


def test_cross_validation_without_a_choice_is_loo():
    pce = noisy_line(0, n=15, degree=1, solver="ols")
    assert pce.cross_validate(15) == pytest.approx(pce.loo_error)


def test_cross_validation_pays_for_the_selection():
    inputs = uq.Inputs({f"x{i}": uq.uniform(-1, 1) for i in range(10)})
    X, noise = inputs.sample(40, rng=0), np.random.default_rng(1).normal(size=40)
    pce = uq.fit_pce(X, noise, inputs, degree=3, solver="omp")
    assert pce.loo_error < 0.3
    assert pce.cross_validate() > 1
