"""Makes the STEP files of the example, and those of the tests and benchmarks that are too large to keep.

Usage: parts.py terminal FOLDER, or parts.py plate FOLDER SCREWS. It writes PART.step and PART-detailed.step.
"""

import math
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gmsh

occ = gmsh.model.occ
# The name of each solid, by Gmsh's tag.
Solids = dict[int, str]


def revolved(outline: list[tuple[float, float]], radii: dict[int, float]) -> int:
    """The solid that an outline of radii and heights sweeps out, with the corners at some indices rounded."""
    points = [occ.addPoint(radius, 0, height) for radius, height in outline]
    lines = [occ.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
    face = occ.addPlaneSurface([occ.addCurveLoop(lines)])
    solid: int = next(tag for dimension, tag in occ.revolve([(2, face)], 0, 0, 0, 0, 0, 1, 2 * math.pi) if dimension == 3)
    occ.remove([(2, face)], recursive=True)
    for index, rounding in radii.items():
        radius, height = outline[index]
        box = occ.getEntitiesInBoundingBox(-radius - 0.1, -radius - 0.1, height - 0.1, radius + 0.1, radius + 0.1, height + 0.1, 1)
        edge = max((tag for _, tag in box), key=lambda tag: occ.getMass(1, tag))
        solid = occ.fillet([solid], [edge], [rounding])[0][1]
    return solid


def without(solid: int, tool: int) -> int:
    result: int = occ.cut([(3, solid)], [(3, tool)])[0][0][1]
    return result


def screw(x: float, y: float, z: float, radius: float) -> int:
    """A button head."""
    head: int = occ.addSphere(x, y, z, radius, angle1=0)
    return head


def terminal(is_detailed: bool) -> Solids:
    """A round terminal on an epoxy post, which stands on a grounded base."""
    chamfer = [(60.0, 8.5), (58.5, 10.0)] if is_detailed else [(60.0, 10.0)]
    base = revolved([(0, 0), (60, 0), *chamfer, (0, 10)], {})
    post = occ.addCylinder(0, 0, 10, 0, 0, 50, 10)
    cap = revolved([(0, 60), (30, 60), (30, 84), (0, 84)], {1: 10, 2: 10})
    screws = {}
    if is_detailed:
        base = without(base, occ.addCylinder(0, -40, -1, 0, 0, 12, 3))
        cap = without(cap, occ.addCylinder(0, 0, 76, 0, 0, 9, 3))
        places = {"Base screw 1": (30, 0, 3), "Base screw 2": (-30, 0, 3), "Earthing stud": (0, 35, 7)}
        screws = {screw(x, y, 10, radius): name for name, (x, y, radius) in places.items()}
    return {base: "base", post: "post", cap: "terminal"} | screws


def plate(screws: int, is_detailed: bool) -> Solids:
    """A ball over a rounded plate with some screws."""
    solids = {revolved([(0, -20), (220, -20), (220, 0), (0, 0)], {1: 8, 2: 8}): "plate", occ.addSphere(0, 0, 80, 15): "ball"}
    for index in range(screws if is_detailed else 0):
        radius, angle = 10.5 * math.sqrt(index + 4), index * math.pi * (3 - math.sqrt(5))
        solids[screw(radius * math.cos(angle), radius * math.sin(angle), 0, 1.5 + index % 4 / 4)] = f"Screw {index + 1}"
    return solids


def write(make: Callable[[bool], Solids], is_detailed: bool, file: Path) -> None:
    gmsh.clear()
    solids = make(is_detailed)
    occ.synchronize()
    gmsh.write(str(file))
    # Gmsh writes the solids in the order of their tags, without names, and dates the file.
    names = (solids[tag] for tag in sorted(solids))
    text = re.sub(r"MANIFOLD_SOLID_BREP\(''", lambda _: f"MANIFOLD_SOLID_BREP('{next(names)}'", file.read_text())
    file.write_text(re.sub(r"'\d{4}-\d\d-\d\dT[\d:]+'", "''", text))


def main() -> None:
    part, folder = sys.argv[1], Path(sys.argv[2])
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Verbosity", 1)
    for is_detailed, ending in [(False, ""), (True, "-detailed")]:
        write(terminal if part == "terminal" else partial(plate, int(sys.argv[3])), is_detailed, folder / f"{part}{ending}.step")


if __name__ == "__main__":
    main()
