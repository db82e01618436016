"""The curved models as the functions of a penalty program, each over its norm."""

cimport cython

from pynagdfo._core.blas cimport RIGHT_TRANSPOSED, Matrix, add, add_product, dot, fill, multiply

cdef enum:
    FEW_VARIABLES = 20  # with more, a descent takes only
    FEW_ITERATIONS = 2


@cython.final
cdef class ModelProgram(PenaltyProgram):
    def __init__(self, ResponseModel model):
        cdef Py_ssize_t rows = 0 if model.region is None else model.region.count
        PenaltyProgram.__init__(self, model.arena, model.n, model.m, rows)
        self.model, self.central = model, model.arena.vector(model.m + 1)
        self.tilt = model.arena.vector(model.n)
        self.weights = model.arena.vector(model.fitted.shape[1])
        if model.n > FEW_VARIABLES:
            self.iterations = FEW_ITERATIONS

    cdef double objective(self) noexcept nogil:
        cdef double* responses = &self.model.responses[0]
        return self.model.penalize(responses) if self.model.restoring else responses[0]

    cdef int evaluate(self, const double* z, double* values) except -1 nogil:
        cdef Py_ssize_t j
        self.model.predict(z)
        self.model.respond(&self.model.predicted[0], &self.model.responses[0])
        values[0] = (self.objective() - self.origin) / self.norm + dot(self.n, z, &self.tilt[0])
        for j in range(1, self.m + 1):
            values[j] = (self.model.responses[j] - self.central[j]) / self.model.norms[j]
        return 0

    cdef int differentiate(self, const double* z, const double* multipliers) except -1 nogil:
        """`weights` holds the derivatives with respect to the columns."""
        cdef Py_ssize_t i, j, column, n = self.n, squared = self.model.outputs.squared
        cdef double* weights = &self.weights[0]
        cdef double factor
        self.model.poll()
        if dot(n, z, z):
            self.model.predict(z)
            self.model.linearize()
        else:
            self.model.return_to_centre()
        fill(self.model.outputs.columns, 0, weights)
        fill(n * n, 0, &self.ball.hessian[0, 0])
        if self.model.restoring:
            self.add_breaches()
        elif self.model.squares is None:
            weights[0] = self.model.sign * self.model.unit(0) / self.norm
        else:
            factor = 2 * self.model.squares.factor / self.norm
            add(squared, factor, &self.model.predicted[0], weights)
            self.add_squares(factor)
        multiply(self.model.columns(&self.model.slopes[0, 0], n), weights, &self.ball.gradient[0])
        add(n, 1, &self.tilt[0], &self.ball.gradient[0])
        for j in range(1, self.m + 1):
            factor, column = self.model.unit(j) / self.model.norms[j], self.model.column(j)
            weights[column] += factor * multipliers[j - 1]
            for i in range(n):
                self.ball.program.rows[j - 1, i] = factor * self.model.slopes[i, column]
        return self.model.add_curvature(weights, &self.ball.hessian[0, 0])

    cdef int add_squares(self, double factor) except -1 nogil:
        """The Gauss-Newton term of the residuals."""
        cdef Matrix slopes = self.model.columns(&self.model.slopes[0, 0], self.n)
        slopes.columns = self.model.outputs.squared
        cdef Matrix hessian = self.model.square(&self.ball.hessian[0, 0])
        return add_product(RIGHT_TRANSPOSED, factor, slopes, slopes, hessian)

    cdef void add_breaches(self) noexcept nogil:
        cdef Py_ssize_t i, j, k, column
        cdef double excess, rate, size, factor
        self.model.respond(&self.model.predicted[0], &self.model.responses[0])
        for j in range(1, self.m + 1):
            size, column = self.model.limits.size_of[j - 1], self.model.column(j)
            excess, rate = self.model.excess(j, self.model.responses[j]), self.model.unit(j) / size
            self.weights[column] = 2 * excess / size * rate / self.norm
            if excess or self.model.limits.lows[j - 1] == self.model.limits.highs[j - 1]:
                for i in range(self.n):
                    factor = 2 * rate * rate / self.norm * self.model.slopes[i, column]
                    for k in range(self.n):
                        self.ball.hessian[i, k] += factor * self.model.slopes[k, column]
