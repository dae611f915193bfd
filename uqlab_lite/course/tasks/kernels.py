"""Tasks of lesson 03."""

import numpy as np

from uqlab_lite import kernels
from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_ROOT3 = np.sqrt(3)


def _matern32(x1: Array, x2: Array, length_scale: float, sigma: float) -> Array:
    return kernels.Matern(nu=1.5, length_scale=length_scale, variance=sigma**2)(x1, x2)


def _without_absolute_value(x1: Array, x2: Array, length_scale: float, sigma: float) -> Array:
    h = _ROOT3 * np.subtract.outer(x1, x2) / length_scale
    return sigma**2 * (1 + h) * np.exp(-h)


matern32 = Task(
    name="matern32",
    expected=_matern32,
    cases=[
        (np.array([0.0, 0.3, 1.0]), np.array([0.1, 0.3, 0.5, 2.0]), 0.4, 1.5),
        (np.array([-2.0, 5.0]), np.array([1.0, -1.0, 4.0]), 3.0, 0.2),
    ],
    mistakes={
        "A distance is never negative. Take the absolute value of $x - x'$.": (
            _without_absolute_value
        ),
        "A covariance scales with the variance $\\sigma^2$, and this has $\\sigma$.": (
            lambda x1, x2, length, sigma: _matern32(x1, x2, length, np.sqrt(sigma))
        ),
        "This is the correlation. Multiply it by $\\sigma^2$ to get the covariance.": (
            lambda x1, x2, length, sigma: _matern32(x1, x2, length, 1.0)
        ),
        "The factor $\\sqrt 3$ is missing.": (
            lambda x1, x2, length, sigma: _matern32(x1, x2, _ROOT3 * length, sigma)
        ),
        "The distance is divided by $\\ell$ here, not by $\\ell^2$.": (
            lambda x1, x2, length, sigma: _matern32(x1, x2, length**2, sigma)
        ),
    },
    hints=[
        "Start from `squared_exponential` above. `x1[:, None] - x2[None, :]` is the table of all "
        "differences.",
        "$\\sqrt 3\\,r$ appears twice, so name it: `h = np.sqrt(3) * np.abs(...) / length_scale`.",
    ],
    solution="""
        def matern32(x1, x2, length_scale, sigma):
            h = np.sqrt(3) * np.abs(x1[:, None] - x2[None, :]) / length_scale
            return sigma**2 * (1 + h) * np.exp(-h)
    """,
    praise="Any kernel is just this: a table of distances, and a formula applied to it.",
)

length_scale = Task(
    name="length_scale",
    expected=0.1 / np.sqrt(-2 * np.log(0.9)),
    mistakes={
        "This is $\\ell^2$. Take the square root.": 0.1**2 / (-2 * np.log(0.9)),
        "The 2 in $\\exp(-r^2/2)$ has gone missing.": 0.1 / np.sqrt(-np.log(0.9)),
        "This is $r$, the distance in length-scales. Now use $r = 0.1 / \\ell$.": (
            np.sqrt(-2 * np.log(0.9))
        ),
        "This would suit the exponential kernel, $\\exp(-r)$. Ours has $r^2/2$.": (
            -0.1 / np.log(0.9)
        ),
        "This is in centimetres. Give it in metres.": 10 / np.sqrt(-2 * np.log(0.9)),
        "This multiplies by $r$. From $r = 0.1 / \\ell$ follows $\\ell = 0.1 / r$.": (
            0.1 * np.sqrt(-2 * np.log(0.9))
        ),
    },
    hints=[
        "Solve $\\exp(-r^2/2) = 0.9$ for $r$ first.",
        "That gives $r = \\sqrt{-2 \\ln 0.9}$, and $r = 0.1\\,\\mathrm{m} / \\ell$.",
    ],
    solution="length_scale = 0.1 / np.sqrt(-2 * np.log(0.9))",
    praise="About 0.22 m. A length-scale has the units of its input.",
    rtol=0.015,
)

step_std = Task(
    name="step_std",
    expected=lambda sigma, rho: sigma * np.sqrt(2 * (1 - rho)),
    cases=[(0.7, 0.9), (2.0, 0.25), (3.0, 0.0)],
    mistakes={
        "This is the variance of the step. The question asks for its standard deviation.": (
            lambda sigma, rho: 2 * sigma**2 * (1 - rho)
        ),
        "This treats the two values as independent. Their covariance is $\\sigma^2\\rho$.": (
            lambda sigma, rho: sigma * np.sqrt(2)
        ),
        "This is the spread of the sum. In a difference the covariance is subtracted.": (
            lambda sigma, rho: sigma * np.sqrt(2 * (1 + rho))
        ),
        "$\\rho$ is the correlation. The covariance is $\\sigma^2\\rho$.": (
            lambda sigma, rho: np.sqrt(2 * sigma**2 - 2 * rho)
        ),
        "The covariance counts twice in the variance of a difference.": (
            lambda sigma, rho: sigma * np.sqrt(2 - rho)
        ),
    },
    hints=[
        "Both values have variance $\\sigma^2$, and their covariance is $\\sigma^2\\rho$.",
        "So the variance of the step is $2\\sigma^2(1 - \\rho)$. One operation remains.",
    ],
    solution="""
        def step_std(sigma, rho):
            return sigma * np.sqrt(2 * (1 - rho))
    """,
    praise="As $\\rho$ nears 1 the step shrinks to nothing: that is why the paths do not jump.",
)
