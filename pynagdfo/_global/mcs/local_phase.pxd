cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.convergence cimport ConvergenceCheck
from pynagdfo._global.refine.descent cimport Descent, Origin


@cython.final
cdef class LocalPhase:
    cdef Evaluations problem
    cdef Basket basket
    cdef ConvergenceCheck check  # None without local searches
    cdef bint searching
    cdef int number  # marks the points of its searches
    cdef bint busy  # a search is waiting for values
    cdef Descent descent  # None without local searches

    cdef int treat(self, int candidate) except -1 nogil  # searches from it, unless it is ruled out
    # Returns where the search has led, perhaps to a known minimum; NONE for a failed point.
    cdef int search_from(self, int point, Origin origin) except -2 nogil
    cdef int polish_best(self) except -1 nogil
    cdef int close(self) except -1  # accounts for what a stop has cut short

    cdef int descend(self, int start, Origin origin) except -2 nogil
