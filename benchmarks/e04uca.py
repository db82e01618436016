"""How the evaluations of e04uca grow with the size of a problem, beside those of an SQP method."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize

from pynagdfo.library import opt

Function = Callable[[Any], Any]
SIZES = 5, 10, 20, 40


def chain(x: Any) -> Any:
    return np.sum(10 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def ball(x: Any) -> Any:
    return np.array([0.5 * len(x) - x @ x])


def volume(x: Any) -> Any:
    return np.linspace(1, 3, len(x)) @ x


def stresses(x: Any) -> Any:
    return 1 - 1 / x[:-1:2] ** 2 - 0.5 / (x[:-1:2] * x[1::2]) - 0.1 * np.mean(1 / x)


# The objective, the constraints that must not be negative, the start and the bounds
PROBLEMS = {
    "A curved valley in a ball": (chain, ball, 0.2, (-2, 2)),
    "A linear cost with n/2 constraints": (volume, stresses, 3.0, (0.5, 10)),
}


def slopes(function: Function, x: Any) -> Any:
    return np.transpose([np.imag(function(x + 1e-30j * axis)) * 1e30 for axis in np.eye(len(x))])


def ours(cost: Function, limits: Function, start: Any, box: Any) -> tuple[float, int]:
    calls, count, comm = [], len(limits(start)), opt.nlp1_init("nlp1_solve")

    def objfun(mode: int, x: Any, objgrd: Any, nstate: int) -> Any:
        calls.append(mode)
        return cost(x), objgrd

    def confun(mode: int, needc: Any, x: Any, cjac: Any, nstate: int) -> Any:
        return limits(x), cjac

    opt.nlp1_option_string("Derivative Level = 0", comm)
    bl, bu = (np.repeat(pair, [len(start), count]) for pair in zip(box, (0, 1e20), strict=True))
    return opt.nlp1_solve([], bl, bu, objfun, start, comm, confun).objf, len(calls)


def slsqp(cost: Function, limits: Function, start: Any, box: Any, exact: bool) -> tuple[float, int]:
    constraint: Any = {"type": "ineq", "fun": limits}
    if exact:
        constraint["jac"] = lambda x: slopes(limits, x)
    found = minimize(
        cost,
        start,
        method="SLSQP",
        jac=(lambda x: slopes(cost, x)) if exact else None,
        bounds=[box] * len(start),
        constraints=constraint,
        options={"ftol": 1e-11, "maxiter": 1000},
    )
    return found.fun, found.nfev


def main() -> None:
    print("| Problem | n | e04uca | SLSQP, differences | SLSQP, derivatives | Gap | Seconds |")
    print("|---|---|---|---|---|---|---|")
    for name, (cost, limits, start, box) in PROBLEMS.items():
        for size in SIZES:
            problem, began = (cost, limits, np.full(size, start), box), time.process_time()
            value, calls = ours(*problem)
            seconds = time.process_time() - began
            (_, differenced), (least, exact) = slsqp(*problem, False), slsqp(*problem, True)
            cells = (
                name,
                size,
                calls,
                differenced,
                exact,
                f"{value / least - 1:.0e}",
                f"{seconds:.2f}",
            )
            print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main()
