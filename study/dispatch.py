"""Sharing runs among workers."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait

from .outcome import Outcome
from .plan import Cell
from .workers import Batch, InProcess, Worker

Pending = Iterable[tuple[Cell, Iterable[int]]]

# Quick runs travel and are stored in batches of about this long, to save overhead.
_BATCH_SECONDS = 0.1


def carry_out(
    pending: Pending, seed: int, jobs: int, deliver: Callable[[str, list[Outcome]], None]
) -> None:
    """Run each cell's replications, and deliver outcomes with the cell's key as they come in."""
    workers: list[InProcess | Worker] = [Worker() for _ in range(jobs)] or [InProcess()]
    pace: dict[str, float] = {}
    fresh, again = _batches(pending, seed, pace), deque[Batch]()
    idle = list(workers)
    busy: dict[Future[list[Outcome]], tuple[InProcess | Worker, Batch]] = {}
    try:
        while True:
            while idle and (batch := again.popleft() if again else next(fresh, None)):
                worker = idle.pop()
                busy[worker.submit(batch)] = worker, batch
            if not busy:
                return
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                worker, batch = busy.pop(future)
                idle.append(worker)
                try:
                    outcomes = future.result()
                except BrokenExecutor as error:
                    worker.close()
                    if len(batch.replications) > 1:  # find out which of them it was
                        again += (batch._replace(replications=[r]) for r in batch.replications)
                        continue
                    reason = f"The worker process died: {' '.join(str(error).split())}"
                    outcomes = [Outcome(batch.replications[0], {}, {}, reason, _BATCH_SECONDS)]
                pace[batch.key] = max(outcome.seconds for outcome in outcomes)
                deliver(batch.key, outcomes)
    finally:
        for worker in workers:
            worker.close()


def _batches(pending: Pending, seed: int, pace: dict[str, float]) -> Iterator[Batch]:
    for cell, replications in pending:
        left = iter(replications)
        while True:
            size = _BATCH_SECONDS / max(pace.get(cell.key, _BATCH_SECONDS), 1e-4)
            if not (some := list(itertools.islice(left, max(int(size), 1)))):
                break
            yield Batch(cell.key, cell.scenario, cell.mechanism, seed, some)
