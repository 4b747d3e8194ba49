"""One run of the clinic, its metrics and its picture."""

import math

import networkx as nx

from coordlab.mechanisms.indices import IndexRule
from coordlab.sim import Metric, Seed, Simulation, Snapshot, ring_of

from .people import TRAVEL_TIME, VAN, ClinicPatient, Van
from .world import ClinicWorld

_YEARS = "quality-adjusted years"

METRICS = (
    Metric("qaly", _YEARS, "higher", "Lived by all patients together"),
    Metric("qaly_gain", _YEARS, "higher", "Over no-schedule in the same world", True),
    Metric("longest_wait", "months", "lower", "The longest that anyone went without a visit", True),
    Metric("visits", "", None, "Visits in all"),
    Metric("bound", _YEARS, None, "The relaxation's limit on the expected qaly"),
)


class ClinicSimulation(Simulation):
    """A star with the van in the middle. `patients` follow the roll."""

    def __init__(self, world: ClinicWorld, rule: IndexRule, seed: int | Seed = 0) -> None:
        graph = nx.star_graph([VAN, *world.roll.names])
        nx.set_edge_attributes(graph, TRAVEL_TIME, "latency")
        super().__init__(graph, seed)
        self.world = world
        self.van = Van(self, rule)
        self.patients = [ClinicPatient(self, name, at) for at, name in enumerate(world.roll.names)]
        for month in range(1, world.months + 1):
            self.at(month, self._close_month)

    def _close_month(self) -> None:
        patients = self.patients
        self.record("qaly_gain", sum(each.qaly - each.untreated_qaly for each in patients))
        self.record("at_best_level", sum(each.health == 0 for each in patients) / len(patients))


def measure_clinic(sim: ClinicSimulation) -> dict[str, float | None]:
    return {
        "qaly": sum(patient.qaly for patient in sim.patients),
        "qaly_gain": sum(patient.qaly - patient.untreated_qaly for patient in sim.patients),
        "longest_wait": sim.van.longest_wait,
        "visits": sum(len(patient.visits) for patient in sim.patients),
        "bound": sim.world.bound(sim.streams.seed),
    }


def picture_clinic(sim: ClinicSimulation) -> Snapshot:
    """The patients round the van, group by group."""
    picture, roll = Snapshot.of(sim.graph), sim.world.roll
    places = roll.groups.argsort(kind="stable").argsort()
    ring = ring_of(len(places), 1.0)
    picture.positions = [(0, 0), *(ring[place] for place in places)]
    picture.values = [math.nan, *(12 * each.qaly / sim.world.months for each in sim.patients)]
    picture.value_label = "mean quality of life"
    picture.traffic = [len(patient.visits) for patient in sim.patients]
    picture.traffic_label = "visits"
    picture.leaders, picture.leader_label = [0], "van"
    picture.caption = "clockwise: " + ", ".join(sim.world.disease.groups[:6])
    return picture
