"""Tasks of lesson 15."""

import numpy as np

from uqlab_lite._normal import normal_cdf
from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_MEAN = np.array([0.2, 0.9, 1.1, 1.4, 0.7])
_STD = np.array([0.1, 0.3, 0.2, 0.25, 0.5])
_Y = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])
_CDF = np.array([0.002, 0.1, 0.5, 0.95, 0.999])
_BOUNDS = [np.array([4e-4, 0.03, 0.05, 0.01, 6e-4]), np.array([1.6e-3, 0.01, 0.04, 0.01, 1e-4])]
_LOW = np.array([0.001, 0.06, 0.42, 0.88, 0.99])
_HIGH = np.array([0.01, 0.16, 0.58, 0.98, 0.9995])


def _worst(y: Array, H: Array) -> tuple[float, float]:
    return y[H.argmax()], H.max()


exceedance = Task(
    name="exceedance",
    expected=lambda level, mean, std: np.mean(normal_cdf((mean - level) / std)),
    cases=[(1.3, _MEAN, _STD), (1.6, _MEAN, 2 * _STD)],
    mistakes={
        "This is the CDF. To exceed the level, the mean must lie above it: flip the sign of z.": (
            lambda level, mean, std: np.mean(normal_cdf((level - mean) / std))
        ),
        "This counts the means above the level, as if the surrogate were sure. Let each point "
        "vote with its probability.": lambda level, mean, std: np.mean(mean > level),
        "This divides by the variance; z wants the standard deviation.": (
            lambda level, mean, std: np.mean(normal_cdf((mean - level) / std**2))
        ),
        "This is each point's own chance. Average them.": (
            lambda level, mean, std: normal_cdf((mean - level) / std)
        ),
        "This averages z and then applies Φ. Apply Φ at each point first.": (
            lambda level, mean, std: normal_cdf(np.mean((mean - level) / std))
        ),
    },
    hints=[
        "At one point, $P(f > y) = 1 - \\Phi(z) = \\Phi(-z)$.",
        "`norm.cdf((mean - level) / std)` has one probability for each point. Average them.",
    ],
    solution="""
        from scipy.stats import norm

        def exceedance(level, mean, std):
            return norm.cdf((mean - level) / std).mean()
    """,
    praise="Points whose mean is below the level count too, so doubt tends to fatten a tail.",
)

worst_level = Task(
    name="worst_level",
    expected=lambda y, cdf, bound: _worst(y, bound / np.minimum(cdf, 1 - cdf)),
    cases=[(_Y, _CDF, bound) for bound in _BOUNDS],
    mistakes={
        "This divides by the CDF alone, so it never sees the upper tail.": (
            lambda y, cdf, bound: _worst(y, bound / cdf)
        ),
        "This divides by the CCDF alone, so it never sees the lower tail.": (
            lambda y, cdf, bound: _worst(y, bound / (1 - cdf))
        ),
        "This is the largest absolute bound, which lies in the middle. Divide by the nearer "
        "tail's probability.": lambda y, cdf, bound: _worst(y, bound),
        "This is the position of the worst level. Look it up in `y`.": (
            lambda y, cdf, bound: _worst(np.arange(0.0, len(y)), bound / np.minimum(cdf, 1 - cdf))
        ),
        "This divides by the larger of the two probabilities. The smaller one is the tail.": (
            lambda y, cdf, bound: _worst(y, bound / np.maximum(cdf, 1 - cdf))
        ),
    },
    hints=[
        "`np.minimum(cdf, 1 - cdf)` is the nearer tail's probability at each level.",
        "`H.argmax()` is a position. Look it up in `y`.",
    ],
    solution="""
        def worst_level(y, cdf, bound):
            H = bound / np.minimum(cdf, 1 - cdf)
            return y[H.argmax()], H.max()
    """,
    praise="The first number says where to work, and the second whether to stop.",
)

quantile_interval = Task(
    name="quantile_interval",
    expected=lambda p, y, low, high: (np.interp(p, high, y), np.interp(p, low, y)),
    cases=[(0.9, _Y, _LOW, _HIGH), (0.1, _Y, _LOW, _HIGH)],
    mistakes={
        "The ends are swapped. The upper edge of the band reaches p first, so it gives the "
        "lower end.": lambda p, y, low, high: (np.interp(p, low, y), np.interp(p, high, y)),
        "This reads the band at the level y = p. Read it the other way: from a probability to a "
        "level.": lambda p, y, low, high: (np.interp(p, y, low), np.interp(p, y, high)),
    },
    hints=[
        "Draw a horizontal line at height $p$. Which edge of the band does it meet first?",
        "`np.interp(p, curve, y)` is the level at which a rising curve reaches `p`.",
    ],
    solution="""
        def quantile_interval(p, y, low, high):
            return np.interp(p, high, y), np.interp(p, low, y)
    """,
    praise="The flatter the CDF, the wider this interval is for the same band.",
)
