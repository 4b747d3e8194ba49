"""The two schemes over a user's own slot bandits."""

import copy

import numpy as np

from coordlab.sim import IllegalDecision

from .interface import SlotBandit
from .kernels import Learning, Mask, Settings


class OwnSlots:
    """Does what `choose_slate` and `learn_clicks` do for the bundled bandits."""

    def __init__(
        self, bandit: SlotBandit, state: Learning, steps: int, random: np.random.Generator
    ) -> None:
        self._state, self._random = state, random
        self.bandits = [copy.deepcopy(bandit) for _ in state.shown]
        for each, stream in zip(self.bandits, random.spawn(len(self.bandits)), strict=True):
            each.start(len(state.live), steps, stream)

    def choose(self, settings: Settings) -> None:
        state = self._state
        unused = state.live.copy()
        for slot, bandit in enumerate(self.bandits):
            among = state.live if settings.repeats else unused
            item = bandit.choose(among.copy())
            if not (isinstance(item, int | np.integer) and 0 <= item < len(among) and among[item]):
                raise IllegalDecision(bandit, f"chose {item!r}, which is not an allowed item")
            state.chosen[slot] = item
            state.shown[slot] = (
                item if unused[item] else self._random.choice(np.flatnonzero(unused))
            )
            unused[state.shown[slot]] = False

    def learn(self, settings: Settings, clicked: Mask) -> None:
        rewards = clicked & (self._state.chosen == self._state.shown)
        if settings.ranked:
            rewards &= clicked.cumsum() == 1
        for bandit, item, reward in zip(self.bandits, self._state.chosen, rewards, strict=True):
            bandit.update(int(item), int(reward))
