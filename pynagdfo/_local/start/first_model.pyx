"""The way to a first model: points about the start, and a calibration if one radius won't do."""

from pynagdfo._local.codes cimport CALIBRATION, FIRST_POINTS_FAILED, RESCUE_FAILED, START_FAILED
from pynagdfo._local.start.first_points cimport ask_along_axes, ask_along_random_axes, resolves


cdef class Start:
    def __init__(self, Model model, settings, Py_ssize_t count):
        self.model, self.count, self.radius = model, count, settings.start_radius
        self.calibration = Calibration(model.arena, model.n, settings.noisy)
        self.steps, self.work = model.arena.vector(model.n), model.arena.vector(model.n)
        self.steps[:] = self.radius
        self.random_axes, self.rescaling = settings.random_start, True
        self.guessed_scale = settings.guessed_scale and not <int>settings.disabled & CALIBRATION
        if settings.noisy or self.random_axes:
            self.random = Generator(settings.seed)

    cdef int widen(self, Py_ssize_t width) except -1:
        self.calibration.outputs = self.model.arena.table(2 * self.model.n + 1, width)
        return 0

    cdef int ask(self, Evaluations run, const double* start) except -1 nogil:
        """The start, and the points around it unless they would coincide."""
        cdef Py_ssize_t i
        run.ask(start)
        self.calibration.guess(run, start, self.radius)
        for i in range(run.n):
            if not resolves(start[i], self.radius / 2):
                return 0
        if self.random_axes:
            ask_along_random_axes(run, self.random, start, self.count - 1, &self.work[0])
        elif self.guessed_scale:
            self.calibration.ask(run)
        else:
            ask_along_axes(run, start, self.count - 1, &self.work[0])
        return 0

    cdef int restart(self, Evaluations run, bint rescaling) except -1 nogil:
        self.restarted, self.rescaling = True, rescaling
        run.gather(run.best_point(), &self.work[0])
        self.calibration.guess(run, &self.work[0], self.radius)
        self.calibration.anchor(run.least, &run.incumbent_outputs[0], self.model.noise)
        self.ask_calibration(run)
        return 0

    cdef bint hear(self, Evaluations run) except -1 nogil:
        """Build the first model, unless the variables need scales of their own first."""
        cdef Py_ssize_t k
        if not run.opening:
            return self.calibrate(run, 0)
        if run.asked == 1:
            run.stop(START_FAILED)
            return False
        self.calibration.anchor(run.values[0], &run.outputs[0, 0], self.model.noise)
        if self.guessed_scale and not self.random_axes:
            return self.calibrate(run, 1)
        if not run.disabled & CALIBRATION:
            if self.calibration.is_needed(run, self.radius, not self.random_axes):
                self.ask_calibration(run)
                return False
        self.model.reset(&run.batch[0, 0], run.values[0], self.radius)
        for k in range(self.count):
            self.model.extend(&run.batch[k, 0], run.values[k], &run.outputs[k, 0])
        return True

    cdef bint calibrate(self, Evaluations run, Py_ssize_t row) except -1 nogil:
        """Probe on until the scales are known."""
        cdef Py_ssize_t i
        if not self.calibration.hear(run, row):
            self.ask_calibration(run)
            return False
        self.calibration.build(run, self.model)
        if self.model.set.size == 1:
            run.stop(RESCUE_FAILED if self.restarted else FIRST_POINTS_FAILED)
            return False
        for i in range(run.n if self.rescaling else 0):
            self.steps[i] = self.calibration.axes[i].scale
        return True

    cdef void ask_calibration(self, Evaluations run) noexcept nogil:
        run.new_batch()
        self.calibration.ask(run)
