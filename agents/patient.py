"""What the patients of the clinic and of the hospital have in common."""

from coordlab.sim import Agent, Node, Simulation


class Patient(Agent):
    """A person whose `health` is a level, 0 being the best."""

    def __init__(self, model: Simulation, node: Node, number: int, health: int) -> None:
        super().__init__(model, node)
        self.number, self.health = number, health
