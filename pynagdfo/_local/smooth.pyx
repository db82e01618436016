"""The trust-region iteration for a smooth objective.

delta is the radius of the trust region. Its lower bound rho is the scale on which the model is
trusted, and falls only when a well-spread set of points yields no more progress.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._local.first_points cimport ask_beside, resolves
from pynagdfo._local.steps.geometry cimport (
    choose_place, find_farthest, find_spread_point, find_unspanned,
)
from pynagdfo._local.model.interpolation cimport Kernel
from pynagdfo._local.evaluations cimport RESCUE_FAILED, SMALL_RADIUS, STEP_FAILED
from pynagdfo._local.model.quadratic cimport Fitting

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
cdef double EDGE_RETREAT = 0.85  # the same while failures are teaching the plane,
cdef double EDGE_PATIENCE = 2  # which they may for this many times n + 1 in a row
cdef double RESCUE_RANGE = 8  # failures may push delta this many times below the final radius


@cython.final
cdef class SmoothSearch:
    def __init__(self, Model model, settings):
        cdef Py_ssize_t n = model.n, points = settings.points
        # With more variables the points determine less of the Hessian. It then pays to trust the
        # model's curvature less, and to keep the points nearer. The figures are empirical.
        cdef double size = min(max(n, 4), 40) / 6.0
        cdef bint few = 0 < points <= n + 1 + n // 2  # a fixed set that says little of curvature
        self.model, self.region, self.edge = model, TrustRegion(model), FailurePlane(model)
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

    cdef void begin(self, Evaluations run) noexcept nogil:
        """Start from a model that holds the first points."""
        self.stage = PROPOSING
        self.errors = [INFINITY, INFINITY, INFINITY]
        run.delta = min(FIRST_RADIUS * run.rho, MAX_RADIUS)

    cdef int iterate(self, Evaluations run) except -1 nogil:
        """Take the next stage, which may ask for points or end the solve."""
        cdef Stage stage = self.stage
        self.stage = PROPOSING
        if stage == JUDGING or stage == SPREADING:
            self.edge.note(&run.batch[0, 0], run.values[0] == INFINITY)
        if stage == PROPOSING:
            self.propose(run)
        elif stage == STUMBLED:
            self.spread(run)
        elif stage == STALLED:
            if not self.spread(run) and not self.repair(run):
                self.refine(run)
        elif stage == SETTLED:
            self.refine(run)
        elif stage == REPAIRING:
            self.admit_repairs(run)
        elif run.values[0] == INFINITY:
            self.rescue(run)
        elif stage == JUDGING:
            self.judge(run)
            self.admit(run, 0)
        else:
            self.note_error(run, -self.model.change(&run.batch[0, 0]))
            self.model.put(self.leaving, &run.batch[0, 0], run.values[0])
            self.resize(run, run.delta)
        return 0

    cdef int propose(self, Evaluations run) except -1 nogil:
        """Ask for the model's least point in the trust region, unless it is too near to teach."""
        cdef double shortest = SHORT_STEP * min(run.rho, run.delta)
        self.model.update(run.delta)
        if not self.model.sound:
            run.stop(STEP_FAILED)
            return 0
        self.region.solve(run.delta)
        self.edge.deflect(self.region, run.delta, shortest)
        if self.region.length >= shortest and self.region.predicted > 0:
            run.new_batch()
            run.ask(&self.region.trial[0])
            self.stage = JUDGING
        else:
            if run.delta > run.rho:
                self.resize(run, SHORT_SHRINK * run.delta)
            if run.delta > run.rho:
                self.stage = STUMBLED
            else:
                self.stage = SETTLED if self.is_accurate(run) else STALLED
        return 0

    cdef void note_error(self, Evaluations run, double predicted) noexcept nogil:
        self.errors[2], self.errors[1] = self.errors[1], self.errors[0]
        self.errors[0] = fabs(self.model.centre_value - predicted - run.values[0])

    cdef bint is_accurate(self, Evaluations run) noexcept nogil:
        """Whether the last predictions were so good that better points would find no step either.

        The last value of rho never takes this short cut, since convergence is claimed on it.
        """
        cdef double error = max(self.errors[0], self.errors[1], self.errors[2])
        return run.rho > self.final_radius and error <= ACCURATE * self.region.rise(run.rho)

    cdef void judge(self, Evaluations run) noexcept nogil:
        """Adjust the radius by the ratio of the decrease to the predicted one."""
        cdef double ratio = (self.model.centre_value - run.values[0]) / self.region.predicted
        cdef double length = self.region.length, shrunk = SHRINK * run.delta
        self.note_error(run, self.region.predicted)
        if ratio > 0 and run.rho <= self.final_radius:
            self.span_checked = False  # convergence needs a check at the point that it claims
        if ratio > POOR_RATIO:
            self.resize(run, max(shrunk, GROW * length if ratio > GOOD_RATIO else length))
        else:
            self.stage = STALLED if run.delta <= run.rho and not ratio > 0 else STUMBLED
            self.resize(run, min(shrunk, length))

    cdef void resize(self, Evaluations run, double radius) noexcept nogil:
        run.delta = min(radius, MAX_RADIUS) if radius > SNAP * run.rho else run.rho

    cdef void rescue(self, Evaluations run) noexcept nogil:
        """Back away from a failed point. Only here may delta fall below the final radius."""
        cdef bint at_edge = self.edge.standing
        cdef double radius = min(self.region.length, run.delta)
        at_edge &= -self.edge.streak <= EDGE_PATIENCE * (run.n + 1)
        radius *= EDGE_RETREAT if at_edge else RETREAT
        if radius * RESCUE_RANGE < self.final_radius:
            run.stop(RESCUE_FAILED)
        else:
            run.rho, run.delta = max(min(run.rho, radius), self.final_radius), radius

    cdef int spread(self, Evaluations run) except -1 nogil:
        """Drop distant points while there are some to spare; then ask for a replacement for one.

        Returns whether it asked.
        """
        cdef double reach = self.reach * max(REACH_DELTA * run.delta, REACH_RHO * run.rho)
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
        radius = min(max(SPREAD_SHARE * self.model.set.distances[k], run.rho), run.delta)
        if self.model.set.norms[k] == 0:  # the base has to move before its point can leave
            self.model.set.factored = False
        self.model.update(run.delta)
        self.region.length = find_spread_point(self.model, k, radius, &self.region.trial[0])
        if not self.region.length > 0:
            return False
        run.new_batch()
        run.ask(&self.region.trial[0])
        self.stage, self.leaving = SPREADING, k
        return True

    cdef int repair(self, Evaluations run) except -1 nogil:
        """Ask for points across a set that has become flat, as on a face of the box.

        Returns whether it asked.
        """
        cdef Py_ssize_t i
        cdef double* unspanned = &self.region.step[0]
        cdef double* centre = &self.model.centre[0]
        cdef double length
        if self.span_checked or not find_unspanned(self.model, THIN * run.rho, unspanned):
            return False
        self.span_checked = True
        run.new_batch()
        for i in range(run.n):
            length = run.rho / sqrt(self.model.set.metric.form[i, i])
            if unspanned[i] and resolves(centre[i], length):
                ask_beside(run, centre, i, length, self.retrying, &self.region.trial[0])
                self.model.forget_slope(i)
        self.stage = REPAIRING
        return True

    cdef int admit_repairs(self, Evaluations run) except -1 nogil:
        """If a point has failed, the span is checked once more."""
        cdef Py_ssize_t k
        for k in range(run.answered):
            if run.values[k] < INFINITY:
                self.admit(run, k)
            elif not self.retrying:
                self.span_checked = False
        self.retrying = not self.span_checked
        return 0

    cdef int admit(self, Evaluations run, Py_ssize_t k) except -1 nogil:
        """Take the k-th point of the batch into the set."""
        cdef double* x = &run.batch[k, 0]
        cdef double value = run.values[k], near = max(run.rho, NEAR_SHARE * run.delta)
        if not self.model.current:
            self.model.poll()
            self.model.update(run.delta)
        self.model.put(choose_place(self.model, x, value, near), x, value)
        return 0

    cdef void refine(self, Evaluations run) noexcept nogil:
        """Lower rho on Powell's schedule, or end the solve."""
        cdef Py_ssize_t i
        cdef double x, rho = run.rho, span = rho / self.final_radius
        cdef bint inside = False, resolved = False
        if span <= 1:
            run.delta = rho
            run.stop(SMALL_RADIUS)
            return
        if span > 250:
            run.rho = rho / 10
        else:
            run.rho = rho / sqrt(span) if span > 16 else self.final_radius
        run.delta, self.span_checked = max(rho / 2, run.rho), False
        for i in range(run.n):
            x = self.model.centre[i]
            if run.lower[i] < x < run.upper[i]:
                inside, resolved = True, resolved or resolves(x, run.rho)
        if inside and not resolved:
            run.stop(STEP_FAILED)
