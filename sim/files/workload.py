"""Job traces in the Standard Workload Format of the Parallel Workloads Archive."""

from pathlib import Path

from ..errors import InputError
from .tables import Table
from .text import file_kind, read_text

_FIELD_COUNT = 18
_FIELDS = {"time": 1, "size": 3, "site": 15}  # submit time, run time, partition


def is_workload(path: str | Path) -> bool:
    return file_kind(path) == ".swf"


def read_workload(path: str | Path) -> Table:
    """The jobs as a table with columns `time`, `size` and `site`."""
    table = Table(str(path), {name: [] for name in _FIELDS}, [])
    misshapen = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        fields = line.partition(";")[0].split()
        if not fields:
            continue
        if len(fields) != _FIELD_COUNT:
            misshapen.append(len(table))
            fields = [""] * _FIELD_COUNT
        table.lines.append(number)
        for name, position in _FIELDS.items():
            table.columns[name].append(fields[position])
    table.refuse(misshapen, f"a job needs {_FIELD_COUNT} fields; mend or remove such lines")
    if not len(table):
        raise InputError(f"{path}: the trace holds no jobs")
    return table
