"""Supervisors: they gather reports, advise their clusters and trade members."""

from .hierarchy import Hierarchy
from .level import Level
from .messages import NEGOTIATION, SUPERVISION, Advert, Bid, Guidance, Offer, Report, Summary
from .supervisor import Supervisor

__all__ = [
    "NEGOTIATION",
    "SUPERVISION",
    "Advert",
    "Bid",
    "Guidance",
    "Hierarchy",
    "Level",
    "Offer",
    "Report",
    "Summary",
    "Supervisor",
]
