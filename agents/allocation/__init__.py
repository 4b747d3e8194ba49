"""Task allocation: learners that keep or pass tasks, and the world that they work in."""

from .learner import Learner
from .loads import read_load, read_speeds, warn_of_overload
from .measures import CURVES, METRICS, measure_tasks
from .pictures import picture_tasks
from .simulation import TaskSimulation, routing_rule
from .traces import fit_trace, trace_arrivals
from .world import Learning, TaskWorld

__all__ = [
    "CURVES",
    "METRICS",
    "Learner",
    "Learning",
    "TaskSimulation",
    "TaskWorld",
    "fit_trace",
    "measure_tasks",
    "picture_tasks",
    "read_load",
    "read_speeds",
    "routing_rule",
    "trace_arrivals",
    "warn_of_overload",
]
