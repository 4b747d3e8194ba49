"""A scenario whose answers are known: a mechanism's cost is its offset plus normal noise."""

import os
import time
from pathlib import Path

import networkx as nx

from coordlab.sim import Mechanism, Metric, Scenario, Simulation, read_table


class Offset(Mechanism):
    name = "offset"
    family = "toy"
    cost: float = 0.0
    noise: float = 0.0
    trouble: str = ""  # what happens in replication 1


class Oracle(Offset):
    name = "oracle"
    yardstick = True


class Toy(Scenario):
    """Costs with a known mean."""

    name = "toy"
    families = ("toy",)
    metrics = (Metric("cost", "coins", "lower"), Metric("diverged"), Metric("bound"))
    base: float = 10.0
    spread: float = 1.0
    pause: float = 0.0
    note: str = ""
    extras: str | None = None
    log: str | None = None

    def prepare(self):
        return read_table(self.extras, ("cost",)).numbers("cost").sum() if self.extras else 0.0

    def build(self, mechanism, seed):
        sim = Simulation(nx.path_graph(["</script><b>x", "$x^$", "Zürich"]), seed)
        trouble = mechanism.trouble if seed.replication == 1 else ""
        if self.log:
            with Path(self.log).open("a") as log:
                log.write(f"{mechanism.cost} {seed.replication}\n")
        time.sleep(self.pause)
        if trouble == "crash":
            os._exit(3)
        if trouble == "hang":
            time.sleep(600)
        while trouble == "spin":
            pass
        if trouble == "raise":
            sim.at(1, lambda: 1 / 0)
        shared = self.spread * sim.stream("world").normal()
        own = mechanism.noise * sim.stream(repr(mechanism.settings())).normal()
        sim.cost = self.base + self.world + shared + mechanism.cost + own
        sim.diverged = trouble == "diverge"
        sim.record("cost", sim.cost)
        return sim

    def measure(self, sim):
        return {"cost": None if sim.diverged else sim.cost, "diverged": sim.diverged, "bound": 5}
