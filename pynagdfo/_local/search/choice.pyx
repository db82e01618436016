"""The parts that suit the problem and the settings: a model, a step, a start and a search."""

from pynagdfo._core.merit cimport Constrained, SumOfSquares
from pynagdfo._local.constraints.constrained_search cimport ConstrainedSearch
from pynagdfo._local.constraints.constrained_step cimport ConstrainedStep
from pynagdfo._local.constraints.frame cimport Frame
from pynagdfo._local.constraints.gauging cimport Gauging
from pynagdfo._local.constraints.optimality cimport OptimalityCheck
from pynagdfo._local.constraints.responses cimport ResponseModel
from pynagdfo._local.model.base cimport Model
from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.model.quadratic cimport Quadratic
from pynagdfo._local.search.batches cimport BatchSearch
from pynagdfo._local.search.convergence cimport ConvergenceCheck
from pynagdfo._local.search.noisy cimport NoisySearch
from pynagdfo._local.search.smooth cimport SmoothSearch
from pynagdfo._local.squares.noisy_squares cimport NoisySquaresSearch
from pynagdfo._local.squares.slope_check cimport SlopeCheck
from pynagdfo._local.squares.squares_search cimport SquaresSearch
from pynagdfo._local.squares.squares_step cimport SquaresStep
from pynagdfo._local.start.first_model cimport Start
from pynagdfo._local.start.slopes cimport SlopeStart
from pynagdfo._local.steps.box cimport BoxStep

from pynagdfo._local.settings import MAX_POINTS

cdef double POINTS = 3.4  # for each variable, in a set for residuals,
cdef double SPARE_POINTS = 30  # but at most this many beyond those of the check
cdef enum:
    AMPLE_POINTS = 128  # with constraints, a set may double in a long solve, up to this many
    SPARE_ROWS = 8  # in a batch, for the points that measure noise or texture


cdef Search choose_search(Evaluations run, settings):
    if isinstance(run.merit, Constrained) or run.region is not None:
        return search_with_constraints(run, settings)
    if isinstance(run.merit, SumOfSquares):
        return search_by_residuals(run, settings)
    return search_by_value(run, settings)


cdef Search search_by_residuals(Evaluations run, settings):
    cdef Py_ssize_t n = run.n, batch = settings.batch
    cdef Py_ssize_t capacity = min(<Py_ssize_t>(POINTS * n) + 3, 2 * n + <Py_ssize_t>SPARE_POINTS)
    capacity = allow_for_settings(capacity, n, settings)
    run.reserve(max(2 * n, batch) + 3)
    cdef OutputModel model = OutputModel(run.arena, n, capacity, run.merit, settings)
    model.bound(&run.low[0], &run.high[0])
    confirmation = SlopeCheck(model, settings.precise_jacobian)
    kind = NoisySquaresSearch if settings.noisy else SquaresSearch
    return kind(SquaresStep(model), SlopeStart(model, settings), confirmation, settings)


cdef Search search_with_constraints(Evaluations run, settings):
    cdef Py_ssize_t n = run.n, batch = settings.batch
    cdef Py_ssize_t limit = min(4 * n + 4, 3 * n + 20)  # the check alone may take 3 n + 1
    limit = allow_for_settings(limit, n, settings)
    cdef Py_ssize_t capacity = max(limit, min(2 * limit, <Py_ssize_t>AMPLE_POINTS))
    run.reserve(max(3 * n, batch) + 2 * SPARE_ROWS)
    cdef ResponseModel model = ResponseModel(run, limit, capacity, settings)
    model.bound(&run.low[0], &run.high[0])
    step, frame = ConstrainedStep(model), Frame(model)
    start, check = Gauging(model, frame, settings), OptimalityCheck(step, frame)
    return ConstrainedSearch(step, start, check, settings)


cdef Py_ssize_t allow_for_settings(Py_ssize_t points, Py_ssize_t n, settings) except -1:
    """A set for several outputs also holds two rounds, and in noise enough to average over."""
    points += min(2 * (settings.batch - 1), 2 * points)
    if settings.noisy:
        points = min(10 * n + 40, 4 * n + 120)
    return max(min(points, MAX_POINTS), settings.points)


cdef Search search_by_value(Evaluations run, settings):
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
    cdef Py_ssize_t wanted = min(max(11 * n // 2, min(12 * n, 300)) + extra, 7 * coefficients // 4)
    return min(8 * n + 30 + 2 * extra if noisy else wanted, <Py_ssize_t>MAX_POINTS)


cdef Py_ssize_t count_first_points(Py_ssize_t n, bint noisy, Py_ssize_t batch) noexcept:
    """A smooth search gains by moving off early, and lets its steps fill the set."""
    cdef Py_ssize_t least = 2 * n + 1 if noisy else n + 2
    return min((least + batch - 1) // batch * batch, (n + 1) * (n + 2) // 2)
