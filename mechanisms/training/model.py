"""The synergy-graph model of Liemhetcharat and Veloso.

A pair performs phi * (C_i + C_j), and a team the mean over its pairs. After k training instances
a learning pair's phi has grown by rate * (1 + decay + ... + decay ** (k - 1)). A decay of 1 is
linear learning.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from coordlab.sim import InputError

Array = NDArray[np.float64]
Numbers = NDArray[np.int64]


def growth(decays: ArrayLike, instances: ArrayLike) -> Array:
    """By how many times its rate a pair's phi grows in so many instances."""
    logs = np.log(decays)
    linear = logs == 0
    return np.where(linear, instances, np.expm1(logs * instances) / np.expm1(logs - linear))


def coordination(
    graph: nx.Graph, agents: Sequence[object], half_life: float | None = None
) -> Array:
    """phi from distances by `weight`: their inverse, or else halved every `half_life`.

    It is 0 between agents that no path joins.
    """
    distances = nx.floyd_warshall_numpy(graph, nodelist=list(agents))
    np.fill_diagonal(distances, np.inf)
    return np.asarray(1 / distances if half_life is None else 0.5 ** (distances / half_life))


@dataclass
class Pool:
    """All that a coach knows, which is everything but the rates.

    `means` and `deviations` are by agent. `pairs` has the two agents of each learning pair.
    """

    means: Array
    deviations: Array
    phi: Array
    pairs: Numbers
    decays: Array
    team_size: int

    def __post_init__(self) -> None:
        self.means, self.deviations, self.phi, self.decays = (
            np.array(each, dtype=float)
            for each in (self.means, self.deviations, self.phi, self.decays)
        )
        self.pairs = np.array(self.pairs, dtype=np.int64).reshape(-1, 2)
        check_team_size(self.team_size, len(self.means))
        if not ((self.decays > 0) & (self.decays <= 1)).all():
            raise InputError("a decay must be above 0 and at most 1")
        different = {frozenset(pair) for pair in self.pairs.tolist() if pair[0] != pair[1]}
        if not len(different) == len(self.pairs) == len(self.decays) > 0:
            raise InputError("give learning pairs of two agents, each once and with a decay")

    @cached_property
    def worth(self) -> Array:
        """By two agents: what a unit of their phi adds to the mean performance of a team."""
        return np.add.outer(self.means, self.means) / math.comb(self.team_size, 2)

    @cached_property
    def pair_worth(self) -> Array:
        return np.asarray(self.worth[tuple(self.pairs.T)])

    @cached_property
    def pair_phi(self) -> Array:
        return np.asarray(self.phi[tuple(self.pairs.T)])

    def contributions(self, gains: ArrayLike) -> Array:
        """By two agents: what they add to a team, once the learning pairs' phi has so grown."""
        phi = self.phi.copy()
        for first, second in (self.pairs.T, self.pairs.T[::-1]):
            phi[first, second] += gains
        np.fill_diagonal(phi, 0)
        return np.asarray(phi * self.worth)

    def performance(self, team: Sequence[int], gains: ArrayLike) -> float:
        """A team's mean performance."""
        table = self.contributions(gains)
        return math.fsum(table[pair] for pair in itertools.combinations(team, 2))


def check_team_size(team_size: int, agents: int) -> None:
    if not 2 <= team_size <= agents:
        raise InputError(
            f"team_size={team_size} with {agents} agent(s); give 2 to {max(agents, 2)}"
        )
