"""The stopping rules that watch the steps: slow progress and unboundedness."""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport fabs

from pynagdfo._local.evaluations cimport SLOW_ACCEPTABLE, SLOW_NO_PROGRESS, UNBOUNDED

cdef double SLOW_GAIN = 1e-8  # of the value, or of the decrease so far if that is less
cdef double FAR = 1e12  # times the size of the start
cdef double DEEP = 1e30  # times the size of the first values
cdef enum:
    GRACE = 3  # times n + 1: the calls that any value of rho may take before a step is slow
    PATIENCE = 5  # times the limit on slow steps, while rho is above the slow radius


@cython.final
cdef class Progress:
    def __init__(self, settings):
        self.max_slow_steps, self.slow_radius = settings.max_slow_steps, settings.slow_radius
        self.detect_unbounded = settings.detect_unbounded

    cdef void begin(self, Evaluations run, double value) noexcept nogil:
        """Take the scales from the batch of first points. The first step must beat `value`."""
        cdef Py_ssize_t i
        self.level, self.level_start = run.rho, run.calls
        self.first_value, self.last_value = run.values[0], value
        self.length_scale = max(run.rho, 1)
        for i in range(run.n):
            self.length_scale = max(self.length_scale, fabs(run.batch[0, i]))
        for i in range(run.answered):
            self.value_scale = max(self.value_scale, fabs(run.values[i]))

    cdef void count_step(self, Evaluations run, const double* x, double value) noexcept nogil:
        cdef double gain = self.last_value - value
        run.steps += 1
        self.last_value = value
        if not self.level / 2 < run.rho < 2 * self.level:
            self.level, self.level_start = run.rho, run.calls
        if (
            self.max_slow_steps > 0
            and gain < SLOW_GAIN * min(fabs(value), self.first_value - value)
            and run.calls - self.level_start > GRACE * (run.n + 1)
        ):
            self.slow_steps += 1
        else:
            self.slow_steps = 0
        if self.detect_unbounded and self.seems_unbounded(run, x, value):
            run.stop(UNBOUNDED)
        elif self.slow_steps > self.max_slow_steps and run.rho < self.slow_radius:
            run.stop(SLOW_ACCEPTABLE)
        elif self.slow_steps > PATIENCE * self.max_slow_steps:
            run.stop(SLOW_NO_PROGRESS)

    cdef bint seems_unbounded(self, Evaluations run, const double* x, double value) noexcept nogil:
        """Whether a variable has run far towards an infinite bound, or some way to a vast gain."""
        cdef Py_ssize_t i
        cdef double limit = self.length_scale * (1 if value < -DEEP * self.value_scale else FAR)
        for i in range(run.n):
            if x[i] > limit and run.upper[i] == DBL_MAX:
                return True
            if x[i] < -limit and run.lower[i] == -DBL_MAX:
                return True
        return False
