"""Tasks of lesson 02."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks import Task

runs_needed = Task(
    name="runs_needed",
    expected=lambda std, half_width: np.ceil((1.96 * std / half_width) ** 2),
    cases=[(0.237, 0.001), (45.6, 0.5), (3.0, 0.07)],
    mistakes={
        "The error falls like $1/\\sqrt N$, not like $1/N$: a square is missing.": (
            lambda std, half_width: np.ceil(1.96 * std / half_width)
        ),
        "This makes the *standard error* that small. The half-width is 1.96 standard errors.": (
            lambda std, half_width: np.ceil((std / half_width) ** 2)
        ),
        "The factor 1.96 is squared too.": (
            lambda std, half_width: np.ceil(1.96 * (std / half_width) ** 2)
        ),
        "This treats `std` as a variance. It is squared with the rest.": (
            lambda std, half_width: np.ceil(std * (1.96 / half_width) ** 2)
        ),
    },
    hints=[
        r"Solve $h = 1.96\,\sigma_Y/\sqrt N$ for $N$.",
        r"$\sqrt N = 1.96\,\sigma_Y/h$. Square that, and round up with `np.ceil`.",
    ],
    solution="""
        def runs_needed(std, half_width):
            return int(np.ceil((1.96 * std / half_width) ** 2))
    """,
    praise="Try `runs_needed(0.237, 0.001)`: the price of the pendulum's third decimal.",
    rtol=1e-4,
    atol=1,
)


def _probability(y: Array, threshold: float) -> tuple[float, float]:
    p = float(np.mean(y >= threshold))
    return p, np.sqrt(p * (1 - p) / len(y))


_Y = np.random.default_rng(0).normal(0.85, 0.24, 500)

probability = Task(
    name="probability",
    expected=_probability,
    cases=[(_Y, 1.0), (_Y[:200], 0.6)],
    mistakes={
        "This is the probability of staying *below* the threshold.": (
            lambda y, t: _probability(-y, -t)
        ),
        "The second value is the scatter of one run. Divide it by $\\sqrt N$.": (
            lambda y, t: (np.mean(y >= t), np.std(y >= t))
        ),
        "The second value is the standard error of the mean of `y`. Use the zeros and ones.": (
            lambda y, t: (np.mean(y >= t), np.std(y) / np.sqrt(len(y)))
        ),
        "The second value is a variance. Take its square root.": (
            lambda y, t: (np.mean(y >= t), np.var(y >= t) / len(y))
        ),
        "The root covers $N$ too: the error falls like $1/\\sqrt N$, not like $1/N$.": (
            lambda y, t: (np.mean(y >= t), np.std(y >= t) / len(y))
        ),
    },
    hints=[
        "`y >= threshold` is an array of zeros and ones. Treat it as the output.",
        "Its mean is $\\hat p$, and its standard deviation is $\\sqrt{\\hat p(1 - \\hat p)}$.",
    ],
    solution="""
        def probability(y, threshold):
            p = np.mean(y >= threshold)
            return p, np.sqrt(p * (1 - p) / len(y))
    """,
    praise="For a small $p$ the relative error is about $1/\\sqrt{Np}$: only the events count.",
    rtol=5e-3,
)


def _is_latin(V: Array) -> bool:
    slices = np.sort(np.floor(len(V) * V), axis=0)
    return bool(np.all(slices == np.arange(len(V))[:, None]))


is_latin = Task(
    name="is_latin",
    expected=_is_latin,
    cases=[
        (np.array([[0.1, 0.6], [0.3, 0.9], [0.7, 0.2], [0.8, 0.4]]),),
        (np.array([[0.1, 0.6], [0.3, 0.7], [0.7, 0.2], [0.8, 0.4]]),),
        (np.array([[0.1, 0.6], [0.2, 0.9], [0.7, 0.2], [0.8, 0.4]]),),
        (np.array([[0.1, 0.2], [0.4, 0.3]]),),
        (np.array([[0.9, 0.1, 0.5], [0.2, 0.4, 0.8], [0.5, 0.7, 0.3]]),),
        (np.array([[0.9, 0.1, 0.5], [0.2, 0.4, 0.8], [0.5, 0.7, 0.6]]),),
    ],
    mistakes={
        "This looks at the first column alone. Every column must pass.": (
            lambda V: _is_latin(V[:, :1])
        ),
        "This accepts a design as soon as one column passes. All must.": (
            lambda V: any(_is_latin(column[:, None]) for column in V.T)
        ),
        "This accepts every design. Compare the numbers of the *slices*, not the values.": (
            lambda V: True
        ),
        "This refuses true hypercubes too. Did you sort along `axis=0`?": lambda V: False,
    },
    hints=[
        "With `n = len(V)`, a value `v` lies in slice number `np.floor(n * v)`.",
        "Sort each column of slice numbers. It must then equal `np.arange(n)`.",
    ],
    solution="""
        def is_latin(V):
            n = len(V)
            slices = np.sort(np.floor(n * V), axis=0)
            return np.all(slices == np.arange(n)[:, None])
    """,
    praise='Try it on `uq.sampling.design(n, 3, method="sobol")`, with `n = 16` and `n = 20`.',
)
