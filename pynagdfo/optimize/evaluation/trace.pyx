"""Objectives that keep each point and its rating, for `x_history` and `fun_history`."""

cimport cython
cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE
from libc.math cimport NAN, isfinite
from libc.stdint cimport intptr_t, uintptr_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from pynagdfo._checks.guard cimport Guard, arm, disarm
from pynagdfo._core.merit cimport Merit
from pynagdfo._core.objective cimport HALT, PROCEED, Objective

from collections import deque

import numpy as np

cnp.import_array()

ctypedef double (*Narrow)(int size, double* x) noexcept nogil
ctypedef double (*Wide)(intptr_t size, double* x) noexcept nogil
ctypedef double (*NarrowWithData)(int size, double* x, void* data) noexcept nogil
ctypedef double (*WideWithData)(intptr_t size, double* x, void* data) noexcept nogil
ctypedef void (*NarrowFill)(int size, double* x, int length, double* out) noexcept nogil
ctypedef void (*WideFill)(intptr_t size, double* x, intptr_t length, double* out) noexcept nogil
ctypedef void (*NarrowFillWithData)(int, double*, int, double*, void*) noexcept nogil
ctypedef void (*WideFillWithData)(intptr_t, double*, intptr_t, double*, void*) noexcept nogil

cdef enum:
    FIRST_ROWS = 256


cdef inline object copied(const double* values, int dimensions, cnp.npy_intp* shape):
    cdef cnp.ndarray array = cnp.PyArray_SimpleNew(dimensions, shape, cnp.NPY_DOUBLE)
    memcpy(cnp.PyArray_DATA(array), values, cnp.PyArray_NBYTES(array))
    return array


cdef inline bint copy_if_plain(reply, double* outputs, Py_ssize_t length) noexcept:
    """Copies a reply that needs no conversion and has the right length."""
    if length == 1 and isinstance(reply, float):
        outputs[0] = PyFloat_AS_DOUBLE(reply)
        return True
    if not cnp.PyArray_CheckExact(reply):
        return False
    cdef cnp.ndarray array = <cnp.ndarray>reply
    if cnp.PyArray_TYPE(array) != cnp.NPY_DOUBLE or not cnp.PyArray_ISCARRAY_RO(array):
        return False
    if cnp.PyArray_SIZE(array) != length:
        return False
    memcpy(outputs, cnp.PyArray_DATA(array), length * sizeof(double))
    return True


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
    cdef readonly object unseen  # the (point, outputs) that the solver has not had yet
    cdef Py_ssize_t size, count, capacity
    cdef Block points, values, violations
    cdef bint constrained  # or no violations are kept
    cdef object shape
    cdef Merit merit

    def __init__(self, Py_ssize_t size, shape):
        self.size, self.shape, self.constrained = size, shape, shape.form.constrained
        self.points, self.values, self.violations = Block(), Block(), Block()
        self.unseen = deque()
        self.follow_shape()

    cpdef add(self, point, outputs):
        """Record an evaluation that was made ahead of the solver's call for it."""
        cdef const double[::1] x = point
        if x.shape[0] == self.size and self.reserve(1):
            value, violation = self.shape.rate(outputs)
            self.keep(&x[0], value, violation)
            self.unseen.append((point, outputs))

    def take(self):
        """The points, as rows, with their values and violations. The record is then empty."""
        cdef Block points = self.points, values = self.values, violations = self.violations
        cdef Py_ssize_t count = self.count
        self.points, self.values, self.violations = Block(), Block(), Block()
        self.count = self.capacity = 0
        return (
            points.as_array(count * self.size).reshape(count, self.size),
            values.as_array(count),
            violations.as_array(count) if self.constrained else None,
        )

    @cython.final
    cdef int follow_shape(self) except -1:
        self.width, self.merit = self.shape.width, self.shape.merit
        return 0

    @cython.final
    cdef bint reserve(self, Py_ssize_t rows) noexcept nogil:
        cdef Py_ssize_t wanted = self.count + self.count // 2 + max(rows, FIRST_ROWS)
        if self.count + rows > self.capacity and not self.out_of_memory:
            self.out_of_memory = not (
                self.points.resize(wanted * self.size)
                and self.values.resize(wanted)
                and (not self.constrained or self.violations.resize(wanted))
            )
            if not self.out_of_memory:
                self.capacity = wanted
        return not self.out_of_memory

    @cython.final
    cdef void keep(self, const double* point, double value, double violation) noexcept nogil:
        memcpy(&self.points.data[self.count * self.size], point, self.size * sizeof(double))
        self.values.data[self.count] = value
        if self.constrained:
            self.violations.data[self.count] = violation
        self.count += 1

    @cython.final
    cdef void keep_rating(self, const double* point, const double* outputs) noexcept nogil:
        cdef double value
        if self.merit is None:
            self.keep(point, outputs[0], 0)
            return
        value = self.merit.value(outputs, self.width)
        if isfinite(value):
            self.keep(point, value, self.merit.largest_excess(outputs, self.width))
        else:
            self.keep(point, NAN, NAN)

    @cython.final
    cdef int deliver(self, double* outputs) except -1:
        """Hands the solver the first evaluation that it has not seen."""
        if not self.unseen:
            return HALT
        given = self.unseen.popleft()[1]
        if isinstance(given, float):
            for i in range(max(self.width, 1)):
                outputs[i] = given
        elif not copy_if_plain(given, outputs, self.width):
            raise AssertionError("outputs must be a flat array of the solve's width")
        return PROCEED


