"""Tasks on PC-Kriging."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task


def _runs(x: Array, terms: int) -> tuple[Array, Array, Array]:
    return np.vander(x, terms, increasing=True), np.exp(-np.abs(x[:, None] - x)), np.sin(3 * x)


def _weighted(H: Array, W: Array, y: Array) -> np.ndarray:
    return np.linalg.solve(H.T @ W @ H, H.T @ W @ y)


_CASES = [
    _runs(np.array([-1.0, 0.0, 0.1, 0.2, 0.3, 1.0]), 2),
    _runs(np.array([-2.0, -1.7, -0.5, 0.4, 0.5, 1.1, 2.0]), 3),
]

coefficients = Task(
    name="coefficients",
    expected=lambda H, R, y: _weighted(H, np.linalg.inv(R), y),
    cases=_CASES,
    mistakes={
        "This is ordinary least squares, which treats the residuals as independent. Use R.": (
            lambda H, R, y: np.linalg.lstsq(H, y)[0]
        ),
        "The weight is the inverse of R, not R itself.": _weighted,
    },
    hints=[
        "`np.linalg.solve(R, H)` is $\\mathbf R^{-1}\\mathbf H$.",
        "$\\mathbf R$ is symmetric, so the transpose of that is $\\mathbf H^\\top\\mathbf R^{-1}$.",
    ],
    solution="""
        def coefficients(H, R, y):
            weighted = np.linalg.solve(R, H)
            return np.linalg.solve(weighted.T @ H, weighted.T @ y)
    """,
    praise="With the identity for R, these are the coefficients of lesson 09.",
)


def _precision(H: Array, R: Array) -> np.ndarray:
    weighted = np.linalg.solve(R, H)
    return np.linalg.inv(R) - weighted @ np.linalg.solve(H.T @ weighted, weighted.T)


def _error(P: np.ndarray, y: Array, ddof: int = 0) -> float:
    return float(np.mean((P @ y / np.diag(P)) ** 2) / np.var(y, ddof=ddof))


loo_error = Task(
    name="loo_error",
    expected=lambda H, R, y: _error(_precision(H, R), y),
    cases=_CASES,
    mistakes={
        "This is for a zero trend. The second term of P accounts for the polynomials.": (
            lambda H, R, y: _error(np.linalg.inv(R), y)
        ),
        "Divide the mean squared miss by the variance of y.": (
            lambda H, R, y: _error(_precision(H, R), y) * np.var(y)
        ),
        "Nearly: take `np.var(y)`, which divides by n and not by n - 1.": (
            lambda H, R, y: _error(_precision(H, R), y, ddof=1)
        ),
        "Divide each entry of `P @ y` by its diagonal entry of P before you square it.": (
            lambda H, R, y: np.mean((_precision(H, R) @ y) ** 2) / np.var(y)
        ),
    },
    hints=[
        "With `W = np.linalg.solve(R, H)`, the second term of $\\mathbf P$ is "
        "`W @ np.linalg.solve(H.T @ W, W.T)`.",
        "The leave-one-out misses are `P @ y / np.diag(P)`, and the variance is `np.var(y)`.",
    ],
    solution="""
        def loo_error(H, R, y):
            W = np.linalg.solve(R, H)
            P = np.linalg.inv(R) - W @ np.linalg.solve(H.T @ W, W.T)
            return np.mean((P @ y / np.diag(P)) ** 2) / np.var(y)
    """,
    praise="It holds H and R fixed, though all the runs helped to choose them. See what follows.",
)
