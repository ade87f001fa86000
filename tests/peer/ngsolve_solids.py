#!/usr/bin/env python3
"""Accuracy peer: the inception voltages of tests/studies/solids, in NGSolve.

usage: ngsolve_solids.py [NAME...] > tests/reference/solids.csv   (pip install ngsolve numpy scipy)

Each apparatus is written out again here, and shares no code with incept: it is solved by curved finite
elements in the volume, at each of LEVELS. The table has the last level's voltage, and as its error the
largest difference from the others. Every level is also printed to standard error.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from ngsolve_bodies import STREAMER_CONSTANT, alpha
from scipy.optimize import brentq

PRESSURE = 1.013
STEPS = 200
# Lines start this far inside the gas, in mm, so that the mesh finds them. That stretch is added afterwards.
CLEARANCE = 2e-3
# The radius of the sphere that closes open space, in mm.
FAR = 1500
# The order of the elements, and the longest edge on a curved conductor over its radius.
LEVELS = [(4, 0.35), (5, 0.5), (5, 0.35)]

Field = Callable[[np.ndarray], np.ndarray]


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@dataclass
class Conductor:
    """All points within a radius of a convex core, which is given by its nearest point to any other."""

    shape: Any
    core: Callable[[np.ndarray], np.ndarray]
    radius: float

    def beside(self, points: np.ndarray) -> np.ndarray:
        nearest = self.core(points)
        return nearest + (self.radius + CLEARANCE) * unit(points - nearest)


def rod(middle: tuple[float, float, float], degrees: float, length: float, radius: float) -> Conductor:
    """A level rod with hemispherical ends, turned from the x axis. The length is between their centres."""
    half, slant = length / 2, radius * np.sqrt(0.5)
    top = [(-half, 0, radius), (half, 0, radius)]
    tips = [(-half - radius, 0, 0), (half + radius, 0, 0)]
    outline = [
        occ.ArcOfCircle(occ.Pnt(tips[0]), occ.Pnt(-half - slant, 0, slant), occ.Pnt(top[0])),
        occ.Segment(occ.Pnt(top[0]), occ.Pnt(top[1])),
        occ.ArcOfCircle(occ.Pnt(top[1]), occ.Pnt(half + slant, 0, slant), occ.Pnt(tips[1])),
        occ.Segment(occ.Pnt(tips[1]), occ.Pnt(tips[0])),
    ]
    shape = occ.Face(occ.Wire(outline)).Revolve(occ.Axis((0, 0, 0), occ.X), 360)
    shape = shape.Rotate(occ.Axis((0, 0, 0), occ.Z), degrees).Move(middle)
    shape.faces.maxh = radius
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])
    return Conductor(
        shape, lambda p: middle + np.clip((p - middle) @ way, -half, half)[:, None] * way, radius
    )


def box(low: tuple[float, float, float], high: tuple[float, float, float], radius: float) -> Conductor:
    shape = occ.Box(low, high)
    inner = np.add(low, radius), np.subtract(high, radius)
    return Conductor(shape.MakeFillet(shape.edges, radius), lambda p: np.clip(p, *inner), radius)


@dataclass
class Apparatus:
    # Its faces are named `ground` or `far`, or else are planes of symmetry.
    space: Any
    conductors: dict[str, Conductor]
    # The longest critical line, in mm.
    reach: float
    insulator: tuple[Any, float] | None = None


def crossed_rods() -> Apparatus:
    space = occ.Sphere((0, 0, 0), FAR)
    space.faces.name = "far"
    return Apparatus(space, {"live": rod((0, 0, 16), 60, 24, 3), "ground": rod((4, 0, 0), 0, 30, 5)}, 5)


def box_and_spacer() -> Apparatus:
    """The quarter with positive x and y."""
    dome, octant = occ.Sphere((0, 0, 0), FAR), occ.Box((0, 0, 0), (2 * FAR, 2 * FAR, 2 * FAR))
    dome.faces.name = octant.faces.Min(occ.Z).name = "ground"
    spacer = occ.Cylinder((0, 0, 0), occ.Z, 7, 30)
    return Apparatus(dome * octant, {"live": box((-12, -10, 30), (12, 10, 42), 2)}, 4, (spacer, 6))


APPARATUS: dict[str, Callable[[], Apparatus]] = {
    "crossed-rods": crossed_rods,
    "box-and-spacer": box_and_spacer,
}


def mesh_of(apparatus: Apparatus, order: int, fineness: float) -> Any:
    gas = apparatus.space
    for name, conductor in apparatus.conductors.items():
        conductor.shape.faces.name = name
        conductor.shape.faces.maxh = 2 * fineness * conductor.radius
        gas = gas - conductor.shape
    solids = []
    if apparatus.insulator:
        apparatus.insulator[0].faces.maxh = 6 * fineness
        solids = [gas * apparatus.insulator[0]]
        gas = gas - apparatus.insulator[0]
        solids[0].solids.name = "solid"
    gas.solids.name = "gas"
    geometry = occ.OCCGeometry(occ.Glue([gas, *solids]))
    mesh = ng.Mesh(geometry.GenerateMesh(grading=fineness, curvaturesafety=1 / fineness))
    mesh.Curve(order)
    return mesh


def field_of(mesh: Any, order: int, permittivity: float) -> Field:
    """The field at one volt, and NaN outside the gas."""
    space = ng.H1(mesh, order=order, dirichlet="live|ground")
    u, v = space.TnT()
    weight = mesh.MaterialCF({"solid": permittivity}, default=1)
    # The term on the far sphere is exact for a point charge at its centre.
    form = ng.BilinearForm(weight * ng.grad(u) * ng.grad(v) * ng.dx + u * v / FAR * ng.ds("far"))
    preconditioner = ng.Preconditioner(form, "bddc", inverse="sparsecholesky")
    form.Assemble()
    potential = ng.GridFunction(space)
    potential.Set(1, definedon=mesh.Boundaries("live"))
    inverse = ng.CGSolver(form.mat, preconditioner.mat, tol=1e-10, maxiter=1000)
    potential.vec.data -= inverse * (form.mat * potential.vec).Evaluate()
    values = ng.CF((-ng.grad(potential), mesh.MaterialCF({"gas": 1}, default=0)))

    def at(points: np.ndarray) -> np.ndarray:
        result = np.full(points.shape, np.nan)
        asked = np.flatnonzero(np.isfinite(points[:, 0]))
        places = mesh(*points[asked].T.copy())
        if (found := places["nr"] >= 0).any():
            rows = values(places[found])
            result[asked[found]] = np.where(rows[:, 3:] == 1, rows[:, :3], np.nan)
        return result

    return at


def voltages(field_at: Field, starts: np.ndarray, sign: float, reach: float) -> np.ndarray:
    """The inception voltage of the line from each start, which runs with the field if the sign is 1."""
    step, places, strengths = reach / STEPS, starts, []
    for _ in range(STEPS):
        here = field_at(places)
        strengths.append(np.nan_to_num(np.linalg.norm(here, axis=1)))
        middle = places + sign * step / 2 * unit(here)
        places = places + sign * step * unit(field_at(middle))
    table = np.array(strengths)
    table = np.vstack([table[0] + (table[0] - table[1]) * CLEARANCE / step, table])
    along = np.concatenate([[-CLEARANCE], step * np.arange(STEPS)])

    def excess(voltage: float, start: int) -> float:
        rates = alpha(voltage * table[:, start], PRESSURE)
        return float(np.trapezoid(rates * np.cumprod(rates > 0), along)) - STREAMER_CONSTANT

    found = np.array(
        [brentq(excess, 1, 1e9, (k,)) if excess(1e9, k) > 0 else np.inf for k in range(len(starts))]
    )
    last = np.trim_zeros(table[:, found.argmin()], "b")[-1]
    assert alpha(found.min() * last, PRESSURE) == 0, "the lowest line is still supercritical at its end"
    return found


def lowest_on(mesh: Any, field_at: Field, name: str, apparatus: Apparatus) -> tuple[float, np.ndarray]:
    """Tries the surface elements of high field, then shrinking grids around the best start so far."""
    conductor, sign = apparatus.conductors[name], 1 if name == "live" else -1
    corners = [[mesh[v].point for v in face.vertices] for face in mesh.Elements(ng.BND) if face.mat == name]
    starts = conductor.beside(np.mean(corners, axis=1))
    starts = starts[np.linalg.norm(starts - conductor.core(starts), axis=1) < 2 * conductor.radius]
    strengths = np.nan_to_num(np.linalg.norm(field_at(starts), axis=1))
    starts = starts[np.argsort(-strengths)[:200]]
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)
    for size in 0.3 * conductor.radius / 2 ** np.arange(6):
        best = starts[[voltages(field_at, starts, sign, apparatus.reach).argmin()]]
        tangents = np.linalg.svd(best - conductor.core(best))[2][1:]
        starts = conductor.beside(best + size * grid @ tangents)
    found = voltages(field_at, starts, sign, apparatus.reach)
    return found.min(), starts[found.argmin()]


def inception(apparatus: Apparatus, order: int, fineness: float) -> tuple[float, np.ndarray]:
    """The lowest voltage on the live conductor, which has by far the highest field, and its start."""
    mesh = mesh_of(apparatus, order, fineness)
    field_at = field_of(mesh, order, apparatus.insulator[1] if apparatus.insulator else 1)
    return lowest_on(mesh, field_at, "live", apparatus)


def main() -> None:
    np.seterr(invalid="ignore")
    print("study,inception_v,error_v")
    for name in sys.argv[1:] or APPARATUS:
        found = []
        for order, fineness in LEVELS:
            voltage, start = inception(APPARATUS[name](), order, fineness)
            found.append(voltage)
            print(f"{name}, order {order}, {fineness}: {voltage:.2f} V at {start.round(2)}", file=sys.stderr)
        print(f"{name},{found[-1]:.1f},{max(abs(np.array(found) - found[-1])):.1f}", flush=True)


if __name__ == "__main__":
    main()
