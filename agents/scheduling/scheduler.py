"""One run of a restless bandit. The arms are arrays, so that there can be very many."""

import math
from collections.abc import Generator

import networkx as nx
import numpy as np
import simpy

from coordlab.mechanisms.indices import IndexRule, Problem, ScheduleView
from coordlab.sim import Agent, InputError, Metric, Seed, Simulation

from .world import BanditWorld

_NEGLIGIBLE_WEIGHT = 1e-8
_MOST_PERIODS = 1_000_000
_CURVE_POINTS = 200

METRICS = (
    Metric("reward", "", "higher", "The discounted reward of one simulated run"),
    Metric("value", "", "higher", "The mechanism's exact expected reward", True, bounded=True),
    Metric("optimum", "", None, "The most that any mechanism can expect", True),
    Metric("gap", "% of optimum", "lower", "How far the value is below the optimum", True),
    Metric("bound", "", None, "The relaxation's limit on the expected reward"),
)


def periods_to_simulate(discount: float, horizon: int | None) -> int:
    """An infinite horizon is cut where the rest has a negligible share of the weight."""
    periods = horizon or math.ceil(math.log(_NEGLIGIBLE_WEIGHT, max(discount, _NEGLIGIBLE_WEIGHT)))
    if periods > _MOST_PERIODS:
        raise InputError(
            f"a run would take {periods:,} periods, and the limit is {_MOST_PERIODS:,}; "
            "lower the discount or the horizon"
        )
    return periods


class Scheduler(Agent):
    """Serves some arms in each period. `states` and `served` are by arm."""

    def __init__(self, model: Simulation, problem: Problem, rule: IndexRule) -> None:
        super().__init__(model, "scheduler")
        self.problem, self.rule = problem, rule
        self.states = problem.start.copy()
        self.served = np.zeros(len(self.states), bool)
        self.reward = 0.0
        self.process(self._periods())

    def _periods(self) -> Generator[simpy.Event, None, None]:
        problem, arms = self.problem, self.problem.arms
        periods = periods_to_simulate(problem.discount, problem.horizon)
        for period in range(periods):
            view = ScheduleView(problem, period, self.states.copy(), self.stream("rule"))
            self.served = np.zeros(len(arms), bool)
            self.served[self.rule.rank(view)[0][: problem.budget]] = True
            now = arms.kinds, self.served.astype(int), self.states
            self.reward += problem.discount**period * float(arms.rewards[now].sum())
            # Every arm draws once in every period, so all mechanisms meet the same luck.
            luck = self.model.stream("transitions").random((len(arms), 1))
            at_most = arms.transitions[now].cumsum(axis=1)
            self.states = (at_most <= luck * at_most[:, -1:]).sum(axis=1)
            if (periods - 1 - period) % math.ceil(periods / _CURVE_POINTS) == 0:
                self.model.record("reward", self.reward)
            yield self.wait(1)


class BanditSimulation(Simulation):
    def __init__(self, world: BanditWorld, rule: IndexRule, seed: int | Seed = 0) -> None:
        super().__init__(nx.empty_graph(["scheduler"]), seed)
        self.world = world
        self.scheduler = Scheduler(self, world.problem(self.streams), rule)


def measure_bandits(sim: BanditSimulation) -> dict[str, float | None]:
    scheduler = sim.scheduler
    known = sim.world.yardsticks(sim.streams.seed, scheduler.problem)
    value = scheduler.rule.exact_value(scheduler.problem) if sim.world.is_small else None
    optimum, gap = known["optimum"], None
    if value is not None and optimum:
        gap = round(100 * (optimum - value) / abs(optimum), 8) + 0.0  # the solvers' accuracy
    return {"reward": scheduler.reward, "value": value, "gap": gap, **known}
