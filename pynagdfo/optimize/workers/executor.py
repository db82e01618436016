"""A `concurrent.futures.Executor` as a pool."""

from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from multiprocessing.pool import Pool, ThreadPool

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.evaluation.outputs import Reading
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.workers.pool import Outcome


def known_width(pool: object) -> int | None:
    """The size of one of the standard library's pools, which have no public way to tell it."""
    for name in ("_max_workers", "_processes"):
        if isinstance(count := getattr(pool, name, None), int) and count > 0:
            return count
    return None


def uses_processes(workers: object) -> bool:
    """Whether an executor, or the pool that a `map` belongs to, may run on other processes."""
    pool = getattr(workers, "__self__", workers)
    return isinstance(pool, Executor | Pool) and not isinstance(
        pool, ThreadPoolExecutor | ThreadPool
    )


class ExecutorPool:
    def __init__(self, executor: Executor, task: Task) -> None:
        self._executor, self._task = executor, task
        self.shielded = not uses_processes(executor)
        self._futures: dict[Future[Reading], int] = {}

    def width(self) -> int | None:
        return known_width(self._executor)

    def has_room(self) -> bool:
        # A process pool queues calls ahead of its workers, and those cannot be cancelled.
        width = self.width()
        return width is None or len(self._futures) < width

    def busy(self) -> int:
        return len(self._futures)

    def start(self, index: int, point: Floats) -> None:
        self._futures[self._executor.submit(self._task, point)] = index

    def collect(self) -> tuple[int, Outcome] | None:
        # With a timeout, Ctrl-C gets through on Windows too.
        wait(self._futures, 1, FIRST_COMPLETED)
        future = next((future for future in self._futures if future.done()), None)
        if future is None:
            return None
        error = CancelledError() if future.cancelled() else future.exception()
        return self._futures.pop(future), future.result() if error is None else error

    def withdraw(self) -> None:
        self._futures = {future: i for future, i in self._futures.items() if not future.cancel()}

    def abandon(self) -> None:
        self.withdraw()
        self._futures.clear()
