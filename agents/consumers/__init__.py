"""Consumers with different tastes, and the recommender that they visit."""

from .measures import METRICS, final_slate, measure_recommend, picture_recommend
from .people import Consumer, Recommender
from .simulation import RecommendSimulation
from .world import Offline, RecommendWorld, Turnover, offline_values

__all__ = [
    "METRICS",
    "Consumer",
    "Offline",
    "RecommendSimulation",
    "RecommendWorld",
    "Recommender",
    "Turnover",
    "final_slate",
    "measure_recommend",
    "offline_values",
    "picture_recommend",
]
