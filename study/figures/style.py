"""What all figures share."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from coordlab.sim import Metric

from ..record import StoredCell

# Okabe and Ito's palette, which readers with any kind of colour blindness can tell apart.
_COLORS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
_LINES = ("-", "--", "-.")
_MARKERS = "osD^vP"
BOUND_LINE: dict[str, Any] = {"color": "#666666", "linestyle": ":", "linewidth": 1.5}


class Style(NamedTuple):
    color: str
    line: Any
    marker: str


def styles_for(labels: Sequence[str]) -> dict[str, Style]:
    return {
        label: Style(
            _COLORS[at % len(_COLORS)],
            _LINES[at // len(_COLORS) % len(_LINES)],
            _MARKERS[at % len(_MARKERS)],
        )
        for at, label in enumerate(labels)
    }


def plain(text: object, width: int = 60) -> str:
    """Text that matplotlib will not read as a formula, in lines that fit."""
    return textwrap.fill(str(text), width, break_on_hyphens=False).replace("$", r"\$")


def cell_label(cell: StoredCell) -> str:
    return plain(cell.label + " (yardstick)" * cell.yardstick, 36)


def metric_label(metric: Metric) -> str:
    return plain(f"{metric.name} ({metric.unit})" if metric.unit else metric.name)


def panels(
    count: int, columns: int, size: tuple[float, float], title: str
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each of about `size` inches."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure((size[0] * columns + 1, size[1] * rows + 0.8), layout="constrained")
    if title:
        figure.suptitle(plain(title, int(11 * figure.get_figwidth())), fontsize=11)
    axes = [figure.add_subplot(rows, columns, at + 1) for at in range(count)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
