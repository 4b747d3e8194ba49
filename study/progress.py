"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def progress_bar(total: int, done: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the number of runs that have just finished."""
    console = Console(stderr=True)
    if not shown:
        yield lambda _: None
        return
    if done:
        print(f"{done:,} of {total:,} runs are already stored", file=sys.stderr)
    if console.is_terminal or console.is_jupyter:
        columns = "runs", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task("", total=total, completed=done)
            yield lambda count: bar.advance(task, count)
        return
    last_line = time.monotonic()

    def log(count: int) -> None:
        nonlocal done, last_line
        done += count
        if done == total or time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            print(f"{done:,} of {total:,} runs done", file=sys.stderr)
            last_line = time.monotonic()

    yield log
