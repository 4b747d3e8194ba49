"""Pictures of the network, side by side on common scales."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from coordlab.sim import Snapshot

from .regions import REGION_COLORS, draw_regions, node_places
from .style import panels, plain, plain_log_ticks

_PANEL_INCHES = 4.2
_MOST_NAMES, _MOST_NODES_WITH_NAMES = 30, 150
_LINK_COLOR = "#555555"
_COLORS = colormaps["viridis"].with_extremes(bad="#BBBBBB")


class _Scales:
    """What colours, sizes and widths mean in all the panels."""

    def __init__(self, snapshots: list[Snapshot]) -> None:
        values = np.array([value for each in snapshots for value in each.values], dtype=float)
        values = values[np.isfinite(values)]
        self.colors: Normalize | None = None
        if len(values):
            usual = float(np.median(values))
            self.colors = Normalize(values.min(), values.max())
            if values.min() >= 0 and values.max() > 20 * usual > 0:
                self.colors = LogNorm(max(values.min(), usual / 10), values.max(), clip=True)
        self.size = max((size for each in snapshots for size in each.sizes), default=0)
        self.traffic = max((flow for each in snapshots for flow in each.traffic), default=0)
        nodes = max(len(each.names) for each in snapshots)
        self.diameter = min(17.0, 0.72 * 72 * _PANEL_INCHES / math.sqrt(nodes + 1))  # in points

    def area(self, size: float) -> float:
        return self.diameter**2 * (0.2 + 0.8 * size / self.size if self.size else 0.5)

    def width(self, flow: float) -> float:
        return 0.3 + (0.45 * self.diameter * flow / self.traffic if self.traffic else 0.4)


def network_figure(snapshots: Mapping[str, Snapshot], title: str = "") -> Figure:
    """One panel for each snapshot, under its label."""
    shown = list(snapshots.values())
    scales = _Scales(shown)
    columns = 2 if len(shown) in (2, 4) else 3
    title = f"{title}: the first replication" if title else "the first replication"
    figure, axes = panels(len(shown), columns, (_PANEL_INCHES, _PANEL_INCHES + 0.3), title)
    for (label, snapshot), panel in zip(snapshots.items(), axes, strict=True):
        _draw(panel, snapshot, scales)
        lines = filter(None, [label, snapshot.caption])
        panel.set_title("\n".join(plain(line, 45) for line in lines), fontsize=10)
    if scales.colors:
        colors = ScalarMappable(scales.colors, _COLORS)
        bar = figure.colorbar(colors, ax=axes, shrink=0.6, label=plain(shown[0].value_label))
        if isinstance(scales.colors, LogNorm):
            plain_log_ticks(bar.ax.yaxis, scales.colors.vmin or 1, scales.colors.vmax or 1)
    if keys := _legend(shown, scales):
        columns = 1 if len(shown) == 1 else 2
        figure.legend(handles=keys, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _draw(panel: Axes, snapshot: Snapshot, scales: _Scales) -> None:
    places = node_places(snapshot)
    if snapshot.groups:
        groups = np.array(snapshot.groups)
        draw_regions(panel, places[groups >= 0], groups[groups >= 0].tolist())
    widths = [scales.width(flow) for flow in snapshot.traffic or [0.0] * len(snapshot.links)]
    segments = [places[list(link)] for link in snapshot.links]
    panel.add_collection(LineCollection(segments, linewidths=widths, colors=_LINK_COLOR, zorder=2))
    areas = np.array([scales.area(size) for size in snapshot.sizes or [0.0] * len(places)])
    fill: dict[str, Any] = (
        {"c": snapshot.values, "norm": scales.colors, "cmap": _COLORS, "plotnonfinite": True}
        if snapshot.values
        else {"c": "#0072B2"}
    )
    edge = min(0.6, scales.diameter / 20)
    panel.scatter(
        places[:, 0], places[:, 1], s=areas, edgecolors="white", linewidths=edge, zorder=3, **fill
    )
    if snapshot.leaders:
        rings = (np.sqrt(areas[snapshot.leaders]) + 0.3 * scales.diameter) ** 2
        look: dict[str, Any] = {
            "marker": "s",
            "facecolors": "none",
            "edgecolors": "#D55E00",
            "linewidths": 2.5 * edge,
        }
        seats = places[snapshot.leaders]
        panel.scatter(seats[:, 0], seats[:, 1], s=rings, zorder=4, **look)
    named = range(len(places)) if len(places) <= _MOST_NAMES else snapshot.leaders
    for node in (
        named if len(named) <= _MOST_NAMES and len(places) <= _MOST_NODES_WITH_NAMES else ()
    ):
        panel.annotate(
            plain(snapshot.names[node], 20),
            places[node],
            (0, math.sqrt(areas[node]) / 2 + 5),
            textcoords="offset points",
            ha="center",
            fontsize=7,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
            zorder=5,
        )
    panel.set_aspect("equal", adjustable="datalim")
    panel.margins(0.01 if snapshot.groups else 0.06)
    panel.set_axis_off()


def _legend(snapshots: list[Snapshot], scales: _Scales) -> list[Line2D | Patch]:
    keys: list[Line2D | Patch] = []
    if scales.size:
        label = plain(f"size: {snapshots[0].size_label}, up to {scales.size:.3g}")
        keys.append(
            Line2D([], [], ls="", marker="o", ms=scales.diameter, color="grey", label=label)
        )
    if scales.traffic:
        label = plain(f"width: {snapshots[0].traffic_label}, up to {scales.traffic:.3g}")
        keys.append(Line2D([], [], lw=scales.width(scales.traffic), color=_LINK_COLOR, label=label))
    if any(each.groups for each in snapshots):
        keys.append(Patch(color=REGION_COLORS[0], label=plain(snapshots[0].group_label)))
    if any(each.leaders for each in snapshots):
        label = plain(snapshots[0].leader_label)
        keys.append(Line2D([], [], ls="", marker="s", ms=9, mfc="none", mec="#D55E00", label=label))
    return keys
