"""Tasks on orthonormal expansions and the leave-one-out error."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

by_hand = Task(
    name="by_hand",
    expected=np.array([10.0, 6.0, 2**0.5]),
    mistakes={
        "These are the coefficients of 1, u and u². Rewrite u² with ψ₂: a part of it joins the "
        "constant.": np.array([9.0, 6.0, 1.0]),
        "The last one belongs to u² - 1, which has variance 2. ψ₂ is that over √2.": np.array(
            [10.0, 6.0, 1.0]
        ),
        "Since u² - 1 = √2 ψ₂, the √2 multiplies.": np.array([10.0, 6.0, 0.5**0.5]),
    },
    hints=[
        "Put $X = 3 + U$ and multiply out.",
        "$u^2 = 1 + \\sqrt{2}\\,\\psi_2(u)$, and $u = \\psi_1(u)$.",
    ],
    solution="by_hand = [10, 6, np.sqrt(2)]",
    praise="So Y has mean 10 and variance 36 + 2 = 38, without an integral.",
    rtol=5e-3,
)

moments = Task(
    name="moments",
    expected=lambda c: (c[0], np.sqrt(np.sum(c[1:] ** 2))),
    cases=[(np.array([2.0, 3.0, -4.0]),), (np.array([-1.5, 0.2, 0.0, -0.7, 0.1]),)],
    mistakes={
        "The second number is the variance; take its root.": lambda c: (c[0], np.sum(c[1:] ** 2)),
        "The constant term does not vary: leave c[0] out of the sum.": lambda c: (
            c[0],
            np.sqrt(np.sum(c**2)),
        ),
        "The coefficients are not a sample of the output, so do not average them.": lambda c: (
            c.mean(),
            c.std(),
        ),
    },
    hints=["Every term but the first has mean 0 and variance 1.", "`c[1:]` is all but the first."],
    solution="""
        def moments(c):
            return c[0], np.sqrt(np.sum(c[1:] ** 2))
    """,
)


def _residuals(A: Array, y: Array) -> Array:
    return y - A @ np.linalg.lstsq(A, y)[0]


def _leverages(A: Array) -> Array:
    return np.diag(A @ np.linalg.pinv(A))


def _runs(n: int, size: int) -> tuple[Array, Array]:
    x = np.linspace(-1, 1.5, n)
    return np.vander(x, size, increasing=True), np.exp(x) + np.sin(4 * x)


left_out = Task(
    name="left_out",
    expected=lambda A, y: _residuals(A, y) / (1 - _leverages(A)),
    cases=[_runs(6, 2), _runs(9, 4)],
    mistakes={
        "These are the training residuals. Refit without run i before you predict it.": _residuals,
        "Divide by 1 - h: a run that is left out is missed by more, not less.": lambda A, y: (
            _residuals(A, y) * (1 - _leverages(A))
        ),
        "The sign is reversed: a residual is the output minus the prediction.": lambda A, y: (
            -_residuals(A, y) / (1 - _leverages(A))
        ),
        "These are the predictions. Subtract each from its run's output.": lambda A, y: (
            y - _residuals(A, y) / (1 - _leverages(A))
        ),
    },
    hints=[
        "No formula is needed: a loop that refits without each run in turn will do.",
        "`np.delete(A, i, axis=0)` and `np.delete(y, i)` drop run `i`; `A[i] @ c` predicts it.",
    ],
    solution="""
        def left_out(A, y):
            residuals = np.empty(len(y))
            for i in range(len(y)):
                c = np.linalg.lstsq(np.delete(A, i, axis=0), np.delete(y, i))[0]
                residuals[i] = y[i] - A[i] @ c
            return residuals
    """,
    praise="Your n fits agree with the one-fit formula.",
)
