"""Model fits as their users pose them: simulated data, natural units and a rough start.

Each generator draws the data, the start and a wide box from the random generator that it is given.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from problems import Function, Vector
from scipy import constants, special

Curve = Callable[[Vector], Vector]


class Parameter(NamedTuple):
    truth: float
    start: float
    box: tuple[float, float]  # for a global search
    bounds: tuple[float, float] = (-np.inf, np.inf)  # for a local one


class Model(NamedTuple):
    """Least squares if it has residuals, and otherwise a negative log-likelihood."""

    parameters: list[Parameter]
    function: Function
    residuals: Curve | None = None
    data: Vector | None = None  # what the residuals subtract from the model's output


def _sizes(
    rng: Generator, *values: float, factor: float = 2.5, bounded: bool = False
) -> list[Parameter]:
    """Parameters known to within a factor. The box runs from zero to 2 to 30 times the value."""
    bounds = (0.0 if bounded else -np.inf, np.inf)
    parameters = []
    for value in values:
        start, far = value * factor ** rng.uniform(-1, 1), value * 2 * 15 ** rng.random()
        parameters.append(Parameter(value, start, (min(0, far), max(0, far)), bounds))
    return parameters


def _position(rng: Generator, value: float, doubt: float) -> Parameter:
    """A parameter known to within a distance. The box reaches 2 to 10 times as far."""
    below, above = doubt * rng.uniform(2, 10, 2)
    return Parameter(value, value + doubt * rng.uniform(-1, 1), (value - below, value + above))


def _unknowns(rng: Generator, *values: float) -> list[Parameter]:
    """Coefficients of which not even the sign is known, so that they start at zero."""
    return [_position(rng, value, abs(value))._replace(start=0.0) for value in values]


def _truth(parameters: list[Parameter]) -> Vector:
    return np.array([parameter.truth for parameter in parameters])


def _least_squares(
    rng: Generator, parameters: list[Parameter], curve: Curve, error: float, relative: bool = False
) -> Model:
    """Fit the curve to its own values plus errors. Absolute residuals keep the data's units."""
    exact = curve(_truth(parameters))
    weights = 1 / np.abs(exact) if relative else 1.0
    measured = exact + rng.normal(0, error, len(exact)) / weights

    def residuals(p: Vector) -> Vector:
        return (curve(p) - measured) * weights

    return Model(
        parameters, lambda p: float(np.square(residuals(p)).sum()), residuals, measured * weights
    )


def arrhenius(rng: Generator) -> Model:
    """A rate constant against temperature: the prefactor in 1/s and the energy in J/mol."""
    thermal = constants.R * np.linspace(300, 380, 14)
    parameters = _sizes(rng, 2e11, factor=10) + _sizes(rng, 8.5e4, factor=1.1)
    return _least_squares(rng, parameters, lambda p: p[0] * np.exp(-p[1] / thermal), 0.04, True)


def enzyme(rng: Generator) -> Model:
    """Michaelis-Menten kinetics with a competitive inhibitor, in mol/l and seconds."""
    substrate, inhibitor = np.tile(np.geomspace(5e-6, 8e-4, 8), 3), np.repeat([0, 2e-6, 1e-5], 8)

    def rate(p: Vector) -> Vector:
        return p[0] * substrate / (p[1] * (1 + inhibitor / p[2]) + substrate)

    return _least_squares(rng, _sizes(rng, 3e-8, 4e-5, 2e-6, factor=4, bounded=True), rate, 6e-10)


def hill(rng: Generator) -> Model:
    """A dose-response curve in counts against mol/l. A negative midpoint gives NaN."""
    dose = np.repeat(np.geomspace(1e-10, 1e-5, 11), 2)
    parameters = _sizes(rng, 1800, 5.2e4, 1.3, factor=1.6) + _sizes(rng, 3e-8, factor=8)

    def response(p: Vector) -> Vector:
        return p[0] + (p[1] - p[0]) / (1 + (p[3] / dose) ** p[2])

    return _least_squares(rng, parameters, response, 900)


