"""Job traces in the Standard Workload Format of the Parallel Workloads Archive."""

from pathlib import Path

from ..errors import InputError
from ..limits import FILE_BYTES, LINE_BYTES, ROWS
from .content import read_bytes
from .paths import FileName, file_kind
from .sheets import lines_of, sheets_of
from .tables import Table

_FIELD_COUNT = 18
_FIELDS = {"time": 1, "size": 3, "site": 15}  # submit time, run time, partition


def is_workload(path: str | Path) -> bool:
    return file_kind(path) == ".swf"


def read_workload(path: str | Path) -> Table:
    """The jobs as a table with columns `time`, `size` and `site`."""
    name = FileName.of(path)
    sheet = sheets_of(name, read_bytes(name), FILE_BYTES, ROWS)[0]
    table = Table(name.path, {key: [] for key in _FIELDS}, [], name.options.get("decimal"))
    misshapen = []
    for number, line in enumerate(lines_of(sheet, LINE_BYTES), start=1):
        fields = line.partition(";")[0].split()
        if not fields or fields[0].startswith("#"):
            continue
        if len(fields) != _FIELD_COUNT:
            misshapen.append(len(table))
            fields = [""] * _FIELD_COUNT
        table.lines.append(number)
        for key, position in _FIELDS.items():
            table.columns[key].append(fields[position])
    table.refuse(misshapen, f"a job needs {_FIELD_COUNT} fields; mend or remove such lines")
    if not len(table):
        raise InputError(f"{name}: the trace holds no jobs")
    return table
