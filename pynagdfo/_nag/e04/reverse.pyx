"""Reverse communication: e04jef and e04jec. Compiled, since it runs once per evaluation."""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport NAN

from pynagdfo._local.driver cimport EVALUATE, FINISHED
from pynagdfo._nag.e04.local_run cimport MEASURES, LocalRun
from pynagdfo._nag.e04.plain_arrays cimport (
    Arrays, Strided, element, locate, locate_all, plainly_fit, store,
)

import numpy as np

from pynagdfo._local.settings import Status
from pynagdfo._checks import arrays
from pynagdfo._nag.e04 import local_arguments, local_solve
from pynagdfo._checks.scalars import brief, integer
from pynagdfo._nag.e04.handle import Handle, already_solving, idle
from pynagdfo._nag.errors.outcomes import MISMATCH
from pynagdfo._outcomes.codes import Code, Refusal
from pynagdfo._nag.errors.reporting import CCall, FortranCall, NagError
from pynagdfo._nag.io.units import UNITS

cnp.import_array()

cdef object NO_ERROR = Code.NE_NOERROR


@cython.final
cdef class Exchange(LocalRun):
    """A run that waits in the handle between calls. It keeps no reference to a caller's array."""

    cdef Py_ssize_t width  # MAXEVAL
    cdef Py_ssize_t requested  # values that the caller owes us; 0 at a monitoring step
    cdef double* values
    cdef Py_ssize_t room  # for values
    cdef object mode

    def __dealloc__(self):
        PyMem_Free(self.values)

    cdef int receive(self, Py_ssize_t irevcm, x, f) except -1:
        """Pass on the caller's answer. A refusal comes before anything has changed."""
        cdef Strided found
        cdef Py_ssize_t k
        if irevcm <= -2 or (irevcm < 0 and not self.requested):
            self.solver.stop(
                Status.STOPPED_IN_OBJECTIVE if self.requested else Status.STOPPED_IN_MONITOR
            )
        elif not locate(x, self.size, self.width, &found):
            local_arguments.points_output(x, self.size, self.width).view()
        if not self.requested:
            return 0
        if irevcm == -1:
            for k in range(self.requested):
                self.values[k] = NAN
        elif irevcm > 0 and locate(f, self.width, 1, &found):
            for k in range(self.requested):
                self.values[k] = element(&found, k, 0)[0]
        elif irevcm > 0:
            local_arguments.values_output(f, self.width).view()
            for k, value in enumerate(arrays.read("f", f, (self.requested,))):
                self.values[k] = value
        self.charge_objective()
        if irevcm >= -1:
            self.solver.tell(self.values, self.requested)
        if irevcm == -1:
            self.solver.request_rescue()
        self.requested = 0
        return 0

    cdef int request(self, x) except -1:
        """Put the next points in x."""
        cdef Py_ssize_t i, k, count = min(self.solver.pending, self.width)
        cdef const double* points = self.solver.request(0)
        cdef Strided found
        if count > self.room:
            PyMem_Free(self.values)
            self.values = <double*>PyMem_Malloc(count * sizeof(double))
            self.room = count if self.values else 0
            if not self.room:
                raise MemoryError
        if locate(x, self.size, self.width, &found):
            for k in range(count):
                store(&found, k, points + k * self.size, self.size)
        else:
            rows = np.reshape([points[i] for i in range(count * self.size)], (count, self.size))
            local_arguments.points_output(x, self.size, self.width).write(rows.T)
        self.requested = count
        return 0

    cdef int deliver(self, x, f, rinfo, stats) except -1:
        """Write the best pair and the measures."""
        cdef Arrays found
        cdef double measures[2 * MEASURES]
        if not locate_all(x, f, rinfo, stats, self.size, self.width, &found):
            outputs = local_arguments.reverse_outputs(self.size, self.width, x, f, rinfo, stats)
            local_arguments.deliver(self, *outputs)
            return 0
        self.measure(measures, measures + MEASURES)
        store(&found.rinfo, 0, measures, MEASURES)
        store(&found.stats, 0, measures + MEASURES, MEASURES)
        store(&found.f, 0, measures, 1)
        store(&found.x, 0, self.solver.best_point(), self.size)
        return 0

    cdef int respond(self, handle, x, f, rinfo, stats) except -1:
        """Run on, fill the arrays, and return the new IREVCM."""
        cdef int event = FINISHED
        try:
            event = self.proceed()
            if event == EVALUATE:
                self.request(x)
                return EVALUATE
        except MemoryError:
            event = FINISHED
            self.solver.stop(Status.OUT_OF_MEMORY)
        except BaseException:  # Ctrl-C: the solve is over, but its best pair is delivered
            handle.solve = None
            self.deliver(x, f, rinfo, stats)
            raise
        if event == FINISHED:
            handle.solve = None
        self.deliver(x, f, rinfo, stats)
        if event == FINISHED:
            local_solve.conclude(self).raise_if_failed()
        return event

    cdef int check_sizes(self, handle, irevcm, maxeval, nvar, x, f, rinfo, stats) except -1:
        """A changed size is a final exit, so it ends the solve with the best pair so far."""
        if integer("maxeval", maxeval) == self.width and integer("nvar", nvar) == self.size:
            return 0
        message = (
            f"On entry, maxeval = {brief(maxeval)} and nvar = {brief(nvar)}. Constraint: they "
            f"match the first call, which had maxeval = {self.width} and nvar = {self.size}."
        )
        handle.solve = None
        try:
            self.receive(irevcm, x, f)
        except Refusal:
            pass  # the arrays have changed along with the sizes, so the values cannot be read
        try:
            local_arguments.deliver(
                self, *local_arguments.reverse_outputs(self.size, 1, x, f, rinfo, stats)
            )
        except Refusal as refusal:
            message += " " + refusal.message
        raise Refusal(MISMATCH, message)


