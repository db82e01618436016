"""What the driver asks of a search. As it stands, it starts plainly and believes every claim."""

from pynagdfo._local.codes cimport SMALL_RADIUS


cdef class Search:
    def __init__(self, Step step, Start start):
        self.model, self.step, self.start = step.model, step, start

    cdef int ask_first_points(self, Evaluations run, const double* start) except -1 nogil:
        return self.start.ask(run, start)

    cdef int widen(self, Py_ssize_t width) except -1:
        self.model.widen(width)
        return self.start.widen(width)

    cdef bint build(self, Evaluations run) except -1 nogil:
        return self.start.hear(run)

    cdef void begin(self, Evaluations run) noexcept nogil:
        pass

    cdef int iterate(self, Evaluations run) except -1 nogil:
        return SMALL_RADIUS

    cdef double rating(self, Evaluations run) noexcept nogil:
        return run.least

    cdef int ask_check(self, Evaluations run, int claim) except -1 nogil:
        run.stop(claim)
        return 0

    cdef int judge_check(self, Evaluations run) except -1 nogil:
        return SEARCHING

    cdef bint resume(self, Evaluations run, points, values, outputs) except -1:
        return False

    cdef object differentiate(self, Evaluations run):
        return None

    cdef object find_multipliers(self, Evaluations run):
        return None
