"""Turns a linked program's call into a call of the Python routine of the same name.

It is compiled and runs no bytecode, since reverse communication passes here for each evaluation.
"""

cimport cython
cimport numpy as cnp
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t, uintptr_t
from libc.string cimport memcmp, memcpy, memset, strlen

import itertools
from functools import partial

from pynagdfo._checks import native
from pynagdfo._nag.errors.reporting import NagFailure
from pynagdfo._nag.io.units import UNITS
from pynagdfo.link import host
from pynagdfo.link.arguments import OUT, Kind
from pynagdfo.link.routines import DIGEST, ROUTINES

cnp.import_array()

cdef extern from "native/bridge.h" nogil:
    enum:
        MESSAGE_ROOM
        REASON_ROOM

    ctypedef struct Request:
        int routine
        void** arguments
        const uintptr_t* extras
        int32_t result
        int code, ifail, halt
        char* message

    ctypedef enum Operation:
        READ_RECORD

    enum:
        FAILED

    ctypedef struct Transfer:
        Operation operation
        int32_t unit, mode
        char* text
        int32_t length
        char* reason

    ctypedef struct Services:
        int (*caller)()
        int32_t (*message_unit)(int advisory, int32_t unit) nogil
        int (*transfer)(Transfer*) nogil

cdef int INTEGER = Kind.INTEGER, REAL = Kind.REAL, TEXT = Kind.TEXT, HANDLE = Kind.HANDLE
cdef int CALLBACK = Kind.CALLBACK, LOGICAL = Kind.LOGICAL

# A program holds a number for its handle, so a stale or unset one is refused and never followed.
cdef dict handles = {}
cdef object numbers = itertools.count(0x4E414700, 8)


@cython.final
cdef class Slot:
    """One argument of one routine: how to read it, and how to store its result."""

    cdef int kind, position
    cdef bint fortran, is_input, has_length
    cdef Py_ssize_t fixed_length
    cdef list factors  # of the length; each is the positions of the arguments that it is a sum of

    def __init__(self, routine, int position):
        argument = routine.passed[position]
        self.kind, self.position, self.fortran = argument.kind, position, routine.is_fortran
        self.is_input, self.has_length = argument.intent != OUT, bool(argument.shape)
        sums = [k.split("+") for k in argument.shape if isinstance(k, str)]
        self.factors = [[routine.position(name) for name in names] for names in sums]
        self.fixed_length = next((k for k in argument.shape if isinstance(k, int)), 1)

    cdef cnp.npy_intp length(self, const Request* request) except -1:
        """What the other arguments claim. The routine checks them before it looks at an array."""
        cdef long long length = self.fixed_length, extent
        cdef int position
        cdef list terms
        if self.kind == TEXT and self.fortran:
            return min(request.extras[self.position], <uintptr_t>INT32_MAX)
        for terms in self.factors:
            extent = 0
            for position in terms:
                extent += max((<int32_t*>request.arguments[position])[0], 0)
            length = min(length * min(extent, INT32_MAX), INT32_MAX)
        return length

    cdef object read(self, const Request* request):
        cdef void* address = request.arguments[self.position]
        cdef uintptr_t number = request.extras[self.position]
        cdef cnp.npy_intp length
        cdef int dtype
        if address == NULL:
            return None
        if self.kind == TEXT:
            return self.read_text(<char*>address, request)
        if self.has_length:
            length = self.length(request)
            dtype = cnp.NPY_INT32 if self.kind in (INTEGER, LOGICAL) else cnp.NPY_DOUBLE
            return cnp.PyArray_SimpleNewFromData(1, &length, dtype, address)
        if self.kind == CALLBACK:
            return native.Routine(number, None) if number else None
        if self.is_input and self.kind == INTEGER:
            return (<int32_t*>address)[0]
        if self.is_input and self.kind == REAL:
            return (<double*>address)[0]
        if self.is_input and self.kind == HANDLE:
            number = (<uintptr_t*>address)[0]
            return handles.get(number, number or None)
        return None  # as `fail`, this has a failure raised

    cdef str read_text(self, const char* text, const Request* request):
        """For an output, blanks that show how much it holds."""
        if not self.is_input:
            return " " * self.length(request)
        cdef Py_ssize_t length = self.length(request) if self.fortran else strlen(text)
        given = text[:length].partition(b"\0")[0].rstrip(b" " if self.fortran else b"")
        return given.decode("utf-8", "surrogateescape")

    cdef int store(self, const Request* request, value) except -1:
        cdef void* address = request.arguments[self.position]
        cdef int32_t whole
        cdef double number
        if address == NULL or (value is None and self.kind != HANDLE):
            pass
        elif self.kind == INTEGER:
            whole = max(min(<long long>value, INT32_MAX), INT32_MIN)
            store_changed(address, &whole, sizeof(whole))
        elif self.kind == REAL:
            number = value
            store_changed(address, &number, sizeof(number))
        elif self.kind == TEXT:
            store_text(<char*>address, self.length(request), value, self.fortran)
        elif not self.is_input:
            (<uintptr_t*>address)[0] = 0 if value is None else register(value)
        elif value is None:
            handles.pop((<uintptr_t*>address)[0], None)
            (<uintptr_t*>address)[0] = 0
        return 0


