"""Time and memory of replay, export and report on long dives. Needs 1.5 GB of temporary space."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from subnav.files.table import write_table

IMU_HZ = 150
SPEED, RATE = 0.5, 0.1
NAMES = "t ax ay az gx gy gz depth dvl_u dvl_v dvl_w north east".split()  # noqa: SIM905


def write_dive(path: Path, hours: int) -> None:
    """A circle: a noisy IMU at 150 Hz, depth at 10 Hz, a DVL at 5 Hz and fixes at 1 Hz."""
    noise = np.random.default_rng(0)
    with write_table(path, NAMES) as table:
        for minute in range(60 * hours):
            rows = np.arange(60 * IMU_HZ) + minute * 60 * IMU_HZ
            t = np.round(rows / IMU_HZ, 6)
            north, east = np.array([np.sin(RATE * t), 1 - np.cos(RATE * t)]) * SPEED / RATE
            sensors = [(value, 0.01, IMU_HZ) for value in (0, SPEED * RATE, -9.81, 0, 0, RATE)]
            sensors += [(3, 0.01, 10), (SPEED, 0.01, 5), (0, 0.01, 5), (0, 0.01, 5)]
            columns = {"t": t}
            for name, (value, sigma, hz) in zip(
                NAMES[1:], [*sensors, (north, 0.5, 1), (east, 0.5, 1)], strict=True
            ):
                readings = np.round(value + noise.normal(0, sigma, len(t)), 6)
                columns[name] = np.where(rows % (IMU_HZ // hz) == 0, readings, np.nan)
            table.write(columns)


def measure(label: str, folder: Path, arguments: str) -> None:
    """Run one command in a process of its own, and print its row."""
    command = [sys.executable, "-m", "subnav", *arguments.split()]
    started = time.monotonic()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"subnav {arguments} failed")
    elapsed, cpu = time.monotonic() - started, usage.ru_utime + usage.ru_stime
    print(f"| {label} | {cpu:.1f} | {elapsed:.1f} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


def main() -> None:
    print("| Job | CPU, s | Elapsed, s | Peak memory, MB |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for hours in (1, 10):
            write_dive(folder / "dive.csv", hours)
            measure(f"replay a {hours} h table", folder, "replay dive.csv --out out.csv")
            if hours == 1:
                measure(
                    "the same in `fixed`", folder, "replay dive.csv --out out.csv --number fixed"
                )
                measure("the same with a log", folder, "replay dive.csv --out out.csv --log 1.mcap")
                measure("replay that log", folder, "replay 1.mcap --out out.csv")
        write_dive(folder / "dive.csv", 2)
        measure("replay a 2 h table into a log", folder, "replay dive.csv --log 2.mcap")
        measure("export that log", folder, "export 2.mcap")
        measure("report on that log", folder, "report 2.mcap")


if __name__ == "__main__":
    main()
