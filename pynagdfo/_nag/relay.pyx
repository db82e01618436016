"""Calls a callback that `forms.py` declares, whether it is written in Python or compiled."""

cimport cython
cimport numpy as cnp
from libc.math cimport NAN
from libc.stdint cimport INT32_MAX, int32_t, uintptr_t
from libc.string cimport memcpy

from pynagdfo._checks.guard cimport Guard, arm, disarm
from pynagdfo._core.objective cimport HALT, PROCEED, RESCUE, Objective
from pynagdfo._nag.replies cimport fresh_vector

import operator
from numbers import Real

from pynagdfo._checks import native
from pynagdfo._checks.scalars import brief, objective_value
from pynagdfo._nag.callbacks import python_callable
from pynagdfo._nag import forms
from pynagdfo.link.arguments import Kind

cnp.import_array()

cdef enum:
    MOST = 14  # arguments, with the caller's data

# The caller clears the stack, so a routine with fewer arguments just ignores the rest.
ctypedef void (*Code)(
    void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*, void*
) noexcept nogil

cdef union Scalar:
    int32_t integer
    double real
    void* pointer

cdef int INTEGER = Kind.INTEGER
cdef dict DATA_SIGNATURES = {  # by their length: none, IUSER and RUSER, CPUSER too, or IW to LW
    0: (),
    2: (native.INTEGER, native.REAL),
    3: (native.INTEGER, native.REAL, native.POINTER),
    4: (native.INTEGER, native.INTEGER, native.REAL, native.INTEGER),
}


cdef class Relay:
    """Called with the arguments of the form, it returns the scalars that the callback sets.

    They come as a tuple, in the order of the form. Arrays must be fresh and stored by columns,
    since the callback may keep or change them.
    """

    cdef object function
    cdef str name
    cdef tuple user_data
    cdef Py_ssize_t flag, value  # the positions of those two results, or -1
    cdef str flag_name

    def __init__(self, str name, tuple form, function, tuple user_data):
        self.name, self.function, self.user_data = name, function, user_data
        self.flag = self.value = -1
        for position, argument in enumerate(form):
            if argument.is_result and argument.kind == INTEGER:
                self.flag, self.flag_name = position, argument.name
            elif argument.is_result:
                self.value = position

    def __call__(self, *arguments):
        reply = self.function(*arguments, *self.user_data)
        if self.value < 0:
            if any([reply is item for item in arguments if cnp.PyArray_Check(item)]):
                reply = None  # as from a NumPy function with `out`
            if self.flag >= 0:
                return (self.read_flag(reply, arguments),)
            if cnp.PyArray_Check(reply) or isinstance(reply, list):
                raise TypeError(
                    f"{self.name} returned {brief(reply)}, but must write its results in place."
                )
            return ()
        if self.flag < 0:
            return (reply if type(reply) is float else objective_value(self.name, reply),)
        flag, value = reply if isinstance(reply, tuple) and len(reply) == 2 else (None, reply)
        flag = self.read_flag(flag, arguments)
        return flag, NAN if flag < 0 or value is None else objective_value(self.name, value)

    cdef object read_flag(self, reply, tuple arguments):
        if reply is None:
            return arguments[self.flag]
        if type(reply) is int or (isinstance(reply, Real) and hasattr(reply, "__index__")):
            return max(operator.index(reply), -INT32_MAX)
        raise TypeError(
            f"{self.name} returned {brief(reply)} as {self.flag_name}, which must be an integer. "
            "Arrays are written in place."
        )


@cython.final
cdef class NativeRelay(Relay):
    cdef uintptr_t address
    cdef bint needs_gil
    cdef tuple kinds

    def __init__(self, str name, tuple form, routine, tuple user_data):
        Relay.__init__(self, name, form, routine, user_data)
        self.address, self.needs_gil = routine.address, routine.needs_gil
        self.kinds = _targets(form) + DATA_SIGNATURES[len(user_data)]

    def __call__(self, *arguments):
        cdef Scalar scalars[MOST]
        cdef void* pointers[MOST]
        cdef Py_ssize_t i
        for i in range(MOST):
            scalars[i].pointer, pointers[i] = NULL, &scalars[i]
        for i, item in enumerate(arguments + self.user_data):
            if cnp.PyArray_Check(item):
                pointers[i] = cnp.PyArray_DATA(item)
            elif self.kinds[i] == native.REAL:
                scalars[i].real = NAN if i == self.value else item
            elif self.kinds[i] == native.INTEGER:
                scalars[i].integer = min(item, INT32_MAX)
            else:
                scalars[i].pointer = <void*><uintptr_t>item
        if self.needs_gil:
            call(self.address, pointers)
        else:
            with nogil:
                call(self.address, pointers)
        results = () if self.flag < 0 else (scalars[self.flag].integer,)
        return results if self.value < 0 else (*results, scalars[self.value].real)


cdef inline int call(uintptr_t address, void** p) except -1 nogil:
    cdef Guard guard
    arm(&guard)
    (<Code>address)(
        p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], p[12], p[13]
    )
    return disarm(&guard)


cdef tuple _targets(tuple form):
    return tuple([native.INTEGER if item.kind == INTEGER else native.REAL for item in form])


cdef tuple _addressable(tuple user_data):
    """The caller's data as a compiled callback gets it."""
    if len(user_data) == 4:
        iw, w = native.user_arrays(user_data[0], user_data[2])
        return iw, user_data[1], w, user_data[3]
    if not user_data:
        return ()
    return *native.user_arrays(*user_data[:2]), *map(native.user_pointer, user_data[2:])


def bind(str key, callback, *user_data):
    """The relay for the form `key`. A C-style call passes one `comm`, and no compiled code.

    A linked program's callback comes as a `Routine`, which finds the program's data for itself.
    """
    name, form = key.split()[1], forms.FORMS[key]
    if isinstance(callback, native.Routine):
        return NativeRelay(name, form, callback, ())
    if len(user_data) == 1 or not native.is_native(callback):
        return Relay(name, form, python_callable(name, callback), user_data)
    routine = native.routine(name, callback, _targets(form) + DATA_SIGNATURES[len(user_data)])
    return NativeRelay(name, form, routine, _addressable(user_data))


@cython.final
cdef class Outputs(Objective):
    """`function(x)` gives `width` outputs, as a float or a float64 vector.

    It returns None to stop the solve, or False to ask for a rescue.
    """

    cdef Py_ssize_t size
    cdef object function

    def __init__(self, Py_ssize_t size, Py_ssize_t width, function):
        self.size, self.width, self.function = size, width, function

    cdef int evaluate(self, const double* point, double* outputs) except -1 nogil:
        with gil:
            return self.store(self.function(fresh_vector(point, self.size)), outputs)

    cdef int store(self, reply, double* outputs) except -1:
        cdef const double[::1] vector
        cdef Py_ssize_t i
        if reply is None:
            return HALT
        if reply is False or isinstance(reply, float):
            for i in range(self.width):
                outputs[i] = NAN if reply is False else reply
            return RESCUE if reply is False else PROCEED
        vector = reply
        if vector.shape[0] != self.width:
            raise ValueError(f"a callback resized its {self.width} outputs to {vector.shape[0]}")
        memcpy(outputs, &vector[0], self.width * sizeof(double))
        return PROCEED
