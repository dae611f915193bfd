"""The error of the default GP fit, beside scikit-learn and libKriging."""

import numpy as np

import uqlab_lite as uq
from benchmarks._gp_peers import libkriging, scikit_learn
from benchmarks._measure import at_most, is_quick, print_table
from benchmarks._smooth import DEVELOPMENT, HELD_OUT, Function
from uqlab_lite.sampling import design


def median_errors(function: Function, dim: int, n: int, designs: int) -> list[float]:
    """Ours, then each peer's with its better kernel."""
    new = design(2000, dim, method="random", rng=1000)
    truth, errors = function(new), []
    for seed in range(designs):
        X = design(n, dim, method="lhs", rng=seed)
        y = function(X)
        means = [uq.fit_gp(X, y)(new)]
        for smooth in (False, True):
            # From scikit-learn's default length of 1 the search often collapses.
            means.append(scikit_learn(X, y, smooth, length=0.3, restarts=1).predict(new))
            means.append(libkriging(X, y, smooth)(new))
        errors.append(np.mean((np.array(means) - truth) ** 2, axis=1) / truth.var())
    median = np.median(errors, axis=0)
    return [median[0], median[1::2].min(), median[2::2].min()]


def main() -> None:
    designs = 2 if is_quick(__doc__) else 10
    header = ["Function", "Runs", "Error", "scikit-learn", "libKriging", "Ratio (≤ 1.25)"]
    for title, functions in [("Development", DEVELOPMENT), ("Held-out", HELD_OUT)]:
        rows = []
        for name, (function, dim, sizes) in functions.items():
            for n in sizes:
                errors = median_errors(function, dim, n, designs)
                ratio = at_most(errors[0] / min(errors[1:]), 1.25)
                rows.append([f"{name}, d = {dim}", n, *map("{:.1e}".format, errors), ratio])
        print_table(f"{title} functions", header, rows)


if __name__ == "__main__":
    main()
