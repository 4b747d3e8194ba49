"""The compiled engine on a 100x100 grid and on a long horizon, beside a short 18x18 run."""

from _measuring import timed, with_peak_memory

from coordlab.scenarios.tasks import Tasks


def microseconds_per_decision(mechanism: str, side: int, horizon: float) -> float:
    """Building the simulation counts. The world, which a study prepares once, does not."""
    Tasks(horizon=1).simulate("wpl")
    scenario = Tasks(topology=f"grid:{side}x{side}", load="hotspots", horizon=horizon)
    scenario.world  # noqa: B018
    seconds, sim = timed(scenario.simulate, mechanism)
    if sim.now < horizon:
        raise SystemExit(f"{mechanism} diverged on {side}x{side}")
    return 1e6 * seconds / sim.ledger["decisions"]


def compare(mechanism: str, side: int, horizon: float) -> None:
    small_memory, small_cost = with_peak_memory(microseconds_per_decision, mechanism, 18, 10_000)
    memory, cost = with_peak_memory(microseconds_per_decision, mechanism, side, horizon)
    print(
        f"{mechanism}, {side}x{side}, horizon {horizon:,}: {memory:.0f} MB "
        f"({memory / small_memory:.2f} times), {cost:.2f} us a decision "
        f"({cost / small_cost:.2f} times)"
    )


if __name__ == "__main__":
    for name in ("wpl-estimate", "fixed-large", "self-org"):
        compare(name, 100, 10_000)
    compare("fixed-large", 18, 200_000)
