from pynagdfo._local.steps.step cimport Step


cdef class BoxStep(Step):
    cdef double[::1] step, gradient, direction, ascent, bent, stretched
    cdef double[::1] side  # -1 or 1 for a variable that is fixed on its lower or upper bound
    cdef double* preconditioner  # the inverse of the metric's block of free variables
    cdef double least_curvature  # along the directions that were followed

    cdef int descend(self, double radius) except -1 nogil
    cdef double room(self, double limit, Py_ssize_t* blocking) noexcept nogil
    cdef void fix(self, Py_ssize_t i, double side) noexcept nogil
    cdef int refix(self) except -1 nogil
