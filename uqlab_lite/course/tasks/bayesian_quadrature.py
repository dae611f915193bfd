"""Tasks of lesson 13."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task


def _embedding(x: Array, mu: float, std: float, length: float) -> Array:
    return length / np.hypot(length, std) * np.exp(-((x - mu) ** 2) / (2 * (length**2 + std**2)))


embedding = Task(
    name="embedding",
    expected=_embedding,
    cases=[(np.array([0.8, 1.0, 1.3]), 1.0, 0.15, 0.3), (np.array([-2.0, 5.0]), 3.0, 2.0, 1.5)],
    mistakes={
        "The factor in front is missing: smearing lowers the bump as it widens it.": (
            lambda x, mu, std, length: (
                _embedding(x, mu, std, length) * np.hypot(length, std) / length
            )
        ),
        "The bump is centred on the input's mean $\\mu$, not on 0.": (
            lambda x, mu, std, length: _embedding(x, 0.0, std, length)
        ),
        "It is the input's variance that adds to $\\ell^2$, and not its standard deviation.": (
            lambda x, mu, std, length: _embedding(x, mu, np.sqrt(std), length)
        ),
        "You standardised $x$ but not $\\ell$, which is in the same units.": (
            lambda x, mu, std, length: _embedding((x - mu) / std, 0.0, 1.0, length)
        ),
    },
    hints=[
        "Put $u = (x - \\mu)/\\sigma_X$. What is a length-scale of $\\ell$ in units of $u$?",
        "Use the formula above, with $(x - \\mu)/\\sigma_X$ and $\\ell/\\sigma_X$.",
    ],
    solution="""
        def embedding(x, mu, std, length):
            width2 = length**2 + std**2
            return length / np.sqrt(width2) * np.exp(-((x - mu) ** 2) / (2 * width2))
    """,
    praise="For several independent inputs, multiply one such factor for each.",
)

_K = np.array([[1.0, 0.5, 0.1], [0.5, 1.0, 0.4], [0.1, 0.4, 1.0]])

rule_error = Task(
    name="rule_error",
    expected=lambda w, K, z, z0: np.sqrt(z0 - 2 * w @ z + w @ K @ w),
    cases=[
        (np.full(3, 1 / 3), _K, np.array([0.5, 0.65, 0.45]), 0.58),
        (np.array([0.1, 0.7, 0.3]), 2 * _K, np.array([1.0, 1.3, 0.9]), 1.2),
    ],
    mistakes={
        "This is the variance. The task asks for the standard deviation.": (
            lambda w, K, z, z0: z0 - 2 * w @ z + w @ K @ w
        ),
        "The covariance counts twice: Var(A - B) = Var A - 2 Cov(A, B) + Var B.": (
            lambda w, K, z, z0: np.sqrt(z0 - w @ z + w @ K @ w)
        ),
        "The integral and the rule are correlated: subtract twice their covariance.": (
            lambda w, K, z, z0: np.sqrt(z0 + w @ K @ w)
        ),
        "This short form holds only for the best weights. Others need `w @ K @ w` too.": (
            lambda w, K, z, z0: np.sqrt(np.abs(z0 - w @ z))
        ),
        "This is the error of the best weights, and does not use `w`.": (
            lambda w, K, z, z0: np.sqrt(z0 - z @ np.linalg.solve(K, z))
        ),
    },
    hints=[
        "Var(A - B) = Var A - 2 Cov(A, B) + Var B, with $A = I$ and $B = \\sum_i w_i f(x_i)$.",
        "The three terms are `z0`, `w @ z` and `w @ K @ w`.",
    ],
    solution="""
        def rule_error(w, K, z, z0):
            return np.sqrt(z0 - 2 * w @ z + w @ K @ w)
    """,
    praise="Its gradient in w vanishes at Kw = z: no rule beats Bayesian quadrature's weights, "
    "if the kernel is right.",
)

equivalent_runs = Task(
    name="equivalent_runs",
    expected=(0.24 / 0.002) ** 2,
    mistakes={
        "The standard error falls as $1/\\sqrt{N}$, so square the ratio.": 120.0,
        "Both figures are standard deviations, so 1.96 plays no part.": (1.96 * 120) ** 2,
    },
    hints=[
        "The standard error of Monte Carlo is $\\sigma_Y / \\sqrt{N}$.",
        "Solve $0.24 / \\sqrt{N} = 0.002$.",
    ],
    solution="equivalent_runs = (0.24 / 0.002) ** 2",
    praise="That is what smoothness is worth, in three inputs.",
    rtol=1e-3,
)
