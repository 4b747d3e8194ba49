"""The ranked table in words and rounded numbers, for the terminal and the report."""

import math
from collections import Counter
from typing import Any, NamedTuple

from .grids import text_grid
from .ranking import BEST, UNDECIDED, Standing
from .record import Record
from .statistics import ALPHA, Estimate, paired_difference


class RankedTable(NamedTuple):
    title: str
    verdict: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str]


def point_name(point: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in point.items())


def heading(record: Record) -> str:
    metric, plural = record.metric, "s" * (record.reps > 1)
    unit = f" in {metric.unit}" if metric.unit else ""
    return (
        f"{record.scenario}: {metric.name}{unit}, {metric.better} is better; "
        f"{record.reps} replication{plural}, seed {record.seed}"
    )


def ranked_table(record: Record, standings: list[Standing]) -> RankedTable:
    first = record.metric
    others = [metric for metric in record.metrics if metric is not first]
    columns = {
        "rank": [str(each.rank or "") for each in standings],
        "mechanism": [each.cell.label for each in standings],
        "verdict": [each.verdict for each in standings],
        f"{first.name} (95%)": [_result(each, first.name) for each in standings],
        "vs leader (Holm)": [
            interval_text(each.differences.get(first.name), "+", each.level) for each in standings
        ],
        "vs first point (95%)": [interval_text(s.changes.get(first.name), "+") for s in standings],
        "vs bound": [_from_bound(each, first.name) for each in standings],
    }
    for metric in others:
        means = [each.estimate(metric.name).mean for each in standings]
        if metric.headline and any(mean and not math.isnan(mean) for mean in means):
            columns[metric.name] = [_rounded(mean) for mean in means]
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    title = point_name(standings[0].cell.point)
    return RankedTable(title, _verdict(standings), list(columns), rows, _notes(record, standings))


def overall_verdict(record: Record, points: list[list[Standing]]) -> str:
    """The whole study in a sentence."""
    metric, first = record.metric.name, points[0][0]
    if len(points) == 1:
        result = _result(first, metric) or "missing"
        return _verdict(points[0]) or f"The {metric} of {first.cell.label} is {result}."
    if sum(not each.cell.yardstick for each in points[0]) < 2:
        return f"{', '.join(record.labels)} at {len(points)} points, with no rival to rank."
    wins = Counter(each.cell.label for point in points for each in point if each.verdict == BEST)
    if not wins:
        return f"These runs cannot tell which is best at any of the {len(points)} points."
    (leader, most), *others = wins.most_common()
    if most == len(points):
        return f"{leader} is best at all {most} points of the sweep."
    parts = [f"{leader} is best at {most} of {len(points)} points"]
    parts += [f"{label} at {count}" for label, count in others]
    open_points = len(points) - wins.total()
    return ", ".join(parts) + f"; at {open_points} these runs cannot tell" * bool(open_points) + "."


def as_text(record: Record, points: list[list[Standing]]) -> str:
    parts = [heading(record)]
    for standings in points:
        table = ranked_table(record, standings)
        grid = text_grid(table.header, table.rows, left=("mechanism", "verdict"))
        parts.append("\n".join(filter(None, [table.title, grid, table.verdict, *table.notes])))
    return "\n\n".join(parts)


def _result(standing: Standing, metric: str) -> str:
    own = standing.estimate(metric)
    if standing.diverged and not own.n:
        return "diverged"
    return interval_text(own) + (
        f" (n={own.n})" if 0 < own.n < standing.runs + standing.failed else ""
    )


def interval_text(value: Estimate | None, sign: str = "", level: float = ALPHA) -> str:
    if value is None or not value.n:
        return ""
    half = value.half_width(level)
    if not half > 0:
        return _rounded(value.mean, sign) + (" ± 0" if half == 0 else "")
    decimals = max(1 - math.floor(math.log10(half)), 0)  # two digits of the half-width
    if decimals > 8:
        return f"{value.mean:{sign}.6g} ± {half:.2g}"
    return f"{value.mean:{sign}z,.{decimals}f} ± {half:,.{decimals}f}"


def _rounded(value: float, sign: str = "") -> str:
    if math.isnan(value):
        return ""
    return f"{value:{sign},.0f}" if 1000 <= abs(value) < 1e15 else f"{value:{sign}.4g}"


def _from_bound(standing: Standing, metric: str) -> str:
    """A percentage means nothing unless the values and their bounds are all positive."""
    values = standing.values[metric]
    if (values <= 0).any() or (standing.bounds <= 0).any():
        return interval_text(paired_difference(values, standing.bounds), "+")
    share = standing.from_bound(metric)
    return "" if math.isnan(share) else f"{share:+.{1 if abs(share) >= 0.01 else 2}%}"


def _verdict(standings: list[Standing]) -> str:
    rivals = [each for each in standings if not each.cell.yardstick]
    if len(rivals) < 2:
        return ""
    leader, *others = rivals
    if leader.verdict == BEST:
        return f"{leader.cell.label} is best."
    if leader.verdict != UNDECIDED:
        return "No mechanism gave a result without diverging."
    close = ", ".join(other.cell.label for other in others if other.verdict == UNDECIDED)
    return f"{leader.cell.label} leads, but these runs cannot tell it from {close}."


def _notes(record: Record, standings: list[Standing]) -> list[str]:
    notes = list(standings[0].cell.remarks)
    bound = max((each.bound for each in standings), key=lambda found: found.n)
    if bound.n:
        value = interval_text(bound) if bound.error > 0 else f"{bound.mean:.6g}"
        notes.append(f"The bound on {record.metric.name} is {value}.")
    for each in standings:
        if each.diverged:
            rest = ", and its mean leaves those out" if each.estimate(record.metric.name).n else ""
            notes.append(
                f"{each.cell.label} diverged in {each.diverged} of {each.runs} runs{rest}."
            )
        if each.failed:
            notes.append(f"{each.cell.label} failed in {each.failed} of {record.reps} runs.")
        if missing := record.reps - each.runs - each.failed:
            notes.append(f"{each.cell.label} has {missing} of {record.reps} runs still to do.")
    if any(each.cell.yardstick for each in standings):
        notes.append("A yardstick knows more than an agent could, and is not ranked.")
    if record.reps == 1:
        notes.append("One replication gives no interval; raise --reps.")
    for each in standings:
        if found := ". ".join(f"{name}: {text}" for name, text in each.findings.items()):
            notes.append(f"{each.cell.label}, replication 0. {found}.")
    return notes
