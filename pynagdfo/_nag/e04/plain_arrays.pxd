# Direct access to plain float64 arrays. Whatever this declines goes through `arrays.py`.

cimport numpy as cnp
from libc.stdint cimport INT32_MAX

from pynagdfo._nag.e04.local_run cimport MEASURES


cdef struct Strided:
    char* data
    Py_ssize_t row_step, column_step


cdef inline bint locate(array, Py_ssize_t rows, Py_ssize_t columns, Strided* found) noexcept:
    """Find a matrix in a plain float64 array. The pointer holds until Python code runs."""
    if not cnp.PyArray_CheckExact(array):
        return False
    cdef cnp.ndarray plain = <cnp.ndarray>array
    if cnp.PyArray_TYPE(plain) != cnp.NPY_DOUBLE or not cnp.PyArray_ISBEHAVED(plain):
        return False
    cdef cnp.npy_intp* shape = cnp.PyArray_DIMS(plain)
    cdef cnp.npy_intp* strides = cnp.PyArray_STRIDES(plain)
    if cnp.PyArray_NDIM(plain) == 1 and shape[0] >= rows * columns:
        found.column_step = rows * strides[0]
    elif cnp.PyArray_NDIM(plain) == 2 and shape[0] >= rows and shape[1] >= columns:
        found.column_step = strides[1]
    else:
        return False
    found.data, found.row_step = cnp.PyArray_BYTES(plain), strides[0]
    return found.row_step != 0 and found.column_step != 0


cdef inline double* element(const Strided* matrix, Py_ssize_t row, Py_ssize_t column) noexcept:
    return <double*>(matrix.data + row * matrix.row_step + column * matrix.column_step)


cdef inline bint locate_values(f, Py_ssize_t residuals, Py_ssize_t width, Strided* found) noexcept:
    """Find F or RX as a matrix with a column for each point."""
    if residuals:
        return locate(f, residuals, width, found)
    if not locate(f, width, 1, found):
        return False
    found.column_step = found.row_step
    return True


cdef struct Arrays:
    Strided x, f, rinfo, stats


cdef inline bint locate_all(
    x, f, rinfo, stats, Py_ssize_t size, Py_ssize_t residuals, Py_ssize_t width, Arrays* found
) noexcept:
    return (
        locate(x, size, width, &found.x)
        and locate_values(f, residuals, width, &found.f)
        and locate(rinfo, MEASURES, 1, &found.rinfo)
        and locate(stats, MEASURES, 1, &found.stats)
    )


cdef inline bint plainly_fit(x, f, rinfo, stats, size, residuals, maxeval) noexcept:
    """The usual case: four plain arrays, each with memory of its own."""
    cdef Arrays found
    if type(maxeval) is not int or not 0 < maxeval <= INT32_MAX:
        return False
    if not locate_all(x, f, rinfo, stats, size, residuals, maxeval, &found):
        return False
    for array in (x, f, rinfo, stats):
        if not cnp.PyArray_CHKFLAGS(array, cnp.NPY_ARRAY_OWNDATA):
            return False
    return not (x is f or x is rinfo or x is stats or f is rinfo or f is stats or rinfo is stats)


cdef inline void store(Strided* to, Py_ssize_t k, const double* values, Py_ssize_t count) noexcept:
    """Fill the top of column k."""
    cdef Py_ssize_t i
    for i in range(count):
        element(to, i, k)[0] = values[i]
