import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import uqlab_lite as uq
from uqlab_lite.reliability import form, sorm

SEARCHES = ["sqp", "amv2+", "amv2+x", "tana"]


def normals(dim):
    return uq.Inputs({f"u{i}": uq.normal(mean=0, std=1) for i in range(dim)})


@given(st.floats(-12, 12), st.integers(1, 8), st.sampled_from(SEARCHES))
def test_a_plane_is_exact_on_either_side_of_the_origin(beta, dim, search):
    alpha = np.random.default_rng(dim).standard_normal(dim)
    alpha /= np.linalg.norm(alpha)
    result = form(lambda U: beta - U @ alpha, normals(dim), search=search)
    assert result.beta == pytest.approx(beta, abs=1e-6)
    assert result.pf == pytest.approx(stats.norm.cdf(-beta), rel=1e-5, abs=0)
    assert result.design_point == pytest.approx(beta * alpha, abs=1e-3)
    assert result.importance == pytest.approx(alpha**2, abs=1e-3)


def test_lognormal_capacity_and_load_with_a_constant():
    inputs = uq.Inputs({"R": uq.lognormal(200, cv=0.1), "k": 2.0, "S": uq.lognormal(50, cv=0.2)})
    result = form(lambda X: X[:, 0] - X[:, 1] * X[:, 2], inputs)
    r, s = np.log1p(0.01), np.log1p(0.04)
    assert result.beta == pytest.approx((np.log(2) - r / 2 + s / 2) / np.sqrt(r + s), abs=1e-6)
    assert result.importance == pytest.approx(np.array([r, 0, s]) / (r + s), abs=1e-4)
    assert result.design_point[0] == pytest.approx(2 * result.design_point[2], rel=1e-5)
    assert result.design_point_normal.shape == (2,)


@pytest.mark.parametrize("search", SEARCHES)
def test_every_search_gives_the_published_multimodal_values(search):
    problem = uq.problems.multimodal()
    result = sorm(problem.limit_state, problem.inputs, search=search)
    assert result.form.pf == pytest.approx(0.117975, abs=5e-7)
    assert result.pf == pytest.approx(0.02515809, abs=5e-7)
    assert result.breitung == pytest.approx(0.02963433, abs=5e-7)
    assert result.design_point == pytest.approx([1.940977, 3.600079], abs=1e-4)
    assert result.form.n_calls <= {"sqp": 70, "amv2+": 26, "amv2+x": 26, "tana": 131}[search]
    assert np.isnan(result.interval).all()
    assert "error of this approximation is unknown" in repr(result)


def test_a_series_in_physical_space_is_exact_at_once_for_a_linear_model():
    inputs = uq.Inputs({"R": uq.lognormal(2e8, cv=0.1), "S": uq.gumbel(1e8, cv=0.2)})
    here, there = (form(lambda X: X[:, 0] - X[:, 1], inputs, search=s) for s in ("amv2+x", "amv2+"))
    assert here.beta == pytest.approx(there.beta, abs=1e-5)
    assert here.path[1] == pytest.approx(here.design_point_normal, abs=0.03)
    assert here.n_calls < there.n_calls


def test_another_start_finds_another_design_point():
    problem = uq.problems.multimodal()
    result = form(problem.limit_state, problem.inputs, start=[4, 3])
    assert result.beta == pytest.approx(2.373330, abs=1e-5)


@pytest.mark.parametrize("search", SEARCHES)
def test_dependent_non_normal_inputs_agree_with_openturns(search):
    marginals = {
        "a": uq.lognormal(mean=10, std=2),
        "b": uq.lognormal(mean=5, std=1.5),
        "c": uq.uniform(low=1, high=3),
        "d": uq.gumbel(mean=3, std=0.6),
    }
    inputs = uq.Inputs(marginals, correlation={("a", "b"): 0.4})
    result = sorm(
        lambda X: X[:, 0] + 2 * X[:, 1] - X[:, 2] * X[:, 3],
        inputs,
        formula="breitung",
        search=search,
    )
    # From SORM with AbdoRackwitz in OpenTURNS 1.28.
    assert result.form.beta == pytest.approx(3.1523477, abs=1e-5)
    assert result.design_point == pytest.approx([7.35861, 3.01756, 2.77731, 4.82256], abs=1e-3)
    assert result.curvatures == pytest.approx([-0.01933, 0.05077, 0.44137], abs=2e-4)
    assert (result.pf, result.hohenbichler) == pytest.approx((5.01741e-4, 4.88048e-4), rel=2e-4)


