"""Reverse communication: e04jef, e04fgf and their twins. Compiled, since it runs for each value."""

cimport cython
cimport numpy as cnp
from libc.math cimport NAN

from pynagdfo._local.driver cimport EVALUATE, FINISHED
from pynagdfo._nag.e04.local_run cimport MEASURES, LocalRun
from pynagdfo._nag.e04.plain_arrays cimport (
    Arrays, Strided, element, locate, locate_all, locate_values, plainly_fit, store,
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
cdef object SCALAR = Ellipsis  # in place of NRES, for the routines that have none


@cython.final
cdef class Exchange(LocalRun):
    """A run that waits in the handle between calls. It keeps no reference to a caller's array."""

    cdef Py_ssize_t width  # MAXEVAL
    cdef Py_ssize_t requested  # values that the caller owes us; 0 at a monitoring step
    cdef object mode

    cdef int receive(self, Py_ssize_t irevcm, x, f) except -1:
        """Pass on the caller's answer. A refusal comes before anything has changed."""
        cdef Strided found
        cdef Py_ssize_t i
        if irevcm <= -2 or (irevcm < 0 and not self.requested):
            self.solver.stop(
                Status.STOPPED_IN_OBJECTIVE if self.requested else Status.STOPPED_IN_MONITOR
            )
        elif not locate(x, self.size, self.width, &found):
            local_arguments.points_output(x, self.size, self.width).view()
        if not self.requested:
            return 0
        if irevcm == -1:
            for i in range(self.requested * self.solver.width):
                self.solver.slot(0)[i] = NAN
        elif irevcm > 0:
            self.read_values(f)
        self.charge_objective()
        if irevcm >= -1:
            self.solver.tell(self.solver.slot(0), self.requested)
        if irevcm == -1:
            self.solver.request_rescue()
        self.requested = 0
        return 0

    cdef int read_values(self, f) except -1:
        cdef Strided found
        cdef Py_ssize_t i, k
        if locate_values(f, self.residuals, self.width, &found):
            for k in range(self.requested):
                for i in range(self.solver.width):
                    self.solver.slot(k)[i] = element(&found, i, k)[0]
            return 0
        local_arguments.values_output(f, self.width, self.residuals).view()
        name, _, shape = local_arguments.values_output(f, self.requested, self.residuals)[:3]
        for i, value in enumerate(arrays.read(name, f, shape).ravel("F").tolist()):
            self.solver.slot(0)[i] = value
        return 0

    cdef int request(self, x) except -1:
        """Put the next points in x."""
        cdef Py_ssize_t i, k, count = min(self.solver.pending, self.width)
        cdef const double* points = self.solver.request(0)
        cdef Strided found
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
        if not locate_all(x, f, rinfo, stats, self.size, self.residuals, self.width, &found):
            self.deliver_to_any(self.width, x, f, rinfo, stats)
            return 0
        self.measure(measures, measures + MEASURES)
        store(&found.rinfo, 0, measures, MEASURES)
        store(&found.stats, 0, measures + MEASURES, MEASURES)
        if self.residuals:
            store(&found.f, 0, &self.solver.incumbent_outputs[0], self.residuals)
        else:
            store(&found.f, 0, measures, 1)
        store(&found.x, 0, self.solver.best_point(), self.size)
        return 0

    cdef int deliver_to_any(self, width, x, f, rinfo, stats) except -1:
        sizes = self.size, self.residuals, width
        local_arguments.deliver(self, *local_arguments.reverse_outputs(*sizes, x, f, rinfo, stats))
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

    cdef int check_sizes(self, handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats) except -1:
        """A changed size is a final exit, so it ends the solve with the best pair so far."""
        sizes = [("maxeval", maxeval, self.width), ("nvar", nvar, self.size)]
        sizes += [("nres", nres, self.residuals)] if self.residuals else []
        if all([integer(name, given) == first for name, given, first in sizes]):
            return 0
        now = " and ".join([f"{name} = {brief(given)}" for name, given, _ in sizes])
        then = " and ".join([f"{name} = {first}" for name, _, first in sizes])
        message = f"On entry, {now}. Constraint: they match the first call, which had {then}."
        handle.solve = None
        try:
            self.receive(irevcm, x, f)
        except Refusal:
            pass  # the arrays have changed along with the sizes, so the values cannot be read
        try:
            self.deliver_to_any(1, x, f, rinfo, stats)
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


cdef Exchange begin(handle, maxeval, nvar, x, nres, f, rinfo, stats, mode, units):
    idle(handle).check_size(nvar)
    residuals = 0 if nres is SCALAR else handle.check_residuals(nres)
    if plainly_fit(x, f, rinfo, stats, handle.size, residuals, maxeval):
        width = maxeval
    else:
        width = local_arguments.check_first_call(
            handle.size, residuals, maxeval, x, f, rinfo, stats
        )
    start = read_start(x, handle.size)
    cdef Exchange exchange = local_solve.begin(handle, start, units, Exchange, width, residuals)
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
    Exchange exchange, handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats, mode, units
):
    """One call: a first one if `exchange` is None. Returns IREVCM and NEVAL."""
    cdef bint first = exchange is None
    cdef Py_ssize_t flag
    if first:
        exchange = begin(handle, maxeval, nvar, x, nres, f, rinfo, stats, mode, units)
    exchange.busy = True
    try:
        if not first:
            flag = read_flag(irevcm)
            if (nres is SCALAR) == (exchange.residuals > 0):  # the other solver's solve
                raise already_solving()
            if not (
                equals(maxeval, exchange.width)
                and equals(nvar, exchange.size)
                and (nres is SCALAR or equals(nres, exchange.residuals))
            ):
                exchange.check_sizes(handle, flag, maxeval, nvar, x, nres, f, rinfo, stats)
            exchange.receive(flag, x, f)
        return exchange.respond(handle, x, f, rinfo, stats), exchange.requested
    finally:
        exchange.busy = False


