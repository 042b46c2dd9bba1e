"""compare.py HOST TARGET: every command, event and fit must be the same, bit for bit.

The one licence is that any NaN equals any other: processors differ in the sign that they give it.
"""

import sys
from array import array
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

INFINITY = 0x7F800000


def records(path: str) -> Iterator[list[int]]:
    """As measure/ward.c wrote them: a sample's counter, a kind, a size in bytes, and the result."""
    words, start = array("I", Path(path).read_bytes()), 0
    while start < len(words):
        end = start + 3 + words[start + 2] // 4
        yield words[start:end].tolist()
        start = end


def is_nan(word: int) -> bool:
    return word & 0x7FFFFFFF > INFINITY


def main(host_path: str, target_path: str) -> None:
    count = 0
    for host, target in zip_longest(records(host_path), records(target_path)):
        if host is None or target is None:
            sys.exit(f"one machine's results end after {count}")
        count += 1
        if host == target:
            continue
        for index, (ours, theirs) in enumerate(zip(host, target, strict=False)):
            if ours != theirs and not (is_nan(ours) and is_nan(theirs)):
                sys.exit(
                    f"sample {host[0]}, result of kind {host[1]}, byte {4 * (index - 3)}: "
                    f"{ours:#010x} on the host, but {theirs:#010x} on the target"
                )
    if count == 0:
        sys.exit("there are no results")
    print(f"ok   the target gives the host's {count:,} results, bit for bit")


if __name__ == "__main__":
    main(*sys.argv[1:])
