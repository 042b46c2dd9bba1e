"""breakdown.py DIR: where the flash, the stack and the instructions go."""

import sys
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

from calls import SCENES, Call, Kind, read_calls
from image import flash_bytes, functions, source_files
from stack import deepest_chains

ROWS = 30


def show(title: str, amounts: Counter[str]) -> None:
    print(f"\n{title}")
    for name, amount in amounts.most_common(ROWS):
        print(f"{amount:>9,}  {name}")


def by_stage(by_file: Counter[str]) -> Counter[str]:
    stages: Counter[str] = Counter()
    for file, amount in by_file.items():
        parts = file.split("/")
        stages["/".join(parts[: 2 if parts[0] in ("estimate", "numerics") else 1])] += amount
    return stages


def show_flash(image: Path) -> None:
    code = functions(image)
    starts = [(each.address, function.name) for function in code for each in function.instructions]
    files = source_files(image, (address for address, _ in starts))
    by_file: Counter[str] = Counter()
    by_function: Counter[str] = Counter()
    for (address, name), (following, _) in pairwise(starts):
        by_file[files.get(address, "libraries and literals")] += following - address
        by_function[name] += following - address
    by_file["constants and text"] = flash_bytes(image) - by_file.total()
    show("Flash of the standard stages, by stage", by_stage(by_file))
    show("By file", by_file)
    show("By function", by_function)


def show_stack(image: Path) -> None:
    chains = sorted(deepest_chains(image).values(), key=lambda chain: -chain.depth)
    print(f"\nDeepest stacks in {image.name}")
    for chain in chains[:5]:
        print(f"{chain.depth:>9,}  " + " > ".join(f"{name} {size}" for name, size in chain.frames))


def show_time(folder: Path) -> None:
    # Profiling adds its own instructions, so the counts are the plain run's.
    counted, profiled = (read_calls(folder / name) for name in ("calls.bin", "profile.bin"))
    calls = [a._replace(addresses=b.addresses) for a, b in zip(counted, profiled, strict=True)]
    image = folder / "profile.elf"
    names = {each.address: f.name for f in functions(image) for each in f.instructions}
    seen = {address for call in calls for address in call.addresses}
    files = names | source_files(image, seen)

    def shares(group: Iterable[Call], places: dict[int, str], total: int) -> Counter[str]:
        hits = Counter(places[address] for call in group for address in call.addresses)
        return Counter({place: total * count // hits.total() for place, count in hits.items()})

    steady = [call for call in calls if call.scene == SCENES[0] and call.kind <= Kind.PROCESS]
    ticks = [call for call in steady if call.kind == Kind.TICK]
    mean = sum(call.instructions for call in steady) // len(ticks)
    show("Instructions a sample, by stage", by_stage(shares(steady, files, mean)))
    show("By file", shares(steady, files, mean))
    show("By function", shares(steady, names, mean))

    counts = sorted(call.instructions for call in ticks)
    print(
        "\nTicks:",
        ", ".join(
            f"{p} % within {counts[(len(counts) - 1) * p // 100]}" for p in (50, 90, 99, 100)
        ),
    )
    for kind in (Kind.PROCESS, Kind.FIT, Kind.SETTINGS):
        print(f"\nWorst calls of kind {kind.name}, unlike one another")
        told: set[frozenset[str]] = set()
        for call in sorted((c for c in calls if c.kind == kind), key=lambda c: -c.instructions)[
            :2000
        ]:
            top = shares([call], files, call.instructions).most_common(4)
            likeness = frozenset([call.scene, *(place for place, _ in top[:2])])
            if likeness not in told and len(told) < ROWS // 2:
                told.add(likeness)
                parts = ", ".join(f"{place} {amount:,}" for place, amount in top)
                print(f"{call.instructions:>9,}  {call.scene}: {parts}")


def main(folder: Path) -> None:
    show_flash(folder / "standard.elf")
    show_stack(folder / "everything.elf")
    show_stack(folder / "fitting.elf")
    show_time(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
