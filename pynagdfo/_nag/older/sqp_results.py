"""What e04ucf returns beside its solution: derivatives, states, multipliers and a Hessian."""

import math

import numpy as np
from numpy.typing import NDArray

from pynagdfo._checks.arrays import Floats
from pynagdfo._nag.older import differences
from pynagdfo._nag.older.sqp_problem import Functions, Limits

BELOW, ABOVE, INACTIVE, AT_LOWER, AT_UPPER, EQUALITY = -2, -1, 0, 1, 2, 3  # ISTATE

States = NDArray[np.int64]

_SLACK = 0.9  # of the tolerance: how far a probe may cross a linear constraint
_LEAST_ROOM = 1e-11  # of a variable's size: rounding would swallow a shorter probe
_AGREEMENT = 1e-3  # of its terms: how near a supplied slope must be to a measured one
_LEAST_CURVATURE = 1e-8  # of the largest, in the variables' own sizes


class Solution:
    """A point with its outputs. Every probe keeps the bounds, and the rows to their tolerance."""

    def __init__(
        self, functions: Functions, limits: Limits, point: Floats, outputs: Floats, sizes: Floats,
        options: dict[str, float],
    ) -> None:  # fmt: skip
        self._functions, self._limits, self._sizes, self._options = (
            functions,
            limits,
            sizes,
            options,
        )
        self.point, self.outputs = point, outputs
        self.values = limits.values(point, outputs)
        self.jacobian = np.full((len(outputs), len(point)), math.nan)
        self._is_supplied = False

    def _evaluate(self, point: Floats) -> Floats:
        outputs = self._functions(point)
        return np.full(len(self.outputs), math.nan) if outputs is None else outputs

    def _room(self) -> Floats:
        """The interval in which each variable may move by itself."""
        limits, slack = self._limits, _SLACK * self._options["Linear Feasibility Tolerance"]
        values, (low, high) = limits.matrix @ self.point, limits.part(1)
        gaps = np.array([np.minimum(low - values, 0) - slack, np.maximum(high - values, 0) + slack])
        with np.errstate(all="ignore"):
            moves = gaps[:, :, None] / limits.matrix
        least = _LEAST_ROOM * self._sizes
        down = np.minimum(moves.min(axis=0).max(axis=0, initial=-math.inf), -least)
        up = np.maximum(moves.max(axis=0).min(axis=0, initial=math.inf), least)
        return np.transpose(np.clip(self.point + np.array([down, up]), *limits.part(0)))

    def _steps(self, power: float) -> Floats:
        return np.asarray(self._options["Function Precision"] ** power * self._sizes)

    def differentiate(self) -> None:
        """Take the right derivatives among those supplied, and find the others by differences.

        One stays NaN if its variable has so little room that a difference would be mere rounding.
        """
        room, steps = self._room(), self._steps(1 / 3)
        for name in "Difference Interval", "Central Difference Interval":
            steps = self._options[name] * (1 + np.abs(self.point)) if self._options[name] else steps
        if self._functions.supplies and self._functions(self.point) is not None:
            self.jacobian = self._functions.supplied()
            self.jacobian[self._contradicted(room, steps)] = math.nan
        missing = np.isnan(self.jacobian)
        self._is_supplied = not missing.any()
        (lower, upper), cramped = self._limits.part(0), np.ptp(room, axis=1) < 10 * self._steps(1)
        self.jacobian[missing & (lower == upper)] = 0
        for i in np.flatnonzero(missing.any(axis=0) & ~cramped).tolist():
            axis = differences.along(self._evaluate, self.point, self.outputs, i, steps[i], room[i])
            self.jacobian[missing[:, i], i] = axis.slope[missing[:, i]]

    def _contradicted(self, room: Floats, steps: Floats) -> NDArray[np.bool_]:
        """The outputs whose derivatives do not fit two probes along one mixed direction."""
        below, above = self.point - room[:, 0], room[:, 1] - self.point
        lengths = np.minimum(steps, np.maximum(below, above) / (3 * len(steps)))
        # Unequal weights keep errors from cancelling.
        direction = np.where(above >= below, lengths, -lengths) * np.linspace(1, 0.3, len(steps))
        given = np.isfinite(self.jacobian)
        direction *= given[given.any(axis=1)].all(axis=0)

        def on_line(t: Floats) -> Floats:
            return self._evaluate(self.point + t[0] * direction)

        line = differences.along(on_line, np.zeros(1), self.outputs, 0, 1, np.array([0, 3]))
        jacobian = np.nan_to_num(self.jacobian)
        doubt = _AGREEMENT * np.abs(jacobian) @ np.abs(direction) + 10 * np.abs(line.curvature)
        doubt += 10 * self._options["Function Precision"] * np.abs(self.outputs)
        return np.asarray(np.abs(line.slope - jacobian @ direction) > doubt)

    def _normals(self) -> Floats:
        return np.vstack([np.eye(len(self.point)), self._limits.matrix, self.jacobian[1:]])

    def states(self, tolerances: Floats, accuracy: float) -> States:
        """A constraint is active if a move by `accuracy`, or its tolerance, would reach a limit."""
        low, high = self._limits.low, self._limits.high
        with np.errstate(all="ignore"):
            near = np.fmax(tolerances, accuracy * np.abs(self._normals()) @ self._sizes)
            above_low, below_high = self.values - low, high - self.values
        return np.select(
            [
                above_low < -tolerances,
                below_high < -tolerances,
                low == high,
                above_low <= np.minimum(near, below_high),
                below_high <= near,
            ],
            [BELOW, ABOVE, EQUALITY, AT_LOWER, AT_UPPER],
        )

    @np.errstate(all="ignore")
    def multipliers(self, states: States) -> Floats:
        """The gradient as a sum of the active normals, less any that would take the wrong sign."""
        multipliers, active = np.zeros(len(states)), np.flatnonzero(states > 0)
        normals, gradient = self._normals() * self._sizes, self.jacobian[0] * self._sizes
        if not (np.isfinite(normals[active]).all() and np.isfinite(gradient).all()):
            return np.where(states > 0, math.nan, 0)
        lengths = np.abs(normals).max(axis=1)
        active = active[lengths[active] > 0]
        signs = np.select([states == AT_LOWER, states == AT_UPPER], [1, -1])
        while len(active):
            fitted = np.linalg.lstsq(normals[active].T / lengths[active], gradient, rcond=1e-7)[0]
            if (fitted * signs[active]).min() >= 0:
                multipliers[active] = fitted / lengths[active]
                break
            active = np.delete(active, (fitted * signs[active]).argmin())
        return multipliers

    def hessian_factor(self, multipliers: Floats) -> Floats:
        """R, where R'R is the Hessian of the Lagrangian with its eigenvalues made positive."""
        weights = np.append(1, -self._limits.sizes.split(multipliers)[2])
        scaled = self._hessian(weights) * np.outer(self._sizes, self._sizes)
        known = np.isfinite(scaled.diagonal())
        scaled[~np.isfinite(scaled)] = 0
        largest = np.abs(scaled).max() or 1
        values, vectors = np.linalg.eigh(scaled + np.diag(np.where(known, 0, largest)))
        values = np.maximum(np.abs(values), _LEAST_CURVATURE * largest)
        return np.asarray(np.linalg.cholesky(vectors * values @ vectors.T).T / self._sizes)

    def _hessian(self, weights: Floats) -> Floats:
        """NaN for the variables that have no room for the differences."""
        point, room = self.point, self._room()
        matrix = np.full((len(point), len(point)), math.nan)

        def gradient(probe: Floats) -> Floats:
            self._functions(probe)
            return np.asarray(weights @ self._functions.supplied())

        def value(probe: Floats) -> float:
            return float(weights @ self._evaluate(probe))

        if self._is_supplied:
            centre, steps = weights @ self.jacobian, self._steps(1 / 3)
            for i in np.flatnonzero(room[:, 0] < room[:, 1]).tolist():
                matrix[i] = differences.along(gradient, point, centre, i, steps[i], room[i]).slope
            return np.asarray((matrix + matrix.T) / 2)
        room = (room + point[:, None]) / 2  # so that two variables may move together
        level, steps = float(weights @ self.outputs), self._steps(1 / 4)
        free = np.flatnonzero(np.ptp(room, axis=1) > steps).tolist()
        axes = {i: differences.along(value, point, level, i, steps[i], room[i]) for i in free}
        matrix[np.ix_(free, free)] = differences.hessian(value, point, level, axes)
        return matrix
