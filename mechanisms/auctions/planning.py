"""Each patient's own decision process, by backward induction (Hosseini, Hoey and Cohen, section 2).

    V(t, s) = Q(t, s, nothing) + max(0, max over r of chance(r) * (regret(t, s, r) - cost(t, r)))

Regret is Q(t, s, r) - Q(t, s, nothing). A patient plans either on its belief in its chances, at no
cost, or against prices, for which it is sure to be served.
"""

import math
from typing import NamedTuple

import numpy as np

from coordlab.sim import limits
from coordlab.sim.compiling import compiled

from .allocation import NOTHING, Array, Numbers
from .cohort import Case, is_discharged
from .pathways import UNTREATED


class Plans(NamedTuple):
    """`values[patient, period, progress, health]`, with one more period than the horizon."""

    case: Case
    values: Array

    def worth(self, patient: int, period: int, progress: int, health: int) -> tuple[float, Array]:
        """The expected value of winning nothing now, and each resource's regret, or NaN."""
        ward, cohort, _ = self.case
        condition = cohort.condition[patient]
        regrets = np.full(len(ward.copies), np.nan)
        idle = _regrets(
            cohort.moves[patient, ward.stage[condition, progress], health],
            self.values[patient, period + 1],
            ward.rewards[health],
            ward.idle[condition, progress],
            ward.options[condition, progress],
            ward.after[condition, progress],
            regrets,
        )
        return idle, regrets

    def regrets(self, period: int, progress: Numbers, health: Numbers) -> Array:
        """`[patient, resource]`, NaN for a resource out of turn or a patient yet to come."""
        regrets = np.full((len(progress), len(self.case.ward.copies)), np.nan)
        _all_regrets(self.case, self.values, period, progress, health, regrets)
        return regrets


def plan(case: Case, prices: Array | None = None) -> Plans:
    """Solve all patients' processes. `prices` are by period and resource."""
    patients, progress = len(case.cohort.condition), case.ward.stage.shape[1]
    check_plan_size(patients, case.horizon, progress)
    values = np.zeros((patients, case.horizon + 1, progress, 3))
    costs = award_costs(
        case, np.zeros((case.horizon, len(case.ward.copies))) if prices is None else prices
    )
    _solve_all(case, costs, prices is None, values)
    return Plans(case, values)


def check_plan_size(patients: int, horizon: int, progress: int) -> None:
    limits.AGENTS.check(patients, "the ward has")
    limits.PERIODS.check(horizon, "a run has")
    what = f"plans for {patients:,} patients over {horizon:,} periods need"
    limits.ARRAY_BYTES.check(
        24 * patients * (horizon + 1) * progress, what, "set a shorter horizon"
    )


def award_costs(case: Case, prices: Array) -> Array:
    """What winning a resource in a period costs: its prices for as long as it is then held."""
    costs = np.array(prices, dtype=float)
    for later in range(1, min(case.ward.durations.max(), case.horizon)):
        costs[:-later] += prices[later:] * (case.ward.durations > later)
    return costs


@compiled
def mean_of(chances: Array, values: Array) -> float:
    return float(chances[0] * values[0] + chances[1] * values[1] + chances[2] * values[2])


@compiled
def solve_patient(
    case: Case, patient: int, costs: Array, believes: bool, softness: float, values: Array
) -> None:
    """Fill in one patient's values. `softness` makes them smooth in the costs."""
    ward, cohort = case.ward, case.cohort
    condition = cohort.condition[patient]
    for period in range(case.horizon - 1, cohort.arrival[patient] - 1, -1):
        later = values[period + 1]
        for progress in range(ward.stage.shape[1]):
            stage = ward.stage[condition, progress]
            for health in range(3):
                if is_discharged(stage, health):
                    continue
                chances = cohort.moves[patient, stage, health]
                idle = mean_of(chances, later[ward.idle[condition, progress]])
                best = 0.0
                for option in range(ward.options.shape[2]):
                    resource = ward.options[condition, progress, option]
                    if resource == NOTHING:
                        break
                    served = mean_of(chances, later[ward.after[condition, progress, option]])
                    gain = served - idle - costs[period, resource]
                    if believes:
                        gain *= cohort.chance[patient, int(stage != UNTREATED), health, resource]
                    apart, best = abs(best - gain), max(best, gain)
                    if apart < 30 * softness:
                        best += softness * math.log1p(math.exp(-apart / softness))
                values[period, progress, health] = (
                    mean_of(chances, ward.rewards[health]) + idle + best
                )


@compiled
def _solve_all(case: Case, costs: Array, believes: bool, values: Array) -> None:
    for patient in range(len(values)):
        solve_patient(case, patient, costs, believes, 0.0, values[patient])


@compiled
def _regrets(
    chances: Array,
    later: Array,
    rewards: Array,
    idle: int,
    options: Numbers,
    after: Numbers,
    regrets: Array,
) -> float:
    unserved = mean_of(chances, later[idle])
    for option in range(len(options)):
        if options[option] != NOTHING:
            regrets[options[option]] = mean_of(chances, later[after[option]]) - unserved
    return unserved + mean_of(chances, rewards)


@compiled
def _all_regrets(
    case: Case, values: Array, period: int, progress: Numbers, health: Numbers, regrets: Array
) -> None:
    ward, cohort = case.ward, case.cohort
    for patient in range(len(progress)):
        if cohort.arrival[patient] <= period:
            at = cohort.condition[patient], progress[patient]
            _regrets(
                cohort.moves[patient, ward.stage[at], health[patient]],
                values[patient, period + 1],
                ward.rewards[health[patient]],
                ward.idle[at],
                ward.options[at],
                ward.after[at],
                regrets[patient],
            )
