"""Tasks of lesson 17."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.calibration import exponentiated_variance
from uqlab_lite.course.tasks import Task


def _as_written(mean: Array, std: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.log(np.exp(2 * mean + std**2) * np.expm1(std**2))


acceptance = Task(
    name="acceptance",
    expected=lambda log_old, log_new: np.exp(np.minimum(log_new - log_old, 0)),
    cases=[(-3.0, -4.0), (-3.0, -1.0), (-5000.0, -5002.0)],
    mistakes={
        "A probability cannot exceed 1. A step uphill is always taken.": (
            lambda old, new: np.exp(new - old)
        ),
        "The ratio is upside down: this chain would walk away from the posterior.": (
            lambda old, new: np.exp(np.minimum(old - new, 0))
        ),
        "Near -5000 both densities underflow, which gives 0 / 0. Subtract the logarithms first.": (
            lambda old, new: min(1.0, np.exp(new - old)) if old > -700 else 1.0
        ),
        "This is the logarithm of the probability.": lambda old, new: np.minimum(new - old, 0),
        "This divides the logarithms. The logarithm of a ratio is a difference.": (
            lambda old, new: np.minimum(new / old, 1)
        ),
    },
    hints=[
        "`np.exp(-5000)` is 0 in floating point, so subtract before you exponentiate.",
        "The ratio is `np.exp(log_new - log_old)`. Cap it at 1.",
    ],
    solution="""
        def acceptance(log_old, log_new):
            return np.exp(min(log_new - log_old, 0.0))
    """,
    praise="Only the difference counts, which is why the unknown constant never matters.",
)

predictive_std = Task(
    name="predictive_std",
    expected=lambda outputs, noise_std: np.sqrt(outputs.var(axis=0) + noise_std**2),
    cases=[
        (np.random.default_rng(0).normal([1.0, -2.0, 0.5], [0.3, 0.1, 0.6], (2000, 3)), 0.4),
        (np.random.default_rng(1).normal(10.0, [2.0, 5.0], (2000, 2)), 3.0),
    ],
    mistakes={
        "Independent errors add their variances, not their standard deviations.": (
            lambda outputs, noise_std: outputs.std(axis=0) + noise_std
        ),
        "This is the variance. Take its root.": (
            lambda outputs, noise_std: outputs.var(axis=0) + noise_std**2
        ),
        "This is the doubt about the true angle. A new measurement has noise as well.": (
            lambda outputs, noise_std: outputs.std(axis=0)
        ),
    },
    hints=[
        "`outputs.var(axis=0)` is the variance that the parameters cause, at each time.",
        "Add $\\tau^2$ to it, and then take the root.",
    ],
    solution="""
        def predictive_std(outputs, noise_std):
            return np.sqrt(outputs.var(axis=0) + noise_std**2)
    """,
    rtol=1e-3,
    praise="More data shrink the first term. Nothing shrinks the second but a better camera.",
)

log_ev = Task(
    name="log_ev",
    expected=exponentiated_variance,
    cases=[
        (np.array([0.0, -2.0, 1.0]), np.array([1.0, 0.5, 2.0])),
        (np.array([-5000.0, -900.0]), np.array([3.0, 40.0])),
    ],
    mistakes={
        "This forms the variance before its logarithm, so it underflows or overflows.": _as_written,
        "At $s = 40$, $e^{s^2}$ still overflows. Take it out of the bracket too.": (
            lambda mean, std: np.where(std < 26, exponentiated_variance(mean, std), np.inf)
        ),
        "Taking $e^{s^2}$ out of the bracket adds a second $s^2$.": (
            lambda mean, std: exponentiated_variance(mean, std) - std**2
        ),
        "This drops the $-1$, which matters when $s$ is small.": (
            lambda mean, std: 2 * mean + 2 * std**2
        ),
        "The formula has $s^2$ where this has $s$.": (
            lambda mean, std: exponentiated_variance(mean, np.sqrt(std))
        ),
    },
    hints=[
        "Write $e^{s^2} - 1 = e^{s^2}(1 - e^{-s^2})$. The new bracket lies between 0 and 1.",
        "The logarithm is $2m + 2s^2 + \\log(1 - e^{-s^2})$.",
    ],
    solution="""
        def log_ev(mean, std):
            return 2 * mean + 2 * std**2 + np.log(-np.expm1(-(std**2)))
    """,
    praise="This is `uq.calibration.exponentiated_variance`.",
)
