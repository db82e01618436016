cimport cython

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.refine.conjugate_axes cimport ConjugateAxes
from pynagdfo._global.refine.noise cimport Noise


cdef enum Differences:
    FORWARD
    CENTRAL  # where the bounds allow it
    PAIRED  # two points on every axis, and room for the sum of any two steps


@cython.final
cdef class SecantModel:
    # The model F(centre) + g'h + h'Bh/2, where h[i] counts multiples of units[i].
    cdef int centre
    cdef int lowest  # the best point that its differences have met
    cdef double[::1] units, gradient
    cdef double[:, ::1] hessian  # a zero on the diagonal is a curvature not yet known
    cdef bint in_logarithms
    cdef unsigned char[::1] logarithmic  # the variables that then move in their logarithm

    # The latest differences.
    cdef bint is_conjugate  # otherwise they go along the coordinates
    cdef ConjugateAxes frame
    cdef int[:, ::1] stencil  # two points on each axis; the second may be NONE
    cdef double[:, ::1] lengths  # of the steps to them

    cdef Evaluations problem
    cdef Noise errors
    cdef double[::1] slopes, trial, change, product

    cdef void reset(self, int centre) noexcept nogil  # forgets g and B
    cdef void recentre(self, int point) noexcept nogil  # keeps them
    cdef double rounding(self) noexcept nogil  # the error to expect in a value of a smooth F
    cdef double noise(self) noexcept nogil  # the same, or more if more has been found
    cdef bint finds_noise(self) except -1 nogil  # measures it; True if it is far above the belief
    cdef double conditioning(self) noexcept nogil  # 1 for a diagonal B, near 0 for a narrow valley
    cdef double variation(self) noexcept nogil  # the least B[i, i] h^2, for h of x[i]'s magnitude
    cdef double influence(self, int i) noexcept nogil  # B[i, i] h^2, for h = x[i]
    cdef double offset(self, int i, double x) noexcept nogil  # the h[i] that leads to x

    # Takes g from steps over which the model's curvature adds `rise`. For 0 they are the usual
    # tiny ones, and for infinity the longest allowed. Central differences correct B too.
    cdef int measure(self, double rise, Differences kind) except -1 nogil
    cdef double rise_for(self, double wanted) noexcept nogil  # at least what the noise calls for
    # Measures at the point and updates B. A rise that was `foreseen` goes first, unless it is 0.
    cdef int move(self, int point, double rise, double foreseen) except -1 nogil
    # Requests the first `count` of the points that `move` will.
    cdef int foresee(self, int point, double rise, int count) except -1 nogil
    cdef bint has_ties(self) noexcept nogil  # whether some difference was exactly zero
    cdef int request_stencil(self, double rise, Differences kind) except -1 nogil
    cdef int request_sum(self, int j, double first, int k, double second) except -1 nogil
    cdef void note(self, int point) noexcept nogil  # keeps `lowest`

    # Goes to logarithms, for the variables whose influence exceeds `least`; or back from them.
    cdef void switch_coordinates(self, double least) noexcept nogil
    cdef double rise_towards(self, int point, double least) noexcept nogil  # by B, in those
    cdef bint has_faded(self, double least) noexcept nogil  # whether one no longer qualifies

    cdef int choose_axes(self) except -1 nogil
    cdef int request_axis(self, int k, double rise, Differences kind) except -1 nogil
    cdef void fit_gradient(self) noexcept nogil
    cdef int fit_curvatures(self) except -1 nogil
    cdef void update(self, int previous) noexcept nogil
