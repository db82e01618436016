"""Directions for probes that keep the linear constraints.

In a corner of them an axis can be blocked both ways. The projection of a direction that the other
probes lack then stands in for it. One exists, since the allowed points have an interior.
"""

cimport cython
from libc.math cimport sqrt

from pynagdfo._core.blas cimport add, copy, dot, fill, scale

cdef double CRAMPED = 0.7  # of the other side's room: a side with less is not taken
cdef double ENOUGH = 0.1  # of the length: a shorter way along an axis is no use


@cython.final
cdef class Frame:
    def __init__(self, ResponseModel model):
        cdef Py_ssize_t n = model.n
        cdef double[:, ::1] storage = model.arena.table(2 * n + 3, n)
        self.model, self.n, self.offsets, self.basis = model, n, storage[3:3 + n], storage[3 + n:]
        self.direction, self.point, self.other = storage[0], storage[1], storage[2]

    cdef int spread(self, const double* lengths) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.n
        cdef double* z
        cdef double forward, backward
        self.rank = 0
        fill(n * n, 0, &self.offsets[0, 0])
        fill(n, 0, &self.direction[0])
        for i in range(n):
            if self.model.region is None:
                forward = self.model.most[i] / lengths[i]
                backward = self.model.least[i] / lengths[i]
                forward, backward = max(forward, backward), -min(forward, backward)
            else:
                self.direction[i] = lengths[i] * self.model.sizes[i]
                forward = self.model.region.reach(&self.model.centre[0], &self.direction[0])
                self.direction[i] *= -1
                backward = self.model.region.reach(&self.model.centre[0], &self.direction[0])
                self.direction[i] = 0
            forward, backward = min(forward, 1), min(backward, 1)
            if max(forward, backward) >= ENOUGH or self.model.region is None:
                self.offsets[i, i] = -backward if forward < CRAMPED * backward else forward
                self.offsets[i, i] *= lengths[i]
                fill(n, 0, &self.basis[self.rank, 0])
                self.basis[self.rank, i] = 1
                self.rank += 1
        for i in range(n):
            if self.offsets[i, i] or self.rank == n:
                continue
            self.model.poll()
            for j in range(n):
                if self.adjoin_axis((i + j) % n, 0.5 / sqrt(n)):
                    break
            z, self.rank = &self.offsets[i, 0], self.rank - 1
            scale(n, lengths[i], &self.basis[self.rank, 0], z)
            self.fit_in(z)
            copy(n, z, &self.direction[0])
            self.adjoin(&self.direction[0], 0)
        return 0

    cdef double confine(self, double* z) noexcept nogil:
        cdef Py_ssize_t n = self.n
        copy(n, z, &self.direction[0])
        self.model.locate(z, &self.point[0])
        self.model.offset_of(&self.point[0], z)
        return dot(n, z, &self.direction[0]) / dot(n, &self.direction[0], &self.direction[0])

    cdef double fit_in(self, double* z) noexcept nogil:
        scale(self.n, -1, z, &self.other[0])
        cdef double forward = self.confine(z), backward = self.confine(&self.other[0])
        if forward < CRAMPED * backward:
            copy(self.n, &self.other[0], z)
            return backward
        return forward

    cdef bint adjoin(self, double* vector, double least) noexcept nogil:
        cdef Py_ssize_t k, n = self.n
        cdef double whole = dot(n, vector, vector), rest
        for _ in range(2):
            for k in range(self.rank):
                add(n, -dot(n, &self.basis[k, 0], vector), &self.basis[k, 0], vector)
        rest = dot(n, vector, vector)
        if self.rank == n or not rest > max(least * least, 1e-26) * whole:
            return False
        scale(n, 1 / sqrt(rest), vector, &self.basis[self.rank, 0])
        self.rank += 1
        return True

    cdef bint adjoin_axis(self, Py_ssize_t i, double least) noexcept nogil:
        fill(self.n, 0, &self.direction[0])
        self.direction[i] = 1
        return self.adjoin(&self.direction[0], least)
