"""Consumers with different tastes, and the recommender that they visit."""

from .measures import CURVES, METRICS, measure_recommend
from .people import Consumer, Recommender
from .simulation import RecommendSimulation
from .world import Offline, RecommendWorld, Turnover, offline_values

__all__ = [
    "CURVES",
    "METRICS",
    "Consumer",
    "Offline",
    "RecommendSimulation",
    "RecommendWorld",
    "Recommender",
    "Turnover",
    "measure_recommend",
    "offline_values",
]
