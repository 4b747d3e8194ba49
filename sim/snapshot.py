"""What a picture of the network shows, as plain data that can be stored."""

import math
from dataclasses import dataclass, field

import networkx as nx

from .nodes import node_name


@dataclass
class Snapshot:
    """Lists over nodes follow the graph's order; `links` holds pairs of positions in them.

    Nodes are coloured by `values` and sized by `sizes`, links are as wide as their `traffic`,
    nodes with equal `groups` are outlined together unless that is negative, and `leaders` are
    marked. Any may be empty.
    """

    names: list[str]
    positions: list[tuple[float, float]]
    links: list[tuple[int, int]]
    values: list[float] = field(default_factory=list)
    value_label: str = ""
    sizes: list[float] = field(default_factory=list)
    size_label: str = ""
    traffic: list[float] = field(default_factory=list)
    traffic_label: str = ""
    groups: list[int] = field(default_factory=list)
    group_label: str = "cluster"
    leaders: list[int] = field(default_factory=list)
    leader_label: str = "supervisor"
    caption: str = ""

    @classmethod
    def of(cls, graph: nx.Graph) -> "Snapshot":
        """The bare network. It has positions only if every node has a `pos`."""
        index = {node: number for number, node in enumerate(graph)}
        places = [place for _, place in graph.nodes(data="pos")]
        positions = []
        if all(place is not None for place in places):
            positions = [(float(place[0]), float(place[1])) for place in places]
            if graph.graph.get("geographic"):
                narrowing = math.cos(math.radians(sum(y for _, y in positions) / len(positions)))
                positions = [(x * narrowing, y) for x, y in positions]
        links = [(index[source], index[target]) for source, target in graph.edges()]
        return cls([node_name(node) for node in graph], positions, links)


def ring_of(count: int, radius: float) -> list[tuple[float, float]]:
    """Positions round a circle, clockwise from the top."""
    angles = [2 * math.pi * (at + 0.5) / count for at in range(count)]
    return [(radius * math.sin(angle), radius * math.cos(angle)) for angle in angles]
