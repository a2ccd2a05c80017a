#!/usr/bin/env python3
"""Time `queuenet chain --at inf` on grids of two queues in a row, and check a rare probability.

The first queue loses what finds it full, and passes its jobs on whether or not the second has room.
So it is an M/M/1/K queue, and the probability of any of its levels is known.
"""

import argparse
import json
import math
import os
import subprocess
import tempfile
from pathlib import Path

ARRIVALS, FIRST, SECOND = 0.8, 1.0, 0.85
# The first queue is at this level with a probability of about 1e-12.
RARE = 117


def write(path: Path, side: int) -> None:
    with path.open("w") as file:
        file.write("ctmc\n")
        for state in range(side * side):
            second, first = divmod(state, side)
            if first + 1 < side:
                file.write(f"{state} {state + 1} {ARRIVALS}\n")
            if first > 0:
                file.write(f"{state} {state - 1 + side * (second + 1 < side)} {FIRST}\n")
            if second > 0:
                file.write(f"{state} {state - side} {SECOND}\n")
    rare = "".join(f"{second * side + RARE} rare\n" for second in range(side))
    path.with_suffix(".lab").write_text(f"#DECLARATION\ninit rare\n#END\n0 init\n{rare}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parent.parent / "target" / "release" / "queuenet"
    parser.add_argument("--binary", type=Path, default=default)
    binary, before = parser.parse_args().binary, None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "grid.tra"
        for side in [250, 500, 1000]:
            write(path, side)
            command = [binary, "chain", path, "--label", "rare", "--at", "inf", "--format", "json"]
            with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
                assert child.stdout is not None
                point = json.load(child.stdout)["points"][0]
                usage = os.wait4(child.pid, 0)[2]
            load, seconds = ARRIVALS / FIRST, usage.ru_utime + usage.ru_stime
            error = point["value"] / ((1 - load) * load**RARE / (1 - load**side)) - 1
            growth = f", as n^{math.log(seconds / before, 4):.2f}" if before else ""
            print(
                f"{side * side} states: {seconds:.2f} s of CPU{growth}, {point['steps']} cycles,"
                f" {usage.ru_maxrss / 1024:.0f} MB; {point['value']:.3e} is {error:.0e} off"
            )
            before = seconds


if __name__ == "__main__":
    main()
