"""Work that the points of a sweep share, such as reading a large file."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Result = TypeVar("Result")

_results: ContextVar[dict[Hashable, Any] | None] = ContextVar("results", default=None)


@contextmanager
def sharing_results() -> Iterator[None]:
    token = _results.set({})
    try:
        yield
    finally:
        _results.reset(token)


def once_per_study(key: Hashable, compute: Callable[[], Result]) -> Result:
    """For use in `Scenario.prepare`. The key must hold all that the result depends on."""
    if (results := _results.get()) is None:
        return compute()
    if key not in results:
        results[key] = compute()
    result: Result = results[key]
    return result
