"""`AskTell`: the local solver for evaluations that happen outside Python."""

import contextlib
import math
import os
import threading
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import as_real, brief
from pynagdfo._local.loop import Loop
from pynagdfo._local.settings import Status
from pynagdfo._nag.keywords import LOCAL, asks_for_log
from pynagdfo.optimize.conventions import results
from pynagdfo.optimize.conventions.arguments import Box, fresh_seed
from pynagdfo.optimize.conventions.keywords import Keywords, NagOptions
from pynagdfo.optimize.evaluation.trace import Trace
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.resume import Replay
from pynagdfo.optimize.local_problem import NAMES, LocalProblem

_NAMES = NAMES - {"disp", "maxtime", "return_all"}


class AskTell:
    """The local solver, for evaluations in a job queue or a laboratory.

    Call `ask` for points, evaluate them wherever you like, and pass each value to `tell`, until
    `done` is true. With a `history` file the process may end at any moment: an object made with
    the same arguments goes on where this one was, and takes the values that were outstanding.
    The points are those that ``dfno`` evaluates with the same settings.

    Parameters
    ----------
    x0 : array_like
        The start.
    bounds : Bounds or sequence of (min, max), optional
        None stands for no bound, and equal bounds fix a variable.
    batch : int, optional
        Choose about this many points for each round.
    history : str or path-like, optional
        A CSV file that records each value as it is told. It is open only during a call.
    history_label : str, optional
        Names the problem of that file, in place of a check of `x0`.
    options : mapping or sequence of str, optional
        Any NAG options, except those for printing and the time limit.
    **keywords
        As for ``dfno``: `maxfev`, `maxiter`, `tol`, `radius`, `scale`, `noisy`, `noise_level`,
        `target`, `maximize` and `rng`.

    Examples
    --------
    >>> solver = AskTell([1.0, 2.0], batch=4)
    >>> while not solver.done:
    ...     for x in solver.ask():
    ...         solver.tell(x, (x[0] - 3) ** 2 + (x[1] - 5) ** 2)
    >>> solver.result().x.round(4).tolist()
    [3.0, 5.0]
    """

    def __init__(
        self,
        x0: ArrayLike,
        bounds: Box | None = None,
        *,
        batch: int | None = None,
        history: str | os.PathLike[str] | None = None,
        history_label: str | None = None,
        options: NagOptions | None = None,
        **keywords: object,
    ) -> None:
        self._keys = Keywords(LOCAL, _NAMES, {"batch": batch}, keywords, options)
        problem = self._problem = LocalProblem(x0, bounds, self._keys)
        if problem.time_limit < math.inf or asks_for_log(self._keys.nag_options):
            raise ValueError("options holds a time limit or printing, which AskTell does not have.")
        outline, size = problem.outline, len(problem.start)
        seed = fresh_seed() if outline.seed is None else outline.seed
        self._history: History | None = None
        self._replay = Replay([], outline.noisy)
        self._shape = outline.shape()
        if history is not None:
            self._history = outline.history(history, (), history_label, self._shape, seed)
            with self._history.opened():
                seed = self._history.seed if outline.seed is None else seed
                rehearse = partial(problem.rehearse, seed)
                self._replay = outline.replay(self._history, rehearse)
        self._solver = problem.solver(seed, self._replay.recalled(self._shape))
        self._loop, self._lock = Loop(self._solver, size), threading.Lock()
        if problem.feasible_only:
            self._loop.stop(Status.FEASIBLE)
        self._points: list[Floats] = []  # of all rounds, the present one included
        self._values: list[float | None] = []
        self._first = 0  # the present round's first point
        self._advance()

    @property
    def done(self) -> bool:
        """Whether the solve has ended."""
        return not len(self.ask())

    def ask(self) -> Floats:
        """The points that wait for a value.

        The next round is chosen once all of them have been told. Until then, `ask` returns those
        that are left, so it is safe to call it again.

        Returns
        -------
        ndarray
            A row for each point, and no rows when the solve has ended.
        """
        with self._lock:
            self._advance()
            return self._table([self._points[i] for i in self._waiting()])

    def tell(self, x: ArrayLike, fun: object) -> None:
        """Give the values of some of the waiting points, in any order.

        Parameters
        ----------
        x : array_like
            One row from `ask`, or several, with at least 15 significant digits.
        fun : float or array_like
            The value of each. None, NaN or infinity means that the evaluation failed.

        Raises
        ------
        ValueError
            If a point is not waiting for a value. None of the values is taken then.
        """
        points, values = _read_pairs(x, fun, len(self._problem.start))
        with self._lock:
            self._advance()
            waiting = self._waiting()
            places = [self._claim(point, waiting) for point in points]
            with contextlib.nullcontext() if self._history is None else self._history.opened():
                for place, value in zip(places, values, strict=True):
                    if self._history is not None:
                        self._history.append([(self._points[place], value)])
                    self._values[place] = value

    def result(self) -> OptimizeResult:
        """The result as ``dfno`` returns it.

        Returns
        -------
        OptimizeResult
            Before the solve has ended it holds the best point so far, and its `status` is -1.
        """
        with self._lock:
            self._advance()
            verdict = results.unfinished("Points are waiting for their values.")
            if not self._waiting():
                ending = self._problem.ending(self._solver.status)
                verdict = results.verdict(ending, self._keys.spellings)
            trace = Trace(len(self._problem.start), self._shape)
            for point, value in zip(self._points, self._values, strict=True):
                if value is not None:
                    trace.add(point, value)
            answer = self._loop.best_point, self._loop.best_value
            fields = self._problem.outline.fields(answer, trace, self._replay, None)
            more = {"nit": self._solver.steps, "scale": self._solver.scales}
            return results.as_result(verdict | fields | more)

    def _table(self, points: list[Floats]) -> Floats:
        return np.array(points).reshape(len(points), len(self._problem.start))

    def _waiting(self) -> list[int]:
        return [i for i in range(self._first, len(self._values)) if self._values[i] is None]

    def _advance(self) -> None:
        """Run the solver until it needs a value that the history file does not hold."""
        solver, max_steps = self._solver, self._problem.max_steps or math.inf
        while not self._waiting():
            if values := self._values[self._first :]:
                self._first = len(self._values)
                solver.answer(np.array(values, float))
            while not solver.pending and solver.step():
                if solver.steps >= max_steps:
                    self._loop.stop(Status.STOPPED_IN_MONITOR)
            if not solver.pending:
                return
            points = list(solver.requested())
            self._points += points
            self._values += map(self._replay.answer, points)

    def _claim(self, point: Floats, waiting: list[int]) -> int:
        """Take the place of `point` from those that wait, allowing for a trip through text."""
        near = [i for i in waiting if np.allclose(point, self._points[i], 1e-13, atol=0)]
        if not near:
            raise ValueError(
                f"x = {brief(point.tolist())} is not waiting for a value. It must be a row from "
                "ask(), with all its digits, that has not been told yet."
            )
        place = min(near, key=lambda i: float(np.abs(point - self._points[i]).max()))
        waiting.remove(place)
        return place


def _read_pairs(x: Any, fun: Any, size: int) -> tuple[Floats, list[float]]:
    given: list[object] = np.ma.asarray(fun, dtype=object).ravel().tolist()  # masked is None
    values = [math.nan if value is None else as_real(value) for value in given]
    if None in values:
        raise ValueError(f"fun = {brief(fun)} must hold real numbers, or None for a failure.")
    with contextlib.suppress(TypeError, ValueError):
        points = np.array(x, float, ndmin=1)
        if points.shape[-1] == size or size == 1:
            return points.reshape(len(values), size), [v for v in values if v is not None]
    raise ValueError(
        f"x = {brief(x)} must hold a row of {size} numbers for each of the {len(values)} values."
    )
