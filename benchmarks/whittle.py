"""Whittle indices beside markovianbandit-pkg, with the indexability test on in both."""

import numpy as np
from _measuring import timed, with_peak_memory

from coordlab.mechanisms.indices import Arms, Whittle, is_indexable, random_arms, whittle_indices
from coordlab.scenarios.bandits import Bandits
from coordlab.scenarios.clinic import Clinic

DISCOUNT = 0.9


def with_peer(transitions: np.ndarray, rewards: np.ndarray) -> np.ndarray:
    with np.errstate():  # importing it changes numpy's error handling
        from markovianbandit import restless_bandit_from_P0P1_R0R1 as make_arm

    return np.array(
        [
            make_arm(*moves, *gains).whittle_indices(check_indexability=True, discount=DISCOUNT)
            for moves, gains in zip(transitions, rewards, strict=True)
        ]
    )


def compare(count: int, states: int) -> None:
    drawn = random_arms(np.random.default_rng(0), count + count // 100, states)
    kept = np.flatnonzero(is_indexable(drawn.transitions, drawn.rewards, DISCOUNT))[:count]
    arms = Arms(drawn.transitions[kept], drawn.rewards[kept])
    ours, found = timed(whittle_indices, arms.transitions, arms.rewards, DISCOUNT, repeats=3)
    theirs, expected = timed(with_peer, arms.transitions, arms.rewards, repeats=3)
    if not np.allclose(found, expected):
        raise SystemExit("the two sides found different indices")
    print(
        f"{count:,} x {states:,} states: coordlab {ours:.3f} s, markovianbandit {theirs:.2f} s; "
        f"{theirs / ours:.1f} times as fast"
    )


def many_arms() -> str:
    scenario = Bandits(n_arms=100_000, states=5, budget=20_000)
    seconds, metrics = timed(lambda: scenario.measure(scenario.simulate("primal-dual")))
    return f"{seconds:.0f} s; the reward is {metrics['reward'] / metrics['bound']:.2%} of the bound"


if __name__ == "__main__":
    small = random_arms(np.random.default_rng(0), 1, 5)
    ours, _ = timed(whittle_indices, small.transitions, small.rewards, DISCOUNT)
    theirs, _ = timed(with_peer, small.transitions, small.rewards)
    print(f"compiling, or loading the cache: coordlab {ours:.1f} s, markovianbandit {theirs:.1f} s")
    for size in ((10_000, 5), (1000, 20), (1, 2000)):
        compare(*size)
    problem = Clinic().start_run("whittle").van.problem
    exact, bisection = (
        timed(Whittle(method=m).indices, problem)[0] for m in ("exact", "bisection")
    )
    print(f"the clinic: {exact:.3f} s, {bisection / exact:,.0f} times as fast as bisection")
    print("100,000 arms with their bound: {:.0f} MB, {}".format(*with_peak_memory(many_arms)))
