"""The one place where input files are read."""

from .arrays import is_arrays, read_arrays
from .content import read_bytes, record_reads
from .documents import Section, read_toml
from .graphs import read_graph
from .paths import file_kind, is_file
from .rating_rows import Ratings
from .ratings import RatingsLayout, read_item_names, read_ratings
from .reading import read_table
from .tables import Table
from .workload import is_workload, read_workload

__all__ = [
    "Ratings",
    "RatingsLayout",
    "Section",
    "Table",
    "file_kind",
    "is_arrays",
    "is_file",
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
