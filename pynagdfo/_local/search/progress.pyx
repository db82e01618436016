"""The stopping rules that watch the steps: slow progress and unboundedness."""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport fabs

from pynagdfo._local.arena cimport Arena
from pynagdfo._local.codes cimport RUNNING, SLOW_ACCEPTABLE, SLOW_NO_PROGRESS, UNBOUNDED

cdef double SLOW_GAIN = 1e-8  # of the value, or of the decrease so far if that is less
cdef double FAR = 1e12  # times the size of the start
cdef double DEEP = 1e30  # times the size of the first values
cdef double ABYSS = 1e200  # and beyond any model's values in any units, with overflow in sight
cdef enum:
    GRACE = 3  # times n + 1: the calls that any value of rho may take before a step is slow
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
            and run.calls - self.level_start > GRACE * (run.n + 1)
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
        cdef double limit = 1 if value < -max(DEEP * self.value_scale, ABYSS) else FAR
        for i in range(run.n):
            if x[i] > limit * self.sizes[i] and run.high[i] == DBL_MAX:
                return True
            if x[i] < -limit * self.sizes[i] and run.low[i] == -DBL_MAX:
                return True
        return False
