"""Decides how a solve uses stored rows: by following them again, or by starting from them."""

import struct
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.objective import Objective
from pynagdfo.optimize.evaluation.outputs import Outputs, Shape, is_lost
from pynagdfo.optimize.evaluation.trace import BatchTrace
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.format import table_of_outputs
from pynagdfo.optimize.history.rows import STAGE, Row


class Recalled(NamedTuple):
    """The evaluations that a solver is given before it starts."""

    points: Floats
    outputs: Floats  # a value for each point, or else a row


# Runs a new solver to its end, unseen by the user.
Rehearsal = Callable[[Objective, Recalled | None], object]


def _key(point: Sequence[float]) -> bytes:
    return struct.pack(f"{len(point)}d", *point)


class Replay:
    """Answers points from rows. The first `recalled` of those are the solver's beforehand."""

    def __init__(self, rows: Sequence[Row], noisy: bool, recalled: int = 0) -> None:
        self.answered = 0
        self.given = [row for row in rows[:recalled] if not is_lost(row.value)]
        # A noisy solve may visit a point twice; each visit gets its own recorded value.
        self._unused: dict[bytes, deque[Row]] = defaultdict(deque)
        for row in rows[recalled:]:
            self._unused[_key(row.point)].append(row)
        # Without noise a recalled value holds for good, should the solver ask for it again.
        self._known = {} if noisy else {_key(row.point): row for row in self.given}

    def recalled(self, shape: Shape) -> Recalled | None:
        if not (self.given and shape.width):
            return None
        table = table_of_outputs(self.given, shape.width)
        points = np.array([row.point for row in self.given])
        return Recalled(points, table[:, 0] if shape.scalar else table)

    def answer(self, point: Floats) -> Outputs | None:
        """The next recorded outputs at exactly this point, if there are any."""
        rows = self._unused.get(key := _key(point.tolist()))
        if (row := rows.popleft() if rows else self._known.get(key)) is None:
            return None
        self.answered += 1
        return row.outputs()

    def unused(self) -> list[Row]:
        return [row for rows in self._unused.values() for row in rows]

    def off_path(self, given_too: bool) -> Iterable[tuple[Floats, Outputs]]:
        """The evaluations that the solver has not asked for."""
        rows = self.unused() + (self.given if given_too else [])
        return ((np.array(row.point), row.outputs()) for row in rows)


def _follows(replay: Replay, history: History, rehearse: Rehearsal) -> bool:
    """Whether a solver uses the rows that it is not given before it pays for any other."""
    missed, stored = False, len(replay.unused())

    def answer(points: Floats) -> list[Outputs]:
        nonlocal missed
        known: list[Outputs] = []
        for outputs in map(replay.answer, points):
            missed |= outputs is None
            if outputs is not None and not missed:
                known.append(outputs)
        return known

    rehearse(BatchTrace(history.size, history.shape, answer), replay.recalled(history.shape))
    unused = replay.unused()
    if not (missed and unused):
        return True
    # Where the user has deleted a row, its point is evaluated again and the path goes on.
    before = min(row.number for row in unused) % STAGE - 1
    counts = {0, *(row.number % STAGE for row in history.rows)}
    after_gap = before not in counts or before > len(history.rows) - len(unused)
    return after_gap and len(unused) < stored


def _without_retries(rows: list[Row]) -> list[Row]:
    """A point that was lost with its workers is tried again, unless a solve went on without it."""
    kept: list[Row] = []
    later: set[tuple[float, ...]] = set()
    for row in reversed(rows):
        if not is_lost(row.value) or (kept and row.point not in later):
            kept.append(row)
        later.add(row.point)
    return kept[::-1]


def resume(history: History, rows: list[Row], noisy: bool, rehearse: Rehearsal) -> Replay:
    """The way in which this solve gets the most from the `rows` of the file that it may use.

    If the rows lie on the solver's path, they are replayed and the solve goes on exactly as if it
    had never stopped. Otherwise the solver starts from all of them, and a new stage begins in the
    file, so that the next resume can follow this solve in turn.
    """
    rows = _without_retries(rows)
    stages = [i for i, row in enumerate(rows) if i == 0 or _stage(row) > _stage(rows[i - 1])]
    for recalled in reversed(stages):
        if _follows(Replay(rows, noisy, recalled), history, rehearse):
            return Replay(rows, noisy, recalled)
    if rows:
        history.begin_stage()
    return Replay(rows, noisy, len(rows))


def _stage(row: Row) -> int:
    return row.number // STAGE
