"""Rebuild the tables that set our results beside the published ones."""

from benchmarks._measure import run_scripts

if __name__ == "__main__":
    run_scripts(
        __doc__, ["reliability_sampling", "reliability", "credible", "response", "studies", "pce"]
    )
