"""Failure probabilities without a surrogate: Swiler's table, and the error of each sampler."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import uqlab_lite as uq
from benchmarks._limit_states import classic
from benchmarks._measure import is_quick, peak_megabytes, print_table, verdict
from uqlab_lite import problems, reliability


def design_point_rows() -> None:
    """The rows of the table that search for the design point."""
    problem, rows = problems.multimodal(), []
    for search, published in [("sqp", 70), ("amv2+x", 26), ("amv2+", 26), ("tana", 131)]:
        result = reliability.sorm(problem.model, problem.inputs, search=search)
        first, second = f"{result.form.pf:.6f}", f"{result.pf:.6f}"
        met = verdict((first, second) == ("0.117975", "0.025158"))
        calls = reliability.form(problem.model, problem.inputs, search=search).n_calls
        rows.append([search, first, second, calls, result.n_calls, published, met])
    header = ["Search", "FORM", "SORM", "Calls, FORM", "Calls, SORM", "Published calls", "Values"]
    print_table("The design point of the multimodal problem", header, rows)


def sampling_rows(seeds: int, largest: int) -> None:
    """The rows of the table that sample, with Sobol' points beside them."""
    problem, rows = problems.multimodal(), []
    for n, published in [(10**4, 2.847), (10**5, 1.397), (10**6, 0.339)]:
        if n <= largest:
            run = partial(reliability.monte_carlo, problem.model, problem.inputs, n=n)
            pf = [[run(method=m, rng=s).pf for s in range(seeds)] for m in ("lhs", "sobol")]
            errors = 100 * np.abs(np.array(pf) / problem.reference["pf"] - 1).mean(axis=1)
            percent = [f"{error:.3f} %" for error in (errors[0], published, errors[1])]
            rows.append([n, f"{np.mean(pf[0]):.5f}", *percent])
    header = ["Calls", "Mean pf, LHS", "Mean error, LHS", "Published", "Mean error, Sobol'"]
    print_table(f"Sampling the multimodal problem, {seeds} seeds", header, rows)


def accuracy_rows(seeds: int) -> None:
    """The calls and the error of each sampler with its defaults."""
    methods: dict[str, Callable[..., Any]] = {
        "Monte Carlo": reliability.monte_carlo,
        "Sobol'": partial(reliability.monte_carlo, method="sobol"),
        "Importance": reliability.importance_sampling,
        "Subset": reliability.subset_simulation,
    }

    def cell(run: Callable[..., Any], problem: Any) -> str:
        results = [run(problem.limit_state, problem.inputs, rng=s) for s in range(seeds)]
        error = np.mean([abs(result.pf / problem.reference["pf"] - 1) for result in results])
        return f"{100 * error:.1f} % in {np.mean([result.n_calls for result in results]):,.0f}"

    rows = []
    for problem in classic():
        pf = problem.reference["pf"]
        cells = [
            cell(run, problem) if pf > 1e-3 or name in ("Importance", "Subset") else ""
            for name, run in methods.items()
        ]
        rows.append([problem.name, len(problem.inputs.random), f"{pf:.2e}", *cells])
    print_table(f"Mean error and calls, {seeds} seeds", ["Problem", "Inputs", "pf", *methods], rows)


def memory_rows(largest: int) -> None:
    """Monte Carlo works in blocks, so its memory levels off."""
    problem = problems.multimodal()
    run = partial(reliability.monte_carlo, problem.model, problem.inputs, rng=0, progress=False)
    rows = [[n, round(peak_megabytes(partial(run, n=n)))] for n in (largest, 16 * largest)]
    print_table("Memory of Monte Carlo", ["Calls", "Peak, MB"], rows)


def main() -> None:
    quick = is_quick(__doc__)
    warnings.simplefilter("ignore", uq.UQWarning)
    design_point_rows()
    sampling_rows(*((3, 10**5) if quick else (20, 10**6)))
    accuracy_rows(5 if quick else 200)
    memory_rows(2**16 if quick else 2**22)


if __name__ == "__main__":
    main()
