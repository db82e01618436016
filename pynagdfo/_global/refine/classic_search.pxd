cimport cython

from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.box_qp cimport BoxQP
from pynagdfo._global.refine.descent cimport Descent
from pynagdfo._global.refine.line_search cimport LineSearch
from pynagdfo._global.refine.triple_search cimport TripleSearch


@cython.final
cdef class ClassicSearch(Descent):
    cdef Basket basket
    cdef LineSearch line
    cdef TripleSearch model
    cdef BoxQP program
    cdef int limit
    cdef double tolerance
    cdef double[::1] radii  # half-widths of the trust region, in the model's units
    cdef double[::1] direction
    cdef double ratio  # of the achieved to the predicted decrease

    cdef bint take_model_step(self) except -1 nogil
    cdef bint is_inside(self) noexcept nogil
    cdef bint leave_bounds(self) except -1 nogil
