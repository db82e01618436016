from pynagdfo._local.evaluations cimport Evaluations
from pynagdfo._local.search.search cimport Search

# For at least one free variable. Also reserves the room for the search's batches.
cdef Search choose_search(Evaluations run, settings)
