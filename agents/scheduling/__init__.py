"""A scheduler that serves restless arms, and the worlds that it works in."""

from .scheduler import METRICS, BanditSimulation, Scheduler, measure_bandits, periods_to_simulate
from .world import BanditWorld

__all__ = [
    "METRICS",
    "BanditSimulation",
    "BanditWorld",
    "Scheduler",
    "measure_bandits",
    "periods_to_simulate",
]
