"""The 90 % credible interval of `batch_credible`."""

import uqlab_lite as uq
from benchmarks._measure import print_table
from benchmarks.coverage._tables import tally
from benchmarks.credible import PUBLISHED, measure

#: Other distributions and few runs. Nothing was tuned on these.
OTHERS = [
    ("Pendulum", uq.problems.pendulum(), 64),
    ("Multimodal, normal inputs", uq.problems.multimodal(), 32),
    ("Four-branch, normal inputs", uq.problems.four_branch(), 64),
    ("Ishigami", uq.problems.ishigami(), 32),
]


def main(quick: bool) -> None:
    cases, rows = [(*case[:3], 20) for case in PUBLISHED] + [(*case, 10) for case in OTHERS], []
    for name, problem, budget, seeds in cases[::5] if quick else cases:
        covered, _, _, converged = measure(problem, budget, 1 if quick else seeds)
        rows.append([name, budget, tally(covered, converged)])
    print_table("batch_credible", ["Problem", "Calls", "Covered"], rows)
