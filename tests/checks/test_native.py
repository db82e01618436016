"""Compiled callbacks. Those here are ctypes thunks; the examples run Fortran and Numba ones."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_double, c_int32, c_int64, c_void_p

import numpy as np
import pytest
from calls import Global, Local, Watcher, peaks, rosenbrock
from scipy import LowLevelCallable

import pynagdfo as nag

INT, REAL = POINTER(c_int32), POINTER(c_double)
GLOBAL_OBJFUN = CFUNCTYPE(None, INT, REAL, REAL, INT, INT, REAL, INT)
GLOBAL_MONIT = CFUNCTYPE(None, *({"i": INT, "r": REAL}[kind] for kind in "iiriiriiirrriiri"))
LOCAL_OBJFUN = CFUNCTYPE(None, INT, REAL, REAL, INT, INT, REAL, POINTER(c_void_p))
LOCAL_MONIT = CFUNCTYPE(None, INT, REAL, INT, REAL, REAL, INT, REAL, POINTER(c_void_p))


def user_data():
    return {"iuser": np.zeros(3, np.int32), "ruser": np.array([1.0])}


@GLOBAL_OBJFUN
def native_peaks(n, x, f, nstate, iuser, ruser, inform):
    iuser[0] += 1
    iuser[1] += nstate[0]
    f[0] = ruser[0] * peaks(x[: n[0]])
    inform[0] = -(iuser[0] == iuser[2])
    x[0] = n[0] = -5  # inputs that are changed must do no harm


def capsule(signature):
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, ctypes.c_char_p, c_void_p)
    new = prototype(("PyCapsule_New", ctypes.pythonapi))
    return LowLevelCallable(new(ctypes.cast(native_peaks, c_void_p), signature, None))


def undeclared():
    class Symbol(ctypes._CFuncPtr):  # what an attribute of ctypes.CDLL is
        _flags_, _restype_ = ctypes._FUNCFLAG_CDECL, ctypes.c_int

    return ctypes.cast(native_peaks, Symbol)


SIGNATURE = b"void (const int *, const double *, double *, int32_t *, void *, double *, int*)"
SHORT_SIGNATURE, VALUE_SIGNATURE = b"double (int, double *)", SIGNATURE.replace(b"int*", b"int")
FORMS = {
    "ctypes": native_peaks,
    "symbol": undeclared(),
    "void pointers": ctypes.cast(native_peaks, CFUNCTYPE(None, *[c_void_p] * 7)),
    "LowLevelCallable": LowLevelCallable(native_peaks),
    "capsule": capsule(SIGNATURE),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_native_objective_takes_the_path_of_a_python_one(form):
    call, plain = Global(objfun=FORMS[form], **user_data()).run(), Global().run()
    assert (call.ifail, call.obj, call.x.tolist()) == (0, plain.obj, plain.x.tolist())
    assert call.iuser[:2].tolist() == [len(plain.calls), 1]


def test_a_native_objective_can_stop_and_have_a_python_monitor():
    call = Global(objfun=native_peaks, monit=Watcher(), **user_data())
    call.iuser[2] = 20
    assert (call.run().ifail, call.iuser[0], call.monit.seen[-1]["ncall"]) == (6, 20, 20)


def test_a_native_monitor_sees_what_a_python_one_does():
    seen = []

    @GLOBAL_MONIT
    def monit(*pointers):
        n, ninit, nbaskt = (pointers[i][0] for i in (0, 4, 8))
        sizes = 1, 1, n, 6, 1, n * ninit, n, n, 1, n * nbaskt, n, n, 1
        seen.append([pointer[:size] for pointer, size in zip(pointers, sizes, strict=False)])
        pointers[-1][0] = -(len(seen) == 60)

    assert Global(objfun=native_peaks, monit=monit, **user_data()).run().ifail == 6
    expected = Global(monit=Watcher(stop_at=60)).run().monit.seen
    assert seen == [[np.ravel(v, "F").tolist() for v in list(s.values())[:13]] for s in expected]


def test_native_callbacks_in_the_local_solver():
    seen = []

    @LOCAL_OBJFUN
    def objfun(nvar, x, fx, inform, iuser, ruser, cpuser):
        iuser[0] += 1
        fx[0] = ruser[0] * solve.calls(x[: nvar[0]])
        inform[0] = -(iuser[0] == 9)

    @LOCAL_MONIT
    def monit(nvar, x, inform, rinfo, stats, iuser, ruser, cpuser):
        seen.append((rosenbrock(np.array(x[: nvar[0]])) == rinfo[0], stats[3], cpuser[0]))
        inform[0] = -(stats[3] == 20)

    solve = Local(options=["DFO Monitor Frequency = 10"])
    solve.run("e04jdf", objfun=objfun, monit=monit, cpuser=1234, **user_data())
    assert (solve.ifail, seen) == (20, [(True, 10, 1234), (True, 20, 1234)])
    twin = Local(lambda x: np.nan if len(twin.calls) == 9 else rosenbrock(x))
    assert twin.run().calls.path()[: len(solve.calls)] == solve.calls.path()
    with pytest.raises(ValueError, match="cpuser = 'text'"):
        Local().run("e04jdf", objfun=objfun, cpuser="text", **user_data())
    assert Local().run("e04jdc", objfun=objfun).fail.code == nag.NE_BAD_PARAM


def declared(result, *arguments):
    return ctypes.cast(native_peaks, CFUNCTYPE(result, *arguments))


@pytest.mark.parametrize(
    ("message", "changes"),
    [
        ("iuser = None.*int32", {"iuser": None}),
        ("iuser = .*int32", {"iuser": np.zeros(3, np.int64)}),
        ("ruser = .*float64", {"ruser": [1.0]}),
        ("ruser = .*contiguous", {"ruser": np.ones(4)[::2]}),
        (
            "objfun is declared as c_double",
            {"objfun": declared(c_double, *GLOBAL_OBJFUN._argtypes_)},
        ),
        ("objfun is declared", {"objfun": declared(None, POINTER(c_int64), *[c_void_p] * 6)}),
        ("objfun is declared", {"objfun": declared(None, c_int32, *[c_void_p] * 6)}),
        (r"objfun is declared as double \(int, double \*\)", {"objfun": capsule(SHORT_SIGNATURE)}),
        ("objfun is declared", {"objfun": capsule(VALUE_SIGNATURE)}),
        ("monit is declared", {"monit": native_peaks}),
        ("objfun is a null", {"objfun": GLOBAL_OBJFUN()}),
        ("objfun has user_data", {"objfun": LowLevelCallable(native_peaks, c_void_p(8))}),
    ],
)
def test_what_does_not_match_is_refused_by_name(message, changes):
    with pytest.raises(nag.NagFailure, match=f"ifail = 2.*{message}"):
        Global(**{"objfun": native_peaks, "ifail": 0} | user_data() | changes).run()
