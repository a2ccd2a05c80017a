#!/usr/bin/env python3
"""Time whole runs of `analyze --method exact`, and LINE's exact MVA on the same closed networks.

LINE is used if `line-solver` is installed. Times are of the processor, and LINE's leave out its start.
"""

import argparse
import importlib
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


def exponential(mean: float) -> str:
    return f'{{ type = "exponential", mean = {mean} }}'


def line(keys: list[str]) -> str:
    """A line of nodes with these keys."""
    routes = [f"routes = {{ q{at + 1} = 1 }}" for at in range(len(keys) - 1)] + [""]
    return "".join(f"[nodes.q{at}]\n{own}\n{routes[at]}\n" for at, own in enumerate(keys))


def fed(rate: float, keys: list[str]) -> str:
    source = f'[sources.s]\narrivals = {{ type = "poisson", rate = {rate} }}\n'
    return source + "routes = { q0 = 1 }\n" + line(keys)


@dataclass
class Closed:
    """Classes of equal populations on a line of single servers."""

    jobs: int
    think: float
    means: list[list[float]]  # by node, then by class

    def text(self) -> str:
        classes = range(len(self.means[0]))
        source = f"population = {self.jobs}\nthink = {exponential(self.think)}\n"
        text = "".join(f"[sources.c{c}]\n{source}routes = {{ q0 = 1 }}\n" for c in classes)
        discipline = "ps" if len(classes) > 1 else "fcfs"
        services = [
            "".join(f"classes.c{c}.service = {exponential(means[c])}\n" for c in classes)
            for means in self.means
        ]
        return text + line([f'discipline = "{discipline}"\n{own}' for own in services])

    def by_line(self) -> tuple[float, list[float]]:
        """LINE's seconds, and its mean queue lengths."""
        solver = importlib.import_module("line_solver")
        model = solver.Network("line")
        think = solver.Delay(model, "think")
        nodes = [
            solver.Queue(model, f"q{at}", solver.SchedStrategy.PS) for at in range(len(self.means))
        ]
        for index in range(len(self.means[0])):
            jobs = solver.ClosedClass(model, f"c{index}", self.jobs, think)
            think.setService(jobs, solver.Exp(1 / self.think))
            for node, means in zip(nodes, self.means):
                node.setService(jobs, solver.Exp(1 / means[index]))
        model.link(solver.Network.serialRouting(think, *nodes))
        start = time.process_time()
        try:
            lengths = solver.SolverMVA(model, method="exact").getAvgQLen()[1:]
        except OverflowError:
            print("LINE's solver overflows, so only its bare recursion is timed")
            array = importlib.import_module("numpy").array
            recursion = importlib.import_module("line_solver.api.pfqn.mva").pfqn_mva
            classes = len(self.means[0])
            given = array(self.means), array([self.jobs] * classes), array([self.think] * classes)
            start = time.process_time()
            lengths = recursion(*given)[2]
        return time.process_time() - start, [float(sum(row)) for row in lengths]


CLOSED = {
    "one class of 10,000 on 20 nodes": Closed(10_000, 9000, [[0.5 + at / 40] for at in range(20)]),
    "four classes of 30 on 10 nodes": Closed(
        30, 20, [[(1 + (3 * at + 5 * c) % 7) / 10 for c in range(4)] for at in range(10)]
    ),
}
CHAINS = {
    "Erlang A with 5,000 agents": fed(
        5000, [f"servers = 5000\nservice = {exponential(1)}\npatience = {exponential(2)}"]
    ),
} | {
    f"four nodes, {(room + 1) ** 4:,} states": fed(
        1, [f"capacity = {room}\nservice = {exponential(0.9 - at / 50)}" for at in range(4)]
    )
    for room in (17, 23, 31)
}


def by_queuenet(binary: str, text: str) -> tuple[float, float, list[float]]:
    """The seconds, the peak megabytes and the mean queue lengths."""
    with tempfile.TemporaryDirectory() as folder:
        network, results = Path(folder, "network.toml"), Path(folder, "results.json")
        network.write_text(text)
        command = [binary, "analyze", str(network), "--method", "exact", "--format", "json"]
        with results.open("w") as output:
            child = subprocess.Popen(command, stdout=output)
            _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            raise subprocess.CalledProcessError(child.returncode, command)
        nodes = json.loads(results.read_text())["nodes"].values()
    lengths = [node["mean_queue_length"] for node in nodes]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, lengths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--only", default="", help="only the cases whose names hold this")
    args = parser.parse_args()
    ours = {}
    for name, text in ({name: it.text() for name, it in CLOSED.items()} | CHAINS).items():
        if args.only in name:
            seconds, megabytes, _ = ours[name] = by_queuenet(args.binary, text)
            print(f"{name}: {seconds:.3f} s, {megabytes:.0f} MB", flush=True)
    for name in [name for name in CLOSED if name in ours]:
        try:
            theirs, expected = CLOSED[name].by_line()
        except ModuleNotFoundError:
            return
        seconds, _, lengths = ours[name]
        gap = max(abs(a / b - 1) for a, b in zip(lengths, expected))
        print(f"{name}: LINE {theirs:.2f} s, {theirs / seconds:.0f} times as long, {gap:.0e} apart")


if __name__ == "__main__":
    main()
