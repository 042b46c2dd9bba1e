"""The library's measurements, as one would write them with NumPy and SciPy.

It is vectorised over samples, trusts the ventilator's phases, and makes none of the library's
checks for faults, leaks, effort or a heartbeat. Like the library, it reports after every breath.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

Signal = NDArray[np.float64]

RATE = 200
INSPIRATION = 1
TONES = np.array([2, 5, 11, 19, 31, 59, 103]) / 12.8
TRACKING_TONE = 5.0
LAGS = (0.012, 0.04, 0.13, 0.45, 1.5)
MEMORY = 20
# Left out of each inspiration, in samples: its first 150 ms and its last 30.
BLANK_START, BLANK_END = 30, 6


def inspirations(phase: Signal) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    edges = np.diff((phase == INSPIRATION).astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    return np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)


def integral(flow: Signal) -> Signal:
    return (np.cumsum(flow) - flow / 2) / RATE


def breath_mechanics(pressure: Signal, flow: Signal, phase: Signal) -> Signal:
    """Resistance and elastance of each breath, and their standard errors."""
    starts, _ = inspirations(phase)
    columns = np.column_stack([flow, integral(flow), np.ones_like(flow)])
    found = []
    for start, end in zip(starts, starts[1:], strict=False):
        rows = columns[start:end]
        terms, squares, _, _ = np.linalg.lstsq(rows, pressure[start:end])
        variances = np.diag(np.linalg.inv(rows.T @ rows)) * squares[0] / (len(rows) - 3)
        found.append([*terms[:2], *np.sqrt(variances[:2])])
    return np.array(found)


def inspiratory_impedance(
    pressure: Signal, flow: Signal, phase: Signal
) -> tuple[NDArray[np.complex128], Signal]:
    """Impedance at each tone after each breath, with its standard error.

    Pressure is regressed on flow, its derivative, its integral and five lags of it. Each breath is
    reduced to a triangle once, so that a spectrum need not go back to the samples.
    """
    filters = [signal.bilinear([1], [lag, 1], RATE) for lag in LAGS]
    lagged = [signal.lfilter(*each, flow) for each in filters]
    table = np.column_stack([flow, np.gradient(flow) * RATE, integral(flow), *lagged, pressure])
    angle = 2 * np.pi * TONES / RATE
    s = 2j * RATE * np.tan(angle / 2)
    responses = np.column_stack(
        [np.ones_like(s), 1j * RATE * np.sin(angle), 1 / s, *(1 / (1 + lag * s) for lag in LAGS)]
    )
    triangles, counts, spectra, errors = [], [], [], []
    for start, end in zip(*inspirations(phase), strict=True):
        rows = table[start + BLANK_START : end - BLANK_END]
        triangles.append(np.linalg.qr(rows - rows.mean(axis=0), mode="r"))
        counts.append(len(rows))
        pooled = np.asarray(np.linalg.qr(np.vstack(triangles[-MEMORY:]), mode="r"))
        gains = responses @ np.linalg.inv(pooled[:-1, :-1])
        spectra.append(gains @ pooled[:-1, -1])
        noise = abs(pooled[-1, -1]) / np.sqrt(sum(counts[-MEMORY:]))
        errors.append(noise * np.linalg.norm(gains, axis=1))
    return np.array(spectra), np.array(errors)


def tracked_impedance(pressure: Signal, flow: Signal, phase: Signal) -> NDArray[np.complex128]:
    """Impedance at the tone in each of its cycles that lies in exhalation."""
    length = round(RATE / TRACKING_TONE)
    time = np.linspace(-1, 1, length, endpoint=False)
    basis = np.column_stack([np.cos(np.pi * time), -np.sin(np.pi * time), time**0, time])
    exhaling = (phase.reshape(-1, length) != INSPIRATION).all(axis=1)
    p, q = (np.linalg.lstsq(basis, x.reshape(-1, length)[exhaling].T)[0] for x in (pressure, flow))
    return np.asarray((p[0] + 1j * p[1]) / (q[0] + 1j * q[1]))


def least_squares(pressure: Signal, flow: Signal, phase: Signal) -> dict[str, float]:
    resistance, elastance, _, _ = breath_mechanics(pressure, flow, phase)[-2]
    return {
        "resistance": resistance,
        "elastance": elastance,
        "inspiratory": inspiratory_impedance(pressure, flow, phase)[0][-1, 3].real,
        "tracked": float(np.median(tracked_impedance(pressure, flow, phase).real)),
    }


def welch(pressure: Signal, flow: Signal) -> dict[str, float]:
    """Impedance and coherence."""
    _, cross = signal.csd(flow, pressure, RATE, nperseg=2560, noverlap=1920)
    both = np.stack([flow, pressure])
    _, (of_flow, of_pressure) = signal.welch(both, RATE, nperseg=2560, noverlap=1920)
    impedance = np.where(abs(cross) ** 2 >= 0.95 * of_flow * of_pressure, cross / of_flow, np.nan)
    return {"welch": impedance[round(TRACKING_TONE * 12.8)].real}
