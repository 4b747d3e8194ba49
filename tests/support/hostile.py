"""A rumour among nodes whose names a page or a figure could mistake for code."""

import networkx as nx

from coordlab.sim import Agent, Mechanism, Metric, Scenario, Simulation

NAMES = ["</script><b>x", "$x^$", "Zürich", "<img src=x onerror=alert(1)>", "__proto__"]


class Eager(Mechanism):
    name = "<i>$eager^$</i>"
    delay: float = 0.0


class Slow(Eager):
    name = "slow"
    delay: float = 1.0


class Teller(Agent):
    heard = None

    def receive(self, message):
        if self.heard is None:
            self.heard = self.now
            self.model.record("told", len(self.model.series.get("told", ())) + 1)
            self.after(self.model.delay, self.broadcast, None, "<u>$rumour^$")


class Rumour(Scenario):
    default_mechanisms = (Eager, Slow)
    metrics = (Metric("time", "$s^$", "lower"),)
    horizon: float = 10

    def build(self, mechanism, seed):
        sim = Simulation(nx.path_graph(NAMES), seed)
        sim.delay = mechanism.delay
        first, *_ = (Teller(sim, node) for node in sim.graph)
        first.send(first)
        return sim

    def measure(self, sim):
        return {"time": max(sim.agents.get("heard"))}
