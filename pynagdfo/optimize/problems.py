"""The problem of each method, from keywords alone, as `AskTell` takes them."""

from collections.abc import Mapping
from typing import Any

from pynagdfo._checks.scalars import brief
from pynagdfo._nag.keywords import GLOBAL, LOCAL
from pynagdfo.optimize import global_problem, local_problem
from pynagdfo.optimize.conventions.keywords import Keywords, NagOptions
from pynagdfo.optimize.fitting import problem as fit_problem
from pynagdfo.optimize.global_problem import GlobalProblem, read_global_problem
from pynagdfo.optimize.local_problem import LocalProblem

_OF_A_LOOP = {"disp", "maxtime", "return_all"}


def read_problem(
    method: str, x0: object, bounds: Any, keywords: Mapping[str, object], options: NagOptions | None
) -> tuple[LocalProblem | GlobalProblem, Keywords]:
    if method == "mcs":
        keys = Keywords(GLOBAL, global_problem.NAMES - _OF_A_LOOP | {"init"}, {}, keywords, options)
        return read_global_problem(bounds, x0, keys.given.get("init", "boundary"), keys), keys
    if method == "dfls":
        keys = Keywords(LOCAL, fit_problem.NAMES - _OF_A_LOOP, {}, keywords, options)
        return fit_problem.FitProblem(x0, bounds, keys), keys
    if method == "dfno":
        keys = Keywords(LOCAL, local_problem.NAMES - _OF_A_LOOP, {}, keywords, options)
        return LocalProblem(x0, bounds, keys), keys
    raise ValueError(f"method = {brief(method)} must be 'dfno', 'dfls' or 'mcs'.")
