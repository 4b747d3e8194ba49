"""Training pairs of learners before a team is picked. All of it works on arrays alone."""

from .filter import RateFilter
from .instances import HIGHEST_RATE, Instance, Learning, random_instance, read_instance
from .interface import CoachView, TrainingRule
from .model import Pool, coordination, growth
from .rules import (
    UCB,
    ApproxGeometric,
    ApproxLinear,
    Optimal,
    OptimalLinear,
    Random,
    Thompson,
    best_allocation,
)
from .splitting import best_split
from .teams import Search, TeamSearch, is_exhaustive

__all__ = [
    "HIGHEST_RATE",
    "UCB",
    "ApproxGeometric",
    "ApproxLinear",
    "CoachView",
    "Instance",
    "Learning",
    "Optimal",
    "OptimalLinear",
    "Pool",
    "Random",
    "RateFilter",
    "Search",
    "TeamSearch",
    "Thompson",
    "TrainingRule",
    "best_allocation",
    "best_split",
    "coordination",
    "growth",
    "is_exhaustive",
    "random_instance",
    "read_instance",
]
