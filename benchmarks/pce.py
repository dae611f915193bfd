"""Polynomial chaos with its defaults: accuracy over many designs."""

import time
from typing import Any

import numpy as np

import uqlab_lite as uq
from benchmarks._measure import is_quick, print_table, verdict
from uqlab_lite.pce import PCE
from uqlab_lite.problems import Problem


def fits(problem: Problem, n: int, designs: int) -> tuple[list[PCE], np.ndarray, float]:
    """Default fits to Latin hypercubes, their validation errors, and the median CPU time."""
    X_new = problem.inputs.sample(100_000, method="sobol", rng=10**6)
    y_new = problem.model(X_new)
    pces, times = [], []
    for seed in range(designs):
        X = problem.inputs.sample(n, method="lhs", rng=seed)
        y, start = problem.model(X), time.process_time()
        pces.append(uq.fit_pce(X, y, problem.inputs, progress=False))
        times.append(time.process_time() - start)
    errors = np.array([pce.validation_error(X_new, y_new) for pce in pces])
    return pces, errors, float(np.median(times))


def accuracy(designs: int) -> None:
    """The targets, and the same defaults on other problems."""
    problems = uq.problems
    foundation, product = problems.strip_foundation(), problems.exponential_product()
    cases = {
        "Foundation, 100": (foundation, 100),
        "Ishigami, 100": (problems.ishigami(), 100),
        "Ishigami, 200": (problems.ishigami(), 200),
        "78 inputs, 200": (product, 200),
        "Pendulum, 40": (problems.pendulum(), 40),
        "Borehole, 80": (problems.borehole(), 80),
        "Borehole (normal), 80": (problems.borehole(variant="normal"), 80),
    }
    results = {name: fits(problem, n, designs) for name, (problem, n) in cases.items()}
    pces, exact = results["Foundation, 100"][0], foundation.reference
    leading = set(product.inputs.names[:10])
    missed = [len(leading - set(p.sobol().ranking[:10])) for p in results["78 inputs, 200"][0]]
    targets: list[tuple[str, Any, float]] = [
        ("Foundation, 100: validation error", results["Foundation, 100"][1], 2.2e-4),
        (
            "Foundation: error of the mean, %",
            [100 * abs(p.mean / exact["mean"] - 1) for p in pces],
            0.1,
        ),
        (
            "Foundation: error of the std, %",
            [100 * abs(p.std / exact["std"] - 1) for p in pces],
            0.5,
        ),
        (
            "Foundation: largest error of a total index",
            [abs(p.sobol().total - exact["total"]).max() for p in pces],
            0.003,
        ),
        ("Ishigami, 100: validation error", results["Ishigami, 100"][1], 2.5e-5),
        ("Ishigami, 200: validation error", results["Ishigami, 200"][1], 1e-10),
        ("78 inputs, 200: leading inputs missed, of 10", missed, 0),
    ]
    print_table(
        f"Targets, over {designs} designs",
        ["Problem, runs", "Median", "Worst", "Target", ""],
        [
            (name, f"{np.median(v):.2g}", f"{np.max(v):.2g}", most, verdict(np.median(v) <= most))
            for name, v, most in targets
        ],
    )
    print(f"\nAll ten leading inputs are found with {missed.count(0)} of {designs} designs.")
    print_table(
        "Error estimates and cost, as medians",
        ["Problem, runs", "Terms", "LOO", "Corrected LOO", "Validation", "Fit, s of CPU"],
        [
            (
                name,
                np.median([len(p.basis) for p in pces]),
                f"{np.median([p.loo_error for p in pces]):.1e}",
                f"{np.median([p.corrected_loo_error for p in pces]):.1e}",
                f"{np.median(errors):.1e}",
                f"{seconds:.2f}",
            )
            for name, (pces, errors, seconds) in results.items()
        ],
    )


def main() -> None:
    accuracy(3 if is_quick(__doc__) else 20)


if __name__ == "__main__":
    main()
