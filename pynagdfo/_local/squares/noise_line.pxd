cimport cython

from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.outputs cimport OutputModel


@cython.final
cdef class NoiseLine:
    cdef OutputModel model
    cdef double[::1] start, offset
    cdef double spacing  # in the variables' sizes
    cdef bint widened, verifying, verified

    # What it has shown.
    cdef double noise, change  # norms over all outputs; the change is between neighbours
    cdef bint slight  # the search need not allow for it
    cdef bint drowned  # it is as large as any change
    cdef bint random  # it is notable, and no less between points that nearly coincide
    cdef bint bent  # the sizes are so much too large that curvature passed for noise

    # `begin`, then `hear` for each batch until it returns True.
    cdef void begin(self, Evaluations run) noexcept nogil
    cdef bint hear(self, Evaluations run) noexcept nogil

    cdef void ask(self, Evaluations run, double spacing) noexcept nogil
