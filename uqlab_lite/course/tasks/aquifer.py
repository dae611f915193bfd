"""Tasks on the aquifer: groups of inputs, univariate effects, and the worth of a measurement."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_INDICES = np.array(
    [[0, 0, 0, 0], [1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0], [1, 1, 0, 0],
     [1, 0, 2, 0], [0, 1, 1, 1], [0, 0, 1, 1]]
)  # fmt: skip
_COEFFICIENTS = np.array([6.0, 2.0, -1.5, 1.0, 1.2, -0.9, 0.7, 0.5])


def _share(c: Array, weights: np.ndarray) -> float:
    return float(np.sum(weights * c**2) / np.sum(c[1:] ** 2))


def _involves(indices: Array, columns: list[int]) -> np.ndarray:
    return np.asarray(indices[:, columns].any(axis=1))


between = Task(
    name="between",
    expected=lambda c, indices, a, b: _share(c, _involves(indices, a) & _involves(indices, b)),
    cases=[(_COEFFICIENTS, _INDICES, [0, 1], [2, 3]), (_COEFFICIENTS, _INDICES, [0, 3], [1, 2])],
    mistakes={
        "This counts the terms of either group. A term must involve both.": (
            lambda c, indices, a, b: _share(c, _involves(indices, a) | _involves(indices, b))
        ),
        "One member is enough to involve a group: use `any`, not `all`.": (
            lambda c, indices, a, b: _share(c, indices[:, a + b].all(axis=1))
        ),
        "The constant term is the mean, and no part of the variance.": lambda c, indices, a, b: (
            np.sum(c[_involves(indices, a) & _involves(indices, b)] ** 2) / np.sum(c**2)
        ),
    },
    hints=[
        "`indices[:, a].any(axis=1)` says which terms involve group `a`.",
        "Join two such masks with `&`, and divide by the variance, `np.sum(c[1:] ** 2)`.",
    ],
    solution="""
        def between(c, indices, a, b):
            both = indices[:, a].any(axis=1) & indices[:, b].any(axis=1)
            return np.sum(c[both] ** 2) / np.sum(c[1:] ** 2)
    """,
)

std_left = Task(
    name="std_left",
    expected=lambda std, first, total: std * np.sqrt(1 - first),
    cases=[(700.0, 0.55, 0.64), (2.0, 0.1, 0.5)],
    mistakes={
        "An index is a share of the variance, not of the standard deviation.": (
            lambda std, first, total: std * (1 - first)
        ),
        "Interactions with the unmeasured inputs remain. Use the first-order index.": (
            lambda std, first, total: std * np.sqrt(1 - total)
        ),
        "This is the part that the measurement removes. What is left?": (
            lambda std, first, total: std * np.sqrt(first)
        ),
    },
    hints=[
        "Learning a group removes, on average, its first-order share of the variance.",
        "The variance left is $\\sigma_Y^2 (1 - S_G)$.",
    ],
    solution="""
        def std_left(std, first, total):
            return std * np.sqrt(1 - first)
    """,
    praise="Removing half of the variance shortens an error bar by only 29 %.",
)

effect_index = Task(
    name="effect_index",
    expected=lambda effect, std: np.var(effect) / std**2,
    cases=[
        (2000 - 1200 * np.linspace(-0.499, 0.499, 500), 700.0),
        (3 + np.linspace(-0.999, 0.999, 1000) ** 2, 0.5),
    ],
    mistakes={
        "Take out the curve's mean first: only its movement counts.": (
            lambda effect, std: np.mean(effect**2) / std**2
        ),
        "This divides a variance by a standard deviation. Square `std`.": (
            lambda effect, std: np.var(effect) / std
        ),
        "This is a ratio of standard deviations. An index is a ratio of variances.": (
            lambda effect, std: np.std(effect) / std
        ),
    },
    hints=[
        "The input is uniform, so evenly spaced values are equally likely.",
        "`np.var(effect)` is the numerator.",
    ],
    solution="""
        def effect_index(effect, std):
            return np.var(effect) / std**2
    """,
    rtol=0.01,
)
