#!/usr/bin/env python3
"""Score the projection against the Markov chain, on random networks of two to four nodes.

A network is drawn again if it has a product form, or if the chain is not sure of it to 1e-5.
"""

import argparse
import itertools
import json
import random
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from random_networks import Topology, arrivals, flows, law, loop, shares, tandem

FIGURES = ["mean_queue_length", "response_time_p99", "loss_probability"]
SURE = 1e-5
# The room at each node, by the number of nodes, which keeps a chain small.
CAPACITIES: dict[int, list[int | None]] = {
    2: [None, None, 4, 10, 20],
    3: [2, 4, 8],
    4: [2, 3],
}


def network(seed: int) -> str:
    rng = random.Random(seed)
    size = 2 + seed % 3
    topology = rng.choice([tandem(size), loop(rng, size, 0.5)])
    if size > 2 and rng.random() < 0.4:
        branches = range(1, size - 1)
        split = shares(rng, [*branches, size - 1] if size == 3 else list(branches))
        topology = Topology([0], [split, *({size - 1: 1.0} for _ in branches), {}])
    lines = ["[sources.s]", f"arrivals = {arrivals(rng, 1, False)}", "routes = { q0 = 1 }"]
    for node, (routes, flow) in enumerate(zip(topology.routes, flows(topology, [1.0]))):
        servers = rng.choice([1, 1, 1, 2])
        capacity = rng.choice(CAPACITIES[size])
        load = rng.uniform(0.5, 1.1) if capacity else rng.uniform(0.35, 0.7)
        targets = ", ".join(f"q{to} = {share:.12g}" for to, share in routes.items())
        lines += [f"[nodes.q{node}]", f"servers = {servers}", f"routes = {{ {targets} }}"]
        lines += [f"service = {law(rng, load * servers / flow, False, False)}"]
        lines += [f"capacity = {capacity}"] if capacity else []
    return "\n".join(lines)


def analyze(binary: str, path: Path, method: str) -> Any:
    command = [binary, "analyze", str(path), "--method", method, "--format", "json"]
    run = subprocess.run(command, capture_output=True, check=False)
    return json.loads(run.stdout) if run.returncode == 0 else None


def is_ruler(exact: Any) -> bool:
    if exact is None or exact["method"] != "markov-chain":
        return False
    return all(it["uncertainty"]["mean_queue_length"] < SURE for it in exact["nodes"].values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--networks", type=int, default=100)
    args = parser.parse_args()
    errors: dict[str, list[tuple[float, bool, int]]] = {figure: [] for figure in FIGURES}
    scored = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.toml")
        for seed in itertools.count():
            if scored == args.networks:
                break
            path.write_text(network(seed))
            if not is_ruler(exact := analyze(args.binary, path, "exact")):
                print(f"network {seed} is left out", flush=True)
                continue
            scored += 1
            projected = analyze(args.binary, path, "projection")["nodes"]
            for (name, node), figure in itertools.product(exact["nodes"].items(), FIGURES):
                if node[figure] and (found := projected[name][figure]) is not None:
                    error = abs(found / node[figure] - 1)
                    stated = projected[name]["uncertainty"][figure] or 0
                    errors[figure].append((error, error <= stated + SURE, seed))
    for figure, rows in errors.items():
        sizes = sorted(error for error, _, _ in rows)
        print(
            f"{figure}: {len(rows)} figures, median {statistics.median(sizes):.3%},",
            f"mean {statistics.mean(sizes):.3%}, 95th percentile {sizes[len(rows) * 19 // 20]:.3%},",
            f"worst {sizes[-1]:.3%} (network {max(rows)[2]}),",
            f"{statistics.mean(covered for _, covered, _ in rows):.0%} within their uncertainty",
        )


if __name__ == "__main__":
    main()
