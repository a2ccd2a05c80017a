#!/usr/bin/env python3
"""Time `queuenet chain` on large chains: its methods side by side, and against Storm.

Needs `pip install numpy "stormpy>=2"`. Both tools read the same files, in Storm's layout, and work to an
error of 1e-6, which is Storm's default. queuenet's time is that of its whole process; Storm's is
given for reading and checking together, and for checking alone. Each runs in a process of its own,
so that its peak memory can be read. Storm's time grows in step with t, and would be hours at
t = 1e5, so it gets t = 1000. With --quick, `standard` stops at t = 1000 and Storm at t = 100.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# For every state: whether the move is possible, where it leads, and its rate.
Move = tuple[Flags, Integers, float | NDArray[np.float64]]
# The moves, the states with the label `goal`, and the start.
Model = tuple[list[Move], Flags, int]


def digits(groups: int, base: int) -> tuple[Integers, list[Integers]]:
    states = np.arange(base**groups, dtype=np.int64)
    return states, [states // base**group % base for group in range(groups)]


def stiff() -> Model:
    """Six groups of six units, each with a repairman. The goal is two failures in a group."""
    states, failed = digits(6, 7)
    moves: list[Move] = []
    for group, count in enumerate(failed):
        moves.append((count < 6, states + 7**group, (6 - count) * 1e-4 * (1 + group / 5)))
        moves.append((count > 0, states - 7**group, 0.5 + group / 5))
    return moves, np.max(failed, axis=0) >= 2, 0


def reliability() -> Model:
    """The same system. The goal is the loss of a whole group, or of five units in all."""
    moves, _, start = stiff()
    _, failed = digits(6, 7)
    return moves, (np.max(failed, axis=0) == 6) | (np.sum(failed, axis=0) == 5), start


def deferred() -> Model:
    """Five groups of eight units. Repair begins at three failures, and goes on until all work.

    The goal is five failures in a group. This is in the class C2 of Temsamani and Carrasco.
    """
    size = 6**5
    states = np.arange(2 * size, dtype=np.int64)
    failed = [states % size // 6**group % 6 for group in range(5)]
    total, repairing = np.sum(failed, axis=0), states >= size
    moves: list[Move] = []
    for group, count in enumerate(failed):
        begins = size * (~repairing & (total >= 2))
        moves.append((count < 5, states + 6**group + begins, (8 - count) * 1e-4))
        share = (1 + group / 4) * count / np.maximum(total, 1)
        moves.append((repairing & (count > 0), states - 6**group - size * (total == 1), share))
    return moves, (np.max(failed, axis=0) == 5) | (total >= 5), 0


def tandem(room: int) -> Model:
    """Two queues in a row, the first with a backlog. The goal is an empty second queue."""
    states, (first, second) = digits(2, room)
    moves: list[Move] = [
        (first < room - 1, states + 1, 0.7),
        ((first > 0) & (second < room - 1), states - 1 + room, 1.0),
        (second > 0, states - room, 0.9),
    ]
    return moves, second == 0, room // 10


def telek() -> Model:
    """Example 1 of Telek's chapter 5."""
    states = np.arange(1_000_000, dtype=np.int64)
    steps = [(1, 5.0), (10_000, 2.5), (-1, 2.5)]
    moves: list[Move] = [
        ((states + step >= 0) & (states + step < len(states)), states + step, rate)
        for step, rate in steps
    ]
    return moves, states >= 800_000, 750_000


MODELS: dict[str, Callable[[], Model]] = {
    "stiff": stiff,
    "reliability": reliability,
    "deferred": deferred,
    "small": lambda: tandem(20),
    "tandem": lambda: tandem(300),
    "million": lambda: tandem(1000),
    "telek": telek,
}


def write(name: str, path: Path) -> None:
    moves, goal, start = MODELS[name]()
    sources = np.concatenate([np.flatnonzero(possible) for possible, _, _ in moves])
    targets = np.concatenate([to[possible] for possible, to, _ in moves])
    rates = np.concatenate([np.broadcast_to(rate, to.shape)[ok] for ok, to, rate in moves])
    order = np.lexsort((targets, sources))
    rows = zip(sources[order].tolist(), targets[order].tolist(), rates[order].tolist(), strict=True)
    path.write_text("ctmc\n" + "".join(f"{a} {b} {rate:.12g}\n" for a, b, rate in rows))
    labelled = sorted({start, *np.flatnonzero(goal).tolist()})
    lines = (f"{s}{' init' * (s == start)}{' goal' * bool(goal[s])}\n" for s in labelled)
    path.with_suffix(".lab").write_text("#DECLARATION\ninit goal\n#END\n" + "".join(lines))


