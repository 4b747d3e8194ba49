"""One run of a ward, its metrics and its picture."""

import math
from collections.abc import Generator
from functools import partial
from statistics import fmean

import simpy

from coordlab.mechanisms.auctions import CRITICAL, AuctionRule, Briefing
from coordlab.sim import Metric, Seed, Simulation, Snapshot, ring_of

from .auctioneer import Auctioneer
from .people import ResourceAgent, WardPatient
from .world import AUCTIONEER, HospitalWorld, patient_name

_EACH = "periods per patient"

METRICS = (
    Metric("reward", "points per patient", "higher", "The sum over all periods"),
    Metric("discharged", "share of patients", "higher", "Healthy and treated by the end", True),
    Metric("waiting_time", _EACH, "lower", "Ready for a resource and without one", True),
    Metric("critical_periods", _EACH, "lower", "Begun in a critical state", True),
    Metric("messages", "per patient", "lower", "Offers, calls, bids, bookings and awards"),
    Metric("arrived", "patients", None, "Those who came before the horizon"),
    Metric("optimum", "points per patient", None, "The most that can be expected", True),
    Metric("bound", "points per patient", None, "The prices' limit on the expected reward"),
)


def use_metrics(world: HospitalWorld) -> list[Metric]:
    meaning = "The share of its copies' periods that went to treatments"
    return [Metric(f"use_{name}", "", None, meaning) for name in world.resource_names]


class HospitalSimulation(Simulation):
    """A star with the auctioneer in the middle. `patients` are in order of arrival."""

    def __init__(self, world: HospitalWorld, rule: AuctionRule, seed: int | Seed = 0) -> None:
        super().__init__(world.graph, seed)
        self.world, self.rule, self.rule_stream = world, rule, self.stream("rule")
        self.description, self.case = world.draw(self.streams.seed)
        self.auctioneer = Auctioneer(self, AUCTIONEER)
        self.resources = [ResourceAgent(self, n, at) for at, n in enumerate(world.resource_names)]
        count = len(self.case.cohort.arrival)
        self.patients = [WardPatient(self, patient_name(at), at) for at in range(count)]
        if world.faults:
            world.faults.apply(self)
        forecast = partial(world.forecast, self.description, self.stream("forecast"))
        rule.prepare(
            Briefing(self.case, forecast if world.arrival_rate else None, self.rule_stream)
        )
        self.env.process(self._periods())

    def run(self, until: float | None = None) -> None:
        """Run to a time, by default the horizon."""
        super().run(self.world.horizon if until is None else until)

    def _periods(self) -> Generator[simpy.Event, None, None]:
        for period in range(self.world.horizon):
            yield self.env.timeout(period - self.now)
            present = [patient for patient in self.patients if patient.arrival <= period]
            if waiting := [patient for patient in present if patient.options]:
                self.env.process(self.auctioneer.hold_auction(period, waiting))
                yield self.env.timeout(0)
                for resource in self.resources:
                    resource.open_period(period)
            yield self.env.timeout(1 - 1e-4)
            # Everyone draws once in every period, so all mechanisms meet the same luck.
            luck = self.stream("health").random(len(self.patients)).tolist()
            for patient in present:
                patient.close_period(period, luck[patient.number])
            self.record("reward", sum(each.reward for each in present) / len(self.patients))
            self.record("on_ward", sum(not each.is_discharged for each in present))
            self.record("critical", sum(each.health == CRITICAL for each in present))


def measure_hospital(sim: HospitalSimulation) -> dict[str, float | None]:
    patients, horizon = sim.patients, sim.world.horizon
    used = [0] * len(sim.resources)
    for patient in patients:
        for period, resource in patient.treatments:
            used[resource] += min(sim.resources[resource].duration, horizon - period)
    return {
        "reward": fmean(patient.reward for patient in patients),
        "discharged": fmean(patient.is_discharged for patient in patients),
        "waiting_time": fmean(patient.periods_waiting for patient in patients),
        "critical_periods": fmean(patient.periods_critical for patient in patients),
        "messages": sum(sim.post.sent.values()) / len(patients),
        "arrived": len(patients),
        **sim.world.yardsticks(sim.streams.seed, sim.case),
        **{
            f"use_{each.node}": used[each.number] / (each.copies * horizon) if each.copies else None
            for each in sim.resources
        },
    }


def picture_hospital(sim: HospitalSimulation) -> Snapshot:
    """Patients in a ring, in order of arrival, and the resources that each waited for inside it."""
    count = len(sim.patients)
    places = [*ring_of(count, 1.0), *ring_of(len(sim.resources), 0.45)]
    waits = {}
    for patient in sim.patients:
        ready = patient.arrival
        for period, resource in patient.treatments:
            waits[patient.number, count + resource] = float(period - ready)
            ready = period + sim.resources[resource].duration
    return Snapshot(
        [str(agent.node) for agent in (*sim.patients, *sim.resources)],
        places,
        list(waits),
        values=[*(each.reward for each in sim.patients), *[math.nan] * len(sim.resources)],
        value_label="a patient's reward",
        traffic=list(waits.values()),
        traffic_label="periods waited for a resource",
        leaders=list(range(count, len(places))),
        leader_label="resource",
    )
