"""The deepest that the stack can go on any path, read from the machine code.

A function's frame is taken as the sum of all that it ever pushes. A call through a pointer is
taken to reach any function whose address appears in the image, short of recursion.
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


def deepest_chains(image: Path) -> dict[str, Chain]:
    """For each exported function."""
    code = functions(image)
    owner = {each.address: function.address for function in code for each in function.instructions}
    by_address = {function.address: function for function in code}
    words = constants(image, code)
    pointed_at = {address for address in by_address if address | 1 in words}

    @cache
    def callees(address: int) -> list[tuple[int, bool]]:
        """Each with whether it is reached through a pointer."""
        found: set[tuple[int, bool]] = set()
        for instruction in by_address[address].instructions:
            operation, operands = instruction.operation, instruction.operands
            if CALL.match(operation) or JUMP.match(operation):
                target = int(operands.split()[0], 16)
                if owner[target] != address or (target == address and CALL.match(operation)):
                    found.add((owner[target], False))
            elif THROUGH_POINTER.match(operation) and operands != "lr":
                found.update((target, True) for target in pointed_at)
        return sorted(found)

    @cache
    def deepest(address: int, pointers: frozenset[int]) -> Chain:
        """`pointers` holds the functions that are already in a call through a pointer."""
        below = [
            deepest(target, pointers | {address} if is_indirect else pointers)
            for target, is_indirect in callees(address)
            if not (is_indirect and address in pointers)
        ]
        function = by_address[address]
        rest = max(below, key=lambda chain: chain.depth, default=Chain())
        return Chain(((function.name, frame_bytes(function)), *rest.frames))

    try:
        return {f.name: deepest(f.address, frozenset()) for f in code if f.name.startswith("osv_")}
    except RecursionError:
        raise SystemExit("a function calls itself, so the stack has no bound") from None
