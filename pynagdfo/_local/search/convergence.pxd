from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.search.lookout cimport Lookout


cdef enum Texture:  # of the objective about the point under test
    SMOOTH
    ROUNDED  # the near probes have exactly the point's value,
    PARTLY_FLAT  # so do the far ones along some direction,
    FLAT  # or along all
    KINKED
    RAMP  # a kink that is far steeper on one side, as a weighted penalty makes
    NOISY
    EDGE  # a near probe has failed, or leaps
    UNRESOLVED  # not clearly smooth, at a tolerance too coarse to tell more


cdef enum Verdict:
    ENDED
    PROBE_ON  # more probes have been asked for
    RESTART_HERE  # from the probes, in the present metric
    RECALIBRATE
    FOLLOW_KINKS


cdef class ConvergenceCheck:
    cdef Py_ssize_t n
    cdef Model model
    cdef double radius  # the first one, and the variables' sizes at that time
    cdef double[::1] sizes
    cdef double[::1] start, first_steps
    cdef bint rescaling  # the next search is to set these, and the tolerances, anew
    cdef int claim  # the Status with which the search would have ended
    cdef double[::1] centre, diagonal, trial
    cdef double[::1] changes  # the greater one along each direction
    cdef double[::1] owners  # the direction of each far probe
    cdef double[:, ::1] directions  # a far probe's step in each row
    cdef double value  # at the centre,
    cdef double[::1] outputs  # and what it was rated from
    cdef double distance  # of the far probes, in the metric
    cdef int widenings  # of that distance, since the rise was lost in rounding
    cdef double nearness  # the near probes' distance over theirs
    cdef Py_ssize_t far_probes  # they head the batch
    cdef bint complete  # the far ones along the mixture have been asked for
    cdef bint at_once  # as they are from the first, if rounds count and not calls

    # What the probes showed.
    cdef Texture texture
    cdef double rise  # the typical change at the far probes
    cdef double roughness  # the second difference of the near ones
    cdef double tilt  # and their first difference, less rounding
    cdef double gain  # the centre's value less the least of the far ones
    cdef double negligible  # a gain that does not count

    cdef Py_ssize_t restarts, fruitless  # the second counts those in a row
    cdef double restart_value  # before the last of them
    cdef bint kinked  # some check has found a kink,
    cdef bint ramped  # or a ramp
    cdef bint tightened  # the tolerance, after an UNRESOLVED texture
    cdef Lookout lookout
    cdef int ending  # the Status that waits for it

    cdef int widen(self, Py_ssize_t width) except -1
    cdef void take_scales(self, double radius) noexcept nogil
    cdef int ask(self, Evaluations run, int claim) except -1 nogil
    cdef int judge(self, Evaluations run) except -1 nogil  # returns a Verdict
    cdef Verdict look_out(self, Evaluations run) noexcept nogil  # while the lookout is waiting
    cdef double noise(self) noexcept nogil  # after RECALIBRATE
    cdef int rebuild(self, Evaluations run) except -1 nogil  # after RESTART_HERE

    cdef double present_radius(self) noexcept nogil
    cdef void ask_along(self, Evaluations run, const double* step, double factor) noexcept nogil
    cdef Verdict confirm(self, Evaluations run, int ending) noexcept nogil
    cdef void ask_rest(self, Evaluations run) noexcept nogil
    cdef bint is_plainly_smooth(self, Evaluations run) noexcept nogil
    cdef void hear(self, Evaluations run) noexcept nogil
    cdef Texture classify(self, Evaluations run) noexcept nogil
    cdef bint is_in_a_gorge(self) noexcept nogil
    cdef bint repeats(self) noexcept nogil  # the evaluation of the centre
    cdef bint is_faint(self) noexcept nogil
    cdef bint is_centred(self, Evaluations run) noexcept nogil
    cdef bint is_lopsided(self, Evaluations run) noexcept nogil
    cdef Py_ssize_t patience(self) noexcept nogil
    cdef int conclusion(self, Evaluations run) noexcept nogil
