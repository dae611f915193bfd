import numpy as np
import pytest
from sklearn import linear_model

from uqlab_lite.pce import selection_path
from uqlab_lite.pce._solvers import least_squares, prune


def problem(n, size, seed=0):
    rng = np.random.default_rng(seed)
    A = np.column_stack(
        [np.ones(n), rng.normal(0.3, 1, (n, size - 1)) * rng.uniform(1, 3, size - 1)]
    )
    return A, A @ (rng.normal(size=size) / np.arange(1, size + 1)) + 0.1 * rng.normal(size=n)


def standardised(A):
    centred = A[:, 1:] - A[:, 1:].mean(axis=0)
    return centred / np.linalg.norm(centred, axis=0)


def test_analytic_loo_equals_refitting():
    A, y = problem(25, 8)
    fit = least_squares(A, y)
    refitted = [
        y[i] - A[i] @ np.linalg.lstsq(np.delete(A, i, 0), np.delete(y, i))[0] for i in range(25)
    ]
    factor = 25 / (25 - 8) * (1 + np.trace(np.linalg.inv(A.T @ A)))
    np.testing.assert_allclose(fit.coefficients, np.linalg.lstsq(A, y)[0])
    np.testing.assert_allclose(fit.loo_residuals, refitted)
    assert fit.loo_error == pytest.approx(np.mean(np.square(refitted)) / y.var())
    assert fit.corrected_loo_error == pytest.approx(fit.loo_error * factor)


@pytest.mark.parametrize("seed", range(3))
def test_order_of_entry_agrees_with_scikit_learn(seed):
    A, y = problem(60, 100, seed)
    Z, centred = standardised(A), y - y.mean()
    lar = linear_model.lars_path(Z, centred, method="lar", max_iter=12)[1]
    omp = linear_model.orthogonal_mp(Z, centred, n_nonzero_coefs=12, return_path=True)
    entry = np.argsort(-np.count_nonzero(omp, axis=1))[:12]
    assert list(selection_path(A, y).order[1 : len(lar) + 1] - 1) == list(lar)
    assert list(selection_path(A, y, solver="omp", max_terms=13).order[1:] - 1) == list(entry)


@pytest.mark.parametrize("solver", ["lar", "omp"])
def test_errors_along_the_path_are_those_of_a_refit(solver):
    A, y = problem(300, 280)
    path = selection_path(A, y, solver=solver)
    for k in (1, 2, 20, 270):
        fit = least_squares(A, y, path.order[:k])
        assert path.loo_errors[k - 1] == pytest.approx(fit.loo_error)
        assert path.corrected_loo_errors[k - 1] == pytest.approx(fit.corrected_loo_error)
    assert np.all(np.diff(path.training_errors) <= 0)
    assert "terms kept" in repr(path)


def test_dependent_columns_do_not_enter():
    A, y = problem(30, 4)
    A = np.column_stack([A, A[:, 1], A[:, 1] - A[:, 2], np.full(30, 2.0), np.zeros(30)])
    assert len(selection_path(A, y).order) == 4
    with pytest.raises(np.linalg.LinAlgError):
        least_squares(A, y)


def test_pruning_drops_idle_terms():
    A, _ = problem(30, 6)
    y = A[:, 2] - A[:, 5]
    assert sorted(prune(A, y, least_squares(A, y).coefficients).terms) == [0, 2, 5]


def test_the_constant_must_come_first():
    A, y = problem(10, 3)
    with pytest.raises(ValueError, match="constant term"):
        selection_path(A[:, ::-1], y)