cdef inline Exchange waiting(handle):
    """The solve in the handle that waits for a re-entry, if there is one."""
    solve = handle.solve if type(handle) is Handle else None
    return solve if type(solve) is Exchange and not (<Exchange>solve).busy else None


cdef object read_start(x, cnp.npy_intp size):
    cdef Py_ssize_t i
    cdef Strided found
    cdef cnp.ndarray start = cnp.PyArray_SimpleNew(1, &size, cnp.NPY_DOUBLE)
    if not locate(x, size, 1, &found):
        return arrays.read("x", x, (size,))
    for i in range(size):
        (<double*>cnp.PyArray_DATA(start))[i] = element(&found, i, 0)[0]
    return start


cdef Exchange begin(handle, maxeval, nvar, x, f, rinfo, stats, mode, units):
    idle(handle).check_size(nvar)
    if plainly_fit(x, f, rinfo, stats, handle.size, maxeval):
        width = maxeval
    else:
        width = local_arguments.check_first_call(handle.size, maxeval, x, f, rinfo, stats)
    start = read_start(x, handle.size)
    cdef Exchange exchange = local_solve.begin(handle, start, units, Exchange, width)
    exchange.width, exchange.mode = width, mode
    return exchange


cdef inline bint equals(given, Py_ssize_t size) except -1:
    """The quick test, for the kinds of integer that a loop passes."""
    return (type(given) is int or isinstance(given, cnp.integer)) and given == size


cdef Py_ssize_t read_flag(irevcm) except -3:
    """IREVCM on re-entry, limited to -2 .. 1."""
    if type(irevcm) is int and irevcm == 1:
        return 1
    flag = max(-2, min(1, integer("irevcm", irevcm)))
    if flag == 0:  # how a first call looks; taking it for an answer would misread f
        raise already_solving()
    return flag


cdef tuple exchange_once(
    Exchange exchange, handle, irevcm, maxeval, nvar, x, f, rinfo, stats, mode, units
):
    """One call: a first one if `exchange` is None. Returns IREVCM and NEVAL."""
    cdef bint first = exchange is None
    cdef Py_ssize_t flag
    if first:
        exchange = begin(handle, maxeval, nvar, x, f, rinfo, stats, mode, units)
    exchange.busy = True
    try:
        if not first:
            flag = read_flag(irevcm)
            if not (equals(maxeval, exchange.width) and equals(nvar, exchange.size)):
                exchange.check_sizes(handle, flag, maxeval, nvar, x, f, rinfo, stats)
            exchange.receive(flag, x, f)
        return exchange.respond(handle, x, f, rinfo, stats), exchange.requested
    finally:
        exchange.busy = False


