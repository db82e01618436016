from pynagdfo._global.evaluations cimport Evaluations


cdef enum Ending:
    CONVERGED  # as far as the model knows
    STALLED  # the steps fail, although the model promises a gain
    INTERRUPTED  # by Local Searches Limit
    ABANDONED  # it cannot catch up with the best value
    MERGED  # it heads for an entry of the basket


cdef class Descent:
    cdef Evaluations problem
    cdef Ending ending
    cdef double gain  # of the last step that had one; infinite before the first
    cdef int neighbour  # the known minimum with which it may merge, or NONE
    cdef bint favoured  # set by the caller: it may fill a round alone
    cdef int number, first_point  # the mark on its points, and the first of them

    # Returns the point reached. With `wide`, searches along the whole of each coordinate come
    # first. A `persistent` descent gives up only when it is far behind.
    cdef int descend(self, int start, bint wide, bint persistent) except -1 nogil
    cdef int lowest(self) noexcept nogil  # of its points so far
    cdef bint is_leading(self) noexcept nogil  # whether the best point is one of its own
