from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model


cdef enum Texture:  # of the objective about the point under test
    SMOOTH
    ROUNDED  # the near probes have exactly the point's value,
    PARTLY_FLAT  # so do the far ones along some direction,
    FLAT  # or along all
    KINKED
    NOISY
    EDGE  # a near probe has failed


cdef enum Verdict:
    ENDED
    RESTART_HERE  # from the probes, in the present metric
    RECALIBRATE
    FOLLOW_KINKS


cdef class ConvergenceCheck:
    cdef Py_ssize_t n
    cdef Model model
    cdef double radius  # the first one, and the variables' sizes at that time
    cdef double[::1] sizes
    cdef bint rescaling  # the next search is to set these, and the tolerances, anew
    cdef int claim  # the Status with which the search would have ended
    cdef double[::1] centre, diagonal, trial
    cdef double[:, ::1] directions  # a far probe's step in each row
    cdef double value  # at the centre,
    cdef double[::1] outputs  # and what it was rated from
    cdef double distance  # of the far probes, in the metric
    cdef double nearness  # the near probes' distance over theirs
    cdef Py_ssize_t far_probes  # they head the batch

    # What the probes showed.
    cdef Texture texture
    cdef double rise  # the typical change at the far probes
    cdef double roughness  # the second difference of the near ones
    cdef double tilt  # and their first difference, less rounding
    cdef double gain  # the centre's value less the least of the far ones
    cdef double negligible  # a gain that does not count

    cdef Py_ssize_t restarts, fruitless  # the second counts those in a row
    cdef double restart_value  # before the last of them
    cdef bint kinked  # some check has found a kink

    cdef int widen(self, Py_ssize_t width) except -1
    cdef void take_scales(self, double radius) noexcept nogil
    cdef int ask(self, Evaluations run, int claim) except -1 nogil
    cdef Verdict judge(self, Evaluations run) noexcept nogil
    cdef double noise(self) noexcept nogil  # after RECALIBRATE
    cdef int rebuild(self, Evaluations run) except -1 nogil  # after RESTART_HERE

    cdef double present_radius(self) noexcept nogil
    cdef void ask_along(self, Evaluations run, const double* step, double factor) noexcept nogil
    cdef void hear(self, Evaluations run) noexcept nogil
    cdef Texture classify(self, Evaluations run) noexcept nogil
    cdef bint is_in_a_gorge(self) noexcept nogil
    cdef int conclusion(self) noexcept nogil
