"""Measure the coverage of the library's intervals, and print the tables of docs/coverage.md."""

import argparse
import importlib
import pkgutil
import time
import warnings

from benchmarks import coverage
from uqlab_lite import UQWarning


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules(coverage.__path__)]
    parts = [name for name in modules if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer seeds and problems")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    options = parser.parse_args()
    if unknown := sorted(set(options.parts) - set(parts)):
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(parts)}")
    warnings.simplefilter("ignore", UQWarning)  # the tables count them, through `converged`
    for part in options.parts or parts:
        start = time.process_time()
        importlib.import_module(f"{coverage.__name__}.{part}").main(options.quick)
        print(f"\n{part}: {time.process_time() - start:.0f} s of processor time", flush=True)


if __name__ == "__main__":
    main()
