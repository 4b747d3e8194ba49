"""One season of training, its metrics and its picture."""

import networkx as nx
import numpy as np

from coordlab.mechanisms.training import TrainingRule, best_split, growth
from coordlab.sim import Metric, Seed, Simulation, Snapshot, ring_of

from .people import COACH, LATENCY, Coach, Trainee
from .world import TeamWorld

METRICS = (
    Metric("performance", "", "higher", "The true mean performance of the chosen team"),
    Metric("share", "parts of the optimum", "higher", "performance over optimum", True),
    Metric("wasted_instances", "", "lower", "Spent on pairs that were left out", True),
    Metric("optimum", "", None, "The best team with the best split, knowing the rates"),
    Metric("optimum_is_exact", "", None, "0 if it is only the best that annealing found"),
    Metric("bound", "", None, "The optimum, where it is exact"),
)


class TeamSimulation(Simulation):
    """The synergy graph, and a coach who is linked to everyone. `trained` is by learning pair."""

    def __init__(self, world: TeamWorld, rule: TrainingRule, seed: int | Seed = 0) -> None:
        self.world = world
        self.instance = world.instance(seed if isinstance(seed, Seed) else Seed(seed))
        names = list(self.instance.graph)
        graph = nx.Graph(self.instance.graph)
        graph.add_edges_from(((COACH, name) for name in names), latency=LATENCY)
        super().__init__(graph, seed)
        self.trained = np.zeros(len(self.instance.rates), np.int64)
        self.trainees = [Trainee(self, name) for name in names]
        self.coach = Coach(self, rule)


def measure_team(sim: TeamSimulation) -> dict[str, float | None]:
    (pool, rates, _), team, search = sim.instance, sim.coach.team, sim.coach.view.search
    performance = pool.performance(team, rates * growth(pool.decays, sim.trained))
    inside, ideal = search.pairs_in(team), np.zeros_like(sim.trained)
    first_gains = (rates * pool.pair_worth)[inside]
    ideal[inside] = best_split(first_gains, pool.decays[inside], sim.world.instances)
    optimum = sim.world.optimum(sim.streams.seed, sim.instance)
    if not search.exhaustive:  # annealing may have missed the team that this run found
        optimum = max(optimum, pool.performance(team, rates * growth(pool.decays, ideal)))
    if np.isclose(performance, optimum, rtol=1e-12, atol=0):  # two ways to add up the same
        performance = optimum
    return {
        "performance": performance,
        "share": performance / optimum if optimum else None,
        "wasted_instances": int(sim.trained.sum() - sim.trained[inside].sum()),
        "optimum": optimum,
        "optimum_is_exact": search.exhaustive,
        "bound": optimum if search.exhaustive else None,
    }


def describe_team(sim: TeamSimulation) -> dict[str, str]:
    names, pairs = list(sim.instance.graph), sim.instance.pool.pairs
    spent = (
        f"{names[pairs[at, 0]]} + {names[pairs[at, 1]]}: {sim.trained[at]}"
        for at in np.argsort(-sim.trained, kind="stable")
        if sim.trained[at]
    )
    return {
        "team": ", ".join(names[member] for member in sim.coach.team),
        "instances": "; ".join(spent) or "none",
    }


def picture_team(sim: TeamSimulation) -> Snapshot:
    """The synergy graph, with the trained pairs and the chosen team."""
    pool, _, graph = sim.instance
    picture = Snapshot.of(graph)
    picture.positions = ring_of(len(graph), 1.0)
    picture.traffic = [0.0] * len(picture.links) + sim.trained.tolist()
    picture.links += [(first, second) for first, second in pool.pairs.tolist()]
    picture.traffic_label = "training instances"
    picture.values, picture.value_label = pool.means.tolist(), "mean capability"
    picture.leaders, picture.leader_label = sim.coach.team, "in the chosen team"
    return picture
