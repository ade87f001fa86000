"""The simple solids of a 3D study, each around its own origin: for OpenCascade, and as a distance."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from netgen import occ

# The longest element on a part of a torus and on one of a sphere, over its radius. Netgen fails on coarser ones.
DOMED_SIZE = 0.7
POLAR_SIZE = 0.5


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def from_box(points: np.ndarray, halves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The signed distance from a sharp box in any dimension, and its gradient."""
    beyond = np.abs(points) - halves
    outside = np.maximum(beyond, 0)
    deepest = beyond.max(axis=1)
    way = np.where(deepest[:, None] > 0, unit(outside), np.eye(len(halves))[beyond.argmax(axis=1)])
    return np.linalg.norm(outside, axis=1) + np.minimum(deepest, 0), np.copysign(way, points)


def fan_on_box(point: np.ndarray, halves: np.ndarray) -> np.ndarray:
    """Points off the edge or corner of a sharp box that is beside a point: towards each face and edge there."""
    (distance,), _ = from_box(point[None], halves)
    is_beside = np.abs(point) > halves - 10 * distance
    foot = np.where(is_beside, np.copysign(halves, point), point)
    ways = unit(np.array(list(product([1, 0.4], repeat=len(point)))) * np.copysign(is_beside, point))
    return foot + distance * np.unique(ways.round(9), axis=0)


class Shape(ABC):
    # The least radius of its surface, which is zero if it has sharp edges.
    fillet: float
    # Its half sizes, or those of its cross-section.
    halves: np.ndarray

    @property
    def size(self) -> float:
        """Half its thickness."""
        return float(self.halves.min())

    @abstractmethod
    def solid(self) -> Any:
        """It in OpenCascade."""

    @abstractmethod
    def distance(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signed distance of each point from its surface, and the normal at the nearest point."""

    @abstractmethod
    def around(self, point: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """Points beside one near its surface. A move has two numbers: turns in radians where the surface is
        curved, and multiples of the size where it is straight. So one step suits an edge in both directions.
        """

    @abstractmethod
    def fan(self, point: np.ndarray) -> np.ndarray:
        """Points around the sharp edge or corner that is beside a point, and as far from it."""


@dataclass
class Box(Shape):
    """A box with rounded edges. If the fillet is all of its half sizes, that is a sphere."""

    halves: np.ndarray
    fillet: float

    def solid(self) -> Any:
        if self.fillet == self.halves.max():
            # Elements are curved badly at a pole, and no gap of the studies lies along y.
            sphere = occ.Sphere((0, 0, 0), self.fillet).Rotate(occ.Axis((0, 0, 0), occ.X), 90)
            sphere.faces.maxh = POLAR_SIZE * self.fillet
            return sphere
        box = occ.Box(tuple(-self.halves), tuple(self.halves))
        if self.fillet:
            box = box.MakeFillet(box.edges, self.fillet)
            for face in box.faces:
                if np.abs(tuple(face.center)).min() > 1e-3:
                    face.maxh = POLAR_SIZE * self.fillet
        return box

    def distance(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        distances, normals = from_box(points, self.halves - self.fillet)
        return distances - self.fillet, normals

    def around(self, point: np.ndarray, moves: np.ndarray) -> np.ndarray:
        (distance,), (normal,) = self.distance(point[None])
        straight = np.eye(3)[normal == 0]
        curved = np.linalg.svd(np.vstack([normal, straight]))[2][1 + len(straight) :]
        return point + moves @ np.vstack([self.size * straight, (self.fillet + distance) * curved])

    def fan(self, point: np.ndarray) -> np.ndarray:
        return fan_on_box(point, self.halves)


@dataclass
class Revolved(Shape):
    """A rounded rectangle that is turned about the z axis: a cylinder if its middle is on that, or a torus."""

    middle_radius: float
    halves: np.ndarray
    fillet: float

    def solid(self) -> Any:
        solid = self.turned()
        half = self.halves[1]
        for face in solid.faces:
            if self.middle_radius or half - self.fillet < abs(face.center.z) < half - 1e-6:
                face.maxh = DOMED_SIZE * self.fillet
        return solid

    def turned(self) -> Any:
        if self.middle_radius:
            outline = occ.Wire([occ.Circle((self.middle_radius, 0, 0), occ.Y, self.fillet)])
            return occ.Face(outline).Revolve(occ.Axis((0, 0, 0), occ.Z), 360)
        radius, half = self.halves
        if not self.fillet:
            return occ.Cylinder((0, 0, -half), occ.Z, radius, 2 * half)
        inset = self.fillet * (1 - np.sqrt(0.5))
        arc = [(radius, half - self.fillet), (radius - inset, half - inset), (radius - self.fillet, half)]
        top = [occ.Pnt(r, 0, z) for r, z in [*arc, (0, half)]]
        bottom = [occ.Pnt(point.x, 0, -point.z) for point in top]
        has_flat_ends = self.fillet < radius
        edges = [
            *([occ.Segment(bottom[3], bottom[2])] if has_flat_ends else []),
            occ.ArcOfCircle(*bottom[2::-1]),
            occ.Segment(bottom[0], top[0]),
            occ.ArcOfCircle(*top[:3]),
            *([occ.Segment(top[2], top[3])] if has_flat_ends else []),
            occ.Segment(top[3], bottom[3]),
        ]
        return occ.Face(occ.Wire(edges)).Revolve(occ.Axis((0, 0, 0), occ.Z), 360)

    def in_section(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        section = np.column_stack([np.hypot(points[:, 0], points[:, 1]) - self.middle_radius, points[:, 2]])
        distances, normals = from_box(section, self.halves - self.fillet)
        return distances - self.fillet, normals

    def distance(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        distances, normals = self.in_section(points)
        return distances, np.column_stack([normals[:, :1] * unit(points[:, :2]), normals[:, 1]])

    def around(self, point: np.ndarray, moves: np.ndarray) -> np.ndarray:
        (distance,), (normal,) = self.in_section(point[None])
        along = moves[:, 1] * (self.fillet + distance if normal.all() else self.size)
        radii = np.hypot(*point[:2]) - along * normal[1]
        azimuths = np.arctan2(point[1], point[0]) + moves[:, 0]
        return np.column_stack(
            [radii * np.cos(azimuths), radii * np.sin(azimuths), point[2] + along * normal[0]]
        )

    def fan(self, point: np.ndarray) -> np.ndarray:
        section = fan_on_box(np.array([np.hypot(*point[:2]), point[2]]), self.halves)
        return np.column_stack([section[:, :1] * unit(point[:2]), section[:, 1]])
