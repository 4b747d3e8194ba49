"""Planning for patients beside pymdptoolbox, and whole runs as the number of patients grows."""

import contextlib
import io

import numpy as np
from _measuring import timed, with_peak_memory
from mdptoolbox.mdp import FiniteHorizon

from coordlab.mechanisms.auctions import Case, plan
from coordlab.mechanisms.auctions.pathways import SICK
from coordlab.scenarios.hospital import Hospital

HORIZON = 100


def as_matrices(case: Case, patient: int) -> tuple[np.ndarray, np.ndarray]:
    """One patient's process on a chain, with the actions resign and bid."""
    ward, cohort, _ = case
    condition, steps = cohort.condition[patient], ward.stage.shape[1]
    moves, rewards = np.zeros((2, steps, 3, steps, 3)), np.zeros((steps, 3, 2))
    for step, stage in enumerate(ward.stage[condition]):
        for health, chances in enumerate(cohort.moves[patient, stage]):
            if stage >= 2 and health == 0:
                moves[:, step, health, step, health] = 1
                continue
            wins = cohort.chance[patient, min(stage, 1), health, 0] * (stage < 2)
            moves[:, step, health, ward.idle[condition, step]] = np.outer([1, 1 - wins], chances)
            moves[1, step, health, ward.after[condition, step, 0]] += wins * chances
            rewards[step, health] = chances @ ward.rewards[health]
    return moves.reshape(2, 3 * steps, -1), rewards.reshape(-1, 2)


def with_peer(processes: list[tuple[np.ndarray, np.ndarray]]) -> list[float]:
    values = []
    with contextlib.redirect_stdout(io.StringIO()):
        for moves, rewards in processes:
            solver = FiniteHorizon(moves, rewards, 1, HORIZON)
            solver.run()
            values.append(solver.V[SICK, 0])
    return values


def seconds_of_a_run(patients: int) -> float:
    small = Hospital(patients=2)
    small.measure(small.simulate("regret-auction"))
    scenario = Hospital(patients=patients, horizon=HORIZON, price_steps=30)
    return timed(lambda: scenario.measure(scenario.simulate("regret-auction")))[0]


if __name__ == "__main__":
    case = Hospital(patients=1000, horizon=HORIZON).start_run("fcfs").case
    print(f"compiling, or loading the cache: {timed(plan, case)[0]:.1f} s")
    ours, plans = timed(plan, case, repeats=5)
    processes = [as_matrices(case, patient) for patient in range(1000)]
    theirs, values = timed(with_peer, processes, repeats=3)
    if not np.allclose(plans.values[:, 0, 0, SICK], values):
        raise SystemExit("the two sides found different values")
    print(
        f"1,000 plans: coordlab {ours:.3f} s, pymdptoolbox {theirs:.2f} s; "
        f"{theirs / ours:.0f} times as fast"
    )
    (base, _), (less, short), (more, long) = (
        with_peak_memory(seconds_of_a_run, patients) for patients in (10, 1000, 10_000)
    )
    print(
        f"10,000 patients: {long:.0f} s and {more:.0f} MB; against 1,000, {long / short:.1f} times "
        f"the time and {(more - base) / (less - base):.1f} times the added memory"
    )
