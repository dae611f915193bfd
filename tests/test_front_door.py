"""Slips that a newcomer makes, tried on every kind of analysis."""

import numpy as np
import pandas as pd
import pytest

import uqlab_lite as uq

INPUTS = uq.Inputs({"load": uq.normal(mean=10, std=2), "strength": uq.normal(mean=15, std=1)})
X = INPUTS.sample(20, method="lhs", rng=0)
BACKWARDS = uq.Inputs(dict(zip(INPUTS.names[::-1], INPUTS.marginals[::-1], strict=True)))
ANALYSES = {
    "monte_carlo": lambda g: uq.propagation.monte_carlo(g, INPUTS, rng=0).mean,
    "sobol": lambda g: uq.sensitivity.sobol(g, INPUTS, rng=0).first[0],
    "project": lambda g: uq.pce.project(g, INPUTS, 1).mean,
    "form": lambda g: uq.reliability.form(g, INPUTS).beta,
    "estimate": lambda g: uq.reliability.estimate(g, INPUTS).beta,
    "learn": lambda g: uq.active.learn(g, INPUTS, budget=6).y.mean(),
}


def margin(X):
    return X[:, 1] - X[:, 0]


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_a_model_that_knows_its_columns_gets_them_by_name(analysis):
    table = pd.DataFrame(X[:, ::-1], columns=BACKWARDS.names)
    expected = analysis(margin)
    for model in (
        uq.fit_gp(table, margin(X)),
        uq.fit_pce(table, margin(X), BACKWARDS, degree=1),
        uq.Model(lambda X: X[:, 0] - X[:, 1], vectorized=True, inputs=BACKWARDS),
    ):
        assert analysis(model) == pytest.approx(expected, rel=0.01)


def test_the_posterior_of_pf_takes_columns_by_name():
    gp = uq.fit_gp(pd.DataFrame(X[:, ::-1], columns=BACKWARDS.names), margin(X) - 4)
    assert uq.reliability.posterior(gp, INPUTS, n=4096).beta == pytest.approx(5**-0.5, rel=0.01)


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_a_function_of_one_point_is_pointed_to_model(analysis):
    with pytest.raises((ValueError, IndexError), match=r"one point in uq\.Model"):
        analysis(lambda x: x[1] - x[0])


@pytest.mark.parametrize(
    "analysis",
    [
        *ANALYSES.values(),
        lambda f: uq.optimization.minimize(f, [(0, 1), (2, 3)]),
        lambda f: uq.fit_gp(X, f(X)),
        lambda f: uq.fit_pce(X, f(X), INPUTS),
    ],
)
def test_outputs_whose_squares_overflow_are_refused(analysis):
    with pytest.raises(ValueError, match="its square overflows"):
        analysis(lambda X: 1e200 * margin(X))


CUBE = uq.Inputs({name: uq.uniform(low=0, high=1) for name in "abcde"})


@pytest.mark.filterwarnings("ignore::uqlab_lite.UQWarning")
@pytest.mark.parametrize(
    "analysis",
    [
        lambda f, budget: uq.optimization.minimize(f, [(0, 1)] * 5, budget=budget),
        lambda f, budget: uq.reliability.estimate(f, CUBE, budget=budget),
        lambda f, budget: uq.reliability.ak_mcs(f, CUBE, budget=budget, n=1000, cv=0.5),
        lambda f, budget: uq.reliability.egra(f, CUBE, budget=budget, runs=f),
        lambda f, budget: uq.reliability.batch_credible(f, CUBE, budget=budget, n=256, runs=f),
    ],
)
def test_a_larger_budget_pays_for_no_run_twice(analysis, tmp_path):
    calls = []

    def simulator(x):
        calls.append(x)
        return np.sin(7 * x).sum()

    for budget in (10, 15):
        model = uq.Model(simulator, inputs=CUBE, journal=tmp_path / "runs.jsonl")
        assert analysis(model, budget).n_calls == len(calls) == budget
