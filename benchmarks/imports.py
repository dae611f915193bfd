"""The time to import the library, beside that of the parts of SciPy that it needs."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from benchmarks._measure import at_most, is_quick, print_table

SCIPY = "import scipy.linalg, scipy.optimize, scipy.spatial, scipy.special, scipy.stats"
#: The package loads each part when it is first used, so the import alone says little.
USES = {
    "`import uqlab_lite`": "",
    "and `Inputs`, `fit_gp`, `fit_pce`": "Inputs fit_gp fit_pce",
    "and every surrogate, all five tasks, simulators, tables and saving": (
        "Inputs Model read_runs save compare propagation reliability optimization calibration "
        "sensitivity"
    ),
}


def seconds(code: str, cache: str) -> float:
    """The time that `code` takes in a new interpreter, with its bytecode kept in `cache`."""
    timed = f"from time import perf_counter as now; start = now(); {code}; print(now() - start)"
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    return float(subprocess.check_output([sys.executable, "-c", timed], env=environment))


def main() -> None:
    turns = 3 if is_quick(__doc__) else 22
    codes = [
        "; ".join(["import uqlab_lite as uq", *(f"uq.{name}" for name in names.split())])
        for names in USES.values()
    ]
    with tempfile.TemporaryDirectory() as cache:
        times = [[seconds(code, cache) for code in [SCIPY, *codes]] for _ in range(turns)]
    # A machine's speed drifts, so each ratio is taken within its own turn.
    scipy, *ours = np.transpose(times[1:])  # the first turn only fills the cache
    rows = []
    for use, time in zip(USES, ours, strict=True):
        own, theirs, ratio = np.median([time, scipy, time / scipy], axis=1)
        rows.append([use, f"{own:.3f}", f"{theirs:.3f}", at_most(ratio, 1.3)])
    print_table("Importing", ["Work", "Seconds", "SciPy, s", "Ratio (≤ 1.3)"], rows)


if __name__ == "__main__":
    main()
