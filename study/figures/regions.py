"""Where nodes are drawn, and the regions that show their groups."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray
from scipy.spatial import KDTree

from coordlab.sim import Snapshot

REGION_COLORS = ("#CFE3F3", "#FBE5BF", "#CDEBDD", "#F1D9E7", "#E3E3E3", "#F6F2B9", "#DDD8F2")

_PIXELS = 700
_SPRINGS_UP_TO = 1000


def node_places(snapshot: Snapshot) -> NDArray[np.float64]:
    """The snapshot's own positions, or else a layout that is the same every time."""
    if snapshot.positions:
        return np.array(snapshot.positions, dtype=float)
    graph = nx.empty_graph(len(snapshot.names))
    graph.add_edges_from(snapshot.links)
    if len(graph) <= _SPRINGS_UP_TO:
        layout = nx.spring_layout(graph, seed=0)
        return np.array([layout[node] for node in graph])
    # Springs take minutes here. Distances from a few nodes, on their two main axes, are quick.
    pivots = np.random.default_rng(0).choice(len(graph), 30, replace=False).tolist()
    reach = [nx.single_source_shortest_path_length(graph, pivot) for pivot in pivots]
    far = 1 + max(max(hops.values()) for hops in reach)
    distances = np.array([[hops.get(node, far) for hops in reach] for node in graph], dtype=float)
    axes, lengths, _ = np.linalg.svd(distances - distances.mean(axis=0), full_matrices=False)
    return np.asarray(axes[:, :2] * lengths[:2])


def draw_regions(panel: Axes, places: NDArray[np.float64], groups: Sequence[int]) -> None:
    """Tint the ground near each node by its group, with a line where two groups meet."""
    tree, span = KDTree(places), float(np.ptp(places, axis=0).max()) or 1.0
    gaps = np.minimum(np.asarray(tree.query(places, k=2)[0])[:, 1], span)
    reach = min(
        max(0.85 * float(np.quantile(gaps, 0.9)), span / (18 if len(places) <= 150 else 150)),
        span / 3,
    )
    low, high = places.min(axis=0) - reach, places.max(axis=0) + reach
    xs, ys = (np.arange(a, b, (span + 2 * reach) / _PIXELS) for a, b in zip(low, high, strict=True))
    _, nearest = tree.query(np.stack(np.meshgrid(xs, ys), axis=-1), distance_upper_bound=reach)
    numbers = np.unique(groups, return_inverse=True)[1]
    owner = np.append(numbers, -1)[nearest]
    touching, border = nx.empty_graph(int(numbers.max()) + 1), np.zeros(owner.shape, bool)
    for here, there, edge in (
        (owner[1:], owner[:-1], border[1:]),
        (owner[:, 1:], owner[:, :-1], border[:, 1:]),
    ):
        edge |= here != there
        meet = (here != there) & (here >= 0) & (there >= 0)
        touching.add_edges_from(set(zip(here[meet].tolist(), there[meet].tolist(), strict=True)))
    tint = nx.greedy_color(touching)
    colors = [REGION_COLORS[tint[group] % len(REGION_COLORS)] for group in touching]
    image = to_rgba_array([*colors, "#FFFFFF00"])[owner]
    image[border] = to_rgba_array("#8A8A8A")
    extent = low[0], high[0], low[1], high[1]
    panel.use_sticky_edges = False
    panel.imshow(image, origin="lower", extent=extent, zorder=1)
    panel.autoscale()
