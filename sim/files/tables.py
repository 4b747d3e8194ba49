"""Tables of text with a header row."""

import csv
import math
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, name_hint
from .text import read_text

Found = TypeVar("Found")

DELIMITERS = (",", ";", "\t", "|", " ")
_LINES_ABOVE_HEADER = 50
_SYNONYMS = {"from": "source", "to": "target"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass
class Table:
    """Cells as text, by column, with each row's line in the file for error messages."""

    path: str
    columns: dict[str, list[str]]
    lines: list[int]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def locate(self, rows: Sequence[int], problem: str) -> str:
        """A message about the first of some rows, with their count."""
        count = "1 row" if len(rows) == 1 else f"the first of {len(rows)} rows"
        return f"{self.path}, line {self.lines[rows[0]]} ({count}): {problem}"

    def refuse(self, rows: Sequence[int], problem: str) -> None:
        if len(rows):
            raise InputError(self.locate(rows, problem))

    def numbers(
        self, column: str, minimum: float = -math.inf, blank: float | None = None
    ) -> NDArray[np.float64]:
        """A column of finite numbers. An empty cell is `blank`, if that is given."""
        cells = self._with_decimal_points(column)
        values = np.array([float(cell) if _NUMBER.fullmatch(cell) else math.nan for cell in cells])
        unusable = ~(np.isfinite(values) & (values >= minimum))
        if blank is not None:
            empty = np.array([not cell for cell in cells], dtype=bool)
            values[empty], unusable[empty] = blank, False
        if rows := np.flatnonzero(unusable).tolist():
            wanted = "a number" if minimum == -math.inf else f"a number, {minimum:g} or more"
            self.refuse(rows, f"{column} is {self.columns[column][rows[0]]!r}; give {wanted}")
        return values

    def look_up(self, column: str, known: Mapping[str, Found], kind: str) -> list[Found]:
        """What each cell of a column names."""
        cells = self.columns[column]
        if rows := [row for row, cell in enumerate(cells) if cell not in known]:
            name = cells[rows[0]]
            self.refuse(rows, f"unknown {kind} {name!r}; {name_hint(name, known)}")
        return [known[cell] for cell in cells]

    def require_filled(self, *columns: str) -> None:
        for column in columns:
            empty = [row for row, cell in enumerate(self.columns[column]) if not cell]
            self.refuse(empty, f"{column} is empty")

    def require_unique(self, column: str, meanings: Sequence[Hashable] | None = None) -> None:
        """Refuse repeated cells. With `meanings`, two spellings of one thing are repeats too."""
        first: dict[Hashable, int] = {}
        cells = self.columns[column]
        keys = enumerate(meanings or cells)
        if rows := [row for row, key in keys if first.setdefault(key, row) != row]:
            self.refuse(rows, f"{column} {cells[rows[0]]!r} is repeated; list each once")

    def _with_decimal_points(self, column: str) -> list[str]:
        cells = self.columns[column]
        rows = [row for row, cell in enumerate(cells) if "," in cell]
        if not rows:
            return cells
        if any("." in cell for cell in cells) or all(
            _MAYBE_THOUSANDS.fullmatch(cells[row]) for row in rows
        ):
            self.refuse(
                rows,
                f"the comma in {column} {cells[rows[0]]!r} could mark decimals or thousands; "
                "use a decimal point and no thousands separator",
            )
        return [cell.replace(",", ".") for cell in cells]


def is_number(cell: str) -> bool:
    """With a decimal point or a decimal comma."""
    return bool(_NUMBER.fullmatch(cell.replace(",", "."))) and math.isfinite(
        float(cell.replace(",", "."))
    )


def read_table(path: str | Path, *layouts: Sequence[str]) -> Table:
    """Read a table whose header has all the columns of one of the layouts.

    Headers match in any case and order, and lines above the header are skipped, as are empty
    rows. Cells stay text until they are asked for as numbers.
    """
    lines = read_text(path).split("\n")
    start, delimiter, header = _find_header(path, lines, layouts)
    named = [name for name in header if name]
    if repeated := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{path}, line {start + 1}: column {repeated[0]!r} is repeated")
    table = Table(str(path), {name: [] for name in named}, [])
    too_long = []
    for line, cells in _rows(path, lines, start + 1, delimiter):
        if any(cells[len(header) :]):
            too_long.append(len(table))
        table.lines.append(line)
        for name, cell in zip(header, cells + [""] * len(header), strict=False):
            if name:
                table.columns[name].append(cell)
    table.refuse(too_long, f"more cells than columns; quote any cell that holds {delimiter!r}")
    if not len(table):
        raise InputError(f"{path}: there are no rows below the header")
    return table


def _find_header(
    path: str | Path, lines: list[str], layouts: Sequence[Sequence[str]]
) -> tuple[int, str, list[str]]:
    candidates = [
        (start, delimiter, header)
        for start, line in enumerate(lines[:_LINES_ABOVE_HEADER])
        for delimiter in DELIMITERS
        for header in [_header(line, delimiter)]
        if any(set(layout) <= set(header) for layout in layouts)
    ]
    if not candidates:
        wanted = " or ".join(",".join(layout) for layout in layouts)
        raise InputError(f"{path}: no header row was found; start the table with {wanted}")
    # A title such as "Arrival rate by node" would pass for a header split at spaces.
    return min(candidates, key=lambda found: (found[1] == " ", "#" in lines[found[0]]))


def _header(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
    names = ["_".join(cell.lower().split()) for cell in cells]
    return [name if _SYNONYMS.get(name) in names else _SYNONYMS.get(name, name) for name in names]


def _rows(
    path: str | Path, lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    text = (line + "\n" for line in lines[start:])
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            is_comment = len(cells) == 1 and cells[0].startswith("#")
            if any(cells) and not is_comment:
                yield start + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {start + reader.line_num}: {error}") from None
