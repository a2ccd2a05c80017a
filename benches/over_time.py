#!/usr/bin/env python3
"""Time `queuenet transient` and sizing by step, and compare the methods on backlogs and peaks.

For each network this prints the method, its CPU time, and the largest difference in mean queue
length over all nodes and times: as a share of the network's peak queue length, and of that node's.
"""

import argparse
import json
import resource
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
CASES = [
    ("benches/transient/pipeline.toml", 500, ["--start", "ingest=80"]),
    ("benches/transient/shop.toml", 250, []),
    ("benches/transient/factory.toml", 300, ["--start", "cut=40"]),
    ("networks/peak-hour.toml", 180, []),
]
DAY = "size benches/transient/large-day.toml --vary agents.servers --wait-over 20s"
DAY += " --until agents.service_level>=80%"
HANG_UPS = ' --set agents.patience={type="exponential",mean=3}'
TIMED = [
    "transient benches/transient/backlog.toml --start desk=20000 --at 52",
    "transient benches/transient/large-pool.toml --at 300,1800,86400",
    DAY,
    DAY + HANG_UPS,
    DAY + HANG_UPS + ' --set agents.service={type="lognormal",mean=3,scv=1}',
]


def cpu_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*command: str) -> tuple[Any, float]:
    before = cpu_time()
    done = subprocess.run([*command, "--format", "json"], capture_output=True, check=True, cwd=ROOT)
    return json.loads(done.stdout), cpu_time() - before


def series(results: Any, node: str, figure: str = "mean_queue_length") -> list[float]:
    return [point["nodes"][node][figure] for point in results["points"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "queuenet")
    binary = str(parser.parse_args().binary.resolve())
    for command in TIMED:
        answer, seconds = run(binary, *command.split())
        print(f"{command}: {seconds:.2f} s by {answer['method']}", flush=True)
    for network, end, start in CASES:
        question = [
            network,
            "--at",
            ",".join(str(end * step / 20) for step in range(1, 21)),
            *start,
        ]
        simulated, _ = run(binary, "simulate", *question)
        nodes = list(simulated["points"][0]["nodes"])
        peaks = {node: max(series(simulated, node)) for node in nodes}
        noise = max(max(series(simulated, node, "half_width")) for node in nodes)
        print(f"{network}: peak {max(peaks.values()):.1f}, simulated to ±{noise:.2f}")
        for method in ["decomposition", "auto"]:
            solved, seconds = run(binary, "transient", *question, "--method", method)
            pairs = {n: zip(series(solved, n), series(simulated, n), strict=True) for n in nodes}
            errors = {node: max(abs(a - b) for a, b in pairs[node]) for node in nodes}
            own = ", ".join(f"{node} {errors[node] / peaks[node]:.1%}" for node in nodes)
            worst = max(errors.values()) / max(peaks.values())
            print(f"  {solved['method']}, {seconds:.2f} s: {worst:.1%} of the peak ({own})")


if __name__ == "__main__":
    main()
