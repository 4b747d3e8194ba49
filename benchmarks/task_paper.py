"""The experiment of Zhang, Lesser and Abdallah (2009): two loads, four organizations, ten runs.

The event engine would take hours, so its time is scaled up from one short run.
"""

from _measuring import timed

from coordlab.scenarios.tasks import Tasks
from coordlab.study import Results, run

GRID = {"topology": "grid:18x18"}


def experiment() -> Results:
    return run(
        "tasks",
        ["wpl", "fixed-small", "fixed-large", "self-org"],
        parameters=GRID | {"horizon": 20_000},
        sweep={"load": ["side", "corner"]},
        jobs=2,
    )


if __name__ == "__main__":
    first, _ = timed(Tasks(horizon=1).simulate, "wpl")
    print(f"compiling, or loading the cache: {first:.1f} s")
    Tasks(horizon=1, engine="events").simulate("wpl")
    sample, sim = timed(Tasks(**GRID, load="side", horizon=500, engine="events").simulate, "wpl")
    seconds, results = timed(experiment)
    runs = results.runs
    decisions = (runs["arrived"] * (1 + runs["routing_messages"])).sum()
    on_events = decisions * sample / sim.ledger["decisions"] / 2
    print(results)
    print(
        f"{len(runs)} runs, {decisions / 1e6:,.0f} million decisions: {seconds:.0f} s on two "
        f"workers; about {on_events / seconds:.0f} times as fast as the event engine"
    )
