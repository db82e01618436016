"""Derivatives by differences, for the results that NAG's older routines return with a solution."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Status

Function = Callable[[Floats], Floats | float]

_ROUGH = 1e-6  # the precision of values that were printed, or computed in single precision
_LEAST_SHARE = 0.03  # of a variable's value, and of its scale, so that rounding spares a step


class Axis(NamedTuple):
    """The parabola through three points along one variable, for each output."""

    slope: Floats
    curvature: Floats
    step: float  # to one of the probes
    change: Floats  # of the outputs over that step


def sizes_at_the_end(solver: Solver) -> Floats:
    """The lesser of each variable's value and the scale that the solver found for it."""
    both = np.array([solver.scales, np.abs(solver.best_x)])
    return np.asarray(np.maximum(both.min(axis=0), _LEAST_SHARE * both.max(axis=0)))


def precision(solver: Solver, claimed: float) -> float:
    """The relative precision of the values. A solve may have shown that it is not as claimed."""
    rough = solver.status in (Status.ROUGH_MINIMUM, Status.SEEMS_NOISY)
    return max(claimed, _ROUGH) if rough else claimed


def moved(point: Floats, i: int, step: float) -> Floats:
    probe = point.copy()
    probe[i] += step
    return probe


def along(
    function: Function, point: Floats, outputs: Floats | float, i: int, step: float, room: Floats
) -> Axis:
    """From two probes that keep to `room`, the bounds of variable `i`: central ones if they fit."""
    below, above = point[i] - room[0], room[1] - point[i]
    if min(below, above) > min(step, max(below, above) / 3):
        offsets = np.array([1.0, -1.0]) * min(step, 0.9 * min(below, above))
    else:
        offsets = np.array([1.0, 2.0]) * min(step, max(below, above) / 3)
        offsets *= 1 if above >= below else -1
    first, second = (point[i] + offsets) - point[i]
    changes = [np.subtract(function(moved(point, i, h)), outputs) for h in (first, second)]
    with np.errstate(all="ignore"):
        secants = changes[0] / first, changes[1] / second
        bend = (secants[0] - secants[1]) / (first - second)
        slope = secants[0] - bend * first
        for secant in secants:  # a probe may have failed
            slope = np.where(np.isfinite(slope), slope, secant)
        return Axis(slope, 2 * bend, first, changes[0])


def hessian(function: Function, point: Floats, value: float, axes: dict[int, Axis]) -> Floats:
    """In the variables of `axes`, from one more probe for each pair of them."""
    matrix = np.diag([float(axis.curvature) for axis in axes.values()])
    for row, (i, one) in enumerate(axes.items()):
        for column, (j, other) in enumerate(list(axes.items())[:row]):
            change = function(moved(moved(point, i, one.step), j, other.step)) - value
            with np.errstate(all="ignore"):
                mixed = (change - one.change - other.change) / one.step / other.step
            matrix[row, column] = matrix[column, row] = mixed
    return matrix
