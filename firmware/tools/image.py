"""What the GNU tools can say about a linked image."""

import re
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

FUNCTION = re.compile(r"([0-9a-f]+) <(.*)>:$")
INSTRUCTION = re.compile(r" +([0-9a-f]+):\t(\S+)\s*([^@]*)")
ROOT = re.escape(str(Path(__file__).resolve().parents[2]))
OWN_SOURCE = re.compile(rf"^{ROOT}/(?:crates/core/src/)?(.*)\.rs:")


def tool(name: str, *arguments: str | Path, given: str = "") -> str:
    command = [f"arm-none-eabi-{name}", *map(str, arguments)]
    return subprocess.run(
        command, input=given, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def flash_bytes(image: Path) -> int:
    text, data = tool("size", image).splitlines()[1].split()[:2]
    return int(text) + int(data)


@dataclass(frozen=True)
class Instruction:
    address: int
    operation: str
    operands: str


@dataclass
class Function:
    name: str
    address: int
    instructions: list[Instruction] = field(default_factory=list)


def functions(image: Path) -> list[Function]:
    found: list[Function] = []
    for line in tool("objdump", "-d", "-C", "--no-show-raw-insn", image).splitlines():
        if heading := FUNCTION.match(line):
            found.append(Function(heading[2].replace("oscivent_core::", ""), int(heading[1], 16)))
        elif parts := INSTRUCTION.match(line):
            found[-1].instructions.append(
                Instruction(int(parts[1], 16), parts[2], parts[3].strip())
            )
    return found


def source_files(image: Path, addresses: Iterable[int]) -> dict[int, str]:
    """The innermost file of this project that each address was inlined from, if there is one."""
    found: dict[int, str] = {}
    listing = tool("addr2line", "-a", "-i", "-e", image, given="\n".join(map(hex, addresses)))
    address = 0
    for line in listing.splitlines():
        if line.startswith("0x"):
            address = int(line, 16)
        elif (own := OWN_SOURCE.search(line)) and own[1] not in ("numerics/units", "numerics/wire"):
            found.setdefault(address, own[1])
    return found
