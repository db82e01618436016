"""A Dask cluster as a pool.

It uses the client's own futures: those of its executor never say that they are running.
"""

import threading
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.evaluation.outputs import Reading
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.extras import require
from pynagdfo.optimize.workers.pool import Lost, Outcome


def _evaluate(task: Task, point: Floats, *args: object) -> Reading:
    """Dask replaces futures by their data only where it sees them, so all `args` travel apart."""
    given = iter(args)
    calls = [(function, tuple(islice(given, len(places)))) for function, places in task.calls]
    return replace(task, calls=calls)(point)


class ClusterPool:
    shielded = False  # its workers may be in the terminal's process group

    def __init__(self, client: Any, task: Task, keywords: Mapping[str, object]) -> None:
        self._client, self._args = client, [item for _, args in task.calls for item in args]
        self._task = replace(task, calls=[(call, (None,) * len(args)) for call, args in task.calls])
        self._keywords = {**keywords, "pure": False}  # a repeated point is a new evaluation
        self._killed = require("distributed", "dask", "A cluster").KilledWorker
        self._futures: dict[Any, int] = {}
        self._news, self._withdrawn = threading.Event(), False

    def width(self) -> int | None:
        return sum(self._client.nthreads().values()) or None

    def has_room(self) -> bool:
        return True  # an adaptive cluster grows with its queue

    def busy(self) -> int:
        return len(self._futures)

    def start(self, index: int, point: Floats) -> None:
        future = self._client.submit(_evaluate, self._task, point, *self._args, **self._keywords)
        self._futures[future] = index
        future.add_done_callback(lambda _: self._news.set())

    def collect(self) -> tuple[int, Outcome] | None:
        self._news.clear()
        future = next((future for future in self._futures if future.done()), None)
        if future is None:
            if not self._news.wait(1) and self._withdrawn:
                self.withdraw()  # a point whose worker has died would wait for another for ever
            return None
        outcome: Outcome
        try:
            outcome = future.result()
        except self._killed as error:  # the scheduler has tried it on several workers
            outcome = Lost(error)
        except Exception as error:
            outcome = error
        return self._futures.pop(future), outcome

    def withdraw(self) -> None:
        self._withdrawn = True
        open_futures = [future for future in self._futures if not future.done()]
        if not open_futures:
            return
        # Asking for our keys alone would fail if one has not reached the scheduler yet.
        begun = {key for stacks in self._client.call_stack().values() for key in stacks}
        begun |= {key for key, holders in self._client.who_has(open_futures).items() if holders}
        self._cancel([f for f in open_futures if f.key not in begun and not f.done()])

    def abandon(self) -> None:
        self._cancel(list(self._futures))

    def _cancel(self, futures: list[Any]) -> None:
        for future in futures:
            del self._futures[future]
        if futures and self._client.status == "running":
            self._client.cancel(futures)
