"""Numbers as they are written in tables: with either decimal mark, in groups, or in percent."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

_GAPS = " '\u00a0\u202f\u2019_"
_SHAPE = re.compile(
    rf"([+\u2212-]?)([\d.,](?:[\d.,{_GAPS}]{{0,400}}[\d.,])?)(e[+-]?\d{{1,4}})?\s?(%?)",
    re.IGNORECASE,
)
_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+)(?:[{mark}](\d*))?")
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[+\u2212-]?[1-9]\d{0,2}([.,])\d{3}\s?%?")
_PLAIN = re.compile(r"[+-]?\d{1,15}(\.\d{1,2}|\.\d{4,30})?")


class Signs(NamedTuple):
    """The decimal marks that cells prove, and whether any proves that thousands are grouped."""

    marks: set[str]
    grouped: bool


def to_number(cell: str, mark: str, percent: bool = False) -> float:
    """NaN if the cell is no finite number with that decimal mark."""
    if mark == "." and not percent and _PLAIN.fullmatch(cell):
        return float(cell)
    shape = _SHAPE.fullmatch(cell)
    digits = shape and _DIGITS[mark].fullmatch(shape[2])
    if not shape or not digits or not (digits[1] or digits[2]):
        return math.nan
    sign, whole = "-" if shape[1] not in "+" else "", re.sub(r"\D", "", digits[1])
    text = f"{sign}{whole or 0}.{digits[2] or 0}{shape[3] or ''}"
    # Through Decimal, 7% is exactly what 0.07 would be.
    number = float(Decimal(text).scaleb(-2) if percent or shape[4] else text)
    return number if math.isfinite(number) else math.nan


def is_number(cell: str) -> bool:
    return any(not math.isnan(to_number(cell, mark)) for mark in ".,")


def doubtful_mark(cell: str) -> str:
    """The mark in 1,234 or 1.234, which may set off decimals or thousands; else nothing."""
    return match[1] if (match := _EITHER.fullmatch(cell)) else ""


def signs_in(cells: Iterable[str]) -> Signs:
    marks, grouped = set(), False
    for cell in cells:
        if "," not in cell and ("." not in cell or ("." in marks and cell.count(".") == 1)):
            continue
        fitting = [mark for mark in ".," if not math.isnan(to_number(cell, mark))]
        if len(fitting) == 1:
            marks.add(fitting[0])
            grouped |= ".,".replace(fitting[0], "") in cell
    return Signs(marks, grouped)
