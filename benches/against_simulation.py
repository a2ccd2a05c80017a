#!/usr/bin/env python3
"""Draw random networks, analyse each, and set its mean queue lengths beside a simulation's.

An error is the relative distance to the simulation's 95 % interval. The exit status is 1 if a
network gets no answer, or an answer that is over 10 % off and carries no warning. The simulation
has a seed of its own, so that it is independent of one that `--method auto` makes.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from random_networks import FAMILIES, network

LARGE_MISS = 0.1
# Of thousands of intervals some are far off by chance, so a miss with no warning is simulated
# again, this many times as long.
SECOND_LOOK = 20
TIME_LIMIT_S = 120
REFERENCE_SEED = "271828"


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    covered: list[bool] = field(default_factory=list)
    methods: Counter[str] = field(default_factory=Counter)
    warned: int = 0
    warned_misses: int = 0
    faults: list[str] = field(default_factory=list)


def run(*command: str) -> dict[str, Any]:
    """The command's JSON. A NaN in it, a failure or a timeout raises an error."""
    done = subprocess.run(
        [*command, "--format", "json"],
        check=False,
        capture_output=True,
        text=True,
        timeout=TIME_LIMIT_S,
    )
    if done.returncode != 0:
        raise ValueError(f"exit status {done.returncode}: {done.stderr.strip()[:200]}")
    results: dict[str, Any] = json.loads(done.stdout)
    if any(node["mean_queue_length"] is None for node in results["nodes"].values()):
        raise ValueError("a queue length is not a number")
    return results


def errors_of(binary: str, path: str, analysis: dict[str, Any], events: float) -> dict[str, float]:
    """The error at each node that a simulation of this length can judge."""
    simulation = run(
        binary, "simulate", path, "--events", f"{events:.0f}", "--seed", REFERENCE_SEED
    )
    errors = {}
    for key, measured in simulation["nodes"].items():
        length, half_width = measured["mean_queue_length"], measured["half_width"]
        # A run too short for the node's bursts gives an interval that cannot judge anything.
        if half_width is not None and half_width < LARGE_MISS * length:
            gap = abs(analysis["nodes"][key]["mean_queue_length"] - length)
            errors[key] = max(0.0, gap - half_width) / length
    return errors


def check(args: argparse.Namespace, path: str, name: str, tally: Tally) -> None:
    start = time.perf_counter()
    analysis = run(args.binary, "analyze", path, "--method", args.method)
    tally.methods[analysis["method"]] += 1
    tally.seconds.append(time.perf_counter() - start)
    tally.warned += bool(analysis["warnings"])
    if not args.events:
        return
    errors = errors_of(args.binary, path, analysis, float(args.events))
    if max(errors.values(), default=0.0) > LARGE_MISS and not analysis["warnings"]:
        errors = errors_of(args.binary, path, analysis, SECOND_LOOK * float(args.events))
    for key, error in errors.items():
        tally.errors.append(error)
        uncertainty = analysis["nodes"][key]["uncertainty"]["mean_queue_length"]
        tally.covered.append(uncertainty is not None and error <= uncertainty)
    worst = max(errors.values(), default=0.0)
    if worst > LARGE_MISS and analysis["warnings"]:
        print(f"{name}: {worst:.0%} off by {analysis['method']}, with a warning", flush=True)
        tally.warned_misses += 1
    elif worst > LARGE_MISS:
        tally.faults.append(f"{name}: {worst:.0%} off with no warning")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--family", action="append", choices=FAMILIES)
    parser.add_argument("--nodes", type=int, help="the size of tandems, trees, loops and meshes")
    parser.add_argument("--extreme", action="store_true", help=network.__doc__)
    parser.add_argument("--events", default="1e7", help="of each simulation; '' skips them")
    args, tally = parser.parse_args(), Tally()
    families = args.family or FAMILIES
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(args.first_seed, args.first_seed + args.count):
            family, path = families[seed % len(families)], Path(folder, "network.toml")
            path.write_text(network(seed, family, args.nodes, args.extreme))
            try:
                check(args, str(path), f"{family} {seed}", tally)
            except (ValueError, subprocess.TimeoutExpired) as fault:
                tally.faults.append(f"{family} {seed}: {fault}")
    print(f"{len(tally.seconds)} of {args.count} answered, {tally.warned} with a warning")
    print("methods:", ", ".join(f"{name} {n}" for name, n in tally.methods.most_common()))
    print(f"seconds: median {statistics.median(tally.seconds):.3f}, worst {max(tally.seconds):.2f}")
    if tally.errors:
        print(
            f"{len(tally.errors)} nodes: mean error {statistics.fmean(tally.errors):.2%}, "
            f"worst {max(tally.errors):.1%}; uncertainty covers {statistics.fmean(tally.covered):.0%}"
        )
        print(f"{tally.warned_misses} networks over {LARGE_MISS:.0%} off, with a warning")
    print(*tally.faults, sep="\n")
    return 1 if tally.faults else 0


if __name__ == "__main__":
    sys.exit(main())
