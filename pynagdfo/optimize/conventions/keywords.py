"""Sorts a call's keywords into ours, those of SciPy's optimizers and NAG's, and reads them.

A keyword that would change the problem or limit the cost is obeyed or refused. One that only tunes
another method gets SciPy's warning.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import as_real, brief
from pynagdfo._nag.keywords import Vocabulary
from pynagdfo.optimize.conventions.arguments import read_seed, vector
from pynagdfo.optimize.conventions.wording import keyword_for, warn

NagOptions = Mapping[str, object] | Iterable[str]

MAX_COUNT = 2**53
MAX_BATCH = 10_000
_BUDGETS = "maxfev", "maxfun", "maxev", "max_nfev"
_DERIVATIVES = "jac", "hess", "hessp"
_DIFFERENCES = "2-point", "3-point", "cs"  # a caller who names one has no derivatives either
SHARED = frozenset(
    (*_BUDGETS, *_DERIVATIVES, "maxiter", "batch", "maximize", "rng", "seed", "disp", "tol")
) | {"target", "f_target", "f_min", "f_min_rtol", "f_tol", "integrality"}
SHARED |= {"constraints", "response_bounds", "ctol"}

_F_MIN_RTOL = 1e-4  # the default of direct and shgo
_YES, _NO = ("YES", "ON", "TRUE", "MAXIMIZE"), ("NO", "OFF", "FALSE", "MINIMIZE")
# Names, and likely slips for names, that must not be passed over with a warning.
_REFUSED = (
    (r"max(?!cor$|ls$|cgit$).*|n?iters?|niter_success|nfev|budget", "limit the cost with maxfev"),
    (r".*(objective.calls|evaluations.limit)", "limit the cost with maxfev"),
    (r"time_?(out|limit)", "limit the cost with maxfev, or stop from a callback"),
    (r"constr(aint|ains?)?|cons|(f_)?i?eqcons|[ab]_(ub|eq)", "pass constraints"),
    (r"responses?(_?(bound|limit)s?)?", "pass response_bounds"),
    (r"bound|bnds|lb|ub|lower|upper|ranges", "pass bounds"),
    (r"integer.*|integral|discrete", "the variables are continuous"),
    (r"initial_simplex", "pass the start as x0, and the size of the first steps as scale"),
    (r"sigma|weights?", "weight the residuals in fun, or call curve_fit"),
    (r"kwargs|kwds", "bind keywords to fun with functools.partial"),
)


class Keywords:
    """`plain` holds the arguments in the signature, and `more` the other keywords of the call."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        names: Collection[str],
        plain: Mapping[str, object],
        more: Mapping[str, object],
        options: NagOptions | None,
    ) -> None:
        self.given: dict[str, Any] = {k: value for k, value in plain.items() if value is not None}
        self.spellings: dict[str, str] = {}  # the caller's name for each of ours, if it differs
        self.nag_options: dict[str, Any] = {}
        if more or options is not None:
            self._sort(vocabulary, names, more, options)
        self._warn_of_derivatives()

    def _sort(
        self,
        vocabulary: Vocabulary,
        names: Collection[str],
        more: Mapping[str, object],
        options: NagOptions | None,
    ) -> None:
        if isinstance(options, Mapping):
            more, options = {**more, **options}, None
        elif not (options is None or isinstance(options, Iterable)):
            raise ValueError(f"options = {brief(options)} must be a mapping or strings.")
        nag, unknown = {}, []
        for name, value in more.items():
            if name in names:
                self.given |= {} if value is None else {name: value}
            elif vocabulary.knows(str(name)):
                nag[str(name)] = value
            else:
                _refuse_if_binding(str(name), value)
                unknown.append(str(name))
        lines = [options] if isinstance(options, str) else options or ()
        self.nag_options = vocabulary.read(nag, lines)
        typed = {name.replace("_", " ").lower(): name for name in nag}
        for option in self.nag_options:
            self.spellings[keyword_for(option)] = typed.get(option.lower(), option)
        if unknown:
            warn(f"Unknown solver options: {', '.join(unknown)}")

    def refuse_integers(self, lower: Floats, upper: Floats) -> None:
        """A variable that equal bounds fix at a whole number is an integer already."""
        if (given := self.given.get("integrality")) is None or not np.any(given):
            return
        marked = vector("integrality", given, len(lower)) != 0
        if (marked & ((lower < upper) | (lower != np.round(lower)))).any():
            raise ValueError(
                f"integrality = {brief(given)} cannot be used: the variables are continuous. "
                "Solve once for each integer value, fixing it by equal bounds."
            )

    def _warn_of_derivatives(self) -> None:
        for name in _DERIVATIVES:
            given = self.given.get(name, False)
            if given is not False and not (isinstance(given, str) and given in _DIFFERENCES):
                warn(f"This solver uses no derivatives ({name}).", RuntimeWarning)

    def one_of(self, ours: str, *others: str) -> str:
        """The name under which a thing was given, or ours if it was not."""
        used = [name for name in (ours, *others) if name in self.given]
        if len(used) > 1:
            raise ValueError(f"{used[0]} and {used[1]} mean the same. Pass only one of them.")
        if used and used[0] != ours:
            self.spellings.setdefault(ours, used[0])
        return used[0] if used else ours

    def spelled(self, keyword: str) -> str:
        return self.spellings.get(keyword, keyword)

    def _refusal(self, name: str, rule: str) -> ValueError:
        return ValueError(f"{name} = {brief(self.given[name])} must be {rule}.")

    def _number(self, name: str) -> float:
        value = self.given[name]
        try:
            number = float(value) if isinstance(value, str) else as_real(value)
        except ValueError:
            number = None
        return math.nan if number is None else number

    def count(self, name: str, most: float = math.inf) -> int | None:
        if name not in self.given:
            return None
        number = self._number(name)
        if not (1 <= number <= most and (number == math.inf or number.is_integer())):
            limit = "or more" if most == math.inf else f"to {most}"
            raise self._refusal(name, f"a whole number, 1 {limit}")
        return int(min(number, MAX_COUNT))

    def size(self, name: str, *, zero: bool = True) -> float | None:
        """A finite number that is not negative."""
        if name not in self.given:
            return None
        number = self._number(name)
        if not 0 <= number < math.inf or (number == 0 and not zero):
            raise self._refusal(name, "finite and " + ("not negative" if zero else "positive"))
        return number

    def flag(self, name: str) -> bool | None:
        if name not in self.given:
            return None
        value = self.given[name]
        if isinstance(value, str) and value.upper() in _YES + _NO:
            return value.upper() in _YES
        if isinstance(value, str) or as_real(value) is None:
            raise self._refusal(name, "True or False")
        return bool(value)

    def budget(self) -> int | None:
        """Every limit on the evaluations holds, so the least one counts."""
        limits = [(self.count(name) or 0, name) for name in _BUDGETS if name in self.given]
        if not limits:
            return None
        limit, name = min(limits)
        if name != "maxfev":
            self.spellings.setdefault("maxfev", name)
        return limit

    def seed(self) -> int | None:
        name = self.one_of("rng", "seed")
        return read_seed(name, self.given.get(name))

    def target(self) -> tuple[float, float | None] | None:
        """The value to stop at, and how near counts as reached if its name settles that."""
        for name in ("f_target", "f_min"):
            if name in self.given and self._number(name) == -math.inf:  # SciPy's "no target"
                del self.given[name]
        name = self.one_of("target", "f_target", "f_min")
        if name not in self.given:
            return None
        value = self._number(name)
        if math.isnan(value):
            raise self._refusal(name, "a real number")
        if name != "f_min":
            return value, None if name == "target" else 0.0
        share = self.size(self.one_of("f_min_rtol", "f_tol"))
        return value, (_F_MIN_RTOL if share is None else share) * (abs(value) or 1)


def is_empty(value: object) -> bool:
    return value is None or (isinstance(value, list | tuple | dict) and not value)


def _refuse_if_binding(name: str, value: object) -> None:
    if name == "minimizer_kwargs" and isinstance(value, Mapping):
        for key in ("constraints", "bounds", "args"):
            if not is_empty(value.get(key)):
                raise ValueError(f"minimizer_kwargs holds {key}, which cannot be used there.")
    for pattern, advice in _REFUSED:
        if value is not None and re.fullmatch(pattern, name.lower()):
            raise ValueError(f"{name} = {brief(value)} is not a keyword of this solver: {advice}.")
