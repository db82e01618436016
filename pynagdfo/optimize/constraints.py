"""SciPy's constraints and `response_bounds`: read for the solvers, and reported in the result."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo._core.merit import DEFAULT_CTOL, Constrained, Merit
from pynagdfo._core.polytope import Polytope
from pynagdfo._local.settings import MAX_CONSTRAINTS
from pynagdfo.optimize.conventions.arguments import check_ranges, open_side, read_bounds, vector
from pynagdfo.optimize.conventions.keywords import Keywords, is_empty
from pynagdfo.optimize.evaluation.outline import Outline
from pynagdfo.optimize.evaluation.outputs import Constraint, Form, Parts

OneConstraint = LinearConstraint | NonlinearConstraint | Mapping[str, Any]
AnyConstraints = OneConstraint | Iterable[OneConstraint] | None
Multipliers = tuple[Floats, ...]  # of the nonlinear outputs, the rows and the bounds

_RESPONSES = "response_bounds"
_TOUCHING = 1e-10  # of the terms of a linear row


class _Group(NamedTuple):
    """One of the caller's constraints. It has a matrix or a function, or is the responses."""

    name: str
    low: Floats
    high: Floats
    matrix: Floats | None = None
    function: Constraint | None = None

    def label(self, row: int) -> str:
        indexed = len(self.low) > 1 or self.name == _RESPONSES
        return f"{self.name}[{row}]" if indexed else self.name


