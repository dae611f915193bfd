import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import Bounds
from scipy.spatial.distance import pdist

import uqlab_lite as uq
from uqlab_lite.optimization import expected_improvement, minimize
from uqlab_lite.optimization._surrogate import Fitter

pytestmark = pytest.mark.filterwarnings("ignore:The budget of .* before the search had settled")

LINE, SQUARE = [(0, 1)], [(0, 1)] * 2


def bowl(X):
    return np.sum((X - 0.3) ** 2, axis=1)


def above_half(X):
    return 0.5 - X[:, 0]


def test_branin():
    problem = uq.problems.branin()
    result = minimize(problem.model, problem.bounds)
    assert result.fun - problem.reference["minimum"] < 1e-3
    assert result.fun == problem.model(result.x)[0] == result.y.min()
    assert (result.n_calls, result.converged, result.interval) == (40, True, None)
    assert result.history[-1].surrogate[0](result.X) == pytest.approx(result.surrogate(result.X))


def test_the_pendulum_design_stops_early_at_a_feasible_aim():
    problem = uq.problems.pendulum_design()
    result = minimize(
        problem.model, problem.bounds, constraints=problem.constraints, tolerance=1e-4
    )
    assert result.x[0] == pytest.approx(1.036396, abs=2e-3)
    assert problem.constraints[0](result.x) <= 0
    assert result.converged
    assert result.n_calls < 20


def test_no_point_is_run_twice_when_the_minimum_is_on_the_edge():
    result = minimize(lambda X: X[:, 0], LINE, budget=30)
    # A run within 1e-7 of the edge counts as the edge.
    assert (result.x[0], result.n_calls) == (pytest.approx(0, abs=1e-7), 30)
    assert pdist(result.X).min() > 0
    assert np.all((result.X >= 0) & (result.X <= 1))
    gains = expected_improvement(*result.surrogate.predict(result.X, return_std=True), result.fun)
    assert gains == pytest.approx(0, abs=1e-5)


def test_resuming_counts_the_earlier_calls():
    seen = []

    def f(X):
        seen.extend(X)
        return bowl(X)

    first = minimize(f, SQUARE, constraints=above_half, budget=10)
    second = minimize(f, SQUARE, constraints=above_half, budget=15, runs=first)
    assert len(seen) == second.n_calls == 15
    assert np.array_equal(second.X[:10], first.X)
    assert second.fun <= first.fun


def test_runs_outside_the_bounds_are_no_answers():
    X = np.array([[0.3], [0.1], [0.7], [0.9]])
    assert minimize(bowl, [(0.5, 1)], runs=(X, bowl(X)), budget=7).x == pytest.approx(0.5)


@pytest.mark.filterwarnings("ignore::uqlab_lite.UQWarning")
def test_a_minimum_on_the_edge_of_a_failing_region_is_found():
    def cut_off(X):
        return np.where(X.sum(axis=1) < 1, np.nan, np.sum((X - 0.2) ** 2, axis=1))

    assert minimize(cut_off, [(0, 1), (0, 1)]).fun == pytest.approx(0.18, abs=3e-3)


def test_failed_runs_are_kept_and_not_tried_again():
    with pytest.warns(uq.UQWarning, match="NaN or infinity"):
        result = minimize(lambda X: np.where(X[:, 0] > 0.6, np.nan, bowl(X)), SQUARE, budget=16)
    assert result.failed.tolist() == (result.X[:, 0] > 0.6).tolist()
    assert pdist(result.X).min() > 0
    assert result.x == pytest.approx([0.3, 0.3], abs=0.01)


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_an_error_or_an_interrupt_loses_no_run(error):
    calls = []

    def f(X):
        if len(calls) == 3:
            raise error
        calls.append(X)
        return bowl(X)

    if error is RuntimeError:
        with pytest.raises(RuntimeError) as caught:
            minimize(f, LINE)
        kept = caught.value.state
    else:
        with pytest.warns(uq.UQWarning, match="Interrupted"):
            kept = minimize(f, LINE)
    assert (kept.n_calls, kept.converged) == (6, False)
    assert minimize(bowl, LINE, runs=kept, budget=7).n_calls == 7


