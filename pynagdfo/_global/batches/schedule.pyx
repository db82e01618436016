"""What runs beside the sweeps when a round has room for several points, and who goes first."""

cimport cython
from libc.math cimport INFINITY

from pynagdfo._global.explore.exploration cimport EVOLVE, RESTART, SAMPLE, SCAN, Explorer
from pynagdfo._global.mcs.boxes cimport NONE
from pynagdfo._global.mcs.local_phase cimport LocalPhase

from functools import partial

from pynagdfo._global.batches.lanes import Lane, Rounds

cdef enum:
    SEARCHES = 2  # side by side, and one more for each 2 (n + 1) points of a round
    RIPENING = 3  # rounds for which a best point must stand to get a search; the next may come soon
    MAX_SEARCHES = 12  # each has a thread, and a few n by n matrices

# Claims on a round, on the scale of the tactics' shares. The favourite search goes first.
cdef double SWEEP_SHARE = 4
cdef double SEARCH_SHARE = 4


@cython.final
cdef class Schedule:
    def __init__(self, LocalPhase local, Explorer explorer, settings):
        self.problem, self.check, self.explorer = local.problem, local.check, explorer
        self.candidates, self.starts, self.best, self.launched = [], [], NONE, NONE
        count = min(SEARCHES + self.problem.batch // (2 * self.problem.n + 2), MAX_SEARCHES)
        self.phases = [
            LocalPhase(self.problem, local.basket, self.check, settings, place)
            for place in range(1, count + 1)
        ]
        lanes = [
            Lane(partial(self.next_search, phase), partial(self.search_share, phase))
            for phase in self.phases
        ]
        for tactic, job in (SAMPLE, self.sample), (SCAN, self.scan), (EVOLVE, self.evolve):
            lanes.append(Lane(partial(self.next_turn, tactic, job), partial(self.share, tactic)))
        self.phases.append(local)  # the sweeps leave it idle
        restart = partial(self.restart, local)
        lanes.append(Lane(partial(self.next_turn, RESTART, restart), partial(self.share, RESTART)))
        lanes.append(Lane(self.next_check, lambda: INFINITY))
        self.rounds = Rounds(self.problem, self.problem.batch, self.sweep_share, lanes)
        self.problem.wait = self.rounds.wait

    cdef int follow_sweep(self, const int* candidates, int count) except -1:
        """Queues the candidates. A sweep that has cost no call still gives way for a round."""
        self.candidates += [candidates[k] for k in range(count)]
        if self.rounds.count == self.last_sweep:
            self.play()
        self.last_sweep = self.rounds.count
        return 0

    cdef bint is_descending(self) except -1:
        cdef LocalPhase local
        for local in self.phases:
            if local.busy and local.secant.is_leading():
                return True
        return self.check.busy

    cdef int play(self) except -1:
        self.rounds.play()
        return 0

    cdef int close(self) except -1:
        self.problem.wait = None
        self.rounds.close()
        self.rounds = None  # it refers back to this object, and holds the search's memory
        return 0

    def sweep_share(self):
        return SWEEP_SHARE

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
                or (local.secant.gain < INFINITY and self.lowest(local) < self.lowest(chosen))
            ):
                chosen = local
        for local in self.phases:
            local.secant.favoured = local is chosen
        self.favourite = chosen
        return 0

    cdef bint is_contender(self, LocalPhase local) noexcept:
        return local.busy and self.is_promising(local.secant.model.lowest)

    cdef double lowest(self, LocalPhase local) noexcept:
        return self.problem.values[local.secant.model.lowest]

    cdef bint is_promising(self, int point) noexcept:
        cdef int polished = self.check.polished
        return polished == NONE or self.problem.values[point] < self.problem.values[polished]

    def share(self, int tactic):
        if tactic == RESTART and self.phases[len(self.phases) - 1] is self.favourite:
            return INFINITY
        return self.explorer.share(tactic) or 1

    def next_search(self, LocalPhase local):
        if self.is_ripe():
            self.launched = self.best
            return partial(self.search, local, self.best)
        if self.starts:
            return partial(self.search, local, self.starts.pop(0))
        if self.candidates:
            return partial(self.treat, local, self.candidates.pop(0))
        if self.explorer.sampler.drawn > self.outliers_at:
            if self.explorer.sampler.has_outlier():
                return partial(self.follow_outliers, local)
            self.outliers_at = self.explorer.sampler.drawn
        return None

    cdef bint is_ripe(self) except -1:
        """Whether the best point needs a search, and has stood for long enough to be worth one."""
        cdef LocalPhase local
        if self.problem.best != self.best:
            self.best, self.best_since = self.problem.best, self.rounds.count
        if self.best == self.check.polished or self.best == self.launched or self.check.busy:
            return False
        for local in self.phases:
            if local.busy and local.secant.is_leading():
                return False
        return self.rounds.count <= 1 or self.rounds.count - self.best_since >= RIPENING

    def next_turn(self, int tactic, job):
        return job if self.may_explore() and self.explorer.share(tactic) > 0 else None

    cdef bint may_explore(self) except -1:
        if not self.framed and self.problem.size > 0:
            self.explorer.frame(max(self.problem.best, 0))
            self.framed = True
        return self.framed

    def next_check(self):
        return self.run_check if self.check.has_loose_end() and not self.is_descending() else None

    def run_check(self):
        self.check.run()

    def search(self, LocalPhase local, int point):
        self.choose_favourite()
        if self.favourite is None and self.is_promising(point):
            self.favourite, local.secant.favoured = local, True
        local.search_from(point, False)

    def treat(self, LocalPhase local, int candidate):
        local.treat(candidate)

    def follow_outliers(self, LocalPhase local):
        self.explorer.follow_outliers(local)

    def sample(self):
        self.explorer.sampler.draw()

    def scan(self):
        self.explorer.scanner.scan()

    def evolve(self):
        if not self.explorer.evolution.advance():
            self.starts.append(self.explorer.evolution.best)

    def restart(self, LocalPhase local):
        self.explorer.restart(local)
