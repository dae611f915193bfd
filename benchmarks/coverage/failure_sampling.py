"""Failure probabilities without a surrogate: counting, importance sampling, subset simulation."""

from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks._limit_states import awkward, classic, varied
from benchmarks._measure import print_table
from benchmarks.coverage._tables import cell, holds
from uqlab_lite import reliability
from uqlab_lite.problems import Problem

#: Each method, and the least pf that it is asked for.
METHODS: dict[str, tuple[Callable[..., Any], float]] = {
    "random": (reliability.monte_carlo, 1e-3),
    "lhs": (partial(reliability.monte_carlo, method="lhs"), 1e-3),
    "sobol": (partial(reliability.monte_carlo, method="sobol"), 1e-3),
    "importance": (reliability.importance_sampling, 0),
    "subset": (reliability.subset_simulation, 0),
}


def measure(method: Callable[..., Any], problem: Problem, seeds: int) -> str:
    pf, hits, converged = problem.reference["pf"], [], []
    for seed in range(seeds):
        result = method(problem.limit_state, problem.inputs, rng=seed, progress=False)
        hits.append(holds(result.interval, pf))
        converged.append(result.converged)
    return cell(hits, converged)


def main(quick: bool) -> None:
    seeds, rows = 3 if quick else 200, []
    for problem in [*classic(), *varied(), *awkward()]:
        pf = problem.reference["pf"]
        cells = [
            measure(run, problem, seeds) if pf > least else "" for run, least in METHODS.values()
        ]
        rows.append([problem.name, len(problem.inputs.random), f"{pf:.0e}", *cells])
    header = ["Problem", "Inputs", "pf", *METHODS]
    print_table(f"Failure probabilities by sampling, {seeds} seeds", header, rows)

    hardest, seeds = {"Four rare branches", "Hidden second mode"}, 6 * seeds
    rows = [
        [problem.name, measure(reliability.subset_simulation, problem, seeds)]
        for problem in [*classic(), *varied()]
        if problem.name in hardest
    ]
    print_table(f"Subset simulation at its worst, {seeds} seeds", ["Problem", "subset"], rows)
