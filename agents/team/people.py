"""The coach and the trainees. An instance takes one time unit, from the drill to its report."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import simpy

from coordlab.mechanisms.training import CoachView, RateFilter, TeamSearch, TrainingRule, growth
from coordlab.sim import Agent, IllegalDecision, Message, Node, Portrait

if TYPE_CHECKING:
    from .simulation import TeamSimulation

COACH = ("coach",)  # no agent's name is a tuple
CHOSEN = "in the chosen team"
LATENCY, _TRAINING_TIME = 0.25, 0.5


class Drill(NamedTuple):
    pair: int


class Observation(NamedTuple):
    pair: int
    performance: float


class Trainee(Agent):
    """Trains with a partner when told to. The first of a pair reports how the two performed."""

    model: TeamSimulation

    def __init__(self, model: TeamSimulation, node: Node, number: int) -> None:
        super().__init__(model, node)
        self.number = number

    def portray(self) -> Portrait:
        sim, pool = self.model, self.model.instance.pool
        state = {
            "mean capability (points)": pool.means[self.number],
            "instances trained": sim.trained[(pool.pairs == self.number).any(axis=1)].sum(),
        }
        mark = CHOSEN if self.number in sim.coach.team else None
        return Portrait(state, color="mean capability (points)", mark=mark)

    def receive(self, message: Message) -> None:
        self.after(_TRAINING_TIME, self._perform, message.payload.pair)

    def _perform(self, pair: int) -> None:
        sim, (pool, rates, _) = self.model, self.model.instance
        members = pool.pairs[pair]
        if sim.trainees[members[0]] is self:
            sim.trained[pair] += 1
            phi = pool.pair_phi[pair] + rates[pair] * growth(pool.decays[pair], sim.trained[pair])
            # Each pair has a stream, so its k-th observation is alike under every mechanism.
            luck = self.stream(f"with {sim.trainees[members[1]].node}")
            capability = luck.normal(pool.means[members], pool.deviations[members]).sum()
            self.send(sim.coach, Observation(pair, float(phi * capability)), "training")


class Coach(Agent):
    """Spends the instances as its rule says, and then picks `team`."""

    model: TeamSimulation

    def __init__(self, model: TeamSimulation, rule: TrainingRule) -> None:
        super().__init__(model, COACH)
        world, (pool, rates, _) = model.world, model.instance
        self.rule = rule
        self.team: list[int] = []
        self.view = CoachView(
            pool,
            RateFilter(pool, world.prior_mean, world.prior_sd),
            world.instances,
            TeamSearch(pool, self.stream("search"), world.search),
            self.stream("rule"),
            rates.copy() if rule.yardstick else None,
        )
        self.process(self._season())

    def portray(self) -> Portrait:
        return Portrait({"instances left": self.view.remaining})

    def _season(self) -> Generator[simpy.Event, Message, None]:
        sim, view, pool = self.model, self.view, self.view.pool
        for remaining in range(view.remaining, 0, -1):
            view.remaining = remaining
            pair = self.rule.choose(view)
            if not _is_number_below(pair, len(pool.pairs)):
                last = len(pool.pairs) - 1
                raise IllegalDecision(
                    self.rule, f"chose {pair!r:.80}; give a pair from 0 to {last}"
                )
            for member in pool.pairs[pair]:
                self.send(sim.trainees[member], Drill(int(pair)), "training")
            view.rates.observe(*(yield self.next_message()).payload)
            sim.record("rate_error", np.abs(view.rates.mean - sim.instance.rates).mean())
        view.remaining = 0
        self.team = list(self.rule.pick_team(view))
        known = all(_is_number_below(member, len(pool.means)) for member in self.team)
        if not known or not len(self.team) == len(set(self.team)) == pool.team_size:
            raise IllegalDecision(self.rule, f"must pick {pool.team_size} different agents")


def _is_number_below(answer: object, limit: int) -> bool:
    return isinstance(answer, int | np.integer) and bool(0 <= answer < limit)
