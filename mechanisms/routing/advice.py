"""Rules and suggestions: what a supervisor can tell a learner."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Condition(NamedTuple):
    """The states in which the queued work is more than `above` and at most `up_to`."""

    above: float = -math.inf
    up_to: float = math.inf


ALWAYS = Condition()


class Rule(NamedTuple):
    """Forbids actions while the condition holds. A learner with no action left keeps the task."""

    condition: Condition
    actions: Sequence[int]


class Suggestion(NamedTuple):
    """Urges actions (degree up to 1) or discourages them (down to -1) while the condition holds.

    Of several that apply to an action, the strongest for it and the strongest against it add up.
    """

    condition: Condition
    actions: Sequence[int]
    degree: float


Advice = Sequence[Rule | Suggestion]
