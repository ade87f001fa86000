"""3D reference: two spheres in open space, one of which carries a round feature anywhere (mm, V).

The carrier with its feature is a body of revolution about the feature's own axis, so the correction e is a
single layer on it, in Fourier modes on graded Gauss panels. The other sphere answers with inner point
sources. The plain pair is an image series. Every start point lies in the plane of symmetry.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev as cheb
from numpy.polynomial import legendre as leg
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ellipe, ellipkm1

# The places of point charges, a row each, and their strengths.
Charges = tuple[np.ndarray, np.ndarray]

NODES, MODES = 10, 28
GX, GW = leg.leggauss(NODES)
TO_LEGENDRE = np.linalg.inv(leg.legvander(GX, NODES - 1))
# The streamer constant, the E/p in kV/(mm bar) at which each branch begins, and alpha/p on each.
GASES: dict[str, tuple[float, list[float], list[Callable[[np.ndarray], np.ndarray]]]] = {
    "air": (
        9.15,
        [2.165 + (0.2873 / 1.6053) ** 0.5, 7.943, 14],
        [
            lambda x: 1.6053 * (x - 2.165) ** 2 - 0.2873,
            lambda x: 16.7766 * x - 80.0006,
            lambda x: 1175 * np.exp(-28.38 / x),
        ],
    ),
    "sf6": (10.5, [8.9246, 12.36], [lambda x: 27.9 * (x - 8.9246), lambda x: 22.3595 * (x - 8.0579)]),
}


def gauss(edges: np.ndarray, x: np.ndarray = GX, w: np.ndarray = GW) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights of the rule (x, w) on every panel between `edges`."""
    half, middle = np.diff(edges)[:, None] / 2, (edges[1:] + edges[:-1])[:, None] / 2
    return (middle + half * x).ravel(), (half * w).ravel()


def graded(a: float, b: float, at: float, finest: float) -> np.ndarray:
    """Panel edges from a to b that shrink geometrically towards `at`."""
    steps = finest * 2.5 ** np.arange(40)
    return np.unique(np.clip(np.concatenate([[a, b, at], at + steps, at - steps]), a, b))


def ring_modes(r: float, z: float, rs: np.ndarray, zs: np.ndarray) -> np.ndarray:
    """The integral of cos(m phi) / distance around each source ring, for every mode."""
    gap = ((r - rs) ** 2 + (z - zs) ** 2) / (2 * r * rs)
    chi, q = 1 + gap, np.empty((MODES,) + gap.shape)
    k = np.sqrt(2 / (chi + 1))
    q[0] = k * ellipkm1(gap / (chi + 1))
    near = gap < 0.01
    ratio = np.zeros_like(gap)
    for m in range(MODES + 110, 0, -1):
        ratio = (m - 0.5) / (2 * m * chi - (m + 0.5) * ratio)
        if m < MODES:
            q[m] = ratio
    q = np.cumprod(q, axis=0)
    q[1, near] = (chi * q[0] - 2 / k * ellipe(np.minimum(k * k, 1)))[near]
    for m in range(1, MODES - 1):
        q[m + 1, near] = (2 * m * chi[near] * q[m, near] - (m - 0.5) * q[m - 1, near]) / (m + 0.5)
    return 2 * q / np.sqrt(r * rs)


