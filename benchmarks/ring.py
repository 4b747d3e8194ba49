"""Messages round a ring of 1,000 agents: coordlab's kernel beside plain SimPy and plain Mesa.

SimPy has a Store per agent and a process per message. Mesa steps all agents together, which takes
equal latencies, and only counts its messages. Both sides must deliver the same number to every
agent. Each time is the best of five, taken in turn. Nothing is compiled.
"""

import time
from typing import Any

import mesa
import networkx as nx
import numpy as np
import simpy

from coordlab.sim import Agent, Message, Simulation

AGENTS = 1000
REPEATS = 5


class Relay(Agent):
    received = 0
    successor: Agent

    def receive(self, message: Message) -> None:
        self.received += 1
        self.send(self.successor, message.payload)


def with_coordlab(latencies: list[float], tokens: int, until: float) -> tuple[float, list[int]]:
    graph = nx.Graph()
    for node, latency in enumerate(latencies):
        graph.add_edge(node, (node + 1) % AGENTS, latency=latency)
    sim = Simulation(graph)
    relays = [Relay(sim, node) for node in range(AGENTS)]
    for node, relay in enumerate(relays):
        relay.successor = relays[(node + 1) % AGENTS]
    start = time.perf_counter()
    for relay in relays[:tokens]:
        relay.send(relay.successor, "token")
    sim.run(until)
    return time.perf_counter() - start, [relay.received for relay in relays]


def with_simpy(latencies: list[float], tokens: int, until: float) -> tuple[float, list[int]]:
    env = simpy.Environment()
    stores = [simpy.Store(env) for _ in range(AGENTS)]
    received = [0] * AGENTS

    def carry(node: int, payload: str):
        yield env.timeout(latencies[node])
        stores[(node + 1) % AGENTS].put(payload)

    def relay(node: int):
        while True:
            payload = yield stores[node].get()
            received[node] += 1
            env.process(carry(node, payload))

    for node in range(AGENTS):
        env.process(relay(node))
    start = time.perf_counter()
    for node in range(tokens):
        env.process(carry(node, "token"))
    env.run(until)
    return time.perf_counter() - start, received


class Stepper(mesa.Agent):
    received = inbox = incoming = 0

    def step(self) -> None:
        self.received += self.inbox
        self.successor.incoming += self.inbox

    def advance(self) -> None:
        self.inbox, self.incoming = self.incoming, 0


def with_mesa(latencies: list[float], tokens: int, until: float) -> tuple[float, list[int]]:
    model = mesa.Model(rng=0)
    steppers = [Stepper(model) for _ in latencies]
    for node, stepper in enumerate(steppers):
        stepper.successor = steppers[(node + 1) % AGENTS]
    for stepper in steppers[:tokens]:
        stepper.successor.inbox = 1
    start = time.perf_counter()
    for _ in range(1, int(until)):
        model.agents.do("step").do("advance")
    return time.perf_counter() - start, [stepper.received for stepper in steppers]


def compare(peer: str, title: str, *world: Any) -> None:
    ours, theirs = [], []
    for _ in range(REPEATS):
        seconds, received = with_coordlab(*world)
        peer_seconds, peer_received = {"SimPy": with_simpy, "Mesa": with_mesa}[peer](*world)
        if received != peer_received:
            raise SystemExit(f"{title}: the two sides delivered different messages")
        ours.append(seconds / sum(received))
        theirs.append(peer_seconds / sum(received))
    print(
        f"{title}: coordlab {min(ours) * 1e6:.2f} us, {peer} {min(theirs) * 1e6:.2f} us "
        f"a message; {min(theirs) / min(ours):.1f} times as fast"
    )


if __name__ == "__main__":
    equal = [1.0] * AGENTS
    unequal = np.random.default_rng(0).uniform(0.5, 1.5, AGENTS).tolist()
    compare("SimPy", "1,000 messages under way, equal latencies", equal, AGENTS, 300)
    compare("SimPy", "1,000 messages under way, unequal latencies", unequal, AGENTS, 300)
    compare("SimPy", "one message under way", equal, 1, 300_000)
    compare("Mesa", "1,000 messages under way", equal, AGENTS, 300)
    compare("Mesa", "10 messages under way", equal, 10, 3000)
