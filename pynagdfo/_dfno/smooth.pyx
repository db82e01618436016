"""The trust-region iteration for a smooth objective.

delta is the radius of the trust region. Its lower bound rho is the scale on which the model is
trusted, and falls only when a well-spread set of points yields no more progress.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._dfno.design cimport ask_beside, resolves
from pynagdfo._dfno.geometry cimport choose_place, find_farthest, find_spread_point, find_unspanned
from pynagdfo._dfno.interpolation cimport Kernel
from pynagdfo._dfno.ledger cimport RESCUE_FAILED, SMALL_RADIUS, STEP_FAILED
from pynagdfo._dfno.model cimport Fitting

cdef double POOR_RATIO = 0.05  # of the decrease to the predicted one
cdef double GOOD_RATIO = 0.7
cdef double SHRINK = 0.6  # delta after any step that is not good
cdef double GROW = 2.2  # delta over the length of a good step
cdef double FIRST_RADIUS = 1.4  # delta over rho at the start
cdef double SHORT_STEP = 0.35  # of rho: a shorter step is not worth an evaluation
cdef double SHORT_SHRINK = 0.08  # delta after such a step
cdef double SNAP = 1.5  # of rho: a smaller delta becomes rho
cdef double MAX_RADIUS = 1e300
cdef double REACH_DELTA = 2.8  # a point is distant beyond both this many delta
cdef double REACH_RHO = 14  # and this many rho
cdef double SPREAD_SHARE = 0.12  # of its distance: how far away its replacement goes
cdef double NEAR_SHARE = 0.1  # of delta: within this, distance does not decide which point leaves
cdef double THIN = 0.03  # of rho: a set that is thinner in some direction has degenerated
cdef double ACCURATE = 0.125  # of curvature * rho^2: a model error that cannot hide a step
cdef double RETREAT = 0.5  # delta over the length of a step that failed
cdef double FENCED_RETREAT = 0.85  # the same while failures are teaching the fence,
cdef double FENCE_PATIENCE = 2  # which they may for this many times n + 1 in a row
cdef double RESCUE_RANGE = 8  # failures may push delta this many times below the final radius


@cython.final
cdef class SmoothSearch:
    def __init__(self, Model model, settings):
        cdef Py_ssize_t n = model.n, points = settings.points
        # With more variables the points determine less of the Hessian. It then pays to trust the
        # model's curvature less, and to keep the points nearer. The figures are empirical.
        cdef double size = min(max(n, 4), 40) / 6.0
        cdef bint few = 0 < points <= n + 1 + n // 2  # a fixed set that says little of curvature
        self.model, self.region, self.fence = model, TrustRegion(model), Fence(model)
        self.least_points = points or 2 * n + 1 + min(n // 2, 4)
        self.reach, self.final_radius = 1 / sqrt(size), settings.final_radius
        model.set.kernel = Kernel(
            constant=0,
            linear=1e5 if few else 700,
            cubic=0.04 * size,
            quartic=5e-4,
            isotropic=0.7,
            diagonal=4 / size,
        )
        model.fitting = Fitting(
            regress=False,
            memory=1,
            prior_freedom=0.1 if few else 10,
            relative_error=0,
            metric_damping=(3 if few else 0.3) * sqrt(size),
            slope_share=0.25 / sqrt(max(size, 1)),
            metric_period=<Py_ssize_t>(size * n / 2) + 1,
        )

    cdef void begin(self, Ledger ledger) noexcept nogil:
        """Start from a model that holds the first points."""
        self.stage = PROPOSING
        self.errors = [INFINITY, INFINITY, INFINITY]
        ledger.delta = min(FIRST_RADIUS * ledger.rho, MAX_RADIUS)

    cdef int iterate(self, Ledger ledger) except -1 nogil:
        """Take the next stage, which may ask for points or end the solve."""
        cdef Stage stage = self.stage
        self.stage = PROPOSING
        if stage == JUDGING or stage == SPREADING:
            self.fence.note(&ledger.batch[0, 0], ledger.values[0] == INFINITY)
        if stage == PROPOSING:
            self.propose(ledger)
        elif stage == STUMBLED:
            self.spread(ledger)
        elif stage == STALLED:
            if not self.spread(ledger) and not self.repair(ledger):
                self.refine(ledger)
        elif stage == SETTLED:
            self.refine(ledger)
        elif stage == REPAIRING:
            self.admit_repairs(ledger)
        elif ledger.values[0] == INFINITY:
            self.rescue(ledger)
        elif stage == JUDGING:
            self.judge(ledger)
            self.admit(ledger, 0)
        else:
            self.note_error(ledger, -self.model.change(&ledger.batch[0, 0]))
            self.model.put(self.leaving, &ledger.batch[0, 0], ledger.values[0])
            self.resize(ledger, ledger.delta)
        return 0

    cdef int propose(self, Ledger ledger) except -1 nogil:
        """Ask for the model's least point in the trust region, unless it is too near to teach."""
        cdef double shortest = SHORT_STEP * min(ledger.rho, ledger.delta)
        self.model.update(ledger.delta)
        if not self.model.sound:
            ledger.stop(STEP_FAILED)
            return 0
        self.region.solve(ledger.delta)
        self.fence.deflect(self.region, ledger.delta, shortest)
        if self.region.length >= shortest and self.region.predicted > 0:
            ledger.new_batch()
            ledger.ask(&self.region.trial[0])
            self.stage = JUDGING
        else:
            if ledger.delta > ledger.rho:
                self.resize(ledger, SHORT_SHRINK * ledger.delta)
            if ledger.delta > ledger.rho:
                self.stage = STUMBLED
            else:
                self.stage = SETTLED if self.is_accurate(ledger) else STALLED
        return 0

    cdef void note_error(self, Ledger ledger, double predicted) noexcept nogil:
        self.errors[2], self.errors[1] = self.errors[1], self.errors[0]
        self.errors[0] = fabs(self.model.centre_value - predicted - ledger.values[0])

    cdef bint is_accurate(self, Ledger ledger) noexcept nogil:
        """Whether the last predictions were so good that better points would find no step either.

        The last value of rho never takes this short cut, since convergence is claimed on it.
        """
        cdef double error = max(self.errors[0], self.errors[1], self.errors[2])
        return ledger.rho > self.final_radius and error <= ACCURATE * self.region.rise(ledger.rho)

    cdef void judge(self, Ledger ledger) noexcept nogil:
        """Adjust the radius by the ratio of the decrease to the predicted one."""
        cdef double ratio = (self.model.centre_value - ledger.values[0]) / self.region.predicted
        cdef double length = self.region.length, shrunk = SHRINK * ledger.delta
        self.note_error(ledger, self.region.predicted)
        if ratio > 0 and ledger.rho <= self.final_radius:
            self.span_checked = False  # convergence needs a check at the point that it claims
        if ratio > POOR_RATIO:
            self.resize(ledger, max(shrunk, GROW * length if ratio > GOOD_RATIO else length))
        else:
            self.stage = STALLED if ledger.delta <= ledger.rho and not ratio > 0 else STUMBLED
            self.resize(ledger, min(shrunk, length))

    cdef void resize(self, Ledger ledger, double radius) noexcept nogil:
        ledger.delta = min(radius, MAX_RADIUS) if radius > SNAP * ledger.rho else ledger.rho

    cdef void rescue(self, Ledger ledger) noexcept nogil:
        """Back away from a failed point. Only here may delta fall below the final radius."""
        cdef bint fenced = self.fence.standing
        cdef double radius = min(self.region.length, ledger.delta)
        fenced &= -self.fence.streak <= FENCE_PATIENCE * (ledger.n + 1)
        radius *= FENCED_RETREAT if fenced else RETREAT
        if radius * RESCUE_RANGE < self.final_radius:
            ledger.stop(RESCUE_FAILED)
        else:
            ledger.rho, ledger.delta = max(min(ledger.rho, radius), self.final_radius), radius

    cdef int spread(self, Ledger ledger) except -1 nogil:
        """Drop distant points while there are some to spare; then ask for a replacement for one.

        Returns whether it asked.
        """
        cdef double reach = self.reach * max(REACH_DELTA * ledger.delta, REACH_RHO * ledger.rho)
        cdef double radius
        cdef Py_ssize_t k
        self.model.set.measure(&self.model.centre[0])
        k = find_farthest(self.model)
        while self.model.set.distances[k] > reach and self.model.set.size > self.least_points:
            self.model.poll()
            self.model.drop(k)
            k = find_farthest(self.model)
        if not self.model.set.distances[k] > reach:
            return False
        radius = min(max(SPREAD_SHARE * self.model.set.distances[k], ledger.rho), ledger.delta)
        if self.model.set.norms[k] == 0:  # the base has to move before its point can leave
            self.model.set.factored = False
        self.model.update(ledger.delta)
        self.region.length = find_spread_point(self.model, k, radius, &self.region.trial[0])
        if not self.region.length > 0:
            return False
        ledger.new_batch()
        ledger.ask(&self.region.trial[0])
        self.stage, self.leaving = SPREADING, k
        return True

    cdef int repair(self, Ledger ledger) except -1 nogil:
        """Ask for points across a set that has become flat, as on a face of the box.

        Returns whether it asked.
        """
        cdef Py_ssize_t i
        cdef double* unspanned = &self.region.step[0]
        cdef double* centre = &self.model.centre[0]
        cdef double length
        if self.span_checked or not find_unspanned(self.model, THIN * ledger.rho, unspanned):
            return False
        self.span_checked = True
        ledger.new_batch()
        for i in range(ledger.n):
            length = ledger.rho / sqrt(self.model.set.metric.form[i, i])
            if unspanned[i] and resolves(centre[i], length):
                ask_beside(ledger, centre, i, length, self.retrying, &self.region.trial[0])
                self.model.forget_slope(i)
        self.stage = REPAIRING
        return True

    cdef int admit_repairs(self, Ledger ledger) except -1 nogil:
        """If a point has failed, the span is checked once more."""
        cdef Py_ssize_t k
        for k in range(ledger.answered):
            if ledger.values[k] < INFINITY:
                self.admit(ledger, k)
            elif not self.retrying:
                self.span_checked = False
        self.retrying = not self.span_checked
        return 0

    cdef int admit(self, Ledger ledger, Py_ssize_t k) except -1 nogil:
        """Take the k-th point of the batch into the set."""
        cdef double* x = &ledger.batch[k, 0]
        cdef double value = ledger.values[k], near = max(ledger.rho, NEAR_SHARE * ledger.delta)
        if not self.model.current:
            self.model.poll()
            self.model.update(ledger.delta)
        self.model.put(choose_place(self.model, x, value, near), x, value)
        return 0

    cdef void refine(self, Ledger ledger) noexcept nogil:
        """Lower rho on Powell's schedule, or end the solve."""
        cdef Py_ssize_t i
        cdef double x, rho = ledger.rho, span = rho / self.final_radius
        cdef bint inside = False, resolved = False
        if span <= 1:
            ledger.delta = rho
            ledger.stop(SMALL_RADIUS)
            return
        if span > 250:
            ledger.rho = rho / 10
        else:
            ledger.rho = rho / sqrt(span) if span > 16 else self.final_radius
        ledger.delta, self.span_checked = max(rho / 2, ledger.rho), False
        for i in range(ledger.n):
            x = self.model.centre[i]
            if ledger.lower[i] < x < ledger.upper[i]:
                inside, resolved = True, resolved or resolves(x, ledger.rho)
        if inside and not resolved:
            ledger.stop(STEP_FAILED)
