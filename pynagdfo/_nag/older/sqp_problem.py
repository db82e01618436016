"""The problem that e04ucf is given: its limits, and its two callbacks as one function."""

import math
from typing import Any, NamedTuple

import numpy as np

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.bounds import checked_bounds
from pynagdfo._checks.scalars import integer_within
from pynagdfo._local.settings import MAX_CONSTRAINTS, MAX_JACOBIAN
from pynagdfo._nag import relay
from pynagdfo._nag.errors.outcomes import SQP_INPUT
from pynagdfo._nag.older import shared
from pynagdfo._outcomes.codes import Refusal

UNSET = -11111.0  # marks a derivative that a callback has not supplied
_VALUES, _BOTH = 0, 2  # MODE


class Sizes(NamedTuple):
    variables: int
    rows: int  # linear constraints
    constraints: int  # nonlinear ones

    @classmethod
    def read(cls, n: object, nclin: object, ncnln: object) -> "Sizes":
        size = shared.read_size(n, SQP_INPUT)
        rows = integer_within("nclin", nclin, 0, MAX_CONSTRAINTS, SQP_INPUT)
        most = min(MAX_CONSTRAINTS - rows, MAX_JACOBIAN // size - 1)
        return cls(size, rows, integer_within("ncnln", ncnln, 0, most, SQP_INPUT))

    def least_workspace(self) -> tuple[int, int]:
        """LIWORK and LWORK."""
        n, rows, constraints = self
        general = 2 * n * n + 11 * rows if rows or constraints else 0
        nonlinear = n * rows + 2 * n * constraints + 21 * constraints if constraints else 0
        return 3 * n + rows + 2 * constraints, 20 * n + general + nonlinear

    def split(self, vector: Floats) -> list[Floats]:
        """The parts for the variables, the linear and the nonlinear constraints."""
        return np.split(vector, [self.variables, self.variables + self.rows])


class Limits(NamedTuple):
    sizes: Sizes
    matrix: Floats
    low: Floats  # of the variables, the rows and the nonlinear constraints
    high: Floats

    @classmethod
    def read(
        cls, sizes: Sizes, a: object, lda: object, bl: object, bu: object, infinity: float
    ) -> "Limits":
        leading = shared.at_least("lda", lda, max(1, sizes.rows), SQP_INPUT)
        matrix = np.empty((0, sizes.variables))
        if sizes.rows:
            matrix = arrays.read_matrix("a", a, sizes.rows, sizes.variables, leading)
        for i, j in np.argwhere(~np.isfinite(matrix))[:1]:
            message = f"On entry, a({i + 1}, {j + 1}) = {matrix[i, j]}. Constraint: a is finite."
            raise Refusal(SQP_INPUT, message)
        given = arrays.read("bl", bl, (sum(sizes),)), arrays.read("bu", bu, (sum(sizes),))
        return cls(sizes, matrix, *checked_bounds(*given, infinity, SQP_INPUT))

    def part(self, k: int) -> tuple[Floats, Floats]:
        return self.sizes.split(self.low)[k], self.sizes.split(self.high)[k]

    def values(self, point: Floats, outputs: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.concatenate([point, self.matrix @ point, outputs[1:]])


class Functions:
    """The outputs are the objective and then the nonlinear constraints, which are called first."""

    def __init__(
        self, sizes: Sizes, level: int, callbacks: tuple[Any, ...], cjac: object, ldcj: int
    ) -> None:
        confun, objfun, *user_data = callbacks
        self._size, _, self._count = sizes
        self._objfun = relay.bind("e04uc objfun", objfun, *user_data)
        self._modes = _BOTH if level % 2 else _VALUES, _BOTH if level >= 2 else _VALUES
        self.supplies = self._modes[0] == _BOTH or (self._count > 0 and self._modes[1] == _BOTH)
        self.calls = self.stop = 0  # `stop` is a negative MODE
        self._gradient = np.full(self._size, UNSET)
        self._jacobian = np.full((ldcj if self._count else 0, self._size), UNSET, order="F")
        if self._count:
            self._confun = relay.bind("e04uc confun", confun, *user_data)
            if level >= 2:  # constant elements may have been set before the call
                given = arrays.read_matrix("cjac", cjac, self._count, self._size, ldcj)
                self._jacobian[: self._count] = given

    def __call__(self, point: Floats) -> Floats | None:
        """None once a callback has asked to stop."""
        if self.stop:
            return None
        size, count, first, mode = self._size, self._count, int(self.calls == 0), 0
        self.calls += 1
        values = np.full(count, math.nan)
        if count:
            needed, jacobian = np.ones(count, np.int32), self._jacobian.copy("F")
            sizes = count, size, len(jacobian)
            (mode,) = self._confun(
                self._modes[1], *sizes, needed, point.copy(), values, jacobian, first
            )
            self._jacobian = jacobian.copy("F")
        if mode >= 0:
            self._gradient = np.full(size, UNSET)
            mode, value = self._objfun(
                self._modes[0], size, point.copy(), 0.0, self._gradient, first
            )
        self.stop = min(mode, 0)
        return None if self.stop else np.append(value, values)

    def supplied(self) -> Floats:
        """The derivatives of the outputs from the last call; NaN for those that it did not give."""
        derivatives = np.vstack([self._gradient, self._jacobian[: self._count]])
        promised = np.repeat(self._modes, [1, self._count])[:, None] == _BOTH
        return np.where(promised & (derivatives != UNSET), derivatives, math.nan)
