cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.confirmation cimport Confirmation
from pynagdfo._local.squares.noise_line cimport NoiseLine


cdef struct Pair:  # of probes along one axis
    double step  # in the variable's own unit
    double first_step
    double side  # -1 or 1 if both must lie there, because the other side has failed
    int turns  # how often the step has grown, or minus how often it has shrunk
    bint waiting


@cython.final
cdef class SlopeCheck(Confirmation):
    cdef NoiseLine line
    cdef Py_ssize_t rounds
    cdef bint resized  # some variable has turned out to act over less than its size
    cdef double[::1] storage
    cdef Pair* pairs

    cdef void release(self) noexcept nogil  # the probes may now leave the set

    cdef void begin_axes(self, Evaluations run) noexcept nogil
    cdef void ask_axes(self, Evaluations run) noexcept nogil
    cdef bint hear_axes(self, Evaluations run) except -1 nogil
    cdef bint judge_pair(self, Evaluations run, Py_ssize_t i, Py_ssize_t row) noexcept nogil
    cdef bint ask_way_back(self, Evaluations run) except -1 nogil
    cdef void admit_best(self, Evaluations run) noexcept nogil
