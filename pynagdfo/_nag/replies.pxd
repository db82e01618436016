# What the adapters of both solvers' Python callbacks share.

cimport numpy as cnp
from libc.string cimport memcpy


cdef inline object fresh_vector(const double* values, Py_ssize_t count):
    """A copy that the callback may keep or change."""
    cdef cnp.npy_intp length = count
    cdef cnp.ndarray vector = cnp.PyArray_SimpleNew(1, &length, cnp.NPY_DOUBLE)
    if count:
        memcpy(cnp.PyArray_DATA(vector), values, count * sizeof(double))
    return vector


cdef inline int read_reply(reply, double* value) except 1:
    """Unpack `f` or `(f, inform)`. Returns INFORM within -2 .. 0; `value` is set only for 0."""
    if type(reply) is tuple and len(<tuple>reply) == 2:
        inform = (<tuple>reply)[1]
        if type(inform) is int and inform == 0:
            reply = (<tuple>reply)[0]
    if isinstance(reply, float):
        value[0] = reply
        return 0
    from pynagdfo._checks.scalars import objfun_reply
    value[0], flag = objfun_reply(reply)
    return flag
