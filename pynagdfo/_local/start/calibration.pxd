cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model


cdef struct Axis:
    double guess  # the step that the variable's size suggests
    double step  # of the latest pair of probes
    double too_short, too_long  # steps known to be so; 0 and infinity until then
    double slope, bend  # the parabola through the pair, in units of `step` and without signs
    double room  # downhill, to the bound
    double last_step, last_slope, last_bend  # of a pair that the present one is to bear out; or 0
    double scale  # the step that the pair recommends
    double positions[2]
    double values[2]
    bint sized  # the variable is not 0, so the guess has a ground
    bint borne_out  # two pairs have shown the same curvature
    bint at_edge  # one side keeps failing
    bint saturated  # a longer step has had hardly more effect
    bint waiting  # its pair is in the present batch


@cython.final
cdef class Calibration:
    cdef Py_ssize_t n, rounds
    cdef bint noisy
    cdef double value  # at the centre
    cdef double noise  # the standard deviation of the values
    cdef double[::1] centre, work, storage
    cdef Axis* axes
    cdef double[:, ::1] outputs  # of each axis's pair, and last of the centre

    # `guess` and `anchor`, then `ask` and `hear` until that is satisfied, then `build`.
    cdef void guess(self, Evaluations run, const double* centre, double radius) noexcept nogil
    cdef void anchor(self, double value, const double* outputs, double noise) noexcept nogil
    cdef bint is_needed(self, Evaluations run, double radius, bint along_axes) noexcept nogil
    cdef void ask(self, Evaluations run) noexcept nogil
    cdef bint hear(self, Evaluations run, Py_ssize_t row) noexcept nogil
    cdef int build(self, Evaluations run, Model model) except -1 nogil

    cdef void measure(self, Evaluations run, Py_ssize_t i) noexcept nogil
    cdef void compare(self, Axis* axis) noexcept nogil
    cdef bint is_blind(self, Axis* axis) noexcept nogil
    cdef bint is_feeble(self, Axis* axis, double wanted) noexcept nogil
    cdef double typical_effect(self) noexcept nogil
    cdef double recommend(self, Axis* axis, double typical) noexcept nogil
    cdef bint is_doubtful(self, Axis* axis) noexcept nogil
    cdef bint try_again(self, Evaluations run, Py_ssize_t i) noexcept nogil
