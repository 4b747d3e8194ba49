"""The mechanisms at one point of a sweep, ranked and compared on the same worlds."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .record import Record, StoredCell
from .statistics import ALPHA, Estimate, estimate, holm, holm_levels, paired_difference
from .store import Store

BEST, WORSE, UNDECIDED = "best", "worse", "cannot tell yet"
YARDSTICK, DIVERGED, NO_RESULT = "yardstick", "diverged", "no result"


@dataclass
class Standing:
    """One mechanism's results. `values` are by metric and replication."""

    cell: StoredCell
    values: dict[str, NDArray[np.float64]]
    runs: int
    failed: int
    bounds: NDArray[np.float64]  # on the metric that ranks
    rank: int | None = None  # a yardstick has none
    verdict: str = ""
    p_value: float = math.nan  # of the difference from the leader, after Holm's correction
    level: float = ALPHA  # the error rate at which the correction judged it
    differences: dict[str, Estimate] = field(default_factory=dict)
    findings: dict[str, str] = field(default_factory=dict)  # of the first replication
    changes: dict[str, Estimate] = field(default_factory=dict)  # from the sweep's first point

    @property
    def diverged(self) -> int:
        return int(np.nansum(self.values.get("diverged", 0)))

    def estimate(self, metric: str) -> Estimate:
        return estimate(self.values.get(metric, ()))

    def holm_interval(self, metric: str) -> tuple[float, float]:
        if math.isnan(self.p_value):
            return math.nan, math.nan
        difference = self.differences[metric]
        half = difference.half_width(self.level)
        return difference.mean - half, difference.mean + half

    def minus(self, other: "Standing") -> dict[str, Estimate]:
        return {key: paired_difference(own, other.values[key]) for key, own in self.values.items()}

    @property
    def bound(self) -> Estimate:
        return estimate(self.bounds)

    def from_bound(self, metric: str) -> float:
        """How far the mean is from the bound on the same worlds, as a share of the bound."""
        bounds = self.bounds + 0 * self.values[metric]
        gap, bound = paired_difference(self.values[metric], bounds), estimate(bounds).mean
        return gap.mean / abs(bound) if bound else math.nan


def rank_all(record: Record, store: Store) -> list[list[Standing]]:
    first, *others = points = [rank(record, store, cells) for cells in record.points]
    origins = {standing.cell.label: standing for standing in first}
    for standing in itertools.chain(*others):
        standing.changes = standing.minus(origins[standing.cell.label])
    return points


def rank(record: Record, store: Store, cells: list[StoredCell]) -> list[Standing]:
    """Best first: fewest diverged runs, and then by the mean of the metric.

    Differences are from the leader, the first that is no yardstick.
    """
    metric = record.metric
    sign = 1 if metric.better == "lower" else -1

    def order(standing: Standing) -> tuple[float, float]:
        mean = standing.estimate(metric.name).mean
        diverged = standing.diverged / standing.runs if standing.runs else math.inf
        return diverged, math.inf if math.isnan(mean) else sign * mean

    standings = sorted((_read(record, store, cell) for cell in cells), key=order)
    rivals = [standing for standing in standings if not standing.cell.yardstick]
    leader = (rivals or standings)[0]
    for standing in standings:
        standing.verdict = YARDSTICK
        if standing is not leader:
            standing.differences = standing.minus(leader)
    places = [order(standing) for standing in rivals]
    for standing in rivals:
        standing.rank = 1 + places.index(order(standing)) if standing.runs else None
        standing.verdict = DIVERGED if standing.diverged else NO_RESULT
    stable = [each for each in rivals if not each.diverged and each.estimate(metric.name).n]
    _judge(stable, metric.name, sign)
    return standings


def _judge(standings: list[Standing], metric: str, sign: int) -> None:
    """The leader was picked by the data, so the correction covers all pairs, not only its own."""
    if not standings:
        return
    leader, *others = standings
    tests = [
        paired_difference(second.values[metric], first.values[metric])
        for first, second in itertools.combinations(standings, 2)
    ]
    p_values = [test.p_value for test in tests]
    corrected = zip(others, tests, holm(p_values), holm_levels(p_values), strict=False)
    for standing, test, p_value, level in corrected:
        standing.p_value, standing.level = p_value, level
        standing.verdict = WORSE if p_value < ALPHA and sign * test.mean > 0 else UNDECIDED
    leader.verdict = BEST if all(other.verdict == WORSE for other in others) else UNDECIDED


def _read(record: Record, store: Store, cell: StoredCell) -> Standing:
    values = {metric.name: np.full(record.reps, np.nan) for metric in record.metrics}
    bounded = "bound" in values and record.is_bounded(record.ranked_by)
    bounds = values["bound"] if bounded else np.full(record.reps, np.nan)
    standing = Standing(cell, values, runs=0, failed=0, bounds=bounds)
    standing.findings = store.first(cell.key, "findings") or {}
    for replication, metrics, error in store.runs(cell.key, record.reps):
        standing.runs += error is None
        standing.failed += error is not None
        for name, value in metrics.items():
            if value is not None and name in values:
                values[name][replication] = value
    return standing
