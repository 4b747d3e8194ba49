"""coordlab run bandits -m examples/mechanisms/indices.py:NextReward"""

from coordlab.mechanisms.indices import IndexRule, Problem


class NextReward(IndexRule):
    """What serving adds now, plus what it adds to the next period's passive reward."""

    def indices(self, problem: Problem):
        moves, rewards = problem.arms.transitions, problem.arms.rewards
        later = ((moves[:, 1] - moves[:, 0]) @ rewards[:, 0, :, None])[..., 0]
        return rewards[:, 1] - rewards[:, 0] + problem.discount * later
