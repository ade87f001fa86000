#!/usr/bin/env python3
"""Accuracy peer: the inception voltages of tests/studies and some examples, in NGSolve.

usage: ngsolve_bodies.py [ORDER [NAME...]] > tests/reference/bodies.csv   (pip install ngsolve numpy scipy)

Each geometry is written out again here, and shares no code with incept: OpenCascade cuts the regions,
floating conductors come from superposition, and lines are traced with fixed Runge-Kutta steps.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

STREAMER_CONSTANT = 9.15
STEPS = 500
# Lines start and slide this far inside the gas, in mm, so that the mesh finds the right element.
CLEARANCE = 5e-5


@dataclass
class Edge:
    """A curve for OpenCascade, and its points as complex numbers for parameters from 0 to 1."""

    shape: Any
    at: Callable[[np.ndarray], np.ndarray]


def point(z: complex) -> Any:
    return occ.Pnt(z.real, z.imag, 0)


def line(a: complex, b: complex) -> list[Edge]:
    return [Edge(occ.Segment(point(a), point(b)), lambda t: a + (b - a) * t)]


def lines(*corners: complex) -> list[Edge]:
    return [edge for a, b in pairwise(corners) for edge in line(a, b)]


def arc(centre: complex, radius: float, start: float, stop: float) -> list[Edge]:
    def at(t: np.ndarray) -> np.ndarray:
        return centre + radius * np.exp(1j * np.radians(start + (stop - start) * t))

    return [Edge(occ.ArcOfCircle(*map(point, at(np.array([0, 0.5, 1])))), at)]


def bezier(a: complex, b: complex, c: complex, d: complex) -> list[Edge]:
    def at(t: np.ndarray) -> np.ndarray:
        return a * (1 - t) ** 3 + 3 * b * t * (1 - t) ** 2 + 3 * c * t**2 * (1 - t) + d * t**3

    return [Edge(occ.BezierCurve([point(z) for z in (a, b, c, d)]), at)]


def spans(spline: Any) -> list[Edge]:
    edges = []
    for u, v in pairwise(spline.x):
        a, d, third = complex(spline(u)), complex(spline(v)), (v - u) / 3
        edges += bezier(a, a + third * spline(u, 1), d - third * spline(v, 1), d)
    return edges


def circle(centre: complex, radius: float) -> list[Edge]:
    return arc(centre, radius, 0, 180) + arc(centre, radius, 180, 360)


def ball(height: float, radius: float) -> list[Edge]:
    return arc(1j * height, radius, -90, 90) + line(1j * (height + radius), 1j * (height - radius))


def box(left: float, bottom: float, right: float, top: float, radius: float = 0) -> list[Edge]:
    x, y = (left + radius, right - radius), (bottom + radius, top - radius)
    centres = [complex(x[1], y[1]), complex(x[0], y[1]), complex(x[0], y[0]), complex(x[1], y[0])]
    edges = []
    for k, centre in enumerate(centres):
        edges += arc(centre, radius, 90 * k, 90 * k + 90) if radius else []
        edges += line(centre + radius * 1j ** (k + 1), centres[(k + 1) % 4] + radius * 1j ** (k + 1))
    return edges


def rounded(*corners: tuple[complex, float]) -> list[Edge]:
    """A polygon whose corners are right angles, each with the radius that rounds it."""
    edges, end = [], corners[0][0]
    for k, (corner, radius) in enumerate(corners[1:], 1):
        before = (corner - corners[k - 1][0]) / abs(corner - corners[k - 1][0])
        after = corners[(k + 1) % len(corners)][0] - corner
        after /= abs(after)
        edges += line(end, corner - radius * before) if abs(corner - radius * before - end) > 1e-9 else []
        start = np.degrees(np.angle(-after))
        centre, turn = corner + radius * (after - before), 90 * (after / before).imag
        edges += arc(centre, radius, start, start + turn) if radius else []
        end = corner + radius * after
    return edges + line(end, corners[0][0])


def ridged(centre: complex, radius: float, degrees: float, width: float, height: float) -> list[Edge]:
    """A circle with a raised cosine on it."""
    along = np.linspace(-width / 2, width / 2, 33)
    ways = np.exp(1j * (np.radians(degrees) + along / radius))
    points = centre + ways * (radius + height * (1 + np.cos(2 * np.pi * along / width)) / 2)
    ridge = spans(CubicSpline(along, points, bc_type=((1, 1j * ways[0]), (1, 1j * ways[-1]))))
    half = np.degrees(width / 2 / radius)
    return ridge + arc(centre, radius, degrees + half, degrees + 360 - half)


@dataclass
class Apparatus:
    outer: list[Edge]
    outer_is_grounded: bool
    live: list[list[Edge]]
    # The longest critical line, and the longest edge on a curved surface.
    reach: float
    fineness: float
    axisymmetric: bool = False
    grounded: list[list[Edge]] = field(default_factory=list)
    floating: list[list[Edge]] = field(default_factory=list)
    insulator: tuple[list[Edge], float] | None = None
    # The height of a level insulator that lines slide along.
    floor: float = -np.inf
    # Whether only the tangential field counts there, or else the whole field as in the paper.
    tangential: bool = False
    pressure: float = 1.013
    # No line starts below this height.
    lowest_start: float = -np.inf


def duct(wire: list[Edge], rod: list[Edge]) -> Apparatus:
    block = (box(22, 3, 30, 13, 2), 5)
    return Apparatus(box(0, 0, 40, 30, 5), True, [wire], 3.2, 0.25, floating=[rod], insulator=block)


def barrier() -> Apparatus:
    rod = arc(28j, 3, -90, 0) + lines(3 + 28j, 3 + 60j, 60j, 25j)
    disc = line(10j, 18 + 10j) + arc(18 + 12j, 2, -90, 90) + lines(18 + 14j, 14j, 10j)
    plane, ring = box(0, -2, 50, 0), circle(12 + 27j, 3)
    return Apparatus(box(0, -2, 50, 60), False, [rod], 3, 0.3, True, [plane], [ring], (disc, 3.5))


def open_space(ring: list[Edge]) -> Apparatus:
    return Apparatus(ball(50, 2e6), True, [ring], 6, 0.8, True, [ball(0, 40)])


def lobe() -> Apparatus:
    points = np.array([9 + 1j, 3 + 4j, -4 + 6j, -7, -2 - 4j, 4 - 2j, 9 + 1j])
    knots = np.concatenate([[0], np.cumsum(abs(np.diff(points)))])
    return Apparatus(circle(0, 25), True, [spans(CubicSpline(knots, points, bc_type="periodic"))], 3, 0.15)


def sliding() -> Apparatus:
    apparatus = Apparatus(box(0, -1, 20, 12), False, [circle(8 + 3.3j, 1)], 3, 0.08)
    apparatus.grounded, apparatus.insulator = [box(0, -1, 20, 0)], (box(0, 0, 20, 2), 4)
    apparatus.floor = 2
    return apparatus


def embedded() -> Apparatus:
    apparatus = Apparatus(box(-15, -5, 15, 15), False, [circle(-1.2275 - 1.133j, 1)], 1.5, 0.05, pressure=3)
    apparatus.grounded = [circle(0.7275 - 0.633j, 0.5)]
    apparatus.insulator = (lines(-15 - 5j, 15 - 5j, 15, 1.5, 0, -1.5, -15, -15 - 5j), 3.93)
    apparatus.floor, apparatus.tangential = 0, True
    return apparatus


def busbar() -> Apparatus:
    shield = line(30 + 135j, 34 + 135j) + arc(34 + 151j, 16, -90, 0) + line(50 + 151j, 50 + 160j)
    shield += arc(42 + 160j, 8, 0, 90) + lines(42 + 168j, 38 + 168j, 38 + 212j, 42 + 212j)
    shield += arc(42 + 220j, 8, -90, 0) + line(50 + 220j, 50 + 231j) + arc(36 + 231j, 14, 0, 90)
    shield += lines(36 + 245j, 30 + 245j, 30 + 135j)
    spacer = bezier(56 + 178j, 84 + 178j, 84 + 214j, 104 + 214j)
    spacer += lines(104 + 214j, 120 + 214j, 120 + 238j, 104 + 238j)
    spacer += bezier(104 + 238j, 76 + 238j, 76 + 202j, 56 + 202j)
    spacer += lines(56 + 202j, 38 + 202j, 38 + 178j, 56 + 178j)
    live, wall, sensor = [box(0, 0, 30, 400), shield], box(120, 0, 130, 400), circle(110 + 226j, 4)
    outer = box(0, 0, 130, 400)
    return Apparatus(outer, False, live, 6, 0.7, True, [wall], [sensor], (spacer, 4.2), pressure=3)


def string(*rings: list[Edge]) -> Apparatus:
    fitting = rounded((-400j, 0), (20 - 400j, 0), (20, 5), (30, 4), (30 + 80j, 6), (80j, 0))
    sheds = [((15, 0, 5), (63, 0, 3), (63, 6, 3), (15, 6, 5))] * 10
    turns = [(complex(x, 150 + 100 * k + y), r) for k, shed in enumerate(sheds) for x, y, r in shed]
    rod = rounded((80j, 0), (15 + 80j, 0), *turns, (15 + 1130j, 0), (1130j, 0))
    arm = [(40 + 1300j, 20), (400 + 1300j, 25), (400 + 1350j, 25), (1350j, 0)]
    tower, live = rounded((1130j, 0), (40 + 1130j, 15), *arm), [fitting, *rings]
    return Apparatus(ball(500, 2e7), True, live, 12, 1.5, True, [tower], [], (rod, 4), lowest_start=-150)


APPARATUS: dict[str, Callable[[], Apparatus]] = {
    "asymmetric": lambda: duct(circle(14 + 11j, 1.5), circle(7 + 19j, 2.5)),
    "rod-ridge": lambda: duct(circle(14 + 11j, 1.5), ridged(7 + 19j, 2.5, 290, 1.5, 0.4)),
    "wire-groove": lambda: duct(ridged(14 + 11j, 1.5, 200, 1, -0.2), circle(7 + 19j, 2.5)),
    "barrier": barrier,
    "corona-ring": lambda: open_space(circle(60 + 100j, 8)),
    "ring-ridge": lambda: open_space(ridged(60 + 100j, 8, 300, 3, 0.4)),
    "spline": lobe,
    "sliding": sliding,
    "embedded": embedded,
    "busbar": busbar,
    "insulator-string": string,
    "insulator-string-ring": lambda: string(circle(150 + 90j, 25)),
}


def mesh_of(apparatus: Apparatus, order: int) -> Any:
    def face(edges: list[Edge], name: str) -> Any:
        shape = occ.Face(occ.Wire([edge.shape for edge in edges]))
        for edge in shape.edges:
            ends = np.array([complex(end.x, end.y) for end in (edge.start, edge.center, edge.end)])
            is_curved = abs(ends[0] + ends[2] - 2 * ends[1]) > 1e-9
            edge.name = "axis" if apparatus.axisymmetric and max(abs(ends.real)) < 1e-6 else name
            if (is_curved and edges is not apparatus.outer) or max(abs(ends.imag - apparatus.floor)) < 1e-9:
                edge.maxh = apparatus.fineness
        return shape

    gas = face(apparatus.outer, "ground" if apparatus.outer_is_grounded else "wall")
    solids = [face(apparatus.insulator[0], "interface")] if apparatus.insulator else []
    roles = {"live": apparatus.live, "ground": apparatus.grounded, "floating": apparatus.floating}
    for name, bodies in roles.items():
        for edges in bodies:
            gas, solids = gas - face(edges, name), [solid - face(edges, name) for solid in solids]
    for solid in solids:
        gas = gas - solid
        solid.faces.name = "solid"
    gas.faces.name = "gas"
    shape = occ.Glue([gas, *solids])
    # Where outlines coincide, the name that survives may be the insulator's.
    for edge in shape.edges:
        middle = complex(edge.center.x, edge.center.y)
        for name, bodies in roles.items():
            samples = (side.at(np.linspace(0, 1, 20001)) for edges in bodies for side in edges)
            if edge.name != "axis" and any(min(abs(points - middle)) < 0.011 for points in samples):
                edge.name = name
    mesh = ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(grading=0.2, curvaturesafety=4))
    mesh.Curve(order)
    return mesh


def field_of(apparatus: Apparatus, order: int) -> Callable[[np.ndarray], np.ndarray]:
    """The field at one volt as complex numbers, and NaN outside the gas."""
    mesh = mesh_of(apparatus, order)
    space = ng.H1(mesh, order=order, dirichlet="live|ground|floating")
    weight = mesh.MaterialCF({"solid": apparatus.insulator[1]} if apparatus.insulator else {}, default=1)
    weight = weight * ng.x if apparatus.axisymmetric else weight
    u, v = space.TnT()
    matrix = ng.BilinearForm(weight * ng.grad(u) * ng.grad(v) * ng.dx(bonus_intorder=3)).Assemble().mat
    inverse = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky")

    def raised(name: str) -> Any:
        potential = ng.GridFunction(space)
        potential.Set(1, definedon=mesh.Boundaries(name))
        potential.vec.data -= inverse * (matrix * potential.vec)
        return potential

    potential = raised("live")
    if apparatus.floating:
        other = raised("floating").vec
        charges = (matrix * other).Evaluate()
        share = ng.InnerProduct(charges, potential.vec) / ng.InnerProduct(charges, other)
        potential.vec.data -= share * other
    values = ng.CF((-ng.grad(potential), mesh.MaterialCF({"gas": 1}, default=0)))

    def at(z: np.ndarray) -> np.ndarray:
        result = np.full(z.shape, np.nan, dtype=complex)
        asked = np.flatnonzero(np.isfinite(z))
        places = mesh(z[asked].real, z[asked].imag)
        if (found := places["nr"] >= 0).any():
            x, y, is_gas = values(places[found]).T
            result[asked[found]] = np.where(is_gas == 1, x + 1j * y, np.nan)
        return result

    return at


def alpha(strength: np.ndarray, pressure: float) -> np.ndarray:
    x = np.maximum(strength / 1e3 / pressure, 1.0)
    branches = [0, 1.6053 * (x - 2.165) ** 2 - 0.2873, 16.7766 * x - 80.0006]
    return pressure * np.select([x < 2.58805, x < 7.943, x < 14], branches, 1175 * np.exp(-28.38 / x))


def voltages(
    apparatus: Apparatus, field_at: Callable[[np.ndarray], np.ndarray], starts: np.ndarray
) -> np.ndarray:
    """The inception voltage of the line that runs both ways from each start."""
    signs = np.repeat([1, -1], len(starts))

    def lifted(z: np.ndarray) -> np.ndarray:
        return z.real + 1j * np.maximum(z.imag, apparatus.floor + CLEARANCE)

    def heading(z: np.ndarray) -> np.ndarray:
        way = signs * field_at(lifted(z))
        way -= 1j * np.minimum(way.imag, 0) * (z.imag < apparatus.floor + 2 * CLEARANCE)
        return way / abs(way)

    def driving(z: np.ndarray) -> np.ndarray:
        way = signs * field_at(z)
        slides = apparatus.tangential & (way.imag < 0) & (z.imag < apparatus.floor + 2 * CLEARANCE)
        return np.where(slides, abs(way.real), abs(way))

    places, lengths = np.tile(starts, 2), []
    strengths, step = [driving(places)], np.full(len(signs), apparatus.reach / STEPS)
    for _ in range(STEPS):
        first = heading(places)
        second = heading(places + step / 2 * first)
        ahead = lifted(
            places + step / 6 * (first + 4 * second + heading(places + step * (2 * second - first)))
        )
        strength = driving(ahead)
        # Halving the step closes in on a conductor, or on the point where sliding comes to rest.
        moves = np.isfinite(strength) & ((heading(ahead) / first).real > 0)
        lengths.append(np.where(moves, abs(ahead - places), 0))
        strengths.append(np.where(moves, strength, strengths[-1]))
        step = np.where(moves, np.minimum(1.2 * step, apparatus.reach / STEPS), step / 2)
        places = np.where(step < CLEARANCE, np.nan, np.where(moves, ahead, places))

    def excess(voltage: float, start: int) -> float:
        both = [start, start + len(starts)]
        rates = alpha(voltage * table[:, both], apparatus.pressure)
        stretch = np.cumprod(rates[:-1] > 0, axis=0)
        return float(np.sum(stretch * (rates[1:] + rates[:-1]) / 2 * runs[:, both])) - STREAMER_CONSTANT

    table, runs = np.array(strengths), np.array(lengths)
    return np.array(
        [brentq(excess, 1, 1e9, (k,)) if excess(1e9, k) > 0 else np.inf for k in range(len(starts))]
    )


def inception(apparatus: Apparatus, order: int) -> tuple[float, complex]:
    field_at = field_of(apparatus, order)

    def beside(edge: Edge, t: np.ndarray) -> np.ndarray:
        tangent = edge.at(t + 1e-6) - edge.at(t - 1e-6)
        return edge.at(t) - 1j * CLEARANCE * tangent / abs(tangent)

    bodies = apparatus.live + apparatus.floating + apparatus.grounded
    bodies += [apparatus.insulator[0]] if np.isfinite(apparatus.floor) and apparatus.insulator else []
    windows = [(edge, np.linspace(0, 1, 21)) for edges in bodies for edge in edges]
    for _ in range(3):
        places = [(edge, t, grid[1] - grid[0]) for edge, grid in windows for t in grid]
        starts = np.concatenate([beside(edge, grid) for edge, grid in windows])
        strengths = np.nan_to_num(abs(field_at(starts))) * (starts.imag >= apparatus.lowest_start)
        strong = np.flatnonzero(strengths > 0.4 * strengths.max())
        found = voltages(apparatus, field_at, starts[strong])
        best = [places[k] for k in strong[np.argsort(found)[:2]]]
        windows = [(edge, np.linspace(max(t - gap, 0), min(t + gap, 1), 15)) for edge, t, gap in best]
    return found.min(), starts[strong[found.argmin()]]


def main() -> None:
    order = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    np.seterr(invalid="ignore")
    print("name,inception_v,start_x_mm,start_y_mm")
    for name in sys.argv[2:] or APPARATUS:
        voltage, start = inception(APPARATUS[name](), order)
        print(f"{name},{voltage:.7g},{start.real:.3f},{start.imag:.3f}", flush=True)


if __name__ == "__main__":
    main()
