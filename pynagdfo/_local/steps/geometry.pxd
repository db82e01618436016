from pynagdfo._local.model.base cimport Model

# These two need an updated model.
cdef Py_ssize_t choose_place(Model model, const double* x, double value, double near) noexcept nogil
cdef double find_spread_point(Model model, Py_ssize_t k, double radius, double* x) noexcept nogil

cdef Py_ssize_t find_farthest(Model model) noexcept nogil
cdef Py_ssize_t find_unspanned(Model model, double width, double* unspanned) except -1 nogil
