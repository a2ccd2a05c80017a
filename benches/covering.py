#!/usr/bin/env python3
"""How often the 95 % intervals of `queuenet simulate` hold an exact mean queue length.

Each model has Poisson arrivals, and runs until it stops by itself. Options after `--` go to
`simulate`.
"""

import argparse
import json
import subprocess


def queue(rate: float, law: str, more: str = "") -> str:
    return (
        f"[sources.s]\narrivals = {{ type = 'poisson', rate = {rate} }}\nroutes = {{ q = 1 }}\n"
        f"[nodes.q]\nservice = {{ mean = 1, {law} }}\n{more}"
    )


def pollaczek_khinchine(load: float, scv: float) -> float:
    return load + load**2 * (1 + scv) / (2 * (1 - load))


EXPONENTIAL = "type = 'exponential'"
LOGNORMAL = "type = 'lognormal', scv = 4"
SECOND_NODE = f"routes = {{ r = 1 }}\n[nodes.r]\nservice = {{ mean = 1.1, {EXPONENTIAL} }}"
# Each model, and the mean queue length of its last node.
MODELS = {
    "M/M/1 at 0.8": (queue(0.8, EXPONENTIAL), 4.0),
    "M/M/1 at 0.95": (queue(0.95, EXPONENTIAL), 19.0),
    "tandem at 0.88": (queue(0.8, EXPONENTIAL, SECOND_NODE), 0.88 / 0.12),
    "lognormal, SCV 4": (queue(0.7, LOGNORMAL), pollaczek_khinchine(0.7, 4)),
    "the same, shared": (queue(0.7, LOGNORMAL, "discipline = 'ps'"), 0.7 / 0.3),
    "Pareto, shape 3": (
        queue(0.7, f"type = 'pareto', scv = {1 / 3}"),
        pollaczek_khinchine(0.7, 1 / 3),
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of queuenet")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("options", nargs="*")
    args = parser.parse_args()
    for name, (model, truth) in MODELS.items():
        covered = 0
        for seed in range(1, args.seeds + 1):
            command = [args.binary, "simulate", "-", "--format", "json", "--seed", str(seed)]
            done = subprocess.run(
                [*command, *args.options], input=model, text=True, capture_output=True, check=True
            )
            *_, node = json.loads(done.stdout)["nodes"].values()
            covered += abs(node["mean_queue_length"] - truth) <= node["half_width"]
        print(f"{name:20}{covered / args.seeds:7.1%}", flush=True)


if __name__ == "__main__":
    main()
