#!/usr/bin/env python3
"""Reference: make a table of tests/reference again, with the boundary-integral solvers in this folder.

usage: tables.py [--check] {pin_plate,candidates,spheres} [ROW...]     (pip install numpy scipy)

Reads the input columns from the stored table, computes the others, and prints the CSV. Rows count from 1
below the header; the default is all of them. Do not redirect the output onto the table that it reads.

With --check it prints each computed column's worst relative difference from the stored table instead,
and exits with 1 if any is above the tables' accuracy of 1e-4.
"""

import argparse
import csv
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from bem import Bump, Field
from spheres import Pair
from study import Air, Simplified, axis_kv, energy, pin_kv

REFERENCE = Path(__file__).resolve().parents[2] / "reference"
ACCURACY = 1e-4
PIN = Bump(width=1, height=3)
# How far lines from the pin are followed, in mm. Its avalanche is 0.66 mm long.
PIN_LINE = 1.0
# A feature is searched for its lowest start point if the line from its tip needs less than this many times
# the voltage found elsewhere. The search costs many lines, and moves the start only within the tip's radius.
SEARCH_MARGIN = 1.2

Row = dict[str, str]


@cache
def benchmark() -> Simplified:
    """The pin and plate without a feature."""
    return Simplified(PIN, Air())


def energy_error(plain: Simplified, bump: Bump, exact: Field) -> float:
    """The energy norm of the change of potential, over the gas of the exact cell.

    By Green's identity, its square is the gain in energy less the plain field's energy inside the feature.
    """
    between = (PIN.height + plain.lx - bump.height) / 2
    gain = energy(exact, plain.lx, plain.ly, between) - energy(plain.field, plain.lx, plain.ly, between)
    x, w = np.polynomial.legendre.leggauss(64)
    y = bump.centre + bump.width / 2 * x
    height, slope, _ = bump.profile(y)
    potential, across, along = plain.near_plate(plain.primal, height, y)
    return np.sqrt(gain - bump.width / 2 * w @ (potential * (across - along * slope)))


def pin_plate(row: Row) -> dict[str, float]:
    """A feature opposite the pin. By symmetry, the line from the pin's tip stays straight."""
    plain, bump = benchmark(), Bump(float(row["width_mm"]), float(row["height_mm"]))
    _, exact = plain.exact([bump])
    primal, dual, corrector = plain.estimators(bump)
    # The paper's tables have sqrt(2) where its formula has 2.
    primal, dual = primal / np.sqrt(2), dual / np.sqrt(2)
    exact_kv = axis_kv(exact, plain.tip, 1, plain.lx - PIN.height - bump.height, plain.gas)
    return {
        "simplified_v": 1e3 * plain.kv,
        "change_v": 1e3 * (exact_kv - plain.kv),
        "first_order_v": plain.goal(exact) - plain.goal(plain.field),
        "corrector_v": corrector,
        "h1_primal": primal,
        "h1_dual": dual,
        "published_v": primal * dual,
        "bound_v": 2 * primal * dual + abs(corrector),
        "h1_error_primal": energy_error(plain, bump, exact),
    }


def candidates(row: Row) -> dict[str, float]:
    """A feature anywhere on the plate, which bends the pin's line and moves its start."""
    if row["shape"] != "cosine":
        sys.exit(f"{row['name']}: the planar solver has only cosines")
    plain = benchmark()
    _, exact = plain.exact([Bump(float(row["width_mm"]), float(row["height_mm"]), float(row["centre_mm"]))])
    return {"change_v": 1e3 * (pin_kv(exact, PIN, PIN_LINE, plain.gas) - plain.kv)}


def on_feature(pair: Pair, elsewhere: float) -> float:
    """The lowest voltage on a protrusion, or infinity if it is far above `elsewhere`."""
    half = pair.width / 2
    tip_radius = half**2 / pair.height * (2 / np.pi**2 if pair.shape == "cosine" else 1)
    length, scale = min(3 * max(pair.height, half), pair.gap / 2), min(tip_radius, half)
    if pair.from_carrier(0, length, scale) > SEARCH_MARGIN * elsewhere:
        return np.inf
    reach = scale / half / 2
    volts = pair.on_carrier(-reach, reach, length, scale)
    if volts < elsewhere and pair.short:
        sys.exit(f"{pair}: the avalanche from the feature is longer than {length:g} mm")
    return volts


def spheres(row: Row) -> dict[str, float]:
    """A round feature on one of two spheres. Lines start on the other sphere or on a protrusion's top."""
    pair = Pair(
        carrier_radius=float(row["carrier_diameter_mm"]) / 2,
        other_radius=float(row["other_diameter_mm"]) / 2,
        gap=float(row["gap_mm"]),
        carrier_is_live=row["carrier_role"] == "live",
        shape=row["shape"],
        width=float(row["width_mm"]),
        height=float(row["height_mm"]),
        angle_deg=float(row["angle_deg"]),
        gas=row["gas"],
        pressure=float(row["pressure_bar"]),
    ).solve()
    length = 0.3 * pair.gap
    plain_other, plain_carrier = pair.on_other(False, length), pair.plain_carrier(length)
    simplified = min(plain_other, plain_carrier)
    other = pair.on_other(True, length)
    if other < plain_carrier and pair.short:
        sys.exit(f"{pair}: the avalanche from the other sphere is longer than {length:g} mm")
    feature = on_feature(pair, min(other, plain_carrier)) if pair.height > 0 else np.inf
    if plain_carrier < min(other, feature):
        sys.exit(f"{pair}: the carrier ignites beside its feature, where no start point is tried")
    return {
        "simplified_v": simplified,
        "change_v": min(other, feature) - simplified,
        "starts_on_feature": float(feature < other),
    }


# What computes a row, and the significant digits that each column is stored with if not 8.
TABLES: dict[str, tuple[Callable[[Row], dict[str, float]], dict[str, int]]] = {
    "pin_plate": (pin_plate, {}),
    "candidates": (candidates, {}),
    "spheres": (spheres, {"simplified_v": 7, "change_v": 6}),
}


def difference(found: float, stored: float) -> float:
    """Relative, or absolute from a stored zero. A NaN is infinitely far off."""
    return np.inf if np.isnan(found - stored) else abs(found - stored) / (abs(stored) or 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("rows", nargs="*", type=int, default=[], metavar="ROW")
    arguments = parser.parse_intermixed_args()
    compute, digits = TABLES[arguments.table]
    path = REFERENCE / f"{arguments.table}.csv"
    rows = dict(enumerate(csv.DictReader(path.read_text().splitlines()), 1))
    if not rows:
        sys.exit(f"{path} has no rows to take the inputs from")
    numbers = arguments.rows or list(rows)
    if not rows.keys() >= set(numbers):
        parser.error(f"{path.name} has rows 1 to {len(rows)}")

    if not arguments.check:
        print(",".join(rows[1]))
        for number in numbers:
            values = compute(rows[number])
            found = {name: f"{value:.{digits.get(name, 8)}g}" for name, value in values.items()}
            print(",".join((rows[number] | found).values()), flush=True)
        return

    worst: dict[str, tuple[float, int]] = {}
    for number in numbers:
        for name, value in compute(rows[number]).items():
            miss = (difference(value, float(rows[number][name])), number)
            worst[name] = max(worst.get(name, miss), miss)
    for name, (size, number) in worst.items():
        verdict = f", above {ACCURACY:.0e}" if size > ACCURACY else ""
        print(f"{name:18} {size:.1e} in row {number}{verdict}")
    sys.exit(any(size > ACCURACY for size, _ in worst.values()))


if __name__ == "__main__":
    main()
