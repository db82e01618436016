"""The calls that `mcs` and SciPy's differential evolution need on constrained global problems.

The problems are those of the CEC 2006 set with up to ten variables and a feasible set that is
small or in several parts. A call is one point, at which the objective and all constraints are
evaluated. A point is a hit if it is feasible and within 1e-4 of the minimum, relative to its size.
"""

import argparse
import itertools
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import pi, sin
from scipy.optimize import NonlinearConstraint, differential_evolution

from pynagdfo import mcs

SLACK = 1e-4  # of an equality, as in the set's rules; differential evolution needs it
MOST_CALLS = 20_000
CENTRES = np.array(list(itertools.product(range(1, 10), repeat=3)))


class Design(NamedTuple):
    outputs: Callable[..., Sequence[float]]  # the objective, values <= 0, and values = 0
    box: Sequence[tuple[float, float]]
    minimum: float
    equalities: int = 0


def g05(a: float, b: float, c: float, d: float) -> list[float]:
    return [
        3 * a + 1e-6 * a**3 + 2 * b + 2e-6 / 3 * b**3,
        abs(c - d) - 0.55,
        1000 * (sin(-c - 0.25) + sin(-d - 0.25)) + 894.8 - a,
        1000 * (sin(c - 0.25) + sin(c - d - 0.25)) + 894.8 - b,
        1000 * (sin(d - 0.25) + sin(d - c - 0.25)) + 1294.8,
    ]


def g06(x: float, y: float) -> list[float]:
    inner, outer = (x - 5) ** 2 + (y - 5) ** 2, (x - 6) ** 2 + (y - 5) ** 2
    return [(x - 10) ** 3 + (y - 20) ** 3, 100 - inner, outer - 82.81]


def g08(x: float, y: float) -> list[float]:
    waves = sin(2 * pi * x) ** 3 * sin(2 * pi * y)
    return [-waves / (x**3 * (x + y)), x**2 - y + 1, 1 - x + (y - 4) ** 2]


def g09(a: float, b: float, c: float, d: float, e: float, f: float, g: float) -> list[float]:
    cost = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6
    return [
        cost + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g,
        2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
        7 * a + 3 * b + 10 * c**2 + d - e - 282,
        23 * a + b**2 + 6 * f**2 - 8 * g - 196,
        4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    ]


def g10(*x: float) -> list[float]:
    return [
        sum(x[:3]),
        0.0025 * (x[3] + x[5]) - 1,
        0.0025 * (x[4] + x[6] - x[3]) - 1,
        0.01 * (x[7] - x[4]) - 1,
        833.33252 * x[3] + 100 * x[0] - x[0] * x[5] - 83333.333,
        1250 * (x[4] - x[3]) + x[1] * (x[3] - x[6]),
        1250000 + x[2] * (x[4] - x[7]) - 2500 * x[4],
    ]


def g12(*x: float) -> list[float]:
    nearest = ((CENTRES - x) ** 2).sum(axis=1).min()
    return [np.sum((np.array(x) - 5) ** 2) / 100 - 1, nearest - 0.0625]


def g13(*x: float) -> list[float]:
    sphere, cubes = np.dot(x, x) - 10, x[0] ** 3 + x[1] ** 3 + 1
    return [np.exp(np.prod(x)), sphere, x[1] * x[2] - 5 * x[3] * x[4], cubes]


def g18(*x: float) -> list[float]:
    a, b, c, d, e, f, g, h, i = x
    sides = [(c, d), (i, 0), (e, f), (a, b - i), (a - e, b - f), (a - g, b - h)]
    sides += [(c - e, d - f), (c - g, d - h), (g, h - i)]
    areas = [b * c - a * d, -c * i, e * i, f * g - e * h]
    return [sum(areas) / 2, *(u * u + v * v - 1 for u, v in sides), *areas]


def g24(x: float, y: float) -> list[float]:
    curves = np.polyval([2, -8, 8, 0, 2], x), np.polyval([4, -32, 88, -96, 36], x)
    return [-x - y, y - float(curves[0]), y - float(curves[1])]


DESIGNS = {
    "g05": Design(g05, [(0, 1200)] * 2 + [(-0.55, 0.55)] * 2, 5126.4981, 3),
    "g06": Design(g06, [(13, 100), (0, 100)], -6961.81388),
    "g08": Design(g08, [(1e-3, 10)] * 2, -0.0958250),
    "g09": Design(g09, [(-10, 10)] * 7, 680.630057),
    "g10": Design(g10, [(100, 1e4)] + [(1e3, 1e4)] * 2 + [(10, 1e3)] * 5, 7049.24802),
    "g11": Design(lambda x, y: [x**2 + (y - 1) ** 2, y - x**2], [(-1, 1)] * 2, 0.75, 1),
    "g12": Design(g12, [(0, 10)] * 3, -1),
    "g13": Design(g13, [(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3, 0.0539498, 3),
    "g18": Design(g18, [(-10, 10)] * 8 + [(0, 20)], -0.8660254),
    "g24": Design(g24, [(0, 3), (0, 4)], -5.5080133),
}


class CallsSpent(Exception):
    pass


def trial(design: Design, seed: int, ours: bool) -> tuple[float, int]:
    """The calls until the first hit, and until our stop. Each side grows by up to a tenth."""
    lower, upper = np.array(design.box, float).T
    upper += (upper - lower) * np.random.default_rng(seed).uniform(0, 0.1, len(lower))
    seen: dict[bytes, Any] = {}
    hits: list[int] = []
    limits = np.zeros((2, len(design.outputs(*upper)) - 1))
    limits[0, : limits.shape[1] - design.equalities] = -np.inf
    loose = limits + np.isfinite(limits[0]) * np.array([[-SLACK], [SLACK]])

    def outputs(x: Any) -> Any:
        if (key := x.tobytes()) not in seen:
            if len(seen) == MOST_CALLS or (hits and not ours):
                raise CallsSpent
            value, *responses = seen[key] = np.array(design.outputs(*x.tolist()))
            feasible = (loose[0] <= responses).all() and (responses <= loose[1] + 1e-9).all()
            if feasible and value <= design.minimum + 1e-4 * abs(design.minimum):
                hits.append(len(seen))
        return seen[key]

    def objective(x: Any) -> float:
        return float(outputs(x)[0])

    constraint: Any = NonlinearConstraint(lambda x: outputs(x)[1:], *(limits if ours else loose))
    box: Any = list(zip(lower, upper, strict=True))
    try:
        if ours:
            result = mcs(objective, box, constraints=constraint)
            if result.success and result.fun <= design.minimum + 1e-4 * abs(design.minimum):
                hits.append(len(seen))  # its own tolerance may be wider than 1e-9
        else:
            options: dict[str, Any] = {"rng": seed, "tol": 0, "polish": False}
            differential_evolution(objective, box, constraints=constraint, **options)
    except CallsSpent:
        pass
    return hits[0] if hits else np.inf, len(seen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only-ours", action="store_true")
    arguments = parser.parse_args()
    print("Problem, n; for each solver the runs with a hit, and the median calls to it and in all")
    for name, design in DESIGNS.items():
        cells = [name, len(design.box)]
        for ours in (True,) if arguments.only_ours else (True, False):
            first, last = np.array([trial(design, k, ours) for k in range(arguments.seeds)]).T
            cells += [
                np.isfinite(first).sum(),
                f"{np.median(first):,.0f}",
                f"{np.median(last):,.0f}",
            ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
