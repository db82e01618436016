"""Lets several activities fill one round of evaluations, although each is written as a loop.

An activity that needs values must pause in the middle of compiled code, so each gets a thread as
its stack. The threads never run at the same time: one hands over to the next in a fixed order, and
the path depends on no timing. The objective and the monitor are only called on the caller's thread.
"""

import heapq
import threading
from collections.abc import Callable, Sequence
from math import inf

from pynagdfo._global.evaluations import Evaluations, SearchEnded

JOBS_PER_ROUND = 3  # of one lane, so that jobs which the cache answers cannot go on for ever

Job = Callable[[], object]


class Lane:
    """One activity. `next_job` gives None while there is nothing to do.

    `share` is its claim on the points of a round, relative to the others'; infinity goes first.
    """

    def __init__(self, next_job: Callable[[], Job | None], share: Callable[[], float]) -> None:
        self.next_job, self.share = next_job, share
        self.job: Job | None = None
        self.wanted: list[int] = []  # the points whose values it waits for
        self.cost = 0.0  # points so far, each divided by its share at the time
        self.thread: threading.Thread | None = None
        self.turn = threading.Lock()
        self.turn.acquire()


class Rounds:
    """The caller is the main lane. While it waits for values, the others run."""

    def __init__(
        self, problem: Evaluations, size: int, share: Callable[[], float], others: Sequence[Lane]
    ) -> None:
        self.problem, self.size, self.others = problem, size, others
        self.main = self.running = Lane(lambda: None, share)
        self.count = 0
        self.clock = 0.0  # the cost of the lane that was last served
        self.closed = False
        self.error: BaseException | None = None

    def wait(self, points: list[int]) -> None:
        """Returns when the points have values."""
        lane = self.running
        lane.wanted = points
        if lane is self.main:
            while lane.wanted:
                self.play()
        else:
            self._hand_back(lane)

    def play(self) -> None:
        """One round."""
        for lane in self.others:
            self._advance(lane)
        lanes = [lane for lane in (self.main, *self.others) if lane.wanted]
        self.count += 1
        self.problem.settle(self._choose(lanes))
        for lane in lanes:
            lane.wanted = self.problem.unknown(lane.wanted)

    def close(self) -> None:
        """Unwinds every lane, and ends its thread."""
        self.closed = True
        for lane in self.others:
            if lane.thread is not None:
                if lane.turn.locked():
                    lane.turn.release()
                lane.thread.join()

    def _choose(self, lanes: list[Lane]) -> list[int]:
        """Gives each place in the round to the lane that is furthest behind its share."""
        shares = [lane.share() for lane in lanes]
        for lane in lanes:
            lane.cost = max(lane.cost, self.clock)
        claims = [(-inf if shares[k] == inf else lane.cost, k, 0) for k, lane in enumerate(lanes)]
        heapq.heapify(claims)
        chosen: dict[int, None] = {}
        while claims and len(chosen) < self.size:
            cost, k, served = heapq.heappop(claims)
            chosen[lanes[k].wanted[served]] = None
            self.clock = max(self.clock, cost)
            if shares[k] > 0:
                lanes[k].cost += 1 / shares[k]
            if served + 1 < len(lanes[k].wanted):
                heapq.heappush(claims, (cost if cost == -inf else lanes[k].cost, k, served + 1))
        return list(chosen)

    def _advance(self, lane: Lane) -> None:
        """Runs a lane until it waits for values or has nothing to do."""
        for _ in range(JOBS_PER_ROUND):
            if lane.wanted:
                return
            lane.job = lane.job or lane.next_job()
            if lane.job is None:
                return
            if lane.thread is None:
                self._start(lane)
            self.running = lane
            lane.turn.release()
            self.main.turn.acquire()
            self.running = self.main
            if self.error is not None:
                raise self.error

    def _start(self, lane: Lane) -> None:
        thread = threading.Thread(target=self._work, args=(lane,), daemon=True)
        try:
            thread.start()
        except RuntimeError:  # there is no room for its stack
            raise MemoryError from None
        lane.thread = thread

    def _work(self, lane: Lane) -> None:
        lane.turn.acquire()
        try:
            while not self.closed and lane.job is not None:
                lane.job()
                lane.job = None
                self._hand_back(lane)
        except BaseException as error:
            if not self.closed:
                self.error = error
                self.main.turn.release()

    def _hand_back(self, lane: Lane) -> None:
        if not self.closed:
            self.main.turn.release()
            lane.turn.acquire()
        if self.closed:
            raise SearchEnded
