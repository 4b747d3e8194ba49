"""The one place where input files are read."""

from .arrays import is_arrays, read_arrays
from .documents import Section, read_toml
from .graphs import read_graph
from .ratings import Ratings, RatingsLayout, read_item_names, read_ratings
from .tables import Table, read_table
from .text import read_bytes, record_reads
from .workload import is_workload, read_workload

__all__ = [
    "Ratings",
    "RatingsLayout",
    "Section",
    "Table",
    "is_arrays",
    "is_workload",
    "read_arrays",
    "read_bytes",
    "read_graph",
    "read_item_names",
    "read_ratings",
    "read_table",
    "read_toml",
    "read_workload",
    "record_reads",
]
