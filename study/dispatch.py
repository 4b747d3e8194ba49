"""Sharing runs among workers."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait

from coordlab.sim import InputError

from .outcome import Outcome
from .plan import Cell
from .workers import Batch, Place, Reply

# Each cell with its replications, and whether its first is to bring pictures.
Pending = Iterable[tuple[Cell, Iterable[int], bool]]

# Quick runs travel and are stored in batches of about this long, to save overhead.
_BATCH_SECONDS = 0.1


def carry_out(
    pending: Pending,
    seed: int,
    timeout: float | None,
    places: Sequence[Place],
    deliver: Callable[[str, list[Outcome]], None],
) -> None:
    """Run each cell's replications, and deliver outcomes with the cell's key as they come in."""
    pace: dict[str, float] = {}
    fresh, again = _batches(pending, seed, timeout, pace), deque[Batch]()
    idle = list(places)
    busy: dict[Reply, tuple[Place, Batch]] = {}
    while True:
        while idle and (batch := again.popleft() if again else next(fresh, None)):
            place = idle.pop()
            busy[place.submit(batch)] = place, batch
        if not busy:
            return
        for reply in wait(busy, return_when=FIRST_COMPLETED).done:
            place, batch = busy.pop(reply)
            try:
                outcomes = reply.result()
            except InputError:
                raise
            except Exception as error:  # each executor has its own for a worker that died
                outcomes = [Outcome(batch.replications[0], {}, {}, place.recover(error), 1.0)]
                if len(batch.replications) > 1:  # find out which of them it was
                    again += (batch._replace(replications=[r]) for r in batch.replications)
                    outcomes = []
            if outcomes is None:
                busy[place.submit(batch, with_scenario=True)] = place, batch
                continue
            idle.append(place)
            if outcomes:
                pace[batch.key] = sum(outcome.seconds for outcome in outcomes) / len(outcomes)
                deliver(batch.key, outcomes)


def _batches(
    pending: Pending, seed: int, timeout: float | None, pace: dict[str, float]
) -> Iterator[Batch]:
    for cell, replications, pictured in pending:
        left = iter(replications)
        while True:
            size = _BATCH_SECONDS / max(pace.get(cell.key, _BATCH_SECONDS), 1e-4)
            if not (some := list(itertools.islice(left, max(int(size), 1)))):
                break
            yield Batch(cell.key, cell.scenario, cell.mechanism, seed, some, timeout, pictured)
