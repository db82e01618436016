cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._local.driver cimport Solver


@cython.final
cdef class Opening:
    cdef Evaluations problem
    cdef bint busy  # it is waiting for values
    cdef int lowest  # of its points
    cdef int number, first_point  # the mark on its points, and the first of them
    cdef int limit  # on its steps

    cdef int descend(self, int start) except -1  # returns `lowest`
    cdef bint is_leading(self) noexcept  # whether the best point is one of its own

    cdef Solver make_solver(self, int start)
    cdef object answer(self, Solver solver)
    cdef bint is_spent(self, double earlier, values) except -1
