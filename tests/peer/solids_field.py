"""The field of an apparatus at one volt, by curved finite elements that are graded towards sharp edges."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing, occ
from solids_locator import JACOBIAN, POSITION, Locator, quadrature_places
from solids_shapes import Box
from solids_study import Apparatus, Body

# Each layer of elements at a sharp edge is this much thinner than the one before.
LAYER_RATIO = 0.25
# The layers at a sharp edge on which a line starts. At other edges they only keep the charge right.
LAYERS = 7
DISTANT_LAYERS = 3
# Layers do not add elements around a corner, only towards it. So the mesh itself shrinks there, to this
# fraction of the critical line.
CORNER_SIZE = 0.07
# Nor do they add any around a rim. So the order is raised within this fraction of a site's radius.
RAISED_REACH = 0.18
# The order of the geometry if a sharp edge is curved, since it must be truer than the thinnest layer.
RIM_ORDER = 6
# The least number of elements around such an edge, if a line starts on it.
RIM_ELEMENTS = 14
# Netgen fails now and then, or makes a flat or folded element. Each further attempt is finer by this factor.
RETRY = 1.03
ATTEMPTS = 8


@dataclass
class Site:
    """A point just off a conductor, with the voltage and the critical length of the field line through it."""

    body: Body
    point: np.ndarray
    voltage: float
    length: float

    @property
    def radius(self) -> float:
        """The length over which the field changes along its surface."""
        return self.body.shape.fillet or self.body.shape.size


@dataclass
class Discretisation:
    order: int
    # The elements' size at a site, over its radius.
    fineness: float
    # How fast the elements grow, and their number on each radian of a curved face.
    grading: float
    per_radian: float
    # What is added to the order near a site that is at no corner.
    raised_by: int = 0


def has_sharp_edges(apparatus: Apparatus) -> bool:
    return any(not body.shape.fillet and not body.is_enclosure for body in apparatus.conductors)


def mesh_of(apparatus: Apparatus, level: Discretisation, sites: list[Site]) -> Any:
    gas = None
    if apparatus.far:
        gas = occ.Sphere(tuple(apparatus.far[0]), apparatus.far[1])
        gas.faces.name = "far"
    solids = []
    for body in apparatus.conductors:
        solid = body.solid()
        solid.faces.name = body.name
        if body.is_enclosure:
            gas = solid
            continue
        if not body.shape.fillet:
            has_site = any(site.body is body and not is_at_corner(site) for site in sites)
            grade_edges(
                solid, isinstance(body.shape, Box), LAYERS if has_site or not sites else DISTANT_LAYERS
            )
        solids.append(solid)
    assert gas is not None
    for solid in solids:
        gas = gas - solid
    regions = []
    for body in apparatus.insulators:
        solid = body.solid()
        regions.append(gas * solid)
        regions[-1].solids.name = body.name
        gas = gas - solid
    gas.solids.name = "gas"
    settings = meshing.MeshingParameters(grading=level.grading, curvaturesafety=level.per_radian)
    for site in sites:
        if is_at_corner(site):
            (distance,), (normal,) = site.body.distance(site.point[None])
            settings.RestrictH(*(site.point - distance * normal), CORNER_SIZE * site.length)
        else:
            settings.RestrictH(*site.point, level.fineness * site.radius)
    mesh = ng.Mesh(occ.OCCGeometry(occ.Glue([gas, *regions]) if regions else gas).GenerateMesh(settings))
    if has_sharp_edges(apparatus):
        if has_ears(apparatus, mesh, sites):
            raise meshing.NgException("an element has two sides on one rim")
        mesh.RefineHP(LAYERS, LAYER_RATIO)
    has_rim = any(not body.shape.fillet and not isinstance(body.shape, Box) for body in apparatus.conductors)
    mesh.Curve(RIM_ORDER if has_rim else level.order)
    return mesh


def has_ears(apparatus: Apparatus, mesh: Any, sites: list[Site]) -> bool:
    """Whether an element has three corners on a rim that matters. Once it is curved, it has no volume there."""
    points = mesh.ngmesh.Coordinates()
    corners = mesh.ngmesh.Elements3D().NumPy()["nodes"][:, :4] - 1
    for body in apparatus.conductors:
        shape = body.shape
        if isinstance(shape, Box) or shape.fillet or body.is_enclosure:
            continue
        if not sites or any(site.body is body for site in sites):
            x, y, z = ((points - body.centre) @ body.matrix).T
            radius, half = shape.halves
            for end in (-half, half):
                if ((np.hypot(np.hypot(x, y) - radius, z - end) < 1e-6)[corners].sum(axis=1) > 2).any():
                    return True
    return False


def is_sound(mesh: Any, sites: list[Site]) -> bool:
    """Whether no curved element is folded near a site. One that is further off acts as a slight bump."""
    places = quadrature_places(mesh)
    determinants = ng.Det(JACOBIAN)(places)[:, 0]
    is_folded = (determinants[1:] * determinants[:-1] <= 0) & (places["nr"][1:] == places["nr"][:-1])
    folds = POSITION(places)[1:][is_folded]
    return all((np.linalg.norm(folds - site.point, axis=1) > site.radius).all() for site in sites)


def is_at_corner(site: Site) -> bool:
    shape = site.body.shape
    if not isinstance(shape, Box) or shape.fillet:
        return False
    local = (site.point - site.body.centre) @ site.body.matrix
    return bool(np.linalg.norm(np.abs(local) - shape.halves) < 0.01 * shape.size + 0.1)


def grade_edges(solid: Any, is_box: bool, layers: int) -> None:
    """Netgen grades an edge or a corner through that fraction of the layers which is its `hpref`."""
    fraction = min(1, (layers + 0.5) / LAYERS)
    for edge in solid.edges:
        # The straight edge of a cylinder is only its seam.
        if is_box or np.linalg.norm(np.array(tuple(edge.start)) - tuple(edge.end)) < 1e-6:
            edge.hpref = fraction
            if not is_box and layers == LAYERS:
                edge.maxh = edge.mass / RIM_ELEMENTS
    if is_box:
        solid.vertices.hpref = fraction
    elif layers == LAYERS:
        for face in solid.faces:
            if len(face.edges) == 1:
                face.maxh = 0.9 * face.edges[0].mass / RIM_ELEMENTS


def raise_order(space: Any, level: Discretisation, sites: list[Site]) -> None:
    if not (level.raised_by and sites):
        return
    points = space.mesh.ngmesh.Coordinates()
    distances = [np.linalg.norm(points - site.point, axis=1) / site.radius for site in sites]
    is_near = np.min(distances, axis=0) < RAISED_REACH
    for element in space.mesh.Elements(ng.VOL):
        if any(is_near[vertex.nr] for vertex in element.vertices):
            for node in (ng.NodeId(ng.CELL, element.nr), *element.faces, *element.edges):
                space.SetOrder(node, level.order + level.raised_by)
    space.UpdateDofTables()


def solve_layers_directly(space: Any) -> None:
    """Puts the thin elements into the preconditioner's coarse space, or they would take thousands of steps."""
    for element in space.Elements(ng.VOL):
        if element.type != ng.ET.TET:
            for unknown in element.dofs:
                if space.CouplingType(unknown) == ng.COUPLING_TYPE.INTERFACE_DOF:
                    space.SetCouplingType(unknown, ng.COUPLING_TYPE.WIREBASKET_DOF)


