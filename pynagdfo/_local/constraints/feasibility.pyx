"""What counts as feasible, whatever the constraints' units, and which point is the answer."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, hypot

from pynagdfo._core.blas cimport copy
from pynagdfo._core.merit cimport Rating
from pynagdfo._local.codes cimport OBJECTIVE_LIMIT

cdef double LEAST_OWN_SIZE = 0.01  # of the span, for a variable that is near 0
cdef double ROUNDING = 8 * DBL_EPSILON  # of a constraint's value and terms
cdef double NOISE_BAND = 3  # deviations: an excess that noise or rounding explains,
cdef double SLIGHT_EXCESS = 3e-4  # but a success needs one below this share of the size,
cdef double LAST_DIGIT = 2e-5  # or this share of the value
cdef double LUCKY = 6  # deviations by which a single value must beat the centre's


cdef void choose_tolerance(ResponseModel model, Py_ssize_t j) noexcept nogil:
    """A constraint's size is its change when the variables move by their own sizes (C6).

    A kink can make the fit's slopes far too steep, so those of the check's probes limit them.
    """
    cdef Py_ssize_t i
    cdef double slope, own, size = 0, terms = model.magnitude(model.base, j), unit = model.unit(j)
    if model.steepness[j] > model.probed[j] > 0:
        unit *= model.probed[j] / model.steepness[j]
    for i in range(model.n):
        slope, own = unit * model.slopes[i, model.column(j)], fabs(model.centre[i]) / model.sizes[i]
        terms += fabs(slope) * own
        size = hypot(size, slope * min(max(own, LEAST_OWN_SIZE * model.span), model.span))
    if not 0 < size < INFINITY:
        return
    if not model.restoring:  # whose merit the sizes define
        model.limits.size_of[j - 1] = size
    model.limits.tolerance_of[j - 1] = max(
        min(model.limits.ctol * size, model.limits.most),
        ROUNDING * terms,
        NOISE_BAND * model.noises[j],
    )


cdef int rank_anew(ResponseModel model, Evaluations run) except -1 nogil:
    """In noise the centre is the answer, if it is feasible."""
    cdef Py_ssize_t k
    model.return_to_centre()
    for k in range(1, model.m + 1):
        choose_tolerance(model, k)
    cdef Rating rating, best = run.rate(&run.incumbent_outputs[0])
    run.incumbent_violation = best.violation
    if model.noisy and model.fitting.regress and not model.breach(model.base):
        answer_with(model, run, model.base)
        run.least -= LUCKY * model.noise
        return 0
    for k in range(model.set.size if model.m else 0):
        if model.breach(k) <= best.violation:
            rating = run.rate(&model.outputs.rows[k, 0])
            if model.limits.better(rating, best):
                answer_with(model, run, k)
                best = rating
    if best.value < run.limit and not best.violation:
        run.stop(OBJECTIVE_LIMIT)
    return 0


cdef void answer_with(ResponseModel model, Evaluations run, Py_ssize_t k) noexcept nogil:
    cdef Rating rating = run.rate(&model.outputs.rows[k, 0])
    run.answer_with(&model.set.points[k, 0], rating.value, rating.value)
    run.incumbent_violation = rating.violation
    copy(run.width, &model.outputs.rows[k, 0], &run.incumbent_outputs[0])


cdef bint leans_on_noise(ResponseModel model) noexcept nogil:
    cdef Py_ssize_t j
    cdef double slight, share = max(SLIGHT_EXCESS, model.limits.ctol)
    model.recall(model.base, &model.responses[0])
    for j in range(1, model.m + 1):
        slight = max(share * model.limits.size_of[j - 1], LAST_DIGIT * fabs(model.responses[j]))
        if fabs(model.excess(j, model.responses[j])) > slight:
            return True
    return False
