"""Where dots are drawn."""

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from coordlab.sim import Snapshot

Places = NDArray[np.float64]

_SPRINGS_UP_TO = 499
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def lay_out(snapshots: Sequence[Snapshot]) -> list[Places]:
    """Each one's dots. Nodes without any positions get a seeded layout that all have in common."""
    graph = nx.Graph()
    seen: object = None
    for snapshot in snapshots:
        if not snapshot.positions and seen != (seen := (snapshot.names, snapshot.links)):
            names = snapshot.names
            graph.add_nodes_from(names[: len(names) - len(snapshot.hosts)])
            graph.add_edges_from((names[one], names[other]) for one, other in snapshot.links)
    common = dict(zip(graph, _free_layout(graph), strict=True)) if graph else {}
    found: list[Places] = []
    seen = None
    for each in snapshots:
        if seen == (seen := (each.names, each.positions, each.hosts)):
            found.append(found[-1])
            continue
        nodes = each.names[: len(each.names) - len(each.hosts)]
        places = _completed(each) if each.positions else np.array([common[at] for at in nodes])
        places = places.reshape(-1, 2)
        found.append(_fanned_out(np.concatenate([places, places[each.hosts]])))
    return found


def gaps_between(places: Places) -> NDArray[np.float64]:
    """From each dot to the nearest other."""
    if len(places) < 2:
        return np.ones(1)
    return np.asarray(KDTree(places).query(places, k=2)[0])[:, 1]


def span_of(places: Places) -> float:
    return (float(np.ptp(places, axis=0).max()) if len(places) else 0.0) or 1.0


def _free_layout(graph: nx.Graph) -> Places:
    graph = nx.convert_node_labels_to_integers(graph)
    if len(graph) <= _SPRINGS_UP_TO:
        start = nx.kamada_kawai_layout(graph) if len(graph) < 150 else None
        connected = start and nx.is_connected(graph)
        layout = start if connected else nx.spring_layout(graph, seed=0)
        return np.array([layout[node] for node in graph])  # type: ignore[index]
    # Springs take minutes here. Distances from a few nodes, on their two main axes, are quick.
    pivots = np.random.default_rng(0).choice(len(graph), 30, replace=False).tolist()
    reach = [nx.single_source_shortest_path_length(graph, pivot) for pivot in pivots]
    far = 1 + max(max(hops.values()) for hops in reach)
    distances = np.array([[hops.get(node, far) for hops in reach] for node in graph], dtype=float)
    axes, lengths, _ = np.linalg.svd(distances - distances.mean(axis=0), full_matrices=False)
    return np.asarray(axes[:, :2] * lengths[:2]).round(9)


def _completed(snapshot: Snapshot) -> Places:
    """A node without a position goes among its neighbours, or else in a row below the rest."""
    places = np.array([place or (np.nan, np.nan) for place in snapshot.positions], dtype=float)
    ends = np.array(snapshot.links, int).reshape(-1, 2)
    ends = np.concatenate([ends, ends[:, ::-1]])
    while (missing := np.isnan(places[:, 0])).any():
        target, source = ends[missing[ends[:, 0]] & ~missing[ends[:, 1]]].T
        known = places[~missing]
        if not len(target):
            left, bottom = known.min(axis=0) - (0, 0.08 * span_of(known))
            places[missing, 0] = left + np.linspace(0, span_of(known), missing.sum())
            places[missing, 1] = bottom
            break
        counts = np.bincount(target, minlength=len(places))
        for axis in (0, 1):
            totals = np.bincount(target, places[source, axis], len(places))
            places[counts > 0, axis] = totals[counts > 0] / counts[counts > 0]
    return places


def _fanned_out(places: Places) -> Places:
    """Dots in one place spread like a sunflower's seeds. The first stays where it is."""
    distinct, spot, crowd = np.unique(places, axis=0, return_inverse=True, return_counts=True)
    if len(distinct) == len(places):
        return places
    spot, rank = spot.ravel(), np.empty(len(places))
    order = np.argsort(spot, kind="stable")
    rank[order] = np.arange(len(places)) - np.searchsorted(spot[order], spot[order])
    gap = max(np.median(gaps_between(distinct)), span_of(distinct) / math.sqrt(len(places)) / 2)
    radius = 0.42 * gap * np.sqrt((rank + (rank > 0)) / max(crowd.max(), 3))
    angle = rank * _GOLDEN_ANGLE
    return np.asarray(places + radius[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1))
