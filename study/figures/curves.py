"""Recorded series over time, as means with bands."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from coordlab.sim import Metric

from ..ranking import Standing
from ..record import Record
from ..statistics import estimate
from .style import (
    BOUND_LINE,
    Style,
    cell_label,
    legend_below,
    metric_label,
    panels,
    plain,
    plain_log_ticks,
)

Series = Mapping[str, Sequence[Sequence[float]]]

_MOST_POINTS = 400
_MOST_PANELS = 6
_LOG_FROM_RATIO = 10


def curves_figure(
    record: Record,
    standings: list[Standing],
    series: Mapping[str, Sequence[Series]],
    styles: dict[str, Style],
    title: str,
) -> Figure:
    names = dict.fromkeys(name for runs in series.values() for run in runs for name in run)
    curves = [curve for curve in record.curves if curve.name in names]
    curves = curves or [Metric(name) for name in names][:_MOST_PANELS]
    caption = "means over the replications, with 95% bands" if record.reps > 1 else "one run"
    figure, axes = panels(len(curves), 2, (4.8, 3.2), f"{title}: {caption}" if title else caption)
    legend: list[tuple[Any, str]] = []
    for standing in standings:
        style = styles[standing.cell.label]
        line = Line2D([], [], color=style.color, linestyle=style.line)
        legend.append((line, cell_label(standing.cell)))
    bound = standings[0].estimate("bound")
    for curve, panel in zip(curves, axes, strict=True):
        for label, runs in reversed(list(series.items())):
            if points := [np.array(run[curve.name]) for run in runs if curve.name in run]:
                _draw(panel, points, styles[label])
        if record.is_bounded(curve.name) and bound.n:
            legend.append((panel.axhline(bound.mean, **BOUND_LINE), "bound"))
        _choose_scale(panel)
        panel.set(xlabel=plain(f"time ({record.time_unit})"), ylabel=metric_label(curve))
        panel.grid(alpha=0.3)
    legend_below(figure, legend)
    return figure


def mean_curve(runs: Sequence[NDArray[np.float64]]) -> tuple[NDArray[np.float64], ...]:
    """Times, means and half-widths. A value holds until the next.

    The curve spans only the times that every run covers: a mean over the survivors would flatter.
    """
    times = np.unique(np.concatenate([run[:, 0] for run in runs]))
    start, end = max(run[0, 0] for run in runs), min(run[-1, 0] for run in runs)
    times = times[(times >= start) & (times <= end)]
    if len(times) > _MOST_POINTS:
        times = times[np.linspace(0, len(times) - 1, _MOST_POINTS).astype(int)]
    values = np.array([run[np.searchsorted(run[:, 0], times, "right") - 1, 1] for run in runs])
    estimates = [estimate(column) for column in values.T]
    return (
        times,
        np.array([e.mean for e in estimates]),
        np.array([e.half_width() for e in estimates]),
    )


def _draw(panel: Axes, runs: Sequence[NDArray[np.float64]], style: Style) -> None:
    times, means, halves = mean_curve(runs)
    marker = style.marker if len(times) == 1 else ""
    panel.plot(times, means, color=style.color, linestyle=style.line, marker=marker)
    panel.fill_between(times, means - halves, means + halves, color=style.color, alpha=0.2, lw=0)


def _choose_scale(panel: Axes) -> None:
    """A diverging curve would flatten all others on a linear axis."""
    means = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in panel.lines])
    levels = [np.median(each) for line in panel.lines if len(each := np.asarray(line.get_ydata()))]
    if levels and means.min() > 0 and _LOG_FROM_RATIO * min(levels) < max(levels):
        panel.set_yscale("log")
        panel.set_ylim(means.min() / 1.3, means.max() * 1.3)
        plain_log_ticks(panel.yaxis, means.min(), means.max())
