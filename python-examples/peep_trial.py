"""Finds the best PEEP in an adult's recording, by driving the shared library through cffi.

    oscivent simulate --scenario peep-trial > trial.csv
    python3 peep_trial.py /usr/local trial.csv

The first argument is where oscivent is installed. Reading its header takes a C preprocessor.
"""

import csv
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import cffi

ffi: Any = cffi.FFI()


def load(prefix: Path) -> Any:
    main_header = prefix / "include/oscivent.h"
    with tempfile.TemporaryDirectory() as empty:
        # cffi knows the standard types itself, and cannot read the system's headers.
        for name in ["stdbool.h", "stddef.h", "stdint.h"]:
            Path(empty, name).touch()
        command = ["cc", "-E", "-P", "-dD", "-nostdinc", f"-I{empty}", str(main_header)]
        source = subprocess.check_output(command, encoding="utf-8")
    constants = re.findall(r"^#define OSV_\w+ \d+$", source, re.MULTILINE)
    declarations = re.sub(r"^#.*", "", source, flags=re.MULTILINE)
    ffi.cdef("\n".join([*constants, declarations]))
    return ffi.dlopen(str(prefix / "lib/liboscivent.so"))


def sized(kind: str) -> Any:
    return ffi.new(f"{kind} *", {"size": ffi.sizeof(kind)})


def main(prefix: Path, recording: Path) -> None:
    osv = load(prefix)
    with recording.open(encoding="utf-8") as file:
        rows = [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)]

    config, storage, handle = (
        sized("osv_config"),
        ffi.new("osv_storage *"),
        ffi.new("osv_monitor **"),
    )
    osv.osv_config_defaults(config, config.size, osv.OSV_PATIENT_ADULT)
    config.sample_rate = (len(rows) - 1) / (rows[-1]["time_s"] - rows[0]["time_s"])
    config.host_plays_tone = 1
    status = osv.osv_init(storage, ffi.sizeof("osv_storage"), config, handle)
    if status != osv.OSV_OK:
        sys.exit(ffi.string(osv.osv_status_text(status)).decode())

    sample, command, event = sized("osv_sample"), sized("osv_command"), sized("osv_event")
    answer = "No decremental trial was found"
    for counter, row in enumerate(rows):
        sample.counter, sample.pressure, sample.flow = (
            counter,
            row["pressure_cmH2O"],
            row["flow_L_s"],
        )
        osv.osv_tick(handle[0], sample, command)
        while osv.osv_process(handle[0], event) == osv.OSV_OK:
            if event.kind != osv.OSV_EVENT_PEEP_ADVICE:
                continue
            advice = event.data.peep_advice
            if advice.valid:
                answer = f"Recommended PEEP: {advice.recommended:.1f} cmH2O"
            else:
                answer = "No advice: " + ffi.string(osv.osv_reason_text(advice.reason)).decode()
    print(answer)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
