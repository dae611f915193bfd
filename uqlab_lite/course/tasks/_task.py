"""A task, and what its check says."""

import copy
import html
import re
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from uqlab_lite.course.tasks._compare import difference, example, is_blank

Status = Literal["right", "not attempted", "wrong"]

_HEADINGS = {
    "right": ("✓ Right.", "#009E73"),
    "not attempted": ("○ Not attempted.", "#999999"),
    "wrong": ("✗ Not yet.", "#D55E00"),
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """The outcome of a check. It is true if the answer is right.

    In a notebook it shows its message, then the hints folded one inside the other, with the
    solution innermost. That takes neither a widget nor a running kernel.
    """

    status: Status
    message: str
    hints: Sequence[str] = ()
    solution: str = ""

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        plain = html.unescape(re.sub("</?code>", "", self.message))
        return f"{_HEADINGS[self.status][0]} {plain}".strip()

    def _repr_markdown_(self) -> str:
        heading, colour = _HEADINGS[self.status]
        code = f"```python\n{textwrap.dedent(self.solution).strip()}\n```"
        folded = _fold("Compare with our solution" if self else "Solution", code)
        for number, hint in reversed(list(enumerate(() if self else self.hints, start=1))):
            folded = _fold(f"Hint {number} of {len(self.hints)}", f"{hint}\n\n{folded}")
        return (
            f'<div style="border-left:5px solid {colour};padding-left:10px">\n\n'
            f"**{heading}** {self.message}\n\n{folded}\n\n</div>"
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Task:
    """A short exercise whose answer is a value or a function.

    Parameters
    ----------
    name
        The variable or function that the student fills in.
    expected
        The right value: a number, array, text, or a tuple, set or dict of them. If it is slow to
        compute, a function without arguments that returns it. With `cases`, the right function.
    cases
        For a function: the tuples of arguments to try it on.
    judge
        In place of `expected`, where many answers are right: a function of the answer that
        returns None, or a sentence on what is wrong.
    mistakes
        For each typical mistake, its message and the wrong answer, in the form of `expected`.
        With `judge`, these are examples, whose verdict contains the message.
    hints
        From a nudge to nearly the answer. Hints and messages are Markdown.
    solution
        Code that defines `name`. It may use ``np``, ``uq`` and what `given` defines.
    given
        Code for those of the lesson's variables that the solution uses. Only tests run it.
    praise
        What a right answer has shown.
    rtol, atol
        The tolerances of the comparison.

    Examples
    --------
    >>> spread = Task(
    ...     name="std",
    ...     expected=3.0,
    ...     mistakes={"This is the variance.": 9.0},
    ...     hints=["Take a square root."],
    ...     solution="std = np.sqrt(9)",
    ... )
    >>> spread.check(9)
    ✗ Not yet. This is the variance.
    >>> spread.check(3)
    ✓ Right.
    """

    name: str
    expected: Any = None
    cases: Sequence[tuple[Any, ...]] = ()
    judge: Callable[[Any], str | None] | None = None
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    hints: Sequence[str]
    solution: str
    given: str = ""
    praise: str = ""
    rtol: float = 1e-6
    atol: float = 0.0

    def __post_init__(self) -> None:
        if (self.expected is None) == (self.judge is None):
            raise ValueError(f"The task {self.name!r} needs either expected or judge.")
        if not all(isinstance(case, tuple) for case in self.cases):
            raise TypeError(f"Each case of {self.name!r} must be a tuple of arguments, as in (x,).")

    def __repr__(self) -> str:
        return f"<Task: fill in {self.name}, then call .check({self.name})>"

    def check(self, answer: Any) -> Feedback:
        """Say whether `answer` is right, not attempted, or what is probably wrong with it."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            status, message = self._verdict(answer)
        return Feedback(status, message, self.hints, self.solution)

    def _verdict(self, answer: Any) -> tuple[Status, str]:
        blank: tuple[Status, str] = (
            "not attempted",
            f"Replace the `...` in `{self.name}` and run the cell again.",
        )
        if is_blank(answer):
            return blank
        if self.cases and not callable(answer):
            return "wrong", f"Pass the function itself, without calling it: `check({self.name})`."
        try:
            if self.judge:
                problem = self.judge(answer)
                return ("wrong", problem) if problem else ("right", self.praise)
            got = self._results(answer) if self.cases else [answer]
        except (Exception, SystemExit) as error:
            if isinstance(error, NotImplementedError) or "ellipsis" in str(error).lower():
                return blank
            return "wrong", _explain(error)
        if all(result is None for result in got):
            return "not attempted", f"`{self.name}` returns nothing yet. Is a `return` missing?"
        if any(is_blank(result) for result in got if result is not None):
            return blank

        problems = self._differences(got, self.expected)
        if not any(problems):
            return "right", self.praise
        for message, mistake in self.mistakes.items():
            if not any(self._differences(got, mistake)):
                return "wrong", message
        first = next(filter(None, problems))
        if self.cases:
            i = problems.index(first)
            first += example(self.name, self.cases[i], got[i], self._results(self.expected)[i])
        if all(problems):
            return "wrong", first
        return "wrong", f"It is right for some of the inputs tried, but not for all. {first}"

    def _results(self, function: Callable[..., Any]) -> list[Any]:
        # Copies, because a function may change its arguments in place.
        return [function(*copy.deepcopy(case)) for case in self.cases]

    def _differences(self, got: list[Any], reference: Any) -> list[str | None]:
        if self.cases:
            wanted = self._results(reference)
        else:
            wanted = [reference() if callable(reference) else reference]
        return [difference(a, b, self.rtol, self.atol) for a, b in zip(got, wanted, strict=True)]


def _explain(error: BaseException) -> str:
    """A student's exception as a message, with its usual cause."""
    text = str(error)
    causes = {
        "is not defined": "Check the spelling, and run the cell that defines it.",
        "truth value of an array": "`if` and `max` take one number. Try `np.where`.",
        "converted to Python scalars": "Use NumPy's functions, not `math`'s: they take arrays.",
        "broadcast": "Two arrays have shapes that do not fit; print their `.shape`.",
        "matmul": "The shapes in a matrix product do not fit; print their `.shape`.",
        "must be two-dimensional": "A matrix has lost a dimension. Is an `axis=` missing?",
        "xor": "A power is written `**` in Python, not `^`.",
        "for ^": "A power is written `**` in Python, not `^`.",
        "positional argument": "Keep the function's arguments as they were given.",
    }
    advice = next((cause for sign, cause in causes.items() if sign in text), "")
    # Character references keep the text from being read as HTML or Markdown.
    plain = re.sub(r"[<>&*_`\[\]\\$~]", lambda m: f"&#{ord(m[0])};", " ".join(text.split())[:300])
    return f"Your code raised <code>{type(error).__name__}: {plain}</code>. {advice}".strip()


def _fold(summary: str, body: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{body}\n\n</details>"
