"""A mobile clinic that sees a few of its patients each month."""

from .disease import Disease, read_disease
from .measures import CURVES, METRICS, measure_clinic
from .people import ClinicPatient, Van
from .pictures import picture_clinic, view_clinic
from .presets import adherence, asthma
from .simulation import ClinicSimulation
from .world import ClinicWorld, Roll, read_roll

__all__ = [
    "CURVES",
    "METRICS",
    "ClinicPatient",
    "ClinicSimulation",
    "ClinicWorld",
    "Disease",
    "Roll",
    "Van",
    "adherence",
    "asthma",
    "measure_clinic",
    "picture_clinic",
    "read_disease",
    "read_roll",
    "view_clinic",
]
