"""Time and peak memory to check a trolley's log, and one a tenth as long. The size: --megabytes N."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path

from streams.timestamps import EARLIEST, iso

RAILTWIN = [sys.executable, "-m", "railtwin"]


def write_log(path: Path, megabytes: float) -> int:
    """A simulated hour, over and over at 1 Hz. Returns the number of rows."""
    simulate = [*RAILTWIN, "simulate", "trolley", "--duration", "1h", "--out", str(path)]
    subprocess.run(simulate, check=True, capture_output=True)
    header, *hour = path.read_text().splitlines(keepends=True)
    values, rows = cycle([line.partition(",")[2] for line in hour]), 0
    with path.open("w") as file:
        written = file.write(header)
        while written < megabytes * 1e6:
            written, rows = written + file.write(f"{iso(EARLIEST + rows)},{next(values)}"), rows + 1
    return rows


def checked(megabytes: float) -> float:
    """Returns the seconds of CPU."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        rows, started = write_log(path := Path(folder) / "log.csv", megabytes), time.perf_counter()
        process = subprocess.Popen(
            [*RAILTWIN, "check", str(path), "--type", "trolley", "--json"], stdout=output
        )
        _, _, usage = os.wait4(process.pid, 0)
        wall_s, cpu_s = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
        output.seek(0)
        assert json.load(output)["samples"] == rows
    print(
        f"  {megabytes:g} MB, {rows} rows: {wall_s:.1f} s, {cpu_s:.1f} s of CPU, "
        f"{1e6 * cpu_s / rows:.0f} µs a row, {usage.ru_maxrss * 1024 / 1e6:.0f} MB at most (target: 500 MB)",
        flush=True,
    )
    return cpu_s


def main(megabytes: float = 100) -> None:
    short_s, long_s = checked(megabytes / 10), checked(megabytes)
    print(f"  ten times the rows: {long_s / short_s:.1f} times the CPU")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=100)
    main(parser.parse_args().megabytes)
