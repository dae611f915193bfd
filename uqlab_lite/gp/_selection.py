"""Choosing among kernels, and allowing in the band for all that was chosen."""

from dataclasses import replace

import numpy as np

from uqlab_lite.gp._kriging import GP
from uqlab_lite.gp._posterior import Posterior
from uqlab_lite.kernels import Kernel, Matern, RationalQuadratic, SquaredExponential


def default_kernels(dim: int) -> list[Kernel]:
    """From very smooth to kinked. The first is searched hardest, and guides the others."""
    kernels: list[Kernel] = [
        Matern(2.5),
        SquaredExponential(),
        RationalQuadratic(3.0, tensor=dim > 1),
        Matern(1.5),
    ]
    return kernels + [Matern(2.5, tensor=True)] * (dim > 1)


def _fitted_count(gp: GP) -> int:
    """The number of hyperparameters: the kernel's, its variance, and perhaps the noise."""
    return len(gp.kernel._as_given()._parameters()) + 1 + gp._recipe.fits_noise


def score(gp: GP, select: str) -> float:
    """Lower is better. The evidence is taken in Schwarz's approximation."""
    if select == "loo":
        return gp.loo_error
    return -gp.log_likelihood + 0.5 * _fitted_count(gp) * np.log(len(gp.y))


def widened(gp: GP) -> GP:
    """`gp` with its standard deviations multiplied by max(1, z) · (1 + √(k/n)).

    z is the root mean square of the standardised leave-one-out residuals, which exceeds 1 where
    the kernel is too smooth for the model. But those residuals flatter the fit, since k numbers
    were tuned on the same n runs. The second factor allows for that. Its form is a rule of thumb,
    whose measured coverage is in docs/coverage.md. A tiny design widens by `scarcity` too.
    """
    factor = widening(gp, _fitted_count(gp) + len(gp.beta), len(gp.y))
    steadied = gp._recipe.method in ("map", None)  # type: ignore[attr-defined]
    return replace(gp, widening=factor * (1.0 if steadied else scarcity(gp)))


def scarcity(gp: GP) -> float:
    """4k/n, kept between 1 and 2, where k counts the hyperparameters and the mean.

    With fewer than four runs for each of them, the likelihood often switches off an input that
    matters, and the leave-one-out residuals agree with it. A lone input cannot be switched off,
    and a prior on the length-scales prevents most of it.
    """
    if np.count_nonzero(np.ptp(gp.X, axis=0)) < 2:
        return 1.0
    return float(np.clip(4 * (_fitted_count(gp) + 1) / len(gp.y), 1, 2))


def widening(gp: Posterior, k: int, n: int) -> float:
    """The factor of `widened`, for `k` numbers fitted to `n` observations."""
    z = 1.0
    if np.isfinite(gp.loo_error):
        z = float(np.sqrt(np.mean(gp.validate().standardized_residuals ** 2)))
    return max(1.0, z) * (1 + float(np.sqrt(k / n)))


def widening_of_averages(gp: Posterior) -> float:
    """A further factor on the deviation of an average of `gp`; 1 unless its band is widened.

    A band is scaled to suit the typical run, but the doubt about an average comes from the gaps
    and tails. So z is taken again, with each run weighted by its leave-one-out variance sᵢ². That
    leaves ν = (Σsᵢ²)² / Σsᵢ⁴ runs with a say, and the factor includes the deviation √(ν/(ν - 2))
    of Student's t, with ν at least 3.
    """
    factor = getattr(gp, "widening", 1.0)
    if factor == 1 or not np.isfinite(gp.loo_error):
        return 1.0
    check = gp.validate()
    squares = (factor * check.standardized_residuals) ** 2
    if not (check.std.any() and np.isfinite(squares).all()):
        return 1.0
    weights = (check.std / check.std.max()) ** 2
    excess = np.average(squares, weights=weights) / max(1.0, squares.mean())
    nu = max(3.0, weights.sum() ** 2 / (weights @ weights))
    return float(np.sqrt(max(1.0, excess) * nu / (nu - 2)))
