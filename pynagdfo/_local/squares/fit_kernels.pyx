"""Python access to the kernels for several outputs, for the tests. Shapes are not checked."""

import numpy as np

from pynagdfo._core cimport blas
from pynagdfo._local.arena cimport Arena
from pynagdfo._local.model.outputs cimport OutputModel
from pynagdfo._local.steps.ball cimport BallProblem


def solve_rows(double[:, ::1] r, double[:, ::1] b, bint transposed):
    cdef blas.Matrix triangle = blas.matrix(&r[0, 0], r.shape[0], r.shape[0], r.shape[1])
    cdef blas.Matrix rows = blas.matrix(&b[0, 0], b.shape[0], b.shape[1], b.shape[1])
    if transposed:
        blas.solve_rows_transposed(triangle, rows)
    else:
        blas.solve_rows(triangle, rows)


def solve_in_ball(hessian, gradient, double radius, double[::1] least, double[::1] most):
    cdef BallProblem ball = BallProblem(Arena(), len(gradient))
    np.asarray(ball.hessian)[:], np.asarray(ball.gradient)[:] = hessian, gradient
    ball.minimize(radius, &least[0], &most[0])
    return np.array(ball.answer)


cdef class OutputBench:
    """A model of residuals, in variables whose extents are 1."""

    cdef OutputModel model

    def __init__(self, Py_ssize_t n, capacity, width, squares, settings):
        cdef double[::1] upper = np.full(n, 1e300), lower = -np.asarray(upper)
        self.model = OutputModel(Arena(), n, capacity, squares, settings)
        self.model.bound(&lower[0], &upper[0])
        self.model.widen(width)
        self.model.learning.extents[:] = 1

    def put(self, Py_ssize_t k, double[::1] x, double[::1] outputs):
        cdef double value = self.model.squares.value(&outputs[0], outputs.shape[0])
        if not self.model.set.size:
            self.model.reset(&x[0], value, 1)
        self.model.put(k, &x[0], value, &outputs[0])

    def fit(self):
        """The centre's number, the sizes, the kernel's weights and each point's own variance."""
        self.model.update(1)
        variances = np.array(self.model.set.variances[:self.model.set.size])
        return self.model.base, np.array(self.model.sizes), self.model.set.kernel, variances

    def predict(self, double[::1] z):
        """The sum of squares, its gradient, J'J, and the covariance of the slopes."""
        cdef Py_ssize_t columns = self.model.outputs.columns
        cdef double[::1] gradient = np.zeros(self.model.n)
        self.model.predict(&z[0])
        self.model.linearize()
        self.model.weigh(&self.model.predicted[0], 0)
        self.model.add_gradient(&gradient[0])
        slopes = np.array(self.model.slopes[:, :columns])
        value = self.model.merit_of(&self.model.predicted[0])
        return value, 2 * np.asarray(gradient), slopes @ slopes.T, np.array(self.model.covariance)
