"""Compare an answer with the right one, and say how they differ without giving the solution."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def is_blank(answer: Any) -> bool:
    """Whether `answer` is still ``...`` or None, or holds a ``...``."""
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    if isinstance(answer, np.ndarray) and answer.dtype == object:
        answer = answer.tolist()
    if isinstance(answer, tuple | list | set):
        return any(map(is_blank, answer))
    return answer is None or answer is ...


def difference(got: Any, want: Any, rtol: float, atol: float) -> str | None:
    """None if `got` agrees with `want`, and otherwise a sentence on how it does not."""
    if isinstance(want, str):
        if not isinstance(got, str):
            return f"Expected text in quotes, got {_kind(got)}."
        return None if got.strip().casefold() == want.casefold() else "That is not the one."
    if isinstance(want, set | frozenset):
        if not isinstance(got, set | frozenset | list | tuple | np.ndarray):
            return f"Expected a set or a list, got {_kind(got)}."
        same = all(item in got for item in want) and len(got) == len(want)
        return None if same else "Some items are missing, or some do not belong."
    if isinstance(want, Mapping):
        if not isinstance(got, Mapping) or set(got) != set(want):
            return f"Expected a dict with the keys {list(want)}."
        parts = [(f"Entry {key!r}", got[key], want[key]) for key in want]
    elif isinstance(want, tuple) or (isinstance(want, list) and str in map(type, want)):
        listed = isinstance(got, tuple | list) or (isinstance(got, np.ndarray) and got.ndim > 0)
        if not listed or len(got) != len(want):
            return f"Expected {len(want)} values, got {len(got) if listed else _kind(got)}."
        parts = [(f"Value {i + 1} of {len(want)}", got[i], want[i]) for i in range(len(want))]
    else:
        found = _numeric_difference(got, np.asarray(want, dtype=float), rtol, atol)
        if found and isinstance(want, bool | np.bool_) and isinstance(got, bool | np.bool_):
            return f"{got} is the wrong verdict."
        return found
    for label, got_part, want_part in parts:
        if found := difference(got_part, want_part, rtol, atol):
            return f"{label}: {found}"
    return None


def _numeric_difference(answer: Any, want: np.ndarray, rtol: float, atol: float) -> str | None:
    try:
        if isinstance(answer, str) or np.iscomplexobj(answer):
            raise TypeError
        got = np.asarray(answer, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return f"Expected {'real numbers' if want.ndim else 'a real number'}, got {_kind(answer)}."
    if got.size == want.size == 1:
        got = got.reshape(want.shape)
    if got.shape != want.shape:
        turned = " Is it transposed?" if got.shape == want.shape[::-1] else ""
        return f"Expected {_shape(want)}, got {_shape(got)}.{turned}"

    def close(values: np.ndarray) -> bool:
        # Entries that should be 0 may hold the round-off of the others.
        floor = 1e-12 * np.abs(want[np.isfinite(want)]).max(initial=0) if want.size > 1 else 0
        return bool(np.allclose(values, want, rtol=rtol, atol=atol + floor, equal_nan=True))

    if close(got):
        return None
    if (~np.isfinite(got) & np.isfinite(want)).any():
        return (
            "The result holds NaN or infinity. Look for a division by zero, or the root or "
            "logarithm of a negative number."
        )
    with np.errstate(all="ignore"):
        if close(-got):
            return "The size is right, but the sign is wrong."
        if close(np.sqrt(got)):
            return "This is the square of the right value. Is a square root missing?"
        if close(got**2):
            return "This is the square root of the right value. Is a square missing?"
        if np.unique(want).size > 2:
            if close(got * np.sum(want * want) / np.sum(got * want)):
                return "The values are all off by the same factor. Check the constants."
            if close(got - np.mean(got - want)):
                return "The values are all off by the same amount. Is a term missing?"
    if want.size == 1:
        return f"{got.item():.4g} is too {'large' if got.item() > want.item() else 'small'}."
    right = np.isclose(got, want, rtol=rtol, atol=atol).sum()
    if right:
        return f"Of the {want.size} values, {right} {'is' if right == 1 else 'are'} right."
    return "The shape is right, but the values are not."


def example(name: str, case: tuple[Any, ...], got: Any, want: Any) -> str:
    """A sentence with one call and both results, or "" if they are too long to check by hand."""
    try:
        arguments, yours, ours = ", ".join(map(_written, case)), _written(got), _written(want)
    except (TypeError, ValueError):
        return ""
    if len(arguments) > 90 or yours == ours:
        return ""
    return f" For example, `{name}({arguments})` should give `{ours}`, and yours gives `{yours}`."


def _written(value: Any) -> str:
    """A few numbers as a student would type them. Anything else raises."""
    if isinstance(value, tuple):
        return f"({', '.join(map(_written, value))})"
    values = np.asarray(value)
    if values.dtype.kind not in "biuf" or not 0 < values.size <= 8:
        raise ValueError
    if values.ndim:
        return f"[{', '.join(map(_written, values))}]"
    return f"{values.item():.5g}" if values.dtype.kind == "f" else str(values.item())


def _shape(values: np.ndarray) -> str:
    return f"an array of shape {values.shape}" if values.ndim else "one number"


def _kind(value: Any) -> str:
    return "a function" if callable(value) else f"a value of type {type(value).__name__}"
