"""The tasks of lesson 16."""

import numpy as np

from uqlab_lite._normal import normal_cdf, normal_pdf
from uqlab_lite.course.tasks._task import Task

chance_to_improve = Task(
    name="chance_to_improve",
    expected=lambda mean, std, best, margin: normal_cdf((best - margin - mean) / std),
    cases=[
        (np.array([1.2, 0.4, 3.0]), np.array([0.5, 0.2, 2.0]), 0.7, 0.1),
        (np.array([-2.0, 5.0]), np.array([1.5, 4.0]), -1.0, 0.5),
    ],
    mistakes={
        "This is the chance of missing the mark. We minimise, so low values improve.": (
            lambda mean, std, best, margin: normal_cdf((mean - best + margin) / std)
        ),
        "The margin makes the test harder to pass: subtract it from the best value.": (
            lambda mean, std, best, margin: normal_cdf((best + margin - mean) / std)
        ),
        "This leaves out the margin.": lambda mean, std, best, margin: normal_cdf(
            (best - mean) / std
        ),
        "This is the density φ. A probability wants the CDF, Φ.": (
            lambda mean, std, best, margin: normal_pdf((best - margin - mean) / std)
        ),
        "This divides by the variance; the formula wants the standard deviation.": (
            lambda mean, std, best, margin: normal_cdf((best - margin - mean) / std**2)
        ),
    },
    hints=[
        "Count how many standard deviations the mark $y^* - \\delta$ lies above the mean.",
        "$\\Phi$ is `stats.norm.cdf`.",
    ],
    solution="""
        def chance_to_improve(mean, std, best, margin):
            return stats.norm.cdf((best - margin - mean) / std)
    """,
    given="from scipy import stats",
)

best_feasible = Task(
    name="best_feasible",
    expected=lambda y, C: y[np.all(C <= 0, axis=1)].min(),
    cases=[
        (
            np.array([3.0, 1.0, 2.0, 0.5, 4.0]),
            np.array([[-1.0, -2.0], [0.2, -3.0], [0.0, -1.0], [1.0, 2.0], [-2.0, -0.1]]),
        ),
        (np.array([-1.0, 6.0, 7.0]), np.array([[-1.0, -1.0, 0.1], [-3, -1, -2], [-1, -1, -1]])),
    ],
    mistakes={
        "This is the lowest of all runs, but that run breaks a constraint.": lambda y, C: y.min(),
        "A feasible run meets all the constraints, and not just one of them.": (
            lambda y, C: y[np.any(C <= 0, axis=1)].min()
        ),
        "A constraint that is exactly 0 is met: use ≤.": (
            lambda y, C: y[np.all(C < 0, axis=1)].min()
        ),
    },
    hints=[
        "`C <= 0` says which constraints each run meets.",
        "`np.all(..., axis=1)` gives one True or False for each run. Use it to index `y`.",
    ],
    solution="""
        def best_feasible(y, C):
            return y[np.all(C <= 0, axis=1)].min()
    """,
    praise="An infeasible run can never be the one to beat, however low it is.",
)


def _worth_of_a_tie() -> float:
    return 0.5 / np.sqrt(2 * np.pi) * float(normal_cdf(-1.0))


tie = Task(
    name="tie",
    expected=_worth_of_a_tie(),
    mistakes={
        "This is the expected improvement alone. Multiply it by the chance of being feasible.": (
            0.5 / np.sqrt(2 * np.pi)
        ),
        "Feasible means c ≤ 0, and this mean is above 0: the chance is below one half.": (
            0.5 / np.sqrt(2 * np.pi) * float(normal_cdf(1.0))
        ),
        "The mean promises nothing, but the spread does: the term s φ(z) is left.": 0.0,
    },
    hints=[
        "Here $z = 0$, so the expected improvement is $s\\,\\varphi(0)$.",
        "The probability of feasibility is $\\Phi(-0.2 / 0.2)$.",
    ],
    solution="tie = 0.5 * stats.norm.pdf(0) * stats.norm.cdf(-1)",
    given="from scipy import stats",
    rtol=0.06,
)