cdef void store_changed(void* target, const void* value, size_t size) noexcept:
    """Old programs pass constants, which are read-only, for arguments such as E1 of e04abf."""
    if memcmp(target, value, size) != 0:
        memcpy(target, value, size)


cdef object register(handle):
    number = next(numbers)
    handles[number] = handle
    return number


cdef int store_text(char* target, Py_ssize_t room, str value, bint padded) except -1:
    """As much as fits: padded with blanks for Fortran, or ended with a null for C."""
    cdef bytes encoded = value.encode("utf-8", "backslashreplace")
    if room > 0:
        memset(target, c" " if padded else 0, room)
        memcpy(target, <char*>encoded, min(len(encoded), room - (not padded)))
    return 0


@cython.final
cdef class Plan:
    """How to call one routine."""

    cdef object routine, function
    cdef list slots, results
    cdef Slot external
    cdef bint fortran, is_function

    def __init__(self, routine):
        self.routine = routine
        self.fortran, self.is_function = routine.is_fortran, routine.result is not None
        self.slots = [Slot(routine, i) for i in range(len(routine.arguments))]
        self.results = [s for s, a in zip(self.slots, routine.arguments) if a.is_result]
        self.external = Slot(routine, len(self.slots)) if routine.external else None

    cdef int call(self, Request* request) except -1:
        cdef Slot slot
        if self.function is None:
            self.function = host.function_for(self.routine.name)
        function = self.function
        if self.external is not None:
            keywords = {self.routine.external.name: self.external.read(request)}
            function = partial(function, **keywords)
        try:
            results = function(*[slot.read(request) for slot in self.slots])
        except NagFailure as failure:
            self.fail(request, failure)
            results = failure.results
        if not request.halt:
            self.store(request, results)
        return 0

    cdef int store(self, Request* request, results) except -1:
        cdef Py_ssize_t k, first = self.is_function
        if first + len(self.results) == 1:
            results = (results,)
        if first:
            request.result = results[0]
        for k in range(len(self.results)):
            (<Slot>self.results[k]).store(request, results[first + k])
        return 0

    cdef int fail(self, Request* request, failure) except -1:
        """A Fortran routine raises only where it must halt, and has then printed its message."""
        request.halt = self.fortran
        request.code, request.ifail, message = host.describe(failure)
        return store_text(request.message, MESSAGE_ROOM, message, False)

    cdef int recover(self, Request* request, error) except -1:
        """Report an exception that is no refusal, by the convention of the routine."""
        cdef Slot last = self.slots[len(self.slots) - 1] if self.slots else None
        cdef bint has_ifail = self.slots and self.routine.arguments[last.position].name == "ifail"
        try:
            ifail = host.report(self.routine, last.read(request) if has_ifail else 0, error)
            if has_ifail:
                last.store(request, ifail)
        except NagFailure as failure:
            self.fail(request, failure)
        for slot, argument in zip(self.slots, self.routine.arguments):
            if argument.name == "irevcm":  # or the caller's loop would never end
                (<Slot>slot).store(request, 0)
        return 0


cdef list plans = [Plan(routine) for routine in ROUTINES]


cdef void dispatch(Request* request) noexcept:
    cdef Plan plan = plans[request.routine]
    try:
        plan.call(request)
    except BaseException as error:
        plan.recover(request, error)


@cython.final
cdef class Program:
    """The library's services, as `host.py` uses them."""

    cdef const Services* services

    def caller(self):
        return self.services.caller()

    def message_unit(self, bint advisory, int32_t default):
        with nogil:
            default = self.services.message_unit(advisory, default)
        return default

    def transfer(self, int operation, int32_t unit, bytes text=b"", int32_t mode=0):
        """Returns the status and any text that was read. A failure is an OSError."""
        cdef char piece[REASON_ROOM]
        cdef int status
        cdef Transfer job
        job.operation, job.unit, job.mode = <Operation>operation, unit, mode
        job.text, job.length = text, len(text)
        if operation == READ_RECORD:
            job.text, job.length = piece, REASON_ROOM
        with nogil:  # another thread may hold the unit's lock and wait for the GIL
            status = self.services.transfer(&job)
        if status == FAILED:
            raise OSError(job.reason[:REASON_ROOM].decode("utf-8", "replace").rstrip())
        return status, PyBytes_FromStringAndSize(job.text, job.length)


def connect(uintptr_t services, digest):
    """Called once by the library. Returns the address of the function that serves its calls."""
    if digest != DIGEST:
        raise ImportError("The linked library and this pynagdfo come from different releases.")
    cdef Program program = Program()
    program.services = <const Services*>services
    host.PROGRAM_UNITS.programs.append(program)
    UNITS.host = host.PROGRAM_UNITS
    return <uintptr_t>dispatch
