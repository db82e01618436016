"""The user's objective between the solver and the workers, the history file and the bar."""

import contextlib
import math
from array import array
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import is_native
from pynagdfo._checks.scalars import brief
from pynagdfo._core.objective import Objective, PlainObjective
from pynagdfo.optimize.conventions import fresh_seed
from pynagdfo.optimize.extras import require
from pynagdfo.optimize.history import History, identify, open_history
from pynagdfo.optimize.workers import Runner, Task, Workers, open_runner


class Evaluations:
    """Answers the solver's requests in its own order, whatever order they complete in."""

    def __init__(
        self,
        box: tuple[Floats, Floats],
        maximize: bool,
        run: Runner,
        history: History | None,
        bar: Any,
        seed: int,
    ) -> None:
        self.seed = seed
        self._lower, self._upper = box
        self._sign = -1.0 if maximize else 1.0
        self._run, self._history, self._bar = run, history, bar
        self._scale: Floats | None = None
        self._ready: deque[float] = deque()
        self._points, self._values = array("d"), array("d")
        self._best, self._replayed = math.nan, 0

    def objective(self, scale: Floats | None = None) -> Objective:
        """The objective for a solver that works on x / scale."""
        self._scale = scale if scale is not None and (scale != 1).any() else None
        return PlainObjective(len(self._lower), self._next_value, self._evaluate)

    def unscale(self, points: Floats) -> Floats:
        if self._scale is None:
            return points
        largest = np.finfo(float).max
        with np.errstate(over="ignore", under="ignore"):
            finite = np.clip(points * self._scale, -largest, largest)
        return np.clip(finite, self._lower, self._upper)

    def _next_value(self, point: Floats) -> float:
        if not self._ready:
            self._evaluate(point[np.newaxis])
        return self._ready.popleft()

    def _evaluate(self, scaled_points: Floats) -> None:
        points = self.unscale(scaled_points)
        values, missing = [math.nan] * len(points), []
        for i, point in enumerate(points):
            value = None if self._history is None else self._history.replay(point)
            if value is None:
                missing.append(i)
            else:
                values[i] = value
                self._replayed += 1
                self._show(value)

        def done(index: int, value: float) -> None:
            values[missing[index]] = value
            if self._history is not None:
                self._history.append(points[missing[index]], value)
            self._show(value)

        if missing:
            self._run([points[i] for i in missing], done)
        self._points.frombytes(points.tobytes())
        self._values.extend(values)
        self._ready.extend(values)

    def _improves(self, value: float, best: float) -> bool:
        return math.isfinite(value) and not self._sign * value >= self._sign * best

    def _show(self, value: float) -> None:
        if self._bar is not None:
            if self._improves(value, self._best):
                self._best = value
                self._bar.set_postfix_str(f"best={value:.8g}", refresh=False)
            self._bar.update()

    def results(self, scaled_point: Floats, value: float) -> dict[str, Any]:
        """The result's fields that both solvers share, given the solver's answer."""
        point = self.unscale(scaled_point)
        for row in [] if self._history is None else self._history.unused_rows():
            if self._improves(row.value, value):
                point, value = np.array(row.point), row.value
        return {
            "x": point,
            "fun": value,
            "nfev": len(self._values),
            "replayed": self._replayed,
            "maximize": self._sign < 0,
            "x_history": np.array(self._points).reshape(-1, len(point)),
            "fun_history": np.array(self._values),
        }


def make_task(fun: Callable[..., object], args: object) -> Task:
    if is_native(fun):
        raise TypeError(f"fun = {brief(fun)} is compiled; only e05jbf and e04jdf accept that.")
    if not callable(fun):
        raise TypeError(f"fun = {brief(fun)} must be callable.")
    return Task(fun, args if isinstance(args, tuple) else (args,))


@contextlib.contextmanager
def open_evaluations(
    task: Task,
    box: tuple[Floats, Floats],
    start: Floats | None,
    *,
    maximize: bool,
    budget: int,
    seed: int | None,
    workers: Workers,
    history: object,
    history_label: object,
    progress: bool,
) -> Iterator[Evaluations]:
    """Set up what the keywords ask for. Without a seed, the history file's or a new one is used."""
    bars = require("tqdm.auto", "progress", "progress=True") if progress else None
    chosen = fresh_seed() if seed is None else seed
    with contextlib.ExitStack() as stack:
        run = stack.enter_context(open_runner(workers, task, patient=history is not None))
        file = bar = None
        if history is not None:
            identity = identify(*box, start, task.args, history_label, maximize)
            file = stack.enter_context(open_history(history, len(box[0]), identity, chosen))
            chosen = file.seed if seed is None else seed
        if bars is not None:
            bar = stack.enter_context(bars.tqdm(total=budget, unit="eval"))
        yield Evaluations(box, maximize, run, file, bar, chosen)
