"""What a study adds to its runs: two workers beside one, the cost of a run, and the memory."""

import tempfile

import networkx as nx
from _measuring import timed, with_peak_memory

from coordlab.sim import Mechanism, Metric, Scenario, Simulation
from coordlab.study import run


class Idle(Mechanism):
    pass


class Counting(Scenario):
    default_mechanisms = (Idle,)
    metrics = (Metric("draw", better="lower"),)
    work: int = 0

    def build(self, mechanism, seed):
        sum(number * number for number in range(self.work))
        return Simulation(nx.empty_graph(1), seed)

    def measure(self, sim):
        return {"draw": sim.stream("draw").random()}


def study(reps: int, jobs: int, work: int = 0) -> float:
    with tempfile.TemporaryDirectory() as folder:
        options = {"reps": reps, "jobs": jobs, "isolate": True, "out": folder, "report": False}
        return timed(lambda: run(Counting(work=work), **options))[0]


def plain_loop(reps: int) -> list[dict[str, float]]:
    scenario = Counting()
    return [scenario.measure(scenario.simulate("Idle", replication=rep)) for rep in range(reps)]


def compare_workers() -> None:
    work = int(1e7 / timed(Counting(work=10**7).simulate, "Idle")[0])
    one, two = (study(40, jobs, work) for jobs in (1, 2))
    print(f"runs of 1 s: one worker {one:.1f} s, two {two:.1f} s; {one / two:.2f} times as fast")


def compare_sizes() -> None:
    (less, _), (more, seconds) = (with_peak_memory(study, reps, 1) for reps in (1000, 100_000))
    ours, plain = seconds / 100_000, timed(plain_loop, 10_000)[0] / 10_000
    print(f"a run: {ours * 1e3:.2f} ms, in a loop {plain * 1e3:.2f} ms; {ours / plain:.1f} times")
    print(f"the driver: {more:.0f} MB at 100,000 runs, {more / less:.2f} times that at 1,000")


if __name__ == "__main__":
    compare_workers()
    compare_sizes()
