"""Time and memory of AK-MCS, beside the textbook loop on scikit-learn."""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

import uqlab_lite as uq
from benchmarks._measure import is_quick, peak_megabytes, print_table, verdict
from uqlab_lite.problems import Problem
from uqlab_lite.reliability import ak_mcs


def on_scikit_learn(problem: Problem, X: Any, n: int) -> tuple[float, int]:
    """The textbook loop from the design `X`: warm-started fits, and U at every member each step."""
    population, y = problem.inputs.sample(n, rng=0), problem.model(X)
    kernel = ConstantKernel() * Matern([1.0, 1.0], nu=2.5)
    while True:
        gp = GaussianProcessRegressor(kernel, normalize_y=True).fit(X, y)
        kernel = gp.kernel_
        # In blocks, which is faster than all at once and does not take gigabytes.
        blocks = [
            gp.predict(part, return_std=True) for part in np.array_split(population, n // 4000)
        ]
        mean, std = np.concatenate(blocks, axis=1)
        sure = np.abs(mean) / np.maximum(std, 1e-300)
        if (sure.min() >= 2 and mean.min() <= 0) or len(y) >= 300:
            return float(np.mean(mean <= 0)), len(y)
        best = population[[sure.argmin()]]
        X, y = np.vstack([X, best]), np.append(y, problem.model(best))


def speed(n: int) -> None:
    problem = uq.problems.four_branch()
    ours = partial(ak_mcs, problem.model, problem.inputs, n=n, cv=0.05, rng=0, progress=False)
    start = time.process_time()
    result = ours()
    middle = time.process_time()
    pf, calls = on_scikit_learn(problem, result.history[0].X, n)
    seconds = middle - start, time.process_time() - middle
    megabytes, ratio = peak_megabytes(ours), seconds[1] / seconds[0]
    rows = [
        [name, runs, f"{100 * abs(found / problem.reference['pf'] - 1):.2f} %", f"{cpu:.1f} s"]
        for name, runs, found, cpu in [
            ("ak_mcs", result.n_calls, result.pf, seconds[0]),
            ("scikit-learn", calls, pf, seconds[1]),
        ]
    ]
    print_table(f"AK-MCS on {n:,} candidates", ["Loop", "Calls", "Error", "CPU"], rows)
    print(f"\n{ratio:.1f} times faster; target 10 on 10⁶ candidates: {verdict(ratio >= 10)}.")
    print(f"Peak memory {megabytes:.0f} MB; target 500: {verdict(megabytes < 500)}.", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    speed(10**5 if is_quick(__doc__) else 10**6)
