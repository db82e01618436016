"""The array arguments of the local solver's NAG-style calls."""

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Output
from pynagdfo._checks.scalars import brief, integer
from pynagdfo._core.objective import Objective
from pynagdfo._nag.e04 import local_solve
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e04.local_run import MEASURES, LocalRun, StepMonitor
from pynagdfo._nag.errors.outcomes import MISMATCH
from pynagdfo._outcomes.codes import Refusal


def points_output(x: object, size: int, width: int) -> Output:
    return Output("x", x, (size, width))


def values_output(f: object, width: int, residuals: int) -> Output:
    return Output("rx", f, (residuals, width)) if residuals else Output("f", f, (width,))


def measure_outputs(rinfo: object, stats: object) -> tuple[Output, Output]:
    return Output("rinfo", rinfo, (MEASURES,)), Output("stats", stats, (MEASURES,))


def reverse_outputs(
    size: int, residuals: int, width: int, x: object, f: object, rinfo: object, stats: object
) -> tuple[Output, Output, Output, Output]:
    values = values_output(f, width, residuals)
    return points_output(x, size, width), values, *measure_outputs(rinfo, stats)


def check_first_call(
    size: int, residuals: int, maxeval: object, x: object, f: object, rinfo: object, stats: object
) -> int:
    """Check the arrays of a solve by reverse communication, and return MAXEVAL."""
    width = integer("maxeval", maxeval)
    if width < 1:
        raise Refusal(MISMATCH, f"On entry, maxeval = {brief(width)}. Constraint: maxeval > 0.")
    arrays.check_outputs(*reverse_outputs(size, residuals, width, x, f, rinfo, stats))
    return width


def deliver(run: LocalRun, x: Output, f: Output | None, rinfo: Output, stats: Output) -> None:
    """Write the best pair and the measures."""
    point, value = run.best_point, run.best_value
    writes = [(x, point), *zip((rinfo, stats), run.measures(), strict=True)]
    arrays.write_results(point, value, *writes, *([] if f is None else [(f, run.best_outputs)]))


def solve_in_place(
    handle: Handle,
    objective: Objective,
    monitor: StepMonitor | None,
    x: object,
    rinfo: object,
    stats: object,
    rx: Output | None = None,
) -> None:
    """The body of e04jdf and e04jdc, and with `rx` that of e04fff and e04ffc."""
    point = Output("x", x, (handle.size,))
    measures = measure_outputs(rinfo, stats)
    arrays.check_outputs(point, *measures, *([] if rx is None else [rx]))
    start = arrays.read("x", x, (handle.size,))
    ending = local_solve.solve(
        handle,
        start,
        objective,
        monitor,
        lambda run: deliver(run, point, rx, *measures),
        residuals=0 if rx is None else handle.residuals,
    )
    ending.raise_if_failed()
