"""Tasks on truncation and the choice of terms."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_INDICES = np.array([[0, 0, 0], [5, 0, 0], [1, 1, 0], [2, 2, 0], [1, 1, 1], [0, 3, 1], [0, 0, 6]])

keep = Task(
    name="keep",
    expected=lambda indices, p, q: np.sum(indices**q, axis=1) ** (1 / q) <= p + 1e-9,
    cases=[(_INDICES, 5, 0.5), (_INDICES, 5, 0.75), (_INDICES, 3, 1.0)],
    mistakes={
        "The outer power 1/q is missing.": lambda indices, p, q: np.sum(indices**q, axis=1) <= p,
        "This limits the total degree. Raise each entry to the power q before you add.": (
            lambda indices, p, q: indices.sum(axis=1) <= p
        ),
        "Round-off has pushed a term on the boundary just outside. Compare with p + 1e-9.": (
            lambda indices, p, q: np.sum(indices**q, axis=1) ** (1 / q) <= p
        ),
        "A term on the boundary belongs to the set. Use <=, and allow 1e-9 for round-off.": (
            lambda indices, p, q: np.sum(indices**q, axis=1) ** (1 / q) < p - 1e-9
        ),
    },
    hints=[
        "Each row is one $\\boldsymbol\\alpha$, so sum with `axis=1`.",
        "In floating point $(5^{0.5})^2$ exceeds 5. Compare with `p + 1e-9`.",
    ],
    solution="""
        def keep(indices, p, q):
            return np.sum(indices**q, axis=1) ** (1 / q) <= p + 1e-9
    """,
)


def _trace(A: Array) -> float:
    return float(np.trace(np.linalg.inv(A.T @ A)))


def _matrix(n: int, size: int) -> Array:
    return np.vander(np.linspace(-1, 1, n), size, increasing=True)


correction = Task(
    name="correction",
    expected=lambda A: len(A) / (len(A) - A.shape[1]) * (1 + _trace(A)),
    cases=[(_matrix(8, 3),), (_matrix(30, 5),)],
    mistakes={
        "The factor n / (n - P) is missing.": lambda A: 1 + _trace(A),
        "Take the trace of the inverse of AᵀA, not of AᵀA itself.": lambda A: (
            len(A) / (len(A) - A.shape[1]) * (1 + np.trace(A.T @ A))
        ),
        "The inverse of the trace is not the trace of the inverse.": lambda A: (
            len(A) / (len(A) - A.shape[1]) * (1 + 1 / np.trace(A.T @ A))
        ),
        "`** -1` inverts each entry. The inverse of a matrix is `np.linalg.inv`.": lambda A: (
            len(A) / (len(A) - A.shape[1]) * (1 + np.trace(1 / (A.T @ A)))
        ),
    },
    hints=["`n, P = A.shape`.", "`np.trace(np.linalg.inv(A.T @ A))` is the trace that you need."],
    solution="""
        def correction(A):
            n, P = A.shape
            return n / (n - P) * (1 + np.trace(np.linalg.inv(A.T @ A)))
    """,
)

count = Task(
    name="count",
    expected=1 + 20 * 4 + 190,
    mistakes={
        "That is the number for q = 1. Which terms does q = 0.5 drop?": 10_626,
        "The product of two linear terms has (1 + 1)² = 4, so it stays.": 81,
        "A pair of inputs gives one term, not two.": 461,
        "Nearly: the constant is a term too.": 270,
    },
    hints=[
        "Work out the q-norm of (4, 0, …), (1, 1, 0, …), (2, 1, 0, …) and (1, 1, 1, …).",
        "Add the constant, the terms in one input, and one term for each of the pairs.",
    ],
    solution="count = 1 + 20 * 4 + 20 * 19 // 2",
    praise="Against 10,626 terms for q = 1.",
    rtol=1e-9,
)
