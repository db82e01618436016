cimport cython
from libc.stdint cimport uint32_t

from pynagdfo._global.evaluations cimport Evaluations


@cython.final
cdef class Sampler:
    cdef Evaluations problem
    cdef const double[::1] middle, half_width  # of the region
    cdef uint32_t[::1] position, stride  # of a Kronecker sequence, in fixed point
    cdef double[::1] trial
    cdef int count  # samples in one draw
    cdef Py_ssize_t drawn
    cdef Py_ssize_t ratings  # the problem's, when the trend was begun
    cdef double flat_share  # of the last draw, that had the best value

    # The latest samples, in a ring.
    cdef int size
    cdef int[::1] points  # NONE once taken, or if the evaluation failed
    cdef double[:, ::1] places  # a row for each coordinate, with the region scaled to [-1, 1]
    cdef double[::1] residuals, weights

    # The trend is level + sum(linear t + quadratic (t^2 - 1/3)), in heights (F - zero) / unit.
    cdef double zero, unit, level
    cdef double[::1] linear, quadratic
    cdef double scatter  # the mean size of the residuals

    cdef int draw(self) except -1 nogil  # evaluates a batch, and refits the trend
    cdef int take_outlier(self) noexcept nogil  # the most promising sample below the trend, or NONE
    cdef bint has_outlier(self) noexcept nogil
    cdef double residual(self, int point) noexcept nogil

    cdef bint is_outlier(self, int slot) noexcept nogil
    cdef void place(self, int slot, int contestants) noexcept nogil
    cdef void choose_unit(self, int first, int count) noexcept nogil
    cdef double height(self, int point) noexcept nogil
    cdef void fit_level(self) noexcept nogil
    cdef void fit_coordinate(self, int i) noexcept nogil
    cdef void reweigh(self) noexcept nogil
