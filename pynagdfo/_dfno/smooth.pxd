cimport cython

from pynagdfo._dfno.fence cimport Fence
from pynagdfo._dfno.ledger cimport Ledger
from pynagdfo._dfno.model cimport Model
from pynagdfo._dfno.trust_region cimport TrustRegion


cdef enum Stage:
    PROPOSING
    JUDGING  # a trust-region point has been asked for
    STUMBLED  # the step was poor or short
    STALLED  # the same, at the least radius that rho allows
    SETTLED  # the step was short, and the model is accurate enough to be believed
    SPREADING  # a replacement for a distant point has been asked for
    REPAIRING  # points along unspanned axes have been asked for


@cython.final
cdef class SmoothSearch:
    cdef Model model
    cdef TrustRegion region
    cdef Fence fence
    cdef Py_ssize_t least_points  # distant points are dropped down to this many
    cdef double reach  # a factor on the distance from which points count as distant
    cdef double final_radius
    cdef double errors[3]  # of the model at the last new points
    cdef Stage stage
    cdef Py_ssize_t leaving  # the point that is being replaced
    cdef bint span_checked  # at this value of rho
    cdef bint retrying  # a point of the last repair has failed, so the next one goes elsewhere

    cdef void begin(self, Ledger ledger) noexcept nogil
    cdef int iterate(self, Ledger ledger) except -1 nogil

    cdef int propose(self, Ledger ledger) except -1 nogil
    cdef void note_error(self, Ledger ledger, double predicted) noexcept nogil
    cdef bint is_accurate(self, Ledger ledger) noexcept nogil
    cdef void judge(self, Ledger ledger) noexcept nogil
    cdef void resize(self, Ledger ledger, double radius) noexcept nogil
    cdef void rescue(self, Ledger ledger) noexcept nogil
    cdef int spread(self, Ledger ledger) except -1 nogil
    cdef int repair(self, Ledger ledger) except -1 nogil
    cdef int admit_repairs(self, Ledger ledger) except -1 nogil
    cdef int admit(self, Ledger ledger, Py_ssize_t k) except -1 nogil
    cdef void refine(self, Ledger ledger) noexcept nogil
