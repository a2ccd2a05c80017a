#!/usr/bin/env python3
"""Write a log of ten million rows, and measure the time and memory of comparing with it."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

NETWORK = str(Path(__file__).parent.parent / "networks" / "dual-tandem.toml")


def measure(label: str, command: list[str]) -> None:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{label} failed")
    seconds, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{label:10}{seconds:6.1f} s{cpu:6.1f} s of CPU{megabytes:6.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of queuenet")
    binary = parser.parse_args().binary
    with tempfile.TemporaryDirectory() as folder:
        log = ["--trace", str(Path(folder) / "log.csv")]
        # Two of every three events end a visit.
        measure("simulate", [binary, "simulate", NETWORK, "--events", "15e6", *log])
        measure("compare", [binary, "compare", NETWORK, *log])


if __name__ == "__main__":
    main()
