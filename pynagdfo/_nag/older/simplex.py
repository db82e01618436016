"""The local solver behind e04cbf and e04ccf, which in NAG's library are Nelder and Mead's method.

The simplex that their monitors and tolerances speak of is that of the best points evaluated.
"""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import EPSILON, SMALLEST
from pynagdfo._checks.native import Routine
from pynagdfo._checks.scalars import brief, integer
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Status
from pynagdfo._nag import relay
from pynagdfo._nag.errors.outcomes import OLDER_INTEGER, OLDER_REAL, UNCONFIRMED
from pynagdfo._nag.older import shared
from pynagdfo._outcomes.codes import SUCCESS, Ending, Refusal

_FLAT = 1e-6  # a point this near to the span of the better ones, for its distance, is no vertex
_COARSEST = 1e-4  # accuracy, however loose the tolerances: less would hide a kink from the check
_MARGIN = 0.3  # by which a shrinkage aims beyond the tolerances
_MOST_SHRINKAGES = 4
_NEARLY_DONE = 10  # times the accuracy: the radius at which only the check is left

_UNCHECKED = Status.SEEMS_NOISY, Status.PLATEAU, Status.RESCUE_FAILED, Status.PENALTY_EDGE
_ENDINGS = {
    Status.BUDGET: shared.MAXCAL_REACHED,
    Status.STOPPED_IN_OBJECTIVE: shared.MAXCAL_REACHED,
    Status.UNBOUNDED: Ending(UNCONFIRMED, "The function seems to have no minimum"),
}


class Simplex(NamedTuple):
    vertices: Floats  # one in each row, the best first
    values: Floats
    spread: float  # SERROR
    ratio: float  # VRATIO


# From a simplex and the number of evaluations, the arguments of MONIT between FMAX and the data.
Describe = Callable[[Simplex, int], tuple[object, ...]]


