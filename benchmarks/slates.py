"""UCB1 beside MABWiser, one of the paper's figures, and the loading of 25 million ratings."""

import tempfile
from pathlib import Path

import numpy as np
from _measuring import timed, with_peak_memory

from coordlab.scenarios.recommend import Recommend
from coordlab.study import run

ITEMS, PEER_STEPS, RATINGS = 100, 3000, 25_000_000


def with_mabwiser(likes: np.ndarray) -> float:
    """One slot. It returns the share of satisfied visits."""
    from mabwiser.mab import MAB, LearningPolicy

    visitors = likes[np.random.default_rng(0).integers(len(likes), size=PEER_STEPS)]
    rewards = [int(visitors[item, item]) for item in range(ITEMS)]
    bandit = MAB(list(range(ITEMS)), LearningPolicy.UCB1(alpha=1))
    bandit.fit(list(range(ITEMS)), rewards)
    for tastes in visitors[ITEMS:]:
        item = bandit.predict()
        rewards.append(int(tastes[item]))
        bandit.partial_fit([item], rewards[-1:])
    return float(np.mean(rewards))


def compare_decisions() -> None:
    short, long = Recommend(slate=1, steps=PEER_STEPS), Recommend(slate=1, steps=1_000_000)
    print(f"compiling, or loading the cache: {timed(short.simulate, 'independent-ucb')[0]:.1f} s")
    shares = [short.measure(short.simulate("independent-ucb", k))["satisfied"] for k in range(30)]
    theirs, share = timed(with_mabwiser, short.world.population.likes, repeats=3)
    if abs(share - np.mean(shares)) > 4 * np.std(shares):
        raise SystemExit("the two sides learn differently")
    ours = timed(long.simulate, "independent-ucb", repeats=3)[0] / long.steps
    theirs /= PEER_STEPS - ITEMS
    print(
        f"a UCB1 decision: coordlab {ours * 1e6:.2f} us, MABWiser {theirs * 1e6:.0f} us; "
        f"{theirs / ours:,.0f} times as fast"
    )
    mechanisms = ["independent-egreedy", "independent-ucb", "ranked-egreedy", "ranked-ucb"]
    seconds, _ = timed(lambda: run("recommend", mechanisms, reps=200, jobs=2))
    print(
        f"one figure of the paper: {seconds:.0f} s on two workers, "
        f"about {800 * 500_000 * theirs / 2 / seconds:,.0f} times as fast as MABWiser would be"
    )


def write_ratings(path: Path) -> None:
    """Shaped like MovieLens 25M: 160,000 users and 60,000 items."""
    import pyarrow as pa
    from pyarrow import csv

    row, random = np.arange(RATINGS), np.random.default_rng(0)
    columns = {
        "userId": row // 156,
        "movieId": (row % 156) * 384 + (384 * random.random(RATINGS) ** 4).astype(int),
        "rating": random.integers(1, 11, RATINGS) / 2,
        "timestamp": 1_000_000_000 + row,
    }
    csv.write_csv(pa.table(columns), path)


def load(path: Path) -> float:
    return timed(Recommend(ratings=path, slate=2).prepare)[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with_peak_memory(write_ratings, path := Path(folder, "ratings.csv"))
        memory, seconds = with_peak_memory(load, path)
        size = path.stat().st_size / 1e6
    print(
        f"25 million ratings: {seconds:.0f} s, {memory:.0f} MB ({memory / size:.1f} times the file)"
    )
    compare_decisions()
