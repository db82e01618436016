"""Chooses how batches are evaluated, from the keywords `workers` and `vectorized`."""

import contextlib
import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Protocol

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outputs import Reading
from pynagdfo.optimize.evaluation.replies import returned_value
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.workers.cluster import ClusterPool
from pynagdfo.optimize.workers.executor import ExecutorPool, known_width, uses_processes
from pynagdfo.optimize.workers.generators import warn_of_generators
from pynagdfo.optimize.workers.pool import Done, Pool, PoolRunner, Runner

# The hint about `batch` comes once this many workers have sat out this many rounds.
_IDLE_WORKERS, _IDLE_ROUNDS = 3, 10


class Cluster(Protocol):
    """A `distributed.Client`."""

    def get_executor(self, **kwargs: Any) -> Executor: ...


Workers = int | Callable[..., Iterable[Any]] | Executor | Cluster | None


def is_serial(workers: Any) -> bool:
    return workers is None or (isinstance(workers, int | np.integer) and bool(workers == 1))


def _run_here(task: Task, points: Sequence[Floats], done: Done) -> None:
    values = task.columns(points) if task.vectorized else None
    for index, point in enumerate(points):
        done(index, task.evaluate(point) if values is None else values[index])


def _mapped(task: Task, reading: Any) -> Reading:
    """What a map passed on. It may put NaN in place of an evaluation that it gave up."""
    if task.scalar:
        return reading if type(reading) is float else returned_value(reading, "workers")
    if isinstance(reading, float) and not math.isfinite(reading):
        return math.nan
    if isinstance(reading, tuple | list) and len(reading) == len(task.calls):
        return task.read(reading)
    raise TypeError(f"workers returned {brief(reading)}, not the result of the function it got.")


def _run_map(
    mapper: Callable[..., Iterable[Any]], task: Task, points: Sequence[Floats], done: Done
) -> None:
    count, values = 0, mapper(task, points)
    try:
        for count, value in enumerate(values, 1):
            if count > len(points):
                break
            done(count - 1, _mapped(task, value))
    finally:
        if hasattr(values, "close"):
            values.close()  # an executor's map then cancels what has not started
    if count != len(points):
        raise ValueError(
            f"workers = {brief(mapper)} must return one value for each of the {len(points)} "
            "points, as map does."
        )


def _pool(workers: Any, task: Task, stack: contextlib.ExitStack) -> Pool | None:
    if isinstance(workers, int | np.integer) and (workers > 1 or workers == -1):
        from pynagdfo.optimize.workers.processes import ProcessPool  # loky is slow to import

        pool = ProcessPool(int(workers), task)
        stack.callback(pool.abandon)
        return pool
    if hasattr(workers, "call_stack"):
        return ClusterPool(workers, task, {})
    if hasattr(workers, "get_executor"):
        workers = workers.get_executor(pure=False)
    if not isinstance(workers, Executor):
        return None
    if hasattr(client := getattr(workers, "_client", None), "call_stack"):  # Dask's executor
        return ClusterPool(client, task, getattr(workers, "_kwargs", {}))
    return ExecutorPool(workers, task)


class _IdleWatch:
    """A runner that names the keyword `batch` once several workers have often had no work."""

    def __init__(self, run: Runner, width: Callable[[], int | None]) -> None:
        self._run, self._width, self._idle_rounds = run, width, 0

    def __call__(self, points: Sequence[Floats], done: Done) -> None:
        width = self._width() if self._idle_rounds < _IDLE_ROUNDS else None
        if width is not None and width - len(points) >= _IDLE_WORKERS:
            self._idle_rounds += 1
            if self._idle_rounds == _IDLE_ROUNDS:
                warn(
                    f"Most of the time several of the {width} workers are idle. Pass "
                    f"batch={width} to have that many points chosen for each round, or batch=1 "
                    "to keep the one-by-one path without this warning."
                )
        self._run(points, done)


def open_runner(
    workers: Any, task: Task, stack: contextlib.ExitStack, *, patient: bool, hint: bool
) -> Runner:
    """A runner that lives until `stack` closes. With `hint`, it warns of idle workers."""
    run: Runner
    if is_serial(workers):
        return partial(_run_here, task)
    task.keep_error_state()
    if (pool := _pool(workers, task, stack)) is not None:
        run, width = PoolRunner(pool, patient), pool.width
    elif callable(workers):
        run = partial(_run_map, workers, task)
        width = partial(known_width, getattr(workers, "__self__", None))
    else:
        raise ValueError(
            f"workers = {brief(workers)} must be a positive integer, -1, a map-like callable, "
            "an Executor or a distributed.Client."
        )
    if uses_processes(workers) or not (pool is None or isinstance(pool, ExecutorPool)):
        warn_of_generators(task)
    return _IdleWatch(run, width) if hint else run
