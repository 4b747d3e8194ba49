"""One season of training."""

import networkx as nx
import numpy as np

from coordlab.mechanisms.training import TrainingRule
from coordlab.sim import Seed, Simulation, Snapshot, ring_of

from .people import CHOSEN, COACH, LATENCY, Coach, Trainee
from .world import TeamWorld


class TeamSimulation(Simulation):
    """The synergy graph, and a coach who is linked to everyone. `trained` is by learning pair."""

    def __init__(self, world: TeamWorld, rule: TrainingRule, seed: int | Seed = 0) -> None:
        self.world = world
        self.instance = world.instance(seed if isinstance(seed, Seed) else Seed(seed))
        names = list(self.instance.graph)
        graph = nx.Graph(self.instance.graph)
        graph.add_edges_from(((COACH, name) for name in names), latency=LATENCY)
        places = [*ring_of(len(names), 1.0), (0, 0)]
        nx.set_node_attributes(graph, dict(zip(graph, places, strict=True)), "pos")
        super().__init__(graph, seed)
        self.frame_gap = world.instances // 101 + 1
        self.trained = np.zeros(len(self.instance.rates), np.int64)
        self.trainees = [Trainee(self, name, number) for number, name in enumerate(names)]
        self.coach = Coach(self, rule)

    def snapshot(self) -> Snapshot:
        """The synergy graph in thin links, and each learning pair as wide as its training."""
        picture, pairs = super().snapshot(), self.instance.pool.pairs.tolist()
        synergy = Snapshot.of(self.instance.graph).links
        picture.links = [*((first, second) for first, second in pairs), *synergy]
        picture.traffic = [*self.trained.tolist(), *[0] * len(synergy)]
        picture.traffic_label, picture.traffic_is_total = "training instances of a pair", False
        picture.leader_label, picture.caption = CHOSEN, ""
        return picture
