"""Liemhetcharat and Veloso: figures 1 and 2. Claims are tested on the mean over a figure's axis."""

from collections.abc import Iterator

import numpy as np

from coordlab.study.reproduction import Claim, Lab, above, at_most, equal, fact

BANDITS = ("ucb", "thompson")
CLEARLY = 0.02
CLOSE = 0.05  # the paper says "close" and "slightly" of curves that it shows visibly apart


def reproduce(lab: Lab) -> Iterator[Claim]:
    share = _shares(lab, 1, "linear", ["approx-linear", *BANDITS, "optimal-linear"])
    worst = share["optimal-linear"].min()
    yield Claim(
        "With linear learning, all instances should go to one pair",
        [fact(f"the best single pair has at least {worst:.6g} of the optimum", worst > 1 - 1e-9)],
    )
    for first, second in (("approx-linear", "ucb"), ("approx-linear", "thompson"), BANDITS):
        yield Claim(
            f"With linear learning, {first} and {second} do about equally well",
            [equal("difference in share", share[first], share[second])],
        )

    rules = ["approx-geometric", "approx-linear", *BANDITS, "optimal-linear"]
    share = _shares(lab, 2, "geometric", rules)
    for name in BANDITS:
        yield Claim(
            f"With geometric learning, approx-linear clearly beats {name}",
            [above("difference in share", share["approx-linear"], share[name], by=CLEARLY)],
        )
        yield Claim(
            f"With geometric learning, {name} stays near optimal-linear",
            [equal("difference in share", share[name], share["optimal-linear"], CLOSE)],
        )
    lead = share["approx-geometric"] - share["approx-linear"]
    yield Claim("approx-geometric is better than approx-linear", [above("lead in share", lead, 0)])
    yield Claim("It is only slightly better", [at_most("lead in share", lead, CLOSE)])
    for name in rules[:2]:
        yield Claim(
            f"{name} is close to the optimum", [at_most("share missed", 1 - share[name], CLOSE)]
        )


def _shares(lab: Lab, figure: int, learning: str, rules: list[str]) -> dict[str, np.ndarray]:
    """Run one figure's study, and draw it."""
    places = lab.size(range(20, 301, 40), (20, 160, 300))
    runs = lab.study(
        learning, "team", rules, lab.size(50, 8), {"instances": places}, learning=learning
    )
    lines = {
        name: {at: runs.values(name, "performance", instances=at) for at in places}
        for name in rules
    }
    lines["optimum"] = {at: runs.values(rules[0], "optimum", instances=at).mean() for at in places}
    title = f"10 agents, 5 pairs with {learning} learning"
    lab.figure(f"figure-{figure}", title, {"": lines}, "training instances", "performance (points)")
    return {name: runs.values(name, "share") for name in rules}
