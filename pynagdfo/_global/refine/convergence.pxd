cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.mcs.basket cimport Basket
from pynagdfo._global.refine.descent cimport Descent
from pynagdfo._global.refine.model_descent cimport ModelDescent

cdef enum:
    CHECK_NUMBER = 1  # marks its points; see Evaluations.searcher


@cython.final
cdef class ConvergenceCheck:
    cdef int confirmed  # the last best point to have passed, or NONE
    cdef int polished  # the last best point at which any local search has ended, or NONE
    cdef bint is_rough  # around the confirmed point, F is not a smooth bowl
    cdef bint is_unusual  # that, or there are constraints, an active bound or a narrow valley
    cdef bint busy  # a check is waiting for values

    cdef Evaluations problem
    cdef Basket basket
    cdef ModelDescent leader  # the descent that ended at the best point, with its model
    cdef bint enabled

    # Takes over a descent that has ended at the best point, and returns an idle one for it.
    cdef Descent exchange(self, Descent descent)
    cdef bint has_loose_end(self) noexcept nogil  # whether the best point should be checked at once
    # Checks the best point, and goes on from it. True if that has gained more than a trifle.
    cdef bint run(self) except -1 nogil
    cdef bint accepts(self, int point) noexcept nogil  # the best value is only a trifle lower
    cdef bint has_ended_at_best(self) except -1  # the leader has; an equal minimum will not do
    cdef int end_at_best(self) except -1  # makes it so, for the sake of the multipliers

    cdef bint looks_unusual(self) noexcept nogil
    cdef bint finish_descent(self) except -1 nogil
