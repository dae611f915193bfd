"""`estimate`, `ak_mcs` and `egra` on awkward limit states, with at most 100 calls."""

from collections.abc import Callable
from typing import Any

from benchmarks._limit_states import awkward, classic
from benchmarks._measure import print_table
from benchmarks.coverage._tables import holds, tally
from uqlab_lite.problems import Problem
from uqlab_lite.reliability import ak_mcs, egra, estimate

#: Each method, and the least pf that it is asked for. AK-MCS counts in a Monte Carlo population.
METHODS: list[tuple[Callable[..., Any], float]] = [(estimate, 0), (egra, 0), (ak_mcs, 1e-3)]


def measure(method: Callable[..., Any], problem: Problem, seeds: int) -> str:
    results = [
        method(problem.limit_state, problem.inputs, budget=100, rng=seed, progress=False)
        for seed in range(seeds)
    ]
    hits = [holds(result.interval, problem.reference["pf"]) for result in results]
    return tally(hits, [result.converged for result in results])


def main(quick: bool) -> None:
    seeds, rows = 1 if quick else 5, []
    chosen = {"Pendulum", "Four branches", "Hartmann-6"}
    problems = [*(problem for problem in classic() if problem.name in chosen), *awkward()[1:]]
    for problem in problems[:1] if quick else problems:
        pf = problem.reference["pf"]
        cells = [measure(run, problem, seeds) if pf > least else "" for run, least in METHODS]
        rows.append([problem.name, *cells])
    header = ["Problem", *(method.__name__ for method, _ in METHODS)]
    print_table("Failure probabilities by active learning", header, rows)
