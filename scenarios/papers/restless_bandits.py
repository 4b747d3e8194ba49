"""Bonifonte and Chen: figures 2 to 9, and table 2. Its sizes are lost, so these are ours."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coordlab.study.reproduction import Claim, Experiment, Lab, above, at_most, equal, fact

BEST, GREEDY = ("whittle", "primal-dual"), ("relative-greedy", "absolute-greedy")
RULES = (*BEST, *GREEDY)
STRUCTURES = ("uniform", "less-connected", "ifr", "ordered")
DEPTHS = tuple(f"lookahead:depth={depth}" for depth in (2, 5, 10, 50))
POOR = 2.0  # percent below the optimum
NOTHING = 0.1  # percent, the paper's own mark for near the optimum: all gaps here are under 2%
ROUNDING = 1e-6
BELOW_OPTIMUM, BELOW_BOUND = "below the optimum (%)", "below the bound (%)"


def reproduce(lab: Lab) -> Iterator[Claim]:
    for part in (_structures, _sizes, _discount_and_horizon, _looking_ahead, _frozen, _clinic):
        yield from part(lab)


def _gaps(
    runs: Experiment, key: str, places: Sequence[Any], **point: Any
) -> dict[str, dict[Any, np.ndarray]]:
    """By mechanism and place: the percent below the optimum."""
    return {
        name: {at: runs.values(name, "gap", **{key: at}, **point) for at in places}
        for name in runs.mechanisms
    }


def _structures(lab: Lab) -> Iterator[Claim]:
    sweep = {"structure": STRUCTURES}
    runs = lab.study("structures", "bandits", [*RULES, "random"], lab.size(100, 12), sweep)
    gap = _gaps(runs, "structure", STRUCTURES)
    lab.figure(
        "figure-2", "5 arms of 3 states, budget 2", {"": gap}, "structure", BELOW_OPTIMUM, log=True
    )
    for name in BEST:
        yield Claim(
            f"{name} beats both greedy rules on every structure",
            [
                above(f"{rule} less {name} on {at}", gap[rule][at], gap[name][at])
                for rule in GREEDY
                for at in STRUCTURES
            ],
        )
        yield Claim(
            f"{name} is within 0.1% of the optimum, except on less-connected",
            [at_most(at, gap[name][at], 0.1) for at in STRUCTURES if at != "less-connected"],
        )
        yield Claim(
            f"{name} is within 1% of the optimum on every structure",
            [at_most(at, gap[name][at], 1) for at in STRUCTURES],
        )
    yield Claim(
        "absolute-greedy is poor on every structure",
        [above(at, gap["absolute-greedy"][at], 0, by=POOR) for at in STRUCTURES],
    )
    yield Claim(
        "relative-greedy is within 0.07% of the optimum on ordered",
        [at_most("gap", gap["relative-greedy"]["ordered"], 0.07)],
    )


def _sizes(lab: Lab) -> Iterator[Claim]:
    gaps = {}
    for number, key, places, fixed in (
        (3, "states", lab.size((5, 10, 20, 40), (5, 40)), {"n_arms": 10}),
        (4, "n_arms", lab.size((5, 10, 20, 40, 80), (5, 80)), {"states": 5}),
    ):
        runs = lab.study(
            key, "bandits", RULES, lab.size(100, 15), {key: places}, exact_limit=0, **fixed
        )
        gaps[key] = {
            name: {
                at: 100
                * (1 - np.divide(*(runs.values(name, m, **{key: at}) for m in ("reward", "bound"))))
                for at in places
            }
            for name in RULES
        }
        lab.figure(
            f"figure-{number}", "Simulated, with budget 2", {"": gaps[key]}, key, BELOW_BOUND
        )
    states, arms = gaps["states"], gaps["n_arms"]
    for name in BEST:
        yield Claim(
            f"{name} is within 5% of the bound on large instances",
            [at_most("40 states", states[name][40], 5), at_most("80 arms", arms[name][80], 5)],
        )
    yield Claim(
        "The number of states hardly matters",
        [
            equal(f"{name}, 40 states less 5", states[name][40], states[name][5], margin=2)
            for name in RULES
        ],
        "in percent of the bound",
    )
    yield Claim(
        "Gaps shrink with more arms",
        [above(f"{name}, 5 arms less 80", arms[name][5], arms[name][80]) for name in RULES],
    )


def _discount_and_horizon(lab: Lab) -> Iterator[Claim]:
    for number, key, places, rules, claim in (
        (5, "discount", (0.4, 0.6, 0.8, 0.9, 0.99), RULES, "Gaps grow with the discount"),
        (
            6,
            "horizon",
            (10, 30, 100, 300),
            BEST,
            "The two best rules' gaps shrink with the horizon",
        ),
    ):
        ends = places[0], places[-1]
        shown = lab.size(places, ends)
        gap = _gaps(lab.study(key, "bandits", RULES, lab.size(40, 6), {key: shown}), key, shown)
        lab.figure(f"figure-{number}", "Uniform arms", {"": gap}, key, BELOW_OPTIMUM, log=True)
        small, large = ends if key == "discount" else ends[::-1]
        yield Claim(
            claim,
            [
                above(f"{name}, at {large} less {small}", gap[name][large], gap[name][small])
                for name in rules
            ],
        )


def _looking_ahead(lab: Lab) -> Iterator[Claim]:
    kinds, greedy = STRUCTURES[:2], "relative-greedy"
    sweep: dict[str, Any] = {"discount": (0.4, 0.98), "structure": kinds}
    runs = lab.study("lookahead", "bandits", [greedy, *DEPTHS, *BEST], lab.size(40, 6), sweep)
    for number, discount in ((7, 0.4), (8, 0.98)):
        gap = _gaps(runs, "structure", kinds, discount=discount)
        lab.figure(
            f"figure-{number}", f"Discount {discount}", {"": gap}, "structure", BELOW_OPTIMUM
        )
    gain = {at: gap[greedy][at] - gap[DEPTHS[0]][at] for at in kinds}
    yield Claim(
        "Looking 2 periods ahead helps at discount 0.98",
        [above(f"gain on {at}", gain[at], 0) for at in kinds],
    )
    yield Claim(
        "It helps most on less-connected",
        [above("gain there less on uniform", gain["less-connected"], gain["uniform"])],
    )
    yield Claim(
        "Looking 5, 10 or 50 periods ahead adds nothing",
        [
            equal(
                f"{deeper} less depth 2 on {at}",
                gap[deeper][at],
                gap[DEPTHS[0]][at],
                margin=NOTHING,
            )
            for deeper in DEPTHS[1:]
            for at in kinds
        ],
    )


def _frozen(lab: Lab) -> Iterator[Claim]:
    sweep = {"states": (3, 5), "n_arms": (5, 6), "budget": (1, 2)}
    runs = lab.study(
        "frozen", "bandits", ["whittle"], lab.size(20, 2), sweep, frozen=True, exact_limit=300_000
    )
    sizes = [
        {"states": states, "n_arms": arms} for states in sweep["states"] for arms in sweep["n_arms"]
    ]
    # By budget, size and replication: whether whittle is below the optimum.
    one, two = (
        np.array([runs.values("whittle", "gap", **size, budget=budget) for size in sizes])
        > ROUNDING
        for budget in (1, 2)
    )
    rows = ([*size.values(), one[at].mean(), two[at].mean()] for at, size in enumerate(sizes))
    lab.table(
        "table-2", [["states", "arms", "not_optimal_at_budget_1", "not_optimal_at_budget_2"], *rows]
    )
    yield Claim(
        "With frozen passive arms, whittle is optimal at budget 1",
        [fact(f"below the optimum in {one.sum()} of {one.size} instances", not one.any())],
    )
    yield Claim(
        "With frozen passive arms, whittle is not always optimal at budget 2",
        [
            fact(
                f"below the optimum in {two.sum()} of {two.size} instances", bool(two.any()) or None
            )
        ],
    )


def _clinic(lab: Lab) -> Iterator[Claim]:
    places = lab.size((5, 10, 15, 20, 25), (5, 25))
    rules = [*BEST, "relative-greedy", "lookahead", "health-first", "wait-first"]
    runs = lab.study(
        "clinic", "clinic", [*rules, "fixed-duration"], lab.size(60, 5), {"capacity": places}
    )

    def improvement(name: str, capacity: int) -> np.ndarray:
        """A ratio of means, spread over the replications by the delta method."""
        own, usual = (
            runs.values(each, "qaly_gain", capacity=capacity) for each in (name, "fixed-duration")
        )
        ratio = own.mean() / usual.mean()
        return np.asarray(100 * (ratio - 1 + (own - ratio * usual) / usual.mean()))

    better = {name: {at: improvement(name, at) for at in places} for name in rules}
    note = "our asthma numbers are illustrative, and not the paper's"
    lab.figure(
        "figure-9",
        f"The clinic; {note}",
        {"": better},
        "capacity (visits a month)",
        "gain over fixed-duration's (%)",
    )
    for name in ("relative-greedy", "whittle"):
        yield Claim(
            f"In the clinic, {name} beats fixed-duration",
            [above(f"percent at capacity {at}", better[name][at], 0) for at in places],
            note,
        )
    yield Claim(
        "In the clinic, improvement falls as capacity grows",
        [
            above(f"{name}, at 5 less 25", better[name][5], better[name][25])
            for name in ("relative-greedy", "whittle")
        ],
        note,
    )
    behind = {at: better["whittle"][at] - better["primal-dual"][at] for at in places}
    yield Claim(
        "In the clinic, primal-dual degrades as capacity grows",
        [above("points behind whittle, at 25 less 5", behind[25], behind[5])],
        note,
    )
