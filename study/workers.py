"""Places where runs are carried out: this process, or a worker process of its own."""

import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import Future
from typing import Any, NamedTuple

import cloudpickle
import loky

from coordlab.sim import InputError, Mechanism, Scenario

from .outcome import Outcome, run_once

# Each worker has one core, so its libraries must not start a thread for every core.
_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
} | {"VECLIB_MAXIMUM_THREADS": "1"}

_scenario: Scenario  # in a worker, the one that it was last sent


class Batch(NamedTuple):
    """Some replications of one cell."""

    key: str
    scenario: Scenario
    mechanism: Mechanism
    seed: int
    replications: list[int]


class InProcess:
    def submit(self, batch: Batch) -> Future[list[Outcome]]:
        future: Future[list[Outcome]] = Future()
        future.set_result(
            [run_once(batch.scenario, batch.mechanism, batch.seed, r) for r in batch.replications]
        )
        return future

    def close(self) -> None:
        """There is nothing to stop."""


class Worker:
    """A pool of one process, so that a crash takes no other run with it."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._holds: Scenario | None = None

    def submit(self, batch: Batch) -> Future[list[Outcome]]:
        # A prepared world may be large, so it travels only when the worker changes worlds.
        scenario = None if batch.scenario is self._holds else _pack(batch.scenario)
        mechanism = _pack(batch.mechanism)
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                1, initializer=_settle_in, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        self._holds = batch.scenario
        future: Future[list[Outcome]] = self._pool.submit(
            _run_batch, scenario, mechanism, batch.seed, batch.replications
        )
        return future

    def close(self) -> None:
        """Kill the process. The next batch starts a new one."""
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        self._pool = self._holds = None


def _pack(value: Scenario | Mechanism) -> bytes:
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(f"cannot send {value.name} to a worker ({error}); use --jobs 1") from error


def _settle_in(driver: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver decides what Ctrl-C ends
    sys.stdout = sys.stderr  # standard output is for results
    threading.Thread(target=_exit_without, args=(driver,), daemon=True).start()


def _exit_without(driver: int) -> None:
    while os.name != "posix" or os.getppid() == driver:
        time.sleep(0.5)
    os._exit(1)


def _run_batch(
    scenario: bytes | None, mechanism: bytes, seed: int, replications: list[int]
) -> list[Outcome]:
    global _scenario
    if scenario is not None:
        _scenario = pickle.loads(scenario)
    rule = pickle.loads(mechanism)
    return [run_once(_scenario, rule, seed, each) for each in replications]
