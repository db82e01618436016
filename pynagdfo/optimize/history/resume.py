"""Decides how a solve uses stored rows: by following them again, or by starting from them."""

import struct
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.objective import Objective, PlainObjective
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.format import STAGE, Row


class Recalled(NamedTuple):
    """The evaluations that a solver is given before it starts."""

    points: Floats
    values: Floats


# Runs a new solver to its end, unseen by the user.
Rehearsal = Callable[[Objective, Recalled | None], object]


def _key(point: Iterable[float], size: int) -> bytes:
    return struct.pack(f"{size}d", *point)


def _table(rows: Sequence[Row]) -> Recalled:
    return Recalled(np.array([row.point for row in rows]), np.array([row.value for row in rows]))


class Replay:
    """Answers points from rows. The first `recalled` of those are the solver's beforehand."""

    def __init__(self, rows: Sequence[Row], size: int, noisy: bool, recalled: int = 0) -> None:
        self._size, self.answered = size, 0
        # A noisy solve may visit a point twice; each visit gets its own recorded value.
        self._unused: dict[bytes, deque[Row]] = defaultdict(deque)
        for row in rows[recalled:]:
            self._unused[_key(row.point, size)].append(row)
        # Without noise a recalled value holds for good, should the solver ask for it again.
        self._known = {_key(row.point, size): row.value for row in rows[: 0 if noisy else recalled]}
        self.recalled = _table(rows[:recalled]) if recalled else None

    def answer(self, point: Floats) -> float | None:
        """The next recorded value at exactly this point, if there is one."""
        key = _key(point.tolist(), self._size)
        rows = self._unused.get(key)
        value = rows.popleft().value if rows else self._known.get(key)
        self.answered += value is not None
        return value

    def unused(self) -> list[Row]:
        return [row for rows in self._unused.values() for row in rows]

    def off_path(self) -> list[tuple[Floats, Floats]]:
        """Tables of the points and values that the solver has not asked for."""
        return [_table(self.unused()), *([self.recalled] if self.recalled else [])]


def _follows(replay: Replay, rows: Sequence[Row], size: int, rehearse: Rehearsal) -> bool:
    """Whether a solver uses the rows that it is not given before it pays for any other."""
    missed, stored = [], len(replay.unused())
    answers: deque[float | None] = deque()

    def answer_batch(points: Floats) -> None:
        answers.extend(map(replay.answer, points))

    def next_value(point: Floats) -> float | None:
        value = answers.popleft() if answers else replay.answer(point)
        if value is None:
            missed.append(point)
        return value

    rehearse(PlainObjective(size, next_value, answer_batch), replay.recalled)
    unused = replay.unused()
    if not (missed and unused):
        return True
    # Where the user has deleted a row, its point is evaluated again and the path goes on.
    counts = {0, *(row.number % STAGE for row in rows)}
    after_gap = min(row.number for row in unused) % STAGE - 1 not in counts
    return after_gap and len(unused) < stored


def resume(history: History, size: int, noisy: bool, rehearse: Rehearsal) -> Replay:
    """The way in which this solve gets the most from the file.

    If the rows lie on the solver's path, they are replayed and the solve goes on exactly as if it
    had never stopped. Otherwise the solver starts from all of them, and a new stage begins in the
    file, so that the next resume can follow this solve in turn.
    """
    rows = history.rows
    stages = [i for i, row in enumerate(rows) if i == 0 or _stage(row) > _stage(rows[i - 1])]
    for recalled in reversed(stages):
        if _follows(Replay(rows, size, noisy, recalled), rows, size, rehearse):
            return Replay(rows, size, noisy, recalled)
    if rows:
        history.begin_stage()
    return Replay(rows, size, noisy, len(rows))


def _stage(row: Row) -> int:
    return row.number // STAGE
