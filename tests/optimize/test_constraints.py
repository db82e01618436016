"""Constraints as SciPy's users write them. The right values are in closed form."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

from pynagdfo import dfls, dfno, mcs, plot_history

BOX = [(-3, 3), (-3, 3)]
MARGINS = np.vstack([np.kron(np.eye(2), [1, 1]), np.kron([1, 1], np.eye(2))])  # of a 2 by 2 table


def distance(x):
    return (x[0] - 2) ** 2 + (x[1] - 1.5) ** 2


def local(fun=distance, **keywords):
    return dfno(fun, [1, -1], bounds=BOX, **keywords)


def wide(fun=distance, **keywords):
    return mcs(fun, BOX, **keywords)


def fit(**keywords):
    return dfls(lambda x: 2**0.5 * (x - [2, 1.5]), [1, -1], bounds=(-3, 3), **keywords)


each_solve = pytest.mark.parametrize("solve", [local, wide, fit])
scalar_solves = pytest.mark.parametrize("solve", [local, wide])


@each_solve
@pytest.mark.parametrize("unit", [1e-11, 1, 1e11])
@pytest.mark.parametrize("low", [-np.inf, 1])
def test_a_circle_in_any_unit(solve, unit, low):
    """The least value within the radius r is (2.5 - r)², whose slope by r² is -1.5 at 1."""
    result = solve(constraints=NonlinearConstraint(lambda x: unit * (x @ x), unit * low, unit))
    assert result.success and result.x == pytest.approx([0.8, 0.6], abs=1e-4)
    assert result.maxcv <= 1e-5 * unit and result.constr == pytest.approx([unit], rel=1e-5)
    assert result.multipliers == pytest.approx([-1.5 / unit], rel=0.01)
    assert len(result.maxcv_history) == result.nfev


@each_solve
@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([1, 1], ub=1.5),
        [LinearConstraint(sparse.csr_array([[-2.0, -2]]), -3, keep_feasible=True)],
        {"type": "ineq", "fun": lambda x: 1.5 - x.sum()},
        ({"type": "EQ", "fun": lambda x, a, b: a * x.sum() - b, "args": (2, 3), "jac": None},),
        [NonlinearConstraint(lambda x: [[x.sum()], [x[0]]], None, 1.5), Bounds(-2, 2)],
    ],
)
def test_each_form(solve, constraints):
    result = solve(constraints=constraints)
    assert result.success and result.x == pytest.approx([1, 0.5], abs=1e-4)


@scalar_solves
def test_the_result_lists_the_rows_in_the_callers_order(solve):
    constraints = [
        LinearConstraint([[0, 1], [1, -1]], -9, [0.5, 9]),
        {"type": "ineq", "fun": lambda x: [1 - x[0] ** 3, 7]},
    ]
    result = solve(
        lambda x: (distance(x), x.sum()), response_bounds=[(None, 4)], constraints=constraints
    )
    assert result.fun == pytest.approx(2, abs=1e-4)
    assert result.constr == pytest.approx([1.5, 0.5, 0.5, 0, 7], abs=1e-4)
    assert result.multipliers == pytest.approx([0, -2, 0, 2 / 3, 0], abs=0.01)
    assert "outputs" not in result


def test_multipliers_of_a_maximum_and_of_a_bound():
    cap = NonlinearConstraint(lambda x: x[0] ** 2, 0, 4)
    result = local(lambda x: 4 * x[0] - x[1], constraints=cap, maximize=True)
    assert result.fun == pytest.approx(11, abs=1e-4)
    assert [*result.multipliers, *result.bound_multipliers] == pytest.approx([1, 0, -1], abs=0.01)


@each_solve
def test_no_point_leaves_a_thin_strip(solve):
    result = solve(constraints=LinearConstraint([1, -1], 0, 0.02))
    assert result.success and result.x == pytest.approx([1.76, 1.74], abs=1e-4)
    assert (abs(result.x_history @ [1, -1] - 0.01) <= 0.01 + 1e-12).all()


def test_redundant_equalities_leave_one_variable():
    sums = [0.4, 0.6, 0.8, 0.2]
    result = dfno(lambda x: x @ x, [1] * 4, constraints=LinearConstraint(MARGINS, sums, sums))
    assert result.success and result.x == pytest.approx([0.35, 0.05, 0.45, 0.15], abs=1e-5)
    assert result.nfev < 20


@each_solve
def test_linear_constraints_in_conflict_cost_no_evaluation(solve):
    result = solve(constraints=[{"type": "eq", "fun": pytest.fail}, LinearConstraint([1, 1], 7)])
    assert not result.success and result.nfev == 0
    assert "feasible" in result.message and "constraints[1] cannot hold" in result.message
    assert "feasible" in str(result)


@each_solve
def test_an_empty_feasible_set_names_the_constraint(solve):
    beyond = NonlinearConstraint(lambda x: [x[0], x @ x + 2], [-9, -9], [9, 1])
    result = solve(constraints=[LinearConstraint([1, 1], -5), beyond])
    assert not result.success and result.maxcv == pytest.approx(1, abs=1e-3)
    assert "constraints[1][1] must be at most 1, and is 2" in result.message


@scalar_solves
def test_an_early_end_names_a_broken_response(solve):
    result = solve(lambda x: (0, 1, 5), response_bounds=Bounds([0, 6], [2, 6]), maxfev=2)
    assert not result.success and "response_bounds[1] must be 6, and is 5." in result.message


@pytest.mark.parametrize("method", [dfno, mcs])
def test_minimize_runs_each_function_once_at_each_point(method):
    calls = []

    def logged(name, function):
        return lambda x: calls.append((name, *x)) or function(x)

    disc = {"type": "ineq", "fun": logged("c", lambda x: 1 - x @ x)}
    result = minimize(logged("f", distance), [1, -1], method=method, bounds=BOX, constraints=[disc])
    assert result.x == pytest.approx([0.8, 0.6], abs=1e-4)
    assert calls == [(name, *x) for x in result.x_history for name in "fc"]


@each_solve
def test_nan_does_not_satisfy_a_constraint(solve):
    root = NonlinearConstraint(lambda x: np.sqrt(1.25 - x[0]) if x[0] <= 1.25 else np.nan, 0.4, 9)
    result = solve(constraints=root)
    assert result.success and result.x == pytest.approx([1.09, 1.5], abs=1e-3)


@each_solve
def test_a_resumed_solve_is_the_same_solve(solve, tmp_path):
    keywords = {"constraints": NonlinearConstraint(lambda x: [x @ x, x[0]], -1, 1), "batch": 2}
    solve(**keywords, maxfev=9, history=tmp_path / "run.csv")
    resumed, whole = solve(**keywords, history=tmp_path / "run.csv", workers=map), solve(**keywords)
    assert resumed.replayed == 9 and (resumed.x_history == whole.x_history).all()
    assert (resumed.constr == whole.constr).all() and resumed.success


@each_solve
def test_callbacks_and_interruptions_see_the_violation(solve):
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(constraints={"type": "eq", "fun": lambda x: x @ x - 0.3}, callback=callback)
    for result in seen[0], caught.value.partial_result:
        assert result.maxcv == pytest.approx(abs(result.x @ result.x - 0.3))


def test_ctol_sets_what_counts_as_feasible():
    never = NonlinearConstraint(lambda x: [x[0], x[0]], [1.001, -9], [9, 1])
    assert local(constraints=never, ctol=0.01).success and not local(constraints=never).success


def test_the_plot_of_progress_leaves_out_infeasible_points(tmp_path):
    result = local(constraints={"type": "ineq", "fun": lambda x: 1 - x @ x}, history=tmp_path / "a")
    for source in result, tmp_path / "a":
        best = plot_history(source, Figure().subplots()).lines[0].get_ydata()
        assert np.isnan(best[0]) and best[-1] == pytest.approx(2.25, abs=1e-4)


def test_no_constraints_change_nothing():
    result = local(constraints=[], response_bounds=[], ctol=1e-3)
    assert result.keys() == local().keys() and (result.x_history == local().x_history).all()


@scalar_solves
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"constraints": sum}, "constraints = .* must be a LinearConstraint"),
        ({"constraints": "x > 0"}, "constraints = .* must be a LinearConstraint"),
        ({"constraints": [{"fun": sum}]}, r"constraints\[0\] = .* 'type'"),
        ({"constraints": {"type": "eq", "fun": 3}}, "constraints = 3 must be callable"),
        ({"constraints": {"type": "ineq", "fun": sum, "ub": 1}}, "key 'ub'"),
        ({"constraints": NonlinearConstraint(sum, 0, 1, keep_feasible=True)}, "keep_feasible"),
        ({"constraints": NonlinearConstraint(sum, [0, 2], 1)}, r"constraints\[1\] = \(2.0, 1.0\)"),
        ({"constraints": NonlinearConstraint(sum, np.nan, 1)}, r"\(nan, 1.0\)"),
        ({"constraints": NonlinearConstraint(sum, [0, 0], [1, 1, 1])}, r"constraints\.lb"),
        ({"constraints": LinearConstraint([1, 1, 1], 0)}, "each of the 2 variables"),
        ({"constraints": LinearConstraint([1, np.nan], 0)}, "must be finite"),
        ({"constraints": [LinearConstraint(np.ones((6000, 2)), 0)] * 2}, "12000 constraints"),
        ({"response_bounds": (0, 1)}, r"response_bounds = \(0, 1\)"),
        ({"response_bounds": [(1, 0)]}, r"response_bounds\[0\]"),
        ({"ctol": -1}, "ctol = -1"),
    ],
)
def test_bad_input_costs_no_evaluation(solve, keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve(pytest.fail, **keywords)


@each_solve
def test_limits_that_do_not_fit_the_function(solve):
    with pytest.raises(ValueError, match="returned 2 numbers, but its lb and ub have 3"):
        solve(constraints=NonlinearConstraint(abs, 0, [1, 2, 3]))
