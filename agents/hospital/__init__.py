"""A hospital ward: patients, resources and the auctioneer between them."""

from .auctioneer import Auctioneer
from .people import ResourceAgent, WardPatient
from .settings import number_rows, with_resource_settings
from .simulation import METRICS, HospitalSimulation, measure_hospital, picture_hospital, use_metrics
from .world import HospitalWorld

__all__ = [
    "METRICS",
    "Auctioneer",
    "HospitalSimulation",
    "HospitalWorld",
    "ResourceAgent",
    "WardPatient",
    "measure_hospital",
    "number_rows",
    "picture_hospital",
    "use_metrics",
    "with_resource_settings",
]
