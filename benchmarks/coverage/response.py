"""The band and the quantile intervals of `response_distribution`."""

import uqlab_lite as uq
from benchmarks._measure import print_table
from benchmarks.coverage._tables import count, percent
from benchmarks.response import PUBLISHED, Trials, measure

#: Nothing was tuned on these.
OTHERS = [uq.problems.pendulum(), uq.problems.borehole(), uq.problems.four_branch()]


def cells(trials: Trials) -> list[str]:
    shares = [trials.in_band, trials.in_band.min(), trials.quantiles_held]
    return [count(trials.converged), *map(percent, shares)]


def main(quick: bool) -> None:
    rows = [
        [problem.name, settings, *cells(measure(problem, 1 if quick else seeds, settings=settings))]
        for settings in ("default", "paper")
        for problem, _, seeds in (PUBLISHED[:1] if quick else PUBLISHED)
    ]
    if not quick:
        rows += [[p.name, "budget=60", *cells(measure(p, 5, budget=60))] for p in OTHERS]
    header = ["Problem", "Settings", "Converged", "CDF band", "Worst seed", "Quantiles"]
    print_table("response_distribution", header, rows)
