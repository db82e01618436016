"""What the search for several outputs sees of the test of a claim.

A line of points measures the noise, and points along the axes give slopes that owe nothing to the
old ones. The search goes on from those, and ends if they promise nothing.
"""

from libc.math cimport fabs

cdef double COVER = 30  # spacings: how far from their centre the probes vouch for the slopes,
cdef double MAX_COVER = 0.1  # but no more than this share of a size


cdef class Confirmation:
    def __init__(self, OutputModel model, bint precise):
        cdef double[:, ::1] storage = model.arena.table(3, model.n)
        self.model, self.n, self.precise, self.strictness = model, model.n, precise, 1
        self.start, self.offset, self.anchor = storage[0], storage[1], storage[2]

    cdef bint is_near(self, const double* anchor, double distance) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            if not fabs(anchor[i] - self.model.centre[i]) <= distance * self.model.sizes[i]:
                return False
        return True

    cdef bint covers_centre(self) noexcept nogil:
        cdef double cover = min(COVER * self.spacing, MAX_COVER)
        cover /= 1 if self.model.fitting.regress else self.strictness
        return self.surveyed and self.is_near(&self.anchor[0], cover)

    cdef void ask(self, Evaluations run, bint noise_only) noexcept nogil:
        run.new_batch()

    cdef bint hear(self, Evaluations run) except -1 nogil:
        return True
