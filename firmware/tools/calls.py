"""Reads what measure/target.c wrote down about each call."""

from array import array
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

# In the order of measure/course.c.
SCENES = ("everything_on", "every_option", "other_methods", "manoeuvres", "neonate")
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
    calls: list[Call] = field(default_factory=list)
    state_bytes: int = 0
    stack_touched: int = 0

    def worst(self, kind: Kind) -> int:
        return max(call.instructions for call in self.calls if call.kind == kind)

    def sample_mean(self, scene: str) -> int:
        """Both contexts' instructions for each sample, rounded up."""
        calls = [call for call in self.calls if call.scene == scene and call.kind <= Kind.PROCESS]
        ticks = sum(call.kind == Kind.TICK for call in calls)
        return -(-sum(call.instructions for call in calls) // ticks)


def read_run(path: Path) -> Run:
    run, scenes, scene = Run(), iter(SCENES), ""
    addresses: list[int] = []
    for word in array("I", path.read_bytes()):
        kind, value = divmod(word, 1 << KIND_SHIFT)
        if kind == Kind.ADDRESS:
            addresses.append(value)
            continue
        if kind == Kind.NEW_SCENE:
            scene = next(scenes)
        elif kind == Kind.STATE_BYTES:
            run.state_bytes = value
        elif kind == Kind.STACK_BYTES:
            run.stack_touched = value
        elif scene:
            run.calls.append(Call(kind, scene, value, tuple(addresses)))
        addresses.clear()
    return run
