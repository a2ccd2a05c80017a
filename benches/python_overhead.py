"""Times the Python package beside the library: python3 benches/python_overhead.py

It needs the package installed, and cargo for the library's side.
"""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import queuenet as qn

NETWORK = "networks/dual-tandem.toml"
ANALYSES = 1000
ROUNDS = 3


def library_seconds() -> float:
    command = [
        "cargo",
        "run",
        "--quiet",
        "--release",
        "--example",
        "repeat",
        NETWORK,
        str(ANALYSES),
    ]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def python_seconds(net: qn.Network) -> float:
    start = time.perf_counter()
    for _ in range(ANALYSES):
        assert net.analyze().nodes["q2"].mean_queue_length > 0
    return time.perf_counter() - start


def main() -> None:
    net = qn.load(NETWORK)
    pairs = [(library_seconds(), python_seconds(net)) for _ in range(ROUNDS)]
    library, python = (min(times) for times in zip(*pairs))
    print(
        f"{ANALYSES} analyses: library {library:.3f} s, Python {python:.3f} s, ratio {python / library:.2f}"
    )

    start, cpu = time.perf_counter(), time.process_time()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(python_seconds, [net] * 4))
    cores = (time.process_time() - cpu) / (time.perf_counter() - start)
    print(f"four threads keep {cores:.2f} of {os.cpu_count()} cores busy")


if __name__ == "__main__":
    main()
