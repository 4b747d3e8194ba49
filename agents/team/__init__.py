"""A coach who trains pairs of learners and then picks a team."""

from .people import Coach, Trainee
from .simulation import METRICS, TeamSimulation, describe_team, measure_team, picture_team
from .world import TeamWorld

__all__ = [
    "METRICS",
    "Coach",
    "TeamSimulation",
    "TeamWorld",
    "Trainee",
    "describe_team",
    "measure_team",
    "picture_team",
]
