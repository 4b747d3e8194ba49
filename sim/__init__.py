"""The kernel: clock, agents, messages, faults, random streams, input files and the contracts."""

from . import limits
from .agent import Agent
from .arrivals import Arrivals, LoadPhase, poisson_arrivals
from .clock import Engine, Timer
from .compiling import compiled, pick, prefetch, uniform_at
from .errors import InputError, InputWarning, collecting_warnings, name_hint, unknown_name, warn
from .fault_options import FaultOptions, FaultPlan
from .files import (
    Ratings,
    RatingsLayout,
    Section,
    Table,
    is_arrays,
    is_file,
    is_workload,
    read_arrays,
    read_graph,
    read_item_names,
    read_ratings,
    read_table,
    read_toml,
    read_workload,
    record_reads,
)
from .generators import grid_shape
from .mechanism import IllegalDecision, Mechanism
from .message import Message
from .network import Node
from .nodes import node_name, nodes_by_name
from .options import Configurable, option
from .pictures.camera import Camera
from .pictures.portrait import Portrait
from .pictures.replay import Replay, only_changes
from .pictures.snapshot import Snapshot, ring_of
from .pictures.views import Lines, Timeline, View
from .recording import TraceEvent
from .registry import find_class, load_mechanism, mechanism_entries, scenario_entries, split_options
from .scenario import Metric, Scenario
from .sharing import once_per_study, sharing_results
from .simulation import Simulation
from .sources import source_digest
from .spelling import as_count, as_known
from .steady_state import SteadyState, steady_state
from .streams import Seed, Streams
from .topology import load_topology

__all__ = [
    "Agent",
    "Arrivals",
    "Camera",
    "Configurable",
    "Engine",
    "FaultOptions",
    "FaultPlan",
    "IllegalDecision",
    "InputError",
    "InputWarning",
    "Lines",
    "LoadPhase",
    "Mechanism",
    "Message",
    "Metric",
    "Node",
    "Portrait",
    "Ratings",
    "RatingsLayout",
    "Replay",
    "Scenario",
    "Section",
    "Seed",
    "Simulation",
    "Snapshot",
    "SteadyState",
    "Streams",
    "Table",
    "Timeline",
    "Timer",
    "TraceEvent",
    "View",
    "as_count",
    "as_known",
    "collecting_warnings",
    "compiled",
    "find_class",
    "grid_shape",
    "is_arrays",
    "is_file",
    "is_workload",
    "limits",
    "load_mechanism",
    "load_topology",
    "mechanism_entries",
    "name_hint",
    "node_name",
    "nodes_by_name",
    "once_per_study",
    "only_changes",
    "option",
    "pick",
    "poisson_arrivals",
    "prefetch",
    "read_arrays",
    "read_graph",
    "read_item_names",
    "read_ratings",
    "read_table",
    "read_toml",
    "read_workload",
    "record_reads",
    "ring_of",
    "scenario_entries",
    "sharing_results",
    "source_digest",
    "split_options",
    "steady_state",
    "uniform_at",
    "unknown_name",
    "warn",
]
