"""What many tests share."""

import sys
from pathlib import Path

from scipy import stats

ROOT = Path(__file__).parents[2]
TOY = str(Path(__file__).with_name("toy.py"))
COORDLAB = str(Path(sys.executable).with_name("coordlab"))


def offset(**options):
    """The toy scenario's mechanism, as it is typed after -m."""
    written = ",".join(f"{key}={value}" for key, value in options.items())
    return f"{TOY}:Offset" + (f":{written}" if written else "")


def assert_covers(values, expected, within):
    """The 99.9% interval of the mean holds `expected`, and is narrow enough to mean something."""
    interval = stats.ttest_1samp(values, expected).confidence_interval(0.999)
    assert interval.low <= expected <= interval.high, (interval, expected)
    assert interval.high - interval.low <= 2 * within, interval


def assert_refused(ending, *phrases):
    assert ending.status == 2, ending
    assert ending.out == ""
    assert len(ending.err.splitlines()) == 1, ending.err
    for phrase in phrases:
        assert phrase in ending.err
