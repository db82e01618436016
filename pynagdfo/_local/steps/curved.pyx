"""What the search for several outputs sees of a step on their curved models."""

from libc.math cimport sqrt

from pynagdfo._core.blas cimport dot, scale


cdef class OutputStep(Step):
    def __init__(self, OutputModel model):
        Step.__init__(self, model)
        cdef double[:, ::1] storage = model.arena.table(2 + model.n, model.n)
        self.outputs, self.offset, self.held = model, storage[0], storage[1]
        self.hessian = storage[2:]

    cdef void settle(self) noexcept nogil:
        self.outputs.locate(&self.offset[0], &self.trial[0])
        self.outputs.offset_of(&self.trial[0], &self.offset[0])
        self.length = self.model.set.unit * sqrt(dot(self.n, &self.offset[0], &self.offset[0]))

    cdef void shorten(self, double share) noexcept nogil:
        scale(self.n, share, &self.offset[0], &self.offset[0])
        self.settle()
        self.outputs.predict(&self.offset[0])
        self.predicted = self.outputs.expected - self.outputs.merit_of(&self.outputs.predicted[0])
