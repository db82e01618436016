"""Python access to the solver's kernels, for the tests. Shapes and indices are not checked."""

import numpy as np

from pynagdfo._core cimport blas
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.constraints.penalty cimport PenaltyProgram
from pynagdfo._local.model.kernels cimport prepare_interpolation, prepare_regression
from pynagdfo._local.model.quadratic cimport Quadratic
from pynagdfo._local.steps cimport geometry
from pynagdfo._local.steps.box cimport BoxStep


cdef blas.Matrix view(double[:, :] a):
    return blas.matrix(&a[0, 0], a.shape[0], a.shape[1], a.strides[0] // a.strides[1])


def add_product(int form, double factor, a, b, c):
    blas.add_product(form, factor, view(a), view(b), view(c))


def cholesky(a):
    return blas.cholesky(view(a))


def multiply(a, double[::1] x, double[::1] y, bint transposed):
    if transposed:
        blas.add_transposed(view(a), &x[0], &y[0])
    else:
        blas.multiply(view(a), &x[0], &y[0])


def solve(r, double[::1] x, bint transposed):
    if transposed:
        blas.solve_transposed(view(r), &x[0])
    else:
        blas.solve(view(r), &x[0])


cdef class Bench:
    """A model with its set, metric and trust region."""

    cdef Quadratic model
    cdef BoxStep region

    def __init__(self, double[::1] lower, double[::1] upper, capacity, double noise=0):
        self.model = Quadratic(Arena(), len(lower), capacity)
        self.model.bound(&lower[0], &upper[0])
        self.region = BoxStep(self.model)
        self.model.noise = noise
        if noise:
            prepare_regression(self.model)
        else:
            prepare_interpolation(self.model, 0)

    def constants(self):
        return {**<object>self.model.set.kernel, **<object>self.model.fitting}

    def change_constants(self, **changes):
        constants = self.constants() | changes
        self.model.set.kernel, self.model.fitting = constants, constants

    def reset(self, double[::1] centre, double value, double radius):
        self.model.reset(&centre[0], value, radius)

    def put(self, Py_ssize_t k, double[::1] x, double value, bint postpone_renewal=False):
        if postpone_renewal:
            self.model.base_age = -1
        self.model.put(k, &x[0], value, &value)

    def drop(self, Py_ssize_t k):
        self.model.drop(k)

    def update(self, double radius):
        self.model.update(radius)

    def step(self, double radius):
        self.region.solve(radius)
        return np.array(self.region.trial), self.region.length, self.region.predicted

    def choose_place(self, double[::1] x, double value, double near):
        return geometry.choose_place(self.model, &x[0], value, near)

    def find_spread_point(self, Py_ssize_t k, double radius):
        geometry.find_spread_point(self.model, k, radius, &self.region.trial[0])
        return np.array(self.region.trial)

    def find_unspanned(self, double width):
        geometry.find_unspanned(self.model, width, &self.region.trial[0])
        return np.flatnonzero(self.region.trial)

    def state(self):
        """Copies of what the model holds, by name."""
        model, size = self.model, self.model.set.size
        cdef double[:, ::1] axes = np.eye(model.n), hessian = np.eye(model.n)
        cdef Py_ssize_t i
        for i in range(model.n):
            model.times_hessian(&axes[i, 0], &hessian[i, 0])
        fields = {
            "points": model.set.points[:size],
            "values": model.values[:size],
            "variances": model.set.variances[:size],
            "base": model.set.base,
            "base_value": model.base_value,
            "unit": model.set.unit,
            "value_unit": model.value_unit,
            "factor": model.set.factor.upper[:size, :size],
            "order": model.set.factor.order[:size],
            "metric": model.set.metric.form,
            "root": model.set.metric.root,
            "inverse": model.set.metric.inverse,
            "prior_gradient": model.prior_gradient,
            "prior_hessian": model.prior_hessian,
            "centre": model.centre,
            "centre_value": model.centre_value,
            "gradient": model.gradient,
            "hessian": hessian,
        }
        return {name: np.array(value) for name, value in fields.items()}


cdef class QuadraticPenalty(PenaltyProgram):
    """Function j is slopes[j] @ z + z @ bends[j] @ z / 2. The limits start with the bounds, and end
    with those of the linear rows."""

    cdef object slopes, bends

    def __init__(self, slopes, bends, rows, low, high):
        n, m = slopes.shape[1], len(slopes) - 1
        PenaltyProgram.__init__(self, Arena(), n, m, len(rows))
        self.slopes, self.bends, self.prices[:] = slopes, bends, 1
        np.asarray(self.low)[:m], np.asarray(self.high)[:m] = low[n:n + m], high[n:n + m]
        np.asarray(self.ball.program.low)[:len(low)] = low
        np.asarray(self.ball.program.high)[:len(low)] = high
        np.asarray(self.ball.program.rows)[m:m + len(rows)] = rows

    def step(self, double radius):
        self.solve(radius, True)
        return np.array(self.z)

    cdef int evaluate(self, const double* z, double* values) except -1 nogil:
        with gil:
            point = np.array(<double[:self.n]><double*>z)
            found = (self.slopes + self.bends @ point / 2) @ point
            np.asarray(<double[:self.m + 1]>values)[:] = found
        return 0

    cdef int differentiate(self, const double* z, const double* multipliers) except -1 nogil:
        with gil:
            slopes = self.slopes + self.bends @ np.array(<double[:self.n]><double*>z)
            weights = np.r_[1, np.array(<double[:self.m]><double*>multipliers)]
            np.asarray(self.ball.gradient)[:] = slopes[0]
            np.asarray(self.ball.program.rows)[:self.m] = slopes[1:]
            np.asarray(self.ball.hessian)[:] = np.tensordot(weights, self.bends, 1)
        return 0
