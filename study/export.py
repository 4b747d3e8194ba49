"""The files that are made from the store."""

import csv
import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .folder import replacing
from .results import Results

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_outputs(results: Results, folder: Path, report: bool) -> None:
    write_csv(folder / "runs.csv", results.run_rows())
    write_csv(folder / "summary.csv", results.summary_rows())
    if any(standing.findings for standings in results.standings for standing in standings):
        write_csv(folder / "findings.csv", results.finding_rows())
    if report:
        from .report import write_report

        write_report(results, folder)


def write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def print_csv(rows: Iterable[Iterable[Any]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def csv_cell(value: Any) -> Any:
    """A missing number is empty. Text that a spreadsheet would run gets an apostrophe in front."""
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def as_json(results: Results) -> dict[str, Any]:
    """What `--json` prints."""
    record, (header, *rows) = results.record, results.summary_rows()
    return {
        "scenario": record.scenario,
        "parameters": record.parameters,
        "reps": record.reps,
        "seed": record.seed,
        "folder": results.folder and str(results.folder),
        "summary": [
            {key: None if cell != cell else cell for key, cell in zip(header, row, strict=True)}
            for row in rows
        ],
        "remarks": list(dict.fromkeys(text for cell in record.cells for text in cell.remarks)),
        "findings": json.loads(results.findings.to_json(orient="records")),
        "failed_runs": len(results.failures),
    }
