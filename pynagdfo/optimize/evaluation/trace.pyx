"""Objectives that keep every evaluation in compiled memory, for `x_history` and `fun_history`."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport intptr_t, uintptr_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from pynagdfo._core.objective cimport HALT, PROCEED, Objective

import numpy as np

cnp.import_array()

ctypedef double (*Narrow)(int size, double* x) noexcept nogil
ctypedef double (*Wide)(intptr_t size, double* x) noexcept nogil
ctypedef double (*NarrowWithData)(int size, double* x, void* data) noexcept nogil
ctypedef double (*WideWithData)(intptr_t size, double* x, void* data) noexcept nogil

cdef enum:
    FIRST_ROWS = 256


cdef inline object copied(const double* values, int dimensions, cnp.npy_intp* shape):
    cdef cnp.ndarray array = cnp.PyArray_SimpleNew(dimensions, shape, cnp.NPY_DOUBLE)
    memcpy(cnp.PyArray_DATA(array), values, cnp.PyArray_NBYTES(array))
    return array


@cython.final
cdef class Block:
    """Memory that grows without the GIL and becomes an array without a copy."""

    cdef double* data

    def __dealloc__(self):
        free(self.data)

    cdef bint resize(self, size_t count) noexcept nogil:
        cdef void* data = realloc(self.data, max(count, 1) * sizeof(double))
        if data != NULL:
            self.data = <double*>data
        return data != NULL

    cdef object as_array(self, Py_ssize_t count):
        cdef cnp.npy_intp length = count
        if count == 0:
            return np.empty(0)
        self.resize(count)
        array = cnp.PyArray_SimpleNewFromData(1, &length, cnp.NPY_DOUBLE, self.data)
        cnp.set_array_base(array, self)
        return array


cdef class Trace(Objective):
    """The record. Room for a point is made before it is evaluated, so no value is dropped."""

    cdef readonly bint out_of_memory  # the reason why it halted the solver
    cdef Py_ssize_t size, count, capacity
    cdef Block points, values

    def __cinit__(self):
        self.points, self.values = Block(), Block()

    def add(self, const double[::1] point, double value):
        """Record an evaluation that the solver will not see."""
        if point.shape[0] == self.size and self.reserve(1):
            self.keep(&point[0], value)

    def take(self):
        """The points, as rows, and their values. The record is then empty."""
        cdef Block points = self.points, values = self.values
        cdef Py_ssize_t count = self.count
        self.points, self.values, self.count, self.capacity = Block(), Block(), 0, 0
        return points.as_array(count * self.size).reshape(count, self.size), values.as_array(count)

    @cython.final
    cdef bint reserve(self, Py_ssize_t rows) noexcept nogil:
        cdef Py_ssize_t wanted = self.count + self.count // 2 + max(rows, FIRST_ROWS)
        if self.count + rows > self.capacity and not self.out_of_memory:
            if self.points.resize(wanted * self.size) and self.values.resize(wanted):
                self.capacity = wanted
            else:
                self.out_of_memory = True
        return not self.out_of_memory

    @cython.final
    cdef void keep(self, const double* point, double value) noexcept nogil:
        memcpy(&self.points.data[self.count * self.size], point, self.size * sizeof(double))
        self.values.data[self.count] = value
        self.count += 1


@cython.final
cdef class PythonTrace(Trace):
    """Calls `function(x, *args)`. `convert` reads a result that is not a float."""

    cdef object function, convert
    cdef tuple args

    def __init__(self, Py_ssize_t size, function, tuple args not None, convert):
        self.size, self.function, self.args, self.convert = size, function, args, convert

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        cdef cnp.npy_intp length = self.size
        if not self.reserve(1):
            return HALT
        with gil:
            x = copied(point, 1, &length)
            result = self.function(x, *self.args) if self.args else self.function(x)
            value[0] = result if isinstance(result, float) else self.convert(result)
        self.keep(point, value[0])
        return PROCEED


@cython.final
cdef class BatchTrace(Trace):
    """Calls `function(points)` for the values of all the rows of each batch."""

    cdef object function
    cdef Py_ssize_t delivered  # the values that the solver has had

    def __init__(self, Py_ssize_t size, function):
        self.size, self.function = size, function

    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil:
        cdef cnp.npy_intp[2] shape = [count, self.size]
        cdef Py_ssize_t row
        if self.reserve(count):
            with gil:
                values = self.function(copied(points, 2, shape))
                for row in range(count):
                    self.keep(&points[row * self.size], values[row])
        return 0

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        if self.delivered == self.count:
            self.announce(point, 1)
        if self.delivered >= self.count:
            return HALT
        value[0] = self.values.data[self.delivered]
        self.delivered += 1
        return PROCEED


@cython.final
cdef class CompiledFunction:
    """A compiled objective that Python can call too, from several threads at once."""

    cdef readonly object routine  # keeps the code and its data alive
    cdef uintptr_t address, data
    cdef bint wide, takes_data, needs_gil

    def __init__(self, routine):
        self.routine, self.address, self.data = routine, routine.address, routine.data
        self.wide, self.takes_data = routine.wide, routine.takes_data
        self.needs_gil = routine.needs_gil

    def __call__(self, double[::1] x):
        cdef double value
        if self.needs_gil:
            return self.call(x.shape[0], &x[0])
        with nogil:
            value = self.call(x.shape[0], &x[0])
        return value

    cdef double call(self, Py_ssize_t size, double* x) noexcept nogil:
        if self.takes_data and self.wide:
            return (<WideWithData>self.address)(size, x, <void*>self.data)
        if self.takes_data:
            return (<NarrowWithData>self.address)(<int>size, x, <void*>self.data)
        if self.wide:
            return (<Wide>self.address)(size, x)
        return (<Narrow>self.address)(<int>size, x)


@cython.final
cdef class CompiledTrace(Trace):
    cdef CompiledFunction function

    def __init__(self, Py_ssize_t size, CompiledFunction function not None):
        self.size, self.function, self.native = size, function, not function.needs_gil

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        if not self.reserve(1):
            return HALT
        # The function may write to x, so it gets the spare row, which is then filled again.
        cdef double* row = &self.points.data[self.count * self.size]
        memcpy(row, point, self.size * sizeof(double))
        value[0] = self.function.call(self.size, row)
        self.keep(point, value[0])
        return PROCEED
