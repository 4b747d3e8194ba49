"""Algorithm 2 beside a baseline that calls scipy's integer solver for every team."""

import itertools

import numpy as np
from _measuring import timed
from scipy.optimize import LinearConstraint, milp

from coordlab.mechanisms.training import Pool, TeamSearch, best_allocation
from coordlab.scenarios.team import Team

INSTANCES = 300


def with_solver(pool: Pool, rates: np.ndarray, instances: int) -> float:
    """One decision. A 0-1 variable says whether a pair gets its k-th instance."""
    gains = (rates * pool.pair_worth)[:, None] * pool.decays[:, None] ** np.arange(instances)
    best = 0.0
    for team in itertools.combinations(range(len(pool.means)), pool.team_size):
        value, own = (
            pool.performance(team, 0.0),
            gains[np.isin(pool.pairs, team).all(axis=1)].ravel(),
        )
        if len(own):
            budget = LinearConstraint(np.ones(len(own)), ub=instances)
            value -= milp(-own, constraints=budget, integrality=1, bounds=(0, 1)).fun
        best = max(best, value)
    return best


if __name__ == "__main__":
    paper = Team(instances=INSTANCES)
    print(f"compiling, or loading the cache: {timed(paper.simulate, 'approx-geometric')[0]:.1f} s")
    ours, sim = timed(paper.simulate, "approx-geometric", repeats=3)
    # Decisions get cheaper as the instances run out, so the one in the middle stands for all.
    pool, rates, _ = sim.instance
    theirs, value = timed(with_solver, pool, rates, INSTANCES // 2)
    found = best_allocation(TeamSearch(pool, np.random.default_rng(0)), rates, INSTANCES // 2)
    if not np.isclose(found.performance, value, rtol=1e-4):
        raise SystemExit("the two sides found different optima")
    print(
        f"approx-geometric, {INSTANCES} instances: {ours:.2f} s, with the integer solver about "
        f"{theirs * INSTANCES:.0f} s; {theirs * INSTANCES / ours:,.0f} times as fast"
    )
    large = Team(agents=100, team_size=10, pairs=200)
    Team(search="annealing").simulate("approx-linear")
    seconds, metrics = timed(lambda: large.measure(large.simulate("approx-linear")))
    print(f"approx-linear, 100 agents: {seconds:.1f} s, share {metrics['share']:.2f}")
