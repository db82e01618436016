from pynagdfo._local.model.base cimport Model

# `points` is the set's fixed size, or 0. Returns a factor on the distance at which points are kept.
cdef double prepare_interpolation(Model model, Py_ssize_t points) noexcept
cdef void prepare_regression(Model model) noexcept
