#!/usr/bin/env python3
"""3D speed peer: corona-ring.toml and sharp-disc.toml by NGSolve's boundary elements, tuned, on one thread.

usage: ngsolve_bem.py APPARATUS ORDER GEOMETRY_ORDER SECTORS QUADRATURE FAR_SECTORS FAR_QUADRATURE
       such as: corona-ring 2 4 14 9 7 9, or sharp-disc 1 3 10 5 4 5     (pip install ngsolve numpy scipy)

Solves the single-layer equation, ∫ σ(y) / (4π |x − y|) dy = φ(x) on the conductors, by Galerkin's method on
curved quadrilaterals. It prints the inception voltage and the seconds from the geometry to that voltage.
The charge is unknown on every whole surface, and the voltage is the lowest of lines all around the axis.

It does less than `incept solve` does. Its mesh is laid out for each apparatus, and it estimates no error.
It is told the ring on which the discharge starts, and searches only there. It knows the form of the field
beside that ring, and that the lines stay in planes through the axis.
"""

import os

# NumPy's and SciPy's linear algebra read this when they are imported.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing
from ngsolve import bem
from ngsolve_bodies import STREAMER_CONSTANT, alpha
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

PRESSURE_BAR = 1.013
# The corona ring has one strip for so many sectors, which balances the errors along and around its tube.
SECTORS_PER_STRIP = 3
# The width in mm of the strips beside a sharp edge: half of the disc's thickness.
EDGE_STRIP = 5
# The order of quadrature of the right-hand side.
LOAD_QUADRATURE = 10
# The orders of quadrature of the potential at the samples, which lie a tenth of an element from the surface.
POTENTIAL_QUADRATURE = 55
FAR_POTENTIAL_QUADRATURE = 11
# Lines are traced at so many azimuths, each in another part of its element.
AZIMUTHS = 6
# The points on each line, and the Picard iterations that bend it. More change the voltage by at most 2e-5.
LINE_POINTS = 200
PICARD_ITERATIONS = 3
# The step of the difference quotients of the fitted potential, in the chart.
DIFFERENCE_STEP = 1e-8
# Voltages are sought between these, and so many bisections find them to 1e-8.
VOLTAGE_RANGE = (1e4, 2e5)
BISECTIONS = 30

# Places in the drawing are complex numbers, radius + i height, in mm. The axis is z.
# A curve gives the radius and the height for t from 0 to 1, which is a number or a coefficient function.
Curve = Callable[[Any], tuple[Any, Any]]


@dataclass
class Setting:
    """The orders of the charge and the shape, the elements around the axis, and the order of quadrature.

    The far ones are for the bodies on which the discharge does not start.
    """

    order: int
    geometry_order: int
    sectors: int
    quadrature: int
    far_sectors: int
    far_quadrature: int


@dataclass
class Strip:
    """One row of elements around the axis."""

    curve: Curve
    potential: float
    sectors: int
    quadrature: int
    potential_quadrature: int


@dataclass
class Chart:
    """Conformal coordinates w = ξ + iη beside the critical ring, with η = 0 on the conductor.

    The elements' field is rough near them, but their potential is good some way off. So at each azimuth,
    a sum of `terms` is fitted to 1 − φ at the `samples`, and lines are traced in that fit.
    """

    place: Callable[[np.ndarray], np.ndarray]
    # The millimetres per unit of w.
    scale: Callable[[np.ndarray], np.ndarray]
    # Functions of w that vanish on the conductor, along a new last axis.
    terms: Callable[[np.ndarray], np.ndarray]
    samples: np.ndarray
    # The ξ at which lines start, and the η at which they are evaluated.
    starts: np.ndarray
    heights: np.ndarray


def segment(start: complex, end: complex, power: int = 1) -> Curve:
    """With a power of 2, this gives quarter-point elements, whose charge can be infinite at the start."""

    def at(t: Any) -> tuple[Any, Any]:
        fraction = t**power
        return start.real + (end - start).real * fraction, start.imag + (end - start).imag * fraction

    return at


def arc(centre: complex, radius: float, start_deg: float, end_deg: float) -> Curve:
    def at(t: Any) -> tuple[Any, Any]:
        angle = np.pi / 180 * (start_deg + (end_deg - start_deg) * t)
        return centre.real + radius * ng.cos(angle), centre.imag + radius * ng.sin(angle)

    return at


