"""Messages round a ring of 1,000 agents: coordlab's kernel beside plain SimPy.

The peer is the usual SimPy idiom, a Store per agent and a process per message. Both sides must
deliver the same number of messages to every agent. Each time is the best of five, taken in turn.
"""

import time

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


def compare(title: str, latencies: list[float], tokens: int, until: float) -> None:
    ours, theirs = [], []
    for _ in range(REPEATS):
        seconds, received = with_coordlab(latencies, tokens, until)
        peer_seconds, peer_received = with_simpy(latencies, tokens, until)
        if received != peer_received:
            raise SystemExit(f"{title}: the two sides delivered different messages")
        ours.append(seconds / sum(received))
        theirs.append(peer_seconds / sum(received))
    print(
        f"{title}: coordlab {min(ours) * 1e6:.2f} us, SimPy {min(theirs) * 1e6:.2f} us "
        f"a message; {min(theirs) / min(ours):.1f} times as fast"
    )


if __name__ == "__main__":
    equal = [1.0] * AGENTS
    unequal = np.random.default_rng(0).uniform(0.5, 1.5, AGENTS).tolist()
    compare("1,000 messages under way, equal latencies", equal, AGENTS, 500)
    compare("1,000 messages under way, unequal latencies", unequal, AGENTS, 500)
    compare("one message under way", equal, 1, 500_000)
