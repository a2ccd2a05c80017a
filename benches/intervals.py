#!/usr/bin/env python3
"""Count the nodes at which the intervals of `queuenet simulate` overlap a reference's.

Each NAME.toml under FOLDER has its reference in NAME.json, in the layout that `simulate` prints.
Options after `--` go to `simulate`.
"""

import argparse
import json
import subprocess
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of queuenet")
    parser.add_argument("folder", type=Path)
    parser.add_argument("options", nargs="*")
    args = parser.parse_args()
    nodes = overlaps = holds = 0
    for path in sorted(args.folder.rglob("*.toml")):
        command = [args.binary, "simulate", str(path), "--format", "json", *args.options]
        results = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        for name, reference in json.loads(path.with_suffix(".json").read_text())["nodes"].items():
            node = results["nodes"][name]
            gap = abs(node["mean_queue_length"] - reference["mean_queue_length"])
            nodes += 1
            holds += gap <= node["half_width"]
            overlaps += gap <= node["half_width"] + reference["half_width"]
    print(f"of {nodes} nodes, the intervals overlap at {overlaps / nodes:.1%}")
    print(f"and hold the reference's own value at {holds / nodes:.1%}")


if __name__ == "__main__":
    main()
