from pynagdfo._local.model.base cimport Model

# Each needs a model that is up to date.
cdef bint factor_matches(Model model) noexcept nogil
cdef bint is_complete(Model model) noexcept nogil
cdef bint metric_is_normal(Model model) noexcept nogil
cdef bint centre_is_least(Model model) noexcept nogil
