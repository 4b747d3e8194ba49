"""A mobile clinic that sees a few of its patients each month."""

from .disease import Disease, read_disease
from .people import ClinicPatient, Van
from .presets import adherence, asthma
from .simulation import METRICS, ClinicSimulation, measure_clinic, picture_clinic
from .world import ClinicWorld, Roll, read_roll

__all__ = [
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
]
