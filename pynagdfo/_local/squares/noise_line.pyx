"""The noise or rounding of the residuals, from the third difference along a short line (S10)."""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, sqrt

cdef double SPACING = 1e-4  # of the first line, in the variables' sizes,
cdef double MAX_SPACING = 0.03  # and the most that noise can make it
cdef double WIDEN = 10
cdef double BLURRED = 0.05  # of the change between neighbours: more noise calls for a wider line,
cdef double DROWNED = 0.5  # with this much the slopes cannot be found,
cdef double SLIGHT = 1e-5  # and less than this is passed over
cdef double SMOOTH = 4  # second over third difference: in noise they are alike
cdef double NOTABLE = 1e-3  # of the residuals' norm: so much noise must also show on a tiny line,
cdef double TINY = 1e-10  # with this spacing, since detail finer than the sizes looks like noise
cdef double LEAST_STEP = 1e-12  # of a variable, to stay clear of rounding


@cython.final
cdef class NoiseLine:
    def __init__(self, OutputModel model, double[::1] start):
        self.model, self.start, self.offset = model, start, model.arena.vector(model.n)
        self.spacing, self.slight = SPACING, True

    cdef void begin(self, Evaluations run) noexcept nogil:
        self.widened = self.verifying = self.verified = self.bent = self.random = False
        self.ask(run, self.spacing)

    cdef void ask(self, Evaluations run, double spacing) noexcept nogil:
        """Towards the start, where the outputs are known to exist, unless a bound is in the way."""
        cdef Py_ssize_t i, k, n = self.model.n
        cdef double x, side, step, ahead, behind
        run.new_batch()
        for k in range(1, 4):
            for i in range(n):
                x = self.model.centre[i]
                side = copysign(1, self.start[i] - x)
                step = LEAST_STEP * fabs(x) / self.model.sizes[i]
                step = max(step, spacing * (1 - 0.7 * i / n))
                ahead, behind = self.model.most[i], -self.model.least[i]
                ahead, behind = (ahead, behind) if side > 0 else (behind, ahead)
                if ahead < min(3 * step, behind):
                    side, ahead = -side, behind
                step = x + side * min(step, ahead / 3) * self.model.sizes[i]
                self.offset[i] = x + k * (step - x)  # even steps, in spite of rounding
            run.ask(&self.offset[0])

    cdef bint hear(self, Evaluations run) noexcept nogil:
        cdef double[3] second = [-2, 1, 0], third = [3, -3, 1]
        cdef const double* rows[3]
        cdef Py_ssize_t base = self.model.base
        if max(run.values[0], run.values[1], run.values[2]) == INFINITY:
            return True
        rows[0], rows[1], rows[2] = &run.outputs[0, 0], &run.outputs[1, 0], &run.outputs[2, 0]
        cdef double change = self.model.outputs.distance(base, rows[2]) / 3
        cdef double bend = self.model.outputs.combine(base, 2, rows, second) / sqrt(6)
        cdef double noise = self.model.outputs.combine(base, 3, rows, third) / sqrt(20)
        if self.verifying:
            self.verifying, self.bent = False, noise < BLURRED * change
            self.random = noise > self.noise / SMOOTH and not self.bent
        else:
            self.noise, self.slight, self.change = noise, noise <= SLIGHT * change, change
            self.bent = bend > SMOOTH * noise and not (self.slight or self.widened)
            if noise > NOTABLE * self.model.outputs.norm(base):
                if not (self.bent or self.slight or self.verified):
                    self.verifying = self.verified = True
                    self.ask(run, TINY)
                    return False
        self.drowned = self.noise > DROWNED * self.change and not self.bent
        if self.bent:
            self.noise, self.spacing, self.slight = 0, SPACING, True
        elif not self.noise < BLURRED * self.change and self.spacing < MAX_SPACING:
            self.spacing, self.widened = min(WIDEN * self.spacing, MAX_SPACING), True
            self.ask(run, self.spacing)
            return False
        return True
