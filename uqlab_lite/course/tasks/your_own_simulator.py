"""Tasks of lesson 19."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_PLANNED = np.array([[1.0, 2.0], [3.0, 4.0], [1.0, 4.0], [5.0, 6.0]])


def _is_done(X: Array, done: Array) -> np.ndarray:
    return (X[:, None] == done[None]).all(axis=2).any(axis=1)


still_to_run = Task(
    name="still_to_run",
    expected=lambda X, done: X[~_is_done(X, done)],
    cases=[(_PLANNED, _PLANNED[[1, 0]]), (_PLANNED, _PLANNED[[3]])],
    mistakes={
        "These are the finished points. Keep the others.": lambda X, done: X[_is_done(X, done)],
        "Parallel runs finish in any order, so the finished ones need not be the first.": (
            lambda X, done: X[len(done) :]
        ),
        "Compare whole rows. This counts a point as done if its numbers occur anywhere.": (
            lambda X, done: X[~np.isin(X, done).all(axis=1)]
        ),
    },
    hints=[
        "`tuple(x)` turns a row into something that a `set` can hold.",
        "Make a set of the finished rows, and keep each row of `X` that is not in it.",
    ],
    solution="""
        def still_to_run(X, done):
            finished = {tuple(x) for x in done}
            return np.array([x for x in X if tuple(x) not in finished])
    """,
)

hours = Task(
    name="hours",
    expected=lambda n, workers, minutes: np.ceil(n / workers) * minutes / 60,
    cases=[(20, 8, 30.0), (64, 8, 45.0), (3, 16, 90.0)],
    mistakes={
        "Workers cannot share a run, so a half-empty last round takes as long as a full one.": (
            lambda n, workers, minutes: n / workers * minutes / 60
        ),
        "This drops the last, half-empty round.": (
            lambda n, workers, minutes: n // workers * minutes / 60
        ),
        "This is in minutes.": lambda n, workers, minutes: np.ceil(n / workers) * minutes,
    },
    hints=["The workers go through the runs in rounds. How many rounds?", "`np.ceil` rounds up."],
    solution="""
        def hours(n, workers, minutes):
            return np.ceil(n / workers) * minutes / 60
    """,
    praise="So make a batch a multiple of your workers: the extra runs cost no time.",
)


def _bounds(y: Array, limit: float) -> tuple[float, float]:
    return float(np.mean(y > limit)), float(np.mean(~(y <= limit)))


bounds = Task(
    name="bounds",
    expected=_bounds,
    cases=[
        (np.array([1.0, 7.0, np.nan, 2.0, 3.0]), 5.0),
        (np.array([np.nan, np.nan, 0.5, 4.0, 9.0, 1.0, 1.5, 0.1]), 2.0),
    ],
    mistakes={
        "Every comparison with NaN is false, so the upper bound must count the NaN runs itself.": (
            lambda y, limit: (np.mean(y > limit),) * 2
        ),
        "The upper bound adds the number of failed runs. Add their share of all the runs.": (
            lambda y, limit: (np.mean(y > limit), np.mean(y > limit) + np.isnan(y).sum())
        ),
        "Divide by all the runs, the failed ones included.": (
            lambda y, limit: tuple(b * len(y) / np.isfinite(y).sum() for b in _bounds(y, limit))
        ),
    },
    hints=[
        "At best no failed run is over the limit, and at worst all are.",
        "`np.isnan(y)` marks the failed runs.",
    ],
    solution="""
        def bounds(y, limit):
            low = np.mean(y > limit)
            return low, low + np.mean(np.isnan(y))
    """,
)