class Constraints:
    """The solvers get the linear rows as a polytope, and the others as the limits of a merit.

    The result lists all rows together, in the caller's order.
    """

    def __init__(
        self, groups: list[_Group], ctol: float, box: tuple[Floats, Floats], start: Floats
    ) -> None:
        self._groups, self._ctol, self._sized = groups, ctol, False
        self.merit: Constrained | None = None
        self.functions = tuple(group.function for group in groups if group.function is not None)
        self.responses = len(groups[0].low) if groups[0].name == _RESPONSES else 0
        self.nonlinear = bool(self.functions or self.responses)
        self._check_count()
        self.polytope = None
        if matrices := [group.matrix for group in groups if group.matrix is not None]:
            self.polytope = Polytope(np.vstack(matrices), *self._limits(linear=True), *box, start)

    def attach(self, outline: Outline) -> Outline:
        """Tell the evaluations what to call, and which stored points are admissible."""
        form = Form(False, 1 + self.responses if self.responses else None, self.functions)
        admits = None if self.polytope is None else self.polytope.admits
        return outline._replace(form=form, merit=self.complete, admits=admits)

    def new_merit(self, objective: Merit | None) -> Merit | None:
        """For one solver. The newest is the one that learns the limits and rates the result."""
        if not self.nonlinear:
            return objective
        self.merit = Constrained(objective, self._ctol)
        if self._sized:
            self.merit.limit(*self._limits(linear=False))
        return self.merit

    def complete(self, parts: Parts, objective: Merit | None = None) -> Merit:
        """The merit, once an evaluation has shown how many numbers each function returns."""
        if not self.nonlinear:
            return objective or Merit()
        lengths = iter(parts[1:])
        self._groups = [
            group if group.function is None else _with_length(group, next(lengths))
            for group in self._groups
        ]
        self._check_count()
        self._sized = True
        if self.merit is None:
            self.new_merit(objective)
        assert self.merit is not None
        self.merit.limit(*self._limits(linear=False))
        return self.merit

    def so_far(self, outputs: Floats) -> dict[str, object]:
        """For a callback. The linear rows hold at every point."""
        return {"maxcv": 0.0 if self.merit is None else self.merit.maxcv(outputs)}

    def report(self, result: OptimizeResult, multipliers: Multipliers | None) -> None:
        """Add the constraints' fields to a result that still has its `outputs`."""
        x, outputs = result["x"], result.get("outputs")
        values = self._values(x, outputs)
        low, high = self._limits()
        prices, at_bounds = np.full(len(values), math.nan), np.full(len(x), math.nan)
        if multipliers is not None and (self._sized or not self.nonlinear):
            linear = self._is_linear()
            prices[~linear], prices[linear], at_bounds = multipliers
        with np.errstate(all="ignore"):
            worst = float(np.abs(values - np.clip(values, low, high)).max())
        result.update(maxcv=worst, constr=values, multipliers=prices, bound_multipliers=at_bounds)
        result["message"] += self._complaint(x, outputs)

    def _complaint(self, x: Floats, outputs: Floats | None) -> str:
        """A sentence that names the worst constraint, if x is known not to be feasible."""
        if self.polytope is not None and self.polytope.conflict is not None:
            label = self._label(np.flatnonzero(self._is_linear())[self.polytope.conflict])
            return f" {label} cannot hold together with the bounds and the other linear rows."
        if self.merit is None or outputs is None or not self._rated(outputs):
            return ""
        if (worst := self.merit.worst(outputs)) is None:
            return ""
        row = np.flatnonzero(~self._is_linear())[worst]
        value, low, high = (float(a[row]) for a in (self._values(x, outputs), *self._limits()))
        rule = "" if low == high else "at least " if value < low else "at most "
        limit = min(max(value, low), high)
        return (
            f" The result is not feasible: {self._label(row)} must be {rule}{limit:.8g}, "
            f"and is {value:.8g}."
        )

    def active_normals(
        self, x: Floats, outputs: Floats, slopes: Floats, multipliers: Multipliers | None
    ) -> Floats:
        """The gradients of the rows that hold x in place. `slopes` has the nonlinear ones."""
        normals = [slopes[:0]]
        if self.merit is not None:
            low, high = self.merit.low, self.merit.high
            values = outputs[-len(low) :]
            active = np.minimum(values - low, high - values) <= self.merit.tolerances
            normals.append(
                slopes[active if multipliers is None else active | (multipliers[0] != 0)]
            )
        if (rows := self.polytope) is not None:
            values, terms = rows.values(x), np.abs(rows.matrix) @ np.abs(x)
            room = np.minimum(values - rows.low, rows.high - values)
            normals.append(rows.matrix[(room <= _TOUCHING * terms) | (rows.low == rows.high)])
        return np.vstack(normals)

    def _rated(self, outputs: Floats) -> bool:
        return self._sized and bool(len(outputs)) and bool(np.isfinite(outputs).all())

    def _values(self, x: Floats, outputs: Floats | None) -> Floats:
        linear = self._is_linear()
        values = np.full(len(linear), math.nan)
        if self.polytope is not None:
            values[linear] = self.polytope.values(x)
        if outputs is not None and self._rated(outputs):
            values[~linear] = outputs[len(outputs) - (~linear).sum() :]
        return values

    def _limits(self, linear: bool | None = None) -> tuple[Floats, Floats]:
        groups = [g for g in self._groups if linear in (None, g.matrix is not None)]
        return np.concatenate([g.low for g in groups]), np.concatenate([g.high for g in groups])

    def _is_linear(self) -> NDArray[np.bool_]:
        kinds = [group.matrix is not None for group in self._groups]
        return np.repeat(kinds, [len(group.low) for group in self._groups])

    def _label(self, row: int) -> str:
        return [group.label(i) for group in self._groups for i in range(len(group.low))][row]

    def _check_count(self) -> None:
        if (count := sum(len(group.low) for group in self._groups)) > MAX_CONSTRAINTS:
            raise ValueError(
                f"The problem has {count} constraints, but the solvers take {MAX_CONSTRAINTS} "
                "at most."
            )


