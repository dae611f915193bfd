"""Tasks on Sobol' indices."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

by_hand = Task(
    name="by_hand",
    expected=[4 / 14, 9 / 14, 5 / 14],
    mistakes={
        "These are variances. Divide each by the variance of Y.": [4, 9, 5],
        "The product has a variance too, so the variance of Y is more than 4 + 9.": [
            4 / 13,
            9 / 13,
            5 / 13,
        ],
        "The total index of X₁ also counts the product, in which X₁ takes part.": [
            4 / 14,
            9 / 14,
            4 / 14,
        ],
        "An interaction is not split: all of it counts towards each of its inputs.": [
            4 / 14,
            9 / 14,
            4.5 / 14,
        ],
        "The inputs are swapped. A change in X₁ is multiplied by the mean of the other side.": [
            9 / 14,
            4 / 14,
            10 / 14,
        ],
        "Variances go with the squares of the coefficients.": [2 / 6, 3 / 6, 3 / 6],
        "This is the tangent plane's answer. Multiplied out, Y also has an interaction.": [
            4 / 13,
            9 / 13,
            4 / 13,
        ],
    },
    hints=[
        "Write $X_1 = 3 + U_1$ and $X_2 = 2 + U_2$, and multiply out.",
        "$Y = 6 + 2U_1 + 3U_2 + U_1U_2$ is the decomposition, and $U_1U_2$ has variance 1.",
    ],
    solution="by_hand = [4 / 14, 9 / 14, (4 + 1) / 14]",
    praise="The input with the smaller mean matters more: its relative spread is larger.",
    rtol=0.015,
)

_INDICES = np.array(
    [[0, 0, 0], [1, 0, 0], [0, 2, 0], [1, 1, 0], [2, 3, 0], [0, 1, 1], [1, 1, 1], [2, 0, 1]]
)
_COEFFICIENTS = np.array([5.0, 2.0, -1.5, 1.0, -0.5, 0.8, 0.6, 0.3])


def _share(c: Array, terms: np.ndarray) -> float:
    return float(np.sum(c[terms] ** 2) / np.sum(c[1:] ** 2))


def _pair(indices: Array, i: int, j: int) -> np.ndarray:
    return (indices[:, i] > 0) & (indices[:, j] > 0) & (np.count_nonzero(indices, axis=1) == 2)


second_order = Task(
    name="second_order",
    expected=lambda c, indices, i, j: _share(c, _pair(indices, i, j)),
    cases=[(_COEFFICIENTS, _INDICES, 0, 1), (_COEFFICIENTS, _INDICES, 2, 0)],
    mistakes={
        "This also counts terms in which a third input takes part.": lambda c, indices, i, j: (
            _share(c, (indices[:, i] > 0) & (indices[:, j] > 0))
        ),
        "Second order means two inputs, not degree 2. Count terms of every degree.": (
            lambda c, indices, i, j: _share(c, _pair(indices, i, j) & (indices.sum(axis=1) == 2))
        ),
        "The constant term is the mean, and no part of the variance.": lambda c, indices, i, j: (
            np.sum(c[_pair(indices, i, j)] ** 2) / np.sum(c**2)
        ),
    },
    hints=[
        "`involved = indices > 0` says which inputs take part in each term.",
        "Keep the rows where columns `i` and `j` are True and `involved.sum(axis=1) == 2`.",
    ],
    solution="""
        def second_order(c, indices, i, j):
            involved = indices > 0
            pair = involved[:, i] & involved[:, j] & (involved.sum(axis=1) == 2)
            return np.sum(c[pair] ** 2) / np.sum(c[1:] ** 2)
    """,
)

decision = Task(
    name="decision",
    expected=("b", "d"),
    mistakes={
        "The largest total index is a's, but learning a alone removes only its first-order "
        "share.": ("a", "d"),
        "Input c does nothing alone, but much together with others. Freeze by the total index.": (
            "b",
            "c",
        ),
        "The two indices have swapped jobs. Which one is the variance that learning removes?": (
            "a",
            "c",
        ),
    },
    hints=[
        "Learning an input removes, on average, the share $S_i$ of the variance.",
        "Freezing an input is harmless only if it takes part in no large term.",
    ],
    solution='decision = ("b", "d")',
)
