"""A scheduler that serves restless arms, and the worlds that it works in."""

from .measures import CURVES, METRICS, measure
from .pictures import views
from .scheduler import periods_to_simulate
from .simulation import BanditSimulation
from .world import BanditWorld

__all__ = [
    "CURVES",
    "METRICS",
    "BanditSimulation",
    "BanditWorld",
    "measure",
    "periods_to_simulate",
    "views",
]
