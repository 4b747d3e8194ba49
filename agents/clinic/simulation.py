"""One run of the clinic."""

import networkx as nx

from coordlab.mechanisms.indices import IndexRule
from coordlab.sim import Seed, Simulation, Snapshot, ring_of

from .people import TRAVEL_TIME, VAN, ClinicPatient, Van
from .world import ClinicWorld


class ClinicSimulation(Simulation):
    """A star with the van in the middle. `patients` follow the roll."""

    frame_gap = 0.5

    def __init__(self, world: ClinicWorld, rule: IndexRule, seed: int | Seed = 0) -> None:
        graph = nx.star_graph([VAN, *world.roll.names])
        nx.set_edge_attributes(graph, TRAVEL_TIME, "latency")
        ring = ring_of(len(world.roll.names), 1.0)
        places = world.roll.groups.argsort(kind="stable").argsort()  # group by group
        positions = [(0, 0), *(ring[place] for place in places)]
        nx.set_node_attributes(graph, dict(zip(graph, positions, strict=True)), "pos")
        super().__init__(graph, seed)
        self.world = world
        self.van = Van(self, rule)
        self.patients = [ClinicPatient(self, name, at) for at, name in enumerate(world.roll.names)]
        for month in range(1, world.months + 1):
            self.at(month, self._close_month)

    def snapshot(self) -> Snapshot:
        picture = super().snapshot()
        picture.group_label = "group; clockwise " + ", ".join(self.world.disease.groups[:6])
        return picture

    def _close_month(self) -> None:
        patients = self.patients
        self.record("qaly_gain", sum(each.qaly - each.untreated_qaly for each in patients))
        self.record("at_best_level", sum(each.health == 0 for each in patients) / len(patients))
