"""What the searches see of a step: the model's least point within a radius of its centre."""


cdef class Step:
    def __init__(self, Model model):
        self.n, self.model, self.trial = model.n, model, model.arena.vector(model.n)

    cdef int solve(self, double radius) except -1 nogil:
        return self.solve_tilted(radius, 0, NULL)

    cdef int solve_tilted(self, double radius, double factor, const double* tilt) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef double rise(self, double distance) noexcept nogil:
        return 0
