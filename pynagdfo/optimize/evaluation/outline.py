"""What the evaluations need to know of a problem, and the fields of the result that they give."""

import math
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.merit import Merit
from pynagdfo.optimize.evaluation.outputs import ONE_VALUE, Form, Outputs, Parts, Shape
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.identity import identify
from pynagdfo.optimize.history.resume import Rehearsal, Replay, resume

# A solver's best point and its value, and for vectors the outputs there.
Answer = tuple[Floats, float] | tuple[Floats, float, Floats]


class Record(NamedTuple):
    """The evaluations of a solve."""

    shape: Shape
    points: Floats
    values: Floats
    violations: Floats | None
    unseen: Iterable[tuple[Floats, Outputs]]  # those that the solver has not had


class Outline(NamedTuple):
    lower: Floats
    upper: Floats
    start: Floats | None
    maximize: bool
    noisy: bool
    budget: int
    seed: int | None  # None: the history file's, or a new one
    batched: bool  # the caller has chosen the size of a batch
    form: Form = ONE_VALUE
    merit: Callable[[Parts], Merit] | None = None  # called once the lengths of vectors are known
    admits: Callable[[Floats], NDArray[np.bool_]] | None = None  # by the linear constraints

    def shape(self) -> Shape:
        return Shape(self.form, self.merit)

    def history(
        self, path: object, args: object, label: object, shape: Shape, seed: int
    ) -> History:
        box = self.lower, self.upper
        identity = identify(box, self.start, args, label, self.maximize, self.form)
        return History(path, len(self.lower), identity, shape, seed)

    def replay(self, history: History, rehearse: Rehearsal) -> Replay:
        """Of those rows that keep the bounds and the linear constraints, which may be new."""
        points = np.array([row.point for row in history.rows]).reshape(-1, len(self.lower))
        inside = np.asarray(((self.lower <= points) & (points <= self.upper)).all(axis=1))
        if self.admits is not None and inside.any():
            inside[inside] = self.admits(points[inside])
        rows = [row for row, keep in zip(history.rows, inside, strict=True) if keep]
        return resume(history, rows, self.noisy, rehearse)

    def fields(
        self, answer: Answer, record: Record, replay: Replay | None, merit: Merit | None
    ) -> dict[str, Any]:
        """The result's fields that all solvers share. `merit` is that by which the solver ranks.

        With noise the solver's answer always stands, as the least value is only the luckiest.
        """
        shape, points, values, violations, unseen = record
        point, value, *vector = answer
        outputs: Outputs = (
            vector[0] if vector and not shape.scalar and math.isfinite(value) else value
        )
        if not self.noisy or math.isnan(value):
            # The local solver has ranked the vectors that it was given. Its slopes are of the
            # point where it converged, beside which one may be lower by using up a tolerance.
            ranked = self.start is not None and not shape.scalar and math.isfinite(value)
            others = chain(unseen, () if replay is None else replay.off_path(not ranked))
            merit = merit or shape.merit or Merit()
            point, value, outputs = self._best((point, value, outputs), others, merit)
        fields = {
            "x": point,
            "fun": value,
            "nfev": len(values),
            "replayed": 0 if replay is None else replay.answered,
            "recalled": 0 if replay is None else len(replay.given),
            "maximize": self.maximize,
            "x_history": points,
            "fun_history": values,
        }
        if not shape.scalar:
            known = np.full(shape.width, math.nan) if isinstance(outputs, float) else outputs
            fields |= {"outputs": known, "parts": shape.parts}
        return fields | {"maxcv_history": violations} if self.form.constrained else fields

    def _best(
        self,
        answer: tuple[Floats, float, Outputs],
        others: Iterable[tuple[Floats, Outputs]],
        merit: Merit,
    ) -> tuple[Floats, float, Outputs]:
        """The solver's answer, unless an evaluation that it has not seen is better."""

        def rank(outputs: Outputs) -> tuple[float, float]:
            value, violation = (outputs, 0.0) if isinstance(outputs, float) else merit.rate(outputs)
            return (violation, sign * value) if math.isfinite(value) else (math.inf, math.inf)

        sign, least = -1.0 if self.maximize else 1.0, None
        for point, outputs in others:
            least = least or rank(answer[2])
            if (rating := rank(outputs)) < least:
                answer, least = (point.copy(), sign * rating[1], outputs), rating
        return answer