def test_importance_of_dependent_inputs_does_not_depend_on_their_order():
    inputs = uq.Inputs({"a": uq.normal(0, 1), "b": uq.normal(0, 2)}, correlation={("a", "b"): 0.7})
    result = form(lambda X: 8 - X.sum(axis=1), inputs)
    assert result.importance == pytest.approx([0.2, 0.8], abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_curvatures_of_a_turned_paraboloid_from_either_side(sign):
    axes, kappa = stats.ortho_group.rvs(4, random_state=0), np.array([-0.1, 0.2, 0.5])

    def g(U):
        V = U @ axes
        return sign * (3 - V[:, 0] + V[:, 1:] ** 2 @ kappa / 2)

    result = sorm(g, normals(4), formula="breitung")
    small = stats.norm.cdf(-3) / np.sqrt(np.prod(1 + 3 * kappa))
    assert result.curvatures == pytest.approx(np.sort(sign * kappa), abs=1e-4)
    assert (result.pf if sign > 0 else 1 - result.pf) == pytest.approx(small, rel=1e-4)
    assert result.n_calls - form(g, normals(4)).n_calls == 4**2 + 3


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("g", "beta"),
    [
        pytest.param(lambda u, v: 3 - u * v, np.sqrt(6), id="no slope at the origin"),
        pytest.param(lambda u, v: 3 - v - u**2 / 2, np.sqrt(5), id="a ridge"),
        pytest.param(lambda u, v: np.exp(-u) - 1e-3, np.log(1000), id="flattening"),
        pytest.param(lambda u, v: (u - 3) ** 2 + (v - 1) ** 2 - 0.25, 10**0.5 - 0.5, id="a disc"),
        pytest.param(
            lambda u, v: (10 + 5 * u) ** 4 + 2 * (10 + 5 * v) ** 4 - 20, 2.365454, id="quartic"
        ),
        pytest.param(
            lambda u, v: (10 + 5 * u) ** 3 + (9.9 + 5 * v) ** 3 - 18, 2.225988, id="cubic"
        ),
    ],
)
def test_hard_searches(g, beta, search):
    result = form(lambda U: g(*U.T), normals(2), search=search)
    assert result.beta == pytest.approx(beta, abs=1e-4)


def test_a_start_beyond_the_failure_region_ends_on_its_near_side():
    result = form(lambda U: (U[:, 0] - 2) * (U[:, 0] - 3), normals(1), start=[4.0])
    assert result.beta == pytest.approx(2, abs=1e-4)


def test_a_model_with_few_digits_needs_a_longer_step_and_says_so():
    def g(U):
        return np.round(3 - 0.6 * U[:, 0] - 0.8 * U[:, 1], 3)

    with pytest.warns(uq.UQWarning, match="raise step"):
        assert not form(g, normals(2)).converged
    assert form(g, normals(2), step=0.1, tolerance=0.05).beta == pytest.approx(3, abs=0.01)


def test_running_out_of_iterations_is_reported():
    problem = uq.problems.multimodal()
    with pytest.warns(uq.UQWarning, match="all 2 iterations"):
        assert not form(problem.model, problem.inputs, max_iterations=2).converged


def test_sorm_refuses_a_limit_state_that_wraps_around_the_origin():
    problem = uq.problems.paraboloid(beta=2, curvature=-0.45)
    with pytest.warns(uq.UQWarning, match="does not apply"):
        result = sorm(problem.model, problem.inputs)
    assert np.isnan(result.pf)
    assert not result.converged
    assert result.form.converged


def test_bad_options():
    problem = uq.problems.tension_rod()
    with pytest.raises(ValueError, match="physical units"):
        form(problem.model, problem.inputs, start=[-1, -1, 2])
    with pytest.raises(ValueError, match="'sqp', 'amv2"):
        form(problem.model, problem.inputs, search="newton")


def interrupted_after(calls, g):
    made = []

    def stopping(X):
        made.extend(X)
        if len(made) > calls:
            raise KeyboardInterrupt
        return g(X)

    return stopping


def test_an_interrupted_search_is_kept_and_can_go_on():
    problem = uq.problems.multimodal()
    g, inputs = problem.limit_state, problem.inputs
    whole = uq.reliability.form(g, inputs)
    with pytest.warns(uq.UQWarning, match="interrupted"):
        part = uq.reliability.form(interrupted_after(9, g), inputs)
    assert not part.converged and np.array_equal(part.path, whole.path[: len(part.path)])
    rest = uq.reliability.form(g, inputs, start=inputs.from_normal(part.path[-1:]))
    assert rest.beta == pytest.approx(whole.beta, abs=1e-3)

    with pytest.warns(uq.UQWarning, match="before the curvatures"):
        second = uq.reliability.sorm(interrupted_after(whole.n_calls + 3, g), inputs)
    assert np.isnan(second.pf) and second.form.beta == pytest.approx(whole.beta, abs=1e-3)
    with pytest.raises(KeyboardInterrupt):  # a search that only prepares the sampling
        uq.reliability.importance_sampling(interrupted_after(9, g), inputs, rng=0)
