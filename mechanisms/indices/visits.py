"""A clinic's own rules of thumb (Deo and others, 2013)."""

from dataclasses import dataclass

import numpy as np

from coordlab.sim import option

from .checks import Array, Numbers
from .interface import IndexRule, ScheduleView


@dataclass
class ClinicView(ScheduleView):
    """Also each patient's level at the last visit, 0 being the best, and the months since."""

    levels: Numbers
    waits: Numbers


class VisitRule(IndexRule):
    """A rule for the clinic alone. A patient whose priority is minus infinity is not called."""

    family = "visits"

    def priorities(self, view: ClinicView) -> Array:  # type: ignore[override]
        raise NotImplementedError(f"mechanism {self.name} must define priorities()")


class FixedDuration(VisitRule):
    """Due after three months if controlled, else after one. The longest overdue come first."""

    name = "fixed-duration"
    controlled: int = option(3, "Months until a patient at the best level is due", ge=1)
    uncontrolled: int = option(1, "Months until any other patient is due", ge=1)
    fill: bool = option(True, "Give spare places to those who are due next")

    def priorities(self, view: ClinicView) -> Array:  # type: ignore[override]
        overdue = view.waits - np.where(view.levels == 0, self.controlled, self.uncontrolled)
        return np.where((overdue >= 0) | self.fill, overdue, -np.inf)


class HealthFirst(VisitRule):
    """The worst level at the last visit, and then the longest wait."""

    name = "health-first"

    def priorities(self, view: ClinicView) -> Array:  # type: ignore[override]
        return np.stack([view.levels, view.waits], axis=-1, dtype=float)


class WaitFirst(VisitRule):
    """The longest wait, and then the worst level at the last visit."""

    name = "wait-first"

    def priorities(self, view: ClinicView) -> Array:  # type: ignore[override]
        return np.stack([view.waits, view.levels], axis=-1, dtype=float)


class NoSchedule(VisitRule):
    """Sees nobody."""

    name = "no-schedule"

    def priorities(self, view: ClinicView) -> Array:  # type: ignore[override]
        return np.full(len(view.levels), -np.inf)
