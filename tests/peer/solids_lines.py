"""Field lines and their streamer integral.

A line is named by a point just off a conductor, and is traced both ways from there. Lines fan out from a sharp
edge, so a start on the surface itself would not tell them apart.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from solids_field import Field
from solids_shapes import unit
from solids_study import Apparatus, Body

# A step over the distance from the nearest conductor, which is the scale on which the field can change.
STEP = 0.35
# Lines end this far from a conductor with sharp edges, in mm, and this fraction of its fillet from another.
SHARP_CLEARANCE = 4e-5
ROUND_CLEARANCE = 5e-4
# The points at which the integrand is taken along each step.
SAMPLES = 24


def clearance(body: Body) -> float:
    return ROUND_CLEARANCE * body.shape.fillet or SHARP_CLEARANCE


@dataclass
class Line:
    """The field strength at one volt along a line, and the length that each value stands for."""

    strengths: np.ndarray
    lengths: np.ndarray
    # Whether it ends in the gas and not for want of field: outside the mesh, or on an insulator.
    is_cut: bool


class Tracer:
    def __init__(self, apparatus: Apparatus, field: Field) -> None:
        self.apparatus = apparatus
        self.field = field
        self.clearances = np.array([clearance(body) for body in apparatus.conductors])
        self.potentials = np.array([field.potentials[body.name] for body in apparatus.conductors])

    def nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The number of the nearest conductor, and the distance from it."""
        distances = np.array([body.distance(points)[0] for body in self.apparatus.conductors])
        return distances.argmin(axis=0), distances.min(axis=0)

    def follow(self, starts: np.ndarray, signs: np.ndarray, weakest: np.ndarray) -> list[list[np.ndarray]]:
        """Takes Runge-Kutta steps with or against the field, until that is too weak or a body is in the way.
        Each line is a list of rows: the length so far, the strength, the potential and the point.
        """
        lines: list[list[np.ndarray]] = [[] for _ in starts]
        going, points, lengths = np.arange(len(starts)), starts, np.zeros(len(starts))
        while len(going):
            here, potentials = self.field.at(points)
            strengths = np.linalg.norm(here, axis=1)
            for line, row in zip(going, np.column_stack([lengths, strengths, potentials, points])):
                if np.isfinite(row[1]):
                    lines[line].append(row)
            bodies, distances = self.nearest(points)
            goes_on = (strengths > weakest[going]) & (distances > self.clearances[bodies])
            for insulator in self.apparatus.insulators:
                goes_on &= insulator.distance(points)[0] > 0
            goes_on &= np.array([len(lines[line]) < 300 for line in going])
            going, points, here, steps = (
                going[goes_on],
                points[goes_on],
                here[goes_on],
                STEP * distances[goes_on],
            )
            moves = (signs[going] * steps)[:, None]
            slopes = [unit(here)]
            for fraction in (0.5, 0.5, 1):
                slopes.append(unit(self.field.at(points + fraction * moves * slopes[-1])[0]))
            points = points + moves * np.average(slopes, axis=0, weights=[1, 2, 2, 1])
            lengths = lengths[goes_on] + steps
        return lines

    def last_stretch(self, row: np.ndarray) -> tuple[float, float]:
        """The mean strength between the end of a line and the conductor, and their distance. At a sharp edge
        that follows from the fall of potential, however the field grows on the way.
        """
        (number,), (distance,) = self.nearest(row[None, 3:])
        if self.apparatus.conductors[number].shape.fillet or distance <= 0:
            return row[1], max(distance, 0)
        return max(row[1], abs(row[2] - self.potentials[number]) / distance), distance

    def lines(self, points: np.ndarray, normals: np.ndarray, ceiling: float) -> list[Line | None]:
        """The lines through some points, as far as they are supercritical at a voltage."""
        outwards = np.sign(np.sum(self.field.at(points)[0] * normals, axis=1))
        weakest = self.apparatus.gas.critical_field / ceiling
        count = len(points)
        halves = self.follow(
            np.vstack([points, points]), np.concatenate([-outwards, outwards]), np.repeat([0, weakest], count)
        )
        return [self.joined(back, on, weakest) for back, on in zip(halves[:count], halves[count:])]

    def joined(self, back: list[np.ndarray], on: list[np.ndarray], weakest: float) -> Line | None:
        if len(back) + len(on) < 4:
            return None
        rows = np.array(back[:0:-1] + on)
        rows[: len(back) - 1, 0] *= -1
        ticks = np.interp(
            np.arange((len(rows) - 1) * SAMPLES + 1) / SAMPLES, np.arange(len(rows)), rows[:, 0]
        )
        # The strengths give each step its shape, and the fall of potential, which is more accurate, its mean.
        logarithms = CubicSpline(rows[:, 0], np.log(rows[:, 1]))((ticks[1:] + ticks[:-1]) / 2)
        strengths, lengths = np.exp(logarithms).reshape(-1, SAMPLES), np.diff(ticks).reshape(-1, SAMPLES)
        strengths *= (np.abs(np.diff(rows[:, 2])) / np.sum(strengths * lengths, axis=1))[:, None]
        first, last = self.last_stretch(rows[0]), self.last_stretch(rows[-1])
        (origin, target), _ = self.nearest(rows[[0, -1], 3:])
        has_landed = origin != target and last[1] < 10 * self.clearances[target]
        strengths = np.concatenate([[first[0]], strengths.ravel(), [last[0]]])
        lengths = np.concatenate([[first[1]], lengths.ravel(), [last[1] * has_landed]])
        is_on_insulator = any(body.distance(rows[-1:, 3:])[0][0] <= 0 for body in self.apparatus.insulators)
        return Line(strengths, lengths, is_on_insulator or (rows[-1, 1] > weakest and not has_landed))

    def ignition(self, line: Line | None, ceiling: float) -> tuple[float, float]:
        """The voltage at which a line ignites and its critical length, or infinity above the ceiling."""
        if line is None:
            return np.inf, np.inf
        gas = self.apparatus.gas

        def gains(voltage: float) -> np.ndarray:
            rates = gas.alpha(voltage * line.strengths)
            return rates * np.cumprod(rates > 0) * line.lengths

        if gains(ceiling).sum() < gas.streamer_constant:
            return np.inf, np.inf
        voltage = brentq(lambda voltage: gains(voltage).sum() - gas.streamer_constant, 1, ceiling, rtol=1e-9)
        return voltage, line.lengths[gains(voltage) > 0].sum()
