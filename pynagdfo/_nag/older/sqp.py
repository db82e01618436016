"""The local solver behind e04ucf, which in NAG's library is sequential quadratic programming."""

import math
from typing import Any, NamedTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats, MatrixOutput, Output
from pynagdfo._checks.scalars import integer_within
from pynagdfo._core.merit import Constrained, Merit
from pynagdfo._core.polytope import Polytope
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Status
from pynagdfo._nag.errors.outcomes import SQP_INPUT
from pynagdfo._nag.io.sqp_log import SqpLog
from pynagdfo._nag.io.units import Units
from pynagdfo._nag.older import differences, shared
from pynagdfo._nag.older.sqp_problem import Functions, Limits, Sizes
from pynagdfo._nag.older.sqp_results import Solution, States
from pynagdfo._nag.options.sqp_options import Options
from pynagdfo._outcomes.codes import SUCCESS, Ending, Outcome

_MARGIN = 0.1  # the accuracy over the documented one: SQP's last step gains that much, or more
_COARSEST = 1e-4
_ROUNDING = 1e-11  # of the terms of a linear constraint

_OPTIMAL = Ending(SUCCESS, "Optimal solution found")
_INFEASIBLE = Ending(Outcome(3), "No feasible point for the nonlinear constraints")
_ENDINGS = {
    Status.SEEMS_NOISY: Ending(
        Outcome(1), "Probably a solution, but the values round it are noisy"
    ),
    Status.LINEAR_INFEASIBLE: Ending(Outcome(2), "No feasible point for the linear constraints"),
    Status.INFEASIBLE: _INFEASIBLE,
    Status.BUDGET: Ending(Outcome(4), "Too many major iterations", "Raise Major Iteration Limit."),
}


class Arguments(NamedTuple):
    """Those of e04ucf that describe the problem or receive an array."""

    n: object
    nclin: object
    ncnln: object
    lda: object
    ldcj: object
    ldr: object
    a: object
    bl: object
    bu: object
    istate: object
    c: object
    cjac: object
    clamda: object
    objgrd: object
    r: object
    x: object
    liwork: object
    lwork: object


