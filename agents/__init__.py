"""Mesa agents. They hold state, exchange messages and ask a mechanism to decide."""

from .allocation import Learner
from .consumers import Consumer
from .patient import Patient
from .supervision import Supervisor

__all__ = [
    "Consumer",
    "Learner",
    "Patient",
    "Supervisor",
]
