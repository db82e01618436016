"""The layout of what the solvers on a handle and e04ryf print."""

import math
from collections.abc import Sequence

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief, integer, text
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.errors.outcomes import BAD_COMMAND, BAD_INTEGER, WRITE_FAILED
from pynagdfo._nag.io.units import UNITS, Unit, Units
from pynagdfo._nag.options.local_options import BATCH_SIZE, LISTED, LOCAL_OPTIONS, SQUARES_LISTED
from pynagdfo._nag.options.table import Option, Value
from pynagdfo._outcomes.codes import Refusal

TITLE = "pynagdfo E04J(D|E), Derivative-free solver for bound constrained nonlinear functions"
SQUARES_TITLE = "pynagdfo E04F(F|G), Derivative-free solver for data fitting (least squares)"
GLOBAL_TITLE = "pynagdfo E05KB, Multilevel coordinate search for bound constrained problems"
LOG_RULE = "  " + "-" * 40
LOG_HEADING = (LOG_RULE, "   step |    obj        rho    |    nf   |", LOG_RULE)
SWEEP_HEADING = (LOG_RULE, "  sweep |         obj          |    nf   |", LOG_RULE)

# Parts of a model that e04ryf can be asked for, and that a handle never holds here.
_ABSENT_PARTS = (
    "Linear constraints bounds",
    "Linear constraints detailed",
    "Nonlinear constraints bounds",
    "Nonlinear constraints detailed",
    "Matrix constraints",
    "Matrix constraints detailed",
    "Multipliers sizes",
)


def header(title: str, *, framed: bool) -> list[str]:
    rule = " " + "-" * (len(title) + 4)
    return ["", rule, f"    {title}", rule, ""] if framed else [f"   {title}"]


def _listed_value(name: str, value: Value, *, exact: bool) -> str:
    if isinstance(value, str):
        return "All" if (name, value) == ("Print Solution", "YES") else value.title()
    if isinstance(value, int):
        return str(value)
    if math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    if exact:  # more digits where six would change the value when the list is read back
        return np.format_float_scientific(value, min_digits=5).upper()
    return f"{value:.5E}" if abs(value) < 1e100 else f"{value:.4E}"


def option_list(
    handle: Handle, units: Units, groups: Sequence[Sequence[Option]], others: str | tuple[str, ...]
) -> list[str]:
    """The options in `groups`, then any that the user has set and whose name starts as `others`."""
    values, lines = handle.options(units), [" Begin of Options"]
    listed = {option.name for group in groups for option in group}
    unlisted = (name for name in handle.chosen if name not in listed and name.startswith(others))
    for group in (*groups[:-1], [*groups[-1], *map(LOCAL_OPTIONS.find, unlisted)]):
        for option in group:
            chosen = option.name in handle.chosen
            value = _listed_value(option.name, values[option.name], exact=chosen)
            lines.append(
                f"     {option.name.title():<30}={value:>20}     * {'U' if chosen else 'd'}"
            )
        lines.append("")
    return [*lines[:-1], " End of Options", ""]


def _labelled(label: str, value: object, width: int) -> str:
    return f"{label} {value!s:>{width - len(label) - 1}}"


def _objective_kind(handle: Handle) -> str:
    if handle.residuals:
        return "LeastSquares"
    return "Nonlinear" if handle.has_objective else "Not defined"


def statistics(handle: Handle) -> list[str]:
    lower, upper = handle.bounds
    free = int((np.isinf(lower) & np.isinf(upper)).sum())
    return [
        " Problem Statistics",
        _labelled("   No of variables", handle.size, 37),
        _labelled("     free (unconstrained)", free, 37),
        _labelled("     bounded", handle.size - free, 37),
        _labelled("   Objective function", _objective_kind(handle), 37),
        *([_labelled("     No of residuals", handle.residuals, 37)] if handle.residuals else []),
        "",
    ]


def log_row(step: int, value: float, rho: float, calls: int, slow: bool) -> str:
    return f"{step:7d} |{value:10.2E}{rho:10.2E}  |{calls:6d}   |{' s' if slow else ''}"


def sweep_row(sweep: int, value: float, calls: int) -> str:
    return f"{sweep:7d} |{value:17.5E}     |{calls:6d}   |"


def summary(status: str, value: float, counts: dict[str, int]) -> list[str]:
    return [
        f"  Status: {status}",
        "",
        _labelled("  Value of the objective", f"{value:.5E}", 55),
        *(_labelled(f"  Number of {what}", count, 55) for what, count in counts.items()),
        "",
    ]


def timings(*seconds: float) -> list[str]:
    """The total time, and the time in the objective if that is known."""
    labels = "  Total time spent in the solver", "  Time spent in the objective evaluation"
    pairs = zip(labels, seconds, strict=False)
    return [" Timings", *(_labelled(label, f"{time:.3f}", 55) for label, time in pairs), ""]


def _numbered_rows(*columns: Floats) -> list[str]:
    def cell(number: float) -> str:
        return f"{number:12}   " if math.isinf(number) else f"{number:15.5E}"

    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [f"{i:6d}{''.join(map(cell, row))[1:]}".rstrip() for i, row in enumerate(rows, 1)]


def solution(handle: Handle, point: Floats) -> list[str]:
    lower, upper = handle.bounds
    heading = "   idx   Lower bound       Value       Upper bound"
    return [" Primal variables:", heading, *_numbered_rows(lower, point, upper), ""]


def _model_part(handle: Handle, keyword: str) -> list[str]:
    key = "".join(keyword.split()).lower()
    if key == "overview":
        phase = "Problem and option settings are editable" if handle.solve is None else "Solving"
        return [" Overview", f"   Status: {phase}", *statistics(handle)[1:]]
    if key == "objective":
        return [" Objective function", f"   {_objective_kind(handle)}", ""]
    if key == "simplebounds":
        heading = "   idx   Lower bound    Upper bound"
        return [" Simple bounds", heading, *_numbered_rows(*handle.bounds), ""]
    if key == "options":
        listed = SQUARES_LISTED if handle.residuals else LISTED
        return option_list(handle, UNITS, listed, (BATCH_SIZE, "MCS"))
    for part in _ABSENT_PARTS:
        if key == part.replace(" ", "").lower():
            return [f" {part}", "   Not defined", ""]
    raise Refusal(
        BAD_COMMAND,
        f"cmdstr holds the keyword {brief(keyword.strip())}. Constraint: each keyword is one of "
        f"Overview, Objective, Simple bounds, Options, {', '.join(_ABSENT_PARTS)}.",
    )


def print_model(handle: Handle, unit: Unit, commands: object) -> None:
    """Write the parts of the model that the comma-separated `commands` name."""
    if hasattr(unit, "__index__") and integer("nout", unit) < 0:
        raise Refusal(BAD_INTEGER, f"On entry, nout = {brief(unit)}. Constraint: nout >= 0.")
    keywords = [word for word in text("cmdstr", commands).split(",") if word.strip()] or [""]
    lines = [line for keyword in keywords for line in _model_part(handle, keyword)]
    try:
        UNITS.write(unit, "\n".join(lines) + "\n")
    except OSError as error:
        raise Refusal(WRITE_FAILED, f"nout = {brief(unit)} cannot be written: {error}.") from None
