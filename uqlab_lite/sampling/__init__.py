"""Designs on the unit cube, and Markov chains."""

from uqlab_lite.sampling import mcmc
from uqlab_lite.sampling._designs import METHODS as METHODS
from uqlab_lite.sampling._designs import design

__all__ = ["design", "mcmc"]
