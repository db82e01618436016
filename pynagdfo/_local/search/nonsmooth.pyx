"""The finish for an objective with kinks: BFGS with differences and a weak Wolfe line search.

A quadratic model stalls on a ridge. BFGS does not, since its iterates lie between the kinks, where
differences see a gradient, and its matrix learns the ridge from the jumps in that gradient.
"""

cimport cython
from libc.math cimport INFINITY, cos, fabs, isfinite, sqrt

from pynagdfo._core.blas cimport add, add_transposed, copy, dot, fill, matrix, scale
from pynagdfo._local.codes cimport RUNNING, SMALL_RADIUS

cdef double KICK = 0.1  # of the check's steps: the way off the kink to the first point
cdef double SPACING = 1e-4  # of the last step: a difference that seldom straddles a kink
cdef double SUFFICIENT = 1e-4  # of the decrease that the slope predicts
cdef double FLATTENED = 0.9  # of the slope, which a step must leave behind
cdef double EXTEND = 2.5  # a step that was too short
cdef double LEAST_SHARE = 0.2  # of the bracket, for a step that was too long
cdef double PRICE = 10  # times the check's typical slope: the exact penalty beyond a bound
cdef double SETTLED = 0.01  # of a negligible gain: a smaller predicted one ends the search
cdef enum:
    MAX_TRIES = 12  # in one line search


@cython.final
cdef class NonsmoothSearch(Search):
    def __init__(self, ConvergenceCheck check):
        cdef double[:, ::1] storage = check.model.arena.table(check.n + 8, check.n)
        self.check, self.n, self.basis = check, check.n, storage[8:]
        self.point, self.direction, self.trial = storage[0], storage[1], storage[2]
        self.gradient, self.change, self.work = storage[3], storage[4], storage[5]
        self.prices, self.charges = storage[6], storage[7]

    cdef void begin(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t i, n = self.n
        self.finished, self.iterations, self.negligible = False, 0, self.check.negligible
        run.gather(run.best_point(), &self.point[0])
        for i in range(n):
            copy(n, &self.check.directions[i, 0], &self.basis[i, 0])
            self.prices[i] = PRICE * self.check.rise / fabs(self.basis[i, i])
            # Any weights will do that differ from one restart to the next.
            add(n, KICK * cos(2.4 * i + self.check.restarts), &self.basis[i, 0], &self.point[0])
        run.new_batch()
        self.ask(run, &self.point[0], 0)
        self.errand, self.spacing = FIRST_VALUE, SPACING * KICK

    cdef int iterate(self, Evaluations run) except -1 nogil:
        """Take in the last batch and ask for the next, unless the search has finished."""
        cdef double value = run.values[0] + self.charges[0]
        if self.errand == FIRST_VALUE:
            self.value = value
            self.ask_gradient(run)
        elif self.errand == GRADIENT:
            self.learn(run)
        elif self.errand == DECREASE:
            self.judge_decrease(run, value)
        elif value - self.trial_value > FLATTENED * self.slope * self.length * SPACING:
            self.accept(run)
        else:
            self.shortest = self.length
            self.length = min(EXTEND * self.length, (self.length + self.longest) / 2)
            self.ask_trial(run)
        return SMALL_RADIUS if self.finished else RUNNING

    cdef void ask(self, Evaluations run, const double* step, double factor) noexcept nogil:
        """Ask for the nearest point within the bounds, and note the charge for the rest."""
        cdef Py_ssize_t i, k = run.asked
        copy(self.n, &self.point[0], &self.trial[0])
        add(self.n, factor, step, &self.trial[0])
        run.ask(&self.trial[0])
        self.charges[k] = 0
        for i in range(self.n):
            if self.trial[i] != run.batch[k, i]:
                self.charges[k] += self.prices[i] * fabs(self.trial[i] - run.batch[k, i])

    cdef void ask_trial(self, Evaluations run) noexcept nogil:
        self.tries += 1
        self.finished = self.tries > MAX_TRIES
        if not self.finished:
            run.new_batch()
            self.ask(run, &self.direction[0], self.length)
            self.errand = DECREASE

    cdef void ask_gradient(self, Evaluations run) noexcept nogil:
        cdef Py_ssize_t j
        self.finished = not isfinite(self.value)
        if not self.finished:
            run.new_batch()
            for j in range(self.n):
                self.ask(run, &self.basis[j, 0], self.spacing)
            self.errand = GRADIENT

    cdef void judge_decrease(self, Evaluations run, double value) noexcept nogil:
        cdef double expected = self.slope * self.length, share
        self.trial_value = value
        if not value - self.value < SUFFICIENT * expected:
            share = expected / (2 * (expected - (value - self.value)))  # the parabola's vertex
            share = min(share, 0.5) if share > LEAST_SHARE else LEAST_SHARE
            self.longest = self.length
            self.length = self.shortest + share * (self.length - self.shortest)
            self.ask_trial(run)
        elif value - self.value > FLATTENED * expected:  # by convexity the slope has risen
            self.accept(run)
        else:
            run.new_batch()
            self.ask(run, &self.direction[0], self.length * (1 + SPACING))
            self.errand = SLOPE

    cdef void accept(self, Evaluations run) noexcept nogil:
        add(self.n, self.length, &self.direction[0], &self.point[0])
        self.value, self.spacing = self.trial_value, SPACING * self.length * sqrt(-self.slope)
        self.ask_gradient(run)

    cdef void learn(self, Evaluations run) noexcept nogil:
        """Read the gradient, update the basis, and begin the next line search."""
        cdef Py_ssize_t j, n = self.n
        cdef double* gradient = &self.gradient[0]
        cdef double factor
        copy(n, gradient, &self.work[0])
        for j in range(n):
            gradient[j] = (run.values[j] + self.charges[j] - self.value) / self.spacing
            self.change[j] = gradient[j] - self.work[j]
        if self.iterations:
            self.update_basis()
        else:  # the first step is as long as the check's
            factor = 0
            for j in range(n):
                factor += fabs(gradient[j])
            factor = 1 / sqrt(factor)
            scale(n * n, factor, &self.basis[0, 0], &self.basis[0, 0])
            scale(n, factor, gradient, gradient)
        self.iterations += 1
        self.slope = -dot(n, gradient, gradient)
        self.finished = not SETTLED * self.negligible < -self.slope < INFINITY
        if not self.finished:
            fill(n, 0, &self.direction[0])
            add_transposed(matrix(&self.basis[0, 0], n, n, n), gradient, &self.direction[0])
            scale(n, -1, &self.direction[0], &self.direction[0])
            self.tries, self.length, self.shortest, self.longest = 0, 1, 0, INFINITY
            self.ask_trial(run)

    cdef void update_basis(self) noexcept nogil:
        """BFGS in product form (L18). `work` holds the last gradient, and so the last step."""
        cdef Py_ssize_t j, n = self.n
        cdef double* step = &self.work[0]
        cdef double weight, square, curvature, along
        scale(n, -self.length, step, step)
        square, curvature = dot(n, step, step), dot(n, step, &self.change[0])
        along = dot(n, step, &self.gradient[0])
        if curvature > 0:
            for j in range(n):
                weight = step[j] / (sqrt(square) * sqrt(curvature)) - self.change[j] / curvature
                add(n, weight * self.length, &self.direction[0], &self.basis[j, 0])
                self.gradient[j] += weight * along
