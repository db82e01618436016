"""The local solver behind e04abf: one variable, in an interval that closes round the minimum.

The solver chooses the points. In one variable a bracket proves a minimum, so it replaces the check.
"""

import bisect
import itertools
import math

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import EPSILON
from pynagdfo._local.settings import Mechanism, Settings
from pynagdfo._nag import relay
from pynagdfo._nag.errors.outcomes import UNCONFIRMED
from pynagdfo._nag.older import shared
from pynagdfo._outcomes.codes import Code, Ending, Outcome, Refusal

_CLOSED = 3  # tolerances: how near x a side of the bracket must be
_REQUESTS = 1000  # of one descent, some of which are answered without an evaluation
_UNUSED = Mechanism.CONVERGENCE_CHECK | Mechanism.CALIBRATION

_TOO_FEW, _EMPTY = Outcome(1, Code.NE_INT_ARG_LT), Outcome(1, Code.NE_2_REAL_ARG_GE)
_LIMIT = Ending(
    Outcome(2, Code.NW_MAX_FUN), "The limit on evaluations was reached", "a and b bracket x."
)
_NO_VALUE = Ending(UNCONFIRMED, "The function had no finite value")


class Solve:
    """One call. The attributes are its results, and are valid however it ends."""

    def __init__(self, e1: float, e2: float, a: float, b: float, calls: int) -> None:
        self.e1, self.e2, self.a, self.b, self.calls = e1, e2, a, b, calls
        self.x = self.f = math.nan
        self._points: list[float] = []  # in order
        self._values: dict[float, float] = {}

    def results(self) -> tuple[float, float, float, float, int, float, float]:
        return self.e1, self.e2, self.a, self.b, self.calls, self.x, self.f

    def run(self, funct: object, *user_data: object, limit_name: str = "maxcal") -> Ending:
        self._budget = shared.at_least(limit_name, self.calls, 3, _TOO_FEW)
        e1, e2 = (shared.read_real(*pair) for pair in (("e1", self.e1), ("e2", self.e2)))
        e1, e2 = (value if value >= EPSILON else math.sqrt(EPSILON) for value in (e1, e2))
        a, b = shared.read_real("a", self.a), shared.read_real("b", self.b)
        if not a + e2 < b:
            message = f"On entry, a = {a!r}, b = {b!r} and e2 = {e2!r}. Constraint: a + e2 < b."
            raise Refusal(_EMPTY, message)
        self._function = relay.bind("e04ab funct", funct, *user_data)
        self.e1, self.e2, self.a, self.b, self.calls = e1, e2, a, b, 0
        self._find_a_value()
        if math.isnan(self.f):
            return _NO_VALUE
        while self._open_side() and self.calls < self._budget:
            self._descend()
            self._close_in()
        return _LIMIT if self._open_side() else shared.CONVERGED

    def _tolerance(self, x: float) -> float:
        return self.e1 * abs(x) + self.e2 + 2 * math.ulp(x)  # so that rounding cannot undercut it

    def _open_side(self) -> int:
        """-1 or 1 for the wider side of the bracket, or 0 if both are closed."""
        below, above = self.x - self.a, self.b - self.x
        if max(below, above) <= _CLOSED * self._tolerance(self.x):
            return 0
        return 1 if above > below else -1

    def _evaluate(self, x: float) -> float:
        """The bracket ends at the nearest points on either side of the best."""
        self.calls += 1
        value: float = self._function(x, 0.0)[0]
        bisect.insort(self._points, x)
        self._values[x] = value
        if math.isfinite(value) and not value >= self.f:
            self.x, self.f = x, value
        if not math.isnan(self.f):
            k = bisect.bisect_left(self._points, self.x)
            self.a = self._points[k - 1] if k else self._ends[0]
            self.b = self._points[k + 1] if k + 1 < len(self._points) else self._ends[1]
        return value

    def _nearest(self, x: float) -> float:
        return min(self._points, key=lambda other: abs(other - x))

    def _is_new(self, x: float) -> bool:
        nearest = self._nearest(x)
        return abs(nearest - x) >= self._tolerance(max(x, nearest, key=abs))

    def _vertex(self) -> tuple[float, list[float]]:
        """The minimum of the parabola through the three best points, or NaN; and those points."""
        finite = (x for x, value in self._values.items() if math.isfinite(value))
        best = sorted(finite, key=self._values.__getitem__)[:3]
        if len(best) < 3:
            return math.nan, best
        u, v = ((self._values[x] - self.f) / (x - self.x) for x in best[1:])
        bend = (u - v) / (best[1] - best[2])
        return (self.x / 2 + best[1] / 2 - u / bend / 2 if bend > 0 else math.nan), best

    def _find_a_value(self) -> None:
        """Begin in the middle. If the function fails there, halve the widest gaps."""
        self._ends = self.a, self.b
        while math.isnan(self.f) and self.calls < self._budget:
            marks = [self.a, *self._points, self.b]
            low, high = max(itertools.pairwise(marks), key=lambda p: p[1] / 2 - p[0] / 2)
            if self.calls and (high - low < 2 * self._tolerance(high) or self.calls >= 1000):
                return
            self._evaluate(low / 2 + high / 2)

    def _descend(self) -> None:
        """Run the solver inside the bracket, until it comes within the tolerance of x."""
        low, high = self.a + self._tolerance(self.a), self.b - self._tolerance(self.b)
        low, high, start = min(low, self.x), max(high, self.x), self.x
        unit = math.ldexp(1, math.frexp(high / 2 - low / 2)[1] - 1)
        radius = (high / 2 - low / 2) / unit / 4
        finest = self._tolerance(min(max(0.0, low), high)) / unit
        if not finest < radius:
            return
        settings = Settings(_REQUESTS, radius, finest, scale=np.array([unit]), disabled=_UNUSED)

        def evaluate(point: Floats) -> float | None:
            if not self._is_new(x := float(point[0])):
                nearest = self._nearest(x)
                return None if nearest == self.x != x else self._values[nearest]
            if not self._open_side() or self.calls >= self._budget:
                return None
            before, value = self._vertex(), self._evaluate(x)
            vertex = self._vertex()
            if vertex[1] == before[1] or not abs(vertex[0] - before[0]) < self._tolerance(self.x):
                return value
            # Two parabolas agree. The solver would now spend calls on spreading its points.
            if low <= vertex[0] <= high and self._is_new(vertex[0]) and self.calls < self._budget:
                self._evaluate(vertex[0])
            return None

        solver = shared.new_solver(np.array([start]), np.array([low]), np.array([high]), settings)
        shared.drive(solver, evaluate)

    def _close_in(self) -> None:
        """Probe just beside x. A second lower value there shows that the descent must go on."""
        gains = 0
        while (side := self._open_side()) and gains < 2 and self.calls < self._budget:
            before, step = self.f, self._tolerance(self.x)
            gains += self._evaluate(self.x + side * step * (1 + min(self.e1, 0.5))) < before
