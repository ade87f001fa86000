"""Boundary-integral reference for the planar pin-plate cell (lengths mm, potentials V).

The strip 0<y<LY with insulating walls is mirrored to period 2*LY and mapped to a ring by
w = exp(pi z / LY); a double layer on Gauss panels then converges spectrally.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre as leg
from scipy.linalg import lu_factor, lu_solve

# Ex - i Ey at one point x + i y, or at an array of them.
Field = Callable[[complex | np.ndarray], np.ndarray]

NODES = 16
GX, GW = leg.leggauss(NODES)
_V = leg.legvander(GX, NODES - 1)
# Takes values at a panel's nodes to their derivative there.
DIFF = np.array([leg.legval(GX, leg.legder(np.eye(NODES)[k])) for k in range(NODES)]).T @ np.linalg.inv(_V)


@dataclass(frozen=True)
class Bump:
    """A raised cosine on a wall; a negative height makes it a dent."""

    width: float
    height: float
    centre: float = 5.0

    def profile(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The height above the wall, and its first two derivatives."""
        k = 2 * np.pi / self.width
        inside = np.abs(y - self.centre) < self.width / 2
        a = k * (y - self.centre)
        h = self.height / 2
        return (
            inside * h * (1 + np.cos(a)),
            -(inside * h * k * np.sin(a)),
            -(inside * h * k * k * np.cos(a)),
        )


def profile(bumps: Sequence[Bump], y: np.ndarray) -> np.ndarray:
    """The sum of the bumps' profiles."""
    return sum((np.array(b.profile(y)) for b in bumps), np.zeros((3,) + np.shape(y)))


def panels(bumps: Sequence[Bump], ly: float, fine: float) -> np.ndarray:
    """The ends in y of a wall's panels, graded towards each tip and foot. A larger `fine` gives more."""
    joints = sorted({0.0, ly} | {b.centre + s * b.width / 2 for b in bumps for s in (-1, 0, 1)})
    spots = [(b.centre + s * b.width / 2, b.height * (s == 0),
              min(b.width / 4, b.width**2 / (2 * np.pi**2 * abs(b.height))) / (fine * (1 if s == 0 else 8)))
             for b in bumps for s in (-1, 0, 1)]
    todo, done = list(pairwise(joints)), []
    while todo:
        a, b = todo.pop()
        m = (a + b) / 2
        xa, xm, xb = profile(bumps, np.array([a + 1e-14, m, b - 1e-14]))[0]
        length = np.hypot(b - a, xb - xa)
        limit = min([2.0 / fine] + [r + 1.2 * np.hypot(m - y, xm - x) for y, x, r in spots])
        for bump in bumps:
            if abs(m - bump.centre) < bump.width / 2:
                tip_radius = bump.width**2 / (2 * np.pi**2 * abs(bump.height))
                limit = min(limit, 3 / fine * abs(m - bump.centre) + tip_radius / fine)
        (todo.extend([(a, m), (m, b)]) if length > limit else done.append((a, b)))
    return np.array(sorted(done))


class Cell:
    """Pin on the wall x=0 at potential 1, features on the plate x=lx at potential 0."""

    def __init__(
        self, pin: Bump, features: Sequence[Bump] = (), lx: float = 10.0, ly: float = 10.0, fine: float = 1.0
    ) -> None:
        self.k, self.lx, self.ly, self.pin = np.pi / ly, lx, ly, pin
        parts = []
        for bumps, base, sign in (([pin], 0.0, 1), (list(features), lx, -1)):
            p = panels(bumps, ly, fine)
            half = (p[:, 1] - p[:, 0])[:, None] / 2
            y = p.mean(1)[:, None] + half * GX
            f, f1, _ = profile(bumps, y)
            z, z1 = base + sign * f + 1j * y, sign * f1 + 1j
            w = np.exp(self.k * z)
            w1 = self.k * z1 * w
            parts.append((y, w, -sign * w1 * half * GW, w1 * half, np.full(y.shape, sign > 0)))
        self.y, self.w, self.dw, self.jac, self.on_pin = (np.concatenate(c).ravel() for c in zip(*parts))
        n = self.w.size
        gap = self.w[None, :] - self.w[:, None]
        np.fill_diagonal(gap, 1)
        self.direct = self.dw / gap / (2j * np.pi)
        np.fill_diagonal(self.direct, 0)
        self.mirror = -self.dw.conj() / (self.w.conj()[None, :] - self.w[:, None]) / (2j * np.pi)
        kernel = (self.direct + self.mirror).real
        kernel[np.diag_indices(n)] += 1 - kernel.sum(1)
        weight = np.abs(self.dw) * self.on_pin
        self.weight = weight / weight.sum()
        self.lu = lu_factor(
            np.block([[kernel, np.log(np.abs(self.w))[:, None]], [self.weight[None, :], np.zeros((1, 1))]])
        )

    def solve(self, data: np.ndarray | None = None) -> Field:
        """Return the complex field Ex - i Ey of the harmonic function with these boundary values."""
        data = self.on_pin.astype(float) if data is None else data
        sol = lu_solve(self.lu, np.append(data, 0))
        mu, flux = sol[:-1], sol[-1]
        dmu = (mu.reshape(-1, NODES) @ DIFF.T).ravel()
        both = self.direct + self.mirror
        f = both @ mu + mu * (1 - both.sum(1)) + dmu * self.dw / self.jac / (2j * np.pi)
        df = (f.reshape(-1, NODES) @ DIFF.T).ravel() / self.jac + flux / self.w
        w = np.concatenate([self.w, self.w.conj()])
        dw = np.concatenate([self.dw, -self.dw.conj()])
        df = np.concatenate([df, df.conj()])

        def field(z: complex | np.ndarray) -> np.ndarray:
            t = np.exp(self.k * np.atleast_1d(z))
            c = dw / (w - t[:, None])
            return -self.k * t * (c @ df) / c.sum(1)

        return field
