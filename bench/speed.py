"""speed.py LIBRARY_PROGRAM: times the library beside NumPy and SciPy, on the same samples."""

import json
import math
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable

import baseline
import numpy as np

LEAST_SPEED_UP = 3
REPEATS = 7
# Processor time on a busy machine wanders by about this much.
STEADY = 1.25
# The two analyses differ in detail. This shows only that both did the job.
AGREEMENT = 0.1


def fastest(job: Callable[[], object], samples: int) -> float:
    """The least processor time that the job takes, in nanoseconds a sample."""
    times = timeit.repeat(job, timer=time.process_time, number=1, repeat=REPEATS)
    return 1e9 * min(times) / samples


def main(program: str) -> None:
    with tempfile.NamedTemporaryFile() as file:
        printed = subprocess.check_output([program, file.name], text=True)
        pressure, flow, phase = np.fromfile(file.name, np.float32).reshape(3, -1).astype(np.float64)
    library = json.loads(printed.replace("-nan", "nan").replace("nan", "NaN"))

    answers = baseline.least_squares(pressure, flow, phase) | baseline.welch(pressure, flow)
    problems = [
        f"{name} is {library['answers'][name]:.3g} by the library, but {value:.3g} by NumPy"
        for name, value in answers.items()
        if not math.isclose(library["answers"][name], value, rel_tol=AGREEMENT)
    ]

    fits = fastest(lambda: baseline.least_squares(pressure, flow, phase), len(flow))
    spectra = fastest(lambda: baseline.welch(pressure, flow), len(flow))
    rows = {
        "monitor, or least squares": (library["monitor"], fits),
        "Welch": (library["welch"], spectra),
        "both": (library["monitor"] + library["welch"], fits + spectra),
    }
    print(f"{'ns a sample':26}{'oscivent':>10}{'NumPy':>10}{'ratio':>8}")
    for name, (ours, theirs) in rows.items():
        print(f"{name:26}{ours:10.0f}{theirs:10.0f}{theirs / ours:8.1f}")
    if rows["both"][1] < LEAST_SPEED_UP * rows["both"][0]:
        print(f"That is short of the goal, which is {LEAST_SPEED_UP} times as fast.")

    (first_cost, first_memory), (cost, memory) = library["first_hour"], library["tenth_hour"]
    print(f"\nhour 1:  {first_cost:.0f} ns a sample, {first_memory} KiB for the whole process")
    print(f"hour 10: {cost:.0f} ns a sample, {memory} KiB")
    if cost > STEADY * first_cost or memory > first_memory:
        problems.append("cost or memory grows with time")
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main(sys.argv[1])
