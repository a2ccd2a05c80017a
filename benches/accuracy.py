#!/usr/bin/env python3
"""Print the tables of docs/methods/accuracy.md, from the networks in benches/networks.

An error is the relative distance to the reference's 95 % interval. A figure is covered if that is
within its stated uncertainty, and misleads if it passes both 2 % and three times the uncertainty.
"""

import argparse
import json
import statistics
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

NETWORKS = Path(__file__).resolve().parent / "networks"
SMALLEST_LOSS = 1e-3
# Each column's figure, and the key of its half-width in the reference.
OF_NODES = {
    "mean queue length": ("mean_queue_length", "half_width"),
    "a node's p99": ("response_time_p99", "p99_half_width"),
    "loss": ("loss_probability", "loss_half_width"),
}
OF_NETWORK = {
    "end-to-end mean": ("mean_response_time", "half_width"),
    "end-to-end p99": ("response_time_p99", "p99_half_width"),
}
COLUMNS = [*OF_NODES, *OF_NETWORK]


@dataclass
class Miss:
    """How far one figure is from its reference. All three are relative."""

    distance: float
    half_width: float
    uncertainty: float | None

    @property
    def error(self) -> float:
        return max(0.0, self.distance - self.half_width)


def misses(binary: str, method: str, files: list[Path]) -> dict[str, list[Miss]]:
    found: dict[str, list[Miss]] = defaultdict(list)
    for file in files:
        command = [binary, "analyze", str(file), "--method", method, "--format", "json"]
        answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        reference = json.loads(file.with_suffix(".json").read_text())
        tables: list[tuple[Any, Any, dict[str, tuple[str, str]]]] = [
            (answer["nodes"][name], known, OF_NODES) for name, known in reference["nodes"].items()
        ]
        tables.append((answer["network"], reference["network"], OF_NETWORK))
        for table, known, columns in tables:
            for column, (key, width) in columns.items():
                if table[key] is None or column == "loss" and known[key] <= SMALLEST_LOSS:
                    continue
                distance, stated = abs(table[key] / known[key] - 1), table["uncertainty"][key]
                found[column].append(Miss(distance, known[width] / known[key], stated))
    return found


def errors(column: list[Miss]) -> str:
    return f"{statistics.fmean(m.error for m in column):.2%}, {max(m.error for m in column):.1%}"


def trust(column: list[Miss]) -> str:
    stated = [(miss.error, miss.uncertainty or 0.0) for miss in column]
    covered = statistics.fmean(error <= uncertainty for error, uncertainty in stated)
    misleading = sum(error > max(0.02, 3 * uncertainty) for error, uncertainty in stated)
    return f"{statistics.median(pair[1] for pair in stated):.2%}, {covered:.0%}, {misleading}"


def plain(column: list[Miss]) -> str:
    distance = statistics.fmean(miss.distance for miss in column)
    return f"{distance:.2%}, ±{statistics.fmean(miss.half_width for miss in column):.2%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--set", action="append", help="by default classic and generated")
    parser.add_argument("--method", action="append", help="by default the three decompositions")
    args = parser.parse_args()
    folders = [NETWORKS / name for name in args.set or ["classic", "generated"]]
    files = sorted(file for folder in folders for file in folder.glob("*.toml"))
    print("| |", " | ".join(COLUMNS), "|")
    for method in args.method or ["projection", "busy-period", "two-moment"]:
        found = misses(args.binary, method, files)
        rows = [("error: mean, worst", errors), ("plain distance, reference", plain)]
        if any(miss.uncertainty for column in found.values() for miss in column):
            rows.append(("median uncertainty, covered, misleading", trust))
        for label, cell in rows:
            cells = (cell(found[column]) if found[column] else "none" for column in COLUMNS)
            print(f"| `{method}` {label} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
