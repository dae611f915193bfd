"""What is inferred from a GP of one Latin hypercube: pf, the distribution, and its own error."""

from typing import Any

import numpy as np

import uqlab_lite as uq
from benchmarks._limit_states import classic, varied
from benchmarks._measure import print_table
from benchmarks._outputs import true_cdf
from benchmarks.coverage._tables import cell, holds, percent
from uqlab_lite.problems import Problem

LEVELS = np.array([0.01, 0.5, 0.99])


def measure(problem: Problem, n: int, seeds: int) -> list[Any]:
    g, inputs, cdf = problem.limit_state, problem.inputs, true_cdf(problem, "limit_state")
    assert g is not None
    pf, converged, band, quantiles = [], [], [], []
    for seed in range(seeds):
        X = inputs.sample(n, method="lhs", rng=seed)
        gp = uq.fit_gp(X, g(X))
        result = uq.reliability.posterior(gp, inputs, n=2**14, rng=seed)
        pf.append(holds(result.interval, problem.reference["pf"]))
        converged.append(result.converged)
        found = uq.propagation.surrogate_distribution(gp, inputs, tail=0.005, rng=seed)
        exact = cdf(found.y)
        band.append(holds(found.cdf_interval, exact)[np.minimum(exact, 1 - exact) >= 0.005].mean())
        quantiles.append(holds(cdf(found.quantile_interval(LEVELS)), LEVELS))
    return [cell(pf, converged), percent(band), *map(percent, np.transpose(quantiles))]


def main(quick: bool) -> None:
    seeds, others = 1 if quick else 20, {problem.name: problem for problem in varied()}
    problems = [
        *classic()[:3],
        *(others[name] for name in ["Oscillator", "Correlated column", "Ishigami"]),
    ]
    rows = [
        [problem.name, n, *measure(problem, n, seeds)]
        for problem in problems
        for n in (each * problem.inputs.dim for each in (5, 20))
    ]
    header = ["Problem", "Runs", "pf", "CDF band", "1 % quantile", "Median", "99 % quantile"]
    print_table(f"From a GP of a Latin hypercube, {seeds} seeds", header, rows)