def rounded_cylinder(radius: float, bottom: float, top: float, fillet: float) -> list[Curve]:
    lower = complex(radius - fillet, bottom + fillet)
    upper = complex(radius - fillet, top - fillet)
    return [
        segment(1j * bottom, lower - 1j * fillet),
        arc(lower, fillet, -90, 0),
        segment(lower + fillet, upper + fillet),
        arc(upper, fillet, 0, 90),
        segment(upper + 1j * fillet, 1j * top),
    ]


def near_strips(curves: list[Curve], setting: Setting) -> list[Strip]:
    return [Strip(curve, 1, setting.sectors, setting.quadrature, POTENTIAL_QUADRATURE) for curve in curves]


def far_strips(curves: list[Curve], potential: float, setting: Setting) -> list[Strip]:
    return [
        Strip(curve, potential, setting.far_sectors, setting.far_quadrature, FAR_POTENTIAL_QUADRATURE)
        for curve in curves
    ]


def corona_ring(setting: Setting) -> tuple[list[Strip], Chart]:
    centre = 60 + 100j
    tube_radius = 8
    # The discharge starts near this angle on the tube, where two strips meet.
    start_deg = -27
    count = math.ceil(setting.sectors / SECTORS_PER_STRIP)
    angles = np.linspace(start_deg, start_deg + 360, count + 1).tolist()
    strips = near_strips([arc(centre, tube_radius, *ends) for ends in pairwise(angles)], setting)
    strips += far_strips(rounded_cylinder(radius=20, bottom=100, top=250, fillet=15), 1, setting)
    strips += far_strips(rounded_cylinder(radius=150, bottom=-30, top=0, fillet=10), 0, setting)

    def place(w: np.ndarray) -> np.ndarray:
        return centre + tube_radius * np.exp(1j * (np.radians(start_deg) - w))

    def terms(w: np.ndarray) -> np.ndarray:
        """Polynomials, over the √r by which a field around an axis differs from a planar one."""
        xi, eta = w.real, w.imag
        products = [xi**i * eta**j for i in range(3) for j in range(1, 5 - i)]
        return np.stack(products, -1) / np.sqrt(place(w).real)[..., None]

    # The samples lie from 2.8 to 7.3 mm above the tube, and the avalanche is 4.6 mm long.
    samples = np.add.outer(np.linspace(-0.2, 0.2, 3), 1j * np.linspace(0.3, 0.65, 4)).ravel()
    return strips, Chart(
        place=place,
        scale=lambda w: tube_radius * np.exp(w.imag),
        terms=terms,
        samples=samples,
        starts=np.linspace(-0.1, 0.1, 5),
        heights=np.linspace(0, 0.5, LINE_POINTS),
    )


def sharp_disc(setting: Setting) -> tuple[list[Strip], Chart]:
    lower = 25 + 40j
    upper = 25 + 50j
    curves = []
    for edge in (lower, upper):
        curves.append(segment(edge, (lower + upper) / 2, power=2))
        curves.append(segment(edge, edge - EDGE_STRIP, power=2))
        curves.append(segment(edge - EDGE_STRIP, 1j * edge.imag))
    strips = near_strips(curves, setting)
    strips += far_strips(rounded_cylinder(radius=75, bottom=-20, top=0, fillet=8), 0, setting)

    def place(w: np.ndarray) -> np.ndarray:
        return lower - w**1.5

    def terms(w: np.ndarray) -> np.ndarray:
        """The wedge's harmonics ρ^λ sin λθ, λ = 2k/3, corrected to second order for the edge's curvature."""
        k = np.arange(1, 6)
        curvature = 1 - abs(w[..., None]) ** 3 / (16 * lower.real**2 * (1 + 2 * k / 3))
        return (w[..., None] ** k).imag * curvature / np.sqrt(place(w).real)[..., None]

    # The samples lie 4 mm from the edge. The avalanche is 0.93 mm long, and starts 0.3 µm beside the edge.
    return strips, Chart(
        place=place,
        scale=lambda w: 1.5 * np.sqrt(abs(w)),
        terms=terms,
        samples=4 ** (2 / 3) * np.exp(1j * np.pi * np.linspace(0.2, 0.8, 6)),
        starts=np.linspace(-0.02, 0.02, 9),
        heights=1.1 * np.linspace(1e-3, 1, LINE_POINTS) ** 2,
    )


