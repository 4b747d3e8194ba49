"""coordlab run team -m examples/mechanisms/training.py:LeastKnown"""

from coordlab.mechanisms.training import CoachView, TrainingRule


class LeastKnown(TrainingRule):
    """Trains the pair whose rate is most uncertain."""

    def choose(self, view: CoachView):
        return view.best(view.rates.variance)