def test_units_named_bounds_and_a_fixed_input():
    def f(X):
        return 1e6 + 1e-3 * bowl(np.column_stack([(X[:, 0] - 2e11) / 1e10, X[:, 2] / 1e-7]))

    result = minimize(f, {"E": (2e11, 2.1e11), "T": (5, 5), "gap": (0, 1e-7)}, budget=14)
    assert (result.x - [2e11, 5, 0]) / [1e10, 1, 1e-7] == pytest.approx([0.3, 0, 0.3], abs=0.01)
    assert "gap" in repr(result)


@pytest.mark.parametrize("near", [[0.2999, 0.3001], [0.29999, 0.30001], [0.299999]])
def test_runs_next_to_a_minimum_of_zero_do_not_call_for_a_logarithm(near):
    X = np.array([0.05, 0.25, 0.5, 0.75, 0.95, *near])[:, None]
    (fit,) = Fitter(noises=(0.0,), warps=True)(X, bowl(X))
    grid = np.linspace(0, 1, 50)[:, None]
    np.testing.assert_allclose(fit(grid), bowl(grid), atol=0.01)


def test_outputs_that_span_decades_are_warped():
    result = minimize(lambda X: np.exp(30 * bowl(X)), Bounds([0, 0], [1, 1]), budget=20)
    assert result.fun == pytest.approx(1, abs=0.01)
    assert result.surrogate.warp.width > 0


@pytest.mark.parametrize(
    "options",
    [
        {"criterion": "pi"},
        {"criterion": "lcb"},
        {"criterion": expected_improvement, "search": "direct"},
        {"handling": "threshold"},
        {"handling": "lagrangian"},
        {"handling": "lagrangian", "criterion": "lcb"},
    ],
)
def test_each_criterion_reaches_the_constraint_without_polishing(options):
    result = minimize(bowl, LINE, constraints=[above_half], budget=9, polish=False, **options)
    assert 0.5 <= result.x[0] < 0.53


def test_the_next_run_has_the_highest_expected_improvement():
    def f(X):
        return np.sin(9 * X[:, 0]) + X[:, 0]

    result = minimize(f, LINE, budget=5, initial=5, warp=False, polish=False)
    grid, chosen = np.linspace(0, 1, 2001), result.history[-1].proposed[0]
    mean, std = result.surrogate.predict(np.append(grid, chosen), return_std=True)
    gains = expected_improvement(mean, std, result.fun)
    assert gains[-1] >= 0.999 * gains.max()
    assert result.expected_gain == pytest.approx(gains[-1])


def test_a_tiny_feasible_region_is_found_from_an_infeasible_start():
    def near(X):
        return np.sum((X - 0.8) ** 2, axis=1) - 0.01**2

    result = minimize(lambda X: X.sum(axis=1), SQUARE, constraints=[near], budget=20)
    assert not result.history[0].values["feasible"]
    assert near(result.x[None]) <= 0
    assert result.fun == pytest.approx(1.6 - 0.01 * np.sqrt(2), abs=2e-3)


def test_it_says_when_nothing_is_feasible():
    with pytest.warns(uq.UQWarning, match="No feasible point"):
        result = minimize(bowl, LINE, constraints=[lambda X: 2 - X[:, 0]], budget=8)
    assert not (result.feasible or result.converged)
    assert np.isnan([result.x[0], result.fun]).all()
    assert result.closest == pytest.approx(1, abs=1e-3)
    assert "none found" in repr(result)
    plt.close(uq.plot(result, truth=0.0).figure)


def test_an_equality_and_a_constraint_from_one_simulator():
    def simulator(X):
        return np.column_stack([X.sum(axis=1), -0.5 - X[:, 0], np.sum(X**2, axis=1) - 1])

    result = minimize(simulator, [(-1, 1)] * 2, constraints=1, equalities=1, budget=18)
    assert result.x == pytest.approx([-0.5, -np.sqrt(0.75)], abs=0.01)
    assert abs(result.equalities) <= result.equality_tolerance
    assert result.constraints <= 0


