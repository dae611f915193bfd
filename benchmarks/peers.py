"""Speed and accuracy beside scikit-learn, OpenTURNS, libKriging, SMT and chaospy."""

from benchmarks._measure import run_scripts

if __name__ == "__main__":
    run_scripts(__doc__, ["gp_speed", "gp_accuracy", "pce_speed", "ak_mcs_speed", "imports"])
