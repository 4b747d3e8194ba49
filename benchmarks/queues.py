"""A Jackson network of 20 queues: agents on coordlab's kernel beside Ciw.

Both sides' mean time at a queue must agree with Jackson's theorem. Neither compiles anything.
"""

import ciw
import networkx as nx
import numpy as np
from _measuring import timed

from coordlab.sim import Agent, Message, Simulation

QUEUES, ARRIVAL_RATE, GOES_ON, HORIZON = 20, 0.3, 0.5, 5000
# Each queue serves at rate 1 and passes half of its jobs to the next, so it is 60% busy.
EXPECTED = 1 / (1 - ARRIVAL_RATE / (1 - GOES_ON))


class Server(Agent):
    successor: Agent

    def __init__(self, sim: Simulation, node: int, stays: list[float]) -> None:
        super().__init__(sim, node)
        self.luck, self.waiting, self.stays = self.stream("all"), [], stays
        self.after(self.luck.exponential(1 / ARRIVAL_RATE), self.arrive)

    def arrive(self) -> None:
        self.after(self.luck.exponential(1 / ARRIVAL_RATE), self.arrive)
        self.receive(None)

    def receive(self, message: Message | None) -> None:
        self.waiting.append(self.now)
        if len(self.waiting) == 1:
            self.after(self.luck.exponential(), self.finish)

    def finish(self) -> None:
        self.stays.append(self.now - self.waiting.pop(0))
        if self.waiting:
            self.after(self.luck.exponential(), self.finish)
        if self.luck.random() < GOES_ON:
            self.send(self.successor)


def with_coordlab() -> list[float]:
    graph, stays = nx.cycle_graph(QUEUES), []
    nx.set_edge_attributes(graph, 0, "latency")
    sim = Simulation(graph)
    servers = [Server(sim, node, stays) for node in graph]
    for node, server in enumerate(servers):
        server.successor = servers[(node + 1) % QUEUES]
    sim.run(HORIZON)
    return stays


def with_ciw() -> list[float]:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(ARRIVAL_RATE) for _ in range(QUEUES)],
        service_distributions=[ciw.dists.Exponential(1) for _ in range(QUEUES)],
        routing=(GOES_ON * np.roll(np.eye(QUEUES), 1, axis=1)).tolist(),
        number_of_servers=[1] * QUEUES,
    )
    ciw.seed(0)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(HORIZON)
    return [record.exit_date - record.arrival_date for record in simulation.get_all_records()]


if __name__ == "__main__":
    (ours, our_stays), (theirs, their_stays) = (
        timed(side, repeats=3) for side in (with_coordlab, with_ciw)
    )
    if not np.allclose([np.mean(our_stays), np.mean(their_stays)], EXPECTED, rtol=0.06):
        raise SystemExit("a side disagrees with Jackson's theorem")
    ours, theirs = ours / len(our_stays), theirs / len(their_stays)
    print(
        f"a job at a queue: coordlab {ours * 1e6:.1f} us, Ciw {theirs * 1e6:.0f} us; "
        f"{theirs / ours:.1f} times as fast"
    )
