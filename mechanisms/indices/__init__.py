"""Restless bandits: indices, bounds and exact solutions. All of it works on arrays alone."""

from .arms import Arms, Outline, Problem, check_room, check_terms
from .checks import stochastic
from .files import ARM_COLUMNS, arm_rows, arms_from_table, read_arms, read_states
from .generate import Structure, random_arms
from .gittins import gittins_indices
from .history import HISTORY_COLUMNS, Estimate, estimate_arms
from .interface import IndexRule, ScheduleView
from .joint import Optimum, fits, index_policy_value, joint_optimum
from .relaxation import Relaxation, relax
from .rules import (
    AbsoluteGreedy,
    Lookahead,
    LPUpdate,
    Optimal,
    PrimalDual,
    Random,
    RelativeGreedy,
    Whittle,
)
from .single import lookahead_indices
from .visits import ClinicView, FixedDuration, HealthFirst, NoSchedule, VisitRule, WaitFirst
from .whittle import NotIndexable, is_indexable, whittle_indices

__all__ = [
    "ARM_COLUMNS",
    "HISTORY_COLUMNS",
    "AbsoluteGreedy",
    "Arms",
    "ClinicView",
    "Estimate",
    "FixedDuration",
    "HealthFirst",
    "IndexRule",
    "LPUpdate",
    "Lookahead",
    "NoSchedule",
    "NotIndexable",
    "Optimal",
    "Optimum",
    "Outline",
    "PrimalDual",
    "Problem",
    "Random",
    "RelativeGreedy",
    "Relaxation",
    "ScheduleView",
    "Structure",
    "VisitRule",
    "WaitFirst",
    "Whittle",
    "arm_rows",
    "arms_from_table",
    "check_room",
    "check_terms",
    "estimate_arms",
    "fits",
    "gittins_indices",
    "index_policy_value",
    "is_indexable",
    "joint_optimum",
    "lookahead_indices",
    "random_arms",
    "read_arms",
    "read_states",
    "relax",
    "stochastic",
    "whittle_indices",
]