APPARATUS = {"corona-ring": corona_ring, "sharp-disc": sharp_disc}


def mesh_of(strips: list[Strip], geometry_order: int) -> Any:
    """Flat elements, deformed onto the true surfaces. Each strip is a region, which is named by its index.

    Netgen's own mesher cannot stretch elements around the axis, and so needs several times as many.
    """
    flat = meshing.Mesh(dim=3)
    vertices: dict[tuple[float, ...], Any] = {}
    # For each corner of each element: t, r × azimuth and r. A corner on the axis has no azimuth of its own.
    parameters: list[tuple[float, float, float]] = []
    for index, strip in enumerate(strips):
        face = flat.Add(meshing.FaceDescriptor(surfnr=index + 1, domin=1, bc=index + 1))
        flat.SetBCName(index, str(index))
        for first, last in pairwise(np.linspace(0, 2 * np.pi, strip.sectors + 1)):
            # Two corners on the axis are one, and leave a triangle.
            corners = {}
            for t, azimuth in ((0.0, first), (0.0, last), (1.0, last), (1.0, first)):
                r, z = strip.curve(t)
                point = tuple(np.round([r * np.cos(azimuth), r * np.sin(azimuth), z], 9))
                if point not in vertices:
                    vertices[point] = flat.Add(meshing.MeshPoint(meshing.Pnt(*point)))
                corners[point] = (t, r * azimuth, r)
            flat.Add(meshing.Element2D(face, [vertices[point] for point in corners]))
            parameters += corners.values()
    mesh = ng.Mesh(flat)

    linear = ng.Discontinuous(ng.H1(mesh, order=1), BND=True)
    along, arc_length, flat_radius = fields = [ng.GridFunction(linear) for _ in range(3)]
    for field, values in zip(fields, np.transpose(parameters), strict=True):
        field.vec.FV().NumPy()[:] = values
    turn = ng.IfPos(flat_radius, arc_length / flat_radius, 0)
    radius, height = ng.CF([ng.CF(strip.curve(along)) for strip in strips])
    exact = ng.CF((radius * ng.cos(turn), radius * ng.sin(turn), height))
    deformation = ng.GridFunction(ng.VectorH1(mesh, order=geometry_order))
    deformation.Set(exact - ng.CF((ng.x, ng.y, ng.z)), definedon=mesh.Boundaries(".*"), dual=True)
    mesh.SetDeformation(deformation)
    return mesh


def charge_of(mesh: Any, strips: list[Strip], order: int) -> Any:
    """The surface charge at one volt.

    At these sizes, Cholesky's method is faster than the multipole method with conjugate gradients. It needs
    only the lower half of the matrix, which is assembled strip by strip, each with its own quadrature.
    """
    # The dual mapping divides by the Jacobian, which vanishes at the edge of a quarter-point element.
    space = ng.SurfaceL2(mesh, order=order, dual_mapping=True)
    u, v = space.TnT()
    potentials = ng.CF([strip.potential for strip in strips])
    load = ng.LinearForm(potentials * v * ng.ds(bonus_intorder=LOAD_QUADRATURE - 2 * order)).Assemble()
    ends = {element.index: element.dofs[-1] + 1 for element in space.Elements(ng.BND)}
    dofs = np.arange(space.ndof, dtype=np.int32)
    matrix = np.zeros((space.ndof, space.ndof))
    for index, (first, end) in enumerate(pairwise([0, *ends.values()])):
        so_far = "|".join(map(str, range(index + 1)))
        sources = ng.ds(so_far, bonus_intorder=strips[index].quadrature - 2 * order)
        operator = bem.LaplaceSL(u * sources) * v * ng.ds(str(index))
        matrix[first:end, :end] = operator.CalcSubMatrix(dofs[first:end], dofs[:end]).NumPy()
    factor = cho_factor(matrix.T, overwrite_a=True, check_finite=False)
    charge = ng.GridFunction(space)
    charge.vec.FV().NumPy()[:] = cho_solve(factor, load.vec.FV().NumPy(), check_finite=False)
    return charge


