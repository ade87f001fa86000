#!/usr/bin/env python3
"""Reference: the inception voltage of a wire off the middle of its coating, from a Laurent series.

usage: eccentric_series.py     (pip install numpy scipy)

The igniting line slides round the coating from its thickest to its thinnest point. Its other branch
leaves the thickest point along a radius.
"""

import numpy as np
from scipy.optimize import brentq

WIRE, OFFSET, COATING, TUBE, PERMITTIVITY = 2, 0.5, 3.5, 20, 3
POWERS = np.arange(1, 26)


def terms(z: np.ndarray, in_gas: bool) -> tuple[np.ndarray, np.ndarray]:
    """Analytic functions, a column each, and their derivatives. The potential is a sum of real parts."""
    centre, inner, outer = (0.0, COATING, TUBE) if in_gas else (OFFSET, WIRE, COATING)
    z, w = z[:, None], z[:, None] - centre
    falling, rising = (inner / w) ** POWERS, (z / outer) ** POWERS
    values = np.hstack([np.ones_like(z), np.log(w), falling, rising])
    return values.real, np.hstack([0 * z, 1 / w, -POWERS * falling / w, POWERS * rising / z])


def main() -> None:
    ways = np.exp(1j * np.linspace(0, np.pi, 2000))
    (solid, solid_slopes), (gas, gas_slopes) = terms(COATING * ways, False), terms(COATING * ways, True)
    conditions = [
        [terms(OFFSET + WIRE * ways, False)[0], 0 * gas],
        [0 * solid, terms(TUBE * ways, True)[0]],
        [solid, -gas],
        [PERMITTIVITY * (solid_slopes * ways[:, None]).real, -(gas_slopes * ways[:, None]).real],
    ]
    wanted = np.repeat([1.0, 0, 0, 0], len(ways))
    weights = np.linalg.lstsq(np.block(conditions), wanted, rcond=None)[0][solid.shape[1] :]
    line = np.concatenate([COATING * ways, -np.linspace(COATING, 2 * COATING, 2000) + 0j])
    strengths = abs(terms(line, True)[1] @ weights)

    def excess(voltage: float) -> float:
        x = voltage * strengths / 1013
        rates = 1.013 * np.where(x < 2.58805, 0, 1.6053 * (x - 2.165) ** 2 - 0.2873)
        return float(np.sum((rates[1:] + rates[:-1]) / 2 * abs(np.diff(line)))) - 9.15

    print(f"{brentq(excess, 1e4, 5e4):.7g}")


if __name__ == "__main__":
    main()