def communicate(handle, irevcm, maxeval, nvar, x, f, rinfo, stats, units):
    """One call for any other interface. A failure, at the final exit too, is a Refusal."""
    return exchange_once(
        waiting(handle), handle, irevcm, maxeval, nvar, x, f, rinfo, stats, 0, units
    )


@cython.binding(True)
def e04jef(handle, irevcm, neval, maxeval, nvar, x, f, rinfo, stats, ifail):
    """Minimize the objective of `handle` locally, by reverse communication.

    Returns `(irevcm, neval, ifail)`. Start with the first point in `x[:, 0]`, and call again
    until `irevcm` comes back 0:

    - 1: store in `f[k]` the objective at `x[:, k]`, for each k below `neval`;
    - 2: a monitoring step; the best pair so far is in `x[:, 0]` and `f[0]`;
    - 0: the end, with the best pair in the same places and the outcome in `ifail`.

    Pass `irevcm` back unchanged, or as -1 if the evaluations failed, or as -2 to stop. With a
    negative `irevcm`, `f` is not read. If you can evaluate several points side by side, set the
    option DFO Batch Size and `maxeval` to their number.

    `x` (`nvar` by `maxeval`), `f` (`maxeval`), `rinfo` and `stats` (100 each) are float64
    arrays or lists, changed in place. `rinfo[:4]` holds the objective, rho, the trust radius and
    the number of interpolation points; `stats[:4]` the evaluations, the total time, the time in
    the objective and the steps.

    `ifail` on the first call sets the mode of the solve: 1 is silent, -1 prints a failure, 0
    raises `NagFailure`. On exit: 1 bad handle, 2 no objective or already solving, 4 `nvar` or
    `maxeval`, 5 radii, 6 interpolation points, 17 rescue failed, 18 step failed, 19 start failed,
    20 stopped, 21 evaluation limit, 23 time limit, 24 no progress, 50 acceptable solution,
    54 unbounded, -999 out of memory.
    """
    cdef Exchange exchange = waiting(handle)
    try:
        irevcm, neval = exchange_once(
            exchange, handle, irevcm, maxeval, nvar, x, f, rinfo, stats, ifail, UNITS
        )
        return irevcm, neval, 0
    except Refusal as refusal:
        continuing = exchange is not None and not (type(irevcm) is int and irevcm == 0)
        call = FortranCall("e04jef", exchange.mode if continuing else ifail, 0, 0)
        call.report(refusal)
        return 0, 0, call.ifail


@cython.binding(True)
def e04jec(handle, irevcm, neval, maxeval, nvar, x, f, rinfo, stats, fail):
    """Minimize the objective of `handle` locally, by reverse communication, in the C style.

    Returns `(irevcm, neval)`. Start with the first point in `x[:nvar]`, and call again until
    `irevcm` comes back 0:

    - 1: store in `f[k]` the objective at `x[k * nvar : (k + 1) * nvar]`, for each k below `neval`;
    - 2: a monitoring step; the best pair so far is in `x[:nvar]` and `f[0]`;
    - 0: the end, with the best pair in the same places and the outcome in `fail.code`.

    Pass `irevcm` back unchanged, or as -1 if the evaluations failed, or as -2 to stop. `fail` is
    a `NagError`, or None to have `NagFailure` raised. The arrays are those of `e04jef`.
    """
    if type(fail) is NagError:
        fail.code, fail.message = NO_ERROR, ""
    elif fail is not None:
        CCall("e04jec", fail)  # checks its type
    try:
        return exchange_once(
            waiting(handle), handle, irevcm, maxeval, nvar, x, f, rinfo, stats, 0, UNITS
        )
    except Refusal as refusal:
        CCall("e04jec", fail, (0, 0)).report(refusal)
        return 0, 0
