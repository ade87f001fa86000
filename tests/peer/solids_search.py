"""The search of all bodies for the lines that ignite first."""

import numpy as np
from scipy.spatial import KDTree
from solids_field import Site
from solids_lines import Tracer
from solids_shapes import unit
from solids_study import Body

# Lines are named by their points this far off a conductor with sharp edges, in mm, and this fraction of its
# fillet off another.
SHARP_OFFSET = 0.03
ROUND_OFFSET = 0.01
# Lines are traced for voltages up to this multiple of the lowest that is known.
CEILING = 1.3
# A descent starts with moves of the first size, in radians, and ends below the second.
FIRST_MOVE = 0.17
LAST_MOVE = 0.005
MOVES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])


def offset(body: Body) -> float:
    return ROUND_OFFSET * body.shape.fillet or SHARP_OFFSET


def beside(body: Body, points: np.ndarray) -> np.ndarray:
    """The nearest points at the body's offset."""
    distances, normals = body.distance(points)
    return points + (offset(body) - distances)[:, None] * normals


def in_gas(tracer: Tracer, body: Body, points: np.ndarray) -> np.ndarray:
    others = [
        other for other in tracer.apparatus.conductors + tracer.apparatus.insulators if other is not body
    ]
    return np.all([other.distance(points)[0] > 1e-3 for other in others], axis=0)


def samples_on(tracer: Tracer, body: Body) -> tuple[np.ndarray, np.ndarray]:
    """Points in the gas off each vertex of the mesh on a body, and the field strength there."""
    vertices = tracer.field.vertices_on(body)
    # The mean of the normals around a vertex leads off a sharp edge along its bisector.
    around = np.vstack([np.eye(3), -np.eye(3)]) @ body.matrix.T * 1e-5 * body.shape.size
    slopes = [body.distance(vertices + step)[0][:, None] * step for step in around]
    points = beside(body, vertices + offset(body) * unit(np.sum(slopes, axis=0)))
    points = points[in_gas(tracer, body, points)]
    return points, np.nan_to_num(np.linalg.norm(tracer.field.at(points)[0], axis=1))


def traced(tracer: Tracer, starts: list[tuple[Body, np.ndarray]], ceiling: float) -> list[Site]:
    points = np.array([point for _, point in starts])
    normals = np.array([body.distance(point[None])[1][0] for body, point in starts])
    lines = tracer.lines(points, normals, ceiling)
    return [Site(body, point, *tracer.ignition(line, ceiling)) for (body, point), line in zip(starts, lines)]


def distinct(sites: list[Site], margin: float) -> list[Site]:
    """Those within a margin of the lowest voltage, lowest first, without any that lies beside a lower one."""
    kept: list[Site] = []
    for site in sorted(sites, key=lambda site: site.voltage):
        reach = site.radius / 2
        is_new = all(o.body is not site.body or np.linalg.norm(o.point - site.point) > reach for o in kept)
        if is_new and (not kept or site.voltage < (1 + margin) * kept[0].voltage):
            kept.append(site)
    return kept


def scan(tracer: Tracer) -> list[Site]:
    """Traces from every local maximum of the field on every conductor, unless it is too weak to ignite."""
    peaks = []
    for body in tracer.apparatus.conductors:
        if body.name in tracer.apparatus.permitted:
            points, strengths = samples_on(tracer, body)
            neighbours = KDTree(points).query(points, min(9, len(points)))[1]
            is_peak = (strengths >= strengths[neighbours].max(axis=1)) & (strengths > 0)
            peaks += [(strength, body, point) for strength, point in zip(strengths[is_peak], points[is_peak])]
    peaks.sort(key=lambda peak: -peak[0])
    critical = tracer.apparatus.gas.critical_field
    strongest = traced(tracer, [peak[1:] for peak in peaks[:4]], 100 * critical / peaks[0][0])
    ceiling = CEILING * min(site.voltage for site in strongest)
    return traced(tracer, [peak[1:] for peak in peaks if peak[0] * ceiling > critical], ceiling)


def descend(tracer: Tracer, sites: list[Site], reach: float) -> list[Site]:
    """Moves each site to the lowest of its neighbours, and shortens the moves where none is lower.

    Alpha saturates in air, so the lowest lines leave a sharp edge to either side of its bisector. Each side
    gets a descent of its own. Along such an edge it stays within a reach, as a fraction of the site's radius,
    since it would otherwise settle where the elements are worst.
    """
    starts = [(site.body, site.point) for site in sites]
    # The sites' own voltages may be from a coarser mesh, and far too low.
    first = traced(tracer, starts, 3 * min(site.voltage for site in sites))
    ceiling = CEILING * min(site.voltage for site in first)
    starts += [(body, near) for body, point in starts if not body.shape.fillet for near in body.fan(point)]
    sites = traced(tracer, starts, ceiling)
    origins = [site.point for site in sites]
    moves = dict.fromkeys(range(len(sites)), FIRST_MOVE)
    while moves:
        starts, owners = [], []
        for number, move in moves.items():
            body = sites[number].body
            points = beside(body, body.around(sites[number].point, move * MOVES))
            if not body.shape.fillet:
                points = points[np.linalg.norm(points - origins[number], axis=1) < reach * body.shape.size]
            for point in points[in_gas(tracer, body, points)]:
                starts.append((body, point))
                owners.append(number)
        before = [site.voltage for site in sites]
        for number, site in zip(owners, traced(tracer, starts, ceiling)):
            if site.voltage < sites[number].voltage:
                sites[number] = site
        for number in list(moves):
            if not sites[number].voltage < (1 - 1e-5) * before[number]:
                moves[number] /= 2.5
            if moves[number] < LAST_MOVE:
                del moves[number]
    return sites


def check(tracer: Tracer, lowest: Site) -> None:
    """Lines on insulators are not traced. So none may be supercritical, and the lowest line may not reach one."""
    gas = tracer.apparatus.gas
    (line,) = tracer.lines(lowest.point[None], lowest.body.distance(lowest.point[None])[1], lowest.voltage)
    assert line and not line.is_cut, "the lowest line is cut short while it is supercritical"
    for body in tracer.apparatus.insulators:
        if body.name in tracer.apparatus.permitted:
            fraction = samples_on(tracer, body)[1].max() * lowest.voltage / gas.critical_field
            assert fraction < 0.9, f"the field on {body.name} is {fraction:.2f} of the critical one"
