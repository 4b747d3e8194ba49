"""Ratings, as rows of user, item and rating or as a matrix. There may be tens of millions."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from .tables import DELIMITERS, Table, is_number
from .text import decode, read_bytes

RatingsLayout = Literal["auto", "rows", "matrix"]
Codes = NDArray[np.int32]

_IN_ARCHIVES = ("ratings.csv", "ratings.dat", "u.data")
_NAMES_IN_ARCHIVES = ("movies.csv", "movies.dat", "u.item")
_HEADERS = (
    re.compile(r"(user|consumer|customer)(id)?"),
    re.compile(r"(item|movie|joke|product|book|article|film)(id)?"),
    re.compile(r"ratings?|score|stars"),
)
_UNRATED = 99
_MOST_COLUMNS_OF_ROWS = 4
_HEAD_LINES = 50


class Ratings(NamedTuple):
    """One entry for each pair. `users` and `items` are positions in the lists of ids."""

    user_ids: list[str]
    item_ids: list[str]
    users: Codes
    items: Codes
    values: NDArray[np.float64]


class _Shape(NamedTuple):
    """Where the data start, and the places of user, item and rating; none in a matrix."""

    start: int
    delimiter: str
    width: int
    columns: list[int]
    header: list[str]


def read_ratings(path: str | Path, layout: RatingsLayout = "auto") -> Ratings:
    """Of several ratings of one item by one user, the last in the file counts."""
    content = _plain_text(path, read_bytes(path, _IN_ARCHIVES))
    shape = _find_shape(path, content, layout)
    if not shape.columns:
        return _read_matrix(path, content, shape)
    (user_ids, users), (item_ids, items), (cells, codes) = _read_columns(path, content, shape)
    values = _numbers(path, content, shape, cells, shape.columns[2:])
    if "" in user_ids or "" in item_ids:
        _cells_as_table(path, content, shape, {""}, shape.columns[:2], "id").require_filled("id")
    del content
    return _without_repeats(path, Ratings(user_ids, item_ids, users, items, values[codes]))


def read_item_names(path: str | Path) -> dict[str, str]:
    """From a table of an id and a name, with or without a header, as in MovieLens's lists."""
    text = decode(path, read_bytes(path, _NAMES_IN_ARCHIVES)).strip("\n")
    if not (mark := re.search(r"::|[|\t;,]", text.partition("\n")[0])):
        raise InputError(f"{path}: give a table of two columns, item and name")
    lines = text.split("\n")
    rows = (
        csv.reader(lines, delimiter=mark[0])
        if mark[0] in ",;"
        else (at.split(mark[0]) for at in lines)
    )
    return {row[0].strip(): row[1].strip() for row in rows if len(row) > 1}


def _plain_text(path: str | Path, content: bytes) -> bytes:
    """UTF-8 with newlines. A large file that is that already is not copied."""
    if (
        content.isascii()
        and b"\0" not in content
        and content.count(b"\r") == content.count(b"\r\n")
    ):
        return content
    return decode(path, content).encode()


def _rows(content: bytes, delimiter: str, start: int = 0) -> Iterator[tuple[int, list[str]]]:
    lines = (line.decode().strip(" \r\n") for line in io.BytesIO(content))
    for number, row in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1):
        cells = [cell.strip() for cell in row]
        if number > start and any(cells) and not (cells[0].startswith("#") and len(cells) < 3):
            yield number, cells


def _find_shape(path: str | Path, content: bytes, layout: RatingsLayout) -> _Shape:
    head = b"".join(line for line, _ in zip(io.BytesIO(content), range(_HEAD_LINES), strict=False))
    # A double colon is read as two delimiters with an empty cell between them.
    delimiters = [":"] if b"::" in head else sorted(DELIMITERS, key="\t;|, ".index)
    try:
        tables = {delimiter: list(_rows(head, delimiter)) for delimiter in delimiters}
    except csv.Error as error:
        raise InputError(f"{path}: not a table of ratings ({error})") from None
    for delimiter, rows in tables.items() if layout != "matrix" else ():
        for number, cells in rows:
            names = [re.sub(r"[\s_#-]", "", cell.lower()) for cell in cells]
            found = [
                [at for at, name in enumerate(names) if known.fullmatch(name)] for known in _HEADERS
            ]
            if all(found):
                return _Shape(number, delimiter, len(cells), [each[0] for each in found], cells)
    for delimiter, rows in tables.items():
        width = len(rows[-1][1]) if rows else 0
        if width < (2 if layout == "matrix" else 3):
            continue
        number, cells = next(row for row in rows if len(row[1]) == width)
        step = 2 if delimiter == ":" else 1
        numeric = [is_number(cell) for cell in cells[step::step] if cell]
        labelled = not cells[0] or bool(_HEADERS[0].fullmatch(cells[0].lower().replace("_", "")))
        if layout == "matrix" or (layout == "auto" and width > _MOST_COLUMNS_OF_ROWS * step):
            header = [] if is_number(cells[0]) else cells
            return _Shape(number - (not header), delimiter, width, [], header)
        if not labelled and width > 2 * step and (is_number(cells[2 * step]) or any(numeric)):
            return _Shape(number - 1, delimiter, width, [0, step, 2 * step], [])
    raise InputError(
        f"{path}: found no ratings; start a table with user,item,rating, or set layout=matrix"
    )


