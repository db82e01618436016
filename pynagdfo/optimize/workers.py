"""Evaluates independent points: one by one, or on processes, an executor, a cluster or a map."""

import contextlib
import multiprocessing
import os
import pickle
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief, objective_value


class Cluster(Protocol):
    """What we use of `distributed.Client`."""

    def get_executor(self, **kwargs: Any) -> Executor: ...


Workers = int | Callable[..., Iterable[Any]] | Executor | Cluster | None
Done = Callable[[int, float], None]  # hears the index and the value of each point, in any order
Runner = Callable[[Sequence[Floats], Done], None]


@dataclass(frozen=True, eq=False)
class Task:
    """The objective with its arguments, in a form that can be sent to another process."""

    function: Callable[..., object]
    args: tuple[object, ...]

    def __call__(self, point: Floats) -> float:
        return objective_value("fun", self.function(point.copy(), *self.args))


def _run_here(task: Task, points: Sequence[Floats], done: Done) -> None:
    for index, point in enumerate(points):
        done(index, task(point))


def _run_map(
    mapper: Callable[..., Iterable[Any]], task: Task, points: Sequence[Floats], done: Done
) -> None:
    count = 0
    for count, value in enumerate(mapper(task, points), 1):
        if count > len(points):
            break
        done(count - 1, objective_value("workers", value))
    if count != len(points):
        raise ValueError(
            f"workers = {brief(mapper)} must return one value for each of the {len(points)} "
            "points, as map does."
        )


def _run_futures(
    executor: Executor, task: Task, patient: bool, points: Sequence[Floats], done: Done
) -> None:
    futures = {executor.submit(task, point): index for index, point in enumerate(points)}
    waiting = set(futures)
    try:
        for future in as_completed(futures):
            waiting.remove(future)
            if future.exception() is not None and patient:
                # What has started will be paid for, so let it reach the history file.
                for other in as_completed([other for other in waiting if not other.cancel()]):
                    if other.exception() is None:
                        done(futures[other], other.result())
            done(futures[future], future.result())
    finally:
        for future in waiting:
            future.cancel()


def _exit_with_parent() -> None:
    """Runs in each worker process, which would otherwise outlive a parent that was killed."""

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _process_pool(count: int, task: Task) -> Iterator[Executor]:
    try:
        pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(
            f"workers = {count} runs other processes, so fun and args must be picklable ({error}). "
            "Define fun at the top level of a module, or pass a ThreadPoolExecutor."
        ) from None
    pool = ProcessPoolExecutor(None if count == -1 else count, initializer=_exit_with_parent)
    finished = False
    try:
        yield pool
        finished = True
    finally:
        pool.shutdown(wait=finished, cancel_futures=True)


@contextlib.contextmanager
def open_runner(workers: Any, task: Task, *, patient: bool) -> Iterator[Runner]:
    """A runner for `workers`. A patient one collects running evaluations before it raises."""
    with contextlib.ExitStack() as stack:
        if hasattr(workers, "__index__") and (workers > 1 or workers == -1):
            workers = stack.enter_context(_process_pool(int(workers), task))
        elif hasattr(workers, "get_executor"):
            workers = workers.get_executor(pure=False)  # a repeated point is a new evaluation
        if isinstance(workers, Executor):
            yield partial(_run_futures, workers, task, patient)
        elif callable(workers):
            yield partial(_run_map, workers, task)
        elif workers is None or (hasattr(workers, "__index__") and workers == 1):
            yield partial(_run_here, task)
        else:
            raise ValueError(
                f"workers = {brief(workers)} must be a positive integer, -1, a map-like callable, "
                "an Executor or a distributed.Client."
            )
