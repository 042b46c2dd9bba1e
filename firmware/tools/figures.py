"""figures.py DIR: writes DIR/figures.json, and fails if a figure is over its budget."""

import json
import sys
from pathlib import Path

from calls import RATES, SCENES, STEADY_SCENES, Kind, read_run
from image import flash_bytes
from stack import deepest_chains

KIB = 1024

# What each figure must be, and the aim beyond that.
TARGETS = {
    "tick_worst": (400, 300),
    "sample_mean": (2_500, 2_000),
    "process_worst": (60_000, 30_000),
    "stack_bytes": (4 * KIB, 2 * KIB),
    "flash_bytes": (112 * KIB, 96 * KIB),
    "state_bytes": (32 * KIB, 22 * KIB),
    "flash_bytes_holds": (56 * KIB, 40 * KIB),
    "state_bytes_holds": (16 * KIB, 12 * KIB),
    "flash_bytes_everything": (160 * KIB, 128 * KIB),
    "state_bytes_everything": (48 * KIB, 36 * KIB),
    "sample_mean_everything": (4_000, 3_000),
    "process_worst_everything": (60_000, 30_000),
    # A call that changes settings holds up the background task just as a slice does.
    "settings_worst": (200_000, 200_000),
}

# Where a target is not met, this is enforced in its place, so that the figure cannot get worse.
CEILINGS = {
    "tick_worst": 600,
    "sample_mean": 3_800,
    "process_worst": 96_000,
    "flash_bytes": 131 * KIB,
    "flash_bytes_holds": 71 * KIB,
    "state_bytes_holds": 20 * KIB + 512,
    "sample_mean_everything": 4_600,
    "process_worst_everything": 107_000,
}


def budget(name: str) -> int:
    return CEILINGS.get(name, TARGETS[name][0])


def measure(folder: Path) -> dict[str, int]:
    run = read_run(folder / "calls.bin")
    # Each image is read alone, since the monitor and the models never call each other.
    monitor = deepest_chains(folder / "everything.elf")
    monitor_stack = max(chain.depth for chain in monitor.values())
    fitting = deepest_chains(folder / "fitting.elf")
    stack = max(monitor_stack, *(chain.depth for chain in fitting.values()))
    if run.stack_touched > stack:
        sys.exit(f"the run used {run.stack_touched} bytes of stack, so {stack} is no bound")
    state, holds_state, everything_state = run.state_bytes
    process = run.worst(Kind.PROCESS, SCENES[:-1])
    return {
        "tick_worst": run.worst(Kind.TICK),
        "sample_mean": run.sample_mean("standard"),
        "process_worst": max(process, run.worst(Kind.FIT)),
        "stack_bytes": stack,
        "flash_bytes": flash_bytes(folder / "standard.elf"),
        "state_bytes": state,
        "flash_bytes_holds": flash_bytes(folder / "holds.elf"),
        "state_bytes_holds": holds_state,
        "flash_bytes_everything": flash_bytes(folder / "everything.elf"),
        "state_bytes_everything": everything_state,
        "sample_mean_everything": run.sample_mean("everything"),
        "process_worst_everything": run.worst(Kind.PROCESS, ["everything"]),
        "settings_worst": run.worst(Kind.SETTINGS),
        **{f"tick_worst_at_{rate}": run.worst(Kind.TICK, [f"at_{rate}"]) for rate in RATES},
        **{f"sample_mean_{scene}": run.sample_mean(scene) for scene in STEADY_SCENES[1:]},
        "process_worst_without_fitting": process,
        "flash_bytes_with_fitting": flash_bytes(folder / "whole.elf"),
        "stack_bytes_without_fitting": monitor_stack,
        "stack_bytes_of_tick": monitor["osv_tick"].depth,
        "stack_bytes_touched": run.stack_touched,
    }


def main(folder: Path) -> None:
    figures = measure(folder)
    (folder / "figures.json").write_text(json.dumps(figures, indent=2) + "\n")
    print(f"{'':30}{'measured':>10}{'budget':>10}{'must':>10}{'aim':>10}")
    for name, value in figures.items():
        limits = (budget(name), *TARGETS[name]) if name in TARGETS else ()
        note = "  not met" if limits and value > TARGETS[name][0] else ""
        print(f"{name:30}" + "".join(f"{each:>10,}" for each in (value, *limits)) + note)
    if over := [name for name in TARGETS if figures[name] > budget(name)]:
        sys.exit(f"over budget: {', '.join(over)}. `make firmware-profile` shows where it goes.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
