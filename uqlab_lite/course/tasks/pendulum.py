"""Tasks of lesson 01."""

import numpy as np

from uqlab_lite.course.tasks import Task
from uqlab_lite.inputs import Inputs, gumbel, lognormal, normal

_V = np.array([0.05, 0.3, 0.5, 0.9, 0.999])

weibull = Task(
    name="weibull",
    expected=lambda v, shape, scale: scale * (-np.log(1 - v)) ** (1 / shape),
    cases=[(_V, 2.0, 3.0), (_V, 0.7, 250.0)],
    mistakes={
        "This is $F$ itself, which turns a strength into a probability. Go the other way.": (
            lambda v, shape, scale: 1 - np.exp(-((v / scale) ** shape))
        ),
        "This is $F^{-1}(1 - v)$. It has the right distribution, but a large $v$ should give a "
        "large $x$.": lambda v, shape, scale: scale * (-np.log(v)) ** (1 / shape),
        "To undo the power $k$, raise to the power $1/k$.": (
            lambda v, shape, scale: scale * (-np.log(1 - v)) ** shape
        ),
        "The scale belongs outside the root.": (
            lambda v, shape, scale: (-scale * np.log(1 - v)) ** (1 / shape)
        ),
        "`a ** 1 / shape` divides `a` by the shape. Put the exponent in brackets.": (
            lambda v, shape, scale: -scale * np.log(1 - v) / shape
        ),
        "The root of a negative number is NaN. Put the minus sign inside the brackets.": (
            lambda v, shape, scale: -scale * np.log(1 - v) ** (1 / shape)
        ),
    },
    hints=[
        "Set $v = F(x)$ and solve for $x$.",
        "First $e^{-(x/b)^k} = 1 - v$. Now take the logarithm of both sides.",
        r"$(x/b)^k = -\ln(1 - v)$. Take the $k$-th root, and multiply by $b$.",
    ],
    solution="""
        def weibull(v, shape, scale):
            return scale * (-np.log(1 - v)) ** (1 / shape)
    """,
    praise="Feed it uniform random numbers, and out come Weibull strengths.",
)

_BEAM = {"load": (12.0, 3.0), "stiffness": (200.0, 10.0)}


def _judge_beam(inputs: object) -> str | None:
    if not isinstance(inputs, Inputs):
        return "Wrap the dict in `uq.Inputs(...)`."
    if sorted(inputs.names) != ["load", "span", "stiffness"]:
        return 'Name the three inputs `"load"`, `"stiffness"` and `"span"`.'
    given = dict(zip(inputs.names, inputs.marginals, strict=True))
    if given["span"] != 4:
        return "The span is known exactly: give it as the plain number."
    for name, (mean, std) in _BEAM.items():
        if isinstance(marginal := given[name], float):
            return f"The {name} is uncertain, so it needs a distribution."
        if not np.isclose(marginal.mean(), mean, rtol=1e-3):
            return f"The mean of the {name} is {marginal.mean():.4g}. Keep the task's units."
        if not np.isclose(marginal.std(), std, rtol=1e-3):
            return (
                f"The {name} has a standard deviation of {marginal.std():.4g}. `std=` is in the "
                "input's units, and `cv=` is a fraction of the mean."
            )
    if given["stiffness"].support()[0] < 0:
        return "This stiffness can be negative. Which family stays positive?"
    if not np.isclose(given["load"].ppf(0.5), 11.507, rtol=1e-4):
        return "The load's moments are right, but a yearly maximum calls for `uq.gumbel`."
    return None if inputs.independent else "The inputs are independent: leave out `correlation`."


def _beam(**changes: object) -> Inputs:
    return Inputs({"load": gumbel(12, 3), "stiffness": lognormal(200, 10), "span": 4} | changes)


beam = Task(
    name="beam",
    judge=_judge_beam,
    mistakes={
        "fraction of the mean": _beam(stiffness=lognormal(200, std=0.05)),
        "can be negative": _beam(stiffness=normal(200, 10)),
        "yearly maximum": _beam(load=normal(12, 3)),
        "known exactly": _beam(span=normal(4, 1e-9)),
    },
    hints=[
        "`uq.Inputs` takes a dict from each name to a distribution, or to a number for a constant.",
        "Use `uq.gumbel(mean=, std=)` for the load and `uq.lognormal(mean=, cv=)` for the "
        "stiffness. 5 % is `cv=0.05`.",
    ],
    solution="""
        beam = uq.Inputs(
            {
                "load": uq.gumbel(mean=12, std=3),
                "stiffness": uq.lognormal(mean=200, cv=0.05),
                "span": 4.0,
            }
        )
    """,
    praise="Look at it with `uq.plot(beam)`.",
)

_QUESTIONS = {
    "calibration": "goes backwards, from measured outputs to an input",
    "reliability": "is about a rare event",
    "sensitivity": "compares the inputs with each other",
    "optimisation": "has something to choose",
    "propagation": "is about the bulk of the output's distribution",
}


def _judge_questions(answer: object) -> str | None:
    if not isinstance(answer, list | tuple) or len(answer) != len(_QUESTIONS):
        return "Give a list of five words in quotes, one for each of (a) to (e)."
    for letter, word, (right, clue) in zip("abcde", answer, _QUESTIONS.items(), strict=True):
        word = str(word).strip().lower().replace("optimiz", "optimis")
        if word not in _QUESTIONS:
            return f"For ({letter}), use one of the words {', '.join(sorted(_QUESTIONS))}."
        if word != right:
            return f"Look at ({letter}) again: it {clue}."
    return None


questions = Task(
    name="questions",
    judge=_judge_questions,
    mistakes={
        "goes backwards": [
            "sensitivity",
            "reliability",
            "calibration",
            "optimisation",
            "propagation",
        ],
        "rare event": ["calibration", "propagation", "sensitivity", "optimization", "reliability"],
    },
    hints=[
        "Each of the five words is used once.",
        "Only one question goes backwards, from outputs to inputs. Only one has something to "
        "choose. Only one compares the inputs with each other.",
    ],
    solution="""
        questions = ["calibration", "reliability", "sensitivity", "optimisation", "propagation"]
    """,
    praise="Naming the question is the first step in choosing a method.",
)
