"""Runs a batch on any pool of workers, and decides what a failure or Ctrl-C does to the rest."""

import contextlib
import sys
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outputs import LOST, Reading

_MAX_LOSSES = 3  # without one value, after which the fault cannot lie with the points


@dataclass
class Lost:
    """The outcome of a point whose worker died each time that it was tried."""

    error: Exception


Outcome = Reading | Lost | BaseException
# Hears of each point by its index, in any order. One that was lost with its worker reads LOST.
Done = Callable[[int, Reading], None]
Runner = Callable[[Sequence[Floats], Done], None]


class Pool(Protocol):
    shielded: bool  # a terminal's Ctrl-C does not reach its evaluations

    def width(self) -> int | None:
        """How many evaluations can run at once, if that is known."""

    def has_room(self) -> bool: ...

    def busy(self) -> int:
        """The points that were started and not yet collected."""

    def start(self, index: int, point: Floats) -> None: ...

    def collect(self) -> tuple[int, Outcome] | None:
        """Wait for a point to end. None means that there is nothing to report yet."""

    def withdraw(self) -> None:
        """Take back each point whose evaluation has not begun."""

    def abandon(self) -> None:
        """Give up all points, and stop their evaluations where that is possible."""


class PoolRunner:
    """A `patient` runner lets running evaluations finish before it raises."""

    def __init__(self, pool: Pool, patient: bool) -> None:
        self._pool, self._patient = pool, patient
        self._losses, self._answered = 0, False

    def __call__(self, points: Sequence[Floats], done: Done) -> None:
        pool, waiting = self._pool, deque(enumerate(points))
        try:
            while waiting or pool.busy():
                while waiting and pool.has_room():
                    pool.start(*waiting.popleft())
                if (ended := pool.collect()) is not None:
                    self._accept(points, *ended, done)
        except BaseException as error:
            try:
                if self._patient:
                    self._finish_running(done, isinstance(error, KeyboardInterrupt))
            except Exception as failure:  # the same Ctrl-C may have broken the pool
                error.add_note(f"The running evaluations could not be kept: {failure!r}")
            finally:
                with contextlib.suppress(Exception):
                    pool.abandon()
            raise

    def _accept(self, points: Sequence[Floats], index: int, outcome: Outcome, done: Done) -> None:
        if isinstance(outcome, BaseException):
            raise outcome
        if not isinstance(outcome, Lost):
            self._answered = True
            done(index, outcome)
            return
        self._losses += 1
        if self._losses >= _MAX_LOSSES and not self._answered:
            raise outcome.error
        message = f"Workers died at x = {points[index].tolist()}, which counts as a failed point"
        warn(f"{message}: {outcome.error}", RuntimeWarning)
        done(index, LOST)

    def _finish_running(self, done: Done, interrupted: bool) -> None:
        pool = self._pool
        pool.withdraw()
        if interrupted and pool.busy():
            fate = " to reach the history file."
            if not pool.shielded:
                fate = ". Ctrl-C may have ended them too; any that finishes is kept."
            waiting = f"Waiting for the running evaluations ({pool.busy()})"
            print(f"{waiting}{fate} Interrupt again to give them up.", file=sys.stderr)
        while pool.busy():
            if (ended := pool.collect()) is not None and isinstance(ended[1], float | tuple):
                done(ended[0], ended[1])
