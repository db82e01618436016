from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model

# Each takes evaluations that have not failed, in the solver's terms and in their order, and returns
# None if they are not enough for a model.
cdef object interpolate_earliest(Evaluations run, Model model, points, values, outputs)
cdef object regress_latest(Evaluations run, Model model, points, values, outputs)
