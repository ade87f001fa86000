#!/usr/bin/env python3
"""Accuracy peer: the inception voltages of 3D studies, in NGSolve.

usage: ngsolve_solids.py STUDY...   (pip install ngsolve numpy scipy)

It prints a row of a reference table for each study file, and every discretisation to standard error. It
shares no code with incept. tests/reference/README.md describes the method.
"""

import sys
import time
from pathlib import Path

import numpy as np
from solids_field import RAISED_REACH, Discretisation, Site, has_sharp_edges, sound_field
from solids_lines import Tracer
from solids_search import check, descend, distinct, scan
from solids_study import Apparatus, read

# The first finds the sites, and the second says which of them matter. The rest are compared.
ROUNDED = [
    Discretisation(order=3, fineness=1, grading=0.6, per_radian=1.0),
    Discretisation(order=4, fineness=0.25, grading=0.6, per_radian=1.0),
    Discretisation(order=4, fineness=0.07, grading=0.4, per_radian=1.1),
    Discretisation(order=5, fineness=0.12, grading=0.5, per_radian=1.0),
    Discretisation(order=5, fineness=0.07, grading=0.4, per_radian=1.1),
]
SHARP = [
    Discretisation(order=3, fineness=1, grading=0.6, per_radian=1.0),
    Discretisation(order=3, fineness=0.2, grading=0.45, per_radian=1.0, raised_by=2),
    Discretisation(order=4, fineness=0.15, grading=0.45, per_radian=1.0, raised_by=1),
    Discretisation(order=4, fineness=0.1, grading=0.33, per_radian=1.1, raised_by=2),
]
# A site is kept while it is within these fractions of the lowest voltage: as the scan finds it, after its
# descent there, and on the meshes that are refined for it.
SCAN_MARGIN = 0.25
COARSE_MARGIN = 0.06
FINE_MARGIN = 0.01
# The relative error that all discretisations share: of tracing, of the descent and of closing open space.
SHARED_ERROR = 1e-4
# The same where the line starts on a sharp edge or corner, since the layers there are alike in all.
LAYER_ERROR = 3e-4
# Once two are compared, no further discretisation follows one that had more unknowns than this.
MOST_UNKNOWNS = 500_000


def lowest_sites(name: str, apparatus: Apparatus) -> list[Site]:
    """The site with the lowest voltage in each discretisation that is compared."""
    # Each site, with the voltage below which it is taken not to ignite.
    bounds: list[tuple[Site, float]] = []
    lowest: list[Site] = []
    for level in SHARP if has_sharp_edges(apparatus) else ROUNDED:
        started = time.perf_counter()
        # A coarse mesh can give far too low a voltage, so a site that was set aside may come back.
        sites = distinct([site for site, bound in bounds if bound < lowest[-1].voltage], np.inf)
        bounds = [(site, bound) for site, bound in bounds if bound >= lowest[-1].voltage]
        field = sound_field(apparatus, level, sites)
        tracer = Tracer(apparatus, field)
        margin = FINE_MARGIN if lowest else COARSE_MARGIN
        sites = distinct(descend(tracer, sites or distinct(scan(tracer), SCAN_MARGIN), RAISED_REACH), np.inf)
        lowest.append(sites[0])
        found = ", ".join(f"{site.voltage:.1f} V on {site.body.name} {site.point.round(2)}" for site in sites)
        cost = f"{field.unknowns} unknowns, {time.perf_counter() - started:.0f} s"
        print(f"{name}, order {level.order}, {cost}: {found}", file=sys.stderr)
        least_aside = min((bound for _, bound in bounds), default=np.inf)
        bounds += [(site, site.voltage / (1 + margin)) for site in sites]
        if len(lowest) > 2:
            check(tracer, sites[0])
        if len(lowest) > 3 and field.unknowns > MOST_UNKNOWNS:
            break
        del field, tracer
    assert least_aside > lowest[-1].voltage / (1 + FINE_MARGIN / 2), (
        "a site that was set aside may be the lowest"
    )
    return lowest[2:]


def main() -> None:
    np.seterr(invalid="ignore")
    np.set_printoptions(suppress=True)
    print("study,inception_v,error_v,body,x_mm,y_mm,z_mm")
    for path in map(Path, sys.argv[1:]):
        *others, best = lowest_sites(path.stem, read(path))
        shared = SHARED_ERROR if best.body.shape.fillet else LAYER_ERROR
        error = max(abs(site.voltage - best.voltage) for site in others) + shared * best.voltage
        place = ",".join(f"{coordinate:.1f}" for coordinate in best.point)
        print(f"{path.stem},{best.voltage:.1f},{error:.1f},{best.body.name},{place}", flush=True)


if __name__ == "__main__":
    main()
