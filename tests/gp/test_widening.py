"""The band of the default fit on designs with few runs for each hyperparameter."""

import numpy as np
import pytest

import uqlab_lite as uq
from uqlab_lite.gp._selection import widening
from uqlab_lite.kernels import Matern
from uqlab_lite.sampling import design


@pytest.mark.parametrize(
    ("n", "dim", "method", "extra"),
    [
        (6, 3, "mle", 2),
        (16, 3, "reml", 1.25),
        (20, 3, "mle", 1),
        (6, 1, "mle", 1),
        (6, 3, "map", 1),
    ],
)
def test_only_a_tiny_design_in_several_inputs_widens_further(n, dim, method, extra):
    X = design(n, dim, method="lhs", rng=0)
    fit = {"kernel": Matern(), "method": method}
    plain, wide = (uq.fit_gp(X, np.sin(3 * X).sum(1), widen=w, **fit) for w in (False, True))
    assert wide.widening == pytest.approx(extra * widening(plain, dim + 2, n))


def test_the_default_band_covers_with_twelve_runs_of_the_pendulum():
    problem = uq.problems.pendulum()
    new = problem.inputs.sample(500, rng=100)
    designs = [problem.inputs.sample(12, method="lhs", rng=seed) for seed in range(20)]
    fits = [uq.fit_gp(X, problem.model(X)) for X in designs]
    assert np.mean([gp.validate(new, problem.model(new)).coverage for gp in fits]) > 0.88
