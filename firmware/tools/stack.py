"""The deepest that the stack can go on any path, read from the machine code.

A function's frame is taken as the sum of all that it ever pushes. A call through a pointer is
taken to reach any function whose address appears in the image, but for what the design rules out:
only the monitor calls a stage, and only `osv_process` has a stage take frames or do work.
"""

import re
import struct
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from image import Function, functions, tool

CONDITION = r"(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
CALL = re.compile(rf"bl{CONDITION}$")
JUMP = re.compile(rf"b{CONDITION}(\.[nw])?$")
THROUGH_POINTER = re.compile(rf"bl?x{CONDITION}$")
THROUGH_A_POINTER = -1
# A fit calls its data through one pointer, and the data call the model through another. The third
# is for the shim that the compiler puts before a function that is passed as a closure.
NESTED_POINTERS = 3
STAGE = re.compile(r"as monitor::stages::Stage>::|^oscivent::stage::place")
STAGE_WORK = re.compile(r"as monitor::stages::Stage>::(frame|work)")
# These are the estimators' own code. Neither they nor what they call can reach a stage.
ESTIMATOR = re.compile(r"^<?(numerics|signal|breath|estimate|model|advise|waveform)::")


@dataclass(frozen=True)
class Chain:
    """Functions that call one another, each with its frame in bytes."""

    frames: tuple[tuple[str, int], ...] = ()

    @property
    def depth(self) -> int:
        return sum(size for _, size in self.frames)


def pushed_bytes(operands: str) -> int:
    total = 0
    for item in operands[operands.index("{") + 1 : operands.index("}")].split(", "):
        ends = [int(number) for number in re.findall(r"\d+", item)] or [0]
        total += (ends[-1] - ends[0] + 1) * (8 if item.startswith("d") else 4)
    return total


def frame_bytes(function: Function) -> int:
    total = 0
    for instruction in function.instructions:
        operation, operands = instruction.operation, instruction.operands
        if re.match(r"v?push", operation) or ("stmdb" in operation and operands.startswith("sp!")):
            total += pushed_bytes(operands)
        elif stored := re.search(r"\[sp, #-(\d+)\]!", operands):
            total += int(stored[1])
        elif operation.startswith("sub") and operands.startswith("sp,"):
            constant = re.fullmatch(r"sp, (?:sp, )?#(\d+)", operands)
            if not constant:
                raise SystemExit(f"{function.name} has a frame of no fixed size")
            total += int(constant[1])
    return total


def constants(image: Path, code: list[Function]) -> set[int]:
    """Every aligned word of the image, and every word that a pair of moves builds."""
    with tempfile.NamedTemporaryFile() as raw:
        tool("objcopy", "-O", "binary", "-j", ".text", "-j", ".rodata", image, raw.name)
        data = Path(raw.name).read_bytes()
    found = set(struct.unpack_from(f"<{len(data) // 4}I", data))
    for function in code:
        low_halves: dict[str, int] = {}
        for instruction in function.instructions:
            if instruction.operation.startswith(("movw", "movt")):
                register, half = instruction.operands.split(", #")
                if instruction.operation.startswith("movw"):
                    low_halves[register] = int(half)
                else:
                    found.add(int(half) << 16 | low_halves.get(register, 0))
    return found


def call_graph(image: Path, code: list[Function]) -> dict[int, set[int]]:
    """From the address of each function to those of the functions that it may call."""
    owner = {each.address: function.address for function in code for each in function.instructions}
    graph: dict[int, set[int]] = {function.address: set() for function in code}
    indirect = []
    for function in code:
        for instruction in function.instructions:
            operation, operands = instruction.operation, instruction.operands
            if CALL.match(operation) or JUMP.match(operation):
                target = int(operands.split()[0], 16)
                if owner[target] != function.address or target == function.address:
                    graph[function.address].add(owner[target])
            elif THROUGH_POINTER.match(operation) and operands != "lr":
                indirect.append(function.address)
    words = constants(image, code)
    for address in indirect:
        graph[address] |= {THROUGH_A_POINTER}
    graph[THROUGH_A_POINTER] = {f.address for f in code if f.address | 1 in words}
    return graph


def deepest_chains(image: Path) -> dict[str, Chain]:
    """For each exported function."""
    code = functions(image)
    graph = call_graph(image, code)
    frames = {function.address: (function.name, frame_bytes(function)) for function in code}

    @cache
    def deepest(address: int, pointers_left: int, barred: re.Pattern[str] | None) -> Chain:
        is_pointer = address == THROUGH_A_POINTER
        callees = sorted(graph[address])
        if is_pointer and pointers_left == 0:
            return Chain()
        if is_pointer and barred:
            callees = [callee for callee in callees if not barred.search(frames[callee][0])]
        if not is_pointer and any(kind.search(frames[address][0]) for kind in (STAGE, ESTIMATOR)):
            barred = STAGE
        below = (deepest(callee, pointers_left - is_pointer, barred) for callee in callees)
        rest = max(below, key=lambda chain: chain.depth, default=Chain())
        return rest if is_pointer else Chain((frames[address], *rest.frames))

    def chain(export: Function) -> Chain:
        barred = None if export.name == "osv_process" else STAGE_WORK
        return deepest(export.address, NESTED_POINTERS, barred)

    try:
        return {export.name: chain(export) for export in code if export.name.startswith("osv_")}
    except RecursionError:
        raise SystemExit("a function calls itself, so the stack has no bound") from None
