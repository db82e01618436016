"""The set-up of a handle from plain, valid arguments, for programs that run many small solves.

Each function returns whether it did the job. If not it has changed nothing, and the general path
in `handle.py` or `local_solve.py` does the job or says what is wrong.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, isfinite

from pynagdfo._nag.e04.plain_arrays cimport Strided, element, locate

from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.options import local_options

cnp.import_array()

cdef double NO_BOUND = local_options.LOCAL_OPTIONS.defaults["Infinite Bound Size"]
cdef dict parsed = local_options.LOCAL_OPTIONS.parsed
cdef str START_RADIUS = local_options.START_RADIUS
cdef str SLOW_RADIUS = local_options.SLOW_RADIUS
cdef str FINAL_RADIUS = local_options.FINAL_RADIUS


cdef inline bint is_idle(handle) except -1:
    return type(handle) is Handle and handle.solve is None and handle.freed is False


def set_option(handle, specification):
    change = parsed.get(specification) if type(specification) is str else None
    if change is None or not is_idle(handle):
        return False
    option, value = change
    if value is None:
        return False
    handle.chosen[option.name] = value
    return True


def define_objective(handle, count, indices):
    """For the indices 1 to n."""
    cdef Py_ssize_t i
    if cnp.PyArray_CheckExact(indices) and cnp.PyArray_NDIM(indices) == 1:
        indices = cnp.PyArray_ToList(indices)
    if not (is_idle(handle) and type(count) is int and type(indices) is list):
        return False
    if not count == handle.size == len(indices):
        return False
    for i, index in enumerate(<list>indices):
        if type(index) is not int or index != i + 1:
            return False
    handle.has_objective = True
    return True


def define_bounds(handle, size, lower_bounds, upper_bounds):
    if not (is_idle(handle) and type(size) is int and size == handle.size):
        return False
    cdef cnp.npy_intp i, n = size
    cdef double low, high, infinity = handle.chosen.get("Infinite Bound Size", NO_BOUND)
    cdef cnp.ndarray lower = cnp.PyArray_SimpleNew(1, &n, cnp.NPY_DOUBLE)
    cdef cnp.ndarray upper = cnp.PyArray_SimpleNew(1, &n, cnp.NPY_DOUBLE)
    cdef Strided lows, highs
    if not (locate(lower_bounds, n, 1, &lows) and locate(upper_bounds, n, 1, &highs)):
        return False
    for i in range(n):
        low, high = element(&lows, i, 0)[0], element(&highs, i, 0)[0]
        if not (low <= high and low < infinity and high > -infinity):
            return False
        (<double*>cnp.PyArray_DATA(lower))[i] = low if low > -infinity else -INFINITY
        (<double*>cnp.PyArray_DATA(upper))[i] = high if high < infinity else INFINITY
    handle.bounds = lower, upper
    return True


def may_start(handle, dict options, const double[:] start):
    """Whether the local solver's checks plainly pass, with its own choice of the points."""
    cdef Py_ssize_t i, n = handle.size
    cdef double first = options[START_RADIUS], last = options[FINAL_RADIUS]
    cdef const double[:] lower = handle.bounds[0], upper = handle.bounds[1]
    if options["DFO Number Interp Points"] or options["DFO Number Initial Points"]:
        return False
    if not (0 < n == start.shape[0] and handle.has_objective):
        return False
    if not last < min(first, <double>options[SLOW_RADIUS]):
        return False
    for i in range(n):
        if not isfinite(start[i]) or (lower[i] < upper[i] and upper[i] / 2 - lower[i] / 2 < first):
            return False
    return True
