"""Routing: keep a task, or pass it to a neighbour."""

from .advice import ALWAYS, Advice, Condition, Rule, Suggestion
from .bound import service_time_bound
from .interface import CompiledRule, RoutingRule, RoutingView
from .policies import (
    ALWAYS_KEEP,
    CENTRAL,
    GREEDY,
    KEEP,
    UNIFORM,
    WEIGHTED_POLICY,
    adapt_policy,
    greedy_policy,
    mean_reward,
    normalize,
    project_policy,
    pruned_wpl_update,
    wpl_update,
)
from .rules import (
    Backpressure,
    Central,
    EstimatingPolicyLearner,
    Local,
    QRouting,
    Random,
    WeightedPolicyLearner,
)

__all__ = [
    "ALWAYS",
    "ALWAYS_KEEP",
    "CENTRAL",
    "GREEDY",
    "KEEP",
    "UNIFORM",
    "WEIGHTED_POLICY",
    "Advice",
    "Backpressure",
    "Central",
    "CompiledRule",
    "Condition",
    "EstimatingPolicyLearner",
    "Local",
    "QRouting",
    "Random",
    "RoutingRule",
    "RoutingView",
    "Rule",
    "Suggestion",
    "WeightedPolicyLearner",
    "adapt_policy",
    "greedy_policy",
    "mean_reward",
    "normalize",
    "project_policy",
    "pruned_wpl_update",
    "service_time_bound",
    "wpl_update",
]