class Solve(shared.Record):
    """One call."""

    def __init__(self, funct: object, monit: object, *user_data: object) -> None:
        super().__init__()
        self._funct, self._monit, self._user_data = funct, monit, user_data
        self._ranked: list[tuple[float, int, Floats]] = []  # value, number and point, best first
        self._first_volume: float | None = None  # its logarithm
        self._reported = 0  # evaluations, when the monitor was last called

    def run(
        self, n: object, x: object, tolf: object, tolx: object, maxcal: object, flat: bool = False
    ) -> Ending:
        """Check the arguments of these names, solve, and put the best point in `x`."""
        pair = shared.read_real("tolf", tolf, 0.0), shared.read_real("tolx", tolx, 0.0)
        if not any(pair) or any(0 < value < EPSILON for value in pair):
            raise Refusal(
                OLDER_REAL,
                f"On entry, tolf = {pair[0]!r} and tolx = {pair[1]!r}. Constraint: each is 0 or at "
                f"least the machine precision, {EPSILON!r}, and they are not both 0.",
            )
        size, flat = shared.read_size(n), flat and not isinstance(self._monit, Routine)

        def describe(simplex: Simplex, calls: int) -> tuple[object, ...]:
            sim = simplex.vertices.flatten() if flat else np.array(simplex.vertices, order="F")
            return sim, size, calls, simplex.spread, simplex.ratio

        return self._solve(size, x, *pair, maxcal, "e04cb monit", describe)

    def run_as_e04cc(self, n: object, x: object, tol: object, iw: object, maxcal: object) -> Ending:
        """Its callers are known to pass a tolerance below the machine precision."""
        size, tolf = shared.read_size(n), shared.read_real("tol", tol, SMALLEST)
        if integer("iw", iw) != size + 1:
            message = f"On entry, iw = {brief(iw)}. Constraint: iw = n + 1 = {size + 1}."
            raise Refusal(OLDER_INTEGER, message)

        def describe(simplex: Simplex, calls: int) -> tuple[object, ...]:
            return np.array(simplex.vertices, order="F"), size, size + 1, calls

        return self._solve(size, x, max(tolf, EPSILON), 0, maxcal, "e04cc monit", describe)

    def _solve(
        self,
        size: int,
        x: object,
        tolf: float,
        tolx: float,
        maxcal: object,
        form: str,
        describe: Describe,
    ) -> Ending:
        self._budget = shared.at_least("maxcal", maxcal, 1)
        point, self.point = shared.read_start(x, size)
        self.function = relay.bind("e04cb funct", self._funct, *self._user_data)
        watch = None if self._monit is None else relay.bind(form, self._monit, *self._user_data)
        self._tolerances, self._watch, self._describe = (tolf, tolx), watch, describe
        start, box = self.point, (np.full(size, -math.inf), np.full(size, math.inf))
        settings = shared.default_settings(
            start, *box, self._budget, _COARSEST, detect_unbounded=True
        )
        self._units = np.ones(size) if settings.scale is None else settings.scale
        try:
            known = self._open(shared.new_solver(start, *box, settings))
            settings = settings._replace(final_radius=self._accuracy())
            solver = shared.new_solver(start, *box, settings)

            def evaluate(point: Floats) -> float | None:
                if point.tobytes() in known:
                    return known.pop(point.tobytes())
                return self.evaluate(point) if self.calls < self._budget else None

            shared.drive(solver, evaluate, stepped=None if watch is None else self._report)
            ending = self._conclude(solver, settings.final_radius)
            self._report()
        finally:
            arrays.write_results(self.point, self.value, (point, self.point))
        return ending

    def evaluate(self, point: Floats) -> float:
        value = super().evaluate(point)
        if math.isfinite(value):
            bisect.insort(self._ranked, (value, self.calls, point))
        if self._first_volume is None and self.calls > len(point):
            self._report(always=True)
        return value

    def _open(self, solver: Solver) -> dict[bytes, float]:
        """The values at the solver's first points, which do not depend on its accuracy."""
        solver.step()
        start, *others = solver.requested()
        self._first_value = self.evaluate(start)
        known = {start.tobytes(): self._first_value}
        return known | {x.tobytes(): self.evaluate(x) for x in others if self._ranked}

    def _accuracy(self) -> float:
        """The radius at which the first simplex, shrunk in a quadratic bowl, would meet a test."""
        simplex, (tolf, tolx) = self._simplex(), self._tolerances
        if simplex is None:
            return min(max(tolf, tolx), _COARSEST)
        size = float(np.abs((simplex.vertices - self.point) / self._units).max())
        rise = self._ranked[-1][0] - self.value
        by_values = math.sqrt(tolf / rise) if rise else math.sqrt(tolf)
        return min(max(size * max(by_values, tolx), shared.FINEST), _COARSEST)

    def _conclude(self, solver: Solver, accuracy: float) -> Ending:
        """The solver's check confirms a minimum. Where it cannot, the documented test decides."""
        ending = shared.translated(solver.status, _ENDINGS, UNCONFIRMED)
        if ending == shared.MAXCAL_REACHED:
            settled = solver.rho <= _NEARLY_DONE * accuracy and self._has_stopped_gaining()
            return shared.CONVERGED if settled and self._shortfall() < 1 else ending
        if ending.outcome == SUCCESS:
            for _ in range(_MOST_SHRINKAGES):
                self._shrink()
        elif solver.status in _UNCHECKED and (simplex := self._simplex()) is not None:
            # Noise and walls collapse any simplex, so its volume proves nothing here.
            tolf, tolx = self._tolerances
            if simplex.spread < (tolf or tolx**2 * (self._first_value - self.value)):
                return shared.CONVERGED
        return ending

    def _has_stopped_gaining(self) -> bool:
        recent = self.calls - 2 * (len(self.point) + 1)
        earlier = next((value for value, call, _ in self._ranked if call <= recent), math.inf)
        return earlier - self.value <= max(self._tolerances[0], EPSILON * abs(self.value))

    def _shortfall(self) -> float:
        """By what factor the simplex is too large for either tolerance; below 1 if one is met."""
        simplex, (tolf, tolx) = self._simplex(), self._tolerances
        if simplex is None:
            return math.inf
        by_values = math.sqrt(simplex.spread / tolf) if tolf else math.inf
        return min(by_values, simplex.ratio / tolx if tolx else math.inf)

    def _shrink(self) -> None:
        """The model may find a minimum with few points near it. Close in until the test holds."""
        shortfall, simplex = self._shortfall(), self._simplex()
        if simplex is None or shortfall < 1 or self.calls + len(self.point) > self._budget:
            return
        # The old vertices go, since rounding could make their values as low as the new ones.
        (best, *others), older = simplex.vertices, self._ranked[1:]
        del self._ranked[1:]
        for vertex in others:
            if ((closer := best + _MARGIN / shortfall * (vertex - best)) != best).any():
                self.evaluate(closer)
        if self._simplex() is None:
            self._ranked = sorted(self._ranked + older)

    def _report(self, always: bool = False) -> None:
        if always or (self._watch is not None and self._reported < self.calls):
            simplex = self._simplex()
            if simplex is not None and self._watch is not None:
                self._reported = self.calls
                least, *_, most = simplex.values.tolist()
                self._watch(least, most, *self._describe(simplex, self.calls))

    @np.errstate(all="ignore")
    def _simplex(self) -> Simplex | None:
        """The best points, passing over any that would make the simplex flat."""
        size, chosen, volume = len(self.point), self._ranked[:1], 0.0
        basis = np.zeros((size, size))
        for entry in self._ranked[1:]:
            edge = (entry[2] - self.point) / self._units
            height = edge - basis @ edge @ basis
            if (length := math.hypot(*height.tolist())) > _FLAT * math.hypot(*edge.tolist()):
                height -= basis @ height @ basis  # once more, against cancellation
                basis[len(chosen) - 1], volume = height / length, volume + math.log(length)
                chosen.append(entry)
                if len(chosen) > size:
                    break
        else:
            return None
        if self._first_volume is None:
            self._first_volume = volume
        values = np.array([value for value, _, _ in chosen])
        ratio = float(np.exp((volume - self._first_volume) / size))
        vertices = np.array([point for _, _, point in chosen])
        return Simplex(vertices, values, float(np.std(values - values[0])), ratio)
