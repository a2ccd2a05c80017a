"""Seeded random networks, as the text of network files."""

import math
import random
from dataclasses import dataclass, field

Routes = dict[int, float]
FAMILIES = [
    "tandem",
    "tree",
    "merge",
    "diamond",
    "loop",
    "mesh",
    "finite",
    "multiserver",
    "general",
]


@dataclass
class Topology:
    """The nodes that the sources feed, and each node's routes."""

    entries: list[int]
    routes: list[Routes] = field(default_factory=list)


def shares(rng: random.Random, targets: list[int], total: float = 1.0) -> Routes:
    weights = [rng.uniform(1, 3) for _ in targets]
    return {to: total * weight / sum(weights) for to, weight in zip(targets, weights)}


def tandem(size: int) -> Topology:
    return Topology([0], [{node + 1: 1.0} for node in range(size - 1)] + [{}])


def tree(rng: random.Random, size: int) -> Topology:
    children = [[c for c in (2 * node + 1, 2 * node + 2) if c < size] for node in range(size)]
    return Topology([0], [shares(rng, targets) for targets in children])


def merge(width: int) -> Topology:
    return Topology(list(range(width)), [{width: 1.0} for _ in range(width)] + [{width + 1: 1}, {}])


def diamond(rng: random.Random, width: int) -> Topology:
    branches = [{width + 1: 1.0} for _ in range(width)]
    return Topology([0], [shares(rng, list(range(1, width + 1))), *branches, {width + 2: 1.0}, {}])


def loop(rng: random.Random, size: int, most_back: float) -> Topology:
    topology = tandem(size)
    last = rng.randrange(1, size)
    back = rng.uniform(0.15, most_back)
    onward = {to: 1 - back for to in topology.routes[last]}
    topology.routes[last] = onward | {max(0, last - rng.randrange(3)): back}
    return topology


def mesh(rng: random.Random, size: int) -> Topology:
    """A line with routes that skip ahead, and now and then one that leads back."""
    topology = Topology([0, rng.randrange(1, 3), *range(20, size - 5, 20)])
    for node in range(size - 1):
        skips = [min(size - 1, node + rng.randint(2, 5))] if rng.random() < 0.7 else []
        back = rng.uniform(0.1, 0.2) if node > 1 and rng.random() < 0.25 else 0.0
        leaving = 0.05 if size > 20 else 0.0
        routes = shares(rng, sorted({node + 1, *skips}), 1 - back - leaving)
        if back:
            routes[max(0, node - rng.randint(1, 6))] = back
        topology.routes.append(routes)
    topology.routes.append({})
    return topology


def topology_of(rng: random.Random, family: str, size: int | None, extreme: bool) -> Topology:
    match family:
        case "tandem":
            return tandem(size or rng.randint(4, 8))
        case "tree":
            return tree(rng, size or 6)
        case "merge":
            return merge(rng.randint(2, 3))
        case "diamond":
            return diamond(rng, rng.randint(2, 3))
        case "loop":
            return loop(rng, size or rng.randint(3, 5), 0.8 if extreme else 0.5)
        case "mesh":
            return mesh(rng, size or rng.randint(6, 9))
    return topology_of(rng, rng.choice(FAMILIES[:5]), size, extreme)


def law(rng: random.Random, mean: float, general: bool, extreme: bool) -> str:
    """A law of a time, as a TOML table."""
    kinds = ["exponential", "erlang", "hyperexponential"]
    if general:
        kinds = ["deterministic", "uniform", "lognormal"]
    if extreme:
        kinds = ["exponential", "erlang", "hyperexponential", "deterministic", "uniform"]
        kinds += ["lognormal", "gamma", "weibull"]
    wide = math.exp(rng.uniform(math.log(0.02), math.log(50)))
    keys = f"mean = {mean:.6g}"
    match kind := rng.choice(kinds):
        case "erlang":
            keys += f", phases = {rng.choice([2, 5, 20] if extreme else [2, 3, 4])}"
        case "hyperexponential":
            keys += f", scv = {rng.uniform(1.1, 50) if extreme else rng.choice([2, 4, 6]):.4g}"
        case "uniform":
            keys = f"min = {0.4 * mean:.6g}, max = {1.6 * mean:.6g}"
        case "lognormal" | "gamma" | "weibull":
            keys += f", scv = {wide if extreme else rng.choice([0.5, 1.5, 3]):.4g}"
    return f'{{ type = "{kind}", {keys} }}'


def arrivals(rng: random.Random, rate: float, extreme: bool) -> str:
    if rng.random() < 0.3:
        return law(rng, 1 / rate, False, extreme)
    on, burst = rng.uniform(0.1, 0.4), rng.uniform(4, 20)
    rates = f"[1, {rng.choice([0, rng.uniform(0.03, 0.3)]):.4g}]"
    switching = f"[[0, {1 / burst:.4g}], [{on / (1 - on) / burst:.4g}, 0]]"
    return f'{{ type = "mmpp", rates = {rates}, switching = {switching}, rate = {rate:.6g} }}'


def flows(topology: Topology, rates: list[float]) -> list[float]:
    """The rate into each node if none loses jobs."""
    total, pending = [0.0] * len(topology.routes), [0.0] * len(topology.routes)
    for entry, rate in zip(topology.entries, rates):
        pending[entry] += rate
    while any(rate > 1e-12 * done for rate, done in zip(pending, total)):
        for node, routes in enumerate(topology.routes):
            rate, pending[node] = pending[node], 0.0
            total[node] += rate
            for to, share in routes.items():
                pending[to] += rate * share
    return total


def network(seed: int, family: str, size: int | None = None, extreme: bool = False) -> str:
    """A network of one family. An extreme one has loads up to 0.98, SCVs from 0 to 50, up to 64
    servers and rates a million apart."""
    rng = random.Random(f"{family} {seed}")
    topology = topology_of(rng, family, size, extreme)
    rates = [rng.uniform(0.5, 2) for _ in topology.entries]
    if extreme and len(rates) > 1 and rng.random() < 0.2:
        rates[-1] *= 10 ** rng.uniform(-6, 0)
    lines = []
    for number, (entry, rate) in enumerate(zip(topology.entries, rates), 1):
        lines += [f"[sources.s{number}]", f"arrivals = {arrivals(rng, rate, extreme)}"]
        lines += [f"routes = {{ q{entry + 1} = 1 }}", ""]
    for node, (routes, flow) in enumerate(zip(topology.routes, flows(topology, rates))):
        load, servers, extras = rng.uniform(0.35, 0.98 if extreme else 0.85), 1, []
        if extreme and rng.random() < 0.1:
            load *= 10 ** rng.uniform(-6, 0)
        if family == "multiserver" or extreme and rng.random() < 0.2:
            servers = rng.choice([2, 4, 8, 16, 64] if extreme else [1, 2, 3, 4, 8])
            extras.append(f"servers = {servers}")
        if family == "finite" and rng.random() < 0.6:
            load = rng.uniform(0.5, 1.1)
            extras.append(f"capacity = {servers + rng.choice([1, 3, 7, 19, 39])}")
        service = law(rng, load * servers / flow, family == "general", extreme)
        targets = ", ".join(f"q{to + 1} = {share:.12g}" for to, share in routes.items())
        lines += [f"[nodes.q{node + 1}]", f"service = {service}", *extras]
        lines += [f"routes = {{ {targets} }}", ""]
    return "\n".join(lines)
