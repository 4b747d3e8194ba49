"""What is said in a period: offers, then calls and bids in rounds, then bookings and awards."""

from collections.abc import Mapping, Set
from typing import NamedTuple

TOPIC = "auction"


class Offer(NamedTuple):
    resource: int
    copies: int


class Call(NamedTuple):
    period: int
    resources: Set[int]


class Bid(NamedTuple):
    patient: int
    amounts: Mapping[int, float]


class Booking(NamedTuple):
    """From the auctioneer to a resource, which then sends the award."""

    period: int
    patient: int


class Award(NamedTuple):
    resource: int
