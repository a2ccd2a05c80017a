#!/usr/bin/env python3
"""How much the p99 of docs/guides/request-log.md owes to the chance of one short log.

It draws logs as long as the guide's from the law that was fitted to it, and replays each as
`compare` replays the real one. The replay shares no code with queuenet.
"""

import argparse
import csv
import heapq
import random
import subprocess
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import quantiles

import tomllib

LOG = Path(__file__).parent.parent / "examples" / "request-log" / "requests.csv"
LOGS = 200
CYCLES = 8


def gaps(d0: list[list[float]], d1: list[list[float]], draw: random.Random) -> Iterator[float]:
    order, phase, gap = len(d0), 0, 0.0
    while True:
        gap += draw.expovariate(-d0[phase][phase])
        rates = [max(rate, 0) for rate in d0[phase]] + d1[phase]
        arrives, phase = divmod(draw.choices(range(2 * order), rates)[0], order)
        if arrives:
            yield gap
            gap = 0.0


def p99(log: list[float], services: list[float], draw: random.Random) -> float:
    """Of the response time at two servers."""
    free, now, times = [0.0, 0.0], 0.0, []
    for gap in log * CYCLES:
        now += gap
        end = max(free[0], now) + draw.choice(services)
        heapq.heapreplace(free, end)
        times.append(end - now)
    return sorted(times)[int(0.99 * len(times))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a build of queuenet")
    fit = subprocess.run(
        [parser.parse_args().binary, "fit", LOG], check=True, capture_output=True, text=True
    )
    law = tomllib.loads(fit.stdout)["arrivals"]
    with LOG.open() as file:
        services = [float(row["service_ms"]) / 1e3 for row in csv.DictReader(file)]
    draw = random.Random(1)
    stream = gaps(law["d0"], law["d1"], draw)
    found = [p99(list(islice(stream, len(services))), services, draw) for _ in range(LOGS)]
    cuts = quantiles(found, n=20)
    print(
        f"p99 of {LOGS} logs: median {cuts[9]:.2f} s; 9 in 10 from {cuts[0]:.2f} to {cuts[18]:.2f} s"
    )


if __name__ == "__main__":
    main()
