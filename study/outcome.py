"""One run, as a worker carries it out and reports it."""

import json
import math
import time
import traceback
import warnings
from collections.abc import Mapping
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from coordlab.sim import InputError, InputWarning, Mechanism, Scenario

Metrics = dict[str, float | None]


class Outcome(NamedTuple):
    """`details` are JSON texts by kind. A run that failed has its traceback as `error`."""

    replication: int
    metrics: Metrics
    details: dict[str, str]
    error: str | None
    seconds: float


def run_once(scenario: Scenario, mechanism: Mechanism, seed: int, replication: int) -> Outcome:
    """Warnings are kept as a detail, so that the driver can show each once."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        outcome = _attempt(scenario, mechanism, seed, replication)
    if messages := list(dict.fromkeys(str(warning.message) for warning in caught)):
        outcome.details["warnings"] = json.dumps(messages)
    return outcome


def _attempt(scenario: Scenario, mechanism: Mechanism, seed: int, replication: int) -> Outcome:
    """Bad input that shows while the simulation is built is raised. Other errors are reported."""
    start, sim = time.perf_counter(), None
    try:
        sim = scenario.start_run(mechanism, seed, replication)
        scenario.finish_run(sim)
        metrics = _checked(scenario, scenario.measure(sim))
        details: dict[str, Any] = {"series": sim.series} if sim.series else {}
        if findings := scenario.findings(sim):
            details["findings"] = {str(name): str(text) for name, text in findings.items()}
        if replication == 0:
            details["snapshot"] = asdict(scenario.snapshot(sim))
        texts = {kind: json.dumps(data, default=_plain) for kind, data in details.items()}
        return Outcome(replication, metrics, texts, None, time.perf_counter() - start)
    except (Exception, SystemExit) as error:
        if sim is None and isinstance(error, InputError):
            raise
        return Outcome(replication, {}, {}, traceback.format_exc(), time.perf_counter() - start)


def _plain(value: Any) -> Any:
    return value.tolist()


def _checked(scenario: Scenario, values: Mapping[str, Any]) -> Metrics:
    metrics: Metrics = {metric.name: None for metric in scenario.all_metrics()}
    for name, value in values.items():
        if name not in metrics:
            raise ValueError(f"scenario {scenario.name} measured {name!r}, which is not in metrics")
        if isinstance(value, Integral | np.bool_):
            metrics[name] = int(value)
        elif isinstance(value, Real) and not math.isinf(value):
            metrics[name] = None if math.isnan(value) else float(value)
        elif value is not None:
            raise ValueError(f"metric {name} is {value!r}; give a finite number or None")
    return metrics
