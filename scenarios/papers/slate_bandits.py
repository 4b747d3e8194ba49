"""Kohli, Salek and Stoddard (2013): figures 1 to 4, on ratings that the user has fetched."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from coordlab.mechanisms import slates
from coordlab.sim import read_ratings
from coordlab.study.reproduction import Check, Claim, Experiment, Lab, above, at_most, equal, fact

INDEPENDENT, RANKED = "independent-egreedy", "ranked-egreedy"
RULES = (INDEPENDENT, RANKED, "independent-ucb", "ranked-ucb")
SLATE, STEPS, EARLY = 5, 100_000, 10_000


class Source(NamedTuple):
    """`files` are patterns, the best first. A setting is a figure, items and a threshold."""

    files: tuple[str, ...]
    settings: tuple[tuple[int, int, float], ...]
    origin: str


SOURCES = {
    "MovieLens": Source(
        ("u.data", "ml-100k.zip", "movielens*.csv", "ml-latest-small.zip", "ratings.csv"),
        ((1, 100, 2), (2, 100, 4)),
        "ml-100k.zip from https://grouplens.org/datasets/movielens/",
    ),
    "Jester": Source(
        ("jester*.csv", "jester*.xlsx", "jester*.zip"),
        ((3, 100, 7), (4, 10, 3.5)),
        "data set 1 from https://eigentaste.berkeley.edu/dataset/, saved as jester-data-1.csv",
    ),
}


def reproduce(lab: Lab) -> Iterator[Claim]:
    for name, source in SOURCES.items():
        path = _find(lab.data, source)
        note = (
            f"from {path.name}" if path else f"fetch {source.origin}, and give its folder as --data"
        )
        runs = {
            f"{items} items above {threshold}": _experiment(
                lab, name, path, figure, items, threshold
            )
            for figure, items, threshold in source.settings
            if path
        }
        for claim, test in CLAIMS.items():
            checks = [check for setting, each in runs.items() for check in test(setting, each)]
            yield Claim(f"On {name}, {claim}", checks, note)
        if name == "Jester":
            same = [_same_slates(path)] if path else []
            yield Claim("On the 10 jokes, the two offline slates are the same", same, note)


def _find(folder: Path | None, source: Source) -> Path | None:
    patterns = (depth + pattern for pattern in source.files for depth in ("", "*/"))
    return next((path for at in patterns if folder for path in sorted(folder.glob(at))), None)


def _experiment(
    lab: Lab, name: str, path: Path, figure: int, items: int, threshold: float
) -> Experiment:
    world: dict[str, Any] = {"ratings": path, "items": items, "threshold": threshold}
    runs = lab.study(f"figure-{figure}", "recommend", RULES, lab.size(200, 6), **world)
    lines: dict[str, Any] = {rule: runs.curve(rule, "satisfied") for rule in RULES}
    for offline in ("offline_greedy", "offline_independent"):
        lines[offline] = dict.fromkeys((0, STEPS), runs.values(RANKED, offline)[0])
    title = f"{name} ({path.name}), {items} items, a like above {threshold}"
    lab.figure(f"figure-{figure}", title, {"": lines}, "visits", "satisfied (share of visits)")
    return runs


def _same_slates(path: Path) -> Check:
    likes = slates.from_ratings(read_ratings(path), 10, 3.5).likes
    first, second = (
        set(f(likes, SLATE).slate) for f in (slates.offline_independent, slates.offline_greedy)
    )
    return fact(f"they share {len(first & second)} of {SLATE} jokes", first == second)


def _offline_close(setting: str, runs: Experiment) -> Iterator[Check]:
    apart = (runs.values(RANKED, "offline_greedy") - runs.values(RANKED, "offline_independent"))[0]
    yield fact(f"{setting}: {100 * apart:.2f} points", abs(apart) <= 0.04)


def _learn_faster(setting: str, runs: Experiment) -> Iterator[Check]:
    for bandit in ("egreedy", "ucb"):
        early = (
            runs.values(f"{scheme}-{bandit}", "early_satisfied")
            for scheme in ("independent", "ranked")
        )
        yield above(f"{setting}, {bandit}, first tenth", *early)


def _reaches_offline(setting: str, runs: Experiment) -> Iterator[Check]:
    yield equal(
        setting,
        runs.values(INDEPENDENT, "final_satisfied"),
        runs.values(INDEPENDENT, "offline_independent"),
    )


def _overtakes_late(setting: str, runs: Experiment) -> Iterator[Check]:
    ranked, independent = (
        np.mean(
            [at for time, at in runs.curve(rule, "satisfied").items() if EARLY / 2 < time <= EARLY],
            axis=0,
        )
        for rule in (RANKED, INDEPENDENT)
    )
    yield at_most(f"{setting}, its lead in visits 5,001 to 10,000", ranked - independent, 0)


def _misses_greedy(setting: str, runs: Experiment) -> Iterator[Check]:
    yield above(
        f"{setting}, short by",
        runs.values(RANKED, "offline_greedy"),
        runs.values(RANKED, "final_satisfied"),
    )


def _ucb_far_behind(setting: str, runs: Experiment) -> Iterator[Check]:
    ahead = runs.values(RANKED, "satisfied")
    yield above(setting, ahead, runs.values("ranked-ucb", "satisfied"), by=0.02 * ahead.mean())


def _independents_equal(setting: str, runs: Experiment) -> Iterator[Check]:
    yield equal(
        f"{setting}, ucb less egreedy",
        runs.values("independent-ucb", "satisfied"),
        runs.values(INDEPENDENT, "satisfied"),
    )


CLAIMS: dict[str, Callable[[str, Experiment], Iterator[Check]]] = {
    "the two offline slates are at most 4 points apart": _offline_close,
    "independent bandits learn faster than ranked ones": _learn_faster,
    "independent-egreedy reaches its offline value": _reaches_offline,
    "ranked-egreedy does not overtake it within 10,000 visits": _overtakes_late,
    "ranked-egreedy does not reach the greedy value": _misses_greedy,
    "ranked-ucb is far behind ranked-egreedy": _ucb_far_behind,
    "the two independent variants are about equal": _independents_equal,
}
