"""A coach who trains pairs of learners and then picks a team."""

from .measures import CURVES, METRICS, describe_team, measure_team
from .people import Coach, Trainee
from .simulation import TeamSimulation
from .world import TeamWorld

__all__ = [
    "CURVES",
    "METRICS",
    "Coach",
    "TeamSimulation",
    "TeamWorld",
    "Trainee",
    "describe_team",
    "measure_team",
]
