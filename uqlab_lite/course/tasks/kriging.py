"""Tasks of lesson 04."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task
from uqlab_lite.kernels import Matern

_K = Matern(2.5, length_scale=0.4, variance=2.0)([0.0, 0.1, 0.15, 1.0])
_PATHS = np.random.default_rng(0).normal(size=(6, 40))


def _constant(K: Array, y: Array) -> float:
    weights = np.linalg.solve(K, np.ones(len(y)))
    return float(weights @ y / weights.sum())


one_run = Task(
    name="one_run",
    expected=lambda y, rho, sigma: (rho * y, sigma * np.sqrt(1 - rho**2)),
    cases=[(1.5, 0.8, 2.0), (-0.4, 0.3, 0.5)],
    mistakes={
        "The mean is right, but the second value is the variance. Take its square root.": (
            lambda y, rho, sigma: (rho * y, sigma**2 * (1 - rho**2))
        ),
        "The run explains the share $\\rho^2$ of the variance, not $\\rho$.": (
            lambda y, rho, sigma: (rho * y, sigma * np.sqrt(1 - rho))
        ),
        "This is the standard deviation for $\\sigma = 1$. Scale it by `sigma`.": (
            lambda y, rho, sigma: (rho * y, np.sqrt(1 - rho**2))
        ),
        "$\\sigma^2$ cancels in the mean, because it is in both $\\mathbf{k}$ and $\\mathbf{K}$.": (
            lambda y, rho, sigma: (sigma**2 * rho * y, sigma * np.sqrt(1 - rho**2))
        ),
        "`rho` is a correlation. The covariance $\\mathbf{k}$ is $\\sigma^2\\rho$.": (
            lambda y, rho, sigma: (rho * y / sigma**2, np.sqrt(sigma**2 - rho**2 / sigma**2))
        ),
    },
    hints=[
        "With one run the matrices are numbers: $\\mathbf{K} = \\sigma^2$ and "
        "$\\mathbf{k} = \\sigma^2\\rho$.",
        "So $m = (\\sigma^2\\rho / \\sigma^2)\\,y$ and "
        "$s^2 = \\sigma^2 - (\\sigma^2\\rho)^2 / \\sigma^2$. Simplify both.",
    ],
    solution="""
        def one_run(y, rho, sigma):
            return rho * y, sigma * np.sqrt(1 - rho**2)
    """,
    praise="Even a correlation of 0.8 leaves 60 % of the standard deviation.",
)

chance_below = Task(
    name="chance_below",
    expected=lambda paths, limit: np.mean(paths.min(axis=0) < limit),
    cases=[(_PATHS, -1.0), (_PATHS, -1.7)],
    mistakes={
        "This is the share of all values below the limit. A path counts once, if any of its "
        "values is below.": lambda paths, limit: np.mean(paths < limit),
        "This takes the minimum over the paths at each point. A path is a column: use `axis=0`.": (
            lambda paths, limit: np.mean(paths.min(axis=1) < limit)
        ),
        "This is the number of such paths. Divide by the number of all paths.": (
            lambda paths, limit: np.sum(paths.min(axis=0) < limit)
        ),
        "This is the largest chance at any one point. Different paths dip in different places.": (
            lambda paths, limit: np.mean(paths < limit, axis=1).max()
        ),
    },
    hints=[
        "A path goes below the limit somewhere if its minimum does.",
        "`paths.min(axis=0)` has one number per path, and the mean of booleans is a share.",
    ],
    solution="""
        def chance_below(paths, limit):
            return np.mean(paths.min(axis=0) < limit)
    """,
    praise="Any question about the function can be put to its paths in this way.",
)

constant_trend = Task(
    name="constant_trend",
    expected=_constant,
    cases=[(_K, np.array([1.0, 1.2, 1.25, 5.0])), (_K[1:, 1:], np.array([-2.0, -1.8, 3.0]))],
    mistakes={
        "This is the plain average. It counts runs that are close together as if each were "
        "news.": lambda K, y: np.mean(y),
        "The weights come from $\\mathbf{K}^{-1}$, not from $\\mathbf{K}$.": (
            lambda K, y: K.sum(axis=0) @ y / K.sum()
        ),
        "This is the numerator alone. Divide by the sum of the weights.": (
            lambda K, y: np.linalg.solve(K, y).sum()
        ),
        "`1 / K` inverts each entry, not the matrix. Use `np.linalg.solve`.": (
            lambda K, y: (1 / K).sum(axis=0) @ y / (1 / K).sum()
        ),
    },
    hints=[
        "$\\mathbf{K}$ is symmetric, so both parts need only $\\mathbf{K}^{-1}\\mathbf{1}$.",
        "`weights = np.linalg.solve(K, np.ones(len(y)))`; then take a weighted average of `y`.",
    ],
    solution="""
        def constant_trend(K, y):
            weights = np.linalg.solve(K, np.ones(len(y)))
            return weights @ y / weights.sum()
    """,
    praise="It is a weighted average, in which a cluster of runs counts about as much as one.",
)
