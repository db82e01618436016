"""The model's coordinates: between the variables and their logarithms, as the values prefer.

Parameters of a physical model often act through products and ratios. The valleys that this makes
are curved in the variables but straight in their logarithms (L9).
"""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, exp, expm1, fabs, log1p

from pynagdfo._core.blas cimport copy, fill
from pynagdfo._local.model.base cimport BendEvidence

cdef double PULL = 1  # the precision of the belief that the strength is 1,
cdef double INERTIA = 3  # and of the belief that it has not changed
cdef double WORTHWHILE = 0.03  # of the misfit: a change that explains less is not made
cdef double CONVINCING = 0.45  # the same for leaving the variables, in which a quadratic is exact
cdef double SNAP = 0.15  # a lower strength is 0
cdef double CLEARANCE = 0.5  # of the set's extent: a variable nearer to 0 may be about to cross it
cdef double STRAY = 0.5  # of the way to a pole: a centre that has moved so far needs new bends
cdef double POLE_MARGIN = 0.9  # no point may lie farther than this share of the way to the pole
cdef double MAX_EXPONENT = 5  # limits the factor by which one step can change a variable
cdef enum:
    MAX_VARIABLES = 16  # with more, the model is not renewed for every point


@cython.final
cdef class Warp:
    def __init__(self, Model model):
        cdef double[:, ::1] storage = model.arena.table(7, max(model.n, model.set.capacity) + 1)
        self.n, self.model = model.n, model
        self.lower, self.upper = model.arena.vector(model.n), model.arena.vector(model.n)
        copy(model.n, &model.lower[0], &self.lower[0])
        copy(model.n, &model.upper[0], &self.upper[0])
        self.anchor, self.image, self.slopes = storage[0], storage[1], storage[2]
        self.bends, self.targets, self.start = storage[3], storage[4], storage[5]
        self.work = storage[6]
        self.reset()

    cdef void reset(self) noexcept nogil:
        self.straight, self.strength = True, 0
        fill(self.n, 0, &self.anchor[0])
        fill(self.n, 0, &self.image[0])
        fill(self.n, 1, &self.slopes[0])
        fill(self.n, 0, &self.bends[0])
        self.model.bound(&self.lower[0], &self.upper[0])

    cdef double to_model(self, Py_ssize_t i, double x) noexcept nogil:
        cdef double step = x - self.anchor[i], bend = self.bends[i]
        if bend:
            step = log1p(max(bend * step, -1)) / bend
        return min(max(self.image[i] + self.slopes[i] * step, -DBL_MAX), DBL_MAX)

    cdef double to_variable(self, Py_ssize_t i, double u) noexcept nogil:
        cdef double step = (u - self.image[i]) / self.slopes[i], bend = self.bends[i]
        if u <= self.model.lower[i]:
            return self.lower[i]
        if u >= self.model.upper[i]:
            return self.upper[i]
        if bend:
            step = expm1(min(max(bend * step, -MAX_EXPONENT), MAX_EXPONENT)) / bend
        return min(max(self.anchor[i] + step, self.lower[i]), self.upper[i])

    cdef void forward(self, const double* x, double* u) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            u[i] = x[i] if self.straight else self.to_model(i, x[i])

    cdef void backward(self, const double* u, double* x) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            x[i] = u[i] if self.straight else self.to_variable(i, u[i])

    cdef bint is_defined(self, const double* x) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            if self.bends[i] * (x[i] - self.anchor[i]) <= -1:
                return False
        return True

    cdef double slope(self, Py_ssize_t i) noexcept nogil:
        cdef double step = (self.model.centre[i] - self.image[i]) / self.slopes[i]
        return self.slopes[i] * exp(-self.bends[i] * step) if self.bends[i] else self.slopes[i]

    cdef double present_bend(self, Py_ssize_t i) noexcept nogil:
        return self.bends[i] / self.slopes[i] * self.model.set.unit

    cdef bint adapt(self, const double* x) noexcept nogil:
        cdef Py_ssize_t i
        cdef double moved
        cdef bint strayed = False, due
        self.age += 1
        if self.n > MAX_VARIABLES or self.model.base_age:
            return False
        for i in range(0 if self.straight else self.n):
            moved = self.to_variable(i, self.model.centre[i]) - self.anchor[i]
            strayed |= fabs(self.bends[i] * moved) > STRAY
        due = 2 * self.age >= self.n and self.model.set.size > 2 * self.n + 1
        if not (due or strayed):
            return False
        self.age = 0
        if not self.find_targets():
            return False
        if not (due and self.estimate() or strayed):
            return False
        for i in range(self.n):
            self.targets[i] *= self.strength
            self.rebend(i, x[i])
        self.straight = self.model.set.factored = self.model.current = False
        return True

    cdef bint find_targets(self) noexcept nogil:
        """The bends of the logarithms. Returns whether any variable has a bend, or may get one."""
        cdef Py_ssize_t i, k
        cdef double size, extent
        cdef bint found = False
        for i in range(self.n):
            size = self.to_variable(i, self.model.centre[i]) * self.slope(i) / self.model.set.unit
            self.targets[i] = extent = 0
            if size * self.start[i] > 0:
                for k in range(self.model.set.size):
                    extent = max(extent, fabs(self.model.set.offsets[k, i]))
                if fabs(size) > CLEARANCE * extent:
                    self.targets[i] = 1 / size
            found |= self.targets[i] != 0 or self.bends[i] != 0
        return found

    cdef bint estimate(self) noexcept nogil:
        """The strength that leaves the least misfit (L11). Returns whether it is worth taking."""
        cdef Py_ssize_t i
        cdef double strength, gain
        for i in range(self.n):
            self.work[i] = self.present_bend(i)
        cdef BendEvidence seen = self.model.weigh_bends(&self.targets[0], &self.work[0])
        cdef double total = self.model.set.size * seen.misfit
        if not self.strength:
            seen.mixed, seen.apart = 0, seen.full
        strength = seen.mixed - seen.along_full + seen.misfit * (PULL + INERTIA * self.strength)
        strength /= seen.full + seen.misfit * (PULL + INERTIA)
        strength = min(strength, 1) if strength > SNAP else 0
        gain = 2 * (seen.along_present - strength * seen.along_full)
        gain -= seen.apart + (strength - 1) * ((strength + 1) * seen.full - 2 * seen.mixed)
        if not 0 < (WORTHWHILE if self.strength else CONVINCING) * total < gain < INFINITY:
            return False
        self.strength = strength
        return True

    cdef void rebend(self, Py_ssize_t i, double x) noexcept nogil:
        """Give coordinate i its new bend about the centre, and carry the set and the model over."""
        cdef Py_ssize_t k, size = self.model.set.size
        cdef double* variables = &self.work[0]
        cdef double anchor = self.to_variable(i, self.model.centre[i]), slope = self.slope(i)
        cdef double bend = self.targets[i] / self.model.set.unit * slope
        cdef double before = self.present_bend(i)
        if bend == 0 and before == 0:
            return
        for k in range(size + 1):
            variables[k] = self.to_variable(i, self.model.set.points[k, i]) if k < size else x
            if bend * (variables[k] - anchor) < -POLE_MARGIN:
                bend = -POLE_MARGIN / (variables[k] - anchor)
        self.anchor[i], self.image[i] = anchor, self.model.centre[i]
        self.slopes[i], self.bends[i] = slope, bend
        self.model.rebend(i, self.present_bend(i) - before)
        for k in range(size):
            self.model.set.points[k, i] = self.to_model(i, variables[k])
        self.model.lower[i] = self.to_model(i, self.lower[i])
        self.model.upper[i] = self.to_model(i, self.upper[i])
