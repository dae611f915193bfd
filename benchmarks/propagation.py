"""What each design gains over random points, and how fast the transforms are."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import uqlab_lite as uq
from benchmarks._measure import best_times, is_quick, print_table
from benchmarks._outputs import usual
from uqlab_lite.problems import Problem


def relative_error(problem: Problem, method: str, n: int, seeds: int) -> str:
    """The root-mean-square error of the mean, over σ/√N."""
    means = [
        uq.propagation.monte_carlo(problem.model, problem.inputs, n=n, method=method, rng=seed).mean
        for seed in range(seeds)
    ]
    error = np.sqrt(np.mean((np.array(means) - problem.reference["mean"]) ** 2))
    return f"{error * np.sqrt(n) / problem.reference['std']:.2f}"


def transform_speed(n: int) -> list[list[Any]]:
    """`Inputs.from_normal` against SciPy's ``ppf(cdf(u))``, on one input."""
    u = np.random.default_rng(0).standard_normal((n, 1))

    def row(make: Callable[..., Any]) -> list[Any]:
        marginal = make(1.0, 2.0)
        inputs = uq.Inputs([marginal])
        ours, theirs = best_times(
            lambda: inputs.from_normal(u), lambda: marginal.ppf(stats.norm.cdf(u))
        )
        return [make.__name__, f"{theirs / ours:.1f}"]

    return [row(make) for make in (uq.normal, uq.lognormal, uq.uniform, uq.gumbel)]


def main() -> None:
    quick = is_quick(__doc__)
    seeds, methods = 5 if quick else 400, ["random", "lhs", "sobol"]
    rows = [[p.name, *(relative_error(p, m, 1024, seeds) for m in methods)] for p in usual()]
    print_table(
        f"Error of the mean over σ/√N, N = 1024, {seeds} seeds", ["Problem", *methods], rows
    )
    speed = transform_speed(10**5 if quick else 10**6)
    print_table("From normal space", ["Input", "Times faster than SciPy"], speed)


if __name__ == "__main__":
    main()