def check_with_storm(path: str, measure: str, at: str) -> None:
    import stormpy

    began = time.perf_counter()
    model = stormpy.build_model_from_explicit(path, str(Path(path).with_suffix(".lab")))
    bound = f"<={at}" if measure == "--reach" else f"[{at},{at}]"
    text = 'LRA=? ["goal"]' if at == "inf" else f'P=? [F{bound} "goal"]'
    formula = stormpy.parse_properties(text)[0]
    read = time.perf_counter()
    result = stormpy.model_checking(model, formula, only_initial_states=True)
    ended = time.perf_counter()
    value = float(result.get_value(model.initial_states[0]))
    print(json.dumps({"value": value, "all": ended - began, "check": ended - read}))


@dataclass
class Run:
    output: str
    seconds: float
    cpu: float
    megabytes: float


def run(*command: str | Path) -> Run:
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"failed: {command}")
    cpu = usage.ru_utime + usage.ru_stime
    return Run(output, time.perf_counter() - began, cpu, usage.ru_maxrss / 1024)


@dataclass
class Bench:
    binary: Path
    folder: Path

    def file(self, name: str) -> Path:
        path = self.folder / f"{name}.tra"
        if not path.exists():
            run(sys.executable, __file__, "--write", name, path)
        return path

    def ours(self, name: str, measure: str, at: str, method: str = "auto") -> Run:
        options = ["--at", at, "--method", method, "--epsilon", "1e-6", "--format", "json"]
        done = run(self.binary, "chain", self.file(name), measure, "goal", *options)
        answer = json.loads(done.output)
        point = answer["points"][0]
        print(
            f"{name} {measure} at {at}, {method}: {point['value']:.7g} by {answer['method']},"
            f" {point['steps']} steps, {done.seconds:.3f} s (CPU {done.cpu:.3f} s),"
            f" {done.megabytes:.0f} MB"
        )
        return done

    def methods(self, name: str, measure: str, at: str, fast: str, slow: str) -> None:
        first, second = self.ours(name, measure, at, fast), self.ours(name, measure, at, slow)
        print(f"  => {fast} is {second.seconds / first.seconds:.1f} times as fast as {slow}")

    def against_storm(self, name: str, measure: str, at: str) -> None:
        ours = self.ours(name, measure, at)
        done = run(sys.executable, __file__, f"--storm={self.file(name)},{measure},{at}")
        storm = json.loads(done.output.splitlines()[-1])
        print(
            f"  Storm: {storm['value']:.7g}, {storm['all']:.3f} s, of which checking"
            f" {storm['check']:.3f} s (process CPU {done.cpu:.3f} s), {done.megabytes:.0f} MB\n"
            f"  => queuenet is {storm['all'] / ours.seconds:.1f} times as fast"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parent.parent / "target" / "release" / "queuenet"
    parser.add_argument("--binary", type=Path, default=default)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--storm", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.write:
        return write(args.write[0], Path(args.write[1]))
    if args.storm:
        return check_with_storm(*args.storm.rsplit(",", 2))
    long, short = ("1000", "100") if args.quick else ("100000", "1000")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.binary, Path(folder))
        bench.ours("stiff", "--label", "100000")
        bench.methods("stiff", "--label", long, "auto", "standard")
        bench.methods("deferred", "--reach", "100000", "split-regenerative", "regenerative")
        for case in [
            ("stiff", "--label", short),
            ("stiff", "--label", "1"),
            ("stiff", "--label", "inf"),
            ("reliability", "--reach", short),
            ("deferred", "--reach", short),
            ("small", "--label", "100"),
            ("tandem", "--label", "200"),
            ("tandem", "--label", "inf"),
            ("million", "--label", "100"),
            ("telek", "--reach", "2"),
        ]:
            bench.against_storm(*case)


if __name__ == "__main__":
    main()
