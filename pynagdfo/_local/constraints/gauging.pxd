from pynagdfo._local.constraints.frame cimport Frame
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.start.slopes cimport SlopeStart


cdef struct Gauge:  # the search for one variable's extent
    bint sized  # its start says how large it is
    bint turned  # its probe goes the other way
    bint cramped  # the linear constraints have cut that probe short
    double guess  # the first extent
    double too_short, too_long
    double last_extent, last_effect


cdef class Gauging(SlopeStart):
    cdef ResponseModel responses  # the model
    cdef Frame frame
    cdef Gauge* gauges
    cdef double[::1] storage
    cdef double[:, ::1] changes  # of each response, by each variable's probe
    cdef double[::1] greatest, usual  # the changes that a variable's may be compared with

    cdef int ask_frame(self, Evaluations run, const double* start) except -1 nogil
    cdef void find_references(self) noexcept nogil
    cdef double weigh_probe(self, Py_ssize_t i) noexcept nogil
    cdef bint try_again(self, Evaluations run, Py_ssize_t i) noexcept nogil
    cdef void guess_norms(self) noexcept nogil
