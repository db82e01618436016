cimport cython

from pynagdfo._core.merit cimport Merit
from pynagdfo._core.random cimport Generator
from pynagdfo._core.region cimport Region


@cython.final
cdef class Feasibility:
    cdef Merit merit
    cdef Region region  # None without linear inequalities
    cdef double sign
    cdef double[::1] projection  # room for one point
    cdef double[::1] walker  # the place of a random walk inside the region
    cdef Generator random

    # For each point of the search, by its number.
    cdef double[:, ::1] outputs  # None until their width is known
    cdef int[::1] stand_ins  # the point that is evaluated for it: itself, or its projection
    cdef double[::1] distances  # to that point, as a share of the box

    cdef Py_ssize_t width
    cdef double record  # the least feasible value; infinite while there is none
    cdef double weight  # of a violation, in the units of the objective

    cdef int reserve(self, Py_ssize_t rows, Py_ssize_t width) except -1
    cdef bint is_feasible(self, int point) noexcept nogil
    cdef double objective(self, int point) noexcept nogil  # to be minimized; infinite if failed
    cdef bint lowers_record(self, int point) noexcept nogil  # takes it as the record if so
    cdef double rate(self, int point) noexcept nogil  # what the search minimizes (G14)
    cdef double rate_outside(self, int point, double value) noexcept nogil  # from its stand-in's
    # Replaces a sample outside the region by the walker's next place; `reach` sizes its moves.
    cdef bint draw_inside(self, double* x, const double* reach) noexcept nogil
    cdef int calibrate(self, points) except -1  # takes the units from these points' outputs
    cdef int adopt_tolerances(self, Merit other) except -1
