"""A local search as the rest of the global solver sees it."""


cdef class Descent:
    """Base class. Its points carry the mark that `Evaluations.searcher` has when it begins."""

    cdef int descend(self, int start, Origin origin) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef bint is_leading(self) noexcept nogil:
        return self.problem.values[self.lowest] <= self.problem.least or (
            self.problem.best >= self.first_point
            and self.problem.requester(self.problem.best) == self.number
        )
