"""`AskTell`: the solvers for evaluations that happen outside Python."""

import copy
import math
import os
import threading
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._nag.keywords import asks_for_log
from pynagdfo.optimize.asking import told
from pynagdfo.optimize.asking.engines import Engine, GlobalEngine, LocalEngine
from pynagdfo.optimize.asking.matching import Points
from pynagdfo.optimize.conventions import results
from pynagdfo.optimize.conventions.arguments import Box, fresh_seed
from pynagdfo.optimize.conventions.keywords import NagOptions
from pynagdfo.optimize.evaluation.outline import Record
from pynagdfo.optimize.evaluation.outputs import Outputs, Parts
from pynagdfo.optimize.evaluation.task import make_task
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.resume import Replay
from pynagdfo.optimize.history.rows import MAX_INLINE, Row
from pynagdfo.optimize.local_problem import LocalProblem
from pynagdfo.optimize.problems import read_problem


class AskTell:
    """The solvers, for evaluations in a job queue or a laboratory.

    Call `ask` for points, evaluate them wherever you like, and pass each value to `tell`, until
    `done` is true. With a `history` file the process may end at any moment: an object made with
    the same arguments goes on where this one was, and takes the values that were outstanding.
    The points are those that the function `method` evaluates with the same settings.

    Parameters
    ----------
    x0 : array_like, optional
        The start. Only "mcs" does without one.
    bounds : Bounds or sequence of (min, max), optional
        As the function `method` reads them.
    method : {"dfno", "dfls", "mcs"}, optional
        A local search, a least-squares fit, or a global search.
    constraints : constraint or sequence of constraints, optional
        As for ``dfno``. `tell` calls the function of a nonlinear one.
    response_bounds : Bounds or sequence of (min, max), optional
        The limits of the responses that are told after the objective.
    batch : int, optional
        Choose about this many points for each round.
    history : str or path-like, optional
        A CSV file that records each value as it is told. It is open only during a call.
    history_label : str, optional
        Names the problem of that file, in place of a check of `x0` and `bounds`.
    options : mapping or sequence of str, optional
        Any NAG options, except those for printing and the time limit.
    **keywords
        Those of the function `method` that steer its search, such as `maxfev`, `tol`, `scale`,
        `noisy`, `target`, `maximize`, `loss`, `init` and `rng`.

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
        x0: ArrayLike | None = None,
        bounds: Box | None = None,
        *,
        method: str = "dfno",
        constraints: object = (),
        response_bounds: Box | None = None,
        batch: int | None = None,
        history: str | os.PathLike[str] | None = None,
        history_label: str | None = None,
        options: NagOptions | None = None,
        **keywords: object,
    ) -> None:
        if x0 is None and method in ("dfno", "dfls"):
            raise TypeError(f"x0 = None, but method = {method!r} needs a start.")
        keywords |= {"constraints": constraints, "response_bounds": response_bounds, "batch": batch}
        arguments = method, copy.deepcopy(x0), copy.deepcopy(bounds), keywords, options
        self._begin(arguments, history, history_label)

    def _begin(
        self,
        arguments: Any,
        path: Any,
        label: object,
        seed: int | None = None,
        rows: Sequence[Row] = (),
        parts: Parts | None = None,
    ) -> None:
        """`seed`, `rows` and `parts` are those of an object that was pickled."""
        problem, self._keys = read_problem(*arguments)
        timed = isinstance(problem, LocalProblem) and problem.time_limit < math.inf
        if timed or asks_for_log(self._keys.nag_options):
            raise ValueError("options holds a time limit or printing, which AskTell does not have.")
        outline = self._outline = problem.outline
        self._shape, self._size = outline.shape(), len(outline.lower)
        if parts is not None:
            self._shape.fix(parts, "at first")
        self._task = make_task(_told_instead, (), False, outline.form)
        given = outline.seed if seed is None else seed
        seed = fresh_seed() if given is None else given
        self._history: History | None = None
        self._replay = Replay(rows, outline.noisy)
        if path is not None:
            self._history = outline.history(path, self._task.data(), label, self._shape, seed)
            with self._history.opened():
                seed = self._history.seed if given is None else seed
                self._replay = outline.replay(self._history, partial(problem.rehearse, seed))
        self._origin = arguments, path and os.path.abspath(path), label, seed
        self._lock = threading.Lock()
        self._rows: list[Row] = []  # for pickling, without a history file
        self._points = Points()  # of all rounds, the present one included
        self._ratings: dict[int, tuple[float, float]] = {}  # by place, of those that were told
        self._round: dict[int, Outputs | None] = {}  # by place; None waits
        self._waiting = 0
        start = self._shape, seed, self._replay.recalled(self._shape)
        self._engine: Engine = (
            LocalEngine(problem, *start)
            if isinstance(problem, LocalProblem)
            else GlobalEngine(problem, *start)
        )
        self._advance()
        if rows:
            self._replay.answered = 0  # which counts the answers of a history file

    def __getstate__(self) -> tuple[Any, ...]:
        """The arguments and the values, from which a new solver retraces this one's path."""
        if self._history is None and self._shape.width > MAX_INLINE:
            raise TypeError(
                f"AskTell does not keep vectors of more than {MAX_INLINE} outputs, so it cannot "
                "be pickled. Pass a history file, from which a new AskTell goes on."
            )
        with self._lock:
            return *self._origin, list(self._rows), self._shape.parts

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._begin(*state)

    @property
    def done(self) -> bool:
        """Whether the solve has ended."""
        with self._lock:
            self._advance()
            return not self._waiting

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
            return self._table([place for place, known in self._round.items() if known is None])

    def tell(self, x: ArrayLike, fun: object) -> None:
        """Give the values of some of the waiting points, in any order.

        Parameters
        ----------
        x : array_like
            One row from `ask`, or several. A row may be rounded, as long as it clearly means one
            of the points that were asked for.
        fun : float or array_like
            For each point its value; or its residuals; or with `response_bounds` its value and
            then its responses. None, NaN or infinity means that the evaluation failed.

        Raises
        ------
        ValueError
            If a point is not waiting for a value. After any error, none of the values is taken.
        """
        points = told.read_points(x, self._size)
        replies = told.read_replies(x, fun, len(points), self._task)
        with self._lock:
            self._advance()
            taken: dict[int, Outputs] = {}
            shape, rows = copy.copy(self._shape), self._points.rows
            for point, reply in zip(points, replies, strict=True):
                place = self._points.claim(point, lambda i: not (i in self._ratings or i in taken))
                taken[place] = shape.join(told.complete(self._task, rows[place], reply))
            if shape.parts is not None and self._shape.parts is None:
                self._shape.fix(shape.parts, "at first")
            if self._history is not None:
                with self._history.opened():
                    pairs = [(rows[place], known) for place, known in taken.items()]
                    self._history.append(pairs, cost=math.inf)
            for place, outputs in taken.items():
                self._accept(place, outputs)

    def result(self) -> OptimizeResult:
        """The result as the function `method` returns it.

        Returns
        -------
        OptimizeResult
            Before the solve has ended it holds the best point so far, and its `status` is -1.
        """
        with self._lock:
            self._advance()
            verdict = results.unfinished("Points are waiting for their values.")
            if not self._waiting:
                verdict = results.verdict(self._engine.ending(), self._keys.spellings)
            places, rows = sorted(self._ratings), self._points.rows
            values, violations = (
                np.array([self._ratings[i] for i in places]).reshape(-1, 2).T.copy()
            )
            unseen = [(rows[i], known) for i, known in self._round.items() if known is not None]
            record = Record(self._shape, self._table(places), values, violations, unseen)
            answer, merit = self._engine.best()
            return self._engine.result(
                verdict, self._outline.fields(answer, record, self._replay, merit)
            )

    def _table(self, places: list[int]) -> Floats:
        return np.array([self._points.rows[i] for i in places]).reshape(len(places), self._size)

    def _accept(self, place: int, outputs: Outputs) -> None:
        value, violation = self._ratings[place] = self._shape.rate(outputs)
        self._round[place] = outputs
        self._waiting -= 1
        if self._history is None and self._shape.width <= MAX_INLINE:
            point, vector = (
                self._points.rows[place],
                None if isinstance(outputs, float) else outputs,
            )
            self._rows.append(Row(place, value, tuple(point.tolist()), violation, vector))

    def _advance(self) -> None:
        """Run the solver until it needs a value that the history file does not hold."""
        while not self._waiting:
            if outputs := [known for known in self._round.values() if known is not None]:
                self._round = {}
                self._engine.take(outputs)
            if not len(points := self._engine.request()):
                return
            for place, point in enumerate(points, len(self._points.rows)):
                self._points.add(point)
                self._round[place] = None
                self._waiting += 1
                if (stored := self._replay.answer(point)) is not None:
                    self._accept(place, stored)


def _told_instead(x: Floats) -> None:
    """Stands for the objective, which is never called."""