def _read_columns(path: str | Path, content: bytes, shape: _Shape) -> list[tuple[list[str], Codes]]:
    """Each column as its distinct cells, and for each row the position of its cell among those."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if shape.delimiter == " ":
        content = re.sub(rb"(?m)^ +| +(?= |\r?$)", b"", content)
    misshapen = []

    def on_misshapen(row: Any) -> str:
        if row.text.strip(" \t" + shape.delimiter) and not row.text.lstrip().startswith("#"):
            misshapen.append(row.text)
        return "error" if misshapen else "skip"

    names = [str(at) for at in range(shape.width)]
    wanted = [names[at] for at in shape.columns]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(content),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=1 << 24, skip_rows=shape.start, column_names=names
            ),
            arrow_csv.ParseOptions(delimiter=shape.delimiter, invalid_row_handler=on_misshapen),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.dictionary(pa.int32(), pa.string())),
                include_columns=wanted,
            ),
        )
    except pa.ArrowInvalid as error:
        for number, cells in _rows(content, shape.delimiter, shape.start):
            _check_width(path, number, cells, shape.width)
        raise InputError(f"{path}: found no ratings ({error})") from None
    columns = []
    for name in wanted:
        column = table[name].unify_dictionaries().combine_chunks()
        table = table.drop_columns(name)
        cells = [cell.strip() for cell in column.dictionary.to_pylist()]
        distinct, merged = np.unique(np.array(cells, dtype=object), return_inverse=True)
        columns.append((distinct.tolist(), merged.astype(np.int32)[column.indices.to_numpy()]))
    if all(cells[:1] == [""] for cells, _ in columns):
        filled = np.any([codes > 0 for _, codes in columns], axis=0)
        if all(codes[filled].all() for _, codes in columns):
            columns = [(cells[1:], codes[filled] - 1) for cells, codes in columns]
    if not len(columns[0][1]):
        raise InputError(f"{path}: there are no ratings below the header")
    return columns


def _check_width(path: str | Path, line: int, cells: list[str], width: int) -> None:
    if len(cells) != width:
        raise InputError(f"{path}, line {line}: {len(cells)} cells where the others have {width}")


def _numbers(
    path: str | Path, content: bytes, shape: _Shape, cells: list[str], columns: list[int]
) -> NDArray[np.float64]:
    """The distinct cells as numbers. Only if one is not is the file searched for its lines."""
    try:
        return Table(str(path), {"rating": cells}, [0] * len(cells)).numbers("rating")
    except InputError:
        suspects = {cell for cell in cells if not is_number(cell)} or set(cells)
        _cells_as_table(path, content, shape, suspects, columns, "rating").numbers("rating")
        raise


def _cells_as_table(
    path: str | Path, content: bytes, shape: _Shape, wanted: set[str], columns: list[int], name: str
) -> Table:
    found = [
        (number, cells[at])
        for number, cells in _rows(content, shape.delimiter, shape.start)
        for at in columns
        if at < len(cells) and cells[at] in wanted
    ]
    return Table(str(path), {name: [cell for _, cell in found]}, [number for number, _ in found])


def _read_matrix(path: str | Path, content: bytes, shape: _Shape) -> Ratings:
    """With a header, the first column names the users. Without, it may count or number."""
    first, known, names = bool(shape.header), {"": 0}, []
    rows: list[Codes] = []
    for number, cells in _rows(content, shape.delimiter, shape.start):
        _check_width(path, number, cells, shape.width)
        names.append(cells[0] if first else str(len(rows) + 1))
        rows.append(np.array([known.setdefault(at, len(known)) for at in cells[first:]], np.int32))
    if not rows or len(known) == 1:
        raise InputError(f"{path}: there are no ratings below the header")
    numbers = _numbers(path, content, shape, list(known)[1:], list(range(first, shape.width)))
    matrix = np.append(np.nan, numbers)[np.array(rows)]
    rated = ~np.isnan(matrix) & (matrix != _UNRATED)
    counts = not first and (matrix[:, 0] == rated[:, 1:].sum(axis=1)).mean() > 0.5
    if counts or (not first and _numbers_users(matrix[:, 0], matrix[:, 1:][rated[:, 1:]])):
        matrix, rated = matrix[:, 1:], rated[:, 1:]
    if not counts and matrix[rated].max(initial=0) > _UNRATED / 2:  # on such a scale 99 is a rating
        rated = ~np.isnan(matrix)
    item_ids = shape.header[1:] or [str(at + 1) for at in range(matrix.shape[1])]
    users, items = (axis.astype(np.int32) for axis in np.nonzero(rated))
    return Ratings(names, item_ids, users, items, matrix[rated])


def _numbers_users(column: NDArray[np.float64], ratings: NDArray[np.float64]) -> bool:
    """Whether it holds different whole numbers, some beyond the scale of the ratings."""
    distinct = len(np.unique(column)) == len(column) > 2 and not (column % 1).any()
    return bool(distinct and column.max() > ratings.max(initial=0))


def _without_repeats(path: str | Path, ratings: Ratings) -> Ratings:
    def pairs() -> NDArray[np.int64]:
        return ratings.users * np.int64(len(ratings.item_ids)) + ratings.items

    ordered = pairs()
    ordered.sort()
    is_last = np.append(ordered[1:] != ordered[:-1], True)
    if is_last.all():
        return ratings
    user, item = divmod(int(ordered[is_last.argmin()]), len(ratings.item_ids))
    del ordered
    warn(
        f"{path}: {(~is_last).sum():,} rating(s) repeat a user and an item, such as "
        f"{ratings.user_ids[user]} and {ratings.item_ids[item]}; the last in the file counts"
    )
    kept = pairs().argsort(kind="stable")[is_last]
    return Ratings(*ratings[:2], ratings.users[kept], ratings.items[kept], ratings.values[kept])
