"""The stopping rules that watch the steps: slow progress and unboundedness."""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport fabs

from pynagdfo._local.arena cimport Arena
from pynagdfo._local.codes cimport RUNNING, SLOW_ACCEPTABLE, SLOW_NO_PROGRESS, UNBOUNDED

cdef double SLOW_GAIN = 1e-8  # of the value, or of the decrease so far if that is less
cdef double FAR = 1e12  # times the size of the start
cdef double FALLEN = 1e3  # if the value is below minus this many times the first ones' size,
cdef double FARTHEST = 1e30  # or else
cdef double DEEP = 1e30  # times the size of the first values
cdef double ABYSS = 1e100  # and beyond any model's values in any units
cdef enum:
    GRACE = 3  # or n / 2, times n + 1: the calls that a value of rho takes to learn the curvature
    PATIENCE = 5  # times the limit on slow steps, while rho is above the slow radius


@cython.final
cdef class Progress:
    def __init__(self, Arena arena, Py_ssize_t n, settings):
        self.sizes = arena.vector(n)
        self.max_slow_steps, self.slow_radius = settings.max_slow_steps, settings.slow_radius
        self.detect_unbounded = settings.detect_unbounded

    cdef void begin(self, Evaluations run, Model model) noexcept nogil:
        """Take the scales from the first model."""
        cdef Py_ssize_t i
        cdef double step
        self.level, self.level_start = run.resolution, run.calls
        self.first_value, self.last_value = model.values[0], model.centre_value
        if not model.fitting.regress:  # a probe may have been lower
            self.last_value = min(self.last_value, run.least)
        for i in range(run.n):
            step = run.resolution * model.set.metric.axes[i]
            self.sizes[i] = max(step, fabs(model.set.points[0, i]), 1 / run.scale[i])
        for i in range(model.set.size):
            self.value_scale = max(self.value_scale, fabs(model.values[i]))

    cdef int count_step(self, Evaluations run, const double* x, double value) noexcept nogil:
        cdef double gain = self.last_value - value
        run.steps += 1
        self.last_value = value
        if not self.level / 2 < run.resolution < 2 * self.level:
            self.level, self.level_start = run.resolution, run.calls
        if (
            self.max_slow_steps > 0
            and gain < SLOW_GAIN * min(fabs(value), self.first_value - value)
            and run.calls - self.level_start > (run.n + 1) * max(<Py_ssize_t>GRACE, run.n // 2)
        ):
            self.slow_steps += 1
        else:
            self.slow_steps = 0
        if self.detect_unbounded and self.seems_unbounded(run, x, value):
            return UNBOUNDED
        if self.slow_steps > self.max_slow_steps and run.rho < self.slow_radius:
            return SLOW_ACCEPTABLE
        return SLOW_NO_PROGRESS if self.slow_steps > PATIENCE * self.max_slow_steps else RUNNING

    cdef bint seems_unbounded(self, Evaluations run, const double* x, double value) noexcept nogil:
        """Whether a variable has run far towards an infinite bound, or some way to a vast gain."""
        cdef Py_ssize_t i
        cdef double limit = FAR if value < -FALLEN * self.value_scale else FARTHEST
        if value < -max(DEEP * self.value_scale, ABYSS):
            limit = 1
        for i in range(run.n):
            if x[i] > limit * self.sizes[i] and run.high[i] == DBL_MAX:
                return True
            if x[i] < -limit * self.sizes[i] and run.low[i] == -DBL_MAX:
                return True
        return False
