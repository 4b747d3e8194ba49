"""A hospital ward: patients, resources and the auctioneer between them."""

from .auctioneer import Auctioneer
from .measures import CURVES, METRICS, measure_hospital, use_metrics
from .people import ResourceAgent, WardPatient
from .pictures import picture_hospital, view_hospital
from .settings import number_rows, with_resource_settings
from .simulation import HospitalSimulation
from .world import HospitalWorld

__all__ = [
    "CURVES",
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
    "view_hospital",
    "with_resource_settings",
]
