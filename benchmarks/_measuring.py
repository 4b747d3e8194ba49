"""What the benchmarks share."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any


def timed(work: Callable[..., Any], *arguments: Any, repeats: int = 1) -> tuple[float, Any]:
    """The least of some times in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times), result


def with_peak_memory(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The peak megabytes of a new process that does the work, and the result."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_work_and_peak, work, arguments).result()


def peak_megabytes() -> float:
    # On Linux, getrusage starts from the peak of the parent process.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def _work_and_peak(work: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[float, Any]:
    result = work(*arguments)
    return peak_megabytes(), result
