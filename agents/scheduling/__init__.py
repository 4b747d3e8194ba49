"""A scheduler that serves restless arms, and the worlds that it works in."""

from .measures import CURVES, METRICS, measure_bandits
from .pictures import view_bandits
from .scheduler import Scheduler, periods_to_simulate
from .simulation import BanditSimulation
from .world import BanditWorld

__all__ = [
    "CURVES",
    "METRICS",
    "BanditSimulation",
    "BanditWorld",
    "Scheduler",
    "measure_bandits",
    "periods_to_simulate",
    "view_bandits",
]
