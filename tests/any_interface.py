"""One way to call a solver through any interface, so that a test can go through all of them."""

import warnings
from typing import NamedTuple

import numpy as np
from calls import Global, Local, Watcher

import pynagdfo as nag
from pynagdfo.base import utils
from pynagdfo.library import glopt, opt

LOCAL = (*Local.ROUTINES, "handle_solve_dfno", "handle_solve_dfno_rcomm", "dfno")
GLOBAL = ("e05jbf", "bnd_mcs_solve", "mcs")
ALL = LOCAL + GLOBAL


class Refused(Exception):
    """The interface turned the input down."""


class Answer(NamedTuple):
    x: np.ndarray
    value: float
    status: int  # the IFAIL
    calls: int


class Stop(Exception):
    """An objective raises this to have the interface's own way of stopping used."""


def budget(interface, count):
    name = "DFO Max Objective Calls" if interface in LOCAL else "Function Evaluations Limit"
    return f"{name} = {count}"


def solve(interface, function, lower, upper, start=None, options=(), monitor=None):
    """Minimize through `interface`. `monitor(x)` returns true to stop."""
    lower, upper = np.array(lower, float), np.array(upper, float)
    if interface in LOCAL:
        start = np.clip(np.ones(len(lower)), lower, upper) if start is None else start
        options = [*options, *(["DFO Monitor Frequency = 1"] if monitor else [])]
    runner = _RUNNERS.get(interface) or (lambda *arguments: _nag_local(interface, *arguments))
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", utils.NagWarning)
            answer = runner(function, lower, upper, start, options, monitor or (lambda x: False))
    except nag.NagFailure as failure:
        raise Refused(failure.message) from None
    except utils.NagValueError as error:
        raise Refused(error.msg) from None
    return answer._replace(status=caught[0].message.errno) if caught else answer


def _with_inform(function, x, stop):
    try:
        return function(x), 0
    except Stop:
        return None, stop


def _nag_local(interface, function, lower, upper, start, options, monitor):
    solve = Local(function, start, options, (lower, upper))
    mode = {"fail": None} if interface.endswith("c") else {"ifail": 0}
    try:
        if interface in ("e04jdf", "e04jdc"):
            solve.run(
                interface,
                objfun=lambda nvar, x, *_: _with_inform(function, x, -2),
                monit=lambda nvar, x, *_: -bool(monitor(x)),
                **mode,
            )
        else:
            _exchange(solve, lambda: solve.call(**mode), function, monitor)
    except nag.NagFailure as failure:
        if failure.ifail is None or 0 < failure.ifail < 17:
            raise
        solve.ifail = failure.ifail
    return Answer(solve.best, solve.rinfo[0], solve.ifail, int(solve.stats[0]))


def _exchange(solve, call, function, monitor):
    while call():
        if solve.irevcm == 2:
            solve.irevcm = -2 if monitor(solve.best.copy()) else 2
            continue
        value, inform = _with_inform(function, solve.best.copy(), -2)
        solve.f[0], solve.irevcm = (0, inform) if inform else (value, 1)


def _library_rcomm(function, lower, upper, start, options, monitor):
    solve = Local(function, start, options, (lower, upper))

    def call():
        results = opt.handle_solve_dfno_rcomm(solve.handle, solve.irevcm, solve.x, solve.f)
        solve.irevcm, _, solve.rinfo, solve.stats = results
        return solve.irevcm

    _exchange(solve, call, function, monitor)
    return Answer(solve.best, solve.f[0], 0, int(solve.stats[0]))


def _terminating(function):
    def callback(x, *_):
        try:
            return function(x)
        except Stop:
            raise utils.UserCallbackTerminate from None

    return callback


def _raising(monitor, signal):
    def callback(x):
        if monitor(x):
            raise signal

    return callback


def _library_local(function, lower, upper, start, options, monitor):
    handle = Local(function, start, options, (lower, upper)).handle
    monit = _terminating(_raising(monitor, Stop))
    x, rinfo, stats = opt.handle_solve_dfno(handle, start, _terminating(function), monit)
    return Answer(x, rinfo[0], 0, int(stats[0]))


def _nag_global(function, lower, upper, start, options, monitor):
    def monit(*arguments):
        watcher.seen.clear()
        watcher(*arguments)
        return -bool(monitor(arguments[2]))

    watcher = Watcher()
    call = Global(function, lower, upper, options, monit=monit, ifail=0)
    call.arguments["objfun"] = lambda n, x, *_: _with_inform(function, x, -1)
    try:
        call.run()
    except nag.NagFailure as failure:
        if 0 < failure.ifail < 4:
            raise
        call.obj, call.ifail = failure.results
    return Answer(call.x, call.obj, call.ifail, watcher.seen[-1]["ncall"])


def _library_global(function, lower, upper, start, options, monitor):
    comm, counts, watch = glopt.bnd_mcs_init(), [0], _terminating(_raising(monitor, Stop))
    for option in options:
        glopt.bnd_mcs_optset_string(option, comm)

    def monit(ncall, xbest, *_):
        counts[0] = ncall
        watch(xbest)

    results = glopt.bnd_mcs_solve(_terminating(function), 0, lower, upper, comm, monit=monit)
    return Answer(results.x, results.obj, 0, counts[0])


def _scipy(interface, stopped, nag_defaults):
    def run(function, lower, upper, start, options, monitor):
        entered = []

        def fun(x):
            entered.append(True)
            return function(x)

        keywords = {"x0": start} if interface is nag.dfno else {}
        try:
            result = interface(
                fun,
                bounds=list(zip(lower, upper, strict=True)),
                callback=_raising(monitor, StopIteration),
                options=[*nag_defaults(int(np.sum(lower < upper))), *options],
                **keywords,
            )
        except ValueError as error:
            if entered:
                raise
            raise Refused(str(error)) from None
        return Answer(
            result.x, result.fun, stopped if result.status == 99 else result.status, result.nfev
        )

    return run


_RUNNERS = {
    "handle_solve_dfno": _library_local,
    "handle_solve_dfno_rcomm": _library_rcomm,
    "e05jbf": _nag_global,
    "bnd_mcs_solve": _library_global,
    "dfno": _scipy(
        nag.dfno, 20, lambda n: [budget("dfno", 500), "DFO Starting Trust Region = 0.1"]
    ),
    "mcs": _scipy(nag.mcs, 6, lambda n: [budget("mcs", max(100 * n * n, 1))]),
}
