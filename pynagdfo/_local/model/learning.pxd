cimport cython

from pynagdfo._core.blas cimport Matrix
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.interpolation cimport InterpolationSet


cdef struct Shares:
    # The trace of a matrix times each term of the kernel matrix.
    double quadratic, diagonal, cubic, remainder


@cython.final
cdef class Learning:
    cdef InterpolationSet set
    cdef Py_ssize_t n, age  # fits since the weights were last learnt
    cdef Py_ssize_t unsettled  # fits that are still to be repeated
    cdef bint frozen

    cdef double[::1] extents  # how far each variable may plausibly move
    cdef double[::1] origin  # for a variable with no size of its own, NaN
    cdef double[::1] effects  # the largest norm that each column of the Jacobian has had
    cdef double[::1] stretches  # of each size, as the curvature suggests

    # The kernel's weights, and the squared norms of the outputs' curvature and of their noise.
    cdef double diagonal, cubic, remainder
    cdef double amplitude, scatter
    cdef double grain  # the norm of a noise that is too slight to matter to the search
    cdef double tail  # the remainder that the present factor was made with
    cdef double steepness  # the mean square of the Jacobian's columns

    cdef double[:, ::1] products, moments, solved, bends, axes

    cdef int widen(self, Arena arena, Py_ssize_t columns) except -1
    cdef void forget(self) noexcept nogil
    # Variable i, which is at x, has turned out to act over this size.
    cdef void confine(self, Py_ssize_t i, double x, double size) noexcept nogil
    cdef void choose_sizes(self, const double* centre, double norm, double* sizes) noexcept nogil
    cdef void choose_kernel(self, Py_ssize_t base, double rounding) noexcept nogil
    cdef double blur(self) noexcept nogil  # the offset within which noise hides the curvature
    cdef int learn(
        self, Matrix fitted, Matrix slopes, const double* sizes, double freedom
    ) except -1 nogil

    cdef int reweigh(self, Matrix fitted) except -1 nogil
    cdef int apportion(self, Matrix halves, Shares* shares, double* axes) except -1 nogil
