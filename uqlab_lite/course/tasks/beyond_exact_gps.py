"""Tasks on inducing points, gradients and principal components."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task


def _covariances(Z: list[float], X: list[float], variance: float) -> tuple[Array, Array, float]:
    def k(a: list[float], b: list[float]) -> Array:
        return variance * np.exp(-(np.subtract.outer(a, b) ** 2) / 2)

    return k(Z, Z), k(Z, X), variance


def _explained(K_ZZ: Array, K_ZX: Array) -> Array:
    return np.sum(K_ZX * np.linalg.solve(K_ZZ, K_ZX), axis=0)


next_inducing = Task(
    name="next_inducing",
    expected=lambda K_ZZ, K_ZX, variance: np.argmax(variance - _explained(K_ZZ, K_ZX)),
    cases=[
        _covariances([0.0, 0.2, 0.4, 3.0], [0.1, -1.5, 1.0, 4.15, 2.6], 2.0),
        _covariances([0.0, 2.0], [3.1, 0.4, -1.6, 1.0], 0.5),
        _covariances([1.0, 4.0, 5.0], [4.4, 0.3, 5.6, 1.2, 2.4, 3.3], 1.0),
    ],
    mistakes={
        "This is the run that is best explained. We want the one that is missed most.": (
            lambda K_ZZ, K_ZX, variance: np.argmax(_explained(K_ZZ, K_ZX))
        ),
        "This is the largest missed variance. Return the index of its run.": (
            lambda K_ZZ, K_ZX, variance: np.max(variance - _explained(K_ZZ, K_ZX))
        ),
        "This searches the whole matrix Q. Only its diagonal holds variances.": (
            lambda K_ZZ, K_ZX, variance: np.argmin(K_ZX.T @ np.linalg.solve(K_ZZ, K_ZX))
        ),
        "The inverse of K_ZZ is missing, so close inducing points count twice.": (
            lambda K_ZZ, K_ZX, variance: np.argmin(np.sum(K_ZX**2, axis=0))
        ),
    },
    hints=[
        "`np.linalg.solve(K_ZZ, K_ZX)` has one column for each run.",
        "Multiply that by `K_ZX` entry by entry and sum each column: these are the $Q_{ii}$.",
    ],
    solution="""
        def next_inducing(K_ZZ, K_ZX, variance):
            explained = np.sum(K_ZX * np.linalg.solve(K_ZZ, K_ZX), axis=0)
            return np.argmax(variance - explained)
    """,
    praise="This is lesson 06's ALM, choosing inducing points instead of runs.",
)


def _value_slope(x: Array, x_run: float, length_scale: float) -> Array:
    r = (x - x_run) / length_scale
    return r / length_scale * np.exp(-(r**2) / 2)


value_slope = Task(
    name="value_slope",
    expected=_value_slope,
    cases=[(np.array([-0.4, 0.1, 0.3, 0.9]), 0.2, 0.5), (np.array([1.0, 2.5, 6.0]), 3.0, 2.0)],
    mistakes={
        "The sign is wrong: differentiate with respect to x′, not x.": (
            lambda x, x_run, length_scale: -_value_slope(x, x_run, length_scale)
        ),
        "This is twice too large: the 2 from the square cancels the 2 in 2ℓ².": (
            lambda x, x_run, length_scale: 2 * _value_slope(x, x_run, length_scale)
        ),
        "One factor 1/ℓ is missing: the chain rule gives 1/ℓ².": (
            lambda x, x_run, length_scale: length_scale * _value_slope(x, x_run, length_scale)
        ),
    },
    hints=[
        "The derivative of $e^{v}$ is $e^{v}$ times the derivative of $v$.",
        "If the slope at $x'$ is positive, $f$ is higher to its right. Does your sign agree?",
    ],
    solution="""
        def value_slope(x, x_run, length_scale):
            k = np.exp(-((x - x_run) ** 2) / (2 * length_scale**2))
            return (x - x_run) / length_scale**2 * k
    """,
    praise="It is zero at x = x′: a value says nothing about the slope at the same point.",
)


def _count(weights: Array, share: float) -> int:
    return int(np.argmax(np.cumsum(weights) >= share * weights.sum())) + 1


modes_needed = Task(
    name="modes_needed",
    expected=lambda singular, share: _count(singular**2, share),
    cases=[
        (np.array([10.0, 4.0, 2.0, 0.8, 0.5, 0.1]), 0.99),
        (np.array([3.0, 1.0, 0.6, 0.5]), 0.8),
        (0.5 ** np.arange(12), 0.9999),
    ],
    mistakes={
        "Variances go with the squares of the singular values.": _count,
        "One too few: this is the index of the last mode, and Python counts from 0.": (
            lambda singular, share: _count(singular**2, share) - 1
        ),
    },
    hints=[
        "`np.cumsum(singular**2) / np.sum(singular**2)` is the share kept by 1, 2, 3, … modes.",
        "Count the entries that are still below `share`, and add one.",
    ],
    solution="""
        def modes_needed(singular, share):
            kept = np.cumsum(singular**2) / np.sum(singular**2)
            return np.sum(kept < share) + 1
    """,
)
