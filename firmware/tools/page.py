"""page.py FIGURES PAGE: rewrites the table between the marks on the firmware page."""

import json
import re
import sys
from pathlib import Path

from figures import TARGETS, budget

MEANINGS = {
    "tick_worst": "Instructions in `osv_tick`, at 100 to 2,000 samples a second",
    "sample_mean": "Instructions a sample, in both contexts",
    "sample_mean_everything": "The same, with every stage",
    "sample_mean_every_option": "The same, with every correction and 16 frequencies",
    "sample_mean_neonate": "The same, in a neonate",
    "process_worst": "Instructions in `osv_process`, or in a slice of a fit",
    "process_worst_everything": "The same, with every stage",
    "settings_worst": "Instructions in a call that changes settings",
    "flash_bytes": "Flash",
    "flash_bytes_holds": "Flash, for breaths and holds",
    "flash_bytes_everything": "Flash, with every stage",
    "flash_bytes_with_fitting": "Flash, with model fitting too",
    "state_bytes": "Storage",
    "state_bytes_holds": "Storage, for breaths and holds",
    "state_bytes_everything": "Storage, with every stage",
    "stack_bytes": "Stack of the deepest call",
    "stack_bytes_without_fitting": "The same, without model fitting",
    "stack_bytes_of_tick": "Stack of `osv_tick`",
}


def row(name: str, value: int) -> str:
    limits = ["", "", ""]
    if name in TARGETS:
        target, aim = TARGETS[name]
        verdict = ", not met" if value > target else ""
        limits = [f"{budget(name):,}", f"{target:,}{verdict}", f"{aim:,}"]
    return "| " + " | ".join([f"`{name}`", MEANINGS[name], f"{value:,}", *limits]) + " |\n"


def main(source: Path, page: Path) -> None:
    figures = json.loads(source.read_text())
    table = "| Key | Meaning | Measured | Enforced | Target | Aim |\n|---|---|--:|--:|--:|--:|\n"
    table += "".join(row(name, figures[name]) for name in MEANINGS)
    marked = r"(?s)(<!-- figures -->\n).*(<!-- end -->)"
    page.write_text(re.sub(marked, lambda marks: marks[1] + table + marks[2], page.read_text()))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
