"""Tasks of lesson 05."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task
from uqlab_lite.kernels import Matern

_R = Matern(2.5, length_scale=0.7)([0.0, 0.4, 1.0, 1.3, 2.5])
_Y, _MEAN = np.array([1.0, 4.0, 2.5, 7.0, 5.0]), np.array([1.5, 3.0, 2.4, 8.5, 4.7])
_STD = np.array([0.4, 0.3, 0.2, 2.0, 0.1])
_MEANS = np.array([[1.0, 2.0], [3.0, 2.5], [2.0, 6.0]])
_STDS = np.array([[0.5, 1.0], [0.2, 3.0], [1.5, 0.4]])


def _q2(y: Array, mean: Array) -> float:
    return float(1 - np.mean((y - mean) ** 2) / np.var(y))


best_variance = Task(
    name="best_variance",
    expected=lambda R, r: r @ np.linalg.solve(R, r) / len(r),
    cases=[(_R, _Y - 3), (_R[:3, :3], np.array([0.2, -0.1, 0.5]))],
    mistakes={
        "This is the plain mean square, which would be right for uncorrelated runs.": (
            lambda R, r: np.mean(r**2)
        ),
        "The formula has the inverse of $\\mathbf{R}$.": lambda R, r: r @ R @ r / len(r),
        "`1 / R` inverts each entry, and not the matrix.": lambda R, r: r @ (1 / R) @ r / len(r),
        "Divide by the number of runs.": lambda R, r: r @ np.linalg.solve(R, r),
        "Maximum likelihood divides by $n$. We shall meet $n - 1$ under the name REML.": (
            lambda R, r: r @ np.linalg.solve(R, r) / (len(r) - 1)
        ),
    },
    hints=[
        "The derivative is $\\frac{n}{2\\sigma^2} - "
        "\\frac{\\mathbf{r}^\\top\\mathbf{R}^{-1}\\mathbf{r}}{2\\sigma^4}$. Set it to 0.",
        "That gives $\\mathbf{r}^\\top\\mathbf{R}^{-1}\\mathbf{r} / n$, and "
        "`np.linalg.solve(R, r)` is $\\mathbf{R}^{-1}\\mathbf{r}$.",
    ],
    solution="""
        def best_variance(R, r):
            return r @ np.linalg.solve(R, r) / len(r)
    """,
    praise="At this variance the misfit is always $n/2$, as it was along the valley's floor.",
)

report = Task(
    name="report",
    expected=lambda y, mean, std: (_q2(y, mean), np.mean(np.abs(y - mean) <= 1.96 * std)),
    cases=[(_Y, _MEAN, _STD), (_MEAN, _Y, 3 * _STD[::-1]), (_Y, _MEAN, _STD / 2)],
    mistakes={
        "The first value is the error $\\varepsilon$. $Q^2$ is 1 minus that.": (
            lambda y, mean, std: (1 - _q2(y, mean), np.mean(np.abs(y - mean) <= 1.96 * std))
        ),
        "Return the coverage as a share between 0 and 1, not in per cent.": (
            lambda y, mean, std: (_q2(y, mean), 100 * np.mean(np.abs(y - mean) <= 1.96 * std))
        ),
        "Nearly: the denominator divides by $n$, as `np.var(y)` does, and not by $n - 1$.": (
            lambda y, mean, std: (
                1 - np.mean((y - mean) ** 2) / np.var(y, ddof=1),
                np.mean(np.abs(y - mean) <= 1.96 * std),
            )
        ),
        "The band has two sides: take the absolute value of the error.": (
            lambda y, mean, std: (_q2(y, mean), np.mean(y - mean <= 1.96 * std))
        ),
        "This is the share within one standard deviation. The 95 % band reaches to 1.96.": (
            lambda y, mean, std: (_q2(y, mean), np.mean(np.abs(y - mean) <= std))
        ),
        "The band is 1.96 standard deviations wide on each side, not 1.96 variances.": (
            lambda y, mean, std: (_q2(y, mean), np.mean(np.abs(y - mean) <= 1.96 * std**2))
        ),
    },
    hints=[
        "Start from `errors = y - mean`. `np.var(y)` is the denominator.",
        "`np.abs(errors) <= 1.96 * std` is true inside the band, and its mean is the share.",
    ],
    solution="""
        def report(y, mean, std):
            errors = y - mean
            q2 = 1 - np.mean(errors**2) / np.var(y)
            return q2, np.mean(np.abs(errors) <= 1.96 * std)
    """,
    praise="The first number judges the mean, and the second the band. Always report both.",
)

mixture_std = Task(
    name="mixture_std",
    expected=lambda means, stds: np.sqrt(np.mean(stds**2, axis=0) + np.var(means, axis=0)),
    cases=[(_MEANS, _STDS), (_STDS.T, _MEANS.T)],
    mistakes={
        "This leaves out how much the GPs disagree with each other.": (
            lambda means, stds: np.sqrt(np.mean(stds**2, axis=0))
        ),
        "This is the average of `stds`. Average their squares, and add the variance of `means`.": (
            lambda means, stds: np.mean(stds, axis=0)
        ),
        "Standard deviations do not add. Work with variances, and take the root last.": (
            lambda means, stds: np.mean(stds, axis=0) + np.std(means, axis=0)
        ),
        "This is only their disagreement. Each GP is also unsure by itself.": (
            lambda means, stds: np.std(means, axis=0)
        ),
        "Average the variances, not the standard deviations.": (
            lambda means, stds: np.sqrt(np.mean(stds, axis=0) ** 2 + np.var(means, axis=0))
        ),
        "The two parts add as variances. Take the root last.": (
            lambda means, stds: np.sqrt(np.mean(stds**2, axis=0)) + np.std(means, axis=0)
        ),
    },
    hints=[
        "The draws are the rows, so both the average and the variance are along `axis=0`.",
        "Add `np.mean(stds**2, axis=0)` and `np.var(means, axis=0)`, then take the root.",
    ],
    solution="""
        def mixture_std(means, stds):
            return np.sqrt(np.mean(stds**2, axis=0) + np.var(means, axis=0))
    """,
    praise="The second term is what any single best guess leaves out.",
)
