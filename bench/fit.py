"""Is the fitter's residual as low as that of scipy.optimize.least_squares from several starts?

    python bench/fit.py target/release/oscivent

Random lungs from neonate to adult get 2 % noise. SciPy starts from the truth and from other
random lungs of the same size, and the program is given no start. Both minimise the residual
relative to |Z|. The exit status is 1 unless the program is as low in 99 % of cases.
"""

import argparse
import json
import subprocess
import sys
import time

import numpy as np
from fit_circuits import CIRCUITS, RATIO, Circuit, Impedances, Reals
from scipy.optimize import least_squares

NOISE = 0.02
# The root of a sum of squares within this share of SciPy's counts as being as low.
TOLERANCE = 1e-3
REQUIRED = 0.99
# The library lets pathways differ this much at most, and so SciPy may too.
GREATEST_RATIO = 1e4
NINE_TONES = np.array([2, 5, 11, 19, 31, 59, 103, 163, 229]) / 25.6


def lung(circuit: Circuit, smallness: float, random: np.random.Generator) -> Reals:
    least, most, power = np.array(circuit.ranges).T
    return np.asarray(least * (most / least) ** random.random(len(least)) * smallness**power)


def frequencies(model: str, smallness: float, random: np.random.Generator) -> Reals:
    if model == "transfer":
        return np.arange(6.0, 33, 2)
    choices = [NINE_TONES, 2 * NINE_TONES[:7] * smallness**0.28, 2.0 ** np.arange(-2, 5)]
    return np.asarray(choices[random.integers(len(choices))])


def ours(program: str, model: str, hertz: Reals, z: Impedances) -> float:
    rows = (f"{f:.9g},{at.real:.9g},{at.imag:.9g}\n" for f, at in zip(hertz, z, strict=True))
    answer = subprocess.run(
        [program, "fit", "-", "--model", model, "--weights", "relative", "--json"],
        input="frequency_Hz,resistance,reactance\n" + "".join(rows),
        capture_output=True,
        text=True,
        check=True,
    )
    criterion = json.loads(answer.stdout)["criterion"]
    return np.inf if criterion is None else float(criterion)


def scipys(circuit: Circuit, hertz: Reals, z: Impedances, starts: list[Reals]) -> float:
    def residuals(parameters: Reals) -> Reals:
        relative = (circuit.impedance(parameters, 2j * np.pi * hertz) - z) / np.abs(z)
        return np.concatenate([relative.real, relative.imag])

    ranges = [(1, GREATEST_RATIO) if r is RATIO else (0, np.inf) for r in circuit.ranges]
    lower, upper = np.array(ranges).T
    fits = (
        least_squares(residuals, start, bounds=(lower, upper), x_scale=start, max_nfev=200)
        for start in starts
    )
    return float(np.sqrt(2 * min(fit.cost for fit in fits)))


def compare(program: str, model: str, lungs: int, starts: int, seed: int) -> Reals:
    """Our residual over SciPy's, for each lung."""
    circuit, random = CIRCUITS[model], np.random.default_rng([seed, *model.encode()])
    ratios = []
    for _ in range(lungs):
        smallness = 50 ** random.random()
        truth, hertz = lung(circuit, smallness, random), frequencies(model, smallness, random)
        z = circuit.impedance(truth, 2j * np.pi * hertz)
        z += NOISE * np.abs(z) * (random.normal(size=len(z)) + 1j * random.normal(size=len(z)))
        guesses = [truth] + [lung(circuit, smallness, random) for _ in range(starts - 1)]
        ratios.append(ours(program, model, hertz, z) / scipys(circuit, hertz, z, guesses))
    return np.array(ratios)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program")
    parser.add_argument("--models", nargs="+", choices=CIRCUITS, default=list(CIRCUITS))
    parser.add_argument("--lungs", type=int, default=50, help="for each model")
    parser.add_argument("--starts", type=int, default=4)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    print(f"{'model':22} as low  lower  worst ratio")
    began, passed = time.monotonic(), 0
    for model in options.models:
        ratios = compare(options.program, model, options.lungs, options.starts, options.seed)
        as_low, lower = int(np.sum(ratios <= 1 + TOLERANCE)), np.sum(ratios < 1 - TOLERANCE)
        print(f"{model:22} {as_low:6} {lower:6} {ratios.max():12.4f}", flush=True)
        passed += as_low
    total = options.lungs * len(options.models)
    print(f"As low in {passed} of {total}, in {time.monotonic() - began:.0f} s.")
    return int(passed < REQUIRED * total)


if __name__ == "__main__":
    sys.exit(main())
