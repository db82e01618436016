"""Wichmann and Hill's four-cycle generator (2006). Each solve owns one."""

cimport cython
from libc.math cimport M_PI, cos, floor, log, sqrt
from libc.stdint cimport int64_t, uint64_t

cdef int64_t[4] MULTIPLIERS = [11600, 47003, 23000, 33000]
cdef int64_t[4] MODULI = [2147483579, 2147483543, 2147483423, 2147483123]


@cython.final
cdef class Generator:
    def __cinit__(self, uint64_t seed=0):
        # SplitMix64 spreads the seed, so that neighbouring seeds give unrelated streams.
        cdef uint64_t mixed
        cdef int i
        for i in range(4):
            seed += 0x9E3779B97F4A7C15ULL
            mixed = (seed ^ (seed >> 30)) * 0xBF58476D1CE4E5B9ULL
            mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
            self.cycles[i] = 1 + <int64_t>((mixed ^ (mixed >> 31)) % <uint64_t>(MODULI[i] - 1))

    @property
    def state(self):
        """The four integers that determine all that follows."""
        return tuple([self.cycles[i] for i in range(4)])

    @state.setter
    def state(self, state):
        cdef int i
        for i in range(4):
            if not 0 < state[i] < MODULI[i]:
                raise ValueError(f"state[{i}] = {state[i]} is not between 0 and {MODULI[i]}")
        for i in range(4):
            self.cycles[i] = state[i]

    def random(self):
        """The next uniform number, for Python callers."""
        return self.uniform()

    cdef double uniform(self) noexcept nogil:
        cdef double total = 0
        cdef int i
        for i in range(4):
            self.cycles[i] = MULTIPLIERS[i] * self.cycles[i] % MODULI[i]
            total += <double>self.cycles[i] / MODULI[i]
        return total - floor(total)

    cdef double normal(self) noexcept nogil:
        cdef double radius = sqrt(-2 * log(1 - self.uniform()))  # Box and Muller
        return radius * cos(2 * M_PI * self.uniform())
