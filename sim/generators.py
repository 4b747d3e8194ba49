"""Generated networks, written as `kind:size`."""

import math
import re
from collections.abc import Callable

import networkx as nx

from .errors import InputError

_MAX_NODES = 1_000_000


def _grid(rows: int, columns: int) -> nx.Graph:
    graph = nx.grid_2d_graph(rows, columns)
    nx.set_node_attributes(graph, {node: (node[1], -node[0]) for node in graph}, "pos")
    return graph


def _on_circle(graph: nx.Graph) -> nx.Graph:
    for node in graph:
        angle = 2 * math.pi * node / len(graph)
        graph.nodes[node]["pos"] = (math.cos(angle), math.sin(angle))
    return graph


def _geometric(size: int, seed: int) -> nx.Graph:
    # At this radius a node has 2 ln(size) neighbours, so the network is usually connected.
    radius = math.sqrt(2 * math.log(size) / (math.pi * size))
    graph = nx.random_geometric_graph(size, radius, seed=seed)
    for source, target, attributes in graph.edges(data=True):
        attributes["length"] = math.dist(graph.nodes[source]["pos"], graph.nodes[target]["pos"])
    return graph


# Each kind's least size and its maker, which takes a size and a seed.
_SIZED: dict[str, tuple[int, Callable[[int, int], nx.Graph]]] = {
    "ring": (3, lambda size, _: _on_circle(nx.cycle_graph(size))),
    "small-world": (
        5,
        lambda size, seed: _on_circle(nx.connected_watts_strogatz_graph(size, 4, 0.1, seed=seed)),
    ),
    "scale-free": (3, lambda size, seed: nx.barabasi_albert_graph(size, 2, seed=seed)),
    "geometric": (2, _geometric),
}
GENERATORS = ("grid", *_SIZED)


def generate(kind: str, size: str, seed: int) -> nx.Graph:
    if kind == "grid":
        match = re.fullmatch(r"(\d{1,7})x(\d{1,7})", size.lower())
        if not match or not 0 < int(match[1]) * int(match[2]) <= _MAX_NODES:
            raise InputError(
                f"topology grid:{size} needs rows and columns, as in grid:18x18, "
                f"for 1 to {_MAX_NODES:,} nodes"
            )
        return _grid(int(match[1]), int(match[2]))
    least, make = _SIZED[kind]
    if not re.fullmatch(r"\d{1,7}", size) or not least <= int(size) <= _MAX_NODES:
        raise InputError(
            f"topology {kind}:{size} needs {least} to {_MAX_NODES:,} nodes, as in {kind}:50"
        )
    return make(int(size), seed)


def grid_shape(graph: nx.Graph) -> tuple[int, int] | None:
    """Rows and columns, if the graph is a full grid whose nodes are (row, column)."""
    if not all(
        isinstance(node, tuple) and len(node) == 2 and all(isinstance(at, int) for at in node)
        for node in graph
    ):
        return None
    rows, columns = (max(node[axis] for node in graph) + 1 for axis in (0, 1))
    if rows * columns != len(graph) or min(map(min, graph)) < 0:
        return None
    is_grid = all(graph.has_edge(*link) for link in nx.grid_2d_graph(rows, columns).edges)
    return (rows, columns) if is_grid else None
