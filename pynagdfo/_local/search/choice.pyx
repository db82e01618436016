"""The parts that suit the problem and the settings: a model, a step, a start and a search."""

from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.quadratic cimport Quadratic
from pynagdfo._local.search.batches cimport BatchSearch
from pynagdfo._local.search.convergence cimport ConvergenceCheck
from pynagdfo._local.search.noisy cimport NoisySearch
from pynagdfo._local.search.smooth cimport SmoothSearch
from pynagdfo._local.start.first_model cimport Start
from pynagdfo._local.steps.box cimport BoxStep

from pynagdfo._local.settings import MAX_POINTS

cdef enum:
    SPARE_ROWS = 8  # in a batch, for the points that measure noise or texture


cdef Search choose_search(Evaluations run, settings):
    cdef Py_ssize_t n = run.n, batch = settings.batch, fixed_size = settings.points
    cdef bint noisy = settings.noisy
    cdef Py_ssize_t capacity = fixed_size or choose_capacity(n, noisy, batch)
    cdef Py_ssize_t first = fixed_size or min(count_first_points(n, noisy, batch), capacity)
    run.reserve(max(capacity if noisy else first, 2 * n + 1, batch) + SPARE_ROWS)
    cdef Model model = Quadratic(run.arena, n, capacity)
    model.bound(&run.low[0], &run.high[0])
    step, start = BoxStep(model), Start(model, settings, first)
    if noisy:
        return NoisySearch(step, start, settings)
    kind = BatchSearch if batch > 1 else SmoothSearch
    return kind(run, step, start, ConvergenceCheck(model), settings)


cdef Py_ssize_t choose_capacity(Py_ssize_t n, bint noisy, Py_ssize_t batch) except -1:
    """The most points that an elastic set may hold: more would cost time and save no calls."""
    cdef Py_ssize_t coefficients = (n + 1) * (n + 2) // 2, extra = batch - 1
    cdef Py_ssize_t wanted = min(11 * n // 2 + extra, 7 * coefficients // 4)
    return min(8 * n + 30 + 2 * extra if noisy else wanted, <Py_ssize_t>MAX_POINTS)


cdef Py_ssize_t count_first_points(Py_ssize_t n, bint noisy, Py_ssize_t batch) noexcept:
    """A smooth search gains by moving off early, and lets its steps fill the set."""
    cdef Py_ssize_t least = 2 * n + 1 if noisy else n + 2
    return min((least + batch - 1) // batch * batch, (n + 1) * (n + 2) // 2)