def communicate(handle, irevcm, maxeval, nvar, x, f, rinfo, stats, units, nres=...):
    """One call for any other interface. A failure, at the final exit too, is a Refusal."""
    return exchange_once(
        waiting(handle), handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats, 0, units
    )


cdef tuple in_fortran_style(name, handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats, ifail):
    cdef Exchange exchange = waiting(handle)
    try:
        irevcm, neval = exchange_once(
            exchange, handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats, ifail, UNITS
        )
        return irevcm, neval, 0
    except Refusal as refusal:
        continuing = exchange is not None and not (type(irevcm) is int and irevcm == 0)
        call = FortranCall(name, exchange.mode if continuing else ifail, 0, 0)
        call.report(refusal)
        return 0, 0, call.ifail


cdef tuple in_c_style(name, handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats, fail):
    if type(fail) is NagError:
        fail.code, fail.message = NO_ERROR, ""
    elif fail is not None:
        CCall(name, fail)  # checks its type
    try:
        return exchange_once(
            waiting(handle), handle, irevcm, maxeval, nvar, x, nres, f, rinfo, stats, 0, UNITS
        )
    except Refusal as refusal:
        CCall(name, fail, (0, 0)).report(refusal)
        return 0, 0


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
    return in_fortran_style(
        "e04jef", handle, irevcm, maxeval, nvar, x, SCALAR, f, rinfo, stats, ifail
    )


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
    return in_c_style("e04jec", handle, irevcm, maxeval, nvar, x, SCALAR, f, rinfo, stats, fail)


@cython.binding(True)
def e04fgf(handle, irevcm, neval, maxeval, nvar, x, nres, rx, rinfo, stats, ifail):
    """Minimize the sum of the squared residuals of `handle`, by reverse communication.

    Returns `(irevcm, neval, ifail)`. The protocol is that of `e04jef`, with `rx` (`nres` by
    `maxeval`) in place of `f`: store in `rx[:, k]` the residuals at `x[:, k]`. At a monitoring step
    and at the end, `rx[:, 0]` holds those of the best point, and `rinfo[0]` their sum of squares.

    `ifail` is as in `e04jef`, without 19 and 54. It is also 2 if no residuals were declared, 4 for
    a wrong `nres`, and 8 for Task = Maximize.
    """
    return in_fortran_style(
        "e04fgf", handle, irevcm, maxeval, nvar, x, nres, rx, rinfo, stats, ifail
    )


@cython.binding(True)
def e04fgc(handle, irevcm, neval, maxeval, nvar, x, nres, rx, rinfo, stats, fail):
    """As `e04fgf`, in the C style. Returns `(irevcm, neval)`.

    The residuals at `x[k * nvar : (k + 1) * nvar]` go in `rx[k * nres : (k + 1) * nres]`.
    """
    return in_c_style("e04fgc", handle, irevcm, maxeval, nvar, x, nres, rx, rinfo, stats, fail)
