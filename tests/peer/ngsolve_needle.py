#!/usr/bin/env python3
"""Where a needle (W = 0.125, H = 2.5) on the plate ignites, by NGSolve and SciPy alone.

usage: ngsolve_needle.py

Prints the inception voltage of lines that start at and near the tip. The lowest is off the axis.
"""

import ngsolve as ng
import numpy as np
from ngsolve_pin_plate import STREAMER_CONSTANT, alpha, solve
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

WIDTH, HEIGHT = 0.125, 2.5
# Lines start this far into the gas, so that rounding cannot put them outside the mesh.
LIFT = 2e-7
LENGTHS = np.concatenate([[0], np.geomspace(1e-6, 0.8, 1500)])


def inception_volts(potential: ng.GridFunction, offset: float) -> float:
    """The voltage of the line that starts on the needle, this far beside its axis."""
    mesh, gradient, k = potential.space.mesh, ng.grad(potential), 2 * np.pi / WIDTH
    normal = np.array([-1, HEIGHT / 2 * k * np.sin(k * offset)])
    start = np.array([10 - HEIGHT / 2 * (1 + np.cos(k * offset)), 5 + offset]) + LIFT * normal / np.hypot(*normal)

    def direction(_: float, point: np.ndarray) -> np.ndarray:
        uphill = np.array(gradient(mesh(*point)))
        return uphill / np.hypot(*uphill)

    x, y = solve_ivp(direction, [0, LENGTHS[-1]], start, t_eval=LENGTHS, rtol=1e-10, atol=1e-10, first_step=1e-6).y
    strength = np.hypot(*gradient(mesh(x.copy(), y.copy())).T)
    lengths = np.concatenate([[0], LENGTHS[1:] + LIFT])
    return 1e3 * brentq(lambda kv: np.trapezoid(alpha(kv * strength), lengths) - STREAMER_CONSTANT, 1, 100)


def main() -> None:
    ng.SetNumThreads(1)
    potential, _ = solve(WIDTH, HEIGHT, 6, 4.0, {"pin": 1})
    for micrometres in [0, 0.2, 0.4, 0.63, 0.9, 1.2]:
        print(f"{micrometres:4.2f} um off the axis: {inception_volts(potential, 1e-3 * micrometres):.1f} V")


if __name__ == "__main__":
    main()
