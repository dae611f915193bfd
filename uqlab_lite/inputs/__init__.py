"""The uncertain inputs of a model: distributions, dependence and transforms."""

from uqlab_lite.inputs._distributions import gumbel, lognormal, normal, uniform
from uqlab_lite.inputs._inputs import Inputs
from uqlab_lite.inputs._inputs import as_inputs as as_inputs

__all__ = ["Inputs", "gumbel", "lognormal", "normal", "uniform"]
