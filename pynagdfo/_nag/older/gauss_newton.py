"""The local solver behind e04fyf and e04fcf, which in NAG's library are Gauss-Newton methods."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats, MatrixOutput
from pynagdfo._checks.machine import EPSILON, LARGEST_INTEGER
from pynagdfo._checks.scalars import brief, integer, integer_within
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Status
from pynagdfo._nag import relay
from pynagdfo._nag.e04.local_solve import squares_solver
from pynagdfo._nag.errors.outcomes import OLDER_INTEGER, OLDER_REAL, UNCONFIRMED
from pynagdfo._nag.older import shared
from pynagdfo._outcomes.codes import SUCCESS, Ending, Outcome, Refusal

_FINEST = 1e-8  # accuracy: unless the residuals vanish, rounding hides anything finer
_COARSEST = 1e-4
_NEGLIGIBLE = 10 * EPSILON  # of the largest singular value

_NO_JACOBIAN = Ending(Outcome(4), "The Jacobian at x is not finite, so it has no decomposition")


class Fit(NamedTuple):
    """The best point, and the Jacobian there with its U S V'; NaN if that is unknown."""

    point: Floats
    residuals: Floats
    jacobian: Floats
    singular_values: Floats
    directions: Floats  # V

    @classmethod
    def of(cls, solver: Solver) -> "Fit":
        point, jacobian = solver.best_x, solver.jacobian
        size = len(point)
        if jacobian is None:
            jacobian = np.full((solver.width, size), math.nan)
        values, rows = np.full(size, math.nan), np.full((size, size), math.nan)
        if np.isfinite(jacobian).all():
            _, values, rows = np.linalg.svd(np.linalg.qr(jacobian, "r"))
        return cls(point, solver.best_outputs, jacobian, values, rows.T)


def _rank(singular_values: Floats) -> int:
    return int(np.count_nonzero(singular_values > _NEGLIGIBLE * singular_values.max()))


def read_sizes(m: object, n: object) -> tuple[int, int]:
    size = shared.read_size(n)
    return integer_within("m", m, size, LARGEST_INTEGER, OLDER_INTEGER), size


