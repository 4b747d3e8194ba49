"""A study's figures. They are made without pyplot, so they need no screen and do not pile up."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from coordlab.sim import Snapshot

from ..tables import point_name
from .curves import curves_figure
from .network import network_figure
from .ranking import ranking_figure
from .style import styles_for
from .sweep import sweep_figure

if TYPE_CHECKING:
    from ..results import Results

POINTS_DRAWN = 6


def study_figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Each figure with its name. Of a long sweep, only the first points are drawn one by one."""
    record, store = results.record, results.store
    styles = styles_for(record.labels)
    if len(record.points) > 1:
        yield "sweep", sweep_figure(record, results.standings, styles)
    for number, standings in enumerate(results.standings[:POINTS_DRAWN], start=1):
        suffix = f"-{number}" if len(record.points) > 1 else ""
        title = point_name(standings[0].cell.point)
        cells = [standing.cell for standing in standings]
        yield f"ranking{suffix}", ranking_figure(record.metric, standings, styles, title)
        series = {
            cell.label: [each for _, each in store.details(cell.key, "series", record.reps)]
            for cell in cells
        }
        if any(series.values()):
            yield f"curves{suffix}", curves_figure(record, standings, series, styles, title)
        snapshots = {
            cell.label + " (yardstick)" * cell.yardstick: Snapshot(**data)
            for cell in cells
            for _, data in store.details(cell.key, "snapshot", 1)
        }
        if any(snapshot.links for snapshot in snapshots.values()):
            yield f"network{suffix}", network_figure(snapshots, title)
