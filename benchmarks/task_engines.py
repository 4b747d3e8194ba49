"""The compiled engine beside the event engine, on the 18x18 grid under the side load."""

from _measuring import timed

from coordlab.scenarios.tasks import Tasks

WORLD = {"topology": "grid:18x18", "load": "side", "horizon": 2000}


def compare(mechanism: str) -> None:
    seconds, metrics = {}, {}
    for engine, repeats in (("events", 1), ("compiled", 3)):
        scenario = Tasks(**WORLD, engine=engine)
        scenario.world  # noqa: B018
        seconds[engine], sim = timed(scenario.simulate, mechanism, repeats=repeats)
        metrics[engine] = scenario.measure(sim)
    if metrics["events"] != metrics["compiled"]:
        raise SystemExit(f"{mechanism}: the engines disagree")
    print(
        f"{mechanism}: {sim.ledger['decisions']:,} decisions; events {seconds['events']:.1f} s, "
        f"compiled {seconds['compiled']:.2f} s; "
        f"{seconds['events'] / seconds['compiled']:.0f} times as fast"
    )


if __name__ == "__main__":
    first, _ = timed(Tasks(horizon=1).simulate, "wpl")
    print(f"compiling, or loading the cache: {first:.1f} s")
    Tasks(horizon=1, engine="events").simulate("wpl")
    for name in ("wpl", "fixed-large", "self-org"):
        compare(name)
