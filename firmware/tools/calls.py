"""Reads what measure/target.c wrote down about each call."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

# In the order of measure/course.c.
RATES = (100, 400, 2000)
STEADY_SCENES = ("standard", "every_option", "other_methods", "manoeuvres", "neonate")
SCENES = (*STEADY_SCENES, *(f"at_{rate}" for rate in RATES), "everything")
KIND_SHIFT = 28


class Kind(IntEnum):
    TICK = 0
    PROCESS = 1
    SETTINGS = 2
    FIT = 3
    NEW_SCENE = 4
    ADDRESS = 5
    STATE_BYTES = 6
    STACK_BYTES = 7


class Call(NamedTuple):
    kind: int
    scene: str
    instructions: int
    # Where a profiling run found the processor.
    addresses: tuple[int, ...]


@dataclass
class Run:
    # The instructions of every call, by scene and kind.
    counts: dict[tuple[str, int], list[int]] = field(default_factory=lambda: defaultdict(list))
    # Of the standard stages, of holds alone, and of every stage.
    state_bytes: list[int] = field(default_factory=list)
    stack_touched: int = 0

    def worst(self, kind: Kind, scenes: Collection[str] = SCENES) -> int:
        return max(max(self.counts[scene, kind], default=0) for scene in scenes)

    def sample_mean(self, scene: str) -> int:
        """Both contexts' instructions for each sample, rounded up."""
        ticks = self.counts[scene, Kind.TICK]
        return -(-(sum(ticks) + sum(self.counts[scene, Kind.PROCESS])) // len(ticks))


def records(path: Path) -> Iterator[tuple[str, int, int]]:
    """The scene, kind and value of each record from the first scene on."""
    scenes, scene = iter(SCENES), ""
    for word in array("I", path.read_bytes()):
        kind, value = divmod(word, 1 << KIND_SHIFT)
        if kind == Kind.NEW_SCENE:
            scene = next(scenes)
        elif scene:
            yield scene, kind, value


def read_run(path: Path) -> Run:
    run = Run()
    for scene, kind, value in records(path):
        run.counts[scene, kind].append(value)
    run.state_bytes = run.counts[SCENES[-1], Kind.STATE_BYTES]
    [run.stack_touched] = run.counts[SCENES[-1], Kind.STACK_BYTES]
    return run


def read_calls(path: Path) -> Iterator[Call]:
    addresses: list[int] = []
    for scene, kind, value in records(path):
        if kind == Kind.ADDRESS:
            addresses.append(value)
        elif kind <= Kind.FIT:
            yield Call(kind, scene, value, tuple(addresses))
            addresses.clear()
