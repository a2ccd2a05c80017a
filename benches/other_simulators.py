#!/usr/bin/env python3
"""Time queuenet, Ciw and SimPy on the dual tandem, on one core each.

Needs `pip install ciw simpy`. An event is an arrival from the source or the end of a service.
Times are CPU times, and queuenet's includes starting its process. Each simulator's mean
end-to-end time is printed too, to show that all three run the same model.
"""

import argparse
import json
import random
import resource
import subprocess
import time
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any

import ciw
import simpy

NETWORK = Path(__file__).parent.parent / "networks" / "dual-tandem.toml"
RATES = (6.0, 2 / 15)
SWITCHING = (0.9375, 0.0625)
FIRST_RATE = 2.0
SECOND_PHASE_RATE = 2.5
EVENTS_PER_TIME = 1.5

# The events that were simulated, and the mean end-to-end time.
Outcome = tuple[int, float]
Process = Generator[Any, Any, None]


def gaps() -> Iterator[float]:
    """The gaps between the arrivals of the two-phase Markov-modulated Poisson process."""
    phase, gap = 1, 0.0
    while True:
        leaving = RATES[phase] + SWITCHING[phase]
        gap += random.expovariate(leaving)
        if random.random() * leaving < RATES[phase]:
            yield gap
            gap = 0.0
        else:
            phase = 1 - phase


def run_simpy(events: int) -> Outcome:
    env = simpy.Environment()
    first, second = simpy.Resource(env), simpy.Resource(env)
    journeys: list[float] = []

    def job() -> Process:
        entered = env.now
        with first.request() as turn:
            yield turn
            yield env.timeout(random.expovariate(FIRST_RATE))
        with second.request() as turn:
            yield turn
            yield env.timeout(sum(random.expovariate(SECOND_PHASE_RATE) for _ in range(2)))
        journeys.append(env.now - entered)

    def source() -> Process:
        for gap in gaps():
            yield env.timeout(gap)
            env.process(job())

    env.process(source())
    env.run(until=events / EVENTS_PER_TIME)
    return 3 * len(journeys), sum(journeys) / len(journeys)


def run_ciw(events: int) -> Outcome:
    stream = gaps()

    class Bursts(ciw.dists.Distribution):  # type: ignore[misc, unused-ignore]
        def sample(self, t: float | None = None, ind: object = None) -> float:
            return next(stream)

    network = ciw.create_network(
        arrival_distributions=[Bursts(), None],
        service_distributions=[
            ciw.dists.Exponential(FIRST_RATE),
            ciw.dists.Gamma(2, 1 / SECOND_PHASE_RATE),
        ],
        routing=[[0.0, 1.0], [0.0, 0.0]],
        number_of_servers=[1, 1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(events / EVENTS_PER_TIME)
    records = [job.data_records for job in simulation.nodes[-1].all_individuals]
    journeys = [visits[-1].exit_date - visits[0].arrival_date for visits in records]
    return 3 * len(journeys), sum(journeys) / len(journeys)


def run_queuenet(binary: str, events: int) -> Outcome:
    options = ["--events", str(events), "--threads", "1", "--format", "json"]
    command = [binary, "simulate", str(NETWORK), *options]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return events, json.loads(output)["network"]["mean_response_time"]


def cpu_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of queuenet")
    binary = parser.parse_args().binary
    runs: dict[str, Callable[[], Outcome]] = {
        "queuenet": lambda: run_queuenet(binary, 100_000_000),
        "SimPy": lambda: run_simpy(600_000),
        "Ciw": lambda: run_ciw(300_000),
    }
    random.seed(1)
    rates: dict[str, float] = {}
    print(f"{'':10}{'events a second':>16}{'times slower':>14}{'mean time':>11}")
    for name, run in runs.items():
        start = cpu_time()
        events, mean = run()
        rates[name] = events / (cpu_time() - start)
        print(f"{name:10}{rates[name]:16,.0f}{rates['queuenet'] / rates[name]:14.0f}{mean:11.2f}")


if __name__ == "__main__":
    main()