def _least_workspace(count: int, size: int) -> int:
    """LW of e04fcf. In the W of e04fyf, the singular values follow so many elements."""
    return 6 * size + count * size + 2 * count + max(1, size * (size - 1) // 2)


def _new_solver(start: Floats, count: int, budget: int, accuracy: float) -> Solver:
    box = np.full(len(start), -math.inf), np.full(len(start), math.inf)
    settings = shared.default_settings(start, *box, budget, accuracy, precise_jacobian=True)
    with shared.enough_memory():
        return squares_solver(start, *box, settings, count, OLDER_INTEGER)


def _ending(solver: Solver, fit: Fit, endings: dict[Status, Ending]) -> Ending:
    ending = shared.translated(solver.status, endings, UNCONFIRMED)
    unknown = np.isnan(fit.singular_values).any()
    return _NO_JACOBIAN if ending.outcome == SUCCESS and unknown else ending


class EasySolve:
    """One call of e04fyf or e04fdf."""

    def __init__(self, lsfun1: object, *user_data: object) -> None:
        self._callback, self.value = (lsfun1, *user_data), math.nan

    def results(self) -> tuple[float]:
        return (self.value,)

    def run(self, m: object, n: object, x: object, liw: object, w: object, lw: object) -> Ending:
        """Check the arguments of these names, solve, and fill the arrays."""
        count, size = read_sizes(m, n)
        shared.at_least("liw", liw, 1)
        shared.at_least("lw", lw, self.least_workspace(count, size))
        point, start = shared.read_start(x, size)
        first = _least_workspace(count, size)
        decomposition = shared.writable("w", w, first + size + size * size)._replace(first=first)
        function = shared.bind_global("e04fy lsfun1", *self._callback)

        def evaluate(point: Floats) -> Floats:
            function(count, size, point, residuals := np.full(count, math.nan))
            return residuals

        solver = _new_solver(start, count, shared.CALLS_PER_VARIABLE * size, _FINEST)
        try:
            shared.drive(solver, evaluate, count)
        finally:
            fit, self.value = Fit.of(solver), solver.best_value
            both = np.append(fit.singular_values, fit.directions.T)
            arrays.write_results(fit.point, self.value, (decomposition, both), (point, fit.point))
        return _ending(solver, fit, shared.EASY_ENDINGS)

    @staticmethod
    def least_workspace(count: int, size: int) -> int:
        """LW. One of NAG's documents rounds the last term down in this way."""
        if size == 1:
            return 9 + 5 * count
        return 7 * size + size * size + 2 * count * size + 3 * count + size * ((size - 1) // 2)


class FullSolve:
    """One call of e04fcf."""

    def __init__(self, lsqfun: object, lsqmon: object, *user_data: object) -> None:
        self._lsqfun, self._lsqmon, self._user_data = lsqfun, lsqmon, user_data
        self.value, self.steps, self.calls = math.nan, 0, 0
        self._flag = 0

    def results(self) -> tuple[float, int, int]:
        return self.value, self.steps, self.calls

    def check_workspace(self, m: object, n: object, liw: object, lw: object) -> None:
        shared.at_least("liw", liw, 1)
        shared.at_least("lw", lw, _least_workspace(*read_sizes(m, n)))

    def run(
        self, m: object, n: object, iprint: object, maxcal: object, eta: object, xtol: object,
        stepmx: object, x: object, fvec: object, fjac: object, ldfjac: object, s: object,
        v: object, ldv: object,
    ) -> Ending:  # fmt: skip
        """Check the arguments of these names, solve, and fill the arrays."""
        count, size = read_sizes(m, n)
        period, budget = integer("iprint", iprint), shared.at_least("maxcal", maxcal, 1)
        accuracy = _read_accuracy(eta, xtol, stepmx)
        point, start = shared.read_start(x, size)
        leading = shared.read_leading("ldfjac", ldfjac, count, size, OLDER_INTEGER)
        jacobian = shared.writable_matrix("fjac", fjac, (count, size), leading)
        outputs = (
            *(point, shared.writable("fvec", fvec, count), jacobian, shared.writable("s", s, size)),
            shared.writable_matrix("v", v, (size, size), shared.at_least("ldv", ldv, size)),
        )
        function = relay.bind("e04fc lsqfun", self._lsqfun, *self._user_data)
        report = self._reporter(jacobian) if period >= 0 and self._lsqmon is not None else None

        def evaluate(point: Floats) -> Floats | None:
            self.calls += 1
            (self._flag,) = function(0, count, size, point, residuals := np.full(count, math.nan))
            return None if self._flag < 0 else residuals

        def stepped() -> None:
            if report is not None and solver.steps % period == 0:
                report(Fit.of(solver), solver.steps)

        solver = _new_solver(start, count, budget, accuracy)
        try:
            shared.drive(solver, evaluate, count, stepped if period > 0 else None)
        finally:
            fit, self.value, self.steps = Fit.of(solver), solver.best_value, solver.steps
            writes = reversed(list(zip(outputs, fit, strict=True)))
            arrays.write_results(fit.point, self.value, *writes)
        if self._flag < 0:
            return Ending(Outcome(self._flag), f"lsqfun set iflag = {self._flag}")
        if report is not None:
            report(fit, self.steps)
        return _ending(solver, fit, {Status.BUDGET: shared.MAXCAL_REACHED})

    def _reporter(self, fjac: MatrixOutput) -> Callable[[Fit, int], None]:
        monitor = relay.bind("e04fc lsqmon", self._lsqmon, *self._user_data)
        count, size = fjac.shape

        def report(fit: Fit, steps: int) -> None:
            jacobian, values = np.zeros((fjac.leading, size), order="F"), fit.singular_values
            jacobian[:count] = fit.jacobian
            state = fit.point.copy(), fit.residuals.copy(), jacobian, fjac.leading, values.copy()
            monitor(count, size, *state, _rank(values), steps, self.calls)

        return report


def _read_accuracy(eta: object, xtol: object, stepmx: object) -> float:
    if (share := shared.read_real("eta", eta, 0.0)) >= 1:
        raise Refusal(OLDER_REAL, f"On entry, eta = {share!r}. Constraint: 0 <= eta < 1.")
    tolerance = shared.read_real("xtol", xtol, 0.0)
    shared.read_real("stepmx", stepmx, tolerance)
    return min(max(tolerance, _FINEST), _COARSEST)


def covariance(
    job: object, m: object, n: object, fsumsq: object, s: object, v: object, ldv: object, cj: object
) -> Ending:
    """e04ycf: C = fsumsq / (m - rank) V S^-2 V', over the singular values that count."""
    size = shared.at_least("n", n, 1)
    count = shared.at_least("m", m, size)
    column = integer_within("job", job, -1, size, OLDER_INTEGER)
    total, leading = shared.read_real("fsumsq", fsumsq, 0.0), shared.at_least("ldv", ldv, size)
    values, directions = (
        arrays.read("s", s, (size,)),
        arrays.read_matrix("v", v, size, size, leading),
    )
    if not (np.isfinite(values).all() and values.min() >= 0):
        message = f"On entry, s = {brief(values.tolist())}. Constraint: s >= 0, and finite."
        raise Refusal(OLDER_REAL, message)
    if not (rank := _rank(values)):
        return Ending(Outcome(2), "All the singular values are zero")
    kept = values > _NEGLIGIBLE * values.max()
    with np.errstate(all="ignore"):
        deviation = math.sqrt(total / (count - rank)) if count > rank else 0.0
        root = directions[:, kept] * (deviation / values[kept])
        matrix = root @ root.T
    if column < 0:
        MatrixOutput("v", v, (size, size), leading).write(matrix)
    else:
        shared.writable("cj", cj, size).write(
            matrix[:, column - 1] if column else matrix.diagonal()
        )
    if rank < size:
        summary = f"The Jacobian has rank {rank}, which is less than n = {size}"
        return Ending(Outcome(rank + 2), summary, "The result is that of the pseudo-inverse.")
    return shared.CONVERGED
