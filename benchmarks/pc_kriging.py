"""PC-Kriging beside its two parents."""

import warnings

import numpy as np

import uqlab_lite as uq
from benchmarks._measure import is_quick, print_table
from uqlab_lite.problems import Problem

CASES = [
    (uq.problems.pendulum(), (25, 60)),
    (uq.problems.ishigami(), (40, 80)),
    (uq.problems.strip_foundation(), (40,)),
    (uq.problems.borehole(), (60,)),
    (uq.problems.four_branch(), (50,)),
]


def surrogates(problem: Problem, n: int, designs: int) -> list[str]:
    """Median errors of the four surrogates."""
    inputs = problem.inputs
    new = inputs.sample(2000, rng=1000)
    truth, errors = problem.model(new), []
    for seed in range(designs):
        X = inputs.sample(n, method="lhs", rng=seed)
        y = problem.model(X)
        fits = [uq.fit_pc_kriging(X, y, inputs, variant=v) for v in ("sequential", "optimal")]
        checks = [gp.validate(new, truth) for gp in [uq.fit_gp(X, y), *fits]]
        expansion = uq.fit_pce(X, y, inputs).validation_error(new, truth)
        errors.append([expansion, *(check.error for check in checks)])
    return [f"{e:.1e}" for e in np.median(errors, 0)]


def main() -> None:
    designs = 2 if is_quick(__doc__) else 10
    warnings.simplefilter("ignore", uq.UQWarning)
    print_table(
        f"Error, {designs} designs",
        ["Problem", "Runs", "PCE", "Kriging", "Sequential", "Optimal"],
        [[p.name, n, *surrogates(p, n, designs)] for p, sizes in CASES for n in sizes],
    )


if __name__ == "__main__":
    main()
