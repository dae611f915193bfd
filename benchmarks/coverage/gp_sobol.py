"""The 95 % intervals of a GP's Sobol' indices, and the bands of its main effects."""

from typing import Any

import numpy as np

import uqlab_lite as uq
from benchmarks._measure import is_quick, print_table
from benchmarks.coverage._surrogates import Z, judged, problem
from benchmarks.coverage._tables import cell, holds, percent
from uqlab_lite.problems import Problem
from uqlab_lite.sensitivity import active_sobol, gp_sobol, main_effects


def indices(case: Problem, results: list[Any]) -> list[str]:
    """The coverage over all first-order and total indices, that of the worst, and their width."""
    exact = np.append(case.reference["first"], case.reference["total"])
    ends = np.array([np.hstack([each.first_interval, each.total_interval]) for each in results])
    hits = np.array([holds(pair, exact) for pair in ends])
    worst = hits[:, hits.mean(axis=0).argmin()]
    covered = cell(hits, [each.converged for each in results])
    return [covered, percent(worst), f"{np.ptp(ends, axis=1).mean():.3f}"]


def first_effect(case: Problem, gps: list[Any]) -> str:
    found = [main_effects(gp, case.inputs, names=case.inputs.names[0]) for gp in gps]
    rest = case.inputs.sample(2**15, method="sobol", rng=1000)[:, 1:]
    exact = [case.model(np.insert(rest, 0, x, axis=1)).mean() for x in found[0].x[0, ::5]]
    errors = [each.effects[0, ::5] - exact for each in found]
    return judged(errors, [Z * each.std[0, ::5] for each in found])


def main(quick: bool) -> None:
    seeds, some = (range(2), slice(1)) if quick else (range(20), slice(None))
    ishigami, pendulum = uq.problems.ishigami(), uq.problems.pendulum()
    cases = [(pendulum, 20), (pendulum, 40), *((ishigami, n) for n in (25, 40, 80, 160))]
    if not quick:
        cases += [(problem("Corner peak"), 30), (uq.problems.strip_foundation(), 20)]
        cases += [(problem(name), 40) for name in ("g-function", "Round step", "Hinge")]
    rows = []
    for case, n in cases[some]:
        designs = [case.inputs.sample(n, method="lhs", rng=seed) for seed in seeds]
        gps = [uq.fit_gp(X, case.model(X)) for X in designs]
        found = [gp_sobol(gps[seed], case.inputs, rng=seed, progress=False) for seed in seeds]
        rows.append([case.name, n, len(seeds), *indices(case, found), first_effect(case, gps)])
    few = seeds[: len(seeds) // 2]
    for case, n in [(pendulum, 30), (ishigami, 60)][some]:
        loop: dict[str, Any] = {"budget": n, "batch": n // 6, "progress": False}
        found = [active_sobol(case.model, case.inputs, rng=seed, **loop) for seed in few]
        rows.append([f"{case.name}, `active_sobol`", n, len(few), *indices(case, found), ""])
    header = ["Model", "Runs", "Seeds", "Indices", "Worst index", "Mean width", "Main effect of x₁"]
    print_table("Sobol' indices and main effects of a GP", header, rows)


if __name__ == "__main__":
    main(is_quick(__doc__))
