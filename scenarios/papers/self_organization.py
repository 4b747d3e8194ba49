"""Zhang, Lesser and Abdallah (2009): figures 5 and 6, and tables 1 and 2."""

from collections.abc import Iterator

import numpy as np

from coordlab.study.reproduction import Claim, Experiment, Lab, above, at_most, mean_text, mostly

LOADS = ("side", "corner")
FIXED = ("fixed-small", "fixed-large")
SUPERVISED = (*FIXED, "self-org")
SLIGHTLY_MORE = 10  # percent; the paper's numbers are lost from our copy
AT_CONVERGENCE = (
    *("service_time_at_convergence", "messages_at_convergence"),
    *("convergence_time", "cluster_size_at_convergence"),
)


def reproduce(lab: Lab) -> Iterator[Claim]:
    world = {"topology": "grid:18x18", "horizon": lab.size(20_000, 10_000)}
    runs = lab.study(
        "grid", "tasks", ["wpl", *SUPERVISED], lab.size(10, 3), {"load": LOADS}, **world
    )
    for number, load in enumerate(LOADS, start=1):
        _draw(lab, runs, number, load)
        yield from _claims_under(load, runs)
    for name in ("wpl", "fixed-small"):
        diverged = runs.values(name, "diverged", load="corner")
        yield Claim(f"Under corner, {name} diverges", [mostly("diverged", diverged)])
    for name in ("fixed-large", "self-org"):
        converged = ~np.isnan(runs.values(name, "convergence_time", load="corner"))
        yield Claim(f"Under corner, {name} converges", [mostly("converged", converged)])


def _claims_under(load: str, runs: Experiment) -> Iterator[Claim]:
    def log_of(name: str, metric: str) -> np.ndarray:
        """Service times and messages are so skewed that their ratios are compared."""
        return np.log(runs.values(name, metric, load=load))

    def settled(name: str) -> np.ndarray:
        horizon = runs.results.record.parameters["horizon"]
        return np.nan_to_num(runs.values(name, "convergence_time", load=load), nan=horizon)

    censored = "a run that never converges counts as the horizon"
    yield Claim(
        f"Under {load}, supervision lowers the service time",
        [
            above(
                f"log of wpl over {name}",
                *(log_of(each, "service_time_of_finished") for each in ("wpl", name)),
            )
            for name in SUPERVISED
        ],
        "over finished tasks, which flatters a run that diverges",
    )
    yield Claim(
        f"Under {load}, supervision converges sooner",
        [above(f"wpl less {name}", settled("wpl"), settled(name)) for name in SUPERVISED],
        censored,
    )
    yield Claim(
        f"Under {load}, self-org converges sooner than both fixed organizations",
        [above(f"{name} less self-org", settled(name), settled("self-org")) for name in FIXED],
        censored,
    )
    yield Claim(
        f"Under {load}, self-org ends at a lower service time than both fixed organizations",
        [
            above(
                f"log of {name} over self-org",
                *(log_of(each, "final_service_time") for each in (name, "self-org")),
            )
            for name in FIXED
        ],
    )
    own = log_of("self-org", "messages_per_task")
    extra = {
        f"log of self-org over {name}": own - log_of(name, "messages_per_task") for name in FIXED
    }
    yield Claim(
        f"Under {load}, self-org sends more messages than both fixed organizations",
        [above(what, values, 0) for what, values in extra.items()],
    )
    yield Claim(
        f"Under {load}, self-org sends at most {SLIGHTLY_MORE}% more messages",
        [at_most(what, values, np.log1p(SLIGHTLY_MORE / 100)) for what, values in extra.items()],
    )


def _draw(lab: Lab, runs: Experiment, number: int, load: str) -> None:
    lab.figure(
        f"figure-{4 + number}",
        f"Service time under the {load} load; a curve ends where one of its runs was stopped",
        {"": {name: runs.curve(name, "service_time", load=load) for name in runs.mechanisms}},
        "time (time units)",
        "service time (time units)",
        log=True,
    )
    rows = [["mechanism", "converged_runs", *AT_CONVERGENCE]]
    for name in runs.mechanisms:
        found = [runs.values(name, metric, load=load) for metric in AT_CONVERGENCE]
        rows.append([name, str(np.isfinite(found[0]).sum()), *map(mean_text, found)])
    lab.table(f"table-{number}", rows)
