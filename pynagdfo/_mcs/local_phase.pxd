cimport cython

from pynagdfo._mcs.basket cimport Basket
from pynagdfo._mcs.classic_search cimport ClassicSearch
from pynagdfo._mcs.gate cimport Gate


@cython.final
cdef class LocalPhase:
    cdef Basket basket
    cdef int calls  # made inside local searches
    cdef int starts  # distinct candidates
    cdef double initial_value  # the best one of the initialization

    cdef Gate gate
    cdef bint searching
    cdef ClassicSearch classic
    cdef unsigned char[::1] treated  # for each point, whether it has been a candidate
    cdef int search_began  # the number of calls before the search under way, or NONE

    cdef int treat(self, int* candidates, int count) except -1 nogil
    cdef int close(self) except -1 nogil  # accounts for a search that a stop has cut short

    cdef bint is_new(self, int point) except -1 nogil
    cdef int search_from(self, int point) except -1 nogil
    cdef int grow(self) except -1