class Field:
    def __init__(self, apparatus: Apparatus, level: Discretisation, sites: list[Site]) -> None:
        self.mesh = mesh = mesh_of(apparatus, level, sites)
        if not is_sound(mesh, sites):
            raise meshing.NgException("an element is folded near a site")
        conductors = apparatus.conductors
        space = ng.H1(mesh, order=level.order, dirichlet="|".join(body.name for body in conductors))
        raise_order(space, level, [site for site in sites if not is_at_corner(site)])
        solve_layers_directly(space)
        self.unknowns = space.ndof
        u, v = space.TnT()
        weight = mesh.MaterialCF({body.name: body.permittivity for body in apparatus.insulators}, default=1)
        form = ng.BilinearForm(space, symmetric=True)
        form += weight * ng.grad(u) * ng.grad(v) * ng.dx
        if apparatus.far:
            # This is exact for a point charge at the sphere's centre.
            form += u * v / apparatus.far[1] * ng.ds("far")
        preconditioner = ng.Preconditioner(form, "bddc", inverse="sparsecholesky")
        inverse = ng.CGSolver(form.Assemble().mat, preconditioner.mat, tol=1e-8, maxiter=1000)

        def solved(potentials: dict[str, float]) -> Any:
            potential = ng.GridFunction(space)
            # The basis is hierarchical, so a constant has its value at the vertices and nothing else.
            for name, value in potentials.items():
                is_on = np.array(list(space.GetDofs(mesh.Boundaries(name))))[: mesh.nv]
                potential.vec.FV().NumPy()[: mesh.nv][is_on] = value
            load = (form.mat * potential.vec).Evaluate()
            potential.vec.data -= inverse * load
            free = ng.Projector(space.FreeDofs(), True)
            residual = (free * (form.mat * potential.vec)).Evaluate()
            assert ng.Norm(residual) < 1e-5 * ng.Norm(load), "the equations are not solved"
            return potential

        # The potential of each conductor.
        self.potentials = {body.name: body.potential for body in conductors}
        potential = solved(self.potentials)
        if floating := [body.name for body in conductors if body.role == "floating"]:
            units = [solved({name: 1}).vec for name in floating]
            charges = [(form.mat * one).Evaluate() for one in units]
            capacitances = [[ng.InnerProduct(charge, one) for one in units] for charge in charges]
            induced = [ng.InnerProduct(charge, potential.vec) for charge in charges]
            for name, one, value in zip(floating, units, -np.linalg.solve(capacitances, induced)):
                potential.vec.data += float(value) * one
                self.potentials[name] = value
        self.values = ng.CF((-ng.grad(potential), potential))
        self.locate = Locator(mesh)

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The field and the potential, which are NaN outside the mesh."""
        rows = np.full((len(points), 4), np.nan)
        asked = np.flatnonzero(np.isfinite(points).all(axis=1))
        if len(asked):
            places = self.locate(points[asked])
            if (found := places["nr"] >= 0).any():
                rows[asked[found]] = self.values(places[found])
        return rows[:, :3], rows[:, 3]

    def vertices_on(self, body: Body) -> np.ndarray:
        points = self.mesh.ngmesh.Coordinates()
        return points[np.abs(body.distance(points)[0]) < 1e-6 * body.shape.size]


def sound_field(apparatus: Apparatus, level: Discretisation, sites: list[Site]) -> Field:
    for attempt in range(ATTEMPTS):
        finer = RETRY**attempt
        with suppress(meshing.NgException):
            return Field(
                apparatus,
                replace(level, grading=level.grading / finer, per_radian=level.per_radian * finer),
                sites,
            )
    raise RuntimeError("no sound mesh was found")
