"""What runs beside the sweeps when a round has room for several points, and who goes first."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._global.explore.exploration cimport EVOLVE, RESTART, SAMPLE, SCAN, Explorer
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.mcs.local_phase cimport LocalPhase
from pynagdfo._global.refine.descent cimport FIRST, NEARBY, OUTLIER, Origin

from functools import partial

from pynagdfo._global.batches.lanes import Lane, Rounds
from pynagdfo._global.settings import Mechanism

cdef enum:
    SEARCHES = 3  # side by side, and one more for each 2 (n + 1) points of a round
    SCANS = 2  # the same while F seems separable, and one more for each 3 points
    MAX_ALIKE = 12  # of either; each has a thread
    SOLVER_ROOM = 1_000_000  # times 600 bytes, for all searches together; each takes n^2 of it
    RIPENING = 3  # rounds for which a best point must stand to get a search; the next may come soon
    RUGGED_LINES = 3  # must be scanned before F counts as rugged for good; one shows it smooth

# Claims on a round, on the scale of the tactics' shares. The leading search goes first.
cdef double SWEEP_SHARE = 1
cdef double SEARCH_SHARE = 12
cdef double SURVEY_SHARE = 32  # of the first scans, whose findings set all the other shares


@cython.final
cdef class Schedule:
    def __init__(self, LocalPhase local, Explorer explorer, settings):
        self.problem, self.check, self.explorer = local.problem, local.check, explorer
        self.candidates, self.starts = [], []
        self.best = self.launched = self.initial_point = NONE
        count = min(SEARCHES + self.problem.batch // (2 * self.problem.n + 2), MAX_ALIKE)
        count = max(1, min(count, SOLVER_ROOM // (self.problem.n * self.problem.n)))
        self.phases = [
            LocalPhase(self.problem, local.basket, self.check, settings, place)
            for place in range(1, count + 1)
        ]
        self.may_open = Mechanism.OPENING not in settings.disabled
        lanes = [
            Lane(partial(self.next_search, phase), partial(self.search_share, phase))
            for phase in self.phases
        ]
        self.phases.append(local)  # the sweeps leave it idle
        lanes += [*self.exploring_lanes(local), Lane(self.next_check, lambda: INFINITY)]
        self.rounds = Rounds(self.problem, self.problem.batch, self.main_share, lanes)
        self.problem.wait = self.rounds.wait

    def exploring_lanes(self, LocalPhase local):
        jobs = {
            SAMPLE: self.sample,
            SCAN: self.scan,
            EVOLVE: self.evolve,
            RESTART: partial(self.restart, local),
        }
        lanes = [
            Lane(partial(self.next_turn, tactic, job), partial(self.share, tactic))
            for tactic, job in jobs.items()
        ]
        scans = min(SCANS + self.problem.batch // 3, MAX_ALIKE, self.problem.n)
        return lanes + [Lane(self.next_scan, partial(self.share, SCAN)) for _ in range(scans - 1)]

    cdef int follow_sweep(self, const int* candidates, int count) except -1:
        """Queues the candidates. A sweep that has cost no call still gives way for a round."""
        self.candidates += [candidates[k] for k in range(count)]
        if self.rounds.count == self.last_sweep:
            self.play()
        self.last_sweep = self.rounds.count
        return 0

    cdef bint is_descending(self) except -1:
        return self.has_leader() or self.check.busy

    cdef bint has_leader(self) except -1:
        cdef LocalPhase local
        for local in self.phases:
            if local.busy and local.descent.is_leading():
                return True
        return False

    cdef int play(self) except -1:
        self.rounds.play()
        return 0

    cdef int close(self) except -1:
        self.problem.wait = None
        self.rounds.close()
        self.rounds = None  # it refers back to this object, and holds the search's memory
        return 0

    def main_share(self):
        """The sweeps' lane also makes the last check, which must not dawdle once a stop is due."""
        urgent = self.explorer.rule.is_overdue() and not self.has_leader()
        return INFINITY if urgent else SWEEP_SHARE

    def search_share(self, LocalPhase local):
        self.choose_favourite()
        return INFINITY if local is self.favourite else SEARCH_SHARE

    cdef int choose_favourite(self) except -1:
        """The lowest search, while it is below every finished one. A mere start ousts no other."""
        cdef LocalPhase local, chosen = self.favourite
        if chosen is not None and not self.is_contender(chosen):
            chosen = None
        for local in self.phases:
            if self.is_contender(local) and (
                chosen is None
                or (local.descent.gain < INFINITY and self.lowest(local) < self.lowest(chosen))
            ):
                chosen = local
        return self.favour(chosen)

    cdef int favour(self, LocalPhase chosen) except -1:
        cdef LocalPhase local
        for local in self.phases:
            local.descent.favoured = local is chosen
        self.favourite = chosen
        return 0

    cdef bint is_contender(self, LocalPhase local) noexcept:
        return local.busy and self.is_promising(local.descent.lowest)

    cdef double lowest(self, LocalPhase local) noexcept:
        return self.problem.values[local.descent.lowest]

    cdef bint is_promising(self, int point) noexcept:
        cdef int polished = self.check.polished
        return polished == NONE or self.problem.values[point] < self.problem.values[polished]

    def share(self, int tactic):
        if tactic == RESTART and self.phases[len(self.phases) - 1] is self.favourite:
            return INFINITY
        cdef bint rugged = self.explorer.is_rugged()
        if tactic == SCAN and self.explorer.scanner.dips.count < (RUGGED_LINES if rugged else 1):
            return SURVEY_SHARE
        return self.explorer.share(tactic) or 1

    def next_search(self, LocalPhase local):
        if self.may_open and self.initial_point != NONE and self.launched == NONE:
            self.launched = self.initial_point
            return partial(self.search, local, self.launched, FIRST)
        if self.is_ripe():
            self.launched = self.best
            return partial(self.search, local, self.best, OUTLIER)
        if self.starts:
            return partial(self.search, local, self.starts.pop(0), NEARBY)
        if self.candidates:
            return partial(self.treat, local, self.candidates.pop(0))
        if self.explorer.sampler.drawn != self.outliers_at:
            if self.explorer.sampler.has_outlier():
                return partial(self.follow_outliers, local)
            self.outliers_at = self.explorer.sampler.drawn
        return None

    cdef bint is_ripe(self) except -1:
        """Whether the best point needs a search, and has stood for long enough to be worth one."""
        if self.problem.best != self.best:
            self.best, self.best_since = self.problem.best, self.rounds.count
        if self.best == self.check.polished or self.best == self.launched or self.is_descending():
            return False
        return self.rounds.count <= 1 or self.rounds.count - self.best_since >= RIPENING

    def next_turn(self, int tactic, job):
        return job if self.may_explore() and self.explorer.share(tactic) > 0 else None

    def next_scan(self):
        return self.next_turn(SCAN, self.scan) if self.explorer.favourite() == SCAN else None

    cdef bint may_explore(self) except -1:
        if not self.framed and self.problem.size > 0:
            self.explorer.frame(max(self.problem.best, 0))
            self.framed = True
        return self.framed

    def next_check(self):
        return self.run_check if self.check.has_loose_end() and not self.is_descending() else None

    def run_check(self):
        self.check.run()

    def search(self, LocalPhase local, int point, Origin origin):
        self.choose_favourite()
        if self.favourite is None and self.is_promising(point):
            self.favour(local)
        local.search_from(point, origin)

    def treat(self, LocalPhase local, int candidate):
        local.treat(candidate)

    def follow_outliers(self, LocalPhase local):
        self.explorer.follow_outliers(local)

    def sample(self):
        self.explorer.sample()

    def scan(self):
        self.explorer.scanner.scan()

    def evolve(self):
        if not self.explorer.evolution.advance():
            self.starts.append(self.explorer.evolution.best)

    def restart(self, LocalPhase local):
        self.explorer.restart(local)
