"""Who comes, what is counted of a visit, and the compiled loop that makes many."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coordlab.mechanisms.slates.kernels import Learning, Settings, choose_slate, learn_clicks
from coordlab.sim.compiling import compiled, uniform_at

VISITS, SATISFIED = range(2)


class Tally(NamedTuple):
    counts: NDArray[np.int64]
    shown: NDArray[np.int64]  # lately, by slot and item
    clicked: NDArray[np.bool_]  # in the present visit, by slot
    slate: NDArray[np.int64]  # of the last visit


@compiled
def visitor(key: int, visit: int, consumers: int) -> int:
    return int(consumers * uniform_at(key, visit))


@compiled
def count_visit(tally: Tally, slate: NDArray[np.int64]) -> None:
    satisfied = False
    for slot in range(len(slate)):
        tally.shown[slot, slate[slot]] += 1
        tally.slate[slot] = slate[slot]
        satisfied |= tally.clicked[slot]
    tally.counts[VISITS] += 1
    tally.counts[SATISFIED] += satisfied


@compiled
def make_visits(
    state: Learning,
    settings: Settings,
    likes: NDArray[np.bool_],
    key: int,
    tally: Tally,
    until: int,
) -> None:
    """Do what `Consumer` and `Recommender` do, up to a number of visits."""
    while tally.counts[VISITS] < until:
        tastes = likes[visitor(key, tally.counts[VISITS], len(likes))]
        choose_slate(state, settings)
        for slot in range(len(state.shown)):
            tally.clicked[slot] = tastes[state.shown[slot]]
        learn_clicks(state, settings, tally.clicked)
        count_visit(tally, state.shown)