def revolved(r: np.ndarray, z: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The points (r, z) of an outline, each turned about the z axis by every angle."""
    coordinates = [np.outer(r, np.cos(phi)), np.outer(r, np.sin(phi)), np.outer(z, np.ones(phi.size))]
    return np.stack(coordinates, -1).reshape(-1, 3)


def distances(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.sqrt(sum((x[:, None, i] - y[None, :, i]) ** 2 for i in range(3)))


def field(x: np.ndarray, y: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The field at the points x of charges q at the points y."""
    d = x[:, None] - y
    return np.einsum("ijk,ij->ik", d, q / np.einsum("ijk,ijk->ij", d, d) ** 1.5)


@dataclass
class Pair:
    """Two spheres, one at 1 V and one earthed. Call `solve` before asking for a voltage.

    The carrier is centred on the origin with its feature on +z; the other sphere lies `angle_deg` from there.
    """

    carrier_radius: float
    other_radius: float
    gap: float
    carrier_is_live: bool
    shape: str
    width: float
    height: float
    angle_deg: float
    gas: str = "air"
    pressure: float = 1.013
    fine: float = 1.0

    def profile(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Radius and height of the outline: t in [0, 1] on the feature, then 1 + arc / half its width."""
        on, a = t < 1, self.width / 2
        if self.shape == "cosine":
            u, h = a * t, on * self.height * np.cos(np.pi * t / 2) ** 2
        else:
            u, h = np.where(on, a * np.sin(np.pi * t / 2), a * t), on * self.height * np.cos(np.pi * t / 2)
        radius, angle = self.carrier_radius + h, u / self.carrier_radius
        return radius * np.sin(angle), radius * np.cos(angle)

    def basis(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The panel of each t, and the weights that interpolate there from that panel's nodes."""
        panel = np.clip(np.searchsorted(self.edges, t) - 1, 0, len(self.edges) - 2)
        a, b = self.edges[panel], self.edges[panel + 1]
        return panel, leg.legvander((2 * t - a - b) / (b - a), NODES - 1) @ TO_LEGENDRE

    def solve(self) -> "Pair":
        """Find the plain pair's images, then the layer and the inner sources that correct them."""
        R, a, angle = self.carrier_radius, self.other_radius, np.radians(self.angle_deg)
        self.towards = np.array([np.sin(angle), 0, np.cos(angle)])
        self.centre = (R + self.gap + a) * self.towards
        spheres = [(np.zeros(3), R), (self.centre, a)]
        side = 0 if self.carrier_is_live else 1
        images = [spheres[side]]
        for _ in range(60):
            side = 1 - side
            (c, radius), (y, q) = spheres[side], images[-1]
            d = np.linalg.norm(y - c)
            images.append((c + (y - c) * (radius / d) ** 2, -q * radius / d))
        self.image_at, self.image_q = np.array([y for y, _ in images]), np.array([q for _, q in images])

        end, sharp = 2 * np.pi * R / self.width, min(0.25, self.width / abs(self.height) / 12)
        edges = np.concatenate([graded(0, 0.5, 0, sharp), graded(0.5, end, 1, 2e-4)])

        def longest(t: float) -> float:
            return (0.25 if t < 1 else 2 * min(R / 4, 0.7 * self.gap) / self.width) / self.fine

        pieces = [
            np.linspace(p, q, int(max((q - p) / longest(p), self.fine - 0.5)) + 2)
            for p, q in pairwise(np.unique(edges))
        ]
        self.edges: np.ndarray = np.unique(np.concatenate(pieces))
        t, w = gauss(self.edges)
        r, z = self.profile(t)
        # The unknown is the charge per unit of t and of angle, over r.
        blocks = np.empty((MODES, t.size, t.size))
        for i in range(t.size):
            spans = np.hypot(*np.diff(self.profile(self.edges)))
            near = np.hypot(r - r[i], z - z[i]).reshape(-1, NODES).min(1) < 1.2 * spans
            far = ~np.repeat(near, NODES)
            blocks[:, i, far], blocks[:, i, ~far] = ring_modes(r[i], z[i], r[far], z[far]) * (w * r)[far], 0
            cuts = np.union1d(self.edges, graded(0, end, t[i], 1e-7 * w[i]))
            s, ws = gauss(cuts)
            panel, shapes = self.basis(s)
            keep = near[panel]
            rs, zs = self.profile(s[keep])
            nudge = 1e-15 * R * (np.hypot(rs - r[i], zs - z[i]) == 0)
            values = ring_modes(r[i], z[i] + 1e-300, rs, zs + nudge) * ws[keep] * rs
            for p in np.flatnonzero(near):
                inside = panel[keep] == p
                blocks[:, i, p * NODES:(p + 1) * NODES] = values[:, inside] @ shapes[keep][inside]
        factors = [lu_factor(block) for block in blocks]

        count = 2 * MODES + 8
        phi = 2 * np.pi * np.arange(count) / count
        cosines = np.cos(np.outer(np.arange(MODES), phi))
        points = revolved(r, z, phi)
        plain = (1 / distances(points, self.image_at)) @ self.image_q
        defect = (self.carrier_is_live - plain) * np.repeat(t < 1, count)

        def spiral(n: int, radius: float) -> np.ndarray:
            """Points spread evenly on a sphere about the other sphere's centre."""
            h, turn = 1 - (2 * np.arange(n) + 1) / n, np.pi * (3 - 5**0.5) * np.arange(n)
            ring = np.sqrt(1 - h * h)
            return self.centre + radius * np.stack([ring * np.cos(turn), ring * np.sin(turn), h], -1)

        checks, self.source_at = spiral(900, a), spiral(500, a * max(0.4, (a / (a + self.gap)) ** 1.1))
        fit = np.linalg.pinv(1 / distances(checks, self.source_at), rcond=1e-14)
        to_other, to_carrier = 1 / distances(checks, points), 1 / distances(points, self.source_at)
        self.source_q = np.zeros(len(self.source_at))
        for _ in range(16):
            wanted = (defect - to_carrier @ self.source_q).reshape(t.size, count)
            data = wanted @ cosines.T * (2 - (np.arange(MODES) == 0)) / count
            self.density = np.stack([lu_solve(factor, data[:, m]) for m, factor in enumerate(factors)], -1)
            self.charge_q = ((w * r)[:, None] * (self.density @ cosines) * 2 * np.pi / count).ravel()
            self.source_q = -fit @ (to_other @ self.charge_q)
        self.charge_at = points
        return self

    def charges_near(self, t0: float, phi0: float, finest: float) -> Charges:
        """The layer as point charges that are graded towards one place on it."""
        r0, z0 = self.profile(np.array([t0, t0 + 1e-7]))
        speed = np.hypot(*np.diff([r0, z0]))[0] / 1e-7
        edges = np.union1d(self.edges, graded(0, self.edges[-1], t0, finest / speed))
        t, w = gauss(edges, *leg.leggauss(8))
        finest_angle = min(0.5, finest / max(r0[0], 1e-12))
        cuts = np.union1d(np.linspace(-np.pi, np.pi, 9), graded(-np.pi, np.pi, 0, finest_angle))
        phi, wp = gauss(cuts + phi0, *leg.leggauss(8))
        (panel, shapes), (r, z) = self.basis(t), self.profile(t)
        density = np.einsum("ik,ikm->im", shapes, self.density.reshape(-1, NODES, MODES)[panel])
        q = (w * r)[:, None] * (density @ np.cos(np.outer(np.arange(MODES), phi))) * wp
        return revolved(r, z, phi), q.ravel()

    def ignite(
        self, start: np.ndarray, normal: np.ndarray, charges: list[Charges], length: float, scale: float
    ) -> float:
        """The voltage of the line from `start`.

        `length` covers the avalanche, or else `self.short` is set. The field varies over `scale` at first.
        """
        x = cheb.chebpts1(20)
        k = np.log1p(length / scale)

        def arc(x: np.ndarray) -> np.ndarray:
            return scale * np.expm1(k * (x + 1) / 2)

        def slope(x: np.ndarray) -> np.ndarray:
            return scale * k / 2 * np.exp(k * (x + 1) / 2)

        line = start + np.outer(arc(x), normal)
        for _ in range(30):
            e = sum((field(line, y, q) for y, q in charges), np.zeros_like(line))
            strength = np.linalg.norm(e, axis=1)
            direction = e / strength[:, None] * np.sign(e[0] @ normal)
            tangent = cheb.chebfit(x, direction * slope(x)[:, None], 19)
            moved = start + cheb.chebval(x, cheb.chebint(tangent, lbnd=-1)).T
            line, shift = moved, np.abs(moved - line).max()
            if shift < 1e-6 * length:
                break
        series, (constant, steps, branches) = cheb.chebfit(x, np.log(strength), 19), GASES[self.gas]

        def excess(volts: float) -> float:
            def level(x: np.ndarray) -> np.ndarray:
                return volts / 1e3 / self.pressure * np.exp(cheb.chebval(x, series))

            grid = np.linspace(-1, 1, 200)
            below = np.flatnonzero(level(grid) < steps[0])
            grid = grid[:below[0] + 1] if below.size else grid
            cuts = [brentq(lambda x, step=step: level(x) - step, grid[i], grid[i + 1], xtol=1e-15)
                    for step in steps for i in np.flatnonzero(np.diff(level(grid) > step))]
            s, w = gauss(np.unique([-1, grid[-1], *cuts]), *leg.leggauss(24))
            above = [level(s) > step for step in steps[::-1]]
            alpha = np.select(above, [f(level(s)) for f in branches[::-1]], 0) if s.size else s
            self.short = not below.size
            return self.pressure * (alpha * slope(s)) @ w - constant

        volts = brentq(excess, 1e2, 1e8, xtol=1e-10, rtol=1e-15)
        excess(volts)
        return volts

    def on_other(self, exact: bool, length: float) -> float:
        """The lowest voltage on the plain sphere: with the feature on the carrier if `exact`."""
        charges = [(self.image_at, self.image_q)]
        if exact:
            charges += [(self.charge_at, self.charge_q), (self.source_at, self.source_q)]

        def volts(turn: float) -> float:
            angle = np.radians(self.angle_deg) + turn
            normal = -np.array([np.sin(angle), 0, np.cos(angle)])
            start = self.centre + self.other_radius * normal
            return self.ignite(start, normal, charges, length, self.other_radius)

        if not exact:
            return volts(0)
        return minimize_scalar(volts, bounds=(-0.3, 0.3), method="bounded", options={"xatol": 2e-6}).fun

    def from_carrier(self, signed: float, length: float, scale: float) -> float:
        """The voltage of the line from t = `signed`, which is negative on the side away from the other."""
        t, side = max(abs(signed), 1e-9), np.copysign(1, signed)
        r, z = self.profile(np.array([t, t + 1e-7]))
        normal = np.array([-side * (z[1] - z[0]), 0, r[1] - r[0]])
        near = self.charges_near(t, np.pi * (side < 0), 1e-3 * min(scale, length))
        charges = [(self.image_at, self.image_q), near, (self.source_at, self.source_q)]
        start = np.array([side * r[0], 0, z[0]])
        return self.ignite(start, normal / np.linalg.norm(normal), charges, length, scale)

    def on_carrier(self, low: float, high: float, length: float, scale: float) -> float:
        """The lowest voltage of `from_carrier` for t between these."""
        options = {"xatol": 2e-3 * (high - low)}
        return minimize_scalar(
            self.from_carrier, bounds=(low, high), args=(length, scale), method="bounded", options=options
        ).fun

    def plain_carrier(self, length: float) -> float:
        """The voltage on the carrier without its feature, from the point that faces the other sphere."""
        start, charges = self.carrier_radius * self.towards, [(self.image_at, self.image_q)]
        return self.ignite(start, self.towards, charges, length, self.carrier_radius)
