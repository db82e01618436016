cimport cython

from pynagdfo._core.blas cimport Matrix, matrix
from pynagdfo._local.model.factor cimport Factor
from pynagdfo._local.model.metric cimport Metric


cdef struct Kernel:
    # How freely each kind of term may change, against 1/2 for a general quadratic one.
    double constant, linear, cubic, quartic
    double isotropic  # a multiple of the metric in the Hessian
    double diagonal  # the Hessian's diagonal


cdef inline double kernel_value(const Kernel* kernel, double t) noexcept nogil:
    # The part of the kernel that depends on the inner product t of two images.
    cdef double higher = kernel.cubic + t * kernel.quartic
    return kernel.constant + t * (kernel.linear + t * (0.5 + t * higher))


cdef inline double kernel_slope(const Kernel* kernel, double t) noexcept nogil:
    return kernel.linear + t * (1 + t * (3 * kernel.cubic + 4 * t * kernel.quartic))


cdef inline double kernel_curvature(const Kernel* kernel, double t) noexcept nogil:
    return 1 + t * (6 * kernel.cubic + 12 * t * kernel.quartic)


@cython.final
cdef class InterpolationSet:
    cdef Py_ssize_t n, size, capacity
    cdef Kernel kernel
    cdef Metric metric
    cdef Factor factor
    cdef bint factored  # the factor is that of the present points
    cdef double unit  # of length
    cdef double[::1] base

    # One row for each point x. A last row, numbered `capacity`, holds the probe.
    cdef double[:, ::1] points
    cdef double[:, ::1] offsets  # d = (x - base) / unit
    cdef double[:, ::1] images  # z = T d, where the metric is round
    cdef double[:, ::1] duals  # M d
    cdef double[:, ::1] squares  # M[i, i] d[i]^2
    cdef double[::1] norms  # z'z
    cdef double[::1] variances  # added to the kernel's diagonal; 0 asks for interpolation
    cdef double[::1] distances  # in the metric, from the point last given to `measure`
    cdef double[::1] column, work  # `column` holds the kernel at the probe, after `compare`

    cdef inline Matrix rows(self, double* data) noexcept nogil:
        return matrix(data, self.size, self.n, self.n)

    cdef void clear(self, const double* base, double unit) noexcept nogil
    cdef void locate(self, Py_ssize_t k, const double* x) noexcept nogil
    cdef void probe(self, const double* x) noexcept nogil
    cdef void measure(self, const double* x) noexcept nogil
    cdef double compare(self, Py_ssize_t k) noexcept nogil

    # Replaces point k, or adds one if k is `size`.
    cdef void put(self, Py_ssize_t k, const double* x, double variance) noexcept nogil
    cdef void drop(self, Py_ssize_t k) noexcept nogil  # the last point takes the number k
    cdef int move_base(self, const double* base, double unit) except -1 nogil
    cdef int factorize(self) except -1 nogil
    cdef int fill_kernel(self, Matrix gram) except -1 nogil
