"""The metrics of a recommender's run, its final slate and its picture."""

import math

import numpy as np

from coordlab.mechanisms.slates import offline_greedy
from coordlab.sim import Metric, Snapshot, ring_of

from .simulation import RecommendSimulation
from .visits import SATISFIED

_SHARE = "share of visits"
_CONSUMERS_DRAWN, _GROUPS_DRAWN = 60, 6

METRICS = (
    Metric("satisfied", _SHARE, "higher", "Visits with a click"),
    Metric("early_satisfied", _SHARE, "higher", "The same in the first tenth", True),
    Metric("final_satisfied", _SHARE, "higher", "The same in the last tenth", True),
    Metric("regret", _SHARE, "lower", "offline_optimum less satisfied"),
    Metric("paper_regret", _SHARE, "lower", "1 - 1/e of offline_optimum, less satisfied"),
    Metric("offline_independent", _SHARE, None, "What the most-liked items satisfy", True),
    Metric("offline_greedy", _SHARE, None, "What the greedy cover satisfies", True),
    Metric("offline_optimum", _SHARE, None, "What the best slate satisfies, or an upper bound"),
    Metric("optimum_is_exact", "", None, "0 if offline_optimum is only an upper bound"),
    Metric("bound", _SHARE, None, "offline_optimum, as the limit on the expected share"),
)


def measure_recommend(sim: RecommendSimulation) -> dict[str, float | None]:
    offline, steps, total = sim.world.offline, sim.world.steps, int(sim.tally.counts[SATISFIED])
    return {
        "satisfied": total / steps,
        "early_satisfied": sim.satisfied_by[sim.tenth] / sim.tenth,
        "final_satisfied": (total - sim.satisfied_by[steps - sim.tenth]) / sim.tenth,
        "regret": offline.optimum - total / steps,
        "paper_regret": (1 - 1 / math.e) * offline.optimum - total / steps,
        "offline_independent": offline.independent,
        "offline_greedy": offline.greedy,
        "offline_optimum": offline.optimum,
        "optimum_is_exact": offline.exact,
        "bound": offline.optimum,
    }


def final_slate(sim: RecommendSimulation) -> list[int]:
    """The items on offer that were shown most in the last window, in their usual order."""
    shown = sim.tally.shown
    most = sorted(sim.on_offer, key=lambda item: (-shown[:, item].sum(), item))[: sim.world.slate]
    return sorted(most, key=lambda item: int(shown[:, item].argmax()))


def picture_recommend(sim: RecommendSimulation) -> Snapshot:
    """A sample of the consumers by taste group, round the slate, and who likes which of its items.

    With real ratings, a consumer's group is the first item of a greedy cover that it likes.
    """
    likes, consumers, items, groups, _ = sim.world.population
    if groups is None:
        cover = likes[:, offline_greedy(likes, min(_GROUPS_DRAWN, len(items))).slate]
        groups = np.where(cover.any(axis=1), cover.argmax(axis=1), cover.shape[1])
    places = np.unique(np.linspace(0, len(likes) - 1, _CONSUMERS_DRAWN).astype(int))
    drawn, slate = np.argsort(groups, kind="stable")[places], final_slate(sim)
    liked = likes[np.ix_(drawn, slate)]
    return Snapshot(
        [*(consumers[at] for at in drawn), *(items[at] for at in slate)],
        [*ring_of(len(drawn), 1.0), *ring_of(len(slate), 0.5)],
        [(consumer, len(drawn) + slot) for consumer, slot in np.argwhere(liked).tolist()],
        values=[*liked.any(axis=1).astype(float).tolist(), *[math.nan] * len(slate)],
        value_label="covered by the slate (1) or not (0)",
        groups=[*groups[drawn].tolist(), *[-1] * len(slate)],
        group_label="taste group",
        leaders=list(range(len(drawn), len(drawn) + len(slate))),
        leader_label="item of the final slate",
        caption=f"the final slate covers {likes[:, slate].any(axis=1).mean():.1%}",
    )
