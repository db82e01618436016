from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.evaluations cimport Evaluations

# After a fit: the constraints' sizes and tolerances, and the answer by those.
cdef int rank_anew(ResponseModel model, Evaluations run) except -1 nogil
cdef void answer_with(ResponseModel model, Evaluations run, Py_ssize_t k) noexcept nogil
# Whether the centre has a large excess, which only the noise in its tolerance excuses.
cdef bint leans_on_noise(ResponseModel model) noexcept nogil
