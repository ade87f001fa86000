"""Inception voltages, their first-order change and the estimators, from the boundary-integral cell."""

from collections.abc import Callable, Sequence

import numpy as np
from bem import Bump, Cell, Field
from numpy.polynomial import legendre as leg
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

# The field strength at one volt, in 1/mm, at distances along a line.
Strength = Callable[[np.ndarray], np.ndarray]


class Air:
    """Piecewise fit; E in kV/mm, alpha in 1/mm. `p` is the pressure in bar, `k` the streamer constant."""

    def __init__(self, p: float = 1.013, k: float = 9.15) -> None:
        self.p, self.k = p, k
        self.breaks = np.array([2.165 + np.sqrt(0.2873 / 1.6053), 7.943, 14.0]) * p

    def alpha(self, e: np.ndarray) -> np.ndarray:
        x = e / self.p
        return self.p * np.select(
            [e <= self.breaks[0], x < 7.943, x < 14],
            [0, 1.6053 * (x - 2.165) ** 2 - 0.2873, 16.7766 * x - 80.0006],
            1175 * np.exp(-28.38 / x),
        )

    def slope(self, e: np.ndarray) -> np.ndarray:
        """The derivative of alpha by E."""
        x = e / self.p
        return np.select([e <= self.breaks[0], x < 7.943, x < 14],
                         [0, 3.2106 * (x - 2.165), 16.7766], 1175 * 28.38 / x**2 * np.exp(-28.38 / x))


class Sf6:
    """The fit for SF6, in the units of `Air`."""

    def __init__(self, p: float = 1.013, k: float = 10.5) -> None:
        self.p, self.k, self.breaks = p, k, np.array([8.9246, 12.36]) * p

    def alpha(self, e: np.ndarray) -> np.ndarray:
        x = e / self.p
        return self.p * np.select([x < 8.9246, x < 12.36], [0, 27.9 * (x - 8.9246)], 22.3595 * (x - 8.0579))

    def slope(self, e: np.ndarray) -> np.ndarray:
        """The derivative of alpha by E."""
        return np.select([e < self.breaks[0], e < self.breaks[1]], [0, 27.9], 22.3595)


Gas = Air | Sf6


