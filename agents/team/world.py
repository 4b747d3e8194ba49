"""The pool of each replication, and the best that could be made of it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from coordlab.mechanisms.training import Instance, Search, TeamSearch, best_allocation
from coordlab.sim import Seed, Streams


@dataclass
class TeamWorld:
    """`source` is one instance for all replications, or draws one from a generator."""

    source: Instance | Callable[[np.random.Generator], Instance]
    instances: int
    prior_mean: float
    prior_sd: float
    search: Search
    _optima: dict[Seed, float] = field(default_factory=dict)

    def instance(self, seed: Seed) -> Instance:
        if isinstance(self.source, Instance):
            return self.source
        return self.source(Streams(seed).generator("pool"))

    def optimum(self, seed: Seed, instance: Instance) -> float:
        """It is kept for the other mechanisms."""
        key = Seed(0) if instance is self.source else seed
        if key not in self._optima:
            search = TeamSearch(instance.pool, Streams(key).generator("optimum"), self.search)
            self._optima[key] = best_allocation(search, instance.rates, self.instances).performance
        return self._optima[key]