@cython.final
cdef class PythonTrace(Trace):
    """Calls `function(x, *args)` for one value. `convert` reads a result that is not a float."""

    cdef object function, convert
    cdef tuple args

    def __init__(self, Py_ssize_t size, shape, function, tuple args not None, convert):
        Trace.__init__(self, size, shape)
        self.function, self.args, self.convert = function, args, convert

    cdef int evaluate(self, const double* point, double* value) except -1 nogil:
        cdef cnp.npy_intp length = self.size
        if not self.reserve(1):
            return HALT
        with gil:
            x = copied(point, 1, &length)
            result = self.function(x, *self.args) if self.args else self.function(x)
            value[0] = result if isinstance(result, float) else self.convert(result)
        self.keep(point, value[0], 0)
        return PROCEED


@cython.final
cdef class VectorTrace(Trace):
    """Makes the calls of `task`. `convert(index, reply)` reads one that is not a plain array."""

    cdef object task, convert

    def __init__(self, Py_ssize_t size, shape, task, convert):
        Trace.__init__(self, size, shape)
        self.task, self.convert = task, convert

    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil:
        """Evaluates ahead until the width shows."""
        cdef cnp.npy_intp length = self.size
        cdef Py_ssize_t row = 0
        while row < count and not self.width and self.reserve(1):
            with gil:
                x = copied(&points[row * self.size], 1, &length)
                self.add(x, self.shape.join(self.task.evaluate(x)))
                self.follow_shape()
            row += 1
        return 0

    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil:
        with gil:
            if self.unseen or not self.width:
                return self.deliver(outputs)
            if not self.reserve(1):
                return HALT
            self.fill(point, outputs)
        self.keep_rating(point, outputs)
        return PROCEED

    cdef int fill(self, const double* point, double* outputs) except -1:
        cdef cnp.npy_intp size = self.size
        cdef Py_ssize_t index, length
        cdef tuple parts = self.shape.parts, args
        for index, (function, args) in enumerate(self.task.calls):
            x, length = copied(point, 1, &size), parts[index]
            reply = function(x, *args) if args else function(x)
            if not copy_if_plain(reply, outputs, length):
                copy_if_plain(self.shape.fit(index, self.convert(index, reply)), outputs, length)
            outputs += length
        return 0


