"""Holds seeded round details, priced from STEP files, against the 2D solver.

    python3 profiles.py PROGRAM conductor|insulator FIRST_SEED COUNT

Each detail is a pad, cone, ring, step or mushroom on the axis of a plinth under a ball, raised or sunk.
It exits with 1 if an interval misses by more than the error of the 2D voltages.
"""

import csv
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import gmsh

# Radii and heights above the plinth, from the axis outwards.
Profile = list[tuple[float, float]]

BALL_LEVEL, BALL_RADIUS, PLINTH_RADIUS, PLINTH_HEIGHT = 13, 4, 25, 10
# A ranking that takes more seconds than this is counted apart.
PATIENCE = 60
# The keys of the boundary, and those of the plinth.
SETTINGS = {
    "conductor": ("kind = 'open'", "role = 'grounded'"),
    "insulator": ("kind = 'open'\nground_mm = -15", "role = 'insulator'\npermittivity = 4"),
}


def profile_of(seed: int) -> Profile:
    draw = random.Random(seed)

    def between(least: float, most: float) -> float:
        return math.exp(draw.uniform(math.log(least), math.log(most)))

    outer = between(0.4, 2)
    top, inner = outer * between(0.01, 2), outer * draw.uniform(0.1, 0.95)
    shelf, ring = top * between(0.03, 0.8), min(top, 3 * (outer - inner))
    shapes: list[Profile] = [
        [(0, top), (outer, top), (outer, 0)],
        [(0, top), (inner, top), (outer, 0)],
        [(0, top), (outer, top), (max(outer - top, 0.4 * outer), 0)],
        [(inner, 0), (inner, ring), (outer, ring), (outer, 0)],
        [(inner, 0), ((inner + outer) / 2, ring / 2), (outer, 0)],
        [(0, top), (inner, top), (inner, shelf), (outer, shelf), (outer, 0)],
        [(0, top), (outer, top), (outer, top / 2), (inner, top / 2), (inner, 0)],
    ]
    side = draw.choice([1, -1])
    return [(round(radius, 5), round(side * height, 5)) for radius, height in draw.choice(shapes)]


def write_step(path: Path, profile: Profile) -> None:
    gmsh.clear()
    shapes = gmsh.model.occ
    plinth = shapes.addCylinder(0, 0, -PLINTH_HEIGHT, 0, 0, PLINTH_HEIGHT, PLINTH_RADIUS)
    shapes.addSphere(0, 0, BALL_LEVEL, BALL_RADIUS)
    if profile:
        corners = [(0.0, 0.0), *profile] if profile[0][0] == 0 else profile
        points = [shapes.addPoint(radius, 0, height) for radius, height in corners]
        lines = [shapes.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
        section = [(2, shapes.addPlaneSurface([shapes.addCurveLoop(lines)]))]
        detail = [made for made in shapes.revolve(section, 0, 0, 0, 0, 0, 1, 2 * math.pi) if made[0] == 3]
        shapes.remove(section, recursive=True)
        (shapes.fuse if profile[1][1] > 0 else shapes.cut)([(3, plinth)], detail)
    shapes.synchronize()
    gmsh.write(str(path))


def study(kind: str, geometry: str, ball: str, plinth: str) -> str:
    boundary, role = SETTINGS[kind]
    bodies = f"[body.ball]\nrole = 'live'\n{ball}\n[body.plinth]\n{role}\n{plinth}\n"
    return f"[geometry]\n{geometry}\n[boundary]\n{boundary}\n{bodies}"


def drawn(program: Path, folder: Path, kind: str, profile: Profile) -> tuple[float, float]:
    """The voltage by the 2D solver, and its error."""
    top = profile if profile and profile[0][0] == 0 else [(0.0, 0.0), *profile]
    path = [(0, -PLINTH_HEIGHT), (PLINTH_RADIUS, -PLINTH_HEIGHT), (PLINTH_RADIUS, 0), *reversed(top)]
    ball = f"circle_mm = {{ centre = [0, {BALL_LEVEL}], radius = {BALL_RADIUS} }}"
    text = study(kind, "kind = 'axisymmetric'", ball, f"path_mm = {json.dumps(path)}")
    (folder / "drawn.toml").write_text(text + "[solver]\ntolerance = 1e-8\n")
    done = subprocess.run([program, "solve", "drawn.toml", "--json"], cwd=folder, capture_output=True, check=True)
    result = json.loads(done.stdout)
    return result["inception_v"], result["numerical_error_v"]


def ranked(program: Path, folder: Path, kind: str, profile: Profile) -> list[float]:
    """The detail's estimate, and the ends of its interval."""
    write_step(folder / "plain.step", [])
    write_step(folder / "detailed.step", profile)
    geometry = "kind = '3d'\nfile = 'plain.step'"
    (folder / "s.toml").write_text(study(kind, geometry, f"inside_mm = [0, 0, {BALL_LEVEL}]", "inside_mm = [9, 9, -5]"))
    command = [str(program), "rank", "s.toml", "--detailed", "detailed.step", "--budget", "5%", "--jobs", "1"]
    cache = {**os.environ, "INCEPT_CACHE": str(folder)}
    subprocess.run(command, cwd=folder, env=cache, capture_output=True, check=True, timeout=PATIENCE)
    with (folder / "results/s/results.csv").open() as table:
        row = next(csv.DictReader(table))
    return [float(row[column]) for column in ("estimate_v", "estimate_low_v", "estimate_high_v")]


def main() -> None:
    program, kind, first, count = Path(sys.argv[1]).resolve(), sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    with tempfile.TemporaryDirectory() as name:
        plain, plain_error = drawn(program, Path(name), kind, [])
    misses, outside = [], 0
    for seed in range(first, first + count):
        profile = profile_of(seed)
        with tempfile.TemporaryDirectory() as name:
            try:
                estimate, low, high = ranked(program, Path(name), kind, profile)
            except subprocess.TimeoutExpired:
                print(f"seed {seed}: too slow, with {profile}", file=sys.stderr)
                continue
            voltage, error = drawn(program, Path(name), kind, profile)
        truth, slack = voltage - plain, error + plain_error
        misses.append(abs(estimate / truth - 1))
        outside += not low - slack <= truth <= high + slack
        print(f"seed {seed}: {truth:.6g} V, estimated as {estimate:.6g} ({low:.6g} to {high:.6g})", file=sys.stderr)
    summary = f"{len(misses)} of {count} priced, {outside} outside their intervals, worst miss {max(misses):.2%}"
    print(summary, file=sys.stderr)
    sys.exit(outside > 0)


if __name__ == "__main__":
    main()
