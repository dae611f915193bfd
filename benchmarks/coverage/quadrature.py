"""The 95 % interval of Bayesian quadrature, from a Latin hypercube and from chosen runs."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import uqlab_lite as uq
from benchmarks._measure import is_quick, print_table
from benchmarks.coverage._surrogates import Z, judged, problem
from benchmarks.quadrature import beam, foundation
from uqlab_lite.problems import Problem
from uqlab_lite.propagation import active_quadrature, bayesian_quadrature


def from_design(n: int, case: Problem, seed: int) -> Any:
    X = case.inputs.sample(n, method="lhs", rng=seed)
    return bayesian_quadrature(uq.fit_gp(X, case.model(X)), case.inputs)


def chosen(case: Problem, seed: int) -> Any:
    return active_quadrature(case.model, case.inputs, budget=50, batch=2, rng=seed, progress=False)


def coverage(estimate: Callable[[Problem, int], Any], case: Problem, seeds: int) -> str:
    errors, halves, quiet = [], [], []
    for seed in range(seeds):
        with warnings.catch_warnings(record=True, action="always", category=uq.UQWarning) as caught:
            result = estimate(case, seed)
        errors.append(result.mean - case.reference["mean"])
        halves.append(Z * result.std)
        quiet.append(not caught)
    return judged(errors, halves, quiet)


def main(quick: bool) -> None:
    seeds, some = (2, slice(1)) if quick else (20, slice(None))
    development = [uq.problems.pendulum(), foundation(), uq.problems.borehole(), beam()]
    names = ["Branin", "Friedman", "Ishigami", "Kink", "Corner peak", "Heavy tail"]
    held_out = ["Rosenbrock", "Plane wave", "Runge", "Soft step", "Root of squares"]
    held_out += ["g-function", "Round step", "Hinge"]
    active = {development[0].name, "Foundation", "Heavy tail", "Rosenbrock"}
    for title, cases in [
        ("development", [*development, *map(problem, names[some])]),
        ("held-out", [*map(problem, held_out[some])]),
    ]:
        rows = []
        for case in cases[some]:
            cells = [coverage(partial(from_design, n), case, seeds) for n in (20, 50)]
            cells.append(coverage(chosen, case, seeds) if case.name in active else "")
            rows.append([case.name, case.inputs.dim, *cells])
        header = ["Model", "d", "20 runs", "50 runs", "50 chosen runs"]
        print_table(f"Bayesian quadrature, {title} models, {seeds} seeds", header, rows)


if __name__ == "__main__":
    main(is_quick(__doc__))
