"""The tasks of lesson 08."""

import numpy as np

from uqlab_lite._normal import normal_cdf, normal_pdf
from uqlab_lite.course.tasks._task import Task

_PREDICTIONS = [
    (np.array([2.0, -0.3, 0.1, -4.0]), np.array([4.0, 0.2, 0.5, 1.5])),
    (np.array([0.05, -1.0, 0.6]), np.array([0.02, 3.0, 0.4])),
]

wrong_sign = Task(
    name="wrong_sign",
    expected=lambda mean, std: normal_cdf(-np.abs(mean) / std),
    cases=_PREDICTIONS,
    mistakes={
        "This is the chance of failure. Where the mean is negative, failure is the right guess.": (
            lambda mean, std: normal_cdf(-mean / std)
        ),
        "This is the chance that the sign is right.": (
            lambda mean, std: normal_cdf(np.abs(mean) / std)
        ),
        "Φ is the normal CDF. This is the density φ.": (
            lambda mean, std: normal_pdf(np.abs(mean) / std)
        ),
        "This is U itself. Turn it into a probability with Φ.": lambda mean, std: (
            np.abs(mean) / std
        ),
        "This divides by the variance; U counts standard deviations.": (
            lambda mean, std: normal_cdf(-np.abs(mean) / std**2)
        ),
    },
    hints=[
        "The sign is wrong if $g$ lies more than $|m|$ from its mean, on the side of 0.",
        "$\\Phi$ is `stats.norm.cdf`, and the answer is never above one half.",
    ],
    solution="""
        def wrong_sign(mean, std):
            return stats.norm.cdf(-np.abs(mean) / std)
    """,
    given="from scipy import stats",
    praise="At U = 2 that is 2.3 %, which is where AK-MCS will call a sign known.",
)

next_member = Task(
    name="next_member",
    expected=lambda mean, std: int(np.argmin(np.abs(mean) / std)),
    cases=[
        (np.array([2.0, 0.3, 0.1, -4.0, 9.0, 0.05]), np.array([8.0, 0.2, 0.02, 1.5, 10.0, 0.05])),
        (np.array([0.05, 7.0, -1.0, -3.0]), np.array([0.02, 5.0, 3.0, 0.4])),
    ],
    mistakes={
        "This member has the largest U, so its sign is the surest of all.": (
            lambda mean, std: int(np.argmax(np.abs(mean) / std))
        ),
        "Without the absolute value you get the surest failure.": (
            lambda mean, std: int(np.argmin(mean / std))
        ),
        "This mean is nearest to 0, but its band may be narrower still. Divide by s.": (
            lambda mean, std: int(np.argmin(np.abs(mean)))
        ),
        "This is the smallest U itself. Return the index of the member that has it.": (
            lambda mean, std: np.min(np.abs(mean) / std)
        ),
        "This has the widest band, but it may lie far from 0.": lambda mean, std: int(std.argmax()),
    },
    hints=[
        "`np.abs(mean) / std` is $U$ at every member. A small $U$ means a doubtful sign.",
        "`np.argmin` gives the index of the smallest.",
    ],
    solution="""
        def next_member(mean, std):
            return np.argmin(np.abs(mean) / std)
    """,
)

expected_pf = Task(
    name="expected_pf",
    expected=lambda mean, std: float(np.mean(normal_cdf(-mean / std))),
    cases=_PREDICTIONS,
    mistakes={
        "This counts the failures of the mean. Let each point count with its chance of failing.": (
            lambda mean, std: float(np.mean(mean <= 0))
        ),
        "This is the probability of being safe. Failure is g ≤ 0, so it takes Φ(-m/s).": (
            lambda mean, std: float(np.mean(normal_cdf(mean / std)))
        ),
        "This is the expected share of wrong signs. Leave out the absolute value.": (
            lambda mean, std: float(np.mean(normal_cdf(-np.abs(mean) / std)))
        ),
    },
    hints=[
        "One point fails with probability $P(g \\le 0) = \\Phi(-m/s)$.",
        "The points are a sample of the inputs, so the integral is a plain mean.",
    ],
    solution="""
        def expected_pf(mean, std):
            return np.mean(stats.norm.cdf(-mean / std))
    """,
    given="from scipy import stats",
)
