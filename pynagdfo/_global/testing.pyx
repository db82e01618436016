"""Single steps of the search, for the tests. Points go in and out as arrays of free variables."""

from pynagdfo._global.evaluations cimport Evaluations
from pynagdfo._global.explore.evolution cimport Evolution
from pynagdfo._global.explore.multistart cimport Multistart
from pynagdfo._global.explore.sampling cimport Sampler
from pynagdfo._global.explore.scanning cimport Scanner
from pynagdfo._global.mcs.basket cimport DISCARDED, Basket
from pynagdfo._global.mcs.boxes cimport Partition
from pynagdfo._global.refine.line_search cimport LineSearch
from pynagdfo._global.refine.triple_search cimport TripleSearch

import numpy as np


cdef int evaluate(Evaluations problem, x) except -1:
    cdef double[::1] point = np.array(x, float)
    return problem.evaluate(&point[0])


cdef object place(Evaluations problem, int point):
    return problem.points.base[point].copy()


cdef tuple region(Evaluations problem):
    lower, upper = np.array(problem.lower), np.array(problem.upper)
    return (lower + upper) / 2, (upper - lower) / 2


cdef tuple derivatives(units, gradient, hessian):
    return np.divide(gradient, units), np.divide(hessian, np.outer(units, units))


def order_of_turns(values):
    """The order in which boxes with these values leave their level."""
    cdef Partition partition = Partition(1, 3)
    cdef int box
    partition.reserve(len(values))
    for box in range(len(values)):
        partition.boxes[box].value, partition.boxes[box].level = values[box], 1
        partition.enlist(box)
    return [partition.take(1) for _ in values]


def screen(Evaluations problem, minima, candidate):
    """The basket after the minima are admitted, and where it would start from the candidate."""
    cdef Basket basket = Basket(problem, False)
    for x in minima:
        basket.admit(evaluate(problem, x))
    cdef int start = basket.screen(evaluate(problem, candidate))
    entries = [place(problem, basket.points[k]) for k in range(basket.size)]
    return np.array(entries), None if start == DISCARDED else place(problem, start)


def triple_model(Evaluations problem, x):
    """The centre, the gradient and the Hessian of a full triple search."""
    cdef TripleSearch model = TripleSearch(problem, LineSearch(problem))
    model.search_coordinates(evaluate(problem, x))
    model.refit(True)
    return place(problem, model.centre), *derivatives(model.units, model.gradient, model.hessian)


def sample(Evaluations problem, int draws):
    """The trend's linear and quadratic terms in the box scaled to [-1, 1]; and the outliers."""
    cdef Sampler sampler = Sampler(problem, *region(problem))
    for _ in range(draws):
        sampler.draw()
    outliers = []
    while sampler.has_outlier():
        outliers.append(place(problem, sampler.take_outlier()))
    terms = np.array([sampler.linear, sampler.quadratic]) * sampler.unit
    return terms[0], terms[1], np.array(outliers)


def scan(Evaluations problem, x, int turns):
    """The mean number of dips, and the separability."""
    cdef Scanner scanner = Scanner(problem, *region(problem))
    evaluate(problem, x)
    for _ in range(turns):
        scanner.scan()
    return scanner.dips.mean, scanner.separability.mean


def evolve(Evaluations problem, int generations, bint may_fit):
    """The mean, and the covariance up to a factor, in the first run."""
    cdef Evolution evolution = Evolution(problem, *region(problem), may_fit)
    for _ in range(generations):
        if not evolution.advance():
            break
    shape = np.array(evolution.shape) * evolution.half_width
    return np.array(evolution.mean), shape.T @ shape


def fresh_starts(Evaluations problem, int count):
    cdef Multistart multistart = Multistart(problem, *region(problem))
    return np.array([place(problem, multistart.choose_start()) for _ in range(count)])
