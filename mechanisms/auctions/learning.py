"""The patients' chances of winning, learned from rehearsals of the auction."""

from collections.abc import Callable

import numpy as np

from .allocation import NOTHING, Array, iterative_auction
from .cohort import Case, free_copies
from .pathways import SICK, UNTREATED
from .planning import Plans, plan


def learn_chances(
    draw: Callable[[], Case], rounds: int, runs: int, random: np.random.Generator
) -> Array:
    """By whether a patient has begun, its health and the resource: the share of bids that win.

    Each round plans on the shares so far. One bid at the prior's mean covers what was never seen.
    """
    case = draw()
    wins = case.cohort.chance.mean(axis=0)
    bids = np.ones(wins.shape)
    for _ in range(rounds):
        plans = plan(with_chances(case, wins / bids))
        for _ in range(runs):
            _rehearse(plans, random, wins, bids)
        case = draw()
    return np.asarray(wins / bids)


def with_chances(case: Case, chances: Array) -> Case:
    shared = np.broadcast_to(chances, case.cohort.chance.shape).copy()
    return case._replace(cohort=case.cohort._replace(chance=shared))


def _rehearse(plans: Plans, random: np.random.Generator, wins: Array, bids: Array) -> None:
    ward, cohort, horizon = case = plans.case
    everyone = np.arange(len(cohort.arrival))
    progress, health = np.zeros_like(everyone), np.full_like(everyone, SICK)
    for period in range(horizon):
        at = cohort.condition, progress
        if (ward.options[at] == NOTHING).all() and (ward.holds[at] == NOTHING).all():
            return
        regrets = plans.regrets(period, progress, health)
        regrets[regrets < 0] = np.nan
        won = iterative_auction(regrets, free_copies(case, progress), random)
        bidder, resource = np.nonzero(~np.isnan(regrets))
        kind = (ward.stage[at] != UNTREATED).astype(int)[bidder], health[bidder], resource
        # A patient who took one resource has not lost the others.
        np.add.at(bids, kind, (won[bidder] == resource) | (won[bidder] == NOTHING))
        np.add.at(wins, kind, won[bidder] == resource)
        at_most = cohort.moves[everyone, ward.stage[at], health].cumsum(axis=1)[:, :2]
        moved = (at_most <= random.random((len(everyone), 1))).sum(axis=1)
        health = np.where(cohort.arrival <= period, moved, health)
        served = (ward.after[at] * (ward.options[at] == won[:, None])).sum(axis=1)
        progress = np.where(won == NOTHING, ward.idle[at], served)
