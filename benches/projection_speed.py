#!/usr/bin/env python3
"""Time whole runs of `analyze`: on large random networks, and beside `simulate` on given files."""

import argparse
import contextlib
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from random_networks import network

LARGE = [("tandem", 1000), ("tandem", 10_000), ("tree", 1000), ("tree", 10_000), ("mesh", 200)]
SIMULATION_LIMIT_S = 5


def measure(*command: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a run that must succeed."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def time_large_networks(binary: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for family, size in LARGE:
            path = Path(folder, "network.toml")
            path.write_text(network(1, family, size))
            seconds, megabytes = measure(binary, "analyze", str(path))
            print(f"{family} of {size}: {seconds:.2f} s, {megabytes:.0f} MB", flush=True)


def time_simulation(binary: str, file: str) -> float:
    """Its seconds, cut short at the limit, so that the ratio is a lower bound."""
    start, command = time.perf_counter(), [binary, "simulate", file, "--precision", "0.01"]
    with contextlib.suppress(subprocess.TimeoutExpired):
        subprocess.run(command, capture_output=True, check=True, timeout=SIMULATION_LIMIT_S)
    return time.perf_counter() - start


def time_beside_simulation(binary: str, files: list[str]) -> None:
    analyses = [min(measure(binary, "analyze", file)[0] for _ in range(3)) for file in files]
    runs = [time_simulation(binary, file) for file in files]
    for name, seconds in (("analyze", analyses), ("simulate", runs)):
        print(f"{name}: median {statistics.median(seconds):.4f} s, worst {max(seconds):.2f} s")
    print(f"median ratio: {statistics.median(run / own for run, own in zip(runs, analyses)):.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("files", nargs="*", help="without any, the large networks are timed")
    args = parser.parse_args()
    if args.files:
        time_beside_simulation(args.binary, args.files)
    else:
        time_large_networks(args.binary)
