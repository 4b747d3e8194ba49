"""A whole study, from the request to the output folder."""

import contextlib
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import loky

from coordlab.sim import sharing_results, warn

from .dispatch import carry_out
from .export import write_outputs
from .folder import default_folder, open_folder
from .outcome import Outcome
from .plan import Choices, Plan, Target, make_plan, whole_number
from .progress import progress_bar
from .record import record_of
from .results import Results
from .store import Store

_WARNINGS_SHOWN = 5


def run(
    scenario: Target,
    mechanisms: Choices | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    reps: int = 10,
    seed: int = 0,
    metric: str | None = None,
    jobs: int | None = None,
    out: str | Path | Literal[True] | None = None,
    report: bool = True,
    progress: bool | None = None,
) -> Results:
    """Run every mechanism on the same `reps` random worlds, at every point of the sweep.

    `scenario` is a name, a script, a class or an instance, and so is each mechanism; a dictionary
    gives mechanisms labels. `metric` ranks them in place of the scenario's first.
    `jobs` is the number of processes, by default one for each core.
    Without `out` nothing is written; True picks `results/SCENARIO-N`. A folder that holds part of
    the same study is continued. Progress is shown by default if standard error is a terminal.
    """
    jobs = loky.cpu_count() if jobs is None else whole_number("jobs", jobs, least=1)
    with sharing_results():
        plan = make_plan(scenario, mechanisms, parameters or {}, sweep or {}, reps, seed, metric)
    record = record_of(plan, _typed_as(scenario, mechanisms))
    folder = None
    with contextlib.ExitStack() as stack:
        if out is None:
            store = Store()
            store.save_record(record)
        else:
            folder = default_folder(record) if out is True else Path(out).expanduser()
            store = stack.enter_context(open_folder(folder, record))
        _fill(store, plan, jobs, sys.stderr.isatty() if progress is None else progress)
        results = Results(record, store, folder)
        if folder:
            write_outputs(results, folder, report)
    for message in results.warnings[:_WARNINGS_SHOWN]:
        warn(message)
    if more := len(results.warnings[_WARNINGS_SHOWN:]):
        warn(f"the runs gave {more} more warning(s); `Results.warnings` has them all")
    return results


def _fill(store: Store, plan: Plan, jobs: int, progress: bool) -> None:
    cells = {cell.key: cell for cell in plan.cells}.values()
    total = len(cells) * plan.reps
    left = sum(len(store.missing(cell.key, plan.reps)) for cell in cells)
    with progress_bar(total, total - left, progress) as advance:

        def deliver(key: str, outcomes: list[Outcome]) -> None:
            store.add(key, outcomes)
            advance(len(outcomes))

        pending = ((cell, store.missing(cell.key, plan.reps)) for cell in cells)
        carry_out(pending, plan.seed, 0 if jobs == 1 else min(jobs, left), deliver)


def _typed_as(scenario: Target, mechanisms: Choices | None) -> str | None:
    """The scenario as a command line names it, if the whole study can be typed."""
    names = [mechanisms] if isinstance(mechanisms, str) else mechanisms or []
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        return None
    if isinstance(scenario, type) and scenario.__module__ == "__main__":
        return f"{sys.argv[0]}:{scenario.__name__}" if sys.argv[0].endswith(".py") else None
    return str(scenario) if isinstance(scenario, str | Path) else None
