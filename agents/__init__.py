"""Mesa agents. They hold state, exchange messages and ask a mechanism to decide."""

from .allocation import Learner
from .patient import Patient
from .supervision import Supervisor

__all__ = [
    "Learner",
    "Patient",
    "Supervisor",
]
