"""The trust-region iteration for a smooth objective.

delta is the radius of the trust region. Its lower bound rho is the scale on which the model is
trusted, and falls only when a well-spread set of points yields no more progress.
"""

from libc.math cimport INFINITY, fabs, sqrt

from pynagdfo._local.codes cimport (
    CONVERGENCE_CHECK,
    EARLY_REFINEMENT,
    GROWING_SET,
    RESCUE_FAILED,
    RUNNING,
    SLOW_ACCEPTABLE,
    SMALL_RADIUS,
    SPAN_REPAIR,
    STEP_FAILED,
    WARP,
)
from pynagdfo._local.evaluations cimport finite_radius
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.kernels cimport prepare_interpolation
from pynagdfo._local.search.convergence cimport (
    FOLLOW_KINKS, PROBE_ON, RECALIBRATE, RESTART_HERE, UNRESOLVED,
)
from pynagdfo._local.search.nonsmooth cimport NonsmoothSearch
from pynagdfo._local.search.search cimport BUILDING, CHECKING, SEARCHING
from pynagdfo._local.start.first_points cimport ask_beside, resolves
from pynagdfo._local.start.stored_points cimport interpolate_earliest
from pynagdfo._local.steps.geometry cimport (
    choose_place, find_farthest, find_spread_point, find_unspanned,
)

cdef double POOR_RATIO = 0.05  # of the decrease to the predicted one
cdef double GOOD_RATIO = 0.7
cdef double SHRINK = 0.6  # delta after any step that is not good
cdef double GROW = 2.2  # delta over the length of a good step
cdef double FIRST_RADIUS = 1.4  # delta over rho at the start
cdef double SHORT_STEP = 0.35  # of rho: a shorter step is not worth an evaluation
cdef double TELLING = 1e-10  # of the value: at the end, one such step is if it promises this much
cdef double SHORT_SHRINK = 0.08  # delta after a short step
cdef double SNAP = 1.5  # of rho: a smaller delta becomes rho
cdef double REACH_DELTA = 2.8  # a point is distant beyond both this many delta
cdef double REACH_RHO = 14  # and this many rho
cdef double LATE_REACH = 200  # times that with few variables, since the check follows,
cdef double LATE = 20  # once rho is within this factor of its last value
cdef double REMOTE = 30  # times that: a point leaves even a set that is to grow,
cdef double GROWTH = 0.5  # as it is by this many points a call,
cdef double EASY = 3  # after this many times n + 1 calls
cdef double SPREAD_SHARE = 0.12  # of its distance: how far away its replacement goes
cdef double NEAR_SHARE = 0.1  # of delta: within this, distance does not decide which point leaves
cdef double THIN = 0.03  # of rho: a set that is thinner in some direction has degenerated
cdef double ACCURATE = 0.125  # of curvature * rho^2: a model error that cannot hide a step
cdef double STRAY = 100  # radii: a stored point that is farther, and no better, is passed over
cdef double RETREAT = 0.5  # delta over the length of a step that failed
cdef double EDGE_RETREAT = 0.85  # the same while failures are teaching the plane,
cdef double EDGE_PATIENCE = 2  # which they may for this many times n + 1 in a row
cdef double RESCUE_RANGE = 8  # failures may push delta this many times below the final radius
cdef enum:
    FEW_VARIABLES = 8  # with more, an error in the curvature may hide a valley from distant points


