"""Tasks of lesson 06."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task
from uqlab_lite.gp import fit_gp
from uqlab_lite.kernels import Matern

std_after = Task(
    name="std_after",
    expected=lambda s_here, s_there, rho: s_there * np.sqrt(1 - rho**2),
    cases=[(0.5, 2.0, 0.6), (3.0, 0.4, -0.9), (1.5, 0.7, 0.0)],
    mistakes={
        "This is the variance; the question asks for the standard deviation.": (
            lambda s_here, s_there, rho: s_there**2 * (1 - rho**2)
        ),
        "The correlation enters squared: a negative one is as informative as a positive one.": (
            lambda s_here, s_there, rho: s_there * np.sqrt(1 - rho)
        ),
        "Variances subtract, and standard deviations do not.": (
            lambda s_here, s_there, rho: s_there * (1 - abs(rho))
        ),
        "Subtract the variances, and take the root last.": (
            lambda s_here, s_there, rho: s_there * (1 - rho)
        ),
        "This starts from the uncertainty at the run. Start from that at $x'$.": (
            lambda s_here, s_there, rho: s_here * np.sqrt(1 - rho**2)
        ),
    },
    hints=[
        "Put $c(x', x) = \\rho\\,s(x)\\,s(x')$ into $s^2(x') - c(x', x)^2 / s^2(x)$.",
        "$s(x)$ cancels, which leaves $s^2(x')\\,(1 - \\rho^2)$. Then take the root.",
    ],
    solution="""
        def std_after(s_here, s_there, rho):
            return s_there * np.sqrt(1 - rho**2)
    """,
    praise="$s(x)$ drops out: a run helps elsewhere only through its correlation. Even 0.6 takes "
    "just a fifth off the band.",
)

_KERNEL = Matern(2.5, length_scale=0.4, variance=4.0)
_GP = fit_gp([0.0, 0.5, 1.3], [2.0, -3.0, 1.0], kernel=_KERNEL, method=None)


def _optimist(gp: Any, X: Array, sign: float = 1.0, power: int = 1) -> Array:
    mean, std = gp.predict(X, return_std=True)
    return mean + sign * 2 * std**power


optimist = Task(
    name="optimist",
    expected=_optimist,
    cases=[(_GP, np.array([[0.1], [0.3], [0.9], [1.8]]))],
    mistakes={
        "This is the bottom of the band. An optimist looks at its top.": (
            lambda gp, X: _optimist(gp, X, sign=-1)
        ),
        "The mean and the variance have different units. Add standard deviations.": (
            lambda gp, X: _optimist(gp, X, power=2)
        ),
        "The mean alone would never explore. Add twice the standard deviation.": (
            lambda gp, X: gp.predict(X)
        ),
        "Without `return_std=True`, `predict` gives the mean. This is three times that.": (
            lambda gp, X: 3 * gp.predict(X)
        ),
        "Return a score for every candidate. The loop picks the best.": (
            lambda gp, X: _optimist(gp, X).argmax()
        ),
        "This is the best candidate. Return all the scores, and leave the choice to the loop.": (
            lambda gp, X: X[_optimist(gp, X).argmax()]
        ),
    },
    hints=[
        "`gp.predict(X, return_std=True)` returns two arrays, with one entry for each candidate.",
        "Name them `mean, std`, and return `mean + 2 * std`.",
    ],
    solution="""
        def optimist(gp, X):
            mean, std = gp.predict(X, return_std=True)
            return mean + 2 * std
    """,
    praise="The mean exploits and the band explores: this is a Bayesian optimiser. Try "
    "`Replay(uq.active.learn(f, length, criterion=optimist, budget=15), truth=f)` in a new cell.",
)


def _history(*estimates: float) -> tuple[tuple[Any, ...]]:
    return (tuple(SimpleNamespace(estimate=estimate) for estimate in estimates),)


def _settled(history: tuple[Any, ...]) -> bool:
    return len(history) >= 3 and all(step.estimate < 0.03 for step in history[-3:])


settled = Task(
    name="settled",
    expected=_settled,
    cases=[
        _history(0.9, 0.2, 0.025, 0.028, 0.01),
        _history(0.9, 0.02, 0.04, 0.02, 0.01),
        _history(0.01, 0.02),
        _history(0.025, 0.028, 0.02),
        _history(0.025, 0.028, 0.02, 0.2),
    ],
    mistakes={
        "This looks at the last step alone, so one lucky fit would end the loop.": (
            lambda history: history[-1].estimate < 0.03
        ),
        "With fewer than three steps, `history[-3:]` is shorter than three. Check the length.": (
            lambda history: all(step.estimate < 0.03 for step in history[-3:])
        ),
        "`history[-3]` is one step. Check each of the three in `history[-3:]`.": (
            lambda history: len(history) >= 3 and history[-3].estimate < 0.03
        ),
        "Only the last three steps count: the first ones may be as bad as they like.": (
            lambda history: len(history) >= 3 and all(step.estimate < 0.03 for step in history)
        ),
    },
    hints=[
        "`history[-3:]` holds the last three steps, if there are three.",
        "Join `len(history) >= 3` and `all(step.estimate < 0.03 for step in ...)` with `and`.",
    ],
    solution="""
        def settled(history):
            return len(history) >= 3 and all(step.estimate < 0.03 for step in history[-3:])
    """,
    praise="`uq.active.in_a_row(rule, 3)` does this for any rule.",
)
