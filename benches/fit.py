"""The accuracy and the speed of `queuenet fit`, measured through the command line.

    python3 benches/fit.py accuracy FOLDER    # FOLDER holds the traces named in docs/reference/fitting.md
    python3 benches/fit.py speed

The replays here share no code with queuenet. Run `cargo build --release` first.
"""

import argparse
import csv
import json
import math
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain, islice, pairwise
from pathlib import Path
from statistics import fmean

QUEUENET = Path(__file__).resolve().parent.parent / "target" / "release" / "queuenet"
LOADS = (0.3, 0.5, 0.7, 0.8)
TRACES = ("bc-paug89.txt", "dec-pkt-1-udp.txt", "azure-llm-2023-code.csv")
JOBS = 3_000_000


def queuenet(*args: str | Path) -> str:
    return subprocess.run([QUEUENET, *args], check=True, capture_output=True, text=True).stdout


def analyze(arrivals: str, service: str) -> dict[str, float]:
    """The results of one server. Each law is a line of a network file."""
    with tempfile.TemporaryDirectory() as folder:
        network = Path(folder, "net.toml")
        network.write_text(f"[sources.s]\n{arrivals}\nroutes = {{ q = 1 }}\n[nodes.q]\n{service}\n")
        results = json.loads(queuenet("analyze", network, "--format", "json"))
    node: dict[str, float] = results["nodes"]["q"]
    return node


def queue_length(arrivals: str, mean_service: float) -> float:
    service = f'service = {{ type = "exponential", mean = {mean_service} }}'
    return analyze(arrivals, service)["mean_queue_length"]


def response_times(jobs: Iterable[tuple[float, float]]) -> Iterator[float]:
    """Lindley's recursion over pairs of a gap and a service time."""
    response = 0.0
    for gap, service in jobs:
        response = max(response - gap, 0.0) + service
        yield response