cdef class SmoothSearch(Search):
    def __init__(self, Evaluations run, step, start, ConvergenceCheck check, settings):
        Search.__init__(self, step, start)
        cdef Model model = self.model
        cdef Py_ssize_t n = model.n, points = settings.points
        self.check, self.warp = check, Warp(model)
        run.gather(run.best_point(), &self.warp.start[0])
        run.gather(run.best_point(), &check.start[0])
        self.point, self.unspanned = model.arena.vector(n), model.arena.vector(n)
        self.edge = FailurePlane(model, self.warp, settings.disabled)
        self.least_points = points or 2 * n + 1 + min(n // 2, 4)
        self.reach = prepare_interpolation(model, points)
        self.tolerance = Tolerance(model, self.warp, settings)
        model.disable(settings.disabled)

    cdef int widen(self, Py_ssize_t width) except -1:
        self.check.widen(width)
        return Search.widen(self, width)

    cdef bint resume(self, Evaluations run, points, values, outputs) except -1:
        """Pass the points through the model as if the search had asked for them.

        That brings back the metric and the curvature, which no single set of points determines.
        """
        cdef Py_ssize_t k
        cdef double[:, ::1] rows = points, results = outputs
        later = interpolate_earliest(run, self.model, points, values, outputs)
        if later is None:
            return False
        for k in later:
            self.replay(run, &rows[k, 0], values[k], &results[k, 0])
        run.resolution = run.radius
        self.check.take_scales(self.start.radius)
        self.tolerance.rescale(run, &self.start.steps[0])
        self.begin(run)
        return True

    cdef void begin(self, Evaluations run) noexcept nogil:
        if self.check.rescaling:
            self.check.take_scales(run.resolution)
            self.tolerance.rescale(run, &self.start.steps[0])
        self.stage, self.claim, self.span_checked = PROPOSING, RUNNING, False
        self.ties, self.edge.penalty, self.polished = 0, INFINITY, False
        self.tolerance.update()
        self.errors = [INFINITY, INFINITY, INFINITY]
        run.radius = finite_radius(FIRST_RADIUS * run.resolution)

    cdef int iterate(self, Evaluations run) except -1 nogil:
        if self.patient:
            return self.kinks.iterate(run)
        self.advance(run)
        return self.claim

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        if run.disabled & CONVERGENCE_CHECK:
            return Search.ask_check(self, run, claim)
        self.slowed |= claim == SLOW_ACCEPTABLE
        self.edge.walls.clear()
        self.straighten(run)
        return self.check.ask(run, claim)

    cdef int judge_check(self, Evaluations run) except -1 nogil:
        """End the solve, or go on in the way that the check recommends."""
        cdef int verdict = (
            self.check.look_out(run) if self.check.lookout.waiting else self.check.judge(run)
        )
        if verdict == PROBE_ON:
            return CHECKING
        if self.check.texture == UNRESOLVED:
            self.tolerance.tighten()
        self.edge.wary = self.check.ramped
        self.patient = verdict == FOLLOW_KINKS
        if verdict == RECALIBRATE:
            self.model.noise = self.check.noise()
            self.start.restart(run, self.check.rescaling)
            return BUILDING
        if verdict == RESTART_HERE:
            self.check.rebuild(run)
            self.begin(run)
        elif verdict == FOLLOW_KINKS:
            if self.kinks is None:
                with gil:
                    self.kinks = NonsmoothSearch(self.check)
            self.kinks.begin(run)
        return SEARCHING

    cdef int advance(self, Evaluations run) except -1 nogil:
        """Take the next stage, which may ask for points or end the solve."""
        cdef Stage stage = self.stage
        self.stage = PROPOSING
        if stage == JUDGING or stage == SPREADING:
            if self.edge.has_failed(run.values[0]):
                run.values[0] = INFINITY
            self.ties = self.ties + 1 if run.values[0] == self.model.centre_value else 0
            if self.edge.note(&run.batch[0, 0], run.values[0] == INFINITY):
                return 0  # the next step stays behind the wall, so the radius may stay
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
            self.admit(run, &run.batch[0, 0], run.values[0], &run.outputs[0, 0])
        else:
            self.warp.forward(&run.batch[0, 0], &self.point[0])
            self.note_error(run, -self.model.change(&self.point[0]))
            self.model.put(self.leaving, &self.point[0], run.values[0], &run.outputs[0, 0])
            self.resize(run, run.radius)
        return 0

    cdef int propose(self, Evaluations run) except -1 nogil:
        """Ask for the model's least point in the trust region, unless it is too near to teach."""
        cdef double shortest = SHORT_STEP * min(run.resolution, run.radius)
        cdef double telling = TELLING * fabs(self.model.centre_value)
        self.model.update(run.radius)
        if not self.model.sound:
            self.claim = STEP_FAILED
            return 0
        assert 0 < run.resolution and not run.radius <= 0
        self.edge.walls.open(shortest)
        self.plan(run.radius, shortest)
        if run.resolution <= self.tolerance.radius and self.step.length < shortest:
            if not self.polished and self.step.predicted > telling:
                self.polished, shortest = True, 0
        if self.step.length >= shortest and self.step.predicted > 0:
            self.ask(run)
            self.stage = JUDGING
        else:
            if run.radius > run.resolution:
                self.resize(run, SHORT_SHRINK * run.radius)
            if run.radius > run.resolution:
                self.stage = STUMBLED
            else:
                self.stage = SETTLED if self.is_accurate(run) else STALLED
        return 0

    cdef int plan(self, double radius, double shortest) except -1 nogil:
        self.step.solve(radius)
        return self.edge.deflect(self.step, radius, shortest)

    cdef void note_error(self, Evaluations run, double predicted) noexcept nogil:
        self.errors[2], self.errors[1] = self.errors[1], self.errors[0]
        self.errors[0] = fabs(self.model.centre_value - predicted - run.values[0])

    cdef bint is_accurate(self, Evaluations run) noexcept nogil:
        """Whether the last predictions were so good that better points would find no step either.

        The last value of rho never takes this short cut, since convergence is claimed on it.
        """
        cdef double error = max(self.errors[0], self.errors[1], self.errors[2])
        if run.resolution <= self.tolerance.radius or run.disabled & EARLY_REFINEMENT:
            return False
        return error <= ACCURATE * self.step.rise(run.resolution)

    cdef void judge(self, Evaluations run) noexcept nogil:
        """Adjust the radius by the ratio of the decrease to the predicted one (L13)."""
        cdef double ratio = (self.model.centre_value - run.values[0]) / self.step.predicted
        cdef double length = self.step.length, shrunk = SHRINK * run.radius
        self.note_error(run, self.step.predicted)
        if ratio > 0 and run.resolution <= self.tolerance.radius:
            self.span_checked = False  # convergence needs a check at the point that it claims
        if ratio > POOR_RATIO:
            self.resize(run, max(shrunk, GROW * length if ratio > GOOD_RATIO else length))
        else:
            self.stage = STALLED if run.radius <= run.resolution and not ratio > 0 else STUMBLED
            self.resize(run, min(shrunk, length))

    cdef void resize(self, Evaluations run, double radius) noexcept nogil:
        run.radius = finite_radius(radius) if radius > SNAP * run.resolution else run.resolution

    cdef void rescue(self, Evaluations run) noexcept nogil:
        """Back away from a failed point. Only here may delta fall below the final radius."""
        cdef bint at_edge = self.edge.standing
        cdef double radius = min(self.step.length, run.radius)
        at_edge &= -self.edge.streak <= EDGE_PATIENCE * (run.n + 1)
        radius *= EDGE_RETREAT if at_edge else RETREAT
        if radius * RESCUE_RANGE < self.tolerance.radius:
            self.claim = RESCUE_FAILED
        else:
            run.resolution = max(min(run.resolution, radius), self.tolerance.radius)
            run.radius = radius

    cdef Py_ssize_t drop_distant(self, Evaluations run, double reach) except -1 nogil:
        """Drop points beyond `reach` while there are some to spare. Returns the farthest left.

        A long search shows that the curvature is hard to learn, so it keeps ever more of them.
        """
        cdef Py_ssize_t k
        cdef double wanted = self.least_points + GROWTH * (run.calls - EASY * (run.n + 1))
        wanted = min(wanted, (run.n + 1) * (run.n + 2) // 2)
        if self.check.kinked or run.disabled & GROWING_SET:
            wanted = 0
        self.model.set.measure(&self.model.centre[0])
        while True:
            k = find_farthest(self.model)
            if self.model.set.size <= self.least_points or not self.model.set.distances[k] > (
                reach if self.model.set.size > wanted else REMOTE * reach
            ):
                return k
            self.model.poll()
            self.model.drop(k)

    cdef int spread(self, Evaluations run) except -1 nogil:
        """Ask to replace the farthest point if too few are near, and say whether so."""
        cdef double reach = self.reach * max(REACH_DELTA * run.radius, REACH_RHO * run.resolution)
        cdef double radius
        cdef Py_ssize_t j, near = 0, k = self.drop_distant(run, reach)
        if run.resolution <= LATE * self.tolerance.radius and run.n <= FEW_VARIABLES:
            reach *= LATE_REACH
        for j in range(self.model.set.size):
            near += not self.model.set.distances[j] > reach
        if near >= min(self.least_points, self.model.set.size):
            return False
        radius = min(max(SPREAD_SHARE * self.model.set.distances[k], run.resolution), run.radius)
        if self.model.set.norms[k] == 0:  # the base has to move before its point can leave
            self.model.set.factored = False
        self.model.update(run.radius)
        self.step.length = find_spread_point(self.model, k, radius, &self.step.trial[0])
        if not self.step.length > 0:
            return False
        self.ask(run)
        self.stage, self.leaving = SPREADING, k
        return True

    cdef int repair(self, Evaluations run) except -1 nogil:
        """Ask for points across a set that has become flat, as on a face of the box.

        Returns whether it asked.
        """
        cdef Py_ssize_t i
        cdef double* unspanned = &self.unspanned[0]
        cdef double* centre = &self.point[0]
        cdef double length
        if self.span_checked or run.disabled & SPAN_REPAIR:
            return False
        if not find_unspanned(self.model, THIN * run.resolution, unspanned):
            return False
        self.span_checked = True
        run.new_batch()
        self.warp.backward(&self.model.centre[0], centre)
        for i in range(run.n):
            length = run.resolution / sqrt(self.model.set.metric.form[i, i]) / self.warp.slope(i)
            if unspanned[i] and resolves(centre[i], length):
                ask_beside(run, centre, i, length, self.retrying, &self.step.trial[0])
                self.model.forget_slope(i)
        self.stage = REPAIRING
        return True

    cdef int admit_repairs(self, Evaluations run) except -1 nogil:
        """If a point has failed, the span is checked once more."""
        cdef Py_ssize_t k
        for k in range(run.answered):
            if not self.edge.has_failed(run.values[k]):
                self.admit(run, &run.batch[k, 0], run.values[k], &run.outputs[k, 0])
            elif not self.retrying:
                self.span_checked = False
        self.retrying = not self.span_checked
        return 0

    cdef int admit(
        self, Evaluations run, const double* x, double value, const double* outputs
    ) except -1 nogil:
        """Take an evaluated point into the set."""
        cdef double* point = &self.point[0]
        cdef double near = max(run.resolution, NEAR_SHARE * run.radius)
        cdef Py_ssize_t place
        if not self.model.current:
            self.model.poll()
            self.model.update(run.radius)
        self.warp.forward(x, point)
        place = choose_place(self.model, point, value, near)
        if not run.disabled & WARP and self.warp.is_defined(x) and self.warp.adapt(x):
            self.warp.forward(x, point)
        if self.warp.is_defined(x):
            self.model.put(place, point, value, outputs)
        return 0

    cdef int replay(
        self, Evaluations run, const double* x, double value, const double* outputs
    ) except -1 nogil:
        """Take in a point of an earlier solve, and let the radius follow its distance."""
        if not self.warp.is_defined(x):
            return 0
        cdef double distance = self.distance(x)
        if value >= self.model.centre_value and distance > STRAY * run.radius:
            return 0
        run.radius = max(distance, SHORT_STEP * run.radius) ** 0.5 * run.radius ** 0.5
        run.resolution = run.radius
        if not self.edge.has_failed(value):
            self.admit(run, x, value, outputs)
        self.drop_distant(run, self.reach * REACH_RHO * run.radius)
        return 0

    cdef double distance(self, const double* x) noexcept nogil:
        """From the centre to an evaluated point, in the metric."""
        cdef Py_ssize_t i
        self.warp.forward(x, &self.point[0])
        for i in range(self.model.n):
            self.point[i] -= self.model.centre[i]
        return self.model.set.metric.length(&self.point[0])

    cdef void ask(self, Evaluations run) noexcept nogil:
        self.warp.backward(&self.step.trial[0], &self.point[0])
        run.new_batch()
        run.ask(&self.point[0])

    cdef int straighten(self, Evaluations run) except -1 nogil:
        """Express the metric in the variables themselves. The model is of no use afterwards."""
        cdef Py_ssize_t i
        if not self.warp.straight:
            for i in range(run.n):
                self.point[i] = self.warp.slope(i)
            run.resolution /= self.model.set.metric.stretch(&self.point[0])
            self.warp.backward(&self.model.centre[0], &self.model.centre[0])
            self.warp.reset()
        return 0

    cdef void refine(self, Evaluations run) noexcept nogil:
        """Lower rho on Powell's schedule, or claim convergence."""
        cdef Py_ssize_t i
        cdef double x, span, length, rho = run.resolution, last = self.tolerance.radius
        cdef bint flat, inside = False, resolved = False
        if rho <= last:
            self.tolerance.sharpen(self.step.rise(rho))
        self.tolerance.update()
        span = rho / self.tolerance.radius
        flat = self.ties > run.n + 1 or self.tolerance.is_in_rounding(rho)
        if flat or rho <= last and span <= 2:
            run.radius = rho
            self.claim = SLOW_ACCEPTABLE if self.slowed and span > 2 else SMALL_RADIUS
            return
        if span > 250:
            run.resolution = rho / 10
        else:
            run.resolution = rho / sqrt(span) if span > 16 else min(rho, self.tolerance.radius)
        run.radius, self.span_checked = max(rho / 2, run.resolution), False
        for i in range(run.n):
            x = self.model.centre[i]
            length = run.resolution / sqrt(self.model.set.metric.form[i, i])
            if self.model.lower[i] < x < self.model.upper[i]:
                inside, resolved = True, resolved or resolves(x, length)
        if inside and not resolved:
            self.claim = SMALL_RADIUS
