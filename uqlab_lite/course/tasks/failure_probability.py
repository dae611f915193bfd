"""Tasks for the lesson on failure probabilities."""

import numpy as np

from uqlab_lite._types import Array
from uqlab_lite.course.tasks._task import Task
from uqlab_lite.problems._limit_states import tension_rod

runs_needed = Task(
    name="runs_needed",
    expected=lambda pf, error: (1 - pf) / (pf * error**2),
    cases=[(1e-5, 0.1), (0.2, 0.01), (0.004, 0.05)],
    mistakes={
        "Halving the error takes four times the runs: square it.": (
            lambda pf, error: (1 - pf) / (pf * error)
        ),
        "This makes the absolute error small. Divide the standard error by pf first.": (
            lambda pf, error: pf * (1 - pf) / error**2
        ),
        "Good for a small pf, but the factor 1 - pf is missing.": (
            lambda pf, error: 1 / (pf * error**2)
        ),
    },
    hints=["Square both sides of the formula.", "Then $N$ and $\\delta^2$ can change places."],
    solution="""
        def runs_needed(pf, error):
            return (1 - pf) / (pf * error**2)
    """,
    rtol=1e-3,
    praise="For pf = 0.00001 and 10 % that is ten million runs.",
)

index = Task(
    name="index",
    expected=lambda mean_r, std_r, mean_s, std_s: (mean_r - mean_s) / np.hypot(std_r, std_s),
    cases=[(25.0, 3.0, 10.0, 4.0), (8.0, 0.5, 9.0, 1.2)],
    mistakes={
        "Variances add; standard deviations do not.": lambda r, a, s, b: (r - s) / (a + b),
        "The variances add, even though S is subtracted.": (
            lambda r, a, s, b: (r - s) / np.sqrt(a**2 - b**2)
        ),
        "This divides by the variance of g. Take its square root.": (
            lambda r, a, s, b: (r - s) / (a**2 + b**2)
        ),
        "β has a sign: it is negative if the origin fails.": (
            lambda r, a, s, b: abs(r - s) / np.hypot(a, b)
        ),
        "The gradient is taken in standard normal space: R = mean_r + std_r * u₁.": (
            lambda r, a, s, b: (r - s) / np.sqrt(2)
        ),
    },
    hints=[
        "Put in $R = \\mu_R + \\sigma_R u_1$ and $S = \\mu_S + \\sigma_S u_2$.",
        "Then $G(\\mathbf{0}) = \\mu_R - \\mu_S$ and $\\nabla G = (\\sigma_R, -\\sigma_S)$.",
    ],
    solution="""
        def index(mean_r, std_r, mean_s, std_s):
            return (mean_r - mean_s) / np.sqrt(std_r**2 + std_s**2)
    """,
    praise="The index is the mean margin, counted in its own standard deviations.",
)


def _log_weight(U: Array, centre: Array, spread: float) -> Array:
    log_q = -np.sum((U - centre) ** 2, axis=1) / (2 * spread**2) - U.shape[1] * np.log(spread)
    return -np.sum(U**2, axis=1) / 2 - log_q


weight = Task(
    name="weight",
    expected=lambda U, c, s: np.exp(_log_weight(U, c, s)),
    cases=[
        (np.array([[1.0, -0.5], [2.0, 0.5], [0.0, 1.0]]), np.array([1.5, 0.0]), 2.0),
        (np.array([[0.5, 1.0, -1.0], [1.0, 0.0, 0.5]]), np.array([1.0, 1.0, 0.0]), 1.3),
    ],
    mistakes={
        "This is q / φ. A point that was made likelier must count for less.": (
            lambda U, c, s: np.exp(-_log_weight(U, c, s))
        ),
        "A wider density is also lower: the factor spread ** d is missing.": (
            lambda U, c, s: np.exp(_log_weight(U, c, s)) / s ** U.shape[1]
        ),
        "Each of the d inputs brings a factor spread; this has only one.": (
            lambda U, c, s: np.exp(_log_weight(U, c, s)) / s ** (U.shape[1] - 1)
        ),
        "This is the logarithm of the weight.": _log_weight,
        "This is right for two inputs only. Take d from `U.shape[1]`.": (
            lambda U, c, s: np.exp(_log_weight(U, c, s)) / s ** (U.shape[1] - 2)
        ),
    },
    hints=[
        "The factors $(2\\pi)^{-d/2}$ cancel, but $s^{-d}$ does not. `U.shape[1]` is $d$.",
        "`np.sum((U - centre) ** 2, axis=1)` gives each row's squared distance from the centre.",
    ],
    solution="""
        def weight(U, centre, spread):
            from_centre = np.sum((U - centre) ** 2, axis=1) / spread**2
            from_origin = np.sum(U**2, axis=1)
            return spread ** U.shape[1] * np.exp((from_centre - from_origin) / 2)
    """,
    praise="With a spread under 1 these weights grow without bound far from the centre.",
)

rod_pf = Task(
    name="rod_pf",
    judge=lambda answer: _judge_rod(answer),
    mistakes={"Plain Monte Carlo": 0.0, "reliability index": 4.76, "too far": 1e-4},
    hints=[
        "Every method is called as `method(rod.limit_state, rod.inputs)`, and has a `.pf`.",
        "A million runs would show about one failure. Which methods get by with thousands?",
    ],
    given="rod = uq.problems.tension_rod()",
    solution="""
        rod_pf = uq.reliability.importance_sampling(rod.limit_state, rod.inputs, rng=0).pf
    """,
    praise="FORM agrees here, so the limit state is nearly flat. Its .importance names the load.",
)


def _judge_rod(answer: object) -> str | None:
    if not isinstance(answer, int | float | np.floating):
        return "Give one number: the .pf of a result."
    if answer == 0:
        return "Plain Monte Carlo sees no failure here, which does not make pf zero."
    if answer > 1:
        return "A probability is at most 1. Is this the reliability index?"
    if not abs(answer / tension_rod().reference["pf"] - 1) <= 0.2:
        return "This is too far from the truth. Is the interval of your method within ±20 %?"
    return None