class Solve:
    """One call. `callbacks` are CONFUN, OBJFUN and their data."""

    def __init__(self, routine: str, units: Units, *callbacks: object) -> None:
        self._routine, self._units, self._callbacks = routine, units, callbacks
        self.iterations, self.value = 0, math.nan

    def results(self) -> tuple[int, float]:
        return self.iterations, self.value

    def run(self, given: Arguments, chosen: Options) -> Ending:
        """Check the arguments, solve, and fill the arrays."""
        sizes = Sizes.read(given.n, given.nclin, given.ncnln)
        self._options = options = chosen.values(*sizes)
        for name, least in zip(("liwork", "lwork"), sizes.least_workspace(), strict=True):
            shared.at_least(name, getattr(given, name), least, SQP_INPUT)
        infinity = options["Infinite Bound Size"]
        self._limits = Limits.read(sizes, given.a, given.lda, given.bl, given.bu, infinity)
        leading = shared.read_leading(
            "ldcj", given.ldcj, sizes.constraints or 1, sizes[0], SQP_INPUT
        )
        outputs, start = _outputs(given, sizes, leading), shared.read_start(given.x, sizes[0])[1]
        if options["Warm Start"]:
            for i, state in enumerate(arrays.read_integers("istate", given.istate, sum(sizes)), 1):
                integer_within(f"istate({i})", state, -2, 4, SQP_INPUT)
        level = int(options["Derivative Level"])
        self._functions = Functions(sizes, level, self._callbacks, given.cjac, leading)
        self._log = SqpLog(self._routine, options, self._units)
        self._period = 2 * sizes.variables + 5  # the evaluations that count as one iteration
        self._solver = solver = self._new_solver(start)
        found: dict[str, Any] = {}
        try:
            shared.drive(solver, self._evaluate, 1 + sizes.constraints)
            self._note_iteration()
            return self._conclude(found)
        finally:
            self.value, found["c"] = solver.best_value, self._best_outputs()[1:]
            found["x"] = solver.best_x
            writes = [(outputs[name], values) for name, values in found.items() if name in outputs]
            arrays.write_results(found["x"], self.value, *writes)

    def _new_solver(self, start: Floats) -> Solver:
        options, limits, box = self._options, self._limits, self._limits.part(0)
        self._accuracy = min(_MARGIN * math.sqrt(options["Optimality Tolerance"]), _COARSEST)
        budget = 1 + self._period * int(options["Major Iteration Limit"])
        start, merit = np.clip(start, *box), Merit()
        with shared.enough_memory():
            rows = (
                Polytope(limits.matrix, *limits.part(1), *box, start) if limits.sizes.rows else None
            )
            if limits.sizes.constraints:
                merit = Constrained(most=options["Nonlinear Feasibility Tolerance"])
                merit.limit(*limits.part(2))
            settings = shared.default_settings(
                start, *box, budget, self._accuracy, polytope=rows, detect_unbounded=True
            )
            return Solver(start, *box, settings, merit)

    def _best_outputs(self) -> Floats:
        outputs, width = self._solver.best_outputs, 1 + self._limits.sizes.constraints
        return outputs if len(outputs) else np.full(width, math.nan)

    def _evaluate(self, point: Floats) -> Floats | None:
        if self._functions.calls > self.iterations * self._period:
            self._note_iteration()
            self.iterations += 1
        return self._functions(point)

    def _note_iteration(self) -> None:
        solver = self._solver
        if self._log.has_rows and not math.isnan(solver.best_value):
            excess = solver.merit.maxcv(solver.best_outputs)
            self._log.row(self.iterations, solver.calls, solver.best_x, solver.best_value, excess)

    def _conclude(self, found: dict[str, Any]) -> Ending:
        """Describe the best point in `found`, and print it."""
        solver, limits, options = self._solver, self._limits, self._options
        sizes = differences.sizes_at_the_end(solver)
        options["Function Precision"] = differences.precision(solver, options["Function Precision"])
        best = Solution(
            self._functions, limits, solver.best_x, self._best_outputs(), sizes, options
        )
        if has_value := not math.isnan(solver.best_value):
            best.differentiate()
            found["objgrd"], found["cjac"] = best.jacobian[0], best.jacobian[1:]
        found["istate"] = states = best.states(self._tolerances(), self._accuracy)
        multipliers = best.multipliers(states) if has_value else np.zeros(len(states))
        found["clamda"] = multipliers
        measured = options["Hessian"] and has_value and np.isfinite(multipliers).all()
        found["r"] = best.hessian_factor(multipliers) if measured else np.eye(len(sizes))
        ending = self._ending(states)
        self._log.end(ending.summary, solver.best_value, limits, best.values, states, multipliers)
        return ending

    def _tolerances(self) -> Floats:
        """Those of the options, or more where the rounding of a constraint's value demands it."""
        limits, merit = self._limits, self._solver.merit
        names = "Linear", "Linear", "Nonlinear"
        given = np.repeat(
            [self._options[f"{x} Feasibility Tolerance"] for x in names], limits.sizes
        )
        _, linear, nonlinear = limits.sizes.split(given)
        terms = np.abs(limits.matrix) @ np.abs(self._solver.best_x)
        np.maximum(linear, _ROUNDING * terms, out=linear)
        if isinstance(merit, Constrained):
            np.maximum(nonlinear, merit.tolerances, out=nonlinear)
        return given

    def _ending(self, states: States) -> Ending:
        if mode := self._functions.stop:
            return Ending(Outcome(mode), f"A callback set mode = {mode} to stop")
        ending = shared.translated(self._solver.status, _ENDINGS, Outcome(6))
        if ending.outcome.ifail in (0, 1, 6) and (states < 0).any():
            return _INFEASIBLE
        if ending == _INFEASIBLE and (states >= 0).all():  # by a tolerance looser than the solver's
            return Ending(Outcome(1), "The constraints hold only to their tolerance")
        return _OPTIMAL if ending.outcome == SUCCESS else ending


def _outputs(given: Arguments, sizes: Sizes, ldcj: int) -> dict[str, Output | MatrixOutput]:
    size, _, count = sizes
    ldr = shared.at_least("ldr", given.ldr, size, SQP_INPUT)
    outputs: dict[str, Output | MatrixOutput] = {
        "istate": shared.writable("istate", given.istate, sum(sizes), integers=True),
        "clamda": shared.writable("clamda", given.clamda, sum(sizes)),
        "objgrd": shared.writable("objgrd", given.objgrd, size),
        "r": shared.writable_matrix("r", given.r, (size, size), ldr),
        "x": shared.writable("x", given.x, size),
    }
    if count:
        outputs["c"] = shared.writable("c", given.c, count)
        outputs["cjac"] = shared.writable_matrix("cjac", given.cjac, (count, size), ldcj)
    return outputs
