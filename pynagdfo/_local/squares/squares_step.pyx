"""The step on the curved models: Newton's method on their sum of squares, in the trust region.

A few iterations follow a bent valley as far as the models describe it. An error in the models adds
its square to the sum that can be expected (S7), so the step keeps to where they are well founded.
"""

cimport cython

from pynagdfo._core.blas cimport (
    RIGHT_TRANSPOSED, Matrix, add, add_product, copy, dot, fill, multiply, scale,
)
from pynagdfo._local.model.outputs cimport OutputModel

cdef double SMALL_GAIN = 0.016  # an iteration that adds less to the decrease is the last,
cdef double NEAR_ZERO = 1e3  # unless the sum has fallen below the decrease by this factor
cdef double BACKTRACK = 0.35
cdef double ITERATIONS = 12
cdef double FEW_VARIABLES = 16  # with more, the first iteration's Hessian serves for all
cdef enum:
    MAX_BACKTRACKS = 5


@cython.final
cdef class SquaresStep(OutputStep):
    def __init__(self, OutputModel model):
        OutputStep.__init__(self, model)
        cdef double[:, ::1] storage = model.arena.table(3, model.n)
        self.ball = BallProblem(model.arena, model.n)
        self.slope, self.tilt, self.candidate = storage[0], storage[1], storage[2]

    cdef int solve_tilted(self, double radius, double factor, const double* tilt) except -1 nogil:
        """The values in here are half the plain sum of squares."""
        cdef Py_ssize_t i, iteration, n = self.n
        cdef double* z = &self.offset[0]
        cdef double* candidate = &self.candidate[0]
        cdef double unit = self.model.set.unit, doubled = 2 * self.outputs.squares.factor
        cdef double weight = self.caution * self.outputs.amplitude
        cdef double first, value, lower, gain
        for i in range(n):
            self.tilt[i] = factor * tilt[i] * self.outputs.sizes[i] / unit if factor else 0
        scale(n, self.model.value_unit / doubled, &self.tilt[0], &self.tilt[0])
        fill(n, 0, z)
        self.outputs.return_to_centre()
        first = value = self.outputs.expected / doubled + weight * self.outputs.doubt / 2
        for iteration in range(<Py_ssize_t>ITERATIONS):
            self.approximate(iteration == 0 or n <= FEW_VARIABLES, weight)
            self.ball.minimize(radius / unit, &self.outputs.least[0], &self.outputs.most[0])
            copy(n, &self.ball.answer[0], candidate)
            for _ in range(MAX_BACKTRACKS):
                lower = self.value_at(candidate, weight)
                if lower < value:
                    break
                for i in range(n):
                    candidate[i] = z[i] + BACKTRACK * (candidate[i] - z[i])
            else:
                break
            gain, value = value - lower, lower
            copy(n, candidate, z)
            if iteration and gain < SMALL_GAIN * min(first - value, NEAR_ZERO * value):
                break
        self.predicted = doubled * (first - value + dot(n, z, &self.tilt[0]))
        self.settle()
        return 0

    cdef double value_at(self, const double* z, double weight) noexcept nogil:
        cdef double* residuals = &self.outputs.predicted[0]
        self.outputs.predict(z)
        cdef double total = dot(self.outputs.outputs.columns, residuals, residuals)
        return (total + weight * self.outputs.doubt) / 2 + dot(self.n, z, &self.tilt[0])

    cdef int approximate(self, bint afresh, double weight) except -1 nogil:
        """Give the ball the quadratic about the last prediction. The residuals' own curvature is
        left out if it would make that concave."""
        cdef Py_ssize_t n = self.n
        cdef double* residuals = &self.outputs.predicted[0]
        cdef double* gradient = &self.ball.gradient[0]
        cdef Matrix hessian = self.outputs.square(&self.ball.hessian[0, 0])
        cdef Matrix plain = self.outputs.square(&self.model.set.metric.scratch[0, 0])
        cdef Matrix slopes = self.outputs.columns(&self.outputs.slopes[0, 0], n)
        copy(n, &self.tilt[0], gradient)
        self.outputs.weigh(residuals, weight)
        self.outputs.add_gradient(gradient)
        if afresh:
            if not self.outputs.centred:
                self.outputs.linearize()
            scale(n * n, weight, &self.outputs.covariance[0, 0], plain.data)
            add_product(RIGHT_TRANSPOSED, 1, slopes, slopes, plain)
            copy(n * n, plain.data, hessian.data)
            self.outputs.add_curvature(residuals, hessian.data)
            if self.outputs.centred:
                self.describe_centre(plain.data)
            copy(n, &self.held[0], &self.ball.side[0])
            self.ball.factored = False
            if not self.ball.is_convex():
                copy(n * n, plain.data, hessian.data)
        multiply(hessian, &self.offset[0], &self.slope[0])
        add(n, -1, &self.slope[0], gradient)
        return 0

    cdef void describe_centre(self, const double* hessian) noexcept nogil:
        cdef Py_ssize_t i
        cdef double factor = self.outputs.squares.factor
        scale(self.n * self.n, factor, hessian, &self.hessian[0, 0])
        self.exposure = factor * factor * self.outputs.exposure(&self.outputs.predicted[0])
        for i in range(self.n):
            if self.ball.gradient[i] > 0:
                self.held[i] = -(self.outputs.least[i] >= 0)
            else:
                self.held[i] = self.outputs.most[i] <= 0

    cdef double promise(self, double reach) except? -1 nogil:
        """The gain of the plain Gauss-Newton step within that reach, which becomes the offset."""
        cdef Py_ssize_t n = self.n
        self.outputs.return_to_centre()
        fill(n, 0, &self.offset[0])
        fill(n, 0, &self.tilt[0])
        self.approximate(True, 0)
        scale(n * n, 1 / self.outputs.squares.factor, &self.hessian[0, 0], &self.ball.hessian[0, 0])
        self.ball.factored = False
        self.ball.minimize(reach, &self.outputs.least[0], &self.outputs.most[0])
        copy(n, &self.ball.answer[0], &self.offset[0])
        return -2 * self.outputs.squares.factor * self.ball.value_at(&self.offset[0])
