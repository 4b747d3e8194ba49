"""Runs as they travel to a worker, which needs coordlab but none of the user's files."""

import hashlib
import pickle
import sys
from collections.abc import Sequence
from typing import IO, Any, NamedTuple

import cloudpickle

from coordlab.sim import InputError, Scenario
from coordlab.sim.options import Configurable
from coordlab.sim.sources import source_digest

from .fingerprints import user_modules
from .outcome import Outcome, run_once

_WORLDS_KEPT = 2

_scenarios: dict[str, Scenario] = {}  # in a worker, by digest
last_words: IO[str] | None = None  # in a worker that may be ended for a timeout


class Parcel(NamedTuple):
    """A prepared world may be large, so `scenario` is sent only to a worker that asks for it."""

    digest: str
    scenario: bytes | None
    mechanism: bytes
    source: str
    seed: int
    replications: list[int]
    timeout: float | None
    pictured: bool


class Packer:
    """Pickles each scenario and mechanism once for all its batches."""

    def __init__(self, with_modules: bool) -> None:
        self._with_modules = with_modules
        self._last: dict[bool, tuple[object, str, bytes]] = {}

    def pack(self, value: Configurable) -> tuple[str, bytes]:
        last = self._last.get(isinstance(value, Scenario))
        if last is None or last[0] is not value:
            # In a process that multiprocessing started, the user's script has another name.
            modules = user_modules(value) if self._with_modules else []
            content = _pickled(value, [*modules, "__mp_main__"])
            last = value, hashlib.sha256(content).hexdigest(), content
            self._last[isinstance(value, Scenario)] = last
        return last[1], last[2]


def _pickled(value: Configurable, modules: Sequence[str]) -> bytes:
    names = {sys.modules[name].__name__ for name in modules if name in sys.modules}
    added = names - {"__main__"} - cloudpickle.list_registry_pickle_by_value()
    for name in added:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(f"cannot send {value.name} to a worker ({error}); use --jobs 1") from error
    finally:
        for name in added:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


def _unpickled(content: bytes) -> Any:
    try:
        return pickle.loads(content)
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        raise InputError(f"a worker cannot load the study ({reason}); use --jobs 1") from None


def run_parcel(parcel: Parcel) -> list[Outcome] | None:
    """In a worker. None asks for the same parcel with its scenario."""
    if parcel.source != source_digest():
        raise InputError("a worker has another version of coordlab; install the same one on all")
    if (scenario := _scenarios.get(parcel.digest)) is None:
        if parcel.scenario is None:
            return None
        for digest in list(_scenarios)[: 1 - _WORLDS_KEPT or None]:
            _scenarios.pop(digest, None)
        scenario = _scenarios[parcel.digest] = _unpickled(parcel.scenario)
    mechanism = _unpickled(parcel.mechanism)
    return [
        run_once(
            scenario,
            mechanism,
            parcel.seed,
            replication,
            parcel.timeout,
            parcel.pictured,
            last_words,
        )
        for replication in parcel.replications
    ]
