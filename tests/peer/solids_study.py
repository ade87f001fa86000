"""Reads a 3D study whose bodies are each one sphere, cylinder, box or torus. Any other key is refused."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from netgen import occ
from ngsolve_bodies import STREAMER_CONSTANT
from ngsolve_bodies import alpha as alpha_in_air
from scipy.spatial.transform import Rotation
from solids_shapes import Box, Revolved, Shape

# The radius at which open space is closed, over that of the bodies. The dipole's error falls with its cube.
FAR = 25


@dataclass
class Gas:
    """The fits of docs/gases.md at 20 C, with fields in V/mm."""

    is_air: bool
    pressure: float

    @property
    def streamer_constant(self) -> float:
        return STREAMER_CONSTANT if self.is_air else 10.5

    @property
    def critical_field(self) -> float:
        return self.pressure * (2588.05 if self.is_air else 8924.6)

    def alpha(self, strength: np.ndarray) -> np.ndarray:
        if self.is_air:
            return alpha_in_air(strength, self.pressure)
        x = strength / 1e3 / self.pressure
        return self.pressure * np.where(x < 12.36, 27.9 * np.maximum(x - 8.9246, 0), 22.3595 * (x - 8.0579))


@dataclass
class Body:
    name: str
    shape: Shape
    turn: Rotation
    centre: np.ndarray
    role: str = "grounded"
    # At one volt applied. That of a floating body is not known here.
    potential: float = 0
    permittivity: float = 1
    # Whether the gas is inside it.
    is_enclosure: bool = False

    def solid(self) -> Any:
        solid, axis = self.shape.solid(), self.turn.as_rotvec(degrees=True)
        if angle := np.linalg.norm(axis):
            solid = solid.Rotate(occ.Axis((0, 0, 0), occ.Dir(*axis)), angle)
        return solid.Move(tuple(self.centre))

    def __post_init__(self) -> None:
        self.matrix = self.turn.as_matrix()

    def distance(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each point is on the side of the gas, and the normal that points there."""
        distances, normals = self.shape.distance((points - self.centre) @ self.matrix)
        side = -1 if self.is_enclosure else 1
        return side * distances, side * normals @ self.matrix.T

    def around(self, point: np.ndarray, moves: np.ndarray) -> np.ndarray:
        return self.shape.around((point - self.centre) @ self.matrix, moves) @ self.matrix.T + self.centre

    def fan(self, point: np.ndarray) -> np.ndarray:
        return self.shape.fan((point - self.centre) @ self.matrix) @ self.matrix.T + self.centre


@dataclass
class Apparatus:
    gas: Gas
    # An enclosure or a ground plane is one of them.
    conductors: list[Body]
    insulators: list[Body]
    # The names of the bodies on which a discharge may start.
    permitted: list[str]
    # The centre and the radius of the sphere that closes open space.
    far: tuple[np.ndarray, float] | None


def body_of(name: str, section: dict[str, Any]) -> Body:
    """Takes the keys that it reads out of the section."""
    (part,) = section.pop("parts", [section])
    turn = Rotation.identity()
    shape: Shape
    if keys := part.pop("sphere_mm", None):
        centre = np.array(keys.pop("centre", [0, 0, 0]))
        shape = Box(np.full(3, keys["radius"]), keys.pop("radius"))
    elif keys := part.pop("torus_mm", None):
        centre = np.array(keys.pop("centre", [0, 0, 0]))
        shape = Revolved(keys.pop("radius"), np.full(2, keys["tube_radius"]), keys.pop("tube_radius"))
    else:
        is_box = "box_mm" in part
        keys = part.pop("box_mm" if is_box else "cylinder_mm")
        start, end = np.array(keys.pop("from")), np.array(keys.pop("to"))
        centre, half, fillet = (start + end) / 2, (end - start) / 2, keys.pop("fillet", 0)
        if is_box:
            shape = Box(np.abs(half), fillet)
        else:
            shape = Revolved(0, np.array([keys.pop("radius"), np.linalg.norm(half)]), fillet)
            turn = Rotation.align_vectors([half], [[0, 0, 1]])[0]
    for holder in (part, section):
        further = Rotation.from_euler("xyz", holder.pop("rotate_deg", [0, 0, 0]), degrees=True)
        turn, centre = further * turn, further.apply(centre.astype(float)) + holder.pop("shift_mm", [0, 0, 0])
    role = section.pop("role", "grounded")
    potential = section.pop("potential", 1) if role == "live" else 0
    body = Body(name, shape, turn, centre, role, potential, section.pop("permittivity", 1))
    assert not section.pop("phase_deg", 0), "phases are not solved"
    assert not (keys or part or section), f"{name} has keys that are not read: {keys | part | section}"
    return body


def read(path: Path) -> Apparatus:
    study = tomllib.loads(path.read_text())
    assert study.pop("geometry") == {"kind": "3d"}
    gas_keys, boundary, inception = (study.pop(name, {}) for name in ("gas", "boundary", "inception"))
    gas = Gas({"air": True, "sf6": False}[gas_keys.pop("model", "air")], gas_keys.pop("pressure_bar", 1.013))
    bodies = [body_of(name, section) for name, section in study.pop("body").items()]
    far = None
    if boundary.pop("kind", "open") == "grounded":
        bodies.append(body_of(boundary.pop("name", "boundary"), boundary))
        bodies[-1].is_enclosure = True
    else:
        corners = np.array([[(p.x, p.y, p.z) for p in body.solid().bounding_box] for body in bodies])
        low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        middle, radius = (low + high) / 2, FAR * float(np.linalg.norm(high - low)) / 2
        if "ground_mm" in boundary:
            # Above a ground plane the field is a dipole's, so a grounded box that far away closes it as well.
            middle[2] = boundary.pop("ground_mm") + radius
            name = boundary.pop("name", "ground")
            bodies.append(
                Body(name, Box(np.full(3, radius), 0), Rotation.identity(), middle, is_enclosure=True)
            )
        else:
            far = middle, radius
    permitted = inception.pop("bodies", [body.name for body in bodies])
    unread = study | gas_keys | boundary | inception
    assert not unread, f"{path} has keys that are not read: {unread}"
    conductors = [body for body in bodies if body.role != "insulator"]
    return Apparatus(gas, conductors, [body for body in bodies if body.role == "insulator"], permitted, far)
