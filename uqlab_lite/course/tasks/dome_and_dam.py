"""Tasks of lesson 21."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_BARS = [
    (np.array([[0.0, 0, 0], [3000, 0, 4000]]), np.array([[1.0, 2, -1], [2, 5, -4]]), 4e5),
    (np.array([[500.0, 0, 900], [2500, 1000, 2900]]), np.array([[0.5, 0, -2], [3, 1, 1]]), 3e5),
]


def _force(ends: Array, moves: Array, EA: float, power: int = 2) -> float:
    span = ends[1] - ends[0]
    return EA * span @ (moves[1] - moves[0]) / np.linalg.norm(span) ** power


def _limit(values: Array) -> float:
    coarse, medium, fine = values
    return fine + (fine - medium) / ((medium - coarse) / (fine - medium) - 1)


bar_force = Task(
    name="bar_force",
    expected=_force,
    cases=_BARS,
    mistakes={
        "A factor of the length is missing. It divides twice: once to make the direction a unit "
        "vector, and once in EA / L.": lambda ends, moves, EA: _force(ends, moves, EA, power=1),
        "This uses the movement of one end only. A bar stretches by the difference between its "
        "two ends.": lambda ends, moves, EA: _force(ends, moves * [[0], [1]], EA),
        "This counts all relative movement as stretching. Only the part along the bar stretches "
        "it; the rest turns it.": lambda ends, moves, EA: (
            EA * np.linalg.norm(moves[1] - moves[0]) / np.linalg.norm(ends[1] - ends[0])
        ),
    },
    hints=[
        "`span = ends[1] - ends[0]` points along the bar, and `np.linalg.norm(span)` is $L$.",
        "The elongation is `(span / L) @ (moves[1] - moves[0])`.",
    ],
    solution="""
        def bar_force(ends, moves, EA):
            span = ends[1] - ends[0]
            L = np.linalg.norm(span)
            return EA / L * (span / L) @ (moves[1] - moves[0])
    """,
    praise="Any bar force could be the output of a study, just as the deflection is here.",
)

shares = Task(
    name="shares",
    expected=lambda powers, cv: (powers * cv) ** 2 / np.sum((powers * cv) ** 2),
    cases=[
        (np.array([-1, -1, 0.94]), np.array([0.1, 0.1, 0.2])),
        (np.array([2.0, 0.5, -1, 0.1]), np.array([0.05, 0.3, 0.1, 0.4])),
    ],
    mistakes={
        "These are shares of a sum of standard deviations. It is variances that add, so square "
        "first.": lambda powers, cv: np.abs(powers * cv) / np.sum(np.abs(powers * cv)),
        "These are the terms of the variance. Divide by their sum to get shares.": (
            lambda powers, cv: (powers * cv) ** 2
        ),
        "The denominator is the square of a sum. Square each term first, and then add.": (
            lambda powers, cv: (powers * cv) ** 2 / np.sum(powers * cv) ** 2
        ),
        "The power belongs inside the square too. No share can be negative.": (
            lambda powers, cv: powers * cv**2 / np.sum(powers * cv**2)
        ),
        "This ignores how uncertain each input is. An input that is known exactly has no share.": (
            lambda powers, cv: powers**2 / np.sum(powers**2)
        ),
    },
    hints=[
        "Input $i$ adds $(a_i v_i)^2$ to the variance of $\\ln Y$.",
        "Compute `terms = (powers * cv) ** 2`, and divide by `terms.sum()`.",
    ],
    solution="""
        def shares(powers, cv):
            terms = (powers * cv) ** 2
            return terms / terms.sum()
    """,
    praise="For the dome this gives 0.18, 0.18 and 0.64, close to its Sobol' indices.",
)

mesh_limit = Task(
    name="mesh_limit",
    expected=_limit,
    cases=[(np.array([9.0, 5.4, 4.2]),), (np.array([1.0, 2.5, 3.1]),)],
    mistakes={
        "This is the finest mesh's value, which still has an error. Add the steps to come.": (
            lambda values: values[2]
        ),
        "This supposes that each step is a quarter of the last, as for a smooth solution. Measure "
        "the ratio r from the three values.": lambda values: (4 * values[2] - values[1]) / 3,
        "The ratio is upside down. r is the first step over the second, so it is above 1.": (
            lambda values: values[2] + np.diff(values)[1] / (np.divide(*np.diff(values)[::-1]) - 1)
        ),
        "This adds only the next step. All the later ones make the divisor r - 1.": (
            lambda values: values[2] + np.diff(values)[1] ** 2 / np.diff(values)[0]
        ),
    },
    hints=[
        "`first, second = np.diff(values)` are the two steps, and `r = first / second`.",
        "The steps to come are `second / r`, `second / r**2`, and so on. Add them up.",
    ],
    solution="""
        def mesh_limit(values):
            first, second = np.diff(values)
            return values[2] + second / (first / second - 1)
    """,
    rtol=1e-4,
    praise="For the dam's three meshes this gives 6.572 L/h/m, from solves that we had anyway.",
)
