"""EGRA, AK-MCS and `estimate`: error, calls and coverage together."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import uqlab_lite as uq
from benchmarks._limit_states import varied
from benchmarks._measure import is_quick, print_table, verdict
from uqlab_lite.problems import Problem
from uqlab_lite.reliability import ak_mcs, egra, estimate

COLUMNS = ["Calls", "Mean error", "Worst error", "Covered", "Converged", "CPU"]


def trial(
    method: Callable[..., Any], problem: Problem, seeds: int
) -> tuple[float, float, list[str]]:
    """The mean calls and the mean relative error over the seeds, and the cells of a row."""
    pf, start = problem.reference["pf"], time.process_time()
    results = [method(problem.model, problem.inputs, rng=s, progress=False) for s in range(seeds)]
    calls = float(np.mean([result.n_calls for result in results]))
    errors = np.array([abs(result.pf / pf - 1) for result in results])
    cells = [
        f"{calls:.1f}",
        f"{100 * errors.mean():.2f} %",
        f"{100 * errors.max():.1f} %",
        f"{sum(r.interval[0] <= pf <= r.interval[1] for r in results)}/{seeds}",
        f"{sum(result.converged for result in results)}/{seeds}",
        f"{(time.process_time() - start) / seeds:.1f} s",
    ]
    return calls, float(errors.mean()), cells


def targets(seeds: int) -> None:
    problems = uq.problems
    cases: list[tuple[str, Callable[..., Any], str, Problem, float, float]] = [
        ("EGRA, x-space", egra, "Multimodal", problems.multimodal(), 35.1, 0.43),
        (
            "EGRA, u-space",
            partial(egra, space="u"),
            "Multimodal",
            problems.multimodal(),
            35.1,
            0.43,
        ),
        ("estimate", estimate, "Multimodal", problems.multimodal(), 26, 0.5),
        ("estimate", estimate, "Four branches", problems.four_branch(), 60, 2),
        ("estimate", estimate, "Tension rod", problems.tension_rod(), 150, 10),
        ("estimate", estimate, "Paraboloid", problems.paraboloid(), 150, 10),
        ("estimate", estimate, "Four rare branches", problems.four_branch(10, offset=5), 150, 10),
    ]
    rows = []
    for label, method, name, problem, most_calls, percent in cases:
        calls, error, cells = trial(method, problem, seeds)
        met = verdict(calls <= most_calls and 100 * error <= percent)
        target = f"{most_calls:g} calls, {percent:g} %: {met}"
        rows.append([label, name, f"{problem.reference['pf']:.2g}", *cells, target])
    print_table(f"Targets, {seeds} seeds", ["Method", "Problem", "pf", *COLUMNS, "Target"], rows)


def others(seeds: int) -> None:
    rows = [
        [p.name, len(p.inputs.random), f"{p.reference['pf']:.2g}", *trial(estimate, p, seeds)[2]]
        for p in varied()
    ]
    print_table(f"estimate elsewhere, {seeds} seeds", ["Problem", "Inputs", "pf", *COLUMNS], rows)


def variants(seeds: int) -> None:
    cases = [
        (criterion, "monte_carlo", uq.problems.four_branch())
        for criterion in ["u", "eff", "sur", "information"]
    ]
    cases += [("u", sampler, uq.problems.tension_rod()) for sampler in ["importance", "subset"]]
    rows = []
    for criterion, sampler, problem in cases:
        method = partial(ak_mcs, criterion=criterion, sampler=sampler)
        rows.append([criterion, sampler, problem.name, *trial(method, problem, seeds)[2]])
    print_table(f"AK-MCS, {seeds} seeds", ["Criterion", "Sampler", "Problem", *COLUMNS], rows)


if __name__ == "__main__":
    quick = is_quick(__doc__)
    warnings.simplefilter("ignore")
    targets(2 if quick else 20)
    others(1 if quick else 3)
    variants(1)
