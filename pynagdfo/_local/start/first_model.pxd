from pynagdfo._core.random cimport Generator
from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.start.calibration cimport Calibration


cdef class Start:
    cdef Model model
    cdef Calibration calibration
    cdef Generator random
    cdef Py_ssize_t count  # of the first points, the start included
    cdef double radius  # as in the settings
    cdef bint random_axes, guessed_scale
    cdef bint restarted
    cdef bint rescaling  # a calibration is to set `steps`
    cdef double[::1] steps  # each variable's first step, which sets its tolerance
    cdef double[::1] work

    cdef int widen(self, Py_ssize_t width) except -1
    # `ask` or `restart`, then `hear` for each batch until it returns True: the model then holds its
    # first points, and the run's radii suit them. Otherwise it has asked for more, or stopped.
    cdef int ask(self, Evaluations run, const double* start) except -1 nogil
    cdef int restart(self, Evaluations run, bint rescaling) except -1 nogil  # at the best point
    cdef bint hear(self, Evaluations run) except -1 nogil

    cdef bint calibrate(self, Evaluations run, Py_ssize_t row) except -1 nogil
    cdef void ask_calibration(self, Evaluations run) noexcept nogil
