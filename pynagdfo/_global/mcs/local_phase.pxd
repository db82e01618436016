cimport cython

from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.classic_search cimport ClassicSearch
from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.secant_search cimport SecantSearch


@cython.final
cdef class LocalPhase:
    cdef Basket basket
    cdef int calls  # made inside local searches
    cdef int starts  # points put forward for one, whether or not the basket has ruled them out
    cdef double initial_value  # the best one of the initialization

    cdef Evaluations problem
    cdef bint searching, is_classic
    cdef ClassicSearch classic
    cdef SecantSearch secant
    cdef unsigned char[::1] treated  # for each point, whether it has been a candidate
    cdef int search_began  # the number of points before the search under way, or NONE
    cdef int calls_before
    cdef int polished  # the best point, if a local search has ended there

    cdef int treat(self, int* candidates, int count) except -1 nogil  # reorders them
    cdef int search_from(self, int point) except -1 nogil
    cdef int polish_best(self) except -1 nogil
    cdef int close(self) except -1  # accounts for what a stop has cut short

    cdef int descend(self, int point) except -1 nogil
    cdef bint is_new(self, int point) except -1 nogil
    cdef int grow(self) except -1
