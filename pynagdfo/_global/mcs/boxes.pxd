cimport cython

cdef enum:
    NONE = -1
    SPLIT = 0  # the level of a box that has children


cdef struct Box:
    double value  # at the basepoint
    double opposite  # the opposite point's coordinate along the parent's split
    int point  # the basepoint
    int parent  # a node; NONE for the root
    int neighbours[2]  # other points of the parent's split, nearest first; the second may be NONE
    int level
    int patience  # it expects no gain, and is promoted without a look up to this level
    int below, beside  # links of its level's heap


cdef struct Side:  # a box along one coordinate; descendants inherit it until they split there
    double opposite
    double abscissae[2]  # with the basepoint's they define the model's parabola
    double rises[2]  # the values there, less the basepoint's
    double gain  # the least value of that parabola
    double cut  # where it is attained
    int splits  # how often the coordinate was split


@cython.final
cdef class Partition:
    cdef int max_level
    cdef Box[::1] boxes
    cdef int size
    cdef int counted  # boxes that were created below the highest level

    # A box that is split becomes a node, with what its descendants need to know of it.
    cdef int[::1] coordinates  # of its own split
    cdef Side[::1] sides  # along its parent's split
    cdef int[:, ::1] latest  # for each node and coordinate, the node with that side, or NONE
    cdef int node_count

    # The basepoints of the boxes that have reached the highest level in this sweep.
    cdef int[::1] candidates  # the best first; none has failed, or has been one before
    cdef double[::1] candidate_values
    cdef int candidate_count
    cdef unsigned char[::1] offered  # for each point, whether it has been a candidate

    cdef int[::1] heaps  # for each level, the root of a pairing heap ordered by value and age
    cdef int[::1] records  # a box that holds its level's turn in this sweep, outside the heap
    cdef int lowest, highest  # no level outside this range has a box

    cdef int reserve(self, int children) except -1 nogil  # room for one split
    cdef int enlist(self, int box) except -1 nogil  # on its level, or as a candidate
    cdef int next_level(self, int level) noexcept nogil  # the next with a box, or max_level
    cdef int lowest_level(self) noexcept nogil
    cdef int peek(self, int level) noexcept nogil  # the level's best box
    cdef int take(self, int level) noexcept nogil  # removes the level's best box

    cdef int grow(self, int children) except -1
    cdef int offer(self, int point, double value) except -1 nogil
    cdef int grow_candidates(self, int point) except -1
    cdef bint is_ordered(self, int level) noexcept nogil
    cdef int meld(self, int first, int second) noexcept nogil
    cdef void push(self, int level, int box) noexcept nogil
    cdef int pop(self, int level) noexcept nogil
