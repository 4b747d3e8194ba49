"""The output folder. It belongs to one study, and to one process at a time."""

import contextlib
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from coordlab.sim import InputError, warn

from .record import Record
from .store import FILE_NAME, Store

_LOCK = ".lock"
_HARMLESS = {_LOCK, ".DS_Store", "Thumbs.db"}


def default_folder(record: Record, most_reps: int) -> Path:
    """`results/SCENARIO-N`: the first that this study continues, or else the first that is free."""
    name = re.sub(r"[^\w.-]+", "-", record.scenario).strip(".")
    for number in itertools.count(1):
        folder = Path("results", f"{name}-{number}")
        if not folder.exists():
            break
        with contextlib.suppress(InputError):
            stored = Store(folder / FILE_NAME).record() if (folder / FILE_NAME).exists() else None
            same_code = stored and stored.source == record.source
            if (
                stored
                and same_code
                and not record.conflict(stored)
                and record.extends(stored, most_reps)
            ):
                break
    return folder


@contextlib.contextmanager
def claimed_folder(folder: Path, own_file: str) -> Iterator[None]:
    """Lock a folder that is new, empty or has `own_file`. If that is never made, leave nothing."""
    new_folders = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_new = not os.path.lexists(folder / own_file)
        if is_new and any(path.name not in _HARMLESS for path in folder.iterdir()):
            raise InputError(f"{folder} holds other files; give --out a new or empty folder")
        lock = FileLock(folder / _LOCK, blocking=False)
        lock.acquire()
    except Timeout:
        raise InputError(f"another process is writing to {folder}; wait, or use --out") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; use --out") from None
    try:
        yield
    finally:
        lock.release()
        with contextlib.suppress(OSError):
            if not os.path.lexists(folder / own_file):
                (folder / _LOCK).unlink(missing_ok=True)
                for path in new_folders:
                    path.rmdir()


@contextlib.contextmanager
def open_folder(folder: Path, record: Record) -> Iterator[Store]:
    """Enter the study into its folder. If it ends without any run, leave nothing behind."""
    with claimed_folder(folder, FILE_NAME):
        is_new, store = not os.path.lexists(folder / FILE_NAME), Store(folder / FILE_NAME)
        try:
            _enter(store, record, folder)
            yield store
        finally:
            if is_new and store.is_empty():
                store.close()
                (folder / FILE_NAME).unlink()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _enter(store: Store, record: Record, folder: Path) -> None:
    stored = store.record()
    if stored and not store.is_empty():
        if conflict := record.conflict(stored):
            raise InputError(f"{folder} holds another study: {conflict}; give --out a new folder")
        if stored.source != record.source:
            if any(store.missing(cell.key, record.reps) for cell in record.cells):
                stored.check_extendable()
            warn(f"{folder} was computed by another version of coordlab and is shown as stored")
            record.source, record.versions = stored.source, stored.versions
            record.parameters, record.metrics = stored.parameters, stored.metrics
        elif stored.versions != record.versions:
            warn(f"{folder} holds runs made with other versions of Python or of the libraries")
        record.inputs = stored.inputs | record.inputs
        record.mechanisms = record.mechanisms | stored.mechanisms
