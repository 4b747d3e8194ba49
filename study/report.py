"""The figures on disk, and report.html: one page that needs nothing else."""

import base64
import json
from pathlib import Path

import jinja2

from .figures import study_figures
from .folder import replacing
from .results import Results
from .tables import heading, ranked_table

_PAGES = jinja2.Environment(loader=jinja2.PackageLoader("coordlab.study", "page"), autoescape=True)


def write_report(results: Results, folder: Path) -> None:
    record, images = results.record, {}
    (folder / "figures").mkdir(exist_ok=True)
    for name, figure in study_figures(results):
        path = folder / "figures" / f"{name}.png"
        with replacing(path) as draft:
            figure.savefig(draft, dpi=130)
        images[name] = base64.b64encode(path.read_bytes()).decode()
    page = _PAGES.get_template("report.html.jinja").render(
        record=record,
        heading=heading(record),
        tables=[ranked_table(record, standings) for standings in results.standings],
        images=images,
        parameters={
            key: value if isinstance(value, str) else json.dumps(value)
            for key, value in record.parameters.items()
            if value is not None
        },
    )
    with replacing(folder / "report.html") as draft:
        draft.write_text(page, encoding="utf-8")