def impedance(rng: Generator) -> Model:
    """A resistor in series with two RC elements, in ohms and farads: log modulus and phase."""
    s = 2j * np.pi * np.geomspace(0.1, 1e7, 33)

    def spectrum(p: Vector) -> Vector:
        logarithm = np.log(p[0] + p[1] / (1 + s * p[1] * p[2]) + p[3] / (1 + s * p[3] * p[4]))
        return np.concatenate([logarithm.real, logarithm.imag])

    parameters = _sizes(rng, 22, 1.5e3, 2e-9, 4.7e4, 1e-6, factor=4, bounded=True)
    return _least_squares(rng, parameters, spectrum, 0.02)


def blackbody(rng: Generator) -> Model:
    """The flux of a star and its warm dust in W/m^3: a solid angle and a temperature for each."""
    wavelength = np.geomspace(3e-7, 6e-5, 30)
    radiance = 2 * constants.h * constants.c**2 / wavelength**5
    photon = constants.h * constants.c / (constants.k * wavelength)

    def flux(p: Vector) -> Vector:
        return radiance * (p[0] / np.expm1(photon / p[2]) + p[1] / np.expm1(photon / p[3]))

    parameters = _sizes(rng, 2e-18, 5e-16, factor=3) + _sizes(rng, 6200, 310, factor=1.4)
    return _least_squares(rng, parameters, flux, 0.03, True)


def solid(rng: Generator) -> Model:
    """The Birch-Murnaghan equation of state of one atom, in joules, m^3 and pascals."""
    volume = np.linspace(1.7e-29, 2.4e-29, 15)

    def energy(p: Vector) -> Vector:
        strain = (p[1] / volume) ** (2 / 3) - 1
        return p[0] + 9 / 16 * p[1] * p[2] * strain**2 * (2 + (p[3] - 4) * strain)

    parameters = [_position(rng, -8.7e-19, 1e-20), _position(rng, 2.04e-29, 1.5e-30)]
    return _least_squares(rng, parameters + _sizes(rng, 8.9e10, 4.3, factor=1.8), energy, 5e-23)


def antoine(rng: Generator) -> Model:
    """A vapour pressure in pascals against kelvins, whose three constants nearly cancel."""
    kelvin = np.linspace(280, 400, 20)
    parameters = [_position(rng, 10.2, 0.4), _position(rng, 1730, 150), _position(rng, -40, 15)]
    return _least_squares(rng, parameters, lambda p: 10 ** (p[0] - p[1] / (kelvin + p[2])), 150)


def orbit(rng: Generator) -> Model:
    """A star's radial velocity in m/s against seconds, through Kepler's equation."""
    time = rng.uniform(-2.5e6, 2.5e6, 45)

    def velocity(p: Vector) -> Vector:
        period, phase, argument, drift, amplitude, e = p
        mean = 2 * np.pi * time / period + phase
        anomaly = mean + e * np.sin(mean)
        for _ in range(4):
            anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
        true = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(anomaly / 2))
        return drift + amplitude * (np.cos(true + argument) + e * np.cos(argument))

    guesses = (1.6e6, 4e4), (0.9, 0.4), (2.1, 0.4), (-2.73e4, 20), (56, 20)
    parameters = [_position(rng, *guess) for guess in guesses]
    return _least_squares(rng, [*parameters, Parameter(0.35, 0.1, (0, 0.9), (0, 0.9))], velocity, 3)


def ringdown(rng: Generator) -> Model:
    """Two damped modes of a resonator on an offset, in volts, seconds and hertz."""
    time = np.linspace(0, 4e-4, 160)

    def signal(p: Vector) -> Vector:
        amplitude, decay, frequency, phase = p[:8].reshape(4, 2, 1)
        modes = amplitude * np.exp(-time / decay) * np.cos(2 * np.pi * frequency * time + phase)
        return p[8] + modes.sum(axis=0)

    parameters = _sizes(rng, 4e-3, 1.5e-3, 1.5e-4, 9e-5, factor=2, bounded=True)
    parameters += [_position(rng, 1.27e4, 600), _position(rng, 3.31e4, 900)]
    return _least_squares(rng, parameters + _unknowns(rng, 0.4, -0.6, 2e-4), signal, 6e-5)


