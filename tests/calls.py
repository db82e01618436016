"""Objectives, and the argument lists of the NAG-style calls, for the tests to share."""

import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

import pynagdfo as nag

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"

QUARTIC_START = [3.0, -1.0, 0.0, 1.0]
QUARTIC_BOUNDS = [1.0, -2.0, -1e20, 1.0], [3.0, 0.0, 1e20, 3.0]
QUARTIC_ANSWER = [1, -0.085234, 0.409304, 1]
PEAKS_ANSWER = [0.22828, -1.62553]


def peaks(point):
    x, y = point
    return (
        3 * (1 - x) ** 2 * np.exp(-(x**2) - (y + 1) ** 2)
        - 10 * (x / 5 - x**3 - y**5) * np.exp(-(x**2) - y**2)
        - np.exp(-((x + 1) ** 2) - y**2) / 3
    )


def quartic(x):
    a, b, c, d = x
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4


def rosenbrock(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def bowl(x):
    return float(np.sum((x - 0.3) ** 2))


def creeping(x):
    """After one large drop from x = -1.2, the value falls by tiny steps along a curved valley."""
    return 1e9 if (x == -1.2).all() else 1e6 + 1e-3 * rosenbrock(x)


def noisy(function, level, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: function(x) + level * rng.standard_normal()


class Recorder:
    """An objective that keeps every call."""

    def __init__(self, function):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(np.array(x, dtype=float))
        self.values.append(self.function(self.points[-1].copy()))
        return self.values[-1]

    def __len__(self):
        return len(self.points)

    def path(self):
        return np.array(self.points).tolist()

    def assert_best(self, x, value, sign=1):
        """(x, value) is a recorded pair, bit for bit, and no finite value was better."""
        assert sign * value == min(sign * v for v in self.values if np.isfinite(v))
        pairs = zip(self.points, self.values, strict=False)
        assert any(v == value and np.array_equal(p, x) for p, v in pairs)


def new_comm(n, *options):
    comm = np.zeros(100)
    nag.e05jaf(n, comm, 100, 0)
    for option in options:
        nag.e05jdf(option, comm, 100, 0)
    return comm


class Global:
    """A call of e05jbf. Keywords replace its arguments, which are then attributes."""

    def __init__(self, function=peaks, lower=(-3, -3), upper=(3, 3), options=(), **arguments):
        n, sdlist = len(lower), arguments.get("sdlist", 192 if arguments.get("iinit") == 2 else 3)
        self.calls = Recorder(function)
        self.arguments = {
            "n": n,
            "objfun": lambda n, x, f, nstate, iuser, ruser, inform: (self.calls(x), inform),
            "ibound": 0,
            "iinit": 0,
            "bl": np.array(lower, float),
            "bu": np.array(upper, float),
            "sdlist": sdlist,
            "list": np.zeros((n, max(3, min(sdlist, 200)))),
            "numpts": np.zeros(n, int),
            "initpt": np.zeros(n, int),
            "monit": nag.e05jbk,
            "x": np.zeros(n),
            "obj": 0.0,
            "comm": new_comm(0, *options),
            "lcomm": 100,
            "iuser": None,
            "ruser": None,
            "ifail": 1,
        } | arguments
        vars(self).update(self.arguments)

    def run(self):
        self.obj, self.ifail = nag.e05jbf(*self.arguments.values())
        return self


class Watcher:
    """A MONIT for e05jbf that keeps its arguments by name, and may stop at one of its calls."""

    NAMES = (
        *("n", "ncall", "xbest", "icount", "ninit", "list", "numpts", "initpt", "nbaskt"),
        *("xbaskt", "boxl", "boxu", "nstate", "iuser", "ruser", "inform"),
    )

    def __init__(self, stop_at=None):
        self.seen, self.stop_at = [], stop_at

    def __call__(self, *arguments):
        self.seen.append(dict(zip(self.NAMES, arguments, strict=True)))
        return -1 if len(self.seen) == self.stop_at else None


def new_handle(n, *options, bounds=None):
    handle, _ = nag.e04raf(None, n, 0)
    nag.e04rgf(handle, n, range(1, n + 1), 0)
    if bounds is not None:
        nag.e04rhf(handle, n, *bounds, 0)
    for option in ("Print File = -1", *options):
        nag.e04zmf(handle, option, 0)
    return handle


def get_option(handle, name):
    *values, optype, _ = nag.e04znf(handle, name, 0, 0.0, "", 0, 0)
    return values[optype - 1]


class Local:
    """A local solve, through any of the four NAG-style routines."""

    ROUTINES = ("e04jef", "e04jec", "e04jdf", "e04jdc")

    def __init__(self, function=rosenbrock, start=(-1.2, 1), options=(), bounds=None, maxeval=1):
        self.n, self.maxeval = len(start), maxeval
        self.calls = Recorder(function)
        self.handle = new_handle(self.n, *options, bounds=bounds)
        self.x, self.f = np.zeros((self.n, maxeval)), np.zeros(maxeval)
        self.x[:, 0] = start
        self.rinfo, self.stats = np.full(100, 7.0), np.full(100, 7.0)
        self.irevcm = self.neval = self.ifail = 0
        self.fail = nag.NagError()
        self.batches, self.monitored = [], []

    @property
    def best(self):
        return self.x[:, 0]

    def call(self, irevcm=None, ifail=1, **changes):
        """One call of e04jef, or of e04jec if `fail` is among the changes."""
        names = "handle", "irevcm", "neval", "maxeval", "x", "f", "rinfo", "stats"
        self.irevcm = self.irevcm if irevcm is None else irevcm
        arguments = {name: getattr(self, name) for name in names} | {"nvar": self.n} | changes
        if "fail" in changes:
            self.irevcm, self.neval = nag.e04jec(**arguments)
        else:
            self.irevcm, self.neval, self.ifail = nag.e04jef(**arguments, ifail=ifail)
        return self.irevcm

    def answer(self):
        if self.irevcm == 2:
            self.watch(self.best, self.rinfo, self.stats)
        else:
            self.batches.append(self.neval)
        for k in range(self.neval):
            self.f[k] = self.calls(self.x[:, k])

    def watch(self, x, rinfo, stats):
        self.monitored.append((x.copy(), rinfo.copy(), stats.copy()))

    def advance(self, exchanges):
        for _ in range(exchanges):
            assert self.call() != 0
            self.answer()
        return self

    def run(self, routine="e04jef", ifail=1, **changes):
        if routine in ("e04jec", "e04jdc"):
            changes.setdefault("fail", self.fail)
        if routine in ("e04jef", "e04jec"):
            while self.call(ifail=ifail, **changes):
                self.answer()
                ifail = self.ifail
            return self
        arguments = {
            "handle": self.handle,
            "objfun": lambda nvar, x, fx, inform, *_: (self.calls(x), inform),
            "monit": lambda nvar, x, inform, rinfo, stats, *_: self.watch(x, rinfo, stats),
            "nvar": self.n,
            "x": self.best,
            "rinfo": self.rinfo,
            "stats": self.stats,
        }
        if routine == "e04jdc":
            nag.e04jdc(**arguments | {"comm": None} | changes)
        else:
            user = dict.fromkeys(("iuser", "ruser", "cpuser"))
            self.ifail = nag.e04jdf(**arguments | user | changes, ifail=ifail)
        return self


def python_command(source):
    """The command that runs `source` in a new interpreter, which can import these helpers."""
    header = f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\n"
    return [sys.executable, "-P", "-c", header + textwrap.dedent(source)]


def run_python(source, **keywords):
    done = subprocess.run(
        python_command(source), capture_output=True, text=True, timeout=300, **keywords
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
