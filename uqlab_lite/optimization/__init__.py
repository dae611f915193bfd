"""Optimisation: the best design from few runs, and the best design under uncertainty.

Optimisers minimise. Constraints are c(x) ≤ 0, and equalities h(x) = 0.
"""

from uqlab_lite.optimization._criteria import (
    expected_improvement,
    log_expected_improvement,
    lower_confidence_bound,
    probability_of_feasibility,
    probability_of_improvement,
)
from uqlab_lite.optimization._minimize import Minimum, minimize
from uqlab_lite.optimization._saa import SAAResult, saa, sample_average
from uqlab_lite.optimization._surrogate import WarpedGP

__all__ = [
    "Minimum",
    "SAAResult",
    "WarpedGP",
    "expected_improvement",
    "log_expected_improvement",
    "lower_confidence_bound",
    "minimize",
    "probability_of_feasibility",
    "probability_of_improvement",
    "saa",
    "sample_average",
]