@cython.final
cdef class BatchTrace(Trace):
    """Calls `function(points)` for the outputs of each row. The solver halts where they end."""

    cdef object function
    cdef Py_ssize_t promised  # the calls of `evaluate` that are still to come for this batch

    def __init__(self, Py_ssize_t size, shape, function):
        Trace.__init__(self, size, shape)
        self.function = function

    cdef int announce(self, const double* points, Py_ssize_t count) except -1 nogil:
        cdef cnp.npy_intp[2] shape = [count, self.size]
        if self.reserve(count):
            with gil:
                rows = copied(points, 2, shape)
                for row, outputs in zip(rows, self.function(rows)):
                    self.add(row, outputs)
                self.follow_shape()
        self.promised = count
        return 0

    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil:
        if not self.promised:
            if not self.width:
                return HALT  # the solver has no room for outputs that it has not been told of
            self.announce(point, 1)
        self.promised -= 1
        with gil:
            return self.deliver(outputs)


@cython.final
cdef class CompiledFunction:
    """A compiled function that Python can call too, from several threads at once.

    It returns a value if `length` is 0, and otherwise fills a vector of that length.
    """

    cdef readonly object routine  # keeps the code and its data alive
    cdef uintptr_t address, data
    cdef Py_ssize_t length
    cdef bint wide, takes_data, needs_gil

    def __init__(self, routine, Py_ssize_t length):
        self.routine, self.address, self.data = routine, routine.address, routine.data
        self.wide, self.takes_data = routine.wide, routine.takes_data
        self.needs_gil, self.length = routine.needs_gil, length

    def __call__(self, double[::1] x):
        cdef double[::1] outputs = np.empty(max(self.length, 1))
        if self.needs_gil:
            self.call(x.shape[0], &x[0], &outputs[0])
        else:
            with nogil:
                self.call(x.shape[0], &x[0], &outputs[0])
        return outputs.base if self.length else outputs[0]

    cdef int call(self, Py_ssize_t size, double* x, double* outputs) except -1 nogil:
        cdef Guard guard
        arm(&guard)
        if self.length:
            self.fill(size, x, outputs)
        else:
            outputs[0] = self.value(size, x)
        return disarm(&guard)

    cdef double value(self, Py_ssize_t size, double* x) noexcept nogil:
        if self.takes_data and self.wide:
            return (<WideWithData>self.address)(size, x, <void*>self.data)
        if self.takes_data:
            return (<NarrowWithData>self.address)(<int>size, x, <void*>self.data)
        if self.wide:
            return (<Wide>self.address)(size, x)
        return (<Narrow>self.address)(<int>size, x)

    cdef void fill(self, Py_ssize_t size, double* x, double* out) noexcept nogil:
        cdef Py_ssize_t i, length = self.length
        for i in range(length):
            out[i] = NAN  # so that an output which is not set fails the point
        if self.takes_data and self.wide:
            (<WideFillWithData>self.address)(size, x, length, out, <void*>self.data)
        elif self.takes_data:
            (<NarrowFillWithData>self.address)(<int>size, x, <int>length, out, <void*>self.data)
        elif self.wide:
            (<WideFill>self.address)(size, x, length, out)
        else:
            (<NarrowFill>self.address)(<int>size, x, <int>length, out)


@cython.final
cdef class CompiledTrace(Trace):
    cdef CompiledFunction function

    def __init__(self, Py_ssize_t size, shape, CompiledFunction function not None):
        Trace.__init__(self, size, shape)
        self.function, self.native = function, not function.needs_gil

    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil:
        if not self.reserve(1):
            return HALT
        # The function may write to x, so it gets the spare row, which is then filled again.
        cdef double* row = &self.points.data[self.count * self.size]
        memcpy(row, point, self.size * sizeof(double))
        self.function.call(self.size, row, outputs)
        self.keep_rating(point, outputs)
        return PROCEED
