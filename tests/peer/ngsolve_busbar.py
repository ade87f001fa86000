#!/usr/bin/env python3
"""3D speed peer: the busbar example, revolved, in NGSolve, tuned, on one thread.

usage: ngsolve_busbar.py [ORDER FINEST_MM COARSEST_MM GRADING]     (pip install ngsolve numpy scipy)

Solves the whole apparatus with curved tetrahedra, and prints the inception voltage and the seconds from the
geometry to that voltage. It is told the ring on the shield where the discharge starts, refines and searches
only there, and estimates no error, so it does less than `incept solve` does. It uses no symmetry: the mesh
is as fine all around that ring, and the voltage is the lowest on it.
"""

import sys
import time
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing, occ
from ngsolve_bodies import STREAMER_CONSTANT, Apparatus, Edge, alpha, busbar
from scipy.optimize import brentq
from solids_shapes import unit

# Places in the drawing are complex numbers, radius + i height, in mm. The axis is y.
# The discharge starts on this arc of the shield, near the middle one of these angles.
LIP_CENTRE, LIP_RADIUS = 42 + 220j, 8
LIP_ANGLES = np.radians([-17, -14, -11])
AZIMUTHS = np.radians(np.arange(0, 360, 3))
# The radii that the shield reaches to and the enclosure starts at.
SHIELD_RADIUS, ENCLOSURE_RADIUS = 50, 120
# The longest edges on the lip and on the rest of the shield above it.
LIP_EDGE, SHIELD_EDGE = 6, 10
# The mesh is finest on the rings at these distances from the lip.
FINEST_DEPTHS = (0, 2.3)
# Edges per radius of curvature. Any more are spent on the sensor, which matters little.
CURVATURE_SAFETY = 0.6
# So high a permittivity makes the sensor a floating conductor, without a second solve.
SENSOR_PERMITTIVITY = 1e6
SOLVER_TOLERANCE = 1e-5
# Lines are sampled at these lengths. The first is far enough from the lip to lie inside a coarse mesh.
SAMPLES = np.linspace(0.1, 5, 11)
FIT_DEGREE = 4


@dataclass
class Setting:
    """The order of the elements, their edges on the critical lines and far away, and how fast they grow.

    The defaults hold the voltage to 1e-4, as do edges of 1.2 or 1.3 mm with 17 to 19 mm.
    """

    order: int = 4
    finest: float = 1.3
    coarsest: float = 18
    grading: float = 0.7


def beside_lip(depth: float, angles: np.ndarray, azimuths: np.ndarray) -> np.ndarray:
    """The points at this distance from the lip, for each azimuth and in it each angle."""
    place, turn = np.meshgrid(LIP_CENTRE + (LIP_RADIUS + depth) * np.exp(1j * angles), azimuths)
    return np.stack([place.real * np.cos(turn), place.imag, place.real * np.sin(turn)], -1).reshape(-1, 3)


def shape_of(drawing: Apparatus) -> Any:
    def region(edges: list[Edge]) -> Any:
        return occ.Face(occ.Wire([edge.shape for edge in edges]))

    assert drawing.insulator
    gas, spacer, sensor = region(drawing.outer), region(drawing.insulator[0]), region(drawing.floating[0])
    for edges in drawing.live + drawing.grounded:
        gas -= region(edges)
    solids = []
    for name, section in {"gas": gas - spacer, "spacer": spacer - sensor, "sensor": sensor}.items():
        for part in section.faces:
            solids.append(part.Revolve(occ.Axis((0, 0, 0), occ.Y), 360))
            solids[-1].solids.name = name
    shape = occ.Glue(solids)
    for face in shape.faces:
        ends = np.array([complex(np.hypot(end.p.x, end.p.z), end.p.y) for end in face.vertices]).round(6)
        if ends.real.min() == ENCLOSURE_RADIUS:
            face.name = "ground"
        elif ends.real.max() <= SHIELD_RADIUS:
            face.name = "live"
            if np.allclose(abs(ends - LIP_CENTRE), LIP_RADIUS):
                face.maxh = LIP_EDGE
            elif ends.real.max() == SHIELD_RADIUS and ends.imag.min() >= LIP_CENTRE.imag:
                face.maxh = SHIELD_EDGE
    return shape


