"""The part of a GP's Sobol' intervals that comes from its hyperparameters."""

import numpy as np
import pytest

import uqlab_lite as uq
from uqlab_lite.kernels import Matern
from uqlab_lite.sensitivity import gp_sobol
from uqlab_lite.sensitivity._refits import FOLDS, refits

ISHIGAMI = uq.problems.ishigami()
X = ISHIGAMI.inputs.sample(40, method="lhs", rng=0)
Y = ISHIGAMI.model(X)


@pytest.mark.parametrize("noise", [0.0, "fit", np.linspace(0.1, 0.2, 40)], ids=np.shape)
def test_each_refit_knows_all_runs_with_length_scales_of_its_own(noise):
    gp = uq.fit_gp(X, Y, kernel=Matern(), noise=noise, widen=True)
    found = refits(gp, np.random.default_rng(0))
    assert len({fit.kernel.length_scale for fit in found}) == FOLDS
    for fit in found:
        np.testing.assert_array_equal(np.sort(fit.y), np.sort(Y))


def test_a_textbook_band_and_too_few_runs_have_no_refits():
    rng = np.random.default_rng(0)
    assert refits(uq.fit_gp(X, Y, kernel=Matern()), rng) == []
    assert refits(uq.fit_gp(X[:2], Y[:2], kernel=Matern(), widen=True), rng) == []


@pytest.mark.filterwarnings("ignore:An interval is")
def test_the_intervals_cover_before_the_runs_resolve_the_model():
    exact, hits = np.append(ISHIGAMI.reference["first"], ISHIGAMI.reference["total"]), []
    for seed in range(6):
        runs = ISHIGAMI.inputs.sample(40, method="lhs", rng=seed)
        gp = uq.fit_gp(runs, ISHIGAMI.model(runs))
        found = gp_sobol(gp, ISHIGAMI.inputs, n=4096, paths=200, points=256)
        low, high = np.hstack([found.first_interval, found.total_interval])
        hits.append((low <= exact) & (exact <= high))
    assert np.mean(hits) >= 0.85
