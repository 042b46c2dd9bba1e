"""figures.py DIR: writes DIR/figures.json, and fails if a figure is over its budget."""

import json
import sys
from pathlib import Path

from calls import SCENES, Kind, read_run
from image import flash_bytes
from stack import deepest_chains

# The budget, and the aim.
LIMITS = {
    "tick_worst": (600, 300),
    "sample_mean": (4_000, 2_000),
    "process_worst": (200_000, 50_000),
    "state_bytes": (32_768, 16_384),
    "flash_bytes": (98_304, 65_536),
    "stack_bytes": (4_096, 2_048),
    # A call that changes settings holds up the background task just as a slice does.
    "settings_worst": (200_000, 200_000),
}


def measure(folder: Path) -> dict[str, int]:
    run = read_run(folder / "calls.bin")
    monitor = deepest_chains(folder / "monitor.elf")
    monitor_stack = max(chain.depth for chain in monitor.values())
    # The monitor cannot call a model through a pointer, since it links without them.
    stack = max(chain.depth for chain in (deepest_chains(folder / "whole.elf") | monitor).values())
    if run.stack_touched > stack:
        sys.exit(f"the run used {run.stack_touched} bytes of stack, so {stack} is no bound")
    return {
        "tick_worst": run.worst(Kind.TICK),
        "sample_mean": run.sample_mean(SCENES[0]),
        "process_worst": max(run.worst(Kind.PROCESS), run.worst(Kind.FIT)),
        "state_bytes": run.state_bytes,
        "flash_bytes": flash_bytes(folder / "monitor.elf"),
        "stack_bytes": stack,
        "settings_worst": run.worst(Kind.SETTINGS),
        **{f"sample_mean_{scene}": run.sample_mean(scene) for scene in SCENES[1:]},
        "process_worst_without_fitting": run.worst(Kind.PROCESS),
        "flash_bytes_with_fitting": flash_bytes(folder / "whole.elf"),
        "stack_bytes_without_fitting": monitor_stack,
        "stack_bytes_of_tick": monitor["osv_tick"].depth,
        "stack_bytes_touched": run.stack_touched,
    }


def main(folder: Path) -> None:
    figures = measure(folder)
    (folder / "figures.json").write_text(json.dumps(figures, indent=2) + "\n")
    print(f"{'':30}{'measured':>10}{'budget':>10}{'aim':>10}")
    for name, value in figures.items():
        limits = "".join(f"{limit:>10,}" for limit in LIMITS.get(name, ()))
        print(f"{name:30}{value:>10,}{limits}")
    if over := [name for name, (budget, _) in LIMITS.items() if figures[name] > budget]:
        sys.exit(f"over budget: {', '.join(over)}. `make firmware-profile` shows where it goes.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
