"""Finds points in a curved mesh. Netgen's own search gives a wrong place for one or two in a hundred."""

from typing import Any

import ngsolve as ng
import numpy as np

KINDS = (ng.ET.TET, ng.ET.PRISM, ng.ET.PYRAMID, ng.ET.HEX)
# A place is right if the mesh maps it this near to its point, in mm.
PRECISION = 1e-7
NEWTON_STEPS = 10

POSITION = ng.CF((ng.x, ng.y, ng.z))
JACOBIAN = ng.specialcf.JacobianMatrix(3)


def quadrature_places(mesh: Any) -> np.ndarray:
    """Places all over every element, element by element."""
    return mesh.MapToAllElements({kind: ng.IntegrationRule(kind, 4) for kind in KINDS}, ng.VOL)


class Locator:
    def __init__(self, mesh: Any) -> None:
        self.mesh = mesh
        places = quadrature_places(mesh)
        firsts = np.unique(places["nr"], return_index=True)[1]
        points = POSITION(places)
        low, high = np.minimum.reduceat(points, firsts), np.maximum.reduceat(points, firsts)
        # The quadrature points stop short of an element's corners, so its box is widened.
        self.middles, self.reaches = (low + high) / 2, high - low
        self.seeds = places[firsts]
        self.kinds = np.array([KINDS.index(element.type) for element in mesh.Elements(ng.VOL)])

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The element and the reference coordinates of each point. The element is -1 outside the mesh."""
        places = self.mesh(*points.T.copy())
        found = np.flatnonzero(places["nr"] >= 0)
        if len(found):
            misses = np.linalg.norm(POSITION(places[found]) - points[found], axis=1)
            for index in found[~(misses < PRECISION)]:
                places[index] = self.search(points[index])
        return places

    def search(self, point: np.ndarray) -> Any:
        """Tries Newton's method in every element whose box holds the point."""
        elements = np.flatnonzero((np.abs(point - self.middles) < self.reaches).all(axis=1))
        places = self.seeds[elements if len(elements) else [0]]
        local = np.full((len(places), 3), 0.25)
        for _ in range(NEWTON_STEPS):
            places["x"], places["y"], places["z"] = local.T
            misses = point - POSITION(places)
            jacobians = np.nan_to_num(JACOBIAN(places)).reshape(-1, 3, 3) + 1e-14 * np.eye(3)
            local = np.clip(local + np.linalg.solve(jacobians, misses[..., None])[..., 0], -0.2, 1.2)
        x, y, z = local.T
        extents = [x + y + z, np.maximum(x + y, z), np.maximum(x, y) + z, local.max(axis=1)]
        outside = np.maximum(np.choose(self.kinds[places["nr"]], extents) - 1, -local.min(axis=1))
        outside[~(np.linalg.norm(misses, axis=1) < PRECISION)] = np.inf
        places["nr"][outside > 1e-3] = -1
        return places[outside.argmin()]
