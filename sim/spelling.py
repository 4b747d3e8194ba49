"""Names and counts as people type them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

_COUNT = re.compile(r"[+-]?\d{1,30}(_\d{1,30}){0,9}(\.\d{0,30})?(e[+-]?\d{1,2})?", re.IGNORECASE)


def as_known(name: str, known: Iterable[str]) -> str:
    """The known name that differs at most in case and in `_` for `-`; or else the name itself."""
    matches = [each for each in known if each == name or _folded(each) == _folded(name)]
    return matches[0] if len(matches) == 1 else name


def as_count(value: Any) -> Any:
    """`1e5` and `100_000` as whole numbers. Anything else is returned as it is."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str) and _COUNT.fullmatch(value.strip()):
        number = Decimal(value.strip())
        return int(number) if number == int(number) else value
    return value


def _folded(name: str) -> str:
    return name.strip().casefold().replace("-", "_")
