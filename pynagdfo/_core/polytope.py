"""Linear constraints, prepared before any evaluation.

The start is projected on them. Equalities, stated or implied, make some variables depend on the
others. What remains is a set of inequalities on the free variables, and it has an interior.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import qr

from pynagdfo._core.quadratic_program import solve_program
from pynagdfo._core.region import Region

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_ROUNDING = 1e-13  # of the terms of a row
_CONSISTENT = 1e-11  # of the variables' sizes: constraints that miss each other by less do meet
_RANK = 1e-11  # equalities that differ by less are the same
_LEAST_SHARE = 1e-3  # of the way that a variable must move to matter in a row: its least size


class Polytope:
    """`low <= matrix @ x <= high` and `lower <= x <= upper`.

    Inside, the bounds are the first constraints and the rows follow, as in a quadratic program.
    """

    def __init__(
        self,
        matrix: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        start: ArrayLike,
    ) -> None:
        self.matrix = np.array(matrix, float, ndmin=2)
        self.low, self.high = np.array([low, high], float).reshape(2, -1)
        self.lower, self.upper = np.array([lower, upper], float)
        self.start: Floats = np.clip(np.asarray(start, float), self.lower, self.upper)
        self.conflict: int | None = None
        with np.errstate(all="ignore"):
            self._measure(self.start)
            self.start, blocking = self._project(self.start)
            self._equal = np.r_[self.lower == self.upper, self.low == self.high]
            if len(blocking):
                self.conflict = max(int(blocking[-1]) - len(self.start), 0)
                self._equal[len(self.start) :] = False
            else:
                self._find_implied_equalities()
            self._eliminate()
            self._reduce_inequalities()

    def values(self, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.asarray(x, float) @ self.matrix.T)

    def maxcv(self, x: ArrayLike) -> float:
        return float(self._excess(np.asarray(x, float)).max(initial=0))

    def admits(self, points: ArrayLike) -> Mask:
        """Whether each point keeps the bounds, and the rows to rounding."""
        x = np.asarray(points, float)
        with np.errstate(all="ignore"):
            allowed = _CONSISTENT * (np.maximum(np.abs(x), self.sizes) @ np.abs(self.matrix).T)
        inside = ((self.lower <= x) & (x <= self.upper)).all(axis=-1)
        return np.asarray(inside & (self._excess(x) <= allowed).all(axis=-1))

    def project(self, point: ArrayLike) -> Floats:
        """The nearest point inside, with each variable in units of its size."""
        with np.errstate(all="ignore"):
            return self._project(np.clip(np.asarray(point, float), self.lower, self.upper))[0]

    def region(self, units: ArrayLike = 1.0) -> Region:
        """The inequalities, for the free variables over these units."""
        with np.errstate(all="ignore"):
            box = np.array([self.lower, self.upper, self.sizes])[:, self.free] / np.asarray(units)
            rows = self.rows * np.asarray(units)
        return Region(rows, self.limits, *box)

    def distribute(self, multipliers: Floats, bounds: Floats) -> tuple[Floats, Floats]:
        """The multipliers of the given rows and of all bounds, from those of `rows` and of the free
        variables' bounds. An equality's is unknown, since no point leaves it."""
        n = len(self.start)
        found = np.where(self._equal, np.nan, 0.0)
        found[self.free] += bounds[self.free]
        np.add.at(found, self.sources, self.factors * multipliers)
        return found[n:], found[:n]

    def _excess(self, x: Floats) -> Floats:
        values = self.values(x)
        with np.errstate(all="ignore"):
            return np.abs(values - np.clip(values, self.low, self.high))

    def _measure(self, start: Floats) -> None:
        """Give each variable and each row a size that changes with its unit.

        A variable at 0 gets the distance that it must move to matter in one of its rows.
        """
        weights, widths = np.abs(self.matrix), self.upper - self.lower
        limits = np.abs(np.clip(0, self.low, self.high))
        nearest = np.minimum(np.abs(self.low), np.abs(self.high))
        limits = np.where((limits == 0) & np.isfinite(nearest), nearest, limits)
        sizes = np.abs(start)
        while True:
            terms = np.maximum(weights @ sizes, limits)[:, None]
            needed = np.where(terms > 0, terms / weights, np.inf).min(axis=0, initial=np.inf)
            needed = np.minimum(needed, widths)
            found = (sizes == 0) & (needed > 0) & (needed < np.inf)
            unknown = (sizes == 0) & (widths > 0) & weights.any(axis=0)
            if found.any():
                sizes[found] = needed[found]
            elif unknown.any():
                sizes[unknown.argmax()] = 1
            else:
                break
        sizes = np.maximum(sizes, _LEAST_SHARE * np.where(needed < np.inf, needed, 0))
        self.sizes = _power_of_two(sizes)
        movable = self.matrix * np.where(widths > 0, self.sizes, 0)
        self._norms = _power_of_two(np.abs(movable).max(axis=1))
        self._normals = movable / self._norms[:, None]

    def _gaps(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The scaled distances from x to both limits of each constraint, and their rounding."""
        units, values = np.r_[self.sizes, self._norms], np.r_[x, self.values(x)]
        terms = np.r_[np.abs(x), np.abs(self.matrix) @ np.abs(x)]
        below, above = np.r_[self.lower, self.low] - values, np.r_[self.upper, self.high] - values
        return below / units, above / units, terms / units

    def _shortest(self, low: Floats, high: Floats, slack: float) -> tuple[Floats, NDArray[np.intp]]:
        """The shortest scaled move within these limits, and the constraints that forbid any."""
        n, used = len(self.sizes), self._normals.any(axis=1)
        kept = np.flatnonzero(np.r_[np.ones(n, bool), used])
        move, _, blocking = solve_program(
            np.eye(n), np.zeros(n), self._normals[used], low[kept], high[kept], slack=slack
        )
        hopeless = n + np.flatnonzero(~used & ((low[n:] > 0) | (high[n:] < 0)))
        return move, hopeless if len(hopeless) else kept[blocking]

    def _project(self, start: Floats) -> tuple[Floats, NDArray[np.intp]]:
        x = start
        for _ in range(3):  # a long move leaves rounding errors, which the next one mends
            below, above, terms = self._gaps(x)
            below[np.abs(below) <= _ROUNDING * terms] = 0
            above[np.abs(above) <= _ROUNDING * terms] = 0
            if (below <= 0).all() and (above >= 0).all():
                break
            length = max(1, np.max(below), -np.min(above))
            slack = max(_CONSISTENT * length, _ROUNDING / 10 * terms.max())
            move, blocking = self._shortest(below, above, slack)
            if len(blocking):
                return start, blocking
            moved = x + move * self.sizes
            # What is left of a variable that has cancelled would pass for its size.
            moved[np.abs(moved) <= _ROUNDING * np.abs(move).max() * self.sizes] = 0
            x = np.clip(moved, self.lower, self.upper)
        return x, np.empty(0, np.intp)

    def _find_implied_equalities(self) -> None:
        """Inequalities that the start touches, and that no move leaves together, are equalities."""
        below, above, terms = self._gaps(self.start)
        near = _ROUNDING * np.maximum(terms, 1)
        near[: len(self.start)] = _ROUNDING * terms[: len(self.start)]
        at_low, at_high = below >= -near, above <= near
        self._equal |= at_low & at_high
        while ((at_low | at_high) & ~self._equal).any():
            low = np.where(self._equal, 0, np.where(at_low, 1, -np.inf))
            high = np.where(self._equal, 0, np.where(at_high, -1, np.inf))
            blocking = self._shortest(low, high, _CONSISTENT)[1]
            if self._equal[blocking].all():
                break
            self._equal[blocking] = True
        limits = np.where(at_high, np.r_[self.upper, self.high], np.r_[self.lower, self.low])
        stated = np.r_[self.lower == self.upper, self.low == self.high]
        self._targets = np.where(stated, np.r_[self.lower, self.low], limits)

    def _eliminate(self) -> None:
        """Solve independent equalities for the variables that weigh most in them."""
        n = len(self.start)
        pinned = self._equal[:n] & (self.lower < self.upper)
        self.start[pinned] = self._targets[:n][pinned] if pinned.any() else []
        movable, rows = np.flatnonzero(~self._equal[:n]), np.flatnonzero(self._equal[n:])
        normals = self._normals[np.ix_(rows, movable)]
        rows = rows[_independent_columns(normals.T)]
        normals = self._normals[np.ix_(rows, movable)]
        solved = movable[_independent_columns(normals, len(rows))]
        self.free = np.setdiff1d(movable, solved)
        self.dependent = np.r_[solved, np.flatnonzero(pinned)]
        table = np.zeros((len(self.dependent), len(self.free) + 3))
        table[:, -3] = self.start[self.dependent]
        table[:, -2], table[:, -1] = self.lower[self.dependent], self.upper[self.dependent]
        if len(rows):
            held = np.where(self._equal[:n], self.start, 0)
            constants = (self._targets[n + rows] - self.matrix[rows] @ held) / self._norms[rows]
            sides = np.c_[-self._normals[np.ix_(rows, self.free)], constants]
            solution = np.linalg.solve(self._normals[np.ix_(rows, solved)], sides)
            solution[:, :-1][np.abs(solution[:, :-1]) < _ROUNDING / 10] = 0
            solution *= self.sizes[solved, None] / np.r_[self.sizes[self.free], 1]
            table[: len(rows), :-2] = solution
        self.dependence = table

    def _reduce_inequalities(self) -> None:
        """Write each finite limit that is left as a row on the free variables.

        Row k is `factors[k]` times constraint `sources[k]`.
        """
        n, slopes = len(self.start), self.dependence[:, :-3]
        origin = self.start.copy()
        origin[self.free], origin[self.dependent] = 0, self.dependence[:, -3]
        direct, indirect = self.matrix[:, self.free], self.matrix[:, self.dependent]
        rows = direct + indirect @ slopes
        rows[np.abs(rows) <= _ROUNDING * (np.abs(direct) + np.abs(indirect) @ np.abs(slopes))] = 0
        rows, sources = np.vstack([slopes, rows]), np.r_[self.dependent, n + np.arange(len(rows))]
        constants = np.r_[origin, self.values(origin)][sources]
        high = np.r_[self.upper, self.high][sources] - constants
        low = np.r_[self.lower, self.low][sources] - constants
        limits, signs = np.r_[high, -low], np.repeat([1.0, -1.0], len(rows))
        kept = np.tile(rows.any(axis=1) & ~self._equal[sources], 2) & (limits < np.inf)
        rows = np.vstack([rows, -rows])[kept]
        norms = _power_of_two(np.abs(rows * self.sizes[self.free]).max(axis=1, initial=0))
        self.rows, self.limits = rows / norms[:, None], limits[kept] / norms
        self.sources, self.factors = np.tile(sources, 2)[kept], signs[kept] / norms


def _power_of_two(sizes: Floats) -> Floats:
    """Scaling by these is exact. A size that is 0 or not finite becomes 1."""
    usable = np.where((sizes > 0) & (sizes < np.inf), sizes, 1)
    return np.asarray(np.exp2(np.clip(np.round(np.log2(usable)), -1000, 1000)))


def _independent_columns(matrix: Floats, count: int | None = None) -> NDArray[np.intp]:
    if not matrix.size:
        return np.empty(0, np.intp)
    triangle, order = qr(matrix, mode="r", pivoting=True, check_finite=False)
    count = int((np.abs(np.diag(triangle)) > _RANK).sum()) if count is None else count
    return np.sort(order[:count]).astype(np.intp)