def mesh_of(drawing: Apparatus, setting: Setting) -> Any:
    sizes = meshing.MeshingParameters(
        maxh=setting.coarsest,
        grading=setting.grading,
        curvaturesafety=CURVATURE_SAFETY,
        segmentsperedge=0.3,
        optsteps3d=3,
    )
    for depth in FINEST_DEPTHS:
        for point in beside_lip(depth, LIP_ANGLES[1:2], np.linspace(0, 2 * np.pi, 400)):
            sizes.RestrictH(*point, setting.finest)
    mesh = ng.Mesh(occ.OCCGeometry(shape_of(drawing)).GenerateMesh(mp=sizes))
    mesh.Curve(setting.order)
    return mesh


def potential_of(drawing: Apparatus, mesh: Any, order: int) -> Any:
    """The potential at one volt."""
    assert drawing.insulator
    space = ng.H1(mesh, order=order, dirichlet="live|ground")
    u, v = space.TnT()
    weight = mesh.MaterialCF({"spacer": drawing.insulator[1], "sensor": SENSOR_PERMITTIVITY}, default=1)
    form = ng.BilinearForm(weight * ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True, condense=True)
    preconditioner = ng.Preconditioner(form, "bddc", inverse="sparsecholesky")
    form.Assemble()
    potential = ng.GridFunction(space)
    potential.Set(1, definedon=mesh.Boundaries("live"))
    inverse = ng.CGSolver(form.mat, preconditioner.mat, tol=SOLVER_TOLERANCE, maxiter=1000, printrates=False)
    potential.vec.data -= inverse * (form.mat * potential.vec).Evaluate()
    potential.vec.data += (form.harmonic_extension * potential.vec).Evaluate()
    return potential


def voltages(mesh: Any, potential: Any, starts: np.ndarray, pressure: float) -> np.ndarray:
    """The inception voltage of the line from each start.

    The elements' gradient is rough, and the lowest of many lines would pick out its error. So the field is
    the slope of a fit to the potential: a polynomial in log(1 + length / LIP_RADIUS), which is 1 on the lip.
    """
    field, places, step, drops = -ng.grad(potential), starts, SAMPLES[1] - SAMPLES[0], []
    for _ in SAMPLES:
        here = mesh(*places.T.copy())
        drops.append(1 - potential(here)[:, 0])
        middle = places + step / 2 * unit(field(here))
        places = places + step * unit(field(mesh(*middle.T.copy())))
    powers, along = np.arange(1, FIT_DEGREE + 1), np.linspace(0, SAMPLES[-1], 600)
    fits = np.linalg.lstsq(np.log1p(SAMPLES / LIP_RADIUS)[:, None] ** powers, np.array(drops))[0]
    slopes = powers * np.log1p(along / LIP_RADIUS)[:, None] ** (powers - 1) / (LIP_RADIUS + along)[:, None]

    def excess(voltage: float, strengths: np.ndarray) -> float:
        return float(np.trapezoid(alpha(voltage * strengths, pressure), along)) - STREAMER_CONSTANT

    return np.array([brentq(excess, 1e5, 1e6, (strengths,), xtol=0.01) for strengths in (slopes @ fits).T])


def inception(setting: Setting) -> tuple[float, int]:
    """The lowest voltage around the lip, and the number of unknowns."""
    drawing = busbar()
    mesh = mesh_of(drawing, setting)
    potential = potential_of(drawing, mesh, setting.order)
    found = voltages(mesh, potential, beside_lip(SAMPLES[0], LIP_ANGLES, AZIMUTHS), drawing.pressure)
    # At each azimuth, a parabola gives the voltages between the angles.
    parabolas = np.polyfit([-1, 0, 1], found.reshape(-1, 3).T, 2)
    return (np.vander(np.linspace(-1, 1, 41), 3) @ parabolas).min(), potential.space.ndof


def main() -> None:
    ng.SetNumThreads(1)
    ng.ngsglobals.msg_level = 0
    setting = Setting(int(sys.argv[1]), *map(float, sys.argv[2:])) if sys.argv[1:] else Setting()
    start = time.perf_counter()
    voltage, unknowns = inception(setting)
    print(f"{voltage:.2f} V, {unknowns} unknowns, {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
