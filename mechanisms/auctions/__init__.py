"""Auctions for resources: plans, regrets, allocations and prices. All work on arrays alone."""

from .allocation import (
    NOTHING,
    favourites,
    greedy_allocation,
    highest_bids,
    iterative_auction,
    optimal_assignment,
)
from .auction_rules import (
    PricedAuction,
    RegretAssignment,
    RegretAuction,
    RegretSingle,
    ValueAuction,
)
from .central_rules import UCT, FirstCome, Optimal, Random, SickestFirst
from .cohort import Case, Cohort, is_discharged, next_progress
from .description import Condition, Priors, Resource, WardDescription, in_steps, random_conditions
from .files import LONGEST_DURATION, MOST_COPIES, read_ward
from .interface import AuctionRule, AuctionView, Briefing, PatientView
from .joint import JointPlan, fits, solve_joint
from .learning import learn_chances
from .pathways import CRITICAL, HEALTH, HEALTHY, SICK, Ward
from .planning import Plans, check_plan_size, plan
from .pricing import Pricing, resource_prices

__all__ = [
    "CRITICAL",
    "HEALTH",
    "HEALTHY",
    "LONGEST_DURATION",
    "MOST_COPIES",
    "NOTHING",
    "SICK",
    "UCT",
    "AuctionRule",
    "AuctionView",
    "Briefing",
    "Case",
    "Cohort",
    "Condition",
    "FirstCome",
    "JointPlan",
    "Optimal",
    "PatientView",
    "Plans",
    "PricedAuction",
    "Pricing",
    "Priors",
    "Random",
    "RegretAssignment",
    "RegretAuction",
    "RegretSingle",
    "Resource",
    "SickestFirst",
    "ValueAuction",
    "Ward",
    "WardDescription",
    "check_plan_size",
    "favourites",
    "fits",
    "greedy_allocation",
    "highest_bids",
    "in_steps",
    "is_discharged",
    "iterative_auction",
    "learn_chances",
    "next_progress",
    "optimal_assignment",
    "plan",
    "random_conditions",
    "read_ward",
    "resource_prices",
    "solve_joint",
]