def replay(gaps: list[float], load: float) -> float:
    """The mean queue length under the gaps in a cycle, after one cycle of warm-up."""
    rng, mean = random.Random(1), fmean(gaps)
    cycles = chain.from_iterable([gaps] * (1 + JOBS // len(gaps)))
    jobs = ((gap, rng.expovariate(1 / (load * mean))) for gap in cycles)
    return fmean(islice(response_times(jobs), len(gaps), None)) / mean


def read_gaps(path: Path) -> list[float]:
    lines = path.read_text().splitlines()
    if path.suffix != ".csv":
        return [float(line) for line in lines]
    times = [datetime.fromisoformat(line[:26]) for line in lines[1:]]
    return [(later - earlier).total_seconds() for earlier, later in pairwise(times)]


def arrival_rows(path: Path) -> None:
    gaps = read_gaps(path)
    mean, second, third = (fmean(gap**power for gap in gaps) for power in (1, 2, 3))
    moments = f"mean = {mean}, scv = {second / mean**2 - 1}, third_moment = {third}"
    laws = [
        queuenet("fit", path),
        f'arrivals = {{ type = "poisson", mean = {mean} }}',
        f'arrivals = {{ type = "moments", {moments} }}',
    ]
    for load in LOADS:
        replayed = replay(gaps, load)
        errors = (f"{queue_length(law, load * mean) / replayed - 1:+.1%}" for law in laws)
        print(f"| {path.stem} | {load} | {replayed:.4g} | {' | '.join(errors)} |")


def held_out_rows(name: str, fitted: list[float], later: list[float], scratch: Path) -> None:
    """Fits one stretch, and replays another at the same load."""
    path = scratch / "fitted.txt"
    path.write_text("".join(f"{gap}\n" for gap in fitted))
    law = queuenet("fit", path, "--values=durations")
    for load in LOADS:
        replayed = replay(later, load)
        error = queue_length(law, load * fmean(fitted)) / replayed - 1
        poisson = load / (1 - load) / replayed - 1
        print(f"| {name} | {load} | {replayed:.4g} | {error:+.0%} | {poisson:+.0%} |")


def bank_service(path: Path) -> None:
    with path.open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        times = [float(row["ser_time"]) for row in rows if row["outcome"] == "AGENT"]
    rng, rate = random.Random(1), 0.8 / fmean(times)
    law = queuenet("fit", path, "--as=service", "--column=ser_time", "--where=outcome=AGENT")
    node = analyze(f'arrivals = {{ type = "poisson", rate = {rate} }}', law)
    wait = rate * fmean(x * x for x in times) / (2 * (1 - 0.8))
    sampled = sorted(response_times((rng.expovariate(rate), x) for x in rng.choices(times, k=JOBS)))
    p99 = sampled[int(0.99 * JOBS)]
    print(f"bank, mean wait: {node['mean_waiting_time']:.5g} against {wait:.5g}")
    print(f"bank, p99 response: {node['response_time_p99']:.5g} against {p99:.5g}")


def mmpp_gaps(rates: tuple[float, float], leaving: tuple[float, float]) -> Iterator[float]:
    rng, phase, gap = random.Random(1), 0, 0.0
    while True:
        total = rates[phase] + leaving[phase]
        gap += rng.expovariate(total)
        if rng.random() * total < rates[phase]:
            yield gap
            gap = 0.0
        else:
            phase = 1 - phase


def known_mmpp(folder: Path) -> None:
    path = folder / "mmpp.txt"
    gaps = islice(mmpp_gaps((6.0, 0.1333), (0.9375, 0.0625)), 200_000)
    path.write_text("".join(f"{gap}\n" for gap in gaps))
    keys = "rates = [6.0, 0.1333], switching = [[0, 0.9375], [0.0625, 0]]"
    truth, law = f'arrivals = {{ type = "mmpp", {keys} }}', queuenet("fit", path)
    for load in LOADS:
        error = queue_length(law, 2 * load) / queue_length(truth, 2 * load) - 1
        print(f"known MMPP, load {load}: {error:+.1%}")


def accuracy(traces: Path, scratch: Path) -> None:
    print("| trace | load | replay | fit | Poisson | three moments |\n|---|--:|--:|--:|--:|--:|")
    for name in TRACES:
        arrival_rows(traces / name)
    print("\n| first half fitted | load | second half | fit | Poisson |\n|---|--:|--:|--:|--:|")
    for name in TRACES:
        gaps = read_gaps(traces / name)
        held_out_rows(Path(name).stem, gaps[: len(gaps) // 2], gaps[len(gaps) // 2 :], scratch)
    bank_service(traces / "bank-calls-1999-02.tsv")
    known_mmpp(scratch)


def bursty_gaps() -> Iterator[float]:
    """Exponential gaps whose mean changes on three time scales."""
    rng = random.Random(1)
    while True:
        slow = rng.gauss(0, 0.3)
        for _ in range(rng.randrange(1, 30)):
            middle = slow + rng.gauss(0, 0.4)
            for _ in range(rng.randrange(1, 30)):
                rate = math.exp(middle + rng.gauss(0, 0.6))
                yield from (rng.expovariate(rate) for _ in range(rng.randrange(1, 20)))


def speed(scratch: Path) -> None:
    path = scratch / "gaps.txt"
    for count in (100_000, 10_000_000):
        with path.open("w") as file:
            file.writelines(f"{gap:.6f}\n" for gap in islice(bursty_gaps(), count))
        for role in ("arrivals", "service"):
            start, quiet = time.perf_counter(), subprocess.DEVNULL
            run = subprocess.Popen(
                [QUEUENET, "fit", path, "--as", role], stdout=quiet, stderr=quiet
            )
            _, status, usage = os.wait4(run.pid, 0)
            if status != 0:
                raise SystemExit(f"the fit of {count} samples failed")
            print(
                f"{count:,} samples as {role}: {time.perf_counter() - start:.2f} s, "
                f"{usage.ru_utime + usage.ru_stime:.2f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    jobs = parser.add_subparsers(dest="job", required=True)
    jobs.add_parser("accuracy").add_argument("folder", type=Path)
    jobs.add_parser("speed")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.job == "accuracy":
            accuracy(args.folder, Path(scratch))
        else:
            speed(Path(scratch))


if __name__ == "__main__":
    main()