def point_charges(charge: Any, strips: list[Strip]) -> np.ndarray:
    """Rows of x, y, z and charge, whose sum gives the potential at the samples.

    NGSolve's own potential is slower, and misses by several percent beside a quarter-point element.
    """
    mesh = charge.space.mesh
    jacobian = ng.specialcf.JacobianMatrix(3, 2)
    columns = ng.CF((ng.x, ng.y, ng.z, charge * ng.sqrt(ng.Det(jacobian.trans * jacobian))))
    blocks = []
    for index, strip in enumerate(strips):
        region = mesh.Boundaries(str(index))
        rule = ng.IntegrationRule(next(region.Elements()).type, strip.potential_quadrature)
        block = columns(mesh.MapToAllElements(rule, region))
        block[:, 3] *= np.tile(rule.weights, strip.sectors)
        blocks.append(block)
    return np.concatenate(blocks)


def fits_of(charges: np.ndarray, chart: Chart, azimuths: np.ndarray) -> np.ndarray:
    """The coefficients of the chart's terms, in a row for each azimuth."""
    sources = charges[:, :3].copy()
    weights = charges[:, 3] / (4 * np.pi)
    drops = []
    for at in chart.place(chart.samples):
        targets = [(at.real * np.cos(turn), at.real * np.sin(turn), at.imag) for turn in azimuths]
        drops.append(1 - (1 / cdist(targets, sources)) @ weights)
    return np.linalg.lstsq(chart.terms(chart.samples), np.array(drops))[0].T


def voltages(chart: Chart, fits: np.ndarray) -> np.ndarray:
    """The inception voltage of the line from each start, in a row for each azimuth."""

    def drop(w: np.ndarray) -> np.ndarray:
        return (chart.terms(w) @ fits[:, None, :, None])[..., 0]

    # A conformal map keeps field lines, so dξ/dη is the ratio of the field's components in the chart.
    straight = np.add.outer(chart.starts, 1j * chart.heights)
    lines = straight
    for _ in range(PICARD_ITERATIONS):
        here = drop(lines)
        field = drop(lines + DIFFERENCE_STEP) - here + 1j * (drop(lines + 1j * DIFFERENCE_STEP) - here)
        slopes = field.real / field.imag
        lines = straight + cumulative_trapezoid(slopes, chart.heights, initial=0)
    strengths = abs(field) / DIFFERENCE_STEP / chart.scale(lines)
    stretch = chart.scale(lines) * np.hypot(1, slopes)

    low, high = (np.full(strengths.shape[:-1], bound) for bound in VOLTAGE_RANGE)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        ionisation = alpha(middle[..., None] * strengths, PRESSURE_BAR)
        ignites = np.trapezoid(ionisation * stretch, chart.heights) > STREAMER_CONSTANT
        low, high = np.where(ignites, low, middle), np.where(ignites, middle, high)
    assert not ionisation[..., -1].any(), "a line ends while its field is still supercritical"
    return high


def inception(name: str, setting: Setting) -> tuple[np.ndarray, int]:
    """The lowest voltage at each azimuth, and the number of unknowns."""
    strips, chart = APPARATUS[name](setting)
    charge = charge_of(mesh_of(strips, setting.geometry_order), strips, setting.order)
    fractions = np.arange(AZIMUTHS) / AZIMUTHS
    azimuths = 2 * np.pi / setting.sectors * (np.floor(fractions * setting.sectors) + fractions)
    found = voltages(chart, fits_of(point_charges(charge, strips), chart, azimuths))
    between = np.linspace(chart.starts[0], chart.starts[-1], 200)
    return CubicSpline(chart.starts, found, axis=1)(between).min(axis=1), charge.space.ndof


def main() -> None:
    if len(sys.argv) != 8 or sys.argv[1] not in APPARATUS:
        sys.exit(__doc__)
    ng.SetNumThreads(1)
    ng.ngsglobals.msg_level = 0
    setting = Setting(*map(int, sys.argv[2:]))
    start = time.perf_counter()
    lowest, unknowns = inception(sys.argv[1], setting)
    print(f"{lowest.min():.2f} V, {unknowns} unknowns, {time.perf_counter() - start:.3f} s")


if __name__ == "__main__":
    main()
