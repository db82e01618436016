"""The two conventions for reporting a failure: IFAIL and `fail`."""

import contextlib
from dataclasses import dataclass
from numbers import Real
from types import TracebackType
from typing import Self

from pynagdfo._checks.scalars import brief
from pynagdfo._nag.errors.outcomes import UNEXPECTED
from pynagdfo._nag.io.units import UNITS
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Code, Outcome, Refusal


class NagFailure(Exception):
    """Raised where NAG would halt the program: with `ifail = 0` or `fail = None` on entry.

    Arrays are filled before it is raised. `routine`, `ifail`, `code` (the C code, or None) and
    `message` describe the failure; `results` is what the call would have returned.
    """

    def __init__(
        self, routine: str, ifail: int | None, code: Code | None, message: str, results: object
    ) -> None:
        super().__init__(routine, ifail, code, message, results)
        self.routine, self.ifail, self.code = routine, ifail, code
        self.message, self.results = message, results

    def __str__(self) -> str:
        labels = [] if self.ifail is None else [f"ifail = {self.ifail}"]
        labels += [] if self.code is None else [self.code.name]
        return f"{self.routine} ({', '.join(labels)}): {self.message}"


@dataclass(slots=True)
class NagError:
    """The `fail` argument of the C-style routines.

    Each call sets `code` and `message`. With `print` true a failure is also written to the
    error unit. Pass None in its place to have `NagFailure` raised.
    """

    code: Code = Code.NE_NOERROR
    message: str = ""
    print: bool = False


class _Call:
    """Catches a Refusal from the body of a `with` statement, and reports it."""

    def __init__(self, routine: str) -> None:
        self.routine = routine

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> bool:
        if not isinstance(error, Refusal):
            return False
        self.report(error)
        return True

    def report(self, refusal: Refusal) -> None:
        raise NotImplementedError

    def _print(self, *lines: str) -> None:
        # A broken error unit must not hide the failure itself.
        with contextlib.suppress(OSError):
            UNITS.write(UNITS.error, "".join(f" ** {line}\n" for line in lines))


class FortranCall(_Call):
    """A call under the IFAIL convention. `results` holds the other scalars that it returns."""

    def __init__(
        self, routine: str, mode: object, *results: object, bad_argument: Outcome = BAD_ARGUMENT
    ) -> None:
        self.routine, self.mode, self.results = routine, mode, results
        self.bad_argument = bad_argument
        self.ifail = 0

    def report(self, refusal: Refusal) -> None:
        outcome = self.bad_argument if refusal.outcome == BAD_ARGUMENT else refusal.outcome
        linked = UNITS.host is not None and UNITS.host.is_calling()
        if outcome.ifail is None and linked:  # no exception can reach it
            outcome = UNEXPECTED
        if outcome.ifail is None:
            raise ValueError(f"{self.routine}: {refusal.message}") from None
        self.ifail = outcome.ifail
        mode = self.mode if isinstance(self.mode, Real) else 0
        if mode == 1:
            return
        hard = "execution terminated" if linked else "exception raised"
        self._print(
            *refusal.message.splitlines(),
            f"ABNORMAL EXIT from pynagdfo routine {self.routine.upper()}: IFAIL ={self.ifail:6d}",
            "soft failure - control returned" if mode == -1 else f"hard failure - {hard}",
        )
        if mode != -1:
            results = (*self.results, self.ifail) if self.results else self.ifail
            raise NagFailure(self.routine, *outcome, refusal.message, results) from None


class CCall(_Call):
    """A call under the `fail` convention. `results` is what it returns when it fails."""

    def __init__(self, routine: str, fail: NagError | None, results: object = None) -> None:
        self.routine, self.fail, self.results = routine, fail, results
        if isinstance(fail, NagError):
            fail.code, fail.message = Code.NE_NOERROR, ""
        elif fail is not None:
            raise TypeError(f"{routine}: fail = {brief(fail)} must be a NagError or None.")

    def report(self, refusal: Refusal) -> None:
        failure = NagFailure(self.routine, *refusal.outcome, refusal.message, self.results)
        if self.fail is None:
            raise failure from None
        self.fail.code = failure.code or Code.NE_INTERNAL_ERROR
        self.fail.message = f"{self.routine}: {self.fail.code.name}: {refusal.message}"
        if self.fail.print:
            self._print(*self.fail.message.splitlines())
