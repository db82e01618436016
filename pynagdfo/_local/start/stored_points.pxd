from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.noisy cimport NoisySearch
from pynagdfo._local.search.smooth cimport SmoothSearch

# Each takes finite pairs in the solver's terms and in the order of their evaluation, and returns
# whether they were enough to begin a search with.
cdef bint resume_smooth(Evaluations run, SmoothSearch search, points, values) except -1
cdef bint resume_noisy(Evaluations run, NoisySearch search, points, values) except -1
