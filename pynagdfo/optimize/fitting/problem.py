"""From the arguments of `dfls` to a local problem, and from its solver to the result of a fit."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.merit import Merit
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Settings, Status
from pynagdfo.optimize import local_problem
from pynagdfo.optimize.constraints import Constraints
from pynagdfo.optimize.conventions.keywords import Keywords
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outputs import Form, Parts
from pynagdfo.optimize.fitting.bounds import FitBounds, read_fit_bounds
from pynagdfo.optimize.fitting.result import FitResult
from pynagdfo.optimize.fitting.squares import Slopes, Squares, read_squares
from pynagdfo.optimize.local_problem import LocalProblem

NAMES = local_problem.NAMES | {"loss", "f_scale", "absolute_sigma", "nres", "names", "x_scale"}
_ON_BOUND = 1e-13  # of a variable's scale: what eliminating an equality may leave
_MOST_NAMED = 10
_CUT_SHORT = {Status.RUNNING, Status.OBJECTIVE_LIMIT, Status.BUDGET, Status.TIME_LIMIT}
_CUT_SHORT |= {Status.STOPPED_IN_OBJECTIVE, Status.STOPPED_IN_MONITOR}


class FitProblem(LocalProblem):
    def __init__(self, x0: object, bounds: FitBounds, keys: Keywords) -> None:
        # The solver finds the scales that "jac" asks for, and one number sets none apart.
        if "x_scale" in keys.given and np.ndim(keys.given["x_scale"]):
            keys.given["scale"] = keys.given[keys.one_of("scale", "x_scale")]
        super().__init__(x0, bounds, keys)
        if self.settings.maximize:
            raise ValueError("maximize cannot be used in a fit, which minimizes the residuals.")
        self.squares = read_squares(keys, len(self.start))
        responses = 0 if self.constraints is None else self.constraints.responses
        length = self.squares.length and self.squares.length + responses
        form = Form(True, length, self.outline.form.constraints, responses)
        merit = partial(_merit_for, self.squares, self.constraints)
        self.outline = self.outline._replace(form=form, merit=merit)

    def _read_bounds(self, bounds: Any, start: Floats) -> tuple[Floats, Floats]:
        return read_fit_bounds(bounds, len(start), start)

    def _read_settings(self, keys: Keywords, chosen: dict[str, Any]) -> Settings:
        if "small_residuals" in chosen:  # NAG's limit is on the whole sum
            chosen = chosen | {"objective_limit": chosen["small_residuals"] / 2}
        return super()._read_settings(keys, chosen | {"precise_jacobian": True})

    def _objective(self) -> Merit:
        return self.squares.merit()

    def step_fields(self, solver: Solver, value: float) -> dict[str, object]:
        merit = self.constraints and self.constraints.merit
        residuals = solver.best_outputs[: solver.width - (merit.count if merit else 0)]
        return super().step_fields(solver, value) | {"fun": residuals, "cost": value}

    def result(
        self, solver: Solver, verdict: dict[str, Any], fields: dict[str, Any]
    ) -> OptimizeResult:
        x, cost, outputs, parts = (fields[name] for name in ("x", "fun", "outputs", "parts"))
        count = 0 if parts is None else parts[0] - self.outline.form.responses
        residuals, (lower, upper) = outputs[:count], self.box
        result = FitResult()
        result.update(super().result(solver, verdict, fields))
        near = 0 if self.settings.polytope is None else _ON_BOUND * self.settings.polytope.sizes
        active = np.where(x <= lower + near, -1, x >= upper - near)
        result.update(fun=residuals, cost=cost, active_mask=active, njev=None)
        result.update(names=self.squares.names, undetermined=[])
        slopes = self._slopes(solver, x, outputs, count) if math.isfinite(cost) else None
        result.update(self.squares.statistics(residuals, cost, active, slopes))
        if result["success"] and result["undetermined"]:
            _warn_of(result)
        return result

    def _slopes(self, solver: Solver, x: Floats, outputs: Floats, count: int) -> Slopes | None:
        jacobian, sizes = solver.jacobian, solver.scales
        if jacobian is None or not np.array_equal(solver.best_x, x):
            return None
        if not np.isfinite(jacobian).all():
            return None
        status, normals = solver.status, None
        final = status not in _CUT_SHORT
        if self.constraints is not None:
            gradients = jacobian[count:]
            normals = self.constraints.active_normals(x, outputs, gradients, solver.multipliers)
        return Slopes(jacobian[:count], solver.jacobian_errors, normals, sizes, final)


def _merit_for(squares: Squares, constraints: Constraints | None, parts: Parts) -> Merit:
    responses = 0 if constraints is None else constraints.responses
    if parts[0] <= responses:
        raise ValueError(
            f"fun returned {parts[0]} numbers, but it must return the residuals and then one "
            f"number for each of the {responses} response_bounds."
        )
    squares.check_length(parts[0] - responses)
    return squares.merit() if constraints is None else constraints.complete(parts, squares.merit())


def _warn_of(result: OptimizeResult) -> None:
    names = result["undetermined"]
    listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
    warn(
        f"The data do not determine {listed}: other values fit as well, so the standard error is "
        f"infinite. The Jacobian has rank {result['rank']}. Fix a parameter by equal bounds, take "
        "it out of the model, or start from another point. Noise or rounding in the model can also "
        "hide a weak effect."
    )
