"""A first model from the evaluations of an earlier solve, which may have taken another path."""

import numpy as np

cdef enum:
    REPLAYED = 100  # times the set's capacity: the most points that are passed through the model
    FITS = 8  # of a regression to the same points, for its metric and amplitude to settle
cdef double REPLICATE = 1e-3  # of the radius: nearer neighbours differ by noise alone
cdef double SAME_REGION = 2  # radii


cdef object interpolate_earliest(Evaluations run, Model model, points, values, outputs):
    """Returns the numbers of the later points, which the search should pass through the model."""
    cdef Py_ssize_t k, first = min(2 * run.n + 1, model.set.capacity)
    distinct = np.sort(np.unique(points, axis=0, return_index=True)[1])
    best = distinct[values[distinct].argmin()]
    order = distinct[-REPLAYED * model.set.capacity:]
    if best not in order:
        order[0] = best
    cdef double[:, ::1] rows = points[order], results = outputs[order]
    cdef double[::1] heights = values[order]
    if len(order) <= run.n or not shape_metric(model, np.ptp(points[order], axis=0)):
        return None
    first = min(first, len(order))
    run.radius = recent_distance(model, points[order[:first]] - points[order[0]])
    model.reset(&rows[0, 0], heights[0], run.radius)
    for k in range(first):
        model.extend(&rows[k, 0], heights[k], &results[k, 0])
    return order[first:]


cdef object regress_latest(Evaluations run, Model model, points, values, outputs):
    """Fit the latest points. Returns how many were evaluated since their region was found."""
    cdef Py_ssize_t k, count = min(len(values), model.set.capacity)
    cdef double[:, ::1] rows = points[-count:], results = outputs[-count:]
    cdef double[::1] heights = values[-count:]
    latest = np.arange(len(values))[-max(count // 2, 1):]
    lower_half = latest[values[latest] <= np.median(values[latest])]
    cdef double[::1] centre = np.median(points[lower_half], axis=0)
    offsets = points - np.asarray(centre)
    if count <= 2 * run.n or not shape_metric(model, np.ptp(points[-count:], axis=0)):
        return None
    run.resolution = run.radius = recent_distance(model, offsets[latest])
    model.reset(&centre[0], np.median(values[lower_half]), run.radius)
    if model.noise == 0:
        gaps = lengths(model, np.diff(points, axis=0))
        for difference in np.diff(values)[gaps < REPLICATE * run.radius]:
            model.hear_replicate(difference)
    for k in range(count):
        model.extend(&rows[k, 0], heights[k], &results[k, 0])
    for _ in range(FITS):
        model.metric_age, model.set.factored = model.fitting.metric_period, False
        model.update(run.radius)
    distances = lengths(model, offsets)
    run.resolution = run.radius = recent_distance(model, offsets[latest])
    return len(values) - np.argmax(distances <= SAME_REGION * run.radius)


cdef bint shape_metric(Model model, spreads) except -1:
    """Make the metric's axes the spread of each variable. False if one has never changed."""
    if not 0 < min(spreads) <= max(spreads) < np.inf:
        return False
    cdef double[::1] axes = spreads / np.exp(np.log(spreads).mean())
    model.set.metric.axes[:] = axes
    model.set.metric.reset()
    return True


cdef object lengths(Model model, offsets):
    return np.hypot.reduce(offsets @ np.asarray(model.set.metric.root).T, axis=1, initial=0)


cdef double recent_distance(Model model, offsets) except -1:
    distances = lengths(model, offsets)
    return np.median(distances[distances > 0]) if distances.any() else model.set.unit or 1
