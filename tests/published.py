"""The problems of NAG's example programs, and calls of the least-squares and the older routines."""

import numpy as np
from calls import Recorder

import pynagdfo as nag

EPS = 2.0**-53

BARD_Y = np.array([14, 18, 22, 25, 29, 32, 35, 39, 37, 58, 73, 96, 134, 210, 439]) / 100
BARD_START, BARD_ANSWER = [0.5, 1, 1.5], [0.0824106, 1.13304, 2.34370]
BARD_SUM, BARD_S = 0.008214877306579, [4.0965035, 1.5949579, 0.0612585]
BARD_V = np.transpose(
    [
        [0.935396, -0.259228, -0.240489],
        [0.352951, 0.643235, 0.679466],
        [-0.021446, -0.720451, 0.693174],
    ]
)
BARD_VARIANCES = [1.53120e-4, 9.48024e-2, 8.77806e-2]


def bard(x):
    t = np.arange(1, 16)
    return x[0] + t / (x[1] * (16 - t) + x[2] * np.minimum(t, 16 - t)) - BARD_Y


def kowalik(x):
    y = np.array([4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625])
    z = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
    return z - x[0] * y * (y + x[1]) / (y * (y + x[2]) + x[3])


def valley(x):
    return np.exp(x[0]) * (4 * x[0] * (x[0] + x[1]) + 2 * x[1] * (x[1] + 1) + 1)


def waves(x):
    return np.sin(3 * x[1] - x[0] ** 2 + 1) + np.cos(2 * x[1] ** 2 - 2 * x[0])


def derivatives(function, x):
    """Exact to rounding, by complex steps; a row for each output."""
    return np.transpose([np.imag(function(x + 1e-30j * axis)) * 1e30 for axis in np.eye(len(x))])


def hs71(x):
    return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]


def hs71_constraints(x):
    return np.array([x @ x, x.prod()])


HS71 = {
    "function": hs71,
    "start": [1, 5, 5, 1],
    "bl": [1, 1, 1, 1, -1e25, -1e25, 25],
    "bu": [5, 5, 5, 5, 20, 40, 1e25],
    "rows": [[1, 1, 1, 1]],
    "constraints": hs71_constraints,
}
HS71_ANSWER = [1, 4.743000, 3.821150, 1.379408]


class Sqp:
    """A call of e04uca, or of e04ucf, with the least workspaces. Its arguments are attributes."""

    def __init__(self, function, start, bl, bu, rows=(), constraints=None, options=(), **changes):
        n, nclin, total = len(start), len(rows), len(bl)
        ncnln = total - n - nclin
        self.calls, self.constraints, self.seen = Recorder(function), constraints, []
        self.rwsav = np.zeros(475)
        nag.e04wbf("E04UCA", None, 1, None, 120, None, 610, self.rwsav, 475, 0)
        for option in options:
            assert nag.e04uea(option, None, None, self.rwsav, 0) == 0
        lwork = 20 * n + (2 * n * n + 11 * nclin) * (total > n)
        lwork += (n * nclin + 2 * n * ncnln + 21 * ncnln) * (ncnln > 0)
        self.arguments = {
            "n": n,
            "nclin": nclin,
            "ncnln": ncnln,
            "lda": max(nclin, 1),
            "ldcj": max(ncnln, 1),
            "ldr": n,
            "a": rows or None,
            "bl": bl,
            "bu": bu,
            "confun": self.confun if ncnln else nag.e04udm,
            "objfun": self.objfun,
            "iter": 0,
            "istate": np.full(total, 9),
            "c": np.zeros(ncnln),
            "cjac": np.zeros((ncnln, n)),
            "clamda": np.full(total, 9.0),
            "objf": 0,
            "objgrd": np.zeros(n),
            "r": np.zeros((n, n)),
            "x": np.array(start, float),
            "iwork": None,
            "liwork": 3 * n + nclin + 2 * ncnln,
            "work": None,
            "lwork": lwork,
            "iuser": None,
            "ruser": None,
            "ifail": 1,
        } | changes
        vars(self).update(self.arguments)

    def objfun(self, mode, n, x, objf, objgrd, nstate, iuser, ruser):
        self.seen.append(("objfun", mode, nstate))
        if mode:
            objgrd[:] = derivatives(self.calls.function, x)
        return mode, self.calls(x)

    def confun(self, mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser):
        self.seen.append(("confun", mode, nstate))
        c[needc > 0] = self.constraints(x)[needc > 0]
        if mode:
            cjac[:ncnln] = derivatives(self.constraints, x)

    def run(self, routine=nag.e04uca):
        state = {"lwsav": None, "iwsav": None, "rwsav": self.rwsav} if routine is nag.e04uca else {}
        self.iter, self.objf, self.ifail = routine(**self.arguments, **state)
        return self
