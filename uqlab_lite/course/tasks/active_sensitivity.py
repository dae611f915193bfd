"""Tasks of lesson 18."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

_DRAWS = np.array([[0.30, 0.35], [0.42, 0.40], [0.25, 0.45], [0.38, 0.39], [0.33, 0.50]])


def _ahead(draws: Array, i: int, j: int) -> float:
    return float(np.mean(draws[:, i] > draws[:, j]))


chance_ahead = Task(
    name="chance_ahead",
    expected=_ahead,
    cases=[(_DRAWS, 1, 0), (np.column_stack([_DRAWS, [0.31, 0.1, 0.3, 0.2, 0.1]]), 2, 0)],
    mistakes={
        "This is the chance that $j$ is ahead of $i$.": lambda draws, i, j: _ahead(draws, j, i),
        "Compare path by path, and average afterwards.": (
            lambda draws, i, j: float(draws[:, i].mean() > draws[:, j].mean())
        ),
        "This compares two rows, which are paths. An input is a column: `draws[:, i]`.": (
            lambda draws, i, j: float(np.mean(draws[i] > draws[j]))
        ),
        "This counts the paths. Divide by their number.": (
            lambda draws, i, j: len(draws) * _ahead(draws, i, j)
        ),
    },
    hints=[
        "Each row is one possible model. In which rows is input `i` ahead?",
        "The mean of an array of True and False is the share that is True.",
    ],
    solution="""
        def chance_ahead(draws, i, j):
            return np.mean(draws[:, i] > draws[:, j])
    """,
    praise="Two overlapping intervals cannot tell you this, because one index tends to rise when "
    "the other falls. The draws can.",
)

_C = np.array([[0.04, 0.01, -0.01], [0.01, 0.09, 0.02], [-0.01, 0.02, 0.16]])

effect_std = Task(
    name="effect_std",
    expected=lambda C: np.sqrt(C.mean()),
    cases=[(_C,), (np.array([[1.0, -0.6], [-0.6, 2.0]]),)],
    mistakes={
        "This is the variance. Take its root.": lambda C: C.mean(),
        "This is the typical band of $f$ itself. Errors partly cancel in an average, and the "
        "covariances say by how much.": lambda C: np.sqrt(C.diagonal().mean()),
        "This treats the errors as independent. Use the whole matrix.": (
            lambda C: np.sqrt(C.trace()) / len(C)
        ),
    },
    hints=[
        "The variance of the weighted sum `w @ f` is `w @ C @ w`.",
        "With all weights $1/N$, that is the mean of all $N^2$ entries.",
    ],
    solution="""
        def effect_std(C):
            return np.sqrt(np.mean(C))
    """,
    praise="It is the variance of an integral from lesson 13, taken over the other inputs.",
)

best_std = Task(
    name="best_std",
    expected=0.04,
    mistakes={
        "Independent errors add as squares, not as standard deviations.": 0.02,
        "This is the variance. Take its root.": 0.0016,
    },
    hints=[
        "The two errors are independent, so their variances add up to $0.05^2$.",
        "Free samples remove the sampling part. What is left?",
    ],
    solution="best_std = np.sqrt(0.05**2 - 0.03**2)",
    praise="All that computing buys a fifth. The rest takes runs of the model.",
    rtol=1e-3,
)
