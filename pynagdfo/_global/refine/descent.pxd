from pynagdfo._global.evaluations cimport Evaluations


cdef enum Origin:  # of a descent's start, which says how wide its first steps should be
    FIRST  # no descent has gone before it
    CANDIDATE  # of a sweep
    OUTLIER  # among the samples
    FRESH  # it owes nothing to the best point, and gives up only when it is far behind
    NEARBY  # exploration has brought it close to a minimum
    CLAIMED  # it is thought to be a minimum


cdef enum Ending:
    FINISHED  # by the method's own tests
    PAUSED  # only those tests remain
    INTERRUPTED  # by Local Searches Limit
    ABANDONED  # it cannot catch up with the best value
    MERGED  # it has come to an entry of the basket


cdef class Descent:
    cdef Evaluations problem
    cdef int lowest  # of its points so far
    cdef double gain  # over its latest steps; infinite at first
    cdef Ending ending
    cdef int neighbour  # the known minimum with which it may merge, or NONE
    cdef bint favoured  # set by the caller: it may fill a round alone
    cdef int number, first_point  # the mark on its points, and the first of them

    cdef int descend(self, int start, Origin origin) except -1 nogil  # returns `lowest`
    cdef bint is_leading(self) noexcept nogil  # whether the best point is one of its own
