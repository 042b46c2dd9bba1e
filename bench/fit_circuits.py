"""The models of a spectrum as their authors drew them, in double precision, for fit.py.

Distributed models are summed by Gauss-Legendre quadrature, not by the library's closed forms.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Impedances = NDArray[np.complexfloating]
# The least and the most in an adult, and the power of smallness by which both grow.
Range = tuple[float, float, float]

RAW: Range = (1.5, 25, 0.7)
INERTANCE: Range = (0.005, 0.08, 0.3)
HYSTERESIVITY: Range = (0.08, 0.4, 0)
H: Range = (8, 60, 1)
RATIO: Range = (2, 50, 0)
CENTRAL: Range = (0.5, 20, 0.7)
PERIPHERAL: Range = (5, 60, 0.7)
WALLS: Range = (200, 1700, 1)
DASHPOT: Range = (2, 30, 0.7)
SPRING: Range = (4, 120, 1)
CONSTANT_PHASE = (RAW, INERTANCE, HYSTERESIVITY, H)

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class Circuit:
    """An impedance of parameters and s = jω, and the range of each parameter."""

    impedance: Callable[[Reals, Impedances], Impedances]
    ranges: tuple[Range, ...]


def tissue(hysteresivity: float, s: Impedances) -> Impedances:
    """Constant-phase tissue whose H is 1."""
    alpha = 2 / np.pi * np.arctan2(1, hysteresivity)
    return np.asarray((hysteresivity - 1j) / s.imag**alpha)


def beside(a: Impedances, b: Impedances) -> Impedances:
    return a * b / (a + b)


def pathways(density: str, ratio: float) -> tuple[Reals, Reals]:
    """Pathways whose geometric mid-point is 1, as a column, and their shares."""
    x = ratio ** (NODES / 2)
    falling = np.sqrt(ratio) - x + 1e-300
    shares = WEIGHTS * x * {"uniform": 1, "linear": falling, "hyperbolic": 1 / x}[density]
    return x[:, None], shares / shares.sum()


def airways(density: str, p: Reals, s: Impedances) -> Impedances:
    x, shares = pathways(density, p[4])
    return np.asarray(1 / (shares @ (1 / (p[0] * x + p[1] * s + p[3] * tissue(p[2], s)))))


def tissues(density: str, p: Reals, s: Impedances) -> Impedances:
    x, shares = pathways(density, p[4])
    return np.asarray(1 / (shares @ (1 / (p[0] + p[1] * s + p[3] * x * tissue(p[2], s)))))


def shunted(p: Reals, s: Impedances) -> Impedances:
    half = (p[0] + p[1] * s) / 2
    return np.asarray(half + beside(p[4] / s, half + p[3] * tissue(p[2], s)))


def two_pathway(p: Reals, s: Impedances) -> Impedances:
    rest = p[1] * s + p[3] * tissue(p[2], s)
    return beside(p[0] + rest, p[0] * p[4] + rest)


def model_d(p: Reals, s: Impedances) -> Impedances:
    return np.asarray(p[0] + beside(p[1] / s, p[2] + p[3] / s + beside(p[4], p[5] / s)))


CIRCUITS = {
    "series": Circuit(lambda p, s: p[0] + p[1] * s + p[2] / s, (RAW, INERTANCE, H)),
    "constant-phase": Circuit(
        lambda p, s: p[0] + p[1] * s + p[3] * tissue(p[2], s), CONSTANT_PHASE
    ),
    "constant-phase-shunt": Circuit(shunted, (*CONSTANT_PHASE, WALLS)),
    "two-pathway": Circuit(two_pathway, (*CONSTANT_PHASE, RATIO)),
    **{
        f"{name}-{density}": Circuit(partial(impedance, density), (*CONSTANT_PHASE, RATIO))
        for name, impedance in (("airways", airways), ("tissue", tissues))
        for density in ("uniform", "linear", "hyperbolic")
    },
    "viscoelastic": Circuit(
        lambda p, s: p[0] + p[1] / s + beside(p[2], p[3] / s), (CENTRAL, H, DASHPOT, SPRING)
    ),
    "airway-shunt": Circuit(
        lambda p, s: p[0] + beside(p[1] / s, p[2] + p[3] / s), (CENTRAL, WALLS, PERIPHERAL, H)
    ),
    "parallel": Circuit(
        lambda p, s: beside(p[0] + p[1] / s, p[2] + p[3] / s), (CENTRAL, H, PERIPHERAL, SPRING)
    ),
    "shunt-viscoelastic": Circuit(model_d, (CENTRAL, WALLS, PERIPHERAL, H, DASHPOT, SPRING)),
    "chest-wall": Circuit(lambda p, s: p[1] * tissue(p[0], s), (HYSTERESIVITY, H)),
    "transfer": Circuit(
        lambda p, s: p[0] / s + p[1] + p[2] * s + p[3] * s**2,
        (H, RAW, INERTANCE, (2e-5, 2e-4, 0)),
    ),
}