def bonds(rng: Generator) -> Model:
    """A Nelson-Siegel yield curve, fitted to the prices of coupon bonds of 1 to 30 years."""
    years = np.arange(1.0, 31)
    coupon = rng.uniform(1, 6, 30)

    def prices(p: Vector) -> Vector:
        fading = np.exp(-years / p[3])
        rate = p[0] + (p[1] + p[2]) * (1 - fading) * p[3] / years - p[2] * fading
        discount = np.exp(-rate * years)
        return coupon * discount.cumsum() + 100 * discount

    parameters = _sizes(rng, 0.045, factor=1.5) + _unknowns(rng, -0.025, 0.04)
    return _least_squares(rng, parameters + _sizes(rng, 2.5, factor=1.6), prices, 0.05)


def predators(rng: Generator) -> Model:
    """The Lotka-Volterra equations by Heun's method: four rates and two first populations."""

    def populations(p: Vector) -> Vector:
        birth, loss, gain, death, prey, hunters = p.tolist()
        path, step = [], 0.125
        for _ in range(96):
            u, v = prey * (birth - loss * hunters), hunters * (gain * prey - death)
            a, b = prey + step * u, hunters + step * v
            prey += step / 2 * (u + a * (birth - loss * b))
            hunters += step / 2 * (v + b * (gain * a - death))
            path.append((prey, hunters))
        return np.ravel(path[3::4])

    parameters = _sizes(rng, 0.55, 2.8e-5, 2.6e-5, 0.84, 3.4e4, 6e3, factor=1.3, bounded=True)
    return _least_squares(rng, parameters, populations, 2000)


def edge(rng: Generator) -> Model:
    """An absorption edge of a few eV, at 8979 eV, on a large sloping background."""
    energy = np.linspace(8950, 9010, 80)

    def counts(p: Vector) -> Vector:
        return p[0] + p[1] * (energy - 8950) + p[2] * special.expit((energy - p[3]) / p[4])

    parameters = [_position(rng, 2.4e6, 2e4), *_unknowns(rng, -300), *_sizes(rng, 9e4)]
    return _least_squares(
        rng, [*parameters, _position(rng, 8979, 6), *_sizes(rng, 2)], counts, 1500
    )


def camera(rng: Generator) -> Model:
    """A camera's focal lengths, centre, distortion and pose, from pixels of known points."""
    points = rng.uniform(-0.5, 0.5, (3, 40))

    def pixels(p: Vector) -> Vector:
        skew = np.array([[0, -p[8], p[7]], [p[8], 0, -p[6]], [-p[7], p[6], 0]])
        rotation = np.eye(3) + (skew + skew @ skew / 2) / (1 + p[6:9] @ p[6:9] / 4)
        seen = rotation @ points + p[9:, None]
        plane = seen[:2] / seen[2]
        r2 = np.square(plane).sum(axis=0)
        return (p[:2, None] * plane * (1 + p[4] * r2 + p[5] * r2**2) + p[2:4, None]).ravel()

    guesses = (1450, 200), (1440, 200), (975, 40), (530, 40)
    parameters = [_position(rng, *guess) for guess in guesses]
    parameters += _unknowns(rng, -0.25, 0.12, 0.1, -0.15, 0.05, 0.08, -0.05)
    return _least_squares(rng, [*parameters, Parameter(1.5, 2, (1, 5))], pixels, 0.5)


def lifetimes(rng: Generator) -> Model:
    """Weibull lifetimes in seconds, from a test that ends before every part has failed."""
    parameters = _sizes(rng, 1.5e8, 2.2, factor=3)
    scale, shape = _truth(parameters)
    life = scale * rng.weibull(shape, 120)
    failed, age = life < 1.7e8, life.clip(max=1.7e8)

    def function(p: Vector) -> float:
        hazard = (age / p[0]) ** p[1]
        return float(hazard.sum() - np.log(p[1] * hazard[failed] / age[failed]).sum())

    return Model(parameters, function)