def rule(strength: Strength, length: float, kv: float, gas: Gas) -> tuple[np.ndarray, np.ndarray]:
    """Gauss rule on the first supercritical stretch of a line, split at the fit's breaks."""
    t = np.concatenate([[0], np.geomspace(1e-6, length, 50)])
    e = kv * strength(t)
    below = np.flatnonzero(e <= gas.breaks[0])
    if below.size and below[0] == 0:
        return np.zeros(1), np.zeros(1)
    last = below[0] if below.size else t.size - 1
    cuts = [brentq(lambda s, b=b: kv * strength(np.array([s]))[0] - b, t[i], t[i + 1], xtol=1e-14)
            for b in gas.breaks for i in range(last) if (e[i] - b) * (e[i + 1] - b) < 0]
    knots = np.sort(np.concatenate([t[:last + (not below.size)], cuts]))
    x, w = leg.leggauss(6)
    half = np.diff(knots)[:, None] / 2
    return (knots[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel()


def inception_kv(strength: Strength, length: float, gas: Gas) -> float:
    """The voltage at which the integral of alpha along a line reaches the streamer constant."""

    def excess(kv: float) -> float:
        t, w = rule(strength, length, kv, gas)
        return w @ gas.alpha(kv * strength(t)) - gas.k

    return brentq(excess, 0.5, 2000, xtol=1e-11)


def axis_kv(field: Field, start: complex, sign: int, length: float, gas: Gas) -> float:
    """The inception voltage of the straight line from `start` towards +x (`sign` 1) or -x (-1)."""
    return inception_kv(lambda t: np.abs(field(start + sign * t)), length, gas)


def traced_kv(field: Field, start: complex, sign: int, length: float, gas: Gas) -> float:
    """The inception voltage of the line from `start` along the field (`sign` 1) or against it (-1)."""

    def direction(_: float, q: np.ndarray) -> np.ndarray:
        e = field(q[0] + 1j * q[1])[0].conjugate()
        return sign * np.array([e.real, e.imag]) / abs(e)

    origin = [start.real, start.imag]
    path = solve_ivp(
        direction, (0, length), origin, rtol=1e-10, atol=1e-12, dense_output=True, method="DOP853"
    ).sol
    return inception_kv(lambda t: np.abs(field([1, 1j] @ path(t))), length, gas)


def pin_kv(field: Field, pin: Bump, length: float, gas: Gas) -> float:
    """Lowest inception voltage over start points near the pin's tip."""

    def at(dy: float) -> float:
        y = pin.centre + dy
        return traced_kv(field, complex(pin.profile(np.array(y))[0], y), 1, length, gas)

    bounds = (-pin.width / 300, pin.width / 300)
    return minimize_scalar(at, bounds=bounds, method="bounded", options={"xatol": 2e-6}).fun


class Simplified:
    """The cell without features: its inception voltage, goal functional, and both solutions near the plate.

    `primal` and `dual` are the cosine series in y of each solution's normal derivative on the plate.
    """

    def __init__(
        self, pin: Bump, gas: Gas, lx: float = 10.0, ly: float = 10.0, fine: float = 1.0, modes: int = 40
    ) -> None:
        self.pin, self.gas, self.lx, self.ly, self.fine = pin, gas, lx, ly, fine
        cell = Cell(pin, (), lx, ly, fine)
        self.field, self.tip = cell.solve(), complex(pin.height, pin.centre)

        def strength(t: np.ndarray) -> np.ndarray:
            return np.abs(self.field(self.tip + t))

        self.kv = inception_kv(strength, lx - pin.height, gas)
        self.t, w = rule(strength, lx - pin.height, self.kv, gas)
        self.length = w.sum()
        kappa = w * gas.slope(self.kv * strength(self.t))
        self.weights = 1e3 * self.kv * kappa / (kappa @ strength(self.t))
        n = np.arange(modes)
        self.wave = n * np.pi / ly
        norm = np.where(n == 0, ly, ly / 2)
        goals = [self.goal(cell.solve(~cell.on_pin * np.cos(k * cell.y))) for k in self.wave]
        self.dual = np.array(goals) / norm
        y = (np.arange(512) + 0.5) * ly / 512
        on_plate = self.field(lx - 1e-9 + 1j * y).real
        self.primal = np.array([(on_plate * np.cos(k * y)).sum() * ly / 512 for k in self.wave]) / norm
        keep = self.wave * (lx - pin.height) < 20
        self.wave, self.dual, self.primal = self.wave[keep], self.dual[keep], self.primal[keep]

    def goal(self, field: Field) -> float:
        """The goal functional J in V: its change is the first-order change of the inception voltage."""
        return -self.weights @ field(self.tip + self.t).real

    def near_plate(
        self, modes: np.ndarray, d: np.ndarray, y: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Value and (d, y) gradient at distance d from the plate."""
        k = self.wave[:, None]
        s = np.where(k == 0, d, np.sinh(k * d) / np.where(k == 0, 1, k))
        return (
            modes @ (s * np.cos(k * y)),
            modes @ (np.cosh(k * d) * np.cos(k * y)),
            modes @ (-k * s * np.sin(k * y)),
        )

    def estimators(self, bump: Bump) -> tuple[float, float, float]:
        """The primal and dual energy estimators, and the corrector in V.

        The first two have the factor 2 of the paper's formula; the tables have sqrt(2) in its place.
        """
        n = 20000
        y, dy = bump.centre + bump.width * ((np.arange(n) + 0.5) / n - 0.5), bump.width / n
        d, d1, _ = bump.profile(y)
        ds = np.hypot(1, d1)
        p, z = self.near_plate(self.primal, d, y), self.near_plate(self.dual, d, y)
        h1 = [
            2 * ((u * u * ds).sum() * dy * ((ud * d1 + uy) ** 2 / ds).sum() * dy) ** 0.25
            for u, ud, uy in (p, z)
        ]
        corrector = -(p[0] * (z[1] - z[2] * d1)).sum() * dy
        return h1[0], h1[1], corrector

    def exact(self, bumps: Sequence[Bump]) -> tuple[Cell, Field]:
        """The cell with these features on the plate, and its field."""
        cell = Cell(self.pin, bumps, self.lx, self.ly, self.fine)
        return cell, cell.solve()


def energy(field: Field, lx: float, ly: float, reach: float) -> float:
    """Integral of |E|^2 at unit voltage: the flux through a line across the gap."""
    y = (np.arange(2048) + 0.5) * ly / 2048
    return field(reach + 1j * y).real.sum() * ly / 2048
