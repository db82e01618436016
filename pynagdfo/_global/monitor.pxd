# What a monitor sees. Every point is in the user's coordinates, fixed variables included.

cdef struct Progress:
    bint last  # the search has ended; set in exactly one report
    Py_ssize_t calls
    const double* best_point
    double best_value  # in the user's sign
    Py_ssize_t counters[6]  # boxes, local calls, local starts, sweeps, list splits, lowest level
    Py_ssize_t list_size  # the longest list of any variable
    const double* list_values  # entry j of variable i is at [j * n + i]
    const int* list_counts
    const int* list_start  # index of the initial point's entry, from 0
    Py_ssize_t basket_size
    const double* basket  # one point after another
    const double* box_lower  # the box that was last considered for splitting
    const double* box_upper


cdef class Monitor:
    cdef readonly bint native  # never calls Python

    # Returns a Reply. The pointers hold until it returns.
    cdef int report(self, const Progress* progress) except -1 nogil