@pytest.mark.parametrize("noise", ["fit", 0.02**2])
def test_with_noise_the_answer_is_not_the_luckiest_run(noise):
    rng = np.random.default_rng(0)
    result = minimize(lambda X: bowl(X) + rng.normal(0, 0.02, len(X)), LINE, noise=noise, budget=24)
    assert result.x == pytest.approx(0.3, abs=0.1)
    assert result.y.min() < result.fun
    assert result.interval[0] < bowl(result.x[None])[0] < result.interval[1]


def test_batches_reach_the_model_together_and_spread_out():
    sizes = []

    def f(X):
        sizes.append(len(X))
        return np.sin(7 * X).sum(axis=1)

    result = minimize(f, SQUARE, constraints=above_half, batch=4, budget=20)
    assert sizes == [6, 4, 4, 4, 2]
    assert pdist(result.X[6:10]).min() > 1e-3
    assert result.fun < -1.9


def test_gradients_save_calls():
    def f(X):
        return np.sum(X**2 - np.cos(2 * X), axis=1) + 3

    def jac(X):
        return 2 * X + 2 * np.sin(2 * X)

    box = [(-2, 3)] * 3
    helped = minimize(f, box, jac=jac, budget=15)
    assert helped.fun < 0.1 * minimize(f, box, budget=15).fun
    assert helped.y[:, 1:] == pytest.approx(jac(helped.X))
    rebuilt = helped.history[-1].surrogate[0]
    assert rebuilt(helped.X / 2) == pytest.approx(helped.surrogate(helped.X / 2))
    more = minimize(lambda X: (f(X), jac(X)), box, jac=True, runs=helped, batch=2, budget=17)
    assert more.n_calls == 17


def test_a_short_budget_and_a_flat_objective_are_reported():
    with pytest.warns(uq.UQWarning, match="budget of 7 calls ran out"):
        assert not minimize(lambda X: np.sin(9 * X).sum(axis=1), SQUARE, budget=7).converged
    with pytest.warns(uq.UQWarning, match="Every run gave 7"):
        assert minimize(lambda X: np.full(len(X), 7.0), SQUARE, budget=9).fun == 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": [(1, 0)]}, "low ≤ high"),
        ({"bounds": [(0, None)]}, "finite"),
        ({"bounds": [(1, 1)]}, "nothing to choose"),
        ({"constraints": [{"type": "ineq", "fun": bowl}]}, "opposite sign"),
        ({"budget": 10**6}, "at most 1,000"),
        ({"criterion": "ucb"}, "'lcb'"),
        ({"noise": -1.0}, "variance"),
        ({"equality_tolerance": 0.1}, "tolerance="),
        ({"jac": "2-point"}, "jac must be"),
        ({"jac": bowl, "noise": "fit"}, "without noise"),
        ({"constraints": bowl, "runs": ([[0.1], [0.2]], [1, 2])}, "2 column"),
    ],
)
def test_bad_input_is_refused_before_any_run(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        minimize(lambda X: pytest.fail("It ran."), **{"bounds": LINE} | options)


def test_outputs_of_the_wrong_kind_are_refused():
    with pytest.raises(TypeError, match="True or False"):
        minimize(bowl, SQUARE, constraints=lambda X: X[:, 0] > 0.5)
    with pytest.raises(ValueError, match="function of one point"):
        minimize(lambda x: x[0] ** 2 + x[1] ** 2, SQUARE)
    with pytest.raises(ValueError, match="give their number as constraints="):
        minimize(lambda X: X**2, SQUARE)


@pytest.mark.parametrize("bounds", [LINE, SQUARE])
def test_plots(bounds):
    result = minimize(bowl, bounds, constraints=above_half, budget=8)
    history, runs = uq.plot(result, truth=0.04), uq.plot(result, show="runs")
    assert history.lines[-1].get_ydata()[-1] == pytest.approx(result.fun - 0.04)
    assert runs.lines[-1].get_xdata()[0] == result.x[0]
    plt.close("all")
