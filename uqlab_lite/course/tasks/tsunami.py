"""Tasks of lesson 22."""

import math

import numpy as np

from uqlab_lite.course.tasks import Task

_SPEED = math.sqrt(9.81 * 5500)

travel_time = Task(
    name="minutes",
    expected=550e3 / _SPEED / 60,
    mistakes={
        "This is in seconds.": 550e3 / _SPEED,
        "The speed is in metres per second, so the distance must be in metres.": 550 / _SPEED / 60,
        "This divides kilometres by metres per second. Use metres, and then turn the seconds "
        "into minutes.": 550 / _SPEED,
        "The speed is the square root of $gH$.": 550e3 / _SPEED**2 / 60,
    },
    hints=[
        "The wave travels at $c = \\sqrt{gH}$, whatever its height.",
        "Divide 550,000 m by $c$, and then by 60.",
    ],
    solution="minutes = 550e3 / np.sqrt(9.81 * 5500) / 60",
    rtol=0.02,
    praise="The solver says 40 minutes. Check any simulator that is new to you in this way.",
)

margin = Task(
    name="margin",
    expected=lambda Y: 3 - 1000 * np.maximum(Y[:, 1], Y[:, 3]),
    cases=[
        (np.array([[2400, 0.0018, 5500, 0.0009], [900, 0.0011, 2400, 0.0034]]),),
        (np.array([[0, 0.012, 3700, 0.0009], [700, 0.003, 3000, 0.001], [10, 0.002, 20, 0.0025]]),),
    ],
    mistakes={
        "The heights come in kilometres, and the limit is in metres.": (
            lambda Y: 3 - np.maximum(Y[:, 1], Y[:, 3])
        ),
        "This fails only if *both* buoys pass 3 m. Take the higher of the two crests.": (
            lambda Y: 3 - 1000 * np.minimum(Y[:, 1], Y[:, 3])
        ),
        "This looks at the near buoy alone.": lambda Y: 3 - 1000 * Y[:, 1],
        "Columns 0 and 2 are times. The heights are columns 1 and 3.": (
            lambda Y: 3 - 1000 * np.maximum(Y[:, 0], Y[:, 2])
        ),
    },
    hints=[
        "The heights are `Y[:, 1]` and `Y[:, 3]`, in kilometres.",
        "`np.maximum(a, b)` gives the larger of two arrays, row by row.",
    ],
    solution="""
        def margin(Y):
            return 3 - 1000 * np.maximum(Y[:, 1], Y[:, 3])
    """,
    praise="The journal keeps all four outputs, so a new question can start from the old runs.",
)

waiting = Task(
    name="hours",
    expected=(11 + 8 * 2) * 10 / 60,
    mistakes={
        "This keeps all six workers busy. But a batch must end before the next is chosen.": (
            128 * 10 / 6 / 60
        ),
        "This starts all 128 runs together. But each batch waits for the results of the last.": 22
        * 10
        / 60,
        "Six workers cannot finish a batch of 8 in one turn.": (11 + 8) * 10 / 60,
        "The initial design is known in advance, so it need not be cut into batches.": (
            16 * 2 * 10 / 60
        ),
        "This is in minutes.": 270.0,
    },
    hints=[
        "On six workers, $n$ runs that start together take $\\lceil n/6 \\rceil$ turns.",
        "The initial design takes 11 turns, and each batch takes 2.",
    ],
    solution="hours = (np.ceil(64 / 6) + 8 * np.ceil(8 / 6)) * 10 / 60",
    rtol=0.005,
    praise="Batches of 12 would take no longer each. Make the batch a multiple of the workers.",
)
