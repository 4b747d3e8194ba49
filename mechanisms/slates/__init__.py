"""Slates: which few items to show together, learned from clicks or chosen offline."""

from .interface import SlateRule, SlotBandit
from .kernels import Learning, Settings, choose_slate, learn_clicks
from .offline import (
    EFFORT,
    Cover,
    check_slate,
    offline_greedy,
    offline_independent,
    offline_optimum,
)
from .population import Population, from_ratings, synthetic_population
from .rules import (
    Independent,
    IndependentEGreedy,
    IndependentUCB,
    Random,
    Ranked,
    RankedEGreedy,
    RankedEXP3,
    RankedUCB,
    Thompson,
)

__all__ = [
    "EFFORT",
    "Cover",
    "Independent",
    "IndependentEGreedy",
    "IndependentUCB",
    "Learning",
    "Population",
    "Random",
    "Ranked",
    "RankedEGreedy",
    "RankedEXP3",
    "RankedUCB",
    "Settings",
    "SlateRule",
    "SlotBandit",
    "Thompson",
    "check_slate",
    "choose_slate",
    "from_ratings",
    "learn_clicks",
    "offline_greedy",
    "offline_independent",
    "offline_optimum",
    "synthetic_population",
]
