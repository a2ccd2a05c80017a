#!/usr/bin/env python3
"""What it takes to reach ±1 %, with controls and with `--no-controls`, and beside Ciw.

Needs `pip install ciw simpy`. Times are CPU times on one thread, and include starting the process.
A plain run that `--cap` ends early is extended by the square of its shortfall, and marked with `~`.
Ciw's time is that of the plain run's events on the dual tandem, at the rate that Ciw shows.
"""

import argparse
import json
import statistics
import subprocess
from pathlib import Path
from typing import NamedTuple

from other_simulators import NETWORK, cpu_time, run_ciw

PRECISION = 0.01
CIW_EVENTS = 150_000
WIDE = Path(__file__).parent / "networks" / "wide"


class Cost(NamedTuple):
    events: float
    seconds: float
    is_extended: bool


def cost(binary: str, network: Path, options: list[str]) -> Cost:
    command = [binary, "simulate", str(network), "--threads", "1", "--format", "json"]
    start = cpu_time()
    done = subprocess.run(
        [*command, "--precision", str(PRECISION), *options], capture_output=True, check=True
    )
    seconds = cpu_time() - start
    results = json.loads(done.stdout)
    widest = max(node["uncertainty"]["mean_queue_length"] for node in results["nodes"].values())
    growth = max(1.0, (widest / PRECISION) ** 2)
    return Cost(growth * results["events"], growth * seconds, growth > 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of queuenet")
    parser.add_argument("networks", nargs="*", type=Path, default=sorted(WIDE.glob("*.toml")))
    parser.add_argument("--cap", default="2e9", help="the most events of a plain run")
    args = parser.parse_args()
    plainly = ["--no-controls", "--events", args.cap]

    columns = ("events", "seconds", "fewer events", "less time", "M/s with", "M/s without")
    print(f"{'':14}" + "".join(f"{name:>13}" for name in columns))
    rows: list[tuple[float, ...]] = []
    for network in args.networks:
        ours, plain = cost(args.binary, network, []), cost(args.binary, network, plainly)
        gains = (plain.events / ours.events, plain.seconds / ours.seconds)
        rates = (run.events / run.seconds / 1e6 for run in (ours, plain))
        rows.append((ours.events, ours.seconds, *gains, *rates))
        cells = "".join(f"{cell:13.3g}" for cell in rows[-1])
        print(f"{network.stem:14}{cells}{' ~' * plain.is_extended}", flush=True)
    medians = (statistics.median(column) for column in zip(*rows, strict=True))
    print(f"{'median':14}" + "".join(f"{cell:13.3g}" for cell in medians))

    ours, plain = cost(args.binary, NETWORK, []), cost(args.binary, NETWORK, ["--no-controls"])
    start = cpu_time()
    events, _ = run_ciw(CIW_EVENTS)
    ciw = plain.events * (cpu_time() - start) / events
    print(
        f"dual tandem: {ours.seconds:.2g} s with controls, {plain.seconds:.2g} s without, "
        f"{ciw:.3g} s in Ciw"
    )


if __name__ == "__main__":
    main()
