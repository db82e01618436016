cimport cython

from pynagdfo._mcs.box_qp cimport BoxQP
from pynagdfo._mcs.gate cimport Gate
from pynagdfo._mcs.line_search cimport LineSearch
from pynagdfo._mcs.triple_search cimport TripleSearch


@cython.final
cdef class ClassicSearch:
    cdef Gate gate
    cdef LineSearch line
    cdef TripleSearch model
    cdef BoxQP program
    cdef int limit
    cdef double tolerance
    cdef double[::1] radii  # half-widths of the trust region, in the model's units
    cdef double[::1] direction
    cdef double ratio  # of the achieved to the predicted decrease

    # Returns the best point found. `initial_value` is the best one of the initialization.
    cdef int descend(self, int start, double initial_value) except -1 nogil

    cdef bint take_model_step(self) except -1 nogil
    cdef bint is_interior(self) noexcept nogil
    cdef bint leave_bounds(self) except -1 nogil
