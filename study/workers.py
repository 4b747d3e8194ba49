"""Places where runs are carried out. Each takes one batch at a time."""

import contextlib
import faulthandler
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any, NamedTuple

import loky

from coordlab.sim import InputError, Mechanism, Scenario
from coordlab.sim.sources import source_digest

from . import parcels
from .outcome import Outcome, run_once
from .parcels import Packer, Parcel, run_parcel

# Each worker has one core, so its libraries must not start a thread for every core.
_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
} | {"VECLIB_MAXIMUM_THREADS": "1"}

_ALWAYS_SENT_BYTES = 20_000
_CONNECT_SECONDS = 10

Reply = Future[list[Outcome] | None]


class Batch(NamedTuple):
    """Some replications of one cell."""

    key: str
    scenario: Scenario
    mechanism: Mechanism
    seed: int
    replications: list[int]
    timeout: float | None
    pictured: bool


class Place:
    """This process."""

    def submit(self, batch: Batch, with_scenario: bool = False) -> Reply:
        _, scenario, mechanism, seed, replications, timeout, pictured = batch
        reply: Reply = Future()
        reply.set_result(
            [run_once(scenario, mechanism, seed, r, timeout, pictured) for r in replications]
        )
        return reply

    def recover(self, error: BaseException) -> str:
        """Get ready for more after a batch was lost, and say what happened."""
        return f"The worker process died: {type(error).__name__}: {' '.join(str(error).split())}"

    def close(self) -> None:
        """Give up what is under way."""


class Seat(Place):
    """A share of an executor."""

    def __init__(self, executor: Executor, packer: Packer) -> None:
        self._executor, self._packer = executor, packer
        self._reply: Reply = Future()

    def submit(self, batch: Batch, with_scenario: bool = False) -> Reply:
        (digest, scenario), (_, mechanism) = map(
            self._packer.pack, (batch.scenario, batch.mechanism)
        )
        sent = scenario if with_scenario or len(scenario) < _ALWAYS_SENT_BYTES else None
        parcel = Parcel(digest, sent, mechanism, source_digest(), *batch[3:])
        self._reply = self._executor.submit(run_parcel, parcel)
        return self._reply

    def close(self) -> None:
        self._reply.cancel()


class Worker(Seat):
    """A pool of one process, so that a crash takes no other run with it."""

    def __init__(self, packer: Packer) -> None:
        handle, name = tempfile.mkstemp(prefix="coordlab-")
        os.close(handle)
        self._last_words = Path(name)
        super().__init__(self._new_pool(), packer)

    def recover(self, error: BaseException) -> str:
        self._stop()
        self._executor = self._new_pool()
        words = self._last_words.read_text(errors="replace")
        if words.startswith("Timeout"):
            return f"{words}RunTimedOut: the run passed its timeout"
        return words + super().recover(error)

    def close(self) -> None:
        self._stop()
        self._last_words.unlink(missing_ok=True)

    def _new_pool(self) -> Any:
        arguments = os.getpid(), self._last_words
        return loky.ProcessPoolExecutor(
            1, initializer=_settle_in, initargs=arguments, env=_ONE_THREAD
        )

    def _stop(self) -> None:
        self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """A Dask cluster as an executor, and the number of its threads."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--dask needs the extra of that name: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one") from None
    with client:
        if not client.nthreads():
            print(f"waiting for a worker to join {address}", file=sys.stderr)
            client.wait_for_workers(1)
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def _settle_in(driver: int, last_words: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver decides what Ctrl-C ends
    sys.stdout = sys.stderr  # standard output is for results
    parcels.last_words = last_words.open("w")
    faulthandler.enable(parcels.last_words)
    threading.Thread(target=_exit_without, args=(driver, last_words), daemon=True).start()


def _exit_without(driver: int, last_words: Path) -> None:
    while os.name != "posix" or os.getppid() == driver:
        time.sleep(0.5)
    last_words.unlink(missing_ok=True)
    os._exit(1)