def floods(rng: Generator) -> Model:
    """Yearly peak flows in m^3/s: an extreme-value law with a trend, infinite off its support."""
    year = np.arange(90.0)
    parameters = [_position(rng, 4200, 600), *_unknowns(rng, 9), *_sizes(rng, 900, factor=1.5)]
    parameters.append(Parameter(0.2, 0.1, (-0.6, 1.1)))
    level, trend, spread, shape = _truth(parameters)
    flow = level + trend * year + spread * special.boxcox(1 / rng.exponential(size=90), shape)

    def function(p: Vector) -> float:
        z = (flow - p[0] - p[1] * year) / p[2]
        if p[2] <= 0 or (p[3] * z <= -1).any():
            return np.inf
        reduced = np.log1p(p[3] * z) / p[3] if p[3] else z
        return float(np.sum(np.log(p[2]) + (1 + p[3]) * reduced + np.exp(-reduced)))

    return Model(parameters, function)


def prices(rng: Generator) -> Model:
    """House prices against area, age and distance in metres, with Student's t for the errors."""
    design = np.column_stack([np.ones(200), rng.uniform([40, 0, 500], [220, 90, 3e4], (200, 3))])
    parameters = _sizes(rng, 9e4, 2600, -700, -3.5, factor=3) + _sizes(rng, 3e4, 3, bounded=True)
    truth = _truth(parameters)
    paid = design @ truth[:4] + truth[4] * rng.standard_t(truth[5], 200)

    def function(p: Vector) -> float:
        z, freedom = (paid - design @ p[:4]) / p[4], p[5]
        norm = np.log(p[4] * np.sqrt(freedom)) + special.betaln(0.5, freedom / 2)
        return float(len(z) * norm + (freedom + 1) / 2 * np.log1p(z * z / freedom).sum())

    return Model(parameters, function)


def _poisson(rng: Generator, parameters: list[Parameter], expected: Curve) -> Model:
    counts = rng.poisson(expected(_truth(parameters)))

    # Half the deviance: the negative log-likelihood, less that of a perfect fit.
    return Model(parameters, lambda p: float(special.kl_div(counts, expected(p)).sum()))


def accidents(rng: Generator) -> Model:
    """Poisson regression from zero, on traffic, length, speed, curvature, rain and two flags."""
    measures = rng.uniform([2e3, 200, 50, 0, 0.4], [6e4, 5e3, 120, 4e-3, 1.6], (250, 5))
    design = np.column_stack([np.ones(250), measures, rng.integers(0, 2, (250, 2))])
    parameters = _unknowns(rng, -1.5, 2.5e-5, 2e-4, 0.012, 150, 0.3, -0.4, 0.25)
    return _poisson(rng, parameters, lambda p: np.exp(design @ p))


def star(rng: Generator) -> Model:
    """Photon counts of an elliptical Moffat profile on the sky, far from the detector's corner."""
    column, row = np.mgrid[1510:1523, 804:817].reshape(2, -1)

    def image(p: Vector) -> Vector:
        r2 = np.square((column - p[0]) / p[2]) + np.square((row - p[1]) / p[3])
        return p[6] + p[5] * (1 + r2) ** -p[4]

    parameters = [_position(rng, 1516.3, 1), _position(rng, 809.8, 1)]
    return _poisson(rng, parameters + _sizes(rng, 2.4, 3.1, 2.5, 7e3, 140, bounded=True), image)


_CURVES = arrhenius, enzyme, hill, impedance, blackbody, solid, antoine, orbit, ringdown, bonds
LEAST_SQUARES = {make.__name__: make for make in (*_CURVES, predators, edge, camera)}
LIKELIHOODS = {make.__name__: make for make in (lifetimes, floods, prices, accidents, star)}
