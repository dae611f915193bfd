"""Failure probabilities, P(g(X) ≤ 0). For an expensive model, start with `estimate`."""

from uqlab_lite.reliability import criteria
from uqlab_lite.reliability._ak_mcs import ak_mcs
from uqlab_lite.reliability._credible import CredibleResult, batch_credible
from uqlab_lite.reliability._egra import egra
from uqlab_lite.reliability._estimate import estimate
from uqlab_lite.reliability._form import FORMResult, SORMResult, form, sorm
from uqlab_lite.reliability._importance import ImportanceResult, importance_sampling
from uqlab_lite.reliability._learning import ActiveResult
from uqlab_lite.reliability._posterior import PosteriorResult, posterior
from uqlab_lite.reliability._result import FailureProbability
from uqlab_lite.reliability._sampling import MonteCarloResult, monte_carlo
from uqlab_lite.reliability._subset import SubsetResult, subset_simulation
from uqlab_lite.reliability._transformed import TransformedGP

__all__ = [
    "ActiveResult",
    "CredibleResult",
    "FORMResult",
    "FailureProbability",
    "ImportanceResult",
    "MonteCarloResult",
    "PosteriorResult",
    "SORMResult",
    "SubsetResult",
    "TransformedGP",
    "ak_mcs",
    "batch_credible",
    "criteria",
    "egra",
    "estimate",
    "form",
    "importance_sampling",
    "monte_carlo",
    "posterior",
    "sorm",
    "subset_simulation",
]