def read_constraints(
    keys: Keywords, box: tuple[Floats, Floats], start: Floats | None
) -> Constraints | None:
    """None if there are none. Without a `start`, the middle of the box stands for it."""
    given, responses = keys.given.get("constraints"), keys.given.get(_RESPONSES)
    ctol = keys.size("ctol", zero=False)
    groups = [] if is_empty(responses) else [_read_responses(responses)]
    if not is_empty(given):
        named = {"constraints": given}
        if isinstance(given, Iterable) and not isinstance(given, Mapping | str):
            named = {f"constraints[{i}]": item for i, item in enumerate(given)}
        groups += [_read_one(name, item, len(box[0])) for name, item in named.items()]
    if not (groups := [group for group in groups if len(group.low)]):
        return None
    if start is None:
        closed = np.isfinite(box).all(axis=0)
        start = np.clip(np.where(closed, box, 0).mean(axis=0), *box)
    return Constraints(groups, ctol or DEFAULT_CTOL, box, start)


def _read_responses(given: Any) -> _Group:
    return _Group(_RESPONSES, *read_bounds(given, name=_RESPONSES))


def _read_one(name: str, item: Any, size: int) -> _Group:
    if isinstance(item, LinearConstraint | Bounds):
        matrix = np.eye(size) if isinstance(item, Bounds) else _read_matrix(name, item.A, size)
        if not len(matrix):
            return _Group(name, np.empty(0), np.empty(0))
        return _Group(name, *_read_limits(name, item, len(matrix)), matrix=matrix)
    if isinstance(item, NonlinearConstraint):
        if np.any(item.keep_feasible):
            raise ValueError(
                f"{name} has keep_feasible=True, which cannot be promised for a nonlinear "
                "constraint: only an evaluation shows whether a point keeps it. Let fun return "
                "NaN where it cannot run."
            )
        return _Group(name, *_read_limits(name, item), function=Constraint(name, item.fun))
    if isinstance(item, Mapping):
        return _read_dictionary(name, item)
    raise TypeError(
        f"{name} = {brief(item)} must be a LinearConstraint, a NonlinearConstraint or a "
        "dictionary with 'type' and 'fun'."
    )


def _read_dictionary(name: str, item: Mapping[str, Any]) -> _Group:
    kind, args = str(item.get("type")).lower(), item.get("args", ())
    if kind not in ("eq", "ineq") or "fun" not in item:
        raise ValueError(f"{name} = {brief(item)} must have 'fun', and 'type' 'eq' or 'ineq'.")
    if unknown := item.keys() - {"type", "fun", "jac", "args"}:
        raise ValueError(
            f"{name} has the key {min(map(repr, unknown))}, but only 'type', 'fun', 'args' and "
            "'jac' have a meaning. For limits other than 0, use NonlinearConstraint."
        )
    spread = tuple(args) if isinstance(args, tuple | list) else (args,)
    high = np.full(1, 0.0 if kind == "eq" else math.inf)
    return _Group(name, np.zeros(1), high, function=Constraint(name, item["fun"], spread))


def _read_matrix(name: str, given: Any, size: int) -> Floats:
    shape = np.shape(given)
    if shape[1:] != (size,) or shape[0] > MAX_CONSTRAINTS:
        raise ValueError(
            f"{name}.A has the shape {shape}, but must have a column for each of the {size} "
            f"variables, and {MAX_CONSTRAINTS} rows at most."
        )
    matrix: Floats = np.array(given.toarray() if hasattr(given, "toarray") else given, float)
    if not np.isfinite(matrix).all():
        raise ValueError(f"{name}.A = {brief(given)} must be finite.")
    return matrix


def _read_limits(name: str, item: Any, count: int | None = None) -> tuple[Floats, Floats]:
    lows, highs = open_side(item.lb, -math.inf), open_side(item.ub, math.inf)
    count = count or max(len(lows), len(highs))
    low, high = vector(f"{name}.lb", lows, count), vector(f"{name}.ub", highs, count)
    check_ranges(f"The limits of {name}", low, high)
    return low, high


def _with_length(group: _Group, length: int) -> _Group:
    if len(group.low) not in (1, length) or not length:
        raise ValueError(
            f"{group.name} returned {length} numbers, but its lb and ub have {len(group.low)}."
        )
    return group._replace(low=np.resize(group.low, length), high=np.resize(group.high, length))
